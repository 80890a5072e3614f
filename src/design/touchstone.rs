//! A design's response across its spec's sweep. It is solved with the design, so that writing the files refuses nothing.

use super::cache::Cache;
use super::finished::Design;
use crate::base::error::Result;
use crate::dimension::simulation::Simulation;
use crate::em::network::Clip;
use crate::spec::Model;

/// Finds how much of the sweep the model can be trusted in, and by how much its result is clipped to passivity.
///
/// # Errors
/// If that is less than the spec asks for.
pub(super) fn settle(design: &mut Design, cache: &Cache) -> Result<()> {
    let (asked, center, model) = (
        design.spec().sweep,
        design.spec().frequency,
        design.spec().model,
    );
    let (range, warning) = if model == Model::ClosedForm {
        // A closed form fails only beyond an end of its range, and a whole sweep takes longer than its design.
        let circuit = Simulation::circuit(design.setup(), *design.geometry());
        let check = |frequency| circuit.raw(frequency).map(drop);
        match check(asked.start).and(check(asked.stop)) {
            Ok(()) => (asked, None),
            Err(_) => asked.trusted(center, check)?,
        }
    } else {
        let frequencies = asked.frequencies();
        if design.solved(&frequencies).is_none() {
            let (spec, setup) = (design.spec(), design.setup());
            let inputs = (
                setup,
                design.geometry(),
                design.whole(),
                spec.survey(),
                asked,
            );
            let solve = || {
                design
                    .swept(model, setup.stack, &frequencies)
                    .map_err(|error| error.about("sweep.stop"))
            };
            design.wide_sweep = Some(cache.remember(model, &inputs, solve)?);
        }
        let raw = design.raw_sweep(model, &frequencies)?;
        let setup = design.setup();
        let (range, warning) =
            asked.trusted(center, |at| setup.reported(at, raw.at(at)).map(drop))?;
        let judged = design.spec().judged_frequencies();
        let survey = design.raw_sweep(model, &judged)?;
        let swept = range.frequencies().into_iter().map(|at| (at, raw.at(at)));
        let all = swept.chain(judged.iter().map(|at| (*at, survey.at(*at))));
        let clip = Clip::of(all.map(|(at, raw)| (at, setup.between_ports(&raw))));
        design.clip = clip;
        (range, warning)
    };
    design.sweep_range = range;
    design.warnings.extend(warning);
    design.warnings.extend(design.clip.and_then(Clip::warning));
    Ok(())
}
