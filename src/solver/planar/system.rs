//! The linear system of one symmetry class, and its solution for the ports.

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::basis::Unknown;
use super::chords::Chord;
use super::gaussians::{Weights, sum};
use super::mesh::WAVE_CELLS;
use super::tables::{Function, Table};
use super::waves::Waves;
use crate::solver::spectral::{COUPLING, Kernels, SLOT};

/// The parity of the voltage about x = 0 and about y = 0: 0 for even, 1 for odd.
pub(super) type Class = [usize; 2];

/// All that a class's system is made from, at one frequency.
pub(super) struct System<'a> {
    pub unknowns: &'a [Unknown],
    /// By block and axis. The rows of the coupling block are the strip's.
    pub tables: &'a [[Table; 2]],
    pub kernels: Kernels<Weights>,
    pub chords: Vec<(&'a Chord, [Complex64; 2])>,
    pub waves: Vec<Waves>,
}

impl System<'_> {
    /// The S-matrix between the ports of the meshed part, at y = 0 and in the feeds' own impedances.
    pub fn scattering(&self, class: Class) -> Mat<Complex64> {
        let (ports, waves) = (self.waves.len(), &self.waves);
        let matrix = self.contracted(self.matrix(class).as_ref());
        let (size, first_wave) = (matrix.nrows() - ports, matrix.nrows() - 2 * ports);
        let mut matrix = matrix;
        for (port, waves) in waves.iter().enumerate() {
            let (outgoing, incoming) = (first_wave + port, size + port);
            matrix[(outgoing, outgoing)] -= waves.outgoing_excess;
            matrix[(incoming, incoming)] -= waves.incoming_excess;
            matrix[(outgoing, incoming)] -= waves.mutual_excess + waves.norm / 2.0;
        }
        // Cells differ in size by orders of magnitude, and pivoting needs rows that compare.
        let scale: Vec<f64> = (0..size).map(|i| matrix[(i, i)].l1_norm().powf(-0.5)).collect();
        let scaled = Mat::from_fn(size, size, |i, j| matrix[(i, j)] * (scale[i] * scale[j]));
        let drive = Mat::from_fn(size, ports, |i, port| matrix[(i, size + port)] * scale[i]);
        let reaction = drive.transpose() * scaled.partial_piv_lu().solve(&drive);
        let root = |port: usize| (waves[port].norm / Complex64::I).sqrt();
        Mat::from_fn(ports, ports, |a, b| (matrix[(size + a, size + b)] - reaction[(a, b)]) / (Complex64::I * root(a) * root(b)))
    }

    /// The whole symmetric matrix, over the unknowns that exist in `class`.
    fn matrix(&self, class: Class) -> Mat<Complex64> {
        // A function that crosses a symmetry plane must be even about it.
        let exists = |it: &Unknown| !it.on_plane || class[it.axis] == it.value[it.axis].group;
        let kept: Vec<&Unknown> = self.unknowns.iter().filter(|it| exists(it)).collect();
        let mut matrix = Mat::zeros(kept.len(), kept.len());
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (j, b) in kept.iter().enumerate() {
                    for (entry, a) in matrix.col_as_slice_mut(j)[..=j].iter_mut().zip(&kept) {
                        *entry = self.entry(class, b, a);
                    }
                }
            },
        );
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
            let flows = (0..2).flat_map(|end| chord.ends[end].iter().map(move |unknown| (end, *unknown)));
            // A flow that is odd about the plane that the chord crosses sums to nothing.
            let even = |unknown: usize| chord.crosses.is_none_or(|axis| class[axis] == self.unknowns[unknown].value[axis].group);
            let flows: Vec<(usize, usize)> = flows.filter(|(_, it)| even(*it)).filter_map(|(end, it)| Some((end, places[it]?))).collect();
            for (a, b) in flows.iter().flat_map(|a| flows.iter().map(move |b| (a, b))) {
                matrix[(a.1, b.1)] += terms[usize::from(a.0 != b.0)];
            }
        }
        matrix
    }

    /// The unknowns of the openings come first, so where the layers differ, `a` is on the strip.
    #[inline(always)]
    fn entry(&self, class: Class, a: &Unknown, b: &Unknown) -> Complex64 {
        let block = if a.layer == b.layer { a.layer } else { COUPLING };
        let ([x, y], [vector, scalar]) = (&self.tables[block], &self.kernels[block]);
        let term = #[inline(always)]
        |weights: &Weights, a: [Function; 2], b: [Function; 2]| sum(weights, x.get(class[0], a[0], b[0]), y.get(class[1], a[1], b[1]));
        // A magnetic current's field lies across it.
        let parallel = (a.axis == b.axis) == (block != COUPLING);
        let direct = if parallel { term(vector, a.value, b.value) } else { Complex64::ZERO };
        if block != COUPLING {
            return direct + term(scalar, a.charge, b.charge);
        }
        debug_assert_eq!(b.layer, SLOT);
        (direct + term(scalar, a.charge, b.spread)) * if b.axis == 0 { 1.0 } else { -1.0 }
    }

    /// Replaces the far rooftops by the ports' outgoing waves, and then their incoming ones.
    fn contracted(&self, matrix: MatRef<'_, Complex64>) -> Mat<Complex64> {
        let ports = self.waves.len();
        let far = ports * WAVE_CELLS;
        let near = matrix.nrows() - far;
        let weights = Mat::from_fn(far, 2 * ports, |rooftop, wave| {
            let waves = &self.waves[wave % ports];
            let weights = if wave < ports { &waves.outgoing } else { &waves.incoming };
            if rooftop / WAVE_CELLS == wave % ports { weights[rooftop % WAVE_CELLS] } else { Complex64::ZERO }
        });
        let side = matrix.get(.., near..) * &weights;
        let corner = weights.transpose() * side.get(near.., ..);
        Mat::from_fn(near + 2 * ports, near + 2 * ports, |i, j| match (i.checked_sub(near), j.checked_sub(near)) {
            (None, None) => matrix[(i, j)],
            (None, Some(wave)) => side[(i, wave)],
            (Some(wave), None) => side[(j, wave)],
            (Some(a), Some(b)) => corner[(a, b)],
        })
    }
}
