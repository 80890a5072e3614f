//! Capacitors across a slot, as terms on the mean voltage over each.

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

/// The slot under a capacitor, as seen from one of its edges. The opposite edge gives the other half.
pub(super) struct Band {
    /// Over the permittivity of vacuum.
    capacitance: f64,
    /// For an image of an unknown: its mean voltage across the slot.
    parts: BTreeMap<(Image, usize), f64>,
}

impl Band {
    /// What lies within `depth` to the left of `edge`, of the `images` of the cells.
    fn new(
        mesh: &Mesh,
        basis: &Basis,
        edge: Segment,
        depth: f64,
        images: &[Image],
        capacitance: f64,
    ) -> Self {
        let (span, mut parts) = (edge.length(), BTreeMap::new());
        let middle = Segment(edge.at(0.5), edge.at(0.5) + edge.inward() * depth);
        for &image in images {
            let own = |it: Point| image.of(it) * edge.direction().conj();
            let is_near = |cell: &Cell| {
                cell.layer == Layer::Slot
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
                            *parts.entry((image, unknown)).or_default() +=
                                flux * weight * own(start + change * (from + to) / 2.0).re;
                        }
                    }
                }
            }
        }
        Self { capacitance, parts }
    }

    /// One for each edge of a capacitor that is meshed.
    pub fn all(frame: &Frame, mesh: &Mesh, basis: &Basis) -> Vec<Self> {
        let mut bands = Vec::new();
        for capacitor in &frame.circuit.capacitors {
            let depth = 1.02 * capacitor.edges[0].distance(capacitor.edges[1].at(0.5));
            let half = capacitor.capacitance / 2.0 * MU0 * C0 * C0;
            let meshed = capacitor
                .edges
                .into_iter()
                .filter(|it| frame.keeps(it.at(0.5)));
            bands.extend(
                meshed.map(|edge| Self::new(mesh, basis, edge, depth, &frame.images, half)),
            );
        }
        bands
    }

    /// Adds its term at the wavenumber `k0` to the lower triangle of `class`, whose unknowns have these `places`.
    pub fn add(
        &self,
        matrix: &mut MatMut<'_, Complex64>,
        k0: f64,
        class: Image,
        places: &[Option<usize>],
    ) {
        let voltages = Vec::from_iter(self.parts.iter().filter_map(
            |(&(image, unknown), voltage)| {
                Some((
                    places[unknown]?,
                    voltage * flux_sign(Layer::Slot, image, class),
                ))
            },
        ));
        for (i, a) in &voltages {
            for (j, b) in voltages.iter().filter(|it| it.0 <= *i) {
                matrix[(*i, *j)] -= k0 * k0 * self.capacitance * a * b;
            }
        }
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
