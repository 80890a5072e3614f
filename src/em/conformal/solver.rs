//! A meshed circuit, and its solution at one frequency.

use faer::{Mat, MatMut};
use num_complex::Complex64;
use rayon::prelude::*;

use super::basis::{Basis, flux_sign};
use super::capacitors::Band;
use super::feeds::{Feeds, Lines};
use super::fill::Pairs;
use super::frame::Frame;
use super::green::{Distances, Green, Span};
use super::limits;
use super::mesh::{FEED_CELLS, Mesh};
use super::metal::Metal;
use super::pocket::Modes;
use super::waves::Waves;
use crate::base::error::Result;
use crate::em::elimination::{complement, contracted, pivoted_complement, substituted};
use crate::em::foil::Foil;
use crate::em::indices::Layer;
use crate::em::network::Matrix;
use crate::em::plane::{Image, Point, hull, least, length, most};

/// A matrix and its transpose are added in squares of this side, which stay in the cache.
const TILE: usize = 32;

/// A cell, as a picture needs it.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub is_opening: bool,
    /// As the mask has them.
    pub corners: [Point; 4],
    /// The mean current density, or the mean field in an opening, when port 1 is driven. Each has a scale of its own.
    pub strength: f64,
}

/// A circuit at one frequency.
pub(super) struct Solved {
    /// Between the ports, in their feeds' own impedances.
    pub matrix: Matrix,
    /// Each of those over its value with perfect metal.
    pub raised: Vec<Complex64>,
    /// The cells of the whole circuit.
    pub patches: Vec<Patch>,
}

pub(super) struct Solver<'a> {
    frame: &'a Frame,
    mesh: &'a Mesh,
    basis: &'a Basis,
    green: Green,
    /// One for each image.
    pairs: Vec<Pairs>,
    metal: Metal,
    capacitors: Vec<Band>,
    feeds: Feeds,
    pockets: Option<Modes>,
}

/// All that the classes share at one frequency.
struct System<'a> {
    halves: Vec<Mat<Complex64>>,
    k0: f64,
    pockets: Vec<f64>,
    lines: Lines<'a>,
}

/// One class's solution.
struct Part {
    class: Image,
    /// The feeds that it has.
    feeds: Vec<usize>,
    /// Between those, at the ports' planes.
    matrix: Matrix,
    /// Of each unknown of the class before the windows, for a wave into the first port's feed.
    values: Vec<Complex64>,
}

impl<'a> Solver<'a> {
    pub fn new(frame: &'a Frame, mesh: &'a Mesh, basis: &'a Basis, span: Span) -> Result<Self> {
        let (circuit, images) = (&frame.circuit, &frame.images);
        let outline = hull(
            mesh.nodes
                .iter()
                .flat_map(|node| images.iter().map(|it| it.of(*node))),
        );
        let extent = most(
            outline
                .iter()
                .flat_map(|a| outline.iter().map(move |b| length(a - b))),
        );
        let diameters = || mesh.cells.iter().map(|it| 2.0 * it.radius);
        let distances = Distances {
            thinnest: least(mesh.cells.iter().map(|it| it.area() / it.radius)),
            cells: [least(diameters()), most(diameters())],
            // A feed's bare line is followed for twice its length.
            extent: extent.max(
                ((2 * FEED_CELLS + 3) as f64 * mesh.step).hypot(extent.min(200.0 * mesh.step)),
            ),
        };
        let clearance = |at: &Point| most(circuit.pockets.iter().map(|it| it.clearance(*at)));
        let clearance = least(circuit.contours(Layer::Slot).flatten().map(clearance));
        let pocket = circuit.pockets.first().filter(|_| clearance.is_finite());
        let green = Green::new(
            &circuit.stack,
            span,
            &distances,
            pocket.map(|it| (it.depth, clearance)),
        );
        let green = green
            .ok_or_else(|| pocket.map_or_else(limits::failed, |_| limits::walls_too_near()))?;
        let pockets = green
            .pocket
            .map(|(_, widest)| Modes::new(frame, mesh, basis, widest))
            .transpose()?;
        let (pairs, feeds) = rayon::join(
            || {
                images
                    .iter()
                    .map(|it| Pairs::new(&mesh.cells, *it, &green))
                    .collect()
            },
            || Feeds::new(frame, mesh, basis, &green),
        );
        Ok(Self {
            frame,
            mesh,
            basis,
            green,
            pairs,
            metal: Metal::new(mesh, &circuit.stack),
            capacitors: Band::all(frame, mesh, basis),
            feeds,
            pockets,
        })
    }

    /// `indices` are guesses at the phase constant of each port's line, over that of free space.
    pub fn solve(&self, frequency: f64, indices: &[f64]) -> Result<Solved> {
        let stack = &self.frame.circuit.stack;
        let kernels = self.green.at(stack, frequency);
        let perfect = self.green.perfect().map(|it| self.green.at(&it, frequency));
        let indices = Vec::from_iter(self.mesh.feeds.iter().map(|it| indices[it.port]));
        let (k0, cells) = (kernels.medium.k0, &self.mesh.cells);
        let mut halves = Vec::from_iter(
            self.pairs
                .iter()
                .map(|it| it.half(cells, self.basis, &kernels)),
        );
        if let Some(foil) = Foil::new(stack, frequency.max(self.green.span.resistive)) {
            let (meshed, materials) = ((self.mesh, self.basis), (&stack.at(frequency), &foil));
            self.metal.add(&mut halves[0], meshed, materials, k0);
        }
        let system = System {
            halves,
            k0,
            pockets: self
                .pockets
                .iter()
                .flat_map(|it| it.weights(&self.green, k0))
                .collect(),
            lines: self.feeds.at(&kernels, perfect.as_ref(), &indices),
        };
        let origins = self.origins().ok_or_else(limits::failed)?;
        let classes = self.frame.images.par_iter();
        let parts: Option<Vec<Part>> = classes
            .map(|it| self.part(&system, *it, origins[0].0))
            .collect();
        let parts = parts.ok_or_else(limits::failed)?;
        let count = parts.len() as f64;
        let matrix = Matrix::from_fn(origins.len(), origins.len(), |to, from| {
            let ((a, one), (b, other)) = (origins[to], origins[from]);
            let of = |part: &Part| {
                let place = |feed| part.feeds.iter().position(|it| *it == feed);
                Some(
                    part.matrix[(place(a)?, place(b)?)]
                        * one.sign(part.class)
                        * other.sign(part.class),
                )
            };
            let copies = self.mesh.feeds[a].copies() * self.mesh.feeds[b].copies();
            parts.iter().filter_map(of).sum::<Complex64>() * copies.sqrt() / count
        });
        if !matrix.is_all_finite() {
            return Err(limits::failed());
        }
        Ok(Solved {
            matrix,
            raised: origins.iter().map(|it| system.lines.raised[it.0]).collect(),
            patches: self.patches(&parts, origins[0].1),
        })
    }

    /// For each port, the feed of the mesh and the image of it that is the port's.
    fn origins(&self) -> Option<Vec<(usize, Image)>> {
        let all = || {
            (0..self.mesh.feeds.len())
                .flat_map(|feed| self.frame.images.iter().map(move |it| (feed, *it)))
        };
        let origin = |port| {
            all().find(|(feed, image)| {
                self.frame.image_of(self.mesh.feeds[*feed].port, *image) == Some(port)
            })
        };
        (0..self.mesh.leads.len()).map(origin).collect()
    }

    /// By Kohn's method: `S_ab = (M_ii - M_iu M_uu⁻¹ M_ui)_ab / sqrt(N_a N_b)`, where `i` are the incoming waves.
    fn part(&self, system: &System<'_>, class: Image, driven: usize) -> Option<Part> {
        let waves = Waves::new(self.mesh, &system.lines, class)?;
        let (count, mut values, mut between) = (waves.feeds.len(), Vec::new(), Matrix::zeros(0, 0));
        if count > 0 {
            let places = self.basis.places(class);
            let size = places.iter().flatten().count();
            let mut room = Mat::zeros(size, size);
            let mut matrix = self.matrix(system, class, &places, &waves, room.as_mut());
            between = match complement(matrix.as_mut(), count) {
                Some(own) => {
                    let [between, driving] = waves.at_ports(&own);
                    if let Some(place) = waves.feeds.iter().position(|it| *it == driven) {
                        values = substituted(matrix.as_ref(), driving.col_as_slice(place));
                    }
                    between
                }
                None => {
                    let matrix = self.matrix(system, class, &places, &waves, room.as_mut());
                    let [between, _] = waves.at_ports(&pivoted_complement(matrix.as_ref(), count));
                    between
                }
            };
        }
        Some(Part {
            class,
            matrix: between,
            feeds: waves.feeds,
            values,
        })
    }

    /// The lower triangle of `M`, which ends with the outgoing `waves` and then the incoming ones.
    fn matrix<'m>(
        &self,
        system: &System<'_>,
        class: Image,
        places: &[Option<usize>],
        waves: &Waves,
        mut matrix: MatMut<'m, Complex64>,
    ) -> MatMut<'m, Complex64> {
        let kept = Vec::from_iter((0..places.len()).filter(|it| places[*it].is_some()));
        matrix.fill(Complex64::ZERO);
        for (half, image) in system.halves.iter().zip(&self.frame.images) {
            let (sign, size) = (image.sign(class), kept.len());
            for (left, top) in (0..size)
                .step_by(TILE)
                .flat_map(|left| (left..size).step_by(TILE).map(move |top| (left, top)))
            {
                for j in left..size.min(left + TILE) {
                    for i in top.max(j)..size.min(top + TILE) {
                        matrix[(i, j)] +=
                            (half[(kept[i], kept[j])] + half[(kept[j], kept[i])]) * sign;
                    }
                }
            }
        }
        for band in &self.capacitors {
            band.add(&mut matrix, system.k0, class, places);
        }
        if let Some(pockets) = &self.pockets {
            pockets.add(
                &mut matrix,
                &system.pockets,
                &self.frame.images,
                class,
                places,
            );
        }
        let mut matrix = contracted(matrix, &waves.weights());
        waves.take_excess(&mut matrix);
        matrix
    }

    /// The cells of every image, but for the feeds'. Port 1 is the `driven` image of its feed.
    fn patches(&self, parts: &[Part], driven: Image) -> Vec<Patch> {
        let places = Vec::from_iter(parts.iter().map(|it| self.basis.places(it.class)));
        let patch = |(place, image): (usize, Image)| {
            let (cell, mut current) = (&self.mesh.cells[place], [Complex64::ZERO; 2]);
            for (side, (unknown, flux)) in self.basis.shares[place]
                .iter()
                .enumerate()
                .filter_map(|(side, it)| Some((side, (*it)?)))
            {
                let of = |(part, places): (&Part, &Vec<Option<usize>>)| {
                    Some(
                        part.values.get(places[unknown]?)?
                            * driven.sign(part.class)
                            * flux_sign(cell.layer, image, part.class),
                    )
                };
                let value = parts.iter().zip(&places).filter_map(of).sum::<Complex64>() * flux;
                for (axis, current) in current.iter_mut().enumerate() {
                    *current += value
                        * cell
                            .samples
                            .iter()
                            .map(|it| it.current[axis][side])
                            .sum::<f64>();
                }
            }
            Patch {
                is_opening: cell.layer == Layer::Slot,
                corners: cell.corners.map(|it| self.frame.in_mask(image.of(it))),
                strength: current[0].norm().hypot(current[1].norm()) / cell.area(),
            }
        };
        let cells = (0..self.mesh.cells.len()).filter(|it| !self.mesh.is_fed(*it));
        cells
            .flat_map(|cell| self.frame.images.iter().map(move |it| (cell, *it)))
            .map(patch)
            .collect()
    }
}
