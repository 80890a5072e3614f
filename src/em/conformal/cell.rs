//! A cell of the mesh, and the rooftops that it carries.
//!
//! A cell is a bundle of straight rows. With `u` along a row and `x` across the rows, both from 0 to 1:
//!
//! ```text
//! r = (1 - x) ((1 - u) c0 + u c1) + x ((1 - u) c3 + u c2)
//! ```
//!
//! Side 0 is `c0 c1`, side 1 is `c1 c2`, and so on. Each side has a function whose flux out through it is one, and
//! through the others zero. On a triangle, where `c2 = c3`, that is Rao, Wilton and Glisson's. On a quadrilateral it is
//! a rooftop in `u` and `v`, with `x = v`. On a cell at an outline `x = v²`, so the charge and the current along the
//! edge grow as one over the root of the distance from it, as the true ones do. In a thick strip, the row at
//! `v = 0` stands for the wall, and carries a fixed share of both.

use std::array::from_fn;

use crate::base::numerics::quadrature::gauss;
use crate::em::indices::Layer;
use crate::em::plane::{Image, Point, Segment, area, cross, least, length, most, sides};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A quadrilateral whose side 0 lies on an outline, and has this share of its charge on a wall there.
    Edge {
        wall: f64,
    },
    Quadrilateral,
    Triangle,
}

/// The row at one `v`. Its weights are per unit of `u` and of `v`.
pub(super) struct Row {
    pub start: Point,
    pub along: Point,
    /// The divergence of each side's function.
    pub charge: f64,
    /// Each side's function at the start, and its change along the row.
    pub current: [[Point; 2]; 4],
}

/// A point of a rule for integrals over a cell, with its weights.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    pub at: Point,
    pub charge: f64,
    /// What it stands for of a cell that is not singular.
    pub area: f64,
    /// By axis, and then by side.
    pub current: [[f64; 4]; 2],
}

#[derive(Clone)]
pub(super) struct Cell {
    pub layer: Layer,
    pub kind: Kind,
    pub corners: [Point; 4],
    pub center: Point,
    /// From the centre to the furthest corner.
    pub radius: f64,
    /// The longest row, and the longest way across the rows.
    pub size: [f64; 2],
    /// Two by two, which serve for a kernel that is smooth across the cell.
    pub samples: [Sample; 4],
    /// Of the top metal: the share of its surroundings that has none. See [`Medium::lift`](crate::em::spectral::Medium::lift).
    pub bare: f64,
}

impl Cell {
    pub fn new(layer: Layer, kind: Kind, corners: [Point; 4]) -> Self {
        let [a, b, c, d] = corners;
        let center = (a + b + c + d) / 4.0;
        let mut cell = Self {
            layer,
            kind,
            corners,
            center,
            radius: most(corners.map(|it| length(it - center))),
            size: [
                length(b - a).max(length(c - d)),
                length(d - a).max(length(c - b)),
            ],
            samples: [Sample::default(); 4],
            bare: 0.0,
        };
        // Gauss's rule for the rows and the wall together, from their moments.
        let [mean, second, third] = [2.0, 3.0, 4.0].map(|it| (1.0 - cell.wall()) / it);
        let spread = second - mean * mean;
        let middle = (third - mean * second) / (2.0 * spread);
        let half = ((middle - mean).powi(2) + spread).sqrt();
        let rows = [-half, half].map(|it| (middle + it, (1.0 + (mean - middle) / it) / 2.0));
        let samples = cell.samples_on(gauss(2).iter().copied(), rows);
        cell.samples.copy_from_slice(&samples);
        cell
    }

    pub fn moved(&self, to: impl Fn(Point) -> Point) -> Self {
        Self {
            bare: self.bare,
            ..Self::new(self.layer, self.kind, self.corners.map(to))
        }
    }

    /// Rectangles that lie side by side as one, for the currents along them. Each has its share of those.
    /// Its samples have the mean and the spread of theirs.
    pub fn merged(cells: &[Self], shares: &[f64]) -> Self {
        let (first, last) = (&cells[0], &cells[cells.len() - 1]);
        let across = Segment(first.center, last.center).direction();
        let mut whole = Self::new(
            first.layer,
            Kind::Quadrilateral,
            [
                first.corners[0],
                first.corners[1],
                last.corners[1],
                last.corners[0],
            ],
        );
        whole.bare = cells
            .iter()
            .zip(shares)
            .map(|(cell, share)| cell.bare * share)
            .sum();
        for along in 0..2 {
            let samples = || {
                cells.iter().zip(shares).flat_map(|(cell, share)| {
                    [0, 2].map(|row| (&cell.samples[row + along], *share))
                })
            };
            let sum = |of: &dyn Fn(&Sample) -> f64| {
                samples()
                    .map(|(sample, share)| share * of(sample))
                    .sum::<f64>()
            };
            let charge = sum(&|it| it.charge);
            let mean = Point::new(
                sum(&|it| it.charge * it.at.re),
                sum(&|it| it.charge * it.at.im),
            ) / charge;
            let spread = (sum(&|it| it.charge * (it.at - mean).norm_sqr()) / charge).sqrt();
            for (row, way) in [(0, -1.0), (2, 1.0)] {
                let sample = &mut whole.samples[row + along];
                (sample.at, sample.charge) = (mean + across * (way * spread), charge / 2.0);
                sample.current =
                    from_fn(|axis| from_fn(|side| sum(&|it| it.current[axis][side]) / 2.0));
            }
        }
        whole
    }

    pub fn image(&self, image: Image) -> Self {
        self.moved(|it| image.of(it))
    }

    pub fn area(&self) -> f64 {
        area(&self.corners).abs()
    }

    /// Across its rows.
    pub fn depth(&self) -> f64 {
        let [a, b, c, d] = self.corners;
        2.0 * self.area() / length(b - a + c - d)
    }

    /// The `v` of the row at `x`.
    #[inline(always)]
    pub fn parameter(&self, x: f64) -> f64 {
        match self.kind {
            Kind::Edge { .. } => x.sqrt(),
            _ => x,
        }
    }

    /// The weight of the row at `v = 0`. The others share the rest.
    #[inline(always)]
    pub fn wall(&self) -> f64 {
        match self.kind {
            Kind::Edge { wall } => wall,
            _ => 0.0,
        }
    }

    #[inline(always)]
    pub fn row(&self, v: f64) -> Row {
        let [a, b, c, d] = self.corners;
        // The share of the charge that lies before the row, too.
        let (x, slope, before) = match self.kind {
            Kind::Edge { wall } => (v * v, 2.0 * v / (1.0 - wall), wall + (1.0 - wall) * v),
            _ => (v, 1.0, v),
        };
        let start = a + (d - a) * x;
        let along = b + (c - b) * x - start;
        if self.kind == Kind::Triangle {
            let from = |apex: Point| [(start - apex) * (1.0 - v), along * (1.0 - v)];
            return Row {
                start,
                along,
                charge: 2.0 * (1.0 - v),
                current: [from(c), from(a), [Point::ZERO; 2], from(b)],
            };
        }
        let across = |weight: f64| {
            [
                (d - a) * (weight * slope),
                (c - b - d + a) * (weight * slope),
            ]
        };
        Row {
            start,
            along,
            charge: 1.0,
            current: [
                across(before - 1.0),
                [Point::ZERO, along],
                across(before),
                [-along, along],
            ],
        }
    }

    /// Gauss's rule with these `orders` along and across the rows, on as many equal `panels`.
    pub fn sampled(&self, orders: [usize; 2], panels: [usize; 2]) -> Vec<Sample> {
        let rule = |axis: usize| {
            let count = panels[axis] as f64;
            let panel = move |n: usize| {
                gauss(orders[axis])
                    .iter()
                    .map(move |(t, w)| ((n as f64 + t) / count, w / count))
            };
            (0..panels[axis]).flat_map(panel)
        };
        let wall = self.wall();
        let rows = rule(1).map(|(v, weight)| (v, weight * (1.0 - wall)));
        self.samples_on(rule(0), rows.chain((wall > 0.0).then_some((0.0, wall))))
    }

    fn samples_on(
        &self,
        points: impl Iterator<Item = (f64, f64)> + Clone,
        rows: impl IntoIterator<Item = (f64, f64)>,
    ) -> Vec<Sample> {
        let ([a, b, c, d], mut samples) = (self.corners, Vec::new());
        for (v, across) in rows {
            let row = self.row(v);
            samples.extend(points.clone().map(|(u, along)| {
                let current = row
                    .current
                    .map(|[start, change]| (start + change * u) * (along * across));
                Sample {
                    at: row.start + row.along * u,
                    charge: row.charge * along * across,
                    area: cross(row.along, (d - a) * (1.0 - u) + (c - b) * u).abs()
                        * along
                        * across,
                    current: [current.map(|it| it.re), current.map(|it| it.im)],
                }
            }));
        }
        samples
    }

    /// The `x` of its row that is nearest to `point`, and the distance from the cell.
    #[inline(always)]
    pub fn nearest(&self, point: Point) -> (f64, f64) {
        let [a, b, c, d] = self.corners;
        let sense = cross(b - a, d - a);
        let is_within = |from: Point, to: Point| cross(to - from, point - from) * sense >= 0.0;
        if is_within(a, b) && is_within(b, c) && is_within(c, d) && is_within(d, a) {
            let (mut x, mut step) = (0.5, 0.25);
            for _ in 0..26 {
                x += if is_within(a + (d - a) * x, b + (c - b) * x) {
                    step
                } else {
                    -step
                };
                step /= 2.0;
            }
            return (x, 0.0);
        }
        let rows = [
            (0.0, Segment(a, b).nearest(point).1),
            (1.0, Segment(d, c).nearest(point).1),
        ];
        let rails = [Segment(a, d).nearest(point), Segment(b, c).nearest(point)];
        let nearer = |a: (f64, f64), b: (f64, f64)| if b.1 < a.1 { b } else { a };
        nearer(nearer(rows[0], rows[1]), nearer(rails[0], rails[1]))
    }

    /// The least distance between the two, as seen from above.
    pub fn gap(&self, other: &Self) -> f64 {
        let from = |a: &Self, b: &Self| least(a.corners.map(|it| b.nearest(it).1));
        let crosses = self.layer != other.layer
            && sides(&self.corners).any(|a| sides(&other.corners).any(|b| a.crossing(b).is_some()));
        if crosses {
            0.0
        } else {
            from(self, other).min(from(other, self))
        }
    }
}
