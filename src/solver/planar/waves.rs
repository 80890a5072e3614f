//! Ports: feeds without an end.
//!
//! Far along a feed the current is an incoming and an outgoing wave, and both fade out smoothly,
//! so that no source or open end radiates into the circuit. What the fading adds to the equations is
//! computed on the bare line and taken out again. The S-matrix then follows by Kohn's variational
//! method, in which errors of the current enter only to second order.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::basis::Port;
use super::chords::line_terms;
use super::gaussians::{Weights, sum};
use super::mesh::{LINE_CELLS, Mesh, WAVE_CELLS};
use super::moments::Pair;
use super::tables::{Family, LANES, Lanes, Table};
use crate::lines::Correction;
use crate::solver::spectral::STRIP;
use crate::stack::Stack;

/// The length, in cells, of a feed together with its mirror image.
const SPAN: usize = 2 * (LINE_CELLS + WAVE_CELLS);

/// The amplitude of the waves at node `n` of their part of the feed.
fn window(n: isize) -> f64 {
    let share = ((n + 1) as f64 / (WAVE_CELLS + 1) as f64).clamp(0.0, 1.0);
    (1.0 + (PI * share).cos()) / 2.0
}

/// A feed's bare line, discretised as the feed is.
pub(super) struct Line {
    width: f64,
    step: f64,
    /// From y = 0 to the first node of the waves.
    start: f64,
    /// The sign of an outward current.
    outward: f64,
    /// A guess at the phase constant over that of free space.
    index: f64,
    across: Vec<Lanes>,
    /// The overlaps of two rooftops, and of their charges, by the number of cells between them.
    along: Vec<[Vec<Lanes>; 2]>,
}

/// A port's two waves at one frequency, each with unit current at y = 0.
pub(super) struct Waves {
    /// The weights of the rooftops.
    pub incoming: Vec<Complex64>,
    pub outgoing: Vec<Complex64>,
    /// What the fading adds to each wave's own term, and to the term between them.
    pub incoming_excess: Complex64,
    pub outgoing_excess: Complex64,
    pub mutual_excess: Complex64,
    /// Proportional to the power of either wave.
    pub norm: Complex64,
}

impl Line {
    pub fn new(mesh: &Mesh, port: &Port, index: f64, widths: &[Lanes]) -> Self {
        let ([xs, ys], step) = (&mesh.grids[STRIP].nodes, mesh.feed_step);
        let mut family = Family::new(xs, 0);
        let profile = family.profile(&port.profile);
        let cell = |n: usize| [n as f64 * step, (n + 1) as f64 * step];
        let cells: Vec<Vec<_>> = (0..=SPAN + 1)
            .map(|n| {
                let pair = Pair::new(cell(n), cell(1));
                widths.as_flattened().iter().map(|sigma| pair.moments(*sigma).unwrap_or_default()).collect()
            })
            .collect();
        // Each rooftop rises on one cell and falls on the next.
        let overlap = |apart: usize, m: usize| {
            let sides = [(1, 1.0, 1.0), (0, 1.0, -1.0), (2, -1.0, 1.0), (1, -1.0, -1.0)];
            sides.iter().fold([0.0; 2], |[value, charge], &(shift, a, b)| {
                let [mean, first, second, both, _] = cells[apart + shift][m];
                [value + step * step / 4.0 * (mean + a * first + b * second + a * b * both), charge + a * b * mean]
            })
        };
        let groups = |apart, kind: usize| (0..widths.len()).map(|g| std::array::from_fn(|lane| overlap(apart, g * LANES + lane)[kind])).collect();
        let outward = if port.feed.upward { 1.0 } else { -1.0 };
        Self {
            width: port.feed.width(),
            step,
            start: outward * ys[port.nodes[LINE_CELLS]],
            outward,
            index,
            across: Table::new(&family, &family, widths, false).get(0, profile, profile).to_vec(),
            along: (0..SPAN).map(|apart| [groups(apart, 0), groups(apart, 1)]).collect(),
        }
    }

    /// The terms between two rooftops by the number of cells between them, counted for both directions.
    fn terms(&self, kernels: &[Weights; 2], stack: &Stack, frequency: f64) -> Vec<Complex64> {
        let both = |[value, charge]: &[Vec<Lanes>; 2]| sum(&kernels[0], &self.across, value) + sum(&kernels[1], &self.across, charge);
        let mut terms: Vec<Complex64> = self.along.iter().map(both).collect();
        let [same, opposite] = line_terms(Correction::strip(stack, self.width, frequency), self.step, frequency);
        terms[0] += 2.0 * same;
        terms[1] += opposite;
        terms[1..].iter_mut().for_each(|term| *term *= 2.0);
        terms
    }

    pub fn waves(&self, kernels: &[Weights; 2], stack: &Stack, frequency: f64) -> Waves {
        let terms = self.terms(kernels, stack, frequency);
        // Sums over the endless line are cut off as smoothly as the waves are.
        let fade = |apart: usize| window((apart as isize - (SPAN - 2 * WAVE_CELLS) as isize) / 2);
        let faded: Vec<Complex64> = terms.iter().enumerate().map(|(apart, term)| term * fade(apart)).collect();
        let series = |terms: &[Complex64], factor: &dyn Fn(usize) -> Complex64| -> Complex64 {
            terms.iter().enumerate().map(|(apart, term)| term * factor(apart)).sum()
        };
        let slope = |phase: Complex64| -series(&faded, &|d| d as f64 * (phase * d as f64).sin());

        // The phase per cell of the discretised line, by Newton's method.
        let mut phase = Complex64::from(self.index * crate::constants::wavenumber(frequency) * self.step);
        for _ in 0..6 {
            phase -= series(&faded, &|d| (phase * d as f64).cos()) / slope(phase);
        }

        // The same wave, fading towards both ends of a bare line, shows the mutual excess twice.
        let through: Vec<f64> = (0..SPAN as isize - 1).map(|n| window((n + 1 - SPAN as isize / 2).abs() - LINE_CELLS as isize)).collect();
        let overlap = |d: usize| through.iter().zip(&through[d..]).map(|(a, b)| a * b).sum::<f64>();
        let mutual_excess = series(&terms, &|d| (phase * d as f64).cos() * overlap(d)) / 2.0;

        let wave = |direction: f64| {
            let rate = -direction * Complex64::I * phase;
            let power = |n: f64| (rate * (n + self.start / self.step)).exp();
            let squares: Vec<Complex64> = (-(SPAN as isize)..WAVE_CELLS as isize).map(|n| power(n as f64).powi(2)).collect();
            // Before the window the sum over the nodes is a geometric series.
            let before = squares[0] / ((2.0 * rate).exp() - 1.0);
            let excess = series(&faded, &|d| {
                let within = (-(SPAN as isize)..).zip(&squares).map(|(n, square)| square * amplitudes(n, d));
                (before + within.sum::<Complex64>()) * (rate * d as f64).exp()
            });
            ((0..WAVE_CELLS).map(|n| self.outward * window(n as isize) * power(n as f64)).collect(), excess)
        };
        let ((incoming, incoming_excess), (outgoing, outgoing_excess)) = (wave(-1.0), wave(1.0));
        Waves { incoming, outgoing, incoming_excess, outgoing_excess, mutual_excess, norm: Complex64::I * slope(phase) }
    }
}

/// The product of the window at node `n` and `apart` nodes further out.
fn amplitudes(n: isize, apart: usize) -> f64 {
    static WINDOW: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(|| (-(SPAN as isize)..2 * SPAN as isize).map(window).collect());
    let index = (n + SPAN as isize) as usize;
    WINDOW[index] * WINDOW[index + apart]
}
