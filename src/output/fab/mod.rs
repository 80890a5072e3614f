//! What a fab must know beside the mask files.

mod files;
mod ordering;
mod part;

use super::order::Order;
use super::table::{Table, block};
use super::tables::stated;
use crate::base::markup::{Markup, markup};
use crate::base::text::checksum;
use crate::formats::GENERATOR;
use crate::spec::Layer;
use crate::spec::process::Rule;

/// The fab notes of one order.
#[derive(Clone, Debug)]
pub(crate) struct Notes {
    name: String,
    subject: &'static str,
    parts: Vec<Table>,
    /// Each mask file's name and SHA-256.
    checksums: Vec<(String, String)>,
}

impl Notes {
    /// `mask_files` are the names, relative to the output folder, and contents of the files for the fab.
    pub(super) fn new(order: &Order<'_>, mask_files: &[(&str, &[u8])]) -> Self {
        let parts = [
            ordering::before_ordering,
            part::stack_up,
            part::size,
            part::critical_dimensions,
            process,
            files::data,
            files::layers,
            part::pocket,
            part::assembly,
            part::parts,
        ];
        let parts = parts
            .into_iter()
            .map(|part| part(order))
            .chain(order.tables.clone());
        let sums = mask_files
            .iter()
            .map(|(name, bytes)| (name.to_string(), checksum(bytes)));
        Self {
            name: order.fab.name.clone(),
            subject: order.subject,
            parts: parts.filter(|part| !part.rows.is_empty()).collect(),
            checksums: sums.collect(),
        }
    }

    /// The notes as a file, whose last lines `sha256sum --check` reads.
    pub fn text(&self) -> String {
        let mut text = format!(
            "Fab notes for {}\n{}, with metal on both faces of its substrate. Written by {GENERATOR}.\n\n",
            self.name, self.subject
        );
        for mut part in self.parts.clone() {
            part.title.make_ascii_uppercase();
            // The parts share one column.
            for row in &mut part.rows {
                row[0] = format!("{:22}", row[0]);
            }
            text += &part.text();
        }
        let sums = self
            .checksums
            .iter()
            .map(|(name, sum)| format!("{sum}  {name}\n"));
        text + "SHA-256 CHECKSUMS\n" + &String::from_iter(sums)
    }

    pub fn html(&self) -> Markup {
        let sum = |(name, sum): &(String, String)| {
            markup!(
                "<div><dt>{}</dt><dd><code>{}</code></dd></div>\n",
                name,
                sum
            )
        };
        let sums = markup!(
            "<dl>\n{}</dl>\n",
            Markup::from_iter(self.checksums.iter().map(sum))
        );
        self.parts
            .iter()
            .map(Table::html)
            .chain([block("SHA-256 checksums", sums)])
            .collect()
    }
}

fn process(order: &Order<'_>) -> Table {
    let (process, mut table) = (&order.fab.process, Table::labelled("Process"));
    if !process.has_rules() {
        table.add(
            "Rules",
            "none are given: the geometry is checked for validity only",
        );
    }
    table.extend(process.preset.map(|preset| ("Preset", preset.name)));
    let has_film = order.has(Layer::Resistor);
    for (label, rule) in [
        ("Minimum width", Rule::MinWidth),
        ("Minimum gap", Rule::MinGap),
        ("Metal to edge", Rule::EdgeClearance),
        ("Vertices of a polygon", Rule::MaxVertices),
        ("Minimum via", Rule::MinVia),
        ("Minimum ring", Rule::MinRing),
        ("Minimum resistor", Rule::MinResistorWidth),
        ("Minimum gap in film", Rule::MinResistorGap),
        ("Film under metal", Rule::MinResistorOverlap),
    ] {
        let applies =
            (!rule.is_of_vias() || order.has(Layer::Vias)) && (!rule.is_of_film() || has_film);
        table.extend(
            stated(process, rule)
                .filter(|_| applies)
                .map(|value| (label, value)),
        );
    }
    if Rule::ALL
        .iter()
        .any(|rule| (has_film || !rule.is_of_film()) && process.is_assumed(*rule))
    {
        table.add(
            "Assumed values",
            "are not from a fab's guide: please confirm them",
        );
    }
    table
}
