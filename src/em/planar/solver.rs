//! The solver's two stages: what is done once for a structure, and what at each frequency.

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, PoisonError};

use faer::{Mat, MatMut};
use num_complex::Complex64;

use super::basis::Basis;
use super::cavity::Cavity;
use super::channels::channels;
use super::chords::{Chord, chords};
use super::class::{self, Class, Image};
use super::integrals::Integrals;
use super::limits::{self, MOST_CELLS, MOST_UNKNOWNS};
use super::mesh::Mesh;
use super::plan::MeshPlan;
use super::system::System;
use super::waves::Line;
use crate::base::error::Result;
use crate::base::parallel::Pace::Together;
use crate::em::fading::WAVE_CELLS;
use crate::em::indices::{Axis, Block, Layer, Parity, PerAxis};
use crate::em::lines::Widths;
use crate::em::section::{CrossSection, Solution};
use crate::em::spectral::Medium;
use crate::em::stack::Stack;
use crate::em::structure::{Feed, Structure};

/// A meshed structure, ready to be solved at any frequency in its range.
pub(crate) struct Solver {
    /// One for each of the structure's feeds.
    images: Vec<Image>,
    pub(super) halved: PerAxis<bool>,
    basis: Basis,
    pub(super) integrals: Arc<Integrals>,
    chords: Vec<Chord>,
    pocket: Option<Cavity>,
    /// One for each meshed port.
    lines: Vec<Line>,
    /// Matrices that have been used, since fresh memory costs a fifth of a solve.
    spare: Mutex<Vec<Mat<Complex64>>>,
}

impl Solver {
    /// The range of frequencies that a mesh serves, as multiples of the one that it was made for.
    pub const RANGE: (f64, f64) = (0.05, 1.5);

    /// Meshes `structure`, which must have a feed, for work around `frequency`.
    pub fn new(structure: &Structure, frequency: f64, plan: &mut MeshPlan) -> Result<Self> {
        let stack = &structure.stack;
        let halved = Axis::ALL.map(|axis| structure.is_symmetric(axis));
        let line = |feed: Feed| {
            CrossSection::new(*stack).solve(
                Widths::microstrip(feed.width()),
                Layer::Strip,
                frequency,
            )
        };
        let feeds: Vec<(Feed, Solution)> = class::meshed(&structure.feeds, halved)
            .map(|feed| Ok((feed, line(feed)?)))
            .collect::<Result<_>>()?;
        let slowest = feeds
            .iter()
            .map(|(_, line)| line.mode.phase_constant(frequency))
            .fold(0.0, f64::max);

        let highest = Medium::new(stack, Self::RANGE.1 * frequency);
        let mesh = Mesh::new(
            structure,
            TAU / slowest,
            plan.density,
            &mut plan.topology,
            MOST_CELLS,
        )
        .ok_or_else(limits::too_long)?;
        limits::check_length(mesh.longer_side(), highest.k0)?;
        let profiles: Vec<_> = feeds
            .iter()
            .map(|(feed, line)| (*feed, &line.profile[..]))
            .collect();
        let basis = Basis::new(&mesh, &profiles);
        limits::check_unknowns(basis.unknowns.len())?;

        let earlier = plan.integrals.take();
        let integrals = Integrals::new(&mesh, basis.families.clone(), &highest, earlier.as_deref());
        let integrals = Arc::new(integrals.ok_or_else(limits::failed)?);
        let lines = basis.ports.iter().zip(&feeds).map(|(port, (_, line))| {
            let index = line.mode.permittivity.sqrt();
            Line::new(&mesh, port, index, &integrals.gaussians.widths)
        });
        let pocket = structure.pockets.first().map(|it| {
            let clearance = structure.clearance(&it.area());
            Cavity::new(
                it,
                clearance,
                &basis.families[Layer::Slot],
                halved,
                &integrals.gaussians,
            )
        });
        plan.integrals = Some(integrals.clone());
        Ok(Self {
            images: class::images(&structure.feeds, halved),
            halved,
            lines: lines.collect(),
            pocket: pocket.transpose()?,
            chords: chords(structure, &mesh, &basis),
            integrals,
            basis,
            spare: Mutex::default(),
        })
    }

    /// The size of the largest system.
    pub fn unknowns(&self) -> usize {
        self.basis.unknowns.len() - self.lines.len() * (WAVE_CELLS - 1)
    }

    /// The S-matrix between the feeds, at their planes and in their own impedances.
    ///
    /// `stack` may differ from the structure's in its losses.
    pub fn solve(&self, stack: &Stack, frequency: f64) -> Result<Mat<Complex64>> {
        let (system, classes) = (self.system(stack, frequency), class::classes(self.halved));
        // Large systems take turns, so that memory does not grow with the number of cores.
        let at_once = (MOST_UNKNOWNS / self.basis.unknowns.len()).pow(2).max(1);
        let solve = |classes: &[Class]| {
            Together.map(classes, |class| {
                self.with_room(|room| system.scattering(*class, room))
            })
        };
        let parts: Vec<Mat<Complex64>> = classes.chunks(at_once).flat_map(solve).collect();
        let matrix = class::combined(&self.images, &classes, &parts);
        if matrix.is_all_finite() {
            Ok(matrix)
        } else {
            Err(limits::failed())
        }
    }

    /// All that the classes share at one frequency.
    fn system(&self, stack: &Stack, frequency: f64) -> System<'_> {
        let medium = Medium {
            has_pocket: self.pocket.is_some(),
            ..Medium::new(stack, frequency)
        };
        let gaussians = &self.integrals.gaussians;
        let mut kernels = gaussians.weights(&medium);
        let pocket = self
            .pocket
            .as_ref()
            .map(|it| it.at(medium.k0, gaussians, &mut kernels[Block::Slot]));
        let waves = |port: usize, pair: Option<Parity>| {
            self.lines[port].waves(pair, &kernels[Block::Strip], stack, frequency)
        };
        let halved = self.halved[Axis::X];
        let terms = |chord: &Chord| chord.terms(stack, frequency);
        System {
            unknowns: &self.basis.unknowns,
            tables: &self.integrals.tables,
            chords: self.chords.iter().map(|it| (it, terms(it))).collect(),
            channels: Parity::each_solved(halved, |parity| {
                channels(&self.basis.ports, halved.then_some(parity), waves)
            }),
            kernels,
            pocket,
        }
    }

    fn with_room<T>(&self, work: impl FnOnce(MatMut<'_, Complex64>) -> T) -> T {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let (size, kept) = (self.basis.unknowns.len(), spare().pop());
        let mut room = kept.unwrap_or_else(|| Mat::zeros(size, size));
        let outcome = work(room.as_mut());
        spare().push(room);
        outcome
    }
}
