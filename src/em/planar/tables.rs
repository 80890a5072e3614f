//! The overlaps, through each Gaussian, of the functions along one axis. They hold at any frequency.

use std::collections::BTreeMap;

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;
use super::moments::{LANES, Lanes, Moments, Pair};
use crate::em::indices::{Parity, PerParity};

/// A function of one coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// Constant between two nodes, with an integral of one.
    Pulse([usize; 2]),
    /// The derivative of that.
    PulseSlope([usize; 2]),
    /// Rising from the first node to one at the second, and falling to the third.
    Roof([usize; 3]),
    /// The derivative of that.
    RoofSlope([usize; 3]),
}

/// A function in a [`Family`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Function {
    /// Its parity about a symmetry plane where the voltage is even. An odd voltage reverses it.
    /// Only functions of one parity ever meet.
    pub parity: Parity,
    /// Its place among those of that parity.
    pub index: usize,
}

impl Function {
    /// Whether it is even about a plane where the voltage has this parity.
    #[inline(always)]
    pub fn is_even(self, voltage: Parity) -> bool {
        self.parity == voltage
    }
}

/// A function on one cell of size `Δ`, across which `ξ` runs from -1 to 1: `(mean + tilt ξ) / Δ`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Form {
    mean: f64,
    tilt: f64,
    /// The weight of the derivative of the pulse `1/Δ`. By parts, the Gaussian is differentiated in its place.
    derivative: f64,
}

impl Form {
    fn flat(mean: f64) -> Self {
        Self {
            mean,
            tilt: 0.0,
            derivative: 0.0,
        }
    }
}

/// A function's part on one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    function: Function,
    form: Form,
}

/// The functions that one layer uses along one axis.
#[derive(Clone, PartialEq)]
pub(super) struct Family {
    nodes: Vec<f64>,
    /// That of the pulses. A derivative or an integral has the opposite one.
    pulse_parity: Parity,
    known: BTreeMap<Shape, Function>,
    counts: PerParity<usize>,
    /// The same without the derivatives of pulses, which come last.
    plain: PerParity<usize>,
    /// By cell.
    pieces: Vec<Vec<Piece>>,
}

impl Family {
    pub fn new(nodes: &[f64], pulse_parity: Parity) -> Self {
        let pieces = vec![Vec::new(); nodes.len().saturating_sub(1)];
        Self {
            nodes: nodes.to_vec(),
            pulse_parity,
            known: BTreeMap::new(),
            counts: [0; 2],
            plain: [0; 2],
            pieces,
        }
    }

    /// The function of this shape.
    pub fn function(&mut self, shape: Shape) -> Function {
        if let Some(function) = self.known.get(&shape) {
            return *function;
        }
        let nodes = &self.nodes;
        let size = |cell: usize| nodes[cell + 1] - nodes[cell];
        let pulse = |[start, end]: [usize; 2], form: fn(f64) -> Form| {
            let share = |cell: usize| size(cell) / (nodes[end] - nodes[start]);
            Vec::from_iter((start..end).map(|cell| (cell, form(share(cell)))))
        };
        // `form` is made from a cell's size, and the roof's mean and rise on it.
        let roof = |[start, peak, end]: [usize; 3], form: fn(f64, f64, f64) -> Form| {
            let piece = |cell: usize| {
                let foot = nodes[if cell < peak { start } else { end }];
                let [low, high] = self.cell(cell).map(|at| (at - foot) / (nodes[peak] - foot));
                (cell, form(size(cell), (low + high) / 2.0, high - low))
            };
            Vec::from_iter((start..end).map(piece))
        };
        let (same, opposite) = (self.pulse_parity, self.pulse_parity.opposite());
        let (parity, pieces) = match shape {
            Shape::Pulse(nodes) => (same, pulse(nodes, Form::flat)),
            Shape::PulseSlope(nodes) => {
                let form = |derivative| Form {
                    derivative,
                    ..Form::flat(0.0)
                };
                (opposite, pulse(nodes, form))
            }
            Shape::Roof(nodes) => {
                let form = |size: f64, mean: f64, rise: f64| Form {
                    tilt: size * rise / 2.0,
                    ..Form::flat(size * mean)
                };
                (opposite, roof(nodes, form))
            }
            Shape::RoofSlope(nodes) => (same, roof(nodes, |_, _, rise| Form::flat(rise))),
        };
        let function = self.add(parity, pieces);
        self.known.insert(shape, function);
        function
    }

    /// A sum of pulses, given as cells and weights.
    pub fn profile(&mut self, pulses: &[(usize, f64)]) -> Function {
        self.add(
            self.pulse_parity,
            pulses
                .iter()
                .map(|&(cell, weight)| (cell, Form::flat(weight)))
                .collect(),
        )
    }

    fn add(&mut self, parity: Parity, pieces: Vec<(usize, Form)>) -> Function {
        let function = Function {
            parity,
            index: self.counts[parity],
        };
        self.counts[parity] += 1;
        if pieces.iter().all(|(_, form)| form.derivative == 0.0) {
            self.plain[parity] = self.counts[parity];
        }
        for (cell, form) in pieces {
            self.pieces[cell].push(Piece { function, form });
        }
        function
    }

    /// The integral of each function with standing waves that begin at `wall`, each given as its wavenumber and
    /// amplitude. A function of the pulses' parity takes the cosine, and any other the sine.
    /// The result is by the function's parity and index. The derivatives of pulses have none.
    pub fn standing_waves(&self, wall: f64, waves: &[(f64, f64)]) -> PerParity<Vec<Vec<f64>>> {
        let mut overlaps = self.counts.map(|count| vec![vec![0.0; waves.len()]; count]);
        for (cell, pieces) in self.pieces.iter().enumerate() {
            let [low, high] = self.cell(cell);
            for (n, (k, amplitude)) in waves.iter().enumerate() {
                let (half, (sin, cos)) = (
                    k * (high - low) / 2.0,
                    (k * ((low + high) / 2.0 - wall)).sin_cos(),
                );
                // The means of cos(half ξ) and of ξ sin(half ξ).
                let (flat, tilted) = if half < 1e-3 {
                    (1.0 - half * half / 6.0, half / 3.0)
                } else {
                    (half.sin() / half, (half.sin() / half - half.cos()) / half)
                };
                for Piece { function, form } in pieces {
                    let (even, odd) = (form.mean * flat, form.tilt * tilted);
                    overlaps[function.parity][function.index][n] += amplitude
                        * if function.parity == self.pulse_parity {
                            even * cos - odd * sin
                        } else {
                            even * sin + odd * cos
                        };
                }
            }
        }
        overlaps
    }

    fn cell(&self, index: usize) -> [f64; 2] {
        [self.nodes[index], self.nodes[index + 1]]
    }
}

/// For two functions, the integral of `f(x) g(x - x') f'(x')` for each Gaussian `g`.
///
/// On a halved axis, `f'` includes its mirror image, once for each parity of the voltage.
pub(super) struct Table {
    /// How many groups of Gaussians each entry has.
    groups: usize,
    rows: PerParity<usize>,
    halved: bool,
    /// By the parity of the voltage, and then that of the functions.
    data: PerParity<PerParity<Aligned>>,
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
        let (groups, same) = (widths.len(), std::ptr::eq(rows, columns));
        let counts = if same { columns.plain } else { columns.counts };
        let empty = |_| {
            Parity::ALL.map(|parity| Aligned::zeros(rows.plain[parity] * counts[parity] * groups))
        };
        let mut table = Self {
            groups,
            rows: rows.plain,
            halved,
            data: Parity::each_solved(halved, empty),
        };
        // Along a feed the cells are alike, so each diagonal repeats one pair, and so does each of the images.
        let cells = [rows, columns].map(|family| family.pieces.len());
        let [mut direct, mut images] =
            [(); 2].map(|()| vec![Memo::new(groups); cells[0] + cells[1]]);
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
                let (direct, image) = (&mut direct[cells[0] + j - i], &mut images[i + j]);
                direct.set([rows.cell(i), [low, high]], widths);
                if halved {
                    image.set([rows.cell(i), [-high, -low]], widths);
                }
                let moments = (&direct.moments[..direct.used], &image.moments[..]);
                for (a, b) in row.iter().flat_map(|a| column.iter().map(move |b| (a, b))) {
                    if a.function.parity == b.function.parity
                        && !(same && a.form.derivative + b.form.derivative != 0.0)
                    {
                        table.add(a, b, moments, same && i != j);
                    }
                }
            }
        }
        table
    }

    /// Adds the overlap of two pieces, from the moments between their cells and between `a`'s and the image of `b`'s.
    #[inline(always)]
    fn add(
        &mut self,
        a: &Piece,
        b: &Piece,
        (direct, image): (&[Moments], &[Moments]),
        both_ways: bool,
    ) {
        let places = [
            self.place(a.function, b.function),
            self.place(b.function, a.function),
        ];
        let (function, a, b) = (a.function, a.form, b.form);
        // The parts with `b`'s mean, tilt and derivative. A mirror reverses the last two.
        let parts = |m: &Moments, l: usize| {
            (
                b.mean * (a.mean * m.plain[l] + a.tilt * m.xi[l]),
                b.tilt * (a.mean * m.eta[l] + a.tilt * m.xi_eta[l]),
                b.derivative * a.mean * m.slope[l],
            )
        };
        for (k, (own, mirrored)) in direct.iter().zip(image).enumerate() {
            let (mut direct, mut image) = ([0.0; LANES], [0.0; LANES]);
            for l in 0..LANES {
                let (mean, tilt, derivative) = parts(own, l);
                direct[l] = mean + tilt + derivative;
                let (mean, tilt, derivative) = parts(mirrored, l);
                image[l] = mean - tilt - derivative;
            }
            for &voltage in Parity::solved(self.halved) {
                let sign = if !self.halved {
                    0.0
                } else if function.is_even(voltage) {
                    1.0
                } else {
                    -1.0
                };
                for place in &places[..=usize::from(both_ways)] {
                    let entry = &mut self.data[voltage][function.parity][place + k];
                    for l in 0..LANES {
                        entry[l] = entry[l] + direct[l] + sign * image[l];
                    }
                }
            }
        }
    }

    fn place(&self, row: Function, column: Function) -> usize {
        (column.index * self.rows[row.parity] + row.index) * self.groups
    }

    /// The overlaps with `column`. On an axis that is not halved, the `voltage` counts as even.
    #[inline(always)]
    pub fn toward(&self, voltage: Parity, column: Function) -> Column<'_> {
        let start = column.index * self.rows[column.parity] * self.groups;
        Column {
            data: &self.data[voltage][column.parity][start..],
            groups: self.groups,
        }
    }
}

/// The overlaps of every function of one parity with one of them.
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

/// The moments of the last pair of cells.
#[derive(Clone)]
struct Memo {
    /// Their sizes, and the shift between them.
    shape: [f64; 3],
    moments: Vec<Moments>,
    /// How many groups of Gaussians reach across the pair. The other moments are zero.
    used: usize,
}

impl Memo {
    fn new(groups: usize) -> Self {
        Self {
            shape: [0.0; 3],
            moments: vec![Moments::default(); groups],
            used: 0,
        }
    }

    #[inline(always)]
    fn set(&mut self, [a, b]: [[f64; 2]; 2], widths: &[Lanes]) {
        let shape = [a[1] - a[0], b[1] - b[0], a[0] - b[0]];
        if (0..3).all(|i| (shape[i] - self.shape[i]).abs() < 1e-12 * shape[0]) {
            return;
        }
        let pair = Pair::new(a, b);
        let used = widths.iter().take_while(|it| pair.is_within(it[0])).count();
        for (moments, widths) in self.moments.iter_mut().zip(&widths[..used]) {
            *moments = pair.moments(widths);
        }
        self.moments[used..self.used.max(used)].fill(Moments::default());
        (self.shape, self.used) = (shape, used);
    }
}
