//! A network so short that its parts are lumped, on its way to DC.

use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use super::indices::Layer;
use super::lines::MetalEffect;
use super::network::{Matrix, renormalized};
use super::stack::Stack;
use crate::base::constants::{ETA0, wavenumber};

/// `matrix` with each of its series impedances and shunt admittances `scale` times as large.
/// `at_dc` is the network of shorts and opens that it would be without them.
///
/// That is a change of reference impedance, so the result is as passive as `matrix` is.
pub(crate) fn shortened(matrix: &Matrix, at_dc: &Matrix, scale: f64) -> Matrix {
    // A matrix of shorts and opens is its own inverse.
    let steps = vec![((1.0 - scale) / (1.0 + scale)).into(); at_dc.nrows()];
    at_dc * renormalized((at_dc * matrix).as_ref(), &steps)
}

/// `matrix` with `impedances`, over the reference, in series with its ports.
pub(crate) fn in_series(matrix: &Matrix, impedances: &Matrix) -> Matrix {
    let one = Matrix::identity(matrix.nrows(), matrix.nrows());
    let drop = impedances * (&one - matrix) * 0.5;
    (one + &drop).partial_piv_lu().rsolve(matrix + drop)
}

/// What real metal adds to the series impedance of a strip of this `width`, in ohms a metre.
pub(crate) fn series_impedance(stack: &Stack, width: f64, frequency: f64) -> Complex64 {
    let added = MetalEffect::new(stack, Layer::Strip, width, frequency).conductor;
    Complex64::I * wavenumber(frequency) * ETA0 * added
}
