//! Points and polygons on the nanometre grid.

use crate::base::units::Length;
use crate::em::plane;

/// `meters` to the nearest nanometre. The caller has checked that it is within reach.
pub(super) fn to_grid(meters: f64) -> i32 {
    let nanometers = (meters * 1e9).round();
    debug_assert!(nanometers.abs() <= f64::from(i32::MAX));
    nanometers as i32
}

/// The length of this many nanometres.
pub(crate) fn from_grid(nanometers: i32) -> Length {
    Length(f64::from(nanometers) / 1e9)
}

/// A place on the mask, seen from the top, with the origin at the coupler's centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub(crate) x: i32,
    pub(crate) y: i32,
}

impl Point {
    pub(crate) fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    /// The place on the grid that is nearest to `point`, which is in metres and within reach.
    pub(crate) fn nearest(point: plane::Point) -> Self {
        Self::new(to_grid(point.re), to_grid(point.im))
    }

    /// As the conformal solver takes it.
    pub(crate) fn in_meters(&self) -> plane::Point {
        plane::Point::new(self.x.into(), self.y.into()) / 1e9
    }

    /// The distance along the slot, in nanometres.
    pub fn x_nm(self) -> i32 {
        self.x
    }

    /// The distance across the slot, in nanometres.
    pub fn y_nm(self) -> i32 {
        self.y
    }

    /// Positive if the way from `self` through `via` to `to` turns left, zero if it is straight.
    pub(crate) fn turn(self, via: Self, to: Self) -> i128 {
        let step = |from: i32, to: i32| i128::from(to) - i128::from(from);
        step(self.x, via.x) * step(via.y, to.y) - step(self.y, via.y) * step(via.x, to.x)
    }
}

/// A filled shape without holes, whose outline neither crosses nor touches itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polygon {
    points: Vec<Point>,
}

impl Polygon {
    /// The shape that is symmetric about both axes and has `quarter` as its outline in the first
    /// quadrant, from the x axis to the y axis. Points that are no corners are dropped.
    pub(super) fn from_quarter(quarter: &[Point]) -> Self {
        Self::from_quarters([quarter; 4])
    }

    /// The same with an outline of its own in each quadrant, anticlockwise from the first. Each is given as its image in the first.
    pub(super) fn from_quarters([first, second, third, fourth]: [&[Point]; 4]) -> Self {
        let mut points = first.to_vec();
        points.extend(second.iter().rev().map(|p| Point::new(-p.x, p.y)));
        points.extend(third.iter().map(|p| Point::new(-p.x, -p.y)));
        points.extend(fourth.iter().rev().map(|p| Point::new(p.x, -p.y)));
        Self::through(points)
    }

    /// The shape whose outline runs anticlockwise through `points`, less those that are no corners.
    pub(crate) fn through(mut points: Vec<Point>) -> Self {
        points.dedup();
        let first = points[0];
        points.pop_if(|last| *last == first);
        let count = points.len();
        let is_corner = |&at: &usize| {
            points[(at + count - 1) % count].turn(points[at], points[(at + 1) % count]) != 0
        };
        Self {
            points: (0..count).filter(is_corner).map(|at| points[at]).collect(),
        }
    }

    /// The rectangle that reaches `half_x` and `half_y` each way from `center`.
    pub(super) fn rectangle(center: Point, half_x: i32, half_y: i32) -> Self {
        Self::between(
            [center.x - half_x, center.x + half_x],
            [center.y - half_y, center.y + half_y],
        )
    }

    /// The rectangle that spans these rising ranges.
    pub(crate) fn between(x: [i32; 2], y: [i32; 2]) -> Self {
        let corner = |(i, j): (usize, usize)| Point::new(x[i], y[j]);
        Self {
            points: [(1, 1), (0, 1), (0, 0), (1, 0)].map(corner).to_vec(),
        }
    }

    /// As the conformal solver takes it.
    pub(crate) fn in_meters(&self) -> Vec<plane::Point> {
        self.points.iter().map(Point::in_meters).collect()
    }

    /// The image in the y axis.
    pub(crate) fn mirrored(&self) -> Self {
        Self {
            points: self
                .points
                .iter()
                .rev()
                .map(|p| Point::new(-p.x, p.y))
                .collect(),
        }
    }

    /// The image in the x axis.
    pub(super) fn flipped(&self) -> Self {
        Self {
            points: self
                .points
                .iter()
                .rev()
                .map(|p| Point::new(p.x, -p.y))
                .collect(),
        }
    }

    /// The same, with its origin at `to`.
    pub(super) fn moved(mut self, to: Point) -> Self {
        self.points
            .iter_mut()
            .for_each(|it| *it = Point::new(it.x + to.x, it.y + to.y));
        self
    }

    /// An outline from a file, which may be anything until the rules have checked it.
    pub(crate) fn unchecked(points: Vec<Point>) -> Self {
        Self { points }
    }

    /// The corners, anticlockwise. The first is not repeated at the end.
    pub fn points(&self) -> &[Point] {
        &self.points
    }
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// Along x and y, in metres.
    pub fn size(self) -> [f64; 2] {
        [
            self.max.x.abs_diff(self.min.x),
            self.max.y.abs_diff(self.min.y),
        ]
        .map(|side| f64::from(side) / 1e9)
    }

    /// The upper right corner of the centred rectangle around it.
    pub fn reach(self) -> Point {
        Point::new(self.max.x.max(-self.min.x), self.max.y.max(-self.min.y))
    }

    /// The rectangle that reaches `x` and `y` each way from the origin.
    pub fn centered(x: i32, y: i32) -> Self {
        Self {
            min: Point::new(-x, -y),
            max: Point::new(x, y),
        }
    }

    /// The smallest rectangle that holds `points` and the origin.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let (mut min, mut max) = (Point::new(0, 0), Point::new(0, 0));
        for point in points {
            min = Point::new(min.x.min(point.x), min.y.min(point.y));
            max = Point::new(max.x.max(point.x), max.y.max(point.y));
        }
        Self { min, max }
    }
}
