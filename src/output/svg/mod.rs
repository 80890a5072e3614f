//! A dimensioned drawing of both layers, to scale. A board is shown whole, above its coupler.
//!
//! It has its own background, so it reads the same on light and dark pages.

mod board;
mod canvas;
mod dimensions;
mod pocket;
mod section;
mod sheet;
mod view;

use self::canvas::{Anchor, Canvas, Pixel};
pub(crate) use self::section::cross_section;
pub(crate) use self::sheet::Side;
use self::sheet::{WIDTH, document, substrate, typeset};
use self::view::View;
use super::carrier::Carrier;
use super::mounting;
use super::table::folded;
use crate::base::markup::Markup;
use crate::base::units::Length;
use crate::design::{Design, Surrounding};
use crate::layout::{Bounds, from_grid};
use crate::spec::Layer;

/// Sizes on the page, in pixels.
const MARGIN: f64 = 28.0;
const HEADER: f64 = 96.0;
const LEGEND_ROW: f64 = 24.0;
const LEGEND_COLUMNS: usize = 3;
const NOTE_ROW: f64 = 19.0;
/// The room for a note's label, and the characters that fit beside it.
const NOTE_LABEL: f64 = 150.0;
const NOTE_LIMIT: usize = 100;
/// The largest that the coupler and a board are drawn.
const COUPLER: Pixel = (760.0, 480.0);
const BOARD: Pixel = (600.0, 520.0);
/// The most characters of a name that fit the heading.
const HEADING_LIMIT: usize = 40;

pub(crate) fn file(design: &Design) -> String {
    view(design, Side::Top)
}

/// The drawing from `side`, to inline in a page. It has no ids, and styles only itself.
pub(crate) fn view(design: &Design, side: Side) -> String {
    let layout = design.layout();
    let mut canvas = Canvas::default();
    heading(&mut canvas, design, side);
    let mut top = HEADER;
    if !std::ptr::eq(layout.coupler(), layout) {
        let view = View::new(layout, side, top + board::LANE + 8.0, BOARD);
        view.shapes(&mut canvas);
        board::dimensions(&mut canvas, &view);
        view.ports(&mut canvas);
        top = view.bottom() + board::LANE + 24.0;
        canvas.line("guide", (MARGIN, top), (WIDTH - MARGIN, top));
        let caption = Markup::plain(layout.pinout().map_or(
            "The coupler, up to the bends",
            |_| "The coupler alone, with straight feeds",
        ));
        canvas.text("quiet", (MARGIN, top + 22.0), Anchor::Start, &caption);
        top += 30.0;
    }
    let view = View::new(layout.coupler(), side, top + dimensions::ABOVE, COUPLER);
    view.shapes(&mut canvas);
    dimensions::draw(&mut canvas, &view, design.geometry());
    let mut bottom = view.bottom() + dimensions::BELOW;
    if let Some(carrier) = Carrier::of(design) {
        bottom += dimensions::LANE_PITCH;
        pocket::dimensions(&mut canvas, &view, &carrier, bottom - 8.0);
    }
    view.ports(&mut canvas);
    let last_row = legend(&mut canvas, design, side, bottom + LEGEND_ROW);
    let last_row = notes(&mut canvas, design, last_row + 14.0);
    let title = format!("Mask of {}", design.spec().name());
    document(&title, (WIDTH, (last_row + MARGIN).ceil()), &canvas)
}

fn heading(canvas: &mut Canvas, design: &Design, side: Side) {
    let caption = Markup::plain(side.caption());
    canvas.text("quiet", (MARGIN, 81.0), Anchor::Start, &caption);
    let (spec, center) = (design.spec(), design.center());
    let mut name: String = spec.name().chars().take(HEADING_LIMIT).collect();
    if name.len() < spec.name().len() {
        name.push('…');
    }
    let summary = format!(
        "{:.2} dB at {}, simulated by the {} model · {} {}",
        center.coupling_db(),
        center.frequency(),
        spec.model().name(),
        typeset(Length(spec.stack.height)),
        substrate(spec),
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

/// Draws the legend's rows from `top` down, and returns the place of the last.
fn legend(canvas: &mut Canvas, design: &Design, side: Side, top: f64) -> f64 {
    let entry = |layer: Layer, meaning: &str| match design.spec().output.layer(layer) {
        Some(id) => format!("{} {}/{}: {meaning}", id.name, id.number, id.datatype),
        None => meaning.to_owned(),
    };
    let layout = design.layout();
    let size = |layer| {
        let corner = Bounds::around(layout.polygons(layer).flat_map(|it| it.points()).copied()).max;
        let [x, y] = [corner.x, corner.y].map(|half| typeset(from_grid(2 * half)));
        format!("{x} × {y}")
    };
    let mut entries = vec![
        (Layer::Strip, entry(Layer::Strip, "top metal")),
        (
            Layer::Slot,
            entry(
                Layer::Slot,
                if design.spec().output.ground == crate::spec::Tone::Metal {
                    "all but these openings"
                } else {
                    "opening in ground"
                },
            ),
        ),
        (
            Layer::KeepOut,
            match design.pocket() {
                Some(_) => "Keep-out: the pocket in the carrier".to_owned(),
                None => format!("Keep-out: {}", size(Layer::KeepOut)),
            },
        ),
    ];
    if layout.outline().is_some() {
        entries.push((Layer::Outline, format!("Board: {}", size(Layer::Outline))));
    }
    for (layer, meaning) in [(Layer::Vias, "plated holes"), (Layer::Resistor, "film")] {
        entries.extend(
            layout
                .polygons(layer)
                .next()
                .map(|_| (layer, entry(layer, meaning))),
        );
    }
    entries.extend(
        design
            .part()
            .map(|part| (Layer::Notes, format!("Mounted: the {}", part.name))),
    );
    if let Some(capacitance) = design.geometry().capacitance() {
        let text = match design.geometry().capacitor_package() {
            Some(size) => format!("Lands for {capacitance:.3}, size {size}"),
            None => format!("{capacitance} across the slot"),
        };
        entries.push((Layer::Notes, text));
    }
    let mut y = top;
    for (index, (layer, text)) in entries.into_iter().enumerate() {
        let part = (index % LEGEND_COLUMNS) as f64 / LEGEND_COLUMNS as f64;
        let x = MARGIN + part * (WIDTH - 2.0 * MARGIN);
        y = top + (index / LEGEND_COLUMNS) as f64 * LEGEND_ROW;
        canvas.tile(side.class(layer), (x + 11.0, y), (22.0, 14.0));
        canvas.text(
            "quiet",
            (x + 30.0, y + 4.5),
            Anchor::Start,
            &Markup::plain(&text),
        );
    }
    y
}

/// Writes how the part is mounted under `top`, and returns the place of the last line.
fn notes(canvas: &mut Canvas, design: &Design, top: f64) -> f64 {
    let given = mounting::with_lid_tolerance(design).map(|(what, text)| {
        // The pocket's other sizes are dimensioned.
        let carrier = Carrier::of(design).filter(|_| what == Surrounding::Pocket);
        let text = carrier.map_or(text, |it| {
            format!("{} deep; {}", it.depth.stated(), it.position())
        });
        (what.label(), text)
    });
    let rows = design
        .fitting()
        .into_iter()
        .chain(given)
        .chain(mounting::free_air(design));
    let mut y = top;
    for (label, text) in rows.chain(mounting::suggested_pocket(design)) {
        canvas.text(
            "quiet",
            (MARGIN, y + NOTE_ROW),
            Anchor::Start,
            &Markup::plain(label),
        );
        for line in folded(&typeset(text), NOTE_LIMIT) {
            y += NOTE_ROW;
            canvas.text(
                "note",
                (MARGIN + NOTE_LABEL, y),
                Anchor::Start,
                &Markup::plain(&line),
            );
        }
    }
    y
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Spec;

    #[test]
    fn the_back_view_is_mirrored_and_says_so() {
        let spec = "model = 'closed-form'\n[coupler]\nfrequency = '6 GHz'\ncoupling = 6\n\
                    [substrate]\npermittivity = 9.8\nheight = '0.635 mm'\n[layout]\nform = 'board'";
        let design = crate::design(&Spec::parse(spec).unwrap()).unwrap();
        for (side, is_back) in [(Side::Top, false), (Side::Back, true)] {
            let svg = view(&design, side);
            let badge = svg.lines().find(|line| line.contains("P1 input")).unwrap();
            let x = badge.split(" x=\"").nth(1).unwrap().split('"').next();
            assert_eq!(x.unwrap().parse::<f64>().unwrap() > WIDTH / 2.0, is_back);
            assert_eq!(svg.contains("mirrored"), is_back);
            assert!(!svg.contains(" id="));
        }
    }
}
