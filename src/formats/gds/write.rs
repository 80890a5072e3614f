//! GDSII, with a user unit of 1 um on a 1 nm grid.

use gds21::{
    GdsArrayRef, GdsBoundary, GdsDateTime, GdsElement, GdsLibrary, GdsPoint, GdsPresentation,
    GdsStrans, GdsStruct, GdsStructRef, GdsTextElem, GdsUnits,
};

use crate::base::error::Result;
use crate::base::names::cell_name;
use crate::coupler::drawable::GRID;
use crate::formats::writing::encoding_failed;
use crate::layout::mask::{Mask, Panel};
use crate::layout::{Label, Point, Polygon, from_grid};
use crate::spec::{Fabrication, LayerId, OutputOptions, Spec};

/// Stands for every date, so that the same mask is the same bytes. Years count from 1900.
const DATE: GdsDateTime = GdsDateTime {
    year: 100,
    month: 1,
    day: 1,
    hour: 0,
    minute: 0,
    second: 0,
};
/// The size of the record that ends a library.
const END_BYTES: usize = 4;
/// Text is anchored at its bottom left corner.
const BOTTOM_LEFT: GdsPresentation = GdsPresentation(0, 0b1000);

/// A library whose one top cell is `mask`, or else the `panel` of it.
pub(crate) fn file(
    mask: &Mask,
    panel: Option<&Panel>,
    fab: impl Into<Fabrication>,
) -> Result<Vec<u8>> {
    let fab = fab.into();
    let mut cells = vec![cell(mask, &fab.output, cell_name(&fab.name))];
    if let Some(panel) = panel {
        let mut top = cell(
            &panel.surround,
            &fab.output,
            cell_name(&format!("{}_panel", fab.name)),
        );
        let corners = [(0, 0), (panel.columns, 0), (0, panel.rows)]
            .map(|(column, row)| panel.place(column, row));
        top.elems.push(GdsElement::GdsArrayRef(GdsArrayRef {
            name: cells[0].name.clone(),
            xy: corners.map(|corner| GdsPoint::new(corner.x, corner.y)),
            cols: panel.columns as i16,
            rows: panel.rows as i16,
            ..GdsArrayRef::default()
        }));
        cells.push(top);
    }
    library(&fab.name, cells)
}

/// A library's bytes before its first cell, and after its last.
pub(crate) fn covers(name: &str) -> Result<(Vec<u8>, Vec<u8>)> {
    let mut front = library(name, Vec::new())?;
    let back = front.split_off(front.len() - END_BYTES);
    Ok((front, back))
}

/// The bytes of `cell`, to go between [`covers`].
fn page(cell: GdsStruct) -> Result<Vec<u8>> {
    let mut bytes = library("", vec![cell])?;
    bytes.truncate(bytes.len() - END_BYTES);
    bytes.drain(..covers("")?.0.len());
    Ok(bytes)
}

/// `mask` as the cell `name` of a library.
pub(crate) fn member(mask: &Mask, spec: &Spec, name: &str) -> Result<Vec<u8>> {
    page(cell(mask, &spec.output, name.to_owned()))
}

/// The cell `name` of a library, which places other cells, each with its label on the layer `id`, if there is one.
pub(crate) fn overview(
    name: String,
    places: &[(Point, Label)],
    id: Option<&LayerId>,
) -> Result<Vec<u8>> {
    let mut cell = GdsStruct::new(name);
    for (at, label) in places {
        let placed = GdsStructRef {
            name: label.text.clone(),
            xy: GdsPoint::new(at.x, at.y),
            ..GdsStructRef::default()
        };
        cell.elems.push(GdsElement::GdsStructRef(placed));
        cell.elems.extend(id.map(|id| text(id, label)));
    }
    page(cell)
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

fn cell(mask: &Mask, options: &OutputOptions, name: String) -> GdsStruct {
    let mut cell = GdsStruct::new(name);
    for (layer, id) in options.layers() {
        cell.elems.extend(
            mask.polygons(layer)
                .iter()
                .map(|polygon| boundary(id, polygon)),
        );
    }
    cell.elems.extend(
        mask.labels()
            .iter()
            .filter_map(|label| Some(text(options.layer(label.layer)?, label))),
    );
    cell
}

fn boundary(id: &LayerId, polygon: &Polygon) -> GdsElement {
    let closed = polygon.points().iter().chain(polygon.points().first());
    GdsElement::GdsBoundary(GdsBoundary {
        layer: id.number,
        datatype: id.datatype,
        xy: closed
            .map(|point| GdsPoint::new(point.x, point.y))
            .collect(),
        ..GdsBoundary::default()
    })
}

fn text(id: &LayerId, label: &Label) -> GdsElement {
    GdsElement::GdsTextElem(GdsTextElem {
        string: label.text.clone(),
        layer: id.number,
        texttype: id.datatype,
        xy: GdsPoint::new(label.at.x, label.at.y),
        presentation: Some(BOTTOM_LEFT),
        strans: Some(GdsStrans {
            mag: Some(from_grid(label.height).um()),
            ..GdsStrans::default()
        }),
        ..GdsTextElem::default()
    })
}
