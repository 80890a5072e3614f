//! What real metal adds to a line whose metal is perfect and infinitely thin.
//!
//! Thickness changes the line's capacitance with and without the dielectric. Conductor loss follows
//! from Wheeler's rule: the field acts as if each surface had receded by `Z_s / (jωμ0)`.

use std::f64::consts::FRAC_2_PI;

use num_complex::Complex64;

use super::{microstrip, thick_slot};
use crate::base::constants::skin_depth;
use crate::em::indices::Layer;
use crate::em::stack::Stack;

/// What the metal's thickness and conductivity add to a line, per length and relative to vacuum.
///
/// A line's Galerkin term gains `β² gradient - k0² amplitude`. A slot is the dual of a strip:
///
/// | | `amplitude` | `gradient` |
/// |---|---|---|
/// | Strip | Series inductance, `ΔL/μ0` | Elastance, `ε0 Δ(1/C)` |
/// | Slot | Shunt capacitance, `ΔC/ε0` | Inverse inductance, `μ0 Δ(1/L)` |
///
/// The conductor loss is the imaginary part of the inductive term.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::em) struct MetalEffect {
    /// Weighs the square of the strip's current, or of the slot's voltage.
    pub amplitude: Complex64,
    /// Weighs the square of its derivative along the line.
    pub gradient: Complex64,
}

/// The step of the derivatives, as a share of the smallest dimension.
const STEP: f64 = 1e-4;

/// How far a surface seems to recede, where its current can spread through `depth` of metal.
/// The imaginary part is the loss, raised for roughness as Hammerstad and Jensen 1980 give.
fn recession(stack: &Stack, frequency: f64, depth: f64) -> Complex64 {
    let Some(conductivity) = stack.conductivity else {
        return Complex64::ZERO;
    };
    let skin = skin_depth(frequency, conductivity);
    let decay = Complex64::new(1.0, 1.0) / skin;
    let returned = (-2.0 * decay * depth).exp();
    let smooth = (1.0 + returned) / (1.0 - returned) / decay;
    let rough = FRAC_2_PI * (1.4 * (stack.roughness / skin).powi(2)).atan();
    smooth - Complex64::new(0.0, rough * skin / 2.0)
}

impl MetalEffect {
    /// For a strip or a slot of this width.
    pub fn new(stack: &Stack, layer: Layer, width: f64, frequency: f64) -> Self {
        let stack = &stack.at(frequency);
        match layer {
            _ if stack.thickness == 0.0 => Self::default(),
            Layer::Strip => Self::strip(stack, width, frequency),
            Layer::Slot => Self::slot(stack, width, frequency),
        }
    }

    /// For a strip of this width, and the ground under it.
    fn strip(stack: &Stack, width: f64, frequency: f64) -> Self {
        let (t, h) = (stack.thickness, stack.height);
        // The elastance 1/C, and the inductance, which is 1/C in air.
        let line = |width: f64, thickness: f64, height: f64| {
            let stack = Stack {
                thickness,
                height,
                ..*stack
            };
            let (loaded, in_air) = microstrip::quasi_static(&stack, width).capacitances();
            (1.0 / loaded, 1.0 / in_air)
        };
        let (thin_elastance, thin_inductance) = line(width, 0.0, h);
        let (elastance, inductance) = line(width, t, h);
        // The inductance gained as the strip's own surfaces, or the ground's, recede by `n`.
        let n = STEP * t.min(width);
        let own = (line(width - 2.0 * n, t - 2.0 * n, h + n).1 - inductance) / n;
        let ground = (line(width, t, h + n).1 - inductance) / n;
        // This depth gives the strip its resistance at DC, 1/(σwt).
        let loss = own * recession(stack, frequency, own * width * t)
            + ground * recession(stack, frequency, t);
        Self {
            amplitude: inductance - thin_inductance + loss,
            gradient: (elastance - thin_elastance).into(),
        }
    }

    /// For a slot of this width.
    fn slot(stack: &Stack, width: f64, frequency: f64) -> Self {
        let t = stack.thickness;
        // A backing fills the slot, and so stands where the air stood.
        let filling = stack.backing.map_or(1.0, |it| it.permittivity);
        let in_air = thick_slot::added_capacitance(t / width, 1.0);
        let n = STEP * t.min(width);
        let receded = thick_slot::added_capacitance((t - 2.0 * n) / (width + 2.0 * n), 1.0);
        // The thin slot's own capacitance in air goes as -(2/π) ln(width).
        let slope = (receded - in_air) / n - 2.0 * FRAC_2_PI / width;
        Self {
            amplitude: (filling
                * thick_slot::added_capacitance(t / width, stack.mean_permittivity() / filling))
            .into(),
            gradient: in_air + slope * recession(stack, frequency, t / 2.0),
        }
    }
}
