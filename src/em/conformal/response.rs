//! A circuit's response across a sweep.
//!
//! A feed's cells are sized for the highest frequency that they serve, so a wide sweep gets several meshes.
//! Where the circuit is short, its fields are solved at a higher frequency than its materials have, and scaled back.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::basis::Basis;
use super::frame::Frame;
use super::green::Span;
use super::limits;
use super::mesh::Mesh;
use super::polygons::Circuit;
use super::sizing::Scales;
use super::solver::{Patch, Solver};
use crate::base::constants::{C0, wavenumber};
use crate::base::error::Result;
use crate::base::numerics::interpolation::Pace;
use crate::base::progress::Progress;
use crate::em::dc::Wiring;
use crate::em::fading::WAVE_CELLS;
use crate::em::foil::Foil;
use crate::em::indices::Layer;
use crate::em::lines::Widths;
use crate::em::network::{Matrix, referred};
use crate::em::plane::{Segment, area, length, most, sides};
use crate::em::section::{CrossSection, Solution};
use crate::em::spectral::Medium;
use crate::em::stack::Stack;
use crate::em::sweep::{Delay, Sweep, Sweeps};
use crate::em::symmetry::Symmetry;

/// Cells in the wavelength of the ports' lines, at the highest frequency.
const CELLS_A_WAVELENGTH: f64 = 20.0;
/// The highest frequency of one mesh over its lowest: on a thin substrate, and on a thick one.
///
/// At a third of the highest, the feeds' windows are only half a wavelength long. They then radiate, and take about
/// `0.2 (k0 h)²` off a wave, with `k0` at the highest. So a thick substrate gets a new mesh before that.
const RANGE: [f64; 2] = [20.0, 2.0];
/// The `k0 h` from which a substrate is thick.
const THICK: f64 = 0.14;
/// Below the frequency at which all its lines together are this many radians long, a circuit is short: a network of lumped parts.
const SHORT: f64 = 0.1;
/// Metal that slows a wave this many times has its resistance at DC, and keeps that at any lower frequency.
const RESISTIVE: f64 = 20.0;
/// The most turns that a wave to the far end and back may make across one interpolant.
const MOST_TURNS: f64 = 12.0;

/// A mesh, and the frequencies that it serves.
struct Range {
    frequencies: Vec<f64>,
    span: Span,
    mesh: Mesh,
    basis: Basis,
}

/// A circuit that is meshed, and so is known to be within the solver's limits.
pub(crate) struct Plan {
    frame: Frame,
    frequencies: Vec<f64>,
    /// The highest first.
    ranges: Vec<Range>,
    /// The time that a wave takes along all the lines, at most, if their metal is perfect.
    delay: f64,
    /// The mean width of the lines' currents.
    width: f64,
    /// The time that any wave takes from one port to another, as far as that is known. It saves solves.
    pub shared_delay: f64,
}

/// What the solver found.
#[derive(Clone, Debug)]
pub(crate) struct Response {
    /// Its own numbers at each frequency, however unphysical.
    pub matrices: Vec<Matrix>,
    /// The same, and between the frequencies.
    pub sweeps: Sweeps,
    /// At [`Self::shown`].
    pub patches: Vec<Patch>,
    pub shown: f64,
    pub solves: usize,
}

/// The width of one line that is as long and as resistive as all the top metal, and no wider than `widest`.
fn mean_width(circuit: &Circuit, widest: f64) -> f64 {
    let (mut lengths, mut squares) = (0.0, 0.0);
    for shape in &circuit.metal {
        let edges = shape.iter().flat_map(|it| sides(it));
        let length = edges.map(Segment::length).sum::<f64>() / 2.0;
        let width = shape.iter().map(|it| area(it)).sum::<f64>() / length;
        (lengths, squares) = (lengths + length, squares + length / width.min(widest));
    }
    lengths / squares
}

impl Plan {
    /// For `frequencies`, which rise. A `density` of 1 is the usual mesh.
    pub fn new(circuit: &Circuit, frequencies: &[f64], density: f64) -> Result<Self> {
        Self::up_to(
            circuit,
            frequencies,
            frequencies[frequencies.len() - 1],
            density,
        )
    }

    /// The same on the mesh of a sweep that goes on to `highest`.
    pub fn up_to(
        circuit: &Circuit,
        frequencies: &[f64],
        highest: f64,
        density: f64,
    ) -> Result<Self> {
        let stack = &circuit.stack;
        let medium = Medium::new(stack, highest);
        let origin = circuit.end(&circuit.ports[0]).0;
        let points = Layer::ALL
            .into_iter()
            .flat_map(|it| circuit.contours(it).flatten());
        limits::check_wavelengths(most(points.map(|it| length(it - origin))) * medium.k1() / TAU)?;
        let edges = Layer::ALL.into_iter().flat_map(|it| circuit.edges(it));
        let total = edges.map(Segment::length).sum::<f64>() / 2.0 + 4.0 * stack.height;
        let mut plan = Self {
            frame: Frame::new(circuit),
            frequencies: frequencies.to_vec(),
            ranges: Vec::new(),
            shared_delay: 0.0,
            delay: total * medium.k1() / (TAU * highest),
            width: mean_width(circuit, medium.finest()),
        };
        let mut left = frequencies.to_vec();
        left.dedup();
        let bottom = |top: f64| top / RANGE[usize::from(wavenumber(top) * stack.height > THICK)];
        while let Some(&last) = left.last() {
            let is_short = |frequency: f64| frequency < plan.short(frequency);
            let top = if last < bottom(highest) || is_short(last) {
                last
            } else {
                highest
            };
            let first =
                left.partition_point(|it| *it < bottom(top) || is_short(*it) != is_short(last));
            let frequencies = left.split_off(first);
            let resistive = if is_short(last) {
                plan.resistive(last)
            } else {
                0.0
            };
            let lowest = frequencies[0].max(resistive);
            let span = Span {
                ends: [frequencies[0], last],
                fields: is_short(last).then(|| plan.short(lowest)),
                resistive,
                reach: total / 2.0,
            };
            let slowing = plan.slowing(span.fields.map_or(top, |_| lowest));
            let lines = plan.lines(top, span)?;
            let top = span.fields.unwrap_or(top) * slowing;
            // A backing may make a slot's wave the slowest.
            let slot = stack
                .backing
                .map_or(1.0, |it| (it.permittivity + stack.permittivity) / 2.0);
            let on_lines = C0 / (top * most(lines.iter().map(|it| it.mode.permittivity)).sqrt());
            // Cells that dwarf the circuit would drown it in their own error. A wave must turn enough across one, though.
            let longest = total * (slowing / RESISTIVE).max(0.25);
            let on_lines = on_lines.min(CELLS_A_WAVELENGTH * longest.max(10.0 * stack.height));
            let scales = Scales {
                density,
                largest: on_lines.min(C0 / (top * slot.sqrt())) / (CELLS_A_WAVELENGTH * density),
                height: medium.finest(),
            };
            let mesh = Mesh::new(&plan.frame, scales, on_lines / CELLS_A_WAVELENGTH)?;
            let profiles =
                Vec::from_iter(mesh.feeds.iter().map(|it| lines[it.port].profile.clone()));
            let basis = Basis::new(&plan.frame, &mesh, &profiles);
            plan.ranges.push(Range {
                frequencies,
                span,
                mesh,
                basis,
            });
            if plan.unknowns() > limits::most_unknowns(plan.classes()) {
                return Err(limits::too_large(
                    &plan.unknowns().to_string(),
                    plan.classes(),
                ));
            }
        }
        Ok(plan)
    }

    /// How many times the metal's impedance may slow and damp a wave.
    fn slowing(&self, frequency: f64) -> f64 {
        let foil = Foil::new(&self.frame.circuit.stack, frequency);
        foil.map_or(1.0, |it| {
            (1.0 + 2.0 * it.sheet().norm() / self.width).sqrt()
        })
    }

    /// The frequency below which the metal is [`RESISTIVE`], from what it is at any `frequency`.
    fn resistive(&self, frequency: f64) -> f64 {
        let film = Foil::new(&self.frame.circuit.stack, frequency).map_or(0.0, |it| it.film());
        2.0 * frequency * film / (RESISTIVE * RESISTIVE * self.width)
    }

    /// The highest frequency at which the circuit is short, with the metal that it has at `frequency`.
    fn short(&self, frequency: f64) -> f64 {
        SHORT / (TAU * self.delay * self.slowing(frequency))
    }

    /// The mode of each port's line with perfect metal, at a `frequency` of `span`.
    fn lines(&self, frequency: f64, span: Span) -> Result<Vec<Solution>> {
        let circuit = &self.frame.circuit;
        let section = CrossSection::new(Stack {
            conductivity: None,
            ..circuit.stack.at(frequency)
        });
        let line = |port| {
            let widths = Widths::microstrip(circuit.end(port).length());
            section.solve(widths, Layer::Strip, span.fields.unwrap_or(frequency))
        };
        circuit.ports.iter().map(line).collect()
    }

    /// The size of the largest system.
    pub fn unknowns(&self) -> usize {
        let of = |it: &Range| it.basis.unknowns.len() - it.mesh.feeds.len() * (WAVE_CELLS - 2);
        self.ranges.iter().map(of).max().unwrap_or(0)
    }

    /// The number of systems at each frequency: 1, 2 or 4, for no, one or two mirror planes.
    pub fn classes(&self) -> usize {
        self.frame.images.len()
    }

    fn symmetry(&self) -> Symmetry {
        let ports = self.frame.circuit.ports.len();
        let images = |plane| {
            (0..ports)
                .map(|it| self.frame.image_of(it, plane))
                .collect()
        };
        Symmetry::new(
            ports,
            &Vec::from_iter(self.frame.planes().filter_map(images)),
        )
    }

    /// The response at `frequency`, from that with the fields at `fields` and the top metal at `metal`.
    fn scaled(&self, matrix: &Matrix, frequency: f64, [fields, metal]: [f64; 2]) -> Matrix {
        // At DC, each shape of the top metal joins its ports.
        let wiring = Wiring::new(&Vec::from_iter(
            self.frame.circuit.ports.iter().map(|it| it.edge[0]),
        ));
        let parts = wiring.parts(matrix);
        let lacking = |i, j| (parts[(i, j)].re * (metal - frequency) / fields).into();
        let resistances = Matrix::from_fn(parts.nrows(), parts.ncols(), lacking);
        wiring.network(parts * (frequency / fields), &resistances)
    }

    /// The response in ports of this `impedance`, with the currents at the frequency that is nearest to `shown`.
    pub fn solve(&self, impedance: f64, shown: f64, progress: Progress<'_>) -> Result<Response> {
        let solved = self.ranges.iter().flat_map(|it| &it.frequencies);
        let shown = *solved
            .min_by(|a, b| (*a - shown).abs().total_cmp(&(*b - shown).abs()))
            .expect("there is a frequency");
        let pieces = |range: &Range| {
            let span = range.frequencies[range.frequencies.len() - 1] - range.frequencies[0];
            (2.0 * self.delay * span / MOST_TURNS).ceil().max(1.0) as usize
        };
        let expected = self
            .ranges
            .iter()
            .map(|it| it.frequencies.len().min(14 * pieces(it)) + 2)
            .sum::<usize>();
        let (solves, symmetry) = (AtomicUsize::new(0), self.symmetry());
        let report = |stage: &str| {
            let share = solves.load(Ordering::Relaxed) as f64 / expected as f64;
            progress.report(
                stage,
                if share < 0.8 {
                    share + 0.02
                } else {
                    1.0 - 0.144 / share
                },
            );
        };
        let pace = if self.unknowns() * self.classes() > 1200 {
            Pace::InTurn
        } else {
            Pace::Together
        };
        let (mut sweeps, mut patches) = (Vec::new(), Vec::new());
        for range in self.ranges.iter().rev() {
            report("integrating over the mesh");
            let span = range.span;
            let solver = Solver::new(&self.frame, &range.mesh, &range.basis, span)?;
            let solve = |frequency: f64| -> Result<_> {
                report(&format!("solving for {} unknowns", self.unknowns()));
                let lines = Vec::from_iter(self.lines(frequency, span)?.iter().map(|it| it.mode));
                let indices = Vec::from_iter(lines.iter().map(|it| it.permittivity.sqrt()));
                let solved = solver.solve(frequency, &indices)?;
                solves.fetch_add(1, Ordering::Relaxed);
                let fields = span.fields.unwrap_or(frequency);
                let own = lines.iter().zip(solved.raised);
                let own = own.map(|(line, raised)| line.wave_impedance(fields) * raised);
                let mut matrix = referred(&solved.matrix, own, impedance);
                if span.fields.is_some() {
                    matrix =
                        self.scaled(&matrix, frequency, [fields, frequency.max(span.resistive)]);
                }
                Ok((matrix, solved.patches))
            };
            let lowest = range.frequencies[0];
            let detail = (lowest * self.slowing(lowest) / self.short(lowest)).min(1.0);
            for frequencies in range
                .frequencies
                .chunks(range.frequencies.len().div_ceil(pieces(range)))
            {
                let mut known = Vec::new();
                if frequencies.contains(&shown) {
                    let (matrix, found): (Matrix, _) = solve(shown)?;
                    (known, patches) = (vec![(shown, matrix)], found);
                }
                let delay = Delay {
                    seconds: self.shared_delay,
                    center: shown,
                };
                let sweep = Sweep::new(
                    frequencies,
                    &known,
                    symmetry.clone(),
                    delay,
                    (pace, detail),
                    |it| Ok(solve(it)?.0),
                )?;
                sweeps.push((frequencies[frequencies.len() - 1], sweep));
            }
        }
        let sweeps = Sweeps(sweeps);
        Ok(Response {
            matrices: self.frequencies.iter().map(|it| sweeps.at(*it)).collect(),
            sweeps,
            patches,
            shown,
            solves: solves.into_inner(),
        })
    }
}
