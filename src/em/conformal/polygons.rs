//! A circuit's outlines as any polygons.

use crate::em::circuit::Pocket;
use crate::em::indices::Layer;
use crate::em::plane::{Point, Segment, area, encloses, least, sides};

/// A connected piece: its anticlockwise outline, and then its clockwise holes.
pub(crate) type Shape = Vec<Vec<Point>>;

/// An edge within this many metres of a wall touches it.
const ON_WALL: f64 = 5e-9;

pub(crate) fn edges(shape: &Shape) -> impl Iterator<Item = Segment> + Clone {
    shape.iter().flat_map(|it| sides(it))
}

/// A point half way across `shape`.
pub(crate) fn inside(shape: &Shape) -> Point {
    let edge = edges(shape)
        .max_by(|a, b| a.length().total_cmp(&b.length()))
        .expect("a shape has edges");
    let hits = edges(shape).filter_map(|it| it.hit(edge.at(0.49), edge.inward()));
    edge.at(0.49) + edge.inward() * least(hits.filter(|it| *it > 1e-6 * edge.length())) / 2.0
}

/// The end of a microstrip, which is a port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineEnd {
    /// The shape of the top metal, its contour, and the edge of that which ends the line.
    pub edge: [usize; 3],
    /// Out of the circuit.
    pub direction: Point,
    /// Whether it is driven from the ground under it. If not, the line runs on for ever.
    pub is_internal: bool,
}

/// Those of one layer do not overlap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polygons {
    /// All that conducts on the top face, with the film and the vias' ends.
    pub metal: Vec<Shape>,
    pub openings: Vec<Shape>,
    pub ports: Vec<LineEnd>,
    /// The ends of coplanar grounds beside internal ports. Each is joined to the ground under it.
    pub grounds: Vec<LineEnd>,
    /// From the top metal to the ground, or to an island in it.
    pub vias: Vec<Shape>,
    /// The parts of [`Self::metal`] that are only resistive film.
    pub film: Vec<Shape>,
    /// That of the film, in ohms a square.
    pub sheet_resistance: f64,
    /// The closed box, whose depth is the lid's height. All the rest lies inside it.
    pub walls: Option<Pocket>,
}

pub(crate) type Circuit = crate::em::circuit::Circuit<Polygons>;

impl Circuit {
    pub(super) fn contours(&self, layer: Layer) -> impl Iterator<Item = &Vec<Point>> + Clone {
        [&self.metal, &self.openings][layer].iter().flatten()
    }

    pub(super) fn edges(&self, layer: Layer) -> impl Iterator<Item = Segment> + Clone {
        self.contours(layer).flat_map(|it| sides(it))
    }

    /// The edge that ends a port's line.
    pub fn end(&self, port: &LineEnd) -> Segment {
        let [shape, contour, edge] = port.edge;
        let contour = &self.metal[shape][contour];
        Segment(contour[edge], contour[(edge + 1) % contour.len()])
    }

    /// The same circuit, with `origin` at the origin and `direction` along x.
    pub(super) fn seen_from(&self, origin: Point, direction: Point) -> Self {
        let (mut seen, back) = (self.clone(), direction.conj());
        let Polygons {
            metal,
            openings,
            ports,
            grounds,
            vias,
            film,
            walls,
            ..
        } = &mut seen.outlines;
        let points = [metal, openings, vias, film]
            .into_iter()
            .flatten()
            .flatten()
            .flatten();
        points.for_each(|it| *it = (*it - origin) * back);
        ports
            .iter_mut()
            .chain(grounds)
            .for_each(|it| it.direction *= back);
        for pocket in seen.pockets.iter_mut().chain(walls) {
            (pocket.center, pocket.direction) =
                ((pocket.center - origin) * back, pocket.direction * back);
        }
        for edge in seen.capacitors.iter_mut().flat_map(|it| &mut it.edges) {
            *edge = Segment((edge.0 - origin) * back, (edge.1 - origin) * back);
        }
        seen
    }

    /// Whether this shape of the top metal has a port.
    pub(super) fn is_fed(&self, shape: usize) -> bool {
        self.ports.iter().any(|port| port.edge[0] == shape)
    }

    pub fn is_at_wall(&self, end: &LineEnd) -> bool {
        self.is_on_wall(self.end(end))
    }

    /// Whether `edge` of the top metal lies on a wall of the box.
    pub(super) fn is_on_wall(&self, edge: Segment) -> bool {
        let is_on = |walls: Pocket| {
            [0.0, 0.5, 1.0]
                .iter()
                .all(|it| walls.clearance(edge.at(*it)).abs() < ON_WALL)
        };
        self.walls.is_some_and(is_on)
    }

    /// For each shape of the top metal, a number that all have which are joined to it at DC. The ground's is `None`.
    pub fn nets(&self) -> Vec<Option<usize>> {
        let islands = Vec::from_iter(self.openings.iter().flat_map(|it| &it[1..]));
        // The shapes, the islands and the ground.
        let ground = self.metal.len() + islands.len();
        let mut nets = Vec::from_iter(0..=ground);
        let mut join = |a: usize, b: usize| {
            let (low, high) = (nets[a].min(nets[b]), nets[a].max(nets[b]));
            nets.iter_mut()
                .filter(|it| **it == low)
                .for_each(|it| *it = high);
        };
        for at in self.vias.iter().map(inside) {
            let island = (0..islands.len()).filter(|it| encloses(sides(islands[*it]), at));
            let island = island.max_by(|a, b| area(islands[*a]).total_cmp(&area(islands[*b])));
            if let Some(shape) = self.metal.iter().position(|it| encloses(edges(it), at)) {
                join(shape, island.map_or(ground, |it| self.metal.len() + it));
            }
        }
        for (place, shape) in self.metal.iter().enumerate() {
            let is_port = |edge: &Segment| self.ports.iter().any(|it| self.end(it).0 == edge.0);
            let touches = edges(shape).any(|it| self.is_on_wall(it) && !is_port(&it));
            if touches || self.grounds.iter().any(|it| it.edge[0] == place) {
                join(place, ground);
            }
        }
        let of_shapes = nets[..self.metal.len()].iter();
        of_shapes
            .map(|it| Some(*it).filter(|it| *it != ground))
            .collect()
    }
}
