//! Rational interpolation of a square matrix, with matrices as its barycentric weights.
//!
//! ```text
//! S(x) = (Σ S_j W_j / (x - x_j)) (Σ W_j / (x - x_j))⁻¹
//! ```
//!
//! Each sample then gives as many poles as half the matrix has rows, where scalar weights give under one.
//! See I. V. Gosea and S. Güttel, "Algorithms for the rational approximation of matrix-valued functions", SIAM J. Sci. Comput. 43 (2021).

use faer::linalg::solvers::Solve;
use faer::{Mat, Scale};
use num_complex::Complex64;

use super::interpolation::{Rational, Sample};

/// What is under this share of the data is noise, and is not fitted.
const NOISE: f64 = 1e-7;

pub(crate) struct Blocks {
    samples: Vec<Sample>,
    /// For every other sample: its place, `S W` and `W`.
    terms: Vec<(f64, [Mat<Complex64>; 2])>,
}

/// The entries of `matrix`, column by column.
pub(crate) fn flat(matrix: &Mat<Complex64>) -> Vec<Complex64> {
    matrix
        .col_iter()
        .flat_map(|it| it.iter().copied())
        .collect()
}

/// The matrix of such `entries`.
pub(crate) fn square(entries: &[Complex64]) -> Mat<Complex64> {
    let size = entries.len().isqrt();
    Mat::from_fn(size, size, |i, j| entries[j * size + i])
}

impl Rational for Blocks {
    const FIRST: usize = 9;
    const ENDS_EARLY: bool = true;

    /// Of all the weights that fit the other samples too, it takes those nearest to a polynomial's. So it has no pole that the data do not ask for.
    fn fit(samples: &[Sample], variant: usize) -> Self {
        let (size, last) = (samples[0].1.len().isqrt(), samples.len() - 1);
        let (spare, support): (Vec<usize>, Vec<usize>) =
            (0..=last).partition(|it| it % 2 == variant % 2 && (1..last).contains(it));
        let apart =
            |a: usize, b: usize| (samples[a].0 - samples[b].0) / (samples[last].0 - samples[0].0);
        let loewner = Mat::from_fn(spare.len() * size, support.len() * size, |row, column| {
            let (a, b, entry) = (
                spare[row / size],
                support[column / size],
                column % size * size + row % size,
            );
            (samples[a].1[entry] - samples[b].1[entry]) / apart(a, b)
        });
        let mut weights = Mat::from_fn(support.len() * size, size, |row, column| {
            let own = support[row / size];
            let others = support.iter().filter(|it| **it != own);
            Complex64::from(
                f64::from(row % size == column) / others.map(|it| apart(own, *it)).product::<f64>(),
            )
        });
        if let Some(Ok(svd)) = (!spare.is_empty()).then(|| loewner.thin_svd()) {
            let (values, mut parts) = (svd.S().column_vector(), svd.V().adjoint() * &weights);
            for (mut part, value) in parts.row_iter_mut().zip(values.iter()) {
                part *= value.norm_sqr()
                    / (value.norm_sqr() + NOISE * NOISE * values[0].norm_sqr())
                        .max(f64::MIN_POSITIVE);
            }
            weights -= svd.V() * parts;
        }
        let term = |(place, sample): (usize, &usize)| {
            let (weight, (x, entries)) = (
                weights.subrows(place * size, size).to_owned(),
                &samples[*sample],
            );
            (*x, [square(entries) * &weight, weight])
        };
        Self {
            terms: support.iter().enumerate().map(term).collect(),
            samples: samples.to_vec(),
        }
    }

    fn at(&self, x: f64) -> Vec<Complex64> {
        if let Some((_, entries)) = self.samples.iter().find(|it| (x - it.0).abs() <= 1e-12 * x) {
            return entries.clone();
        }
        let [above, below] = [0, 1].map(|part| {
            let terms = self
                .terms
                .iter()
                .map(|(node, term)| &term[part] * Scale(Complex64::from(x / (x - node))));
            terms.reduce(|a, b| a + b).expect("there is a sample")
        });
        flat(&below.partial_piv_lu().rsolve(above))
    }
}

#[test]
fn it_holds_between_few_samples_of_lines_resonators_and_constants() {
    let lines = |x: f64| {
        Mat::from_fn(4, 4, |i, j| {
            Complex64::cis(-x * (2.0 + 0.7 * (i + j) as f64)) * if i == j { 0.1 } else { 0.5 }
        })
    };
    let resonator = |x: f64| {
        Mat::from_fn(2, 2, |i, j| {
            Complex64::new(1.0, (x - 1.43) / 0.002).inv() - f64::from(i == j)
        })
    };
    let constant = |_: f64| Mat::identity(3, 3);
    let all: [&dyn Fn(f64) -> Mat<Complex64>; 3] = [&lines, &resonator, &constant];
    for exact in all {
        let samples = Vec::from_iter(
            (0..9)
                .map(|it| 1.5 - (f64::from(it) * std::f64::consts::PI / 8.0).cos() / 2.0)
                .map(|x| (x, flat(&exact(x)))),
        );
        let model = Blocks::fit(&samples, 1);
        for x in (100..200).map(|it| f64::from(it) / 100.0) {
            assert!((square(&model.at(x)) - exact(x)).norm_max() < 1e-4, "{x}");
        }
    }
}
