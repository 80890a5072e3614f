//! What every other folder stands on: units, errors, text, files, progress and numerics.

pub(crate) mod constants;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod folder_lock;
pub(crate) mod markup;
pub(crate) mod miss;
pub(crate) mod names;
pub(crate) mod numerics;
pub(crate) mod parallel;
pub(crate) mod progress;
pub(crate) mod sorting;
pub(crate) mod text;
pub(crate) mod units;
