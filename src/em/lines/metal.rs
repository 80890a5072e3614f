//! What real metal adds to a line whose metal is perfect and infinitely thin.
//!
//! Thickness changes the line's capacitance with and without the dielectric. In thick metal the loss follows from
//! Wheeler's rule: the field acts as if each surface had receded. In thin metal it is that of a film, whose current
//! crowds to the edges. [`Foil::conductor`] joins the two.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, TAU};

use num_complex::Complex64;

use super::{microstrip, thick_slot};
use crate::em::foil::Foil;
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
    /// What the inductive term has more than in perfect metal.
    pub conductor: Complex64,
}

/// The step of the derivatives, as a share of the smallest dimension.
const STEP: f64 = 1e-4;
/// The loss of a conductor with corners over that by Wheeler's rule, which rounds none of them by the skin depth.
const CORNERS: f64 = 0.975;

impl MetalEffect {
    /// For a strip or a slot of this width.
    pub fn new(stack: &Stack, layer: Layer, width: f64, frequency: f64) -> Self {
        let stack = &stack.at(frequency);
        match (Foil::new(stack, frequency), layer) {
            (None, _) => Self::default(),
            (Some(foil), Layer::Strip) => Self::strip(stack, &foil, width),
            (Some(foil), Layer::Slot) => Self::slot(stack, &foil, width),
        }
    }

    /// For a strip of this width, the ground under it, and the lid.
    fn strip(stack: &Stack, foil: &Foil, width: f64) -> Self {
        let t = stack.thickness;
        // The elastance 1/C, and the inductance, which is 1/C in air, with the ground and the lid `further` from the strip.
        let line = |width: f64, thickness: f64, further: f64| {
            let stack = Stack {
                thickness,
                height: stack.height + further,
                lid: stack.lid.map(|it| it - t + thickness + further),
                ..*stack
            };
            microstrip::capacitances(&stack, width).map(f64::recip)
        };
        let thin = Stack {
            thickness: 0.0,
            ..*stack
        };
        let [thin_elastance, thin_inductance] =
            microstrip::capacitances(&thin, width).map(f64::recip);
        let [elastance, inductance] = line(width, t, 0.0);
        let mut conductor = Complex64::ZERO;
        if !foil.is_perfect() {
            // The inductance gained as the strip's own surfaces, the planes or the strip's walls recede by `n`.
            let n = STEP * t.min(width);
            let [own, planes, edges] = [
                line(width - 2.0 * n, t - 2.0 * n, n),
                line(width, t, n),
                line(width - n, t, 0.0),
            ]
            .map(|it| (it[1] - inductance) / n);
            let film = [
                1.0 / width,
                2.0 * FRAC_2_PI * edges,
                TAU * width * width * edges / 9.6,
            ];
            let sharpness = 2.26 + 0.88 * (width / t).ln_1p();
            // Towards DC the return current spreads out, and the planes have no resistance left.
            conductor = foil.conductor(film, CORNERS * own, sharpness)
                + (1.0 + TAU * planes * foil.surface()).ln() / TAU;
        }
        Self {
            amplitude: inductance - thin_inductance + conductor,
            gradient: (elastance - thin_elastance).into(),
            conductor,
        }
    }

    /// For a slot of this width.
    fn slot(stack: &Stack, foil: &Foil, width: f64) -> Self {
        let t = stack.thickness;
        // A backing fills the slot, and so stands where the air stood.
        let filling = stack.backing.map_or(1.0, |it| it.permittivity);
        let in_air = thick_slot::added_capacitance(t / width, 1.0);
        let mut conductor = Complex64::ZERO;
        if !foil.is_perfect() {
            let n = STEP * t.min(width);
            let receded = thick_slot::added_capacitance((t - 2.0 * n) / (width + 2.0 * n), 1.0);
            // The thin slot's own capacitance in air goes as -(2/π) ln(width).
            let faces = 2.0 * FRAC_2_PI / width - (receded - in_air) / n;
            // At DC the slot is as good as 4.49 times the film's length wide, and its walls no longer count.
            let walls = (FRAC_PI_2 * in_air / (1.0 + 0.33 * width / foil.film())).exp();
            let film = [
                4.49 * FRAC_2_PI * walls / width,
                2.0 * FRAC_2_PI.powi(2) / width,
                width / 2.27,
            ];
            let sharpness = (1.69 * (width / t).ln_1p() - 0.3).max(0.8);
            // Towards DC the current spreads out, as if the slot grew wider.
            let wider = FRAC_PI_2 * foil.conductor(film, CORNERS * faces, sharpness);
            conductor = -FRAC_2_PI * (1.0 + wider).ln();
        }
        Self {
            amplitude: (filling
                * thick_slot::added_capacitance(t / width, stack.mean_permittivity() / filling))
            .into(),
            gradient: in_air + conductor,
            conductor,
        }
    }
}
