//! Polygons from GDS bytes, judged in exact integer arithmetic.

use std::collections::BTreeMap;

use deronde::Package;
use gds21::{GdsElement, GdsLibrary};

pub type Point = (i128, i128);
pub type Ring = Vec<Point>;

/// The polygons of a GDS file by layer, without their closing points.
pub fn layers(package: &Package, file: &str) -> Option<BTreeMap<i16, Vec<Ring>>> {
    let (_, bytes) = package.files().find(|(name, _)| *name == file)?;
    let library = GdsLibrary::from_bytes(bytes).unwrap();
    assert_eq!(library.structs.len(), 1);
    let mut layers = BTreeMap::<_, Vec<Ring>>::new();
    for element in &library.structs[0].elems {
        if let GdsElement::GdsBoundary(boundary) = element {
            let points = boundary.xy.iter().map(|p| (p.x.into(), p.y.into()));
            let mut ring: Ring = points.collect();
            assert_eq!(ring.pop(), ring.first().copied());
            layers.entry(boundary.layer).or_default().push(ring);
        }
    }
    Some(layers)
}

pub fn edges(ring: &Ring) -> impl Iterator<Item = (Point, Point)> {
    (0..ring.len()).map(|at| (ring[at], ring[(at + 1) % ring.len()]))
}

fn cross(from: Point, a: Point, b: Point) -> i128 {
    (a.0 - from.0) * (b.1 - from.1) - (a.1 - from.1) * (b.0 - from.0)
}

pub fn twice_area(ring: &Ring) -> i128 {
    edges(ring).map(|(a, b)| cross((0, 0), a, b)).sum()
}

/// Whether neighbouring edges share only their corner, and other edges nothing.
pub fn is_simple(ring: &Ring) -> bool {
    let holds = |(a, b): (Point, Point), p| cross(a, b, p) == 0 && a.min(b) <= p && p <= a.max(b);
    let parts = |(a, b), (c, d)| cross(a, b, c).signum() * cross(a, b, d).signum() < 0;
    let edges: Vec<_> = edges(ring).collect();
    let count = edges.len();
    let clash = |i: usize, j: usize| {
        let (e, f) = (edges[i], edges[j]);
        (parts(e, f) && parts(f, e)) || (j != (i + 1) % count && holds(e, f.0))
    };
    count >= 3 && (0..count).all(|i| (0..count).all(|j| i == j || !clash(i, j)))
}
