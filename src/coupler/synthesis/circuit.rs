//! The coupler as transmission lines with ideal junctions.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::base::error::{Error, Result};
use crate::base::numerics::complex::tanh;
use crate::base::units::{Capacitance, Frequency, Impedance, Length};
use crate::coupler::classes::Reflections;
use crate::coupler::response::SMatrix;
use crate::em::mode::Mode;

/// The paper's circuit, for any impedances and permittivities.
///
/// With equal permittivities and matched impedances it is the ideal TEM coupler, (15) and (16):
///
/// ```
/// use deronde::{Circuit, Frequency, Impedance, Length, Mode};
///
/// let strip = Mode::new(Impedance::from_ohms(60.355), 1.0);
/// let slot = Mode::new(Impedance::from_ohms(41.421), 1.0);
/// let quarter_wave = Circuit::new(strip, slot, Length::from_mm(74.948));
/// let s = quarter_wave.s_matrix(Frequency::from_ghz(1.0), Impedance::from_ohms(50.0))?;
/// assert!((s.coupling_db() - 3.01).abs() < 0.001 && s.isolation_db() > 100.0);
/// # Ok::<(), deronde::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circuit {
    strip: Mode,
    slot: Mode,
    length: f64,
    extension: Option<(Mode, f64)>,
    capacitance: f64,
    stub: Option<(Mode, f64)>,
}

impl Circuit {
    /// An uncompensated coupling section.
    pub fn new(strip: Mode, slot: Mode, length: Length) -> Self {
        Self {
            strip,
            slot,
            length: length.0,
            extension: None,
            capacitance: 0.0,
            stub: None,
        }
    }

    /// Adds an open-ended slotline at each end.
    #[must_use]
    pub fn with_slot_extensions(mut self, line: Mode, length: Length) -> Self {
        self.extension = Some((line, length.0));
        self
    }

    /// Adds a capacitor across the slot at each end.
    #[must_use]
    pub fn with_capacitors(mut self, capacitance: Capacitance) -> Self {
        self.capacitance = capacitance.0;
        self
    }

    /// Carries the strip on at each end, as an open line.
    pub(crate) fn with_stubs(mut self, line: Mode, length: Length) -> Self {
        self.stub = Some((line, length.0));
        self
    }

    /// The S-parameters at the ends of the coupling section, referred to `impedance`.
    ///
    /// # Errors
    /// If a value is negative or not finite, or an impedance or permittivity is zero.
    pub fn s_matrix(&self, frequency: Frequency, impedance: Impedance) -> Result<SMatrix> {
        let (line, extension) = self.extension.unwrap_or((self.slot, 0.0));
        let lines = [self.strip, self.slot, line];
        let reflections = self.reflections(frequency.0, impedance.0);
        let sound = impedance.0 > 0.0
            && lines
                .iter()
                .all(|mode| mode.impedance > 0.0 && mode.permittivity > 0.0)
            && [frequency.0, self.length, extension, self.capacitance]
                .iter()
                .all(|v| *v >= 0.0)
            && reflections.iter().all(|r| r.is_finite());
        if !sound {
            return Err(Error::input(
                "the circuit holds a value that is negative, zero or not finite",
                "give positive impedances and permittivities, and no negative length, \
                 capacitance or frequency",
            ));
        }
        Ok(SMatrix::from_reflections(frequency.0, reflections))
    }

    /// (7), (8), (12) and (13), with tanh for tan so that the lines may be lossy.
    pub(crate) fn reflections(&self, frequency: f64, reference: f64) -> Reflections {
        let tanh = |mode: Mode, length: f64| tanh(mode.propagation(frequency) * length);
        let open_line = |line: Option<(Mode, f64)>| {
            line.map_or(Complex64::ZERO, |(mode, length)| {
                tanh(mode, length) / mode.impedance
            })
        };
        let end =
            open_line(self.extension) + Complex64::new(0.0, TAU * frequency * self.capacitance);
        let classes = |mode: Mode, line: f64, load: Complex64| {
            let half = tanh(mode, self.length / 2.0);
            let open = line * half + load;
            // The shorted half's admittance, line / half + load, times half: finite at DC.
            let shorted = line + load * half;
            [
                (1.0 - open) / (1.0 + open),
                (half - shorted) / (half + shorted),
            ]
        };
        let [em, ee] = classes(
            self.strip,
            reference / (2.0 * self.strip.impedance),
            reference / 2.0 * open_line(self.stub),
        );
        let [om, oe] = classes(
            self.slot,
            2.0 * reference / self.slot.impedance,
            2.0 * reference * end,
        );
        [em, ee, om, oe]
    }
}
