//! The kernels as tables in the distance.
//!
//! Between cells that are far apart, the whole kernel is sampled. Between near ones only its smooth part is: the
//! ladder's wide rungs, and what the ladder leaves. The narrow rungs hold the singularity. Across a sweep their weights
//! are sums of a few fixed sets, so the integrals of those are found once. The last set is the top metal's lift, which
//! has a weight of its own for each pair of cells.
//!
//! The ladder by itself is the local part of the kernels. Only that has images in the walls of a box, and only that
//! is changed to de-embed an internal port.
//!
//! The coupling's scalar kernel is tabulated as `G'(ρ)/ρ`, since it is its gradient that meets the field.

use std::f64::consts::PI;

use faer::Mat;
use num_complex::{Complex32, Complex64};

use super::nodes::Nodes;
use crate::base::constants::wavenumber;
use crate::base::numerics::interpolation::lagrange;
use crate::em::foil::Foil;
use crate::em::indices::{Block, PerBlock};
use crate::em::ladder::{self, Path, Spectrum};
use crate::em::spectral::{self, KERNEL_PARTS, Medium, from_parts, to_parts};
use crate::em::stack::Stack;

/// The number of fixed sets of narrow rungs, for each part.
pub(super) const RANK: usize = 6;
pub(super) const LIFT: usize = RANK - 1;
/// The part that is tabulated by its gradient.
const GRADIENT: usize = KERNEL_PARTS - 1;
/// What the ladder leaves is transformed at steps of this many radians in the substrate.
const SPACING: f64 = 0.2;
/// In a box, the widest rung is at most this share of the shortest side, so that only its first images count,
const OF_BOX: f64 = 0.3;
/// and this many radians in the substrate. A wider one would hold a resonance.
const IN_BOX: f64 = 1.3;
/// The ladder has faded this many times its widest rung away.
const REACH: f64 = 2.8;

/// What a table needs that holds at any frequency.
struct Layout {
    nodes: Nodes,
    /// Each rung at each node.
    rungs: Mat<f64>,
    /// For each node, the first of four steps of the transform, and their weights.
    steps: Vec<(usize, Vec<f64>)>,
}

/// For each block, the real and imaginary parts of its vector kernel and of its scalar kernel. Then what those
/// gain for each unit of [`Cell::bare`](super::cell::Cell::bare).
pub(super) struct Table {
    pub nodes: Nodes,
    pub values: PerBlock<Vec<[f32; 8]>>,
}

/// All that the terms between two cells need.
pub(super) struct Field {
    /// The whole kernels, and their smooth parts.
    pub tables: [Table; 2],
    /// For each part, the weights of its fixed sets, and what the last gains for each unit of `bare`.
    pub narrow: [([Complex32; RANK], Complex32); KERNEL_PARTS],
}

/// The kernels at one frequency.
pub(super) struct Kernels {
    pub medium: Medium,
    pub direct: Field,
    /// The ladder alone, if the mesh has a use for it.
    pub local: Option<Field>,
    /// Its weights.
    pub ladder: Mat<Complex64>,
}

/// A spectrum in space. In a box, the modes hold what it lacks.
pub(super) struct Expansion {
    /// The rungs' weights between a cell and another, and those that walls reflect.
    direct: Mat<Complex64>,
    pub local: Mat<Complex64>,
    /// What the first leave, at each step of the transform.
    rest: Mat<Complex64>,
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
    /// The least diameter of a cell or of a via's point, and the greatest.
    pub cells: [f64; 2],
    pub extent: f64,
    /// The shortest side of the box.
    pub walls: Option<f64>,
}

/// All of the kernels that holds across a range of frequencies.
pub(super) struct Green {
    stack: Stack,
    pub span: Span,
    lift: Option<[Table; 2]>,
    /// That of the highest frequency.
    pub k1: f64,
    /// In a box, the first rung that is kept in space.
    boxed: Option<usize>,
    pub widths: Vec<f64>,
    /// A pocket's depth, and the width of the widest rung that leaves its walls out.
    pub pocket: Option<(f64, f64)>,
    first_narrow: usize,
    /// For each part, from the narrow rungs' weights to those of the fixed sets.
    projections: Vec<Mat<f64>>,
    pub narrow_nodes: Nodes,
    /// The fixed sets of each block's vector kernel, and then those of its scalar kernel.
    pub narrow: PerBlock<Vec<[f32; 2 * RANK]>>,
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
        let boxed = match distances.walls {
            Some(side) => {
                let widest = (OF_BOX * side).min(IN_BOX / highest.k1());
                Some(widths.iter().position(|it| *it <= widest)?)
            }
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
            k1: highest.k1(),
            boxed,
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
        green.lift = highest.foil.map(|_| {
            let rest = green.rest(spectrum, &lift);
            [0, 1].map(|part| green.table(part, &lift, Some(&rest)))
        });
        Some(green)
    }

    /// Takes the fixed sets from the singular vectors of the narrow rungs' weights across the span, and from those of the `lift`.
    fn find_sets(&mut self, lift: &Mat<Complex64>, height: f64) -> Option<()> {
        let [low, high] = self.span.ends;
        let at = |stack: &Stack, share: f64| {
            let medium = self.medium(stack, low * (high / low).powf(share));
            let [outside, local] = self.ladders(&medium, Medium::kernels);
            self.with_pocket(&medium, self.joined(&outside, &local))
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
                    sets[2 * block as usize + lane / RANK][(node, lane % RANK)] as f32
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

    /// The width of the widest rung of the local part.
    pub fn widest(&self) -> f64 {
        self.widths[self.boxed.unwrap_or(0)]
    }

    /// Each rung of the local part of some `kernels`: its width, and its weights for the top metal's current and charge.
    pub fn rungs(&self, kernels: &Kernels) -> impl Iterator<Item = (f64, [f64; 2])> {
        let rungs = self.widths.iter().enumerate();
        rungs.map(|(rung, width)| (*width, [0, 1].map(|part| kernels.ladder[(rung, part)].re)))
    }

    /// The distance at which the local part has faded.
    pub fn reach(&self) -> f64 {
        REACH * self.widest()
    }

    /// The part of a `spectrum` that no box encloses.
    fn outside<'a>(&self, medium: &'a Medium, spectrum: impl Source + 'a) -> impl Spectrum + 'a {
        let inside = self.boxed.map(|_| enclosed(medium));
        move |square| {
            let whole = to_parts(spectrum(medium, square));
            let inside = inside.map(|it| to_parts(spectrum(&it, square)));
            from_parts(|part| whole[part] - inside.map_or(Complex64::ZERO, |it| it[part]))
        }
    }

    /// The ladder of what no box encloses, and that of the local part. Without a box they are one.
    fn ladders(&self, medium: &Medium, spectrum: impl Source) -> [Mat<Complex64>; 2] {
        let outside = ladder::weights(self.outside(medium, spectrum), medium.k1(), &self.widths);
        let Some(first) = self.boxed else {
            return [outside.clone(), outside];
        };
        let (inside, mut local) = (
            enclosed(medium),
            Mat::zeros(self.widths.len(), KERNEL_PARTS),
        );
        let kept = ladder::weights(
            |it| spectrum(&inside, it),
            medium.k1(),
            &self.widths[first..],
        );
        local.get_mut(first.., ..).copy_from(kept);
        [outside, local]
    }

    fn joined(&self, outside: &Mat<Complex64>, local: &Mat<Complex64>) -> Mat<Complex64> {
        self.boxed.map_or(outside.clone(), |_| outside + local)
    }

    /// The same `weights` with a pocket's narrow rungs.
    fn with_pocket(&self, medium: &Medium, mut weights: Mat<Complex64>) -> Mat<Complex64> {
        let rungs = self
            .pocket
            .map(|(depth, widest)| ladder::floor_rungs(medium.k0, depth, &self.widths, widest));
        for rung in rungs.into_iter().flatten() {
            weights[(rung.place, 2 * Block::Slot as usize)] -= medium.k0 * medium.k0 * rung.weight;
            weights[(rung.place, 2 * Block::Slot as usize + 1)] += rung.weight;
        }
        weights
    }

    pub fn expansion(&self, medium: &Medium, spectrum: impl Source) -> Expansion {
        let [outside, local] = self.ladders(medium, spectrum);
        Expansion {
            rest: self.rest(self.outside(medium, spectrum), &outside),
            direct: self.joined(&outside, &local),
            local,
        }
    }

    /// The whole kernels of an `expansion`, and their local parts.
    pub fn tables(&self, expansion: &Expansion) -> [Table; 2] {
        [
            self.table(0, &expansion.direct, Some(&expansion.rest)),
            self.table(0, &expansion.local, None),
        ]
    }

    /// What the `local` ladder leaves of a `spectrum` in the mode of a box with `k² = square`. Its walls' loss makes that `damped`.
    pub fn in_mode(
        &self,
        medium: &Medium,
        (spectrum, local): (impl Source, &Mat<Complex64>),
        square: f64,
        damped: Complex64,
    ) -> spectral::Kernels<Complex64> {
        let mut parts = to_parts(spectrum(&enclosed(medium), damped));
        for (rung, width) in self.widths.iter().enumerate() {
            let factor = (-square * width * width / 4.0).exp();
            (0..KERNEL_PARTS).for_each(|part| parts[part] -= local[(rung, part)] * factor);
        }
        from_parts(|part| parts[part])
    }

    /// On its own stack, or on the same with less loss.
    pub fn at(&self, stack: &Stack, frequency: f64, with_local: bool) -> Kernels {
        let medium = self.medium(stack, frequency);
        let Expansion {
            direct,
            local,
            rest,
        } = self.expansion(&medium, Medium::kernels);
        // In the midst of metal, the current that differs between the faces meets their impedance.
        let faces = |it: Foil| 2.0 * it.face * (1.0 / it.thickness + 1.0 / stack.height);
        let covered = medium.foil.map_or(Complex64::ZERO, faces);
        let lifted = [covered, 1.0 - covered].map(|it| single(-medium.k0.powi(2) * it));
        Kernels {
            direct: self.field(&self.with_pocket(&medium, direct), Some(&rest), lifted),
            local: with_local.then(|| self.field(&local, None, lifted)),
            ladder: local,
            medium,
        }
    }

    /// `lifted` is the weight of the lift's vector kernel in the midst of metal, and what it gains where there is none.
    fn field(
        &self,
        weights: &Mat<Complex64>,
        rest: Option<&Mat<Complex64>>,
        lifted: [Complex32; 2],
    ) -> Field {
        let table = |part: usize| {
            let mut table = self.table(part, weights, rest);
            let lift = self
                .lift
                .iter()
                .flat_map(|it| &it[part].values[Block::Strip]);
            for (value, lift) in table.values[Block::Strip].iter_mut().zip(lift) {
                let [covered, bare] = lifted.map(|it| it * lift[0]);
                (value[0], value[1]) = (value[0] + covered.re, value[1] + covered.im);
                value[4..7].copy_from_slice(&[bare.re, bare.im, lift[2]]);
            }
            table
        };
        let narrow = |part: usize| {
            let [lift, gain] = [lifted, [Complex32::ZERO, Complex32::ONE]][part % 2];
            let set = |n: usize| {
                let rungs = (self.first_narrow..self.widths.len()).enumerate();
                let terms = rungs
                    .map(|(own, rung)| weights[(rung, part)] * self.projections[part][(n, own)]);
                single(terms.sum())
            };
            (
                std::array::from_fn(|n| if n == LIFT { lift } else { set(n) }),
                gain,
            )
        };
        Field {
            tables: [0, 1].map(table),
            narrow: std::array::from_fn(narrow),
        }
    }

    /// What its own ladder, of these `weights`, leaves of a `spectrum`.
    fn rest(&self, spectrum: impl Spectrum, weights: &Mat<Complex64>) -> Mat<Complex64> {
        let mut rest = &self.transform * self.path.rest(spectrum, weights);
        let values = rest.col(GRADIENT).to_owned();
        for n in 2..rest.nrows() - 2 {
            let slope =
                (8.0 * (values[n + 1] - values[n - 1]) - (values[n + 2] - values[n - 2])) / 12.0;
            rest[(n, GRADIENT)] = slope / ((n as f64 + 0.5 - MARGIN as f64) * self.spacing.powi(2));
        }
        rest
    }

    /// Of the whole kernels for a `part` of 0, and of their smooth parts for 1.
    fn table(&self, part: usize, weights: &Mat<Complex64>, rest: Option<&Mat<Complex64>>) -> Table {
        let layout = &self.layouts[part];
        let weights = Mat::from_fn(layout.rungs.ncols(), 2 * KERNEL_PARTS, |rung, n| {
            let weight = weights[(rung, n / 2)] * in_space(self.widths[rung], n / 2);
            [weight.re, weight.im][n % 2]
        });
        let sums = &layout.rungs * weights;
        let value = |node: usize, part: usize| {
            let (first, weights) = &layout.steps[node];
            let rest = rest.map_or(Complex64::ZERO, |rest| {
                let near = &rest.col_as_slice(part)[*first..];
                near.iter().zip(weights).map(|(a, b)| a * b).sum()
            });
            single(rest + Complex64::new(sums[(node, 2 * part)], sums[(node, 2 * part + 1)]))
        };
        let of = |block: Block| {
            let at = |node| [0, 1].map(|it| value(node, 2 * block as usize + it));
            (0..layout.nodes.count)
                .map(at)
                .map(|[a, b]| [a.re, a.im, b.re, b.im, 0.0, 0.0, 0.0, 0.0])
                .collect()
        };
        Table {
            nodes: layout.nodes,
            values: Block::ALL.map(of),
        }
    }
}

/// Kernels as a function of the medium and of `k²`.
pub(super) trait Source:
    Fn(&Medium, Complex64) -> spectral::Kernels<Complex64> + Copy
{
}
impl<T: Fn(&Medium, Complex64) -> spectral::Kernels<Complex64> + Copy> Source for T {}

/// The part of `medium` that the walls of a box enclose: all above the ground.
fn enclosed(medium: &Medium) -> Medium {
    Medium {
        has_pocket: true,
        ..*medium
    }
}

/// In single precision. What is too small to matter becomes zero, since denormal numbers are slow.
fn single(value: Complex64) -> Complex32 {
    let [re, im] = [value.re, value.im].map(|it| if it.abs() < 1e-20 { 0.0 } else { it as f32 });
    Complex32::new(re, im)
}
