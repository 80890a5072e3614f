//! A layer's outlines, with no more vertices than its fields need.
//!
//! A curve becomes chords, each moved outwards until it encloses what the curve did. A step or a notch that is
//! small against the lines and gaps around it is smoothed away in the same manner.

use std::f64::consts::PI;

use crate::em::plane::{Image, Point, Segment, area, cross, dot, least, length};

/// A chord keeps within this share of the local width or gap of its curve.
const DEVIATION: f64 = 0.03;
/// And within this share of its own length, which is an arc of 20 degrees.
const BULGE: f64 = 0.045;
/// A turn of more than this many radians is a corner.
pub(super) const CORNER: f64 = PI / 6.5;

/// What lies beyond an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Beyond {
    /// Nothing: the metal or the opening ends here.
    Nothing,
    /// Its own image.
    Mirror,
    /// A port's feed.
    Feed,
    /// The ground, through a wall of the box or an internal port.
    Ground,
}

/// A vertex, and what lies beyond the edge that leaves it.
pub(super) type Vertex = (Point, Beyond);

/// Each edge of a closed contour, with what lies beyond it.
pub(super) fn edges(contour: &[Vertex]) -> impl Iterator<Item = (Segment, Beyond)> + Clone {
    (0..contour.len()).map(|i| edge(contour, i))
}

/// The edge that leaves vertex `i`, counted round and round.
pub(super) fn edge(contour: &[Vertex], i: usize) -> (Segment, Beyond) {
    let ((from, beyond), (to, _)) = (contour[i % contour.len()], contour[(i + 1) % contour.len()]);
    (Segment(from, to), beyond)
}

/// The edge that reaches vertex `i`, and the one that leaves it.
pub(super) fn around(contour: &[Vertex], i: usize) -> [(Segment, Beyond); 2] {
    [edge(contour, i + contour.len() - 1), edge(contour, i)]
}

/// By how many radians the whole outline turns at vertex `i`.
pub(super) fn turn(contour: &[Vertex], i: usize) -> f64 {
    let [(before, first), (after, second)] = around(contour, i);
    let angle = (after.direction() * before.direction().conj()).arg().abs();
    match (first, second) {
        (Beyond::Nothing, Beyond::Nothing) => angle,
        (Beyond::Nothing, Beyond::Mirror) | (Beyond::Mirror, Beyond::Nothing) => {
            (2.0 * angle - PI).abs()
        }
        _ => 0.0,
    }
}

/// The edges at which the whole circuit's metal, or its openings, end.
#[derive(Default)]
pub(super) struct Walls(pub Vec<Segment>);

impl Walls {
    pub fn of_edges(edges: impl Iterator<Item = Segment>, images: &[Image]) -> Self {
        Self(
            edges
                .flat_map(|edge| images.iter().map(move |it| it.of_edge(edge)))
                .collect(),
        )
    }

    pub fn new(contours: &[Vec<Vertex>], images: &[Image]) -> Self {
        let all = contours.iter().flat_map(|it| edges(it));
        Self::of_edges(
            all.filter(|it| it.1 == Beyond::Nothing).map(|it| it.0),
            images,
        )
    }

    pub fn distance(&self, point: Point) -> f64 {
        least(self.0.iter().map(|it| it.distance(point)))
    }

    /// How far a ray goes until it leaves a shape, or else until it enters one.
    pub fn reach(&self, origin: Point, direction: Point, leaves: bool) -> f64 {
        let faces = |it: &&Segment| (cross(it.1 - it.0, direction) < 0.0) == leaves;
        least(
            self.0
                .iter()
                .filter(faces)
                .filter_map(|it| it.hit(origin, direction)),
        )
    }

    /// The width of the shape behind the middle of `edge`, and that of the gap before it.
    pub fn across(&self, edge: Segment) -> [f64; 2] {
        let (middle, inward) = (edge.at(0.5), edge.inward());
        [
            self.reach(middle, inward, true),
            self.reach(middle, -inward, false),
        ]
    }
}

/// The vertices that Douglas and Peucker's method keeps, beside those that are `kept` already.
/// `allowed` gives the most by which a vertex may miss a chord of some length.
fn thinned(
    contour: &[Vertex],
    mut kept: Vec<bool>,
    allowed: impl Fn(usize, f64) -> f64,
) -> Vec<usize> {
    let count = contour.len();
    (0..count).for_each(|i| kept[i] |= around(contour, i).iter().any(|it| it.1 != Beyond::Nothing));
    let farthest = |from: usize| {
        let distance = |i: &usize| length(contour[*i].0 - contour[from].0);
        (0..count)
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0)
    };
    if kept.iter().filter(|it| **it).count() < 2 {
        let first = kept
            .iter()
            .position(|it| *it)
            .unwrap_or_else(|| farthest(0));
        (kept[first], kept[farthest(first)]) = (true, true);
    }
    let ends = Vec::from_iter((0..count).filter(|i| kept[*i]));
    let next = ends[1..].iter().copied().chain([ends[0] + count]);
    let mut runs = Vec::from_iter(ends.iter().copied().zip(next));
    while let Some((from, to)) = runs.pop() {
        let chord = Segment(contour[from % count].0, contour[to % count].0);
        let miss = |i: usize| chord.distance(contour[i % count].0);
        if (from + 1..to).any(|i| miss(i) > allowed(i % count, chord.length())) {
            let worst = (from + 1..to)
                .max_by(|a, b| miss(*a).total_cmp(&miss(*b)))
                .unwrap_or(from);
            kept[worst % count] = true;
            runs.extend([(from, worst), (worst, to)]);
        }
    }
    (0..count).filter(|i| kept[*i]).collect()
}

/// `contour` without the vertices that lie within `noise` of a straight line.
pub(super) fn cleaned(contour: &[Vertex], noise: f64) -> Vec<Vertex> {
    let kept = thinned(contour, vec![false; contour.len()], |_, _| noise);
    kept.into_iter().map(|i| contour[i]).collect()
}

/// `contour` with its curves as chords. `scale` gives the size of what is around an edge.
pub(super) fn simplified(
    contour: &[Vertex],
    scale: impl Fn(Segment) -> f64,
    density: f64,
) -> Vec<Vertex> {
    let count = contour.len();
    let of_edges = edges(contour).map(|(edge, beyond)| match beyond {
        Beyond::Nothing => scale(edge),
        _ => f64::INFINITY,
    });
    let of_edges = Vec::from_iter(of_edges);
    let mut scales =
        Vec::from_iter((0..count).map(|i| of_edges[i].min(of_edges[(i + count - 1) % count])));
    // A narrow place needs its surroundings to be true too.
    for i in (0..2 * count).chain((0..2 * count).rev()) {
        let (a, b, rise) = (i % count, (i + 1) % count, edge(contour, i).0.length());
        (scales[a], scales[b]) = (
            scales[a].min(scales[b] + rise),
            scales[b].min(scales[a] + rise),
        );
    }
    let tolerance = |i: usize| DEVIATION * scales[i] / (density * density);
    let is_fixed = |i: usize| {
        let [a, b] = around(contour, i).map(|it| it.0.length());
        a.max(b) > scales[i] || turn(contour, i) > CORNER && a.min(b) > tolerance(i)
    };
    let mut kept = thinned(contour, (0..count).map(is_fixed).collect(), |i, chord| {
        (BULGE / density * chord).clamp(0.1 * tolerance(i), tolerance(i))
    });
    // A tiny edge between two long ones would need tiny cells.
    let mut place = 0;
    while place < kept.len() && kept.len() > 3 {
        let next = (place + 1) % kept.len();
        let is_free = |it: &usize| {
            around(contour, kept[*it])
                .iter()
                .all(|it| it.1 == Beyond::Nothing)
        };
        let is_tiny =
            length(contour[kept[place]].0 - contour[kept[next]].0) < tolerance(kept[place]) / 2.0;
        match [next, place].into_iter().find(is_free).filter(|_| is_tiny) {
            Some(spare) => drop(kept.remove(spare)),
            None => place += 1,
        }
    }
    with_its_area(contour, &kept)
}

/// The vertices `kept`, moved so that each chord encloses as much as the edges that it stands for.
fn with_its_area(contour: &[Vertex], kept: &[usize]) -> Vec<Vertex> {
    let chords = Vec::from_iter(kept.iter().map(|i| contour[*i]));
    let offset = |place: usize| {
        let (from, to) = (kept[place], kept[(place + 1) % kept.len()]);
        let run = from..=if to > from { to } else { to + contour.len() };
        -area(&Vec::from_iter(run.map(|i| contour[i % contour.len()].0)))
            / edge(&chords, place).0.length()
    };
    let moved = |place: usize| {
        let [before, after] = around(&chords, place);
        let offsets = [offset((place + kept.len() - 1) % kept.len()), offset(place)];
        // On an open edge a vertex can only slide.
        let slide = |open: Segment, free: Segment, offset: f64| {
            let slope = dot(open.direction(), free.inward());
            open.direction() * (offset * slope / (slope * slope + 0.01))
        };
        let shift = match (before.1, after.1) {
            (Beyond::Nothing, Beyond::Nothing) => {
                // Along their bisector it serves both chords, and across it one at the other's cost.
                let [a, b] = [before.0.inward(), after.0.inward()];
                let part =
                    |way: Point, offset: f64| way * (offset / (way.norm_sqr() / 2.0 + 0.003));
                part(a + b, (offsets[0] + offsets[1]) / 2.0)
                    + part(a - b, (offsets[0] - offsets[1]) / 2.0)
            }
            (Beyond::Nothing, _) => slide(after.0, before.0, offsets[0]),
            (_, Beyond::Nothing) => slide(before.0, after.0, offsets[1]),
            _ => Point::ZERO,
        };
        (chords[place].0 + shift, chords[place].1)
    };
    (0..kept.len()).map(moved).collect()
}

/// A place where `contours` cross, or come within `noise` of themselves or of their images.
pub(super) fn flaw(contours: &[Vec<Vertex>], walls: &Walls, noise: f64) -> Option<Point> {
    let flaw_at = |contour: &[Vertex], i: usize| {
        let (at, [before, after]) = (contour[i].0, around(contour, i));
        let own = [before.1, after.1]
            .into_iter()
            .filter(|it| [Beyond::Nothing, Beyond::Mirror].contains(it))
            .count();
        let near = walls.0.iter().filter(|it| it.distance(at) < noise).count();
        let crossing = || walls.0.iter().find_map(|it| it.crossing(after.0));
        (contour.len() < 3 || near > own)
            .then_some(at)
            .or_else(crossing)
    };
    contours
        .iter()
        .find_map(|it| (0..it.len()).find_map(|i| flaw_at(it, i)))
}
