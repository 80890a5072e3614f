//! Distances between edges. Sides and angles are decided in integers.

use crate::layout::shape::Point;

/// A place between grid points, in nanometres.
pub(crate) type Place = [f64; 2];
pub(super) type Segment = [Place; 2];

/// An edge with the inside of its shape on the left.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: Point,
    pub to: Point,
    /// Which connected shape it bounds.
    pub shape: usize,
}

/// The edges of a closed outline, without those of no length.
pub(super) fn edges(points: &[Point], shape: usize) -> impl Iterator<Item = Edge> {
    let next = points.iter().skip(1).chain(points.first());
    let all = points
        .iter()
        .zip(next)
        .map(move |(&from, &to)| Edge { from, to, shape });
    all.filter(|edge| edge.from != edge.to)
}

fn step(from: Point, to: Point) -> (i128, i128) {
    (
        i128::from(to.x) - i128::from(from.x),
        i128::from(to.y) - i128::from(from.y),
    )
}

pub(super) fn rounded([x, y]: Place) -> Point {
    Point::new(x.round() as i32, y.round() as i32)
}

pub(super) fn between([a, b]: Segment, share: f64) -> Place {
    [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]
}

pub(super) fn length([a, b]: Segment) -> f64 {
    ((b[0] - a[0]).powi(2) + (b[1] - a[1]).powi(2)).sqrt()
}

/// The place on `segment` that is nearest to `place`.
pub(super) fn foot(place: Place, segment: Segment) -> Place {
    let [a, b] = segment;
    let (x, y) = (b[0] - a[0], b[1] - a[1]);
    let share = ((place[0] - a[0]) * x + (place[1] - a[1]) * y) / (x * x + y * y);
    between(segment, if share > 0.0 { share.min(1.0) } else { 0.0 })
}

/// The shortest way between two segments that do not cross.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub distance: f64,
    /// Its ends, on the first segment and on the second.
    pub ends: Segment,
}

pub(super) fn approach(a: Segment, b: Segment) -> Approach {
    let ways = [
        [a[1], foot(a[1], b)],
        [foot(b[0], a), b[0]],
        [foot(b[1], a), b[1]],
    ];
    let measured = |ends| Approach {
        distance: length(ends),
        ends,
    };
    ways.map(measured)
        .into_iter()
        .fold(measured([a[0], foot(a[0], b)]), |best, way| {
            if way.distance < best.distance {
                way
            } else {
                best
            }
        })
}

/// The part of `segment` that is within `limit` of `other`, given a place `inside` that part.
pub(super) fn near_part(segment: Segment, inside: Place, other: Segment, limit: f64) -> Segment {
    segment.map(|end| {
        let (mut near, mut far) = (inside, end);
        while length([near, far]) > 0.25 {
            let middle = between([near, far], 0.5);
            if length([middle, foot(middle, other)]) < limit {
                near = middle;
            } else {
                far = middle;
            }
        }
        far
    })
}

impl Edge {
    pub fn segment(self) -> Segment {
        [self.from, self.to].map(|point| [f64::from(point.x), f64::from(point.y)])
    }

    pub fn reversed(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            ..self
        }
    }

    /// Positive if `point` is on the left.
    pub fn side(self, point: Point) -> i128 {
        self.from.turn(self.to, point)
    }

    fn sides(self, other: Self) -> [i128; 2] {
        [self.side(other.from), self.side(other.to)]
    }

    pub fn is_parallel(self, other: Self) -> bool {
        self.side(other.from) == self.side(other.to)
    }

    /// Whether the directions differ by more than a right angle, and by more than rounding can add to one.
    pub fn opposes(self, other: Self) -> bool {
        let (a, b) = (step(self.from, self.to), step(other.from, other.to));
        let (along, across) = (a.0 * b.0 + a.1 * b.1, a.0 * b.1 - a.1 * b.0);
        let margin = (90.0 - ANGLE_LIMIT_DEG).to_radians();
        (along as f64) < -margin * across.abs() as f64
    }

    /// Whether the two have a point in common, given that their bounds do.
    pub fn meets(self, other: Self) -> bool {
        let reaches = |[a, b]: [i128; 2]| a.signum() * b.signum() <= 0;
        reaches(self.sides(other)) && reaches(other.sides(self))
    }

    /// Where each passes from one side of the other to the other side.
    pub fn crossing(self, other: Self) -> Option<Place> {
        let straddles = |[a, b]: [i128; 2]| a.signum() * b.signum() < 0;
        let [a, b] = self.sides(other);
        (straddles([a, b]) && straddles(other.sides(self)))
            .then(|| between(other.segment(), a as f64 / (a - b) as f64))
    }

    /// The part of `other` that is on the left.
    fn in_front(self, other: Self) -> Option<Segment> {
        let ([a, b], whole) = (self.sides(other), other.segment());
        let cut = || between(whole, a as f64 / (a - b) as f64);
        match (a > 0, b > 0) {
            (true, true) => Some(whole),
            (true, false) => Some([whole[0], cut()]),
            (false, true) => Some([cut(), whole[1]]),
            (false, false) => None,
        }
    }

    /// The parts of two edges that face each other across their left sides. Edges in one line
    /// face each other only where they touch, as at two corners that meet.
    pub fn facing(self, other: Self) -> Option<[Segment; 2]> {
        let sides = self.sides(other);
        if sides.iter().all(|side| *side < 0) || !self.opposes(other) {
            None
        } else if sides == [0, 0] {
            (self.from == other.from || self.to == other.to)
                .then(|| [self.segment(), other.segment()])
        } else {
            Some([other.in_front(self)?, self.in_front(other)?])
        }
    }
}

/// Edges that meet at this angle or more do not face each other.
pub(crate) const ANGLE_LIMIT_DEG: f64 = 89.9;
