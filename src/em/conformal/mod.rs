//! A method of moments for any polygons, on a mesh that follows their outlines. `docs/conformal.md` derives it.
//!
//! | When | Step | Files |
//! |---|---|---|
//! | Once | Find the mirror planes, and keep one side of them | [`polygons`], [`frame`] |
//! | | Mesh the outlines, their thin cells and the rest | [`outline`], [`sizing`], [`rim`], [`interior`], [`mesh`] |
//! | | Put rooftops on the cells | [`cell`], [`basis`] |
//! | | Integrate between cells that are near each other | [`near`] |
//! | Each frequency | Tabulate the kernels, and fill a matrix for each mirror image | [`green`], [`fill`] |
//! | | Find the terms of real metal, of pockets, of capacitors and of the ports | [`metal`], [`pocket`], [`capacitors`], [`feeds`] |
//! | Each symmetry class | Find the feeds' modes, and reduce the matrix to the ports | [`waves`], [`solver`] |
//!
//! [`response`] runs the solver across a sweep.

mod basis;
mod capacitors;
mod cell;
mod feeds;
mod fill;
mod frame;
mod green;
mod interior;
mod limits;
mod mesh;
mod metal;
mod near;
mod outline;
mod pocket;
mod polygons;
mod response;
mod rim;
mod sizing;
mod solver;
#[cfg(test)]
mod tests;
mod waves;

pub(crate) use self::polygons::{Circuit, LineEnd, Polygons, Shape};
pub(crate) use self::response::Plan;
pub(crate) use self::solver::Patch;
