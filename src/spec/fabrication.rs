//! What an order needs of a spec, which need describe neither a coupler nor a sweep.

use std::path::PathBuf;

use super::builder::SpecBuilder;
use super::checked::Checked;
use super::part::Part;
use super::process::Process;
use super::setting::OF_A_COUPLER;
use super::stack::{metal, stack, substrate};
use super::tables::output::{self, OutputOptions};
use super::tables::surroundings::{self, Housing};
use super::tables::{process, resistor, tolerance};
use super::thickness;
use super::tolerance::Tolerances;
use super::validated::Spec;
use crate::base::error::Result;
use crate::coupler::synthesis::Compensation;
use crate::em::stack::Stack;

/// How a mask is to be made, and of what.
#[derive(Clone, Debug)]
pub(crate) struct Fabrication {
    /// The user's own text. Writers escape it.
    pub name: String,
    pub stack: Stack,
    pub housing: Housing,
    /// That of a circuit board with its solder mask, if the spec states it.
    pub finished_thickness: Option<f64>,
    pub substrate_material: Option<String>,
    pub metal_material: Option<String>,
    /// That of the resistive film, in ohms a square.
    pub sheet_resistance: Option<f64>,
    pub parts: Vec<Part>,
    /// Whether the spec's coupler has capacitors across its slot.
    pub has_capacitors: bool,
    pub process: Process,
    pub output: OutputOptions,
    pub tolerances: Tolerances,
    pub warnings: Vec<String>,
    /// The spec's file, with links resolved.
    pub path: Option<PathBuf>,
}

impl From<&Spec> for Fabrication {
    fn from(spec: &Spec) -> Self {
        Self {
            name: spec.name.clone(),
            stack: spec.stack,
            housing: spec.housing,
            finished_thickness: spec.finished_thickness,
            substrate_material: spec.substrate_material.clone(),
            metal_material: spec.metal_material.clone(),
            sheet_resistance: spec.sheet_resistance,
            parts: spec.parts.clone(),
            has_capacitors: spec.compensation == Compensation::Capacitor,
            process: spec.process,
            output: spec.output.clone(),
            tolerances: spec.tolerances,
            warnings: spec.warnings.clone(),
            path: spec.path().map(PathBuf::from),
        }
    }
}

impl From<&Self> for Fabrication {
    fn from(fab: &Self) -> Self {
        fab.clone()
    }
}

impl Fabrication {
    /// For the mask file that is called `name`. Of a library, the keys that all its cells share count.
    pub fn of(spec: &SpecBuilder, name: &str) -> Result<Self> {
        let mut spec = spec.clone();
        spec.document.reads_a_mask = true;
        let is_library = spec.document.library.take().is_some();
        let mut keys = Checked::new(&spec.document);
        if !is_library && OF_A_COUPLER.iter().any(|key| keys.gives(key)) {
            return Ok(Self {
                name: name.to_owned(),
                ..Self::from(&spec.build()?)
            });
        }
        if is_library {
            let warning = "[library] is not read, so any key that it varies is taken from the other tables, or has its default";
            keys.warnings.push(warning.to_owned());
        }
        let mut stack = stack(&mut keys);
        let housing = surroundings::read(&mut keys, stack.as_mut());
        let (process, output) = (process::read(&mut keys), output::read(&mut keys, &[]));
        let tolerances = tolerance::read(&mut keys);
        let fab = || {
            Some(Self {
                name: name.to_owned(),
                stack: stack?,
                housing,
                finished_thickness: thickness::stated(&keys),
                substrate_material: substrate(&keys).map(|it| it.name.to_owned()),
                metal_material: metal(&keys).map(|it| it.name.to_owned()),
                sheet_resistance: keys.number(resistor::KEY),
                parts: keys.parts.clone(),
                has_capacitors: false,
                process: process?,
                output: output?,
                tolerances: tolerances?,
                warnings: keys.warnings.clone(),
                path: spec.document.path.clone(),
            })
        };
        let fab = fab();
        keys.finish(fab)
    }
}
