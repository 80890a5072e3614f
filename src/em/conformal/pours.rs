//! Top metal that vias hold at the ground's potential. It needs few cells where no line's field reaches it.

use super::outline::Walls;
use super::polygons::{Circuit, Shape, edges, inside};
use super::scales::Scales;
use crate::em::indices::Layer;
use crate::em::plane::{Point, Segment, area, encloses, least, length, most, sides};

/// A shape with this many vias, and no port, is a pour. With fewer it may be a resonator.
const STITCHED: usize = 4;
/// Further than this many of the longest cells from any via, a pour can resonate too.
const LOOSE: f64 = 5.0;
/// The cells at a lone via are this share of its width, or of half its length.
const AT_VIA: f64 = 0.25;
/// A pour's cells are up to this many times as long as any other.
pub(super) const COARSEST: f64 = 2.5;

#[derive(Default)]
pub(super) struct Pours {
    /// The middle of each via of a pour.
    vias: Vec<Point>,
    /// The edges of all that carries a signal.
    live: Walls,
    pub area: f64,
    /// Places on the walls of the vias that take a line's whole current, each with the size of cell that it needs.
    pub marks: Vec<(Point, f64)>,
    /// The shapes that are no more than a via's pad, and lie clear of all else, each with a square of its area.
    pub pads: Vec<(usize, Vec<Point>)>,
}

fn middle(shape: &Shape) -> Point {
    let moments = sides(&shape[0]).map(|it| it.at(0.5) * it.length());
    moments.sum::<Point>() / sides(&shape[0]).map(Segment::length).sum::<f64>()
}

impl Pours {
    pub fn new(circuit: &Circuit, scales: Scales) -> Self {
        let mut pours = Self::default();
        pours.live.0.extend(circuit.edges(Layer::Slot));
        for (place, shape) in circuit.metal.iter().enumerate() {
            let is_fed = circuit.is_fed(place);
            let own = Vec::from_iter(
                circuit
                    .vias
                    .iter()
                    .filter(|it| encloses(edges(shape), inside(it))),
            );
            let (center, size) = (middle(shape), shape.iter().map(|it| area(it)).sum::<f64>());
            let radius = most(shape[0].iter().map(|it| length(it - center)));
            let is_clear = || {
                let others = circuit.metal.iter().enumerate().filter(|it| it.0 != place);
                let others = others
                    .flat_map(|it| edges(it.1))
                    .chain(circuit.edges(Layer::Slot));
                let room = circuit
                    .walls
                    .map_or(f64::INFINITY, |it| it.clearance(center));
                least(others.map(|it| it.distance(center))).min(room)
                    > 1.7 * radius * scales.density
            };
            let is_end = circuit.grounds.iter().any(|it| it.edge[0] == place);
            if own.len() >= STITCHED && !is_fed {
                pours.vias.extend(own.into_iter().map(middle));
                pours.area += size;
            } else if own.len() == 1
                && !is_fed
                && !is_end
                && radius < scales.largest.min(size.sqrt())
                && is_clear()
            {
                let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
                let square = corners.map(|(x, y)| center + Point::new(x, y) * size.sqrt());
                pours.pads.push((place, square.into()));
            } else {
                pours.live.0.extend(edges(shape));
                for via in own.iter().filter(|_| own.len() < STITCHED) {
                    let width = 4.0 * area(&via[0]) / edges(via).map(Segment::length).sum::<f64>();
                    let size = AT_VIA * width.max(scales.height / 2.0);
                    let places = edges(via)
                        .step_by(via[0].len().div_ceil(16))
                        .map(|it| it.at(0.5));
                    pours.marks.extend(places.map(|it| (it, size)));
                }
            }
        }
        pours
    }

    /// How much larger than elsewhere a cell may be at `point`. It is nothing on a line, to which no via is nearer than its edge.
    pub fn slack(&self, point: Point, scales: Scales) -> f64 {
        let to_via = least(self.vias.iter().map(|it| length(it - point)));
        if to_via > LOOSE * scales.largest * scales.density {
            return 0.0;
        }
        let clear = self.live.distance(point) - to_via - scales.height;
        (0.5 * clear / scales.density).clamp(0.0, (COARSEST - 1.0) * scales.largest)
    }
}
