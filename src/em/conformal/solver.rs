//! A meshed circuit, and its solution at one frequency.

use std::sync::{Mutex, MutexGuard};

use faer::{ColRef, Mat, MatMut};
use num_complex::Complex64;

use super::basis::{Basis, flux_sign};
use super::capacitors::Band;
use super::cavity::{Modes, Weights};
use super::echoes::Echoes;
use super::feeds::{Feeds, Lines};
use super::fill::{Filling, Pairs};
use super::frame::Frame;
use super::green::{Distances, Green, Span};
use super::limits;
use super::mesh::{FEED_CELLS, Mesh};
use super::metal::Metal;
use super::near::{Near, Neighbours};
use super::posts::Posts;
use super::waves::Waves;
use crate::base::constants::ETA0;
use crate::base::error::Result;
use crate::base::parallel::Pace::Together;
use crate::em::elimination::{complement, contracted, pivoted_complement, slices, substituted};
use crate::em::foil::Foil;
use crate::em::indices::Layer;
use crate::em::mode::Mode;
use crate::em::network::{Matrix, behind_lumps};
use crate::em::plane::{Image, Point, hull, least, length, most};
use crate::em::stack::Stack;

/// A matrix and its transpose are added in squares of this side, which stay in the cache.
const TILE: usize = 32;

/// A cell, as a picture needs it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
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
    /// Each of those over its value with perfect metal. An internal port has the impedance that was asked for, and none of these.
    pub raised: Vec<Option<Complex64>>,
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
    near: Vec<Near>,
    metal: Metal,
    capacitors: Vec<Band>,
    feeds: Feeds,
    pockets: Option<Modes>,
    walls: Option<Modes>,
    /// Matrices that a solve is done with. New memory would cost a tenth of the next.
    spare: Mutex<Vec<Mat<Complex64>>>,
}

/// All that the classes share at one frequency.
struct System<'a> {
    halves: Vec<Mat<Complex64>>,
    k0: f64,
    /// That of the internal ports, as the matrix has an impedance but for its factor `j`.
    load: f64,
    /// For each port, what its de-embedding leaves out: a shunt admittance and a series impedance, both over the ports'.
    missed: [Vec<Complex64>; 2],
    /// The pockets and the box, each with the weights of its modes.
    cavities: Vec<(&'a Modes, Vec<Weights>)>,
    lines: Lines<'a>,
}

/// One class's solution.
struct Part {
    class: Image,
    /// The outlets that it has.
    outlets: Vec<usize>,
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
            cells: [
                least(diameters().chain(basis.posts.iter().map(|it| it.1.finest()))),
                most(diameters()),
            ],
            walls: circuit.walls.map(|it| it.length.min(it.width)),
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
        let pockets = green.pocket.map(|(_, widest)| {
            Modes::of_pockets(frame, (mesh, basis), widest).ok_or_else(limits::walls_too_near)
        });
        let walls = circuit.walls.map(|it| {
            Modes::of_box(frame, (mesh, basis), it, &green).ok_or_else(limits::box_too_large)
        });
        let (pockets, walls, mut neighbours) = (
            pockets.transpose()?,
            walls.transpose()?,
            Neighbours::default(),
        );
        let pairs = |image: &Image| {
            let echoes = Echoes::new(frame, mesh, *image, &green, &mut neighbours);
            Pairs::new((mesh, basis), *image, &green, echoes, &mut neighbours)
        };
        Ok(Self {
            frame,
            mesh,
            basis,
            pairs: images.iter().map(pairs).collect(),
            metal: Metal::new(mesh, circuit),
            capacitors: Band::all(frame, mesh, basis),
            feeds: Feeds::new(frame, mesh, basis, &green, &mut neighbours),
            near: neighbours.all,
            green,
            pockets,
            walls,
            spare: Mutex::default(),
        })
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Mat<Complex64>>> {
        self.spare.lock().expect("nothing panics with them")
    }

    /// For any of its matrices. It may hold anything.
    fn room(&self) -> Mat<Complex64> {
        let (size, spare) = (
            self.basis.unknowns.len() + self.basis.outlets.len(),
            self.spare().pop(),
        );
        spare.unwrap_or_else(|| Mat::zeros(size, size))
    }

    fn system(
        &self,
        (stack, frequency): (&Stack, f64),
        modes: &[Mode],
        impedance: f64,
    ) -> System<'_> {
        let Self {
            frame,
            mesh,
            basis,
            green,
            ..
        } = self;
        let kernels = green.at(
            stack,
            frequency,
            self.pairs.iter().any(|it| !it.echoes.is_empty()),
        );
        let (k0, foil) = (
            kernels.medium.k0,
            Foil::new(stack, frequency.max(green.span.resistive)),
        );
        let filling = Filling {
            basis,
            tests: &self.pairs[0].sources,
            near: &self.near,
            kernels: &kernels,
        };
        let ((lines, posts), mut halves) = Together.join(
            || {
                let perfect = green
                    .perfect()
                    .filter(|_| stack.conductivity.is_some() && !mesh.feeds.is_empty());
                let perfect = perfect.map(|it| green.at(&it, frequency, false));
                let indices = Vec::from_iter(
                    mesh.feeds
                        .iter()
                        .map(|it| modes[it.lead.port].permittivity.sqrt()),
                );
                (
                    self.feeds
                        .at(&kernels, perfect.as_ref(), &self.near, &indices),
                    (!basis.posts.is_empty())
                        .then(|| Posts::new((mesh, basis), green, &kernels.medium, foil)),
                )
            },
            || {
                let half = |pairs: &Pairs| {
                    let mut half = self.room();
                    pairs.fill(&mut half, filling);
                    half
                };
                Vec::from_iter(self.pairs.iter().map(half))
            },
        );
        self.metal.add(
            &mut halves[0],
            (mesh, basis),
            (&stack.at(frequency), foil),
            k0,
        );
        for (half, image) in halves.iter_mut().zip(&frame.images) {
            posts.iter().for_each(|it| it.add(half, frame, *image));
        }
        let pockets = self.pockets.iter().map(|it| (it, it.in_pockets(green, k0)));
        let walls = self.walls.iter().zip(frame.circuit.walls);
        let walls = walls
            .map(|(modes, walls)| (modes, modes.in_box(&walls, green, &kernels, posts.as_ref())));
        let mut missed = [(); 2].map(|()| vec![Complex64::ZERO; modes.len()]);
        for (port, terminal) in mesh.terminals.iter().filter_map(|it| Some((it.port?, it))) {
            let (beta, scale) = (
                k0 * modes[port].permittivity.sqrt(),
                -Complex64::I * ETA0 / k0,
            );
            let [current, charge] = terminal.missed(beta, green.rungs(&kernels));
            missed[0][port] = scale * current * impedance / modes[port].impedance.powi(2);
            missed[1][port] = scale * charge * beta * beta / impedance;
        }
        System {
            missed,
            halves,
            k0,
            load: k0 * impedance / ETA0,
            cavities: pockets.chain(walls).collect(),
            lines,
        }
    }

    /// `materials` are the circuit's stack, or the same without loss, and the frequency. `modes` are those of each port's line, by its cross-section. `impedance` is that of the internal ports.
    pub fn solve(
        &self,
        materials: (&Stack, f64),
        modes: &[Mode],
        impedance: f64,
    ) -> Result<Solved> {
        let system = self.system(materials, modes, impedance);
        let origins = self.origins().ok_or_else(limits::failed)?;
        let parts = Together.try_map(&self.frame.images, |it| {
            self.part(&system, *it, origins[0].0)
                .ok_or_else(limits::failed)
        })?;
        self.spare().extend(system.halves);
        let count = parts.len() as f64;
        let matrix = Matrix::from_fn(origins.len(), origins.len(), |to, from| {
            let ((a, one), (b, other)) = (origins[to], origins[from]);
            let of = |part: &Part| {
                let place = |outlet| part.outlets.iter().position(|it| *it == outlet);
                Some(
                    part.matrix[(place(a)?, place(b)?)]
                        * one.sign(part.class)
                        * other.sign(part.class),
                )
            };
            let copies = self.basis.outlets[a].copies() * self.basis.outlets[b].copies();
            parts.iter().filter_map(of).sum::<Complex64>() * copies.sqrt() / count
        });
        if !matrix.is_all_finite() {
            return Err(limits::failed());
        }
        Ok(Solved {
            matrix: behind_lumps(
                &behind_lumps(&matrix, &system.missed[0], 1.0),
                &system.missed[1],
                -1.0,
            ),
            raised: origins
                .iter()
                .map(|it| system.lines.raised.get(it.0).copied())
                .collect(),
            patches: self.patches(&parts, origins[0].1),
        })
    }

    /// For each port, the outlet of the mesh and the image of it that is the port's.
    fn origins(&self) -> Option<Vec<(usize, Image)>> {
        let outlets = &self.basis.outlets;
        let all = || {
            (0..outlets.len())
                .flat_map(|outlet| self.frame.images.iter().map(move |it| (outlet, *it)))
        };
        let origin = |port| {
            all().find(|(outlet, image)| {
                self.frame.image_of(outlets[*outlet].port, *image) == Some(port)
            })
        };
        (0..self.frame.circuit.ports.len()).map(origin).collect()
    }

    /// By Kohn's method: `S_ab = (M_ii - M_iu M_uu⁻¹ M_ui)_ab / sqrt(N_a N_b)`, where `i` are the incoming waves.
    fn part(&self, system: &System<'_>, class: Image, driven: usize) -> Option<Part> {
        let waves = Waves::new(self.mesh, self.basis, &system.lines, class)?;
        let (count, mut values, mut between) =
            (waves.outlets.len(), Vec::new(), Matrix::zeros(0, 0));
        if count > 0 {
            let places = self.basis.places(class);
            let mut room = self.room();
            let mut matrix = self.matrix(system, class, &places, &waves, room.as_mut());
            between = match complement(matrix.as_mut(), count) {
                Some(own) => {
                    let [between, driving] = waves.at_ports(&own);
                    if let Some(place) = waves.outlets.iter().position(|it| *it == driven) {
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
            self.spare().push(room);
        }
        Some(Part {
            class,
            matrix: between,
            outlets: waves.outlets,
            values,
        })
    }

    /// The lower triangle of `M`, which ends with the outgoing `waves`, the incoming ones, and those into the internal ports.
    fn matrix<'m>(
        &self,
        system: &System<'_>,
        class: Image,
        places: &[Option<usize>],
        waves: &Waves,
        mut room: MatMut<'m, Complex64>,
    ) -> MatMut<'m, Complex64> {
        let kept = Vec::from_iter((0..places.len()).filter(|it| places[*it].is_some()));
        let size = kept.len();
        let mut matrix = room.as_mut().get_mut(..size, ..size);
        let slices = slices(matrix.as_mut(), TILE).into_iter().enumerate();
        Together.map(slices, |(place, mut slice)| {
            let (left, columns) = (place * TILE, &kept[place * TILE..][..slice.ncols()]);
            for (top, rows) in (left..).step_by(TILE).zip(kept[left..].chunks(TILE)) {
                let mut tile = [[Complex64::ZERO; TILE]; TILE];
                for (half, image) in system.halves.iter().zip(&self.frame.images) {
                    let sign = image.sign(class);
                    for (sums, column) in tile
                        .iter_mut()
                        .zip(columns.iter().map(|it| half.col_as_slice(*it)))
                    {
                        sums.iter_mut()
                            .zip(rows)
                            .for_each(|(sum, row)| *sum += column[*row] * sign);
                    }
                    for (i, row) in rows.iter().map(|it| half.col_as_slice(*it)).enumerate() {
                        tile.iter_mut()
                            .zip(columns)
                            .for_each(|(sums, column)| sums[i] += row[*column] * sign);
                    }
                }
                for (j, sums) in tile.iter().enumerate().take(columns.len()) {
                    slice
                        .as_mut()
                        .get_mut(top..top + rows.len(), j)
                        .copy_from(ColRef::from_slice(&sums[..rows.len()]));
                }
            }
        });
        for band in &self.capacitors {
            band.add(&mut matrix, system.k0, class, places);
        }
        for (modes, weights) in &system.cavities {
            modes.add(
                &mut matrix,
                weights,
                self.frame.images.partition_point(|it| *it < class),
            );
        }
        let mut matrix = contracted(matrix, &waves.weights());
        waves.take_excess(&mut matrix);
        let first = matrix.nrows();
        let end = first + waves.internal().len();
        // Each is a source behind its impedance. With these weights its wave has the norm of a feed's.
        for (row, outlet) in (first..).zip(waves.internal()) {
            let outlet = &self.basis.outlets[*outlet];
            let (own, load) = (
                Vec::from_iter(outlet.unknowns.iter().filter_map(|it| places[*it])),
                system.load * outlet.copies(),
            );
            room.as_mut().row_mut(row).fill(Complex64::ZERO);
            room[(row, row)] = Complex64::I;
            for (place, &i) in own.iter().enumerate() {
                room[(row, i)] = -Complex64::I * (2.0 * load).sqrt();
                own[..=place].iter().for_each(|j| room[(i, *j)].im += load);
            }
        }
        room.get_mut(..end, ..end)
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
