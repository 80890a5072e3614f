//! The meshes of a sweep, and the time that it will take.
//!
//! A feed's cells are sized for the highest frequency that they serve, so a wide sweep gets several meshes.
//! Where the circuit is short, its fields are solved at a higher frequency than its materials have, and scaled back.

use std::f64::consts::TAU;

use super::basis::Basis;
use super::frame::Frame;
use super::green::Span;
use super::limits;
use super::mesh::Mesh;
use super::polygons::{self, Circuit};
use super::scales::Scales;
use crate::base::constants::{C0, ETA0, wavenumber};
use crate::base::error::Result;
use crate::em::fading::WAVE_CELLS;
use crate::em::foil::Foil;
use crate::em::indices::Layer;
use crate::em::lines::Widths;
use crate::em::network::Matrix;
use crate::em::plane::{Segment, area, length, most, sides};
use crate::em::section::{CrossSection, Solution};
use crate::em::spectral::Medium;
use crate::em::stack::Stack;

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
/// The most resonances of a box that one interpolant takes.
const MOST_RESONANCES: usize = 6;
/// In a box, the sweep is followed at this many more frequencies, so that it passes over no resonance.
const IN_BOX: u32 = 200;
/// The seconds for each cell of a mesh, and in each solve for the square of the cells and the cube of the unknowns. They are from `cargo bench --bench masks`.
const NEAR: f64 = 2e-4;
const FILL: f64 = 2e-8;
const ELIMINATION: f64 = 2.7e-11;

/// A mesh, and the frequencies that it serves.
pub(super) struct Range {
    pub(super) frequencies: Vec<f64>,
    pub(super) span: Span,
    /// For a short circuit with film: the frequency at which it is solved, materials and all. Its resistances are kept below that.
    pub(super) held: Option<f64>,
    pub(super) mesh: Mesh,
    pub(super) basis: Basis,
}

/// The network that a circuit is part of, from the circuit's matrix at a frequency.
pub(crate) type Embedding = Box<dyn Fn(Matrix, f64) -> Result<Matrix> + Sync>;

/// A circuit that is meshed, and so is known to be within the solver's limits.
pub(crate) struct Plan {
    pub(super) frame: Frame,
    /// The highest first.
    pub(super) ranges: Vec<Range>,
    /// The time that a wave takes along all the lines, at most, if their metal is perfect.
    delay: f64,
    /// The same for the longest way that a wave is likely to take.
    transit: f64,
    /// The mean width of the lines' currents.
    width: f64,
    /// The time that any wave takes from one port to another, as far as that is known. It saves solves.
    pub shared_delay: f64,
    /// What stands between the circuit and the network that is swept.
    pub embedding: Option<Embedding>,
    /// Those of its frequencies at which it is also solved in lossless materials, where all that it loses is radiated.
    pub lossless: Vec<f64>,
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
        let reach = most(points.map(|it| length(it - origin)));
        limits::check_wavelengths(reach * medium.k1() / TAU)?;
        let edges = Layer::ALL.into_iter().flat_map(|it| circuit.edges(it));
        let total = edges.map(Segment::length).sum::<f64>() / 2.0 + 4.0 * stack.height;
        let fed = (0..circuit.metal.len()).filter(|it| circuit.is_fed(*it));
        let fed = fed
            .flat_map(|it| polygons::edges(&circuit.metal[it]))
            .map(Segment::length)
            .sum::<f64>()
            / 2.0;
        let way = (2.0 * fed / circuit.ports.len() as f64)
            .max(2.0 * reach)
            .min(total);
        let mut plan = Self {
            frame: Frame::new(circuit),
            transit: way * medium.k1() / (TAU * highest),
            ranges: Vec::new(),
            shared_delay: 0.0,
            embedding: None,
            lossless: Vec::new(),
            delay: total * medium.k1() / (TAU * highest),
            width: mean_width(circuit, medium.finest()),
        };
        let mut left = frequencies.to_vec();
        if circuit.walls.is_some() {
            let (low, high) = (left[0], left[left.len() - 1]);
            let between = (1..IN_BOX)
                .map(|it| low + (high - low) * (f64::from(it) - 0.137) / f64::from(IN_BOX));
            left.extend(between.filter(|it| plan.resonances(1.25 * it) > 0));
            left.sort_by(f64::total_cmp);
        }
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
            let held = (is_short(last) && !circuit.film.is_empty())
                .then(|| plan.short(plan.short(highest)).max(last));
            let span = Span {
                ends: held.map_or([frequencies[0], last], |it| [it; 2]),
                fields: (is_short(last) && held.is_none()).then(|| plan.short(lowest)),
                resistive,
                reach: total / 2.0,
            };
            let top = held.unwrap_or(top);
            let slowing = plan.slowing(span.fields.map_or(top, |_| lowest));
            let lines = plan.lines(stack, top, span)?;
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
            let profiles = Vec::from_iter(
                mesh.feeds
                    .iter()
                    .map(|it| lines[it.lead.port].profile.clone()),
            );
            let basis = Basis::new(&plan.frame, &mesh, &profiles);
            plan.ranges.push(Range {
                frequencies,
                span,
                held,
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
    pub(super) fn slowing(&self, frequency: f64) -> f64 {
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
    pub(super) fn short(&self, frequency: f64) -> f64 {
        // A film charges the lines more slowly than a port does.
        let circuit = &self.frame.circuit;
        let squares = |it: &polygons::Shape| {
            (polygons::edges(it).map(Segment::length).sum::<f64>() / 4.0).powi(2) / area(&it[0])
        };
        let film = circuit.sheet_resistance * most(circuit.film.iter().map(squares)).max(0.0);
        SHORT / (TAU * self.delay * self.slowing(frequency) * (1.0 + 8.0 * film / ETA0).sqrt())
    }

    /// How many times the empty box resonates up to `frequency`.
    pub(super) fn resonances(&self, frequency: f64) -> usize {
        let circuit = &self.frame.circuit;
        let stack = Stack {
            backing: None,
            ..circuit.stack
        };
        circuit.walls.map_or(0, |walls| {
            walls
                .standing_waves(Medium::new(&stack, frequency).surface_wave())
                .count()
        })
    }

    /// The frequencies of a `range`, in the pieces that each get an interpolant.
    pub(super) fn pieces<'a>(&self, range: &'a Range) -> impl Iterator<Item = &'a [f64]> + use<'a> {
        let all = &range.frequencies;
        let [low, high] = [all[0], all[all.len() - 1]];
        let turns = (2.0 * self.transit * (high - low) / MOST_TURNS)
            .ceil()
            .max(1.0) as usize;
        let count =
            turns.max((self.resonances(high) - self.resonances(low)).div_ceil(MOST_RESONANCES));
        // Each begins where the last ends, so that they hold between the frequencies too.
        let step = (all.len() - 1).div_ceil(count).max(1);
        (0..(all.len() - 1).max(1))
            .step_by(step)
            .map(move |it| &all[it..all.len().min(it + step + 1)])
    }

    /// The number of solves that a `range` is likely to take.
    pub(super) fn solves(&self, range: &Range) -> usize {
        let of = |piece: &[f64]| {
            let [low, high] = [piece[0], piece[piece.len() - 1]];
            let detail = 4.0 * self.transit * (high - low)
                + 2.0 * (self.resonances(high) - self.resonances(low)) as f64;
            piece.len().min(10 + detail as usize)
        };
        self.pieces(range).map(of).sum()
    }

    /// The mode of each port's line with perfect metal, at a `frequency` of `span`.
    pub(super) fn lines(&self, stack: &Stack, frequency: f64, span: Span) -> Result<Vec<Solution>> {
        let circuit = &self.frame.circuit;
        let section = CrossSection::new(Stack {
            conductivity: None,
            ..stack.at(frequency)
        });
        let line = |port| {
            let widths = Widths::microstrip(circuit.end(port).length());
            section.solve(widths, Layer::Strip, span.fields.unwrap_or(frequency))
        };
        let mut lines: Vec<Solution> = Vec::new();
        for port in &circuit.ports {
            let width = |it| circuit.end(it).length();
            let alike = circuit
                .ports
                .iter()
                .zip(&lines)
                .find(|it| (width(it.0) - width(port)).abs() < 1e-10);
            lines.push(alike.map_or_else(|| line(port), |it| Ok(it.1.clone()))?);
        }
        Ok(lines)
    }

    /// The size of the largest system.
    pub fn unknowns(&self) -> usize {
        let of = |it: &Range| it.basis.unknowns.len() - it.mesh.feeds.len() * (WAVE_CELLS - 2);
        self.ranges.iter().map(of).max().unwrap_or(0)
    }

    /// About how long [`Self::solve`] takes on two cores.
    pub fn expected_seconds(&self) -> f64 {
        let of = |range: &Range| {
            let [cells, unknowns] =
                [range.mesh.cells.len(), range.basis.unknowns.len()].map(|it| it as f64);
            let each = FILL * cells.powi(2) + ELIMINATION * unknowns.powi(3);
            (NEAR * cells + each * self.solves(range) as f64) * self.classes() as f64
        };
        self.ranges.iter().map(of).sum()
    }

    /// The number of systems at each frequency: 1, 2 or 4, for no, one or two mirror planes.
    pub(super) fn classes(&self) -> usize {
        self.frame.images.len()
    }
}
