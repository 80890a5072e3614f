//! Checks of a mask's polygons against the rules of a process.
//!
//! Widths and gaps are Euclidean distances between edges of the merged layer that face each other
//! at less than [`ANGLE_LIMIT_DEG`], as in KLayout's `width` and `space`.

mod distance;
mod edge;
mod film;
pub(crate) mod region;
#[cfg(test)]
mod tests;
mod tree;
mod vias;
mod violation;
mod weld;

use std::collections::HashMap;

use self::distance::Search;
pub(crate) use self::edge::ANGLE_LIMIT_DEG;
use self::region::Region;
use self::tree::Tree;
pub(crate) use self::violation::{Broken, Violation, show};
pub(crate) use self::weld::welded;
use super::shape::{Bounds, Point, Polygon};
use crate::base::sorting::Sorting;
use crate::spec::Layer;
use crate::spec::process::{Process, Rule};

/// The most violations that are listed of one rule on one layer. They include the worst.
pub(crate) const MOST_LISTED: usize = 100;

/// The polygons of a mask, as they are written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Artwork {
    pub strip: Vec<Polygon>,
    pub ground: Vec<Polygon>,
    /// Whether `ground` is the metal, and not the openings in it.
    pub ground_is_metal: bool,
    pub outline: Vec<Polygon>,
    pub vias: Vec<Polygon>,
    /// Resistive film on the top face.
    pub film: Vec<Polygon>,
    /// Where metal may run to the outline.
    pub launches: Vec<Polygon>,
    /// How many vertices of a layer's polygon are not written, and only keep it joined to its neighbours.
    pub joints: HashMap<(Layer, usize), usize>,
}

impl Artwork {
    /// The width and the height of all its shapes, in metres.
    pub fn size(&self) -> [f64; 2] {
        let polygons = self.strip.iter().chain(&self.ground).chain(&self.outline);
        let vertices = polygons
            .flat_map(Polygon::points)
            .map(|p| tree::span(*p, *p));
        vertices.reduce(tree::joined).map_or([0.0; 2], Bounds::size)
    }
}

/// How a mask stands against one rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measured {
    pub rule: Rule,
    /// In metres or vertices.
    pub limit: f64,
    /// For the grid, the farthest that a vertex is off it. `None` if the mask has nothing to measure.
    pub worst: Option<f64>,
    pub passed: bool,
}

impl Measured {
    /// The result for two masks or layers together.
    pub fn and(self, other: Self) -> Self {
        let is_cap = matches!(self.rule, Rule::Grid | Rule::MaxVertices);
        let both = self.worst.into_iter().chain(other.worst);
        Self {
            worst: both.reduce(if is_cap { f64::max } else { f64::min }),
            passed: self.passed && other.passed,
            ..self
        }
    }
}

/// Every fault: those of validity first, then rule by rule with the worst of each layer first.
pub(crate) fn check(artwork: &Artwork, process: &Process) -> Vec<Violation> {
    examine(artwork, process, false).0
}

/// The worst value of each rule that the process has and that polygons can break.
pub(crate) fn measure(artwork: &Artwork, process: &Process) -> Vec<Measured> {
    examine(artwork, process, true).1
}

/// [`check`] and [`measure`] in one pass.
pub(crate) fn check_and_measure(
    artwork: &Artwork,
    process: &Process,
) -> (Vec<Violation>, Vec<Measured>) {
    examine(artwork, process, true)
}

/// The width and the place of each crack between `shapes` that is under `limit` metres wide, or of each such sliver
/// `inside` them. The narrowest is first.
pub(crate) fn hairlines(shapes: &Region, limit: f64, inside: bool) -> Vec<(f64, Point)> {
    let (edges, mut search) = (region::boundary(shapes), Search::new(limit * 1e9, false));
    let tree = Tree::of_directed(edges.iter().map(|edge| (edge.from, edge.to)));
    search.across(&edges, &tree, inside);
    search.keep_hairlines();
    let faults = search.faults().into_iter();
    faults.map(|it| (it.distance / 1e9, it.place)).collect()
}

/// One face of the substrate, merged.
struct Face {
    layer: Layer,
    is_metal: bool,
    shapes: Region,
    edges: Vec<edge::Edge>,
    tree: Tree,
}

impl Face {
    fn new(layer: Layer, shapes: Region, is_metal: bool) -> Self {
        let edges = region::boundary(&shapes);
        let tree = Tree::of_directed(edges.iter().map(|edge| (edge.from, edge.to)));
        Self {
            layer,
            is_metal,
            shapes,
            edges,
            tree,
        }
    }

    /// The minimum width, gap or clearance, and the places where it is under `limit`.
    fn distances(
        &self,
        rule: Rule,
        limit: f64,
        outline: &[Polygon],
        measuring: bool,
    ) -> (Option<f64>, Vec<Violation>) {
        let mut search = Search::new(limit * 1e9, measuring);
        let mut strays = Vec::new();
        if rule != Rule::EdgeClearance {
            search.across(
                &self.edges,
                &self.tree,
                self.is_metal == (rule == Rule::MinWidth),
            );
        } else if !outline.is_empty() {
            // Each outline counts by itself, since those of parts may lie within that of a blank.
            let cuts = outline
                .iter()
                .map(|polygon| region::merged(std::slice::from_ref(polygon)));
            let cuts: Vec<_> = cuts.flat_map(|shapes| region::boundary(&shapes)).collect();
            search.between(&self.edges, &cuts);
            strays = region::outside(&self.shapes, &region::merged(outline));
        }
        let minimum = if strays.is_empty() {
            search.minimum / 1e9
        } else {
            0.0
        };
        let violation = |place, value, edges| Violation {
            rule: Broken::Process(rule),
            layer: self.layer,
            place,
            value,
            limit,
            edges,
        };
        let faults = search.faults();
        // A shape that crosses the outline is among the faults already.
        if faults.first().is_some_and(|fault| fault.distance == 0.0) {
            strays.clear();
        }
        let strays = strays.iter().map(|shape| violation(shape[0][0], 0.0, None));
        let faults = faults
            .iter()
            .map(|fault| violation(fault.place, fault.distance / 1e9, Some(fault.marker)));
        (
            minimum.is_finite().then_some(minimum),
            strays.chain(faults).collect(),
        )
    }
}

/// The greatest count of vertices or distance off the grid, and the polygons that break the rule.
fn as_written(
    rule: Rule,
    limit: f64,
    layer: Layer,
    polygons: &[Polygon],
    joints: &HashMap<(Layer, usize), usize>,
) -> (Option<f64>, Vec<Violation>) {
    let grid = ((limit * 1e9).round() as i32).max(1);
    let off = |at: i32| at.rem_euclid(grid).min(grid - at.rem_euclid(grid));
    let worst_vertex = |(place, polygon): (usize, &Polygon)| {
        let points = polygon.points();
        if rule == Rule::MaxVertices {
            let added = joints.get(&(layer, place)).unwrap_or(&0);
            return Some((*points.first()?, points.len().saturating_sub(*added) as f64));
        }
        let offsets = points.iter().map(|p| (*p, off(p.x).max(off(p.y))));
        offsets
            .max_by_key(|(_, off)| *off)
            .map(|(p, off)| (p, f64::from(off) / 1e9))
    };
    let mut values: Vec<(Point, f64)> = polygons
        .iter()
        .enumerate()
        .filter_map(worst_vertex)
        .collect();
    values.order_by(|it| -it.1);
    let allowed = if rule == Rule::Grid { 0.0 } else { limit };
    let broken = values
        .iter()
        .take_while(|(_, value)| *value > allowed)
        .take(MOST_LISTED);
    let violation = |&(place, value)| Violation {
        rule: Broken::Process(rule),
        layer,
        place,
        value,
        limit,
        edges: None,
    };
    (
        values.first().map(|worst| worst.1),
        broken.map(violation).collect(),
    )
}

fn invalid(layer: Layer, polygons: &[Polygon]) -> impl Iterator<Item = Violation> {
    let origin = Point::new(0, 0);
    let empty = (polygons.is_empty() && matches!(layer, Layer::Strip | Layer::Slot))
        .then_some((Broken::EmptyLayer, origin));
    let flawed = polygons.iter().filter_map(move |polygon| {
        let crossing = region::self_crossing(polygon).map(|place| (Broken::SelfCrossing, place));
        let first = polygon.points().first().copied().unwrap_or(origin);
        crossing
            .or((region::twice_area(polygon.points()) == 0).then_some((Broken::Degenerate, first)))
    });
    let faults = empty.into_iter().chain(flawed).take(MOST_LISTED);
    faults.map(move |(rule, place)| Violation {
        rule,
        layer,
        place,
        value: 0.0,
        limit: 0.0,
        edges: None,
    })
}

fn examine(
    artwork: &Artwork,
    process: &Process,
    measuring: bool,
) -> (Vec<Violation>, Vec<Measured>) {
    let layers = [
        (Layer::Strip, &artwork.strip),
        (Layer::Slot, &artwork.ground),
        (Layer::Outline, &artwork.outline),
        (Layer::Vias, &artwork.vias),
        (Layer::Resistor, &artwork.film),
    ];
    let mut violations: Vec<Violation> = layers
        .iter()
        .flat_map(|(layer, polygons)| invalid(*layer, polygons))
        .collect();
    let faces = std::cell::LazyCell::new(|| {
        let mut ground = region::merged(&artwork.ground);
        // Within an outline, all that is no opening is metal, and must keep away from the edge.
        let is_bounded = !artwork.outline.is_empty();
        if is_bounded && !artwork.ground_is_metal {
            ground = region::outside(&region::merged(&artwork.outline), &ground);
        }
        [
            Face::new(Layer::Strip, region::merged(&artwork.strip), true),
            Face::new(Layer::Slot, ground, is_bounded || artwork.ground_is_metal),
        ]
    });
    let film = std::cell::LazyCell::new(|| region::merged(&artwork.film));
    let mut measured = Vec::new();
    for rule in Rule::ALL {
        let Some(limit) = process.value(rule) else {
            continue;
        };
        let results: Vec<_> = match rule {
            Rule::WidthTolerance | Rule::Registration => continue,
            Rule::MinVia | Rule::MinRing if artwork.vias.is_empty() => continue,
            Rule::MinVia => vec![vias::sizes(&artwork.vias, limit)],
            // A mask of the back alone has no top metal.
            Rule::MinRing => faces
                .iter()
                .filter(|it| it.layer != Layer::Strip || !it.shapes.is_empty())
                .map(|it| vias::rings(&artwork.vias, (&it.shapes, it.is_metal), limit, measuring))
                .collect(),
            _ if rule.is_of_film() && artwork.film.is_empty() => continue,
            Rule::MinResistorWidth | Rule::MinResistorGap | Rule::MinResistorOverlap => {
                vec![film::distances(
                    rule,
                    limit,
                    &film,
                    &faces[0].shapes,
                    measuring,
                )]
            }
            Rule::Grid | Rule::MaxVertices => layers
                .map(|(layer, polygons)| as_written(rule, limit, layer, polygons, &artwork.joints))
                .into(),
            Rule::EdgeClearance if !artwork.launches.is_empty() => faces
                .iter()
                .map(|face| {
                    // What passes the outline breaks the rule even there.
                    let excused = region::inside(
                        &region::merged(&artwork.launches),
                        &region::merged(&artwork.outline),
                    );
                    Face::new(
                        face.layer,
                        region::outside(&face.shapes, &excused),
                        face.is_metal,
                    )
                    .distances(rule, limit, &artwork.outline, measuring)
                })
                .collect(),
            Rule::MinWidth | Rule::MinGap | Rule::EdgeClearance => faces
                .iter()
                .map(|face| face.distances(rule, limit, &artwork.outline, measuring))
                .collect(),
        };
        let each = results.iter().map(|(worst, found)| Measured {
            rule,
            limit,
            worst: *worst,
            passed: found.is_empty(),
        });
        measured.extend(each.reduce(Measured::and));
        violations.extend(
            results
                .into_iter()
                .flat_map(|(_, found)| found.into_iter().take(MOST_LISTED)),
        );
    }
    (violations, measured)
}
