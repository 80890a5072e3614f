//! Etch bias: every edge of the metal moves outwards by the same distance.

use super::{pieces, triangles};
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::em::plane::{Point as Place, Segment, length, shown};
use crate::layout::grid::Grid;
use crate::layout::rules::region::{self, Region};
use crate::layout::shape::{Point, Polygon};

/// Where a face's shapes are cut off and not etched, so that a bias does not move them. Lengths are nanometres.
#[derive(Clone, Debug, Default)]
pub(super) struct Cuts {
    /// Each lies on the end of a line that goes on in a larger circuit.
    pub ends: Vec<Point>,
    /// The edges of a board, or of its ground.
    pub edges: Vec<Segment>,
}

fn place(point: &Point) -> Place {
    Place::new(point.x.into(), point.y.into())
}

impl Cuts {
    /// Along the outlines of `shapes`.
    pub fn along(shapes: &Region) -> Self {
        let edges = shapes.iter().flatten().flat_map(|it| triangles::edges(it));
        Self {
            ends: Vec::new(),
            edges: edges.map(|(a, b)| Segment(place(&a), place(&b))).collect(),
        }
    }

    /// Whether `edge` is cut, to within the rounding of `grid`.
    fn hold(&self, edge: Segment, grid: Grid) -> bool {
        let reach = 0.75 * grid.step;
        let is_at = |end: Place| {
            edge.distance(end) < reach && length(end - edge.at(0.5)) < 0.4 * edge.length()
        };
        let is_along = |cut: &Segment| cut.distance(edge.0).max(cut.distance(edge.1)) < reach;
        self.ends.iter().map(place).any(is_at) || self.edges.iter().any(is_along)
    }
}

/// How far `bias` moves each edge, in nanometres.
pub(super) fn distance(bias: f64, grid: Grid) -> Result<f64> {
    let distance = grid.nearest(bias * 1e9 / 2.0);
    if (distance - bias * 1e9 / 2.0).abs() > 1e-3 {
        let message = format!(
            "an etch bias of {} moves each edge off the grid of {}",
            Length(bias),
            Length(grid.step / 1e9)
        );
        let help = format!(
            "write an even number of grid steps, such as \"{}\"",
            Length(2.0 * distance / 1e9).exact()
        );
        return Err(Error::input(message, help).about("output.etch_bias"));
    }
    Ok(distance)
}

/// The refusal of a `bias` that spoils the shape with a vertex `at` this place.
pub(super) fn too_large(bias: f64, at: Point) -> Error {
    let message = format!(
        "an etch bias of {} closes the slot or a gap, or takes away a line, in the shape that has a vertex at {}",
        Length(bias),
        shown(at.in_meters())
    );
    Error::unmet(
        message,
        "use a smaller bias, or a substrate that needs wider features",
    )
    .about("output.etch_bias")
}

/// What `polygons` cover, with each edge but the `cuts` this many nanometres further out.
/// The error is a vertex of a shape or a hole that vanishes, parts, or meets another.
pub(super) fn applied(
    polygons: &[Polygon],
    distance: f64,
    cuts: &Cuts,
    grid: Grid,
) -> std::result::Result<Vec<Polygon>, Point> {
    if distance == 0.0 {
        return Ok(polygons.to_vec());
    }
    let mut shapes = region::merged(polygons);
    // Polygons that stand by themselves keep their order and their first vertices, as lock files promise.
    let are_apart = shapes.len() == polygons.len()
        && shapes.iter().all(|shape| shape.len() == 1)
        && polygons.iter().all(region::is_simple);
    if are_apart {
        shapes = Vec::from_iter(polygons.iter().map(|it| vec![it.points().to_vec()]));
    }
    let contours = offset(&shapes, distance, |edge| cuts.hold(edge, grid), grid)?;
    let after = region::non_zero(&contours);
    if after.len() != shapes.len() || after.iter().flatten().count() != contours.len() {
        // A contour that has met another has lost vertices to it.
        let left = std::collections::HashSet::<&Point>::from_iter(after.iter().flatten().flatten());
        let lost = contours.iter().flatten().find(|at| !left.contains(at));
        return Err(*lost.unwrap_or(&contours[0][0]));
    }
    Ok(match are_apart {
        true => contours.into_iter().map(Polygon::unchecked).collect(),
        false => pieces::of(after, grid),
    })
}

/// `shapes` with their edges `distance` metres further in.
/// `None` if that takes a shape or a hole away, or parts one.
pub(crate) fn etched(shapes: &Region, distance: f64) -> Option<Region> {
    let contours = offset(shapes, -distance * 1e9, |_| false, Grid { step: 1.0 });
    Some(region::non_zero(&contours.ok()?))
}

/// Each contour of `shapes`, [`grown`] by this many nanometres. The error is a vertex of one that cannot be.
pub(super) fn offset(
    shapes: &Region,
    distance: f64,
    is_cut: impl Fn(Segment) -> bool,
    grid: Grid,
) -> std::result::Result<Vec<Vec<Point>>, Point> {
    let moved = |(place, contour): (usize, &Vec<Point>)| {
        // A hole runs clockwise, and shrinks as its shape grows.
        let is_hole = place > 0;
        let turned = |mut points: Vec<Point>| {
            if is_hole {
                points.reverse();
            }
            points
        };
        let distance = if is_hole { -distance } else { distance };
        let polygon = Polygon::unchecked(turned(contour.clone()));
        let moved = grown(&polygon, distance, &is_cut, grid).ok_or(contour[0])?;
        Ok(turned(moved.points().to_vec()))
    };
    let contours = shapes.iter().flat_map(|it| it.iter().enumerate());
    contours.map(moved).collect()
}

/// The places `p` with `normal . p = offset`.
#[derive(Clone, Copy)]
struct Line {
    normal: (f64, f64),
    offset: f64,
}

impl Line {
    fn meeting(self, next: Self) -> (f64, f64) {
        let ((a, b), (c, d)) = (self.normal, next.normal);
        let determinant = a * d - b * c;
        (
            (self.offset * d - next.offset * b) / determinant,
            (next.offset * a - self.offset * c) / determinant,
        )
    }
}

/// `polygon` with its edges `distance` further out and its corners sharp, but for each edge that `is_cut`.
/// `None` if a part of it vanishes or two parts meet.
fn grown(
    polygon: &Polygon,
    distance: f64,
    is_cut: impl Fn(Segment) -> bool,
    grid: Grid,
) -> Option<Polygon> {
    let points = polygon.points();
    let line = |(a, b): (&Point, &Point)| {
        let [ax, ay, bx, by] = [a.x, a.y, b.x, b.y].map(f64::from);
        let (middle, length) = (
            ((ax + bx) / 2.0, (ay + by) / 2.0),
            ((bx - ax) * (bx - ax) + (by - ay) * (by - ay)).sqrt(),
        );
        let normal = ((by - ay) / length, (ax - bx) / length);
        Line {
            normal,
            offset: normal.0 * middle.0
                + normal.1 * middle.1
                + if is_cut(Segment(place(a), place(b))) {
                    0.0
                } else {
                    distance
                },
        }
    };
    let mut lines: Vec<Line> = points
        .iter()
        .zip(points.iter().cycle().skip(1))
        .map(line)
        .collect();
    loop {
        let count = lines.len();
        let starts: Vec<_> = (0..count)
            .map(|at| lines[(at + count - 1) % count].meeting(lines[at]))
            .collect();
        // Parallel neighbours mean that what lay between them is gone.
        if count < 3 || !starts.iter().all(|(x, y)| x.abs() < 2e9 && y.abs() < 2e9) {
            return None;
        }
        // An edge that now runs backwards has been swallowed by its neighbours.
        let runs_on = |&at: &usize| {
            let (from, to, normal) = (starts[at], starts[(at + 1) % count], lines[at].normal);
            (to.1 - from.1) * normal.0 - (to.0 - from.0) * normal.1 > 0.0
        };
        let kept: Vec<Line> = (0..count).filter(runs_on).map(|at| lines[at]).collect();
        if kept.len() == count {
            let grown = Polygon::through(starts.iter().map(|&(x, y)| grid.point(x, y)).collect());
            return region::is_simple(&grown).then_some(grown);
        }
        lines = kept;
    }
}
