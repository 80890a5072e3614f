//! The Galerkin terms between two cells.
//!
//! They are found in single precision. A loop of current still has no charge, since each pair of cells has one
//! scalar term for all its sides, and the sums are in double precision.
//!
//! The inner loops spell their arrays out, since `map` and `from_fn` are not always inlined, and then use no vector instructions.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use wide::f32x4;

use super::cell::Cell;
use super::green::{Field, LIFT, Table};
use super::near::Near;
use crate::em::indices::{Block, Layer};
use crate::em::plane::Point;

/// The real parts for the test cell's four sides, and then the imaginary ones.
pub(super) type Lanes = [f32; 8];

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
    /// By sample, by axis, and then by side, twice over.
    currents: [[Lanes; 2]; 4],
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
                .map(|it| it.current.map(|it| twice(single(it)))),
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
fn twice([a, b, c, d]: [f32; 4]) -> Lanes {
    [a, b, c, d, a, b, c, d]
}

#[inline(always)]
pub(super) fn halves([a, b, c, d, e, f, g, h]: Lanes) -> [f32x4; 2] {
    [
        f32x4::from_array([a, b, c, d]),
        f32x4::from_array([e, f, g, h]),
    ]
}

#[inline(always)]
fn spread(re: f32, im: f32) -> Lanes {
    [re, re, re, re, im, im, im, im]
}

/// `sum += a b`, on vectors of at most eight lanes.
#[inline(always)]
fn add<S: Simd>(simd: S, sum: &mut Lanes, a: Lanes, b: Lanes) {
    let (a, b) = (S::as_simd_f32s(&a).0, S::as_simd_f32s(&b).0);
    for (place, sum) in S::as_mut_simd_f32s(sum).0.iter_mut().enumerate() {
        *sum = simd.mul_add_e_f32s(a[place], b[place], *sum);
    }
}

/// Runs `work` with the widest vectors that [`Lanes`] fill.
pub(super) fn dispatch<Work: WithSimd>(work: Work) -> Work::Output {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return Simd::vectorize(avx2, work);
    }
    Arch::new().dispatch(work)
}

impl Terms {
    /// Across the substrate, `test` must be the one in the ground.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        field: &Field,
        test: &Spots,
        source: &Spots,
        near: Option<&Near>,
    ) -> Self {
        let (block, bare) = (
            Block::between(test.layer, source.layer),
            (test.bare + source.bare) / 2.0,
        );
        let table = &field.tables[usize::from(near.is_some())];
        let mut terms = match block {
            Block::Strip => {
                sampled::<{ Block::Strip as usize }, S>(simd, table, test, source, bare)
            }
            Block::Slot => sampled::<{ Block::Slot as usize }, S>(simd, table, test, source, bare),
            Block::Coupling => {
                sampled::<{ Block::Coupling as usize }, S>(simd, table, test, source, bare)
            }
        };
        let Some(near) = near else {
            return terms;
        };
        for (set, integrals) in near.0.iter().enumerate() {
            let weight = |part: usize| {
                let (weights, gain) = &field.narrow[2 * block as usize + part];
                weights[set] + gain * if set == LIFT { bare } else { 0.0 }
            };
            let (vector, scalar) = (weight(0), weight(1));
            for (sum, integrals) in terms.vector.iter_mut().zip(integrals) {
                add(simd, sum, spread(vector.re, vector.im), twice(*integrals));
            }
            add(
                simd,
                &mut terms.scalar,
                spread(scalar.re, scalar.im),
                twice(integrals[4]),
            );
        }
        terms
    }

    /// The term between a side of the test cell and one of the source.
    pub fn between(&self, own: usize, other: usize) -> Complex64 {
        let [vector, scalar] =
            [self.vector[other], self.scalar].map(|it| [it[own], it[4 + own]].map(f64::from));
        Complex64::new(vector[0] + scalar[0], vector[1] + scalar[1])
    }
}

/// The sums over both cells' samples. Across the substrate, it is the test cell's field that meets the source.
/// That lies at right angles to its magnetic current.
#[inline(always)]
fn sampled<const BLOCK: usize, S: Simd>(
    simd: S,
    table: &Table,
    test: &Spots,
    source: &Spots,
    bare: f32,
) -> Terms {
    let (is_across, values) = (BLOCK == Block::Coupling as usize, &table.values[BLOCK][..]);
    let (apart, zero) = (test.center - source.center, [0.0; 8]);
    let (mut vector, mut scalar, mut potential) = ([zero; 4], zero, f32x4::ZERO);
    let (from_x, from_y) = (source.at[0].to_array(), source.at[1].to_array());
    for (from, [along, across]) in source.currents.iter().enumerate() {
        let arms = [
            test.at[0] + (apart.re as f32 - from_x[from]),
            test.at[1] + (apart.im as f32 - from_y[from]),
        ];
        let (nodes, shares) = table.nodes.places(arms[0] * arms[0] + arms[1] * arms[1]);
        let (mut x, mut y, mut own, mut curl) = (zero, zero, f32x4::ZERO, zero);
        for (to, currents) in test.currents.iter().enumerate() {
            let node = (nodes[to] as usize).min(values.len() - 2);
            let mut both = values[node];
            add(simd, &mut both, values[node + 1], [shares[to]; 8]);
            add(simd, &mut both, values[node], [-shares[to]; 8]);
            let [first, second] = halves(both);
            let whole = if BLOCK == Block::Strip as usize {
                first + second * bare
            } else {
                first
            };
            let value = whole.to_array();
            add(simd, &mut x, spread(value[0], value[1]), currents[0]);
            add(simd, &mut y, spread(value[0], value[1]), currents[1]);
            if is_across {
                let (right, up) = (arms[0].to_array()[to], arms[1].to_array()[to]);
                let mut tested = zero;
                add(simd, &mut tested, currents[1], [right; 8]);
                add(simd, &mut tested, currents[0], [-up; 8]);
                add(simd, &mut curl, spread(value[2], value[3]), tested);
            } else {
                own += whole * test.charges[to];
            }
        }
        match is_across {
            true => add(simd, &mut scalar, curl, [source.charges[from]; 8]),
            false => potential += own * source.charges[from],
        }
        for (side, sum) in vector.iter_mut().enumerate() {
            let (of_x, of_y) = match is_across {
                true => (across[side], -along[side]),
                false => (along[side], across[side]),
            };
            add(simd, sum, x, [of_x; 8]);
            add(simd, sum, y, [of_y; 8]);
        }
    }
    if !is_across {
        let [_, _, re, im] = potential.to_array();
        scalar = spread(re, im);
    }
    Terms { vector, scalar }
}
