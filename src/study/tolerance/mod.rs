//! Sensitivities, and the share of parts that will pass.

mod budget;
mod judging;
mod statistics;
mod surface;

use fastrand::Rng;

pub(crate) use self::budget::Tolerance;
pub use self::judging::Sensitivity;
pub(crate) use self::judging::{FIGURES, LimitResult};
use self::judging::{Test, figures};
pub(crate) use self::statistics::Spread;
pub use self::statistics::Statistics;
use self::surface::{Corner, Part, Point, Slice, Surface};
use crate::base::error::{Error, Result};
use crate::base::parallel::Pace::Together;
use crate::base::progress::Progress;
use crate::coupler::response::SMatrix;
use crate::design::Design;
use crate::dimension::setup::Setup;
use crate::spec::Model;
use crate::spec::limits::Limit;
use crate::spec::tolerance::Cause;

const MOST_SAMPLES: usize = 1_000_000;
/// The corners at which the surface is checked.
const CHECKED_CORNERS: usize = 4;
/// The most parts from which the causes are ranked, and the bands drawn.
const RANKED_PARTS: usize = 20_000;
const PLOTTED_PARTS: usize = 2000;
/// The surface earns a warning beyond these errors in the coupling, in decibels, and in |S|.
const ALLOWED_ERROR: (f64, f64) = (0.05, 0.01);

/// A nominal response, and each of coupling, return loss and isolation in the middle 95 % of the parts.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub nominal: SMatrix,
    pub ranges: [[f64; 2]; 3],
}

#[derive(Clone, Debug)]
pub(crate) struct Study {
    pub samples: usize,
    pub seed: u64,
    /// The share of the parts that pass every limit, and its 95 % interval.
    pub passed: f64,
    pub interval: (f64, f64),
    /// The coupling that the parts should have.
    pub aim: f64,
    /// Coupling at the centre; return loss and isolation at their worst where the spec is judged, with any port driven.
    pub spreads: [Spread; 3],
    pub outcomes: Vec<LimitResult>,
    /// The costliest first.
    pub sensitivities: Vec<Sensitivity>,
    pub bands: Vec<Band>,
    /// The solves that made the surface, and those that checked it.
    pub solves: [usize; 2],
    /// The surface's greatest error in the coupling, in decibels, and in any |S|.
    pub surface_error: (f64, f64),
    pub warnings: Vec<String>,
}

impl Study {
    /// Draws `samples` parts. The same `seed` draws the same parts.
    pub fn new(design: &Design, samples: usize, seed: u64, progress: Progress<'_>) -> Result<Self> {
        if !(1..=MOST_SAMPLES).contains(&samples) {
            return Err(Error::input(
                format!("cannot draw {samples} parts"),
                format!("give from 1 to {MOST_SAMPLES} samples"),
            ));
        }
        let (spec, geometry) = (design.spec(), design.geometry());
        let setup = Setup {
            model: Model::FullWave,
            ..design.setup()
        };
        let tolerances = Vec::from_iter(
            Cause::ALL
                .into_iter()
                .filter_map(|cause| Tolerance::of(cause, design)),
        );
        tolerances.iter().try_for_each(|it| it.check_size(design))?;
        let part = Part {
            spec,
            setup,
            geometry,
            tolerances: &tolerances,
        };
        let surface = Surface::new(&part, design, progress)?;

        let plotted = spec.working_frequencies();
        let sweep = design.raw_sweep(Model::FullWave, &plotted)?;
        let nominal = |frequencies: &[f64]| -> Result<Vec<SMatrix>> {
            let response = frequencies
                .iter()
                .map(|&f| design.setup().reported(f, sweep.at(f)));
            design.aligned(&response.collect::<Result<Vec<_>>>()?)
        };
        let frequencies = spec.judged_frequencies();
        let judged = nominal(&frequencies)?;
        let aim = spec
            .coupling
            .unwrap_or(judged[judged.len() / 2].coupling_db());
        let lossless = design.swept(
            Model::FullWave,
            spec.stack.lossless(spec.frequency),
            &frequencies,
        )?;
        let heat = |s: &SMatrix| {
            Ok(s.lost_power()
                - design
                    .setup()
                    .reported(s.frequency, lossless.at(s.frequency))?
                    .lost_power())
        };
        let test = Test {
            heat: judged.iter().map(heat).collect::<Result<_>>()?,
            slice: surface.around(&judged),
            limits: Limit::with_defaults(&spec.limits),
            aim,
        };

        let mut random = Rng::with_seed(seed);
        let causes = part.causes();
        let corner = |bits: usize| {
            std::array::from_fn(|i| {
                causes
                    .iter()
                    .position(|it| *it == i)
                    .map_or(0, |place| if bits >> place & 1 == 1 { 1 } else { -1 })
            })
        };
        let corners: Vec<Corner> = (0..1 << causes.len()).map(corner).collect();
        let checked = random.choose_multiple(corners.iter().copied(), CHECKED_CORNERS);
        let probed = Vec::from_iter(judged.iter().step_by((judged.len() / 2).max(1)).copied());
        let direct = part.direct(&checked, &probed, |share| {
            progress.report("checking the surface", 0.7 + 0.3 * share)
        })?;
        let surface_error = errors(&surface.around(&probed), &checked, &direct);

        let mut draw = || {
            let mut part = Point::default();
            for it in &tolerances {
                part[it.cause as usize] = statistics::draw(&mut random, spec.tolerances.uniform);
            }
            part
        };
        let parts: Vec<Point> = (0..samples).map(|_| draw()).collect();
        let of_part = |part: &Point| figures(&test.slice.at_each_port(part), 0..judged.len());
        let figures: Vec<[f64; 3]> = Together.map(&parts, of_part);
        let passed = test.passed(&parts);
        let near = surface.around(&nominal(&[0.9, 1.0, 1.1].map(|it| it * spec.frequency))?);
        Ok(Self {
            samples,
            seed,
            passed: passed as f64 / samples as f64,
            interval: statistics::interval(passed, samples),
            aim,
            spreads: [0, 1, 2].map(|i| figures.iter().map(|it| it[i]).collect()),
            outcomes: test.outcomes(&parts, &corners),
            sensitivities: test.sensitivities(
                &tolerances,
                &near,
                &parts[..samples.min(RANKED_PARTS)],
            ),
            bands: bands(
                &surface,
                nominal(&plotted)?,
                &parts[..samples.min(PLOTTED_PARTS)],
            ),
            solves: [surface.solves, checked.len()],
            surface_error,
            warnings: warnings(design, surface_error),
        })
    }
}

fn errors(slice: &Slice, corners: &[Corner], direct: &[Vec<SMatrix>]) -> (f64, f64) {
    let pairs = corners
        .iter()
        .zip(direct)
        .flat_map(|(corner, direct)| slice.at(&corner.map(f64::from)).into_iter().zip(direct));
    pairs.fold((0.0, 0.0), |(coupling, magnitude), (a, b)| {
        let gaps = a
            .column()
            .into_iter()
            .zip(b.column())
            .map(|(a, b)| (a.norm() - b.norm()).abs());
        (
            f64::max(coupling, (a.coupling_db() - b.coupling_db()).abs()),
            gaps.fold(magnitude, f64::max),
        )
    })
}

fn bands(surface: &Surface, nominal: Vec<SMatrix>, parts: &[Point]) -> Vec<Band> {
    let band = |nominal: SMatrix| {
        let slice = surface.around(&[nominal]);
        let all = Vec::from_iter(
            parts
                .iter()
                .map(|part| figures(&slice.at_each_port(part), 0..1)),
        );
        let range = |figure: usize| {
            let spread: Spread = all.iter().map(|part| part[figure]).collect();
            [spread.quantile(0.025), spread.quantile(0.975)]
        };
        Band {
            nominal: slice.drive.responses(&[nominal])[0][0],
            ranges: [0, 1, 2].map(range),
        }
    };
    Together.map(nominal, band)
}

fn warnings(design: &Design, (coupling, magnitude): (f64, f64)) -> Vec<String> {
    let rough = (coupling > ALLOWED_ERROR.0 || magnitude > ALLOWED_ERROR.1).then(|| {
        format!("the tolerances are so wide that the response surface is off by up to {coupling:.2} dB in coupling and {magnitude:.3} in |S| at their corners: the yield is rough")
    });
    let model = design.spec().model;
    let other = (model != Model::FullWave).then(|| {
        format!(
            "the mask is the {} model's, and its yield is that of the full-wave model",
            model.name()
        )
    });
    rough.into_iter().chain(other).collect()
}
