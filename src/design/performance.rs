//! What the chosen model predicts for the finished geometry.

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::coupler::drawable::check_drawable;
use crate::coupler::geometry::Geometry;
use crate::coupler::response::SMatrix;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::em::conformal::Polygons;
use crate::em::stack::Stack;
use crate::em::sweep::Sweeps;
use crate::spec::{Model, Spec};

/// The insertion loss at the centre frequency, by cause. The parts, in decibels, add up to the whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Losses {
    /// Power that is reflected or reaches the isolated port.
    pub mismatch_db: f64,
    /// Power that leaves as space waves and surface waves.
    pub radiation_db: f64,
    /// Power that heats the substrate and any backing.
    pub dielectric_db: f64,
    /// Power that heats the metal.
    pub conductor_db: f64,
    /// The share of the input power that is radiated, from 0 to 1.
    pub radiated_share: f64,
}

/// The response in lossless materials wherever the spec is judged, or why that cannot be solved. Empty for a model without radiation.
type Lossless = std::result::Result<Vec<SMatrix>, String>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Performance {
    pub center: SMatrix,
    pub losses: Losses,
    pub lossless: Lossless,
    /// The response across the spec's survey. `None` where the model is quicker than an interpolant.
    pub sweep: Option<Sweeps>,
    pub unknowns: Option<usize>,
    /// Why the feeds beyond the cell are added as uniform lines, where they should have been simulated as drawn.
    pub not_whole: Option<String>,
}

impl Performance {
    /// On the mesh for the spec's survey, and swept across the `swept` part of that. It is of the `whole`, if there is one that can be solved.
    pub fn new(
        spec: &Spec,
        setup: Setup,
        geometry: Geometry,
        whole: Option<&Polygons>,
        swept: &[f64],
    ) -> Result<Self> {
        let of = |drawn| {
            Self::of(
                spec,
                setup,
                &Simulation::new(setup, geometry, drawn, spec.survey().stop)?,
                swept,
            )
        };
        match of(whole) {
            Err(error) if whole.is_some() => Ok(Self {
                not_whole: Some(error.diagnostics[0].message().to_owned()),
                ..of(None)?
            }),
            found => found,
        }
    }

    /// Takes the causes of loss away one at a time, and shares the decibels out by the power that each took.
    fn of(spec: &Spec, setup: Setup, simulation: &Simulation, swept: &[f64]) -> Result<Self> {
        let (real, at) = (spec.stack, spec.frequency);
        let (perfect_metal, ideal) = (
            Stack {
                conductivity: None,
                ..real
            },
            real.lossless(at),
        );
        let center_on =
            |stack: &Stack| setup.reported(at, simulation.each(stack, &[at])?[0].matrix());
        let is_swept = spec.model != Model::ClosedForm && !swept.is_empty();
        let others = [(perfect_metal, real), (ideal, perfect_metal)];
        let (sweep, [without_metal, without_any]) = spec.model.pace().join(
            || is_swept.then(|| simulation.sweep(&real, swept)).transpose(),
            || {
                others
                    .map(|(stack, before)| (stack != before).then(|| center_on(&stack)).transpose())
            },
        );
        let sweep = sweep?;
        let center = sweep.as_ref().map_or_else(
            || center_on(&real),
            |sweep| setup.reported(at, sweep.at(at)),
        )?;
        let without_metal = without_metal?.unwrap_or(center);
        let without_any = without_any?.unwrap_or(without_metal);
        let lost = [center, without_metal, without_any].map(|s| s.lost_power());
        let mismatch = center.entries[0][0].norm_sqr() + center.entries[3][0].norm_sqr();
        let scale =
            center.insertion_loss_db().max(0.0) / (mismatch + lost[0]).max(f64::MIN_POSITIVE);
        let lossless = match (spec.model, spec.band) {
            (Model::FullWave, Some(_)) => simulation
                .each(&ideal, &spec.band_frequencies())
                .and_then(|raw| setup.all_reported(&raw)),
            (Model::FullWave, None) => Ok(vec![without_any]),
            _ => Ok(Vec::new()),
        };
        Ok(Self {
            center,
            losses: Losses {
                mismatch_db: scale * mismatch,
                radiation_db: scale * lost[2],
                dielectric_db: scale * (lost[1] - lost[2]),
                conductor_db: scale * (lost[0] - lost[1]),
                radiated_share: lost[2],
            },
            lossless: lossless.map_err(|error| error.diagnostics[0].message().to_owned()),
            sweep,
            unknowns: simulation.unknowns()?,
            not_whole: None,
        })
    }
}

/// The range of `frequencies` around `center` in which `margin` is not negative, with its ends interpolated.
/// It is crossed `stride` points at a time, so a dip that is narrower than that goes unseen.
pub(super) fn range_around(
    center: f64,
    frequencies: &[f64],
    stride: usize,
    margin: impl Fn(f64) -> Option<f64>,
) -> Option<(f64, f64)> {
    let middle = frequencies.partition_point(|it| *it < center * (1.0 - 1e-9));
    let at_center = margin(*frequencies.get(middle)?).filter(|it| *it >= 0.0)?;
    let end = |direction: isize| {
        let (mut inner, mut inside) = (middle, at_center);
        for step in [stride as isize, 1] {
            while let Some(outer) = inner
                .checked_add_signed(direction * step)
                .filter(|it| *it < frequencies.len())
            {
                match margin(frequencies[outer])? {
                    next if next >= 0.0 => (inner, inside) = (outer, next),
                    _ if step > 1 => break,
                    next => {
                        let span = frequencies[outer] - frequencies[inner];
                        return Some(frequencies[inner] + span * inside / (inside - next));
                    }
                }
            }
        }
        Some(frequencies[inner])
    };
    Some((end(-1)?, end(1)?))
}

/// The paper's design, before the full-wave model corrected it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Baseline {
    pub geometry: Geometry,
    /// Its full-wave response at the centre, if it can be drawn.
    pub center: Option<SMatrix>,
}

impl Baseline {
    /// `None` where nothing was corrected.
    pub(super) fn new(spec: &Spec, setup: Setup, paper: &Geometry) -> Option<Self> {
        (spec.model == Model::FullWave && !spec.is_analysis()).then(|| {
            let geometry = paper.snapped(spec.process.grid());
            let setup = Setup {
                pocket: spec.housing.pocket,
                ..setup
            };
            let simulation = check_drawable(&geometry)
                .and_then(|()| Simulation::new(setup, geometry, None, spec.frequency));
            Self {
                geometry,
                center: simulation.and_then(|it| it.s_matrix(spec.frequency)).ok(),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_the_same_at_any_stride() {
        let frequencies = Vec::from_iter((0..=40).map(f64::from));
        for stride in [1, 8] {
            let range = |low: f64, high: f64| {
                range_around(20.0, &frequencies, stride, |f| {
                    Some((f - low).min(high - f))
                })
            };
            assert_eq!(range(2.5, 29.25), Some((2.5, 29.25)));
            assert_eq!(range(-9.0, 99.0), Some((0.0, 40.0)));
            assert_eq!(range(21.0, 30.0), None);
        }
    }
}
