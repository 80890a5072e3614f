//! Electromagnetics: stacks, modes, networks, closed forms and field solvers. It knows no couplers, specs or files.
//!
//! The three solvers are Galerkin methods for the current `J` on the top metal and the field `E` in the
//! openings of the ground, and take their Green's functions from [`spectral`]. [`section`] solves a uniform line,
//! [`planar`] rectangles and disks on a grid, and [`conformal`] any polygons.

pub(crate) mod circuit;
pub(crate) mod conformal;
pub(crate) mod dc;
mod elimination;
pub(crate) mod fading;
mod foil;
pub(crate) mod indices;
pub(crate) mod join;
mod ladder;
pub(crate) mod lines;
pub(crate) mod mode;
pub(crate) mod network;
pub(crate) mod planar;
pub(crate) mod plane;
pub(crate) mod section;
mod spectral;
#[cfg(test)]
mod spectral_tests;
pub(crate) mod stack;
pub(crate) mod structure;
pub(crate) mod sweep;
pub(crate) mod symmetry;
mod window;
