//! The rows of thin cells along the outlines.
//!
//! A rail runs inwards from each vertex, with a node for each row. Rows thicken inwards until they meet those of the
//! opposite edge, or are as thick as they are long. Where two rails differ in their rows, the last ones end in a point.

use super::outline::{Beyond, Vertex, around, edge, edges};
use super::sizing::Sizing;
use crate::em::plane::{Point, Segment, cross, dot, least};

const MOST_ROUNDS: usize = 30;

pub(super) struct Rail {
    /// On the outline.
    start: Point,
    /// The way to a depth of one.
    way: Point,
    depths: Vec<f64>,
    /// Of the edge that leaves it.
    pub beyond: Beyond,
}

impl Rail {
    fn new(contour: &[Vertex], i: usize, across: [[f64; 2]; 2], sizing: &Sizing<'_>) -> Self {
        let (start, beyond) = contour[i];
        let [before, after] = around(contour, i);
        let along_open = |way: Point, free: Segment| way / dot(way, free.inward()).max(0.5);
        let way = match (before.1 == Beyond::Nothing, after.1 == Beyond::Nothing) {
            (true, true) => {
                let sum = before.0.inward() + after.0.inward();
                along_open(sum / sum.norm(), after.0)
            }
            (true, false) => along_open(after.0.direction(), before.0),
            (false, true) => along_open(-before.0.direction(), after.0),
            (false, false) => Point::ZERO,
        };
        let free = [before, after]
            .into_iter()
            .filter(|it| it.1 == Beyond::Nothing);
        let along = least(free.map(|it| it.0.length()));
        let [width, gap] = [0, 1].map(|it| across[0][it].min(across[1][it]));
        let depths = match way == Point::ZERO {
            true => Vec::new(),
            false => rows(width, gap, along, sizing, |depth| start + way * depth),
        };
        Self {
            start,
            way,
            depths,
            beyond,
        }
    }

    pub fn rows(&self) -> usize {
        self.depths.len()
    }

    /// Its node inside this many rows, or its last one.
    pub fn node(&self, rows: usize) -> Point {
        let depth = self.depths[..rows.min(self.rows())].last();
        self.start + self.way * depth.copied().unwrap_or(0.0)
    }

    fn shorten(&mut self) {
        if self.rows() > 1 {
            self.depths.pop();
        } else {
            self.depths.iter_mut().for_each(|it| *it *= 0.7);
        }
    }
}

/// The depth at which each row ends, in a shape of this `width` beside this `gap`, for cells that are `along` long.
fn rows(
    width: f64,
    gap: f64,
    along: f64,
    sizing: &Sizing<'_>,
    at: impl Fn(f64) -> Point,
) -> Vec<f64> {
    let (density, height) = (sizing.scales.density, sizing.scales.height);
    // The field has its edge's singularity up to about this depth.
    let fine = (0.6 * gap).min(0.5 * height) + sizing.slack(at(0.0));
    let first = (fine.min(0.2 * width) / density).min(0.5 * along);
    let (mut depths, mut depth) = (Vec::new(), 0.0);
    loop {
        let mark = sizing
            .across(at(depth))
            .max(width.min(4.0 * along) / (12.0 * density));
        let thickness = (first + 1.5 * depth / density.sqrt()).min(mark);
        if depth > 0.0 && depth + thickness / 2.0 > 0.425 * width {
            // This is the cell in the middle.
            let scale = width / (2.0 * depth + thickness);
            return depths.iter().map(|it| it * scale).collect();
        } else if depth > 0.0 && (thickness > 0.7 * along || depth > 1.5 * along) {
            return depths;
        }
        depth += thickness;
        depths.push(depth);
    }
}

/// Whether the rows between two rails are convex, and none has shrunk to a sliver of its length.
fn is_sound(a: &Rail, b: &Rail) -> bool {
    let outer = b.start - a.start;
    let keeps_length = dot(b.node(usize::MAX) - a.node(usize::MAX), outer) > 0.0;
    if a.beyond != Beyond::Nothing {
        return keeps_length;
    }
    (0..a.rows().max(b.rows())).all(|row| {
        let mut corners = vec![a.node(row), b.node(row), b.node(row + 1), a.node(row + 1)];
        let is_long = dot(corners[2] - corners[3], outer) > 0.25 * outer.norm_sqr();
        corners.dedup();
        corners.pop_if(|last| *last == a.node(row));
        let side = |i: usize| corners[(i + 1) % corners.len()] - corners[i % corners.len()];
        is_long && (0..corners.len()).all(|i| cross(side(i), side(i + 1)) > 0.0)
    })
}

/// The rails of each contour, or else a place where none fit.
pub(super) fn rails(
    contours: &[Vec<Vertex>],
    sizing: &Sizing<'_>,
) -> Result<Vec<Vec<Rail>>, Point> {
    let of = |coarse: &Vec<Vertex>| {
        let mut contour = Vec::new();
        for (edge, beyond) in edges(coarse) {
            contour.push((edge.0, beyond));
            if beyond == Beyond::Nothing {
                contour.extend(sizing.divided(edge).into_iter().map(|it| (it, beyond)));
            }
        }
        let across = Vec::from_iter((0..contour.len()).map(|i| match edge(&contour, i) {
            (edge, Beyond::Nothing) => sizing.walls.across(edge),
            _ => [f64::INFINITY; 2],
        }));
        let both = |i: usize| [across[(i + across.len() - 1) % across.len()], across[i]];
        Vec::from_iter((0..contour.len()).map(|i| Rail::new(&contour, i, both(i), sizing)))
    };
    let mut rails = Vec::from_iter(contours.iter().map(of));
    let next = |(contour, rails): (usize, &Vec<Rail>)| {
        let count = rails.len();
        (0..count).map(move |i| (contour, [i, (i + 1) % count]))
    };
    let pairs = Vec::from_iter(rails.iter().enumerate().flat_map(next));
    let mut place = Point::ZERO;
    for _ in 0..MOST_ROUNDS {
        let ends = |(contour, ends): (usize, [usize; 2])| ends.map(|it| &rails[contour][it]);
        let inner = |pair| inner_edge(ends(pair));
        let inner = Vec::from_iter(pairs.iter().copied().map(inner));
        let is_bad = |i: &usize| {
            let [a, b] = ends(pairs[*i]);
            !is_sound(a, b) || inner.iter().any(|it| it.crossing(inner[*i]).is_some())
        };
        let bad = (0..pairs.len()).filter(is_bad).map(|i| pairs[i]);
        let mut bad = Vec::from_iter(bad.flat_map(|(contour, [a, b])| {
            // The one with more rows gives way first.
            let own = &rails[contour];
            let rows = move |it: usize| own[it].rows();
            let most = rows(a).max(rows(b));
            [a, b]
                .into_iter()
                .filter(move |it| rows(*it) == most)
                .map(move |it| (contour, it))
        }));
        bad.sort_unstable();
        bad.dedup();
        let Some(&(contour, first)) = bad.first() else {
            return Ok(rails);
        };
        place = rails[contour][first].start;
        bad.into_iter()
            .for_each(|(contour, it)| rails[contour][it].shorten());
    }
    Err(place)
}

/// The edge between the last nodes of two rails.
fn inner_edge([a, b]: [&Rail; 2]) -> Segment {
    Segment(a.node(usize::MAX), b.node(usize::MAX))
}
