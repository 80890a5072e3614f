//! A board's launches, its thru line and its mounting holes, as shapes.

use super::board::Board;
use super::core::Core;
use super::grid::NANO;
use super::outline;
use super::pads::{CONNECTOR_NAME, Pads, SMA};
use super::route::Route;
use super::shape::{Point, Polygon};
use crate::base::units::Length;
use crate::spec::{Launch, Layer, Revision};

/// The vias of a pad are at least this many of their lands apart.
const VIA_PITCH: f64 = 1.2;

/// What a board's launches add to its layout.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Launches {
    pub kind: Launch,
    /// Each plated hole's centre and diameter, in nanometres.
    pub holes: Vec<(Point, i32)>,
    /// From each reference plane to the board's edge.
    pub plane_to_edge: Length,
    /// Between the reference planes of the thru line.
    pub thru: Option<Length>,
    /// It covers the thru line and its pads.
    pub thru_area: Option<Polygon>,
    /// Whether they are connectors whose metal runs to the board's edge.
    pub reach_the_edge: bool,
    /// For connectors, whether their pads are at the pitch of [`CONNECTOR_NAME`].
    pub fit_usual_connector: bool,
    /// Whether the line runs on beyond its reference plane, through a taper to a pad.
    pub has_taper: bool,
    /// What any copper under the ground must keep out of: each opening under a pin, widened to the ground pads.
    pub clearings: Vec<Polygon>,
    pub lone: LoneLaunch,
    /// Why the probes or the connectors will not fit.
    pub faults: Option<String>,
    /// The mounting holes' pads.
    pub(super) hole_pads: Vec<Polygon>,
    /// The strip with its feeds, up to their reference planes.
    pub(super) strip: Polygon,
}

/// One launch by itself, on a short feed. Its line runs along y, and ends at the origin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LoneLaunch {
    /// The line first.
    pub polygons: Vec<(Layer, Polygon)>,
    /// The middle of the feed's other end.
    pub start: Point,
    /// For a probe, the pitch and the width of its tips.
    pub tips: Option<[f64; 2]>,
    /// The size that may be tuned for a match, as its place in [`LaunchOptions::SIZES`](crate::spec::LaunchOptions::SIZES), and its range in metres.
    pub free: Option<(usize, [f64; 2])>,
}

impl LoneLaunch {
    /// That of P2, from the `drawn` shapes of all. Its line ends at `end`, and its ground pads at `pad_end`.
    fn new(
        core: &Core,
        board: &Board,
        pads: &Pads,
        drawn: &[(Layer, Polygon)],
        [pad_end, end]: [f64; 2],
    ) -> Self {
        let tip = core.grid.point(board.pitch / 2.0, end);
        let seen = |at: &Point| match board.asked.sideways {
            true => Point::new(tip.x - at.y, at.x - tip.y),
            false => Point::new(at.x - tip.x, at.y - tip.y),
        };
        let is_near = |at: &Point| f64::from(at.x.abs()) <= pads.ground[1] && at.y > -tip.y;
        let own = drawn.iter().filter_map(|(layer, polygon)| {
            let points = Vec::from_iter(polygon.points().iter().map(seen));
            (*layer != Layer::Launch && points.iter().all(is_near))
                .then(|| (*layer, Polygon::through(points)))
        });
        let length = pads.beyond().max(end - pad_end + pads.length) + core.feed_width;
        let feed = Route::straight(core.grid, core.feed_width, 0.0, length - pads.beyond());
        let (route, start) = (with_tip(feed, pads), core.grid.point(0.0, -length));
        let line = (Layer::Strip, route.outline().moved(start));
        Self {
            polygons: [line].into_iter().chain(own).collect(),
            start,
            tips: (pads.kind == Launch::Probe).then_some([pads.pitch / NANO, pads.width / NANO]),
            free: pads
                .free
                .map(|(size, range)| (size, range.map(|it| it / NANO))),
        }
    }
}

/// `route`, run on to the end of its pad.
pub(super) fn with_tip(mut route: Route, pads: &Pads) -> Route {
    if pads.beyond() > 0.0 {
        route.taper(pads.taper, pads.signal);
        route.run(pads.length);
    }
    route
}

impl Launches {
    /// It adds their shapes to `polygons`, but for the feeds' own tips. `strip` has none.
    pub(super) fn draw(
        core: &Core,
        board: &Board,
        pads: &Pads,
        strip: Polygon,
        polygons: &mut Vec<(Layer, Polygon)>,
    ) -> Self {
        let (grid, [pad_end, end]) = (
            core.grid,
            pads.setbacks(board.setback)
                .map(|setback| board.along - setback),
        );
        let point = |along: f64, across: f64| {
            let (x, y) = board.xy(along, across);
            grid.point(x, y)
        };
        let between = |along: [f64; 2], across: [f64; 2]| {
            let [a, b] = [0, 1].map(|it| point(along[it], across[it]));
            Polygon::between([a.x.min(b.x), a.x.max(b.x)], [a.y.min(b.y), a.y.max(b.y)])
        };
        let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
        let (plane, mut holes, mut thru_area) = (end - pads.beyond(), Vec::new(), None);
        let first = polygons.len();
        // A via keeps away from the edge, even where its pad does not.
        let holed = (pads.length - (pad_end - (board.along - board.setback))).max(pads.via_land);
        let (first_via, mut clearings) = (pad_end - pads.length + holed, Vec::new());
        let count = (holed / (VIA_PITCH * pads.via_land)).floor().max(1.0);
        for line in [-board.pitch / 2.0, board.pitch / 2.0]
            .into_iter()
            .chain(board.thru)
        {
            let has_port = |way: &f64| {
                Some(line) == board.thru || board.number(board.xy(*way, line)).is_some()
            };
            for (way, side) in corners.into_iter().filter(|(way, _)| has_port(way)) {
                let across = pads.ground.map(|it| line + side * it);
                polygons.push((
                    Layer::Strip,
                    between([way * (pad_end - pads.length), way * pad_end], across),
                ));
                let via = |n: u32| {
                    point(
                        way * (first_via - holed * (f64::from(n) + 0.5) / count),
                        line + side * pads.via_across,
                    )
                };
                holes.extend((0..count as u32).map(|n| (via(n), pads.via as i32)));
            }
            for (way, pin) in [1.0, -1.0]
                .into_iter()
                .filter(has_port)
                .filter_map(|way| Some((way, pads.pin?)))
            {
                let around = |along: [f64; 2], half: f64| {
                    between(along.map(|it| way * it), [line - half, line + half])
                };
                if board.setback > 0.0 {
                    let to_the_edge = [board.along - board.setback, board.along];
                    polygons.push((
                        Layer::Launch,
                        around(to_the_edge, pads.ground[1] + board.stroke),
                    ));
                }
                if pin.opening > 0.0 {
                    let under_pad = [plane + grid.at_least(pads.taper / 2.0), end - pin.bridge];
                    polygons.push((Layer::Slot, around(under_pad, pin.opening / 2.0)));
                    clearings.push(around(under_pad, pads.ground[0]));
                }
            }
        }
        if let Some(line) = board.thru {
            let side = with_tip(Route::straight(grid, core.feed_width, 0.0, plane), pads).edge(1.0);
            let mut quarter = [side, vec![grid.point(0.0, end)]].concat();
            if board.asked.sideways {
                quarter = quarter
                    .iter()
                    .rev()
                    .map(|it| Point::new(it.y, it.x))
                    .collect();
            }
            polygons.push((
                Layer::Strip,
                Polygon::from_quarter(&quarter).moved(point(0.0, line)),
            ));
            let reach = pads.ground[1].max(core.feed_width);
            thru_area = Some(between(
                [-board.along, board.along],
                [line - reach, line + reach],
            ));
        }
        let mut hole_pads = Vec::new();
        for (way, side) in corners.into_iter().filter(|_| pads.hole > 0.0) {
            let inset = board.border + pads.hole_land / 2.0;
            let (center, half) = (
                point(way * (board.along - inset), side * (board.across - inset)),
                (pads.hole_land / 2.0) as i32,
            );
            hole_pads.push(Polygon::rectangle(center, half, half));
            holes.push((center, pads.hole as i32));
        }
        polygons.extend(hole_pads.iter().map(|it| (Layer::Strip, it.clone())));
        polygons.extend(
            holes
                .iter()
                .map(|&(center, size)| (Layer::Vias, outline::hole(grid, center, size.into()))),
        );
        let lone = LoneLaunch::new(core, board, pads, &polygons[first..], [pad_end, end]);
        Self {
            kind: pads.kind,
            holes,
            plane_to_edge: Length((board.along - plane) / NANO),
            thru: board.thru.map(|_| Length(2.0 * plane / NANO)),
            thru_area,
            reach_the_edge: pads.pin.is_some(),
            fit_usual_connector: pads.kind == Launch::Sma && pads.pitch == grid.nearest(SMA[0]),
            has_taper: pads.beyond() > 0.0,
            clearings,
            lone,
            faults: faults(core, board, pads),
            hole_pads,
            strip,
        }
    }

    /// Each diameter of the holes in nanometres, from the smallest, with their centres.
    pub fn drills(&self) -> impl Iterator<Item = (i32, Vec<Point>)> {
        let mut drills = std::collections::BTreeMap::<_, Vec<_>>::new();
        self.holes
            .iter()
            .for_each(|&(center, size)| drills.entry(size).or_default().push(center));
        drills.into_iter()
    }

    /// Where the reference planes lie, in words.
    pub fn planes(&self) -> String {
        let planes = match self.has_taper {
            true => "where the tapers begin",
            false => "at the feeds' ends",
        };
        let place = match self.plane_to_edge.0 {
            0.0 => "on".to_owned(),
            _ => format!("{:.4} inside", self.plane_to_edge),
        };
        let thru = self.thru.map(|it| {
            format!(
                " The thru line has the same launches, and is {it:.6} long between the same planes."
            )
        });
        format!(
            "The reference planes lie {planes}, {place} the board's edge.{}",
            thru.unwrap_or_default()
        )
    }
}

/// What keeps a probe, or the usual connector, from fitting `pads`.
fn faults(core: &Core, board: &Board, pads: &Pads) -> Option<String> {
    let length = |nanometers: f64| Length(nanometers / NANO);
    let (is_probe, [setback, _]) = (pads.kind == Launch::Probe, pads.setbacks(board.setback));
    let [near, far] = [-1.0, 1.0].map(|side| pads.via_across + side * pads.via / 2.0);
    let is_usual = !is_probe && pads.pitch == core.grid.nearest(SMA[0]);
    let too_small = |what: &str, size: f64, needed: f64| {
        (is_usual && size < core.grid.nearest(needed)).then(|| {
            format!(
                "{what} is {:.3}, where the {CONNECTOR_NAME} has pads of {} by {}",
                length(size),
                length(SMA[1]),
                length(SMA[2])
            )
        })
    };
    let faults = [
        (is_probe && near < pads.pitch + pads.width / 2.0).then(|| {
            format!(
                "a probe's ground tips, {} from the line's middle, land on or beside holes that span {:.3} to {:.3}",
                length(pads.pitch), length(near), length(far)
            )
        }),
        (!is_probe && setback > 0.0).then(|| {
            format!("the ground stops {} short of the board's edge, and leaves a gap under each connector's pin", length(setback))
        }),
        too_small("the width of the line under each pin", pads.signal, SMA[1]),
        too_small("the width of the ground pads", pads.width, SMA[1]),
        too_small("the pads' reach from the edge", setback + pads.length, SMA[2]),
    ];
    let remedy = match pads.revision {
        Revision::First => {
            "these are the launches of an earlier release, which a lock file keeps: build the spec again for new ones"
        }
        Revision::Second => "check the pads against your own connector",
    };
    let faults = Vec::from_iter(faults.into_iter().flatten());
    (!faults.is_empty()).then(|| format!("{}; {remedy}", faults.join("; ")))
}
