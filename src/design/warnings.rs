//! What about a design should worry its reader.

use super::assessment::missed_coupling;
use super::constraints::WEAK_DB;
use super::finished::Design;
use crate::base::constants::C0;
use crate::base::error::Result;
use crate::base::units::{Frequency, Length};
use crate::coupler::geometry::Geometry;
use crate::coupler::ranges::{FEEDS_APART, least_feed_gap};
use crate::coupler::response::GOOD_MATCH_DB;
use crate::dimension::simulation::line_model;
use crate::em::fading::doubt;
use crate::em::lines::Widths;
use crate::em::plane::most;
use crate::spec::judgement::TUNED_DB;
use crate::spec::limits::Figure;
use crate::spec::{Model, Spec};

/// The narrowest gap of any process preset.
const NARROWEST_ETCH: f64 = 10e-6;

/// The line model's warnings about the section and the feeds, wherever the spec is judged.
pub(super) fn of_lines(spec: &Spec, geometry: &Geometry) -> Result<Vec<String>> {
    let lines = line_model(spec.model, spec.stack, spec.frequency);
    let edges = spec.band.into_iter().flat_map(|(low, high)| [low, high]);
    let mut warnings = Vec::new();
    for frequency in [spec.frequency]
        .into_iter()
        .chain(edges)
        .chain(spec.compensation_frequency)
    {
        for widths in [geometry.section(), Widths::microstrip(geometry.feed_width)] {
            let found = match lines.warnings(widths, frequency) {
                // The planar solver needs no bound mode, and counts what leaks as radiation.
                Err(error) if spec.model == Model::FullWave => {
                    vec![error.diagnostics[0].message().to_owned()]
                }
                found => found?,
            };
            for warning in found {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
    }
    Ok(warnings)
}

/// What `design` misses, and what else about it should worry its reader. `cause` is why it falls short.
pub(super) fn of_design(design: &Design, cause: &str) -> Result<Vec<String>> {
    let (spec, judgement) = (design.spec(), design.judgement());
    let off = spec
        .coupling
        .filter(|_| judgement.offset().abs() > TUNED_DB);
    let off = off.map(|_| missed_coupling(spec, &judgement)).into_iter();
    let mut warnings = Vec::from_iter(off.chain(design.too_large()).map(|miss| miss.message));
    let mut short = Vec::from_iter(judgement.misses().map(ToString::to_string));
    if !spec.is_analysis() {
        short.extend(poor_match(design)?);
    }
    if !short.is_empty() {
        warnings.push(format!("{}: {cause}", short.join("; ")));
    }
    if spec.model == Model::FullWave {
        warnings.extend(weak_coupler(design));
        warnings.extend(close_feeds(design));
        let highest = most(spec.judged_frequencies());
        warnings.extend(doubt(&spec.stack, design.geometry().feed_width, highest));
    } else {
        warnings.extend(unmodelled_disks(design));
        warnings.extend(Figure::Radiation.is_replaced(&spec.limits).then(|| {
            format!("limits.radiation is not judged: the {} model knows nothing of radiation, and --model full-wave does", spec.model.name())
        }));
    }
    let slot = design.geometry().slot_width;
    if slot < spec.stack.thickness || slot < NARROWEST_ETCH && spec.minimums.gap == 0.0 {
        warnings.push(format!(
            "the slot is only {:.3} wide{}: ask the fab whether it can be made",
            Length(slot),
            if slot < spec.stack.thickness {
                ", less than the metal is thick"
            } else {
                ""
            }
        ));
    }
    Ok(warnings)
}

/// Those of match and isolation that miss no limit, and yet are poor where they should be best.
fn poor_match(design: &Design) -> Result<Vec<String>> {
    let (spec, judgement) = (design.spec(), design.judgement());
    let center = spec.band.is_none().then_some(spec.frequency);
    let Some(frequency) = spec.compensation_frequency.or(center).map(Frequency) else {
        return Ok(Vec::new());
    };
    let best = design.s_matrix(frequency)?;
    let poor = |figure: Figure| {
        let value = figure.of(&best, design.nominal_coupling());
        let is_told = judgement.misses().any(|it| it.limit.figure == figure);
        (value < GOOD_MATCH_DB && !is_told && !figure.is_replaced(&spec.limits)).then(|| {
            format!(
                "{} is {value:.1} dB at {frequency}, below the usual {GOOD_MATCH_DB} dB",
                figure.words()
            )
        })
    };
    Ok([Figure::ReturnLoss, Figure::Isolation]
        .into_iter()
        .filter_map(poor)
        .collect())
}

fn weak_coupler(design: &Design) -> Option<String> {
    let is_told = design
        .judgement()
        .misses()
        .any(|it| matches!(it.limit.figure, Figure::Directivity | Figure::Radiation));
    (design.nominal_coupling() > WEAK_DB && !is_told).then(|| {
        format!(
            "weak coupling needs a wide slot, and {:.1} % of the input power is radiated",
            100.0 * design.losses().radiated_share
        )
    })
}

/// Where a shortened section has brought the feeds together.
fn close_feeds(design: &Design) -> Option<String> {
    let (geometry, paper) = (design.geometry(), design.baseline()?.geometry);
    let gap = geometry.feed_gap();
    let is_close = gap
        < 0.9
            * least_feed_gap(design.nominal_coupling()).max(FEEDS_APART)
            * design.spec().stack.height;
    (is_close && geometry.is_shorter_than(&paper) && design.layout().outline().is_none() && design.layout().pinout().is_none()).then(|| {
        format!(
            "the feeds are only {:.3} apart, and couple to each other. That is simulated up to the cell's ports, so lead them apart there",
            Length(gap)
        )
    })
}

/// Where the disks are far from the ideal opens that the paper's circuit takes them for.
fn unmodelled_disks(design: &Design) -> Vec<String> {
    let (spec, geometry) = (design.spec(), design.geometry());
    let mut warnings = Vec::new();
    let clearance = geometry.compensation_length - geometry.reference_offset;
    if clearance < spec.stack.height / 4.0 {
        warnings.push(format!(
            "the disks begin {} from the feeds and disturb their ground return, which this model leaves out",
            Length(clearance.max(0.0))
        ));
    }
    let wavelength = C0 / (spec.frequency * design.synthesis().slot_permittivity.sqrt());
    if !(0.05..=0.5).contains(&(geometry.disk_diameter / wavelength)) {
        warnings.push(format!(
            "the disks are {} across, and this model takes them for ideal opens: they act as such only from {:.3} to {:.3}",
            geometry.disk_diameter(),
            Length(0.05 * wavelength),
            Length(0.5 * wavelength)
        ));
    }
    warnings
}
