//! A library's dimensions and performance as CSV, in which no text is a formula.

use crate::base::error::Result;
use crate::base::text::narrow;
use crate::base::units::push_fixed;
use crate::formats::encoding_failed;
use crate::spec::Library;
use crate::study::library::{Listed, misses, reason, verdict};

/// The columns after a cell's names and its varied keys. Scripts may count them, so any new one comes last.
const COLUMNS: &str = "frequency_ghz asked_coupling_db impedance_ohm permittivity height_um thickness_um \
    strip_width_um slot_width_um feed_width_um coupling_length_um compensation_length_um slot_length_um \
    disk_diameter_um reference_offset_um capacitance_pf \
    coupling_db isolation_db return_loss_db directivity_db insertion_loss_db phase_deg \
    warnings reason verdict misses \
    coupled_db through_db amplitude_balance_db phase_balance_deg usable_low_ghz usable_high_ghz \
    stub_width_um stub_length_um capacitor_package length_um width_um";

/// A spreadsheet computes text that begins with a sign, unless an apostrophe leads it.
pub(super) fn text(text: &str) -> String {
    let computes = text
        .trim_start()
        .starts_with(|c| "=+-@".contains(narrow(c)));
    // Where lists are separated by semicolons, one of those would start a new cell.
    format!(
        "{}{}",
        if computes { "'" } else { "" },
        text.replace(';', ",")
    )
}

pub(super) fn number(value: Option<f64>) -> String {
    let mut text = String::new();
    value
        .into_iter()
        .for_each(|value| push_fixed(&mut text, value, 6));
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub(crate) fn file(library: &Library, listed: &[Listed<'_>]) -> Result<Vec<u8>> {
    let varied = library
        .keys
        .iter()
        .map(|key| if *key == "model" { "varied_model" } else { key });
    let headings = ["cell", "name", "status", "model"]
        .into_iter()
        .chain(varied)
        .chain(COLUMNS.split(' '));
    let headings = Vec::from_iter(headings.map(String::from));
    let row = |(member, outcome): &Listed<'_>| {
        let (spec, brief) = (&member.spec, outcome.as_ref().ok());
        let cell = |column| match column {
            "frequency_ghz" => number(Some(spec.frequency / 1e9)),
            "asked_coupling_db" => number(spec.coupling),
            "impedance_ohm" => number(Some(spec.impedance)),
            "permittivity" => number(Some(spec.stack.permittivity)),
            "height_um" => number(Some(spec.stack.height * 1e6)),
            "thickness_um" => number(Some(spec.stack.thickness * 1e6)),
            "warnings" => text(&brief.map_or(String::new(), |brief| brief.warnings.join(". "))),
            "reason" => text(&outcome.as_ref().err().map_or(String::new(), reason)),
            "verdict" => verdict(outcome).to_string(),
            "misses" => Vec::from_iter(misses(outcome).iter().map(|miss| miss.name())).join(" "),
            "capacitor_package" => {
                String::from_iter(brief.and_then(|brief| brief.geometry.capacitor_package()))
            }
            key => number(brief.and_then(|brief| brief.value(key))),
        };
        let names = [
            member.cell.as_str(),
            spec.name(),
            brief.map_or("failed", |_| "built"),
            spec.model.name(),
        ];
        let names = names
            .into_iter()
            .chain(member.values.iter().map(String::as_str));
        Vec::from_iter(names.map(text).chain(COLUMNS.split(' ').map(cell)))
    };
    encoded([headings].into_iter().chain(listed.iter().map(row)))
}

/// The file of these `rows`, whose users' text has passed through [`text`].
pub(super) fn encoded(mut rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let mut writer = ::csv::Writer::from_writer(Vec::new());
    rows.try_for_each(|row| writer.write_record(row))
        .map_err(|cause| encoding_failed("CSV", cause))?;
    writer
        .into_inner()
        .map_err(|cause| encoding_failed("CSV", cause))
}
