//! From a spec to dimensions, by each model.

mod correction;
mod goal;
mod paper;
mod reach;

use correction::Correction;
pub(crate) use correction::Dimension;
pub(crate) use goal::{COUPLING_TOLERANCE_DB, Goal};
pub(crate) use paper::Sized;

use crate::error::Result;
use crate::geometry::Geometry;
use crate::progress::Progress;
use crate::simulation::line_model;
use crate::spec::{Model, Spec};

/// With less return loss or isolation than this, a mask is no coupler, whatever its coupling.
const WORKING_LEAK_DB: f64 = 10.0;

/// A change of the slot's width by this part moves the coupling by under 0.01 dB.
const NEGLIGIBLE_ROUNDING: f64 = 0.002;

/// Dimensions, and how they came about.
#[derive(Clone, Debug)]
pub(crate) struct Dimensions {
    pub geometry: Geometry,
    /// The paper's design, from which the full-wave model starts.
    pub paper: Sized,
    /// The dimensions that the correction left at a limit, each with whether that is its lower one.
    pub at_limits: Vec<(Dimension, bool)>,
}

/// Finds every dimension that `spec` leaves open, or says why none meet it and what would.
pub(crate) fn dimension(spec: &Spec, progress: Progress<'_>) -> Result<Dimensions> {
    let found = off_grid(spec, progress)?;
    let snapped = found.geometry.snapped(spec.process.grid());
    if spec.pinned.slot_width.is_some()
        || (snapped.slot_width / found.geometry.slot_width - 1.0).abs() < NEGLIGIBLE_ROUNDING
    {
        return Ok(found);
    }
    // The grid is coarse beside the slot, so the larger dimensions make up for its rounding.
    let mut rounded = spec.clone();
    rounded.pinned.slot_width = Some(snapped.slot_width);
    Ok(match off_grid(&rounded, progress) {
        Ok(again) => Dimensions {
            paper: found.paper,
            ..again
        },
        Err(_) => found,
    })
}

fn off_grid(spec: &Spec, progress: Progress<'_>) -> Result<Dimensions> {
    progress.report("finding the paper's design", 0.0);
    let lines = line_model(spec.model, spec.stack, spec.frequency);
    let paper = paper::size(spec, &*lines)?;
    let mut dimensions = Dimensions {
        geometry: paper.geometry,
        paper,
        at_limits: Vec::new(),
    };
    let Some(coupling) = spec.coupling.filter(|_| !spec.is_analysis()) else {
        return Ok(dimensions);
    };
    if let Some(error) = dimensions.paper.feed_shortfall.take() {
        return Err(error);
    }
    if spec.model != Model::FullWave {
        return match dimensions.paper.shortfall.take() {
            None => Ok(dimensions),
            Some(error) => Err(reach::explain_paper(
                spec,
                &*lines,
                &dimensions.geometry,
                error,
                progress,
            )),
        };
    }
    let corrected = Correction::new(spec, coupling, &dimensions.paper, progress).run(true)?;
    let works = corrected.leak_db >= WORKING_LEAK_DB
        || spec.pinned.shapes_coupling()
        || spec.compensation_frequency.is_some();
    if corrected.offset.abs() > COUPLING_TOLERANCE_DB || !works {
        return Err(reach::explain(spec, coupling, &corrected, progress));
    }
    Ok(Dimensions {
        geometry: corrected.geometry,
        at_limits: corrected.at_limits,
        ..dimensions
    })
}
