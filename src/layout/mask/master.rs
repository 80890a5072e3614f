//! The shapes of an order, from which each of its files is made.

use super::bias::{self, Cuts};
use super::holes::Hole;
use super::pieces;
use crate::base::error::Result;
use crate::layout::Label;
use crate::layout::grid::Grid;
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::spec::{Fabrication, Layer};

/// Polygons without holes, seen from the top. Those of [`Layer::Slot`] are the openings in the ground.
#[derive(Clone, Debug)]
pub(crate) struct Master {
    /// In the order of [`Layer::ALL`].
    pub(super) layers: [Vec<Polygon>; Layer::ALL.len()],
    pub labels: Vec<Label>,
    /// The rectangle around the board, or around a circuit that has no outline.
    pub frame: Bounds,
    /// The whole of a ground before it is etched. It keeps away from a board's edge, but at a connector.
    pub(super) sheet: Vec<Polygon>,
    /// All of the frame that is not the sheet.
    pub(super) rim: Vec<Polygon>,
    /// The etch bias that its metal already holds, in metres.
    pub(super) bias: f64,
    /// Of the top metal, and of the openings.
    pub(super) cuts: [Cuts; 2],
    /// The height of a remark, in nanometres.
    pub(super) text_height: i32,
    pub finish: Finish,
}

/// What only a circuit board has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Finish {
    /// The openings in the solder mask, on the top and on the bottom.
    pub bare: [Vec<Polygon>; 2],
    /// The same for solder paste.
    pub paste: [Vec<Polygon>; 2],
    /// The silkscreen on the top.
    pub legend: Vec<Polygon>,
    /// Where the layers under the ground have no copper.
    pub cleared: Vec<Polygon>,
}

impl Bounds {
    /// The smallest rectangle that holds `points`, if there are any.
    pub fn of<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<Self> {
        let spots = points.into_iter().map(|&at| Self { min: at, max: at });
        spots.reduce(|a, b| Self {
            min: Point::new(a.min.x.min(b.min.x), a.min.y.min(b.min.y)),
            max: Point::new(a.max.x.max(b.max.x), a.max.y.max(b.max.y)),
        })
    }

    /// With its sides this many nanometres further out, along x and along y.
    pub fn widened(self, x: i32, y: i32) -> Self {
        let Self { min, max } = self;
        Self {
            min: Point::new(min.x.saturating_sub(x), min.y.saturating_sub(y)),
            max: Point::new(max.x.saturating_add(x), max.y.saturating_add(y)),
        }
    }

    pub fn center(self) -> Point {
        Point::new(
            self.min.x.midpoint(self.max.x),
            self.min.y.midpoint(self.max.y),
        )
    }

    pub fn polygon(self) -> Polygon {
        Polygon::between([self.min.x, self.max.x], [self.min.y, self.max.y])
    }
}

impl Master {
    pub fn polygons(&self, layer: Layer) -> &[Polygon] {
        &self.layers[layer as usize]
    }

    pub fn holes(&self, fab: &Fabrication) -> Vec<Hole> {
        Hole::all(self.polygons(Layer::Vias), Grid::of(&fab.process))
    }

    /// The same with its metal `bias` metres wider than it is finished. Film and vias stay as they are.
    pub fn biased(&self, bias: f64, fab: &Fabrication) -> Result<Self> {
        let (grid, added) = (Grid::of(&fab.process), bias - self.bias);
        let (distance, mut biased) = (bias::distance(added, grid)?, self.clone());
        let faces = [(Layer::Strip, distance), (Layer::Slot, -distance)];
        for ((layer, distance), cuts) in faces.into_iter().zip(&self.cuts) {
            biased.layers[layer as usize] =
                bias::applied(self.polygons(layer), distance, cuts, grid)
                    .map_err(|at| bias::too_large(added, at))?;
        }
        Ok(Self { bias, ..biased })
    }

    /// The metal of the ground, in pieces without holes.
    pub fn ground(&self, fab: &Fabrication) -> Vec<Polygon> {
        self.plane(self.polygons(Layer::Slot), fab)
    }

    /// The same for each copper layer under the ground.
    pub fn lower_plane(&self, fab: &Fabrication) -> Vec<Polygon> {
        self.plane(&self.finish.cleared, fab)
    }

    fn plane(&self, openings: &[Polygon], fab: &Fabrication) -> Vec<Polygon> {
        let pieces = pieces::around(openings, &self.sheet, Grid::of(&fab.process));
        pieces::capped(pieces, fab.process.max_vertices())
    }
}
