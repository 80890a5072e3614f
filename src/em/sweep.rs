//! The response of a network with any number of ports across frequency, from a few solves.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::network::{Matrix, gain};
use super::symmetry::Symmetry;
use crate::base::error::Result;
use crate::base::numerics::interpolation::{self, Interpolant, Pace};

/// The interpolant must predict two new solves in a row this closely, for any waves in.
const TOLERANCE: f64 = 3e-4;

/// A delay that all the entries share. It is left out of the interpolant, where each of its turns would cost several solves.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Delay {
    pub seconds: f64,
    /// The frequency from which its phase is counted, whose own values are so kept to the bit.
    pub center: f64,
}

impl Delay {
    pub fn turn(self, frequency: f64) -> Complex64 {
        Complex64::cis(-TAU * (frequency - self.center) * self.seconds)
    }
}

/// A response between the frequencies at which it was solved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sweep {
    interpolant: Interpolant,
    symmetry: Symmetry,
    delay: Delay,
    lowest: f64,
}

impl Sweep {
    /// The sweep of `solve` that holds at the rising `frequencies`, and passes through `known`.
    /// `detail` is the size of what matters in it, which is 1 unless it hardly differs from the network at DC.
    pub fn new(
        frequencies: &[f64],
        known: &[(f64, Matrix)],
        symmetry: Symmetry,
        delay: Delay,
        (pace, detail): (Pace, f64),
        solve: impl Fn(f64) -> Result<Matrix> + Sync,
    ) -> Result<Self> {
        let sample = |frequency: f64, matrix: &Matrix| {
            let back = delay.turn(frequency).conj();
            Vec::from_iter(symmetry.packed(matrix).into_iter().map(|it| it * back))
        };
        let interpolant = interpolation::sweep(
            frequencies,
            known
                .iter()
                .map(|(f, matrix)| (*f, sample(*f, matrix)))
                .collect(),
            pace,
            &|frequency| Ok(sample(frequency, &solve(frequency)?)),
            &|error| gain(&symmetry.unpacked(error)) < detail * TOLERANCE,
        )?;
        Ok(Self {
            interpolant,
            symmetry,
            delay,
            lowest: frequencies[0],
        })
    }

    pub fn at(&self, frequency: f64) -> Matrix {
        let (turn, mut entries) = (self.delay.turn(frequency), self.interpolant.at(frequency));
        entries.iter_mut().for_each(|it| *it *= turn);
        self.symmetry.unpacked(&entries)
    }
}

/// Sweeps that follow each other, each after the highest frequency that it serves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sweeps(pub Vec<(f64, Sweep)>);

impl Sweeps {
    fn serving(&self, frequency: f64) -> &Sweep {
        &self.0[self.0[..self.0.len() - 1].partition_point(|it| it.0 < frequency)].1
    }

    /// Whether `frequency` lies in none of the gaps between them.
    pub fn holds(&self, frequency: f64) -> bool {
        frequency >= self.serving(frequency).lowest * (1.0 - 1e-9)
    }

    pub fn at(&self, frequency: f64) -> Matrix {
        self.serving(frequency).at(frequency)
    }
}

#[test]
fn a_sharp_resonance_behind_unequal_lines_takes_few_solves_for_any_number_of_ports() {
    use std::sync::atomic::{AtomicUsize, Ordering};
    let frequencies: Vec<f64> = (0..=600).map(|i| 3.0 + 0.01 * f64::from(i)).collect();
    for ports in [1, 2, 3, 6] {
        let exact = |f: f64| {
            let through = 2.0 / ports as f64 / Complex64::new(1.0, (f - 6.3) / 0.05);
            Matrix::from_fn(ports, ports, |i, j| {
                (through - f64::from(i == j)) * Complex64::cis(-f * (20.0 + 0.1 * (i + j) as f64))
            })
        };
        let (solves, delay) = (
            AtomicUsize::new(0),
            Delay {
                seconds: 20.0 / TAU,
                center: 6.0,
            },
        );
        let sweep = Sweep::new(
            &frequencies,
            &[],
            Symmetry::new(ports, &[]),
            delay,
            (Pace::Together, 1.0),
            |f| {
                solves.fetch_add(1, Ordering::Relaxed);
                Ok(exact(f))
            },
        )
        .unwrap();
        assert!(solves.into_inner() < 25);
        for &f in &frequencies {
            assert!(
                (sweep.at(f) - exact(f)).norm_max() < TOLERANCE,
                "{ports} ports at {f}"
            );
        }
    }
}
