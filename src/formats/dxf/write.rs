//! A mask as DXF R12.

use super::drawing::{Groups, Location};
use crate::layout::mask::{Mask, Panel};
use crate::layout::{Bounds, Label, Point};
use crate::spec::OutputOptions;

/// The block that a panel repeats.
const BOARD: &str = "BOARD";
/// What begins the note on the unit.
pub(crate) const UNIT_NOTE: &str = "Unit: 1 ";

/// The drawing of `mask`, or else of the `panel` of it.
pub(crate) fn file(mask: &Mask, panel: Option<&Panel>, options: &OutputOptions) -> Vec<u8> {
    let top = panel.map_or(mask, |panel| &panel.surround);
    let unit = top.footnote(unit_note(options));
    let mut all = entities(top, options);
    text(&mut all, &unit, options);
    for at in panel.into_iter().flat_map(Panel::places) {
        all.insert(BOARD, location(at, options));
    }
    let Bounds { min, max } = top.extent();
    all.file(
        options
            .layers()
            .map(|(layer, id)| (id.name.as_str(), layer)),
        panel.map(|_| (BOARD, entities(mask, options))),
        [Point::new(min.x, unit.at.y), max].map(|it| location(it, options)),
    )
}

/// R12 has no header variable for the unit.
pub(super) fn unit_note(options: &OutputOptions) -> String {
    format!("{UNIT_NOTE}{}.", options.dxf_unit.name())
}

pub(super) fn location(point: Point, options: &OutputOptions) -> Location {
    let unit = options.dxf_unit.nanometers();
    Location {
        x: f64::from(point.x) / unit,
        y: f64::from(point.y) / unit,
    }
}

pub(super) fn polygon(
    entities: &mut Groups,
    layer: &str,
    points: &[Point],
    options: &OutputOptions,
) {
    entities.closed(layer, points.iter().map(|&it| (location(it, options), 0.0)));
}

fn entities(mask: &Mask, options: &OutputOptions) -> Groups {
    let mut entities = Groups::default();
    for (layer, id) in options.layers() {
        for it in mask.polygons(layer) {
            polygon(&mut entities, &id.name, it.points(), options);
        }
    }
    for label in mask.labels() {
        text(&mut entities, label, options);
    }
    entities
}

fn text(entities: &mut Groups, label: &Label, options: &OutputOptions) {
    if let Some(id) = options.layer(label.layer) {
        let height = f64::from(label.height) / options.dxf_unit.nanometers();
        entities.text(&id.name, &label.text, location(label.at, options), height);
    }
}
