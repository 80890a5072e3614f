//! What a design's predictions assume.

use super::finished::Design;
use crate::base::units::{Frequency, Impedance, Length};
use crate::coupler::parameters::Parameter;
use crate::dimension::simulation::line_model;
use crate::em::fading::doubt;
use crate::em::network::Clip;
use crate::em::stack::Stack;
use crate::spec::Model;

fn assumptions(design: &Design) -> Vec<String> {
    let spec = design.spec();
    let is_boxed = design.enclosure().is_some_and(|it| it.is_simulated);
    let mut notes = vec![match spec.model {
        Model::ClosedForm => "The closed-form model is lossless, with ideal junctions and disks. Simulated whole, its masks couple \
                              0.5 to 2.5 dB more tightly than it predicts: order a mask only from the full-wave model."
            .to_owned(),
        Model::CrossSection => "The cross-section model has ideal junctions and disks. Simulated whole, its masks couple \
                                more tightly than it predicts: order a mask only from the full-wave model."
            .to_owned(),
        Model::FullWave => format!(
            "The {} is simulated {} (mesh {}, {} unknowns{}).",
            design.whole().map_or("mask", |_| "coupler, with its feeds as drawn,"),
            if is_boxed { "in its closed box" } else { "on an unbounded board" },
            spec.mesh,
            design.unknowns().unwrap_or_default(),
            design.whole().and(spec.layout.pinout).map_or(" a quarter", |_| "")
        ),
    }];
    notes.extend(design.against_plain.clone());
    if design.surroundings().is_empty() {
        notes.push("The mask is for free air on both sides. A pocket, a lid or further layers change it: give them under [housing] or [backing].".to_owned());
    } else if is_boxed {
        notes.push(format!(
            "The box is centred on the board, whose substrate fills it. Each feed runs straight on for {:.3} from its port to a wall, and that length is taken off again. \
             The lid and the walls are of the board's own metal. A floor and a pocket are perfect conductors; a floor has no walls, and a pocket has square corners.",
            Length(design.setup().to_walls)
        ));
    } else if spec.model == Model::FullWave
        && (spec.stack.lid.or(spec.stack.floor).is_some() || design.pocket().is_some())
    {
        notes.push("A lid is of the board's own metal, and a floor and a pocket are perfect conductors. A lid and a floor have no walls, and a pocket has square corners.".to_owned());
    }
    if spec.model == Model::ClosedForm {
        let lines = line_model(spec.model, spec.stack, spec.frequency);
        for (end, frequency) in [
            ("start", design.sweep_range.start),
            ("end", design.sweep_range.stop),
        ] {
            let warning = match lines.warnings(design.geometry().section(), frequency) {
                Ok(warnings) => warnings
                    .into_iter()
                    .find(|warning| !design.warnings.contains(warning)),
                Err(error) => Some(error.diagnostics[0].message().to_owned()),
            };
            notes.extend(warning.map(|warning| {
                format!("At the sweep's {end}, {}, {warning}.", Frequency(frequency))
            }));
        }
    }
    if spec.model == Model::FullWave {
        let doubt = doubt(
            &spec.stack,
            design.geometry().feed_width,
            design.sweep_range.stop,
        );
        let doubt = doubt.filter(|it| !design.warnings.contains(it));
        notes.extend(doubt.map(|it| format!("In the sweep, {it}.")));
    }
    notes.extend(design.clip.and_then(Clip::note));
    notes.extend(of_materials(&spec.stack, spec.frequency));
    if design.geometry().capacitance.is_some() {
        notes.push("The capacitors are ideal: choose parts whose apparent capacitance at this frequency is the one given.".to_owned());
        if spec.pinned[Parameter::Capacitance].is_none() {
            notes.push("The capacitance is designed. To use a stock value, give it as geometry.capacitance, and the rest is designed around it.".to_owned());
        }
    }
    if !spec.process.has_rules() {
        notes.push("No process is given: the geometry is checked for validity only.".to_owned());
    }
    if design.setup().lead > 0.0 && (spec.model != Model::FullWave || design.whole().is_none()) {
        notes.push(format!(
            "The last {:.3} of each feed is a uniform line, without bends or coupling to the others.",
            Length(design.setup().lead)
        ));
    }
    notes.extend(design.pinout_notes());
    notes.extend(design.launch_note());
    notes.push(format!(
        "S-parameters are simulated, not measured. They refer to the mask's {} ports and to {}.",
        if design.open_ports() == 3 {
            "three"
        } else {
            "four"
        },
        Impedance(spec.impedance)
    ));
    notes
}

/// What is assumed of the metal and the dielectrics. A dielectric that changes is told at `frequency`.
pub(crate) fn of_materials(stack: &Stack, frequency: f64) -> Vec<String> {
    let mut notes = Vec::new();
    if stack.thickness == 0.0 {
        notes.push("No metal is given: it is taken as perfect and infinitely thin.".to_owned());
    } else if stack.conductivity.is_none() {
        notes.push(
            "The metal has no material or conductivity: it is taken as a perfect conductor."
                .to_owned(),
        );
    }
    let there = stack.at(frequency);
    let backing = stack
        .backing
        .zip(there.backing)
        .map(|(it, there)| ("backing", it.stated_at, there.permittivity));
    for (name, stated_at, permittivity) in [("substrate", stack.stated_at, there.permittivity)]
        .into_iter()
        .chain(backing)
    {
        notes.extend(stated_at.map(|it| format!(
            "The {name}'s permittivity is stated at {}. By Djordjevic and Sarkar's model it is {permittivity:.3} at {}.",
            Frequency(it), Frequency(frequency)
        )));
    }
    notes
}

impl Design {
    /// What the predictions assume.
    pub fn notes(&self) -> Vec<String> {
        assumptions(self)
    }
}
