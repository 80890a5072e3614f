//! Microstrip in closed form.
//!
//! Static values and metal thickness: Hammerstad and Jensen 1980, within 0.2 %. Dispersion of the
//! permittivity: Kirschning and Jansen 1982, within 0.6 %. Dispersion of the power-current
//! impedance: Jansen and Kirschning 1983, within 1 %. [`bounds`] gives the range common to all three.

use std::f64::consts::{E, PI, TAU};

use super::validity::Bound;
use crate::base::constants::{C0, ETA0};
use crate::base::units::Impedance;
use crate::em::mode::Mode;
use crate::em::stack::Stack;

pub(super) const NAME: &str = "the Hammerstad-Jensen and Kirschning-Jansen microstrip formulas";

pub(super) fn bounds(stack: &Stack, width: f64, frequency: f64) -> [Bound; 3] {
    let bound = |quantity, key, value, range, reach| Bound {
        quantity,
        key,
        value,
        range,
        reach,
    };
    let electrical_height = stack.height * frequency / C0;
    [
        bound(
            "strip width / height",
            "coupler.impedance",
            width / stack.height,
            (0.1, 10.0),
            (10.0, 10.0),
        ),
        bound(
            "permittivity",
            "substrate.permittivity",
            stack.permittivity,
            (1.0, 18.0),
            (2.0, 3.0),
        ),
        bound(
            "height / free-space wavelength",
            "substrate.height",
            electrical_height,
            (0.0, 0.1),
            (2.0, 2.0),
        ),
    ]
}

/// The impedance of a thin strip `u` heights wide, in air.
fn air_impedance(u: f64) -> f64 {
    let f = 6.0 + (TAU - 6.0) * (-(30.666 / u).powf(0.7528)).exp();
    ETA0 / TAU * (f / u + (1.0 + 4.0 / (u * u)).sqrt()).ln()
}

fn thin_permittivity(u: f64, er: f64) -> f64 {
    let a = 1.0
        + ((u.powi(4) + (u / 52.0).powi(2)) / (u.powi(4) + 0.432)).ln() / 49.0
        + (1.0 + (u / 18.1).powi(3)).ln() / 18.7;
    let b = 0.564 * ((er - 0.9) / (er + 3.0)).powf(0.053);
    (er + 1.0) / 2.0 + (er - 1.0) / 2.0 * (1.0 + 10.0 / u).powf(-a * b)
}

/// The widths, in heights, of the thin strips that act like the thick one in air and on the substrate.
fn equivalent_widths(stack: &Stack, width: f64) -> (f64, f64) {
    let (u, t) = (width / stack.height, stack.thickness / stack.height);
    if t == 0.0 {
        return (u, u);
    }
    let in_air = t / PI * (4.0 * E / t * (6.517 * u).sqrt().tanh().powi(2)).ln_1p();
    let share = (1.0 + 1.0 / (stack.permittivity - 1.0).sqrt().cosh()) / 2.0;
    (u + in_air, u + in_air * share)
}

/// The mode at zero frequency.
pub(super) fn quasi_static(stack: &Stack, width: f64) -> Mode {
    let (in_air, loaded) = equivalent_widths(stack, width);
    let thin = thin_permittivity(loaded, stack.permittivity);
    let permittivity = thin * (air_impedance(in_air) / air_impedance(loaded)).powi(2);
    Mode::new(Impedance(air_impedance(loaded) / thin.sqrt()), permittivity)
}

/// The capacitance of a strip midway between two planes that are each `clearance` from it, over that of vacuum,
/// by Wheeler 1978, within 0.5 %.
fn stripline(width: f64, thickness: f64, clearance: f64) -> f64 {
    let (spacing, mut wide) = (2.0 * clearance + thickness, width / (2.0 * clearance));
    if thickness > 0.0 {
        let x = thickness / spacing;
        let narrow =
            (0.0796 * x / (width / spacing + 1.1 * x)).powf(6.0 / (3.0 + 2.0 * x / (1.0 - x)));
        wide += x / (PI * (1.0 - x)) * (1.0 - ((x / (2.0 - x)).powi(2) + narrow).ln() / 2.0);
    }
    let y = 8.0 / (PI * wide);
    2.0 * TAU / (y / 2.0 * (y + (y * y + 6.27).sqrt())).ln_1p()
}

/// The static capacitances with and without the dielectric, over that of vacuum, and with the lid.
///
/// In air the nearer plane makes a microstrip, which the other plane takes towards a stripline. That is exact at
/// both ends, and serves for what the metal changes.
pub(super) fn capacitances(stack: &Stack, width: f64) -> [f64; 2] {
    let (loaded, open) = quasi_static(stack, width).capacitances();
    let Some(clearance) = stack.lid.map(|it| it - stack.thickness) else {
        return [loaded, open];
    };
    let (height, further) = (stack.height.min(clearance), stack.height.max(clearance));
    let (_, one) = quasi_static(&Stack { height, ..*stack }, width).capacitances();
    let both = stripline(width, stack.thickness, height);
    let in_air = one + (both - one) * (height / further).powf(1.2);
    [loaded + in_air - open, in_air]
}

pub(super) fn mode(stack: &Stack, width: f64, frequency: f64) -> Mode {
    let slow = quasi_static(stack, width);
    let (u, er) = (equivalent_widths(stack, width).1, stack.permittivity);
    // Frequency times height, in GHz mm.
    let fh = bounds(stack, width, frequency)[2].reachable() * C0 * 1e-6;
    let permittivity = er - (er - slow.permittivity) / (1.0 + dispersion(u, er, fh));
    let growth = impedance_growth(u, er, fh, slow.permittivity, permittivity);
    Mode::new(Impedance(slow.impedance * growth), permittivity)
}

fn dispersion(u: f64, er: f64, fh: f64) -> f64 {
    let p1 = 0.27488 + (0.6315 + 0.525 / (1.0 + 0.0157 * fh).powi(20)) * u
        - 0.065683 * (-8.7513 * u).exp();
    let p2 = 0.33622 * (1.0 - (-0.03442 * er).exp());
    let p3 = 0.0363 * (-4.6 * u).exp() * (1.0 - (-(fh / 38.7).powf(4.97)).exp());
    let p4 = 1.0 + 2.751 * (1.0 - (-(er / 15.916).powi(8)).exp());
    p1 * p2 * ((0.1844 + p3 * p4) * fh).powf(1.5763)
}

fn impedance_growth(u: f64, er: f64, fh: f64, slow: f64, fast: f64) -> f64 {
    let r1 = 0.03891 * er.powf(1.4);
    let r2 = 0.267 * u.powi(7);
    let r3 = 4.766 * (-3.228 * u.powf(0.641)).exp();
    let r4 = 0.016 + (0.0514 * er).powf(4.524);
    let r5 = (fh / 28.843).powi(12);
    let r6 = 22.2 * u.powf(1.92);
    let r7 = 1.206 - 0.3144 * (-r1).exp() * (1.0 - (-r2).exp());
    let r8 =
        1.0 + 1.275 * (1.0 - (-0.004625 * r3 * er.powf(1.674) * (fh / 18.365).powf(2.745)).exp());
    let r9 = 5.086 * r4 * r5 / (0.3838 + 0.386 * r4) * (-r6).exp() / (1.0 + 1.2992 * r5)
        * (er - 1.0).powi(6)
        / (1.0 + 10.0 * (er - 1.0).powi(6));
    let r10 = 0.00044 * er.powf(2.136) + 0.0184;
    let r11 = (fh / 19.47).powi(6) / (1.0 + 0.0962 * (fh / 19.47).powi(6));
    let r12 = 1.0 / (1.0 + 0.00245 * u * u);
    let r13 = 0.9408 * fast.powf(r8) - 0.9603;
    let r14 = (0.9408 - r9) * slow.powf(r8) - 0.9603;
    let r15 = 0.707 * r10 * (fh / 12.3).powf(1.097);
    let r16 = 1.0 + 0.0503 * er * er * r11 * (1.0 - (-(u / 15.0).powi(6)).exp());
    let r17 = r7 * (1.0 - 1.1241 * r12 / r16 * (-0.026 * fh.powf(1.15656) - r15).exp());
    // The fit has a pole at an effective permittivity near 1.02, where the line hardly disperses.
    if r14 < 0.05 {
        1.0
    } else {
        (r13 / r14).powf(r17)
    }
}
