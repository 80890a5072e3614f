//! What a design must tell its reader: misses, doubts and assumptions.

use super::{Design, line_model};
use crate::constants::C0;
use crate::dimension::{COUPLING_TOLERANCE_DB, Goal};
use crate::error::{Error, Result};
use crate::geometry::Geometry;
use crate::lines::{LineModel, Widths};
use crate::network::SMatrix;
use crate::spec::Spec;
use crate::synthesis::Compensation;
use crate::units::{Frequency, Length};

/// Match and isolation below this, at the frequency where they should be best, earn a warning.
const USUAL_MATCH_DB: f64 = 28.0;

/// The line model's doubts about the section and the feeds, wherever the spec is judged.
pub(super) fn line_doubts(
    spec: &Spec,
    lines: &dyn LineModel,
    geometry: &Geometry,
) -> Result<Vec<String>> {
    let edges = spec.band.into_iter().flat_map(|(low, high)| [low, high]);
    let mut doubts = Vec::new();
    for frequency in [spec.frequency]
        .into_iter()
        .chain(edges)
        .chain(spec.compensation_frequency)
    {
        for widths in [geometry.section(), Widths::microstrip(geometry.feed_width)] {
            for doubt in lines.doubts(widths, frequency)? {
                if !doubts.contains(&doubt) {
                    doubts.push(doubt);
                }
            }
        }
    }
    Ok(doubts)
}

/// Warnings about the performance, or an error if pinned dimensions put the coupling out of reach.
pub(super) fn judge(design: &Design) -> Result<Vec<String>> {
    let (spec, geometry) = (&design.spec, &design.geometry);
    let mut warnings = Vec::new();
    if let Some(goal) = Goal::of(spec) {
        let judged = if design.band.is_empty() {
            std::slice::from_ref(&design.center)
        } else {
            &design.band
        };
        let offset = goal.offset(judged);
        if offset.abs() > COUPLING_TOLERANCE_DB {
            let miss = format!(
                "the coupling is {:.2} dB, not the {:.2} dB that was asked",
                goal.coupling + offset,
                goal.coupling
            );
            if spec.is_analysis() || !spec.pinned.shapes_coupling() {
                warnings.push(miss);
            } else {
                let help =
                    "remove a dimension from [geometry], or ask for the coupling that these give";
                return Err(
                    Error::unmet(format!("with the pinned dimensions {miss}"), help)
                        .about("coupler.coupling"),
                );
            }
        }
    }
    let best = match spec.compensation_frequency {
        Some(frequency) => design.s_matrix(Frequency(frequency))?,
        None => design.center,
    };
    if !spec.is_analysis() {
        warnings.extend(poor_match(design, &best));
    }
    let clearance = geometry.compensation_length - geometry.reference_offset;
    if clearance < spec.stack.height / 4.0 {
        warnings.push(format!(
            "the disks begin {} from the feeds and disturb their ground return, which this model leaves out",
            Length(clearance.max(0.0))
        ));
    }
    let wavelength = C0 / (spec.frequency * design.synthesis.slot_permittivity.sqrt());
    if !(0.05..=0.5).contains(&(geometry.disk_diameter / wavelength)) {
        warnings.push(format!(
            "the disks are {} across, and this model takes them for ideal opens: they act as such only from {:.3} to {:.3}",
            geometry.disk_diameter(),
            Length(0.05 * wavelength),
            Length(0.5 * wavelength)
        ));
    }
    Ok(warnings)
}

fn poor_match(design: &Design, best: &SMatrix) -> Option<String> {
    let (matched, isolated) = (best.return_loss_db(), best.isolation_db());
    if matched.min(isolated) >= USUAL_MATCH_DB {
        return None;
    }
    let spec = &design.spec;
    let cause = if spec.compensation == Compensation::None {
        "without compensation the two modes travel at different speeds"
    } else if spec.pinned.shapes_coupling() || spec.pinned.feed_width.is_some() {
        "the pinned dimensions leave too little freedom"
    } else {
        "the lines cannot reach the impedances that a match needs"
    };
    Some(format!(
        "return loss is {matched:.1} dB and isolation {isolated:.1} dB at {}, below the usual {USUAL_MATCH_DB} dB: {cause}",
        best.frequency()
    ))
}

pub(super) fn assumptions(design: &Design) -> Vec<String> {
    let spec = &design.spec;
    let mut notes = vec![
        "The closed-form model is lossless, with ideal junctions and disks. Simulated whole, its masks couple \
         0.5 to 2.5 dB more tightly than it predicts."
            .to_owned(),
    ];
    let lines = line_model(spec.model, spec.stack, spec.frequency);
    for (end, frequency) in [("start", spec.sweep.start), ("end", spec.sweep.stop)] {
        let doubt = match lines.doubts(design.geometry.section(), frequency) {
            Ok(doubts) => doubts
                .into_iter()
                .find(|doubt| !design.warnings.contains(doubt)),
            Err(error) => Some(error.diagnostics[0].message().to_owned()),
        };
        notes.extend(
            doubt.map(|doubt| format!("At the sweep's {end}, {}, {doubt}.", Frequency(frequency))),
        );
    }
    if spec.stack.thickness == 0.0 {
        notes.push("No metal is given: it is taken as perfect and infinitely thin.".to_owned());
    } else if spec.stack.conductivity.is_none() {
        notes.push(
            "The metal has no material or conductivity: it is taken as a perfect conductor."
                .to_owned(),
        );
    }
    notes.push("No process is given: the geometry is checked for validity only.".to_owned());
    notes.push(format!(
        "S-parameters are simulated, not measured. They refer to the mask's four ports and to {}.",
        crate::units::Impedance(spec.impedance)
    ));
    notes
}
