//! A network so short that its parts are lumped, on its way to DC.

use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use super::indices::Layer;
use super::lines::MetalEffect;
use super::network::Matrix;
use super::stack::Stack;
use crate::base::constants::{ETA0, wavenumber};

/// The shorts and opens that a network would be without its parts, as an S-matrix.
pub(crate) struct Wiring(Matrix);

/// `(1 - m)/(1 + m)`, which is its own inverse.
fn turned(matrix: &Matrix) -> Matrix {
    let one = Matrix::identity(matrix.nrows(), matrix.nrows());
    (&one + matrix).partial_piv_lu().rsolve(one - matrix)
}

impl Wiring {
    /// The ports that have the same number in `nets` are joined. Those that have none are grounded.
    pub fn new(nets: &[Option<usize>]) -> Self {
        Self(Matrix::from_fn(nets.len(), nets.len(), |i, j| {
            let joined = nets.iter().filter(|it| **it == nets[i]).count();
            (2.0 * f64::from(nets[i].is_some() && nets[i] == nets[j]) / joined as f64
                - f64::from(i == j))
            .into()
        }))
    }

    /// The series impedances and shunt admittances of the network `matrix`, over those of its ports.
    pub fn parts(&self, matrix: &Matrix) -> Matrix {
        turned(&(&self.0 * matrix))
    }

    /// The network that has these `parts`, and besides those of `series` that lie between joined ports.
    pub fn network(&self, parts: Matrix, series: &Matrix) -> Matrix {
        let between = (Matrix::identity(parts.nrows(), parts.nrows()) - &self.0) * 0.5;
        &self.0 * turned(&(parts + &between * series * &between))
    }
}

/// What real metal adds to the series impedance of a strip of this `width`, in ohms a metre.
pub(crate) fn series_impedance(stack: &Stack, width: f64, frequency: f64) -> Complex64 {
    let added = MetalEffect::new(stack, Layer::Strip, width, frequency).conductor;
    Complex64::I * wavenumber(frequency) * ETA0 * added
}
