//! GDSII, one record at a time.

use std::collections::HashSet;

use super::records::*;
use crate::base::error::Result;
use crate::base::text::quoted;
use crate::formats::cells::{Cell, Hierarchy, On, Placement, Shape, label_text, remark};
use crate::formats::curves::{Ends, Place, stroke};
use crate::formats::reading::{Wanted, damaged, truncated};
use crate::formats::transform::Transform;
use crate::spec::Layer;

/// Where KLayout keeps the parameters of PCells. It is no part of the mask.
const CONTEXT: &str = "$$$CONTEXT_INFO$$$";

#[derive(Default)]
struct Element {
    kind: u8,
    /// The database unit, in nanometres.
    unit: f64,
    layer: Option<i32>,
    datatype: i32,
    points: Vec<Place>,
    width: f64,
    path_type: i32,
    extensions: [f64; 2],
    /// The name of the cell that it places, or its text.
    cell: String,
    flags: i32,
    magnification: Option<f64>,
    angle: f64,
    counts: [i32; 2],
}

struct Record<'a> {
    data: &'a [u8],
    offset: usize,
}

impl Record<'_> {
    fn field<const N: usize>(&self, index: usize) -> Result<[u8; N]> {
        let field = self.data.as_chunks().0.get(index).copied();
        field.ok_or_else(|| damaged(format!("the record at byte {} is too short", self.offset)))
    }

    fn short(&self, index: usize) -> Result<i32> {
        Ok(u16::from_be_bytes(self.field(index)?).into())
    }

    fn long(&self, index: usize) -> Result<f64> {
        Ok(i32::from_be_bytes(self.field(index)?).into())
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(self.data)
            .trim_end_matches('\0')
            .to_owned()
    }
}

pub(crate) fn parse(bytes: &[u8], wanted: &[Wanted]) -> Result<Hierarchy> {
    let mut hierarchy = Hierarchy::default();
    let (mut offset, mut unit) = (0, None);
    let mut cell: Option<(String, Cell)> = None;
    let mut element: Option<Element> = None;
    loop {
        let Some(&[high, low, kind, _]) = bytes.get(offset..offset + 4) else {
            return Err(truncated("its ENDLIB record"));
        };
        let length = usize::from(u16::from_be_bytes([high, low]));
        if length < 4 || length % 2 != 0 || kind > LAST {
            return Err(damaged(format!("there is no GDS record at byte {offset}")));
        }
        let data = bytes
            .get(offset + 4..offset + length)
            .ok_or_else(|| truncated("its ENDLIB record"))?;
        let record = Record { data, offset };
        match (kind, &mut cell, &mut element, unit) {
            (UNITS, None, _, None) => {
                let nanometers = real(record.field(1)?) * 1e9;
                if !(1e-6..=1e9).contains(&nanometers) {
                    return Err(damaged(format!("its database unit is {nanometers:e} nm")));
                }
                // The file's base 16 cannot hold a power of ten exactly.
                unit = Some((nanometers * 1e9).round() / 1e9);
                hierarchy.grid = nanometers / 1e9;
            }
            (ENDLIB, None, ..) => break,
            (BGNSTR, None, _, Some(_)) => cell = Some(Default::default()),
            (STRNAME, Some((name, _)), None, _) => *name = record.text(),
            (ENDSTR, Some(_), None, _) => {
                if let Some((name, done)) = cell.take().filter(|(name, _)| name != CONTEXT) {
                    hierarchy.tops.push(name.clone());
                    hierarchy.define(name, done)?;
                }
            }
            (BOUNDARY | PATH | SREF | AREF | TEXT | NODE | BOX, Some(_), None, Some(unit)) => {
                element = Some(Element {
                    kind,
                    unit,
                    ..Element::default()
                });
            }
            (ENDEL, Some((name, cell)), Some(done), _) => {
                if name != CONTEXT {
                    std::mem::take(done).add_to(&mut hierarchy, cell, wanted, offset)?;
                }
                element = None;
            }
            (UNITS..=TEXT | ENDEL | NODE | BOX, ..) | (LAYER | XY | SNAME, _, None, _) => {
                return Err(damaged(format!(
                    "the record at byte {offset} is out of place"
                )));
            }
            (_, _, Some(element), _) => element.take(kind, &record)?,
            _ => {}
        }
        offset += length;
    }
    let placed: HashSet<&String> = hierarchy
        .cells
        .values()
        .flat_map(|cell| &cell.placements)
        .map(|placement| &placement.cell)
        .collect();
    hierarchy.tops.retain(|name| !placed.contains(name));
    Ok(hierarchy)
}

impl Element {
    fn take(&mut self, kind: u8, record: &Record<'_>) -> Result<()> {
        let unit = self.unit;
        match kind {
            LAYER => self.layer = Some(record.short(0)?),
            DATATYPE | BOXTYPE | TEXTTYPE => self.datatype = record.short(0)?,
            WIDTH => self.width = record.long(0)? * unit,
            PATHTYPE => self.path_type = record.short(0)?,
            BGNEXTN => self.extensions[0] = record.long(0)? * unit,
            ENDEXTN => self.extensions[1] = record.long(0)? * unit,
            SNAME | STRING => self.cell = record.text(),
            STRANS => self.flags = record.short(0)?,
            MAG => self.magnification = Some(real(record.field(0)?)),
            ANGLE => self.angle = real(record.field(0)?),
            COLROW => self.counts = [record.short(0)?, record.short(1)?],
            // KLayout spreads a large polygon over several records.
            XY => {
                for n in 0..record.data.len().div_ceil(8) {
                    self.points
                        .push([record.long(2 * n)? * unit, record.long(2 * n + 1)? * unit]);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_to(
        self,
        hierarchy: &mut Hierarchy,
        cell: &mut Cell,
        wanted: &[Wanted],
        offset: usize,
    ) -> Result<()> {
        let incomplete = || {
            damaged(format!(
                "the element that ends at byte {offset} is incomplete"
            ))
        };
        if matches!(self.kind, SREF | AREF) {
            hierarchy.spend(self.cell.len() / 16)?;
            if self.flags & 0x0006 != 0 {
                let what = format!(
                    "a placement of {} with an absolute angle or magnification",
                    quoted(&self.cell)
                );
                hierarchy.add(cell, On::Layer(Layer::Strip), Shape::Unread(what))?;
            } else {
                cell.placements
                    .push(self.placement().ok_or_else(incomplete)?);
            }
            return Ok(());
        }
        let number = (
            self.layer
                .filter(|_| !self.points.is_empty())
                .ok_or_else(incomplete)?,
            self.datatype,
        );
        // The ports' texts may share their layer with shapes.
        let layers = wanted.iter().filter(|it| it.number == number);
        let layer = layers
            .map(|it| it.layer)
            .max_by_key(|it| (*it == Layer::Ports) == (self.kind == TEXT));
        let (layer, shape) = match (self.kind, layer) {
            (TEXT, Some(layer @ (Layer::Ports | Layer::Notes))) => {
                (layer, Shape::Label(label_text(&self.cell), self.points[0]))
            }
            (TEXT | NODE, _) => {
                hierarchy.has_text |= self.kind == TEXT && layer.is_some();
                return Ok(());
            }
            (_, None) => {
                remark(&mut hierarchy.other_layers, || {
                    format!("{}/{}", number.0, number.1)
                });
                return Ok(());
            }
            (PATH, Some(layer)) => (layer, self.path(layer)),
            (_, Some(layer)) => (layer, Shape::Polygon(self.points)),
        };
        hierarchy.add(cell, On::Layer(layer), shape)
    }

    fn path(self, layer: Layer) -> Shape {
        if layer == Layer::Outline && self.points.first() == self.points.last() {
            return Shape::Polygon(self.points);
        }
        let ends = match self.path_type {
            _ if self.width < 0.0 => return Shape::Unread("a path of absolute width".into()),
            0 => Ends::Square([0.0; 2]),
            1 => Ends::Round,
            2 => Ends::Square([self.width / 2.0; 2]),
            4 => Ends::Square(self.extensions),
            other => return Shape::Unread(format!("a path of type {other}")),
        };
        Shape::Stroke(stroke(self.points, self.width, ends, self.unit))
    }

    fn placement(self) -> Option<Placement> {
        let origin = *self.points.first()?;
        let mut array = [(1, [0.0; 2]); 2];
        if self.kind == AREF {
            for (n, side) in array.iter_mut().enumerate() {
                let (end, count) = (self.points.get(n + 1)?, self.counts[n]);
                let step = [0, 1].map(|axis| (end[axis] - origin[axis]) / f64::from(count));
                *side = (count > 0).then_some((count as u32, step))?;
            }
        }
        let scale = self.magnification.unwrap_or(1.0);
        let flip = if self.flags & 0x8000 == 0 { 1.0 } else { -1.0 };
        Some(Placement {
            cell: self.cell,
            on: On::Other,
            transform: Transform::new([scale, flip * scale], self.angle, origin),
            array,
        })
    }
}
