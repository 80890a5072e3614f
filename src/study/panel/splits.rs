//! Dimensions that come out as the nominal design where the etch and the permittivity are off.

use crate::base::error::Result;
use crate::base::numerics::least_squares::{cost, minimize};
use crate::base::parallel::Pace::Together;
use crate::coupler::geometry::Geometry;
use crate::coupler::parameters::Parameter;
use crate::coupler::synthesis::Compensation;
use crate::design::Design;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::em::planar::MeshPlan;
use crate::spec::Model;
use crate::spec::tolerance::Cause;
use crate::study::distortion::Distortion;
use crate::study::tolerance::Tolerance;

/// The share by which a dimension is moved to find its sensitivity, and the most by which a step may move it.
const NUDGE: f64 = 0.02;
const LARGEST_STEP: f64 = 0.2;
const STEPS: usize = 3;
/// What moving a dimension by all of itself costs, as an error in |S|. It keeps a split near the design.
const RESTRAINT: f64 = 0.02;
/// What a decibel of coupling costs, in the same measure.
const COUPLING_WEIGHT: f64 = 0.35;

/// The etch and the permittivity at both ends of the tolerances that `yield` takes. Either may have none.
pub(super) fn corners(design: &Design) -> Result<Vec<Distortion>> {
    let of = |cause| {
        let tolerance = Tolerance::of(cause, design).expect("every design has this cause");
        tolerance.check_size(design).map(|()| tolerance.value)
    };
    let (etch, permittivity) = (
        of(Cause::SlotEtch)?.max(of(Cause::StripEtch)?),
        of(Cause::Permittivity)?,
    );
    let mut corners = Vec::new();
    for (over, higher) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
        let corner = Distortion {
            etch: over * etch + 0.0,
            log_permittivity: (higher * permittivity / design.spec().stack.permittivity).ln_1p()
                + 0.0,
        };
        if corner != Distortion::default() && !corners.contains(&corner) {
            corners.push(corner);
        }
    }
    Ok(corners)
}

struct Cell<'a> {
    design: &'a Design,
    frequencies: Vec<f64>,
    plan: MeshPlan,
}

impl Cell<'_> {
    /// At each frequency, the parts of the reflected and the isolated wave over the through one, and the coupling, which is `offset` decibels weaker.
    /// `geometry` is as it is drawn.
    fn waves(
        &self,
        geometry: &Geometry,
        (corner, offset): (Distortion, f64),
        plan: &mut MeshPlan,
    ) -> Result<Vec<f64>> {
        let (own, geometry) = (
            self.design.setup(),
            geometry.etched(corner.etch, corner.etch),
        );
        let setup = Setup {
            stack: corner.stack(own.stack),
            lead: 0.0,
            ..own
        };
        let cell = match setup.model {
            Model::FullWave => {
                Simulation::full_wave(setup, geometry, self.design.spec().survey().stop, plan)?
            }
            _ => Simulation::circuit(setup, geometry),
        };
        let mut waves = Vec::new();
        for s in cell.each(&setup.stack, &self.frequencies)? {
            let [reflected, through, _, isolated] = s.column();
            waves.extend(
                [reflected / through, isolated / through]
                    .into_iter()
                    .flat_map(|it| [it.re, it.im]),
            );
            waves.push(COUPLING_WEIGHT * (s.coupling_db() + offset));
        }
        Ok(waves)
    }
}

/// For each of the `corners`, the dimensions whose response there is nearest to that of `design`, on a die that makes
/// the coupling `offset` decibels weaker.
///
/// Each starts with the etch drawn in and the lengths scaled, and takes Gauss-Newton steps on the design's sensitivities,
/// within the process's rules. The feeds keep their width, so that all dies have one launch.
pub(super) fn splits(
    design: &Design,
    corners: &[Distortion],
    offset: f64,
) -> Result<Vec<Geometry>> {
    let (spec, nominal) = (design.spec(), *design.geometry());
    let edges = spec
        .band
        .unwrap_or((0.95 * spec.frequency, 1.05 * spec.frequency));
    let mut cell = Cell {
        design,
        frequencies: vec![edges.0, spec.frequency, edges.1],
        plan: MeshPlan::new(spec.mesh),
    };
    let mut plan = cell.plan.clone();
    let target = cell.waves(&nominal, Default::default(), &mut plan)?;
    cell.plan = plan;

    let extends = spec.compensation == Compensation::Slot && nominal.compensation_length > 0.0;
    // Each with the least that it may be.
    let free = [
        (Parameter::StripWidth, spec.minimums.width, true),
        (Parameter::SlotWidth, spec.minimums.gap, true),
        (Parameter::CouplingLength, 0.0, true),
        (
            Parameter::CompensationLength,
            nominal.reference_offset,
            extends,
        ),
        (Parameter::StubLength, 0.0, nominal.stub_length > 0.0),
    ];
    let free = Vec::from_iter(free.into_iter().filter(|it| it.2).map(|it| (it.0, it.1)));
    let value =
        |geometry: &Geometry, parameter: Parameter| parameter.row().of(geometry).unwrap_or(0.0);
    let moved = |from: &Geometry, shares: &[f64]| {
        let mut geometry = *from;
        for ((parameter, _), share) in free.iter().zip(shares) {
            geometry.set(
                *parameter,
                value(from, *parameter) + share * value(&nominal, *parameter),
            );
        }
        geometry
    };
    let slope = |n: usize| -> Result<Vec<f64>> {
        let nudge = Vec::from_iter((0..free.len()).map(|it| NUDGE * f64::from(it == n)));
        let there = cell.waves(
            &moved(&nominal, &nudge),
            Default::default(),
            &mut cell.plan.clone(),
        )?;
        Ok(there
            .iter()
            .zip(&target)
            .map(|(there, here)| (there - here) / NUDGE)
            .collect())
    };
    let slopes = Together.try_map(0..free.len(), slope)?;

    let split = |corner: &Distortion| -> Result<Geometry> {
        let errors = |geometry: &Geometry| -> Result<Vec<f64>> {
            let waves = cell.waves(geometry, (*corner, offset), &mut cell.plan.clone())?;
            Ok(waves
                .iter()
                .zip(&target)
                .map(|(found, wanted)| found - wanted)
                .collect())
        };
        let mut best = start(design, *corner);
        let mut here = errors(&best)?;
        for _ in 0..STEPS {
            let room = |(parameter, least): &(Parameter, f64)| {
                (
                    ((least - value(&best, *parameter)) / value(&nominal, *parameter))
                        .clamp(-LARGEST_STEP, 0.0),
                    LARGEST_STEP,
                )
            };
            let predicted = |shares: &[f64]| {
                let change = |row: usize| {
                    slopes
                        .iter()
                        .zip(shares)
                        .map(|(slope, share)| slope[row] * share)
                        .sum::<f64>()
                };
                let errors = here
                    .iter()
                    .enumerate()
                    .map(|(row, error)| error + change(row));
                errors
                    .chain(shares.iter().map(|share| RESTRAINT * share))
                    .collect()
            };
            let next = moved(
                &best,
                &minimize(
                    predicted,
                    &vec![0.0; free.len()],
                    &Vec::from_iter(free.iter().map(room)),
                ),
            );
            let there = errors(&next)?;
            if cost(&there) >= cost(&here) {
                break;
            }
            (best, here) = (next, there);
        }
        Ok(best.snapped(spec.process.grid()))
    };
    Together.try_map(corners, split)
}

/// The design with the etch of `corner` drawn in, as far as the rules allow, and its lengths scaled to the wavelength there.
fn start(design: &Design, corner: Distortion) -> Geometry {
    let (nominal, least) = (design.geometry(), design.spec().minimums);
    let (drawn, scale) = (
        nominal.etched(-corner.etch, -corner.etch),
        (-corner.log_permittivity / 2.0).exp(),
    );
    Geometry {
        strip_width: drawn.strip_width.max(least.width),
        slot_width: drawn.slot_width.max(least.gap),
        stub_width: drawn.stub_width.max(least.width),
        coupling_length: nominal.coupling_length * scale,
        ..*nominal
    }
}
