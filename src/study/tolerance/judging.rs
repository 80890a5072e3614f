//! How drawn parts stand against the limits, and which cause costs the most.

use std::ops::Range;

use super::budget::Tolerance;
use super::statistics::Spread;
use super::surface::{Corner, Point, Slice};
use crate::base::parallel::Pace::Together;
use crate::base::sorting::Sorting;
use crate::base::units::Frequency;
use crate::coupler::response::{SMatrix, worst};
use crate::spec::judgement::{Judgement, radiated_beside};
use crate::spec::limits::{Limit, Verdict};
use crate::spec::tolerance::Cause;

/// What parts are judged by, with each port driven in turn.
pub(super) struct Test {
    pub slice: Slice,
    pub limits: Vec<Limit>,
    pub aim: f64,
    /// At each frequency, the share of the power that the nominal part turns into heat. All else that a part loses is radiated.
    pub heat: Vec<f64>,
}

impl Test {
    /// With each port driven in turn.
    fn judged(&self, part: &Point) -> Judgement {
        let (drive, driven) = (self.slice.drive, self.slice.driven(part));
        let radiated = Vec::from_iter(
            drive
                .radiating()
                .map(|port| radiated_beside(&driven[port], &self.heat)),
        );
        let ports = drive.judged(&driven);
        let responses = Vec::from_iter(ports.iter().map(Vec::as_slice));
        Judgement::of(
            &self.limits,
            self.aim,
            f64::INFINITY,
            &responses,
            &radiated.concat(),
        )
    }

    pub fn passed(&self, parts: &[Point]) -> usize {
        let verdicts = Together.map(parts, |part| self.judged(part).verdict());
        verdicts
            .into_iter()
            .filter(|it| *it == Verdict::Pass)
            .count()
    }

    /// One for each limit.
    pub fn outcomes(&self, parts: &[Point], corners: &[Corner]) -> Vec<LimitResult> {
        let figures = |part: Point| {
            Vec::from_iter(
                self.judged(&part)
                    .readings
                    .iter()
                    .map(|reading| reading.worst),
            )
        };
        let of_parts = Together.map(parts, |part| figures(*part));
        let of_corners = Together.map(corners, |corner| figures(corner.map(f64::from)));
        let outcome = |(index, &limit): (usize, &Limit)| {
            let values = || of_parts.iter().map(|figures| figures[index]);
            let at_corners = of_corners.iter().map(|figures| figures[index]).zip(corners);
            let (worst, &corner) = at_corners
                .min_by(|a, b| limit.margin_of(a.0).total_cmp(&limit.margin_of(b.0)))
                .expect("even no tolerances have one corner");
            LimitResult {
                limit,
                failed: values()
                    .filter(|value| limit.margin_of(*value) < 0.0)
                    .count() as f64
                    / parts.len() as f64,
                spread: values().collect(),
                worst,
                corner,
            }
        };
        self.limits.iter().enumerate().map(outcome).collect()
    }

    /// `near` holds the centre, between a frequency a tenth under it and one a tenth over.
    pub fn sensitivities(
        &self,
        tolerances: &[Tolerance],
        near: &Slice,
        parts: &[Point],
    ) -> Vec<Sensitivity> {
        let (nominal, passed) = (near.at_each_port(&[0.0; Cause::COUNT]), self.passed(parts));
        let sensitivity = |tolerance: Tolerance| {
            let index = tolerance.cause as usize;
            let ports = [-1.0, 1.0].map(|sign| {
                near.at_each_port(&std::array::from_fn(
                    |i| if i == index { sign } else { 0.0 },
                ))
            });
            let [coupling, return_loss, isolation] = [0, 1, 2].map(|figure| {
                ports
                    .each_ref()
                    .map(|end| figures(end, 1..2)[figure] - figures(&nominal, 1..2)[figure])
            });
            let ends = ports.map(|mut each| each.swap_remove(0));
            let moved = |end: &[SMatrix]| Some(peak(end)? - peak(&nominal[0])?);
            let without = Vec::from_iter(
                parts
                    .iter()
                    .map(|part| std::array::from_fn(|i| if i == index { 0.0 } else { part[i] })),
            );
            let own = parts.iter().map(|part| {
                part[index]
                    * (coupling[1] - coupling[0] + part[index] * (coupling[1] + coupling[0]))
                    / 2.0
            });
            Sensitivity {
                tolerance,
                coupling,
                isolation,
                return_loss,
                center: moved(&ends[0]).zip(moved(&ends[1])).map(Into::into),
                share: Spread::from_iter(own).deviation().powi(2),
                cost: (self.passed(&without) as f64 - passed as f64) / parts.len() as f64,
            }
        };
        let mut all = Vec::from_iter(tolerances.iter().copied().map(sensitivity));
        let variance = all
            .iter()
            .map(|it| it.share)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        all.iter_mut().for_each(|it| it.share /= variance);
        // A cost of a few parts is chance.
        let rank = |it: &Sensitivity| (it.cost * 500.0).round().max(0.0) + it.share / 2.0;
        all.order_by(|it| -rank(it));
        all
    }
}

/// The vertex of the parabola through the couplings at three evenly spaced frequencies.
fn peak(near: &[SMatrix]) -> Option<f64> {
    let [low, middle, high] = [0, 1, 2].map(|i| near[i].coupling_db());
    let steps = (low - high) / (2.0 * (low + high - 2.0 * middle));
    (low + high > 2.0 * middle && steps.abs() < 5.0)
        .then(|| near[1].frequency + steps * (near[2].frequency - near[1].frequency))
}

/// What one error of manufacture does by itself. Each pair is the change at minus and at plus its tolerance.
#[derive(Clone, Debug)]
pub struct Sensitivity {
    pub(crate) tolerance: Tolerance,
    pub(crate) coupling: [f64; 2],
    pub(crate) isolation: [f64; 2],
    pub(crate) return_loss: [f64; 2],
    /// Of the tightest coupling, in hertz. `None` where the coupling has no peak.
    pub(crate) center: Option<[f64; 2]>,
    /// Its share of the coupling's variance.
    pub(crate) share: f64,
    /// By how much the yield would rise without it.
    pub(crate) cost: f64,
}

impl Sensitivity {
    /// The error, by its key in `[tolerance]`, such as `slot_etch`. The pocket's position is two errors:
    /// `pocket_position_x` along the slot, and `pocket_position_y` across it.
    pub fn cause(&self) -> &'static str {
        self.tolerance.cause.name()
    }

    /// The change of the coupling at the centre frequency.
    pub fn coupling_db(&self) -> [f64; 2] {
        self.coupling
    }

    /// The change of the return loss there, at the worst port.
    pub fn return_loss_db(&self) -> [f64; 2] {
        self.return_loss
    }

    /// The change of the isolation there, at the worst port.
    pub fn isolation_db(&self) -> [f64; 2] {
        self.isolation
    }

    /// The shift of the tightest coupling. `None` where the coupling has no peak.
    pub fn center_shift(&self) -> Option<[Frequency; 2]> {
        self.center.map(|pair| pair.map(Frequency))
    }

    /// By how much the yield, from 0 to 1, would rise without this error.
    pub fn yield_lost(&self) -> f64 {
        self.cost
    }
}

/// How the parts stand against one limit.
#[derive(Clone, Debug)]
pub(crate) struct LimitResult {
    pub limit: Limit,
    /// The share of the parts that miss it.
    pub failed: f64,
    /// Each part's worst value of the figure.
    pub spread: Spread,
    /// The figure at the corner of the tolerances where it is worst, and each cause's sign there.
    pub worst: f64,
    pub corner: Corner,
}

/// The [`FIGURES`] of a part across some of its frequencies: the coupling from port 1 at their middle, and the others at their worst with any port driven.
pub(super) fn figures(ports: &[Vec<SMatrix>], among: Range<usize>) -> [f64; 3] {
    let least = |figure| {
        let each = ports
            .iter()
            .map(|response| worst(&response[among.clone()], figure));
        each.fold(f64::INFINITY, f64::min)
    };
    [
        ports[0][among.start.midpoint(among.end)].coupling_db(),
        least(FIGURES[1]),
        least(FIGURES[2]),
    ]
}

/// The figures of [`Study::spreads`] and [`Band::ranges`].
pub(crate) const FIGURES: [fn(&SMatrix) -> f64; 3] = [
    SMatrix::coupling_db,
    SMatrix::return_loss_db,
    SMatrix::isolation_db,
];
