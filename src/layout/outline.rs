//! The outlines of the two etched layers. Each is one quadrant, mirrored, so symmetry is exact.

use super::shape::{Point, Polygon, to_grid};
use crate::geometry::Geometry;

/// Each arc, of at most a right angle, is halved this often. A chord then spans at most 1/256 of
/// a turn, and lies within `1 - cos(pi/256)` = 7.53e-5 radii of the circle.
const HALVINGS: u32 = 6;

/// The strip and its four feeds, which end at `y = ±reach`.
pub(super) fn strip(geometry: &Geometry, reach: i32) -> Polygon {
    let outer = to_grid(geometry.feed_outer_edge());
    let inner = outer - to_grid(geometry.feed_width);
    let edge = to_grid(geometry.strip_width / 2.0);
    let quarter = [
        (outer, 0),
        (outer, reach),
        (inner, reach),
        (inner, edge),
        (0, edge),
    ];
    Polygon::from_quarter(&quarter.map(|(x, y)| Point::new(x, y)))
}

/// The slot and both disks. The disks have corners at their top, bottom and far end, so their
/// diameter can be measured exactly, and the slot's edges keep their whole length.
pub(super) fn slot(geometry: &Geometry) -> Polygon {
    let edge = to_grid(geometry.slot_width / 2.0);
    let end = to_grid(geometry.slot_length().0 / 2.0);
    let radius = f64::from(to_grid(geometry.disk_diameter / 2.0));
    let sine = f64::from(edge) / radius;
    let (far, top, mouth) = ((1.0, 0.0), (0.0, 1.0), (-(1.0 - sine * sine).sqrt(), sine));

    let mut directions = vec![far];
    arc(far, top, HALVINGS, &mut directions);
    arc(top, mouth, HALVINGS, &mut directions);

    let scaled = |part: f64| (part * radius).round() as i32;
    let center = end - scaled(mouth.0);
    let on_disk = |(x, y)| Point::new(center + scaled(x), scaled(y));
    let mut quarter: Vec<Point> = directions.into_iter().map(on_disk).collect();
    quarter.push(Point::new(0, edge));
    Polygon::from_quarter(&quarter)
}

/// Appends unit vectors in equal steps after `from`, up to and including `to`.
///
/// Halving needs only square roots, which every platform rounds alike. Sines would let a mask
/// differ by a nanometre from one machine to the next.
fn arc(from: (f64, f64), to: (f64, f64), halvings: u32, directions: &mut Vec<(f64, f64)>) {
    if halvings == 0 {
        return directions.push(to);
    }
    let (x, y) = (from.0 + to.0, from.1 + to.1);
    let length = (x * x + y * y).sqrt();
    let middle = (x / length, y / length);
    arc(from, middle, halvings - 1, directions);
    arc(middle, to, halvings - 1, directions);
}
