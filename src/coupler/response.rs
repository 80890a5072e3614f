//! A coupler's S-parameters, and the figures that describe it.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::classes::{Reflections, reflections_of};
use crate::base::units::Frequency;
use crate::em::network::{Matrix, loss_db};

/// Match and isolation below this, at the frequency where they should be best, earn a warning.
pub(crate) const GOOD_MATCH_DB: f64 = 28.0;

/// The scattering matrix of a coupler at one frequency.
///
/// Port 1 is the input, 2 the through, 3 the coupled and 4 the isolated port.
/// Losses are positive decibels, at most 200.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SMatrix {
    pub(crate) frequency: f64,
    pub(crate) entries: [[Complex64; 4]; 4],
}

impl SMatrix {
    /// From a four-port's matrix.
    pub(crate) fn new(frequency: f64, matrix: &Matrix) -> Self {
        let entries = std::array::from_fn(|to| std::array::from_fn(|from| matrix[(to, from)]));
        Self { frequency, entries }
    }

    pub(crate) fn matrix(&self) -> Matrix {
        Matrix::from_fn(4, 4, |to, from| self.entries[to][from])
    }

    /// From reflections that were extrapolated, and so may pass one where no solve would. Those count as one.
    /// It steers a search or a fit, and is never a result.
    pub(crate) fn extrapolated(frequency: f64, reflections: Reflections) -> Self {
        Self::from_reflections(
            frequency,
            reflections.map(|r| r / r.norm_sqr().max(1.0).sqrt()),
        )
    }

    /// The class reflections, if the coupler is doubly symmetric.
    pub(crate) fn reflections(&self) -> Reflections {
        reflections_of(self.column())
    }

    /// Hoffmann and Siegl's (1) to (4).
    pub(crate) fn from_reflections(frequency: f64, reflections: Reflections) -> Self {
        // The transform is its own inverse, but for a factor.
        Self::from_column(frequency, reflections_of(reflections).map(|sum| sum / 4.0))
    }

    /// The doubly symmetric matrix whose waves are `column` when port 1 is driven.
    pub(crate) fn from_column(frequency: f64, column: [Complex64; 4]) -> Self {
        let entries = std::array::from_fn(|to| std::array::from_fn(|from| column[to ^ from]));
        Self { frequency, entries }
    }

    /// The same coupler, renumbered so that the port at `index` is port 1. Port `n` stands to the ports `n ^ k` as the first does to the others.
    pub(crate) fn driven_at(&self, index: usize) -> Self {
        let entry = |to: usize, from: usize| self.entries[to ^ index][from ^ index];
        Self {
            entries: std::array::from_fn(|to| std::array::from_fn(|from| entry(to, from))),
            ..*self
        }
    }

    /// The waves when port 1 is driven.
    pub(crate) fn column(&self) -> [Complex64; 4] {
        self.entries.map(|row| row[0])
    }

    /// The frequency.
    pub fn frequency(&self) -> Frequency {
        Frequency(self.frequency)
    }

    /// The entries by row: `rows()[1][0]` is S21.
    pub fn rows(&self) -> [[Complex64; 4]; 4] {
        self.entries
    }

    /// The share of the input power that reaches no port.
    pub(crate) fn lost_power(&self) -> f64 {
        let lost = 1.0
            - self
                .entries
                .iter()
                .map(|row| row[0].norm_sqr())
                .sum::<f64>();
        if lost > 1e-12 { lost } else { 0.0 }
    }

    fn loss_to(&self, port: usize) -> f64 {
        loss_db(self.entries[port - 1][0].norm())
    }

    /// The coupled port's share of the power that reaches ports 2 and 3:
    /// `10 log10(1 + |S21/S31|²)`. An equal split is 3.01 dB whatever the loss.
    pub fn coupling_db(&self) -> f64 {
        let (through, coupled) = (self.entries[1][0].norm(), self.entries[2][0].norm());
        loss_db(coupled / through.hypot(coupled).max(f64::MIN_POSITIVE))
    }

    /// `-20 log10 |S11|`.
    pub fn return_loss_db(&self) -> f64 {
        self.loss_to(1)
    }

    /// `-20 log10 |S21|`.
    pub fn through_db(&self) -> f64 {
        self.loss_to(2)
    }

    /// `-20 log10 |S31|`.
    pub fn coupled_db(&self) -> f64 {
        self.loss_to(3)
    }

    /// `-20 log10 |S41|`.
    pub fn isolation_db(&self) -> f64 {
        self.loss_to(4)
    }

    /// The lesser of return loss and isolation.
    pub(crate) fn match_db(&self) -> f64 {
        self.return_loss_db().min(self.isolation_db())
    }

    /// `20 log10 |S31/S41|`.
    pub fn directivity_db(&self) -> f64 {
        self.isolation_db() - self.coupled_db()
    }

    /// The loss of the power that reaches neither port 2 nor port 3.
    pub fn insertion_loss_db(&self) -> f64 {
        loss_db(self.entries[1][0].norm().hypot(self.entries[2][0].norm()))
    }

    /// The angle by which the coupled wave leads the through wave: ideally 90 degrees.
    pub fn phase_deg(&self) -> f64 {
        (self.entries[2][0] * self.entries[1][0].conj())
            .arg()
            .to_degrees()
    }
}

/// The ports at which a coupler is driven when it is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Drive {
    /// It is doubly symmetric, so the first stands for all.
    First,
    Each,
    /// The fourth is a load. Each of the others has its own match, and all have the input's split and the isolation between the outputs.
    Splitter,
}

impl Drive {
    /// The ports from which all that is not radiated reaches a port.
    pub fn radiating(self) -> std::ops::Range<usize> {
        0..if self == Self::Each { 4 } else { 1 }
    }

    /// What is judged for each port, from the response when each is [driven](SMatrix::driven_at).
    pub fn judged(self, driven: &[Vec<SMatrix>; 4]) -> Vec<Vec<SMatrix>> {
        let seen = |port: usize| {
            let at = |(point, input): (usize, &SMatrix)| {
                let [_, through, coupled, _] = input.column();
                let [own, isolated] =
                    [(port, 0), (1, 3)].map(|(port, wave)| driven[port][point].column()[wave]);
                SMatrix::from_column(input.frequency, [own, through, coupled, isolated])
            };
            driven[0].iter().enumerate().map(at).collect()
        };
        match self {
            Self::Splitter => (0..3).map(seen).collect(),
            _ => driven[self.radiating()].to_vec(),
        }
    }

    /// The same from whole matrices.
    pub fn responses(self, response: &[SMatrix]) -> Vec<Vec<SMatrix>> {
        match self {
            Self::First => vec![response.to_vec()],
            _ => self.judged(
                &[0, 1, 2, 3].map(|port| response.iter().map(|s| s.driven_at(port)).collect()),
            ),
        }
    }
}

/// The least value of `figure` across `response`.
pub(crate) fn worst(response: &[SMatrix], figure: impl Fn(&SMatrix) -> f64) -> f64 {
    response.iter().map(figure).fold(f64::INFINITY, f64::min)
}

/// The tightest and the weakest coupling across `response`, in decibels.
pub(crate) fn coupling_span(response: &[SMatrix]) -> (f64, f64) {
    (
        worst(response, SMatrix::coupling_db),
        -worst(response, |s| -s.coupling_db()),
    )
}

/// The middle of [`coupling_span`], which is what a band's coupling is tuned by.
pub(crate) fn mid_coupling(response: &[SMatrix]) -> f64 {
    let (tightest, weakest) = coupling_span(response);
    tightest.midpoint(weakest)
}
