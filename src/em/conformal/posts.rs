//! The terms of the currents through the substrate. The fill has those of their charges, and these are the rest.

use faer::Mat;
use num_complex::Complex64;

use super::basis::Basis;
use super::cell::Sample;
use super::clouds::{Cloud, Post};
use super::frame::Frame;
use super::green::{Expansion, Green, Source, Table};
use super::mesh::Mesh;
use super::near::tested;
use crate::base::parallel::Pace::Together;
use crate::em::foil::Foil;
use crate::em::indices::{Block, Layer};
use crate::em::plane::{Image, Point, least};
use crate::em::spectral::Medium;

/// The kernels' poles at `k = 0` are moved this share of the substrate's wavenumber off it.
const SCREENING: f64 = 0.1;

/// The kernels of one `kind` of cloud.
pub(super) fn spectrum(green: &Green, kind: usize) -> impl Source + use<> {
    let screening = (SCREENING * green.k1).powi(2);
    move |medium: &Medium, square| medium.via(square, screening)[kind]
}

/// The posts' terms at one frequency.
pub(super) struct Posts<'a> {
    mesh: &'a Mesh,
    basis: &'a Basis,
    /// For each kind of cloud.
    pub expansions: [Expansion; 2],
    /// Their whole kernels, and their local parts.
    tables: [[Table; 2]; 2],
    reach: f64,
    /// The impedance of a via's wall that is one metre around.
    loss: Complex64,
}

impl<'a> Posts<'a> {
    /// A via's wall is taken to be of the same metal as the faces, and as thick.
    pub fn new(
        (mesh, basis): (&'a Mesh, &'a Basis),
        green: &Green,
        medium: &Medium,
        foil: Option<Foil>,
    ) -> Self {
        let expansions = [0, 1].map(|kind| green.expansion(medium, spectrum(green, kind)));
        let surface = foil.map_or(Complex64::ZERO, |it| it.surface());
        Self {
            mesh,
            basis,
            tables: expansions.each_ref().map(|it| green.tables(it)),
            expansions,
            reach: green.reach(),
            loss: -medium.k0.powi(2) * medium.substrate.height * surface,
        }
    }

    /// Adds those with one `image` of the posts to `half`, whose sum with its transpose is the matrix.
    pub fn add(&self, half: &mut Mat<Complex64>, frame: &Frame, image: Image) {
        for batch in self.basis.posts.chunks(64) {
            let columns = Together.map(batch, |it| self.column(&it.1, frame, image));
            for ((unknown, post), column) in batch.iter().zip(columns) {
                let entries = half.col_as_slice_mut(*unknown);
                entries
                    .iter_mut()
                    .zip(column)
                    .for_each(|(entry, term)| *entry += term);
                if let Some((_, around)) = post.via.filter(|_| image == Image::SELF) {
                    entries[*unknown] += self.loss / (2.0 * around);
                }
            }
        }
    }

    fn column(&self, post: &Post, frame: &Frame, image: Image) -> Vec<Complex64> {
        let mut column = vec![Complex64::ZERO; self.basis.unknowns.len()];
        for (kind, cloud) in post.clouds.iter().enumerate() {
            let (cloud, is_via) = (cloud.moved(|it| image.of(it)), post.via.is_some());
            // A port's post keeps what it radiates, and its hold on the ground. The rest is de-embedded.
            self.meet(&mut column, (&cloud, kind), 0, [1.0; 3]);
            let port = if is_via { 0.0 } else { -1.0 };
            self.meet(&mut column, (&cloud, kind), 1, [-1.0, port, 0.0]);
            for mirror in frame.mirrors() {
                let (cloud, sign) = (cloud.moved(|it| mirror.of(it)), mirror.sign());
                self.meet(
                    &mut column,
                    (&cloud, kind),
                    1,
                    [0.0, (1.0 + port) * sign, sign],
                );
            }
        }
        column
    }

    /// Adds the terms of a `cloud` by the whole kernels for a `part` of 0, and by their local parts for 1. The `factors` weigh
    /// those with the ports' posts, with the vias and the top metal, and with the openings.
    fn meet(
        &self,
        column: &mut [Complex64],
        (cloud, kind): (&Cloud, usize),
        part: usize,
        factors: [f64; 3],
    ) {
        let (table, reach) = (&self.tables[kind][part], [f64::INFINITY, self.reach][part]);
        let read = |block: Block, lane: usize, square: f64| {
            let value = table.nodes.read(&table.values[block], square as f32);
            Complex64::new(value[lane].into(), value[lane + 1].into())
        };
        for (unknown, post) in &self.basis.posts {
            let (other, factor) = (&post.clouds[kind], factors[usize::from(post.via.is_some())]);
            if factor != 0.0 && cloud.distance(other.whole[0].0) < reach + other.radius {
                let closest = cloud.own * other.own;
                for (to, weight) in other.seen_from(cloud.whole[0].0, cloud.radius) {
                    for (from, own) in cloud.seen_from(other.whole[0].0, other.radius) {
                        let square = (to - from).norm_sqr().max(closest);
                        column[*unknown] +=
                            read(Block::Strip, 0, square) * (factor * weight * own / 2.0);
                    }
                }
            }
        }
        for (place, cell) in self.mesh.cells.iter().enumerate() {
            let (factor, distance) = (
                factors[1 + cell.layer as usize],
                cloud.distance(cell.center) - cell.radius,
            );
            if factor == 0.0 || distance > reach {
                continue;
            }
            let points = cloud.seen_from(cell.center, cell.radius);
            if cell.layer == Layer::Strip {
                let potential = |at: Point| {
                    points
                        .iter()
                        .map(move |it| read(Block::Strip, 2, (at - it.0).norm_sqr()) * it.1)
                };
                let sum = cell
                    .samples
                    .iter()
                    .map(|it| potential(it.at).sum::<Complex64>() * it.charge);
                let sum = sum.sum::<Complex64>() * factor;
                self.basis
                    .charges(place)
                    .for_each(|(unknown, charge)| column[unknown] += sum * charge);
                continue;
            }
            let fine: Option<Vec<Sample>> = (distance < 4.0 * cell.radius).then(|| {
                let gap = least(points.iter().map(|it| cell.nearest(it.0).1)).max(cloud.own);
                cell.sampled(
                    [3, 3],
                    cell.size.map(|it| (it / gap).ceil().min(8.0) as usize),
                )
            });
            for sample in fine.as_deref().unwrap_or(&cell.samples) {
                let [x, y] = tested(sample, Block::Coupling);
                for (from, weight) in points {
                    let arm = sample.at - from;
                    let slope = read(Block::Coupling, 2, arm.norm_sqr().max(cloud.own.powi(2)))
                        * (factor * weight);
                    for (side, share) in self.basis.shares[place].iter().enumerate() {
                        if let Some((unknown, flux)) = *share {
                            column[unknown] -=
                                slope * (flux * (arm.re * x[side] + arm.im * y[side]));
                        }
                    }
                }
            }
        }
    }
}
