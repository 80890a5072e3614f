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

/// The real parts for the test cell's four sides, and then the imaginary ones.
pub(super) type Lanes = [f32x4; 2];

/// A cell as its four samples.
#[derive(Clone)]
pub(super) struct Spots {
    pub layer: Layer,
    center: Point,
    radius: f64,
    bare: f32,
    /// From the centre: by axis, and then by sample.
    at: [f32x4; 2],
    charges: [f32; 4],
    /// By sample, by axis, and then by side.
    currents: [[f32x4; 2]; 4],
}

impl Spots {
    pub fn new(cell: &Cell) -> Self {
        let (single, at) = (
            |values: [f64; 4]| values.map(|it| it as f32),
            cell.samples.map(|it| it.at - cell.center),
        );
        Self {
            layer: cell.layer,
            center: cell.center,
            radius: cell.radius,
            bare: cell.bare as f32,
            at: [at.map(|it| it.re), at.map(|it| it.im)].map(|it| f32x4::from_array(single(it))),
            charges: single(cell.samples.map(|it| it.charge)),
            currents: cell
                .samples
                .map(|it| it.current.map(|it| f32x4::from_array(single(it)))),
        }
    }

    /// Whether the two are this many times the sum of their radii apart.
    #[inline(always)]
    pub fn is_beyond(&self, other: &Self, radii: f64) -> bool {
        (self.center - other.center).norm_sqr() > (radii * (self.radius + other.radius)).powi(2)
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
        let table = &field.tables[usize::from(near.is_some())];
        let mut terms = match block {
            Block::Strip => sampled::<{ Block::Strip as usize }>(table, test, source, bare),
            Block::Slot => sampled::<{ Block::Slot as usize }>(table, test, source, bare),
            Block::Coupling => sampled::<{ Block::Coupling as usize }>(table, test, source, bare),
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

/// The sums over both cells' samples. Across the substrate, it is the test cell's field that meets the source.
/// That lies at right angles to its magnetic current.
#[inline(always)]
fn sampled<const BLOCK: usize>(table: &Table, test: &Spots, source: &Spots, bare: f32) -> Terms {
    let (is_across, values) = (BLOCK == Block::Coupling as usize, &table.values[BLOCK][..]);
    let (apart, zero) = (test.center - source.center, [f32x4::ZERO; 2]);
    let (mut vector, mut scalar, mut potential) = ([zero; 4], zero, f32x4::ZERO);
    let (from_x, from_y) = (source.at[0].to_array(), source.at[1].to_array());
    for (from, currents) in source.currents.iter().enumerate() {
        let arms = [
            test.at[0] + (apart.re as f32 - from_x[from]),
            test.at[1] + (apart.im as f32 - from_y[from]),
        ];
        let (nodes, shares) = table.nodes.places(arms[0] * arms[0] + arms[1] * arms[1]);
        let (mut x, mut y, charge) = (zero, zero, source.charges[from]);
        for (to, [along, across]) in test.currents.iter().enumerate() {
            let node = (nodes[to] as usize).min(values.len() - 2);
            let read = |first: usize| {
                let at =
                    |node: usize| f32x4::from_array(from_fn(|lane| values[node][first + lane]));
                at(node) + (at(node + 1) - at(node)) * shares[to]
            };
            let value = match BLOCK == Block::Strip as usize {
                true => read(0) + read(4) * bare,
                false => read(0),
            };
            let [a, b, c, d] = value.to_array();
            add(&mut x, Complex32::new(a, b), *along);
            add(&mut y, Complex32::new(a, b), *across);
            if is_across {
                let tested = *across * arms[0].to_array()[to] - *along * arms[1].to_array()[to];
                add(&mut scalar, Complex32::new(c, d), tested * charge);
            } else {
                potential += value * (test.charges[to] * charge);
            }
        }
        let (along, across) = (currents[0].to_array(), currents[1].to_array());
        for (side, sum) in vector.iter_mut().enumerate() {
            let (of_x, of_y) = match is_across {
                true => (across[side], -along[side]),
                false => (along[side], across[side]),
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
