//! From a spec to dimensions, by each model.

mod circuit;
mod goal;
mod paper;

pub(crate) use circuit::circuit_response;
pub(crate) use goal::{COUPLING_TOLERANCE_DB, Goal};
pub(crate) use paper::{Sized, size};
