//! A wave on a uniform line.

use num_complex::Complex64;

use crate::constants::wavenumber;
use crate::units::Impedance;

/// One mode of a uniform line, at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub(crate) impedance: f64,
    pub(crate) permittivity: f64,
    /// Nepers per metre lost in the metal.
    pub(crate) conductor_loss: f64,
    /// Nepers per metre lost in the substrate.
    pub(crate) dielectric_loss: f64,
}

impl Mode {
    /// A lossless mode.
    pub fn new(impedance: Impedance, effective_permittivity: f64) -> Self {
        Self {
            impedance: impedance.0,
            permittivity: effective_permittivity,
            conductor_loss: 0.0,
            dielectric_loss: 0.0,
        }
    }

    /// The characteristic impedance: power-current for a strip, power-voltage for a slot.
    pub fn impedance(&self) -> Impedance {
        Impedance(self.impedance)
    }

    /// The square of the ratio of the free-space wavelength to the line's.
    pub fn effective_permittivity(&self) -> f64 {
        self.permittivity
    }

    /// Radians per metre.
    pub(crate) fn phase_constant(&self, frequency: f64) -> f64 {
        wavenumber(frequency) * self.permittivity.sqrt()
    }

    /// Attenuation and phase per metre.
    pub(crate) fn propagation(&self, frequency: f64) -> Complex64 {
        Complex64::new(
            self.conductor_loss + self.dielectric_loss,
            self.phase_constant(frequency),
        )
    }
}
