//! The plated holes that the shapes of the vias' layer stand for.

use std::collections::BTreeMap;

use crate::base::sorting::Sorting;
use crate::em::plane::{Point as Place, area, cross, least, length, most, sides};
use crate::layout::grid::{Grid, NANO};
use crate::layout::rules::region;
use crate::layout::shape::{Bounds, Point, Polygon};

/// A round hole has at least this many vertices, whose distances from its centre differ by at most this share.
const ROUND: (usize, f64) = (8, 0.02);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hole {
    pub center: Point,
    /// In nanometres. `None` for a shape that is no circle.
    pub diameter: Option<i32>,
}

impl Hole {
    /// One for each connected shape of `vias`, from the left.
    pub(super) fn all(vias: &[Polygon], grid: Grid) -> Vec<Self> {
        let shapes = region::merged(vias);
        let mut holes = Vec::from_iter(shapes.iter().map(|shape| Self::of(&shape[0], grid)));
        holes.order_by_key(|hole| (hole.center.x, hole.center.y));
        holes
    }

    fn of(outline: &[Point], grid: Grid) -> Self {
        let origin = outline[0].in_meters();
        let rim = Vec::from_iter(outline.iter().map(|it| it.in_meters() - origin));
        let moment: Place = sides(&rim)
            .map(|it| (it.0 + it.1) * cross(it.0, it.1))
            .sum();
        let center = moment / (6.0 * area(&rim));
        let radii = || rim.iter().map(|it| length(it - center) * NANO);
        let diameter = 2.0 * radii().sum::<f64>() / rim.len() as f64;
        // A side that is no chord of the circle, as that of a chamfered square, passes much nearer than the vertices.
        let nearest = least(sides(&rim).map(|side| side.distance(center))) * NANO;
        let is_round = rim.len() >= ROUND.0
            && most(radii()) - least(radii()) <= ROUND.1 * diameter / 2.0 + 2.0 * grid.step
            && nearest >= 0.45 * diameter - grid.step;
        // With vertices on both axes, its width is its diameter exactly.
        let [width, height] = Bounds::of(outline)
            .map_or([0.0; 2], Bounds::size)
            .map(|it| it * NANO);
        let is_exact = width == height && (width - diameter).abs() < grid.step / 2.0;
        let diameter = if is_exact {
            width
        } else {
            (diameter / 1e3).round().max(1.0) * 1e3
        };
        Self {
            center: Point::nearest(origin + center),
            diameter: is_round.then_some(diameter.round() as i32),
        }
    }

    /// Each diameter of `holes` from the smallest, after those that are not round, with its centres.
    pub fn by_size(holes: &[Self]) -> BTreeMap<Option<i32>, Vec<Point>> {
        let mut sizes = BTreeMap::<_, Vec<_>>::new();
        for hole in holes {
            sizes.entry(hole.diameter).or_default().push(hole.center);
        }
        sizes
    }
}
