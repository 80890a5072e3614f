//! GDSII, with a user unit of 1 um on a 1 nm grid.

use gds21::{
    GdsBoundary, GdsDateTime, GdsElement, GdsLibrary, GdsPoint, GdsPresentation, GdsStrans,
    GdsStruct, GdsTextElem, GdsUnits,
};

use super::encoding_failed;
use super::layers::style;
use super::names::cell_name;
use crate::error::Result;
use crate::layout::{GRID, Label, Layer, Layout, Polygon, from_grid};

/// Stands for every date, so that the same mask is the same bytes. Years count from 1900.
const DATE: GdsDateTime = GdsDateTime {
    year: 100,
    month: 1,
    day: 1,
    hour: 0,
    minute: 0,
    second: 0,
};
/// Text is anchored at its bottom left corner.
const BOTTOM_LEFT: GdsPresentation = GdsPresentation(0, 0b1000);

/// A library whose one cell is `layout`. Both are called after `name`.
pub(crate) fn file(layout: &Layout, name: &str) -> Result<Vec<u8>> {
    library(name, vec![cell(layout, name)])
}

fn library(name: &str, cells: Vec<GdsStruct>) -> Result<Vec<u8>> {
    let mut library = GdsLibrary::new(cell_name(name));
    library.version = 600;
    library.units = GdsUnits::new(1e-3, GRID);
    library.structs = cells;
    library.set_all_dates(DATE);
    let mut bytes = Vec::new();
    library
        .write(&mut bytes)
        .map_err(|cause| encoding_failed("GDS", cause))?;
    Ok(bytes)
}

fn cell(layout: &Layout, name: &str) -> GdsStruct {
    let mut cell = GdsStruct::new(cell_name(name));
    for layer in Layer::ALL {
        cell.elems.extend(
            layout
                .polygons(layer)
                .map(|polygon| boundary(layer, polygon)),
        );
    }
    cell.elems.extend(layout.labels().iter().map(text));
    cell
}

fn boundary(layer: Layer, polygon: &Polygon) -> GdsElement {
    let (layer, datatype) = style(layer).gds;
    let closed = polygon.points().iter().chain(polygon.points().first());
    GdsElement::GdsBoundary(GdsBoundary {
        layer,
        datatype,
        xy: closed
            .map(|point| GdsPoint::new(point.x, point.y))
            .collect(),
        ..GdsBoundary::default()
    })
}

fn text(label: &Label) -> GdsElement {
    let (layer, texttype) = style(label.layer).gds;
    GdsElement::GdsTextElem(GdsTextElem {
        string: label.text.clone(),
        layer,
        texttype,
        xy: GdsPoint::new(label.at.x, label.at.y),
        presentation: Some(BOTTOM_LEFT),
        strans: Some(GdsStrans {
            mag: Some(from_grid(label.height).um()),
            ..GdsStrans::default()
        }),
        ..GdsTextElem::default()
    })
}
