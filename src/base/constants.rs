//! Physical constants, in SI units (CODATA 2018).

use std::f64::consts::{PI, TAU};

/// Speed of light in vacuum.
pub(crate) const C0: f64 = 299_792_458.0;
/// Permeability of vacuum.
pub(crate) const MU0: f64 = 1.256_637_062_12e-6;
/// Impedance of free space.
pub(crate) const ETA0: f64 = MU0 * C0;
pub(crate) const DB_PER_NEPER: f64 = 20.0 * std::f64::consts::LOG10_E;

/// Free-space wavenumber at `frequency`.
pub(crate) fn wavenumber(frequency: f64) -> f64 {
    TAU * frequency / C0
}

/// The depth in which a current of `frequency` falls by a neper, in metal of `conductivity`.
pub(crate) fn skin_depth(frequency: f64, conductivity: f64) -> f64 {
    (PI * frequency * MU0 * conductivity).powf(-0.5)
}
