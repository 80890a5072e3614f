//! The response of a mask file, and the verdict on it if it should be a coupler.

mod assumptions;
mod circuit;
mod cracks;
mod ground;
mod judging;
mod launches;
mod left_out;
mod ports;

use std::path::Path;

pub(crate) use self::circuit::Choice;
use self::circuit::Reading;
pub(crate) use self::judging::Judged;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::units::Impedance;
use crate::coupler::response::SMatrix;
use crate::design::{Assessment, of_materials};
use crate::dimension::simulation::reported;
use crate::em::circuit::Pocket;
use crate::em::conformal::{Circuit, Patch, Plan};
use crate::em::fading::doubt;
use crate::em::network::{Clip, Matrix, passive};
use crate::em::plane::most;
use crate::layout::Port;
use crate::spec::{Model, Setting, Spec, band_frequencies};

/// A refined mesh is this much denser.
const FINER: f64 = 1.5;

/// How far a finer mesh moved the result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refinement {
    /// Of the first mesh.
    pub unknowns: usize,
    /// The greatest change of any entry, as a complex number and as a magnitude.
    pub moved: [f64; 2],
    /// Where the first of those is.
    pub frequency: f64,
    /// The greatest change of a coupler's coupling, where it is judged.
    pub coupling_db: Option<f64>,
}

impl Refinement {
    /// From each frequency's matrices on the two meshes.
    fn new<'a>(
        unknowns: usize,
        pairs: impl Iterator<Item = (f64, [&'a Matrix; 2])>,
        coupling_db: Option<f64>,
    ) -> Self {
        let changes = Vec::from_iter(pairs.map(|(frequency, [a, b])| {
            let distances = faer::zip!(a, b).map(|faer::unzip!(a, b)| (a - b).norm());
            let magnitudes = faer::zip!(a, b).map(|faer::unzip!(a, b)| a.norm() - b.norm());
            (frequency, [distances.norm_max(), magnitudes.norm_max()])
        }));
        let worst = changes.iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        Self {
            unknowns,
            moved: [0, 1].map(|kind| {
                changes
                    .iter()
                    .map(|(_, change)| change[kind])
                    .fold(0.0, f64::max)
            }),
            frequency: worst.expect("a sweep has frequencies").0,
            coupling_db,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Simulated {
    pub setting: Setting,
    pub cell: String,
    pub ports: Vec<Port>,
    pub pockets: Vec<Pocket>,
    /// Across the spec's sweep.
    pub response: Vec<(f64, Matrix)>,
    pub judged: Option<Judged>,
    /// A coupler's verdict. Any other mask has one only if something that matters was left out.
    pub assessment: Option<Assessment>,
    pub refinement: Option<Refinement>,
    /// The cells, with their currents at `shown`.
    pub patches: Vec<Patch>,
    pub shown: f64,
    pub unknowns: usize,
    pub mirror_planes: usize,
    pub solves: usize,
    /// The numbers of shapes on the top and in the ground that were left out.
    pub left_out: [usize; 2],
    pub other_layers: Vec<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Simulated {
    /// Calls `warn` with what is known before the solver runs.
    pub fn new(
        mask: &Path,
        mut setting: Setting,
        choice: &Choice,
        refine: bool,
        progress: Progress<'_>,
        warn: impl Fn(&[String]),
    ) -> Result<Self> {
        let swept = setting.sweep.frequencies();
        let judged_at = setting
            .coupler
            .iter()
            .flat_map(|it| [vec![it.frequency], band_frequencies(it.band)].concat());
        let judged_at = Vec::from_iter(judged_at);
        let mut frequencies = [&swept[..], &judged_at].concat();
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup_by(|next, kept| *next < *kept * (1.0 + 1e-12));

        progress.report("meshing", 0.0);
        let reading = Reading::new(mask, &setting, choice, frequencies[frequencies.len() - 1])?;
        let mut warnings = [&setting.warnings[..], &reading.warnings].concat();
        let is_judged = setting
            .coupler
            .as_ref()
            .filter(|_| reading.ports.len() == 4);
        warnings.extend(judging::warnings(
            &setting,
            reading.ports.len(),
            &reading.violations,
        ));
        warn(&warnings);
        let densities = [setting.mesh, FINER * setting.mesh];
        let plans = densities[..1 + usize::from(refine)]
            .iter()
            .map(|it| Plan::new(&reading.circuit, &frequencies, *it));
        let plans = plans.collect::<Result<Vec<Plan>>>()?;

        let shown = judged_at.first().copied().unwrap_or(swept[swept.len() / 2]);
        let work = Vec::from_iter(plans.iter().map(|it| (it.unknowns() as f64).powi(2)));
        let (mut before, mut responses) = (0.0, Vec::new());
        for (plan, own) in plans.iter().zip(&work) {
            let report = |stage: &str, share: f64| {
                progress.report(stage, (before + share * own) / work.iter().sum::<f64>())
            };
            responses.push(plan.solve(setting.impedance, shown, Progress(&report))?);
            before += own;
        }
        let place = |at: f64| frequencies.partition_point(|it| *it * (1.0 + 1e-12) < at);
        let check = |at: f64| {
            let mut each = responses
                .iter()
                .map(|response| response.matrices[place(at)].clone());
            each.try_for_each(|matrix| passive(matrix, at).map(drop))
        };
        let (range, shrunk) = setting.sweep.trusted(shown, check)?;
        let swept = range.frequencies();
        let kept = [&swept[..], &judged_at].concat();
        let raw = &responses[responses.len() - 1].matrices;
        let clip = Clip::of(kept.iter().map(|at| (*at, raw[place(*at)].clone())));
        let widest = most(
            reading
                .circuit
                .ports
                .iter()
                .map(|it| reading.circuit.end(it).length()),
        );
        let doubt = doubt(&setting.stack, widest, most(kept.iter().copied()));
        let of_solving = [shrunk, clip.and_then(Clip::warning), doubt];
        let of_solving = Vec::from_iter(of_solving.into_iter().flatten());
        warn(&of_solving);
        warnings.extend(of_solving);
        let pick = |matrices: &[Matrix], wanted: &[f64]| -> Result<Vec<_>> {
            wanted
                .iter()
                .map(|at| Ok((*at, passive(matrices[place(*at)].clone(), *at)?)))
                .collect()
        };
        let lossless = is_judged.map(|spec| {
            lossless(
                spec,
                &reading.circuit,
                densities[usize::from(refine)],
                frequencies[frequencies.len() - 1],
            )
        });
        let lossless = lossless.transpose()?.unwrap_or_default();
        let judge = |matrices: &[Matrix]| -> Result<Option<Judged>> {
            let solved = pick(matrices, &judged_at)?;
            Ok(is_judged.map(|spec| Judged::new(spec, &solved, &lossless, &reading)))
        };
        let (last, plan) = (
            responses.pop().expect("there is a plan"),
            &plans[plans.len() - 1],
        );
        let judged = judge(&last.matrices)?;
        let unrefined = responses
            .first()
            .map(|first| judge(&first.matrices))
            .transpose()?;
        let refinement = responses.first().zip(unrefined).map(|(first, unrefined)| {
            let pairs = kept.iter().map(|at| {
                (
                    *at,
                    [first, &last].map(|response| &response.matrices[place(*at)]),
                )
            });
            let coupling_db = unrefined
                .zip(judged.as_ref())
                .map(|(a, b)| a.coupling_against(b));
            Refinement::new(plans[0].unknowns(), pairs, coupling_db)
        });
        let mut notes = [reading.notes, of_materials(&setting.stack, last.shown)].concat();
        notes.extend(clip.and_then(Clip::note));
        notes.push(format!(
            "S-parameters are simulated, not measured, on an unbounded board. They refer to {} at the ends of the ports' lines.",
            Impedance(setting.impedance),
        ));
        let unverified = (!reading.dropped.is_empty()).then(|| {
            Assessment::new(
                Model::FullWave,
                &[],
                None,
                Vec::new(),
                None,
                reading.dropped,
            )
        });
        let response = pick(&last.matrices, &swept)?;
        setting.sweep = range;
        Ok(Self {
            assessment: judged
                .as_ref()
                .map(|it| it.assessment.clone())
                .or(unverified),
            cell: reading.cell,
            ports: reading.ports,
            pockets: reading.circuit.pockets,
            response,
            judged,
            refinement,
            patches: last.patches,
            shown: last.shown,
            unknowns: plan.unknowns(),
            mirror_planes: plan.classes() / 2,
            solves: last.solves,
            left_out: reading.left_out,
            other_layers: reading.other_layers,
            notes,
            warnings,
            setting,
        })
    }
}

/// The response of `circuit` in lossless materials, wherever `spec` is judged, on the mesh of a sweep up to `highest`.
fn lossless(spec: &Spec, circuit: &Circuit, density: f64, highest: f64) -> Result<Vec<SMatrix>> {
    let circuit = Circuit {
        stack: circuit.stack.lossless(spec.frequency),
        ..circuit.clone()
    };
    let frequencies = spec.judged_frequencies();
    let plan = Plan::up_to(&circuit, &frequencies, highest, density)?;
    let solved = plan.solve(spec.impedance, spec.frequency, Progress::SILENT)?;
    frequencies
        .iter()
        .zip(solved.matrices)
        .map(|(at, matrix)| reported(*at, matrix))
        .collect()
}
