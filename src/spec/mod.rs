//! Text in; a validated spec, or every problem with it, out.

use crate::error::{Error, Location};
use crate::geometry::Pinned;
use crate::stack::Stack;
use crate::synthesis::Compensation;

/// How dimensions and performance are computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// The paper's equations with published closed-form line models.
    #[default]
    ClosedForm,
}

impl Model {
    /// The name used in specs, on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::ClosedForm => "closed-form",
        }
    }
}

/// The frequencies of the Touchstone file: `points` equal steps from `start` to `stop`, in hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SweepRange {
    pub start: f64,
    pub stop: f64,
    pub points: usize,
}

/// A validated description of a coupler.
#[derive(Clone, Debug)]
pub struct Spec {
    /// The user's own text. Writers escape it.
    pub(crate) name: String,
    pub(crate) model: Model,
    /// In hertz. With a band, its arithmetic mean.
    pub(crate) frequency: f64,
    pub(crate) band: Option<(f64, f64)>,
    /// Positive decibels. `None` only where every dimension is pinned.
    pub(crate) coupling: Option<f64>,
    pub(crate) impedance: f64,
    pub(crate) compensation: Compensation,
    pub(crate) compensation_frequency: Option<f64>,
    pub(crate) stack: Stack,
    pub(crate) substrate_material: Option<String>,
    pub(crate) metal_material: Option<String>,
    pub(crate) pinned: Pinned,
    pub(crate) sweep: SweepRange,
    /// Doubts about input that was accepted.
    pub(crate) warnings: Vec<String>,
    /// Where each key that the file gave stands, by `table.key`.
    locations: Vec<(&'static str, Location)>,
}

impl Spec {
    /// Points each problem of `error` at the line of the key that it names.
    pub(crate) fn locate(&self, mut error: Error) -> Error {
        for diagnostic in &mut error.diagnostics {
            let found = self
                .locations
                .iter()
                .find(|(key, _)| Some(*key) == diagnostic.key);
            if let (None, Some((_, location))) = (&diagnostic.location, found) {
                diagnostic.location = Some(location.clone());
            }
        }
        error
    }
}
