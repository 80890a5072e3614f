//! The one way in which networks are joined: parts on some of a host's ports.
//!
//! With the host's free ports `e` and its taken ports `i`, and the parts' matrices on the diagonal of `P`:
//!
//! ```text
//! (1 - Sii P) bi = Sie        ai = P bi        S = See + Sei ai
//! ```
//!
//! `ai` and `bi` are the waves into and out of the taken ports. Waves are finite in a short and in an open, where `Y` and `Z` are not.

use std::f64::consts::TAU;

use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use super::network::Matrix;

/// The share of a wave that each joint takes. A lossless loop that no port sees, such as two shorts in parallel, then has a solution.
const JOINT_LOSS: f64 = 1e-12;
/// A wave of 160 dB, which only a loop with a gain of one gives.
const LARGEST_WAVE: f64 = 1e8;
/// The gain of a loop is its mean over 2 to this power of round trips.
const DOUBLINGS: i32 = 16;

/// A resistor, an inductor and a capacitor in series, in SI units. One that is absent is a short.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Series {
    pub resistance: Option<f64>,
    pub inductance: Option<f64>,
    pub capacitance: Option<f64>,
}

impl Series {
    /// From one port to the ground, or else between two, in ports of this `impedance`.
    pub fn matrix(&self, ports: usize, frequency: f64, impedance: f64) -> Matrix {
        let s = Complex64::I * TAU * frequency;
        let z = self.resistance.unwrap_or(0.0) + s * self.inductance.unwrap_or(0.0);
        // The voltage over it and the current through it, which are both finite in an open.
        let (voltage, current) = match self.capacitance {
            Some(farads) => (1.0 + z * s * farads, s * farads),
            None => (z, Complex64::ONE),
        };
        let load = current * impedance;
        Matrix::from_fn(ports, ports, |to, from| match ports {
            1 => (voltage - load) / (voltage + load),
            _ if to == from => voltage / (voltage + 2.0 * load),
            _ => 2.0 * load / (voltage + 2.0 * load),
        })
    }
}

/// A host with its parts.
pub(crate) struct Joined {
    /// Between the ports that no part takes, in their order.
    pub matrix: Matrix,
    /// `ai` and `bi`, with a column for each free port that is driven.
    waves: [Matrix; 2],
    /// `Sii P`.
    round_trip: Matrix,
}

impl Joined {
    /// Each part has the host's ports that it takes, in the order of its own. No port may be taken twice, and all
    /// have one reference impedance. `None` if the whole oscillates.
    pub fn new(host: &Matrix, parts: &[(&[usize], Matrix)]) -> Option<Self> {
        let taken = Vec::from_iter(parts.iter().flat_map(|(ports, _)| *ports).copied());
        let free = Vec::from_iter((0..host.nrows()).filter(|port| !taken.contains(port)));
        let block = |rows: &[usize], columns: &[usize]| {
            Matrix::from_fn(rows.len(), columns.len(), |i, j| {
                host[(rows[i], columns[j])]
            })
        };
        let (mut all, mut first) = (Matrix::zeros(taken.len(), taken.len()), 0);
        for (ports, matrix) in parts {
            all.submatrix_mut(first, first, ports.len(), ports.len())
                .copy_from(matrix);
            first += ports.len();
        }
        let round_trip = block(&taken, &taken) * &all;
        let system = Matrix::from_fn(first, first, |i, j| {
            f64::from(i == j) * (1.0 + JOINT_LOSS) - round_trip[(i, j)]
        });
        let outgoing = system.partial_piv_lu().solve(block(&taken, &free));
        let incoming = &all * &outgoing;
        let matrix = block(&free, &free) + block(&free, &taken) * &incoming;
        (matrix.is_all_finite() && outgoing.norm_max() < LARGEST_WAVE).then_some(Self {
            matrix,
            waves: [incoming, outgoing],
            round_trip,
        })
    }

    /// The waves into the parts, by taken port and by the free port that is driven.
    pub fn to_parts(&self) -> &Matrix {
        &self.waves[1]
    }

    /// The share of the power that the host itself loses when this free `port` is driven. What parts with gain add counts as input.
    pub fn lost_in_host(&self, port: usize) -> f64 {
        let [from_parts, to_parts] = self
            .waves
            .each_ref()
            .map(|it| it.col(port).squared_norm_l2());
        let added = from_parts - to_parts;
        (1.0 + added - self.matrix.col(port).squared_norm_l2()) / (1.0 + added.max(0.0))
    }

    /// What a wave gains on each round trip between the host and the parts, in the long run: the spectral radius,
    /// by Gelfand's formula. Stable parts cannot oscillate while it is under one, so there it is only an upper bound.
    pub fn loop_gain(&self) -> f64 {
        let (mut power, mut gain) = (self.round_trip.clone(), 1.0);
        for doubling in 0..=DOUBLINGS {
            let norm = power.norm_l2();
            gain *= norm.powf(0.5f64.powi(doubling));
            if gain < 1.0 {
                break;
            }
            power *= 1.0 / norm;
            power = &power * &power;
        }
        gain
    }
}

#[test]
fn a_host_loses_what_neither_its_ports_nor_its_parts_take() {
    // A pad that passes 0.8 of a wave.
    let pad = Matrix::from_fn(2, 2, |i, j| (0.8 * f64::from(i != j)).into());
    let ended = |reflection: f64| {
        let end = Matrix::from_fn(1, 1, |_, _| reflection.into());
        Joined::new(&pad, &[(&[1], end)]).unwrap().lost_in_host(0)
    };
    crate::testing::assert_near(ended(0.0), 0.36, 1e-9);
    crate::testing::assert_near(ended(-1.0), 1.0 - 0.64 * 0.64, 1e-9);
    crate::testing::assert_near(ended(2.0), 0.36 * (1.0 + 2.56) / (1.0 + 1.92), 1e-9);
}
