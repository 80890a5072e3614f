//! A finished design: dimensions, mask and predicted performance.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::clearance::Clearance;
use super::drawing::Drawing;
use super::enclosure::Enclosure;
use super::matching::Match;
use super::performance::{Baseline, Losses, Performance, range_around};
use super::tuning::Alone;
use crate::base::error::{Error, Result};
use crate::base::units::{Frequency, Length};
use crate::coupler::geometry::Geometry;
use crate::coupler::response::SMatrix;
use crate::coupler::synthesis::Synthesis;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::dimension::{Active, Dimensions};
use crate::em::circuit::Pocket;
use crate::em::conformal::{Circuit, Polygons};
use crate::em::network::Clip;
use crate::em::plane::least;
use crate::em::stack::Stack;
use crate::em::sweep::{Resonance, Sweeps};
use crate::layout::Layout;
use crate::layout::mask::{Mask, Panel};
use crate::layout::rules::{self, Measured, Violation};
use crate::spec::limits::Limit;
use crate::spec::{LayoutOptions, Model, Spec, SweepRange};

/// The paper's circuit has no narrow resonances, so its usable band is sought at every eighth point.
const CIRCUIT_STRIDE: usize = 8;

/// A coupler with all its dimensions. Its performance is that of the mask as drawn on the grid.
#[derive(Clone, Debug)]
pub struct Design {
    drawing: Drawing,
    synthesis: Synthesis,
    /// These are found when first asked for, since each takes longer than a whole closed-form design.
    clearance: OnceLock<Clearance>,
    rule_results: OnceLock<Vec<Measured>>,
    baseline: Option<Baseline>,
    pub(super) performance: Performance,
    pub(super) band: Vec<SMatrix>,
    usable_band: OnceLock<Option<(f64, f64)>>,
    pub(super) warnings: Vec<String>,
    /// The bounds that hold the search's optimum.
    pub(super) active: Vec<Active>,
    /// Why it falls short, if it does.
    pub(super) cause: String,
    /// The response where a limit holds so narrowly that it was solved again. It is judged too.
    pub(super) on_finer_mesh: Vec<SMatrix>,
    /// The same in lossless materials.
    pub(super) lossless_on_finer_mesh: Vec<SMatrix>,
    /// What could change the result and was not simulated, as clauses.
    pub(super) left_out: Vec<String>,
    pub(super) enclosure: Option<Enclosure>,
    /// The match of one launch, or why it cannot be solved. `None` where none is simulated.
    pub(super) launch: Option<Result<Match>>,
    /// The same for its load or its crossover.
    pub(super) alone: Option<Result<Alone>>,
    /// The spec's sweep, as far as the model can be trusted.
    pub(super) sweep_range: SweepRange,
    /// The raw response across the spec's sweep, where that passes the survey.
    pub(super) wide_sweep: Option<Sweeps>,
    pub(super) clip: Option<Clip>,
    /// What it costs in band that it is not a plain coupler.
    pub(super) against_plain: Option<String>,
}

impl Design {
    /// Without its band, its warnings and their cause, which are found from it.
    pub(super) fn new(
        drawing: Drawing,
        dimensions: &Dimensions,
        performance: Performance,
        baseline: Option<Baseline>,
    ) -> Self {
        let not_whole = performance.not_whole.iter().map(|cause| {
            format!("the whole mask is not simulated, so its bends and the coupling between its feeds are left out: {cause}")
        });
        let no_radiation = performance
            .lossless
            .as_ref()
            .err()
            .map(|cause| format!("the radiation across the band is not known: {cause}"));
        let is_simulated = drawing.spec.model == Model::FullWave
            && drawing.walls().is_some()
            && performance.not_whole.is_none();
        Self {
            left_out: not_whole
                .chain(no_radiation)
                .chain(drawing.near_copper())
                .collect(),
            enclosure: drawing.enclosure().map(|it| it.with_walls(is_simulated)),
            sweep_range: drawing.spec.sweep,
            launch: None,
            alone: None,
            wide_sweep: None,
            clip: None,
            lossless_on_finer_mesh: Vec::new(),
            drawing,
            synthesis: dimensions.synthesis,
            active: dimensions.active.clone(),
            clearance: OnceLock::new(),
            rule_results: OnceLock::new(),
            baseline,
            performance,
            band: Vec::new(),
            usable_band: OnceLock::new(),
            warnings: Vec::new(),
            cause: String::new(),
            on_finer_mesh: Vec::new(),
            against_plain: None,
        }
    }

    /// Adds a warning from a check that needs the design's files.
    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// How this design is simulated.
    pub(crate) fn setup(&self) -> Setup {
        self.drawing.setup
    }

    /// What is simulated as drawn, where that is more than the bare cell.
    pub(super) fn whole(&self) -> Option<Polygons> {
        self.drawing
            .whole()
            .filter(|_| self.performance.not_whole.is_none())
    }

    /// The coupler with its feeds, as it is drawn.
    pub(crate) fn circuit(&self) -> Result<Circuit> {
        Ok(self
            .setup()
            .circuit(self.geometry())?
            .drawn(self.drawing.polygons()))
    }

    /// Its mask in any `setup`, for frequencies up to `highest`.
    pub(super) fn simulation(&self, setup: Setup, highest: f64) -> Result<Simulation> {
        let whole = self.whole().filter(|_| setup.model == Model::FullWave);
        Simulation::new(setup, *self.geometry(), whole.as_ref(), highest)
    }

    /// A new raw sweep by `model`, on `stack`, across the rising `frequencies`.
    pub(crate) fn swept(&self, model: Model, stack: Stack, frequencies: &[f64]) -> Result<Sweeps> {
        let (setup, highest) = (
            Setup {
                model,
                stack,
                ..self.setup()
            },
            frequencies[frequencies.len() - 1].max(self.spec().survey().stop),
        );
        match self.simulation(setup, highest)?.sweep(&stack, frequencies) {
            // A fast model's notes say that its feeds are uniform lines, which serve where the whole is too large.
            Err(_) if model != self.spec().model && self.whole().is_some() => {
                Simulation::new(setup, *self.geometry(), None, highest)?.sweep(&stack, frequencies)
            }
            found => found,
        }
    }

    /// A sweep that it has, if one holds the rising `frequencies`.
    pub(super) fn solved(&self, frequencies: &[f64]) -> Option<&Sweeps> {
        let (first, last) = (*frequencies.first()?, *frequencies.last()?);
        let holds = |range: SweepRange| {
            first >= range.start * (1.0 - 1e-9) && last <= range.stop * (1.0 + 1e-9)
        };
        let survey = self
            .performance
            .sweep
            .as_ref()
            .filter(|_| holds(self.spec().survey()));
        let wide = self
            .wide_sweep
            .as_ref()
            .filter(|_| holds(self.spec().sweep));
        survey
            .into_iter()
            .chain(wide)
            .find(|it| frequencies.iter().all(|f| it.holds(*f)))
    }

    /// The raw response by `model` across the rising `frequencies`.
    pub(crate) fn raw_sweep(&self, model: Model, frequencies: &[f64]) -> Result<Cow<'_, Sweeps>> {
        match self
            .solved(frequencies)
            .filter(|_| model == self.spec().model)
        {
            Some(sweeps) => Ok(Cow::Borrowed(sweeps)),
            None => self
                .swept(model, self.setup().stack, frequencies)
                .map(Cow::Owned),
        }
    }

    /// Those that the sweep finds in a box whose walls are simulated.
    pub(crate) fn resonances(&self) -> Vec<Resonance> {
        let is_boxed = self.enclosure().is_some_and(|it| it.is_simulated);
        let sweep = self.wide_sweep.as_ref().or(self.performance.sweep.as_ref());
        sweep
            .filter(|_| is_boxed)
            .map_or(Vec::new(), Sweeps::resonances)
    }

    /// The box above the substrate, if it has one.
    pub(crate) fn enclosure(&self) -> Option<&Enclosure> {
        self.enclosure.as_ref()
    }

    /// The spec's `[layout]`, with every default made explicit.
    pub(crate) fn layout_options(&self) -> &LayoutOptions {
        &self.drawing.options
    }

    /// The pocket of the spec's housing, with its size resolved.
    pub(crate) fn pocket(&self) -> Option<Pocket> {
        self.drawing.pocket
    }

    /// The length and width of all that the coupler takes, with its pocket or keep-out. Its feeds and a board are not counted.
    pub fn size(&self) -> [Length; 2] {
        self.drawing.size().map(Length)
    }

    /// The spec that this design answers.
    pub fn spec(&self) -> &Spec {
        &self.drawing.spec
    }

    /// The paper's impedances and permittivities, before any full-wave correction.
    pub fn synthesis(&self) -> &Synthesis {
        &self.synthesis
    }

    /// The dimensions, as drawn.
    pub fn geometry(&self) -> &Geometry {
        &self.drawing.geometry
    }

    /// The mask.
    pub fn layout(&self) -> &Layout {
        &self.drawing.layout
    }

    /// The polygons as they are written.
    pub(crate) fn mask(&self) -> &Mask {
        &self.drawing.mask
    }

    pub(crate) fn panel(&self) -> Option<&Panel> {
        self.drawing.panel.as_ref()
    }

    /// How the mask stands against each rule of the process.
    pub(crate) fn rule_results(&self) -> &[Measured] {
        self.rule_results
            .get_or_init(|| rules::measure(&self.mask().artwork(self.spec()), &self.spec().process))
    }

    /// The rules that a forced mask breaks.
    pub(crate) fn violations(&self) -> &[Violation] {
        &self.drawing.violations
    }

    pub(crate) fn clearance(&self) -> Clearance {
        let solved = |setup: Setup| {
            self.simulation(setup, self.spec().survey().stop)?
                .s_matrix(setup.frequency)
        };
        *self.clearance.get_or_init(|| {
            Clearance::new(
                self.spec(),
                self.setup(),
                self.geometry(),
                self.layout(),
                solved,
            )
        })
    }

    /// The minimum depth of the pocket that a metal carrier needs under the keep-out.
    /// `None` where the slot guides no wave. With a pocket in the spec, it is that one's depth.
    pub fn relief_depth(&self) -> Option<Length> {
        self.clearance().depth.map(Length)
    }

    /// The response at the centre over the pocket of [`Self::clearance`], where that is simulated.
    pub(crate) fn in_relief(&self) -> Option<SMatrix> {
        let is_housed = self.pocket().is_some() && self.spec().model == Model::FullWave;
        let own = is_housed.then_some(*self.center());
        own.or(self.clearance().in_pocket)
    }

    pub(crate) fn baseline(&self) -> Option<&Baseline> {
        self.baseline.as_ref()
    }

    /// The response at the centre frequency.
    pub fn center(&self) -> &SMatrix {
        &self.performance.center
    }

    /// The insertion loss at the centre frequency, by cause.
    pub fn losses(&self) -> &Losses {
        &self.performance.losses
    }

    /// The response in equal steps across the spec's band. Empty for a spec without one.
    pub fn band(&self) -> &[SMatrix] {
        &self.band
    }

    /// The response wherever the spec is judged: across its band, or else at its frequency.
    pub(crate) fn judged(&self) -> &[SMatrix] {
        if self.band.is_empty() {
            std::slice::from_ref(self.center())
        } else {
            &self.band
        }
    }

    /// The coupling that was asked for, or else the one at the centre.
    pub(crate) fn nominal_coupling(&self) -> f64 {
        self.spec().coupling.unwrap_or(self.center().coupling_db())
    }

    /// The frequencies around the centre within which the spec's limits hold. Where it states none,
    /// they are 0.5 dB of coupling error, and 20 dB of return loss and of isolation;
    /// the verdict's defaults on directivity and phase do not bound it.
    /// The search ends at 0.5 and 1.5 times the centre, or at the edges of a wider band.
    pub fn usable_band(&self) -> Option<(Frequency, Frequency)> {
        let range = self.usable_band.get_or_init(|| {
            let (spec, coupling) = (self.spec(), self.nominal_coupling());
            let limits = Limit::of_usable_band(&spec.limits);
            let margin = |s: SMatrix| {
                let ports = self.drive().responses(&[s]).concat();
                least(
                    limits
                        .iter()
                        .flat_map(|limit| ports.iter().map(|s| limit.margin(s, coupling))),
                )
            };
            let (center, survey) = (spec.frequency, spec.survey());
            let frequencies = survey.frequencies();
            if let Some(sweep) = &self.performance.sweep {
                return range_around(center, &frequencies, 1, |f| {
                    self.setup().reported(f, sweep.at(f)).ok().map(margin)
                });
            }
            let circuit = self.simulation(self.setup(), survey.stop).ok()?;
            range_around(center, &frequencies, CIRCUIT_STRIDE, |f| {
                circuit.s_matrix(f).ok().map(margin)
            })
        });
        range.map(|(low, high)| (Frequency(low), Frequency(high)))
    }

    /// The width of [`Self::usable_band`] as a percentage of the centre frequency.
    pub(crate) fn usable_percent(&self) -> Option<f64> {
        let (low, high) = self.usable_band()?;
        Some(100.0 * (high.0 - low.0) / self.spec().frequency)
    }

    /// The response at any frequency, at the layout's ports and referred to the spec's impedance.
    ///
    /// # Errors
    /// If the frequency is not positive, or the model has no answer there.
    pub fn s_matrix(&self, frequency: Frequency) -> Result<SMatrix> {
        if !(frequency.0 > 0.0 && frequency.0 <= 1e13) {
            return Err(Error::input(
                format!("cannot find the response at {frequency}"),
                "give a frequency above 0 and up to 10 THz",
            ));
        }
        Ok(self.response(&[frequency.0])?[0])
    }

    /// The response at each frequency of the spec's sweep. A default sweep ends, with a warning, where the model cannot be trusted.
    ///
    /// # Errors
    /// If the model has no answer at one of them.
    pub fn sweep(&self) -> Result<Vec<SMatrix>> {
        self.response(&self.sweep_range.frequencies())
            .map_err(|error| self.spec().locate(error.about("sweep.stop")))
    }

    /// The frequencies of [`Self::sweep`].
    pub(crate) fn sweep_range(&self) -> SweepRange {
        self.sweep_range
    }

    /// The response at rising `frequencies`.
    pub(crate) fn response(&self, frequencies: &[f64]) -> Result<Vec<SMatrix>> {
        let Some(&last) = frequencies.last() else {
            return Ok(Vec::new());
        };
        if self.performance.sweep.is_none() {
            let simulation = self.simulation(self.setup(), last)?;
            return frequencies
                .iter()
                .map(|f| simulation.s_matrix(*f))
                .collect();
        }
        let sweep = self.raw_sweep(self.spec().model, frequencies)?;
        frequencies
            .iter()
            .map(|&f| self.setup().reported(f, sweep.at(f)))
            .collect()
    }

    /// What an engineer should weigh before ordering the mask.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The size of the full-wave model's largest system.
    pub(crate) fn unknowns(&self) -> Option<usize> {
        self.performance.unknowns
    }
}
