//! The finished design and its verdict. It writes no format.

mod advice;
mod analysis;
mod assessment;
pub(crate) mod cache;
mod capacitors;
mod clearance;
mod constraints;
mod drawing;
mod enclosure;
pub(crate) mod facts;
mod finished;
mod housing;
mod launches;
mod matching;
mod notes;
mod outcome;
mod outlines;
mod performance;
mod pinout;
mod touchstone;
mod tuning;
mod verdict;
mod warnings;

pub(crate) use self::analysis::drawn;
pub(crate) use self::assessment::Assessment;
pub(crate) use self::drawing::Refusal;
pub(crate) use self::enclosure::Enclosure;
pub use self::finished::Design;
pub(crate) use self::housing::Surrounding;
pub(crate) use self::notes::of_materials;
pub(crate) use self::outcome::designed;
pub use self::performance::Losses;
