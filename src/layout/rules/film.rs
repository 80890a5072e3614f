//! The size and the spacing of film resistors, and the overlap at their contacts.

use super::distance::Search;
use super::edge::Edge;
use super::region::{self, Region};
use super::tree::Tree;
use super::violation::{Broken, Violation};
use crate::layout::shape::Point;
use crate::spec::Layer;
use crate::spec::process::Rule;

/// The least value of a `rule` of the film, and the faults with the worst first.
///
/// A resistor is the film that no `metal` covers, and its contacts are the rest.
pub(super) fn distances(
    rule: Rule,
    limit: f64,
    film: &Region,
    metal: &Region,
    measuring: bool,
) -> (Option<f64>, Vec<Violation>) {
    let resistors = region::outside(film, metal);
    let (edges, abutting) = match rule {
        Rule::MinResistorWidth => (region::boundary(&resistors), Vec::new()),
        Rule::MinResistorGap => (region::boundary(film), Vec::new()),
        _ => (
            region::boundary(&region::inside(film, metal)),
            shared(&resistors, &region::outside(metal, film)),
        ),
    };
    let tree = Tree::of_directed(edges.iter().map(|edge| (edge.from, edge.to)));
    let mut search = Search::new(limit * 1e9, measuring);
    search.across(&edges, &tree, rule != Rule::MinResistorGap);
    let least = if abutting.is_empty() {
        search.minimum / 1e9
    } else {
        0.0
    };
    let violation = |place, value, edges| Violation {
        rule: Broken::Process(rule),
        layer: Layer::Resistor,
        place,
        value,
        limit,
        edges,
    };
    let abutting = abutting.into_iter().filter(|_| limit > 0.0);
    let narrow = search.faults().into_iter();
    let faults = abutting
        .map(|place| violation(place, 0.0, None))
        .chain(narrow.map(|it| violation(it.place, it.distance / 1e9, Some(it.marker))));
    (least.is_finite().then_some(least), faults.collect())
}

/// The middle of each stretch of outline that two regions have in common.
fn shared(one: &Region, other: &Region) -> Vec<Point> {
    let (edges, others) = (region::boundary(one), region::boundary(other));
    let ends = |edge: Edge| {
        let [from, to] = [edge.from, edge.to].map(|it| (it.x, it.y));
        (from.min(to), from.max(to))
    };
    let mut places = Vec::new();
    region::tree_of(&edges).search(&region::tree_of(&others), 1.0, &mut |i, j| {
        let (a, b) = (edges[i], others[j]);
        let (from, to) = (ends(a).0.max(ends(b).0), ends(a).1.min(ends(b).1));
        if from < to && a.side(b.from) == 0 && a.side(b.to) == 0 {
            places.push(Point::new(from.0.midpoint(to.0), from.1.midpoint(to.1)));
        }
        1.0
    });
    places
}
