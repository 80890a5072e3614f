//! Where a layout lies on the page, and its shapes and ports there.

use super::canvas::{Anchor, Canvas, Pixel};
use super::sheet::{Side, WIDTH};
use crate::base::markup::Markup;
use crate::layout::{Layout, Point, from_grid};
use crate::spec::Layer;

/// The minimum height kept for a layout, so that a flat one leaves room for its widths.
const MINIMUM_HEIGHT: f64 = 60.0;
pub(super) const BADGE: Pixel = (94.0, 22.0);

pub(super) struct View<'a> {
    pub layout: &'a Layout,
    side: Side,
    /// Pixels a metre.
    pub scale: f64,
    /// Half the layout's size, in pixels.
    half: Pixel,
    top: f64,
}

impl<'a> View<'a> {
    /// `layout` as large as fits `room`, from `top` down.
    pub fn new(layout: &'a Layout, side: Side, top: f64, room: Pixel) -> Self {
        let corner = layout.bounds().reach();
        let (x, y) = (from_grid(corner.x).0, from_grid(corner.y).0);
        let scale = (room.0 / x).min(room.1 / y) / 2.0;
        let half = (x * scale, (y * scale).max(MINIMUM_HEIGHT / 2.0));
        Self {
            layout,
            side,
            scale,
            half,
            top,
        }
    }

    /// The place that is `meters` to the right of the centre on the page, from either side.
    pub fn x(&self, meters: f64) -> f64 {
        WIDTH / 2.0 + meters * self.scale
    }

    pub fn y(&self, meters: f64) -> f64 {
        self.top + self.half.1 - meters * self.scale
    }

    fn place(&self, point: Point) -> Pixel {
        let x = if self.side == Side::Back {
            -point.x
        } else {
            point.x
        };
        (self.x(from_grid(x).0), self.y(from_grid(point.y).0))
    }

    pub fn left(&self) -> f64 {
        WIDTH / 2.0 - self.half.0
    }

    pub fn right(&self) -> f64 {
        WIDTH / 2.0 + self.half.0
    }

    pub fn top(&self) -> f64 {
        self.top
    }

    pub fn bottom(&self) -> f64 {
        self.top + 2.0 * self.half.1
    }

    pub fn shapes(&self, canvas: &mut Canvas) {
        for layer in [
            Layer::Outline,
            Layer::KeepOut,
            Layer::Resistor,
            Layer::Strip,
            Layer::Slot,
            Layer::Notes,
            Layer::Vias,
        ] {
            for polygon in self.layout.polygons(layer) {
                let points = polygon.points().iter().map(|&point| self.place(point));
                canvas.polygon(self.side.class(layer), points);
            }
        }
    }

    /// A badge beyond each port, and beyond the edge of a board.
    pub fn ports(&self, canvas: &mut Canvas) {
        let (center_x, center_y) = (self.x(0.0), self.y(0.0));
        for port in self.layout.ports() {
            let (x, y) = self.place(port.center);
            let (right, down) = (x - center_x, y - center_y);
            let (beside, beyond) = (BADGE.0 / 2.0 + 3.0, BADGE.1 / 2.0 + 5.0);
            // A load's badge stands between the feeds, where only its name has room.
            let is_load = port.role == "load";
            let (out_x, out_y) = if is_load {
                (right.abs() - 1.5 * BADGE.1, down.abs() + BADGE.1 / 2.0)
            } else if port.angle_deg() % 180.0 == 0.0 {
                (self.half.0 + beside, down.abs().max(beyond))
            } else if self.layout.outline().is_some() {
                (right.abs().max(beside), self.half.1 + beyond)
            } else {
                (
                    right.abs().max(beside),
                    down.abs().max(MINIMUM_HEIGHT / 2.0) + beyond,
                )
            };
            let (x, y) = (
                center_x + out_x * right.signum(),
                center_y + out_y.copysign(down),
            );
            let (width, name) = match is_load {
                true => (1.3 * BADGE.1, port.name().to_owned()),
                false => (BADGE.0, format!("{} {}", port.name(), port.role)),
            };
            canvas.tile("badge", (x, y), (width, BADGE.1));
            let name = Markup::plain(&name);
            canvas.text("port", (x, y + 4.5), Anchor::Middle, &name);
        }
    }
}
