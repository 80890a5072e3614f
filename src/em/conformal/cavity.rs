//! Closed pockets under the ground, and the closed box above it: the sum over their modes of what the narrow rungs leave.
//!
//! An electric charge vanishes at the walls, and so takes the sines. So does a via, and so does a current across itself.
//! A magnetic current has the cosines wherever an electric one has the sines.

use std::f64::consts::PI;

use faer::{Mat, MatMut};
use num_complex::Complex64;

use super::basis::{Basis, flux_sign};
use super::frame::Frame;
use super::green::{Green, Kernels};
use super::mesh::Mesh;
use super::posts::{self, Posts};
use crate::base::parallel::Pace::Together;
use crate::em::circuit::Pocket;
use crate::em::indices::{Block, Layer};
use crate::em::ladder::{POCKET_BANDWIDTH, floor, floor_rungs};
use crate::em::plane::{Image, Point};
use crate::em::spectral::{Kernel, Medium};

/// The most overlaps that are kept, which take 0.8 GB.
const MOST_OVERLAPS: f64 = 1e8;
/// The columns whose terms are found together.
const SLICE: usize = 128;

/// The kinds of source: the two layers, and then the posts.
const POSTS: usize = 2;

/// Between the three overlaps of one kind of source and those of another that comes no later, in one mode.
pub(super) type Weights = [[[[Complex64; 3]; 3]; 3]; 3];

/// The sources of one kind in one class.
struct Sheet {
    /// Their places in the class's matrix.
    places: Vec<usize>,
    /// With each mode: of the charge, and of the current along and across the cavity. A post has those of its two clouds.
    overlaps: Mat<f64>,
}

pub(super) struct Modes {
    /// The wavenumbers of each along and across its cavity, cavity by cavity.
    waves: Vec<[f64; 2]>,
    /// For each class, the modes that it has, and its sheet of each kind.
    classes: Vec<(Vec<usize>, [Sheet; 3])>,
}

/// The modes of one cavity, as its own axes have them.
struct Orders<'a> {
    cavity: &'a Pocket,
    counts: [usize; 2],
    orders: Vec<[usize; 2]>,
}

impl<'a> Orders<'a> {
    fn new(cavity: &'a Pocket, highest: f64) -> Self {
        let counts = cavity.size().map(|it| (highest * it / PI) as usize + 2);
        let all = (0..counts[0]).flat_map(|m| (0..counts[1]).map(move |n| [m, n]));
        let share = |order: [usize; 2], axis: usize| order[axis] as f64 / counts[axis] as f64;
        // No opening has a magnetic charge, which is all that the lowest would meet.
        let orders = all
            .skip(1)
            .filter(|it| share(*it, 0).hypot(share(*it, 1)) < 1.0)
            .collect();
        Self {
            cavity,
            counts,
            orders,
        }
    }

    fn own(&self, point: Point) -> Point {
        (point - self.cavity.center) * self.cavity.direction.conj()
            + Point::new(self.cavity.length, self.cavity.width) / 2.0
    }

    /// The cosine and the sine of each mode along and across the cavity, at a point of its `own` axes.
    fn at(&self, own: Point) -> impl Iterator<Item = [Complex64; 2]> {
        let [along, across] = [(0, own.re), (1, own.im)].map(|(axis, at)| {
            let size = self.cavity.size()[axis];
            let turn = Complex64::cis(PI * at / size);
            let higher =
                std::iter::successors(Some(turn * (2.0 / size).sqrt()), |it| Some(it * turn));
            Vec::from_iter(
                [size.sqrt().recip().into()]
                    .into_iter()
                    .chain(higher)
                    .take(self.counts[axis]),
            )
        });
        self.orders
            .iter()
            .map(move |[m, n]| [along[*m], across[*n]])
    }
}

impl Modes {
    /// Of `cavities` that enclose the sources of these `kinds`. `widest` is the widest rung that is kept in space.
    /// `None` if there are too many.
    fn new(
        frame: &Frame,
        (mesh, basis): (&Mesh, &Basis),
        cavities: &[Pocket],
        kinds: [bool; 3],
        widest: f64,
    ) -> Option<Self> {
        let (highest, images) = (POCKET_BANDWIDTH / widest, &frame.images);
        let mut unknowns = [0, 1]
            .map(|kind| {
                Vec::from_iter(
                    (0..basis.unknowns.len())
                        .filter(|it| basis.unknowns[*it].layer as usize == kind),
                )
            })
            .to_vec();
        unknowns.push(basis.posts.iter().map(|it| it.0).collect());
        (0..3)
            .filter(|it| !kinds[*it])
            .for_each(|it| unknowns[it].clear());
        let modes = cavities
            .iter()
            .map(|it| highest * highest * it.length * it.width / (4.0 * PI));
        let columns = unknowns.iter().map(Vec::len).sum::<usize>() * images.len();
        (3.0 * modes.sum::<f64>() * columns as f64 <= MOST_OVERLAPS).then_some(())?;
        let cavities = Vec::from_iter(cavities.iter().map(|it| Orders::new(it, highest)));
        let waves = cavities.iter().flat_map(|it| {
            let size = it.cavity.size();
            it.orders
                .iter()
                .map(move |order| [0, 1].map(|axis| order[axis] as f64 * PI / size[axis]))
        });
        let (waves, mut first) = (Vec::from_iter(waves), 0);
        let empty =
            [0, 1, POSTS].map(|kind| Mat::<f64>::zeros(3 * waves.len(), unknowns[kind].len()));
        let mut overlaps = vec![empty; images.len()];
        for (orders, &image) in cavities
            .iter()
            .flat_map(|it| images.iter().map(move |image| (it, image)))
        {
            let mut add =
                |kind: usize, unknown: usize, weight: f64, sums: &mut dyn Iterator<Item = f64>| {
                    let (column, sums) = (
                        unknowns[kind].partition_point(|it| *it < unknown),
                        Vec::from_iter(sums),
                    );
                    for (overlaps, &class) in overlaps.iter_mut().zip(images) {
                        let sign = flux_sign(Layer::ALL[kind % POSTS], image, class);
                        let factor = weight * sign / (images.len() as f64).sqrt();
                        let column =
                            overlaps[kind].col_as_slice_mut(column)[3 * first..].iter_mut();
                        column
                            .zip(&sums)
                            .for_each(|(overlap, sum)| *overlap += factor * sum);
                    }
                };
            for (place, cell) in mesh.cells.iter().enumerate() {
                let kind = cell.layer as usize;
                if !kinds[kind] || orders.cavity.clearance(image.of(cell.center)) < 0.0 {
                    continue;
                }
                let (own, mut sums) = (
                    cell.moved(|it| orders.own(image.of(it))),
                    vec![[0.0; 4]; 3 * orders.orders.len()],
                );
                for sample in own.sampled([3, 3], own.size.map(|it| (it / widest).ceil() as usize))
                {
                    for (sums, [x, y]) in sums.chunks_exact_mut(3).zip(orders.at(sample.at)) {
                        let modes = [
                            [x.im * y.im, x.re * y.im, x.im * y.re],
                            [x.re * y.re, x.im * y.re, x.re * y.im],
                        ][kind];
                        let weights = [[sample.charge; 4], sample.current[0], sample.current[1]];
                        for (sums, (mode, weights)) in
                            sums.iter_mut().zip(modes.into_iter().zip(weights))
                        {
                            (0..4).for_each(|side| sums[side] += mode * weights[side]);
                        }
                    }
                }
                for (side, share) in basis.shares[place].iter().enumerate() {
                    if let Some((unknown, flux)) = *share {
                        add(kind, unknown, flux, &mut sums.iter().map(|it| it[side]));
                    }
                }
                for unknown in &basis.vias[place] {
                    add(
                        kind,
                        *unknown,
                        -1.0,
                        &mut sums.chunks_exact(3).flat_map(|it| [it[0][0], 0.0, 0.0]),
                    );
                }
            }
            for (unknown, post) in basis.posts.iter().filter(|_| kinds[POSTS]) {
                let mut sums = vec![[0.0; 3]; orders.orders.len()];
                for (row, cloud) in post.clouds.iter().enumerate() {
                    for (at, weight) in &cloud.points {
                        let modes = orders.at(orders.own(image.of(*at)));
                        sums.iter_mut()
                            .zip(modes)
                            .for_each(|(sum, [x, y])| sum[row] += weight * x.im * y.im);
                    }
                }
                add(POSTS, *unknown, 1.0, &mut sums.into_iter().flatten());
            }
            if Some(&image) == images.last() {
                first += orders.orders.len();
            }
        }
        let class = |(overlaps, class): ([Mat<f64>; 3], &Image)| {
            // The others have the wrong symmetry, and are left only by rounding.
            let size = |mode: usize| {
                overlaps
                    .iter()
                    .map(|it| it.subrows(3 * mode, 3).norm_max())
                    .fold(0.0, f64::max)
            };
            let sizes = Vec::from_iter((0..waves.len()).map(size));
            let least = 1e-9 * sizes.iter().copied().fold(0.0, f64::max);
            let (modes, places) = (
                Vec::from_iter((0..waves.len()).filter(|it| sizes[*it] > least)),
                basis.places(*class),
            );
            let sheets = [0, 1, POSTS].map(|kind| {
                let kept = unknowns[kind].iter().enumerate();
                let (columns, places): (Vec<_>, _) = kept
                    .filter_map(|(column, it)| Some((column, places[*it]?)))
                    .unzip();
                let entry = |row: usize, n: usize| {
                    overlaps[kind][(3 * modes[row / 3] + row % 3, columns[n])]
                };
                Sheet {
                    overlaps: Mat::from_fn(3 * modes.len(), columns.len(), entry),
                    places,
                }
            });
            (modes, sheets)
        };
        let classes = overlaps.into_iter().zip(images).map(class).collect();
        Some(Self { waves, classes })
    }

    pub fn of_pockets(frame: &Frame, meshed: (&Mesh, &Basis), widest: f64) -> Option<Self> {
        Self::new(
            frame,
            meshed,
            &frame.circuit.pockets,
            [false, true, false],
            widest,
        )
    }

    pub fn of_box(
        frame: &Frame,
        meshed: (&Mesh, &Basis),
        walls: Pocket,
        green: &Green,
    ) -> Option<Self> {
        Self::new(frame, meshed, &[walls], [true; 3], green.widest())
    }

    /// Those of the pockets' modes at the wavenumber `k0`.
    pub fn in_pockets(&self, green: &Green, k0: f64) -> Vec<Weights> {
        let (depth, widest) = green.pocket.unwrap_or_default();
        let rungs = floor_rungs(k0, depth, &green.widths, widest);
        let weights = |[along, across]: &[f64; 2]| {
            let (square, mut weights) = (along * along + across * across, Weights::default());
            let narrow = rungs.iter().map(|it| it.weight * (-square * it.tau).exp());
            let scalar = Complex64::from(floor(square - k0 * k0, depth) - narrow.sum::<f64>());
            let vector = -k0 * k0 * scalar;
            weights[Layer::Slot as usize][Layer::Slot as usize] =
                diagonal(Kernel { vector, scalar });
            weights
        };
        self.waves.iter().map(weights).collect()
    }

    /// Those of the box's modes.
    pub fn in_box(
        &self,
        walls: &Pocket,
        green: &Green,
        kernels: &Kernels,
        posts: Option<&Posts<'_>>,
    ) -> Vec<Weights> {
        let medium = &kernels.medium;
        let recess = medium.foil.map_or(Complex64::ZERO, |it| it.wall());
        let weights = |&[along, across]: &[f64; 2]| {
            let square = along * along + across * across;
            // A wall's impedance is as if it had receded. That matters only to a mode that can resonate.
            let share = (medium.k1().powi(2) / square).min(1.0).powi(2);
            let damped = square
                - 4.0
                    * share
                    * recess
                    * (along * along / walls.length + across * across / walls.width);
            let own = green.in_mode(medium, (Medium::kernels, &kernels.ladder), square, damped);
            let (mut weights, zero) = (Weights::default(), Complex64::ZERO);
            // The field is the magnetic current, turned, and this is its divergence.
            let divergence = [0.0, -across, along];
            let Kernel { vector, scalar } = own[Block::Coupling];
            weights[0][0] = diagonal(own[Block::Strip]);
            weights[1][1] = diagonal(own[Block::Slot]);
            weights[1][0] = [
                [zero; 3],
                [scalar * divergence[1], zero, vector],
                [scalar * divergence[2], -vector, zero],
            ];
            for (kind, expansion) in posts.iter().flat_map(|it| it.expansions.iter().enumerate()) {
                let own = green.in_mode(
                    medium,
                    (posts::spectrum(green, kind), &expansion.local),
                    square,
                    damped,
                );
                weights[POSTS][0][kind][0] = own[Block::Strip].scalar;
                weights[POSTS][1][kind] = divergence.map(|it| it * own[Block::Coupling].scalar);
                weights[POSTS][POSTS][kind][kind] = own[Block::Strip].vector;
            }
            weights
        };
        Together.map(&self.waves, weights)
    }

    /// Adds their part to the lower triangle of the class that has this `place` among the images.
    pub fn add(&self, matrix: &mut MatMut<'_, Complex64>, weights: &[Weights], place: usize) {
        let (modes, sheets) = &self.classes[place];
        for (a, b) in (0..3).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let (rows, columns) = (&sheets[a], &sheets[b]);
            // From which row on, and the real and imaginary parts of each column.
            let slice = |first: &usize| {
                let (count, top) = (
                    SLICE.min(columns.places.len() - first),
                    if a == b { *first } else { 0 },
                );
                let weighted = Mat::from_fn(3 * modes.len(), 2 * count, |row, n| {
                    let own = &columns.overlaps.col_as_slice(first + n / 2)[row - row % 3..];
                    let weights = weights[modes[row / 3]][a][b][row % 3].iter().zip(own);
                    weights
                        .map(|(weight, it)| [weight.re, weight.im][n % 2] * it)
                        .sum::<f64>()
                });
                (top, rows.overlaps.get(.., top..).transpose() * weighted)
            };
            let firsts = Vec::from_iter((0..columns.places.len()).step_by(SLICE));
            for firsts in firsts.chunks(8).filter(|_| !rows.places.is_empty()) {
                let slices = Together.map(firsts, slice);
                for (first, (top, terms)) in firsts.iter().zip(slices) {
                    for (n, &j) in columns.places[*first..].iter().take(SLICE).enumerate() {
                        let skipped = if a == b { n } else { 0 };
                        for (m, &i) in rows.places[top..].iter().enumerate().skip(skipped) {
                            // A via's current meets its own charge on both sides of the diagonal.
                            let count = if a != b && i == j { 2.0 } else { 1.0 };
                            matrix[(i.max(j), i.min(j))] +=
                                Complex64::new(terms[(m, 2 * n)], terms[(m, 2 * n + 1)]) * count;
                        }
                    }
                }
            }
        }
    }
}

fn diagonal(Kernel { vector, scalar }: Kernel<Complex64>) -> [[Complex64; 3]; 3] {
    let zero = Complex64::ZERO;
    [
        [scalar, zero, zero],
        [zero, vector, zero],
        [zero, zero, vector],
    ]
}
