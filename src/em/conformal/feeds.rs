//! The feeds' bare lines: the terms between their rooftops, and the wave that each would carry by itself.

use num_complex::Complex64;

use super::basis::Basis;
use super::frame::Frame;
use super::green::{Green, Kernels};
use super::mesh::{Feed, Mesh};
use super::near::{Near, Neighbours};
use super::terms::{self, Spots};
use crate::em::fading::{Cells, Fading, LINE_CELLS, SPAN, Terms};
use crate::em::indices::Layer;
use crate::em::plane::{Image, Point, dot, least, most};
use crate::em::spectral::Medium;

/// The sides of a feed's cell that face the circuit, and away from it.
pub(super) const INNER: usize = 3;
const OUTER: usize = 1;

/// A cell across one feed against one across another, at each distance along them.
struct Track {
    test: Spots,
    /// The product of their shares of the currents.
    weight: f64,
    /// From one cell back, to [`SPAN`] cells on, each with any place among the [`Neighbours`].
    sources: Vec<(Spots, Option<usize>)>,
}

/// One of the mesh's feeds beside an image of one, or beside itself.
pub(super) struct Link {
    pub feeds: [usize; 2],
    pub image: Image,
    tracks: Vec<Track>,
    /// Whether the two are parts of one line.
    is_own: bool,
}

impl Link {
    fn new(
        (mesh, basis): (&Mesh, &Basis),
        (green, neighbours): (&Green, &mut Neighbours),
        feeds: [usize; 2],
        image: Image,
        is_own: bool,
    ) -> Self {
        let [own, other] = feeds.map(|it| &mesh.feeds[it]);
        let step = own.lead.direction * mesh.step;
        let share = |cell: usize| basis.shares[cell][OUTER].map_or(0.0, |it| it.1);
        let track = |(test, source): (usize, usize)| {
            let at =
                |n: usize| mesh.cells[source].moved(|it| image.of(it) + step * (n as f64 - 1.0));
            let cells = Vec::from_iter((0..SPAN + 2).map(at));
            let mut sources = Vec::from_iter(cells.iter().map(|it| (Spots::new(it), None)));
            let near =
                neighbours.among(green, &mesh.cells[test..=test], &cells, |_| 0..cells.len());
            near[0]
                .iter()
                .for_each(|(n, place)| sources[*n].1 = Some(*place));
            Track {
                sources,
                weight: share(test) * share(source),
                test: Spots::new(&mesh.cells[test]),
            }
        };
        let pairs = own
            .cells(0)
            .flat_map(|a| other.cells(0).map(move |b| (a, b)));
        Self {
            feeds,
            image,
            tracks: pairs.map(track).collect(),
            is_own,
        }
    }

    fn terms(&self, kernels: &Kernels, near: &[Near]) -> Terms {
        let mut sums = vec![Complex64::ZERO; SPAN];
        for Track {
            test,
            weight,
            sources,
        } in &self.tracks
        {
            let cells = Vec::from_iter(sources.iter().map(|(source, place)| {
                terms::Terms::new(
                    pulp::Scalar::new(),
                    &kernels.direct,
                    test,
                    source,
                    place.map(|it| &near[it]),
                )
            }));
            let term = |n: usize, a: usize, b: usize| cells[n].between(a, b);
            // A rooftop leaves one cell by its outer side, and enters the next by its inner one.
            for (d, sum) in sums.iter_mut().enumerate() {
                let both = term(d + 1, OUTER, OUTER) + term(d + 1, INNER, INNER)
                    - term(d + 2, OUTER, INNER)
                    - term(d, INNER, OUTER);
                *sum += both * weight * if d == 0 { 1.0 } else { 2.0 };
            }
        }
        Terms(sums)
    }
}

/// The feeds at one frequency.
pub(super) struct Lines<'a> {
    cells: &'a [Cells],
    medium: Medium,
    pub links: Vec<(&'a Link, Terms)>,
    /// The wave of each feed by itself.
    pub lone: Vec<Fading>,
    /// Its impedance over that with perfect metal.
    pub raised: Vec<Complex64>,
}

impl Lines<'_> {
    /// The wave of these `terms` where `feed` lies, whose `phase` per cell is roughly known.
    pub fn fading(&self, feed: usize, terms: &Terms, phase: f64) -> Fading {
        let cells = self.cells[feed];
        Fading::new(
            terms,
            cells,
            phase / (self.medium.k0 * cells.step),
            &self.medium,
        )
    }
}

pub(super) struct Feeds {
    links: Vec<Link>,
    cells: Vec<Cells>,
}

impl Feeds {
    pub fn new(
        frame: &Frame,
        mesh: &Mesh,
        basis: &Basis,
        green: &Green,
        neighbours: &mut Neighbours,
    ) -> Self {
        let mut links = Vec::new();
        for (a, own) in mesh.feeds.iter().enumerate() {
            for (b, &image) in (0..=a).flat_map(|b| frame.images.iter().map(move |it| (b, it))) {
                let port = frame.image_of(mesh.feeds[b].lead.port, image);
                let beside = mesh
                    .leads
                    .iter()
                    .find(|it| Some(it.port) == port && it.group == own.lead.group);
                links.extend(beside.map(|it| {
                    Link::new(
                        (mesh, basis),
                        (green, neighbours),
                        [a, b],
                        image,
                        it.port == own.lead.port,
                    )
                }));
            }
        }
        // The openings radiate most, if there are any.
        let sources = Layer::ALL
            .map(|layer| Vec::from_iter(frame.circuit.contours(layer).flatten().copied()));
        let sources = &sources[if sources[Layer::Slot].is_empty() {
            Layer::Strip
        } else {
            Layer::Slot
        }];
        let cells = |feed: &Feed| {
            let lead = &feed.lead;
            let behind = || {
                sources
                    .iter()
                    .map(|it: &Point| dot(lead.end() - it, lead.direction))
            };
            Cells {
                step: mesh.step,
                distance: ((least(behind()) + most(behind())) / 2.0 / mesh.step).max(0.0)
                    + LINE_CELLS as f64,
            }
        };
        Self {
            links,
            cells: mesh.feeds.iter().map(cells).collect(),
        }
    }

    /// `indices` are guesses at each feed's phase constant over that of free space.
    /// `perfect` are the kernels with perfect metal, if `kernels` are not.
    pub fn at(
        &self,
        kernels: &Kernels,
        perfect: Option<&Kernels>,
        near: &[Near],
        indices: &[f64],
    ) -> Lines<'_> {
        let own = |feed: usize, kernels: &Kernels| {
            let parts = self
                .links
                .iter()
                .filter(|it| it.is_own && it.feeds[0] == feed);
            let parts = Vec::from_iter(parts.map(|it| it.terms(kernels, near)));
            Terms(
                (0..SPAN)
                    .map(|d| parts.iter().map(|it| it.0[d]).sum())
                    .collect(),
            )
        };
        let lone = |(feed, cells): (usize, &Cells)| {
            let fading = Fading::new(&own(feed, kernels), *cells, indices[feed], &kernels.medium);
            // Loss in the ground leaves a line's capacitance as it is, so its impedance goes as its phase.
            let raised = perfect.map(|it| fading.phase / fading.wave_of(&own(feed, it)).0);
            (fading, raised.unwrap_or(Complex64::ONE))
        };
        let (lone, raised) = self.cells.iter().enumerate().map(lone).unzip();
        Lines {
            cells: &self.cells,
            medium: kernels.medium,
            links: self
                .links
                .iter()
                .map(|it| (it, it.terms(kernels, near)))
                .collect(),
            lone,
            raised,
        }
    }
}
