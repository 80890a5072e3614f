//! A response as a Touchstone file, under a header that says where it comes from.

use crate::base::error::Result;
use crate::base::units::Impedance;
use crate::coupler::response::SMatrix;
use crate::design::Design;
use crate::formats::{GENERATOR, touchstone};
use crate::layout::{Layout, Port};
use crate::spec::limits::Verdict;
use crate::spec::{Pinout, Spec};

/// That of a design's file.
pub(super) fn ending(spec: &Spec) -> &'static str {
    if spec.layout.pinout().is_some_and(Pinout::is_splitter) {
        "s3p"
    } else {
        "s4p"
    }
}

/// That of an inline design's crossover, which is this `cell`, if its model has one.
pub(super) fn of_crossover(design: &Design, cell: &Layout) -> Result<Option<String>> {
    let (spec, origin) = (
        design.spec(),
        format!("{GENERATOR} with the conformal solver"),
    );
    let remark =
        "Note: The bridge runs from P1 to P2, and the unbroken line from P3 to P4.".to_owned();
    let header = header(
        format!("The crossover of {}", spec.name()),
        &origin,
        (cell.ports(), spec.impedance),
        vec![remark],
    );
    design
        .crossover_response(cell)?
        .map(|response| touchstone::file(&header, spec.impedance, response))
        .transpose()
}

/// The design's own response, across the spec's sweep.
pub(crate) fn file(design: &Design) -> Result<String> {
    let origin = format!(
        "{GENERATOR} with the {} model",
        design.spec().model().name()
    );
    let remarks = remarks(Some(design.verdict()), design.warnings(), &design.notes());
    of_response(design, &origin, remarks, &design.sweep()?)
}

/// The file for `design`, with the `response` that `origin` found.
pub(crate) fn of_response(
    design: &Design,
    origin: &str,
    remarks: Vec<String>,
    response: &[SMatrix],
) -> Result<String> {
    let (spec, ports) = (
        design.spec(),
        &design.layout().ports()[..design.open_ports()],
    );
    let header = header(
        format!("De Ronde coupler: {}", spec.name()),
        origin,
        (ports, spec.impedance),
        remarks,
    );
    touchstone::file(
        &header,
        spec.impedance,
        response.iter().map(|s| {
            (
                s.frequency,
                s.matrix()
                    .submatrix(0, 0, ports.len(), ports.len())
                    .to_owned(),
            )
        }),
    )
}

pub(super) fn remarks(
    verdict: Option<Verdict>,
    warnings: &[String],
    notes: &[String],
) -> Vec<String> {
    let verdict = verdict.iter().map(|verdict| format!("Verdict: {verdict}"));
    let warnings = warnings.iter().map(|warning| format!("Warning: {warning}"));
    verdict
        .chain(warnings)
        .chain(notes.iter().map(|note| format!("Note: {note}")))
        .collect()
}

/// Readers take some comments for data by their first word, so no line opens with user text.
pub(super) fn header(
    title: String,
    origin: &str,
    (ports, impedance): (&[Port], f64),
    remarks: Vec<String>,
) -> Vec<String> {
    let mut lines = vec![
        title,
        format!("Simulated, not measured, by {origin}."),
        format!(
            "Reference impedance: {} at every port.",
            Impedance(impedance)
        ),
        "Reference planes: the ends of the ports' lines.".to_owned(),
    ];
    for port in ports {
        let (name, x, y) = (port.name(), port.x().um(), port.y().um());
        let role = format!(" ({})", port.role).replace(" ()", "");
        lines.push(format!("  {name}{role} at x = {x:.3} um, y = {y:.3} um"));
    }
    lines.extend(remarks);
    lines.extend(
        ports
            .iter()
            .zip(1..)
            .map(|(port, number)| format!("Port[{number}] = {}", port.name())),
    );
    lines
}
