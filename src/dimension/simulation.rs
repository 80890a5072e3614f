//! The response of given dimensions, by each model.

use super::routing::joined;
use super::setup::Setup;
use crate::base::constants::C0;
use crate::base::error::{Error, Result};
use crate::base::parallel::Pace;
use crate::base::progress::Progress;
use crate::coupler::classes::{Reflections, through_feeds};
use crate::coupler::geometry::Geometry;
use crate::coupler::response::SMatrix;
use crate::coupler::shapes::{Shapes, feed_length};
use crate::coupler::synthesis::Circuit;
use crate::em::conformal::{self, Embedding, Plan, Polygons};
use crate::em::dc::{Wiring, series_impedance};
use crate::em::lines::{ClosedForm, LineModel, Widths};
use crate::em::network::{Matrix, along_lines, behind_lines};
use crate::em::planar::{MeshPlan, Solver};
use crate::em::section::CrossSection;
use crate::em::stack::Stack;
use crate::em::sweep::{Delay, Sweep, Sweeps};
use crate::em::symmetry::Symmetry;
use crate::spec::Model;

/// The most turns that an echo between the ends of long feeds may make across one interpolant.
const MOST_TURNS: f64 = 4.0;
/// More frequencies than this are quicker interpolated than solved.
const MOST_SOLVED: usize = 12;
/// Of a whole mask with two mirror planes, and of one with none. More would take minutes.
const MOST_UNKNOWNS: [usize; 2] = [2000, 5000];
/// A pinout has no mirror plane. This share of the mesh's density halves its time, and is within 0.005 dB and 0.005 in |S| of a mesh twice as dense.
const ROUTED_MESH: f64 = 0.75;

/// The line model of `model`, for work around the frequency `center`.
pub(crate) fn line_model(model: Model, stack: Stack, center: f64) -> Box<dyn LineModel + Sync> {
    match model {
        Model::ClosedForm => Box::new(ClosedForm::new(stack, center)),
        Model::CrossSection | Model::FullWave => Box::new(CrossSection::new(stack)),
    }
}

/// That of a microstrip of this `width`, in radians a metre.
pub(crate) fn phase_constant(stack: &Stack, width: f64, frequency: f64) -> Result<f64> {
    Ok(CrossSection::new(*stack)
        .even(Widths::microstrip(width), frequency)?
        .phase_constant(frequency))
}

enum Method {
    /// The paper's circuit.
    Lines,
    /// The bare cell, meshed, and the lowest frequency that it serves. Longer feeds are uniform lines.
    Planar(Box<Solver>, f64),
    /// The whole mask as it is drawn, and the frequency that it is meshed for.
    Conformal(Box<conformal::Circuit>, f64),
}

/// One geometry, ready to give its S-parameters at the layout's ports.
pub(crate) struct Simulation {
    setup: Setup,
    geometry: Geometry,
    symmetry: Symmetry,
    method: Method,
}

impl Simulation {
    /// By the setup's model, for frequencies up to `highest`. `drawn` are the outlines of a mask that is more than the bare cell.
    pub fn new(
        setup: Setup,
        geometry: Geometry,
        drawn: Option<&Polygons>,
        highest: f64,
    ) -> Result<Self> {
        match (setup.model, drawn) {
            (Model::FullWave, None) => {
                Self::full_wave(setup, geometry, highest, &mut MeshPlan::new(setup.mesh))
            }
            (Model::FullWave, Some(drawn)) => Ok(Self {
                method: Method::Conformal(
                    setup.circuit(&geometry)?.drawn(drawn.clone()).into(),
                    highest,
                ),
                ..Self::circuit(setup, geometry)
            }),
            _ => Ok(Self::circuit(setup, geometry)),
        }
    }

    /// By the paper's circuit, with the lines of the setup's model.
    pub fn circuit(setup: Setup, geometry: Geometry) -> Self {
        let symmetry = Symmetry::of(&Shapes::new(&geometry, &setup.stack).whole(&setup.stack));
        Self {
            setup,
            geometry,
            symmetry,
            method: Method::Lines,
        }
    }

    /// By the planar solver, for frequencies up to `highest`.
    pub fn full_wave(
        setup: Setup,
        geometry: Geometry,
        highest: f64,
        plan: &mut MeshPlan,
    ) -> Result<Self> {
        let structure = setup.circuit(&geometry)?;
        let frequency = setup.frequency.max(highest / Solver::RANGE.1);
        let solver = Solver::new(&structure, frequency, plan)?;
        Ok(Self {
            setup,
            geometry,
            symmetry: Symmetry::of(&structure),
            method: Method::Planar(solver.into(), Solver::RANGE.0 * frequency),
        })
    }

    /// The unknowns of the full-wave model's largest system.
    pub fn unknowns(&self) -> Result<Option<usize>> {
        Ok(match &self.method {
            Method::Lines => None,
            Method::Planar(solver, _) => Some(solver.unknowns()),
            Method::Conformal(circuit, highest) => {
                Some(self.plan(circuit, *highest, &[*highest])?.unknowns())
            }
        })
    }

    fn plan(
        &self,
        circuit: &conformal::Circuit,
        highest: f64,
        frequencies: &[f64],
    ) -> Result<Plan> {
        let is_routed = self.setup.routing.is_some();
        let plan = Plan::up_to(
            circuit,
            frequencies,
            highest.max(frequencies[frequencies.len() - 1]),
            self.setup.mesh * if is_routed { ROUTED_MESH } else { 1.0 },
        )?;
        let most = MOST_UNKNOWNS[usize::from(is_routed)];
        if plan.unknowns() > most {
            return Err(Error::unmet(
                format!(
                    "it needs {} unknowns, and the limit in a design is {most}",
                    plan.unknowns()
                ),
                "shorten the feeds, or lower sweep.stop or solver.mesh",
            ));
        }
        Ok(plan)
    }

    /// The model's own numbers, however unphysical, on `stack`, which may differ from the setup's in its losses.
    fn raw_on(&self, stack: &Stack, frequency: f64) -> Result<SMatrix> {
        let (setup, geometry) = (&self.setup, &self.geometry);
        let lines = line_model(setup.model, *stack, setup.frequency);
        match &self.method {
            Method::Lines => {
                let circuit = circuit(&*lines, geometry, frequency)?;
                let feed = lines.even(Widths::microstrip(geometry.feed_width), frequency)?;
                let inner = circuit.reflections(frequency, feed.impedance);
                let length = feed_length(geometry, stack) + setup.lead;
                let outer = through_feeds(inner, frequency, feed, length, setup.impedance);
                Ok(SMatrix::from_reflections(frequency, outer))
            }
            Method::Planar(solver, lowest) => {
                let cell = self.cell(solver, stack, frequency.max(*lowest))?;
                self.at_ports(&cell, stack, frequency)
            }
            Method::Conformal(..) => Ok(self.each(stack, &[frequency])?[0]),
        }
    }

    /// The bare cell at `frequency`, in the ports' impedance.
    fn cell(&self, solver: &Solver, stack: &Stack, frequency: f64) -> Result<(f64, Matrix)> {
        let feed = CrossSection::new(*stack)
            .even(Widths::microstrip(self.geometry.feed_width), frequency)?;
        let own = solver.solve(stack, frequency)?;
        Ok((
            frequency,
            behind_lines(&own, frequency, &[feed; 4], 0.0, self.setup.impedance),
        ))
    }

    /// The response at the layout's ports, from that of the bare `cell` at this `frequency` or at a higher one.
    fn at_ports(
        &self,
        (solved, cell): &(f64, Matrix),
        stack: &Stack,
        frequency: f64,
    ) -> Result<SMatrix> {
        let (setup, geometry, mut matrix) = (&self.setup, &self.geometry, cell.clone());
        if frequency < *solved {
            // At DC the strip joins all four feeds. Its metal's impedance does not scale as the reactances do.
            let (scale, wiring) = (frequency / solved, Wiring::new(&[Some(0); 4]));
            let lacking = |width: f64, length: f64| {
                let [here, there] =
                    [frequency, *solved].map(|it| series_impedance(stack, width, it));
                (here - scale * there) * length / setup.impedance
            };
            let feed = lacking(geometry.feed_width, feed_length(geometry, stack));
            let strip = lacking(geometry.strip_width, geometry.coupling_length);
            let along = |i: usize, j: usize| if (i ^ j) & 1 == 0 { 0.25 } else { -0.25 };
            matrix = wiring.network(
                wiring.parts(cell) * scale,
                &Matrix::from_fn(4, 4, |i, j| feed * f64::from(i == j) + strip * along(i, j)),
            );
        }
        if setup.lead > 0.0 {
            let feed = CrossSection::new(*stack)
                .even(Widths::microstrip(geometry.feed_width), frequency)?;
            matrix = along_lines(&matrix, frequency, feed, &[setup.lead; 4], setup.impedance);
        }
        Ok(SMatrix::new(
            frequency,
            &self.symmetry.unpacked(&self.symmetry.packed(&matrix)),
        ))
    }

    /// Takes off the lines that run on to the walls of a box, and mounts the joint.
    fn embedding(&self, circuit: &conformal::Circuit) -> Embedding {
        let Setup {
            to_walls,
            impedance,
            routing,
            ..
        } = self.setup;
        let (lines, feed) = (
            CrossSection::new(circuit.stack),
            Widths::microstrip(self.geometry.feed_width),
        );
        let lengths = Vec::from_iter(
            circuit
                .ports
                .iter()
                .map(|port| -to_walls * f64::from(circuit.is_at_wall(port))),
        );
        Box::new(move |mut matrix, frequency| {
            if to_walls > 0.0 {
                matrix = along_lines(
                    &matrix,
                    frequency,
                    lines.even(feed, frequency)?,
                    &lengths,
                    impedance,
                );
            }
            match routing.and_then(|routing| routing.joint) {
                Some(joint) => joined(&matrix, joint, frequency, impedance),
                None => Ok(matrix),
            }
        })
    }

    /// The class reflections of its response `s`. Where a pinout breaks the symmetry, they are those of the nearest coupler that has it.
    pub fn reflections(&self, s: &SMatrix) -> Result<Reflections> {
        let Some(routing) = self
            .setup
            .routing
            .filter(|_| matches!(self.method, Method::Conformal(..)))
        else {
            return Ok(s.reflections());
        };
        let beta = phase_constant(&self.setup.stack, self.geometry.feed_width, s.frequency)?;
        Ok(routing.symmetric(s, beta).0.reflections())
    }

    /// The model's own numbers. Slopes are taken from these.
    pub fn raw(&self, frequency: f64) -> Result<SMatrix> {
        self.raw_on(&self.setup.stack, frequency)
    }

    /// The response as it is reported.
    pub fn s_matrix(&self, frequency: f64) -> Result<SMatrix> {
        let raw = self.raw(frequency)?;
        // A circuit of lines has no numerical error to speak of.
        if matches!(self.method, Method::Lines) {
            Ok(raw)
        } else {
            self.setup.reported(frequency, raw.matrix())
        }
    }

    /// The raw response on `stack` at each of the rising `frequencies`. It is interpolated where that is quicker.
    pub fn each(&self, stack: &Stack, frequencies: &[f64]) -> Result<Vec<SMatrix>> {
        if frequencies.len() > MOST_SOLVED || matches!(self.method, Method::Conformal(..)) {
            let sweep = self.sweep(stack, frequencies)?;
            return Ok(Vec::from_iter(
                frequencies.iter().map(|f| SMatrix::new(*f, &sweep.at(*f))),
            ));
        }
        self.setup
            .model
            .pace()
            .try_map(frequencies, |f| self.raw_on(stack, *f))
    }

    /// The raw response on `stack` at and between the rising `frequencies`. The centre is solved if it is among them.
    pub fn sweep(&self, stack: &Stack, frequencies: &[f64]) -> Result<Sweeps> {
        let setup = &self.setup;
        let feed = line_model(setup.model, setup.stack, setup.frequency).even(
            Widths::microstrip(self.geometry.feed_width),
            setup.frequency,
        )?;
        // That of a board's lines, and half that of the feeds, leaves the fewest solves.
        let length = feed_length(&self.geometry, &setup.stack) + 2.0 * setup.lead;
        let delay = Delay {
            seconds: length * feed.permittivity.sqrt() / C0,
            center: setup.frequency,
        };
        let mut sweeps = Vec::new();
        let lowest = match &self.method {
            Method::Lines => 0.0,
            Method::Planar(_, lowest) if frequencies[0] >= *lowest => *lowest,
            Method::Planar(solver, lowest) => {
                let (cell, mut top) = (self.cell(solver, stack, *lowest)?, *lowest);
                // Nine points to a decade, since the skin depth is no rational function.
                while top > frequencies[0] {
                    let own = Vec::from_iter(
                        (0..9).rev().map(|it| top / 10f64.powf(f64::from(it) / 8.0)),
                    );
                    let solve = |f| Ok(self.at_ports(&cell, stack, f)?.matrix());
                    let sweep = Sweep::new(
                        &own,
                        &[],
                        self.symmetry.clone(),
                        delay,
                        (Pace::Together, 1.0),
                        solve,
                    )?;
                    sweeps.insert(0, (top, sweep));
                    top = own[0];
                }
                *lowest
            }
            Method::Conformal(circuit, highest) => {
                let mut circuit = circuit.clone();
                circuit.stack = *stack;
                let mut plan = self.plan(&circuit, *highest, frequencies)?;
                (plan.shared_delay, plan.embedding) =
                    (delay.seconds, Some(self.embedding(&circuit)));
                return Ok(plan
                    .solve(setup.impedance, setup.frequency, Progress::SILENT)?
                    .sweeps);
            }
        };
        let solvable: Vec<f64> = frequencies.iter().map(|f| f.max(lowest)).collect();
        let (last, span) = (
            solvable.len() - 1,
            solvable[solvable.len() - 1] - solvable[0],
        );
        let turns = 4.0 * setup.lead * feed.permittivity.sqrt() / C0 * span;
        let step = last
            .div_ceil((turns / MOST_TURNS).ceil().max(1.0) as usize)
            .max(1);
        for start in (0..last.max(1)).step_by(step) {
            let own = &solvable[start..=last.min(start + step)];
            let center = (own[0]..=own[own.len() - 1]).contains(&setup.frequency);
            let center = center
                .then(|| self.raw_on(stack, setup.frequency))
                .transpose()?;
            let known = Vec::from_iter(center.map(|s| (s.frequency, s.matrix())));
            let sweep = Sweep::new(
                own,
                &known,
                self.symmetry.clone(),
                delay,
                (Pace::Together, 1.0),
                |f| Ok(self.raw_on(stack, f)?.matrix()),
            )?;
            sweeps.push((own[own.len() - 1], sweep));
        }
        Ok(Sweeps(sweeps))
    }
}

/// The coupler as the paper's circuit: ideal junctions, and ideal opens for the disks.
fn circuit(lines: &dyn LineModel, geometry: &Geometry, frequency: f64) -> Result<Circuit> {
    let section = geometry.section();
    let (strip, slot) = (
        lines.even(section, frequency)?,
        lines.odd(section, frequency)?,
    );
    let mut circuit = Circuit::new(strip, slot, geometry.coupling_length())
        .with_capacitors(geometry.capacitance().unwrap_or_default());
    if let Some(length) = geometry.stub_length() {
        let widths = Widths {
            strip: geometry.stub_width,
            ..section
        };
        circuit = circuit.with_stubs(lines.even(widths, frequency)?, length);
    }
    if geometry.compensation_length == 0.0 {
        return Ok(circuit);
    }
    let extension = lines.odd(Widths::slotline(geometry.slot_width), frequency)?;
    Ok(circuit.with_slot_extensions(extension, geometry.compensation_length()))
}

#[test]
fn raw_sweeps_are_passive_with_and_without_symmetry_and_agree_with_solves() {
    use crate::em::network::gain;
    let frequencies = Vec::from_iter((1..=90).map(|i| 1e8 * f64::from(i)));
    for ground_offset in [[0.0; 2], [0.0, 1e-4], [2e-4, 1e-4]] {
        let setup = Setup {
            impedance: 45.0,
            mesh: 0.6,
            lead: 3e-3,
            ground_offset,
            ..alumina_setup()
        };
        let simulation = Simulation::new(setup, crate::testing::alumina(), None, 9e9).unwrap();
        let sweep = simulation.sweep(&setup.stack, &frequencies).unwrap();
        let most = frequencies
            .iter()
            .map(|f| gain(&sweep.at(*f)))
            .fold(0.0, f64::max);
        assert!(most < 1.0003, "{most} with {ground_offset:?}");
        let solved = simulation.raw(5.3e9).unwrap();
        assert!((sweep.at(5.3e9) - solved.matrix()).norm_max() < 3e-4);
        let skew = (solved.entries[0][0] - solved.entries[2][2]).norm();
        assert_eq!(skew > 1e-3, ground_offset != [0.0; 2], "{skew}");
    }
}

#[test]
fn a_pocket_off_centre_has_its_mirror_image_and_the_walls_of_centred_ones() {
    use crate::coupler::pocket::PocketRequest;
    use crate::em::circuit::Pocket;

    let geometry = crate::testing::alumina();
    let request = PocketRequest {
        depth: 3e-3,
        size: [None; 2],
        most: [f64::INFINITY; 2],
    };
    let pocket = request.around(&geometry).unwrap();
    let solve = |pocket: Pocket, pocket_offset: [f64; 2]| {
        let setup = Setup {
            pocket: Some(pocket.into()),
            mesh: 0.6,
            pocket_offset,
            ..alumina_setup()
        };
        Simulation::new(setup, geometry, None, 6e9)
            .unwrap()
            .raw(6e9)
            .unwrap()
            .matrix()
    };
    let centered = solve(pocket, [0.0; 2]);
    let shift = 0.4 * pocket.gaps(&geometry)[1];
    let [along, _] = [0, 1].map(|axis| {
        let moved = |size: f64| solve(pocket, [0, 1].map(|it| if it == axis { size } else { 0.0 }));
        let traced = moved(1e-12);
        assert!((&traced - &centered).norm_max() < 5e-4);
        let [one, other] = [-shift, shift].map(|it| moved(it) - &traced);
        let image = |port: usize| port ^ (1 << axis);
        let mirrored = Matrix::from_fn(4, 4, |to, from| other[(image(to), image(from))]);
        let skew = (&one - &other).norm_max();
        assert!(skew > 1e-4 && (&one - &mirrored).norm_max() < 0.1 * skew);
        one + other
    });
    // The end walls are far apart, so each acts by itself. A shift either way brings each one nearer once, and takes it away once.
    let resized = |change: f64| {
        let length = pocket.length + 2.0 * change;
        solve(Pocket { length, ..pocket }, [0.0; 2]) - &centered
    };
    let expected = resized(-shift) + resized(shift);
    assert!((along - &expected).norm_max() < 0.01 * expected.norm_max());
}

/// The 10 dB row of `tests/data/surroundings.csv`, whose solver has edge cells of a fortieth of a width and no correction for them.
#[test]
fn plain_edges_give_the_reference_and_converge_to_the_corrected_result() {
    let geometry = Geometry {
        strip_width: 1.3884e-3,
        slot_width: 0.7644e-3,
        feed_width: 0.6176e-3,
        coupling_length: 4.802e-3,
        compensation_length: 2.351e-3,
        disk_diameter: 5.3476e-3,
        reference_offset: 0.3088e-3,
        ..crate::testing::alumina()
    };
    let coupling = |mut plan: MeshPlan| {
        let simulation = Simulation::full_wave(alumina_setup(), geometry, 6e9, &mut plan);
        simulation.unwrap().raw(6e9).unwrap().coupling_db()
    };
    let plain =
        |parts: f64| coupling(MeshPlan::new((parts / 24.0).sqrt()).without_edge_correction());
    let (fortieth, eightieth, corrected) = (plain(40.0), plain(80.0), coupling(MeshPlan::new(1.0)));
    // The error is in proportion to the edge cells.
    let converged = 2.0 * eightieth - fortieth;
    println!("{fortieth:.3} {eightieth:.3} {converged:.3} {corrected:.3}");
    assert!((fortieth - 9.89).abs() < 0.015 && (converged - corrected).abs() < 0.015);
}

/// 6 GHz on 0.635 mm alumina.
#[cfg(test)]
fn alumina_setup() -> Setup {
    Setup {
        model: Model::FullWave,
        stack: Stack::ideal(9.8, 635e-6),
        pocket: None,
        frequency: 6e9,
        impedance: 50.0,
        mesh: 1.0,
        lead: 0.0,
        to_walls: 0.0,
        routing: None,
        ground_offset: [0.0; 2],
        pocket_offset: [0.0; 2],
    }
}
