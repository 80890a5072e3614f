//! The response of a network with any number of ports across frequency, from a few solves.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::network::{Matrix, gain};
use super::symmetry::Symmetry;
use crate::base::error::Result;
use crate::base::numerics::blocks::{self, Blocks};
use crate::base::numerics::interpolation::{self, Interpolant, Rational};
use crate::base::parallel::Pace;
use crate::base::sorting::Sorting;
use crate::base::units::{Frequency, significant};

/// The interpolant must predict new solves this closely, for any waves in.
const TOLERANCE: f64 = 3e-4;

/// A resonance is sharp from this loaded Q, and counts if it moves some entry by this much.
const SHARP: f64 = 50.0;
const LEAST_SWING: f64 = 0.01;
/// The most solves that go to the resonances of one interpolant.
const MOST_CONFIRMED: usize = 24;

/// A sharp resonance in a response.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resonance {
    pub frequency: f64,
    /// Loaded.
    pub quality: f64,
    /// The most by which it moves an entry of the matrix.
    pub swing: f64,
}

impl Resonance {
    pub fn warning(self) -> String {
        let quality = match self.quality {
            ..1e6 => format!("of {}", significant(self.quality, 2)),
            _ => "of over a million".to_owned(),
        };
        format!(
            "the circuit resonates in its box at {:.4}, with a loaded Q {quality}, and that moves S by up to {}. \
             If that is not meant, make the box smaller, or line the lid with absorber",
            Frequency(self.frequency),
            significant(self.swing, 2),
        )
    }

    /// Rising frequencies that trace it.
    fn frequencies(self) -> impl Iterator<Item = f64> {
        let half_width = self.frequency / (2.0 * self.quality);
        (-12..=12).map(move |it| self.frequency + half_width * (0.12 * f64::from(it)).tan())
    }
}

/// The rising `frequencies`, with those that trace the `resonances` between them.
pub(crate) fn traced(frequencies: &[f64], resonances: &[Resonance]) -> Vec<f64> {
    let is_between = |it: &f64| frequencies.first() < Some(it) && Some(it) < frequencies.last();
    let more = resonances
        .iter()
        .flat_map(|it| it.frequencies())
        .filter(is_between);
    let mut all = Vec::from_iter(frequencies.iter().copied().chain(more));
    all.sort_by(f64::total_cmp);
    all
}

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

    fn resonances(&self) -> Vec<Resonance> {
        let highest = self.interpolant.places().fold(0.0, f64::max);
        let all = self
            .interpolant
            .poles()
            .into_iter()
            .map(|(pole, residue)| Resonance {
                frequency: pole.re,
                quality: pole.re / (2.0 * pole.im.abs()),
                swing: residue / pole.im.abs(),
            });
        let counts = |it: &Resonance| {
            (self.lowest..highest).contains(&it.frequency)
                && it.quality > SHARP
                && it.swing > LEAST_SWING
        };
        let mut sharp = Vec::from_iter(all.filter(counts));
        // Rounding leaves weak poles within a strong one.
        let all = sharp.clone();
        let hides = |strong: &Resonance, weak: &Resonance| {
            strong.swing > 5.0 * weak.swing
                && (weak.frequency / strong.frequency - 1.0).abs() < 1.0 / strong.quality
        };
        sharp.retain(|weak| !all.iter().any(|strong| hides(strong, weak)));
        sharp.order_by(|it| it.frequency);
        sharp
    }

    /// Solves within each sharp resonance. That pins a true one, and removes one that only the interpolant has.
    pub fn confirm(&mut self, solve: impl Fn(f64) -> Result<Matrix>) -> Result<()> {
        for _ in 0..MOST_CONFIRMED {
            let Some(Resonance { frequency, .. }) = self
                .resonances()
                .into_iter()
                .find(|it| !self.has_solved(it))
            else {
                break;
            };
            let back = self.delay.turn(frequency).conj();
            let entries = self.symmetry.packed(&solve(frequency)?);
            self.interpolant = self
                .interpolant
                .with((frequency, entries.iter().map(|it| it * back).collect()));
        }
        Ok(())
    }

    fn has_solved(&self, resonance: &Resonance) -> bool {
        let within = resonance.frequency * (0.5 / resonance.quality).max(1e-9);
        self.interpolant
            .places()
            .any(|it| (it - resonance.frequency).abs() < within)
    }

    pub fn at(&self, frequency: f64) -> Matrix {
        let (turn, mut entries) = (self.delay.turn(frequency), self.interpolant.at(frequency));
        entries.iter_mut().for_each(|it| *it *= turn);
        self.symmetry.unpacked(&entries)
    }
}

/// A stand-in for a costly `solve` at the rising `frequencies`, from fewer solves than a [`Sweep`] takes. The other arguments are as for one.
pub(crate) fn modelled(
    frequencies: &[f64],
    known: &[(f64, Matrix)],
    (pace, detail): (Pace, f64),
    solve: &(dyn Fn(f64) -> Result<Matrix> + Sync),
) -> Result<impl Fn(f64) -> Matrix + Sync + use<>> {
    let known = known
        .iter()
        .map(|(at, matrix)| (*at, blocks::flat(matrix)))
        .collect();
    let is_small = |error: &[Complex64]| gain(&blocks::square(error)) < detail * TOLERANCE;
    let model: Blocks = interpolation::sweep(
        frequencies,
        known,
        pace,
        &|it| Ok(blocks::flat(&solve(it)?)),
        &is_small,
    )?;
    Ok(move |frequency| {
        let matrix = blocks::square(&model.at(frequency));
        (&matrix + matrix.transpose()) * 0.5
    })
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

    /// Those that a solve has [confirmed](Sweep::confirm), rising.
    pub fn resonances(&self) -> Vec<Resonance> {
        let of = |(_, sweep): &(f64, Sweep)| {
            Vec::from_iter(
                sweep
                    .resonances()
                    .into_iter()
                    .filter(|it| sweep.has_solved(it)),
            )
        };
        self.0.iter().flat_map(of).collect()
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
