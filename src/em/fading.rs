//! Ports: feeds without an end.
//!
//! Far along a feed the current is an incoming and an outgoing wave, and both fade out in a `window`,
//! so that no source or open end radiates into the circuit. What the fading adds to the equations is
//! computed on the bare line and taken out again. The S-matrix then follows by Kohn's variational
//! method, in which errors of the current enter only to second order.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::spectral::Medium;
use super::stack::Stack;
use super::window::{Tail, Window};
use crate::base::constants::C0;
use crate::base::units::Frequency;

/// A feed is meshed in full only near the other metal. Then come this many cells with one unknown
/// each, and then those that hold only its two travelling waves.
pub(super) const LINE_CELLS: usize = 8;
pub(super) const WAVE_CELLS: usize = 32;
/// The length, in cells, of a feed together with its mirror image.
pub(super) const SPAN: usize = 2 * (LINE_CELLS + WAVE_CELLS);

/// The most by which our two solvers differ, in |S| and in a coupler's decibels, from each share of [`crowded`] up.
/// `docs/accuracy.md` has the sample.
const ERRORS: [(f64, &str); 4] = [
    (0.42, "0.015 in |S|, and 0.3 dB"),
    (0.56, "0.035 in |S|, and 0.3 dB"),
    (0.68, "0.22 in |S|, and 2 dB"),
    (0.82, "0.3 in |S|, and 4 dB"),
];

/// The frequency at which half a wave fits across a feed of this `width` and its fringe, or across the stray field of a narrow one.
fn crowded(stack: &Stack, width: f64) -> f64 {
    let across = (width + 0.8 * stack.height) * stack.permittivity.sqrt();
    C0 / (2.0 * across.max(5.75 * stack.height))
}

/// What to say of ports of this `width` that are used up to `frequency`, if their error passes the usual one.
pub(crate) fn doubt(stack: &Stack, width: f64, frequency: f64) -> Option<String> {
    let crowded = crowded(stack, width);
    let (_, error) = ERRORS.iter().rfind(|it| frequency > it.0 * crowded)?;
    Some(format!(
        "above {:.3} the ports' lines are too wide, or the substrate is too thick, for them to carry one wave alone. \
         At {:.3}, results on such stacks are off by up to {error} in a coupling as weak as 10 dB: choose a thinner substrate or narrower lines",
        Frequency(ERRORS[0].0 * crowded),
        Frequency(frequency),
    ))
}

/// The terms between two rooftops of a line by the number of cells between them, counted for both directions.
#[derive(Clone)]
pub(super) struct Terms(pub Vec<Complex64>);

impl Terms {
    fn sum(&self, factor: impl Fn(usize) -> Complex64) -> Complex64 {
        self.0
            .iter()
            .enumerate()
            .map(|(apart, term)| term * factor(apart))
            .sum()
    }

    /// For sums over the endless line.
    fn faded(&self, window: &Window) -> Self {
        let fade = |apart: usize| window.at(apart as isize - LINE_CELLS as isize);
        Self(
            self.0
                .iter()
                .enumerate()
                .map(|(apart, term)| term * fade(apart))
                .collect(),
        )
    }

    /// `D(θ) = Σ t_d cos(θd)` and `dD/dθ`. A wave `exp(-jθn)` needs no source where `D` is zero.
    fn dispersion(&self, phase: Complex64) -> [Complex64; 2] {
        let turns = turns(phase);
        [
            self.sum(|d| turns[d].cos),
            -self.sum(|d| d as f64 * turns[d].sin),
        ]
    }

    /// The line's phase per cell `θ`, by Newton's method from `guess`, and its wave's norm `j dD/dθ`.
    fn wave(&self, guess: f64) -> (Complex64, Complex64) {
        let mut phase = Complex64::from(guess);
        for _ in 0..7 {
            let [value, slope] = self.dispersion(phase);
            phase -= value / slope;
        }
        (phase, Complex64::I * self.dispersion(phase)[1])
    }
}

/// The cosine and sine of an angle.
#[derive(Clone, Copy)]
struct Turn {
    cos: Complex64,
    sin: Complex64,
}

/// Each multiple of `phase`.
fn turns(phase: Complex64) -> [Turn; SPAN] {
    let (cos, sin) = (phase.cos(), phase.sin());
    let mut turns = [Turn {
        cos: Complex64::ONE,
        sin: Complex64::ZERO,
    }; SPAN];
    for d in 1..SPAN {
        let Turn { cos: c, sin: s } = turns[d - 1];
        turns[d] = Turn {
            cos: c * cos - s * sin,
            sin: s * cos + c * sin,
        };
    }
    turns
}

/// What the fading adds to each wave's own term, and to the term between them.
#[derive(Clone, Copy)]
pub(super) struct Excess {
    pub incoming: Complex64,
    pub outgoing: Complex64,
    pub mutual: Complex64,
}

/// A feed's two waves at one frequency, each with unit current at the first node of the window.
pub(super) struct Fading {
    /// Per cell.
    pub phase: Complex64,
    /// Proportional to the power of either wave.
    pub norm: Complex64,
    guess: f64,
    /// Cuts off the sums over the bare line.
    fade: Window,
    window: Window,
}

/// A feed's cells.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub step: f64,
    /// From the place about which the circuit radiates to the first node of the window, in cells.
    pub distance: f64,
}

impl Fading {
    /// `index` is a guess at the line's phase constant over that of free space.
    pub fn new(terms: &Terms, cells: Cells, index: f64, medium: &Medium) -> Self {
        let medium = Medium {
            backing: None,
            ..*medium
        };
        let (surface, air) = (medium.surface_wave() * cells.step, medium.k0 * cells.step);
        let guess = index * air;
        let (tail, length) = (
            |beat, decay| Tail { beat, decay },
            guess * (WAVE_CELLS + 1) as f64,
        );
        // The surface wave meets the line's wave in both directions. The line's own sums also hold the
        // wave in air, and their derivative has a further factor of the distance.
        let tails = |line: f64| {
            [
                tail(line - surface, 0.5),
                tail(-line - surface, 0.5),
                tail(line - air, 2.0),
                tail(line - surface, -0.5),
            ]
        };
        let plain =
            |n: usize| (1.0 + (PI * ((n + LINE_CELLS) as f64 / SPAN as f64).powi(2)).cos()) / 2.0;
        let fade = Window::from_fn(SPAN - LINE_CELLS, plain).cancelling(
            &tails(guess),
            LINE_CELLS as f64,
            length,
        );
        let (phase, norm) = terms.faded(&fade).wave(guess);
        Self {
            window: Window::smooth(WAVE_CELLS).cancelling(
                &tails(phase.re)[..2],
                cells.distance,
                length,
            ),
            phase,
            norm,
            guess,
            fade,
        }
    }

    /// The phase and the norm of the wave on a like line.
    pub fn wave_of(&self, terms: &Terms) -> (Complex64, Complex64) {
        terms.faded(&self.fade).wave(self.guess)
    }

    /// `D(θ)` and `dD/dθ` of `terms` on an endless line.
    pub fn dispersion(&self, terms: &Terms, phase: Complex64) -> [Complex64; 2] {
        terms.faded(&self.fade).dispersion(phase)
    }

    /// The weight of rooftop `n` in the outgoing wave, and in the incoming one.
    pub fn weights(&self, n: usize) -> [Complex64; 2] {
        [-1.0, 1.0].map(|sense| {
            self.window.at(n as isize) * (Complex64::I * sense * self.phase * n as f64).exp()
        })
    }

    /// That of `terms`, for which a wave of this `phase` needs no source.
    pub fn excess(&self, terms: &Terms, phase: Complex64) -> Excess {
        let (window, faded) = (|n: isize| self.window.at(n), terms.faded(&self.fade));
        // The same wave, fading towards both ends of a bare line, shows the mutual excess twice.
        let turns = turns(phase);
        let through = Vec::from_iter(
            (0..SPAN as isize - 1)
                .map(|n| window((n + 1 - SPAN as isize / 2).abs() - LINE_CELLS as isize)),
        );
        let overlap = |d: usize| {
            through
                .iter()
                .zip(&through[d..])
                .map(|(a, b)| a * b)
                .sum::<Complex64>()
        };
        let own = |direction: f64| {
            let rate = -direction * Complex64::I * phase;
            let nodes = -(SPAN as isize)..WAVE_CELLS as isize;
            let square = |n: isize| window(n) * (2.0 * rate * n as f64).exp();
            let squares = Vec::from_iter(nodes.clone().map(square));
            // Before these nodes the sum is a geometric series.
            let before = squares[0] / ((2.0 * rate).exp() - 1.0);
            let windows = Vec::from_iter(nodes.map(window));
            faded.sum(|d| {
                let within = squares.iter().zip(&windows[d..]).map(|(a, b)| a * b);
                let Turn { cos, sin } = turns[d];
                (before + within.sum::<Complex64>()) * (cos - direction * Complex64::I * sin)
            })
        };
        Excess {
            incoming: own(-1.0),
            outgoing: own(1.0),
            mutual: terms.sum(|d| turns[d].cos * overlap(d)) / 2.0,
        }
    }
}
