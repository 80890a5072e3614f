//! The models that find dimensions and performance.

use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::parallel::Pace;
use crate::base::text;

/// How dimensions and performance are computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// The paper's equations with published closed-form line models.
    ClosedForm,
    /// The paper's equations with lines from a spectral-domain solver.
    CrossSection,
    /// The paper's design, corrected until a simulation of the whole mask meets the spec.
    #[default]
    FullWave,
}

impl Model {
    /// Those of the `surroundings`, by their keys, that this model cannot take.
    pub(crate) fn left_out(self, mut surroundings: Vec<&'static str>) -> Vec<&'static str> {
        surroundings.retain(|key| match self {
            Self::ClosedForm => true,
            Self::CrossSection => *key == "housing.pocket_depth",
            Self::FullWave => false,
        });
        surroundings
    }

    /// The closed forms are quicker than starting a thread.
    pub(crate) fn pace(self) -> Pace {
        match self {
            Self::ClosedForm => Pace::InTurn,
            _ => Pace::Together,
        }
    }

    /// Every model, from the quickest to the most accurate.
    pub const ALL: &[Self] = &[Self::ClosedForm, Self::CrossSection, Self::FullWave];

    /// The name used in specs, on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::ClosedForm => "closed-form",
            Self::CrossSection => "cross-section",
            Self::FullWave => "full-wave",
        }
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        text::choose(name, "model", Self::ALL, |it| (it.name(), &[])).copied()
    }
}
