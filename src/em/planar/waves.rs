//! The fading waves of the feeds on the grid.
//!
//! Two feeds that mirror each other in x run side by side and couple weakly. Their waves are the
//! pair's even and odd ones, and the coupling counts only as far as the ports' plane.

use num_complex::Complex64;

use super::basis::MeshedFeed;
use super::chords::EndTerms;
use super::gaussians::{Weights, sum};
use super::mesh::Mesh;
use super::moments::{LANES, Lanes, Moments, Pair};
use super::tables::{Family, Table};
use crate::em::fading::{Cells, Excess, Fading, LINE_CELLS, SPAN, Terms, WAVE_CELLS};
use crate::em::indices::{Layer, Parity, PerParity};
use crate::em::lines::MetalEffect;
use crate::em::spectral::{Kernel, Medium};
use crate::em::stack::Stack;

/// A feed's bare line, discretised as the feed is.
pub(super) struct Line {
    width: f64,
    step: f64,
    /// From the port's plane out to the first node of the waves, in cells.
    start: f64,
    /// The same from y = 0, about which the circuit radiates.
    distance: f64,
    /// The sign of an outward current.
    outward: f64,
    /// A guess at the phase constant over that of free space.
    index: f64,
    /// The overlap across the feed of the current's profile with itself, and with that and its mirror image.
    alone: Vec<Lanes>,
    paired: PerParity<Vec<Lanes>>,
    /// The overlaps along it of two rooftops and of their charges, by the number of cells between them.
    along: Vec<Kernel<Vec<Lanes>>>,
}

/// A port's two waves at one frequency, each with unit current at the port's plane.
pub(super) struct Waves {
    /// The weights of the rooftops.
    pub incoming: Vec<Complex64>,
    pub outgoing: Vec<Complex64>,
    pub excess: Excess,
    /// Proportional to the power of either wave.
    pub norm: Complex64,
    /// The reflection where the feed alone meets this wave's line.
    pub step: Complex64,
}

/// The overlaps of two rooftops on cells of size `step`, and of their charges, by the number of cells between them.
fn rooftop_overlaps(step: f64, widths: &[Lanes]) -> Vec<Kernel<Vec<Lanes>>> {
    let cell = |n: usize| [n as f64 * step, (n + 1) as f64 * step];
    let cells: Vec<Vec<Moments>> = (0..=SPAN + 1)
        .map(|n| {
            let pair = Pair::new(cell(n), cell(1));
            widths.iter().map(|group| pair.moments(group)).collect()
        })
        .collect();
    // Each rooftop rises on one cell and falls on the next, so four pairs of cells meet: `(1 + aξ)/2` with `(1 + bη)/2`.
    let sides = [
        (1, 1.0, 1.0),
        (0, 1.0, -1.0),
        (2, -1.0, 1.0),
        (1, -1.0, -1.0),
    ];
    let overlaps = |apart: usize| {
        let mut sums = Kernel {
            vector: vec![[0.0; LANES]; widths.len()],
            scalar: vec![[0.0; LANES]; widths.len()],
        };
        for (shift, a, b) in sides {
            for (group, m) in cells[apart + shift].iter().enumerate() {
                for l in 0..LANES {
                    let shaped = m.plain[l] + a * m.xi[l] + b * m.eta[l] + a * b * m.xi_eta[l];
                    sums.vector[group][l] += step * step / 4.0 * shaped;
                    sums.scalar[group][l] += a * b * m.plain[l];
                }
            }
        }
        sums
    };
    (0..SPAN).map(overlaps).collect()
}

impl Line {
    pub fn new(mesh: &Mesh, port: &MeshedFeed, index: f64, widths: &[Lanes]) -> Self {
        let ([xs, ys], step) = (&mesh.grids[Layer::Strip].nodes, mesh.feed_step);
        let mut family = Family::new(xs, Parity::Even);
        let profile = family.profile(&port.profile);
        let (paired, alone) = (
            Table::new(&family, &family, widths, true),
            Table::new(&family, &family, widths, false),
        );
        let across = |table: &Table, parity| table.toward(parity, profile).get(profile).to_vec();
        let outward = if port.feed.upward { 1.0 } else { -1.0 };
        Self {
            width: port.feed.width(),
            step,
            start: outward * (ys[port.nodes[LINE_CELLS]] - port.feed.plane) / step,
            distance: ys[port.nodes[LINE_CELLS]].abs() / step,
            outward,
            index,
            alone: across(&alone, Parity::Even),
            paired: Parity::ALL.map(|parity| across(&paired, parity)),
            along: rooftop_overlaps(step, widths),
        }
    }

    fn terms(
        &self,
        across: &[Lanes],
        kernel: &Kernel<Weights>,
        stack: &Stack,
        frequency: f64,
    ) -> Terms {
        let both = |along: &Kernel<Vec<Lanes>>| {
            sum(&kernel.vector, across, &along.vector) + sum(&kernel.scalar, across, &along.scalar)
        };
        let mut terms: Vec<Complex64> = self.along.iter().map(both).collect();
        let effect = MetalEffect::new(stack, Layer::Strip, self.width, frequency);
        let metal = EndTerms::new(effect, self.step, frequency);
        terms[0] += 2.0 * metal.same_end;
        terms[1] += metal.opposite_ends;
        terms[1..].iter_mut().for_each(|term| *term *= 2.0);
        Terms(terms)
    }

    /// The waves of a pair of feeds with this `parity`, or of a feed alone.
    pub fn waves(
        &self,
        parity: Option<Parity>,
        kernel: &Kernel<Weights>,
        stack: &Stack,
        frequency: f64,
    ) -> Waves {
        let across = parity.map_or(&self.alone, |parity| &self.paired[parity]);
        let [terms, alone] =
            [across, &self.alone].map(|across| self.terms(across, kernel, stack, frequency));
        let cells = Cells {
            step: self.step,
            distance: self.distance,
        };
        let fading = Fading::new(&terms, cells, self.index, &Medium::new(stack, frequency));
        let (norm, alone) = (fading.norm, fading.wave_of(&alone).1);
        let delay = (-Complex64::I * fading.phase * self.start).exp();
        let wave = |which: usize, factor: Complex64| {
            Vec::from_iter(
                (0..WAVE_CELLS).map(|n| self.outward * factor * fading.weights(n)[which]),
            )
        };
        let mut excess = fading.excess(&terms, fading.phase);
        excess.outgoing *= delay * delay;
        excess.incoming /= delay * delay;
        Waves {
            outgoing: wave(0, delay),
            incoming: wave(1, delay.inv()),
            excess,
            norm,
            step: (norm - alone) / (norm + alone),
        }
    }
}
