//! Numerical methods that know no physics.

pub(crate) mod bessel;
pub(crate) mod blocks;
pub(crate) mod complex;
pub(crate) mod grading;
pub(crate) mod interpolation;
pub(crate) mod least_squares;
pub(crate) mod quadrature;
pub(crate) mod roots;
