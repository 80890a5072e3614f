//! Integrals of a Gaussian over two intervals.
//!
//! Every kernel is a sum of Gaussians, and a Gaussian of a distance is a product of one in x and
//! one in y. So these are the only integrals that the planar solver needs.

use std::f64::consts::PI;

/// With `x` uniform on the first interval, `x'` on the second, `ξ` and `η` running from -1 to 1
/// across them, and `g = exp(-(x - x')²/σ²)`: the means of `g`, `ξg`, `ηg`, `ξηg` and `dg/dx`.
pub(super) type Moments = [f64; 5];

const TERMS: usize = 24;

/// Two intervals.
pub(super) struct Pair {
    /// From the second's middle to the first's.
    distance: f64,
    halves: [f64; 2],
    /// The weights of `g`'s scaled derivatives in the Taylor series about `distance`. An even
    /// term serves `g` and `ξηg`; an odd one, `ξg` and `ηg`.
    series: [[f64; 2]; TERMS],
}

impl Pair {
    pub fn new(first: [f64; 2], second: [f64; 2]) -> Self {
        let halves = [first, second].map(|[low, high]| (high - low) / 2.0);
        // Powers over factorials, times the mean of the matching power of ξ or η (or of the next, if odd).
        let [a, b] = [halves[0], -halves[1]].map(|half| {
            let mut power = 1.0;
            std::array::from_fn::<f64, TERMS, _>(|k| {
                let term = power / (k + 1 + k % 2) as f64;
                power *= half / ((halves[0] + halves[1]) * (k + 1) as f64);
                term
            })
        });
        let series = std::array::from_fn(|n| {
            let sum = |from: usize| (from..=n).step_by(2).map(|k| a[k] * b[n - k]).sum();
            if n % 2 == 0 {
                [sum(0), sum(1)]
            } else {
                [sum(1), sum(0)]
            }
        });
        Self {
            distance: (first[0] + first[1] - second[0] - second[1]) / 2.0,
            halves,
            series,
        }
    }

    /// The moments for a Gaussian of width `sigma`; `None` where they are negligible.
    pub fn moments(&self, sigma: f64) -> Option<Moments> {
        let reach = self.halves[0] + self.halves[1];
        if self.distance.abs() - reach > 6.0 * sigma {
            None
        } else if reach < 0.7 * sigma {
            Some(self.by_series(sigma))
        } else {
            Some(self.in_closed_form(sigma))
        }
    }

    /// For short intervals, where the closed form would cancel.
    fn by_series(&self, sigma: f64) -> Moments {
        let (u, ratio) = (
            self.distance / sigma,
            (self.halves[0] + self.halves[1]) / sigma,
        );
        let terms = if ratio < 0.02 {
            8
        } else if ratio < 0.15 {
            14
        } else {
            TERMS
        };
        let (rise, fall) = (-2.0 * ratio * u, -2.0 * ratio * ratio);
        let (mut odd, mut even) = (0.0, (-u * u).exp());
        let mut sums = [0.0; 5];
        for n in (0..terms).step_by(2) {
            odd = rise * even + n as f64 * fall * odd;
            sums[0] += even * self.series[n][0];
            sums[3] += even * self.series[n][1];
            sums[1] += odd * self.series[n + 1][0];
            sums[2] += odd * self.series[n + 1][1];
            sums[4] += odd * self.series[n][0];
            even = rise * odd + (n + 1) as f64 * fall * even;
        }
        sums[4] /= ratio * sigma;
        sums
    }

    /// From the first four antiderivatives of `g`, taken so that they vanish on the far side.
    fn in_closed_form(&self, sigma: f64) -> Moments {
        let [a, b] = self.halves.map(|half| half / sigma);
        let side = self.distance.signum();
        let mut sums = [0.0; 5];
        for (s, t) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
            let x = self.distance / sigma + s * a - t * b;
            if side * x > 6.5 {
                continue;
            }
            let f1 = -side * PI.sqrt() / 2.0 * libm::erfc(side * x);
            let f2 = x * f1 + (-x * x).exp() / 2.0;
            let f3 = (x * f2 + f1 / 2.0) / 2.0;
            let f4 = (x * f3 + f2 / 2.0) / 3.0;
            sums[0] -= s * t * f2;
            sums[1] -= t * (f2 - s * f3 / a);
            sums[2] -= s * (f2 + t * f3 / b);
            sums[3] += s * (f3 + t * f4 / b) / a - f2 - t * f3 / b;
            sums[4] -= s * t * f1 / sigma;
        }
        sums.map(|sum| sum / (4.0 * a * b))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::solver::quadrature::graded;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn moments_match_quadrature(start in -4.0..4.0f64, a in -6.0..1.5f64, b in -6.0..1.5f64) {
            let (first, second) = ([start, start + a.exp()], [0.0, b.exp()]);
            let rule = graded(0.1, 0.1, 1.0);
            let mut expected = [0.0; 5];
            for ((p, u), (q, v)) in rule.iter().flat_map(|p| rule.iter().map(move |q| (p, q))) {
                let d = start + p * a.exp() - q * b.exp();
                let (xi, eta) = (2.0 * p - 1.0, 2.0 * q - 1.0);
                for (sum, factor) in expected.iter_mut().zip([1.0, xi, eta, xi * eta, -2.0 * d]) {
                    *sum += u * v * factor * f64::exp(-d * d);
                }
            }
            let found = Pair::new(first, second).moments(1.0).unwrap_or_default();
            for (found, expected) in found.iter().zip(expected) {
                prop_assert!((found - expected).abs() < 1e-8, "{found} {expected}");
            }
        }
    }
}
