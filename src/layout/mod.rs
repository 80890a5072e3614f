//! Dimensions to integer polygons and ports. Every mask file is made from the one [`Layout`].

mod arms;
mod board;
#[cfg(test)]
mod board_tests;
mod core;
pub(crate) mod dies;
mod fitting;
mod floorplan;
mod font;
mod grid;
mod lands;
mod launches;
mod markings;
pub(crate) mod mask;
mod outline;
mod pads;
mod pinout;
mod port;
mod route;
pub(crate) mod rules;
mod shape;
#[cfg(test)]
mod tests;

pub(crate) use self::fitting::{Fitting, WIRE};
pub(crate) use self::floorplan::Floorplan;
pub(crate) use self::grid::Grid;
pub(crate) use self::lands::Lands;
pub(crate) use self::launches::{Launches, LoneLaunch};
pub(crate) use self::pads::CONNECTOR_NAME;
pub(crate) use self::pinout::{Fitted, Outlines};
pub use self::port::Port;
use self::shape::to_grid;
pub(crate) use self::shape::{Bounds, from_grid};
pub use self::shape::{Point, Polygon};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::coupler::geometry::Geometry;
use crate::spec::{Layer, PinoutOptions, Spec};

/// A label's height, as a part of the mask's width.
const LABELS_ACROSS: i32 = 60;

/// A line of ASCII text for the reader of a mask file. It is never etched.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub layer: Layer,
    pub text: String,
    /// The left end of the baseline.
    pub at: Point,
    /// In nanometres.
    pub height: i32,
}

/// A coupler's finished shapes, before any etch bias or change of tone: polygons on the process's grid, in whole nanometres. The coupler with its
/// feeds is the first polygon of its layers. With the usual pinout, it is exactly symmetric about both axes:
///
/// ```text
///          P1 | |      | | P2
///     .-.     | +------+ |     .-.      y
///    (   )====|==========|====(   )     |
///     '-'     | +------+ |     '-'      +-- x
///          P3 | |      | | P4
/// ```
///
/// A disk's outline lies within 0.008 % of its radius, plus two grid steps, of the true circle.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    polygons: Vec<(Layer, Polygon)>,
    labels: Vec<Label>,
    ports: [Port; 4],
    bare: [Vec<Polygon>; 2],
    lands: Option<Lands>,
    launches: Option<Launches>,
    legend: Vec<Polygon>,
    pinout: Option<Fitted>,
    detail: Option<Box<Layout>>,
    coupler: Option<Box<Layout>>,
}

impl Layout {
    /// Draws `plan`, which was made for `geometry`.
    pub(crate) fn draw(geometry: &Geometry, plan: &Floorplan, name: &str) -> Self {
        let grid = plan.core.grid;
        let pads = plan.board.as_ref().and_then(|board| board.pads.as_ref());
        let tipped = |route: route::Route| match pads {
            Some(pads) => launches::with_tip(route, pads),
            None => route,
        };
        let (pinout, strip) = match &plan.pinout {
            Some((arms, routes)) => {
                let (fitted, strip) = Fitted::around(&plan.shapes, (arms, routes), grid, tipped);
                (Some(fitted), strip)
            }
            None => (
                None,
                outline::strip(&plan.shapes, [&tipped(plan.route.clone()); 4]),
            ),
        };
        let mut polygons = vec![
            (Layer::Strip, strip),
            (Layer::Slot, outline::slot(&plan.shapes, grid)),
            (Layer::KeepOut, outline::keepout(&plan.core)),
        ];
        polygons.extend(pinout.iter().flat_map(|fitted| fitted.polygons.clone()));
        if let Some(board) = &plan.board {
            let edge = rectangle(grid, (0.0, 0.0), board.xy(board.along, board.across));
            polygons.push((Layer::Outline, edge));
            polygons.extend(markings::draw(board, grid, name));
        }
        let launches = plan.board.as_ref().zip(pads).map(|(board, pads)| {
            let strip = match &pinout {
                Some(fitted) => fitted.outlines.metal[0].clone(),
                None => outline::strip(&plan.shapes, [&plan.route; 4]),
            };
            Launches::draw(&plan.core, board, pads, strip, &mut polygons)
        });
        let coupler = plan.pinout.as_ref().map(|(arms, _)| {
            let mut bare = Self::draw(geometry, &plan.bare(), name);
            for port in bare
                .ports
                .iter_mut()
                .filter(|_| arms.fitting.options.is_mirrored)
            {
                (port.center.y, port.angle_deg) = (-port.center.y, 360.0 - port.angle_deg);
            }
            Box::new(bare)
        });
        let mut layout = Self {
            launches,
            legend: plan
                .board
                .iter()
                .flat_map(|it| markings::legend(it, grid))
                .collect(),
            polygons,
            labels: Vec::new(),
            ports: pinout.as_ref().map_or_else(|| ports(plan), Fitted::ports),
            pinout,
            coupler,
            bare: bare_areas(plan),
            lands: plan.lands,
            detail: plan
                .board
                .as_ref()
                .map(|_| Box::new(Self::draw(geometry, &plan.cell(), name))),
        };
        layout.annotate(geometry, grid);
        layout
    }

    /// The crossover of an inline coupler, as a cell by itself.
    pub(crate) fn crossover(&self, spec: &Spec) -> Option<Self> {
        let fitting =
            Some(&self.pinout.as_ref()?.fitting).filter(|own| !own.kind().is_splitter())?;
        let fitted = Fitted::lone(fitting, Grid::of(&spec.process));
        let mut layout = Self {
            polygons: fitted.polygons.clone(),
            labels: Vec::new(),
            ports: fitted.ports(),
            bare: Default::default(),
            lands: None,
            launches: None,
            legend: Vec::new(),
            pinout: Some(fitted),
            detail: None,
            coupler: None,
        };
        layout.name_ports();
        Some(layout)
    }

    fn label(&self, layer: Layer, text: String, at: Point) -> Label {
        let height = (self.bounds().max.x / (LABELS_ACROSS / 2)).max(1);
        Label {
            layer,
            text,
            at,
            height,
        }
    }

    fn name_ports(&mut self) {
        let named = self.pinout.as_ref().map_or(self.ports.to_vec(), |fitted| {
            fitted.named().copied().collect()
        });
        self.labels = Vec::from_iter(
            named
                .iter()
                .map(|port| self.label(Layer::Ports, port.name.to_owned(), port.center)),
        );
    }

    /// Names the ports, and draws the capacitors' lands or else marks their places.
    fn annotate(&mut self, geometry: &Geometry, grid: Grid) {
        self.name_ports();
        let Some(capacitance) = geometry.capacitance() else {
            return;
        };
        let plane = to_grid(geometry.coupling_length / 2.0);
        let centers = [-plane, plane].map(|x| Point::new(x, 0));
        let (shapes, top, text) = if let Some(lands) = self.lands {
            let text = format!("C = {capacitance}, size {}", geometry.package.name());
            (lands.polygons(), lands.y[1], text)
        } else {
            let half_x = grid.at_least(f64::from(to_grid(geometry.feed_width)) / 4.0) as i32;
            let half_y = to_grid(geometry.slot_width / 2.0) + half_x;
            let marks = centers.map(|center| Polygon::rectangle(center, half_x, half_y));
            (marks.to_vec(), half_y, format!("C = {capacitance}"))
        };
        for center in centers {
            let above = Point::new(center.x, top.max(to_grid(geometry.strip_width / 2.0)));
            self.labels
                .push(self.label(Layer::Notes, text.clone(), above));
        }
        self.polygons
            .extend(shapes.into_iter().map(|it| (Layer::Notes, it)));
    }

    /// The shapes on `layer`.
    pub fn polygons(&self, layer: Layer) -> impl Iterator<Item = &Polygon> {
        let on_layer = self.polygons.iter().filter(move |(on, _)| *on == layer);
        on_layer.map(|(_, polygon)| polygon)
    }

    /// The ports P1 (top left), P2 (top right), P3 (bottom left) and P4 (bottom right). A splitter and an inline coupler have P3 at the
    /// bottom right, and the latter has P4 at the bottom left. A splitter's P4 is its load's plane.
    pub fn ports(&self) -> &[Port; 4] {
        &self.ports
    }

    pub(crate) fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// The edge of a board. A cell has none.
    pub(crate) fn outline(&self) -> Option<Bounds> {
        let outline = self.polygons(Layer::Outline).next()?;
        Some(Bounds::around(outline.points().iter().copied()))
    }

    /// A board's coupler as a cell, for drawings. A cell has none.
    pub(crate) fn detail(&self) -> Option<&Self> {
        self.detail.as_deref()
    }

    /// The coupler alone with straight feeds, for drawings. It is itself where it is no more.
    pub(crate) fn coupler(&self) -> &Self {
        self.coupler.as_deref().or(self.detail()).unwrap_or(self)
    }

    /// Its load or its crossover.
    pub(crate) fn pinout(&self) -> Option<&Fitted> {
        self.pinout.as_ref()
    }

    /// The lands of chip capacitors.
    pub(crate) fn lands(&self) -> Option<Lands> {
        self.lands
    }

    pub(crate) fn launches(&self) -> Option<&Launches> {
        self.launches.as_ref()
    }

    /// The silkscreen on the top.
    pub(crate) fn legend(&self) -> &[Polygon] {
        &self.legend
    }

    /// What is simulated: all but the markings, and the launches beyond the ports.
    pub(crate) fn outlines(&self) -> Outlines {
        let cornered = || Outlines {
            metal: vec![
                self.launches()
                    .map_or(&self.polygons[0].1, |it| &it.strip)
                    .clone(),
            ],
            openings: vec![vec![self.polygons[1].1.clone()]],
            ports: self.ports.to_vec(),
            ..Outlines::default()
        };
        self.pinout()
            .map_or_else(cornered, |fitted| fitted.outlines.clone())
    }

    /// What solder mask must leave bare, on the top and on the bottom, besides the [`lands`](Self::lands).
    pub(crate) fn bare_areas(&self) -> [Vec<Polygon>; 2] {
        let hole_pads = self.launches().map_or(&[][..], |it| &it.hole_pads);
        self.bare.each_ref().map(|it| [it, hole_pads].concat())
    }

    /// The upper right corner of the rectangle around the shapes on `layer`.
    pub(crate) fn reach(&self, layer: Layer) -> Point {
        Bounds::around(self.polygons(layer).flat_map(Polygon::points).copied()).max
    }

    /// The rectangle around the polygons.
    pub(crate) fn bounds(&self) -> Bounds {
        let points = self
            .polygons
            .iter()
            .flat_map(|(_, polygon)| polygon.points());
        Bounds::around(points.copied())
    }
}

/// The load or the crossover of `options` by itself, on a line that is `feed` wide.
pub(crate) fn lone_fitting(options: &PinoutOptions, feed: Length, spec: &Spec) -> Result<Fitted> {
    let grid = Grid::of(&spec.process);
    Ok(Fitted::lone(
        &Fitting::new(options, grid.nearest(feed.0 * grid::NANO), spec)?,
        grid,
    ))
}

/// The rectangle that reaches `half` each way from `center`.
fn rectangle(grid: Grid, center: (f64, f64), half: (f64, f64)) -> Polygon {
    let half = grid.point(half.0, half.1);
    Polygon::rectangle(grid.point(center.0, center.1), half.x, half.y)
}

/// On the top, all that lies between the markings, but for the silkscreen's places. On the bottom, the keep-out but for the capacitors' dams, and the
/// connectors' lands, which on a crowded board stop short of it.
fn bare_areas(plan: &Floorplan) -> [Vec<Polygon>; 2] {
    let (core, grid) = (&plan.core, plan.core.grid);
    let (x, y) = core.keepout();
    let keepout = outline::keepout(core);
    let mut bottom = match plan.lands {
        Some(lands) => lands.dammed(&keepout),
        None => vec![keepout],
    };
    let Some(board) = &plan.board else {
        let reach = plan
            .pinout
            .as_ref()
            .map_or((x, core.straight), |(_, routes)| {
                (routes.end(), routes.height() + 2.0 * core.feed_width)
            });
        return [
            vec![rectangle(grid, (0.0, 0.0), (reach.0, y.max(reach.1)))],
            bottom,
        ];
    };
    let free = board.along - board.xy(x, y).0 - board.stroke;
    let half_depth = grid.nearest(board.lands.1.min(free) / 2.0);
    // Each as its middle and its half width: the coupler's connectors, and the thru line's.
    let thru = board.thru.map(|it| (it, board.busy - it));
    let connectors = || {
        [(0.0, board.lands.0.min(board.across))]
            .into_iter()
            .chain(thru)
    };
    for (middle, half) in connectors().filter(|_| half_depth > 0.0) {
        let land = |side: f64| {
            rectangle(
                grid,
                board.xy(side * (board.along - half_depth), middle),
                board.xy(half_depth, half),
            )
        };
        bottom.extend([1.0, -1.0].map(land));
    }
    let along = board.along - if board.has_legend { board.lands.1 } else { 0.0 };
    let mut top = vec![rectangle(
        grid,
        (0.0, 0.0),
        board.xy(along, board.busy.min(board.across)),
    )];
    let to_the_edges =
        |(middle, half)| rectangle(grid, board.xy(0.0, middle), board.xy(board.along, half));
    top.extend(connectors().filter(|_| board.has_legend).map(to_the_edges));
    [top, bottom]
}

fn ports(plan: &Floorplan) -> [Port; 4] {
    let (x, y) = plan.route.end();
    let sideways = plan
        .board
        .as_ref()
        .is_some_and(|board| board.asked.sideways);
    [
        ("P1", "input", -x, y, 90.0, 180.0),
        ("P2", "through", x, y, 90.0, 0.0),
        ("P3", "coupled", -x, -y, 270.0, 180.0),
        ("P4", "isolated", x, -y, 270.0, 0.0),
    ]
    .map(|(name, role, x, y, upright, turned)| Port {
        name,
        role,
        center: plan.core.grid.point(x, y),
        width: plan.core.feed_width as i32,
        angle_deg: if sideways { turned } else { upright },
    })
}
