//! The largest circuit that the solver takes on, and its refusals.

use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::em::plane::{Point, shown};

/// Without symmetry. Its two matrices then take 3.2 GB.
const MOST_UNKNOWNS: f64 = 10_000.0;
/// The most wavelengths in the substrate from one end of the circuit to the other.
pub(super) const MOST_WAVELENGTHS: f64 = 60.0;

const SMALLER: &str = "lower sweep.stop or solver.mesh, simulate one part of the layout with --cell, \
                       or move metal that carries no signal to another layer";

/// The most unknowns in each of as many classes as there are `images`.
pub(super) fn most_unknowns(images: usize) -> usize {
    (MOST_UNKNOWNS / (images as f64).sqrt()) as usize
}

/// `count` is in words, since it may be an estimate.
pub(super) fn too_large(count: &str, images: usize) -> Error {
    let limit = most_unknowns(images);
    let with = match images {
        1 => "without a mirror plane",
        2 => "with one mirror plane",
        _ => "with two mirror planes",
    };
    Error::unmet(
        format!(
            "the mask is too large to simulate: it needs {count} unknowns, and the limit {with} is {limit}"
        ),
        SMALLER,
    )
}

pub(super) fn check_wavelengths(count: f64) -> Result<()> {
    if count <= MOST_WAVELENGTHS {
        return Ok(());
    }
    Err(Error::unmet(
        format!(
            "the mask is too large to simulate: it is {count:.0} wavelengths across, and the limit is {MOST_WAVELENGTHS}"
        ),
        format!("check its unit; or {SMALLER}"),
    ))
}

/// `least` is the narrowest feature that is meshed.
pub(super) fn unmeshable(layer: &str, at: Point, least: f64) -> Error {
    Error::input(
        format!(
            "the {layer} cannot be meshed at {}: it has a sliver, a gap under {:.2} or corners that touch",
            shown(at),
            Length(least)
        ),
        "join the shapes there, or move them apart",
    )
}

pub(super) fn box_too_large() -> Error {
    Error::unmet(
        "the box has too many modes to simulate with this mask in it",
        "lower sweep.stop or solver.mesh, or make the box smaller",
    )
    .about("housing.inner_length")
}

pub(super) fn walls_too_near() -> Error {
    Error::unmet(
        "the pocket's walls are too near the ground's openings to simulate",
        "make the pocket longer and wider",
    )
    .about("housing.pocket_width")
}

pub(super) fn failed() -> Error {
    Error::unmet(
        "the solver found no solution for this mask",
        "check its unit and the substrate's height, or change solver.mesh",
    )
}
