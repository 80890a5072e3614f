//! The unknowns: the flux through each side that two cells share or that meets the ground, and the current in each
//! piece of a via and at each station of a feed.

use std::collections::BTreeMap;

use super::clouds::Post;
use super::frame::Frame;
use super::mesh::{FEED_CELLS, Feed, Mesh};
use crate::em::fading::LINE_CELLS;
use crate::em::indices::Layer;
use crate::em::plane::{Image, cross};

/// An unknown, and the flux out through a side when it is one.
pub(super) type Share = Option<(usize, f64)>;

#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub layer: Layer,
    /// A plane, and the sign that the voltage must have beyond it for this unknown to exist.
    needs: Option<(Image, f64)>,
}

impl Unknown {
    pub fn exists_in(&self, class: Image) -> bool {
        self.needs
            .is_none_or(|(plane, sign)| plane.sign(class) == sign)
    }
}

pub(super) struct Basis {
    /// They end with the stations of the feeds' windows, feed by feed.
    pub unknowns: Vec<Unknown>,
    /// By cell, and then by side.
    pub shares: Vec<[Share; 4]>,
    /// By cell, the unknowns of the vias that end in it. Each brings it a charge of -1.
    pub vias: Vec<Vec<usize>>,
    /// Each after its unknown.
    pub posts: Vec<(usize, Post)>,
    /// The feeds, in their order, and then the internal ports.
    pub outlets: Vec<Outlet>,
}

/// A port, as far as it is meshed.
pub(super) struct Outlet {
    pub port: usize,
    /// The plane that halves it, if one does.
    halved: Option<Image>,
    /// Those whose sum is the current out of an internal port.
    pub unknowns: Vec<usize>,
}

impl Outlet {
    /// How many times its meshed part makes up the whole line.
    pub fn copies(&self) -> f64 {
        if self.halved.is_some() { 2.0 } else { 1.0 }
    }

    pub fn exists_in(&self, class: Image) -> bool {
        self.halved.is_none_or(|it| it.sign(class) > 0.0)
    }
}

/// The share of a feed's current in each of its cells across, from the `profile` of the cross-section solver.
fn weights(mesh: &Mesh, feed: &Feed, profile: &[(i32, f64)]) -> Vec<f64> {
    let lead = &feed.lead;
    let across = Vec::from_iter(
        feed.stations[0]
            .iter()
            .map(|it| cross(lead.direction, mesh.nodes[*it] - lead.center)),
    );
    let (low, high) = (across[0], across[across.len() - 1]);
    let (middle, half) = match feed.halved {
        None => ((low + high) / 2.0, (high - low) / 2.0),
        Some(_) => (if low.abs() < high.abs() { low } else { high }, high - low),
    };
    // The integral of `T_n(u)/sqrt(1 - u²)`.
    let before = |at: f64| {
        let angle = ((at - middle) / half).clamp(-1.0, 1.0).acos();
        let term = |&(order, weight): &(i32, f64)| match f64::from(order) {
            0.0 => weight * angle,
            order => weight * (order * angle).sin() / order,
        };
        profile.iter().map(term).sum::<f64>()
    };
    let total = before(high) - before(low);
    across
        .windows(2)
        .map(|it| (before(it[1]) - before(it[0])) / total)
        .collect()
}

impl Basis {
    /// `profiles` has one for each of the mesh's feeds.
    pub fn new(frame: &Frame, mesh: &Mesh, profiles: &[Vec<(i32, f64)>]) -> Self {
        let key = |a: usize, b: usize| (a.min(b), a.max(b));
        let mut sides: BTreeMap<_, Vec<(usize, usize)>> = BTreeMap::new();
        for (cell, corners) in mesh.corners.iter().enumerate() {
            for side in (0..4).filter(|it| corners[*it] != corners[(it + 1) % 4]) {
                sides
                    .entry(key(corners[side], corners[(side + 1) % 4]))
                    .or_default()
                    .push((cell, side));
            }
        }
        let mut basis = Self {
            unknowns: Vec::new(),
            shares: vec![[None; 4]; mesh.cells.len()],
            vias: vec![Vec::new(); mesh.cells.len()],
            posts: Vec::new(),
            outlets: Vec::from_iter(mesh.feeds.iter().map(|it| Outlet {
                port: it.lead.port,
                halved: it.halved,
                unknowns: Vec::new(),
            })),
        };
        for (&(a, b), cells) in sides
            .iter()
            .filter(|it| !it.1.iter().any(|it| mesh.is_fed(it.0)))
        {
            let layer = mesh.cells[cells[0].0].layer;
            // An electric current crosses a plane about which the voltage is odd, and a magnetic one the other kind.
            let plane = frame
                .planes()
                .find(|it| it.holds([mesh.nodes[a], mesh.nodes[b]]));
            if cells.len() == 2 || plane.is_some() {
                let needs = plane.map(|it| (it, [-1.0, 1.0][layer]));
                basis.add(Unknown { layer, needs }, [(&cells[..], 1.0)]);
            }
        }
        let on_top = Unknown {
            layer: Layer::Strip,
            needs: None,
        };
        for nodes in &mesh.contacts {
            let (span, first) = (mesh.span(nodes), basis.unknowns.len());
            for pair in nodes.windows(2) {
                // In a wall the current runs on in its own image.
                if !frame.circuit.is_on_wall(span) {
                    basis
                        .posts
                        .push((basis.unknowns.len(), Post::under(mesh.span(pair))));
                }
                basis.add(on_top, [(&sides[&key(pair[0], pair[1])][..], 1.0)]);
            }
            let terminal = mesh
                .terminals
                .iter()
                .find(|it| it.has(span, frame.tolerance));
            basis
                .outlets
                .extend(terminal.and_then(|it| it.port).map(|port| {
                    Outlet {
                        port,
                        halved: frame
                            .planes()
                            .find(|it| frame.image_of(port, *it) == Some(port)),
                        unknowns: (first..basis.unknowns.len()).collect(),
                    }
                }));
        }
        for post in Post::of_vias(frame, mesh) {
            let unknown = basis.unknowns.len();
            post.via
                .iter()
                .for_each(|it| basis.vias[it.0].push(unknown));
            basis.posts.push((unknown, post));
            basis.unknowns.push(on_top);
        }
        for stations in [0..LINE_CELLS, LINE_CELLS..FEED_CELLS] {
            for (feed, profile) in mesh.feeds.iter().zip(profiles) {
                let unknown = Unknown {
                    layer: Layer::Strip,
                    needs: feed.halved.map(|it| (it, 1.0)),
                };
                let weights = weights(mesh, feed, profile);
                for nodes in &feed.stations[stations.clone()] {
                    let across = nodes.windows(2).map(|it| &sides[&key(it[0], it[1])][..]);
                    basis.add(unknown, across.zip(weights.iter().copied()));
                }
            }
        }
        basis
    }

    /// Each of `fluxes` leaves the first of its cells, and enters the second.
    fn add<'a>(
        &mut self,
        unknown: Unknown,
        fluxes: impl IntoIterator<Item = (&'a [(usize, usize)], f64)>,
    ) {
        for (cells, flux) in fluxes {
            for (&(cell, side), sign) in cells.iter().zip([1.0, -1.0]) {
                self.shares[cell][side] = Some((self.unknowns.len(), sign * flux));
            }
        }
        self.unknowns.push(unknown);
    }

    /// Each unknown that has a charge in `cell`, and that charge.
    #[inline(always)]
    pub fn charges(&self, cell: usize) -> impl Iterator<Item = (usize, f64)> {
        let vias = self.vias[cell].iter().map(|it| (*it, -1.0));
        self.shares[cell].iter().flatten().copied().chain(vias)
    }

    /// The place of each unknown among those that exist in `class`.
    pub fn places(&self, class: Image) -> Vec<Option<usize>> {
        let mut count = 0;
        let place = |it: &Unknown| {
            count += usize::from(it.exists_in(class));
            it.exists_in(class).then(|| count - 1)
        };
        self.unknowns.iter().map(place).collect()
    }
}

/// The sign in `class` of the flux out of a cell's `image`, against that out of the cell.
pub(super) fn flux_sign(layer: Layer, image: Image, class: Image) -> f64 {
    image.sign(class) * [1.0, image.handedness()][layer]
}
