//! From a spec to dimensions, by each model.

mod paper;
mod problem;
pub(crate) mod routing;
mod search;
pub(crate) mod setup;
pub(crate) mod simulation;

use serde::{Deserialize, Serialize};

pub(crate) use self::problem::Problem;
use self::search::Whole;
pub(crate) use self::search::{Active, Trial, slot_margin};
use self::simulation::{Simulation, line_model};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::Impedance;
use crate::coupler::geometry::Geometry;
use crate::coupler::parameters::Parameter;
use crate::coupler::synthesis::Synthesis;
use crate::em::network::loss_db;
use crate::spec::Model;
use crate::spec::limits::Verdict;

/// A coupler is many squares long.
const MOST_DB_A_SQUARE: f64 = 1.0;

/// Dimensions, and how they came about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Dimensions {
    pub chosen: Trial,
    /// The paper's design, from which the full-wave model starts.
    pub paper: Geometry,
    pub synthesis: Synthesis,
    /// The bounds that hold the search's optimum.
    pub active: Vec<Active>,
    /// Whether the search expects the mask to fail.
    pub is_failing: bool,
}

type Draw<'a> = &'a dyn Fn(&Dimensions) -> Result<Simulation>;

/// Finds every dimension that `problem` leaves open. The full-wave model gives its best mask, which may fail.
/// `whole` draws the part around the cell, if there is more to it.
pub(crate) fn dimension(
    problem: &Problem,
    whole: Option<Draw<'_>>,
    progress: Progress<'_>,
) -> Result<Dimensions> {
    progress.report("finding the paper's design", 0.0);
    check_metal(problem)?;
    let lines = line_model(problem.model, problem.stack, problem.frequency);
    let paper =
        paper::size(problem, &*lines).or_else(|error| paper::in_open_air(problem).ok_or(error))?;
    let with = |geometry, pocket| Dimensions {
        chosen: Trial { geometry, pocket },
        paper: paper.geometry,
        synthesis: paper.synthesis,
        active: Vec::new(),
        is_failing: false,
    };
    let published = |geometry| with(geometry, problem.pocket);
    let Some(coupling) = problem.coupling.filter(|_| !problem.is_analysis()) else {
        return Ok(published(paper.geometry));
    };
    if let Some(error) = paper.feed_shortfall.clone() {
        return Err(error);
    }
    if problem.model == Model::FullWave {
        let whole =
            whole.map(|draw| move |trial: &Trial| draw(&with(trial.geometry, trial.pocket)));
        let whole = whole.as_ref().map(|draw| draw as Whole<'_>);
        let best = search::search(problem, &paper, whole, progress)?;
        return Ok(Dimensions {
            active: best.active(),
            is_failing: best.verdict() == Verdict::Fail,
            ..with(best.trial().geometry, best.trial().pocket)
        });
    }
    if let Some(shortfall) = &paper.shortfall {
        // A substrate that the model does not cover is the deeper cause.
        let deeper = lines
            .warnings(paper.geometry.section(), problem.frequency)
            .err();
        let of_substrate = |key: &str| key.starts_with("substrate");
        let deeper = deeper.filter(|error| error.diagnostics[0].key.is_some_and(of_substrate));
        return Err(deeper.unwrap_or_else(|| out_of_reach(problem, coupling, shortfall)));
    }
    if problem.rounds_coarsely(paper.geometry.slot_width) {
        let mut rounded = problem.clone();
        rounded.pinned[Parameter::SlotWidth] =
            Some(paper.geometry.snapped(problem.grid).slot_width);
        // Where the other dimensions cannot make up for it, the verdict tells what the rounding costs.
        if let Ok(again) = dimension(&rounded, None, progress) {
            return Ok(published(again.chosen.geometry));
        }
    }
    Ok(published(paper.geometry))
}

/// Refuses to design in metal that is a resistor, for which no line has the ports' impedance.
fn check_metal(problem: &Problem) -> Result<()> {
    let stack = &problem.stack;
    let square = stack.conductivity.map(|it| 1.0 / (it * stack.thickness));
    let square = square.filter(|it| it.is_finite()).unwrap_or(0.0);
    let lost = loss_db(1.0 / (1.0 + square / (2.0 * problem.impedance)));
    if lost < MOST_DB_A_SQUARE || problem.is_analysis() {
        return Ok(());
    }
    Err(Error::unmet(
        format!(
            "the lines are so resistive that each square of the metal, of {:.3}, loses {lost:.1} dB",
            Impedance(square)
        ),
        "check the metal's thickness and conductivity",
    )
    .about("metal.thickness"))
}

fn out_of_reach(problem: &Problem, coupling: f64, shortfall: &Error) -> Error {
    let (model, cause) = (problem.model.name(), shortfall.diagnostics[0].message());
    Error::unmet(
        format!("{coupling:.2} dB is out of reach of the {model} model: {cause}"),
        "--model full-wave was not tried; it corrects the paper's design, and can add stubs",
    )
    .about("coupler.coupling")
}
