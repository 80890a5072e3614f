//! The size of a board, and the way of its feeds. Lengths are nanometres.
//!
//! "Along" is the direction in which the feeds leave the board, and "across" the other one.

use std::f64::consts::FRAC_PI_2;

use super::arms::Arms;
use super::core::{Core, require};
use super::grid::{Grid, NANO};
use super::pads::Pads;
use super::route::Route;
use crate::base::error::Result;
use crate::coupler::drawable::check_reach;
use crate::coupler::shapes::FEED_CLEARANCE;
use crate::spec::process::Rule;
use crate::spec::{BoardOptions, Launch, LaunchOptions, PinoutOptions, Spec};

/// The usual pitch, which leaves over 2 mm between two connectors.
const PITCH: f64 = 15e6;
/// The usual gap between the two feeds of an edge, in substrate heights. Nearer, they couple enough to spoil the isolation.
const FEEDS_APART: f64 = 24.0;
/// The room beside a connector for its port's number on the silkscreen.
pub(super) const LEGEND: f64 = 4e6;
/// The room for an edge-launch SMA connector: its body's width, and its legs' reach over the board.
const CONNECTOR: (f64, f64) = (13e6, 5e6);
/// The stroke of the markings beside connectors of that size.
const STROKE: f64 = 0.2e6;
/// How many times the process's least width and gap a stroke is.
const STROKE_MARGIN: f64 = 1.25;
/// The room around a mounting hole's pad, as a share of its side.
const HOLE_MARGIN: f64 = 0.1;
/// The usual radius of a bend, in feed widths.
const RADIUS: f64 = 3.0;
/// From a feed's edge to any marking, in substrate heights.
const MARKING_CLEARANCE: f64 = 5.0;

/// Automatic sizes are whole millimetres, or tenths of one. These are the grids of their halves.
const ROUND: Grid = Grid { step: 0.5e6 };
const ROUND_ON_A_DIE: Grid = Grid { step: 0.05e6 };

/// A board, by its upper right quarter.
pub(super) struct Board {
    pub asked: BoardOptions,
    pinout: Option<PinoutOptions>,
    pub pitch: f64,
    radius: f64,
    /// Half the board's size.
    pub along: f64,
    pub across: f64,
    /// How far the lines, their fields, the keep-out and the connectors reach across.
    pub busy: f64,
    /// How far the connectors reach across, and in from the edge.
    pub lands: (f64, f64),
    /// The width of the markings' strokes and gaps: an even number of grid steps.
    pub stroke: f64,
    /// From the edge to the nearest marking.
    pub border: f64,
    /// From the edge to the nearest metal, but for a connector's.
    pub setback: f64,
    pub pads: Option<Pads>,
    /// Why it lacks the launches that it would have by default.
    pub no_launch: Option<String>,
    /// Whether the port numbers are on the silkscreen, and not in metal.
    pub has_legend: bool,
    /// How far across the middle of the thru line is.
    pub thru: Option<f64>,
    /// How much of each end of a band of markings a mounting hole takes.
    pub corner: f64,
}

impl Board {
    /// Where the sizes that are given leave no room for the defaults, the feeds stay closer; and then the launches are left out.
    /// With the `arms` of a pinout, the route is that of P2.
    pub fn new(
        core: &Core,
        arms: Option<&Arms>,
        asked: &BoardOptions,
        spec: &Spec,
    ) -> Result<(Self, Route)> {
        let fitted = |asked: &BoardOptions| {
            Self::sized(core, arms, asked, spec, true)
                .or_else(|_| Self::sized(core, arms, asked, spec, false))
        };
        fitted(asked).or_else(|error| {
            if asked.launch.is_asked || asked.launch.kind == Launch::None {
                return Err(error);
            }
            let (board, route) = fitted(&BoardOptions {
                launch: LaunchOptions::NONE,
                ..*asked
            })?;
            let cause = &error.diagnostics[0];
            let no_launch = format!(
                "the board has bare line ends, since SMA launches do not fit. {}; {}",
                cause.message(),
                cause.help()
            );
            Ok((
                Self {
                    no_launch: Some(no_launch),
                    ..board
                },
                route,
            ))
        })
    }

    /// `is_roomy` says whether the default pitch keeps the feeds from coupling.
    fn sized(
        core: &Core,
        arms: Option<&Arms>,
        asked: &BoardOptions,
        spec: &Spec,
        is_roomy: bool,
    ) -> Result<(Self, Route)> {
        let (grid, height) = (core.grid, spec.stack.height * NANO);
        let rule = |rule| spec.process.value(rule).unwrap_or(0.0) * NANO;
        let bias = spec.output.etch_bias * NANO;
        let finest =
            STROKE_MARGIN * rule(Rule::MinWidth).max(rule(Rule::MinGap)) + 2.0 * bias.abs();
        let apart = (FEED_CLEARANCE * height).max(finest);
        let pads = Pads::new(core, &asked.launch, spec, finest)?;
        let of_pads = |size: fn(&Pads) -> f64| pads.as_ref().map_or(0.0, size);
        let has_legend = spec.process.is_pcb() && asked.launch.kind == Launch::Sma && asked.labels;
        let roomy = is_roomy.then_some(core.feed_width + FEEDS_APART * height);
        let (mut route, pitch, radius) = bends(core, arms, asked, pads.as_ref(), (apart, roomy))?;

        // Ports too close for SMA connectors get room, and markings, in proportion.
        let scale = (pitch / CONNECTOR.0).min(1.0);
        let mut lands = (
            grid.at_least((pitch + scale * CONNECTOR.0) / 2.0),
            grid.at_least(scale * CONNECTOR.1),
        );
        let stroke = 2.0
            * grid
                .at_least(finest.max(scale * STROKE) / 2.0)
                .max(grid.step);
        let setback = grid.at_least(rule(Rule::EdgeClearance) + bias.max(0.0));
        let border = setback + stroke;
        let line_setback = pads.map_or(setback, |pads| pads.setbacks(setback)[1]);
        let depth = (of_pads(Pads::depth) + line_setback - setback).max(0.0);
        if let Some(pads) = &pads {
            lands = (
                lands.0.max((pitch + pads.room) / 2.0),
                lands.1.max(setback + depth),
            );
        }

        let turned = |(x, y)| if asked.sideways { (x, y) } else { (y, x) };
        let (bend_end, _) = turned(route.end());
        let (keepout_along, keepout_across) = turned(core.keepout());
        let outermost = if let Some(arms) = arms {
            arms.routes(pitch / 2.0)?.height()
        } else if asked.sideways {
            pitch / 2.0
        } else {
            core.feed_x.max(pitch / 2.0)
        };
        let feeds = outermost + core.feed_width / 2.0;
        // Stubs point at the markings where the ports are on the top and bottom edges.
        let lines = if asked.sideways {
            feeds
        } else {
            feeds.max(core.strip_end)
        };
        let mut busy = grid.at_least(
            (lines + MARKING_CLEARANCE * height)
                .max(keepout_across + apart)
                .max(lands.0 + if has_legend { LEGEND } else { 0.0 }),
        );
        let thru = asked.launch.thru.then(|| {
            let reach = grid.at_least(
                (lands.0 - pitch / 2.0).max(core.feed_width + MARKING_CLEARANCE * height),
            );
            busy += 2.0 * reach;
            busy - reach
        });

        let mut least_along = (bend_end + core.feed_width + setback).max(keepout_along + border);
        let mut least_across = (feeds + apart.max(setback)).max(keepout_across + border);
        let corner = of_pads(|it| it.hole_land) * (1.0 + HOLE_MARGIN);
        let corner = grid.at_least(corner + if corner > 0.0 { stroke } else { 0.0 });
        if let Some(pads) = &pads {
            let straight = depth.max(pads.beyond() + core.feed_width);
            least_along = least_along
                .max(bend_end + straight + setback)
                .max(keepout_along + depth + border)
                .max(corner + border);
            least_across = least_across.max(busy + corner + border);
        }
        let marked = asked.labels || asked.marks;
        if marked {
            least_along = least_along.max(BAND_LENGTH * stroke / 2.0 + corner + border);
            least_across = least_across.max(busy + BAND_WIDTH * stroke + border);
        }

        let round = if scale < 1.0 { ROUND_ON_A_DIE } else { ROUND };
        let half = |(key, given): (&'static str, Option<f64>), least: f64, roomy: f64| {
            let least = grid.at_least(least);
            let half = given.map_or(grid.at_least(round.at_least(least.max(roomy))), |size| {
                grid.nearest(size * NANO / 2.0)
            });
            let (why, otherwise) = if pads.is_some() {
                (
                    "the board must hold the feeds, the keep-out, the launches and any markings",
                    "",
                )
            } else if marked {
                (
                    "the board must hold the feeds, the keep-out and the markings",
                    "; without labels and marks it may be less",
                )
            } else {
                ("the board must hold the feeds and the keep-out", "")
            };
            require(key, 2.0 * half, 2.0 * least, why, otherwise)?;
            check_reach("the board", half / NANO, key).map(|()| half)
        };
        let mut sizes = [
            ("layout.board_height", asked.height),
            ("layout.board_width", asked.width),
        ];
        if asked.sideways {
            sizes.reverse();
        }
        let along = half(
            sizes[0],
            least_along,
            bend_end.max(keepout_along + stroke) + lands.1,
        );
        let (along, across) = match (along, half(sizes[1], least_across, lands.0)) {
            (Err(mut first), Err(second)) => {
                first.diagnostics.extend(second.diagnostics);
                return Err(first);
            }
            (along, across) => (along?, across?),
        };
        route.run(along - line_setback - of_pads(Pads::beyond) - bend_end);
        let board = Self {
            asked: *asked,
            pinout: arms.map(|arms| arms.fitting.options),
            pitch,
            radius,
            along,
            across,
            busy,
            lands,
            stroke,
            border,
            setback,
            pads,
            no_launch: None,
            has_legend,
            thru,
            corner,
        };
        Ok((board, route))
    }

    /// x and y of the place that is this far along and across.
    pub fn xy(&self, along: f64, across: f64) -> (f64, f64) {
        if self.asked.sideways {
            (along, across)
        } else {
            (across, along)
        }
    }

    /// The number of the port in the quadrant of this place. A splitter has none in one.
    pub fn number(&self, (x, y): (f64, f64)) -> Option<&'static str> {
        let is_upper = (y > 0.0) != self.pinout.is_some_and(|pinout| pinout.is_mirrored);
        match (is_upper, x > 0.0, self.pinout) {
            (true, false, _) => Some("1"),
            (true, true, _) => Some("2"),
            (false, false, None) | (false, true, Some(_)) => Some("3"),
            (.., pinout) => pinout
                .is_none_or(|pinout| !pinout.kind.is_splitter())
                .then_some("4"),
        }
    }

    /// The options that give this board without any default.
    pub fn options(&self) -> BoardOptions {
        let (x, y) = self.xy(self.along, self.across);
        BoardOptions {
            port_pitch: Some(self.pitch / NANO),
            bend_radius: Some(self.radius / NANO),
            width: Some(2.0 * x / NANO),
            height: Some(2.0 * y / NANO),
            launch: self
                .pads
                .as_ref()
                .map_or(LaunchOptions::NONE, Pads::options),
            ..self.asked
        }
    }
}

/// The feed up to the end of its last bend, the ports' pitch and the bends' radius.
/// Two feeds come no nearer than `apart`, unless they start so. By default they part to any pitch that is `roomy`.
fn bends(
    core: &Core,
    arms: Option<&Arms>,
    asked: &BoardOptions,
    pads: Option<&Pads>,
    (apart, roomy): (f64, Option<f64>),
) -> Result<(Route, f64, f64)> {
    let (grid, width) = (core.grid, core.feed_width);
    let usual = arms.map_or(RADIUS * width, |arms| arms.radius);
    let radius = asked
        .bend_radius
        .map_or(usual, |radius| grid.nearest(radius * NANO));
    let why = "a bend tighter than the feed's width is a corner, and reflects";
    require("layout.bend_radius", radius, width, why, "")?;

    let (least, natural, why, otherwise) = if let Some(arms) = arms {
        (
            arms.least(),
            arms.natural(),
            "the two lines of a side would couple to each other",
            "",
        )
    } else if asked.sideways {
        let least = core.straight + radius;
        let why = "the feeds must pass the disks before they turn to the left and right edges";
        (
            least,
            grid.at_least(ROUND.at_least(least)),
            why,
            "; a smaller bend_radius, or port_edges = \"top-bottom\", allows less",
        )
    } else {
        let least = grid.at_least((width + apart) / 2.0).min(core.feed_x);
        (
            least,
            core.feed_x,
            "the two feeds of an edge would couple to each other",
            "",
        )
    };
    let room = pads.map_or(0.0, |it| it.room);
    let (round, needed, usual) = match asked.launch.kind {
        Launch::Probe => (ROUND_ON_A_DIE, room, room),
        _ => (ROUND, room.max(CONNECTOR.0), room.max(PITCH)),
    };
    let usual = match roomy {
        Some(roomy) if 2.0 * natural >= roomy.max(needed) => natural,
        // A step of under a feed's width would only be a kink.
        Some(roomy) => grid.at_least(round.at_least((roomy.max(usual) / 2.0).max(natural + width))),
        None => grid.at_least(usual / 2.0).max(natural),
    };
    let half_pitch = asked
        .port_pitch
        .map_or(usual, |pitch| grid.nearest(pitch * NANO / 2.0));
    require(
        "layout.port_pitch",
        2.0 * half_pitch,
        2.0 * least,
        why,
        otherwise,
    )?;

    require(
        "layout.port_pitch",
        2.0 * half_pitch,
        2.0 * grid.at_least(room / 2.0),
        "the two launches of an edge would meet",
        "",
    )?;

    let mut route = core.feed(core.straight);
    if let Some(arms) = arms {
        [_, route, ..] = arms.routes(half_pitch)?.lines;
    } else if asked.sideways {
        route.run(half_pitch - least);
        route.bend(radius, FRAC_PI_2);
    } else {
        route.sidestep(radius, half_pitch - core.feed_x);
    }
    Ok((route, 2.0 * half_pitch, radius))
}

/// The room that a band needs, in strokes.
pub(super) const BAND_WIDTH: f64 = GAP + SQUARE;

pub(super) const BAND_LENGTH: f64 = 5.0 * SQUARE + 4.0 * GAP;

/// The side of the square that holds a number or a mark, in strokes.
pub(super) const SQUARE: f64 = 9.0;

/// The gap beside a square, in strokes.
pub(super) const GAP: f64 = 3.0;
