//! What is said and written about a simulated mask.

mod overlay;
mod parts;
mod picture;
pub(super) mod report;
pub(super) mod text;
mod view;
