//! A simulated mask as text, as JSON and as a Touchstone file.

use serde_json::{Value, json};

use super::parts;
use crate::base::error::Result;
use crate::base::sorting::Sorting;
use crate::base::text::printable;
use crate::base::units::{Frequency, significant};
use crate::design::facts;
use crate::em::circuit::Pocket;
use crate::em::network::{Matrix, loss_db};
use crate::em::plane::most;
use crate::formats::{GENERATOR, touchstone};
use crate::output::json::{self, number, performance};
use crate::output::table::{Table, bullets, counted};
use crate::output::{s_parameters, tables};
use crate::spec::Model;
use crate::study::simulation::Simulated;

/// The frequencies that a summary lists.
const LISTED: usize = 5;
/// The most ports that a table of losses or a kind of plot shows.
pub(super) const LISTED_PORTS: usize = 8;

/// The name of the entry of a matrix with this many `ports`, from indices that start at zero.
pub(super) fn entry(to: usize, from: usize, ports: usize) -> String {
    format!(
        "S{}{}{}",
        to + 1,
        if ports > 9 { "," } else { "" },
        from + 1
    )
}

/// The ports that are shown, in their order: all of a few, or else those with the greatest `wave` anywhere in the sweep.
pub(super) fn strongest(found: &Simulated, wave: impl Fn(&Matrix, usize) -> f64) -> Vec<usize> {
    let peak = |port: usize| most(found.response.iter().map(|(_, matrix)| wave(matrix, port)));
    let mut ports = Vec::from_iter((0..found.ports.len()).map(|port| (port, peak(port))));
    ports.order_by(|it| -it.1);
    let mut ports = Vec::from_iter(ports.into_iter().take(LISTED_PORTS).map(|(port, _)| port));
    ports.sort_unstable();
    ports
}

/// The first port, and those that get the most from it.
pub(super) fn reached(found: &Simulated) -> Vec<usize> {
    strongest(found, |matrix, port| {
        if port == 0 {
            f64::INFINITY
        } else {
            matrix[(port, 0)].norm()
        }
    })
}

pub(super) fn ports(found: &Simulated) -> Table {
    let mut table = Table::new(
        "Ports",
        ["Port", "x", "y", "Width", "Faces", "Kind", "In the file"],
    );
    for (port, end) in found.mask_ports.iter().zip(&found.circuit.ports) {
        let [x, y, width] =
            [port.x(), port.y(), port.width()].map(|size| format!("{:.1} um", size.um()));
        let place = found.ports.iter().position(|free| free == port);
        table.push(&[
            &port.name(),
            &x,
            &y,
            &width,
            &(significant(port.angle_deg(), 5) + " deg"),
            &if end.is_internal { "internal" } else { "line" },
            &place.map_or("no: it has a part".to_owned(), |place| {
                format!("port {}", place + 1)
            }),
        ]);
    }
    if !found.circuit.ports.iter().any(|end| end.is_internal) {
        table
            .rows
            .iter_mut()
            .chain([&mut table.headings])
            .for_each(|row| row.truncate(5));
    }
    table
}

/// The size of the problem, and what a finer mesh did.
pub(super) fn effort(found: &Simulated) -> Vec<String> {
    let mut lines = vec![format!(
        "The mesh has {} cells and {}. The largest system has {} unknowns, and was solved at {} frequencies.",
        found.patches.len(),
        counted(found.mirror_planes, "mirror plane"),
        found.unknowns,
        found.solves
    )];
    lines.push(match found.refinement {
        None => "Its error is not estimated: --refine tells how far a finer mesh moves the result.".to_owned(),
        Some(it) => format!(
            "Refined from {} unknowns, any |S| moved by at most {:.4}{}. With its phase, S moved by at most {:.4}, at {:.4}.",
            it.unknowns,
            it.moved[1],
            it.coupling_db.map_or(String::new(), |db| format!(", and the coupling by {db:.3} dB")),
            it.moved[0],
            Frequency(it.frequency)
        ),
    });
    lines
}

fn losses(found: &Simulated) -> Table {
    let (count, ports) = (found.response.len(), found.ports.len());
    let mut places = Vec::from_iter((0..LISTED).map(|it| it * (count - 1) / (LISTED - 1)));
    places.dedup();
    let listed = reached(found);
    let entries = listed.iter().map(|to| entry(*to, 0, ports));
    let mut table = Table::new(
        format!("With {} driven, as losses", found.ports[0].name()),
        ["Frequency".to_owned()].into_iter().chain(entries),
    );
    for (frequency, matrix) in places.into_iter().map(|place| &found.response[place]) {
        let mut row = vec![format!("{:.4}", Frequency(*frequency))];
        row.extend(
            listed
                .iter()
                .map(|to| format!("{:.2} dB", loss_db(matrix[(*to, 0)].norm()))),
        );
        table.rows.push(row);
    }
    table
}

/// `verdict` is the mask's, as text.
pub(in crate::output) fn summary(found: &Simulated, name: &str, verdict: &str) -> String {
    let figures = match found.setting.coupler.as_ref().zip(found.judged.as_ref()) {
        Some((spec, judged)) => {
            let center = facts::performance(&judged.center, judged.judgement.coupling);
            let title = format!(
                "With {} driven, at {}",
                found.ports[0].name(),
                Frequency(spec.frequency)
            );
            let limits = tables::limits(spec, &judged.judgement, Model::FullWave).text();
            format!(
                "With any port driven\n{limits}{}",
                tables::of(title, &center, None).text()
            )
        }
        None => losses(found).text(),
    };
    let (name, cell, count) = (
        printable(name),
        printable(&found.cell),
        counted(found.ports.len(), "port"),
    );
    // The files leave this out, so that the cache changes none of their bytes.
    let cached = found.is_cached.then(|| {
        "No fields were solved in this run: the bare mask's response came from the cache."
            .to_owned()
    });
    let (ports, parts, notes) = (
        ports(found).text(),
        String::from_iter(parts::table(found).map(|table| table.text())),
        bullets(&[Vec::from_iter(cached), effort(found), found.notes.clone()].concat()),
    );
    format!("{name}: cell {cell}, {count}\n\n{verdict}{figures}{ports}{parts}Notes\n{notes}")
}

pub(in crate::output) fn document(found: &Simulated, name: &str) -> Value {
    let um = |meters: f64| number(meters * 1e6);
    let (circuit, ends) = (
        &found.circuit,
        found.mask_ports.iter().zip(&found.circuit.ports),
    );
    let internal = Vec::from_iter(
        ends.filter(|(_, end)| end.is_internal)
            .map(|(port, _)| *port),
    );
    let cavity = |it: &Pocket| {
        json!({
            "x_um": um(it.center.re), "y_um": um(it.center.im), "angle_deg": number(it.direction.arg().to_degrees().rem_euclid(180.0)),
            "length_um": um(it.length), "width_um": um(it.width), "depth_um": um(it.depth),
        })
    };
    json!({
        "name": name,
        "verdict": null,
        "misses": [],
        "cause": null,
        "not_simulated": [],
        "cell": found.cell,
        "ports": json::ports(&found.ports),
        "internal_ports": json::ports(&internal),
        "parts": parts::document(found),
        "impedance_ohm": number(found.setting.impedance),
        "center": found.judged.as_ref().map(|it| performance(&it.center, it.judgement.coupling)),
        "unknowns": found.unknowns,
        "mirror_planes": found.mirror_planes,
        "solves": if found.is_cached { 0 } else { found.solves },
        "cached": found.is_cached,
        "refinement": found.refinement.map(|it| json!({
            "from_unknowns": it.unknowns,
            "moved": number(it.moved[0]),
            "frequency_ghz": number(it.frequency / 1e9),
            "magnitude_moved": number(it.moved[1]),
            "coupling_moved_db": it.coupling_db.map(number),
        })),
        "pockets": circuit.pockets.iter().map(cavity).collect::<Value>(),
        "walls": circuit.walls.as_ref().map(cavity),
        "resonances": found.resonances.iter().map(|it| json!({
            "frequency_ghz": number(it.frequency / 1e9), "loaded_q": number(it.quality), "swing": number(it.swing),
        })).collect::<Value>(),
        "vias": circuit.vias.len(),
        "resistors": circuit.film.len(),
        "sheet_resistance_ohm": found.setting.sheet_resistance.map(number),
        "left_out": { "top": found.left_out[0], "ground": found.left_out[1] },
        "other_layers": found.other_layers,
        "notes": found.notes,
    })
}

pub(in crate::output) fn touchstone(found: &Simulated, name: &str) -> Result<String> {
    let (verdict, impedance) = (
        found.assessment.as_ref().map(|it| it.verdict),
        found.setting.impedance,
    );
    let remarks = s_parameters::remarks(
        verdict,
        &found.warnings,
        &[effort(found), found.notes.clone()].concat(),
    );
    let remarks = [parts::remarks(found), remarks].concat();
    let title = format!("Mask: {name}, cell {}", found.cell);
    let header = s_parameters::header(title, GENERATOR, (&found.ports, impedance), remarks);
    touchstone::file(&header, impedance, found.response.iter().cloned())
}
