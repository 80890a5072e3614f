//! The overlaps, through each Gaussian, of the functions along one axis. They hold at any frequency.

use std::collections::BTreeMap;

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;
use super::moments::{LANES, Lanes, Moments, Pair};

/// A function of one coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// Constant on one cell, with an integral of one.
    Pulse(usize),
    /// The derivative of that.
    PulseSlope(usize),
    /// Rising to one at a node, and falling again.
    Roof(usize),
    /// The derivative of that.
    RoofSlope(usize),
}

/// A function in a [`Family`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Function {
    /// 0 if its parity about a symmetry plane is the voltage's, and 1 if the opposite.
    /// Only functions of one group ever meet.
    pub group: usize,
    index: usize,
}

/// A function's part on one cell: the weights of the moments of `1`, of `ξ` and of the derivative.
#[derive(Clone, Copy, Debug)]
struct Piece {
    function: Function,
    weights: [f64; 3],
}

/// The functions that one layer uses along one axis.
pub(super) struct Family {
    nodes: Vec<f64>,
    /// The group of the pulses. A derivative or an integral is in the other.
    pulse_group: usize,
    known: BTreeMap<Shape, Function>,
    counts: [usize; 2],
    pieces: Vec<Vec<Piece>>,
}

impl Family {
    pub fn new(nodes: &[f64], pulse_group: usize) -> Self {
        let pieces = vec![Vec::new(); nodes.len().saturating_sub(1)];
        Self {
            nodes: nodes.to_vec(),
            pulse_group,
            known: BTreeMap::new(),
            counts: [0; 2],
            pieces,
        }
    }

    /// The function of this shape. A roof at the first node has only its falling half.
    pub fn function(&mut self, shape: Shape) -> Function {
        if let Some(function) = self.known.get(&shape) {
            return *function;
        }
        let half = |cell: usize| (self.nodes[cell + 1] - self.nodes[cell]) / 2.0;
        let sides = |node: usize| {
            node.checked_sub(1)
                .map(|cell| (cell, 1.0))
                .into_iter()
                .chain([(node, -1.0)])
        };
        let (flipped, pieces): (bool, Vec<_>) = match shape {
            Shape::Pulse(cell) => (false, vec![(cell, [1.0, 0.0, 0.0])]),
            Shape::PulseSlope(cell) => (true, vec![(cell, [0.0, 0.0, 1.0])]),
            Shape::Roof(node) => (
                true,
                sides(node)
                    .map(|(cell, rise)| (cell, [half(cell), rise * half(cell), 0.0]))
                    .collect(),
            ),
            Shape::RoofSlope(node) => (
                false,
                sides(node)
                    .map(|(cell, rise)| (cell, [rise, 0.0, 0.0]))
                    .collect(),
            ),
        };
        let function = self.add(self.pulse_group ^ usize::from(flipped), pieces);
        self.known.insert(shape, function);
        function
    }

    /// A sum of pulses, given as cells and weights.
    pub fn profile(&mut self, pulses: &[(usize, f64)]) -> Function {
        self.add(
            self.pulse_group,
            pulses
                .iter()
                .map(|&(cell, weight)| (cell, [weight, 0.0, 0.0]))
                .collect(),
        )
    }

    fn add(&mut self, group: usize, pieces: Vec<(usize, [f64; 3])>) -> Function {
        let function = Function {
            group,
            index: self.counts[group],
        };
        self.counts[group] += 1;
        for (cell, weights) in pieces {
            self.pieces[cell].push(Piece { function, weights });
        }
        function
    }

    fn cell(&self, index: usize) -> [f64; 2] {
        [self.nodes[index], self.nodes[index + 1]]
    }
}

/// For two functions, the integral of `f(x) g(x - x') f'(x')` for each Gaussian `g`.
///
/// On a halved axis, `f'` includes its mirror image, once for each parity of the voltage.
pub(super) struct Table {
    groups: usize,
    rows: [usize; 2],
    /// By parity and group.
    data: Vec<[Aligned; 2]>,
}

impl Table {
    /// `widths` holds the Gaussians, widest first. Derivatives of pulses are taken only among the
    /// `columns` of two different families.
    pub fn new(rows: &Family, columns: &Family, widths: &[Lanes], halved: bool) -> Self {
        struct Tabulate<'a>(&'a Family, &'a Family, &'a [Lanes], bool);
        impl WithSimd for Tabulate<'_> {
            type Output = Table;
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> Table {
                Table::tabulate(self.0, self.1, self.2, self.3)
            }
        }
        Arch::new().dispatch(Tabulate(rows, columns, widths, halved))
    }

    #[inline(always)]
    fn tabulate(rows: &Family, columns: &Family, widths: &[Lanes], halved: bool) -> Self {
        let groups = widths.len();
        let empty = || {
            [0, 1].map(|group| Aligned::zeros(rows.counts[group] * columns.counts[group] * groups))
        };
        let mut table = Self {
            groups,
            rows: rows.counts,
            data: (0..=usize::from(halved)).map(|_| empty()).collect(),
        };
        let same = std::ptr::eq(rows, columns);
        let mut moments = [
            vec![[[0.0; LANES]; 5]; groups],
            vec![[[0.0; LANES]; 5]; groups],
        ];
        for (i, row) in rows
            .pieces
            .iter()
            .enumerate()
            .filter(|(_, pieces)| !pieces.is_empty())
        {
            for (j, column) in columns
                .pieces
                .iter()
                .enumerate()
                .skip(if same { i } else { 0 })
            {
                let [low, high] = columns.cell(j);
                let used = fill(
                    &mut moments[0],
                    &Pair::new(rows.cell(i), [low, high]),
                    widths,
                );
                if halved {
                    fill(
                        &mut moments[1][..used],
                        &Pair::new(rows.cell(i), [-high, -low]),
                        widths,
                    );
                }
                for (a, b) in row.iter().flat_map(|a| column.iter().map(move |b| (a, b))) {
                    if a.function.group == b.function.group
                        && !(same && a.weights[2] + b.weights[2] != 0.0)
                    {
                        table.add(
                            a,
                            b,
                            [&moments[0][..used], &moments[1][..used]],
                            same && i != j,
                        );
                    }
                }
            }
        }
        table
    }

    #[inline(always)]
    fn add(&mut self, a: &Piece, b: &Piece, moments: [&[Moments]; 2], both_ways: bool) {
        let ([a0, a1, _], [b0, b1, b2], group) = (a.weights, b.weights, a.function.group);
        let places = [
            self.place(a.function, b.function),
            self.place(b.function, a.function),
        ];
        let halved = self.data.len() == 2;
        for (k, ([m0, m1, m2, m3, m4], [n0, n1, n2, n3, n4])) in
            moments[0].iter().zip(moments[1]).enumerate()
        {
            let direct: Lanes = std::array::from_fn(|l| {
                b0 * (a0 * m0[l] + a1 * m1[l]) + b1 * (a0 * m2[l] + a1 * m3[l]) + b2 * a0 * m4[l]
            });
            let image: Lanes = std::array::from_fn(|l| {
                b0 * (a0 * n0[l] + a1 * n1[l]) - b1 * (a0 * n2[l] + a1 * n3[l]) - b2 * a0 * n4[l]
            });
            for (parity, data) in self.data.iter_mut().enumerate() {
                let sign = if !halved {
                    0.0
                } else if parity == group {
                    1.0
                } else {
                    -1.0
                };
                for place in &places[..=usize::from(both_ways)] {
                    let entry = &mut data[group][place + k];
                    *entry = std::array::from_fn(|l| entry[l] + direct[l] + sign * image[l]);
                }
            }
        }
    }

    fn place(&self, row: Function, column: Function) -> usize {
        (column.index * self.rows[row.group] + row.index) * self.groups
    }

    /// The overlaps with `column`. `parity` is 0 for an even voltage or an axis that is not halved, and 1 for an odd one.
    #[inline(always)]
    pub fn toward(&self, parity: usize, column: Function) -> Column<'_> {
        let start = column.index * self.rows[column.group] * self.groups;
        Column {
            data: &self.data[parity][column.group][start..],
            groups: self.groups,
        }
    }
}

/// The overlaps of every function of a group with one of them.
#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    data: &'a [Lanes],
    groups: usize,
}

impl<'a> Column<'a> {
    #[inline(always)]
    pub fn get(self, row: Function) -> &'a [Lanes] {
        &self.data[row.index * self.groups..][..self.groups]
    }
}

/// Sets the moments of `pair`, and returns how many groups of Gaussians reach across it.
#[inline(always)]
fn fill(moments: &mut [Moments], pair: &Pair, widths: &[Lanes]) -> usize {
    let mut used = 0;
    for (moments, widths) in moments.iter_mut().zip(widths) {
        let within = pair.is_within(widths[0]);
        *moments = if within {
            pair.moments(widths)
        } else {
            Moments::default()
        };
        used += usize::from(within);
    }
    used
}
