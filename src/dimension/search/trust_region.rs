//! A trust-region method on an augmented Lagrangian.
//!
//! A. R. Conn, N. I. M. Gould and Ph. L. Toint, *Trust-Region Methods* (SIAM, 2000), algorithm 6.1.1 and section 14.4.
//! A finer level gives the values and the coarse mesh the slopes, as in N. M. Alexandrov and others, "A trust-region
//! framework for managing the use of approximation models in optimization", Structural Optimization 15 (1998).

use super::levels::{Formulation, Level};
use super::model::{Model, dot};
use super::objective::ratio;
use crate::base::error::Result;
use crate::base::numerics::least_squares::{cost, minimize};
use crate::coupler::classes::Reflections;
use crate::coupler::pocket::RESONANCE_MARGIN;
use crate::em::planar::MeshPlan;
use crate::spec::limits::Limit;

const MOST_STEPS: usize = 12;
/// A search that then misses its coupling by under this many decibels gets as many steps again.
const CLOSE_DB: f64 = 0.3;
/// Slopes serve this far from where they were found. A step that fails at a third of it is their fault.
const REACH: f64 = 0.35;
/// The weight of a decibel of coupling on the scale of |S|: in finding the multipliers, and at least in the merit.
const STIFF: f64 = 4.0;
const SOFT: f64 = 0.2;
/// A limit weighs this many decibels of coupling for each unit of its excess.
const LIMIT_SCALE: f64 = 0.2;
/// A limit is aimed at from this far inside. It is 0.4 dB, or 5 %.
const HEADROOM: f64 = 0.05;

/// How far the steps of a level go.
struct Pace {
    /// The largest trust region.
    radius: f64,
    /// The bend that the model does not see, as a share of the objective.
    damping: f64,
    /// The optimum is found once a step would save less than this share of the merit.
    stall: f64,
    /// After this many steps the damping grows, so that the last ones do little but meet the constraints.
    free_steps: usize,
}

#[rustfmt::skip]
const COARSE: Pace = Pace { radius: 0.5, damping: 0.4, stall: 0.02, free_steps: MOST_STEPS };
#[rustfmt::skip]
const FINE: Pace = Pace { radius: 0.2, damping: 3.0, stall: 0.05, free_steps: 5 };
/// The damping grows with the objective up to this, which is 17 dB of mismatch.
const MOST_DAMPED: f64 = 0.02;

/// What the merit is made of, at one point.
struct Terms {
    residuals: Vec<f64>,
    /// The coupling's error, and then what must not be positive.
    constraints: Vec<f64>,
}

impl Terms {
    /// By how much each constraint is broken, after it is shifted by its multiplier.
    fn broken(&self, shifts: &[f64]) -> impl Iterator<Item = f64> {
        let shifts = shifts.iter().chain(std::iter::repeat(&0.0));
        let shifted = self
            .constraints
            .iter()
            .zip(shifts)
            .map(|(c, shift)| c + shift);
        shifted
            .enumerate()
            .map(|(place, c)| if place == 0 { c } else { c.max(0.0) })
    }

    /// The augmented Lagrangian, in Powell's shifted form.
    fn merit(&self, (weight, shifts): &(f64, Vec<f64>)) -> f64 {
        let penalties = self.broken(shifts).map(|c| (weight * c).powi(2));
        cost(&self.residuals) + penalties.sum::<f64>()
    }

    /// The errors of the coupling and of the worst limit.
    fn errors(&self) -> [f64; 2] {
        [
            self.constraints[0].abs(),
            self.broken(&[]).skip(1).fold(0.0, f64::max),
        ]
    }
}

/// The iteration's state.
#[derive(Clone)]
pub(super) struct Descent<'a> {
    pub of: Formulation<'a>,
    pub model: Model,
    /// The inequalities: limits, and the most by which the coupling may move beside a single frequency.
    pub limits: Vec<Limit>,
    pub flank_db: f64,
    /// Where the slopes were found, and the coarse mesh there.
    sloped_at: Vec<f64>,
    plan: MeshPlan,
}

impl<'a> Descent<'a> {
    pub fn new(of: Formulation<'a>, point: Vec<f64>, flank_db: f64) -> Result<Self> {
        let mut new = Self {
            limits: of.problem.limits.clone(),
            of,
            model: Model {
                point,
                ..Model::default()
            },
            flank_db,
            sloped_at: Vec::new(),
            plan: MeshPlan::new(MeshPlan::COARSE),
        };
        new.linearize(Level::Coarse)?;
        new.of.find_heat(&new.model)?;
        Ok(new)
    }

    /// Renews the slopes, on a coarse mesh of their own.
    pub fn linearize(&mut self, level: Level<'_>) -> Result<()> {
        self.plan = MeshPlan::new(MeshPlan::COARSE);
        let response = self.of.coarse(&self.model.point, &mut self.plan)?;
        self.model.slopes = self.of.slopes(&self.model.point, &response, &self.plan)?;
        (self.sloped_at, self.model.bend) = (self.model.point.clone(), None);
        if level.is_coarse() {
            self.model.response = response;
        }
        Ok(())
    }

    /// Starts again from `point`, with the values of a finer `level`.
    pub fn restart(&mut self, level: Level<'_>, point: Vec<f64>) -> Result<()> {
        let response = self.of.sample(level, &point, &self.model, &mut self.plan)?;
        (self.model.point, self.model.response, self.model.bend) = (point, response, None);
        Ok(())
    }

    /// The point that the model proposes, for a level on which it has no value yet.
    pub fn proposal(&self) -> Vec<f64> {
        self.step(FINE.radius / 4.0, FINE.damping).0
    }

    /// Whether one long step of the model would meet the limits, or come half way.
    pub fn is_promising(&self) -> bool {
        let (now, then) = (
            self.here().errors()[1],
            self.step(COARSE.radius, 0.0).1.errors()[1],
        );
        then < (now / 2.0).max(3.0 * LIMIT_SCALE * HEADROOM)
    }

    /// Goes to the optimum on `level`, and gives its merit.
    pub fn descend(&mut self, level: Level<'_>) -> Result<f64> {
        let pace = if level.is_coarse() { COARSE } else { FINE };
        let (mut radius, stiff) = (pace.radius, (STIFF, Vec::new()));
        for count in 0..2 * MOST_STEPS {
            let missed = self.here().errors()[0];
            if count >= MOST_STEPS && !(level.tolerance()..CLOSE_DB).contains(&missed) {
                break;
            }
            // More damping than this would hold it short of the constraints too.
            let late = count.saturating_sub(pace.free_steps).min(3) as i32;
            let (here, (point, foreseen)) = (
                self.here(),
                self.step(radius, pace.damping * 4f64.powi(late)),
            );
            // With these multipliers the step is the minimum of the model's merit, unless that is not convex.
            let weight = (SOFT.powi(2) + cost(&here.residuals)).sqrt().min(STIFF);
            let shifts = foreseen
                .broken(&[])
                .map(|c| c * ((STIFF / weight).powi(2) - 1.0));
            let multipliers = Some((weight, Vec::from_iter(shifts)));
            let multipliers = multipliers
                .filter(|soft| foreseen.merit(soft) < here.merit(soft))
                .unwrap_or(stiff.clone());
            let gain = |there: &Terms| here.merit(&multipliers) - there.merit(&multipliers);
            // A poor coupler is refused whatever its last digits.
            let tolerance = level.tolerance().max(0.03 * cost(&here.residuals).min(1.0));
            let is_feasible =
                [0, 1].map(|kind| here.errors()[kind] - foreseen.errors()[kind] < tolerance);
            let is_stalled = gain(&foreseen) < pace.stall * foreseen.merit(&stiff);
            if is_feasible == [true; 2] && is_stalled {
                break;
            }
            let length = self
                .model
                .way_to(&point)
                .iter()
                .fold(0.0, |most, x| x.abs().max(most));
            let from_slopes = Vec::from_iter(
                point
                    .iter()
                    .zip(&self.sloped_at)
                    .map(|(to, from)| to - from),
            );
            let is_far = dot(&from_slopes, &from_slopes) > REACH.powi(2);
            // On one topology, a short step is not misjudged for a change of cells.
            let mut plan = if is_far {
                MeshPlan::new(MeshPlan::COARSE)
            } else {
                self.plan.clone()
            };
            // A trial that the solver does not take is a step too far.
            let Ok(response) = self.of.sample(level, &point, &self.model, &mut plan) else {
                radius = length / 4.0;
                continue;
            };
            let agreement = gain(&self.terms(&point, &response)) / gain(&foreseen).abs();
            radius = match agreement {
                0.7.. => radius.max(2.0 * length).min(pace.radius),
                0.1.. => radius,
                _ => 0.6 * length,
            };
            if agreement > 0.0 {
                let before = self.model.clone();
                self.model.move_to(point.clone(), response);
                if is_far && level.is_coarse() {
                    self.model.slopes = self.of.slopes(&point, &self.model.response, &plan)?;
                    (self.sloped_at, self.plan) = (point, plan);
                } else if is_far {
                    self.linearize(level)?;
                }
                if is_far {
                    self.model.bend_to(&before.point, &before.response);
                }
            } else if is_stalled && is_feasible[0]
                || level.is_coarse() && (is_stalled || length < REACH / 10.0)
            {
                break;
            } else {
                if length < REACH / 3.0 && self.model.point != self.sloped_at {
                    self.linearize(level)?;
                    radius = length;
                }
                self.model.bend_to(&point, &response);
            }
        }
        self.of.find_heat(&self.model)?;
        let mut terms = self.here();
        terms.constraints[0] = (terms.errors()[0] - level.tolerance()).max(0.0);
        Ok(terms.merit(&stiff))
    }

    /// The model's best point within `radius`, and its terms there.
    fn step(&self, radius: f64, damping: f64) -> (Vec<f64>, Terms) {
        let (model, variables) = (&self.model, &self.of.variables);
        let damping = (damping * cost(&self.here().residuals).min(MOST_DAMPED)).sqrt();
        let bounds = variables.bounds().into_iter().zip(&model.point);
        let bounds = Vec::from_iter(
            bounds.map(|((low, high), x)| (low.max(x - radius), high.min(x + radius))),
        );
        let residuals = |point: &[f64]| {
            let terms = self.terms(point, &model.at(point));
            let nearest = variables.nearest(variables.trial(point));
            let outside = point.iter().zip(nearest).map(|(x, nearest)| x - nearest);
            let stiff = terms.broken(&[]).chain(outside).map(|c| STIFF * c);
            let damped = model.way_to(point).into_iter().map(|x| damping * x);
            Vec::from_iter(stiff.chain(damped).chain(terms.residuals.iter().copied()))
        };
        let best = variables.nearest(variables.trial(&minimize(residuals, &model.point, &bounds)));
        let terms = self.terms(&best, &model.at(&best));
        (best, terms)
    }

    fn here(&self) -> Terms {
        self.terms(&self.model.point, &self.model.response)
    }

    fn terms(&self, point: &[f64], response: &[Reflections]) -> Terms {
        let (variables, objective) = (&self.of.variables, &self.of.objective);
        let (trial, judged) = (variables.trial(point), objective.judged(response));
        let (offset, residuals) =
            objective.residuals(response, &judged, variables.drawbacks(&trial));
        let mut excesses = objective.excesses(&self.limits, &judged);
        excesses.push(ratio(objective.flank(response), self.flank_db));
        if let Some(pocket) = trial.pocket.filter(|_| variables.has_free_pocket()) {
            let lowest = RESONANCE_MARGIN * judged[judged.len() - 1].frequency;
            excesses.push(ratio(lowest, pocket.unchecked(&trial.geometry).resonance()));
        }
        let limits = excesses
            .iter()
            .map(|excess| LIMIT_SCALE * (excess + HEADROOM));
        Terms {
            residuals,
            constraints: [offset].into_iter().chain(limits).collect(),
        }
    }

    /// The greatest excess of any inequality.
    pub fn excess(&self) -> f64 {
        self.here().errors()[1] / LIMIT_SCALE - HEADROOM
    }
}
