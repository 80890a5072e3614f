//! The Galerkin terms between two cells.
//!
//! They are found in single precision. A loop of current still has no charge, since each pair of cells has one
//! scalar term for all its sides, and the sums are in double precision.

use std::array::from_fn;

use num_complex::{Complex32, Complex64};
use wide::f32x4;

use super::cell::Cell;
use super::green::{Field, LIFT, Table};
use super::near::Near;
use crate::em::indices::{Block, Layer};
use crate::em::plane::Point;

/// One point serves across a cell from this many times that size away. No regular mesh has this distance.
const FAR: f64 = 6.1;
/// And only if the cell is under this many radians in the substrate.
const SMALL: f64 = 0.25;

/// The real parts for the test cell's four sides, and then the imaginary ones.
pub(super) type Lanes = [f32x4; 2];

#[derive(Clone, Copy, Default)]
struct Spot {
    /// From the cell's centre.
    at: [f32; 2],
    charge: f32,
    /// By axis, and then by side.
    current: [f32x4; 2],
}

/// A cell as points: four, and from further away two or one.
#[derive(Clone)]
pub(super) struct Spots {
    pub layer: Layer,
    center: Point,
    radius: f64,
    bare: f32,
    /// The squares of the distances from which two and one serve.
    from: [f32; 2],
    spots: [Spot; 7],
}

impl Spots {
    /// For wavenumbers up to `k1`.
    pub fn new(cell: &Cell, k1: f64) -> Self {
        let merged = |places: &[usize]| {
            let samples = || places.iter().map(|it| &cell.samples[*it]);
            let charge = samples().map(|it| it.charge).sum::<f64>();
            let at = samples().map(|it| it.at * it.charge).sum::<Point>() / charge - cell.center;
            let sum =
                |axis: usize, side: usize| samples().map(|it| it.current[axis][side]).sum::<f64>();
            Spot {
                at: [at.re as f32, at.im as f32],
                charge: charge as f32,
                current: from_fn(|axis| f32x4::from_array(from_fn(|side| sum(axis, side) as f32))),
            }
        };
        let [along, across] = cell.size;
        let halves: [&[usize]; 2] = match along > across {
            true => [&[0, 2], &[1, 3]],
            false => [&[0, 1], &[2, 3]],
        };
        let from = |size: f64| match size * k1 < SMALL {
            true => (FAR * size + cell.radius).powi(2) as f32,
            false => f32::INFINITY,
        };
        Self {
            layer: cell.layer,
            center: cell.center,
            radius: cell.radius,
            bare: cell.bare as f32,
            from: [along.min(across), along.max(across)].map(from),
            spots: [&[0], &[1], &[2], &[3], halves[0], halves[1], &[0, 1, 2, 3]].map(merged),
        }
    }

    /// Whether the two are this many times the sum of their radii apart.
    #[inline(always)]
    pub fn is_beyond(&self, other: &Self, radii: f64) -> bool {
        (self.center - other.center).norm_sqr() > (radii * (self.radius + other.radius)).powi(2)
    }

    #[inline(always)]
    fn seen_from(&self, square: f32) -> &[Spot] {
        let count = 4 >> (u8::from(square > self.from[0]) + u8::from(square > self.from[1]));
        &self.spots[8 - 2 * count..][..count]
    }
}

pub(super) struct Terms {
    /// Of the currents, by the source's side.
    pub vector: [Lanes; 4],
    /// Of the source's charge, which each of its sides has.
    pub scalar: Lanes,
}

#[inline(always)]
fn add(sum: &mut Lanes, factor: Complex32, values: f32x4) {
    sum[0] += values * factor.re;
    sum[1] += values * factor.im;
}

impl Terms {
    /// Across the substrate, `test` must be the one in the ground.
    #[inline(always)]
    pub fn new(field: &Field, test: &Spots, source: &Spots, near: Option<&Near>) -> Self {
        let (block, bare) = (
            Block::between(test.layer, source.layer),
            (test.bare + source.bare) / 2.0,
        );
        let apart = test.center - source.center;
        let square = near.map_or(apart.norm_sqr() as f32, |_| field.smooth);
        let pair = Pair {
            table: &field.tables[usize::from(near.is_some())],
            tests: test.seen_from(square),
            sources: source.seen_from(square),
            apart: [apart.re as f32, apart.im as f32],
            bare,
        };
        let mut terms = match block {
            Block::Strip => pair.in_block::<{ Block::Strip as usize }>(),
            Block::Slot => pair.in_block::<{ Block::Slot as usize }>(),
            Block::Coupling => pair.in_block::<{ Block::Coupling as usize }>(),
        };
        let Some(near) = near else {
            return terms;
        };
        for (set, integrals) in near.0.iter().enumerate() {
            let [vector, scalar] = [0, 1].map(|part| {
                let (weights, gain) = &field.narrow[2 * block as usize + part];
                weights[set] + gain * if set == LIFT { bare } else { 0.0 }
            });
            for (sum, integrals) in terms.vector.iter_mut().zip(integrals) {
                add(sum, vector, f32x4::from_array(*integrals));
            }
            add(&mut terms.scalar, scalar, f32x4::from_array(integrals[4]));
        }
        terms
    }

    /// The term between a side of the test cell and one of the source.
    pub fn between(&self, own: usize, other: usize) -> Complex64 {
        let [vector, scalar] = [self.vector[other], self.scalar]
            .map(|it| it.map(|part| f64::from(part.to_array()[own])));
        Complex64::new(vector[0] + scalar[0], vector[1] + scalar[1])
    }
}

/// Two cells as points.
#[derive(Clone, Copy)]
struct Pair<'a> {
    table: &'a Table,
    tests: &'a [Spot],
    sources: &'a [Spot],
    /// From the source's centre to the test cell's.
    apart: [f32; 2],
    bare: f32,
}

impl Pair<'_> {
    /// Each count of points gets a loop of its own, whose reads of the table then overlap.
    #[inline(always)]
    fn in_block<const BLOCK: usize>(self) -> Terms {
        match self.tests.len() {
            4 => self.sum::<BLOCK, 4>(),
            2 => self.sum::<BLOCK, 2>(),
            _ => self.sum::<BLOCK, 1>(),
        }
    }

    /// Across the substrate, it is the test cell's field that meets the source. That lies at right angles to its magnetic current.
    #[inline(always)]
    fn sum<const BLOCK: usize, const TESTS: usize>(self) -> Terms {
        let (is_across, values, tests) = (
            BLOCK == Block::Coupling as usize,
            &self.table.values[BLOCK][..],
            &self.tests[..TESTS],
        );
        let places = |axis: usize| {
            f32x4::from_array(from_fn(|lane| tests[lane % TESTS].at[axis])) + self.apart[axis]
        };
        let (places, zero) = ([places(0), places(1)], [f32x4::ZERO; 2]);
        let (mut vector, mut scalar, mut potential) = ([zero; 4], zero, f32x4::ZERO);
        for from in self.sources {
            let arms = [places[0] - from.at[0], places[1] - from.at[1]];
            let (nodes, shares) = self
                .table
                .nodes
                .places(arms[0] * arms[0] + arms[1] * arms[1]);
            let (mut x, mut y) = (zero, zero);
            for (lane, to) in tests.iter().enumerate() {
                let node = (nodes[lane] as usize).min(values.len() - 2);
                let read = |first: usize| {
                    let at =
                        |node: usize| f32x4::from_array(from_fn(|lane| values[node][first + lane]));
                    at(node) + (at(node + 1) - at(node)) * shares[lane]
                };
                let value = if BLOCK == Block::Strip as usize {
                    read(0) + read(4) * self.bare
                } else {
                    read(0)
                };
                let [a, b, c, d] = value.to_array();
                add(&mut x, Complex32::new(a, b), to.current[0]);
                add(&mut y, Complex32::new(a, b), to.current[1]);
                if is_across {
                    let tested = to.current[1] * arms[0].to_array()[lane]
                        - to.current[0] * arms[1].to_array()[lane];
                    add(&mut scalar, Complex32::new(c, d), tested * from.charge);
                } else {
                    potential += value * (to.charge * from.charge);
                }
            }
            let (along, across) = (from.current[0].to_array(), from.current[1].to_array());
            for (side, sum) in vector.iter_mut().enumerate() {
                let (of_x, of_y) = if is_across {
                    (across[side], -along[side])
                } else {
                    (along[side], across[side])
                };
                sum[0] += x[0] * of_x + y[0] * of_y;
                sum[1] += x[1] * of_x + y[1] * of_y;
            }
        }
        if !is_across {
            let [_, _, re, im] = potential.to_array();
            scalar = [f32x4::splat(re), f32x4::splat(im)];
        }
        Terms { vector, scalar }
    }
}
