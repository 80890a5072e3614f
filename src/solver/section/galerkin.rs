//! The Galerkin matrix of a cross-section, as a function of the phase constant.
//!
//! Across a conductor of half-width `a`, the component that is singular at the edges (the strip's
//! current along the line, the slot's field across it) is expanded in `T_n(x/a)/sqrt(1-(x/a)²)`, and
//! the other in `U_(n-1)(x/a) sqrt(1-(x/a)²)`. Their transforms are `J_n(αa)` and `J_n(αa)/(αa)`.

use std::f64::consts::{LN_2, PI};

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::lines::Widths;
use crate::solver::bessel::orders;
use crate::solver::quadrature::graded;
use crate::solver::spectral::{COUPLING, Medium, SLOT, STRIP};

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// One basis function.
pub(super) struct Term {
    /// [`STRIP`] or [`SLOT`].
    pub conductor: usize,
    pub order: i32,
    pub singular: bool,
    half_width: f64,
    /// `J_n(αa)` at each node.
    bessel: Vec<f64>,
}

pub(super) struct Galerkin {
    /// The first term alone carries the mode's total current or voltage.
    pub terms: Vec<Term>,
    rule: Vec<(f64, f64)>,
    /// The integral of `J_m J_n / α` beyond the rule's end, for two terms on one conductor.
    tails: Mat<f64>,
}

impl Galerkin {
    /// The basis of the mode that belongs to the conductor `main`.
    pub fn new(medium: &Medium, widths: Widths, main: usize) -> Self {
        let (h, widest) = (medium.height, widths.strip.max(widths.slot));
        let end = (10.0 / h).max(30.0 * medium.k1());
        let rule = graded(
            2e-4 * medium.k0,
            (2.0 * PI / widest).min(2.5 / h + end / 20.0),
            end,
        );
        let mut terms = Vec::new();
        for conductor in [main, STRIP + SLOT - main] {
            let width = if conductor == STRIP {
                widths.strip
            } else {
                widths.slot
            };
            // Under a wide conductor, the other one leaves a mark about a height wide.
            let count = if width == 0.0 {
                0
            } else {
                (3.0 + (0.6 * width / h).floor()).min(16.0) as i32
            };
            let table: Vec<Vec<f64>> = rule
                .iter()
                .map(|(alpha, _)| orders(2 * count, alpha * width / 2.0))
                .collect();
            for order in (0..count).map(|n| 2 * n + i32::from(conductor != main)) {
                let bessel: Vec<f64> = table.iter().map(|row| row[order as usize]).collect();
                for singular in [true, false]
                    .into_iter()
                    .filter(|singular| *singular || order > 0)
                {
                    terms.push(Term {
                        conductor,
                        order,
                        singular,
                        half_width: width / 2.0,
                        bessel: bessel.clone(),
                    });
                }
            }
        }
        let tails = Mat::from_fn(terms.len(), terms.len(), |i, j| {
            tail(&terms[i], &terms[j], &rule, end)
        });
        Self { terms, rule, tails }
    }

    /// The matrix at the phase constant `beta`, which must exceed the surface wave's.
    pub fn matrix(&self, medium: &Medium, beta: f64) -> Mat<f64> {
        let (size, k1) = (self.terms.len(), medium.k1());
        // By node: the parts of each term along and across the wavevector, and what each block does to those.
        let nodes = self.rule.len();
        let mut gains = [(); 3].map(|()| vec![0.0; 2 * nodes]);
        // For the singular terms and then the regular ones: those factors, but for the Bessel function.
        let mut factors = [(); 2].map(|()| [(); 2].map(|()| vec![0.0; nodes]));
        for (node, &(alpha, weight)) in self.rule.iter().enumerate() {
            let square = alpha * alpha + beta * beta;
            let kernels = medium
                .real_kernels(square)
                .map(|[vector, scalar]| [vector, vector + scalar * square]);
            for (block, gains) in gains.iter_mut().enumerate() {
                let along = usize::from(block != SLOT);
                (gains[node], gains[nodes + node]) =
                    (kernels[block][along], kernels[block][1 - along]);
            }
            let scale = (weight / (PI * square)).sqrt();
            // The regular terms are scaled to hold as much charge as the singular ones.
            for ([by_beta, by_alpha], scale) in factors.iter_mut().zip([scale, scale * k1 / alpha])
            {
                (by_beta[node], by_alpha[node]) = (scale * beta, scale * alpha);
            }
        }
        let mut parts = Mat::zeros(2 * nodes, size);
        for (column, term) in self.terms.iter().enumerate() {
            let [by_beta, by_alpha] = &factors[usize::from(!term.singular)];
            let lengthwise = term.singular == (term.conductor == STRIP);
            let halves = if lengthwise {
                [(1.0, by_beta), (1.0, by_alpha)]
            } else {
                [(1.0, by_alpha), (-1.0, by_beta)]
            };
            for (half, (sign, factors)) in
                parts.col_as_slice_mut(column).chunks_mut(nodes).zip(halves)
            {
                for ((part, factor), bessel) in half.iter_mut().zip(factors).zip(&term.bessel) {
                    *part = sign * factor * bessel;
                }
            }
        }
        let (mut lower, mut end) = (Mat::zeros(size, size), 0);
        for run in self.terms.chunk_by(|a, b| a.conductor == b.conductor) {
            let (start, own) = (end, run[0].conductor);
            end += run.len();
            let mut gained = parts.get(.., ..end).to_owned();
            for column in 0..end {
                let block = if column < start { COUPLING } else { own };
                gained
                    .col_as_slice_mut(column)
                    .iter_mut()
                    .zip(&gains[block])
                    .for_each(|(part, gain)| *part *= gain);
            }
            let rows = parts.get(.., start..end).transpose();
            matmul(
                lower.get_mut(start..end, ..end),
                Accum::Replace,
                rows,
                gained,
                1.0,
                Par::Seq,
            );
        }
        let asymptotes = medium.asymptotes();
        Mat::from_fn(size, size, |i, j| {
            let (a, b) = (&self.terms[i], &self.terms[j]);
            let [vector, scalar] = asymptotes[a.conductor];
            let charge = |term: &Term| match (term.singular, term.conductor) {
                (true, _) => beta,
                (false, STRIP) => k1,
                (false, _) => -k1,
            };
            let far = scalar * charge(a) * charge(b)
                + if a.singular && b.singular {
                    vector
                } else {
                    0.0
                };
            lower[(i.max(j), i.min(j))] + far * self.tails[(i, j)] / PI
        })
    }
}

/// The whole integral of `J_m J_n / α` is `δ_mn / 2n`; for `m = n = 0` its divergence at zero is known.
fn tail(a: &Term, b: &Term, rule: &[(f64, f64)], end: f64) -> f64 {
    if a.conductor != b.conductor {
        return 0.0;
    }
    let (whole, at_zero) = match (a.order, b.order) {
        (0, 0) => (LN_2 - EULER_GAMMA - (end * a.half_width).ln(), 1.0),
        (m, n) if m == n => (0.5 / f64::from(n), 0.0),
        _ => (0.0, 0.0),
    };
    let products = a.bessel.iter().zip(&b.bessel).zip(rule);
    whole
        - products
            .map(|((a, b), (alpha, weight))| (a * b - at_zero) * weight / alpha)
            .sum::<f64>()
}
