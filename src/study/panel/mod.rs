//! A first order that measures the process: couplers, their calibration standards, and monitors, on one blank.

mod arranging;
mod kit;
mod measured;
mod placing;
mod splits;

use self::arranging::{Arranged, arrange};
pub(crate) use self::arranging::{Content, Placed};
pub(crate) use self::kit::{Role, Standard};
pub(crate) use self::measured::MeasuredPanel;
use super::composed::Composed;
use super::designer::design_with;
use super::distortion::{Distorted, Distortion};
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::parallel::Pace::Together;
use crate::base::progress::Progress;
use crate::base::units::Length;
use crate::coupler::geometry::Geometry;
use crate::coupler::pocket::PocketRequest;
use crate::coupler::response::{SMatrix, mid_coupling};
use crate::design::cache::Cache;
use crate::design::{Assessment, Design};
use crate::em::plane::most;
use crate::layout::dies::{Verniers, assembled, smallest_board};
use crate::spec::judgement::{Judgement, TUNED_DB};
use crate::spec::limits::DEFAULT_COUPLING_ERROR_DB;
use crate::spec::{Fabrication, Model, PanelSpec, Spec, SpecBuilder};

/// One coupler of a panel, of which there may be several dies.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// Its die, where the process is as stated. It is called C1, C2 and so on.
    pub design: Design,
    /// Its name in a library.
    pub cell: Option<String>,
    /// The variant whose standards have its feed and its launch.
    pub kit: usize,
    /// The process that it is made for.
    pub corner: Distortion,
    /// How its die stands there against the spec. `None` for a fast model.
    pub at_corner: Option<Judgement>,
}

#[derive(Clone, Debug)]
pub(crate) struct FirstOrder {
    pub variants: Vec<Variant>,
    pub standards: Vec<Standard>,
    pub verniers: Verniers,
    /// From the top left.
    pub dies: Vec<Placed>,
    /// Whether every street runs right through the blank, and the width of each in metres.
    pub is_one_grid: bool,
    pub street: f64,
    pub mask: Composed,
    /// The worst of the designs that it was made from.
    pub assessment: Assessment,
}

/// A variant before its die is simulated.
struct Planned<'a> {
    from: &'a Design,
    cell: Option<String>,
    corner: Distortion,
    geometry: Geometry,
    keys: SpecBuilder,
}

/// `error` with the `name` of what it is about.
fn about(name: &str, mut error: Error) -> Error {
    let named = |it: &Diagnostic| Diagnostic::new(format!("{name}: {}", it.message()), it.help());
    error.diagnostics = error.diagnostics.iter().map(named).collect();
    error
}

impl FirstOrder {
    pub fn new(panel: PanelSpec, cache: &Cache, progress: Progress<'_>) -> Result<Self> {
        progress.report("designing the couplers", 0.0);
        let sources = Together.try_map(&panel.members, |(cell, spec)| {
            design_with(spec, cache, Progress::SILENT).map_err(|error| match cell {
                Some(cell) => about(cell, error),
                None => error,
            })
        })?;
        progress.report("choosing the splits", 0.2);
        let planned = plan(&panel, &sources, cache)?;

        // The first die of each feed has its launch tuned, and the others take that.
        let same_feed = |a: &Planned<'_>, b: &Planned<'_>| {
            let of = |it: &Planned<'_>| {
                (
                    it.geometry.feed_width,
                    it.from.spec().impedance,
                    it.from.spec().layout.board.map(|it| it.launch),
                )
            };
            of(a) == of(b)
        };
        let firsts = Vec::from_iter(planned.iter().map(|it| {
            planned
                .iter()
                .position(|other| same_feed(it, other))
                .unwrap_or(0)
        }));
        // A blank that is too small is refused before any die is simulated.
        let drafts = Together.try_map(&planned, |it| it.keys.build())?;
        let unsolved = drafts
            .iter()
            .zip(&planned)
            .map(|(spec, it)| (spec, &it.geometry, it.from, &spec.layout));
        arrange(&panel, &Vec::from_iter(unsolved), &firsts)?;

        progress.report("simulating the dies", 0.3);
        let tuned = Together.try_map(0..planned.len(), |n| {
            (firsts[n] == n)
                .then(|| solved(&drafts[n], cache))
                .transpose()
        })?;
        progress.report("simulating the dies", 0.5);
        let variants = Together.try_map(0..planned.len(), |n| {
            let first = tuned[firsts[n]]
                .as_ref()
                .expect("the first of each feed is solved");
            let design = match (&tuned[n], first.layout_options().board) {
                (None, Some(board)) => solved(
                    &planned[n].keys.clone().launch(&board.launch).build()?,
                    cache,
                )?,
                _ => first.clone(),
            };
            planned[n].judged(design, firsts[n])
        })?;

        progress.report("drawing the panel", 0.9);
        let designs = variants.iter().zip(&planned).map(|(it, planned)| {
            (
                it.design.spec(),
                it.design.geometry(),
                planned.from,
                it.design.layout_options(),
            )
        });
        let Arranged {
            standards,
            verniers,
            dies,
            blank,
            packing,
        } = arrange(&panel, &Vec::from_iter(designs), &firsts)?;
        let (drawn, finish) = assembled(
            dies.iter()
                .map(|(placed, die)| (&*placed.name, die, placed.outline)),
            blank,
        );
        let mut fab = Fabrication {
            name: panel.name,
            ..variants[0].design.spec().into()
        };
        let (asked, mut warnings) = (fab.housing.pocket, warnings(&sources, &variants));
        fab.housing.pocket = test_carrier(&sources, &variants, packing.is_one_grid, &mut warnings);
        let mut mask = Composed::new(drawn, Some(finish), fab, Vec::new())?;
        mask.fab.housing.pocket = asked;
        mask.warnings.splice(..0, warnings);
        Ok(Self {
            assessment: sources
                .iter()
                .map(Design::assessment)
                .max_by_key(|it| it.verdict as usize)
                .expect("a panel has a design"),
            dies: dies.into_iter().map(|it| it.0).collect(),
            is_one_grid: packing.is_one_grid,
            street: f64::from(packing.street) / 1e9,
            variants,
            standards,
            verniers,
            mask,
        })
    }
}

/// The keys of the die `name` with this `geometry`, but for its size, and the least that this may be.
fn die(from: &Design, name: &str, geometry: &Geometry) -> Result<(SpecBuilder, [f64; 3])> {
    let keys = from
        .spec()
        .die(name, geometry, from.pocket(), from.layout_options().keepout);
    let size = smallest_board(geometry, from.pocket(), &keys.build()?);
    Ok((keys, size.map_err(|error| from.spec().locate(error))?))
}

/// The design and its splits, each with the process that it is made for. Where the feeds of a die move the coupling,
/// all are tuned to make up for that, unless the spec pins every dimension.
fn around(from: &Design, cache: &Cache) -> Result<Vec<(Distortion, Geometry)>> {
    let (mut corners, mut offset) = (splits::corners(from)?, 0.0);
    if from.spec().model == Model::FullWave && !from.spec().is_analysis() {
        let (keys, size) = die(from, "C1", from.geometry())?;
        let on_die = solved(&keys.board(size).build()?, cache)?;
        offset = mid_coupling(on_die.judged()) - mid_coupling(from.judged());
    }
    let mut all = Vec::new();
    if offset.abs() > TUNED_DB {
        corners.insert(0, Distortion::default());
    } else {
        offset = 0.0;
        all.push((Distortion::default(), *from.geometry()));
    }
    let splits = splits::splits(from, &corners, offset)?;
    all.extend(corners.into_iter().zip(splits));
    Ok(all)
}

fn solved(die: &Spec, cache: &Cache) -> Result<Design> {
    design_with(die, cache, Progress::SILENT)
        .map_err(|error| about(&format!("die {}", die.name()), error))
}

/// A library's cells, or a spec's design and its splits. Those share one size of die.
fn plan<'a>(panel: &PanelSpec, sources: &'a [Design], cache: &Cache) -> Result<Vec<Planned<'a>>> {
    let mut all = Vec::new();
    for ((cell, _), from) in panel.members.iter().zip(sources) {
        let couplers = match cell {
            Some(_) => vec![(Distortion::default(), *from.geometry())],
            None => around(from, cache)?,
        };
        let numbered = couplers.iter().zip(all.len() + 1..);
        let dies =
            numbered.map(|((_, geometry), number)| die(from, &format!("C{number}"), geometry));
        let dies = dies.collect::<Result<Vec<_>>>()?;
        let [width, height] = [1, 2].map(|side| most(dies.iter().map(|it| it.1[side])));
        all.extend(couplers.into_iter().zip(dies).map(
            |((corner, geometry), (keys, [pitch, ..]))| Planned {
                from,
                cell: cell.clone(),
                corner,
                geometry,
                keys: keys.board([pitch, width, height]),
            },
        ));
    }
    Ok(all)
}

impl Planned<'_> {
    /// With its die's `design`, judged at its corner by the limits of its spec.
    fn judged(&self, design: Design, kit: usize) -> Result<Variant> {
        let spec = self.from.spec();
        let response = if design.spec().model != Model::FullWave {
            None
        } else if self.corner == Distortion::default() {
            Some(design.judged().to_vec())
        } else {
            let model = Distorted::new(&design, spec.judged_frequencies())?;
            let reflections = model.solve(self.corner, &mut model.plan())?;
            let pairs = model.frequencies.iter().zip(reflections);
            Some(
                pairs
                    .map(|(frequency, it)| SMatrix::from_reflections(*frequency, it))
                    .collect(),
            )
        };
        let judge = |response: Vec<SMatrix>| {
            Judgement::of(
                &spec.limits,
                self.from.nominal_coupling(),
                DEFAULT_COUPLING_ERROR_DB,
                &[&response],
                &[],
            )
        };
        Ok(Variant {
            cell: self.cell.clone(),
            kit,
            corner: self.corner,
            at_corner: response.map(judge),
            design,
        })
    }
}

/// The pockets to mill. Probed dies lie on a chuck, so they get some even if they are designed for free air.
fn test_carrier(
    sources: &[Design],
    variants: &[Variant],
    is_probed: bool,
    warnings: &mut Vec<String>,
) -> Option<PocketRequest> {
    let spec = sources[0].spec();
    let as_drawn = |depth| PocketRequest {
        depth,
        size: [None; 2],
        most: [f64::INFINITY; 2],
    };
    if let Some(asked) = spec.housing.pocket {
        return Some(as_drawn(asked.depth));
    } else if !is_probed || spec.stack.floor.is_some() || spec.stack.backing.is_some() {
        return None;
    }
    let rooms = sources.iter().map(|it| it.clearance().depth);
    let Some(depth) = rooms.collect::<Option<Vec<_>>>().map(most) else {
        warnings.push("no test carrier is drawn, since the slot guides no wave and so gives no depth: set housing.pocket_depth".to_owned());
        return None;
    };
    let shift = sources[0]
        .clearance()
        .in_pocket
        .map(|s| s.coupling_db() - sources[0].center().coupling_db());
    let effect = shift.map_or(String::new(), |shift| {
        format!(" Such a pocket moves the coupling of {} by {shift:+.2} dB, which a fit would take for an etch error.", variants[0].design.spec().name())
    });
    warnings.push(format!(
        "the couplers are designed for free air, and the test carrier has pockets {} deep, which neither the table nor the fit includes.{effect} Set housing.pocket_depth to design and measure over one pocket",
        Length(depth)
    ));
    Some(as_drawn(depth))
}

fn warnings(sources: &[Design], variants: &[Variant]) -> Vec<String> {
    let mut warnings = Vec::new();
    for source in sources {
        let of = |it: &String| {
            if sources.len() > 1 {
                format!("{}: {it}", source.spec().name())
            } else {
                it.clone()
            }
        };
        warnings.extend(source.warnings().iter().map(of));
    }
    if sources.iter().any(|it| it.spec().housing.inner.is_some()) {
        warnings.push(
            "the dies are simulated without the walls of the spec's box, which is not their size"
                .to_owned(),
        );
    }
    for (index, variant) in variants.iter().enumerate() {
        // The others have the launch of that one.
        for fault in variant
            .design
            .launch_faults()
            .into_iter()
            .filter(|_| variant.kit == index)
        {
            warnings.extend((!warnings.contains(&fault)).then_some(fault));
        }
        warnings.extend(variant.miss());
    }
    warnings
}

impl Variant {
    /// What its die misses in the process that it is made for, if anything.
    pub fn miss(&self) -> Option<String> {
        let judgement = self.at_corner.as_ref()?;
        let coupling = judgement
            .misses_coupling
            .then(|| format!("its coupling is {:+.2} dB off", judgement.offset()));
        let misses = Vec::from_iter(
            coupling
                .into_iter()
                .chain(judgement.misses().map(ToString::to_string)),
        );
        (!misses.is_empty()).then(|| {
            format!(
                "{} misses the spec on its die, with the etch and the permittivity that it is made for: {}",
                self.design.spec().name(),
                misses.join("; ")
            )
        })
    }
}
