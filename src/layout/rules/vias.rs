//! The size of each via, and the ring of metal around it.

use super::distance::Search;
use super::region::{self, Region};
use super::tree::{joined, span};
use super::violation::{Broken, Violation};
use crate::base::sorting::Sorting;
use crate::layout::shape::{Point, Polygon};
use crate::spec::Layer;
use crate::spec::process::Rule;

/// The least value, and the faults with the worst first.
type Found = (Option<f64>, Vec<Violation>);

fn violation(rule: Rule, limit: f64, place: Point, value: f64) -> Violation {
    Violation {
        rule: Broken::Process(rule),
        layer: Layer::Vias,
        place,
        value,
        limit,
        edges: None,
    }
}

/// A via's size is the shorter side of the upright rectangle around it.
pub(super) fn sizes(vias: &[Polygon], limit: f64) -> Found {
    let size = |shape: &Vec<Vec<Point>>| {
        let all = shape[0].iter().map(|it| span(*it, *it)).reduce(joined)?;
        let center = Point::new(all.min.x.midpoint(all.max.x), all.min.y.midpoint(all.max.y));
        let side = all
            .max
            .x
            .abs_diff(all.min.x)
            .min(all.max.y.abs_diff(all.min.y));
        Some(violation(
            Rule::MinVia,
            limit,
            center,
            f64::from(side) / 1e9,
        ))
    };
    let mut all = Vec::from_iter(region::merged(vias).iter().filter_map(size));
    all.order_by(|it| it.value);
    let least = all.first().map(|it| it.value);
    all.retain(|it| it.value < limit - 1e-12);
    (least, all)
}

/// On one face, whose shapes are its metal or else its openings. A via that is not wholly in metal has no ring.
pub(super) fn rings(
    vias: &[Polygon],
    (shapes, is_metal): (&Region, bool),
    limit: f64,
    measuring: bool,
) -> Found {
    let (vias, mut search) = (region::merged(vias), Search::new(limit * 1e9, measuring));
    search.between(&region::boundary(&vias), &region::boundary(shapes));
    let bare = if is_metal {
        region::outside(&vias, shapes)
    } else {
        region::inside(&vias, shapes)
    };
    let least = if bare.is_empty() {
        search.minimum / 1e9
    } else {
        0.0
    };
    let bare = bare
        .iter()
        .map(|it| violation(Rule::MinRing, limit, it[0][0], 0.0));
    let narrow = search
        .faults()
        .into_iter()
        .filter(|it| it.distance > 0.0 || bare.len() == 0);
    let narrow = Vec::from_iter(narrow.map(|it| Violation {
        edges: Some(it.marker),
        ..violation(Rule::MinRing, limit, it.place, it.distance / 1e9)
    }));
    (
        least.is_finite().then_some(least),
        bare.chain(narrow).collect(),
    )
}
