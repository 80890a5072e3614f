//! Currents through the substrate: those of the vias, and those that feed the internal ports.
//!
//! A via needs no mesh of its own. Its wall is a ring of points, and those in one cell share an unknown. That current
//! runs on over the top metal, free of curl, to become the cell's charge.

use super::cell::Cell;
use super::frame::Frame;
use super::mesh::Mesh;
use crate::base::sorting::Sorting;
use crate::em::indices::Layer;
use crate::em::plane::{Point, Segment, least, length, most, sides};

/// The fewest and the most points around a via. Between those, they are half a substrate height apart.
const AROUND: [f64; 2] = [20.0, 400.0];
/// A cloud is one point from this many times its radius away.
const FAR: f64 = 7.3;

/// Points, with weights whose sum is the current upwards.
#[derive(Clone)]
pub(super) struct Cloud {
    pub points: Vec<(Point, f64)>,
    /// All of them as one.
    pub whole: [(Point, f64); 1],
    pub radius: f64,
    /// The distance of each point from itself.
    pub own: f64,
}

impl Cloud {
    fn new(points: Vec<(Point, f64)>, own: f64) -> Self {
        let weight = points.iter().map(|it| it.1).sum::<f64>();
        let center = points.iter().map(|it| it.0 * it.1).sum::<Point>() / weight;
        Self {
            radius: most(points.iter().map(|it| length(it.0 - center))) + own,
            whole: [(center, weight)],
            points,
            own,
        }
    }

    /// Along lines, `spacing` apart. The sum of a logarithm over them is then its integral.
    fn along(points: &[Point], spacing: f64, current: f64) -> Self {
        let weight = current / points.len() as f64;
        Self::new(
            points.iter().map(|it| (*it, weight)).collect(),
            spacing / std::f64::consts::TAU,
        )
    }

    /// The charge of a cell. Half a square's side is the mean distance within it.
    fn over(cell: &Cell) -> Self {
        let samples = cell.sampled([3, 3], [1, 1]);
        let own = (cell.area() / samples.len() as f64).sqrt() / 2.0;
        Self::new(samples.iter().map(|it| (it.at, it.charge)).collect(), own)
    }

    pub fn moved(&self, to: impl Fn(Point) -> Point) -> Self {
        Self::new(
            self.points.iter().map(|it| (to(it.0), it.1)).collect(),
            self.own,
        )
    }

    pub fn distance(&self, point: Point) -> f64 {
        length(self.whole[0].0 - point) - self.radius
    }

    /// As something of this `radius` about `center` sees it.
    pub fn seen_from(&self, center: Point, radius: f64) -> &[(Point, f64)] {
        match self.distance(center) - radius > FAR * self.radius {
            true => &self.whole,
            false => &self.points,
        }
    }
}

pub(super) struct Post {
    /// Its wall, and where its current leaves the kernels' own account: see [`Medium::via`](crate::em::spectral::Medium::via).
    pub clouds: [Cloud; 2],
    /// For a via's: the cell in which it ends, and the length of its wall. A port's is ideal.
    pub via: Option<(usize, f64)>,
}

impl Post {
    /// Takes the current that leaves the top metal through `side` down to the ground.
    pub fn under(side: Segment) -> Self {
        let cloud = Cloud::along(
            &[0.25, 0.75].map(|it| side.at(it)),
            side.length() / 2.0,
            -1.0,
        );
        Self {
            clouds: [cloud.clone(), cloud],
            via: None,
        }
    }

    /// The pieces of all vias that are meshed.
    pub fn of_vias(frame: &Frame, mesh: &Mesh) -> Vec<Self> {
        let (circuit, mut posts) = (&frame.circuit, Vec::new());
        let cells = Vec::from_iter(
            (0..mesh.cells.len())
                .filter(|it| mesh.cells[*it].layer == Layer::Strip && !mesh.is_fed(*it)),
        );
        for via in &circuit.vias {
            let whole = sides(&via[0]).map(Segment::length).sum::<f64>();
            let spacing = (circuit.stack.height / 2.0).clamp(whole / AROUND[1], whole / AROUND[0]);
            for contour in frame.cut(&via[..1]) {
                let (points, spacing) = wall(frame, &contour, spacing);
                let nearest = |at: &Point| {
                    let apart = |it: &usize| length(mesh.cells[*it].center - at);
                    let bound = least(cells.iter().map(apart));
                    let near = cells
                        .iter()
                        .filter(|it| apart(it) - mesh.cells[**it].radius <= bound);
                    let near = near.map(|it| (mesh.cells[*it].nearest(*at).1, *it));
                    near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
                };
                let mut owned =
                    Vec::from_iter(points.iter().filter_map(|it| Some((nearest(it)?, *it))));
                owned.order_by_key(|it| it.0);
                posts.extend(owned.chunk_by(|a, b| a.0 == b.0).map(|piece| {
                    let (cell, points) = (piece[0].0, Vec::from_iter(piece.iter().map(|it| it.1)));
                    Self {
                        clouds: [
                            Cloud::along(&points, spacing, 1.0),
                            Cloud::over(&mesh.cells[cell]),
                        ],
                        via: Some((cell, spacing * points.len() as f64)),
                    }
                }));
            }
        }
        posts
    }

    /// The least distance at which its kernels are read.
    pub fn finest(&self) -> f64 {
        self.clouds[0].own
    }
}

/// Points that are evenly spread, at most `spacing` apart, along the sides of `contour` that lie on no mirror plane, and their spacing.
fn wall(frame: &Frame, contour: &[Point], spacing: f64) -> (Vec<Point>, f64) {
    let mut edges = Vec::from_iter(sides(contour));
    let is_cut = |edge: &Segment| frame.planes().any(|it| it.holds([edge.0, edge.1]));
    let first = edges.iter().position(is_cut).unwrap_or(0);
    edges.rotate_left(first);
    edges.retain(|it| !is_cut(it));
    let total = edges.iter().map(|it| it.length()).sum::<f64>();
    let spacing = total / (total / spacing - 1e-6).ceil();
    let (mut points, mut next) = (Vec::new(), spacing / 2.0);
    for edge in edges {
        while next < edge.length() {
            points.push(edge.at(next / edge.length()));
            next += spacing;
        }
        next -= edge.length();
    }
    (points, spacing)
}
