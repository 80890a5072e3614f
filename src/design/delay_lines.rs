//! The trimming of a pinout's delay lines, on the whole cell.
//!
//! Their lengths put the outputs in quadrature. The widths of all bends cancel what the lines reflect.
//! No dimension of the symmetric coupler can do that for each port. Where a short piece of the line of port `p`, a distance `d` from it,
//! gains the reactance `x` over the line's impedance, each wave that meets it is reflected once:
//!
//! ```text
//! ΔS_ij = (j x/2) (δ_ip δ_jp exp(-2jβd) + S_pi S_pj exp(2jβd))
//! ```

use num_complex::Complex64;

use super::cache::Cache;
use super::drawing::Drawing;
use super::tuning::{matched_at, rounded};
use crate::base::error::Result;
use crate::base::numerics::least_squares::minimize;
use crate::coupler::response::SMatrix;
use crate::dimension::Dimensions;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::{Simulation, phase_constant};
use crate::em::lines::{LineModel, Widths};
use crate::em::section::CrossSection;
use crate::layout::lone_fitting;
use crate::spec::{LayoutOptions, PinoutOptions, Size, Sizes, Spec};

/// A trim leaves about a tenth of what it mends. So one of under this many degrees, and this much reflection, needs no further solve.
const SMALL: (f64, f64) = (8.0, 0.04);
const MOST_SOLVES: usize = 3;
/// The weight of the logarithm of a bend's width on the scale of |S|. It keeps a bend that can do little as it is.
const DAMPING: f64 = 0.02;
/// The trims need no finer mesh than this share of the whole's.
const COARSE: f64 = 0.8;

/// The response at one frequency, with the lines' phase constant there, and how much it counts.
#[derive(Clone, Copy)]
struct Sample {
    s: SMatrix,
    beta: f64,
    weight: f64,
}

/// `options` with the trims for the coupler of `dimensions`. A size that they give is kept.
pub(super) fn trimmed(
    spec: &Spec,
    dimensions: &Dimensions,
    options: &LayoutOptions,
    cache: &Cache,
) -> Result<LayoutOptions> {
    let with = |sizes| LayoutOptions {
        pinout: options.pinout.map(|own| PinoutOptions { sizes, ..own }),
        ..*options
    };
    let first = Drawing::new(spec, dimensions, options)?;
    let Some(asked) = options.pinout else {
        return Ok(options.clone());
    };
    let trims = [Size::ThroughTrim, Size::InputTrim].into_iter().enumerate();
    let trims = Vec::from_iter(
        trims.filter(|(_, trim)| asked.kind.sizes().contains(trim) && asked.sizes[*trim].is_none()),
    );
    let mut widths = lone_fitting(&asked, first.geometry.feed_width(), spec)?
        .fitting
        .free;
    widths.retain(|(size, _)| size.is_bend());
    if trims.is_empty() && widths.is_empty() {
        return Ok(options.clone());
    }
    let inputs = (
        first.setup,
        first.geometry,
        first.whole(),
        options,
        spec.band,
    );
    let sizes = cache.remember(spec.model, &inputs, || {
        let points = matched_at(spec);
        let frequencies = points.map(|(frequency, _)| frequency);
        let beta = |frequency| phase_constant(&spec.stack, first.geometry.feed_width, frequency);
        let mut sizes = asked.sizes;
        for _ in 0..MOST_SOLVES {
            let drawing = Drawing::new(spec, dimensions, &with(sizes))?;
            let setup = Setup {
                mesh: COARSE * spec.mesh,
                ..drawing.setup
            };
            let whole = Simulation::new(
                setup,
                drawing.geometry,
                drawing.whole().as_ref(),
                frequencies[2],
            );
            // The analysis reports a whole that cannot be solved.
            let Ok(response) = whole.and_then(|whole| whole.each(&spec.stack, &frequencies)) else {
                break;
            };
            let sample = |(s, (frequency, weight))| {
                Ok(Sample {
                    s,
                    beta: beta(frequency)?,
                    weight,
                })
            };
            let samples = response
                .into_iter()
                .zip(points)
                .map(sample)
                .collect::<Result<Vec<_>>>()?;
            let (Sample { s, beta, .. }, then) =
                (samples[1], rebent(&drawing, &samples, &widths, &mut sizes)?);
            let mut is_small = (0..4)
                .all(|port| (then.entries[port][port] - s.entries[port][port]).norm() < SMALL.1);
            for (port, trim) in &trims {
                let error = then.driven_at(*port).phase_deg() - 90.0;
                sizes[*trim] = Some(rounded(
                    sizes[*trim].unwrap_or(0.0) - error.to_radians() / beta,
                ));
                is_small &= error.abs() < SMALL.0;
            }
            if is_small {
                break;
            }
        }
        Ok(sizes)
    })?;
    Ok(with(sizes))
}

/// Gives `sizes` the `widths` of bends that match a `drawing` with these `samples` best, and foresees its response at the centre then.
fn rebent(
    drawing: &Drawing,
    samples: &[Sample],
    widths: &[(Size, [f64; 2])],
    sizes: &mut Sizes<Option<f64>>,
) -> Result<SMatrix> {
    let center = &samples[samples.len() / 2];
    let Some((fitted, routing)) = drawing.layout.pinout().zip(drawing.setup.routing) else {
        return Ok(center.s);
    };
    let drawn = Vec::from_iter(
        widths
            .iter()
            .filter_map(|(size, _)| fitted.fitting.options.sizes[*size]),
    );
    let impedance = |width: f64| -> Result<f64> {
        Ok(CrossSection::new(drawing.spec.stack)
            .even(Widths::microstrip(width), center.s.frequency)?
            .impedance)
    };
    // Half the reactance, for each radian of line and each unit of the logarithm of its width.
    let feed = drawing.geometry.feed_width;
    let slope = (impedance(0.9 * feed)? / impedance(0.7 * feed)?).ln() / (0.9f64 / 0.7).ln();
    let changed = |&Sample { s, beta, .. }: &Sample, steps: &[f64]| {
        let mut changed = s;
        for ((size, _), step) in widths.iter().zip(steps) {
            for bend in fitted.bends.iter().filter(|bend| bend.size == *size) {
                let (reflection, turn) = (
                    Complex64::I * slope * beta * bend.length * step,
                    Complex64::cis(2.0 * beta * bend.distance),
                );
                let row = s.entries[bend.port];
                changed.entries[bend.port][bend.port] += reflection / turn;
                for (to, from) in (0..16).map(|entry| (entry / 4, entry % 4)) {
                    changed.entries[to][from] += reflection * turn * row[to] * row[from];
                }
            }
        }
        changed
    };
    let residuals = |steps: &[f64]| {
        let waves = samples.iter().flat_map(|sample| {
            let (mean, apart) = routing.symmetric(&changed(sample, steps), sample.beta);
            // The coupler can cancel what all ports share, but only across a narrow band.
            let shared = [0, 3].map(|port| mean.entries[port][0]);
            apart
                .into_iter()
                .chain(shared)
                .map(|wave| wave * sample.weight)
        });
        let damped = steps.iter().map(|step| DAMPING * step);
        waves
            .flat_map(|wave| [wave.re, wave.im])
            .chain(damped)
            .collect()
    };
    let bounds = widths
        .iter()
        .zip(&drawn)
        .map(|((_, range), width)| range.map(|end| (end / width).ln()).into());
    let steps = minimize(residuals, &vec![0.0; widths.len()], &Vec::from_iter(bounds));
    for (((size, [least, most]), width), step) in widths.iter().zip(drawn).zip(&steps) {
        sizes[*size] = Some(rounded(width * step.exp()).clamp(*least, *most));
    }
    Ok(changed(center, &steps))
}
