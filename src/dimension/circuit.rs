//! The response of given dimensions by the paper's circuit.

use crate::error::Result;
use crate::geometry::Geometry;
use crate::layout::feed_length;
use crate::lines::{LineModel, Widths};
use crate::network::{SMatrix, through_feeds};
use crate::spec::Spec;
use crate::synthesis::Circuit;
use crate::units::Length;

/// The S-parameters at the layout's ports, with ideal junctions and ideal opens for the disks.
pub(crate) fn circuit_response(
    spec: &Spec,
    lines: &dyn LineModel,
    geometry: &Geometry,
    frequency: f64,
) -> Result<SMatrix> {
    let section = geometry.section();
    let (strip, slot) = (
        lines.even(section, frequency)?,
        lines.odd(section, frequency)?,
    );
    let mut circuit = Circuit::new(strip, slot, geometry.coupling_length())
        .with_capacitors(geometry.capacitance().unwrap_or_default());
    if geometry.compensation_length > 0.0 {
        let extension = lines.odd(Widths::slotline(geometry.slot_width), frequency)?;
        circuit = circuit.with_slot_extensions(extension, Length(geometry.compensation_length));
    }
    let feed = lines.even(Widths::microstrip(geometry.feed_width), frequency)?;
    let inner = circuit.reflections(frequency, feed.impedance);
    let length = feed_length(geometry, &spec.stack);
    Ok(SMatrix::from_reflections(
        frequency,
        through_feeds(inner, frequency, feed, length, spec.impedance),
    ))
}
