//! A dimensioned drawing of both layers, to scale and seen from the top.
//!
//! It has its own background, so it reads the same on light and dark pages.

mod canvas;
mod dimensions;

use canvas::{Anchor, Canvas, Markup, Pixel};

use super::layers::style;
use crate::design::Design;
use crate::layout::{Layer, Layout, Point, from_grid};
use crate::units::{Length, significant};

/// Sizes on the page, in pixels.
const WIDTH: f64 = 900.0;
const MARGIN: f64 = 28.0;
const HEADER: f64 = 84.0;
const FOOTER: f64 = 52.0;
/// The largest that the mask is drawn.
const MASK: Pixel = (760.0, 420.0);
/// The least height kept for the mask, so that a flat one leaves room for its widths.
const LEAST_HEIGHT: f64 = 60.0;
const BADGE: Pixel = (94.0, 22.0);
/// The most characters of a name that fit the heading.
const HEADING_LIMIT: usize = 40;

/// Where the mask lies on the page.
struct View {
    /// Pixels a metre.
    scale: f64,
    /// Half the mask's size, in pixels.
    half: Pixel,
}

impl View {
    fn of(layout: &Layout) -> Self {
        let corner = layout.bounds().max;
        let (x, y) = (from_grid(corner.x).0, from_grid(corner.y).0);
        let scale = (MASK.0 / x).min(MASK.1 / y) / 2.0;
        Self {
            scale,
            half: (x * scale, (y * scale).max(LEAST_HEIGHT / 2.0)),
        }
    }

    fn x(&self, meters: f64) -> f64 {
        WIDTH / 2.0 + meters * self.scale
    }

    fn y(&self, meters: f64) -> f64 {
        self.top() + self.half.1 - meters * self.scale
    }

    fn place(&self, point: Point) -> Pixel {
        (self.x(from_grid(point.x).0), self.y(from_grid(point.y).0))
    }

    fn left(&self) -> f64 {
        WIDTH / 2.0 - self.half.0
    }

    fn top(&self) -> f64 {
        HEADER + dimensions::ABOVE
    }

    fn bottom(&self) -> f64 {
        self.top() + 2.0 * self.half.1
    }
}

/// The face of the part that a drawing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Top,
    /// Turned over left to right, so mirrored in x.
    Back,
}

/// The drawing from `side`, to inline in a page. It has no ids, and styles only itself.
pub(crate) fn view(design: &Design, _side: Side) -> String {
    file(design)
}

pub(crate) fn file(design: &Design) -> String {
    let layout = design.layout();
    let view = View::of(layout);
    let height = (view.bottom() + dimensions::BELOW + FOOTER).ceil();
    let mut canvas = Canvas::default();
    heading(&mut canvas, design);
    for (layer, class) in [
        (Layer::Strip, "strip"),
        (Layer::Slot, "slot"),
        (Layer::Notes, "mark"),
    ] {
        for polygon in layout.polygons(layer) {
            canvas.polygon(
                class,
                polygon.points().iter().map(|&point| view.place(point)),
            );
        }
    }
    dimensions::draw(&mut canvas, &view, design.geometry());
    ports(&mut canvas, &view, layout);
    legend(&mut canvas, design, height - MARGIN);
    format!(
        include_str!("../../../templates/mask.svg"),
        style = include_str!("../../../templates/mask.css"),
        title = Markup::plain(&format!("Mask of {}", design.spec().name())).0,
        width = WIDTH,
        height = height,
        inner_width = WIDTH - 1.0,
        inner_height = height - 1.0,
        strip = style(Layer::Strip).color,
        slot = style(Layer::Slot).color,
        mark = style(Layer::Notes).color,
        body = canvas.body,
    )
}

fn typeset(length: Length) -> String {
    length.to_string().replace("um", "µm")
}

fn heading(canvas: &mut Canvas, design: &Design) {
    let (spec, center) = (design.spec(), design.center());
    let mut name: String = spec.name().chars().take(HEADING_LIMIT).collect();
    if name.len() < spec.name().len() {
        name.push('…');
    }
    let material = spec.substrate_material.as_deref().unwrap_or("substrate");
    let summary = format!(
        "{:.2} dB at {}, simulated by the {} model · {} {material}, permittivity {}",
        center.coupling_db(),
        center.frequency(),
        spec.model().name(),
        typeset(Length(spec.stack.height)),
        significant(spec.stack.permittivity, 4),
    );
    canvas.text(
        "heading",
        (MARGIN, 40.0),
        Anchor::Start,
        &Markup::plain(&name),
    );
    canvas.text(
        "quiet",
        (MARGIN, 62.0),
        Anchor::Start,
        &Markup::plain(&summary),
    );
}

fn ports(canvas: &mut Canvas, view: &View, layout: &Layout) {
    for port in layout.ports() {
        let apart = (port.x().0.abs() * view.scale).max(BADGE.0 / 2.0 + 3.0);
        let x = view.x(0.0) + apart.copysign(port.x().0);
        let beyond = BADGE.1 / 2.0 + 5.0;
        let y = if port.center.y > 0 {
            view.top() - beyond
        } else {
            view.bottom() + beyond
        };
        canvas.tile("badge", (x, y), BADGE);
        let name = Markup::plain(&format!("{} {}", port.name(), port.role));
        canvas.text("port", (x, y + 4.5), Anchor::Middle, &name);
    }
}

fn legend(canvas: &mut Canvas, design: &Design, y: f64) {
    const PITCH: f64 = 235.0;
    let entry = |layer: Layer, meaning: &str| {
        let (number, datatype) = style(layer).gds;
        format!("{} {number}/{datatype}: {meaning}", layer.name())
    };
    let mut entries = vec![
        ("strip", entry(Layer::Strip, "top metal")),
        ("slot", entry(Layer::Slot, "opening in ground")),
    ];
    if let Some(capacitance) = design.geometry().capacitance() {
        entries.push(("mark", format!("{capacitance} across the slot")));
    }
    let mut x = MARGIN;
    for (class, text) in entries {
        canvas.tile(class, (x + 11.0, y), (22.0, 14.0));
        canvas.text(
            "quiet",
            (x + 30.0, y + 4.5),
            Anchor::Start,
            &Markup::plain(&text),
        );
        x += PITCH;
    }
    let sense = Markup::plain("Top view, to scale");
    canvas.text("quiet", (WIDTH - MARGIN, y + 4.5), Anchor::End, &sense);
}
