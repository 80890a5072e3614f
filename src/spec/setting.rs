//! What the check or the simulation of a mask needs of a spec, which need not describe a coupler.

use std::path::PathBuf;

use super::builder::SpecBuilder;
use super::checked::Checked;
use super::frequencies::SweepRange;
use super::limits::{Figure, SIZE_LIMITS};
use super::part::Part;
use super::process::Process;
use super::resolve::sweep;
use super::stack::stack;
use super::tables::output::{self, OutputOptions};
use super::tables::surroundings::{self, Housing};
use super::tables::{process, resistor};
use super::validated::Spec;
use crate::base::error::Result;
use crate::em::stack::Stack;

/// With any of these, the whole spec is read.
pub(super) const OF_A_COUPLER: [&str; 4] = [
    "coupler.frequency",
    "coupler.band",
    "coupler.coupling",
    "format",
];

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub stack: Stack,
    pub housing: Housing,
    /// That of the resistive film, in ohms a square. Without it, the film's layer is not read.
    pub sheet_resistance: Option<f64>,
    pub parts: Vec<Part>,
    pub sweep: SweepRange,
    pub mesh: f64,
    pub impedance: f64,
    pub output: OutputOptions,
    pub process: Process,
    /// The spec, if it describes a coupler.
    pub coupler: Option<Spec>,
    pub warnings: Vec<String>,
    /// The spec's file, with links resolved.
    pub path: Option<PathBuf>,
}

impl From<Spec> for Setting {
    fn from(spec: Spec) -> Self {
        Self {
            stack: spec.stack,
            housing: spec.housing,
            sheet_resistance: spec.sheet_resistance,
            parts: spec.parts.clone(),
            sweep: spec.sweep,
            mesh: spec.mesh,
            impedance: spec.impedance,
            output: spec.output.clone(),
            process: spec.process,
            warnings: spec.warnings.clone(),
            path: spec.path().map(PathBuf::from),
            coupler: Some(spec),
        }
    }
}

impl Setting {
    pub fn of(spec: &SpecBuilder) -> Result<Self> {
        let mut spec = spec.clone();
        spec.document.reads_a_mask = true;
        let mut keys = Checked::new(&spec.document);
        if spec.document.library.is_some() || OF_A_COUPLER.iter().any(|it| keys.gives(it)) {
            return spec.build().map(Self::from);
        }
        let mut stack = stack(&mut keys);
        let housing = surroundings::read(&mut keys, stack.as_mut());
        ["sweep.start", "sweep.stop"]
            .into_iter()
            .for_each(|it| keys.require(it, ""));
        if let Some(limit) = Figure::ALL
            .map(Figure::key)
            .into_iter()
            .chain(SIZE_LIMITS)
            .find(|it| keys.gives(it))
        {
            keys.refuse(
                limit,
                format!("{limit} has no effect without a coupler to judge"),
                "add its frequency and coupling under [coupler], or remove [limits]",
            );
        }
        let sweep = sweep(&mut keys, None, None);
        let (process, output) = (process::read(&mut keys), output::read(&mut keys, &[]));
        let setting = || {
            Some(Self {
                stack: stack?,
                housing,
                sheet_resistance: keys.number(resistor::KEY),
                parts: keys.parts.clone(),
                sweep: sweep?,
                mesh: keys.number("solver.mesh")?,
                impedance: keys.number("coupler.impedance")?,
                output: output?,
                process: process?,
                coupler: None,
                warnings: keys.warnings.clone(),
                path: spec.document.path.clone(),
            })
        };
        let setting = setting();
        keys.finish(setting)
    }
}
