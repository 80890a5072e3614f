//! The Galerkin matrix of one symmetry class, from the tables and the kernels' weights.

use faer::Mat;
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::basis::Unknown;
use super::gaussians::{Sum, Weights};
use super::system::Class;
use super::tables::Table;
use crate::solver::spectral::{COUPLING, Kernels};

/// The lower triangle. `tables` are by block and axis, and `unknowns` begin with those of the openings.
pub(super) fn fill(
    unknowns: &[Unknown],
    tables: &[[Table; 2]],
    kernels: &Kernels<Weights>,
    class: Class,
) -> Mat<Complex64> {
    Arch::new().dispatch(Fill {
        unknowns,
        tables,
        kernels,
        class,
    })
}

/// It is compiled for each instruction set, and one is chosen at run time.
struct Fill<'a> {
    unknowns: &'a [Unknown],
    tables: &'a [[Table; 2]],
    kernels: &'a Kernels<Weights>,
    class: Class,
}

impl WithSimd for Fill<'_> {
    type Output = Mat<Complex64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Mat<Complex64> {
        let size = self.unknowns.len();
        let mut matrix = Mat::zeros(size, size);
        let mut end = 0;
        // Within a run of like unknowns, all but the places in the tables is the same.
        for run in self
            .unknowns
            .chunk_by(|a, b| (a.layer, a.axis) == (b.layer, b.axis))
        {
            let start = end;
            end += run.len();
            for (j, source) in self.unknowns[..end].iter().enumerate() {
                let first = j.max(start);
                self.column(
                    simd,
                    source,
                    &run[first - start..],
                    &mut matrix.col_as_slice_mut(j)[first..end],
                );
            }
        }
        matrix
    }
}

impl Fill<'_> {
    #[inline(always)]
    fn column<S: Simd>(
        &self,
        simd: S,
        source: &Unknown,
        run: &[Unknown],
        entries: &mut [Complex64],
    ) {
        let couples = source.layer != run[0].layer;
        let block = if couples { COUPLING } else { source.layer };
        let [vector, scalar] = &self.kernels[block];
        let toward = |functions: [_; 2]| {
            [0, 1].map(|axis| self.tables[block][axis].toward(self.class[axis], functions[axis]))
        };
        let [x, y] = toward(if couples {
            source.spread
        } else {
            source.charge
        });
        let sign = if couples && source.axis == 1 {
            -1.0
        } else {
            1.0
        };
        // A magnetic current's field lies across it.
        if (source.axis == run[0].axis) == couples {
            for (entry, it) in entries.iter_mut().zip(run) {
                *entry = sign
                    * Sum::new(simd)
                        .with(scalar, x.get(it.charge[0]), y.get(it.charge[1]))
                        .total();
            }
        } else {
            let [along_x, along_y] = toward(source.value);
            for (entry, it) in entries.iter_mut().zip(run) {
                let charges = Sum::new(simd).with(scalar, x.get(it.charge[0]), y.get(it.charge[1]));
                *entry = sign
                    * charges
                        .with(vector, along_x.get(it.value[0]), along_y.get(it.value[1]))
                        .total();
            }
        }
    }
}
