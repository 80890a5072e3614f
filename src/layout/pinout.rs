//! A pinout's lines with their load or their crossover, as shapes: those of the mask, and those that the solver is given.

use std::f64::consts::FRAC_1_SQRT_2;

use super::arms::{Arms, Routes};
use super::fitting::{Fitting, WIRE, end};
use super::grid::{Grid, NANO};
use super::outline;
use super::port::Port;
use super::route::Route;
use super::shape::{Point, Polygon};
use crate::coupler::shapes::Shapes;
use crate::spec::{Layer, Pinout, Size};

/// The gap at a film load's plane in the solver's outlines, in feed widths.
const CUT: f64 = 0.1;
/// The room around a lone underpass that its keep-out takes, in substrate heights.
const KEEPOUT: f64 = 1.5;

/// What the conformal solver is given.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Outlines {
    /// With the film. They do not touch.
    pub metal: Vec<Polygon>,
    /// Each as its outline, and then its islands.
    pub openings: Vec<Vec<Polygon>>,
    pub vias: Vec<Polygon>,
    pub film: Vec<Polygon>,
    /// The ends of lines that run on.
    pub ports: Vec<Port>,
    /// The two ends that a part joins, or that lie at a film load's plane.
    pub joint: Vec<Port>,
}

/// A straight line in the plane, by a point and a direction, in nanometres.
#[derive(Clone, Copy)]
struct Axis {
    grid: Grid,
    origin: (f64, f64),
    way: (f64, f64),
}

impl Axis {
    /// `across` is to the right.
    fn at(self, along: f64, across: f64) -> Point {
        let ((x, y), (right, up)) = (self.origin, self.way);
        let (x, y) = (
            x + along * right + across * up,
            y + along * up - across * right,
        );
        if right * up == 0.0 {
            self.grid.point(x, y)
        } else {
            self.grid.slanted(x, y)
        }
    }

    fn outline(self, profile: &[(f64, f64)]) -> Polygon {
        let side = |sign: f64| {
            profile
                .iter()
                .map(move |(along, width)| self.at(*along, sign * width / 2.0))
        };
        Polygon::through(side(1.0).chain(side(-1.0).rev()).collect())
    }

    /// Of a profile that is mirrored in the origin.
    fn whole(self, half: &[(f64, f64)]) -> Polygon {
        let back = half[1..]
            .iter()
            .rev()
            .map(|(along, width)| (-along, *width));
        self.outline(&Vec::from_iter(back.chain(half[1..].iter().copied())))
    }

    fn reversed(self) -> Self {
        Self {
            way: (-self.way.0, -self.way.1),
            ..self
        }
    }

    /// A line's end that faces along it.
    fn port(self, (name, role): (&'static str, &'static str), (along, width): (f64, f64)) -> Port {
        Port {
            name,
            role,
            center: self.at(along, 0.0),
            width: self.grid.nearest(width) as i32,
            angle_deg: libm::atan2(self.way.1, self.way.0)
                .to_degrees()
                .round()
                .rem_euclid(360.0)
                + 0.0,
        }
    }
}

/// A load or a crossover, with the lines around it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fitted {
    pub fitting: Fitting,
    pub outlines: Outlines,
    /// The middle and the diameter of each via.
    pub holes: Vec<(Point, i32)>,
    /// A chip's two lands.
    pub lands: Vec<Polygon>,
    /// All of the mask but the coupler's strip and slot.
    pub(super) polygons: Vec<(Layer, Polygon)>,
    /// How much shorter the line of P1 is than that of P2, in metres.
    pub skew: f64,
    pub bends: Vec<Bend>,
}

/// A bend, by the size that is its width. Lengths are metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bend {
    pub size: Size,
    /// Counted from 0.
    pub port: usize,
    /// From its middle to that port.
    pub distance: f64,
    /// That of a plain line whose width would matter as much.
    pub length: f64,
}

/// The two halves of the ring between an `opening` and its `island`. They meet at two vertices of the island that are far apart.
fn halves([opening, island]: &[Polygon; 2]) -> [Polygon; 2] {
    let (outer, inner) = (opening.points(), island.points());
    let square = |a: Point, b: Point| {
        u128::from(a.x.abs_diff(b.x)).pow(2) + u128::from(a.y.abs_diff(b.y)).pow(2)
    };
    let furthest = |from: Point| {
        (0..inner.len())
            .max_by_key(|at| square(inner[*at], from))
            .unwrap_or(0)
    };
    let first = furthest(inner[0]);
    let ends = [first, furthest(inner[first])];
    let facing = ends.map(|end| {
        (0..outer.len())
            .min_by_key(|at| square(outer[*at], inner[end]))
            .unwrap_or(0)
    });
    let between = |points: &[Point], from: usize, to: usize| {
        let count = (to + points.len() - from) % points.len() + 1;
        Vec::from_iter(points.iter().cycle().skip(from).take(count).copied())
    };
    [(0, 1), (1, 0)].map(|(from, to)| {
        let back = between(inner, ends[from], ends[to]).into_iter().rev();
        Polygon::through(
            between(outer, facing[from], facing[to])
                .into_iter()
                .chain(back)
                .collect(),
        )
    })
}

impl Fitted {
    /// The load from its resistor on, or all of the bridge but its top metal, along `axis`. The outlines still lack the lines.
    fn new(fitting: &Fitting, axis: Axis) -> Self {
        let (mut outlines, mut polygons, mut lands) = (Outlines::default(), Vec::new(), Vec::new());
        let rectangle = |axis: Axis, [from, to]: [f64; 2], width: f64| {
            axis.outline(&[(from, width), (to, width)])
        };
        let mut ends = vec![axis];
        if fitting.kind().is_splitter() {
            let [near, far] = fitting.load();
            let gap = [end(&near), far[0].0];
            polygons.push((Layer::Strip, axis.outline(&far)));
            let joint = if let Some(chip) = fitting.options.package.chip() {
                let [length, width] = [chip.land_length, chip.land_width].map(|size| size * NANO);
                lands.extend(
                    [[gap[0] - length, gap[0]], [gap[1], gap[1] + length]]
                        .map(|span| rectangle(axis, span, width)),
                );
                let body =
                    [-1.0, 1.0].map(|side| (gap[0] + gap[1] + side * chip.length * NANO) / 2.0);
                polygons.push((Layer::Notes, rectangle(axis, body, chip.width * NANO)));
                outlines.metal.push(axis.outline(&far));
                gap.map(|along| (along, width))
            } else {
                let (width, overlap, cut) =
                    (fitting.film_width, fitting.overlap, CUT * fitting.feed);
                polygons.push((
                    Layer::Resistor,
                    rectangle(axis, [gap[0] - overlap, gap[1] + overlap], width),
                ));
                outlines.film.push(rectangle(axis, gap, width));
                let all = [
                    &[(cut, fitting.feed)],
                    &near[1..],
                    &gap.map(|along| (along, width))[..],
                    &far,
                ]
                .concat();
                outlines.metal.push(axis.outline(&all));
                [(0.0, fitting.feed), (cut, fitting.feed)]
            };
            outlines.joint = vec![
                axis.port(("P4", "load"), joint[0]),
                axis.reversed().port(("P5", ""), (-joint[1].0, joint[1].1)),
            ];
        } else if let Some(wires) = fitting.wires() {
            let (width, half) = (fitting.sizes[Size::BridgeWidth], fitting.half_span());
            outlines.joint = vec![
                axis.port(("P5", ""), (-half, width)),
                axis.reversed().port(("P6", ""), (-half, width)),
            ];
            for wire in 0..wires.count {
                let across = wires.pitch * (f64::from(wire) - f64::from(wires.count - 1) / 2.0);
                let origin = axis.at(0.0, across);
                let own = Axis {
                    origin: (origin.x.into(), origin.y.into()),
                    ..axis
                };
                polygons.push((
                    Layer::Notes,
                    rectangle(
                        own,
                        [-1.0, 1.0].map(|side| side * (half + 2.0 * WIRE)),
                        WIRE,
                    ),
                ));
            }
            ends.clear();
        } else {
            let both = fitting.underpass().map(|half| axis.whole(&half));
            polygons.extend(halves(&both).map(|half| (Layer::Slot, half)));
            outlines.openings.push(both.to_vec());
            ends.push(axis.reversed());
        }
        let diameter = fitting.sizes[Size::Via];
        let holes = Vec::from_iter(
            ends.iter()
                .map(|way| (way.at(fitting.via_distance(), 0.0), diameter as i32)),
        );
        outlines.vias.extend(
            holes
                .iter()
                .map(|(center, _)| outline::hole(axis.grid, *center, diameter)),
        );
        polygons.extend(outlines.vias.iter().map(|via| (Layer::Vias, via.clone())));
        Self {
            fitting: fitting.clone(),
            outlines,
            holes,
            lands,
            polygons,
            skew: 0.0,
            bends: Vec::new(),
        }
    }

    /// The coupler of `shapes` with its `routes`, and its strip as it is drawn. `tip` runs a line on beyond its port.
    pub(super) fn around(
        shapes: &Shapes,
        (arms, routes): (&Arms, &Routes),
        grid: Grid,
        tip: impl Fn(Route) -> Route,
    ) -> (Self, Polygon) {
        let (fitting, up) = (
            &arms.fitting,
            if arms.fitting.options.is_mirrored {
                -1.0
            } else {
                1.0
            },
        );
        let axis = match fitting.kind().is_splitter() {
            true => Axis {
                grid,
                origin: (routes.lines[3].end().0, -up * arms.start),
                way: (0.0, -up),
            },
            false => Axis {
                grid,
                origin: (0.0, -up * arms.crossing()),
                way: (-FRAC_1_SQRT_2, -up * FRAC_1_SQRT_2),
            },
        };
        let mut fitted = Self::new(fitting, axis);
        let strip = |[input, through, coupled, isolated]: &[Route; 4]| match up > 0.0 {
            true => outline::strip(shapes, [input, through, coupled, isolated]),
            false => outline::strip(shapes, [coupled, isolated, input, through]),
        };
        let beyond = |route: &Route| {
            if up > 0.0 {
                route.outline().flipped()
            } else {
                route.outline()
            }
        };
        let (mut solved, mut drawn) = (routes.lines.clone(), routes.lines.clone());
        drawn[..3]
            .iter_mut()
            .for_each(|line| *line = tip(line.clone()));
        if fitting.kind() == Pinout::FilmLoad {
            solved[3] = Route::straight(grid, fitting.feed, axis.origin.0, arms.start);
        }
        fitted.outlines.metal.insert(0, strip(&solved));
        fitted
            .outlines
            .openings
            .insert(0, vec![outline::slot(shapes, grid)]);
        if let Some(route) = &routes.beyond {
            fitted.outlines.metal.push(beyond(route));
            fitted
                .polygons
                .push((Layer::Strip, beyond(&tip(route.clone()))));
        }
        let ends = [
            (("P1", "input"), -1.0, up),
            (("P2", "through"), 1.0, up),
            (("P3", "coupled"), 1.0, -up),
            (("P4", "isolated"), -1.0, -up),
        ];
        fitted.outlines.ports = Vec::from_iter(ends.into_iter().zip(routes.open()).map(
            |((name, right, up), _)| {
                Axis {
                    grid,
                    origin: (0.0, up * routes.half_pitch),
                    way: (right, 0.0),
                }
                .port(name, (routes.end(), fitting.feed))
            },
        ));
        fitted.skew = (routes.lines[1].length - routes.lines[0].length) / NANO;
        for (port, line) in routes.open().enumerate() {
            let bend = |&(size, middle, length): &(Size, f64, f64)| Bend {
                size,
                port,
                distance: (line.length - middle) / NANO,
                length: length / NANO,
            };
            fitted.bends.extend(line.bends.iter().map(bend));
        }
        (fitted, strip(&drawn))
    }

    /// The load or the crossover by itself, on lines along the axes. A crossover's bridge runs from P1 on the left to P2,
    /// and its crossing line from P3 at the bottom to P4.
    pub(super) fn lone(fitting: &Fitting, grid: Grid) -> Self {
        let [right, up] = [(1.0, 0.0), (0.0, 1.0)].map(|way| Axis {
            grid,
            origin: (0.0, 0.0),
            way,
        });
        let (mut fitted, feed) = (Self::new(fitting, right), fitting.feed);
        if fitting.kind().is_splitter() {
            let [near, far] = fitting.load();
            let mut line = [&[(-feed, feed)], &near[..]].concat();
            if fitting.kind() == Pinout::FilmLoad {
                line.extend(
                    [end(&near), far[0].0]
                        .map(|along| (along, fitting.film_width))
                        .into_iter()
                        .chain(far),
                );
                (fitted.outlines.metal, fitted.outlines.joint) = Default::default();
            }
            fitted.outlines.metal.push(right.outline(&line));
            fitted
                .outlines
                .ports
                .push(right.reversed().port(("P1", ""), (feed, feed)));
            return fitted;
        }
        let [mut crossing, mut bridge] = fitting.crossover();
        let last = (grid.at_least(end(&bridge) + feed), feed);
        crossing.push(last);
        bridge.push(last);
        let lines = [
            up.whole(&crossing),
            right.outline(&bridge),
            right.reversed().outline(&bridge),
        ];
        fitted
            .polygons
            .extend(lines.iter().map(|line| (Layer::Strip, line.clone())));
        fitted.outlines.metal.extend(lines);
        let ends = [
            ("P1", right.reversed()),
            ("P2", right),
            ("P3", up.reversed()),
            ("P4", up),
        ];
        fitted
            .outlines
            .ports
            .extend(ends.map(|(name, way)| way.port((name, ""), last)));
        if fitting.kind() == Pinout::Underpass {
            let ([opening, _], room) = (fitting.underpass(), KEEPOUT * fitting.height);
            let width = opening.iter().map(|(_, width)| *width).fold(0.0, f64::max) + 2.0 * room;
            fitted.polygons.push((
                Layer::KeepOut,
                right.whole(&[(0.0, width), (end(&opening) + room, width)]),
            ));
        }
        fitted
    }

    /// The four ports of the released interface: a splitter's last is its load's plane.
    pub(super) fn ports(&self) -> [Port; 4] {
        let all = [&self.outlines.ports[..], &self.outlines.joint].concat();
        std::array::from_fn(|port| all[port])
    }

    /// The ports that the mask names, and that `simulate` therefore finds.
    pub(super) fn named(&self) -> impl Iterator<Item = &Port> {
        let joint = self.outlines.joint.iter();
        self.outlines
            .ports
            .iter()
            .chain(joint.filter(|_| self.fitting.part().is_some()))
    }
}
