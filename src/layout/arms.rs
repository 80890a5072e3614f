//! The ways of a pinout's four lines. Lengths are nanometres.
//!
//! ```text
//!       splitter    .--.                  inline   .--.    .--.
//!   P1 ----.        |   '--- P2       P1 ---------'   |    |   '--------- P2
//!   ( )====|========|====( )                  ( )=====|====|=====( )
//!          |        R                                  \  /
//!          '---------------- P3       P4 --------------->< -------------- P3
//! ```
//!
//! The line of P3 passes under the whole coupler, so that of P2 rises until it is as long. So does that of P1 against P4's, which takes the bridge.
//! Each is routed as if it left the upper right tee.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, SQRT_2};

use super::core::{Core, require};
use super::fitting::{Fitting, PLAIN_BENDS, end};
use super::grid::{Grid, NANO};
use super::route::Route;
use crate::base::error::Result;
use crate::coupler::drawable::check_reach;
use crate::coupler::geometry::Geometry;
use crate::coupler::shapes::FEED_CLEARANCE;
use crate::spec::{Pinout, Size};

/// From the strip to a load or to the first bend, and from there to a disk or another line, in substrate heights.
const NEAR: f64 = 2.0;
/// The grid of half the usual pitch.
const ROUND: Grid = Grid { step: 0.05e6 };
/// How far a bend of 45 degrees moves a line aside, in radii.
const ASIDE: f64 = 1.0 - FRAC_1_SQRT_2;
const DELAY_BENDS: [Size; 2] = [Size::UpperBendWidth, Size::ReturnBendWidth];
const COUPLED_BENDS: [Size; 2] = [Size::LowerBendWidth, Size::ExitBendWidth];

#[derive(Clone)]
pub(super) struct Arms {
    core: Core,
    pub fitting: Fitting,
    pub radius: f64,
    /// The least y at which a line may pass a disk, and the x from which it may come nearer to the axis.
    clear: (f64, f64),
    /// The y at which the load begins, or the lower lines first bend.
    pub start: f64,
    /// The x from which the lower lines turn towards their crossing.
    spread: f64,
}

/// The lines, in the order of their ports.
#[derive(Clone)]
pub(super) struct Routes {
    /// That of P4 ends at its resistor, or at its bridge.
    pub lines: [Route; 4],
    /// From the bridge on.
    pub beyond: Option<Route>,
    pub half_pitch: f64,
}

impl Arms {
    pub fn new(core: &Core, geometry: &Geometry, fitting: Fitting) -> Result<Self> {
        let (grid, width, height) = (core.grid, core.feed_width, fitting.height);
        let radius = fitting.radius;
        let (disk, strip) = (
            geometry.disk_diameter * NANO / 2.0,
            geometry.strip_width.max(geometry.stub_width) * NANO / 2.0,
        );
        let near = strip + NEAR * height;
        // The least y at which metal that reaches out to `x` is not near a disk.
        let past_disk = |x: f64| {
            let (reach, aside) = (disk + NEAR * height, (core.disk_center - x).max(0.0));
            (reach * reach - aside * aside).max(0.0).sqrt()
        };
        let level = grid.at_least((core.straight + width / 2.0).max(near + radius));
        let mut arms = Self {
            core: *core,
            radius,
            clear: (
                level,
                core.disk_center + disk + FEED_CLEARANCE * height + width / 2.0 - radius,
            ),
            start: grid.at_least(near),
            spread: core.feed_x,
            fitting,
        };
        let lower = if arms.fitting.kind().is_splitter() {
            let widths = arms
                .fitting
                .load()
                .concat()
                .into_iter()
                .map(|(_, width)| width);
            past_disk(core.feed_x + widths.fold(0.0, f64::max) / 2.0) - width
        } else {
            let needed = end(&arms.fitting.crossover()[0]) * FRAC_1_SQRT_2 + ASIDE * radius;
            arms.spread = core.feed_x.max(needed);
            // A long diagonal would make the lower lines the shorter ones.
            let long = level - core.feed_x - (arms.past_crossing() - arms.start);
            let spread = (needed > core.feed_x).then(|| past_disk(needed + width / 2.0) - radius);
            long.max(spread.unwrap_or(0.0))
        };
        arms.start = arms.start.max(grid.at_least(lower));
        Ok(arms)
    }

    fn feed(&self, y: f64) -> Route {
        self.fitting.line(self.core.grid, self.core.feed_x, y)
    }

    /// A lower line, up to where it has turned towards the crossing.
    fn approach(&self, bends: [Size; 2]) -> Route {
        let mut route = self.feed(self.start);
        route.sidestep(self.radius, self.spread - self.core.feed_x);
        self.fitting.narrow(&mut route, bends);
        route.bend(self.radius, -FRAC_PI_4);
        route.is_slanted = true;
        route
    }

    /// The y of the crossover's centre.
    pub fn crossing(&self) -> f64 {
        let (x, y) = self.approach(PLAIN_BENDS).end();
        x + y
    }

    /// The least y at which a lower line can run along x.
    fn past_crossing(&self) -> f64 {
        self.crossing() + end(&self.fitting.crossover()[0]) * FRAC_1_SQRT_2 + ASIDE * self.radius
    }

    /// The y at which the lower lines run along x, unless the pitch is greater.
    fn level(&self) -> f64 {
        let own = match self.fitting.kind().is_splitter() {
            true => {
                self.start
                    + end(&self.fitting.load()[1])
                    + NEAR * self.fitting.height
                    + self.core.feed_width / 2.0
            }
            false => self.past_crossing(),
        };
        self.core.grid.at_least(own.max(self.clear.0))
    }

    /// Half the pitch at which the lower lines need no further bend.
    pub fn natural(&self) -> f64 {
        self.core.grid.at_least(ROUND.at_least(self.level()))
    }

    /// Half the least pitch.
    pub fn least(&self) -> f64 {
        self.core
            .grid
            .at_least((self.core.feed_width + FEED_CLEARANCE * self.fitting.height) / 2.0)
    }

    /// How far an underpass's opening reaches from the slot's axis.
    pub fn opening(&self) -> Option<f64> {
        (self.fitting.kind() == Pinout::Underpass).then(|| {
            let [opening, _] = self.fitting.underpass();
            let corners = opening
                .into_iter()
                .map(|(along, width)| along + width / 2.0);
            self.crossing() + corners.fold(0.0, f64::max) * FRAC_1_SQRT_2
        })
    }

    /// Takes a line that runs along x, in the `way` of that sign, to its port's y.
    fn to_pitch(&self, route: &mut Route, way: f64, half_pitch: f64) {
        let (x, y) = route.end();
        if (y - half_pitch).abs() > self.core.grid.step / 2.0 {
            let first = if half_pitch < self.clear.0 {
                self.clear.1
            } else {
                self.core.feed_x
            };
            route.run((first - way * x).max(0.0));
            route.sidestep(self.radius, way * (y - half_pitch));
        }
    }

    /// A line that turns at `level`: outwards for a `way` of 1, and across the coupler for -1.
    fn turned(&self, level: f64, way: f64, half_pitch: f64, bends: [Size; 2]) -> Route {
        let mut route = self.feed(level - self.radius);
        self.fitting.narrow(&mut route, bends);
        route.bend(self.radius, way * FRAC_PI_2);
        self.to_pitch(&mut route, way, half_pitch);
        route
    }

    /// The upper line that is as long as the `lower` one, and its trim, once both end at one distance from the y axis.
    fn balanced(&self, lower: &Route, trim: Size, half_pitch: f64) -> Result<Route> {
        let (grid, wanted) = (
            self.core.grid,
            lower.length + lower.end().0 + self.fitting.sizes[trim],
        );
        let spare = |level: f64| {
            let route = self.turned(level, 1.0, half_pitch, DELAY_BENDS);
            wanted - (route.length - route.end().0)
        };
        let (mut low, room) = (self.clear.0, spare(self.clear.0));
        let (given, why) = (self.fitting.sizes[trim], "the line cannot be made so short");
        require(trim.key(), given, given - room, why, "")?;
        let mut high = grid.at_least(low.max(half_pitch) + room + self.radius);
        check_reach("the lines", high / NANO, trim.key())?;
        while high - low > 1.5 * grid.step {
            let middle = grid.nearest((low + high) / 2.0);
            *(if spare(middle) > 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        Ok(self.turned(low, 1.0, half_pitch, DELAY_BENDS))
    }

    /// The lines of P3 and P4 through their crossover, and the rest of P4's.
    fn crossed(&self, half_pitch: f64) -> [Route; 3] {
        let [crossing, bridge] = self.fitting.crossover();
        let [crossing, bridge] =
            [(crossing, COUPLED_BENDS), (bridge, PLAIN_BENDS)].map(|(half, bends)| {
                let mut route = self.approach(bends);
                route.run(route.end().0 * SQRT_2 - end(&half));
                route.follow(half.iter().rev());
                (route, half)
            });
        let level = match self.level() {
            level
                if (level..level + self.core.feed_width / 2.0 + ROUND.step)
                    .contains(&half_pitch) =>
            {
                half_pitch
            }
            level => level,
        };
        let onwards = |mut route: Route, half: &[(f64, f64)]| {
            route.follow(half.iter());
            route.run((level - ASIDE * self.radius - route.end().1) * SQRT_2);
            route.bend(self.radius, -FRAC_PI_4);
            self.to_pitch(&mut route, -1.0, half_pitch);
            route
        };
        let beyond = bridge.0.resumed(2.0 * self.fitting.half_span());
        [
            onwards(crossing.0, &crossing.1),
            bridge.0,
            onwards(beyond, &bridge.1),
        ]
    }

    /// All lines, which end together a feed's width past the last bend.
    pub fn routes(&self, half_pitch: f64) -> Result<Routes> {
        let why = "the two lines of a side would couple to each other";
        require(
            "layout.port_pitch",
            2.0 * half_pitch,
            2.0 * self.least(),
            why,
            "",
        )?;
        check_reach("the lines", half_pitch / NANO, "layout.port_pitch")?;
        let (input, coupled, isolated, beyond) = if self.fitting.kind().is_splitter() {
            let mut load = self.feed(self.start);
            load.follow(self.fitting.load()[0].iter());
            let ways = [
                (self.clear.0, 1.0, PLAIN_BENDS),
                (self.level(), -1.0, COUPLED_BENDS),
            ];
            let [input, coupled] = ways.map(|(level, way, bends)| {
                self.turned(level.max(half_pitch), way, half_pitch, bends)
            });
            (input, coupled, load, None)
        } else {
            let [coupled, isolated, beyond] = self.crossed(half_pitch);
            (
                self.balanced(&beyond, Size::InputTrim, half_pitch)?,
                coupled,
                isolated,
                Some(beyond),
            )
        };
        let through = self.balanced(&coupled, Size::ThroughTrim, half_pitch)?;
        let mut routes = Routes {
            lines: [input, through, coupled, isolated],
            beyond,
            half_pitch,
        };
        let last = routes
            .open()
            .map(|line| line.end().0.abs())
            .fold(0.0, f64::max);
        routes.run_to(self.core.grid.at_least(last + self.core.feed_width));
        check_reach(
            "the lines",
            routes.end().max(routes.height()) / NANO,
            "layout.bend_radius",
        )?;
        Ok(routes)
    }
}

impl Routes {
    /// Those that end at ports.
    pub fn open(&self) -> impl Iterator<Item = &Route> {
        self.lines[..3].iter().chain(&self.beyond)
    }

    /// The distance of the ports from the y axis.
    pub fn end(&self) -> f64 {
        self.lines[1].end().0
    }

    /// The greatest distance of any line's middle from the slot's axis.
    pub fn height(&self) -> f64 {
        self.open().map(Route::height).fold(0.0, f64::max)
    }

    /// Runs each line on until it is this far from the y axis.
    pub fn run_to(&mut self, x: f64) {
        for (port, line) in self.lines[..3]
            .iter_mut()
            .chain(&mut self.beyond)
            .enumerate()
        {
            let way = if port < 2 { 1.0 } else { -1.0 };
            line.run(x - way * line.end().0);
        }
    }
}
