//! A wave on a uniform line.

use num_complex::Complex64;

use crate::base::constants::DB_PER_NEPER;
use crate::base::constants::ETA0;
use crate::base::constants::wavenumber;
use crate::base::units::Impedance;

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
    /// A resistive line has a complex one, of which this is the real part.
    pub fn impedance(&self) -> Impedance {
        Impedance(self.impedance)
    }

    /// The square of the ratio of the free-space wavelength to the line's.
    /// The inductance inside real metal can take it above the substrate's permittivity.
    pub fn effective_permittivity(&self) -> f64 {
        self.permittivity
    }

    /// The loss in the metal, in decibels a metre.
    pub fn conductor_loss_db_per_m(&self) -> f64 {
        DB_PER_NEPER * self.conductor_loss + 0.0
    }

    /// The loss in the substrate, in decibels a metre.
    pub fn dielectric_loss_db_per_m(&self) -> f64 {
        DB_PER_NEPER * self.dielectric_loss + 0.0
    }

    /// The capacitances per length with and without the dielectric, over that of vacuum.
    pub(crate) fn capacitances(&self) -> (f64, f64) {
        let (admittance, index) = (ETA0 / self.impedance, self.permittivity.sqrt());
        (admittance * index, admittance / index)
    }

    /// The lossless mode with these added to its [`capacitances`](Self::capacitances).
    pub(crate) fn with_capacitance(&self, loaded: f64, in_air: f64) -> Self {
        let own = self.capacitances();
        let (loaded, in_air) = (own.0 + loaded, own.1 + in_air);
        Self::new(Impedance(ETA0 / (loaded * in_air).sqrt()), loaded / in_air)
    }

    /// Radians per metre.
    pub(crate) fn phase_constant(&self, frequency: f64) -> f64 {
        wavenumber(frequency) * self.permittivity.sqrt()
    }

    /// The same line in metal that multiplies its series impedance by `factor`.
    pub(crate) fn with_series(&self, factor: Complex64, frequency: f64) -> Self {
        let root = factor.sqrt();
        Self {
            impedance: self.impedance * root.re,
            permittivity: self.permittivity * root.re.powi(2),
            conductor_loss: -self.phase_constant(frequency) * root.im,
            dielectric_loss: self.dielectric_loss * root.re,
        }
    }

    /// `sqrt((R + jωL)/(G + jωC))`, to which its waves refer.
    pub(crate) fn wave_impedance(&self, frequency: f64) -> Complex64 {
        let lossy = |loss: f64| Complex64::new(1.0, -loss / self.phase_constant(frequency));
        self.impedance * lossy(self.conductor_loss) / lossy(2.0 * self.dielectric_loss).sqrt()
    }

    /// Attenuation and phase per metre.
    pub(crate) fn propagation(&self, frequency: f64) -> Complex64 {
        Complex64::new(
            self.conductor_loss + self.dielectric_loss,
            self.phase_constant(frequency),
        )
    }
}
