//! The Galerkin terms between the meshed part and each of its mirror images.

use faer::Mat;
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::basis::Basis;
use super::cell::Cell;
use super::green::{Green, Kernels, LIFT, RANK};
use super::near::{Near, tested};
use crate::em::indices::Block;
use crate::em::plane::Image;

/// The test cells whose terms wait in memory together.
const BATCH: usize = 64;

/// The terms between two cells: by the test cell's side, as real and imaginary parts, and by the source's side.
pub(super) type Terms = [[[f64; 4]; 2]; 4];

#[inline(always)]
fn add(sum: &mut [f64; 4], factor: f64, values: &[f64; 4]) {
    for lane in 0..4 {
        sum[lane] += factor * values[lane];
    }
}

#[inline(always)]
pub(super) fn terms(
    kernels: &Kernels<'_>,
    test: &Cell,
    source: &Cell,
    near: Option<&Near>,
) -> Terms {
    let block = Block::between(test.layer, source.layer);
    let part = usize::from(near.is_some());
    let table = &kernels.tables[part];
    let lift = kernels
        .lift
        .filter(|_| block == Block::Strip)
        .map(|it| &it[part].values[block]);
    let bare = (test.bare + source.bare) / 2.0;
    let lifted = kernels.lifted[0] * (1.0 - bare) + kernels.lifted[1] * bare;
    let (mut terms, mut scalar) = ([[[0.0; 4]; 2]; 4], [[0.0; 4]; 2]);
    for sample in &test.samples {
        // By axis and part, the vector potential of each side. By part, the potential and its gradient.
        let (mut vector, mut potential) = ([[[0.0; 4]; 2]; 2], [[0.0; 4]; 2]);
        for from in &source.samples {
            let arm = sample.at - from.at;
            let mut values = table.nodes.read(&table.values[block], arm.norm_sqr());
            if let Some(lift) = lift {
                let [vector, _, scalar, _] = table.nodes.read(lift, arm.norm_sqr());
                let added = [vector * lifted.re, vector * lifted.im, scalar * bare, 0.0];
                add(&mut values, 1.0, &added);
            }
            for part in 0..2 {
                add(&mut vector[0][part], values[part], &from.current[0]);
                add(&mut vector[1][part], values[part], &from.current[1]);
                add(
                    &mut potential[part],
                    values[2 + part] * from.charge,
                    &[1.0, arm.re, arm.im, 0.0],
                );
            }
        }
        let tested = tested(sample, block);
        for part in 0..2 {
            for (side, terms) in terms.iter_mut().enumerate() {
                add(&mut terms[part], tested[0][side], &vector[0][part]);
                add(&mut terms[part], tested[1][side], &vector[1][part]);
            }
            if block == Block::Coupling {
                add(&mut scalar[part], -potential[part][1], &tested[0]);
                add(&mut scalar[part], -potential[part][2], &tested[1]);
            } else {
                add(&mut scalar[part], potential[part][0], &[sample.charge; 4]);
            }
        }
    }
    for (side, terms) in terms.iter_mut().enumerate() {
        let mut shared = Complex64::new(scalar[0][side], scalar[1][side]);
        if let Some(near) = near {
            let sum = |part: usize, sets: &[f64; RANK]| {
                let weights = &kernels.narrow[2 * block as usize + part];
                (0..LIFT).map(|n| weights[n] * sets[n]).sum::<Complex64>()
                    + [lifted, bare.into()][part] * sets[LIFT]
            };
            shared += sum(1, &near.scalar[side]);
            for (other, sets) in near.vector[side].iter().enumerate() {
                let term = sum(0, sets);
                terms[0][other] += term.re;
                terms[1][other] += term.im;
            }
        }
        add(&mut terms[0], shared.re, &[1.0; 4]);
        add(&mut terms[1], shared.im, &[1.0; 4]);
    }
    terms
}

/// The meshed cells and one image of them.
pub(super) struct Pairs {
    image: Image,
    sources: Vec<Cell>,
    /// For each test cell, the sources up to it that are near it.
    near: Vec<Vec<(usize, Near)>>,
}

/// One test cell against the sources up to it. It is compiled for each instruction set, and one is chosen at run time.
struct Column<'a> {
    pairs: &'a Pairs,
    kernels: &'a Kernels<'a>,
    basis: &'a Basis,
    test: &'a Cell,
    place: usize,
}

impl WithSimd for Column<'_> {
    /// For each side of the test cell, its term with each unknown.
    type Output = [Vec<Complex64>; 4];

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let mut sums = [(); 4].map(|()| vec![Complex64::ZERO; self.basis.unknowns.len()]);
        let mut near = self.pairs.near[self.place].iter().peekable();
        for (place, source) in self.pairs.sources[..=self.place].iter().enumerate() {
            let near = near.next_if(|it| it.0 == place).map(|it| &it.1);
            let terms = terms(self.kernels, self.test, source, near);
            let hand = [1.0, self.pairs.image.handedness()][source.layer];
            // The transpose holds the other half of a cell's own terms.
            let factor = if place == self.place {
                hand / 2.0
            } else {
                hand
            };
            for (other, share) in self.basis.shares[place].iter().enumerate() {
                let Some((unknown, flux)) = *share else {
                    continue;
                };
                for (sums, terms) in sums.iter_mut().zip(&terms) {
                    sums[unknown] +=
                        Complex64::new(terms[0][other], terms[1][other]) * (factor * flux);
                }
            }
        }
        sums
    }
}

impl Pairs {
    pub fn new(cells: &[Cell], image: Image, green: &Green) -> Self {
        let (sources, height) = (
            Vec::from_iter(cells.iter().map(|it| it.image(image))),
            green.height(),
        );
        let near =
            |(place, test): (usize, &Cell)| {
                let sources = sources[..=place].iter().enumerate();
                Vec::from_iter(sources.filter_map(|(it, source)| {
                    Some((it, Near::between(green, height, test, source)?))
                }))
            };
        Self {
            image,
            near: cells
                .par_iter()
                .with_max_len(8)
                .enumerate()
                .map(near)
                .collect(),
            sources,
        }
    }

    /// A matrix whose sum with its transpose holds the terms between the unknowns and their images.
    pub fn half(&self, cells: &[Cell], basis: &Basis, kernels: &Kernels<'_>) -> Mat<Complex64> {
        let mut half = Mat::<Complex64>::zeros(basis.unknowns.len(), basis.unknowns.len());
        for first in (0..cells.len()).step_by(BATCH) {
            let column = |place: usize| {
                Arch::new().dispatch(Column {
                    pairs: self,
                    kernels,
                    basis,
                    test: &cells[place],
                    place,
                })
            };
            let columns: Vec<_> = (first..cells.len().min(first + BATCH))
                .into_par_iter()
                .map(column)
                .collect();
            for (sums, share) in columns
                .iter()
                .flatten()
                .zip(basis.shares[first..].iter().flatten())
            {
                if let Some((unknown, flux)) = *share {
                    let column = half.col_as_slice_mut(unknown).iter_mut();
                    column
                        .zip(sums)
                        .for_each(|(entry, sum)| *entry += sum * flux);
                }
            }
        }
        half
    }
}
