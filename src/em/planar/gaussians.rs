//! The kernels in space, as sums of Gaussians of fixed widths.
//!
//! The narrow ones are the ladder's. What that leaves is tabulated in distance, and fitted by wide ones.

use std::f64::consts::PI;

use faer::Mat;
use num_complex::Complex64;

use super::aligned::Aligned;
use super::moments::{LANES, Lanes};
use crate::em::ladder::{self, Path};
use crate::em::spectral::{Kernels, Medium, from_parts};

/// One kernel in space: the `w_m` of `G(ρ) = Σ w_m exp(-ρ²/σ_m²)`.
pub(super) struct Weights {
    pub re: Aligned,
    pub im: Aligned,
}

/// A set of Gaussians, with all of the work that does not depend on frequency.
pub(super) struct Gaussians {
    /// The `σ_m`, widest first: those that are fitted, then the ladder.
    pub widths: Vec<Lanes>,
    /// How many are fitted.
    pub fitted: usize,
    /// The wavenumber, and the least and greatest distance, that they were made for.
    purpose: [f64; 3],
    path: Path,
    /// From a spectrum on the path to the fit's singular vectors, and from those to weights.
    /// Their product would lose the digits on which the fit depends.
    projection: Mat<Complex64>,
    expansion: Mat<Complex64>,
}

impl Gaussians {
    /// The widths that [`Self::new`] takes, and how many of them are fitted. They take no time to find.
    pub fn widths(highest: &Medium, smallest: f64, extent: f64) -> (Vec<Lanes>, usize) {
        let split = 2.0 / highest.k1();
        let mut widths = Vec::new();
        let mut sharpness: f64 = 0.5;
        while extent / sharpness.sqrt() > 1.1 * split {
            widths.push(extent / sharpness.sqrt());
            sharpness += (0.3 * sharpness).max(1.0);
        }
        // The rest begins one rung above the ladder, so the fit reaches a little below that.
        widths.push(split);
        let fitted = widths.len();
        for width in ladder::widths(highest) {
            if width <= 0.25 * smallest
                && widths.len().is_multiple_of(LANES)
                && widths.len() > fitted
            {
                break;
            }
            widths.push(width);
        }
        (widths.as_chunks().0.to_vec(), fitted)
    }

    /// For distances from `smallest` to `extent`, and frequencies up to that of `highest`.
    pub fn new(highest: &Medium, smallest: f64, extent: f64) -> Option<Self> {
        let (groups, fitted) = Self::widths(highest, smallest, extent);
        let widths = groups.as_flattened();
        let path = Path::new(highest, &widths[fitted..], extent);
        let count = (2.0 * extent * highest.k1()) as usize + 2 * fitted;
        let distances: Vec<f64> = (0..count)
            .map(|i| extent * (PI / 2.0 * (i as f64 + 0.5) / count as f64).sin())
            .collect();
        let svd = Mat::from_fn(count, fitted, |i, m| {
            (-(distances[i] / widths[m]).powi(2)).exp()
        })
        .thin_svd()
        .ok()?;
        let values = svd.S().column_vector();
        let rank = values
            .iter()
            .take_while(|value| **value > 1e-11 * values[0])
            .count();
        Some(Self {
            projection: Mat::from_fn(rank, count, |r, i| Complex64::from(svd.U()[(i, r)]))
                * path.transform(&distances),
            expansion: Mat::from_fn(fitted, rank, |m, r| (svd.V()[(m, r)] / values[r]).into()),
            path,
            widths: groups,
            fitted,
            purpose: [highest.k1(), smallest, extent],
        })
    }

    /// Whether [`Self::new`] would give much the same.
    pub fn suit(&self, highest: &Medium, smallest: f64, extent: f64) -> bool {
        let wanted = [highest.k1(), smallest, extent];
        wanted
            .iter()
            .zip(self.purpose)
            .all(|(a, b)| (a / b - 1.0).abs() < 0.015)
    }

    /// The widths that fall in equal steps of their logarithm.
    pub fn ladder(&self) -> &[f64] {
        &self.widths.as_flattened()[self.fitted..]
    }

    /// The weights of every kernel.
    pub fn weights(&self, medium: &Medium) -> Kernels<Weights> {
        let widths = self.ladder();
        let spectrum = |square| medium.kernels(square);
        let ladder = ladder::weights(spectrum, medium.k1(), widths);
        let fit = &self.expansion * (&self.projection * self.path.rest(spectrum, &ladder));
        let weight = |m: usize, kernel: usize| match m.checked_sub(self.fitted) {
            None => fit[(m, kernel)],
            Some(rung) => ladder[(rung, kernel)] / (PI * widths[rung].powi(2)),
        };
        from_parts(|kernel| {
            let part = |pick: fn(Complex64) -> f64| {
                Aligned::from_fn(self.widths.len(), |m| pick(weight(m, kernel)))
            };
            Weights {
                re: part(|it| it.re),
                im: part(|it| it.im),
            }
        })
    }
}

/// A sum over the Gaussians of their weights times their overlaps in x and in y.
pub(super) fn sum(weights: &Weights, x: &[Lanes], y: &[Lanes]) -> Complex64 {
    let [re, im] = [&weights.re, &weights.im].map(|weights| {
        let mut sums = [0.0; LANES];
        for ((weights, x), y) in weights.iter().zip(x).zip(y) {
            (0..LANES).for_each(|lane| sums[lane] += weights[lane] * x[lane] * y[lane]);
        }
        sums.iter().sum()
    });
    Complex64::new(re, im)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::em::indices::Block;
    use crate::em::stack::Stack;

    /// With air for a substrate, the kernels are those of a source and its image.
    #[test]
    fn air_gives_spherical_waves() {
        for height in [2e-5, 1e-3] {
            let medium = Medium::new(&Stack::ideal(1.0, height), 6e9);
            let gaussians = Gaussians::new(&medium, 1e-6, 0.1).unwrap();
            let weights = gaussians.weights(&medium);
            let wave = |r: f64| Complex64::cis(-medium.k0 * r) / (4.0 * PI * r);
            for distance in [1e-5, 1e-4, 1e-3, 1e-2, 3e-2, 9e-2] {
                let overlaps: Vec<Lanes> = gaussians
                    .widths
                    .iter()
                    .map(|group| group.map(|w| (-(distance / w).powi(2)).exp()))
                    .collect();
                let ones = vec![[1.0; LANES]; overlaps.len()];
                for (block, expected) in [
                    (
                        Block::Strip,
                        wave(distance) - wave(distance.hypot(2.0 * height)),
                    ),
                    (Block::Slot, 4.0 * wave(distance)),
                ] {
                    let found = sum(&weights[block].scalar, &overlaps, &ones);
                    assert!(
                        (found - expected).norm()
                            < 2e-3 * expected.norm() + 1e-6 * wave(distance).norm(),
                        "{height} {distance} {block:?}: {found} {expected}"
                    );
                }
            }
        }
    }
}
