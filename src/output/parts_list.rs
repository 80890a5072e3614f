//! An order's parts, for the notes, as CSV and as JSON.

use serde_json::{Value, json};

use super::table::Table;
use super::{csv, json};
use crate::base::error::Result;
use crate::em::plane::shown;
use crate::study::mounted::Mounted;

fn face(part: &Mounted) -> &'static str {
    if part.is_on_top { "top" } else { "back" }
}

pub(super) fn table(parts: &[Mounted]) -> Table {
    let mut table = Table::labelled("Parts");
    for part in parts {
        let size = part
            .size
            .map_or(String::new(), |size| format!(", size {size}"));
        let joins = match &part.ports[..] {
            [] => "across the slot".to_owned(),
            [port] => format!("from {port} to the ground"),
            ports => format!("on {}", ports.join(", ")),
        };
        let place = part
            .center
            .map_or(", which this mask lacks".to_owned(), |at| {
                format!(", on the {} face at {}", face(part), shown(at))
            });
        table.add(&part.name, format!("{}{size}, {joins}{place}", part.value));
    }
    table
}

pub(super) fn file(parts: &[Mounted]) -> Result<Vec<u8>> {
    let headings = ["part", "value", "size", "face", "ports", "x_um", "y_um"].map(String::from);
    let row = |part: &Mounted| {
        let texts = [
            &part.name,
            &part.value,
            part.size.unwrap_or(""),
            face(part),
            &part.ports.join(" "),
        ];
        let place = [
            part.center.map(|at| at.re * 1e6),
            part.center.map(|at| at.im * 1e6),
        ];
        Vec::from_iter(
            texts
                .map(csv::text)
                .into_iter()
                .chain(place.map(csv::number)),
        )
    };
    csv::encoded([headings.into()].into_iter().chain(parts.iter().map(row)))
}

pub(super) fn document(parts: &[Mounted]) -> Value {
    let entry = |part: &Mounted| {
        json!({
            "name": part.name,
            "value": part.value,
            "size": part.size,
            "face": face(part),
            "ports": part.ports,
            "x_um": part.center.map(|at| json::number(at.re * 1e6)),
            "y_um": part.center.map(|at| json::number(at.im * 1e6)),
        })
    };
    parts.iter().map(entry).collect()
}
