//! Elimination in a complex symmetric matrix, as `L D Lᵀ`, in half the work of LU.
//!
//! It runs without pivoting, and watches the pivots. One is small only near a resonance of the unknowns before
//! it, which in a closed pocket little may damp. Those after it then grow, and the work is done again by LU with
//! pivoting. A large matrix is updated in slices of a fixed width, so the result is the same on any number of threads.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::solvers::Solve;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use crate::base::parallel::Pace::Together;

/// The most columns that are eliminated at once.
const PANEL: usize = 48;
/// From this many unknowns, slices that are [`WIDE`] share the cores. From three times as many, the panels are as wide.
const LARGE: usize = 600;
const WIDE: usize = 128;

/// The most that a pivot may exceed its entry on the diagonal. It costs as many digits as it has.
const MOST_GROWTH: f64 = 1e6;

/// The Schur complement in the last `kept` unknowns, from the lower triangle of `matrix`, which it overwrites.
/// `None` where that needs pivoting.
pub(super) fn complement(mut matrix: MatMut<'_, Complex64>, kept: usize) -> Option<Mat<Complex64>> {
    let count = matrix.nrows() - kept;
    let before = Vec::from_iter((0..count).map(|i| matrix[(i, i)].l1_norm()));
    eliminate(matrix.rb_mut(), count);
    let is_stable = (0..count).all(|i| matrix[(i, i)].l1_norm() <= MOST_GROWTH * before[i]);
    is_stable.then(|| {
        Mat::from_fn(kept, kept, |i, j| {
            matrix[(count + i.max(j), count + i.min(j))]
        })
    })
}

/// The unknowns for which the kept ones are `last`, from a matrix that [`complement`] has worked.
pub(super) fn substituted(matrix: MatRef<'_, Complex64>, last: &[Complex64]) -> Vec<Complex64> {
    let mut values = vec![Complex64::ZERO; matrix.nrows() - last.len()];
    values.extend(last);
    for j in (0..values.len() - last.len()).rev() {
        let known = (j + 1..values.len()).map(|i| matrix[(i, j)] * values[i]);
        values[j] = -known.sum::<Complex64>() / matrix[(j, j)];
    }
    values
}

/// Replaces the last unknowns of a lower triangle by the sums of them that the columns of `weights` give.
pub(super) fn contracted<'a>(
    mut matrix: MatMut<'a, Complex64>,
    weights: &Mat<Complex64>,
) -> MatMut<'a, Complex64> {
    let far = weights.nrows();
    let near = matrix.nrows() - far;
    let block = Mat::from_fn(far, far, |i, j| matrix[(near + i.max(j), near + i.min(j))]);
    let side = weights.transpose() * matrix.as_ref().get(near.., ..near);
    let end = near + weights.ncols();
    matrix.as_mut().get_mut(near..end, ..near).copy_from(side);
    matrix
        .as_mut()
        .get_mut(near..end, near..end)
        .copy_from(weights.transpose() * block * weights);
    matrix.get_mut(..end, ..end)
}

/// [`complement`] with pivoting, in twice the time.
pub(super) fn pivoted_complement(matrix: MatRef<'_, Complex64>, kept: usize) -> Mat<Complex64> {
    let (size, count) = (matrix.nrows(), matrix.nrows() - kept);
    let whole = Mat::from_fn(size, size, |i, j| matrix[(i.max(j), i.min(j))]);
    let side = whole.get(..count, count..);
    whole.get(count.., count..)
        - side.transpose() * whole.get(..count, ..count).partial_piv_lu().solve(side)
}

/// Eliminates the first `count` unknowns, and leaves their Schur complement in the rest.
/// Only the lower triangle is read and written.
pub(super) fn eliminate(mut matrix: MatMut<'_, Complex64>, count: usize) {
    let size = matrix.nrows();
    let width = if size < 3 * LARGE { PANEL } else { WIDE };
    let mut spare = Mat::zeros(size, width);
    for start in (0..count).step_by(width) {
        let (mut panel, rest) = matrix
            .rb_mut()
            .get_mut(start.., start..)
            .split_at_col_mut(width.min(count - start));
        factor(panel.rb_mut(), spare.as_mut());
        if size < LARGE {
            update(panel.rb(), rest, 0, spare.as_mut());
            continue;
        }
        let panel = panel.rb();
        Together.map(
            slices(rest, WIDE).into_iter().enumerate(),
            |(place, slice)| {
                update(panel, slice, place * WIDE, Mat::zeros(WIDE, width).as_mut());
            },
        );
    }
}

/// The columns of `matrix`, so many at a time.
pub(super) fn slices(
    mut matrix: MatMut<'_, Complex64>,
    width: usize,
) -> Vec<MatMut<'_, Complex64>> {
    let mut slices = Vec::new();
    while matrix.ncols() > 0 {
        let columns = width.min(matrix.ncols());
        let (slice, others) = matrix.split_at_col_mut(columns);
        slices.push(slice);
        matrix = others;
    }
    slices
}

/// Turns a panel, whose diagonal begins at its top, into `L D`.
fn factor(mut panel: MatMut<'_, Complex64>, mut spare: MatMut<'_, Complex64>) {
    let width = panel.ncols();
    if width == 1 {
        return;
    }
    let (mut left, mut right) = panel.rb_mut().split_at_col_mut(width / 2);
    factor(left.rb_mut(), spare.rb_mut());
    update(left.rb(), right.rb_mut(), 0, spare.rb_mut());
    factor(right.get_mut(width / 2.., ..), spare);
}

/// Takes the eliminated columns `done`, which hold `L D`, out of the columns `rest`, which begin `skipped` after them.
fn update(
    done: MatRef<'_, Complex64>,
    rest: MatMut<'_, Complex64>,
    skipped: usize,
    spare: MatMut<'_, Complex64>,
) {
    let (width, columns) = (done.ncols(), rest.ncols());
    let top = width + skipped;
    let mut factors = spare.get_mut(..columns, ..width);
    for j in 0..width {
        let pivot = done[(j, j)].inv();
        faer::zip!(factors.rb_mut().col_mut(j), done.get(top..top + columns, j))
            .for_each(|faer::unzip!(factor, entry)| *factor = *entry * pivot);
    }
    let (square, below) = rest.get_mut(top.., ..).split_at_row_mut(columns);
    let (beside, under) = done.get(top.., ..).split_at_row(columns);
    let whole = BlockStructure::Rectangular;
    for (target, shape, rows) in [
        (square, BlockStructure::TriangularLower, beside),
        (below, whole, under),
    ] {
        matmul(
            target,
            shape,
            Accum::Add,
            rows,
            whole,
            factors.rb().transpose(),
            whole,
            -Complex64::ONE,
            Par::Seq,
        );
    }
}

#[test]
fn the_complement_is_that_of_lu() {
    let mut random = fastrand::Rng::with_seed(3);
    for (size, count) in [
        (1, 0),
        (2, 1),
        (50, 48),
        (131, 127),
        (LARGE + 3, LARGE),
        (3 * LARGE + 3, 3 * LARGE),
    ] {
        let half = Mat::from_fn(size, size, |_, _| {
            Complex64::new(random.f64() - 0.5, random.f64() - 0.5)
        });
        let mut matrix = &half + half.transpose();
        // Without pivoting, a large random matrix loses digits that a Galerkin matrix does not.
        (0..size).for_each(|i| matrix[(i, i)] += if size > LARGE { 50.0 } else { 0.0 });
        let (near, side, corner) = (
            matrix.get(..count, ..count),
            matrix.get(..count, count..),
            matrix.get(count.., count..),
        );
        let solved = near.partial_piv_lu().solve(side);
        let expected = corner - side.transpose() * &solved;
        eliminate(matrix.as_mut(), count);
        let first = Vec::from_iter((count..size).map(|i| f64::from(i == count).into()));
        let values = substituted(matrix.as_ref(), &first);
        assert!((0..count).all(|i| (values[i] + solved[(i, 0)]).norm() < 1e-8));
        for (i, j) in (count..size).flat_map(|i| (count..=i).map(move |j| (i, j))) {
            assert!(
                (matrix[(i, j)] - expected[(i - count, j - count)]).norm() < 1e-9,
                "{size}"
            );
        }
    }
}

#[test]
fn a_vanishing_pivot_is_noticed_and_pivoting_mends_it() {
    for pivot in [0.0, 1e-14] {
        let rows = [[pivot, 1.0, 1.0], [1.0, 1.0, 2.0], [1.0, 2.0, 5.0]];
        let mut matrix = Mat::from_fn(3, 3, |i, j| Complex64::from(rows[i][j]));
        assert!((pivoted_complement(matrix.as_ref(), 1)[(0, 0)] - 2.0).norm() < 1e-12);
        assert!(complement(matrix.as_mut(), 1).is_none());
    }
}
