//! GDSII, with a user unit of 1 um on a 1 nm grid.

use super::records::*;
use crate::base::error::Result;
use crate::base::names::cell_name;
use crate::coupler::drawable::GRID;
use crate::formats::writing::encoding_failed;
use crate::layout::mask::{Mask, Panel};
use crate::layout::{Label, Point, from_grid};
use crate::spec::{Fabrication, LayerId, OutputOptions, Spec};

/// Stand for the times of writing and of reading, so that the same mask is the same bytes. Years count from 1900.
const DATES: [i16; 12] = [100, 1, 1, 0, 0, 0, 100, 1, 1, 0, 0, 0];
const VERSION: i16 = 600;
/// Text is anchored at its bottom left corner.
const BOTTOM_LEFT: u16 = 0b1000;

/// What a record holds.
enum Data<'a> {
    None,
    Bits(u16),
    Shorts(&'a [i16]),
    Points(&'a [Point]),
    Reals(&'a [f64]),
    Text(&'a str),
}

#[derive(Default)]
struct Stream(Vec<u8>);

impl Stream {
    fn put(&mut self, records: &[(u8, Data<'_>)]) -> Result<()> {
        for (kind, data) in records {
            let (form, mut bytes): (u8, Vec<u8>) = match data {
                Data::None => (0, Vec::new()),
                Data::Bits(bits) => (1, bits.to_be_bytes().into()),
                Data::Shorts(all) => (2, all.iter().flat_map(|it| it.to_be_bytes()).collect()),
                Data::Points(all) => (
                    3,
                    all.iter()
                        .flat_map(|it| [it.x, it.y])
                        .flat_map(i32::to_be_bytes)
                        .collect(),
                ),
                Data::Reals(all) => (5, all.iter().flat_map(|it| real_bytes(*it)).collect()),
                Data::Text(text) => (6, text.as_bytes().into()),
            };
            bytes.resize(bytes.len().next_multiple_of(2), 0);
            let length = u16::try_from(bytes.len() + 4).map_err(|_| {
                encoding_failed("GDS", format!("a record has {} bytes", bytes.len()))
            })?;
            self.0.extend(length.to_be_bytes());
            self.0.extend([*kind, form]);
            self.0.append(&mut bytes);
        }
        Ok(())
    }

    /// The cell `name`, whose elements `fill` puts.
    fn cell(name: &str, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<u8>> {
        let mut cell = Self::default();
        cell.put(&[(BGNSTR, Data::Shorts(&DATES)), (STRNAME, Data::Text(name))])?;
        fill(&mut cell)?;
        cell.put(&[(ENDSTR, Data::None)])?;
        Ok(cell.0)
    }

    fn element(&mut self, kind: u8, records: &[(u8, Data<'_>)]) -> Result<()> {
        self.put(&[(kind, Data::None)])?;
        self.put(records)?;
        self.put(&[(ENDEL, Data::None)])
    }

    fn mask(&mut self, mask: &Mask, options: &OutputOptions) -> Result<()> {
        for (layer, id) in options.layers() {
            for polygon in mask.polygons(layer) {
                let mut closed = polygon.points().to_vec();
                closed.extend(polygon.points().first());
                self.element(
                    BOUNDARY,
                    &[
                        (LAYER, Data::Shorts(&[id.number])),
                        (DATATYPE, Data::Shorts(&[id.datatype])),
                        (XY, Data::Points(&closed)),
                    ],
                )?;
            }
        }
        let mut labels = mask.labels().iter();
        labels.try_for_each(|label| self.text(options.layer(label.layer), label))
    }

    fn text(&mut self, id: Option<&LayerId>, label: &Label) -> Result<()> {
        let Some(id) = id else { return Ok(()) };
        self.element(
            TEXT,
            &[
                (LAYER, Data::Shorts(&[id.number])),
                (TEXTTYPE, Data::Shorts(&[id.datatype])),
                (PRESENTATION, Data::Bits(BOTTOM_LEFT)),
                (STRANS, Data::Bits(0)),
                (MAG, Data::Reals(&[from_grid(label.height).um()])),
                (XY, Data::Points(&[label.at])),
                (STRING, Data::Text(&label.text)),
            ],
        )
    }
}

/// A library whose one top cell is `mask`, or else the `panel` of it.
pub(crate) fn file(
    mask: &Mask,
    panel: Option<&Panel>,
    fab: impl Into<Fabrication>,
) -> Result<Vec<u8>> {
    let fab = fab.into();
    let (name, (mut bytes, back)) = (cell_name(&fab.name), covers(&fab.name)?);
    bytes.extend(Stream::cell(&name, |it| it.mask(mask, &fab.output))?);
    if let Some(panel) = panel {
        let corners = [(0, 0), (panel.columns, 0), (0, panel.rows)]
            .map(|(column, row)| panel.place(column, row));
        bytes.extend(Stream::cell(
            &cell_name(&format!("{}_panel", fab.name)),
            |top| {
                top.mask(&panel.surround, &fab.output)?;
                top.element(
                    AREF,
                    &[
                        (SNAME, Data::Text(&name)),
                        (
                            COLROW,
                            Data::Shorts(&[panel.columns as i16, panel.rows as i16]),
                        ),
                        (XY, Data::Points(&corners)),
                    ],
                )
            },
        )?);
    }
    bytes.extend(back);
    Ok(bytes)
}

/// A library's bytes before its first cell, and after its last.
pub(crate) fn covers(name: &str) -> Result<(Vec<u8>, Vec<u8>)> {
    let (mut front, mut back) = (Stream::default(), Stream::default());
    front.put(&[
        (HEADER, Data::Shorts(&[VERSION])),
        (BGNLIB, Data::Shorts(&DATES)),
        (LIBNAME, Data::Text(&cell_name(name))),
        (UNITS, Data::Reals(&[1e-3, GRID])),
    ])?;
    back.put(&[(ENDLIB, Data::None)])?;
    Ok((front.0, back.0))
}

/// `mask` as the cell `name` of a library.
pub(crate) fn member(mask: &Mask, spec: &Spec, name: &str) -> Result<Vec<u8>> {
    Stream::cell(name, |it| it.mask(mask, &spec.output))
}

/// The cell `name` of a library, which places other cells, each with its label on the layer `id`, if there is one.
pub(crate) fn overview(
    name: String,
    places: &[(Point, Label)],
    id: Option<&LayerId>,
) -> Result<Vec<u8>> {
    Stream::cell(&name, |cell| {
        places.iter().try_for_each(|(at, label)| {
            cell.element(
                SREF,
                &[(SNAME, Data::Text(&label.text)), (XY, Data::Points(&[*at]))],
            )?;
            cell.text(id, label)
        })
    })
}
