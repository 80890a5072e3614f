//! Work on top of designs and solves: libraries, tolerances, checks and simulations of masks, second opinions and fits.

pub(crate) mod check;
pub(crate) mod comparison;
pub(crate) mod composed;
pub(crate) mod correction;
pub(crate) mod designer;
pub(crate) mod distortion;
pub(crate) mod edit;
pub(crate) mod fit;
pub(crate) mod fitting;
pub(crate) mod library;
pub(crate) mod measurement;
pub(crate) mod mounted;
pub(crate) mod network;
pub(crate) mod observed;
pub(crate) mod openems;
pub(crate) mod panel;
pub(crate) mod parts;
pub(crate) mod section;
pub(crate) mod simulation;
pub(crate) mod tolerance;
