//! DXF R12, with closed polylines of zero width.

use dxf::entities::{Entity, EntityType, Insert, Polyline, Text, Vertex};
use dxf::enums::AcadVersion;
use dxf::{Block, Color, Drawing, tables};

use crate::base::error::Result;
use crate::formats::layers::style;
use crate::formats::writing::encoding_failed;
use crate::layout::mask::{Mask, Panel};
use crate::layout::{Bounds, Label, Point};
use crate::spec::{Layer, OutputOptions};

/// The window that opens on the drawing, as a multiple of the drawing's size.
const VIEW_MARGIN: f64 = 1.2;
/// The block that a panel repeats.
const BOARD: &str = "BOARD";

/// The drawing of `mask`, or else of the `panel` of it.
pub(crate) fn file(mask: &Mask, panel: Option<&Panel>, options: &OutputOptions) -> Result<Vec<u8>> {
    let layers = options.layers();
    let mut drawing = blank(layers.map(|(layer, id)| (id.name.as_str(), layer)));
    let top = panel.map_or(mask, |panel| &panel.surround);
    let unit = top.footnote(unit_note(options));
    let mut all = entities(&mut drawing, top, options);
    all.extend(text(&unit, options));
    if let Some(panel) = panel {
        let entities = entities(&mut drawing, mask, options);
        drawing.add_block(Block {
            name: BOARD.to_owned(),
            layer: "0".to_owned(),
            entities,
            ..Block::default()
        });
        let insert = |at| Insert {
            name: BOARD.to_owned(),
            location: location(at, options),
            ..Insert::default()
        };
        all.extend(
            panel
                .places()
                .map(|at| Entity::new(EntityType::Insert(insert(at)))),
        );
    }
    for entity in all {
        drawing.add_entity(entity);
    }
    let Bounds { min, max } = top.extent();
    frame(
        &mut drawing,
        location(Point::new(min.x, unit.at.y), options),
        location(max, options),
    );
    encoded(&drawing)
}

/// An empty drawing with layers of these names, each in the colour of a mask's layer.
pub(super) fn blank<'a>(layers: impl IntoIterator<Item = (&'a str, Layer)>) -> Drawing {
    let mut drawing = Drawing::new();
    drawing.header.version = AcadVersion::R12;
    drawing.header.handles_enabled = false;
    for (name, layer) in layers {
        drawing.add_layer(tables::Layer {
            name: name.to_owned(),
            color: Color::from_index(style(layer).dxf_color),
            ..tables::Layer::default()
        });
    }
    drawing
}

/// What begins the note on the unit.
pub(crate) const UNIT_NOTE: &str = "Unit: 1 ";

/// R12 has no header variable for the unit.
pub(super) fn unit_note(options: &OutputOptions) -> String {
    format!("{UNIT_NOTE}{}.", options.dxf_unit.name())
}

pub(super) fn encoded(drawing: &Drawing) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    drawing
        .save(&mut bytes)
        .map_err(|cause| encoding_failed("DXF", cause))?;
    Ok(corrected(&String::from_utf8_lossy(&bytes)).into_bytes())
}

pub(super) fn location(point: Point, options: &OutputOptions) -> dxf::Point {
    let unit = options.dxf_unit.nanometers();
    dxf::Point::new(f64::from(point.x) / unit, f64::from(point.y) / unit, 0.0)
}

pub(super) fn on_layer(name: &str, shape: EntityType) -> Entity {
    let mut entity = Entity::new(shape);
    entity.common.layer = name.to_owned();
    entity
}

pub(super) fn closed(
    drawing: &mut Drawing,
    vertices: impl IntoIterator<Item = Vertex>,
) -> EntityType {
    let mut polyline = Polyline::default();
    polyline.set_is_closed(true);
    for vertex in vertices {
        polyline.add_vertex(drawing, vertex);
    }
    EntityType::Polyline(polyline)
}

fn entities(drawing: &mut Drawing, mask: &Mask, options: &OutputOptions) -> Vec<Entity> {
    let mut entities = Vec::new();
    for (layer, id) in options.layers() {
        for polygon in mask.polygons(layer) {
            let points = polygon.points().iter();
            let vertices = points.map(|&point| Vertex::new(location(point, options)));
            entities.push(on_layer(&id.name, closed(drawing, vertices)));
        }
    }
    entities.extend(
        mask.labels()
            .iter()
            .filter_map(|label| text(label, options)),
    );
    entities
}

fn text(label: &Label, options: &OutputOptions) -> Option<Entity> {
    let text = Text {
        value: label.text.clone(),
        location: location(label.at, options),
        text_height: f64::from(label.height) / options.dxf_unit.nanometers(),
        ..Text::default()
    };
    Some(on_layer(
        &options.layer(label.layer)?.name,
        EntityType::Text(text),
    ))
}

/// Sets the extents, and the view in which CAD programs open the file.
pub(super) fn frame(drawing: &mut Drawing, min: dxf::Point, max: dxf::Point) {
    while drawing.remove_view_port(0).is_some() {}
    drawing.add_view_port(tables::ViewPort {
        name: "*ACTIVE".to_owned(),
        view_center: dxf::Point::new((min.x + max.x) / 2.0, (min.y + max.y) / 2.0, 0.0),
        view_height: VIEW_MARGIN * (max.x - min.x).max(max.y - min.y),
        ..tables::ViewPort::default()
    });
    drawing.header.minimum_drawing_limits = min.clone();
    drawing.header.maximum_drawing_limits = max.clone();
    drawing.header.minimum_drawing_extents = min;
    drawing.header.maximum_drawing_extents = max;
}

/// Mends what the dxf crate offers no setting for. It writes the clock in the local time zone,
/// puts a polyline's vertices on layer 0 and its end on none, and adds subclass markers, which
/// R12 does not have.
fn corrected(text: &str) -> String {
    let mut lines = text.lines();
    let mut output = String::with_capacity(text.len());
    let mut write = |code: &str, value: &str| output.extend([code, "\r\n", value, "\r\n"]);
    let (mut record, mut polyline_layer) = ("", "0");
    while let (Some(code), Some(value)) = (lines.next(), lines.next()) {
        if code.trim() == "0" {
            record = value;
        }
        match (code.trim(), record) {
            ("9", _) if matches!(value, "$TDCREATE" | "$TDUPDATE") => {
                lines.nth(1);
            }
            ("100", _) | ("8", "VERTEX" | "SEQEND") => {}
            ("0", "VERTEX" | "SEQEND") => {
                write(code, value);
                write("  8", polyline_layer);
            }
            ("8", "POLYLINE") => {
                polyline_layer = value;
                write(code, value);
            }
            _ => write(code, value),
        }
    }
    output
}
