//! Cutting any shape along diagonals between its own vertices, so that no vertex is added or moved.

use std::collections::{HashMap, VecDeque};

use spade::handles::FixedDirectedEdgeHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::layout::shape::Point;

/// The two ends of each side of a closed outline.
pub(super) fn edges(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.iter()
        .copied()
        .zip(ring.iter().copied().cycle().skip(1))
}

/// `shape`, which is an anticlockwise outline and its clockwise holes, as simple polygons of at most `cap` vertices.
///
/// Each grows from one triangle of the constrained Delaunay triangulation. It takes a neighbour only if that brings a new
/// vertex, and so never closes around a hole.
pub(super) fn pieces(shape: &[Vec<Point>], cap: usize) -> Vec<Vec<Point>> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut vertices = HashMap::new();
    for at in shape.iter().flatten() {
        let vertex = mesh.insert(Point2::new(at.x.into(), at.y.into()));
        vertices.insert(*at, vertex.expect("whole nanometres are within its range"));
    }
    let sides = || shape.iter().flat_map(|ring| edges(ring));
    for (from, to) in sides() {
        mesh.try_add_constraint(vertices[&from], vertices[&to]);
    }
    // Each has the shape on its left. Adding a side again changes nothing, and gives its edges as they now are.
    let mut seeds = VecDeque::<FixedDirectedEdgeHandle>::new();
    for (from, to) in sides() {
        seeds.extend(mesh.try_add_constraint(vertices[&from], vertices[&to]));
    }

    let (mut is_taken, mut pieces) = (vec![false; mesh.num_all_faces()], Vec::new());
    while let Some(seed) = seeds.pop_front().map(|it| mesh.directed_edge(it)) {
        if seed.face().is_outer() || is_taken[seed.face().index()] {
            continue;
        }
        is_taken[seed.face().index()] = true;
        let mut open = VecDeque::from([seed, seed.next(), seed.prev()]);
        let mut next: HashMap<_, _> =
            HashMap::from_iter(open.iter().map(|it| (it.from().fix(), it.to().fix())));
        while let Some(side) = open.pop_front() {
            let beyond = side.rev();
            let (face, apex) = (beyond.face(), beyond.next().to().fix());
            if side.is_constraint_edge() || face.is_outer() || is_taken[face.index()] {
                continue;
            } else if next.contains_key(&apex) || next.len() == cap {
                seeds.push_back(beyond.fix());
                continue;
            }
            is_taken[face.index()] = true;
            next.extend([(side.from().fix(), apex), (apex, side.to().fix())]);
            open.extend([beyond.next(), beyond.prev()]);
        }
        let ring = std::iter::successors(Some(seed.from().fix()), |at| Some(next[at]));
        let places = ring.take(next.len()).map(|it| mesh.vertex(it).position());
        pieces.push(
            places
                .map(|it| Point::new(it.x as i32, it.y as i32))
                .collect(),
        );
    }
    pieces
}

#[test]
fn the_pieces_are_simple_and_cover_the_shape_exactly_once() {
    use crate::layout::rules::region;
    use crate::layout::shape::Polygon;
    let disk = |x: f64, y: f64, radius: f64| {
        let vertex = |n: i32| {
            let (sine, cosine) = (0.3 + f64::from(n) * std::f64::consts::TAU / 37.0).sin_cos();
            Point::new((x + radius * cosine) as i32, (y + radius * sine) as i32)
        };
        Polygon::through((0..37).map(vertex).collect())
    };
    let holes = [
        disk(3e5, 1e5, 2e5),
        disk(-4e5, 0.0, 1e5),
        disk(9e5, 0.0, 3e5),
    ];
    let shapes = region::outside(
        &region::merged(&[disk(0.0, 0.0, 1e6)]),
        &region::merged(&holes),
    );
    assert_eq!((shapes.len(), shapes[0].len()), (1, 3));
    let area = |rings: &[Vec<Point>]| -> i128 {
        let sides = rings.iter().flat_map(|ring| edges(ring));
        sides.map(|(a, b)| Point::new(0, 0).turn(a, b)).sum()
    };
    for cap in [8, usize::MAX] {
        let parts = pieces(&shapes[0], cap);
        assert_eq!(area(&parts), area(&shapes[0]));
        let parts = Vec::from_iter(parts.into_iter().map(Polygon::through));
        assert!(
            parts
                .iter()
                .all(|it| region::is_simple(it) && it.points().len() <= cap)
        );
        assert!(region::outside(&shapes, &region::merged(&parts)).is_empty());
    }
}
