//! The response of a mask file, and the verdict on it if it should be a coupler.

mod assumptions;
mod boxing;
mod chips;
mod circuit;
mod cracks;
mod fields;
mod ground;
mod judging;
mod launches;
mod left_out;
mod ports;
mod terminals;

use std::path::Path;

use self::circuit::Reading;
pub(crate) use self::circuit::{Choice, may_be_film};
pub(crate) use self::fields::Context;
use self::fields::Request;
pub(crate) use self::ground::around as pocket_around;
pub(crate) use self::judging::Judged;
pub(crate) use self::ports::port_number;
use super::parts::Parts;
use crate::base::error::Result;
use crate::base::numerics::blocks;
use crate::base::units::Impedance;
use crate::design::{Assessment, of_materials};
use crate::em::conformal::{Circuit, Patch, Response};
use crate::em::fading::doubt;
use crate::em::network::{Clip, Matrix, passive};
use crate::em::plane::most;
use crate::em::sweep::{Resonance, traced};
use crate::layout::Port;
use crate::spec::{Model, Setting, band_frequencies};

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
    /// The bare mask, as the solver had it.
    pub circuit: Circuit,
    /// Those of `circuit`.
    pub mask_ports: Vec<Port>,
    /// Those that no part takes, which are the ports of `response`.
    pub ports: Vec<Port>,
    /// Across the spec's sweep, with the parts.
    pub response: Vec<(f64, Matrix)>,
    /// Those of the bare mask in its box, and the response across each.
    pub resonances: Vec<Resonance>,
    pub at_resonances: Vec<(f64, Matrix)>,
    pub judged: Option<Judged>,
    /// A coupler's verdict. Any other mask has one only if something that matters was left out.
    pub assessment: Option<Assessment>,
    pub refinement: Option<Refinement>,
    /// The cells of the bare mask, with their currents at `shown`.
    pub patches: Vec<Patch>,
    pub shown: f64,
    pub unknowns: usize,
    pub mirror_planes: usize,
    /// In the run that solved the fields.
    pub solves: usize,
    /// Whether that was an earlier run.
    pub is_cached: bool,
    /// The numbers of shapes on the top and in the ground that were left out.
    pub left_out: [usize; 2],
    pub other_layers: Vec<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Simulated {
    pub fn new(
        mask: &Path,
        mut setting: Setting,
        choice: &Choice,
        refine: bool,
        context: Context<'_>,
    ) -> Result<Self> {
        let swept = setting.sweep.frequencies();
        let judged_at = setting
            .coupler
            .iter()
            .flat_map(|it| [vec![it.frequency], band_frequencies(it.band)].concat());
        let mut judged_at = Vec::from_iter(judged_at);
        let mut frequencies = [&swept[..], &judged_at].concat();
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup_by(|next, kept| *next < *kept * (1.0 + 1e-12));
        let highest = frequencies[frequencies.len() - 1];

        context.progress.report("meshing", 0.0);
        let mut reading = Reading::new(mask, &setting, choice, highest)?;
        let parts = mounted(&setting, &mut reading, &frequencies)?;
        let ports = Vec::from_iter(parts.free.iter().map(|port| reading.ports[*port]));
        let mut warnings = [&setting.warnings[..], &reading.warnings, &parts.warnings].concat();
        let is_judged = judging::coupler(&setting, ports.len());
        warnings.extend(judging::warnings(
            &setting,
            ports.len(),
            &reading.violations,
        ));
        (context.warn)(&warnings);
        let shown = judged_at.first().copied().unwrap_or(swept[swept.len() / 2]);
        let request = Request {
            circuit: &reading.circuit,
            frequencies: &frequencies,
            lossless: &is_judged.map_or(Vec::new(), |(spec, _)| spec.judged_frequencies()),
            densities: &[setting.mesh, FINER * setting.mesh][..1 + usize::from(refine)],
            impedance: setting.impedance,
            shown,
        };
        let (mut meshes, is_cached) = request.fields(context)?;
        let last = meshes.pop().expect("there is a mesh");

        // Only the bare mask is held to passivity: a part may have gain.
        let bare = |fields: &Response, at: f64| passive(fields.sweeps.at(at), at);
        let check = |at: f64| {
            meshes
                .iter()
                .chain([&last])
                .try_for_each(|fields| bare(fields, at).map(drop))
        };
        let (range, shrunk) = setting.sweep.trusted(shown, check)?;
        let swept = range.frequencies();
        let mut resonances = reading
            .circuit
            .walls
            .map_or(Vec::new(), |_| last.sweeps.resonances());
        resonances.retain(|it| (swept[0]..=swept[swept.len() - 1]).contains(&it.frequency));
        if judged_at.len() > 1 {
            judged_at = [&judged_at[..1], &traced(&judged_at[1..], &resonances)].concat();
        }
        let parts = match resonances.is_empty() {
            true => parts,
            false => Parts::new(
                &setting.parts,
                reading.ports.len(),
                &traced(&frequencies, &resonances),
                setting.impedance,
            )?,
        };
        let kept = [&swept[..], &judged_at].concat();
        let joined = |fields: &Response, wanted: &[f64]| {
            let host = wanted.iter().map(|at| Ok((*at, bare(fields, *at)?)));
            parts.join_all(&host.collect::<Result<Vec<_>>>()?)
        };
        let found = joined(&last, &kept)?;
        let mut between = traced(&swept, &resonances);
        between.retain(|it| swept.binary_search_by(|own| own.total_cmp(it)).is_err());
        let at_resonances = joined(&last, &between)?.points;
        let clip = Clip::of(kept.iter().map(|at| (*at, last.sweeps.at(*at))));
        let widest = most(
            reading
                .circuit
                .ports
                .iter()
                .map(|it| reading.circuit.end(it).length()),
        );
        let doubt = doubt(&setting.stack, widest, most(kept.iter().copied()));
        let of_solving = [shrunk, clip.and_then(Clip::warning), doubt];
        let of_solving = Vec::from_iter(
            of_solving
                .into_iter()
                .flatten()
                .chain(found.warnings)
                .chain(resonances.iter().map(|it| it.warning())),
        );
        (context.warn)(&of_solving);
        warnings.extend(of_solving);
        let radiated = radiated(&last, &parts)?;
        let judge = |points: &[(f64, Matrix)]| {
            is_judged
                .map(|spec| Judged::new(spec, &points[swept.len()..], &radiated, &reading, &ports))
        };
        let judged = judge(&found.points);
        let refinement = meshes.first().map(|first| -> Result<_> {
            let coarse = joined(first, &kept)?.points;
            let pairs = coarse
                .iter()
                .zip(&found.points)
                .map(|((at, a), (_, b))| (*at, [a, b]));
            let coupling_db = judge(&coarse)
                .zip(judged.as_ref())
                .map(|(a, b)| a.coupling_against(b));
            Ok(Refinement::new(first.unknowns, pairs, coupling_db))
        });
        let refinement = refinement.transpose()?;
        let mut notes = [reading.notes, of_materials(&setting.stack, last.shown)].concat();
        notes.extend(clip.and_then(Clip::note));
        notes.push(format!(
            "S-parameters are simulated, not measured, {}. They refer to {} at the ends of the ports' lines.",
            reading.circuit.walls.map_or("on an unbounded board", |_| "in a closed box"),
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
        let mut response = found.points;
        response.truncate(swept.len());
        setting.sweep = range;
        Ok(Self {
            assessment: judged
                .as_ref()
                .map(|it| it.assessment.clone())
                .or(unverified),
            cell: reading.cell,
            circuit: reading.circuit,
            mask_ports: reading.ports,
            ports,
            response,
            resonances,
            at_resonances,
            judged,
            refinement,
            patches: last.patches,
            shown: last.shown,
            unknowns: last.unknowns,
            mirror_planes: last.mirror_planes,
            solves: last.solves,
            is_cached,
            left_out: reading.left_out,
            other_layers: reading.other_layers,
            notes,
            warnings,
            setting,
        })
    }
}

/// The spec's parts at these `frequencies`. The mask gets its chip capacitors.
fn mounted(setting: &Setting, reading: &mut Reading, frequencies: &[f64]) -> Result<Parts> {
    let parts = Parts::new(
        &setting.parts,
        reading.ports.len(),
        frequencies,
        setting.impedance,
    )?;
    if let Some(spec) = &setting.coupler
        && let Some(dropped) = chips::mount(spec, &mut reading.circuit)?
    {
        reading.warnings.push(dropped.clone());
        reading.dropped.push(dropped);
    }
    Ok(parts)
}

/// The share of the power that the mask loses in lossless materials, with each of its free ports driven.
fn radiated(fields: &Response, parts: &Parts) -> Result<Vec<(f64, Vec<f64>)>> {
    let at = |(frequency, entries): &(f64, Vec<_>)| {
        let joined = parts.join(*frequency, &passive(blocks::square(entries), *frequency)?)?;
        Ok((
            *frequency,
            Vec::from_iter((0..parts.free.len()).map(|port| joined.lost_in_host(port).max(0.0))),
        ))
    };
    fields.lossless.iter().map(at).collect()
}
