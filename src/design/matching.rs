//! What is matched before the coupler is designed, and the tuning of a launch's free size in the conformal solver.

use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use super::cache::Cache;
use super::drawing::Drawing;
use super::outlines::edge_at;
use super::tuning::Alone;
use super::{delay_lines, tuning};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::sorting::Sorting;
use crate::dimension::Dimensions;
use crate::em::conformal::{Circuit, LineEnd, Plan, Polygons, Shape};
use crate::em::network::{Matrix, loss_db};
use crate::em::plane::{Point, length, most, sides};
use crate::layout::{LoneLaunch, lone_fitting};
use crate::spec::limits::{Figure, Limit};
use crate::spec::{Layer, LayoutOptions, Model, Spec};

/// A launch is tuned until it is this many decibels better than the coupler must be.
const MARGIN_DB: f64 = 6.0;
/// The most sizes that are solved after the usual one.
const MOST_TRIALS: usize = 4;
/// A size's range has at least this many round values.
const STEPS: f64 = 50.0;
/// Two vertices within this many metres are one.
const SAME: f64 = 1e-10;

/// A launch's least return loss wherever the spec is judged, in decibels, and the frequency of that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    pub return_loss: f64,
    pub frequency: f64,
}

/// All that is tuned before the coupler, since the search moves little that it depends on.
pub(super) struct Matching {
    /// The spec's `[layout]`, with the tuned sizes.
    pub tuned: LayoutOptions,
    /// `None` where none is simulated.
    pub launch: Option<Result<Match>>,
    pub fitting: Option<Result<Alone>>,
    /// A warning, if a pinout's delay lines keep the sizes that they were first drawn with.
    pub untrimmed: Option<String>,
}

/// One value of the free size, and what the launch then reflects at each frequency.
struct Trial {
    size: f64,
    reflections: Vec<Complex64>,
}

impl Trial {
    fn worst(&self) -> f64 {
        most(self.reflections.iter().map(|it| it.norm()))
    }

    /// Its worst reflection at `size`, if each changes in proportion from here to `other`.
    fn predicted(&self, other: &Self, size: f64) -> f64 {
        let share = (size - self.size) / (other.size - self.size);
        let pairs = self.reflections.iter().zip(&other.reflections);
        most(pairs.map(|(here, there)| (here + (there - here) * share).norm()))
    }
}

/// The limit on the coupler's return loss, in decibels.
pub(super) fn return_loss_limit(spec: &Spec) -> f64 {
    let limits = Limit::with_defaults(&spec.limits).into_iter();
    most(
        limits
            .filter(|it| it.figure == Figure::ReturnLoss)
            .map(|it| it.value),
    )
}

impl Matching {
    /// Of the launches and the load or the crossover that go with these `dimensions`. A size that the spec gives is kept, and so is all of a lock file.
    pub fn new(spec: &Spec, dimensions: &Dimensions, cache: &Cache) -> Self {
        let mut matching = Self {
            tuned: spec.layout.clone(),
            launch: None,
            fitting: None,
            untrimmed: None,
        };
        if spec.model != Model::FullWave {
            return matching;
        }
        let feed = dimensions
            .chosen
            .geometry
            .snapped(spec.process.grid())
            .feed_width();
        matching.fitting = matching.tuned.pinout.as_mut().map(|options| {
            *options = tuning::matched(spec, options, feed, cache)?;
            let (lone, frequencies) = (
                lone_fitting(options, feed, spec)?,
                spec.judged_frequencies(),
            );
            let inputs = (
                &lone,
                spec.stack,
                spec.housing.pocket,
                &frequencies,
                spec.mesh,
                spec.sheet_resistance,
            );
            cache.remember(spec.model, &inputs, || {
                Ok(Alone::of(&tuning::lone_response(
                    spec,
                    &lone.outlines,
                    lone.fitting.part(),
                    &frequencies,
                )?))
            })
        });
        // The caller draws it too, and reports a layout that cannot be drawn.
        let usual = spec
            .layout
            .has_launches()
            .then(|| Drawing::new(spec, dimensions, &matching.tuned).ok());
        if let Some(usual) = usual.flatten()
            && let Some(launches) = usual.layout.launches()
        {
            matching.launch = Some(tune(
                &usual,
                &launches.lone,
                dimensions,
                &mut matching.tuned,
                cache,
            ));
        }
        if spec.layout.pinout.is_some() {
            match delay_lines::trimmed(spec, dimensions, &matching.tuned, cache) {
                Ok(trimmed) => matching.tuned = trimmed,
                Err(error) => {
                    let cause = error.diagnostics[0].message();
                    matching.untrimmed = Some(format!(
                        "the pinout's delay lines are not trimmed to quadrature: {cause}"
                    ));
                }
            }
        }
        matching
    }
}

/// The secant method on the complex reflections, from the `usual` drawing, whose launch is `lone`. The best size goes into `options`.
fn tune(
    usual: &Drawing,
    lone: &LoneLaunch,
    dimensions: &Dimensions,
    options: &mut LayoutOptions,
    cache: &Cache,
) -> Result<Match> {
    let spec = &usual.spec;
    let sized = |mut options: LayoutOptions, place: usize, size: f64| {
        options
            .board
            .iter_mut()
            .for_each(|board| board.launch.sizes[place] = Some(size));
        options
    };
    let size_in = |layout: &LayoutOptions, place: usize| layout.board?.launch.sizes[place];
    let free = lone
        .free
        .filter(|(place, _)| spec.locked_mask.is_none() && size_in(&spec.layout, *place).is_none());
    let start = free
        .and_then(|(place, _)| size_in(&usual.options, place))
        .unwrap_or_default();
    let mut trials = vec![Trial {
        size: start,
        reflections: reflections(spec, lone, cache)?,
    }];
    let is_matched = |best: &Trial| loss_db(best.worst()) >= return_loss_limit(spec) + MARGIN_DB;
    while let Some((place, [least, greatest])) = free
        && !is_matched(&trials[0])
        && trials.len() <= MOST_TRIALS
    {
        let step = 10f64
            .powf(((greatest - least) / STEPS).log10().floor())
            .max(2.0 * spec.process.grid());
        let sizes = ((least / step).ceil() as u32..=(greatest / step) as u32)
            .map(|it| f64::from(it) * step);
        let cost = |size: f64| match &trials[..] {
            [best, next, ..] => best.predicted(next, size),
            _ => ((size - start).abs() - (greatest - least) / 5.0).abs(),
        };
        let is_new = |size: &f64| trials.iter().all(|it| (it.size - size).abs() > step / 2.0);
        let Some(size) = sizes
            .min_by(|a, b| cost(*a).total_cmp(&cost(*b)))
            .filter(is_new)
        else {
            break;
        };
        // A size that the board has no room for, or that breaks a rule, ends the tuning.
        let drawing = Drawing::new(spec, dimensions, &sized(options.clone(), place, size)).ok();
        let drawing = drawing.filter(|it| it.violations.len() <= usual.violations.len());
        let Some(launches) = drawing.as_ref().and_then(|it| it.layout.launches()) else {
            break;
        };
        let reflections = reflections(spec, &launches.lone, cache)?;
        trials.push(Trial { size, reflections });
        trials.order_by(|it| it.worst());
    }
    let (best, frequencies) = (&trials[0], spec.judged_frequencies());
    let worst = best
        .reflections
        .iter()
        .position(|it| it.norm() == best.worst());
    let found = Match {
        return_loss: loss_db(best.worst()),
        frequency: frequencies[worst.unwrap_or(0)],
    };
    if let Some((place, _)) = free.filter(|_| best.size != start) {
        *options = sized(options.clone(), place, best.size);
    }
    Ok(found)
}

/// What the connector or the probe sees wherever the spec is judged, with the feed matched.
fn reflections(spec: &Spec, lone: &LoneLaunch, cache: &Cache) -> Result<Vec<Complex64>> {
    let (circuit, frequencies) = (
        Circuit::new(spec.stack, polygons(lone)),
        spec.judged_frequencies(),
    );
    let inputs = (&circuit, &frequencies, spec.mesh, spec.impedance);
    cache.remember(spec.model, &inputs, || {
        let plan = Plan::new(&circuit, &frequencies, spec.mesh)?;
        let response = plan.solve(spec.impedance, frequencies[0], Progress::SILENT)?;
        Ok(frequencies
            .iter()
            .map(|it| reflection(&response.sweeps.at(*it)))
            .collect())
    })
}

/// Its ports are the feed, the line's end, and a probe's two ground tips.
fn polygons(lone: &LoneLaunch) -> Polygons {
    let on = |layer: Layer| -> Vec<Shape> {
        let own = lone.polygons.iter().filter(|(on, _)| *on == layer);
        own.map(|(_, polygon)| vec![polygon.in_meters()]).collect()
    };
    let (mut metal, mut ends) = (
        on(Layer::Strip),
        vec![(lone.start.in_meters(), -Point::I), (Point::ZERO, Point::I)],
    );
    if let Some([pitch, width]) = lone.tips {
        ends.extend([-pitch, pitch].map(|across| (across.into(), Point::I)));
        // Each tip takes only its own width of its pad's end.
        let corners = ends[1..]
            .iter()
            .flat_map(|(middle, _)| [middle - width / 2.0, middle + width / 2.0]);
        for corner in corners {
            for contour in metal.iter_mut().flatten() {
                let side = sides(contour).position(|side| side.distance(corner) < SAME);
                if let Some(side) =
                    side.filter(|_| contour.iter().all(|it| length(it - corner) > SAME))
                {
                    contour.insert(side + 1, corner);
                }
            }
        }
    }
    let port = |&(middle, direction): &(Point, Point)| LineEnd {
        edge: edge_at(&metal, middle),
        direction,
        is_internal: false,
    };
    Polygons {
        ports: ends.iter().map(port).collect(),
        openings: on(Layer::Slot),
        vias: on(Layer::Vias),
        metal,
        ..Polygons::default()
    }
}

/// The reflection at the line's end, from the `matrix` of the ports of [`polygons`].
///
/// A connector is soldered to the ground itself. A probe's current returns through its ground tips, half through each, and so
/// through the vias: with `c = (1, -1/2, -1/2)` and `Z = (1 - S)⁻¹ (1 + S)` of the three tips, it sees the impedance `cᵀ Z c`.
fn reflection(matrix: &Matrix) -> Complex64 {
    let tips = matrix.nrows() - 1;
    let (outer, one) = (
        matrix.submatrix(1, 1, tips, tips),
        Matrix::identity(tips, tips),
    );
    let currents = Matrix::from_fn(tips, 1, |tip, _| if tip == 0 { 1.0 } else { -0.5 }.into());
    let voltages = (&one - outer)
        .partial_piv_lu()
        .solve((&one + outer) * &currents);
    let impedance = (currents.transpose() * voltages)[(0, 0)];
    (impedance - 1.0) / (impedance + 1.0)
}
