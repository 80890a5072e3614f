//! A circuit's response across a sweep.

use std::sync::atomic::{AtomicUsize, Ordering};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::plan::{Plan, Range};
use super::solver::{Patch, Solver};
use crate::base::error::Result;
use crate::base::numerics::blocks;
use crate::base::parallel::Pace;
use crate::base::progress::Progress;
use crate::em::dc::Wiring;
use crate::em::mode::Mode;
use crate::em::network::{Matrix, referred};
use crate::em::stack::Stack;
use crate::em::sweep::{Delay, Sweep, Sweeps, modelled};
use crate::em::symmetry::Symmetry;

/// What the solver found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Response {
    /// Its own numbers, however unphysical, at and between the frequencies.
    pub sweeps: Sweeps,
    /// At each of [`Plan::lossless`], the entries of its matrix in lossless materials.
    pub lossless: Vec<(f64, Vec<Complex64>)>,
    /// At [`Self::shown`].
    pub patches: Vec<Patch>,
    pub shown: f64,
    pub solves: usize,
    pub unknowns: usize,
    pub mirror_planes: usize,
}

impl Plan {
    /// That of a network of this many `ports`. One that has not the circuit's own has none.
    fn symmetry(&self, ports: usize) -> Symmetry {
        if ports != self.frame.circuit.ports.len() {
            return Symmetry::new(ports, &[]);
        }
        let images = |plane| {
            (0..ports)
                .map(|it| self.frame.image_of(it, plane))
                .collect()
        };
        Symmetry::new(
            ports,
            &Vec::from_iter(self.frame.planes().filter_map(images)),
        )
    }

    /// The response at `frequency`, from that with the fields at `fields` and the top metal at `metal`.
    fn scaled(&self, matrix: &Matrix, frequency: f64, [fields, metal]: [f64; 2]) -> Matrix {
        let (ports, nets) = (&self.frame.circuit.ports, self.frame.circuit.nets());
        let wiring = Wiring::new(&Vec::from_iter(ports.iter().map(|it| nets[it.edge[0]])));
        let parts = wiring.parts(matrix);
        let lacking = |i, j| (parts[(i, j)].re * (metal - frequency) / fields).into();
        let resistances = Matrix::from_fn(parts.nrows(), parts.ncols(), lacking);
        wiring.network(parts * (frequency / fields), &resistances)
    }

    /// One solve at a `frequency` of a `range`, on the circuit's `stack` or on the same without loss.
    fn solved(
        &self,
        solver: &Solver<'_>,
        range: &Range,
        stack: &Stack,
        frequency: f64,
        impedance: f64,
    ) -> Result<(Matrix, Vec<Patch>)> {
        let (span, materials) = (range.span, range.held.unwrap_or(frequency));
        let lines = Vec::from_iter(self.lines(stack, materials, span)?.iter().map(|it| it.mode));
        let solved = solver.solve((stack, materials), &lines, impedance)?;
        let fields = span.fields.unwrap_or(materials);
        let own = |(line, raised): (&Mode, Option<Complex64>)| {
            raised.map_or(impedance.into(), |it| line.wave_impedance(fields) * it)
        };
        let mut matrix = referred(
            &solved.matrix,
            lines.iter().zip(solved.raised).map(own),
            impedance,
        );
        if fields != frequency {
            matrix = self.scaled(&matrix, frequency, [fields, materials.max(span.resistive)]);
        }
        if let Some(embedding) = &self.embedding {
            matrix = embedding(matrix, frequency)?;
        }
        Ok((matrix, solved.patches))
    }

    /// The sweeps of a `range`, and the currents at `shown` if that is among its frequencies.
    fn swept(
        &self,
        range: &Range,
        shown: f64,
        (pace, detail): (Pace, f64),
        solve: &(dyn Fn(f64) -> Result<(Matrix, Vec<Patch>)> + Sync),
    ) -> Result<(Sweeps, Vec<Patch>)> {
        let (mut sweeps, mut patches) = (Vec::new(), Vec::new());
        // The last solve of one piece is the first of the next.
        let mut known = Vec::new();
        for frequencies in self.pieces(range) {
            if frequencies.contains(&shown) && patches.is_empty() {
                let (matrix, found): (Matrix, _) = solve(shown)?;
                known.push((shown, matrix));
                patches = found;
            }
            // A resonance that hardly couples shows only near that of the empty box.
            for pair in frequencies
                .windows(2)
                .filter(|it| self.resonances(it[0]) < self.resonances(it[1]))
            {
                if known.iter().all(|it| it.0 != pair[0]) {
                    known.push((pair[0], solve(pair[0])?.0));
                }
            }
            let delay = Delay {
                seconds: self.shared_delay,
                center: shown,
            };
            let model = modelled(frequencies, &known, (pace, detail), &|it| Ok(solve(it)?.0))?;
            let mut sweep = Sweep::new(
                frequencies,
                &known,
                self.symmetry(model(frequencies[0]).nrows()),
                delay,
                (Pace::Together, detail),
                |it| Ok(model(it)),
            )?;
            let last = frequencies[frequencies.len() - 1];
            if self.frame.circuit.walls.is_some() {
                sweep.confirm(|it| Ok(solve(it)?.0))?;
            }
            known = vec![(last, sweep.at(last))];
            sweeps.push((last, sweep));
        }
        Ok((Sweeps(sweeps), patches))
    }

    /// The response in ports of this `impedance`, with the currents at the frequency that is nearest to `shown`.
    pub fn solve(&self, impedance: f64, shown: f64, progress: Progress<'_>) -> Result<Response> {
        let solved = self.ranges.iter().flat_map(|it| &it.frequencies);
        let shown = *solved
            .min_by(|a, b| (*a - shown).abs().total_cmp(&(*b - shown).abs()))
            .expect("there is a frequency");
        let expected = self
            .ranges
            .iter()
            .map(|it| self.solves(it) + 2)
            .sum::<usize>();
        let solves = AtomicUsize::new(0);
        let report = |stage: &str| {
            let share = solves.load(Ordering::Relaxed) as f64 / expected as f64;
            progress.report(
                stage,
                if share < 0.8 {
                    share + 0.02
                } else {
                    1.0 - 0.144 / share
                },
            );
        };
        let pace = if self.unknowns() * self.classes() > 1200 {
            Pace::InTurn
        } else {
            Pace::Together
        };
        let (mut sweeps, mut lossless, mut patches) = (Vec::new(), Vec::new(), Vec::new());
        for range in self.ranges.iter().rev() {
            report("integrating over the mesh");
            let solver = Solver::new(&self.frame, &range.mesh, &range.basis, range.span)?;
            let solve_on = |stack: &Stack, frequency: f64| {
                report(&format!("solving for {} unknowns", self.unknowns()));
                let solved = self.solved(&solver, range, stack, frequency, impedance);
                solves.fetch_add(1, Ordering::Relaxed);
                solved
            };
            let solve = |frequency: f64| solve_on(&self.frame.circuit.stack, frequency);
            let lowest = range.frequencies[0];
            let detail = (lowest * self.slowing(lowest) / self.short(lowest)).min(1.0);
            let ideal = self.frame.circuit.stack.lossless(shown);
            let is_own = |it: &f64| {
                range
                    .frequencies
                    .iter()
                    .any(|own| (own / it - 1.0).abs() < 1e-11)
            };
            let own = Vec::from_iter(self.lossless.iter().copied().filter(is_own));
            let without_loss = || -> Result<_> {
                let model = (!own.is_empty()).then(|| {
                    modelled(&own, &[], (pace, detail), &|it| Ok(solve_on(&ideal, it)?.0))
                });
                let model = model.transpose()?;
                Ok(Vec::from_iter(model.iter().flat_map(|model| {
                    own.iter().map(|it| (*it, blocks::flat(&model(*it))))
                })))
            };
            let real = || self.swept(range, shown, (pace, detail), &solve);
            let (real, without_loss) = pace.join(real, without_loss);
            let (own, found) = real?;
            sweeps.extend(own.0);
            patches.extend(found);
            lossless.extend(without_loss?);
        }
        Ok(Response {
            sweeps: Sweeps(sweeps),
            lossless,
            patches,
            shown,
            solves: solves.into_inner(),
            unknowns: self.unknowns(),
            mirror_planes: self.classes() / 2,
        })
    }
}
