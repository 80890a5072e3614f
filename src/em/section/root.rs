//! The phase constant at which a cross-section's matrix is singular.

use std::ops::{Add, Mul};

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

use super::galerkin::Galerkin;
use crate::base::error::{Error, Result};
use crate::base::numerics::interpolation::lagrange;
use crate::base::numerics::roots;
use crate::em::spectral::Medium;

/// A phase constant, and the null vector there, scaled to begin with 1.
type Root = (f64, Col<f64>);

pub(super) struct RootSearch<'a> {
    pub galerkin: &'a Galerkin,
    pub medium: Medium,
    /// That of the surface wave. Only a greater phase constant is bound.
    pub least: f64,
    /// What real metal adds to the first term, at a phase constant.
    pub metal: &'a dyn Fn(f64) -> f64,
}

impl RootSearch<'_> {
    fn matrix(&self, beta: f64) -> Mat<f64> {
        let mut matrix = self.galerkin.matrix(&self.medium, beta);
        matrix[(0, 0)] += (self.metal)(beta);
        matrix
    }

    fn eigenvalues(&self, square: f64) -> Result<Vec<f64>> {
        self.matrix(square.sqrt())
            .self_adjoint_eigenvalues(Side::Lower)
            .map_err(failed)
    }

    /// The first and second derivative of `form`, with the metal's part, whose value at `beta` is `value`.
    pub fn derivatives(
        &self,
        form: impl Fn(&Medium, f64) -> f64,
        beta: f64,
        value: f64,
    ) -> [f64; 2] {
        let step = 1e-4 * (beta - self.least);
        let [low, high] =
            [beta - step, beta + step].map(|at| form(&self.medium, at) + (self.metal)(at));
        [
            (high - low) / (2.0 * step),
            (high + low - 2.0 * value) / (step * step),
        ]
    }

    /// The greatest root, if there is one.
    ///
    /// Each mode takes one eigenvalue through zero, all in the same direction. So the least positive
    /// eigenvalue above every root is the slowest mode's, and has no other root.
    pub fn slowest_root(&self) -> Result<Option<Root>> {
        // Real metal can slow a line to below the speed in its substrate.
        let (fastest, slowest) = (
            self.least.powi(2) * (1.0 + 2e-7),
            2.0 * self.medium.k1().powi(2),
        );
        let values = self.eigenvalues(slowest)?;
        let index = values.iter().take_while(|value| **value < 0.0).count();
        let Some(&at_slowest) = values.get(index) else {
            return Ok(None);
        };
        let mut above = (slowest, at_slowest);
        for share in [0.3, 0.15, 0.05, 1e-2, 1e-3, 1e-5, 0.0] {
            let square = fastest + share * (slowest - fastest);
            let values = self.eigenvalues(square)?;
            let below = (square, values[index]);
            if below.1 < 0.0 {
                let is_alone = values.get(index + 1).is_none_or(|next| *next > 0.0);
                return match is_alone.then(|| self.lone_root(below, above)).flatten() {
                    Some(root) => Ok(Some(root)),
                    None => self.root_of(index, below, above, 1e-12 * slowest).map(Some),
                };
            }
            above = below;
        }
        Ok(None)
    }

    /// The root at a frequency so low that the fields are static.
    pub fn static_root(&self) -> Root {
        let k1 = self.medium.k1();
        let at = |beta: f64| continued(|it| self.matrix(it), k1, beta);
        let mut root = (k1, Col::zeros(0));
        for _ in 0..4 {
            let shape = null_vector(&at(root.0));
            let [none, one] = [0.0, k1].map(|it| shape.transpose() * at(it) * &shape);
            root = (k1 * (none / (none - one)).sqrt(), shape);
        }
        root
    }

    /// The only root between two squares, each with its eigenvalue. The quadratic form is stationary at
    /// the null vector, so each of Halley's steps on it doubles the digits. `None` if they stray.
    fn lone_root(&self, below: (f64, f64), above: (f64, f64)) -> Option<Root> {
        let mut beta = (below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1)).sqrt();
        for _ in 0..8 {
            let matrix = self.matrix(beta);
            let shape = null_vector(&matrix);
            let value = matrix.row(0) * &shape;
            let [slope, bend] = self.derivatives(self.galerkin.form(&shape), beta, value);
            let step = value / (slope - value * bend / (2.0 * slope));
            beta -= step;
            if !(below.0.sqrt()..=above.0.sqrt()).contains(&beta) {
                return None;
            }
            if step.abs() < 1e-9 * (beta - self.least) {
                return Some((beta, shape));
            }
        }
        None
    }

    /// The root of the eigenvalue `index`, by a search that is slower but sure.
    fn root_of(
        &self,
        index: usize,
        below: (f64, f64),
        above: (f64, f64),
        tolerance: f64,
    ) -> Result<Root> {
        let value = |square| Ok(self.eigenvalues(square)?[index]);
        let beta = roots::between(value, above, below, tolerance)?.sqrt();
        let eigen = self
            .matrix(beta)
            .self_adjoint_eigen(Side::Lower)
            .map_err(failed)?;
        let vector = eigen.U().col(index);
        Ok((beta, vector / vector[0]))
    }
}

/// The vector that begins with 1, and solves all but the first row.
fn null_vector(matrix: &Mat<f64>) -> Col<f64> {
    let rest = matrix
        .get(1.., 1..)
        .partial_piv_lu()
        .solve(matrix.get(1.., 0));
    Col::from_fn(matrix.nrows(), |i| if i == 0 { 1.0 } else { -rest[i - 1] })
}

/// The value at `beta` of a static term, which is a parabola in that, from its values well above `k1`.
pub(super) fn continued<T: Mul<f64, Output = T> + Add<Output = T>>(
    term: impl Fn(f64) -> T,
    k1: f64,
    beta: f64,
) -> T {
    let nodes = [1.5, 2.0, 2.5];
    let weights = lagrange(&nodes, beta / k1);
    let part = |n: usize| term(nodes[n] * k1) * weights[n];
    part(0) + part(1) + part(2)
}

fn failed(_: impl Sized) -> Error {
    Error::unmet(
        "the cross-section solver did not converge",
        "check the widths, the height and their units",
    )
}

#[test]
fn the_quick_search_finds_what_the_sure_one_does() {
    use crate::em::indices::Layer;
    use crate::em::lines::Widths;

    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..40 {
        let stack = crate::em::stack::Stack::ideal(4.0 + 9.0 * random.f64(), 1e-3);
        let medium = Medium::new(&stack, 2e9 + 6e9 * random.f64());
        let widths = Widths {
            strip: 2e-4 * (4.0 * random.f64()).exp(),
            slot: 1e-5 * (5.0 * random.f64()).exp(),
        };
        let problem = RootSearch {
            galerkin: &Galerkin::new(&medium, widths, Layer::ALL[random.usize(0..2)]),
            medium,
            least: medium.surface_wave(),
            metal: &|_| 0.0,
        };
        let (beta, shape) = problem.slowest_root().unwrap().unwrap();
        let values = |square| problem.eigenvalues(square).unwrap();
        let (low, high) = (0.999 * beta * beta, 2.0 * medium.k1().powi(2));
        let index = values(high).partition_point(|value| *value < 0.0);
        let [below, above] = [low, high].map(|square| (square, values(square)[index]));
        let sure = problem.root_of(index, below, above, 1e-13 * high).unwrap();
        assert!((beta / sure.0 - 1.0).abs() < 1e-10, "{widths:?}");
        assert!(
            (&shape - &sure.1).norm_max() < 1e-6 * shape.norm_max(),
            "{widths:?}"
        );
    }
}
