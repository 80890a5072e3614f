//! The lengths of the standards for multiline TRL.

use std::f64::consts::TAU;

use crate::base::error::{Error, Result};
use crate::base::units::Frequency;
use crate::design::Design;
use crate::em::mode::Mode;
use crate::layout::dies::{Die, Kit};
use crate::study::distortion::Distortion;

/// A line serves where it is from this many degrees longer than the thru, up to three times as many.
const LEAST_DEGREES: f64 = 45.0;
/// The permittivity's line is longer than the thru by at least this many wavelengths at the centre.
const WAVELENGTHS: f64 = 0.75;
/// A wider sweep would need lines of metres.
const MOST_LINES: i32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Thru,
    Reflect,
    Line,
    Permittivity,
}

#[derive(Clone, Debug)]
pub(crate) struct Standard {
    pub name: String,
    pub role: Role,
    /// Between its reference planes, or from each plane to a reflect's open end, in metres.
    pub length: f64,
    /// The design whose feed and launch it has.
    pub design: usize,
    /// Its line's mode at that design's centre.
    pub mode: Mode,
    /// Where a line serves the calibration, in hertz.
    pub serves: Option<(f64, f64)>,
    pub die: Die,
}

/// For the feed of `design`, which has this `index`, across `sweep`. Each name ends in `suffix`. `width` is that of a coupler's die.
pub(super) fn standards(
    kit: &Kit,
    (index, design): (usize, &Design),
    (start, stop): (f64, f64),
    width: i32,
    suffix: &str,
) -> Result<Vec<Standard>> {
    let spec = design.spec();
    let mode =
        |frequency| Distortion::default().line(spec.stack, design.geometry().feed_width, frequency);
    let wavelength = |frequency| Ok::<_, Error>(TAU / mode(frequency)?.phase_constant(frequency));
    let (thru, center) = (kit.thru(), mode(spec.frequency)?);
    let standard = |name: &str, role, length, serves| {
        let name = format!("{name}{suffix}");
        let die = if role == Role::Reflect {
            kit.reflect(&name)
        } else {
            kit.line(&name, length)
        };
        Standard {
            name,
            role,
            length,
            design: index,
            mode: center,
            serves,
            die,
        }
    };
    let mut all = vec![
        standard("THRU", Role::Thru, thru, None),
        standard("OPEN", Role::Reflect, thru / 2.0, None),
    ];

    // The bands of the lines abut at most, and are spread evenly across the sweep.
    let count = ((stop / start).log(3.0) - 1e-9).ceil().max(2.0) as i32;
    if count > MOST_LINES {
        return Err(spec.locate(
            Error::unmet(
                format!(
                    "the sweep spans {:.0} to 1, for which multiline TRL needs {count} lines",
                    stop / start
                ),
                format!(
                    "raise sweep.start to at least {:.3}",
                    Frequency(stop / 3f64.powi(MOST_LINES) * 1.01)
                ),
            )
            .about("sweep.start"),
        ));
    }
    let mut longest = 0.0;
    for n in 0..count {
        let edge = |n: i32| stop * (start / stop).powf(f64::from(n) / f64::from(count));
        let serves = (edge(n + 1), edge(n));
        // It is a quarter wave longer in the middle of its band.
        longest =
            kit.on_grid(wavelength(serves.0.midpoint(serves.1))? * 2.0 * LEAST_DEGREES / 360.0);
        all.push(standard(
            &format!("L{}", n + 1),
            Role::Line,
            thru + longest,
            Some(serves),
        ));
    }
    let least = kit.on_grid((WAVELENGTHS * wavelength(spec.frequency)?).max(1.25 * longest)) + thru;
    all.push(standard(
        "EPS",
        Role::Permittivity,
        least.max(kit.filling(width)),
        None,
    ));
    Ok(all)
}
