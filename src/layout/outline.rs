//! The outlines of the coupler. Each is drawn in one quadrant and mirrored, so any symmetry is exact.

use std::f64::consts::FRAC_PI_2;

use super::core::Core;
use super::grid::{Grid, NANO};
use super::route::Route;
use super::shape::{Point, Polygon, to_grid};
use crate::coupler::shapes::Shapes;

/// Each arc, of at most a right angle, is halved at most this often. A chord then spans at most
/// 1/256 of a turn, and lies within `1 - cos(pi/256)` = 7.53e-5 radii of the circle.
const HALVINGS: u32 = 6;
const FAR: (f64, f64) = (1.0, 0.0);
const TOP: (f64, f64) = (0.0, 1.0);

/// The strip with its feeds: the upper left, the upper right, the lower left and the lower right one.
pub(super) fn strip(shapes: &Shapes, feeds: [&Route; 4]) -> Polygon {
    let quarters = feeds.map(|feed| quarter(shapes, feed));
    Polygon::from_quarters([1, 0, 2, 3].map(|feed| &quarters[feed][..]))
}

/// From the x axis to the y axis.
fn quarter(shapes: &Shapes, feed: &Route) -> Vec<Point> {
    let (mut quarter, mut height) = (Vec::new(), 0);
    // Those beyond the feed, from the far end inwards.
    for strip in shapes.strips[1..].iter().rev() {
        let (end, edge) = (to_grid(strip.end), to_grid(strip.half_width));
        quarter.extend([Point::new(end, height), Point::new(end, edge)]);
        height = edge;
    }
    let edge = to_grid(shapes.strips[0].half_width);
    let (mut outer, mut inner) = (feed.edge(1.0), feed.edge(-1.0));
    (outer[0].y, inner[0].y) = (height, edge);
    quarter.extend(
        outer
            .into_iter()
            .chain(inner.into_iter().rev())
            .chain([Point::new(0, edge)]),
    );
    quarter
}

/// The slot and both disks. The disks have corners at their top, bottom and far end, so their
/// diameter can be measured exactly, and the slot's edges keep their whole length. A rim only
/// falls from the top to the slot's edge, which is on the grid, so rounding cannot pinch the neck.
pub(super) fn slot(shapes: &Shapes, grid: Grid) -> Polygon {
    let [end, edge] = shapes.slot_corner;
    let (end, edge) = (grid.nearest(end * NANO), to_grid(edge));
    let radius = grid.nearest(shapes.disk.radius * NANO);
    let sine = f64::from(edge) / radius;
    let mouth = (-(1.0 - sine * sine).sqrt(), sine);
    let center = end - grid.nearest(mouth.0 * radius);
    let mut quarter = rim(grid, center, radius, &[FAR, TOP, mouth]);
    quarter.push(Point::new(0, edge));
    Polygon::from_quarter(&quarter)
}

/// The pocket's outline, or else a stadium around the slot and both disks.
pub(super) fn keepout(core: &Core) -> Polygon {
    if let Some([x, y, radius]) = core.pocket {
        let corner = rim(core.grid, x - radius, radius, &[FAR, TOP]).into_iter();
        let corner = corner.map(|it| Point::new(it.x, it.y + (y - radius) as i32));
        let [start, end] = [core.grid.point(x, 0.0), core.grid.point(0.0, y)];
        return Polygon::from_quarter(&Vec::from_iter(
            [start].into_iter().chain(corner).chain([end]),
        ));
    }
    let mut quarter = rim(
        core.grid,
        core.disk_center,
        core.keepout_radius,
        &[FAR, TOP],
    );
    quarter.push(core.grid.point(0.0, core.keepout_radius));
    Polygon::from_quarter(&quarter)
}

/// A plated hole, whose diameter is an even number of grid steps.
pub(super) fn hole(grid: Grid, center: Point, diameter: f64) -> Polygon {
    Polygon::from_quarter(&rim(grid, 0.0, diameter / 2.0, &[FAR, TOP])).moved(center)
}

/// The arcs from each of the unit vectors `stops` to the next, on a circle about `(center, 0)`.
fn rim(grid: Grid, center: f64, radius: f64, stops: &[(f64, f64)]) -> Vec<Point> {
    let is_enough =
        |&halvings: &u32| FRAC_PI_2 / f64::from(1 << halvings) <= grid.chord_angle(radius);
    let halvings = (1..HALVINGS).find(is_enough).unwrap_or(HALVINGS);
    let mut directions = vec![stops[0]];
    for pair in stops.windows(2) {
        arc(pair[0], pair[1], halvings, &mut directions);
    }
    let on_rim = |(x, y): (f64, f64)| grid.point(center + grid.nearest(x * radius), y * radius);
    directions.into_iter().map(on_rim).collect()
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

#[test]
fn a_stub_is_drawn_as_the_solver_sees_it() {
    let stack = crate::em::stack::Stack::ideal(9.8, 635e-6);
    let geometry = crate::Geometry {
        stub_width: 2e-4,
        stub_length: 7e-4,
        ..crate::testing::alumina()
    };
    let shapes = Shapes::new(&geometry, &stack);
    let drawn = strip(
        &shapes,
        [&Route::straight(Grid { step: 1.0 }, 620e3, 2.4e6, 5e6); 4],
    );
    let beyond = shapes.whole(&stack).metal[2].0;
    for x in beyond[0] {
        for y in beyond[1] {
            assert!(drawn.points().contains(&Point::new(to_grid(x), to_grid(y))));
        }
    }
}
