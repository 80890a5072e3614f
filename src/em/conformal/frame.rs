//! The circuit's own axes, its mirror planes, and the part of it that is meshed.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::polygons::{Circuit, edges};
use crate::base::sorting::Sorting;
use crate::em::circuit::Pocket;
use crate::em::indices::Layer;
use crate::em::plane::{Image, Point, Segment, cross, dot, length, most, sides};

/// Ports that face the same way within this many radians are parallel.
const PARALLEL: f64 = 0.01;
/// The grid on which contours are cut, in metres.
const GRID: f64 = 1e-10;

/// A circuit in axes about which it is as symmetric as it can be.
pub(super) struct Frame {
    pub circuit: Circuit,
    /// The images of the meshed part that make up the whole. There are as many symmetry classes, of the same names.
    pub images: Vec<Image>,
    /// What rounding may have done to a vertex.
    pub tolerance: f64,
    origin: Point,
    direction: Point,
}

impl Frame {
    pub fn new(circuit: &Circuit) -> Self {
        let centers = Vec::from_iter(circuit.ports.iter().map(|it| circuit.end(it).at(0.5)));
        let origin = circuit
            .walls
            .map_or(centers.iter().sum::<Point>() / centers.len() as f64, |it| {
                it.center
            });
        let reach = most(
            circuit
                .contours(Layer::Strip)
                .flatten()
                .map(|it| length(it - origin)),
        );
        let tolerance = (1e-5 * reach).clamp(5e-9, 1e-7);
        // A mirror takes the first port to itself, or to another one.
        let others = centers[1..]
            .iter()
            .map(|it| Segment(centers[0], *it).direction());
        let frame = |direction: Point| {
            let mut frame = Self {
                circuit: circuit.seen_from(origin, direction),
                images: vec![Image::SELF],
                tolerance,
                origin,
                direction,
            };
            for plane in [Image::X, Image::Y] {
                if frame.is_symmetric(plane) {
                    let images =
                        Vec::from_iter(frame.images.iter().map(|it| Image(it.0 | plane.0)));
                    frame.images.extend(images);
                }
            }
            frame
        };
        let first = circuit
            .walls
            .map_or(circuit.ports[0].direction, |it| it.direction);
        let frames = [first].into_iter().chain(others).map(frame);
        let better = |best: Self, next: Self| {
            if next.images.len() > best.images.len() {
                next
            } else {
                best
            }
        };
        let mut best = frames.reduce(better).expect("there is a port");
        best.align_ports();
        best
    }

    /// A place as the mask has it.
    pub fn in_mask(&self, point: Point) -> Point {
        self.origin + point * self.direction
    }

    /// The planes among its images.
    pub fn planes(&self) -> impl Iterator<Item = Image> {
        let all = [Image::X, Image::Y].into_iter();
        all.filter(|it| self.images.contains(it))
    }

    /// Makes ports that are nearly parallel to an axis, or to each other, exactly so.
    fn align_ports(&mut self) {
        let mut known = vec![Point::ONE, Point::I, -Point::ONE, -Point::I];
        for port in &mut self.circuit.ports {
            match known
                .iter()
                .find(|it| length(**it - port.direction) < PARALLEL)
            {
                Some(direction) => port.direction = *direction,
                None => known.extend(self.images.iter().map(|it| it.of(port.direction))),
            }
        }
    }

    /// The port that is the `image` of `port`.
    pub fn image_of(&self, port: usize, image: Image) -> Option<usize> {
        let center = |port: usize| self.circuit.end(&self.circuit.ports[port]).at(0.5);
        let wanted = image.of(center(port));
        let ports = &self.circuit.ports;
        let is_alike = |it: &usize| ports[*it].is_internal == ports[port].is_internal;
        (0..ports.len())
            .filter(is_alike)
            .find(|it| length(center(*it) - wanted) < 2.0 * self.tolerance)
    }

    /// In each wall of the box, and in each pair that meets at a corner.
    pub fn mirrors(&self) -> impl Iterator<Item = Mirror> {
        let sides = (0..9)
            .filter(|it| *it != 4)
            .map(|it| [it / 3, it % 3].map(|it| f64::from(it - 1)));
        sides.filter_map(|sides| {
            Some(Mirror {
                walls: self.circuit.walls?,
                sides,
            })
        })
    }

    fn is_symmetric(&self, plane: Image) -> bool {
        let circuit = &self.circuit;
        let walls = |it: &Pocket| Vec::from_iter(sides(&it.corners()));
        let shapes = [
            &circuit.metal,
            &circuit.openings,
            &circuit.vias,
            &circuit.film,
        ];
        let others = [
            circuit.pockets.iter().flat_map(walls).collect(),
            circuit.walls.iter().flat_map(walls).collect(),
            circuit.grounds.iter().map(|it| circuit.end(it)).collect(),
        ];
        let shapes = shapes
            .into_iter()
            .map(|it| Vec::from_iter(it.iter().flat_map(edges)));
        (0..circuit.ports.len()).all(|it| self.image_of(it, plane).is_some())
            && shapes
                .chain(others)
                .all(|it| self.mirror_themselves(&it, plane))
    }

    fn mirror_themselves(&self, edges: &[Segment], plane: Image) -> bool {
        // A slanted direction, along which few points coincide.
        let key = |point: &Point| dot(*point, Point::new(0.8, 0.6));
        let mut points = Vec::from_iter(edges.iter().flat_map(|it| [it.0, it.at(0.5)]));
        points.order_by(key);
        points.iter().map(|it| plane.of(*it)).all(|image| {
            let first = points.partition_point(|it| key(it) < key(&image) - self.tolerance);
            let mut near = points[first..]
                .iter()
                .take_while(|it| key(it) < key(&image) + self.tolerance);
            near.any(|it| length(it - image) < self.tolerance)
                || edges.iter().any(|it| it.distance(image) < self.tolerance)
        })
    }

    /// Whether `point` is in the meshed part, or on its border.
    pub fn keeps(&self, point: Point) -> bool {
        self.planes()
            .all(|it| dot(point - it.of(point), Point::new(1.0, 1.0)) > -4.0 * self.tolerance)
    }

    /// What lies of `contours` on the positive side of each plane. They must not overlap.
    pub fn cut(&self, contours: &[Vec<Point>]) -> Vec<Vec<Point>> {
        let far = 2.0 * most(contours.iter().flatten().map(|it| length(*it))).max(0.0);
        let [left, bottom] =
            [Image::X, Image::Y].map(|it| if self.images.contains(&it) { 0.0 } else { -far });
        let window =
            [(left, bottom), (far, bottom), (far, far), (left, far)].map(|(x, y)| Point::new(x, y));
        // A vertex beside a plane belongs on it.
        let steps = |at: f64, edge: f64| match edge == 0.0 && at.abs() < self.tolerance {
            true => 0,
            false => (at / GRID).round() as i64,
        };
        let on_grid = |it: &Point| IntPoint::new(steps(it.re, left), steps(it.im, bottom));
        let mut overlay = Overlay::<i64>::new(0);
        for contour in contours {
            overlay.add_path_iter(contour.iter().map(on_grid), ShapeType::Subject);
        }
        overlay.add_path_iter(window.iter().map(on_grid), ShapeType::Clip);
        let shapes = overlay.overlay(OverlayRule::Intersect, FillRule::NonZero);
        let in_meters = |it: &IntPoint<i64>| Point::new(it.x as f64, it.y as f64) * GRID;
        let contours = shapes.iter().flatten();
        contours
            .map(|it| it.iter().map(in_meters).collect())
            .collect()
    }
}

/// A reflection in one wall of a box, or in two.
pub(super) struct Mirror {
    walls: Pocket,
    /// Along the box and across it: the side of the wall, or zero for none.
    sides: [f64; 2],
}

impl Mirror {
    pub fn of(&self, point: Point) -> Point {
        let own = (point - self.walls.center) * self.walls.direction.conj();
        let [x, y] = [(0, own.re), (1, own.im)].map(|(axis, at)| match self.sides[axis] {
            0.0 => at,
            side => side * self.walls.size()[axis] - at,
        });
        self.walls.center + Point::new(x, y) * self.walls.direction
    }

    /// That of an image's charge.
    pub fn sign(&self) -> f64 {
        self.sides.iter().map(|it| 1.0 - 2.0 * it.abs()).product()
    }
}

/// A port's line beyond its plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lead {
    pub port: usize,
    /// The middle of the port's plane.
    pub center: Point,
    pub direction: Point,
    pub width: f64,
    /// From the plane to the end of the part that is meshed in full.
    pub length: f64,
    /// Lines that run side by side share a group, and their leads end level with each other.
    pub group: usize,
}

impl Lead {
    /// The leads of all ports that are not internal, for feeds whose cells are `step` long.
    pub fn all(circuit: &Circuit, step: f64) -> Vec<Self> {
        let height = circuit.stack.height;
        let ports = circuit
            .ports
            .iter()
            .enumerate()
            .filter(|it| !it.1.is_internal);
        let mut leads = Vec::from_iter(ports.map(|(group, port)| {
            let end = circuit.end(port);
            let width = cross(port.direction, end.1 - end.0).abs();
            Self {
                port: group,
                center: end.at(0.5),
                direction: port.direction,
                width,
                // As far as the stray fields of a junction at the plane would reach.
                length: (width + 2.0 * height).min(4.0 * step),
                group,
            }
        }));
        // Further apart, two lines couple by under -50 dB.
        let apart = (40.0 * height).min(20.0 * step);
        for (a, b) in (0..leads.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (one, other) = (leads[a], leads[b]);
            let gap = cross(one.direction, other.center - one.center).abs()
                - (one.width + other.width) / 2.0;
            if one.direction == other.direction && gap < apart {
                let joined = leads.iter_mut().filter(|it| it.group == one.group);
                joined.for_each(|it| it.group = other.group);
                // A neighbour would draw a lead's current to one side, as it cannot that of a feed.
                for it in [a, b].into_iter().filter(|_| gap > 0.0) {
                    leads[it].length = leads[it].length.min(gap / 2.0);
                }
            }
        }
        let level = |lead: &Self| {
            let group = leads.iter().filter(|it| it.group == lead.group);
            let length = most(group.map(|it| dot(it.end() - lead.center, lead.direction)));
            Self { length, ..*lead }
        };
        leads.iter().map(level).collect()
    }

    pub fn end(&self) -> Point {
        self.center + self.direction * self.length
    }

    /// Across the line, at the port.
    pub fn plane(&self) -> Segment {
        let [right, left] = self.edges(0.0);
        Segment(right.0, left.0)
    }

    /// Whether a `point` of the top metal lies on it.
    pub fn holds(&self, point: Point) -> bool {
        let seen = (point - self.center) * self.direction.conj();
        (0.0..1.01 * self.length).contains(&seen.re) && seen.im.abs() < 0.505 * self.width
    }

    /// Its right and its left edge, from the plane to `beyond` past its end.
    pub fn edges(&self, beyond: f64) -> [Segment; 2] {
        [-0.5, 0.5].map(|side| {
            let start = self.center + self.direction * Point::I * (side * self.width);
            Segment(start, start + self.direction * (self.length + beyond))
        })
    }
}
