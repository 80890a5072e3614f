//! The integrals of the kernels' narrow part between two cells that are near each other.
//!
//! The inner integral runs along the source's rows, on panels that grow away from the point of observation.
//! The outer one has a fixed rule for all the cells that touch. Its errors then cancel in their sum, whose field is
//! smooth. Each of two touching cells takes the outer place in turn, which keeps the matrix symmetric.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};
use rustc_hash::FxHashMap;

use super::cell::{Cell, Kind, Sample};
use super::green::{Green, RANK};
use super::nodes::Nodes;
use crate::base::numerics::quadrature::gauss;
use crate::base::parallel::Pace::Together;
use crate::em::indices::Block;
use crate::em::plane::{Segment, cross, length};

/// Cells are near within this many diameters of the larger one, and touch within this many of its lengths.
/// No regular mesh has these distances, so rounding decides nothing.
const NEAR: f64 = 1.37;
const TOUCHING: f64 = 0.37;
/// How much wider each panel is than the last.
const GROWTH: f64 = 4.0;

/// Two pairs of cells are alike if their corners agree within this many metres. No mask has this grid.
const ALIKE: f64 = 1.0137e-10;

type Sets = [f32; RANK];

/// For each fixed set of the kernels: the integrals with each of the source's sides and then with its charge, by the test cell's side.
#[derive(Clone, Default)]
pub(super) struct Near(pub [[[f32; 4]; 5]; RANK]);

/// The integrals of all pairs. Those that are alike, as along any straight line, share theirs.
#[derive(Default)]
pub(super) struct Neighbours {
    pub all: Vec<Near>,
    /// `None` for cells that prove to be far apart.
    known: FxHashMap<Likeness, Option<usize>>,
}

/// The corners of two cells, as seen from the first, and their kinds.
type Likeness = ([[i64; 2]; 7], [u8; 2]);

fn likeness(test: &Cell, source: &Cell) -> Likeness {
    let [a, b, c, d] = test.corners;
    let turn = Segment(a, b).direction().conj() / ALIKE;
    // The coupling between the layers changes its sign in a mirror.
    let is_mirrored = test.layer == source.layer && cross(b - a, d - a) < 0.0;
    let [e, f, g, h] = source.corners;
    let corners = [b, c, d, e, f, g, h].map(|it| (it - a) * turn);
    let corners = corners.map(|it| {
        [it.re, if is_mirrored { -it.im } else { it.im }]
            .map(|it| (it + 0.5f64.copysign(it)) as i64)
    });
    let kind = |cell: &Cell| match cell.kind {
        Kind::Edge { .. } => 0,
        Kind::Quadrilateral => 2,
        Kind::Triangle => 4,
    } + cell.layer as u8;
    (corners, [test, source].map(kind))
}

impl Neighbours {
    /// For each of the `tests`, those of its `candidates` among the `sources` that are near it, each with its place in [`Self::all`].
    pub fn among<I: Iterator<Item = usize>>(
        &mut self,
        green: &Green,
        tests: &[Cell],
        sources: &[Cell],
        candidates: impl Fn(usize) -> I + Sync,
    ) -> Vec<Vec<(usize, usize)>> {
        let (height, mut found) = (green.height(), Vec::new());
        for first in (0..tests.len()).step_by(256) {
            let close = |own: usize| {
                let test = &tests[own];
                let is_close = |source: &Cell| {
                    length(test.center - source.center)
                        < reach(test, source) + test.radius + source.radius
                };
                let close = candidates(own).filter(|it| is_close(&sources[*it]));
                Vec::from_iter(close.map(|it| (it, likeness(test, &sources[it]))))
            };
            let close = Together.map(first..tests.len().min(first + 256), close);
            let mut new = Vec::new();
            for (test, (source, likeness)) in (first..)
                .zip(&close)
                .flat_map(|(test, all)| all.iter().map(move |it| (test, it)))
            {
                self.known.entry(*likeness).or_insert_with(|| {
                    new.push((&tests[test], &sources[*source], likeness));
                    None
                });
            }
            let integrals = Together.map(&new, |it| Near::between(green, height, it.0, it.1));
            for (near, (.., likeness)) in integrals.into_iter().zip(&new) {
                if let Some(near) = near {
                    self.known.insert(**likeness, Some(self.all.len()));
                    self.all.push(near);
                }
            }
            let near = |close: &Vec<(usize, Likeness)>| {
                close
                    .iter()
                    .filter_map(|it| Some((it.0, self.known[&it.1]?)))
                    .collect()
            };
            found.extend(Together.map(&close, near));
        }
        found
    }
}

fn reach(test: &Cell, source: &Cell) -> f64 {
    NEAR * 2.0 * test.radius.max(source.radius)
}

/// Nodes and weights from 0 to 1.
type Rule = Vec<(f64, f64)>;

/// The order of Gauss's rule for a singularity that is `distance` lengths away.
#[inline(always)]
fn order(distance: f64) -> Option<usize> {
    match distance {
        1.93.. => Some(2),
        0.73.. => Some(3),
        TOUCHING.. => Some(4),
        _ => None,
    }
}

/// Sets `rule` for an integrand that is singular at `distance` from `focus`, or on it, and has no detail finer than
/// `detail` besides. `map` takes the ends of the panels to the variable of integration.
#[inline(always)]
fn graded(rule: &mut Rule, focus: f64, distance: f64, detail: f64, map: impl Fn(f64) -> f64) {
    rule.clear();
    if let Some(order) = order(distance) {
        rule.extend(gauss(order));
        return;
    }
    let is_singular = distance < detail / 24.0;
    for (sense, room) in [(-1.0, focus), (1.0, 1.0 - focus)] {
        let (mut from, mut to) = (0.0, if is_singular { detail } else { 2.0 * distance });
        while from < room {
            let (start, end) = (
                map(focus + sense * from),
                map((focus + sense * to.min(room)).max(0.0)),
            );
            let span = end - start;
            if from == 0.0 && is_singular {
                // A cubic change of variable tames a logarithm.
                rule.extend(
                    gauss(5)
                        .iter()
                        .map(|(t, w)| (start + span * t * t * t, 3.0 * t * t * w * span.abs())),
                );
            } else {
                rule.extend(
                    gauss(4)
                        .iter()
                        .map(|(t, w)| (start + span * t, w * span.abs())),
                );
            }
            (from, to) = (to, GROWTH * to);
        }
    }
}

struct Integral<'a> {
    nodes: Nodes,
    table: &'a [[f32; 2 * RANK]],
    block: Block,
    /// Between the two layers, and the substrate's own.
    lift: f64,
    height: f64,
    samples: &'a [Sample],
    source: &'a Cell,
}

#[inline(always)]
fn add(sum: &mut Sets, factor: f64, values: &[f32]) {
    for lane in 0..RANK {
        sum[lane] += factor as f32 * values[lane];
    }
}

impl WithSimd for Integral<'_> {
    type Output = Near;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Near {
        // By the test cell's side, and then by the source's and for its charge.
        let (source, mut near) = (self.source, [[[0.0; RANK]; 5]; 4]);
        let (mut rows, mut points) = (Rule::new(), Rule::new());
        let (width, lifted) = (source.size[1], |distance: f64| {
            (distance * distance + self.lift * self.lift).sqrt()
        });
        for sample in self.samples {
            // The source's potential, its gradient, and the vector potential of each side.
            let (mut potential, mut gradient, mut vector) =
                ([0.0; RANK], [[0.0; RANK]; 2], [[[0.0; RANK]; 2]; 4]);
            let (focus, distance) = source.nearest(sample.at);
            let detail = source.size[0].min(self.height) / width;
            graded(
                &mut rows,
                focus,
                lifted(distance) / width,
                detail.min(1.0),
                |x| source.parameter(x),
            );
            if source.wall() > 0.0 {
                rows.iter_mut().for_each(|it| it.1 *= 1.0 - source.wall());
                rows.push((0.0, source.wall()));
            }
            for &(v, across) in &rows {
                let row = source.row(v);
                let (focus, distance) =
                    Segment(row.start, row.start + row.along).nearest(sample.at);
                let distance = (lifted(distance) / length(row.along)).max(1e-6);
                graded(&mut points, focus, distance, 0.0, |u| u);
                let (offset, mut sums) = (sample.at - row.start, [[0.0; 2 * RANK]; 2]);
                for &(u, along) in &points {
                    let values = self
                        .nodes
                        .read(self.table, (offset - row.along * u).norm_sqr() as f32);
                    let weights = [along as f32, (along * u) as f32];
                    for (lane, value) in values.iter().enumerate() {
                        sums[0][lane] += weights[0] * value;
                        sums[1][lane] += weights[1] * value;
                    }
                }
                for (moment, sums) in sums.iter().enumerate() {
                    let (vectors, scalars) = sums.split_at(RANK);
                    for (side, current) in row.current.iter().enumerate() {
                        add(&mut vector[side][0], across * current[moment].re, vectors);
                        add(&mut vector[side][1], across * current[moment].im, vectors);
                    }
                    let arm = [offset, -row.along][moment] * (across * row.charge);
                    add(&mut gradient[0], arm.re, scalars);
                    add(&mut gradient[1], arm.im, scalars);
                }
                add(&mut potential, across * row.charge, &sums[0][RANK..]);
            }
            let tested = tested(sample, self.block);
            for (side, [sums @ .., scalar]) in near.iter_mut().enumerate() {
                for axis in 0..2 {
                    for (sum, vector) in sums.iter_mut().zip(&vector) {
                        add(sum, tested[axis][side], &vector[axis]);
                    }
                    if self.block == Block::Coupling {
                        add(scalar, -tested[axis][side], &gradient[axis]);
                    }
                }
                if self.block != Block::Coupling {
                    add(scalar, sample.charge, &potential);
                }
            }
        }
        Near(from_fn(|set| {
            from_fn(|other| from_fn(|side| near[side][other][set]))
        }))
    }
}

/// What meets the source's current: the sample's own, or across the substrate its field, which lies at right angles.
#[inline(always)]
pub(super) fn tested(sample: &Sample, block: Block) -> [[f64; 4]; 2] {
    let [x, y] = sample.current;
    match block {
        Block::Coupling => [[-y[0], -y[1], -y[2], -y[3]], x],
        _ => [x, y],
    }
}

impl Near {
    /// `None` for cells that are far apart. Across the substrate, `test` must be the one in the ground.
    fn between(green: &Green, height: f64, test: &Cell, source: &Cell) -> Option<Self> {
        let block = Block::between(test.layer, source.layer);
        let lift = if block == Block::Coupling {
            height
        } else {
            0.0
        };
        let gap = Some(test.gap(source).hypot(lift)).filter(|it| *it < reach(test, source))?;
        let integral = |outer: &Cell, inner: &Cell| {
            // Across the substrate the field is smooth on the scale of its height, so panels can follow it.
            let panels = outer.size.map(|it| {
                if lift > 0.0 {
                    (0.4 * it / gap).ceil().min(8.0)
                } else {
                    1.0
                }
            });
            let orders = [0, 1]
                .map(|axis| order(gap * panels[axis] / outer.size[axis]).unwrap_or([5, 4][axis]));
            Arch::new().dispatch(Integral {
                nodes: green.narrow_nodes,
                table: &green.narrow[block],
                block,
                lift,
                height,
                samples: &outer.sampled(orders, panels.map(|it| it as usize)),
                source: inner,
            })
        };
        let size = |cell: &Cell| cell.size[0].max(cell.size[1]);
        let (own, other) = (size(test), size(source));
        Some(
            if block != Block::Coupling && gap < TOUCHING * own.max(other) {
                integral(test, source).mean(&integral(source, test).transposed())
            } else if block != Block::Coupling && other < 0.9 * own {
                integral(source, test).transposed()
            } else {
                integral(test, source)
            },
        )
    }

    fn transposed(mut self) -> Self {
        for [vector @ .., _] in &mut self.0 {
            *vector = from_fn(|a| from_fn(|b| vector[b][a]));
        }
        self
    }

    fn mean(mut self, other: &Self) -> Self {
        let own = self.0.as_flattened_mut().as_flattened_mut().iter_mut();
        own.zip(other.0.as_flattened().as_flattened())
            .for_each(|(own, other)| *own = (*own + other) / 2.0);
        self
    }
}
