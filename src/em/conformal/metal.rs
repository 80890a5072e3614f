//! What real metal adds within each cell: the resistance of the top metal and of any film, and the walls of the ground's openings.
//!
//! The rest of it is in the kernels. Beyond the ports' planes the top metal has no resistance, so that a feed
//! carries a wave however much the circuit damps one.

use faer::Mat;
use num_complex::Complex64;

use super::basis::Basis;
use super::cell::{Cell, Kind};
use super::frame::Lead;
use super::mesh::Mesh;
use super::polygons::{Circuit, edges};
use crate::base::constants::ETA0;
use crate::em::foil::Foil;
use crate::em::indices::Layer;
use crate::em::plane::{Point, Segment, dot, encloses, least};
use crate::em::stack::Stack;

/// A cell that a port's plane or a film's outline cuts is sampled on this many panels each way.
const PANELS: usize = 24;

/// The integrals over one cell of the products of its sides' functions, were those not singular.
struct Overlaps {
    cell: usize,
    whole: [[f64; 4]; 4],
    /// Of their parts along the outline, for a cell that lies at one.
    along: [[f64; 4]; 4],
    /// Of what lies on resistive film.
    film: [[f64; 4]; 4],
}

pub(super) struct Metal {
    cells: Vec<Overlaps>,
    /// The resistance of a square of film, over that of free space.
    film: f64,
}

impl Overlaps {
    fn new(mesh: &Mesh, place: usize, film: &[Segment], outline: &[Segment]) -> Self {
        let cell = &mesh.cells[place];
        let film = || film.iter().copied().filter(|_| cell.layer == Layer::Strip);
        let leads = || mesh.leads.iter().filter(|_| cell.layer == Layer::Strip);
        let is_cut = leads()
            .map(Lead::plane)
            .chain(film())
            .any(|it| it.distance(cell.center) < cell.radius);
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
            film: Default::default(),
        };
        let samples = plain.sampled([2, 2], [if is_cut { PANELS } else { 1 }; 2]);
        let is_near = |it: &Segment| it.distance(cell.center) < 2.0 * cell.radius;
        let rim = Vec::from_iter(film().filter(is_near));
        let outline = if rim.is_empty() { &[] } else { outline };
        let near = Vec::from_iter(outline.iter().copied().filter(is_near));
        // The mesh smooths small steps, and so may pass the film's free edge. Metal there would short it.
        let is_beside = |at: Point| {
            let [film, any] =
                [&rim, &near].map(|edges| least(edges.iter().map(|it| it.distance(at))));
            (film - any).abs() < 1e-3 * cell.radius
        };
        let on_film = Vec::from_iter(
            samples
                .iter()
                .map(|it| f64::from(encloses(film(), it.at) || is_beside(it.at))),
        );
        // Along an outline the rows lie in parallel, so metal shorts any margin of film beside it.
        let rows = Vec::from_iter(
            on_film
                .chunks(on_film.len().isqrt())
                .map(|it| it.iter().sum::<f64>()),
        );
        let parallel = match cell.kind {
            Kind::Edge { .. } if !rows.contains(&0.0) => {
                (rows.len() as f64).powi(2)
                    / (rows.iter().sum::<f64>() * rows.iter().map(|it| it.recip()).sum::<f64>())
            }
            Kind::Edge { .. } => 0.0,
            _ => 1.0,
        };
        let shorted = [1.0, parallel.sqrt()];
        for (sample, on_film) in samples
            .iter()
            .zip(on_film)
            .filter(|it| !leads().any(|lead| lead.holds(it.0.at)))
        {
            let current =
                |side: usize| Point::new(sample.current[0][side], sample.current[1][side]);
            for (i, j) in (0..16).map(|it| (it / 4, it % 4)) {
                let whole = dot(current(i), current(j)) / sample.area;
                overlaps.whole[i][j] += whole;
                overlaps.film[i][j] += whole * on_film * shorted[i % 2] * shorted[j % 2];
                overlaps.along[i][j] += dot(current(i), edge) * dot(current(j), edge) / sample.area;
            }
        }
        overlaps
    }
}

impl Metal {
    pub fn new(mesh: &Mesh, circuit: &Circuit) -> Self {
        let (stack, film) = (
            &circuit.stack,
            Vec::from_iter(circuit.film.iter().flat_map(edges)),
        );
        let outline = Vec::from_iter(circuit.edges(Layer::Strip));
        let has_terms = |cell: &usize| match mesh.cells[*cell].layer {
            Layer::Strip => {
                (stack.conductivity.is_some() || !film.is_empty()) && !mesh.is_fed(*cell)
            }
            Layer::Slot => stack.thickness > 0.0,
        };
        let cells = (0..mesh.cells.len()).filter(has_terms);
        Self {
            cells: cells
                .map(|it| Overlaps::new(mesh, it, &film, &outline))
                .collect(),
            film: circuit.sheet_resistance / ETA0,
        }
    }

    /// Adds half of each term to `half`, whose sum with its transpose is the matrix.
    pub fn add(
        &self,
        half: &mut Mat<Complex64>,
        (mesh, basis): (&Mesh, &Basis),
        (stack, foil): (&Stack, Option<Foil>),
        k0: f64,
    ) {
        let filling = stack.backing.map_or(1.0, |it| it.permittivity);
        for Overlaps {
            cell,
            whole,
            along,
            film,
        } in &self.cells
        {
            let (shares, cell) = (&basis.shares[*cell], &mesh.cells[*cell]);
            let edge = matches!(cell.kind, Kind::Edge { .. }).then(|| cell.depth());
            // For the whole current, for what runs along the edge besides, and for the charge.
            let weights: [Complex64; 3] = match (cell.layer, foil) {
                (_, None) => Default::default(),
                (Layer::Strip, Some(foil)) if foil.is_perfect() => Default::default(),
                (Layer::Strip, Some(foil)) => [
                    foil.sheet(),
                    edge.map_or(Complex64::ZERO, |it| foil.strip_edge(it) - foil.sheet()),
                    Complex64::ZERO,
                ],
                (Layer::Slot, Some(foil)) => {
                    let contrast = stack.mean_permittivity() / filling;
                    let crowding = edge.map_or(0.0, |it| foil.crowding(it, contrast));
                    let walls = filling * foil.thickness;
                    [walls.into(), (walls * crowding).into(), foil.walls(edge)]
                }
            };
            for (i, j) in (0..16).map(|it| (it / 4, it % 4)) {
                if let (Some((row, one)), Some((column, other))) = (shares[i], shares[j]) {
                    let vector = weights[0] * whole[i][j] + weights[1] * along[i][j];
                    let film = Complex64::I * (k0 * self.film * film[i][j]);
                    half[(row, column)] +=
                        (weights[2] / cell.area() - k0 * k0 * vector + film) * (one * other / 2.0);
                }
            }
        }
    }
}
