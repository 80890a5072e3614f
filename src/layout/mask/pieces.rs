//! Cutting shapes into abutting pieces. No cut rounds a corner, so the pieces cover exactly what the whole did.

use super::triangles::{self, edges};
use crate::base::sorting::Sorting;
use crate::layout::grid::Grid;
use crate::layout::rules::region;
use crate::layout::rules::region::Region;
use crate::layout::shape::Point;
use crate::layout::shape::Polygon;

/// A polygon of more vertices has too many diagonals to try them all.
const MOST_TRIED: usize = 4000;

/// All of `whole` but `openings`, in pieces without holes.
pub(super) fn around(openings: &[Polygon], whole: &[Polygon], grid: Grid) -> Vec<Polygon> {
    let rest = region::outside(&region::merged(whole), &region::merged(openings));
    of(rest, grid)
}

/// `shapes` in pieces without holes. A vertex that lies off the grid, as where two slanting edges cross, is first put on it.
pub(super) fn of(shapes: Region, grid: Grid) -> Vec<Polygon> {
    let (mut waiting, mut pieces) = (snapped(shapes, grid), Vec::new());
    while let Some(shape) = waiting.pop() {
        if shape.len() == 1 {
            pieces.push(from_lowest(shape[0].clone()));
        } else if let Some(halves) = opened(&shape, grid) {
            waiting.extend(halves);
        } else {
            let parts = triangles::pieces(&shape, usize::MAX);
            pieces.extend(parts.into_iter().map(from_lowest));
        }
    }
    // A lock file promises the same bytes, whatever order a later release finds them in.
    pieces.order_by_key(|piece| (piece.points()[0].x, piece.points()[0].y));
    pieces
}

fn snapped(shapes: Region, grid: Grid) -> Region {
    let snap = |at: &Point| grid.point(at.x.into(), at.y.into());
    if shapes.iter().flatten().flatten().all(|at| snap(at) == *at) {
        return shapes;
    }
    let contours = shapes.iter().flatten();
    let contours = contours.map(|contour| contour.iter().map(snap).collect());
    region::non_zero(&Vec::from_iter(contours))
}

/// `polygons` from a file as a fab takes them: anticlockwise, and without cut lines to holes.
pub(super) fn plain(polygons: &[Polygon]) -> Vec<Polygon> {
    let each = |polygon: &Polygon| {
        let reversed = Polygon::unchecked(polygon.points().iter().rev().copied().collect());
        match [polygon.clone(), reversed]
            .into_iter()
            .find(region::is_simple)
        {
            Some(simple) => vec![Polygon::through(simple.points().to_vec())],
            None => {
                let shapes = region::merged(std::slice::from_ref(polygon));
                let parts = shapes
                    .iter()
                    .flat_map(|it| triangles::pieces(it, usize::MAX));
                parts.map(from_lowest).collect()
            }
        }
    };
    polygons.iter().flat_map(each).collect()
}

fn from_lowest(mut points: Vec<Point>) -> Polygon {
    let first = (0..points.len()).min_by_key(|&at| (points[at].x, points[at].y));
    points.rotate_left(first.unwrap_or(0));
    Polygon::through(points)
}

/// `shape` cut through the middle of its leftmost hole, or `None` if neither a level nor an upright cut is exact.
fn opened(shape: &[Vec<Point>], grid: Grid) -> Option<Region> {
    let span = |hole: &[Point], of: fn(&Point) -> i32| {
        hole.iter()
            .map(of)
            .fold([i32::MAX, i32::MIN], |[low, high], at| {
                [low.min(at), high.max(at)]
            })
    };
    let [across, up] = [span(&shape[0], |p| p.x), span(&shape[0], |p| p.y)];
    let [x, y] = shape[1..]
        .iter()
        .map(|hole| [span(hole, |p| p.x), span(hole, |p| p.y)])
        .min()?;
    // A cut would round where it crosses a slope, such as a disk's rim.
    let exact = |[low, high]: [i32; 2], of: fn(&Point) -> i32| {
        let middle = grid.nearest((f64::from(low) + f64::from(high)) / 2.0) as i32;
        let crosses = |(a, b): (Point, Point)| {
            a.x != b.x && a.y != b.y && of(&a).min(of(&b)) < middle && middle < of(&a).max(of(&b))
        };
        let mut all = shape.iter().flat_map(|ring| edges(ring));
        (low < middle && middle < high && !all.any(crosses)).then_some(middle)
    };
    let halves = match exact(y, |p| p.y) {
        Some(y) => [[up[0], y], [y, up[1]]].map(|up| Polygon::between(across, up)),
        None => {
            let x = exact(x, |p| p.x)?;
            [[across[0], x], [x, across[1]]].map(|across| Polygon::between(across, up))
        }
    };
    let shape = vec![shape.to_vec()];
    Some(
        halves
            .into_iter()
            .flat_map(|half| region::outside(&shape, &region::merged(&[half])))
            .collect(),
    )
}

/// `polygons`, with each that has over `cap` corners cut along diagonals.
pub(super) fn capped(mut polygons: Vec<Polygon>, cap: usize) -> Vec<Polygon> {
    let mut pieces = Vec::with_capacity(polygons.len());
    polygons.reverse();
    while let Some(polygon) = polygons.pop() {
        let points = polygon.points();
        if points.len() > cap.max(MOST_TRIED) {
            let parts = triangles::pieces(&[points.to_vec()], cap);
            pieces.extend(parts.into_iter().map(Polygon::through));
            continue;
        }
        match (points.len() > cap).then(|| diagonal(points)).flatten() {
            Some((from, to)) => {
                let halves = [
                    [&points[to..], &points[..=from]].concat(),
                    points[from..=to].to_vec(),
                ];
                polygons.extend(halves.map(Polygon::through));
            }
            None => pieces.push(polygon),
        }
    }
    pieces
}

/// The shortest diagonal that leaves a quarter of the edges on each side. Every simple polygon has one.
fn diagonal(points: &[Point]) -> Option<(usize, usize)> {
    let count = points.len();
    let least = (count / 4).max(2);
    let heads_inwards = |at: usize, target: Point| {
        let (before, here, after) = (
            points[(at + count - 1) % count],
            points[at],
            points[(at + 1) % count],
        );
        let (left_of_last, left_of_next) =
            (before.turn(here, target) > 0, here.turn(after, target) > 0);
        if before.turn(here, after) > 0 {
            left_of_last && left_of_next
        } else {
            left_of_last || left_of_next
        }
    };
    let pairs = (0..count).flat_map(|from| {
        (from + least..count.min(from + count - least + 1)).map(move |to| (from, to))
    });
    let mut pairs: Vec<_> = pairs
        .filter(|&(from, to)| heads_inwards(from, points[to]) && heads_inwards(to, points[from]))
        .collect();
    pairs.order_by_key(|&(from, to)| {
        let (a, b) = (points[from], points[to]);
        u128::from(a.x.abs_diff(b.x)).pow(2) + u128::from(a.y.abs_diff(b.y)).pow(2)
    });
    pairs.into_iter().find(|&(from, to)| {
        let (a, b) = (points[from], points[to]);
        let mut others = edges(points).filter(|(c, d)| ![a, b].contains(c) && ![a, b].contains(d));
        !others.any(|(c, d)| region::segments_meet([a, b], [c, d]))
    })
}
