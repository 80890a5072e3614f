//! The etch error and the permittivity that best explain a measurement.

use super::correction::Correction;
use super::fitting::{Evidence, Fitting, Linear, NUDGES};
use crate::base::constants::DB_PER_NEPER;
use crate::base::error::Result;
use crate::base::numerics::least_squares::{cost, minimize};
use crate::base::progress::Progress;
use crate::base::units::Length;
use crate::coupler::response::SMatrix;

/// Those of the unknowns of a [`Fitting`].
const BOUNDS: [(f64, f64); 4] = [(-0.8, 0.8), (-0.35, 0.35), (-0.2, 2.0), (0.0, 100.0)];
const NUDGE: f64 = NUDGES[1];
const ROUNDS: usize = 8;
/// Standard errors in a 95 % interval.
const SPREAD: f64 = 1.96;
/// How far the solver's coupling may itself be off, in decibels.
pub(crate) const MODEL_ERROR_DB: f64 = 0.1;

/// A value, and half its 95 % interval. `None` where the data do not determine it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: Option<f64>,
}

/// The etch error and the permittivity that best explain a measurement.
#[derive(Clone, Debug)]
pub struct Fit {
    /// Metres by which the metal of both faces came out narrower than the design.
    pub(crate) etch: Estimate,
    pub(crate) permittivity: Estimate,
    /// Between the errors of those two.
    pub(crate) correlation: f64,
    /// The etch that moves the coupling by [`MODEL_ERROR_DB`].
    pub(crate) model_etch: f64,
    /// Loss beyond the design's at the centre frequency, in decibels.
    pub(crate) extra_loss_db: f64,
    /// The root mean square of the errors in |S|, for the design and for the fit.
    pub(crate) misfit: [f64; 2],
    /// The response of the first fitted part, without the fixture, and that of each at its centre.
    pub(crate) response: Vec<SMatrix>,
    pub(crate) centers: Vec<SMatrix>,
    correction: Option<Correction>,
    pub(crate) warnings: Vec<String>,
}

impl Fit {
    pub(crate) fn new(evidence: &Evidence<'_>, progress: Progress<'_>) -> Result<Self> {
        let (problem, design) = (Fitting::new(evidence)?, evidence.couplers[0].0);
        let misfit = |model: &Linear, x: &[f64]| {
            let residuals = problem.residuals(model, x);
            (cost(&residuals) / residuals.len() as f64).sqrt()
        };
        let mut model = problem.linearize([0.0; 2])?;
        let (before, mut x) = (
            misfit(&model, &[0.0; 4]),
            [0.0, 0.0, 0.0, 0.01][..problem.unknowns()].to_vec(),
        );
        for round in 1..=ROUNDS {
            progress.report(
                "fitting the etch and the permittivity",
                1.0 - 0.6_f64.powi(round as i32),
            );
            x = minimize(|x| problem.residuals(&model, x), &x, &BOUNDS);
            if round == ROUNDS
                || (x[0] - model.point[0]).abs() < 2.0 * NUDGE
                    && (x[1] - model.point[1]).abs() < NUDGE / 2.0
            {
                break;
            }
            model = problem.linearize([x[0], x[1]])?;
        }

        let covariance = problem.covariance(&model, &x);
        let estimate = |i: usize, value: f64, unit: f64| {
            let (error, (low, high)) = (SPREAD * covariance[(i, i)].sqrt(), BOUNDS[i]);
            Estimate {
                value,
                error: (error < high && low < x[i] && x[i] < high).then_some(error * unit),
            }
        };
        let spec = design.spec();
        let permittivity = (spec.stack.permittivity * x[1].exp()).max(1.0);
        let center = |index: usize, x: &[f64]| {
            let (response, frequency) = (
                problem.response(&model, index, x),
                evidence.couplers[index].0.spec().frequency,
            );
            response[response.partition_point(|s| s.frequency < frequency * (1.0 - 1e-9))]
        };
        let coupling = |etch: f64| center(0, &[x[0] + etch, x[1]]).coupling_db();
        let correlation = covariance[(0, 1)] / (covariance[(0, 0)] * covariance[(1, 1)]).sqrt();
        let mut fit = Self {
            etch: estimate(0, x[0] * problem.width, problem.width),
            permittivity: estimate(1, permittivity, permittivity),
            correlation: if correlation.is_finite() {
                correlation
            } else {
                1.0
            },
            model_etch: problem.width * MODEL_ERROR_DB * NUDGE
                / (coupling(NUDGE) - coupling(0.0)).abs().max(1e-9),
            extra_loss_db: x[2] * DB_PER_NEPER,
            misfit: [before, misfit(&model, &x)],
            response: problem.response(&model, 0, &x),
            centers: (0..evidence.couplers.len())
                .map(|index| center(index, &x))
                .collect(),
            correction: None,
            warnings: Vec::new(),
        };
        fit.correction = fit
            .is_sound()
            .then(|| Correction::new(spec, fit.etch.value, permittivity));
        fit.warnings = fit.warnings(evidence);
        Ok(fit)
    }

    /// Whether both values are determined, and explain the data.
    fn is_sound(&self) -> bool {
        self.etch.error.and(self.permittivity.error).is_some() && self.misfit[1] < 0.05
    }

    fn warnings(&self, evidence: &Evidence<'_>) -> Vec<String> {
        let has = |port| evidence.couplers.iter().any(|it| it.1.wave(port).is_some());
        [
            (!self.is_sound(), "no etch and permittivity explain the data well, so no correction is given: check the ports' order and the calibration"),
            (!(has(1) && has(2)), "without both the through and the coupled wave, the fixture's loss can pass for an etch error"),
            (self.correlation.abs() > 0.95, "the data hardly tell etch from permittivity: measure across a wider band"),
        ]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, text)| text.to_owned())
        .collect()
    }

    /// By how much every width of metal, on both faces, came out narrower than the design.
    pub fn etch(&self) -> Length {
        Length(self.etch.value)
    }

    /// Half the 95 % interval of the etch. `None` where the data do not determine it.
    pub fn etch_uncertainty(&self) -> Option<Length> {
        self.etch.error.map(Length)
    }

    /// The substrate's relative permittivity.
    pub fn permittivity(&self) -> f64 {
        self.permittivity.value
    }

    /// Half the 95 % interval of the permittivity. `None` where the data do not determine it.
    pub fn permittivity_uncertainty(&self) -> Option<f64> {
        self.permittivity.error
    }

    /// The loss beyond the design's at the centre frequency, which is put down to the fixture.
    pub fn fixture_loss_db(&self) -> f64 {
        self.extra_loss_db
    }

    /// What to change for the next mask. `None` where no etch and permittivity explain the data.
    pub fn correction(&self) -> Option<Correction> {
        self.correction
    }
}
