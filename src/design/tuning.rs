//! The matching of a pinout's load or crossover by itself.

use num_complex::Complex64;

use super::cache::Cache;
use super::outlines::polygons;
use crate::base::error::Result;
use crate::base::numerics::least_squares::{cost, minimize};
use crate::base::parallel::Pace::Together;
use crate::base::progress::Progress;
use crate::base::units::Length;
use crate::dimension::simulation::phase_constant;
use crate::em::conformal::{Circuit, Plan};
use crate::em::join::{Joined, Series};
use crate::em::network::{Matrix, loss_db};
use crate::em::plane::{length, most};
use crate::layout::{Outlines, lone_fitting};
use crate::spec::{PinoutOptions, Spec};

/// Beside a single frequency, a fitting is also matched this far to each side, with this weight.
const SHOULDER: (f64, f64) = (0.15, 0.4);
/// A crossover's crosstalk reflects twice, each time through the coupler.
const CROSSTALK: f64 = std::f64::consts::SQRT_2;
/// In the logarithms of the sizes: the step of the differences, which the mesh's noise must not hide, and the longest step.
const NUDGE: f64 = 0.15;
const STRIDE: f64 = 0.7;
const DAMPING: f64 = 0.03;
const MOST_STEPS: usize = 4;
/// The tuning ends once the residuals' squares sum to this, or a step leaves this share of them.
const MATCHED: f64 = 3e-4;
const STALLED: f64 = 0.8;
/// Tuned sizes are whole micrometres.
pub(super) fn rounded(size: f64) -> f64 {
    (size * 1e6).round() / 1e6
}

/// A load or a crossover by itself, at its worst wherever the spec is judged, in decibels.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Alone {
    pub return_loss: f64,
    /// Between a crossover's two lines.
    pub isolation: Option<f64>,
}

impl Alone {
    pub(super) fn of(response: &[Matrix]) -> Self {
        let least = |entries: &dyn Fn(&Matrix) -> f64| loss_db(most(response.iter().map(entries)));
        Self {
            return_loss: least(&|s| most((0..s.nrows()).map(|port| s[(port, port)].norm()))),
            isolation: (response[0].nrows() > 1).then(|| least(&|s| s[(2, 0)].norm())),
        }
    }
}

/// Where a pinout is matched, with the weight of each frequency. The centre is in the middle.
pub(super) fn matched_at(spec: &Spec) -> [(f64, f64); 3] {
    let (beside, weight) = spec
        .band
        .map_or(SHOULDER, |(_, high)| (high / spec.frequency - 1.0, 1.0));
    [(-beside, weight), (0.0, 1.0), (beside, weight)]
        .map(|(share, weight)| ((1.0 + share) * spec.frequency, weight))
}

/// The response of a load or a crossover by itself, with any `part`, at the rising `frequencies`.
pub(super) fn lone_response(
    spec: &Spec,
    outlines: &Outlines,
    part: Option<Series>,
    frequencies: &[f64],
) -> Result<Vec<Matrix>> {
    let mut circuit = Circuit::new(spec.stack, polygons(outlines));
    circuit.sheet_resistance = spec.sheet_resistance.unwrap_or_default();
    // A pocket's walls are too far from so small an opening to matter.
    circuit.stack.floor = spec
        .housing
        .pocket
        .map(|pocket| pocket.depth)
        .or(spec.stack.floor);
    let plan = Plan::new(&circuit, frequencies, spec.mesh)?;
    let sweeps = plan
        .solve(spec.impedance, frequencies[0], Progress::SILENT)?
        .sweeps;
    let joint = [0, 1].map(|end| outlines.ports.len() + end);
    let at = |&frequency: &f64| {
        let part = part.map(|part| (&joint[..], part.matrix(2, frequency, spec.impedance)));
        match part {
            Some(part) => {
                Joined::new(&sweeps.at(frequency), &[part])
                    .expect("a passive part cannot oscillate")
                    .matrix
            }
            None => sweeps.at(frequency),
        }
    };
    Ok(frequencies.iter().map(at).collect())
}

/// What should vanish: the reflection of a load, or a crossover's two and its crosstalk. They are referred to its centre, which no size moves.
fn residuals(spec: &Spec, outlines: &Outlines, part: Option<Series>) -> Result<Vec<f64>> {
    let points = matched_at(spec);
    let (first, mut all) = (outlines.ports[0], Vec::new());
    let frequencies = points.map(|(frequency, _)| frequency);
    for (s, (frequency, weight)) in lone_response(spec, outlines, part, &frequencies)?
        .iter()
        .zip(points)
    {
        let lead = length(first.center.in_meters())
            * phase_constant(&spec.stack, first.width().0, frequency)?;
        let waves = match s.nrows() {
            4 => vec![s[(0, 0)], s[(2, 2)], CROSSTALK * s[(2, 0)]],
            _ => vec![s[(0, 0)]],
        };
        let waves = waves
            .into_iter()
            .map(|wave| wave * Complex64::from_polar(weight, 2.0 * lead));
        all.extend(waves.flat_map(|wave| [wave.re, wave.im]));
    }
    Ok(all)
}

/// `asked` with the sizes that match its load or its crossover. A size that it gives is kept.
pub(super) fn matched(
    spec: &Spec,
    asked: &PinoutOptions,
    feed: Length,
    cache: &Cache,
) -> Result<PinoutOptions> {
    let usual = lone_fitting(asked, feed, spec)?.fitting;
    let inputs = (
        &usual,
        spec.stack,
        spec.housing.pocket,
        spec.frequency,
        spec.band,
        spec.mesh,
        spec.sheet_resistance,
    );
    let sizes = cache.remember(spec.model, &inputs, || {
        let free = Vec::from_iter(usual.free.iter().filter(|(size, _)| !size.is_bend()));
        let sized = |point: &[f64]| {
            let mut sized = *asked;
            for ((size, [least, most]), x) in free.iter().zip(point) {
                sized.sizes[*size] = Some(rounded(x.exp()).clamp(*least, *most));
            }
            sized
        };
        let at = |point: &[f64]| {
            let lone = lone_fitting(&sized(point), feed, spec)?;
            residuals(spec, &lone.outlines, lone.fitting.part())
        };
        let start = free
            .iter()
            .filter_map(|(size, _)| Some(usual.options.sizes[*size]?.ln()));
        let ranges = Vec::from_iter(free.iter().map(|(_, range)| range.map(f64::ln)));
        if free.is_empty() {
            return Ok(asked.sizes);
        }
        Ok(sized(&least_squares(at, start.collect(), &ranges)?).sizes)
    })?;
    Ok(PinoutOptions { sizes, ..*asked })
}

/// A point within `ranges` whose residuals' squares sum to little. This is Levenberg and Marquardt's method, for residuals that are costly and a little noisy.
fn least_squares(
    at: impl Fn(&[f64]) -> Result<Vec<f64>> + Sync,
    mut point: Vec<f64>,
    ranges: &[[f64; 2]],
) -> Result<Vec<f64>> {
    let (mut here, mut damping) = (at(&point)?, DAMPING);
    for _ in 0..MOST_STEPS {
        let before = cost(&here);
        if before < MATCHED {
            break;
        }
        let bounds = ranges.iter().zip(&point);
        let bounds = Vec::from_iter(
            bounds.map(|([least, most], x)| ((least - x).max(-STRIDE), (most - x).min(STRIDE))),
        );
        let slope = |(place, &(down, up)): (usize, &(f64, f64))| -> Result<Vec<f64>> {
            let (mut there, nudge) = (
                point.clone(),
                if up > NUDGE.min(-down) {
                    up.min(NUDGE)
                } else {
                    down.max(-NUDGE)
                },
            );
            there[place] += nudge;
            Ok(at(&there)?
                .iter()
                .zip(&here)
                .map(|(there, here)| (there - here) / nudge)
                .collect())
        };
        let slopes = Together.try_map(bounds.iter().enumerate(), slope)?;
        for _ in 0..3 {
            let model = |step: &[f64]| {
                let row = |row: usize| {
                    here[row]
                        + slopes
                            .iter()
                            .zip(step)
                            .map(|(slope, x)| slope[row] * x)
                            .sum::<f64>()
                };
                (0..here.len())
                    .map(row)
                    .chain(step.iter().map(|x| damping * x))
                    .collect()
            };
            let step = minimize(model, &vec![0.0; point.len()], &bounds);
            let next = Vec::from_iter(point.iter().zip(step).map(|(x, step)| x + step));
            // A trial that the solver does not take is a step too far.
            if let Some(there) = at(&next).ok().filter(|there| cost(there) < before) {
                (point, here, damping) = (next, there, damping / 1.6);
                break;
            }
            damping *= 3.0;
        }
        if cost(&here) > STALLED * before {
            break;
        }
    }
    Ok(point)
}
