//! The models of one coupler, from the quickest to the one that is judged, behind one interface.

use num_complex::Complex64;

use super::model::{Model, Response, dot};
use super::objective::Objective;
use super::variables::{Trial, Variables};
use crate::base::error::Result;
use crate::base::numerics::interpolation::lagrange;
use crate::base::parallel::Pace::Together;
use crate::coupler::classes::{Reflections, log_slopes};
use crate::coupler::response::SMatrix;
use crate::dimension::problem::Problem;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::em::planar::MeshPlan;
use crate::spec::limits::{Figure, Limit};

/// The step of the finite differences.
const NUDGE: f64 = 0.01;

/// Draws the whole part around a trial.
pub(crate) type Whole<'a> = &'a dyn Fn(&Trial) -> Result<Simulation>;

#[derive(Clone, Copy)]
pub(super) enum Level<'a> {
    /// The bare cell on a coarse mesh. It gives every level its slopes.
    Coarse,
    /// The bare cell on the spec's mesh.
    Cell,
    /// A board, a pinout, or a cell with longer feeds, as it is drawn.
    Whole(Whole<'a>),
}

impl Level<'_> {
    pub fn is_coarse(self) -> bool {
        matches!(self, Self::Coarse)
    }

    /// How closely a constraint is met, in decibels of coupling. A change of the mesh's cells moves it by about as much.
    pub fn tolerance(self) -> f64 {
        match self {
            Self::Coarse => 0.05,
            Self::Cell => 0.003,
            Self::Whole(_) => 0.015,
        }
    }
}

/// The problem for one form of coupler, and its solves.
#[derive(Clone)]
pub(super) struct Formulation<'a> {
    pub problem: &'a Problem,
    pub variables: Variables,
    pub objective: Objective,
}

impl Formulation<'_> {
    /// A `plan` that has been used keeps its mesh's topology.
    fn cell(&self, point: &[f64], plan: &mut MeshPlan) -> Result<Simulation> {
        let Trial { geometry, pocket } = self.variables.trial(point);
        let highest = self.objective.nodes.iter().copied().fold(0.0, f64::max);
        Simulation::full_wave(
            Setup {
                pocket,
                ..self.problem.setup()
            },
            geometry,
            highest,
            plan,
        )
    }

    fn solve(&self, simulation: &Simulation, nodes: &[usize]) -> Result<Response> {
        let frequencies = Vec::from_iter(nodes.iter().map(|node| self.objective.nodes[*node]));
        let response = simulation.each(&self.problem.stack, &frequencies)?;
        response.iter().map(|s| simulation.reflections(s)).collect()
    }

    /// The coarse mesh's response at every node.
    pub fn coarse(&self, point: &[f64], plan: &mut MeshPlan) -> Result<Response> {
        self.solve(
            &self.cell(point, plan)?,
            &Vec::from_iter(0..self.objective.nodes.len()),
        )
    }

    /// The response on `level`. Only the coarse one takes `plan`. A finer one is solved at the anchors, and corrects `model` between them.
    pub fn sample(
        &self,
        level: Level<'_>,
        point: &[f64],
        model: &Model,
        plan: &mut MeshPlan,
    ) -> Result<Response> {
        let simulation = match level {
            Level::Coarse => return self.coarse(point, plan),
            Level::Cell => self.cell(point, &mut MeshPlan::new(self.problem.mesh))?,
            Level::Whole(whole) => whole(&self.variables.trial(point))?,
        };
        let (nodes, anchors, mut response) = (
            &self.objective.nodes,
            self.objective.anchors(),
            model.at(point),
        );
        let correction = |(node, solved): (&usize, Reflections)| {
            let ratios: Reflections =
                std::array::from_fn(|class| solved[class] / response[*node][class]);
            // The delay of longer feeds changes no figure, and would turn the phase too fast to interpolate.
            let back = Complex64::cis(-ratios.iter().sum::<Complex64>().arg());
            ratios.map(|ratio| ratio * back)
        };
        let corrections = Vec::from_iter(
            anchors
                .iter()
                .zip(self.solve(&simulation, &anchors)?)
                .map(correction),
        );
        let anchors = Vec::from_iter(anchors.iter().map(|node| nodes[*node]));
        for (reflections, node) in response.iter_mut().zip(nodes) {
            let weights = lagrange(&anchors, *node);
            for (class, reflection) in reflections.iter_mut().enumerate() {
                let terms = weights.iter().zip(&corrections);
                *reflection *= terms
                    .map(|(weight, known)| weight * known[class])
                    .sum::<Complex64>();
            }
        }
        Ok(response)
    }

    /// The slopes at `point`, where the coarse mesh of `plan` has `response`.
    /// They cost most of a search, so every second node takes the mean of its neighbours'.
    pub fn slopes(
        &self,
        point: &[f64],
        response: &[Reflections],
        plan: &MeshPlan,
    ) -> Result<Vec<Response>> {
        let is_solved = |node: &usize| node.is_multiple_of(2) || *node == self.objective.rising;
        let solved = Vec::from_iter((0..response.len()).filter(is_solved));
        let here = Vec::from_iter(solved.iter().map(|node| response[*node]));
        let slopes = |variable: usize| {
            let mut nudged = point.to_vec();
            nudged[variable] += NUDGE;
            let there = self.solve(&self.cell(&nudged, &mut plan.clone())?, &solved)?;
            let found = log_slopes(&here, &there, NUDGE);
            let at = |node: usize| match solved.binary_search(&node) {
                Ok(place) => found[place],
                Err(next) => {
                    std::array::from_fn(|class| (found[next - 1][class] + found[next][class]) / 2.0)
                }
            };
            Ok(Vec::from_iter((0..response.len()).map(at)))
        };
        Together.try_map(0..point.len(), slopes)
    }

    /// Parts the power that `model` loses into heat and radiation, unless it is too little to come near the limit on radiation.
    pub fn find_heat(&mut self, model: &Model) -> Result<()> {
        let (problem, judged) = (self.problem, self.objective.judged(&model.response));
        let most = judged.iter().map(SMatrix::lost_power).fold(0.0, f64::max);
        let is_near =
            |limit: &Limit| limit.figure == Figure::Radiation && 100.0 * most > 0.9 * limit.value;
        let lossless = problem.stack.lossless(problem.frequency);
        if lossless == problem.stack || !Limit::with_defaults(&problem.limits).iter().any(is_near) {
            return Ok(());
        }
        let mut ends = vec![judged[0], judged[judged.len() - 1]];
        ends.dedup();
        let frequencies = Vec::from_iter(ends.iter().map(|s| s.frequency));
        let simulation = self.cell(&model.point, &mut MeshPlan::new(MeshPlan::COARSE))?;
        let pairs = ends.iter().zip(simulation.each(&lossless, &frequencies)?);
        let heat =
            Vec::from_iter(pairs.map(|(real, ideal)| real.lost_power() - ideal.lost_power()));
        let between = |s: &SMatrix| dot(&lagrange(&frequencies, s.frequency), &heat);
        self.objective.heat = judged.iter().map(between).collect();
        Ok(())
    }
}
