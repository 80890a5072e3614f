//! What a design says of its load or its crossover.

use super::finished::Design;
use super::tuning::{Alone, lone_response};
use crate::base::error::Result;
use crate::base::units::{Impedance, Length, significant};
use crate::coupler::response::{Drive, SMatrix, worst};
use crate::dimension::routing::{Routing, joined};
use crate::dimension::setup::Setup;
use crate::dimension::simulation::phase_constant;
use crate::em::join::Series;
use crate::em::network::{Matrix, passive};
use crate::layout::{Fitted, Layout, WIRE};
use crate::spec::{Model, Part, Pinout, Size};

/// The chip or the wires, on the ports that the mask names.
pub(super) fn part(fitted: &Fitted) -> Option<Part> {
    let (name, first) = match fitted.fitting.kind().is_splitter() {
        true => ("load", 3),
        false => ("wires", 4),
    };
    Some(Part::new(
        name.to_owned(),
        vec![first, first + 1],
        fitted.fitting.part()?,
    ))
}

impl Design {
    pub(crate) fn drive(&self) -> Drive {
        self.spec()
            .layout
            .pinout()
            .map_or(Drive::First, Pinout::drive)
    }

    /// How many ports its Touchstone file has.
    pub(crate) fn open_ports(&self) -> usize {
        if self.drive() == Drive::Splitter {
            3
        } else {
            4
        }
    }

    /// The least `figure` at the centre, with any port driven.
    pub(crate) fn at_worst_port(&self, figure: fn(&SMatrix) -> f64) -> f64 {
        worst(&self.drive().responses(&[*self.center()]).concat(), figure)
    }

    /// The chip or the wires that are mounted on it.
    pub(crate) fn part(&self) -> Option<Part> {
        part(self.layout().pinout()?)
    }

    /// A `response` of the full-wave model, as if all four lines were equally long.
    pub(crate) fn aligned(&self, response: &[SMatrix]) -> Result<Vec<SMatrix>> {
        let Some(routing) = self.setup().routing.filter(|_| self.whole().is_some()) else {
            return Ok(response.to_vec());
        };
        let beta = |s: &SMatrix| {
            phase_constant(&self.spec().stack, self.geometry().feed_width, s.frequency)
        };
        response
            .iter()
            .map(|s| Ok(routing.aligned(s, beta(s)?)))
            .collect()
    }

    /// What lies between the last two ports of the whole, if that is simulated and has a load or wires.
    pub(crate) fn joint(&self) -> Option<Series> {
        self.setup()
            .routing
            .filter(|routing| routing.pinout != Pinout::Underpass && self.whole().is_some())?
            .joint
    }

    /// The [aligned](Self::aligned) response at the rising `frequencies` with each of `joints` in place of its own, from one solve of the fields.
    pub(crate) fn with_joints<const N: usize>(
        &self,
        joints: [Series; N],
        frequencies: &[f64],
    ) -> Result<Vec<Vec<SMatrix>>> {
        let (own, highest) = (self.setup(), self.spec().survey().stop);
        let open = Setup {
            model: Model::FullWave,
            routing: own.routing.map(|routing| Routing {
                joint: None,
                ..routing
            }),
            ..own
        };
        let host = self
            .simulation(open, highest)?
            .sweep(&own.stack, frequencies)?;
        let with = |joint: Series| {
            let at = |f: &f64| {
                Ok(SMatrix::new(
                    *f,
                    &joined(&host.at(*f), joint, *f, own.impedance)?,
                ))
            };
            self.aligned(&frequencies.iter().map(at).collect::<Result<Vec<_>>>()?)
        };
        joints.into_iter().map(with).collect()
    }

    /// The crossover of an inline coupler, as a cell by itself. Its bridge runs from P1 on the left to P2, and its unbroken line from P3 at the bottom to P4.
    pub fn crossover(&self) -> Option<Layout> {
        self.layout().crossover(self.spec())
    }

    /// The response of that `cell` across the sweep. Only the full-wave model has one.
    pub(crate) fn crossover_response(&self, cell: &Layout) -> Result<Option<Vec<(f64, Matrix)>>> {
        let Some(lone) = cell
            .pinout()
            .filter(|_| self.spec().model == Model::FullWave)
        else {
            return Ok(None);
        };
        let frequencies = self.sweep_range().frequencies();
        let raw = lone_response(
            self.spec(),
            &lone.outlines,
            lone.fitting.part(),
            &frequencies,
        )?;
        frequencies
            .into_iter()
            .zip(raw)
            .map(|(at, matrix)| Ok((at, passive(matrix, at)?)))
            .collect::<Result<_>>()
            .map(Some)
    }

    /// A film load's width, length and resistance at DC.
    pub(crate) fn film(&self) -> Option<([Length; 2], Impedance)> {
        let fitting = &self.layout().pinout()?.fitting;
        let [width, length] = [
            fitting.film_width / 1e9,
            fitting.options.sizes[Size::FilmLength]?,
        ];
        Some((
            [width, length].map(Length),
            Impedance(self.spec().sheet_resistance? * length / width),
        ))
    }

    /// Its load or its crossover, as a label and a description.
    pub(crate) fn fitting(&self) -> Option<(&'static str, String)> {
        let fitting = &self.layout().pinout()?.fitting;
        let via = Length(fitting.options.sizes[Size::Via].unwrap_or_default());
        let nanohenries = significant(
            1e9 * fitting
                .part()
                .and_then(|part| part.inductance)
                .unwrap_or_default(),
            3,
        );
        Some(if let Some(([width, length], resistance)) = self.film() {
            let sheet = Impedance(self.spec().sheet_resistance?);
            (
                "Load",
                format!(
                    "a film of {sheet} a square, {width} wide and {length} long, so {resistance:.3} at DC, with a via of {via}. The power that it can take is not known: ask the fab"
                ),
            )
        } else if let Some(wires) = fitting.wires() {
            let [diameter, span, height] =
                [WIRE, wires.span, wires.height].map(|size| Length(size / 1e9));
            (
                "Crossover",
                format!(
                    "{} bond wires of {diameter} in the line of P4, across {span:.3} in loops {height:.2} high, taken as {nanohenries} nH",
                    wires.count
                ),
            )
        } else if fitting.kind() == Pinout::Underpass {
            (
                "Crossover",
                format!("an underpass in the ground, in the line of P4, with two vias of {via}"),
            )
        } else {
            let (resistance, size) = (self.spec().impedance(), fitting.options.package.name());
            (
                "Load",
                format!(
                    "a chip resistor of {resistance}, size {size}, taken to have {nanohenries} nH, with a via of {via}. The power that it can take is not known: see the chip's rating"
                ),
            )
        })
    }

    /// What its load or its crossover does by itself, as a clause.
    pub(super) fn fitting_alone(&self) -> Option<String> {
        let (name, _) = self.fitting()?;
        Some(match self.alone.as_ref()? {
            Ok(Alone {
                return_loss,
                isolation,
            }) => format!(
                "by itself the {} has {return_loss:.1} dB of return loss{}{}",
                name.to_lowercase(),
                isolation.map_or(String::new(), |db| format!(
                    " and {db:.1} dB between its lines"
                )),
                self.spec()
                    .band
                    .map_or("", |_| ", at its worst in the band")
            ),
            Err(error) => format!(
                "the {} is not tuned, since it cannot be simulated by itself: {}",
                name.to_lowercase(),
                error.diagnostics[0].message()
            ),
        })
    }

    /// That of [`Self::fitting_alone`], where it is simulated.
    pub(crate) fn alone(&self) -> Option<Alone> {
        self.alone.as_ref()?.as_ref().ok().copied()
    }

    /// What a reader of its S-parameters must know of its pinout.
    pub(super) fn pinout_notes(&self) -> Vec<String> {
        let Some((pinout, (name, _))) = self.spec().layout.pinout().zip(self.fitting()) else {
            return Vec::new();
        };
        let is_simulated = self.spec().model == Model::FullWave && self.whole().is_some();
        let notes = [
            (!is_simulated).then(|| format!("The {} is taken as perfect, and the lines' delays are not trimmed.", name.to_lowercase())),
            self.fitting_alone().map(|clause| clause[..1].to_uppercase() + &clause[1..] + "."),
            pinout.is_splitter().then(|| "P4 is the load's plane, and S41 the wave that the load takes. The verdict's isolation is that between the outputs.".to_owned()),
            (pinout == Pinout::Wires).then(|| "The wires are an inductance alone, and the stray capacitance at the ends of their pads is left out.".to_owned()),
            (self.spec().stack.backing.is_some() && pinout != Pinout::Wires).then(|| format!("The {}'s vias end at the ground in the simulation. Drilled through the backing too, each is a stub that is left out.", name.to_lowercase())),
        ];
        notes.into_iter().flatten().collect()
    }
}
