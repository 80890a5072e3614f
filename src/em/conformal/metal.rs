//! What real metal adds within each cell: the resistance of the top metal, and the walls of the ground's openings.
//!
//! The rest of it is in the kernels. Beyond the ports' planes the top metal has no resistance, so that a feed
//! carries a wave however much the circuit damps one.

use faer::Mat;
use num_complex::Complex64;

use super::basis::Basis;
use super::cell::{Cell, Kind};
use super::mesh::Mesh;
use crate::em::foil::Foil;
use crate::em::indices::Layer;
use crate::em::plane::{Point, Segment, dot};
use crate::em::stack::Stack;

/// A cell that a port's plane cuts is sampled on this many panels each way.
const PANELS: usize = 24;

/// The integrals over one cell of the products of its sides' functions, were those not singular.
struct Overlaps {
    cell: usize,
    whole: [[f64; 4]; 4],
    /// Of their parts along the outline, for a cell that lies at one.
    along: [[f64; 4]; 4],
}

pub(super) struct Metal(Vec<Overlaps>);

impl Overlaps {
    fn new(mesh: &Mesh, place: usize) -> Self {
        let cell = &mesh.cells[place];
        let leads = || mesh.leads.iter().filter(|_| cell.layer == Layer::Strip);
        let is_cut = leads().any(|it| it.plane().distance(cell.center) < cell.radius);
        let kind = match cell.kind {
            Kind::Edge { .. } => Kind::Quadrilateral,
            plain => plain,
        };
        let plain = Cell::new(cell.layer, kind, cell.corners);
        let edge = Segment(cell.corners[0], cell.corners[1]).direction();
        let mut overlaps = Self {
            cell: place,
            whole: Default::default(),
            along: Default::default(),
        };
        let samples = plain.sampled([2, 2], [if is_cut { PANELS } else { 1 }; 2]);
        for sample in samples
            .iter()
            .filter(|it| !leads().any(|lead| lead.holds(it.at)))
        {
            let current =
                |side: usize| Point::new(sample.current[0][side], sample.current[1][side]);
            for (i, j) in (0..16).map(|it| (it / 4, it % 4)) {
                overlaps.whole[i][j] += dot(current(i), current(j)) / sample.area;
                overlaps.along[i][j] += dot(current(i), edge) * dot(current(j), edge) / sample.area;
            }
        }
        overlaps
    }
}

impl Metal {
    pub fn new(mesh: &Mesh, stack: &Stack) -> Self {
        let has_terms = |cell: &usize| match mesh.cells[*cell].layer {
            Layer::Strip => stack.conductivity.is_some() && !mesh.is_fed(*cell),
            Layer::Slot => stack.thickness > 0.0,
        };
        let cells = (0..mesh.cells.len()).filter(has_terms);
        Self(cells.map(|it| Overlaps::new(mesh, it)).collect())
    }

    /// Adds half of each term to `half`, whose sum with its transpose is the matrix.
    pub fn add(
        &self,
        half: &mut Mat<Complex64>,
        (mesh, basis): (&Mesh, &Basis),
        (stack, foil): (&Stack, &Foil),
        k0: f64,
    ) {
        let filling = stack.backing.map_or(1.0, |it| it.permittivity);
        for Overlaps { cell, whole, along } in &self.0 {
            let (shares, cell) = (&basis.shares[*cell], &mesh.cells[*cell]);
            let edge = matches!(cell.kind, Kind::Edge { .. }).then(|| cell.depth());
            // For the whole current, for what runs along the edge besides, and for the charge.
            let weights: [Complex64; 3] = match cell.layer {
                Layer::Strip => [
                    foil.sheet(),
                    edge.map_or(Complex64::ZERO, |it| foil.strip_edge(it) - foil.sheet()),
                    Complex64::ZERO,
                ],
                Layer::Slot => {
                    let contrast = stack.mean_permittivity() / filling;
                    let crowding = edge.map_or(0.0, |it| foil.crowding(it, contrast));
                    let walls = filling * foil.thickness;
                    [walls.into(), (walls * crowding).into(), foil.walls(edge)]
                }
            };
            for (i, j) in (0..16).map(|it| (it / 4, it % 4)) {
                if let (Some((row, one)), Some((column, other))) = (shares[i], shares[j]) {
                    let vector = weights[0] * whole[i][j] + weights[1] * along[i][j];
                    half[(row, column)] +=
                        (weights[2] / cell.area() - k0 * k0 * vector) * (one * other / 2.0);
                }
            }
        }
    }
}
