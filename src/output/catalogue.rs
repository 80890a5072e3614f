//! A library as one page: a table that sorts, with a thumbnail of each cell.

use super::carrier;
use super::report::Section;
use super::report::page::{aside, banner, list, page};
use super::table::{counted, grid, set};
use crate::base::markup::{Markup, markup};
use crate::base::units::{Length, push_fixed};
use crate::coupler::geometry::Geometry;
use crate::coupler::shapes::Shapes;
use crate::spec::limits::Verdict;
use crate::spec::{Library, Member, Model, Spec};
use crate::study::library::{Brief, Listed, reason, tally, verdict};

/// The most rows of a table. A browser takes some seconds over these.
const MOST_ROWS: usize = 10_000;
/// The key of a fact, its heading, and its decimals.
const COLUMNS: [(&str, &str, usize); 17] = [
    ("coupling_db", "Coupling, dB", 2),
    ("usable_percent", "Usable band, %", 0),
    ("length_um", "Length, µm", 0),
    ("width_um", "Width, µm", 0),
    ("coupled_db", "|S31|, dB", 2),
    ("insertion_loss_db", "Loss, dB", 2),
    ("return_loss_db", "Return loss, dB", 1),
    ("isolation_db", "Isolation, dB", 1),
    ("directivity_db", "Directivity, dB", 1),
    ("amplitude_balance_db", "Amplitude balance, dB", 2),
    ("phase_balance_deg", "Phase balance, deg", 1),
    ("usable_low_ghz", "Usable from, GHz", 2),
    ("usable_high_ghz", "Usable to, GHz", 2),
    ("strip_width_um", "Strip, µm", 1),
    ("slot_width_um", "Slot, µm", 1),
    ("coupling_length_um", "Section, µm", 1),
    ("disk_diameter_um", "Disks, µm", 1),
];
const DEFINITIONS: &str = "Performance is simulated, at the centre frequency, and losses are positive. \
    Coupling is port 3's share of the power that reaches ports 2 and 3. \
    The usable band keeps a cell's stated limits, and otherwise 0.5 dB of coupling error and 20 dB of return loss and isolation. \
    Length and width are those of the coupler with its pocket or keep-out.";

/// `folder` holds the cells' own files, if they have any.
pub(crate) fn file(library: &Library, listed: &[Listed<'_>], folder: Option<&str>) -> String {
    let built = Vec::from_iter(
        listed
            .iter()
            .filter_map(|(member, outcome)| Some((member, outcome.as_ref().ok()?))),
    );
    let failed = Vec::from_iter(
        listed
            .iter()
            .filter_map(|(member, outcome)| Some((member, outcome.as_ref().err()?))),
    );
    let verdicts = listed.iter().map(|it| verdict(&it.1));
    let counts = format!("Verdicts: {}.", tally(verdicts.clone()));
    let worst = Verdict::worst(verdicts);
    let mut summary = match (failed.len(), worst) {
        (0, Verdict::Pass) => banner(worst, "Every coupler is built, and passes", counts),
        (0, Verdict::Fail) => banner(worst, "Every coupler is built, but some fail", counts),
        (0, _) => banner(worst, "Every coupler is built, but not all pass", counts),
        (count, _) => banner(
            worst,
            &format!("{count} of {} cannot be built", listed.len()),
            format!("They are not in the GDS file. The reasons are below. {counts}"),
        ),
    };
    if built
        .iter()
        .any(|cell| cell.0.spec.model != Model::FullWave)
    {
        let why = "Only cells of the full-wave model meet their coupling.";
        summary += banner(Verdict::Unverified, "Drafts, not ready to order", why);
    }
    if !library.warnings.is_empty() {
        summary += list(&library.warnings);
    }

    // The substrate has a column of its own.
    let is_shown = |key: &str| !matches!(key, "substrate.material" | "substrate.height");
    let varied = library.keys.iter().filter(|key| is_shown(key));
    let mut headings = Vec::from(["Cell", "Coupler", "Verdict", "Substrate"].map(String::from));
    headings.extend(varied.map(|key| key.trim_start_matches("coupler.").replace(['_', '.'], " ")));
    headings.extend(COLUMNS.map(|column| column.1.to_owned()));
    let rows = built.iter().take(MOST_ROWS).map(|(member, brief)| {
        let mut name = markup!("<b>{}</b>", member.cell);
        if member.spec.name() != member.cell {
            name += markup!("<small>{}</small>", member.spec.name());
        }
        name += folder
            .map(|folder| links(folder, member))
            .unwrap_or_default();
        if !brief.warnings.is_empty() {
            let each = brief
                .warnings
                .iter()
                .map(|it| markup!("<small>{}</small>", it));
            name += markup!(
                "<details class=\"warning\"><summary>{}</summary>{}</details>",
                counted(brief.warnings.len(), "warning"),
                Markup::from_iter(each)
            );
        }
        let values = library
            .keys
            .iter()
            .zip(&member.values)
            .filter(|it| is_shown(it.0));
        let spec = &member.spec;
        [
            name,
            thumbnail(&brief.geometry, spec),
            set(brief.assessment.verdict.name()),
            substrate(spec),
        ]
        .into_iter()
        .chain(values.map(|it| Markup::plain(it.1)))
        .chain(COLUMNS.map(|column| figure(brief, column)))
        .collect()
    });
    let mut cells = markup!("<div class=\"catalogue\">{}</div>\n", grid(&headings, rows));
    cells += aside(DEFINITIONS);
    if built.len().max(failed.len()) > MOST_ROWS {
        cells += aside(&format!(
            "Only the first {MOST_ROWS} are shown. The CSV file has them all."
        ));
    }

    let mut sections = vec![Section::new("Summary", "summary", summary)];
    if !failed.is_empty() {
        let reasons = failed
            .iter()
            .take(MOST_ROWS)
            .map(|(member, error)| markup!("<b>{}</b>: {}", member.cell, reason(error)));
        sections.push(Section::new("Not built", "failed", list(reasons)));
    }
    sections.push(Section::new("Cells", "cells", cells));
    page(
        &library.name,
        &format!("A library of {} de Ronde couplers", built.len()),
        &sections,
    )
}

fn substrate(spec: &Spec) -> Markup {
    let material = spec.substrate_material.clone();
    markup!(
        "{} <small>{}</small>",
        material.unwrap_or_else(|| format!("εr {}", spec.stack.permittivity)),
        Length(spec.stack.height).to_string().replace("um", "µm")
    )
}

fn figure(brief: &Brief, (key, _, decimals): (&str, &str, usize)) -> Markup {
    let mut text = String::new();
    match brief.value(key) {
        Some(value) => push_fixed(&mut text, value, decimals),
        None => text += "none",
    }
    Markup::trusted(text)
}

fn links(folder: &str, member: &Member) -> Markup {
    let escaped = |byte: u8| {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let folder: String = folder.bytes().map(escaped).collect();
    let link = |(label, ending)| {
        markup!(
            "<a href=\"{}/{}.{}\">{}</a> ",
            folder,
            member.cell,
            ending,
            label
        )
    };
    let always = [
        ("DXF", "dxf"),
        ("Touchstone", super::s_parameters::ending(&member.spec)),
        ("Lock", "lock.toml"),
    ];
    let carrier = member
        .spec
        .housing
        .pocket
        .map(|_| ("Carrier", carrier::ENDING));
    markup!(
        "<small>{}</small>",
        Markup::from_iter(always.into_iter().chain(carrier).map(link))
    )
}

/// The bare coupler from the top, as strokes, a thousand units from its centre to its farthest edge.
fn thumbnail(geometry: &Geometry, spec: &Spec) -> Markup {
    let Shapes {
        strips,
        feed,
        slot_corner,
        disk,
        ..
    } = Shapes::new(geometry, &spec.stack);
    let scale = 1000.0 / (disk.center[0] + disk.radius).max(2.0 * feed.plane);
    let units = |meters: f64| (meters * scale).round() as usize;
    let starts = [0.0].into_iter().chain(strips.iter().map(|it| it.end));
    let strips = strips.iter().zip(starts).map(|(strip, start)| {
        markup!(
            "<path d=\"M-{end} 0H-{start}M{start} 0H{end}\" stroke-width=\"{width}\"/>",
            start = units(start),
            end = units(strip.end),
            width = units(2.0 * strip.half_width)
        )
    });
    markup!(
        include_str!("../../templates/thumbnail.svg"),
        disk = units(disk.center[0]),
        diameter = units(2.0 * disk.radius),
        // A slot that is drawn to scale would not show.
        slot = units(2.0 * slot_corner[1]).max(16),
        middle = units(feed.x[1] - feed.width() / 2.0),
        feed = units(feed.plane),
        feed_width = units(feed.width()),
        strips = Markup::from_iter(strips),
    )
}
