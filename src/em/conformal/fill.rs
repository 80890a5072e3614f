//! The matrix between the meshed part and one of its mirror images.

use std::ops::Range;
use std::sync::Mutex;

use faer::Mat;
use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use wide::f32x4;

use super::basis::{Basis, Share};
use super::cell::Cell;
use super::echoes::Echoes;
use super::feeds::INNER;
use super::green::{Green, Kernels};
use super::mesh::Mesh;
use super::near::{Near, Neighbours};
use super::terms::{Lanes, Spots, Terms, dispatch, halves};
use crate::base::parallel::Pace::Together;
use crate::em::plane::Image;

/// The cells across a feed act as one from this many times the two radii. No cells are near there.
const MERGED: f64 = 3.83;

/// A cell, or all those across a feed, which share their unknowns.
struct Row {
    places: Range<usize>,
    /// All of it as one.
    whole: Spots,
    shares: [Share; 4],
}

/// The cells of one image of the mesh.
pub(super) struct Sources {
    cells: Vec<Spots>,
    rows: Vec<Row>,
}

impl Sources {
    fn new(cells: &[Cell], (mesh, basis): (&Mesh, &Basis)) -> Self {
        let row = |places: Range<usize>| {
            let (own, first) = (&cells[places.clone()], basis.shares[places.start]);
            let (whole, shares) = match own {
                [cell] => (cell.clone(), first),
                _ => {
                    let shares = Vec::from_iter(
                        basis.shares[places.clone()]
                            .iter()
                            .flat_map(|it| it[INNER])
                            .map(|it| it.1.abs()),
                    );
                    (
                        Cell::merged(own, &shares),
                        first.map(|it| it.map(|(unknown, flux)| (unknown, flux.signum()))),
                    )
                }
            };
            Row {
                places,
                whole: Spots::new(&whole),
                shares,
            }
        };
        Self {
            cells: cells.iter().map(Spots::new).collect(),
            rows: mesh.rows().into_iter().map(row).collect(),
        }
    }
}

/// The meshed cells and one image of them.
pub(super) struct Pairs {
    image: Image,
    pub sources: Sources,
    /// For each test cell, the sources up to it that are near it, each with its place among the [`Neighbours`].
    near: Vec<Vec<(usize, usize)>>,
    pub echoes: Echoes,
}

/// What the terms of a mesh need at one frequency.
#[derive(Clone, Copy)]
pub(super) struct Filling<'a> {
    pub basis: &'a Basis,
    pub tests: &'a Sources,
    pub near: &'a [Near],
    pub kernels: &'a Kernels,
}

/// The terms of a test cell with each unknown.
#[derive(Default)]
struct Sums {
    /// Of its sides, as [`Lanes`].
    sides: Vec<[f64; 8]>,
    /// Of its charge alone. Empty unless a via ends in it.
    charge: Vec<Complex64>,
}

/// Both halves of `lanes` times `factor`, in double precision.
#[inline(always)]
fn wide(lanes: &Lanes, factor: f32x4) -> [f64; 8] {
    let [re, im] = halves(*lanes);
    let (re, im, mut all) = ((re * factor).to_array(), (im * factor).to_array(), [0.0; 8]);
    for lane in 0..4 {
        (all[lane], all[4 + lane]) = (re[lane].into(), im[lane].into());
    }
    all
}

impl Sums {
    /// Adds the `terms` with a source that has these `shares` and `vias`. `fluxes` are those of the test cell's sides, and `factors` weigh the
    /// vector terms and the scalar ones.
    #[inline(always)]
    fn add(
        &mut self,
        (shares, vias): (&[Share; 4], &[usize]),
        terms: &Terms,
        fluxes: f32x4,
        factors: [f32; 2],
    ) {
        let scalar = wide(&terms.scalar, fluxes * factors[1]);
        for (share, vector) in shares.iter().zip(&terms.vector) {
            // A side without an unknown adds nothing to the first, which is quicker than a branch.
            let ((unknown, flux), vector) =
                (share.unwrap_or_default(), wide(vector, fluxes * factors[0]));
            let sum = &mut self.sides[unknown];
            for lane in 0..8 {
                sum[lane] += flux * (vector[lane] + scalar[lane]);
            }
        }
        for unknown in vias {
            (0..8).for_each(|lane| self.sides[*unknown][lane] -= scalar[lane]);
        }
        if !self.charge.is_empty() {
            let scalar = wide(&terms.scalar, f32x4::splat(factors[1]));
            for (unknown, charge) in shares
                .iter()
                .flatten()
                .copied()
                .chain(vias.iter().map(|it| (*it, -1.0)))
            {
                self.charge[unknown] += Complex64::new(scalar[0], scalar[4]) * charge;
            }
        }
    }
}

/// One row against the sources up to it. It is compiled for each instruction set, and one is chosen at run time.
struct Column<'a> {
    pairs: &'a Pairs,
    filling: Filling<'a>,
    row: usize,
    sums: &'a mut Sums,
}

impl WithSimd for Column<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Filling {
            basis,
            kernels,
            tests,
            ..
        } = self.filling;
        let (own, sources, hands) = (
            &tests.rows[self.row],
            &self.pairs.sources,
            [1.0, self.pairs.image.handedness() as f32],
        );
        let lanes = |shares: &[Share; 4]| {
            f32x4::from_array(shares.map(|it| it.map_or(0.0, |it| it.1 as f32)))
        };
        let source = |place: usize| (&basis.shares[place], &basis.vias[place][..]);
        // The transpose holds the other half of a cell's own terms.
        let share = |place: usize, own: usize| if place == own { 0.5 } else { 1.0 };
        let (fluxes, mut close) = (lanes(&own.shares), Vec::new());
        for row in &sources.rows[..=self.row] {
            if !own.whole.is_beyond(&row.whole, MERGED) {
                close.extend(row.places.clone());
                continue;
            }
            let terms = Terms::new(simd, &kernels.direct, &own.whole, &row.whole, None);
            self.sums.add(
                (&row.shares, &basis.vias[row.places.start]),
                &terms,
                fluxes,
                [hands[row.whole.layer] * share(row.places.start, own.places.start); 2],
            );
        }
        for own in own.places.clone() {
            let (test, fluxes, mut near) = (
                &tests.cells[own],
                lanes(&basis.shares[own]),
                self.pairs.near[own].iter().peekable(),
            );
            for &place in close.iter().take_while(|it| **it <= own) {
                let (cell, near) = (&sources.cells[place], near.next_if(|it| it.0 == place));
                let terms = Terms::new(
                    simd,
                    &kernels.direct,
                    test,
                    cell,
                    near.map(|it| &self.filling.near[it.1]),
                );
                self.sums.add(
                    source(place),
                    &terms,
                    fluxes,
                    [hands[cell.layer] * share(place, own); 2],
                );
            }
            let local = kernels.local.as_ref().unwrap_or(&kernels.direct);
            for (echo, near) in self.pairs.echoes.of(own) {
                let terms = Terms::new(
                    simd,
                    local,
                    test,
                    &echo.spots,
                    near.map(|it| &self.filling.near[it]),
                );
                self.sums.add(
                    source(echo.place),
                    &terms,
                    fluxes,
                    echo.factors.map(|it| it * share(echo.place, own)),
                );
            }
        }
    }
}

impl Pairs {
    pub fn new(
        (mesh, basis): (&Mesh, &Basis),
        image: Image,
        green: &Green,
        echoes: Echoes,
        neighbours: &mut Neighbours,
    ) -> Self {
        let cells = Vec::from_iter(mesh.cells.iter().map(|it| it.image(image)));
        Self {
            image,
            near: neighbours.among(green, &mesh.cells, &cells, |test| 0..=test),
            sources: Sources::new(&cells, (mesh, basis)),
            echoes,
        }
    }

    /// Makes `half` a matrix whose sum with its transpose holds the terms between the unknowns and their images.
    ///
    /// The order of two sums changes no digit. Only a feed's first unknown gets more, from the cells before it, so those come last.
    pub fn fill(&self, half: &mut Mat<Complex64>, filling: Filling<'_>) {
        let (basis, rows) = (filling.basis, &filling.tests.rows);
        let columns = half
            .col_iter_mut()
            .filter_map(|it| it.try_as_col_major_mut());
        let mut columns = Vec::from_iter(columns.map(|it| it.as_slice_mut()));
        Together.map(columns.chunks_mut(16), |some| {
            some.iter_mut().for_each(|it| it.fill(Complex64::ZERO))
        });
        let columns = Vec::from_iter(columns.into_iter().map(Mutex::new));
        let column = |unknown: usize| columns[unknown].lock().expect("no sum panics");
        // A row meets only the cells up to its own, and so only their unknowns.
        let mut met = 1;
        let reach = Vec::from_iter(rows.iter().map(|row| {
            for place in row.places.clone() {
                let own = basis.shares[place].iter().flatten().map(|share| &share.0);
                met = own
                    .chain(&basis.vias[place])
                    .fold(met, |met, unknown| met.max(unknown + 1));
            }
            met
        }));
        let add = |sums: &mut Sums, row: usize| {
            let count = reach[row];
            let vias = &basis.vias[rows[row].places.start];
            sums.sides.clear();
            sums.sides.resize(count, [0.0; 8]);
            sums.charge = vec![Complex64::ZERO; if vias.is_empty() { 0 } else { count }];
            dispatch(Column {
                pairs: self,
                filling,
                row,
                sums,
            });
            for (side, share) in rows[row].shares.iter().enumerate() {
                if let Some((unknown, _)) = share {
                    for (entry, sum) in column(*unknown).iter_mut().zip(&sums.sides) {
                        *entry += Complex64::new(sum[side], sum[4 + side]);
                    }
                }
            }
            for unknown in vias {
                for (entry, sum) in column(*unknown).iter_mut().zip(&sums.charge) {
                    *entry -= sum;
                }
            }
        };
        let is_last = |row: &usize| {
            rows[*row]
                .shares
                .iter()
                .flatten()
                .any(|it| it.1.abs() != 1.0)
        };
        let (last, others): (Vec<_>, Vec<_>) = (0..rows.len()).rev().partition(is_last);
        let add_all = |rows: &[usize]| {
            let mut sums = Sums::default();
            rows.iter().for_each(|it| add(&mut sums, *it));
        };
        Together.map(others.chunks(16), add_all);
        add_all(&last);
    }
}
