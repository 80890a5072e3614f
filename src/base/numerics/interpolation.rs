//! Frequency sweeps from a few solves, by rational interpolation.

use faer::Mat;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::parallel::Pace;
use crate::base::sorting::Sorting;

const MOST_SAMPLES: usize = 80;
/// The last sample may move a model by this many times what it may miss that sample by.
const MOST_MOVED: f64 = 10.0;

pub(crate) type Sample = (f64, Vec<Complex64>);

/// A rational model of several functions.
pub(crate) trait Rational {
    /// The samples that a sweep begins with.
    const FIRST: usize;
    /// Whether one check may end that sweep, if its sample hardly moves the model.
    const ENDS_EARLY: bool;

    /// Of `samples`, which are in order. A `variant` of 1 is the best, and one of 2 another that is as likely.
    fn fit(samples: &[Sample], variant: usize) -> Self;

    fn at(&self, x: f64) -> Vec<Complex64>;
}

/// Functions with one denominator, in barycentric form.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Interpolant {
    /// Samples that it passes through.
    support: Vec<Sample>,
    /// Samples that it is fitted to.
    spare: Vec<Sample>,
    weights: Vec<Complex64>,
}

impl Interpolant {
    /// The same through one more sample.
    pub fn with(&self, sample: Sample) -> Self {
        let mut samples = [&self.support[..], &self.spare, &[sample]].concat();
        samples.order_by(|it| it.0);
        Self::fit(&samples, 1)
    }

    /// The place of each sample.
    pub fn places(&self) -> impl Iterator<Item = f64> + Clone {
        self.support.iter().chain(&self.spare).map(|it| it.0)
    }

    /// Each pole, and the greatest of the functions' residues there. All are found at once, by Aberth's iteration.
    pub fn poles(&self) -> Vec<(Complex64, f64)> {
        let start =
            |pair: &[Sample]| pair[0].0 + (pair[1].0 - pair[0].0) * Complex64::new(0.5, 0.3);
        let mut poles = Vec::from_iter(self.support.windows(2).map(start));
        // The denominator, its slope, and the logarithmic slope of the product that makes it a polynomial.
        let sums = |x: Complex64| {
            let terms = self
                .support
                .iter()
                .zip(&self.weights)
                .map(|((node, _), weight)| (weight, (x - node).inv()));
            terms.fold([Complex64::ZERO; 3], |[a, b, c], (weight, over)| {
                [a + weight * over, b - weight * over * over, c + over]
            })
        };
        for place in (0..60).flat_map(|_| 0..self.support.len() - 1) {
            let ([value, slope, nodes], own) = (sums(poles[place]), poles[place]);
            let others = poles
                .iter()
                .filter(|it| **it != own)
                .map(|it| (own - it).inv());
            let step = value / (slope + value * (nodes - others.sum::<Complex64>()));
            if step.is_finite() {
                poles[place] -= step;
            }
        }
        let residue = |pole: Complex64, entry: usize| {
            let terms = self
                .support
                .iter()
                .zip(&self.weights)
                .map(|((node, values), weight)| weight * values[entry] / (pole - node));
            (terms.sum::<Complex64>() / sums(pole)[1]).norm()
        };
        let greatest = |pole| {
            (0..self.support[0].1.len())
                .map(|it| residue(pole, it))
                .fold(0.0, f64::max)
        };
        poles.into_iter().map(|it| (it, greatest(it))).collect()
    }
}

impl Rational for Interpolant {
    const FIRST: usize = 7;
    const ENDS_EARLY: bool = false;

    /// Passes through most of `samples`, which are in order, and near every fourth from `first_spare`.
    fn fit(samples: &[Sample], first_spare: usize) -> Self {
        let is_spare = |i: usize| i % 4 == first_spare && i + 1 < samples.len();
        let pick = |spare: bool| -> Vec<Sample> {
            (0..samples.len())
                .filter(|&i| is_spare(i) == spare)
                .map(|i| samples[i].clone())
                .collect()
        };
        let (spare, support) = (pick(true), pick(false));
        let size = samples[0].1.len();
        let loewner = Mat::from_fn(spare.len() * size, support.len(), |row, column| {
            let ((x, values), (node, at_node)) = (&spare[row / size], &support[column]);
            (values[row % size] - at_node[row % size]) / (x - node)
        });
        let weights = match (!spare.is_empty()).then(|| loewner.svd()) {
            Some(Ok(svd)) => svd.V().col(support.len() - 1).iter().copied().collect(),
            // Berrut's weights always give an interpolant without poles.
            _ => (0..support.len())
                .map(|i| if i % 2 == 0 { 1.0 } else { -1.0 }.into())
                .collect(),
        };
        Self {
            support,
            spare,
            weights,
        }
    }

    fn at(&self, x: f64) -> Vec<Complex64> {
        let solved = self
            .support
            .iter()
            .chain(&self.spare)
            .find(|(node, _)| (x - node).abs() <= 1e-12 * x);
        if let Some((_, values)) = solved {
            return values.clone();
        }
        let (mut above, mut below) = (
            vec![Complex64::ZERO; self.support[0].1.len()],
            Complex64::ZERO,
        );
        for ((node, values), weight) in self.support.iter().zip(&self.weights) {
            let term = weight / (x - node);
            below += term;
            above
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += term * value);
        }
        above.into_iter().map(|sum| sum / below).collect()
    }
}

/// The weight of the value at each of `nodes` in the polynomial through them, at `x`.
pub(crate) fn lagrange(nodes: &[f64], x: f64) -> Vec<f64> {
    let weight = |node: &f64| {
        nodes
            .iter()
            .filter(|it| *it != node)
            .map(|it| (x - it) / (node - it))
            .product()
    };
    nodes.iter().map(weight).collect()
}

/// The one of `places` at which two models differ most, and their difference there.
fn furthest(one: &impl Rational, other: &impl Rational, places: &[f64]) -> (usize, Vec<Complex64>) {
    let apart = |x: f64| Vec::from_iter(one.at(x).iter().zip(other.at(x)).map(|(a, b)| a - b));
    let size = |gap: &Complex64| {
        if gap.is_nan() {
            f64::INFINITY
        } else {
            gap.norm()
        }
    };
    let gaps = places
        .iter()
        .map(|x| apart(*x).iter().map(size).fold(0.0, f64::max));
    let (index, _) = gaps
        .enumerate()
        .fold((0, -1.0), |a, b| if b.1 > a.1 { b } else { a });
    (index, apart(places[index]))
}

/// An interpolant of `solve`, whose values are of order one, that holds at the rising `frequencies`.
///
/// Each new solve is made where two interpolants of the earlier ones differ most, and is first
/// used to check them. The sweep ends when two errors in a row are small.
pub(crate) fn sweep<Model: Rational>(
    frequencies: &[f64],
    known: Vec<Sample>,
    pace: Pace,
    solve: &(dyn Fn(f64) -> Result<Vec<Complex64>> + Sync),
    is_small: &dyn Fn(&[Complex64]) -> bool,
) -> Result<Model> {
    let mut open = frequencies.to_vec();
    open.dedup();
    let mut first = open.clone();
    if open.len() > Model::FIRST + 2 {
        let place = |i: usize| {
            (1.0 - (std::f64::consts::PI * i as f64 / (Model::FIRST - 1) as f64).cos()) / 2.0
        };
        first = (0..Model::FIRST)
            .map(|i| open[(place(i) * (open.len() - 1) as f64).round() as usize])
            .collect();
        first.dedup();
    }
    let is_new = |f: &f64| {
        known
            .iter()
            .all(|(solved, _)| (f - solved).abs() > 1e-9 * f)
    };
    open.retain(|f| is_new(f) && !first.contains(f));
    let mut samples = pace.try_map(first.into_iter().filter(is_new), |f| Ok((f, solve(f)?)))?;
    samples.extend(known);
    samples.order_by(|it| it.0);

    let mut passed = 0;
    while passed < 2 && !open.is_empty() {
        if samples.len() >= MOST_SAMPLES {
            return Err(Error::unmet(
                "the response has too many resonances across this sweep",
                "narrow the sweep",
            )
            .about("sweep.stop"));
        }
        let [main, rival] = [1, 2].map(|variant| Model::fit(&samples, variant));
        let (index, _) = furthest(&main, &rival, &open);
        let frequency = open.remove(index);
        let values = solve(frequency)?;
        let error = Vec::from_iter(main.at(frequency).iter().zip(&values).map(|(a, b)| a - b));
        passed = if is_small(&error) { passed + 1 } else { 0 };
        samples.insert(
            samples.partition_point(|(f, _)| *f < frequency),
            (frequency, values),
        );
        // One check may miss a sharp resonance, which the new sample then moves.
        if Model::ENDS_EARLY && passed == 1 && !open.is_empty() {
            let (_, moved) = furthest(&main, &Model::fit(&samples, 1), &open);
            passed += usize::from(is_small(&Vec::from_iter(
                moved.iter().map(|it| it / MOST_MOVED),
            )));
        }
    }
    Ok(Model::fit(&samples, 1))
}
