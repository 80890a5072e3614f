//! Where everything goes, with every default decided and every impossible choice refused.
//! Lengths are nanometres.

use super::arms::{Arms, Routes};
use super::board::Board;
use super::core::{Core, require};
use super::fitting::Fitting;
use super::grid::{Grid, NANO};
use super::lands::Lands;
use super::route::Route;
use crate::base::error::Result;
use crate::coupler::drawable::{check_drawable, check_reach};
use crate::coupler::geometry::Geometry;
use crate::coupler::shapes::{FEED_CLEARANCE, Shapes};
use crate::em::circuit::Pocket;
use crate::spec::{LayoutOptions, PinoutOptions, Spec};

pub(crate) struct Floorplan {
    pub(super) shapes: Shapes,
    pub(super) core: Core,
    /// That of P2. Without a pinout, the others are its mirror images.
    pub(super) route: Route,
    pub(super) pinout: Option<(Arms, Routes)>,
    pub(super) lands: Option<Lands>,
    pub(super) board: Option<Board>,
    /// The part of the route that the solver models.
    modelled: f64,
    /// In metres.
    keepout: f64,
}

impl Floorplan {
    /// `options` stand in place of the spec's own.
    pub fn new(
        geometry: &Geometry,
        pocket: Option<Pocket>,
        spec: &Spec,
        options: &LayoutOptions,
    ) -> Result<Self> {
        let grid = Grid::of(&spec.process);
        let geometry = &geometry.snapped(spec.process.grid());
        check_drawable(geometry)?;
        let on_grid = |meters: f64| grid.nearest(meters * NANO);

        let shapes = Shapes::new(geometry, &spec.stack);
        let (feed, disk, minimum) = (shapes.feed, shapes.disk, shapes.feed.plane);
        check_reach("the feeds", minimum, "substrate.height")?;

        let modelled = on_grid(minimum).max(on_grid(disk.radius.max(feed.y)) + grid.step);
        let straight = options.feed_length.map_or(modelled, on_grid);
        let why = "the feeds must pass the disks by three substrate heights";
        require("layout.feed_length", straight, modelled, why, "")?;
        check_reach("the feeds", straight / NANO, "layout.feed_length")?;

        let keepout = options
            .keepout
            .unwrap_or(FEED_CLEARANCE * spec.stack.height);
        let outline =
            |it: Pocket| [it.length / 2.0, it.width / 2.0, it.corner_radius()].map(on_grid);
        let core = Core {
            pocket: pocket.map(outline),
            grid,
            feed_width: on_grid(feed.width()),
            feed_x: on_grid(feed.x[1] - feed.width() / 2.0),
            strip_end: on_grid(geometry.feed_outer_edge() + geometry.stub_length),
            straight,
            disk_center: on_grid(disk.center[0]),
            keepout_radius: on_grid(disk.radius) + grid.at_least(keepout * NANO),
        };
        check_reach(
            "the keep-out",
            core.keepout().0 / NANO,
            if pocket.is_some() {
                "housing.pocket_length"
            } else {
                "layout.keepout"
            },
        )?;
        check_reach(
            "the keep-out",
            core.keepout().1 / NANO,
            "housing.pocket_width",
        )?;

        let arms = options
            .pinout
            .as_ref()
            .map(|asked| Arms::new(&core, geometry, Fitting::new(asked, core.feed_width, spec)?));
        let arms = arms.transpose()?;
        let board = options
            .board
            .as_ref()
            .map(|asked| Board::new(&core, arms.as_ref(), asked, spec));
        let (board, route) = board.transpose()?.unzip();
        let routed = |arms: Arms| -> Result<_> {
            let asked = arms
                .fitting
                .options
                .port_pitch
                .map(|pitch| on_grid(pitch / 2.0));
            let half_pitch = board.as_ref().map(|board| board.pitch / 2.0).or(asked);
            let routes = arms.routes(half_pitch.unwrap_or(arms.natural()))?;
            Ok((arms, routes))
        };
        let cell = Self {
            shapes,
            core,
            route: core.feed(straight),
            pinout: arms.map(routed).transpose()?,
            lands: Lands::of(geometry, grid)?,
            board: None,
            modelled,
            keepout,
        };
        Ok(Self {
            board,
            ..cell.ending(route)
        })
    }

    /// The same without a board. Its lines end as a board's `route` does, or else as those of a cell: a pinout's pass the keep-out.
    fn ending(&self, route: Option<Route>) -> Self {
        let mut pinout = self.pinout.clone();
        let route = if let Some((arms, routes)) = &mut pinout {
            *routes = arms
                .routes(routes.half_pitch)
                .expect("they were routed at this pitch");
            let past = self
                .core
                .grid
                .at_least(self.core.keepout().0 + FEED_CLEARANCE * arms.fitting.height);
            routes.run_to(route.map_or(past.max(routes.end()), |route| route.end().0));
            routes.lines[1].clone()
        } else {
            route.unwrap_or_else(|| self.core.feed(self.core.straight))
        };
        Self {
            route,
            pinout,
            board: None,
            shapes: self.shapes.clone(),
            ..*self
        }
    }

    /// The same coupler without a board.
    pub fn cell(&self) -> Self {
        self.ending(None)
    }

    /// The same with four straight feeds.
    pub(super) fn bare(&self) -> Self {
        Self {
            pinout: None,
            ..self.cell()
        }
        .cell()
    }

    /// How far an underpass's opening reaches from the slot's axis, in metres.
    pub fn opening(&self) -> Option<f64> {
        Some(self.pinout.as_ref()?.0.opening()? / NANO)
    }

    /// Metres of each feed beyond the part that the solver models.
    pub fn extra_length(&self) -> f64 {
        (self.route.length - self.modelled) / NANO
    }

    /// Whether its feeds run straight to the ports.
    pub fn is_straight(&self) -> bool {
        self.pinout.is_none() && self.route.end().0 == self.core.feed_x
    }

    /// Why a board lacks the launches that it would have by default.
    pub fn no_launch(&self) -> Option<String> {
        self.board.as_ref()?.no_launch.clone()
    }

    /// The options that give this plan without any default.
    pub fn options(&self) -> LayoutOptions {
        LayoutOptions {
            keepout: self.core.pocket.is_none().then_some(self.keepout),
            feed_length: Some(self.core.straight / NANO),
            board: self.board.as_ref().map(Board::options),
            pinout: self.pinout.as_ref().map(|(arms, routes)| PinoutOptions {
                port_pitch: Some(2.0 * routes.half_pitch / NANO),
                bend_radius: Some(arms.radius / NANO),
                ..arms.fitting.options
            }),
        }
    }
}
