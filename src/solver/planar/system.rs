//! The linear system of one symmetry class, and its solution for the ports.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::{Mat, MatMut, Par};
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::basis::Unknown;
use super::chords::Chord;
use super::gaussians::{Sum, Weights};
use super::mesh::WAVE_CELLS;
use super::tables::Table;
use super::waves::Waves;
use crate::network::renormalized;
use crate::solver::spectral::{COUPLING, Kernels};

/// The parity of the voltage about x = 0 and about y = 0: 0 for even, 1 for odd.
pub(super) type Class = [usize; 2];

/// One wave that the feeds carry.
pub(super) struct Channel {
    /// The share of each port of the meshed part. The channels' shares are orthonormal.
    pub shares: Vec<f64>,
    pub waves: Waves,
}

/// All that a class's system is made from, at one frequency.
pub(super) struct System<'a> {
    pub unknowns: &'a [Unknown],
    /// By block and axis. The rows of the coupling block are the strip's.
    pub tables: &'a [[Table; 2]],
    pub kernels: Kernels<Weights>,
    pub chords: Vec<(&'a Chord, [Complex64; 2])>,
    /// The feeds' waves, by the parity about x = 0.
    pub channels: Vec<Vec<Channel>>,
}

/// The upper triangle of a class's matrix, compiled for each instruction set and chosen at run time.
struct Fill<'a> {
    system: &'a System<'a>,
    class: Class,
    unknowns: &'a [&'a Unknown],
}

impl WithSimd for Fill<'_> {
    type Output = Mat<Complex64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Mat<Complex64> {
        let mut matrix = Mat::zeros(self.unknowns.len(), self.unknowns.len());
        for (j, b) in self.unknowns.iter().enumerate() {
            for (entry, a) in matrix.col_as_slice_mut(j)[..=j]
                .iter_mut()
                .zip(self.unknowns)
            {
                *entry = self.system.entry(simd, self.class, b, a);
            }
        }
        matrix
    }
}

impl System<'_> {
    /// The S-matrix between the ports of the meshed part, at their planes and in the feeds' own impedances.
    pub fn scattering(&self, class: Class) -> Mat<Complex64> {
        let channels = &self.channels[class[0]];
        let (ports, waves): (_, Vec<&Waves>) = (
            channels.len(),
            channels.iter().map(|it| &it.waves).collect(),
        );
        let mut whole = self.matrix(class);
        let mut matrix = contract(whole.as_mut(), channels);
        let (size, first_wave) = (matrix.nrows() - ports, matrix.nrows() - 2 * ports);
        for (port, waves) in waves.iter().enumerate() {
            let (outgoing, incoming) = (first_wave + port, size + port);
            matrix[(outgoing, outgoing)] -= waves.outgoing_excess;
            matrix[(incoming, incoming)] -= waves.incoming_excess;
            matrix[(outgoing, incoming)] -= waves.mutual_excess + waves.norm / 2.0;
        }
        // Cells differ in size by orders of magnitude, and pivoting needs rows that compare.
        let scale: Vec<f64> = (0..size)
            .map(|i| matrix[(i, i)].l1_norm().powf(-0.5))
            .collect();
        for j in 0..size {
            (0..size).for_each(|i| matrix[(i, j)] *= scale[i] * scale[j]);
        }
        let drive = Mat::from_fn(size, ports, |i, port| matrix[(i, size + port)] * scale[i]);
        let reaction = drive.transpose()
            * solve_in_place(matrix.as_mut().get_mut(..size, ..size), drive.clone());
        let root = |port: usize| (waves[port].norm / Complex64::I).sqrt();
        let own = Mat::from_fn(ports, ports, |a, b| {
            (matrix[(size + a, size + b)] - reaction[(a, b)]) / (Complex64::I * root(a) * root(b))
        });
        let steps: Vec<Complex64> = waves.iter().map(|it| it.step).collect();
        let shares = Mat::from_fn(ports, ports, |port, channel| {
            Complex64::from(channels[channel].shares[port])
        });
        &shares * renormalized(own.as_ref(), &steps) * shares.transpose()
    }

    /// The whole symmetric matrix, over the unknowns that exist in `class`.
    fn matrix(&self, class: Class) -> Mat<Complex64> {
        // A function that crosses a symmetry plane must be even about it.
        let exists = |it: &Unknown| !it.on_plane || class[it.axis] == it.value[it.axis].group;
        let kept: Vec<&Unknown> = self.unknowns.iter().filter(|it| exists(it)).collect();
        let mut matrix = Arch::new().dispatch(Fill {
            system: self,
            class,
            unknowns: &kept,
        });
        for j in 0..kept.len() {
            (0..j).for_each(|i| matrix[(j, i)] = matrix[(i, j)]);
        }

        let mut count = 0;
        let place = |it: &Unknown| {
            count += usize::from(exists(it));
            exists(it).then(|| count - 1)
        };
        let places: Vec<Option<usize>> = self.unknowns.iter().map(place).collect();
        for (chord, terms) in &self.chords {
            let flows =
                (0..2).flat_map(|end| chord.ends[end].iter().map(move |unknown| (end, *unknown)));
            // A flow that is odd about the plane that the chord crosses sums to nothing.
            let even = |unknown: usize| {
                chord
                    .crosses
                    .is_none_or(|axis| class[axis] == self.unknowns[unknown].value[axis].group)
            };
            let flows: Vec<(usize, usize)> = flows
                .filter(|(_, it)| even(*it))
                .filter_map(|(end, it)| Some((end, places[it]?)))
                .collect();
            for (a, b) in flows.iter().flat_map(|a| flows.iter().map(move |b| (a, b))) {
                matrix[(a.1, b.1)] += terms[usize::from(a.0 != b.0)];
            }
        }
        matrix
    }

    /// The unknowns of the openings come first, so where the layers differ, `a` is on the strip.
    #[inline(always)]
    fn entry<S: Simd>(&self, simd: S, class: Class, a: &Unknown, b: &Unknown) -> Complex64 {
        let block = if a.layer == b.layer {
            a.layer
        } else {
            COUPLING
        };
        let ([x, y], [vector, scalar]) = (&self.tables[block], &self.kernels[block]);
        let source = if block == COUPLING {
            b.spread
        } else {
            b.charge
        };
        let mut sum = Sum::new(simd).with(
            scalar,
            x.get(class[0], a.charge[0], source[0]),
            y.get(class[1], a.charge[1], source[1]),
        );
        // A magnetic current's field lies across it.
        if (a.axis == b.axis) == (block != COUPLING) {
            sum = sum.with(
                vector,
                x.get(class[0], a.value[0], b.value[0]),
                y.get(class[1], a.value[1], b.value[1]),
            );
        }
        if block == COUPLING && b.axis == 1 {
            -sum.total()
        } else {
            sum.total()
        }
    }
}

/// Replaces the far rooftops by the channels' outgoing waves, and then their incoming ones.
fn contract<'a>(mut matrix: MatMut<'a, Complex64>, channels: &[Channel]) -> MatMut<'a, Complex64> {
    let ports = channels.len();
    let far = ports * WAVE_CELLS;
    let near = matrix.nrows() - far;
    let weights = Mat::from_fn(far, 2 * ports, |rooftop, wave| {
        let Channel { shares, waves } = &channels[wave % ports];
        let weights = if wave < ports {
            &waves.outgoing
        } else {
            &waves.incoming
        };
        shares[rooftop / WAVE_CELLS] * weights[rooftop % WAVE_CELLS]
    });
    let side = matrix.as_ref().get(.., near..) * &weights;
    let corner = weights.transpose() * side.get(near.., ..);
    let end = near + 2 * ports;
    matrix
        .as_mut()
        .get_mut(..near, near..end)
        .copy_from(side.get(..near, ..));
    matrix
        .as_mut()
        .get_mut(near..end, ..near)
        .copy_from(side.get(..near, ..).transpose());
    matrix
        .as_mut()
        .get_mut(near..end, near..end)
        .copy_from(corner);
    matrix.get_mut(..end, ..end)
}

/// Solves by LU, on one thread so that the result is the same on any number. `matrix` is overwritten.
fn solve_in_place(mut matrix: MatMut<'_, Complex64>, mut right: Mat<Complex64>) -> Mat<Complex64> {
    let size = matrix.nrows();
    let (mut forward, mut inverse) = (vec![0_usize; size], vec![0; size]);
    let need =
        factor::lu_in_place_scratch::<usize, Complex64>(size, size, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(need.or(solve::solve_in_place_scratch::<usize, Complex64>(
        size,
        right.ncols(),
        Par::Seq,
    )));
    let stack = MemStack::new(&mut scratch);
    let (_, rows) = factor::lu_in_place(
        matrix.as_mut(),
        &mut forward,
        &mut inverse,
        Par::Seq,
        stack,
        Default::default(),
    );
    solve::solve_in_place(
        matrix.as_ref(),
        matrix.as_ref(),
        rows,
        right.as_mut(),
        Par::Seq,
        stack,
    );
    right
}
