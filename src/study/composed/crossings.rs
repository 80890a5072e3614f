//! Lines that cross a coupler's opening, and are not its own.

use crate::base::error::MOST_TOLD;
use crate::em::plane::{Point, encloses, shown, sides};
use crate::layout::rules::region::{self, Region};
use crate::layout::{self, Bounds};
use crate::study::simulation::pocket_around;

/// A coupler's opening has no island, and one connected piece of the top `metal` over it, which covers its middle.
/// Each further piece gets a warning.
pub(super) fn warnings(metal: &Region, openings: &Region) -> Vec<String> {
    let bounds = Vec::from_iter(metal.iter().map(|shape| Bounds::of(&shape[0])));
    let mut warnings = Vec::new();
    for opening in openings.iter().filter(|shape| shape.len() == 1) {
        let rim = || opening[0].iter().map(layout::Point::in_meters);
        let Some((own, around)) = Bounds::of(&opening[0]).zip(pocket_around(rim(), 0.0)) else {
            continue;
        };
        let is_near = |it: Bounds| {
            it.min.x < own.max.x
                && own.min.x < it.max.x
                && it.min.y < own.max.y
                && own.min.y < it.max.y
        };
        let near = metal
            .iter()
            .zip(&bounds)
            .filter(|it| it.1.is_some_and(is_near));
        let mut over = region::inside(
            &vec![opening.clone()],
            &near.map(|it| it.0.clone()).collect(),
        );
        over.retain(|shape| !region::is_sliver(shape, 3.0));
        let over = Vec::from_iter(
            over.iter()
                .map(|it| Vec::from_iter(it[0].iter().map(layout::Point::in_meters))),
        );
        let (strip, others): (Vec<_>, Vec<_>) = over
            .iter()
            .partition(|it| encloses(sides(it), around.center));
        warnings.extend(others.into_iter().filter(|_| !strip.is_empty()).map(|piece| {
            format!(
                "a line crosses the opening of the coupler at {}, near {}. It has no ground there, and couples to the slot: route it around the opening",
                shown(around.center),
                shown(piece.iter().sum::<Point>() / piece.len() as f64)
            )
        }));
    }
    super::pockets::first_few(warnings, MOST_TOLD, "lines that cross a coupler's opening")
}
