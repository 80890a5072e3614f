//! Ends of the top metal that are driven from the ground under them, and which ports must be such.

use std::f64::consts::PI;

use super::polygons::{Circuit, LineEnd, edges};
use crate::base::numerics::quadrature::gauss;
use crate::em::indices::Layer;
use crate::em::plane::{Point, Segment, cross, dot, least, length, most, sides};

/// Two ends whose directions differ by under this many radians are parallel.
const PARALLEL: f64 = 0.02;
/// They are level if their planes are under this share of the narrower one's width apart.
const LEVEL: f64 = 0.02;
/// A point within this many metres of an end is on it.
const ON: f64 = 2e-9;

/// The end of an internal port's line, or of a coplanar ground beside that.
#[derive(Clone, Copy)]
pub(super) struct Terminal {
    /// It has the metal on its left.
    edge: Segment,
    /// `None` for a ground.
    pub port: Option<usize>,
    /// How far the metal runs straight back from it.
    neck: f64,
}

impl Terminal {
    pub fn all(circuit: &Circuit) -> Vec<Self> {
        let open = Vec::from_iter(
            circuit
                .ports
                .iter()
                .filter(|it| !it.is_internal)
                .map(|it| circuit.end(it).0),
        );
        let new = |(port, end): (Option<usize>, &LineEnd)| {
            let edge = circuit.end(end);
            let hits = edges(&circuit.metal[end.edge[0]])
                .filter(|it| !open.contains(&it.0))
                .filter_map(|it| it.hit(edge.at(0.5), edge.inward()));
            let neck = least(hits.filter(|it| *it > ON));
            Self { edge, port, neck }
        };
        let ports = circuit
            .ports
            .iter()
            .enumerate()
            .filter(|it| it.1.is_internal);
        let ports = ports.map(|(port, end)| (Some(port), end));
        ports
            .chain(circuit.grounds.iter().map(|it| (None, it)))
            .map(new)
            .collect()
    }

    /// Whether `side` is a part of it, within `tolerance`.
    pub fn has(&self, side: Segment, tolerance: f64) -> bool {
        self.edge.distance(side.at(0.5)) < tolerance
            && dot(side.direction(), self.edge.direction()) > 0.9
    }

    fn center(&self) -> Point {
        self.edge.at(0.5)
    }

    /// Whether `point` lies on its neck.
    pub fn holds(&self, point: Point) -> bool {
        let seen = (point - self.edge.0) * self.edge.direction().conj();
        (0.0..self.edge.length()).contains(&seen.re) && (0.0..self.neck).contains(&seen.im)
    }

    pub fn mirrored(&self, point: Point) -> Point {
        point - 2.0 * self.edge.inward() * self.behind(point)
    }

    fn behind(&self, point: Point) -> f64 {
        dot(point - self.edge.0, self.edge.inward())
    }

    fn slack(&self, other: &Self) -> f64 {
        LEVEL * self.edge.length().min(other.edge.length())
    }

    pub fn is_level_with(&self, other: &Self) -> bool {
        length(self.edge.direction() - other.edge.direction()) < PARALLEL
            && self.behind(other.center()).abs() < self.slack(other)
    }

    /// What its ghost misses of an endless line with the wavenumber `beta`, in the kernels of the current and of the charge.
    ///
    /// A ghost is even about the plane, so it has the wrong sign for the part of a wave that goes as `sin(βx)`.
    /// Each of `rungs` is a Gaussian's width, and its weight in those two kernels.
    pub fn missed(&self, beta: f64, rungs: impl Iterator<Item = (f64, [f64; 2])>) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (width, weights) in rungs {
            let span = self.neck.min(2.5 * width);
            let points = || {
                gauss(5)
                    .iter()
                    .map(|(at, weight)| (at * span, weight * span * (beta * at * span).sin()))
            };
            let pairs = points().flat_map(|(x, a)| {
                points().map(move |(y, b)| a * b * (-((x + y) / width).powi(2)).exp())
            });
            // The Gaussian's mean across the line.
            let integral =
                pairs.sum::<f64>() / (PI * width * width.hypot(self.edge.length() / 2.0));
            (0..2).for_each(|part| sums[part] -= 2.0 * weights[part] * integral);
        }
        sums
    }

    /// Whether `other`, once it is moved `to` another place, lies ahead and points back.
    pub fn faces(&self, other: &Self, to: &dyn Fn(Point) -> Point) -> bool {
        let center = to(other.center());
        let inward = to(other.center() + other.edge.inward()) - center;
        length(inward + self.edge.inward()) < PARALLEL && self.behind(center) < self.slack(other)
    }
}

impl Circuit {
    /// Whether the line of `port` could run straight on for ever: past all metal and openings, `clear` of metal that no port feeds, and across no other port's line.
    pub fn can_run_on(&self, port: usize, clear: f64) -> bool {
        let own = &self.ports[port];
        let far = 4.0
            * most(
                Layer::ALL
                    .iter()
                    .flat_map(|it| self.contours(*it).flatten())
                    .map(|it| length(*it)),
            );
        // The line's own end, and what is level with it, are not in its way.
        let way = |port: &LineEnd, clear: f64| {
            let (end, width) = (self.end(port), self.end(port).length());
            let (near, half) = (LEVEL * width, 0.505 * width + clear);
            [(near, -half), (far, -half), (far, half), (near, half)]
                .map(|(x, y)| end.at(0.5) + port.direction * Point::new(x, y))
        };
        let meets = |way: [Point; 4]| {
            move |edge: Segment| {
                sides(&way).all(|it| cross(it.1 - it.0, edge.0 - it.0) > 0.0)
                    || sides(&way).any(|it| it.crossing(edge).is_some())
            }
        };
        let [narrow, wide] = [0.0, clear].map(|it| meets(way(own, it)));
        let crosses = |other: &LineEnd| {
            !other.is_internal
                && length(other.direction - own.direction) > PARALLEL
                && sides(&way(other, 0.0)).any(narrow)
        };
        self.walls.is_none()
            && !Layer::ALL.iter().flat_map(|it| self.edges(*it)).any(narrow)
            && !self.unfed().flat_map(|it| edges(&self.metal[it])).any(wide)
            && !self.ports.iter().any(crosses)
    }

    /// The shapes of the top metal that have no port.
    fn unfed(&self) -> impl Iterator<Item = usize> {
        (0..self.metal.len()).filter(|it| !self.is_fed(*it))
    }

    /// The edges of other top metal that lie level with the end of `port`, on either side and within `reach` of it.
    pub fn flanks(&self, port: usize, reach: f64) -> Vec<LineEnd> {
        let own = &self.ports[port];
        let terminal = |end: &LineEnd| Terminal {
            edge: self.end(end),
            port: None,
            neck: 0.0,
        };
        let edges = self.unfed().flat_map(|shape| {
            let contours = self.metal[shape].iter().enumerate();
            contours.flat_map(move |(contour, points)| {
                (0..points.len()).map(move |edge| [shape, contour, edge])
            })
        });
        let ends = edges.map(|edge| LineEnd {
            edge,
            is_internal: true,
            ..*own
        });
        ends.filter(|it| {
            terminal(own).is_level_with(&terminal(it)) && self.end(own).gap(self.end(it)) < reach
        })
        .collect()
    }
}
