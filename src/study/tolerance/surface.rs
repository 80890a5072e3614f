//! A response surface: the waves at the four ports as a quadratic in every cause.
//!
//! Each cause alone is solved on the spec's mesh, and each pair on a coarse one. All terms are
//! differences between solves on one topology, so the mesh's own error drops out. A load or bond wires are
//! changed on the whole mask, and act differently on each port.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering};

use num_complex::Complex64;

use super::budget::Tolerance;
use crate::base::error::Result;
use crate::base::numerics::interpolation::lagrange;
use crate::base::parallel::Pace::Together;
use crate::base::progress::Progress;
use crate::coupler::geometry::Geometry;
use crate::coupler::response::{Drive, SMatrix};
use crate::design::Design;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::em::join::Series;
use crate::em::planar::MeshPlan;
use crate::spec::Spec;
use crate::spec::tolerance::Cause;

/// An offset in metres that changes nothing but the mesh's symmetry.
const TRACE: f64 = 1e-12;

/// The causes that move something along x, and along y.
const SHIFTS: [[Cause; 2]; 2] = [
    [Cause::OffsetX, Cause::PocketX],
    [Cause::OffsetY, Cause::PocketY],
];

const OF_JOINT: [Cause; 2] = [Cause::Load, Cause::Wires];

/// Each cause at -1, 0 or 1 times its tolerance, in the order of [`Cause::ALL`].
pub(crate) type Corner = [i8; Cause::COUNT];

/// The waves when port 1 is driven, with the through wave's phase taken out.
type Waves = [Complex64; 4];

fn waves(s: &SMatrix) -> Waves {
    let turn = Complex64::cis(-s.column()[1].arg());
    s.column().map(|wave| wave * turn)
}

fn add(sum: &mut Waves, more: &Waves, weight: f64) {
    (0..4).for_each(|port| sum[port] += more[port] * weight);
}

/// A mask, and how far it may be off.
pub(super) struct Part<'a> {
    pub spec: &'a Spec,
    pub setup: Setup,
    pub geometry: &'a Geometry,
    /// Of the causes that this design has.
    pub tolerances: &'a [Tolerance],
}

/// A mesh: whether it is coarse, and which planes of symmetry it lacks.
type Topology = (bool, [bool; 2]);
/// A solve.
type Job = (Topology, Corner);

impl Part<'_> {
    /// The causes that vary, as indices.
    pub fn causes(&self) -> Vec<usize> {
        let varying = self.tolerances.iter().filter(|it| it.value > 0.0);
        varying.map(|it| it.cause as usize).collect()
    }

    /// Those that the bare cell has too.
    fn causes_in_cell(&self) -> Vec<usize> {
        Vec::from_iter(
            self.causes()
                .into_iter()
                .filter(|cause| !OF_JOINT.contains(&Cause::ALL[*cause])),
        )
    }

    /// The terms of a load's resistance or of the wires' inductance at these `frequencies`, with each port of `design` driven.
    fn of_joint(&self, design: &Design, frequencies: &[f64]) -> Result<[Vec<Term>; 4]> {
        let tolerance = self
            .tolerances
            .iter()
            .find(|own| OF_JOINT.contains(&own.cause) && own.value > 0.0);
        let Some((&Tolerance { cause, value, .. }, joint)) = tolerance.zip(design.joint()) else {
            return Ok(Default::default());
        };
        let off = |sign: f64| {
            let by = |own: Option<f64>, of: Cause| {
                Some(own.unwrap_or(0.0) + sign * value * f64::from(cause == of))
            };
            Series {
                resistance: by(joint.resistance, Cause::Load),
                inductance: by(joint.inductance, Cause::Wires),
                ..joint
            }
        };
        let (responses, index) = (
            design.with_joints([-1.0, 0.0, 1.0].map(off), frequencies)?,
            cause as usize,
        );
        let term = |port: usize, weights: [f64; 3]| {
            let mut sums = vec![Waves::default(); frequencies.len()];
            for (response, weight) in responses.iter().zip(weights) {
                sums.iter_mut()
                    .zip(response)
                    .for_each(|(sum, s)| add(sum, &waves(&s.driven_at(port)), weight));
            }
            sums
        };
        Ok([0, 1, 2, 3].map(|port| {
            vec![
                ((index, None), term(port, [-0.5, 0.0, 0.5])),
                ((index, Some(index)), term(port, [0.5, -1.0, 0.5])),
            ]
        }))
    }

    fn solve(
        &self,
        ((_, lacks), signs): Job,
        frequencies: &[f64],
        plan: &mut MeshPlan,
    ) -> Result<Vec<Waves>> {
        let error = |cause: Cause| {
            let tolerance = self.tolerances.iter().find(|it| it.cause == cause);
            tolerance.map_or(0.0, |it| f64::from(signs[cause as usize]) * it.value)
        };
        let mut setup = self.setup;
        setup.stack.height += error(Cause::Height);
        // Both of a uniaxial substrate's permittivities are off by the same share.
        let ratio = 1.0 + error(Cause::Permittivity) / setup.stack.permittivity;
        setup.stack.in_plane = setup.stack.in_plane.map(|it| it * ratio);
        setup.stack.permittivity += error(Cause::Permittivity);
        setup.stack.thickness += error(Cause::Thickness);
        setup.stack.lid = setup.stack.lid.map(|it| it + error(Cause::LidHeight));
        // A design's setup gives the pocket's length and width, so they do not follow the etched disks.
        if let Some(pocket) = &mut setup.pocket {
            pocket.depth += error(Cause::PocketDepth);
        }
        setup.pocket_offset = [Cause::PocketX, Cause::PocketY].map(error);
        let mut geometry = self
            .geometry
            .etched(error(Cause::StripEtch), error(Cause::SlotEtch));
        geometry.capacitance = geometry
            .capacitance
            .map(|it| it + error(Cause::Capacitance));
        setup.ground_offset = [0, 1].map(|axis| {
            error([Cause::OffsetX, Cause::OffsetY][axis]) + TRACE * f64::from(lacks[axis])
        });
        let highest = frequencies.last().copied().unwrap_or_default();
        let simulation = Simulation::full_wave(setup, geometry, highest, plan)?;
        frequencies
            .iter()
            .map(|f| Ok(waves(&simulation.raw(*f)?)))
            .collect()
    }

    /// The nominal part on `topology`, and the plan for the others. Without symmetry the spec's mesh
    /// may be too large, and a coarser one is taken.
    fn anchor(&self, topology: Topology, frequencies: &[f64]) -> Result<(MeshPlan, Vec<Waves>)> {
        let mut density = if topology.0 {
            MeshPlan::COARSE
        } else {
            self.spec.mesh
        };
        loop {
            let mut plan = MeshPlan::new(density);
            match self.solve((topology, [0; Cause::COUNT]), frequencies, &mut plan) {
                Err(_) if density > MeshPlan::COARSE => {
                    density = (0.8 * density).max(MeshPlan::COARSE)
                }
                solved => return Ok((plan, solved?)),
            }
        }
    }

    /// By how much each of `jobs` changes the waves.
    fn changes(
        &self,
        jobs: BTreeSet<Job>,
        frequencies: &[f64],
        progress: impl Fn(f64) + Sync,
    ) -> Result<BTreeMap<Job, Vec<Waves>>> {
        let topologies: BTreeSet<Topology> = jobs.iter().map(|job| job.0).collect();
        let anchors = Together.try_map(topologies, |it| Ok((it, self.anchor(it, frequencies)?)))?;
        let anchors = BTreeMap::from_iter(anchors);
        let (done, count) = (AtomicUsize::new(0), jobs.len());
        let change = |job: Job| {
            let (plan, nominal) = &anchors[&job.0];
            let mut found = self.solve(job, frequencies, &mut plan.clone())?;
            found
                .iter_mut()
                .zip(nominal)
                .for_each(|(found, nominal)| add(found, nominal, -1.0));
            progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64);
            Ok((job, found))
        };
        Together.try_map(jobs, change).map(BTreeMap::from_iter)
    }

    /// The response at each of `corners` by a direct solve, given the `nominal` one.
    pub fn direct(
        &self,
        corners: &[Corner],
        nominal: &[SMatrix],
        progress: impl Fn(f64) + Sync,
    ) -> Result<Vec<Vec<SMatrix>>> {
        let frequencies: Vec<f64> = nominal.iter().map(|s| s.frequency).collect();
        let job = |corner: &Corner| (topology(false, &self.causes_in_cell()), *corner);
        let changes = self.changes(corners.iter().map(job).collect(), &frequencies, progress)?;
        let moved = |(s, change): (&SMatrix, &Waves)| {
            SMatrix::from_column(
                s.frequency,
                std::array::from_fn(|port| waves(s)[port] + change[port]),
            )
        };
        Ok(corners
            .iter()
            .map(|corner| {
                nominal
                    .iter()
                    .zip(&changes[&job(corner)])
                    .map(moved)
                    .collect()
            })
            .collect())
    }
}

/// The mesh on which `causes` can vary.
fn topology(coarse: bool, causes: &[usize]) -> Topology {
    (
        coarse,
        SHIFTS.map(|along| along.iter().any(|it| causes.contains(&(*it as usize)))),
    )
}

/// The causes whose product it goes with, and its waves at each frequency.
type Term = ((usize, Option<usize>), Vec<Waves>);

pub(super) struct Surface {
    nodes: Vec<f64>,
    terms: Vec<Term>,
    /// Those of a load or of wires, with each port driven.
    of_joint: [Vec<Term>; 4],
    drive: Drive,
    pub solves: usize,
}

impl Surface {
    pub fn new(part: &Part<'_>, design: &Design, progress: Progress<'_>) -> Result<Self> {
        let (low, high) = part.spec.working_range();
        let half = ((high - low) / (0.21 * part.spec.frequency))
            .ceil()
            .min(5.0) as usize;
        let nodes: Vec<f64> = (0..=2 * half)
            .map(|i| (low + high - (high - low) * (PI * i as f64 / (2 * half) as f64).cos()) / 2.0)
            .collect();

        let at = |causes: &[usize], sign: i8| {
            std::array::from_fn(|i| if causes.contains(&i) { sign } else { 0 })
        };
        let (causes, mut recipes) = (part.causes_in_cell(), Vec::new());
        for &i in &causes {
            let [below, above] = [-1, 1].map(|sign| (topology(false, &[i]), at(&[i], sign)));
            recipes.push(((i, None), vec![(above, 0.5), (below, -0.5)]));
            recipes.push(((i, Some(i)), vec![(above, 0.5), (below, 0.5)]));
            for &j in causes.iter().filter(|j| **j < i) {
                let job = |causes: &[usize]| (topology(true, &[i, j]), at(causes, 1));
                recipes.push((
                    (i, Some(j)),
                    vec![(job(&[i, j]), 1.0), (job(&[i]), -1.0), (job(&[j]), -1.0)],
                ));
            }
        }
        let jobs = recipes
            .iter()
            .flat_map(|(_, parts)| parts.iter().map(|(job, _)| *job))
            .collect();
        let changes = part.changes(jobs, &nodes, |share| {
            progress.report("solving for each cause and pair", 0.7 * share)
        })?;
        let term = |(causes, parts): (_, Vec<(Job, f64)>)| {
            let mut sums = vec![Waves::default(); nodes.len()];
            for (job, weight) in parts {
                sums.iter_mut()
                    .zip(&changes[&job])
                    .for_each(|(sum, change)| add(sum, change, weight));
            }
            (causes, sums)
        };
        Ok(Self {
            terms: recipes.into_iter().map(term).collect(),
            of_joint: part.of_joint(design, &nodes)?,
            drive: part
                .spec
                .layout
                .pinout()
                .map_or(Drive::Each, |pinout| pinout.drive()),
            solves: changes.len(),
            nodes,
        })
    }

    /// The surface at the frequencies of the `nominal` response.
    pub fn around(&self, nominal: &[SMatrix]) -> Slice {
        let weights: Vec<Vec<f64>> = nominal
            .iter()
            .map(|s| lagrange(&self.nodes, s.frequency))
            .collect();
        let term = |(causes, at_nodes): &Term| {
            let between = |weights: &Vec<f64>| {
                let mut sum = Waves::default();
                at_nodes
                    .iter()
                    .zip(weights)
                    .for_each(|(node, weight)| add(&mut sum, node, *weight));
                sum
            };
            (*causes, weights.iter().map(between).collect())
        };
        Slice {
            nominal: [0, 1, 2, 3].map(|port| {
                nominal
                    .iter()
                    .map(|s| (s.frequency, waves(&s.driven_at(port))))
                    .collect()
            }),
            terms: self.terms.iter().map(term).collect(),
            of_joint: self
                .of_joint
                .each_ref()
                .map(|terms| terms.iter().map(term).collect()),
            drive: self.drive,
        }
    }
}

/// A surface at some frequencies.
pub(super) struct Slice {
    /// With each port driven.
    nominal: [Vec<(f64, Waves)>; 4],
    terms: Vec<Term>,
    of_joint: [Vec<Term>; 4],
    pub drive: Drive,
}

impl Slice {
    /// What is judged at each port.
    pub fn at_each_port(&self, point: &Point) -> Vec<Vec<SMatrix>> {
        self.drive.judged(&self.driven(point))
    }

    /// The response with each port driven in turn. Seen from another port, a coupler is its mirror image, whose offsets have the other sign.
    pub fn driven(&self, point: &Point) -> [Vec<SMatrix>; 4] {
        [0, 1, 2, 3].map(|port| {
            let mut image = *point;
            for (_, shifts) in SHIFTS
                .iter()
                .enumerate()
                .filter(|(axis, _)| port >> axis & 1 == 1)
            {
                shifts
                    .iter()
                    .for_each(|cause| image[*cause as usize] *= -1.0);
            }
            self.sum(port, &self.of_joint[port], &image)
        })
    }

    /// With port 1 driven, and the errors of the bare cell alone.
    pub fn at(&self, point: &Point) -> Vec<SMatrix> {
        self.sum(0, &[], point)
    }

    /// Only the first column of each matrix is the part's.
    fn sum(&self, port: usize, more: &[Term], point: &Point) -> Vec<SMatrix> {
        let mut response = self.nominal[port].clone();
        for ((i, j), term) in self.terms.iter().chain(more) {
            let weight = point[*i] * j.map_or(1.0, |j| point[j]);
            response
                .iter_mut()
                .zip(term)
                .for_each(|((_, sum), more)| add(sum, more, weight));
        }
        response
            .into_iter()
            .map(|(frequency, column)| SMatrix::from_column(frequency, column))
            .collect()
    }
}

/// Each cause's error as a share of its tolerance, in the order of [`Cause::ALL`].
pub(super) type Point = [f64; Cause::COUNT];
