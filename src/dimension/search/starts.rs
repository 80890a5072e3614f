//! The masks from which the search starts.
//!
//! A line of `Z` and 90 degrees equals a shorter one of `Z / sin θ`, with a susceptance of `cos θ / Z` at each end. Done
//! to both modes, that allows a much wider slot. Open stubs give the strip its susceptance, and the slot's extensions or
//! the capacitors give the slot its own.

use std::f64::consts::TAU;

use crate::base::error::Result;
use crate::base::numerics::roots;
use crate::coupler::geometry::Geometry;
use crate::coupler::parameters::Parameter;
use crate::coupler::ranges::{Form, STRIP_LIMITS};
use crate::coupler::synthesis::{Compensation, Ideal};
use crate::dimension::goal::OCTAVE;
use crate::dimension::paper::{self, PaperDesign};
use crate::dimension::problem::Problem;
use crate::em::lines::{LineModel, Widths};
use crate::em::section::CrossSection;
use crate::em::stack::Stack;

/// The feeds see this share of the slot's impedance, as through a transformer.
const JUNCTION: f64 = 0.85;
/// The shortest and the longest section with stubs from which a search starts, in degrees of the slower mode.
const ANGLES: (f64, f64) = (20.0, 70.0);
/// The disks start this much larger than the paper's.
const DISKS: f64 = 1.2;

/// Why a start is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// For the best match and band.
    First,
    /// For a better verdict, more than for a wide band.
    Further,
    /// For any mask that does not fail.
    LastResort,
}

/// A kind of coupler, and its first dimensions if they are not the paper's.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub form: Form,
    pub geometry: Option<Geometry>,
    pub purpose: Purpose,
}

impl Start {
    /// From an optimum, with its section free to shrink.
    pub fn onwards(geometry: Geometry, purpose: Purpose) -> Self {
        Self {
            form: geometry.stub_length().map_or(Form::Short, |_| Form::Stubs),
            geometry: Some(geometry),
            purpose,
        }
    }
}

pub(super) struct Starts<'a> {
    problem: &'a Problem,
    coupling: f64,
    paper: &'a PaperDesign,
    margin: f64,
}

/// A lid or a floor may leave the lines no bound mode, and changes a start little.
fn lines(problem: &Problem) -> CrossSection {
    CrossSection::new(Stack {
        lid: None,
        floor: None,
        ..problem.stack
    })
}

/// The impedance that the slot of a plain coupler needs, over that of the narrowest slot that is allowed.
/// Under 1 the plain coupler does not reach, and it is the sine of the angle to which the section must shrink.
pub(crate) fn slot_margin(problem: &Problem, coupling: f64) -> f64 {
    let narrowest = problem.pinned[Parameter::SlotWidth].unwrap_or(problem.minimums.gap);
    let widths = Widths {
        strip: problem.stack.height,
        slot: narrowest.max(0.002 * problem.stack.height),
    };
    let slot = lines(problem).odd(widths, problem.frequency);
    let needed = Ideal::from_db(coupling, problem.impedance).slot();
    slot.map_or(f64::INFINITY, |it| needed / (JUNCTION * it.impedance))
}

impl<'a> Starts<'a> {
    pub fn new(problem: &'a Problem, coupling: f64, paper: &'a PaperDesign) -> Self {
        Self {
            problem,
            coupling,
            paper,
            margin: slot_margin(problem, coupling),
        }
    }

    /// Whether the plain coupler would need a slot that is clearly narrower than it may be.
    pub fn is_tight(&self) -> bool {
        self.margin < 0.9
    }

    /// The paper's design, with the stubs that are pinned.
    pub fn as_published(&self) -> Start {
        let has_stubs = self.problem.pinned.stubs() == Some(true);
        Start {
            form: if has_stubs { Form::Stubs } else { Form::Plain },
            geometry: None,
            purpose: Purpose::First,
        }
    }

    pub fn plain(&self) -> Option<Start> {
        Some(self.as_published()).filter(|it| it.form == Form::Plain)
    }

    /// With stubs, and the longest section that the narrowest slot allows.
    pub fn with_stubs(&self) -> Option<Start> {
        let may_help = self.ratio() <= OCTAVE || self.plain().is_none();
        may_help.then(|| self.stubbed(1.0, Purpose::First))?
    }

    /// What is left to try where the first starts miss a default limit.
    pub fn further(&self) -> Vec<Start> {
        if self.ratio() >= 1.3 {
            return Vec::new();
        }
        let starts = [
            self.stubbed(0.7, Purpose::Further),
            self.short(55.0, Purpose::Further),
        ];
        Vec::from_iter(starts.into_iter().flatten())
    }

    /// A backing may leave even the shortest slot too long. Smaller disks make it act shorter, and need a wider slot.
    pub fn with_small_disks(&self, mut best: Geometry) -> Option<Start> {
        self.problem.stack.backing?;
        best.disk_diameter /= 2.0;
        best.slot_width *= 2.0;
        Some(Start::onwards(best, Purpose::Further))
    }

    /// What is left to try where they fail, the likeliest first. `best` is the best of their masks, and may fail narrowly.
    pub fn last_resorts(&self, best: Option<Geometry>, is_near: bool) -> Vec<Start> {
        let purpose = Purpose::LastResort;
        if self.ratio() >= OCTAVE {
            return self.narrowest().into_iter().flatten().collect();
        }
        let onwards = best.map(|it| Start::onwards(it, purpose));
        // A narrow slot radiates least.
        let slim = |degrees: f64| {
            let mut start = self.short(degrees, purpose)?;
            let geometry = start.geometry.as_mut()?;
            geometry.slot_width = self
                .problem
                .minimums
                .gap
                .max(0.05 * self.problem.stack.height);
            geometry.strip_width = self.paper.geometry.feed_width;
            Some(start)
        };
        let stubs = |share| self.stubbed(share, purpose);
        // Near metal makes the disks poor opens, for which size and a longer slot make up.
        let is_housed = self.problem.pocket.is_some() || self.problem.stack.floor.is_some();
        let large = self
            .short(85.0, purpose)
            .filter(|_| is_housed)
            .map(|mut start| {
                start.geometry.iter_mut().for_each(|it| {
                    it.disk_diameter *= 1.5;
                    it.compensation_length = 0.6 * it.disk_diameter;
                });
                start
            });
        let others = if self.margin > 2.0 {
            [
                slim(18.0),
                self.short(25.0, purpose),
                slim(45.0),
                stubs(0.4),
                self.short(55.0, purpose),
            ]
        } else {
            [stubs(0.6), stubs(0.35), slim(45.0), stubs(1.0), slim(22.0)]
        };
        // They all narrow the band, so few can help a wide one.
        let count = match self.ratio() {
            1.3.. if !is_near => 2,
            _ => usize::MAX,
        };
        Vec::from_iter(
            [onwards, large]
                .into_iter()
                .chain(others)
                .flatten()
                .take(count),
        )
    }

    /// The paper's design around the narrowest slot, where that is narrower than the coupling needs. It disperses
    /// least, and so keeps the match across the widest band, though not the coupling. The second has
    /// larger disks on shorter extensions, since long extensions resonate at the top of the band.
    fn narrowest(&self) -> Option<[Start; 2]> {
        let mut problem = self.problem.clone();
        let least = problem.minimums.gap.max(0.02 * problem.stack.height);
        let slot = &mut problem.pinned[Parameter::SlotWidth];
        (slot.is_none() && self.margin > 1.0).then_some(())?;
        *slot = Some(least);
        let usual = paper::sketch(&problem, &lines(&problem)).ok()?.geometry;
        let short = Geometry {
            compensation_length: usual.compensation_length / 2.0,
            disk_diameter: 1.5 * usual.disk_diameter,
            ..usual
        };
        let plain = self.plain()?;
        Some([usual, short].map(|geometry| Start {
            geometry: Some(geometry),
            purpose: Purpose::LastResort,
            ..plain
        }))
    }

    /// Of the band's edges.
    fn ratio(&self) -> f64 {
        self.problem.band.map_or(1.0, |(low, high)| high / low)
    }

    /// With `share` of the longest section that the narrowest slot allows.
    fn stubbed(&self, share: f64, purpose: Purpose) -> Option<Start> {
        let problem = self.problem;
        // Stubs would compensate a coupler that is asked to have no compensation.
        let is_allowed =
            problem.compensation != Compensation::None || purpose == Purpose::LastResort;
        problem.pinned.stubs().unwrap_or(is_allowed).then_some(())?;
        let angle = self.margin.min(1.0).asin().to_degrees();
        let angle = (share * angle.clamp(ANGLES.0, ANGLES.1)).to_radians();
        let mut geometry = self.loaded(angle).ok()?;
        geometry.disk_diameter *= DISKS;
        Some(Start {
            form: Form::Stubs,
            geometry: Some(geometry),
            purpose,
        })
    }

    /// The paper's design for a section of so many `degrees`, without stubs. Its coupling would peak far above the centre.
    fn short(&self, degrees: f64, purpose: Purpose) -> Option<Start> {
        self.plain()?;
        let mut problem = Problem {
            band: None,
            ..self.problem.clone()
        };
        let length = &mut problem.pinned[Parameter::CouplingLength];
        length.is_none().then_some(())?;
        *length = Some(self.paper.geometry.coupling_length * degrees / 90.0);
        // |S31/S21| of coupled lines is its peak value times the sine of their length.
        let split = (10f64.powf(self.coupling / 10.0) - 1.0) * degrees.to_radians().sin().powi(2);
        problem.coupling = Some(10.0 * (1.0 + split).log10());
        let mut geometry = paper::sketch(&problem, &lines(&problem)).ok()?.geometry;
        geometry.slot_width += geometry.slot_width.min(problem.stack.height);
        geometry.disk_diameter = DISKS * self.paper.geometry.disk_diameter;
        Some(Start {
            form: Form::Short,
            geometry: Some(geometry),
            purpose,
        })
    }

    /// The section whose slot mode is `angle` long, loaded at both ends in both modes.
    fn loaded(&self, angle: f64) -> Result<Geometry> {
        let (problem, pins, lines) = (self.problem, &self.problem.pinned, lines(self.problem));
        let (frequency, height) = (problem.frequency, problem.stack.height);
        let ideal = Ideal::from_db(self.coupling, problem.impedance);
        let width = |pin: Parameter, least: f64, lack: &dyn Fn(f64) -> Result<f64>| match pins[pin]
        {
            Some(width) => Ok(width),
            None => roots::rising(
                0.02,
                lack,
                least.max(0.3 * height),
                (least, least + 4.0 * height),
            )
            .map(|it| it.value),
        };
        let slot = width(
            Parameter::SlotWidth,
            problem.minimums.gap.max(0.002 * height),
            &|slot| {
                let found = lines
                    .odd(
                        Widths {
                            strip: height,
                            slot,
                        },
                        frequency,
                    )?
                    .impedance;
                Ok((JUNCTION * found * angle.sin() / ideal.slot()).ln())
            },
        )?;
        let guess = Widths {
            strip: height,
            slot,
        };
        let slower = (lines.even(guess, frequency)?.permittivity
            / lines.odd(guess, frequency)?.permittivity)
            .sqrt();
        let even_angle = (angle * slower).min(80f64.to_radians());
        let strip = width(
            Parameter::StripWidth,
            problem.minimums.width.max(STRIP_LIMITS.0 * height),
            &|strip| {
                let found = lines.even(Widths { strip, slot }, frequency)?.impedance;
                Ok((ideal.strip() / (found * even_angle.sin())).ln())
            },
        )?;
        let even = lines.even(Widths { strip, slot }, frequency)?;
        let slotline = lines.odd(Widths::slotline(slot), frequency)?;
        let mut geometry = Geometry {
            strip_width: strip,
            slot_width: slot,
            coupling_length: even_angle / even.phase_constant(frequency),
            stub_width: strip,
            ..self.paper.geometry
        };
        let stub = (even.impedance * even_angle.cos() / ideal.strip()).atan();
        geometry.stub_length =
            (stub / even.phase_constant(frequency) - geometry.reference_offset).max(strip);
        let susceptance = JUNCTION * (even_angle / slower).cos() / ideal.slot();
        match &mut geometry.capacitance {
            Some(capacitance) if pins[Parameter::Capacitance].is_none() => {
                *capacitance = susceptance / (TAU * frequency);
            }
            given => {
                let left = susceptance - TAU * frequency * given.unwrap_or_default();
                geometry.compensation_length =
                    (left * slotline.impedance).atan() / slotline.phase_constant(frequency);
            }
        }
        Ok(geometry)
    }
}
