//! From a problem to its design, whatever the verdict: dimensions, drawing and response, in turn.

use std::sync::OnceLock;

use super::cache::Cache;
use super::drawing::{Drawing, Refusal};
use super::finished::Design;
use super::matching::Matching;
use super::performance::{Baseline, Performance};
use super::{capacitors, constraints, housing, touchstone, verdict, warnings};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::coupler::response::SMatrix;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::dimension::{Dimensions, Problem, dimension};
use crate::em::sweep::traced;
use crate::layout::Layout;
use crate::layout::mask::Mask;
use crate::spec::judgement::Reading;
use crate::spec::limits::{Figure, Verdict};
use crate::spec::{Model, Spec};

/// A limit that holds by less than this in |S|, decibels, degrees or a share of itself is checked again, on a mesh that is this much finer.
const CLOSE_MAGNITUDE: f64 = 0.002;
const CLOSE_DB: f64 = 0.03;
const CLOSE_DEGREES: f64 = 0.3;
const CLOSE_SHARE: f64 = 0.02;
const FINER: f64 = 1.8;

/// How much of a design's response is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    /// All that its verdict needs. Such a design is for a refusal or a suggestion, and is never given out.
    Verdict,
    /// The survey too, and so the usable band. It is never given out either.
    Band,
    /// The paper's design and the warnings too, unless it is refused.
    Whole,
}

/// Where results are kept, and where progress is told.
#[derive(Clone, Copy)]
pub(super) struct Bench<'a> {
    pub cache: &'a Cache,
    pub progress: Progress<'a>,
}

/// The layout and the mask of a spec whose every dimension is pinned. The coupler is not simulated.
pub(crate) fn drawn(spec: &Spec) -> Result<(Layout, Mask)> {
    let dimensions = dimension(&Problem::of(spec), None, Progress::SILENT)?;
    let tuned = match spec.locked_mask {
        Some(_) => spec.layout.clone(),
        None => Matching::new(spec, &dimensions, &Cache::NONE).tuned,
    };
    let drawing = Drawing::new(spec, &dimensions, &tuned)?;
    Ok((drawing.layout, drawing.mask))
}

impl Bench<'_> {
    /// The same for work on the side.
    pub fn silent(self) -> Self {
        Self {
            progress: Progress::SILENT,
            ..self
        }
    }

    /// The best answer to `problem`, drawn and judged by `spec`.
    pub fn attempt(
        self,
        spec: &Spec,
        problem: &Problem,
        scope: Scope,
    ) -> std::result::Result<Design, Refusal> {
        let launch = OnceLock::new();
        let matching = |dimensions: &Dimensions| {
            launch.get_or_init(|| Matching::new(spec, dimensions, self.cache))
        };
        let whole = |dimensions: &Dimensions| {
            let drawing = Drawing::new(spec, dimensions, &matching(dimensions).tuned)?;
            Simulation::new(
                drawing.setup,
                drawing.geometry,
                drawing.whole().as_ref(),
                spec.survey().stop,
            )
        };
        let is_bare = spec.layout.board.is_none()
            && spec.layout.feed_length.is_none()
            && spec.layout.pinout.is_none();
        let drawn = (
            &spec.layout,
            spec.process,
            &spec.output,
            spec.housing.inner,
            spec.sheet_resistance,
        );
        let around = (!is_bare).then(|| (drawn, spec.survey()));
        let search = |around: Option<_>| {
            self.cache.remember(problem.model, &(problem, around), || {
                dimension(problem, around.map(|_| &whole as _), self.progress)
            })
        };
        // A pinout's delay lines are trimmed around the bare cell.
        if spec.layout.pinout.is_some() {
            let bare = search(None)?;
            self.progress.report("matching the pinout", 0.45);
            matching(&bare);
        }
        let dimensions = search(around)?;
        let matching = matching(&dimensions);
        let drawing = Drawing::new(spec, &dimensions, &matching.tuned)?.checked()?;
        // A mask that is refused needs no sweep.
        if scope == Scope::Whole && dimensions.is_failing {
            let design = self.analysed(drawing.clone(), &dimensions, matching, Scope::Verdict)?;
            if verdict::refusal(&design, "").is_some() {
                return Ok(design);
            }
        }
        Ok(self.analysed(drawing, &dimensions, matching, scope)?)
    }

    fn analysed(
        self,
        drawing: Drawing,
        dimensions: &Dimensions,
        matching: &Matching,
        scope: Scope,
    ) -> Result<Design> {
        let (spec, setup, geometry) = (&drawing.spec, drawing.setup, drawing.geometry);
        self.progress.report("sweeping the finished mask", 0.7);
        let whole = drawing.whole().filter(|_| spec.model == Model::FullWave);
        let inputs = (
            Problem::of(spec),
            setup,
            geometry,
            &whole,
            dimensions.paper,
            scope,
        );
        let (performance, baseline, about_lines) =
            self.cache.remember(spec.model, &inputs, || {
                let about_lines = warnings::of_lines(spec, &geometry)?;
                let (swept, paper) = match scope {
                    Scope::Verdict => (spec.band_frequencies(), None),
                    Scope::Band => (spec.survey().frequencies(), None),
                    Scope::Whole => (spec.survey().frequencies(), Some(dimensions.paper)),
                };
                let (performance, baseline) = spec.model.pace().join(
                    || Performance::new(spec, setup, geometry, whole.as_ref(), &swept),
                    || Baseline::new(spec, setup, &paper?),
                );
                Ok((performance?, baseline, about_lines))
            })?;
        let warnings = spec.warnings.iter().cloned().chain(drawing.warnings());
        let warnings = warnings.chain(matching.untrimmed.clone());
        let warnings = warnings.chain::<Vec<String>>(about_lines).collect();
        let mut design = Design::new(drawing, dimensions, performance, baseline);
        (design.launch, design.alone) = (matching.launch.clone(), matching.fitting.clone());
        (design.band, design.warnings) = (
            design.response(&traced(
                &design.spec().band_frequencies(),
                &design.resonances(),
            ))?,
            warnings,
        );
        match self.close_calls(&design) {
            Ok([real, lossless]) => (design.on_finer_mesh, design.lossless_on_finer_mesh) = (real, lossless),
            Err(error) => design.left_out.push(format!(
                "a limit holds by less than the mesh could be wrong, and a finer mesh could not confirm it: {}",
                error.diagnostics[0].message()
            )),
        }
        design.warnings.extend(design.left_out.clone());
        let cause = constraints::cause(&design);
        if scope == Scope::Whole {
            let about_verdict = warnings::of_design(&design, &cause)?;
            let others = [
                capacitors::warnings(&design),
                housing::warnings(&design),
                design.launch_faults(),
                Vec::from_iter(design.fitting_alone().filter(|_| design.alone().is_none())),
            ];
            design
                .warnings
                .extend([others.concat(), about_verdict].concat());
            touchstone::settle(&mut design, self.cache)?;
        }
        design.cause = cause;
        Ok(design)
    }

    /// The real and the lossless response on a finer mesh, wherever a design passes by less than the mesh could be wrong.
    /// A spec whose own mesh is that fine needs none.
    fn close_calls(self, design: &Design) -> Result<[Vec<SMatrix>; 2]> {
        if design.verdict() != Verdict::Pass || design.setup().mesh >= FINER {
            return Ok(Default::default());
        }
        let is_close = |it: &&Reading| {
            let gap = |offset: f64| {
                let magnitude = |db: f64| 10f64.powf(-(db + offset) / 20.0);
                magnitude(it.limit.value) - magnitude(it.worst)
            };
            match it.limit.figure {
                Figure::ReturnLoss | Figure::Isolation => gap(0.0) < CLOSE_MAGNITUDE,
                Figure::Directivity => gap(design.nominal_coupling()) < CLOSE_MAGNITUDE,
                Figure::PhaseBalance => it.limit.value - it.worst < CLOSE_DEGREES,
                Figure::Radiation => it.limit.value - it.worst < CLOSE_SHARE * it.limit.value,
                _ => it.limit.value - it.worst < CLOSE_DB,
            }
        };
        let (usual, geometry, judgement) = (design.setup(), *design.geometry(), design.judgement());
        let solved = |of_radiation: bool, stack| {
            let close = judgement.readings.iter().filter(is_close);
            let close = close.filter(|it| (it.limit.figure == Figure::Radiation) == of_radiation);
            let mut frequencies = Vec::from_iter(close.map(|it| it.frequency));
            frequencies.sort_by(f64::total_cmp);
            frequencies.dedup();
            let Some(&highest) = frequencies.last() else {
                return Ok(Vec::new());
            };
            let setup = Setup {
                mesh: FINER * usual.mesh,
                stack,
                ..usual
            };
            let inputs = (setup, geometry, design.whole(), &frequencies);
            self.cache.remember(Model::FullWave, &inputs, || {
                setup.all_reported(
                    &design
                        .simulation(setup, highest)?
                        .each(&stack, &frequencies)?,
                )
            })
        };
        Ok([
            solved(false, usual.stack)?,
            solved(true, usual.stack.lossless(usual.frequency))?,
        ])
    }
}
