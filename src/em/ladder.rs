//! What both planar solvers need to take the kernels into space.
//!
//! A spectral kernel `F(k²) = ∫ c(τ) exp(-k²τ) dτ` is, in space, a superposition of Gaussians of
//! width `2 sqrt(τ)`. Up to a width of about a third of the wavelength in the substrate, `c` is found
//! by inverting that Laplace transform on Talbot's contour, and summed in equal steps of `ln τ`.
//! This ladder holds the singularity and the images, however thin the substrate.
//!
//! What remains has no fine detail, and holds the radiation and the surface waves. It is
//! transformed on a path lifted over the poles.

use std::f64::consts::{PI, TAU};

use faer::Mat;
use num_complex::Complex64;

use super::spectral::{KERNEL_PARTS, Kernels, Medium, to_parts};
use crate::base::numerics::bessel::j0;
use crate::base::numerics::quadrature::graded;

/// The step in `ln τ`. The sum's relative error is about `3 exp(-π²/STEP)`.
const STEP: f64 = 1.0;
const TALBOT_POINTS: usize = 14;

/// The widest Gaussian that leaves a pocket's walls out, as a share of the openings' distance from them.
/// Its image then weighs `exp(-(2/0.7)²)`, or 3e-4, at the very nearest point.
pub(super) const POCKET_REACH: f64 = 0.7;
/// A pocket's modes run up to this wavenumber times that Gaussian's width. The next wider one has fallen to 1e-4 there.
pub(super) const POCKET_BANDWIDTH: f64 = 3.7;

/// A value for each part of the kernels, which are all treated alike.
type Parts = [Complex64; KERNEL_PARTS];

/// The kernels as a function of `k²`.
pub(super) trait Spectrum: Fn(Complex64) -> Kernels<Complex64> + Copy {}
impl<T: Fn(Complex64) -> Kernels<Complex64> + Copy> Spectrum for T {}

/// The rungs' widths, without end, for frequencies up to that of `highest`.
pub(super) fn widths(highest: &Medium) -> impl Iterator<Item = f64> + use<> {
    std::iter::successors(Some(2.0 / highest.k1()), |it| {
        Some(it * (-STEP / 2.0).exp())
    })
}

/// What the last rung weighs with those below it. They go as `sqrt(τ)`, and no cell can tell them from it.
fn last_rung() -> f64 {
    1.0 / (1.0 - (-STEP / 2.0).exp())
}

/// The weight of each rung's spectrum `exp(-k²σ²/4)` in each part. In space that is `exp(-ρ²/σ²)/(πσ²)`.
/// No wave has a wavenumber above `k1`.
pub(super) fn weights(spectrum: impl Spectrum, k1: f64, widths: &[f64]) -> Mat<Complex64> {
    let rungs = Vec::from_iter(widths.iter().map(|it| rung(spectrum, k1, it * it / 4.0)));
    let mut ladder = Mat::from_fn(rungs.len(), KERNEL_PARTS, |m, part| rungs[m][part]);
    let mut last = ladder.row_mut(rungs.len() - 1);
    last *= last_rung();
    ladder
}

/// `c(τ) τ STEP` for each kernel, on the contour of Trefethen, Weideman and Schmelzer 2006,
/// moved to the right of the surface waves: `c(τ) τ = (1/2πj) ∫ exp(z) F(z/τ) dz`.
fn rung(spectrum: impl Spectrum, k1: f64, tau: f64) -> Parts {
    let (n, shift) = (TALBOT_POINTS as f64, k1 * k1 * tau);
    let mut sums = [Complex64::ZERO; KERNEL_PARTS];
    for point in 0..TALBOT_POINTS {
        let theta = PI * ((2 * point + 1) as f64 / n - 1.0);
        let (sin, cos) = (0.6407 * theta).sin_cos();
        let z = shift + n * Complex64::new(0.5017 * theta * cos / sin - 0.6122, 0.2645 * theta);
        let slope = Complex64::new(0.5017 * (cos / sin - 0.6407 * theta / (sin * sin)), 0.2645);
        let factor = z.exp() * slope * STEP / Complex64::I;
        for (sum, kernel) in sums.iter_mut().zip(to_parts(spectrum(z / tau))) {
            *sum += factor * kernel;
        }
    }
    sums
}

/// The path in `k` on which what the ladder leaves is transformed.
pub(super) struct Path {
    /// Each node, and its weight times `k/2π`.
    nodes: Vec<(Complex64, Complex64)>,
    /// The rungs' spectra on it.
    spectra: Mat<Complex64>,
}

impl Path {
    /// For distances up to `extent`, and a ladder of these `widths`.
    pub fn new(highest: &Medium, widths: &[f64], extent: f64) -> Self {
        let (lift, end) = (2.5 / extent, 4.0 * highest.k1());
        let node = |(t, weight): (f64, f64)| {
            let decay = (-t / lift).exp();
            let (k, slope) = (
                Complex64::new(t, lift * (1.0 - decay)),
                Complex64::new(1.0, decay),
            );
            // Past the end there is only the ladder's own ripple, which a sharp cut would ring with.
            let taper = libm::erfc(14.0 * (t / end - 0.8)) / 2.0;
            (k, k * slope * weight * taper / TAU)
        };
        let nodes = Vec::from_iter(graded(lift / 30.0, 2.0 * lift, end).into_iter().map(node));
        Self {
            spectra: Mat::from_fn(nodes.len(), widths.len(), |n, m| {
                (-(nodes[n].0 * widths[m] / 2.0).powi(2)).exp()
            }),
            nodes,
        }
    }

    /// From a spectrum on the path to its values at `distances`: `G(ρ) = (1/2π) ∫ F(k²) J0(kρ) k dk`.
    pub fn transform(&self, distances: &[f64]) -> Mat<Complex64> {
        Mat::from_fn(distances.len(), self.nodes.len(), |i, n| {
            j0(self.nodes[n].0 * distances[i]) * self.nodes[n].1
        })
    }

    /// Each part's spectrum on the path, less that of a ladder with these `weights`.
    pub fn rest(&self, spectrum: impl Spectrum, weights: &Mat<Complex64>) -> Mat<Complex64> {
        let whole = Vec::from_iter(self.nodes.iter().map(|(k, _)| to_parts(spectrum(k * k))));
        Mat::from_fn(whole.len(), KERNEL_PARTS, |n, part| whole[n][part]) - &self.spectra * weights
    }
}

/// The term `weight exp(-k² tau)` of a spectral kernel, and the place of its Gaussian in the ladder.
pub(super) struct Rung {
    pub place: usize,
    pub tau: f64,
    pub weight: f64,
}

/// What the air over a floor at `depth` adds to the slot's scalar kernel: `coth(u d)/u`, where `u²` is `square`.
pub(super) fn floor(square: f64, depth: f64) -> f64 {
    // A mode that is uniform across the pocket has a pole at u = 0 in both kernels, and the two cancel.
    let phase = (square.abs().sqrt() * depth).max(1e-5);
    if square >= 0.0 {
        depth / (phase * phase.tanh())
    } else {
        -depth / (phase * phase.tan())
    }
}

/// The rungs of [`floor`] from the width `widest` down: `c(τ) = exp(k0²τ) Σ_p exp(-p²d²/τ) / sqrt(πτ)`.
pub(super) fn floor_rungs(k0: f64, depth: f64, widths: &[f64], widest: f64) -> Vec<Rung> {
    let rung = |(place, width): (usize, &f64)| {
        let tau = width * width / 4.0;
        let images = (1..).map(|p| (-(f64::from(p) * depth).powi(2) / tau).exp());
        let density = (tau / PI).sqrt()
            * (k0 * k0 * tau).exp()
            * (1.0 + 2.0 * images.take_while(|it| *it > 1e-12).sum::<f64>());
        let below = if place + 1 == widths.len() {
            last_rung()
        } else {
            1.0
        };
        Rung {
            place,
            tau,
            weight: STEP * density * below,
        }
    };
    let narrow = widths.iter().enumerate().filter(|it| *it.1 <= widest);
    narrow.map(rung).collect()
}
