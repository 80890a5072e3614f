//! Measured dies against their model, as residuals in one etch error and one permittivity.
//!
//! The planes of a measurement are seldom the mask's ports, so only magnitudes count, and two more unknowns take up
//! the fixture: a loss that grows as the root of frequency, and a floor under the nulls.
//! Data that TRL has calibrated count with their phase, in the impedance of the dies' own lines, and have no floor.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use num_complex::Complex64;

use super::distortion::{Distorted, Distortion};
use super::observed::Observed;
use crate::base::constants::wavenumber;
use crate::base::error::{Error, Result};
use crate::base::numerics::least_squares::{cost, slopes};
use crate::base::parallel::Pace::Together;
use crate::coupler::classes::{Reflections, log_slopes};
use crate::coupler::response::SMatrix;
use crate::design::Design;
use crate::em::plane::least;
use crate::spec::SweepRange;

/// By which the etch and the permittivity are moved for their slopes.
/// A narrow slot's width counts for little, and its slope must stand out of the sweep's error.
pub(super) const NUDGES: [f64; 2] = [0.05, 0.01];
/// The most points of one trace that are fitted, and the fewest of each design.
const MOST_POINTS: usize = 1000;
const FEWEST_POINTS: usize = 20;
/// A line's mode is solved at this many frequencies.
const LINE_POINTS: usize = 21;

/// What was measured of one process. All its designs have one stack.
pub(crate) struct Evidence<'a> {
    /// Each design, with the data of all its dies. There is at least one.
    pub couplers: Vec<(&'a Design, &'a Observed)>,
    /// Only if they are calibrated.
    pub lines: Vec<Line<'a>>,
    pub is_calibrated: bool,
}

/// A length of a design's feed, in metres, and its data.
pub(crate) struct Line<'a> {
    pub design: &'a Design,
    pub length: f64,
    pub observed: &'a Observed,
}

/// One measured wave.
struct Datum {
    frequency: f64,
    /// The solved frequency below it, and the share of the way to the next.
    place: (usize, f64),
    role: usize,
    wave: Complex64,
}

/// Those of `observed` within `range`.
fn data(observed: &Observed, range: SweepRange) -> Vec<Datum> {
    let SweepRange {
        start,
        stop,
        points,
        ..
    } = range;
    let mut data = Vec::new();
    for trace in &observed.traces {
        let inside = Vec::from_iter(
            trace
                .points
                .iter()
                .filter(|(f, _)| (start..=stop).contains(f)),
        );
        let kept = inside
            .iter()
            .step_by(inside.len().div_ceil(MOST_POINTS).max(1));
        data.extend(kept.map(|&&(frequency, wave)| {
            let place = (frequency - start) / (stop - start) * (points - 1) as f64;
            let below = (place as usize).min(points - 2);
            Datum {
                frequency,
                place: (below, place - below as f64),
                role: trace.role(),
                wave,
            }
        }));
    }
    data
}

/// The models near one etch and permittivity.
pub(super) struct Linear {
    pub point: [f64; 2],
    /// For each design, the reflections there, and the two slopes of their logarithms.
    couplers: Vec<[Vec<Reflections>; 3]>,
    /// The same for each line, of the root of its effective permittivity.
    lines: Vec<[Vec<f64>; 3]>,
}

/// The unknowns are the etch in parts of the narrowest width, the logarithm of the permittivity's ratio,
/// the loss in nepers, and any floor's square in thousandths.
pub(super) struct Fitting<'a> {
    /// The narrowest width, which is the unit of the etch.
    pub width: f64,
    is_calibrated: bool,
    couplers: Vec<(Distorted<'a>, Vec<Datum>)>,
    lines: Vec<(&'a Line<'a>, SweepRange, Vec<Datum>)>,
}

impl<'a> Fitting<'a> {
    pub fn new(evidence: &'a Evidence<'a>) -> Result<Self> {
        let coupler = |(design, observed): &(&'a Design, &Observed)| {
            let data = data(observed, design.spec().survey());
            if data.len() < FEWEST_POINTS {
                let message = format!(
                    "the data hold only {} values from 0.5 to 1.5 times the centre frequency, too few to fit",
                    data.len()
                );
                return Err(Error::input(
                    message,
                    "measure at more frequencies in that range",
                ));
            }
            Ok((
                Distorted::new(design, design.spec().survey().frequencies())?,
                data,
            ))
        };
        let line = |line: &'a Line<'a>| {
            let range = SweepRange {
                points: LINE_POINTS,
                ..line.design.spec().survey()
            };
            let mut data = data(line.observed, range);
            data.retain(|it| it.role == 1);
            (line, range, data)
        };
        let geometries = evidence.couplers.iter().map(|it| it.0.geometry());
        let couplers = Together.try_map(&evidence.couplers, coupler)?;
        Ok(Self {
            width: least(geometries.map(|it| it.slot_width.min(it.narrowest_strip()))),
            is_calibrated: evidence.is_calibrated,
            couplers,
            lines: evidence.lines.iter().map(line).collect(),
        })
    }

    pub fn unknowns(&self) -> usize {
        if self.is_calibrated { 3 } else { 4 }
    }

    pub fn linearize(&self, point: [f64; 2]) -> Result<Linear> {
        let at = |nudged: Option<usize>| {
            let [etch, ratio] =
                [0, 1].map(|axis| point[axis] + NUDGES[axis] * f64::from(nudged == Some(axis)));
            Distortion {
                etch: etch * self.width,
                log_permittivity: ratio,
            }
        };
        let coupler = |(model, _): &(Distorted<'_>, _)| -> Result<_> {
            let mut plan = model.plan();
            let base = self.referred(model, model.solve(at(None), &mut plan)?, at(None))?;
            let slope = |axis: usize| -> Result<Vec<Reflections>> {
                let there = model.solve(at(Some(axis)), &mut plan.clone())?;
                Ok(log_slopes(
                    &base,
                    &self.referred(model, there, at(Some(axis)))?,
                    NUDGES[axis],
                ))
            };
            let (etch, permittivity) = Together.join(|| slope(0), || slope(1));
            Ok([base.clone(), etch?, permittivity?])
        };
        let line = |(line, range, _): &(&Line<'_>, SweepRange, _)| -> Result<_> {
            let (stack, width) = (line.design.spec().stack, line.design.geometry().feed_width);
            let indices = |nudged| -> Result<Vec<f64>> {
                let index = |f: f64| {
                    Ok(at(nudged).line(stack, width, f)?.propagation(f).im / wavenumber(f))
                };
                range.frequencies().into_iter().map(index).collect()
            };
            let base = indices(None)?;
            let slope = |axis: usize| -> Result<Vec<f64>> {
                let there = indices(Some(axis))?;
                Ok(there
                    .iter()
                    .zip(&base)
                    .map(|(there, here)| (there / here).ln() / NUDGES[axis])
                    .collect())
            };
            Ok([base.clone(), slope(0)?, slope(1)?])
        };
        let couplers = Together.try_map(&self.couplers, coupler)?;
        Ok(Linear {
            point,
            couplers,
            lines: self.lines.iter().map(line).collect::<Result<_>>()?,
        })
    }

    /// `reflections` in the impedance that the data have. TRL refers them to its lines, as those came out.
    fn referred(
        &self,
        model: &Distorted<'_>,
        reflections: Vec<Reflections>,
        distortion: Distortion,
    ) -> Result<Vec<Reflections>> {
        if !self.is_calibrated {
            return Ok(reflections);
        }
        let (spec, width) = (model.design.spec(), model.design.geometry().feed_width);
        let referred = |(own, frequency): (Reflections, &f64)| {
            let line = distortion
                .line(spec.stack, width, *frequency)?
                .wave_impedance(*frequency);
            let step = (spec.impedance - line) / (spec.impedance + line);
            Ok(own.map(|r| (r + step) / (1.0 + step * r)))
        };
        reflections
            .into_iter()
            .zip(&model.frequencies)
            .map(referred)
            .collect()
    }

    /// That of the design with this `index`, across its survey, without the fixture.
    pub fn response(&self, model: &Linear, index: usize, x: &[f64]) -> Vec<SMatrix> {
        let [base, by_etch, by_permittivity] = &model.couplers[index];
        let at = |(n, frequency): (usize, &f64)| {
            let change = |class: usize| {
                by_etch[n][class] * (x[0] - model.point[0])
                    + by_permittivity[n][class] * (x[1] - model.point[1])
            };
            SMatrix::extrapolated(
                *frequency,
                std::array::from_fn(|class| base[n][class] * change(class).exp()),
            )
        };
        self.couplers[index]
            .0
            .frequencies
            .iter()
            .enumerate()
            .map(at)
            .collect()
    }

    /// In |S|, or with phase in the real and then the imaginary parts of S. Those of a line are radians.
    pub fn residuals(&self, model: &Linear, x: &[f64]) -> Vec<f64> {
        let mut residuals = Vec::new();
        for (index, (coupler, data)) in self.couplers.iter().enumerate() {
            let response = self.response(model, index, x);
            let error = |datum: &Datum| {
                let (below, share) = datum.place;
                let [low, high] = [below, below + 1].map(|n| response[n].entries[datum.role][0]);
                let kept =
                    (-x[2] * (datum.frequency / coupler.design.spec().frequency).sqrt()).exp();
                if self.is_calibrated {
                    return (low + (high - low) * share) * kept - datum.wave;
                }
                let magnitude = (low.norm() + share * (high.norm() - low.norm())) * kept;
                ((magnitude * magnitude + 1e-3 * x[3]).sqrt() - datum.wave.norm()).into()
            };
            let errors = Vec::from_iter(data.iter().map(error));
            residuals.extend(errors.iter().map(|it| it.re));
            residuals.extend(errors.iter().filter(|_| self.is_calibrated).map(|it| it.im));
        }
        for ((line, _, data), [base, by_etch, by_permittivity]) in
            self.lines.iter().zip(&model.lines)
        {
            let index = |n: usize| {
                base[n]
                    * (by_etch[n] * (x[0] - model.point[0])
                        + by_permittivity[n] * (x[1] - model.point[1]))
                        .exp()
            };
            residuals.extend(data.iter().map(|datum| {
                let (below, share) = datum.place;
                let index = index(below) + share * (index(below + 1) - index(below));
                (datum.wave * Complex64::cis(index * wavenumber(datum.frequency) * line.length))
                    .arg()
            }));
        }
        residuals
    }

    /// The covariance of the unknowns. Errors that run on from one frequency to the next are not
    /// noise that averages out, so they count as fewer, larger ones.
    pub fn covariance(&self, model: &Linear, x: &[f64]) -> Mat<f64> {
        let here = self.residuals(model, x);
        let jacobian = slopes(|x| self.residuals(model, x), x, &here);
        let count = here.len() as f64;
        let lag = here.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>()
            / cost(&here).max(f64::MIN_POSITIVE);
        let run = ((1.0 + lag) / (1.0 - lag)).clamp(1.0, count / 4.0);
        (jacobian.transpose() * &jacobian)
            .partial_piv_lu()
            .inverse()
            * (run * cost(&here) / (count - x.len() as f64))
    }
}
