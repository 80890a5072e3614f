//! The stack's Green's functions in the spectral domain.
//!
//! A plane wave of transverse wavenumber `k` splits into TM and TE parts, and each sees the stack
//! as a transmission line. With impedances over that of free space, and the field scaled so that a
//! lossless bound wave has real entries, each block of the system is a vector and a scalar kernel:
//!
//! | Block | Vector kernel weighs | Scalar kernel weighs | Both at large `k` |
//! |---|---|---|---|
//! | strip | `J·J` | `(k·J)(k·J)` | `-k0²/(2k)`, `1/((1+ε)k)` |
//! | slot | `E·E` | `(k×E)(k×E)` | `-k0²(1+ε)/k`, `2/k` |
//! | coupling | `J·E` | `(k·J)(k·E)` | vanish as `exp(-kh)` |

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::constants::wavenumber;
use crate::stack::Stack;

/// The blocks of the system, as indices of [`Kernels`].
pub(super) const STRIP: usize = 0;
pub(super) const SLOT: usize = 1;
pub(super) const COUPLING: usize = 2;

/// The vector and the scalar kernel of each block.
pub(super) type Kernels<T> = [[T; 2]; 3];

/// The substrate at one frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Medium {
    pub k0: f64,
    pub permittivity: Complex64,
    pub height: f64,
    /// The depth of a metal floor under the ground, if there is one.
    pub floor: Option<f64>,
}

impl Medium {
    pub fn new(stack: &Stack, frequency: f64) -> Self {
        Self {
            k0: wavenumber(frequency),
            permittivity: stack.permittivity * Complex64::new(1.0, -stack.loss_tangent),
            height: stack.height,
            floor: None,
        }
    }

    /// The wavenumber in the substrate. No wave is slower.
    pub fn k1(&self) -> f64 {
        self.k0 * self.permittivity.re.sqrt()
    }

    /// The kernels at `k² = square`, which must be neither zero nor on the real axis below the surface waves.
    pub fn kernels(&self, square: Complex64) -> Kernels<Complex64> {
        let (k0, eps) = (self.k0, self.permittivity);
        let (air, inside) = ((square - k0 * k0).sqrt(), (square - eps * k0 * k0).sqrt());
        // Every term is even in `inside`, so it may be moved off zero.
        let inside = if inside.norm_sqr() * self.height.powi(2) < 1e-12 {
            (1e-6 / self.height).into()
        } else {
            inside
        };
        let decay = (-inside * self.height).exp();
        let sum = (1.0 + decay * decay).inv();
        let (tanh, sech) = ((1.0 - decay * decay) * sum, 2.0 * decay * sum);
        let (over, times) = (tanh / inside, tanh * inside);
        let (te, tm) = ((1.0 + air * over).inv(), (eps * air + times).inv());

        let below = self.floor.map_or(Complex64::ONE, |depth| {
            let returned = (-2.0 * depth * air).exp();
            (1.0 + returned) / (1.0 - returned)
        });

        let strip = (-k0 * k0 * over * te, air * times * tm);
        let slot = (
            -k0 * k0 * (below / air + eps * (1.0 + eps * air * over) * tm),
            below * air + (air + times) * te,
        );
        let coupling = (-k0 * sech * te, -k0 * eps * air * sech * tm);
        let inverse = square.inv();
        [strip, slot, coupling].map(|(vector, other)| [vector, (other - vector) * inverse])
    }

    /// The limits of `k` times the kernels of the strip and the slot, for large `k`.
    pub fn asymptotes(&self) -> [[f64; 2]; 2] {
        let (square, sum) = (self.k0 * self.k0, 1.0 + self.permittivity.re);
        [[-square / 2.0, 1.0 / sum], [-square * sum, 2.0]]
    }

    /// The wavenumber of the grounded slab's TM0 surface wave. A slower mode is bound, and a faster one leaks.
    pub fn surface_wave(&self) -> f64 {
        let eps = self.permittivity.re;
        let limit = self.k0 * self.height * (eps - 1.0).sqrt();
        // Bisection for the phase `u` across the slab: u tan u = ε sqrt(limit² - u²).
        let (mut low, mut high) = (0.0, limit.min(FRAC_PI_2));
        for _ in 0..60 {
            let u = (low + high) / 2.0;
            if u * u.tan() < eps * (limit * limit - u * u).sqrt() {
                low = u
            } else {
                high = u
            }
        }
        self.k0.hypot(low * low.tan() / (eps * self.height))
    }
}
