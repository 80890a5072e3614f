//! The kernels as tables in the distance.
//!
//! Between cells that are far apart, the whole kernel is sampled. Between near ones only its smooth part is: the
//! ladder's wide rungs, and what the ladder leaves. The narrow rungs hold the singularity. Across a sweep their weights
//! are sums of a few fixed sets, so the integrals of those are found once. The last set is the top metal's lift, which
//! has a weight of its own for each pair of cells.
//!
//! The coupling's scalar kernel is tabulated as `G'(ρ)/ρ`, since it is its gradient that meets the field.

use std::f64::consts::PI;

use faer::Mat;
use num_complex::Complex64;

use crate::base::constants::wavenumber;
use crate::base::numerics::interpolation::lagrange;
use crate::em::foil::Foil;
use crate::em::indices::{Block, PerBlock};
use crate::em::ladder::{self, Path, Spectrum};
use crate::em::spectral::{KERNEL_PARTS, Medium};
use crate::em::stack::Stack;

/// The number of fixed sets of narrow rungs, for each part.
pub(super) const RANK: usize = 6;
pub(super) const LIFT: usize = RANK - 1;
/// The part that is tabulated by its gradient.
const GRADIENT: usize = KERNEL_PARTS - 1;
/// What the ladder leaves is transformed at steps of this many radians in the substrate.
const SPACING: f64 = 0.2;

/// Nodes that are evenly spaced within each octave of `ρ² + offset`, so that the bits of that number find them.
#[derive(Clone, Copy)]
pub(super) struct Nodes {
    offset: f64,
    /// How many of a float's bits lie between two nodes.
    shift: u32,
    count: usize,
}

impl Nodes {
    /// With `2^bits` nodes an octave, from about the distance `finest` up to `furthest`.
    fn new(finest: f64, furthest: f64, bits: u32) -> Self {
        let offset = (finest * finest).log2().floor().exp2();
        let shift = 52 - bits;
        let span = (furthest * furthest + offset).to_bits() - offset.to_bits();
        Self {
            offset,
            shift,
            count: (span >> shift) as usize + 2,
        }
    }

    fn square(&self, node: usize) -> f64 {
        f64::from_bits(self.offset.to_bits() + ((node as u64) << self.shift)) - self.offset
    }

    /// The value of `table` at the distance whose square is given.
    #[inline(always)]
    pub fn read<const N: usize>(&self, table: &[[f64; N]], square: f64) -> [f64; N] {
        let bits = (square + self.offset).to_bits() - self.offset.to_bits();
        let node = ((bits >> self.shift) as usize).min(table.len() - 2);
        let share = f64::from_bits((bits << (64 - self.shift) >> 12) | 1f64.to_bits()) - 1.0;
        let (mut value, next) = (table[node], &table[node + 1]);
        for lane in 0..N {
            value[lane] += share * (next[lane] - value[lane]);
        }
        value
    }
}

/// What a table needs that holds at any frequency.
struct Layout {
    nodes: Nodes,
    /// Each rung at each node.
    rungs: Mat<f64>,
    /// For each node, the first of four steps of the transform, and their weights.
    steps: Vec<(usize, Vec<f64>)>,
}

/// For each block, the real and imaginary parts of its vector kernel and of its scalar kernel.
pub(super) struct Table {
    pub nodes: Nodes,
    pub values: PerBlock<Vec<[f64; 4]>>,
}

/// The kernels at one frequency.
pub(super) struct Kernels<'a> {
    pub medium: Medium,
    /// The whole kernels, and their smooth parts.
    pub tables: [Table; 2],
    /// The same of [`Medium::lift`].
    pub lift: Option<&'a [Table; 2]>,
    /// For each part, the weights of its fixed sets.
    pub narrow: [[Complex64; LIFT]; KERNEL_PARTS],
    /// The weight of the lift's vector kernel in the midst of metal, and where there is none.
    pub lifted: [Complex64; 2],
}

/// The frequencies that one mesh serves.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// The lowest and the highest.
    pub ends: [f64; 2],
    /// If the fields are solved at another frequency than the materials have: that one.
    pub fields: Option<f64>,
    /// Below this frequency the top metal is taken as it is there.
    pub resistive: f64,
    /// How far a current may spread in the ground.
    pub reach: f64,
}

impl Span {
    fn medium(&self, stack: &Stack, frequency: f64) -> Medium {
        let foil = Foil::new(stack, frequency).map(|it| it.spreading(self.reach));
        Medium {
            k0: wavenumber(self.fields.unwrap_or(frequency)),
            ..Medium::new(stack, frequency).with_foil(foil)
        }
    }
}

/// The distances that a mesh has.
pub(super) struct Distances {
    pub thinnest: f64,
    /// The least and the greatest diameter of a cell.
    pub cells: [f64; 2],
    pub extent: f64,
}

/// All of the kernels that holds across a range of frequencies.
pub(super) struct Green {
    stack: Stack,
    pub span: Span,
    lift: Option<[Table; 2]>,
    pub widths: Vec<f64>,
    /// A pocket's depth, and the width of the widest rung that leaves its walls out.
    pub pocket: Option<(f64, f64)>,
    first_narrow: usize,
    /// For each part, from the narrow rungs' weights to those of the fixed sets.
    projections: Vec<Mat<f64>>,
    pub narrow_nodes: Nodes,
    /// The fixed sets of each block's vector kernel, and then those of its scalar kernel.
    pub narrow: PerBlock<Vec<[f64; 2 * RANK]>>,
    path: Path,
    spacing: f64,
    transform: Mat<Complex64>,
    /// Of the whole kernels, and of their smooth parts.
    layouts: [Layout; 2],
}

/// The steps of the transform lie half a step off zero, and the first few on the other side of it.
const MARGIN: usize = 4;

/// From the weight of a rung's spectrum to that of its Gaussian in `part`.
fn in_space(width: f64, part: usize) -> f64 {
    let slope = if part == GRADIENT {
        -2.0 / (width * width)
    } else {
        1.0
    };
    slope / (PI * width * width)
}

fn gaussians(nodes: Nodes, widths: &[f64]) -> Mat<f64> {
    Mat::from_fn(nodes.count, widths.len(), |node, rung| {
        match nodes.square(node) / widths[rung].powi(2) {
            ..40.0 => (-nodes.square(node) / widths[rung].powi(2)).exp(),
            _ => 0.0,
        }
    })
}

impl Green {
    /// `pocket` is its depth, and its distance from the openings.
    pub fn new(
        stack: &Stack,
        span: Span,
        distances: &Distances,
        pocket: Option<(f64, f64)>,
    ) -> Option<Self> {
        let [low, high] = span.ends.map(|it| span.medium(stack, it));
        let highest = if low.k1() > high.k1() { low } else { high };
        let widths = Vec::from_iter(
            ladder::widths(&highest).take_while(|it| *it > 1e-4 * distances.thinnest),
        );
        let pocket = match pocket {
            Some((depth, clearance)) => Some((
                depth,
                *widths
                    .iter()
                    .find(|it| **it <= ladder::POCKET_REACH * clearance)?,
            )),
            None => None,
        };
        let [smallest, largest] = distances.cells;
        let first_narrow = widths.iter().position(|it| *it < 1.2 * largest)?;
        let (spacing, extent) = (SPACING / highest.k1(), distances.extent.max(4.0 * largest));
        let step = |n: usize| (n as f64 + 0.5 - MARGIN as f64) * spacing;
        let steps = Vec::from_iter(
            (0..(1.02 * extent / spacing) as usize + 3 * MARGIN).map(|it| step(it).abs()),
        );
        let layout = |nodes: Nodes, widths: &[f64]| {
            let around = |node: usize| {
                let place = nodes.square(node).sqrt() / spacing + MARGIN as f64 - 0.5;
                (
                    place as usize - 1,
                    lagrange(&[-1.0, 0.0, 1.0, 2.0], place.fract()),
                )
            };
            Layout {
                nodes,
                rungs: gaussians(nodes, widths),
                steps: (0..nodes.count).map(around).collect(),
            }
        };
        let bits = ((4.0 * extent * highest.k1()).log2().ceil() as u32).max(7);
        let path = Path::new(&highest, &widths, extent.max(10.0 / highest.k1()));
        let mut green = Self {
            stack: *stack,
            span,
            lift: None,
            pocket,
            first_narrow,
            projections: Vec::new(),
            narrow_nodes: Nodes::new(widths[widths.len() - 1], 6.5 * widths[first_narrow], 6),
            narrow: Default::default(),
            transform: path.transform(&steps),
            path,
            spacing,
            layouts: [
                layout(Nodes::new(smallest, extent, bits), &widths),
                layout(
                    Nodes::new(largest, 4.0 * largest, 7),
                    &widths[..first_narrow],
                ),
            ],
            widths,
        };
        let spectrum = |square| highest.lift(square);
        let lift = ladder::weights(spectrum, highest.k1(), &green.widths);
        green.find_sets(&lift, highest.finest())?;
        green.lift = highest.foil.map(|_| green.tables(spectrum, &lift, &lift));
        Some(green)
    }

    /// Takes the fixed sets from the singular vectors of the narrow rungs' weights across the span, and from those of the `lift`.
    fn find_sets(&mut self, lift: &Mat<Complex64>, height: f64) -> Option<()> {
        let [low, high] = self.span.ends;
        let at = |stack: &Stack, share: f64| {
            self.weights(&self.medium(stack, low * (high / low).powf(share)))
                .1
        };
        let mut samples = Vec::from([0.0, 0.3, 0.6, 0.85, 1.0].map(|it| at(&self.stack, it)));
        samples.extend(self.perfect().map(|it| at(&it, 1.0)));
        let widths = &self.widths[self.first_narrow..];
        // A rung's weight goes as its width, up to where the nearest image cancels it.
        let scale = |rung: usize| widths[rung].min(height);
        let (values, mut sets) = (gaussians(self.narrow_nodes, widths), Vec::new());
        for part in 0..KERNEL_PARTS {
            let scaled = Vec::from_iter(samples.iter().map(|it| {
                let weights = Mat::from_fn(widths.len(), 1, |rung, _| {
                    it[(self.first_narrow + rung, part)] / scale(rung)
                });
                &weights / weights.norm_l2().max(1e-200)
            }));
            let columns = Mat::from_fn(widths.len(), 2 * samples.len(), |rung, n| {
                let value = scaled[n / 2][(rung, 0)];
                [value.re, value.im][n % 2]
            });
            let svd = columns.thin_svd().ok()?;
            let set = |rung: usize, n: usize| match n {
                LIFT => lift[(self.first_narrow + rung, part)].re,
                _ => svd.U()[(rung, n)] * scale(rung),
            };
            sets.push(
                &values
                    * Mat::from_fn(widths.len(), RANK, |rung, n| {
                        set(rung, n) * in_space(widths[rung], part)
                    }),
            );
            self.projections
                .push(Mat::from_fn(LIFT, widths.len(), |n, rung| {
                    svd.U()[(rung, n)] / scale(rung)
                }));
        }
        self.narrow = Block::ALL.map(|block| {
            let at = |node: usize| {
                std::array::from_fn(|lane| {
                    sets[2 * block as usize + lane / RANK][(node, lane % RANK)]
                })
            };
            (0..self.narrow_nodes.count).map(at).collect()
        });
        Some(())
    }

    /// The distance that the substrate puts between the two layers.
    pub fn height(&self) -> f64 {
        Medium::new(&self.stack, 1e9).substrate.apparent_height()
    }

    fn medium(&self, stack: &Stack, frequency: f64) -> Medium {
        Medium {
            has_pocket: self.pocket.is_some(),
            ..self.span.medium(stack, frequency)
        }
    }

    /// Its stack with perfect metal, if that is another one.
    pub fn perfect(&self) -> Option<Stack> {
        self.stack.conductivity.map(|_| Stack {
            conductivity: None,
            ..self.stack
        })
    }

    /// The ladder's weights without a pocket's narrow rungs, and with them.
    fn weights(&self, medium: &Medium) -> (Mat<Complex64>, Mat<Complex64>) {
        let above = ladder::weights(|it| medium.kernels(it), medium.k1(), &self.widths);
        let mut both = above.clone();
        let rungs = self
            .pocket
            .map(|(depth, widest)| ladder::floor_rungs(medium.k0, depth, &self.widths, widest));
        for rung in rungs.into_iter().flatten() {
            both[(rung.place, 2 * Block::Slot as usize)] -= medium.k0 * medium.k0 * rung.weight;
            both[(rung.place, 2 * Block::Slot as usize + 1)] += rung.weight;
        }
        (above, both)
    }

    /// On its own stack, or on that of [`Self::perfect`].
    pub fn at(&self, stack: &Stack, frequency: f64) -> Kernels<'_> {
        let medium = self.medium(stack, frequency);
        let (above, weights) = self.weights(&medium);
        let set = |part: usize, n: usize| {
            let rungs = (self.first_narrow..self.widths.len()).enumerate();
            rungs
                .map(|(own, rung)| weights[(rung, part)] * self.projections[part][(n, own)])
                .sum()
        };
        // In the midst of metal, the current that differs between the faces meets their impedance.
        let faces = |it: Foil| 2.0 * it.face * (1.0 / it.thickness + 1.0 / stack.height);
        Kernels {
            tables: self.tables(|it| medium.kernels(it), &above, &weights),
            lift: self.lift.as_ref(),
            narrow: std::array::from_fn(|part| std::array::from_fn(|n| set(part, n))),
            lifted: [medium.foil.map_or(Complex64::ZERO, faces), Complex64::ONE]
                .map(|it| -medium.k0.powi(2) * it),
            medium,
        }
    }

    /// Those of a `spectrum` whose own ladder has the weights `above`, with a ladder of these `weights` in its place.
    fn tables(
        &self,
        spectrum: impl Spectrum,
        above: &Mat<Complex64>,
        weights: &Mat<Complex64>,
    ) -> [Table; 2] {
        let mut rest = &self.transform * self.path.rest(spectrum, above);
        let values = rest.col(GRADIENT).to_owned();
        for n in 2..rest.nrows() - 2 {
            let slope =
                (8.0 * (values[n + 1] - values[n - 1]) - (values[n + 2] - values[n - 2])) / 12.0;
            rest[(n, GRADIENT)] = slope / ((n as f64 + 0.5 - MARGIN as f64) * self.spacing.powi(2));
        }
        let table = |layout: &Layout| {
            let weights = Mat::from_fn(layout.rungs.ncols(), 2 * KERNEL_PARTS, |rung, n| {
                let weight = weights[(rung, n / 2)] * in_space(self.widths[rung], n / 2);
                [weight.re, weight.im][n % 2]
            });
            let sums = &layout.rungs * weights;
            let value = |node: usize, part: usize| {
                let (first, weights) = &layout.steps[node];
                let rest = weights
                    .iter()
                    .zip(*first..)
                    .map(|(weight, n)| rest[(n, part)] * weight);
                rest.sum::<Complex64>()
                    + Complex64::new(sums[(node, 2 * part)], sums[(node, 2 * part + 1)])
            };
            let of = |block: Block| {
                let at = |node| [0, 1].map(|it| value(node, 2 * block as usize + it));
                (0..layout.nodes.count)
                    .map(at)
                    .map(|[a, b]| [a.re, a.im, b.re, b.im])
                    .collect()
            };
            Table {
                nodes: layout.nodes,
                values: Block::ALL.map(of),
            }
        };
        self.layouts.each_ref().map(table)
    }
}
