//! A method of moments for any polygons, on a mesh that follows their outlines. `docs/conformal.md` derives it.
//!
//! | When | Step | Files |
//! |---|---|---|
//! | Once | Find the mirror planes, and keep one side of them | [`polygons`], [`frame`], [`terminals`] |
//! | | Mesh the outlines, their thin cells and the rest | [`outline`], [`scales`], [`sizing`], [`pours`], [`rim`], [`interior`], [`mesh`] |
//! | | Put rooftops on the cells, and points on the vias | [`cell`], [`clouds`], [`basis`] |
//! | | Integrate between cells that are near each other | [`near`] |
//! | | Find the images in the walls, and those that de-embed internal ports | [`echoes`] |
//! | Each frequency | Tabulate the kernels, and fill a matrix for each mirror image | [`green`], [`nodes`], [`terms`], [`fill`] |
//! | | Find the terms of real metal, of vias, of pockets and the box, of capacitors and of the ports | [`metal`], [`posts`], [`cavity`], [`capacitors`], [`feeds`] |
//! | Each symmetry class | Find the feeds' modes, and reduce the matrix to the ports | [`waves`], [`solver`] |
//!
//! [`plan`] chooses the meshes of a sweep, and [`response`] runs the solver across it.

mod basis;
mod capacitors;
mod cavity;
mod cell;
mod clouds;
mod echoes;
mod feeds;
mod fill;
mod frame;
mod green;
mod interior;
mod limits;
mod mesh;
mod metal;
mod near;
mod nodes;
mod outline;
mod plan;
mod polygons;
mod posts;
mod pours;
mod response;
mod rim;
mod scales;
mod sizing;
mod solver;
mod terminals;
mod terms;
#[cfg(test)]
mod tests;
mod waves;

pub(crate) use self::plan::{Embedding, Plan};
pub(crate) use self::polygons::{Circuit, LineEnd, Polygons, Shape, edges, inside};
pub(crate) use self::response::Response;
pub(crate) use self::solver::Patch;
