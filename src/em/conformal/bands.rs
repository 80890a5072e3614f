//! Terms that act on the total current and charge across a line: those of capacitors, and of feeds that part.

use std::collections::BTreeMap;

use faer::MatMut;
use num_complex::Complex64;

use super::basis::{Basis, flux_sign};
use super::cell::Cell;
use super::frame::Frame;
use super::mesh::Mesh;
use crate::base::constants::{C0, MU0};
use crate::base::numerics::quadrature::gauss;
use crate::em::indices::Layer;
use crate::em::plane::{Image, Point, Segment, dot, length};

/// A rectangle across a line.
pub(super) struct Band {
    layer: Layer,
    /// Of the line that it stands for.
    pub length: f64,
    /// For an image of an unknown: its mean current along the line, and its charge per length.
    parts: Vec<(Image, usize, [f64; 2])>,
}

/// A band's current and charge, for each unknown of one class that has any.
pub(super) type Totals = Vec<(usize, [f64; 2])>;

impl Band {
    /// What lies within `depth` to the left of `edge`, of the `images` of the cells.
    pub fn new(
        mesh: &Mesh,
        basis: &Basis,
        layer: Layer,
        edge: Segment,
        depth: f64,
        images: &[Image],
    ) -> Self {
        let (span, mut parts) = (edge.length(), BTreeMap::<_, [f64; 2]>::new());
        let middle = Segment(edge.at(0.5), edge.at(0.5) + edge.inward() * depth);
        for &image in images {
            let own = |it: Point| image.of(it) * edge.direction().conj();
            let is_near = |cell: &Cell| {
                cell.layer == layer
                    && middle.distance(image.of(cell.center)) < cell.radius + span / 2.0
            };
            for (cell, shares) in mesh
                .cells
                .iter()
                .zip(&basis.shares)
                .filter(|it| is_near(it.0))
            {
                for &(v, weight) in gauss(5) {
                    let row = cell.row(v);
                    let (start, along) = (
                        own(row.start) - edge.0 * edge.direction().conj(),
                        own(row.along),
                    );
                    let Some([from, to]) = within(start, along, [span, depth]) else {
                        continue;
                    };
                    let weight = weight * (to - from) / span;
                    for ([start, change], share) in row.current.iter().zip(shares) {
                        if let Some((unknown, flux)) = *share {
                            let sums = parts.entry((image, unknown)).or_default();
                            sums[0] += flux * weight * own(start + change * (from + to) / 2.0).re;
                            sums[1] += flux * weight * row.charge;
                        }
                    }
                }
            }
        }
        Self {
            layer,
            length: span,
            parts: parts
                .into_iter()
                .map(|((image, unknown), sums)| (image, unknown, sums))
                .collect(),
        }
    }

    /// Those of the capacitors, on each of their edges that is meshed, with the capacitance per length over that of vacuum.
    pub fn of_capacitors(frame: &Frame, mesh: &Mesh, basis: &Basis) -> Vec<(Self, f64)> {
        let mut bands = Vec::new();
        for capacitor in &frame.circuit.capacitors {
            let width = capacitor.edges[0].distance(capacitor.edges[1].at(0.5));
            let meshed = capacitor
                .edges
                .into_iter()
                .filter(|it| frame.keeps(it.at(0.5)));
            bands.extend(meshed.map(|edge| {
                let band = Self {
                    length: edge.length() / 2.0,
                    ..Self::new(mesh, basis, Layer::Slot, edge, 1.02 * width, &frame.images)
                };
                (band, capacitor.capacitance / edge.length() * MU0 * C0 * C0)
            }));
        }
        bands
    }

    /// `places` are those of the unknowns in `class`.
    pub fn totals(&self, class: Image, places: &[Option<usize>]) -> Totals {
        let part = |&(image, unknown, sums): &(Image, usize, [f64; 2])| {
            Some((
                places[unknown]?,
                sums.map(|it| it * flux_sign(self.layer, image, class)),
            ))
        };
        self.parts.iter().filter_map(part).collect()
    }
}

/// The shares of the way from `start` by `along` that lie in a rectangle from the origin to `size`.
fn within(start: Point, along: Point, size: [f64; 2]) -> Option<[f64; 2]> {
    let (mut from, mut to) = (0f64, 1f64);
    for (axis, size) in [Point::ONE, Point::I].into_iter().zip(size) {
        let (start, slope) = (dot(start, axis), dot(along, axis));
        if slope.abs() < 1e-9 * length(along) {
            (0.0..size).contains(&start).then_some(())?;
        } else {
            let (a, b) = (-start / slope, (size - start) / slope);
            (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
        }
    }
    (from < to).then_some([from, to])
}

/// Adds the products of two bands' currents and of their charges, at these `weights`, to a lower triangle.
pub(super) fn add_products(
    matrix: &mut MatMut<'_, Complex64>,
    [one, other]: [&Totals; 2],
    weights: [Complex64; 2],
) {
    for (i, a) in one {
        for (j, b) in other {
            let term = weights[0] * (a[0] * b[0]) + weights[1] * (a[1] * b[1]);
            matrix[(*i.max(j), *i.min(j))] += if i == j { term } else { term / 2.0 };
        }
    }
}
