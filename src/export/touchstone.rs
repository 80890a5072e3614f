//! Touchstone 1: four ports, real and imaginary parts, one matrix row a line.

use super::GENERATOR;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::network::SMatrix;
use crate::units::Impedance;

pub(crate) fn file(design: &Design) -> Result<String> {
    let mut text: String = header(design).iter().map(|line| comment(line)).collect();
    text += &format!("# GHz S RI R {}\n", design.spec().impedance);
    for matrix in design.sweep()? {
        text += &block(&matrix)?;
    }
    Ok(text)
}

/// Readers take some comments for data by their first word, so no line opens with user text.
fn header(design: &Design) -> Vec<String> {
    let spec = design.spec();
    let mut lines = vec![
        format!("De Ronde coupler: {}", spec.name()),
        format!(
            "Simulated, not measured, by {GENERATOR} with the {} model.",
            spec.model().name()
        ),
        format!(
            "Reference impedance: {} at every port.",
            Impedance(spec.impedance)
        ),
        "Reference planes: the ends of the mask's four feeds.".to_owned(),
    ];
    for port in design.layout().ports() {
        let (name, role, x, y) = (port.name(), port.role, port.x().um(), port.y().um());
        lines.push(format!("  {name} ({role}) at x = {x:.3} um, y = {y:.3} um"));
    }
    lines.extend(
        design
            .warnings()
            .iter()
            .map(|warning| format!("Warning: {warning}")),
    );
    lines.extend(design.notes().iter().map(|note| format!("Note: {note}")));
    for (index, port) in design.layout().ports().iter().enumerate() {
        lines.push(format!("Port[{}] = {}", index + 1, port.name()));
    }
    lines
}

/// One comment line. The format allows only printable ASCII.
fn comment(text: &str) -> String {
    let ascii = |c: char| {
        if c.is_ascii_graphic() || c == ' ' {
            c
        } else {
            '?'
        }
    };
    format!("! {}\n", text.chars().map(ascii).collect::<String>())
}

fn block(matrix: &SMatrix) -> Result<String> {
    let rows = matrix.rows();
    if !rows.as_flattened().iter().all(|entry| entry.is_finite()) {
        let message = format!("the model has no finite response at {}", matrix.frequency());
        return Err(Error::unmet(message, "narrow the range in [sweep]").about("sweep.stop"));
    }
    let mut text = String::new();
    let mut lead = format!("{:.12}", matrix.frequency().ghz());
    for row in rows {
        text += &format!("{lead:<16}");
        for entry in row {
            text += &format!(" {:13.10} {:13.10}", entry.re, entry.im);
        }
        text.push('\n');
        lead.clear();
    }
    Ok(text)
}
