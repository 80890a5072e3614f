//! Field solvers. They know stacks and shapes, not specs or files.
//!
//! Both are Galerkin methods for the current `J` on the top metal and the field `E` in the
//! openings of the ground, and both take their Green's functions from [`spectral`].

mod bessel;
mod grading;
mod interpolation;
mod planar;
mod quadrature;
mod section;
mod spectral;

pub(crate) use grading::{Grading, Limits};
pub(crate) use interpolation::{Interpolant, lagrange, sweep};
pub(crate) use planar::{Capacitor, Disk, Feed, Plan, Rect, Solver, Structure};
pub(crate) use section::CrossSection;
