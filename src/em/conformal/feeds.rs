//! The feeds' bare lines, and their waves.
//!
//! Lines that leave side by side would couple for ever. Beyond the ports' planes they are taken to part: a mutual
//! inductance and capacitance are added, which cancel their coupling for the waves that they carry.

use num_complex::Complex64;

use super::bands::Band;
use super::basis::Basis;
use super::cell::Cell;
use super::fill::terms;
use super::frame::Frame;
use super::green::{Green, Kernels};
use super::mesh::{FEED_CELLS, Feed, Mesh};
use super::near::Near;
use crate::em::fading::{Cells, Excess, Fading, LINE_CELLS, SPAN, Terms, WAVE_CELLS};
use crate::em::indices::Layer;
use crate::em::plane::{Image, Point, Segment, dot, least, most};

/// The sides of a feed's cell that face the circuit, and away from it.
const INNER: usize = 3;
const OUTER: usize = 1;

/// A cell across one feed against one across another, at each distance along them.
struct Track {
    test: Cell,
    /// The product of their shares of the currents.
    weight: f64,
    /// From one cell back, to [`SPAN`] cells on.
    sources: Vec<(Cell, Option<Near>)>,
}

/// One of the mesh's feeds beside an image of one, or beside itself.
pub(super) struct Link {
    pub feeds: [usize; 2],
    pub image: Image,
    tracks: Vec<Track>,
    /// Across both feeds, from where they part. Empty where the two are one line.
    pub bands: Vec<[Band; 2]>,
}

impl Link {
    fn new(mesh: &Mesh, basis: &Basis, green: &Green, feeds: [usize; 2], image: Image) -> Self {
        let [own, other] = feeds.map(|it| &mesh.feeds[it]);
        let (step, height) = (mesh.leads[own.port].direction * mesh.step, green.height());
        let share = |cell: usize| basis.shares[cell][OUTER].map_or(0.0, |it| it.1);
        let track = |(test, source): (usize, usize)| {
            let (weight, test) = (share(test) * share(source), mesh.cells[test].clone());
            let at = |n: usize| {
                let source = mesh.cells[source].moved(|it| image.of(it) + step * (n as f64 - 1.0));
                let near = Near::between(green, height, &test, &source);
                (source, near)
            };
            Track {
                sources: (0..SPAN + 2).map(at).collect(),
                weight,
                test,
            }
        };
        let pairs = own
            .cells(0)
            .flat_map(|a| other.cells(0).map(move |b| (a, b)));
        Self {
            feeds,
            image,
            tracks: pairs.map(track).collect(),
            bands: Vec::new(),
        }
    }

    fn terms(&self, kernels: &Kernels<'_>) -> Terms {
        let mut sums = vec![Complex64::ZERO; SPAN];
        for Track {
            test,
            weight,
            sources,
        } in &self.tracks
        {
            let cells = Vec::from_iter(
                sources
                    .iter()
                    .map(|(source, near)| terms(kernels, test, source, near.as_ref())),
            );
            let term =
                |n: usize, a: usize, b: usize| Complex64::new(cells[n][a][0][b], cells[n][a][1][b]);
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

/// Adds what a band on each cell does, with these weights for its current and for the change of that across it.
fn add_bands(terms: &mut Terms, [current, change]: [Complex64; 2]) {
    terms.0[0] += current / 2.0 + 2.0 * change;
    terms.0[1] += current / 2.0 - 2.0 * change;
}

/// What two lines that part add, at one frequency.
pub(super) struct Parting {
    /// Per length, for the product of their currents and for that of their charges.
    pub weights: [Complex64; 2],
    pub excess: Excess,
    /// By this the first's incoming wave leads the second's outgoing one, in the middle of the window.
    pub lead: Complex64,
}

/// The feeds at one frequency.
pub(super) struct Waves {
    pub own: Vec<(Fading, Excess)>,
    /// The impedance of each over that with perfect metal.
    pub raised: Vec<Complex64>,
    /// One for each of [`Feeds::links`].
    pub partings: Vec<Parting>,
}

pub(super) struct Feeds {
    /// For each feed, the parts of its own line.
    lines: Vec<Vec<Link>>,
    pub links: Vec<Link>,
    cells: Vec<Cells>,
}

impl Feeds {
    pub fn new(frame: &Frame, mesh: &Mesh, basis: &Basis, green: &Green) -> Self {
        let (mut lines, mut links) = (Vec::new(), Vec::new());
        for (a, own) in mesh.feeds.iter().enumerate() {
            let mut line = Vec::new();
            for (b, &image) in (0..=a).flat_map(|b| frame.images.iter().map(move |it| (b, it))) {
                let port = frame.image_of(mesh.feeds[b].port, image);
                let Some(port) =
                    port.filter(|it| mesh.leads[*it].group == mesh.leads[own.port].group)
                else {
                    continue;
                };
                let mut link = Link::new(mesh, basis, green, [a, b], image);
                if port == own.port {
                    line.push(link);
                } else {
                    let shared = most([own.port, port].map(|it| mesh.leads[it].length));
                    let [near, far] =
                        [own, &mesh.feeds[b]].map(|it| bands(mesh, basis, it, shared));
                    link.bands = near.into_iter().zip(far).map(Into::into).collect();
                    links.push(link);
                }
            }
            lines.push(line);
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
            let lead = &mesh.leads[feed.port];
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
            lines,
            links,
            cells: mesh.feeds.iter().map(cells).collect(),
        }
    }

    /// `indices` are guesses at each feed's phase constant over that of free space.
    /// `perfect` are the kernels with perfect metal, if `kernels` are not.
    pub fn at(
        &self,
        mesh: &Mesh,
        kernels: &Kernels<'_>,
        perfect: Option<&Kernels<'_>>,
        indices: &[f64],
    ) -> Waves {
        let terms = |place: usize, kernels: &Kernels<'_>| {
            let parts = Vec::from_iter(self.lines[place].iter().map(|it| it.terms(kernels)));
            Terms((0..SPAN).map(|d| parts.iter().map(|it| it.0[d]).sum()).collect())
        };
        let own = |place: usize| {
            let terms = terms(place, kernels);
            let fading = Fading::new(&terms, self.cells[place], indices[place], &kernels.medium);
            let excess = fading.excess(&terms, fading.phase);
            (fading, excess)
        };
        let own = Vec::from_iter((0..mesh.feeds.len()).map(own));
        // Loss in the ground leaves a line's capacitance as it is, so its impedance goes as its phase.
        let raised = |(place, (fading, _)): (usize, &(Fading, Excess))| {
            perfect.map_or(Complex64::ONE, |it| fading.phase / fading.wave_of(&terms(place, it)).0)
        };
        let parting = |link: &Link| {
            let [a, b] = link.feeds.map(|it| &own[it].0);
            let (mut terms, phase) = (link.terms(kernels), (a.phase + b.phase) / 2.0);
            // Two added terms cancel the mutual dispersion function at that phase, and its slope.
            let [value, slope] = a.dispersion(&terms, phase);
            let next = slope / phase.sin();
            let same = -value - next * phase.cos();
            let (current, change) = (same + next, (same - next) / 4.0);
            add_bands(&mut terms, [current, change]);
            Parting {
                weights: [current / mesh.step, change * mesh.step],
                excess: a.excess(&terms, phase),
                lead: (Complex64::I * (a.phase - b.phase) * (WAVE_CELLS as f64 / 2.0)).exp(),
            }
        };
        Waves {
            partings: self.links.iter().map(parting).collect(),
            raised: own.iter().enumerate().map(raised).collect(),
            own,
        }
    }
}

/// Across `feed`: the last `shared` of its lead in pieces, and then each of its cells.
fn bands(mesh: &Mesh, basis: &Basis, feed: &Feed, shared: f64) -> Vec<Band> {
    let lead = &mesh.leads[feed.port];
    let pieces = (2.0 * shared / mesh.step).ceil();
    let before = (0..pieces as usize).map(|n| shared * (n as f64 / pieces - 1.0));
    let marks = Vec::from_iter(before.chain((0..=FEED_CELLS).map(|n| n as f64 * mesh.step)));
    let at = |along: f64| lead.end() + lead.direction * Point::new(along, -0.502 * lead.width);
    let band = |it: &[f64]| {
        Band::new(
            mesh,
            basis,
            Layer::Strip,
            Segment(at(it[0]), at(it[1])),
            1.004 * lead.width,
            &[Image::SELF],
        )
    };
    marks.windows(2).map(band).collect()
}
