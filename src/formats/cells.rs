//! A file's cells and their placements, and their flattening within stated limits.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::curves::{Place, keyholed};
use super::reading::damaged;
use super::transform::{Transform, placed, rounded, without_repeats};
use crate::base::error::{Diagnostic, Error, ErrorKind, Result};
use crate::base::text::{printable, quoted};
use crate::layout::rules::{Artwork, region, welded};
use crate::layout::{Point, Polygon};
use crate::spec::Layer;

/// The most vertices and placements of one top cell once it is flat.
/// A fuzzer gets a low limit, or it would spend all its time on large arrays.
const MOST_IN_CELL: u64 = if cfg!(fuzzing) { 2_000 } else { 2_000_000 };
/// The same for all top cells together, and for the file as it is stored.
const MOST_IN_FILE: u64 = 10_000_000;
/// What a cell, shape or placement costs in memory besides its vertices, counted in vertices.
const OVERHEAD: usize = 6;
const MOST_LEVELS: usize = 100;
/// The most different remarks of one kind.
const MOST_REMARKS: usize = 20;
/// Outlines abut if they are within this many nanometres before they are rounded, which is under one step of the grid.
const ABUTTING: f64 = 0.75;
const SMALLER: &str = "take one part: save its cell by itself, or name it with --cell";

/// The layer of something in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum On {
    Layer(Layer),
    /// That of the placement: layer 0 in a DXF block.
    Inherited,
    Other,
}

impl On {
    fn under(self, placement: Self) -> Self {
        if self == Self::Inherited {
            placement
        } else {
            self
        }
    }
}

pub(super) enum Shape {
    /// An outline, to be checked as it stands.
    Polygon(Vec<Place>),
    /// The sides of a path, which may overlap.
    Stroke(Vec<Vec<Place>>),
    /// Outlines and the holes in them.
    Loops(Vec<Vec<Place>>),
    /// A text. Those of a GDS file are on the ports' or the notes' layer.
    Label(String, Place),
    /// Something that cannot be read, by name.
    Unread(String),
}

impl Shape {
    fn vertices(&self) -> usize {
        match self {
            Self::Polygon(points) => points.len().max(1),
            Self::Stroke(loops) | Self::Loops(loops) => loops.iter().map(Vec::len).sum(),
            Self::Label(..) | Self::Unread(_) => 1,
        }
    }

    fn loops(&self) -> &[Vec<Place>] {
        match self {
            Self::Polygon(points) => std::slice::from_ref(points),
            Self::Stroke(loops) | Self::Loops(loops) => loops,
            Self::Label(..) | Self::Unread(_) => &[],
        }
    }

    /// What it covers, given its `loops` on the grid.
    fn filled(&self, loops: Vec<Vec<Point>>) -> Result<Vec<Polygon>> {
        let fill = match self {
            Self::Stroke(_) => region::non_zero,
            Self::Loops(_) => region::even_odd,
            _ => return Ok(loops.into_iter().map(Polygon::unchecked).collect()),
        };
        untangled(loops.iter().map(Vec::as_slice))?;
        let shapes = fill(&loops);
        Ok(match loops.iter().flatten().next() {
            // It has no area, and the rules will say so.
            Some(point) if shapes.is_empty() => vec![Polygon::unchecked(vec![*point])],
            _ => shapes.into_iter().map(keyholed).collect(),
        })
    }
}

pub(super) struct Placement {
    pub cell: String,
    pub on: On,
    pub transform: Transform,
    /// The count and the step of the columns, and of the rows.
    pub array: [(u32, Place); 2],
}

/// Lengths are in nanometres.
#[derive(Default)]
pub(super) struct Cell {
    pub shapes: Vec<(On, Shape)>,
    pub placements: Vec<Placement>,
}

/// One cell with all that it places.
#[derive(Default)]
pub(crate) struct Flat {
    pub artwork: Artwork,
    pub keep_out: Vec<Polygon>,
    /// The texts on the ports' layer, each after the number of placements above it.
    pub labels: Vec<(usize, String, Point)>,
    /// What only a [`Hierarchy::whole`] gives.
    pub annotations: Option<Annotations>,
}

/// What a mask holds for its reader, and not for the fab.
#[derive(Default)]
pub(crate) struct Annotations {
    /// The shapes on the ports' layer, and on the notes'.
    pub shapes: [Vec<Polygon>; 2],
    /// The texts on all layers but the ports'.
    pub texts: Vec<(Layer, String, Point)>,
    /// Something on those two layers that is neither a shape nor a text.
    pub unread: Option<String>,
}

/// A text of a file, cut to a length that no remark passes.
pub(super) fn label_text(text: &str) -> String {
    printable(&text[..text.floor_char_boundary(200)])
}

impl Flat {
    fn polygons(&mut self, layer: Layer) -> Option<&mut Vec<Polygon>> {
        Some(match layer {
            Layer::Strip => &mut self.artwork.strip,
            Layer::Slot => &mut self.artwork.ground,
            Layer::Outline => &mut self.artwork.outline,
            Layer::Vias => &mut self.artwork.vias,
            Layer::Launch => &mut self.artwork.launches,
            Layer::Resistor => &mut self.artwork.film,
            Layer::KeepOut => &mut self.keep_out,
            Layer::Ports => &mut self.annotations.as_mut()?.shapes[0],
            Layer::Notes => &mut self.annotations.as_mut()?.shapes[1],
        })
    }
}

/// A cell's shapes in their places, before they are rounded.
#[derive(Default)]
struct Unrounded<'a> {
    flat: Flat,
    /// Each with its range of `loops`.
    shapes: Vec<(Layer, &'a Shape, Range<usize>)>,
    loops: Vec<Vec<Place>>,
}

impl Unrounded<'_> {
    /// On the grid, where shapes that abut still do.
    fn rounded(mut self) -> Result<Flat> {
        let mut loops: Vec<Vec<Point>> =
            Vec::from_iter(self.loops.iter().map(|it| it.iter().map(rounded).collect()));
        let mut coordinates = self.loops.iter().flatten().flatten();
        if coordinates.any(|it| (it - it.round()).abs() > 1e-3) {
            for layer in Layer::ALL {
                let own = self.shapes.iter().filter(|it| it.0 == layer);
                untangled(own.flat_map(|it| &loops[it.2.clone()]).map(Vec::as_slice))?;
            }
            loops = welded(&self.loops, ABUTTING);
        }
        let mut loops = loops.into_iter().map(without_repeats);
        for (layer, shape, range) in self.shapes {
            let own = Vec::from_iter(loops.by_ref().take(range.len()));
            let written = self.loops[range].iter().map(Vec::len).sum();
            let joints = own
                .iter()
                .map(Vec::len)
                .sum::<usize>()
                .saturating_sub(written);
            for polygon in shape.filled(own)? {
                let polygons = self.flat.polygons(layer).expect("its layer has polygons");
                let key = (layer, polygons.len());
                polygons.push(polygon);
                self.flat
                    .artwork
                    .joints
                    .extend((joints > 0).then_some((key, joints)));
            }
        }
        for layer in Layer::ALL {
            let polygons = self.flat.polygons(layer).into_iter().flatten();
            untangled(polygons.map(|it| it.points()))?;
        }
        Ok(self.flat)
    }
}

/// The wanted layers of a file.
#[derive(Default)]
pub(crate) struct Hierarchy {
    pub(super) cells: HashMap<String, Cell>,
    stored: u64,
    /// The flat size and the depth of each cell that has been weighed, by the layer it inherits.
    weights: HashMap<(String, On), (u64, usize)>,
    /// The cells that no other places, in the file's order.
    pub tops: Vec<String>,
    /// The database unit of a GDS file, in metres.
    pub grid: f64,
    /// The unit that a DXF file is read in, and why.
    pub dxf_unit: Option<(&'static str, &'static str)>,
    /// The layers of a DXF file that are read, by its own names.
    pub used_layers: BTreeSet<String>,
    pub warnings: BTreeSet<String>,
    /// What may be part of the mask and could not be read.
    pub unread: BTreeSet<String>,
    /// The other layers that hold shapes.
    pub other_layers: BTreeSet<String>,
    /// Whether a wanted layer holds text, which is no metal.
    pub has_text: bool,
}

pub(super) fn remark(remarks: &mut BTreeSet<String>, text: impl FnOnce() -> String) {
    if remarks.len() < MOST_REMARKS {
        remarks.insert(text());
    }
}

fn too_many(what: &str, limit: u64) -> Error {
    Error::input(
        format!("{what} more than {limit} vertices and placements"),
        SMALLER,
    )
}

impl Hierarchy {
    /// Counts something of this many vertices against the limit of memory.
    pub(super) fn spend(&mut self, vertices: usize) -> Result<()> {
        self.stored += (vertices + OVERHEAD) as u64;
        if self.stored > MOST_IN_FILE {
            let message = format!("it holds more than {MOST_IN_FILE} vertices and placements");
            return Err(Error::input(
                message,
                "save the coupler's cell by itself, and check that",
            ));
        }
        Ok(())
    }

    pub(super) fn add(&mut self, cell: &mut Cell, on: On, shape: Shape) -> Result<()> {
        self.spend(shape.vertices())?;
        cell.shapes.push((on, shape));
        Ok(())
    }

    pub(super) fn define(&mut self, name: String, cell: Cell) -> Result<()> {
        self.spend(name.len())?;
        if self.cells.contains_key(&name) {
            return Err(damaged(format!("two cells are called {}", quoted(&name))));
        }
        self.cells.insert(name, cell);
        Ok(())
    }

    /// The cells to check: `chosen`, or else each top cell that has something on the wanted layers.
    /// Notes what they hold that is unread, and refuses them if they are cyclic or too large.
    pub fn select(&mut self, chosen: Option<&str>) -> Result<Vec<String>> {
        let chosen = chosen.filter(|name| !(self.dxf_unit.is_some() && *name == TOP.trim_end()));
        let mut names = chosen.map_or_else(|| self.tops.clone(), |name| vec![name.to_owned()]);
        if let Some(name) = chosen.filter(|name| !self.cells.contains_key(*name)) {
            let tops: Vec<String> = self
                .tops
                .iter()
                .take(MOST_REMARKS)
                .map(|top| quoted(top.trim_end()))
                .collect();
            let help = format!("its top cells are {}", tops.join(", "));
            return Err(Error::input(
                format!("the mask has no cell {}", quoted(name)),
                help,
            ));
        }
        let whole_gds = chosen.is_none() && self.dxf_unit.is_none();
        let cells = std::mem::take(&mut self.cells);
        let mut weigh = |name: &String| {
            self.weigh(&cells, name, On::Other, &mut Vec::new())
                .map(|(size, _)| size)
        };
        let sizes = names.iter().map(&mut weigh).collect::<Result<Vec<u64>>>()?;
        if whole_gds {
            // A ring of cells has no top.
            let all: BTreeSet<&String> = cells.keys().collect();
            all.into_iter().try_for_each(|name| weigh(name).map(drop))?;
        }
        self.cells = cells;
        if let Some((name, _)) = names
            .iter()
            .zip(&sizes)
            .find(|(_, size)| **size > MOST_IN_CELL)
        {
            return Err(too_many(
                &format!("cell {} flattens to", quoted(name.trim_end())),
                MOST_IN_CELL,
            ));
        } else if sizes.iter().sum::<u64>() > MOST_IN_FILE {
            return Err(too_many("the top cells flatten to", MOST_IN_FILE));
        } else if names.is_empty() {
            return Err(Error::input(
                "the mask has no cells",
                "check that it is the right file",
            ));
        } else if sizes.iter().all(|size| *size == 0) {
            names.truncate(1);
            return Ok(names);
        }
        Ok(names
            .into_iter()
            .zip(sizes)
            .filter(|(_, size)| *size > 0)
            .map(|(name, _)| name)
            .collect())
    }

    fn weigh<'a>(
        &mut self,
        cells: &'a HashMap<String, Cell>,
        name: &'a str,
        inherited: On,
        above: &mut Vec<&'a str>,
    ) -> Result<(u64, usize)> {
        let key = (name.to_owned(), inherited);
        let known = self.weights.get(&key).copied();
        if above.contains(&name) {
            return Err(Error::input(
                format!("cell {} contains itself", quoted(name)),
                "remove the placement that closes the ring",
            ));
        } else if above.len() + known.map_or(0, |(_, depth)| depth) > MOST_LEVELS {
            return Err(Error::input(
                format!("cells are nested more than {MOST_LEVELS} deep"),
                "flatten the mask",
            ));
        } else if let Some(known) = known {
            return Ok(known);
        }
        let Some(cell) = cells.get(name) else {
            remark(&mut self.unread, || {
                format!(
                    "cell {}, which is placed but is not in the file",
                    quoted(name)
                )
            });
            return Ok((0, 0));
        };
        let (mut size, mut depth) = (0_u64, 0);
        for (on, shape) in &cell.shapes {
            if let On::Layer(layer) = on.under(inherited) {
                size += shape.vertices() as u64;
                if let Shape::Unread(what) = shape
                    && !matches!(layer, Layer::Ports | Layer::Notes)
                {
                    remark(&mut self.unread, || what.clone());
                }
            }
        }
        above.push(name);
        for placement in &cell.placements {
            let (each, below) =
                self.weigh(cells, &placement.cell, placement.on.under(inherited), above)?;
            let copies = u64::from(placement.array[0].0) * u64::from(placement.array[1].0);
            size = size.saturating_add(
                each.saturating_add(u64::from(each > 0))
                    .saturating_mul(copies),
            );
            depth = depth.max(below + 1);
        }
        above.pop();
        self.weights.insert(key, (size, depth));
        Ok((size, depth))
    }

    /// The one cell that [`Self::select`] gives, if all of it can be read.
    pub fn only(&mut self, chosen: Option<&str>) -> Result<String> {
        let mut names = self.select(chosen)?;
        let unread = self.unread.iter().map(|it| {
            Diagnostic::new(
                format!("cannot read {it}"),
                "turn it into polygons, or move it to another layer",
            )
        });
        if let Some(error) = Error::of_any(ErrorKind::Input, unread.collect()) {
            return Err(error);
        } else if names.len() > 1 {
            return Err(Error::input(
                format!("the mask has {} top cells", names.len()),
                format!(
                    "name one with --cell, such as {} or {}",
                    quoted(&names[0]),
                    quoted(&names[1])
                ),
            ));
        }
        Ok(names.swap_remove(0))
    }

    /// How a DXF file was read.
    pub fn reading(&self) -> Option<String> {
        let ((unit, source), layers) = (
            self.dxf_unit?,
            Vec::from_iter(self.used_layers.iter().cloned()).join(", "),
        );
        Some(format!(
            "The DXF unit is {unit}, {source}. Layers read: {}.",
            if layers.is_empty() { "none" } else { &layers }
        ))
    }

    /// The polygons of a cell that [`Self::select`] gave.
    pub fn flatten(&self, name: &str, ground_is_metal: bool) -> Result<Flat> {
        self.flat(name, ground_is_metal, None)
    }

    /// The same with its annotations.
    pub fn whole(&self, name: &str) -> Result<Flat> {
        self.flat(name, false, Some(Annotations::default()))
    }

    fn flat(
        &self,
        name: &str,
        ground_is_metal: bool,
        annotations: Option<Annotations>,
    ) -> Result<Flat> {
        let mut all = Unrounded::default();
        all.flat.annotations = annotations;
        all.flat.artwork.ground_is_metal = ground_is_metal;
        self.draw(name, (On::Other, 0), Transform::IDENTITY, &mut all)?;
        all.rounded()
    }

    fn draw<'a>(
        &'a self,
        name: &str,
        (inherited, depth): (On, usize),
        transform: Transform,
        all: &mut Unrounded<'a>,
    ) -> Result<()> {
        let cell = &self.cells[name];
        for (on, shape) in &cell.shapes {
            match (on.under(inherited), shape) {
                (On::Layer(Layer::Ports), Shape::Label(text, at)) => {
                    let at = rounded(&placed(&[*at], transform)?[0]);
                    all.flat.labels.push((depth, text.clone(), at));
                }
                (On::Layer(layer), Shape::Label(text, at)) => {
                    if let Some(annotations) = &mut all.flat.annotations {
                        let at = rounded(&placed(&[*at], transform)?[0]);
                        annotations.texts.push((layer, text.clone(), at));
                    }
                }
                (On::Layer(_), Shape::Unread(what)) => {
                    if let Some(annotations) = &mut all.flat.annotations {
                        annotations.unread.get_or_insert_with(|| what.clone());
                    }
                }
                (On::Layer(layer), _) if all.flat.polygons(layer).is_some() => {
                    let first = all.loops.len();
                    for points in shape.loops() {
                        all.loops.push(placed(points, transform)?);
                    }
                    all.shapes.push((layer, shape, first..all.loops.len()));
                }
                _ => {}
            }
        }
        for placement in &cell.placements {
            let on = placement.on.under(inherited);
            if self
                .weights
                .get(&(placement.cell.clone(), on))
                .is_none_or(|(size, _)| *size == 0)
            {
                continue;
            }
            let [(columns, across), (rows, up)] = placement.array;
            for (column, row) in
                (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)))
            {
                let mut copy = placement.transform;
                copy.0[2] = [0, 1].map(|axis| {
                    copy.0[2][axis] + f64::from(column) * across[axis] + f64::from(row) * up[axis]
                });
                self.draw(&placement.cell, (on, depth + 1), transform.after(copy), all)?;
            }
        }
        Ok(())
    }
}

fn untangled<'a>(outlines: impl IntoIterator<Item = &'a [Point]>) -> Result<()> {
    if region::is_tangled(outlines) {
        return Err(Error::input(
            "the mask has too many edges that cross or lie on each other",
            "look for an array with too small a step, or merge the layers",
        ));
    }
    Ok(())
}

/// The cell of the drawing's own entities. No block can have this name, as it spans two lines.
pub(super) const TOP: &str = "TOP\n";
