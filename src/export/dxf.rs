//! DXF R12 in micrometres, with closed polylines of zero width.

use dxf::entities::{Entity, EntityType, Polyline, Text, Vertex};
use dxf::enums::AcadVersion;
use dxf::{Color, Drawing, tables};

use super::encoding_failed;
use super::layers::style;
use crate::error::Result;
use crate::layout::{Bounds, Label, Layer, Layout, Point, Polygon};

/// R12 has no header variable for the unit, so a note states it.
const UNIT_NOTE: &str = "Unit: 1 um (micrometre).";
/// The window that opens on the drawing, as a multiple of the drawing's size.
const VIEW_MARGIN: f64 = 1.2;

pub(crate) fn file(layout: &Layout) -> Result<Vec<u8>> {
    let mut drawing = Drawing::new();
    drawing.header.version = AcadVersion::R12;
    drawing.header.handles_enabled = false;
    for layer in Layer::ALL {
        drawing.add_layer(tables::Layer {
            name: layer.name().to_owned(),
            color: Color::from_index(style(layer).dxf_color),
            ..tables::Layer::default()
        });
        for polygon in layout.polygons(layer) {
            let polyline = polyline(&mut drawing, polygon);
            add(&mut drawing, layer, polyline);
        }
    }
    let unit = layout.footnote(UNIT_NOTE);
    for label in layout.labels().iter().chain([&unit]) {
        add(&mut drawing, label.layer, text(label));
    }
    let Bounds { min, max } = layout.bounds();
    frame(&mut drawing, Bounds::around([min, max, unit.at]));

    let mut bytes = Vec::new();
    drawing
        .save(&mut bytes)
        .map_err(|cause| encoding_failed("DXF", cause))?;
    Ok(corrected(&String::from_utf8_lossy(&bytes)).into_bytes())
}

fn units(nanometers: i32) -> f64 {
    f64::from(nanometers) / 1e3
}

fn location(point: Point) -> dxf::Point {
    dxf::Point::new(units(point.x), units(point.y), 0.0)
}

fn add(drawing: &mut Drawing, layer: Layer, shape: EntityType) {
    let mut entity = Entity::new(shape);
    entity.common.layer = layer.name().to_owned();
    drawing.add_entity(entity);
}

fn polyline(drawing: &mut Drawing, polygon: &Polygon) -> EntityType {
    let mut polyline = Polyline::default();
    polyline.set_is_closed(true);
    for &point in polygon.points() {
        polyline.add_vertex(drawing, Vertex::new(location(point)));
    }
    EntityType::Polyline(polyline)
}

fn text(label: &Label) -> EntityType {
    EntityType::Text(Text {
        value: label.text.clone(),
        location: location(label.at),
        text_height: units(label.height),
        ..Text::default()
    })
}

/// Sets the extents, and the view in which CAD programs open the file.
fn frame(drawing: &mut Drawing, bounds: Bounds) {
    let (min, max) = (location(bounds.min), location(bounds.max));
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
