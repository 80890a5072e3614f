//! A thru, a reflect and lines, with the launches of a coupler's die. Their lines run along x.

use super::die::{Die, Lettering};
use crate::layout::Layout;
use crate::layout::grid::{Grid, NANO};
use crate::layout::rules::region;
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::spec::{Launch, Layer};

/// In substrate heights: the plain line between a thru's launches, the gap between a reflect's open ends, and the room beside a line.
const BETWEEN: f64 = 6.0;
const OPEN_GAP: f64 = 6.0;
const BESIDE: f64 = 5.0;
/// Half the width of an SMA connector's body.
const CONNECTOR: f64 = 6.5e6;
/// The band for a die's name, in strokes.
const BAND: f64 = 10.0;

/// A die's height is in tenths of a millimetre. This is the grid of its half.
const ROUND: Grid = Grid { step: 0.05e6 };

/// One launch, with its reference plane at the origin and the die's edge towards +x.
pub(crate) struct Kit {
    lettering: Lettering,
    /// Without the line.
    polygons: Vec<(Layer, Polygon)>,
    line: Polygon,
    cleared: Vec<Polygon>,
    half_width: f64,
    /// From the plane to the edge, and back to where the plain line begins.
    to_edge: f64,
    inside: f64,
    /// How far the launch and the line's field reach across.
    busy: f64,
    height: f64,
}

impl Kit {
    /// With the launch of P2 of `board`, which faces up. `height` is the substrate's, in metres.
    pub fn new(board: &Layout, lettering: Lettering, height: f64) -> Self {
        let (launches, port) = (
            board.launches().expect("a die has launches"),
            board.ports()[1],
        );
        let edge = board.reach(Layer::Outline).y;
        let tip = Bounds::around(
            board
                .polygons(Layer::Strip)
                .take(1)
                .flat_map(Polygon::points)
                .copied(),
        )
        .max
        .y;
        let turned = |polygon: &Polygon, from: Point| {
            Polygon::through(
                polygon
                    .points()
                    .iter()
                    .map(|at| Point::new(at.y - from.y, from.x - at.x))
                    .collect(),
            )
        };
        let plane = Point::new(0, port.center.y - tip);
        let mut polygons = Vec::from_iter(
            launches
                .lone
                .polygons
                .iter()
                .map(|(layer, it)| (*layer, turned(it, plane))),
        );
        let (_, line) = polygons.remove(0);
        let is_own = |it: &&Polygon| {
            Bounds::of(it.points()).is_some_and(|it| {
                it.min.x < port.center.x && port.center.x < it.max.x && it.min.y > 0
            })
        };
        polygons.extend(
            board
                .polygons(Layer::Launch)
                .filter(is_own)
                .map(|it| (Layer::Launch, turned(it, port.center))),
        );
        let reach = Bounds::around(polygons.iter().flat_map(|it| it.1.points()).copied())
            .max
            .y;
        let (half_width, height) = (f64::from(port.width) / 2.0, height * NANO);
        let body = if launches.kind == Launch::Sma {
            CONNECTOR
        } else {
            0.0
        };
        Self {
            cleared: launches
                .clearings
                .iter()
                .filter(is_own)
                .map(|it| turned(it, port.center))
                .collect(),
            to_edge: f64::from(edge - port.center.y),
            inside: f64::from(plane.y - launches.lone.start.y),
            busy: lettering
                .grid
                .at_least(f64::from(reach).max(half_width + BESIDE * height).max(body)),
            lettering,
            polygons,
            line,
            half_width,
            height,
        }
    }

    /// The shortest thru that has room for its launches and its name, between its planes, in metres.
    pub fn thru(&self) -> f64 {
        let named = 30.0 * self.lettering.stroke + 2.0 * (self.lettering.border - self.to_edge);
        self.on_grid((2.0 * self.inside + BETWEEN * self.height).max(named) / NANO)
    }

    /// The length between the planes of a line whose die is this many nanometres wide, in metres.
    pub fn filling(&self, width: i32) -> f64 {
        (f64::from(width) - 2.0 * self.to_edge) / NANO
    }

    /// The next length that a line can have: an even number of grid steps, and of micrometres where the grid allows.
    pub fn on_grid(&self, meters: f64) -> f64 {
        2.0 * self
            .lettering
            .grid
            .at_least((meters * 1e6 / 2.0).ceil() * 1e3)
            / NANO
    }

    /// A line of this many metres between its planes.
    pub fn line(&self, name: &str, length: f64) -> Die {
        self.die(name, length * NANO / 2.0, 0.0)
    }

    /// Two open ends, each half a thru from its plane.
    pub fn reflect(&self, name: &str) -> Die {
        let open = self
            .lettering
            .grid
            .at_least((OPEN_GAP * self.height / 2.0).max(self.lettering.stroke));
        self.die(name, self.thru() * NANO / 2.0 + open, open)
    }

    /// With its planes this far each way, and its lines `open` from the middle.
    fn die(&self, name: &str, plane: f64, open: f64) -> Die {
        let Lettering {
            grid,
            stroke,
            border,
        } = self.lettering;
        let at = grid.point(plane, 0.0);
        let both = |polygon: &Polygon| {
            let right = polygon.clone().moved(at);
            [right.mirrored(), right]
        };
        let plain = self.lettering.rectangle(
            [open - plane, -self.inside],
            [-self.half_width, self.half_width],
        );
        let line = region::merged(&[both(&self.line), both(&plain)].concat());
        let mut polygons = Vec::from_iter(
            line.into_iter()
                .map(|mut it| (Layer::Strip, Polygon::through(it.swap_remove(0)))),
        );
        polygons.extend(
            self.polygons
                .iter()
                .flat_map(|(layer, it)| both(it).map(|it| (*layer, it))),
        );
        polygons.extend(
            self.lettering
                .write(name, (0.0, self.busy + (BAND - 3.5) * stroke)),
        );
        let mut die = Die::bare(
            (
                plane + self.to_edge,
                grid.at_least(ROUND.at_least(self.busy + BAND * stroke + border)),
            ),
            grid,
            polygons,
        );
        die.finish.cleared = self.cleared.iter().flat_map(both).collect();
        die.ports = vec![Point::new(-at.x, 0), at];
        die
    }
}
