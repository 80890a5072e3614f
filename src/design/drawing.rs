//! From dimensions to the final polygons, and the process rules on those.

use super::enclosure::{Enclosure, ROUNDING};
use super::{clearance, outlines};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::units::{Impedance, Length};
use crate::coupler::drawable::check_drawable;
use crate::coupler::geometry::Geometry;
use crate::coupler::parameters::Parameter;
use crate::coupler::pocket::{SIZE_KEYS, machinable};
use crate::dimension::routing::Routing;
use crate::dimension::setup::Setup;
use crate::dimension::{Dimensions, Problem};
use crate::em::circuit::Pocket;
use crate::em::conformal::Polygons;
use crate::layout::mask::{Mask, Panel};
use crate::layout::rules::{self, Broken, Violation};
use crate::layout::{Bounds, Floorplan, Layout, from_grid};
use crate::spec::{Layer, LayoutOptions, Pinout, Spec};

/// The most violations that a refusal or its warnings list.
const MOST_TOLD: usize = 5;

/// Why there is no design.
pub(crate) struct Refusal {
    pub error: Error,
    /// The process rules that its mask would break, if that is why.
    pub violations: Vec<Violation>,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self {
            error,
            violations: Vec::new(),
        }
    }
}

/// A geometry on the grid, and all that is drawn from it.
#[derive(Clone, Debug)]
pub(super) struct Drawing {
    pub spec: Spec,
    /// Its `[layout]`, with every default made explicit.
    pub options: LayoutOptions,
    pub setup: Setup,
    pub pocket: Option<Pocket>,
    pub geometry: Geometry,
    pub layout: Layout,
    pub mask: Mask,
    pub panel: Option<Panel>,
    pub violations: Vec<Violation>,
    /// What the spec's `[layout]` asks or implies, and is not drawn.
    undrawn: Vec<String>,
    /// How far a stated size leaves the keep-out short of the slot's field.
    narrow_keepout: Option<String>,
}

fn walls(spec: &Spec, layout: &Layout) -> Option<Pocket> {
    let (board, size) = (layout.outline()?.size(), spec.housing.inner?);
    let covers = (0..2).all(|axis| size[axis] >= board[axis] - ROUNDING);
    covers.then_some(Pocket::new(size, spec.stack.lid?))
}

/// Widens the `pocket`, or else the `keepout`, until it holds an underpass that reaches `opening` from the slot's axis. A size that the spec gives is kept, if it clears that.
fn hold(
    opening: f64,
    spec: &Spec,
    geometry: &Geometry,
    pocket: &mut Option<Pocket>,
    keepout: &mut f64,
) -> Result<()> {
    let (height, radius) = (spec.stack.height, geometry.disk_diameter / 2.0);
    let [least, usual] =
        [0.5 * height, (1.5 * height).max(0.3 * radius)].map(|room| opening + room);
    let (key, given, size, [least, usual]) = match pocket {
        Some(pocket) => (
            SIZE_KEYS[1],
            spec.housing.pocket.and_then(|asked| asked.size[1]),
            &mut pocket.width,
            [least, usual].map(|half| 2.0 * half),
        ),
        None => (
            "layout.keepout",
            spec.layout.keepout,
            keepout,
            [least, usual].map(|half| half - radius),
        ),
    };
    match given {
        None => *size = size.max(machinable(usual)),
        Some(given) if given < least => {
            let message = format!(
                "{key} is {}, which leaves the underpass's opening in the ground too little room",
                Length(given)
            );
            let help = format!(
                "make it at least {}, leave it out, or set layout.crossover to \"wire\"",
                Length(machinable(usual))
            );
            return Err(Error::unmet(message, help).about(key));
        }
        Some(_) => {}
    }
    Ok(())
}

impl Drawing {
    /// Itself, if it keeps the rules or they are not enforced.
    pub fn checked(self) -> std::result::Result<Self, Refusal> {
        let stops =
            |it: &Violation| self.spec.process.enforced || !matches!(it.rule, Broken::Process(_));
        if self.violations.iter().any(stops) {
            return Err(self.refusal());
        }
        Ok(self)
    }

    /// `tuned` stands in place of the spec's `[layout]`.
    pub fn new(spec: &Spec, dimensions: &Dimensions, tuned: &LayoutOptions) -> Result<Self> {
        let geometry = dimensions.chosen.geometry.snapped(spec.process.grid());
        check_drawable(&geometry)?;
        let pocket = dimensions.chosen.pocket.zip(spec.housing.pocket);
        let mut pocket = pocket
            .map(|(chosen, asked)| chosen.rounded(&asked).around(&geometry))
            .transpose()?;
        let (margin, needed) =
            clearance::margins(spec, &geometry, dimensions.synthesis.slot_permittivity);
        let mut keepout = spec.layout.keepout.unwrap_or(margin);
        if tuned.pinout() == Some(Pinout::Underpass) {
            let cell = Floorplan::new(
                &geometry,
                pocket,
                spec,
                &LayoutOptions {
                    board: None,
                    ..*tuned
                },
            )?;
            hold(
                cell.opening().unwrap_or_default(),
                spec,
                &geometry,
                &mut pocket,
                &mut keepout,
            )?;
        }
        let is_sized = pocket.is_none() && spec.most.iter().any(|most| most.is_finite());
        let narrow_keepout = (is_sized && keepout < needed).then(|| format!(
            "within the stated size the keep-out ends {:.3} from the disks, and the slot's field reaches {}",
            Length(keepout),
            Length(needed)
        ));
        let asked = LayoutOptions {
            keepout: Some(keepout),
            ..*tuned
        };
        // It is drawn from the options that the lock file will hold.
        let first = Floorplan::new(&geometry, pocket, spec, &asked)?;
        let has_radius =
            spec.locked_mask.is_none() && asked.board.is_some_and(|it| it.bend_radius.is_some());
        let no_bend = (has_radius && first.is_straight()).then(|| {
            "layout.bend_radius has no effect: the feeds run straight to their ports".to_owned()
        });
        let (options, undrawn) = (
            first.options(),
            first.no_launch().into_iter().chain(no_bend).collect(),
        );
        let plan = Floorplan::new(&geometry, pocket, spec, &options)?;
        let layout = Layout::draw(&geometry, &plan, spec.name());
        let to_walls = walls(spec, &layout).map_or(0.0, |walls| {
            let port = layout.ports()[1];
            match port.angle_deg() == 0.0 {
                true => walls.length / 2.0 - port.x().0,
                false => walls.width / 2.0 - port.y().0,
            }
        });
        let setup = Setup {
            pocket: pocket.map(Into::into),
            lead: plan.extra_length(),
            to_walls,
            routing: layout.pinout().map(|fitted| Routing {
                pinout: fitted.fitting.kind(),
                joint: Some(fitted.fitting.part().unwrap_or_default()),
                skew: fitted.skew,
            }),
            ..Problem::of(spec).setup()
        };
        let mask = Mask::new(&layout, spec)?;
        let panel = spec
            .output
            .blank
            .map(|blank| Panel::new(&mask, blank, spec))
            .transpose()?;
        let violations = rules::check(&mask.artwork(spec), &spec.process);
        Ok(Self {
            spec: spec.clone(),
            options,
            setup,
            pocket,
            geometry,
            layout,
            mask,
            panel,
            violations,
            undrawn,
            narrow_keepout,
        })
    }

    /// The circuit, without markings and launches. In a box, the feeds run on to its walls.
    pub fn polygons(&self) -> Polygons {
        let mut polygons = Polygons {
            walls: self.walls(),
            sheet_resistance: self.spec.sheet_resistance.unwrap_or_default(),
            ..outlines::polygons(&self.layout.outlines())
        };
        let Polygons {
            ports,
            metal,
            walls,
            ..
        } = &mut polygons;
        for port in ports
            .iter_mut()
            .filter(|port| walls.is_some() && !port.is_internal)
        {
            let [shape, contour, edge] = port.edge;
            let outline = &mut metal[shape][contour];
            for vertex in [edge, (edge + 1) % outline.len()] {
                outline[vertex] += port.direction * self.setup.to_walls;
            }
            port.is_internal = true;
        }
        polygons
    }

    /// Those of a board whose spec gives a box that covers it.
    pub fn walls(&self) -> Option<Pocket> {
        walls(&self.spec, &self.layout)
    }

    /// Those of a mask that is more than the bare cell, whose feeds end where the planar solver ends them.
    pub fn whole(&self) -> Option<Polygons> {
        (self.setup.lead > 0.0).then(|| self.polygons())
    }

    /// The box above the substrate. It must cover the slot with its disks, the strip with its stubs, and any pocket.
    pub fn enclosure(&self) -> Option<Enclosure> {
        let geometry = &self.geometry;
        let ends = (geometry.disk_center() + geometry.disk_diameter / 2.0)
            .max(geometry.feed_outer_edge() + geometry.stub_length);
        let own = [
            2.0 * ends,
            geometry
                .disk_diameter
                .max(geometry.strip_width)
                .max(geometry.stub_width),
        ];
        let circuit = self
            .pocket
            .map_or(own, |it| [own[0].max(it.length), own[1].max(it.width)]);
        Enclosure::new(&self.spec, circuit, self.layout.outline().map(Bounds::size))
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let told = self.violations.iter().take(MOST_TOLD);
        told.map(|it| {
            format!(
                "the mask is forced past a process rule: {}",
                it.diagnostic().message()
            )
        })
        .chain(self.undrawn.clone())
        .chain(self.narrow_keepout.iter().filter(|_| self.spec.stack.backing.is_none()).map(|short| {
            format!("{short}: keep metal that far away, or set housing.pocket_depth to design for a pocket of this size")
        }))
    }

    /// The lower layers of a board end at the keep-out, and no solver has them.
    pub fn near_copper(&self) -> Option<String> {
        let short = self.spec.stack.backing.and(self.narrow_keepout.as_ref())?;
        Some(format!(
            "{short}, so the copper of the lower layers lies in that field and is not simulated"
        ))
    }

    /// The length and width of the keep-out or the pocket, or of the strip where that is wider.
    pub fn size(&self) -> [f64; 2] {
        let corner = self.layout.reach(Layer::KeepOut);
        let [length, width] = [corner.x, corner.y].map(|half| 2.0 * from_grid(half).0);
        [length, width.max(self.geometry.strip_width)]
    }

    /// The refusal for the broken rules.
    fn refusal(self) -> Refusal {
        let mut problems: Vec<_> = self
            .violations
            .iter()
            .take(MOST_TOLD)
            .map(Violation::diagnostic)
            .collect();
        let (spec, feed) = (&self.spec, self.geometry.feed_width());
        if spec.pinned[Parameter::FeedWidth].is_none() && feed.0 < spec.minimums.width {
            let cause = format!(
                "the process is too coarse for this substrate: a line of {} is {feed:.3} wide, where the process's min_width allows {}",
                Impedance(spec.impedance),
                Length(spec.minimums.width)
            );
            problems = Error::unmet(cause, "")
                .about("substrate.height")
                .diagnostics;
        }
        if self
            .violations
            .iter()
            .all(|it| matches!(it.rule, Broken::Process(_)))
        {
            problems[0].add_help("`--force` writes the mask all the same");
        }
        Refusal {
            error: Error::new(ErrorKind::Unmet, problems),
            violations: self.violations,
        }
    }
}
