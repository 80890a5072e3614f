//! One graded rectangular grid for each layer.

use super::edges::widen;
use super::grid::Grid;
use super::joins::Joins;
use super::refinement::gradings;
use crate::base::numerics::grading::Limits;
use crate::base::sorting::Sorting;
use crate::em::fading::{LINE_CELLS, WAVE_CELLS};
use crate::em::indices::Axis::{self, X, Y};
use crate::em::indices::{Layer, PerAxis, PerLayer};
use crate::em::structure::{Feed, Rect, Structure};

/// The choices of a mesh that would jump as the shapes move. A like structure keeps them.
#[derive(Clone, Default)]
pub(super) struct Topology {
    /// The number of cells between each two required lines.
    counts: PerLayer<PerAxis<Vec<usize>>>,
    pub joins: Joins,
    /// Leaves the edges as the cells have them, which shows what their correction is worth.
    pub uncorrected: bool,
}

pub(super) struct Mesh {
    /// The top grid's nodes in y run on along the feeds.
    pub grids: PerLayer<Grid>,
    /// Whether only the positive half of each axis is meshed.
    pub halved: PerAxis<bool>,
    /// The length of the cells far along the feeds.
    pub feed_step: f64,
    /// The part of each feed that those cells cover.
    far_parts: Vec<Rect>,
}

impl Mesh {
    /// `wavelength` is that on the feeds. `None` if an axis needs more than `most_cells`.
    pub fn new(
        structure: &Structure,
        wavelength: f64,
        density: f64,
        topology: &mut Topology,
        most_cells: usize,
    ) -> Option<Self> {
        let halved = Axis::ALL.map(|axis| structure.is_symmetric(axis));
        let feed_step = wavelength / 30.0;
        let feeds: Vec<Rect> = structure
            .feeds
            .iter()
            .map(|feed| near_part(structure, feed, feed_step))
            .collect();
        let steps = (6.0 * density).round().max(2.0) as usize;
        let stairs: Vec<Rect> = structure
            .disks
            .iter()
            .flat_map(|disk| disk.staircase(&structure.openings, steps))
            .collect();
        let gradings = gradings(structure, &feeds, &stairs, density);

        let (largest, growth) = (feed_step / density, 0.9 / density.sqrt());
        let earlier = topology.counts[Layer::Slot].clone();
        let mut nodes = |layer: Layer| {
            let [xs, ys] = Axis::ALL.map(|axis| {
                let limits = Limits {
                    largest,
                    growth,
                    halved: halved[axis],
                    most_cells,
                };
                gradings[layer][axis].nodes(limits, &mut topology.counts[layer][axis])
            });
            Some([xs?, ys?])
        };
        let top = Grid {
            nodes: nodes(Layer::Strip)?,
            joins: Joins::default(),
            rects: [&structure.metal[..], &feeds].concat(),
        };
        let nodes = nodes(Layer::Slot)?;
        if topology.counts[Layer::Slot] != earlier {
            topology.joins = Joins::new(&nodes, &structure.openings, &stairs, growth, largest);
        }
        let ground = Grid {
            nodes,
            joins: topology.joins.clone(),
            rects: [&structure.openings[..], &stairs].concat(),
        };
        let far_parts = structure
            .feeds
            .iter()
            .zip(&feeds)
            .map(|(feed, near)| far_part(feed, near, feed_step));
        let mut mesh = Self {
            grids: [top, ground],
            halved,
            feed_step,
            far_parts: far_parts.collect(),
        };
        if !topology.uncorrected {
            mesh.widen_conductors(structure);
        }
        mesh.extend_feeds(&structure.feeds);
        Some(mesh)
    }

    /// Makes up for what the cells lose at the edges of each strip, slot and feed.
    fn widen_conductors(&mut self, structure: &Structure) {
        for (layer, rects) in [
            (Layer::Strip, &structure.metal),
            (Layer::Slot, &structure.openings),
        ] {
            let across = |rect: &Rect| if rect.size(Y) <= rect.size(X) { Y } else { X };
            let spans = Vec::from_iter(rects.iter().map(|it| (across(it), it.0[across(it)])));
            for (place, &(axis, span)) in spans.iter().enumerate() {
                // Pieces of one line share their span.
                if !spans[..place].contains(&(axis, span)) {
                    widen(&mut self.grids[layer].nodes[axis], span, self.halved[axis]);
                }
            }
        }
        let mut spans: Vec<[f64; 2]> = structure.feeds.iter().map(|feed| feed.x).collect();
        spans.order_by(|it| it[0]);
        spans.dedup();
        for span in spans {
            widen(&mut self.grids[Layer::Strip].nodes[X], span, self.halved[X]);
        }
    }

    /// Adds the equal cells far along the feeds.
    fn extend_feeds(&mut self, feeds: &[Feed]) {
        let ys = &mut self.grids[Layer::Strip].nodes[Y];
        for _ in 0..LINE_CELLS + WAVE_CELLS {
            if feeds.iter().any(|feed| feed.upward) {
                ys.push(ys[ys.len() - 1] + self.feed_step);
            }
            if !self.halved[Y] && feeds.iter().any(|feed| !feed.upward) {
                ys.insert(0, ys[0] - self.feed_step);
            }
        }
    }

    /// The greatest distance between two points of the whole structure, with its feeds as far as they are meshed.
    /// The kernels must hold up to it.
    pub fn extent(&self) -> f64 {
        let vertices = self.vertices();
        let square =
            |a: &PerAxis<f64>, b: &PerAxis<f64>| (a[X] - b[X]).powi(2) + (a[Y] - b[Y]).powi(2);
        let pairs = vertices
            .iter()
            .enumerate()
            .flat_map(|(n, a)| vertices[..n].iter().map(move |b| square(a, b)));
        pairs.fold(0.0, f64::max).sqrt()
    }

    /// The length of the same along x or along y, whichever is greater.
    pub fn longer_side(&self) -> f64 {
        let vertices = self.vertices();
        let [x, y] = Axis::ALL.map(|axis| {
            let places = || vertices.iter().map(|vertex| vertex[axis]);
            places().fold(f64::NEG_INFINITY, f64::max) - places().fold(f64::INFINITY, f64::min)
        });
        x.max(y)
    }

    fn vertices(&self) -> Vec<PerAxis<f64>> {
        let rects = self.grids.iter().flat_map(|grid| &grid.rects);
        let of_rect = |&Rect([xs, ys]): &Rect| xs.into_iter().flat_map(move |x| ys.map(|y| [x, y]));
        rects.chain(&self.far_parts).flat_map(of_rect).collect()
    }

    pub fn smallest_cell(&self) -> f64 {
        let spans = self
            .grids
            .iter()
            .flat_map(|grid| &grid.nodes)
            .flat_map(|nodes| nodes.windows(2));
        spans
            .map(|span| span[1] - span[0])
            .fold(f64::INFINITY, f64::min)
    }
}

/// The part of a feed that is meshed in full: as far as the junction's stray fields reach.
fn near_part(structure: &Structure, feed: &Feed, step: f64) -> Rect {
    let widest = structure.feeds.iter().map(Feed::width).fold(0.0, f64::max);
    let reach = (widest + 2.0 * structure.stack.height)
        .max(step)
        .min(8.0 * step);
    let ys = structure
        .metal
        .iter()
        .flat_map(|rect| rect.0[Y])
        .chain(structure.feeds.iter().map(|feed| feed.y));
    let span = if feed.upward {
        [feed.y, ys.fold(feed.y, f64::max) + reach]
    } else {
        [ys.fold(feed.y, f64::min) - reach, feed.y]
    };
    Rect([feed.x, span])
}

/// The part of a feed beyond its `near` one.
fn far_part(feed: &Feed, near: &Rect, step: f64) -> Rect {
    let ([low, high], length) = (near.0[Y], (LINE_CELLS + WAVE_CELLS) as f64 * step);
    let span = if feed.upward {
        [high, high + length]
    } else {
        [low - length, low]
    };
    Rect([feed.x, span])
}
