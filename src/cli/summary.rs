//! A design as text for a terminal.

use super::output::{bullets, table};
use crate::design::Design;
use crate::network::{SMatrix, coupling_span, worst};
use crate::spec::Spec;
use crate::synthesis::Synthesis;
use crate::units::{Frequency, Impedance, Length, significant};

pub(super) fn summary(design: &Design) -> String {
    let mut sections = vec![
        heading(design.spec()),
        format!(
            "Synthesis (Hoffmann and Siegl)\n{}",
            synthesis(design.synthesis())
        ),
        format!("Dimensions\n{}", dimensions(design)),
        format!(
            "Performance at {}\n{}",
            design.center().frequency(),
            performance(design.center())
        ),
    ];
    if !design.band().is_empty() {
        sections.push(format!("Across the band\n{}", band(design.band())));
    }
    sections.push(format!("Notes\n{}", bullets(&design.notes())));
    sections.join("\n")
}

fn heading(spec: &Spec) -> String {
    let task = spec.coupling.map_or("analysis".to_owned(), |db| {
        format!("{} dB coupler", significant(db, 3))
    });
    let place = match spec.band {
        Some((low, high)) => format!("for {} to {}", Frequency(low), Frequency(high)),
        None => format!("at {}", Frequency(spec.frequency)),
    };
    let stack = &spec.stack;
    let substrate = format!(
        "{}{}, permittivity {}, loss tangent {}",
        spec.substrate_material
            .as_ref()
            .map_or(String::new(), |name| format!("{name}, ")),
        Length(stack.height),
        stack.permittivity,
        stack.loss_tangent
    );
    let metal = match &spec.metal_material {
        _ if stack.thickness == 0.0 => "perfect and infinitely thin".to_owned(),
        Some(name) => format!("{name}, {}", Length(stack.thickness)),
        None => Length(stack.thickness).to_string(),
    };
    let rows = [
        ("Substrate", substrate),
        ("Metal", metal),
        ("Compensation", spec.compensation.name().to_owned()),
        ("Model", spec.model.name().to_owned()),
    ];
    format!(
        "{}: {task} {place}, {}\n{}",
        spec.name,
        Impedance(spec.impedance),
        labelled(rows)
    )
}

fn labelled(rows: impl IntoIterator<Item = (&'static str, String)>) -> String {
    table(
        rows.into_iter()
            .map(|(label, value)| [label.to_owned(), value]),
    )
}

fn synthesis(s: &Synthesis) -> String {
    let ohm = |z: Impedance| format!("{:.2} ohm", z.0);
    labelled([
        ("Coupling factor", format!("k {:.4}", s.coupling_factor())),
        (
            "Strip mode",
            format!(
                "Z_M {}, K_M {:.3}",
                ohm(s.strip_impedance()),
                s.strip_permittivity()
            ),
        ),
        (
            "Slot mode",
            format!(
                "Z_S {}, Z_S* {}, K_S {:.3}",
                ohm(s.slot_impedance()),
                ohm(s.compensated_slot_impedance()),
                s.slot_permittivity()
            ),
        ),
        (
            "Even and odd",
            format!(
                "Z_e {}, Z_o {}",
                ohm(s.even_impedance()),
                ohm(s.odd_impedance())
            ),
        ),
        (
            "As a branch line",
            format!(
                "Z_p {}, Z_se {}",
                ohm(s.branch_parallel_impedance()),
                ohm(s.branch_series_impedance())
            ),
        ),
        (
            "If uncompensated",
            format!(
                "return loss {:.1} dB, directivity {:.1} dB, to first order",
                s.uncompensated_return_loss_db(),
                s.uncompensated_directivity_db()
            ),
        ),
    ])
}

fn dimensions(design: &Design) -> String {
    let geometry = design.geometry();
    let lengths = geometry.named().map(|named| {
        [
            named.key.to_owned(),
            named.symbol.to_owned(),
            format!("{:9.2} um", named.length.um()),
        ]
    });
    let capacitor = geometry.capacitance().map(|c| {
        [
            "capacitance".to_owned(),
            "C".to_owned(),
            format!("{:9.4} pF", c.pf()),
        ]
    });
    table(lengths.into_iter().chain(capacitor))
}

fn performance(s: &SMatrix) -> String {
    labelled([
        ("Coupling", format!("{:6.2} dB", s.coupling_db())),
        ("Through |S21|", format!("{:6.2} dB", -s.through_db())),
        ("Coupled |S31|", format!("{:6.2} dB", -s.coupled_db())),
        ("Return loss", format!("{:6.1} dB", s.return_loss_db())),
        ("Isolation", format!("{:6.1} dB", s.isolation_db())),
        ("Directivity", format!("{:6.1} dB", s.directivity_db())),
        ("Phase, S31 - S21", format!("{:6.1} deg", s.phase_deg())),
    ])
}

fn band(response: &[SMatrix]) -> String {
    let (tightest, weakest) = coupling_span(response);
    labelled([
        ("Coupling", format!("{tightest:.2} to {weakest:.2} dB")),
        (
            "Return loss",
            format!(
                "at least {:.1} dB",
                worst(response, SMatrix::return_loss_db)
            ),
        ),
        (
            "Isolation",
            format!("at least {:.1} dB", worst(response, SMatrix::isolation_db)),
        ),
    ])
}
