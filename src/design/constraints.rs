//! The constraints that hold a design back. Each is stated as what was found, and `advice` relaxes it.

use super::clearance::decay_length;
use super::finished::Design;
use crate::base::constants::C0;
use crate::base::units::Length;
use crate::coupler::parameters::{self, Parameter};
use crate::coupler::synthesis::Compensation;
use crate::dimension::Active;
use crate::spec::limits::{Basis, Figure};
use crate::spec::{Model, Spec};

/// A coupler weaker than this has a slot so wide that it costs directivity.
pub(super) const WEAK_DB: f64 = 10.05;
/// A band whose edges are further apart than this is more than the coupler covers.
const OCTAVE: f64 = 2.05;
/// Metal that loses more than this spoils every other figure too.
const RESISTIVE_DB: f64 = 3.0;
/// A lid this many substrate heights away hardly disturbs the strip.
const HIGH_LID: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Constraint {
    Metal,
    /// A band of more than an octave.
    Octave,
    /// A stated size, or a given pocket.
    Room,
    Pins,
    Uncompensated,
    /// A key of `[housing]`, its value, and the distance that the coupler's field reaches on that side.
    Housing(&'static str, f64, f64),
    Weak,
    /// The process's minimum for the slot or the strip.
    Process(Parameter),
    Band,
    /// The limits that the spec states.
    Limits,
    /// The end of a range, which the substrate sets.
    Range(Parameter),
}

/// Those that hold `design` back, the most particular first. Without a design, those that `spec` alone shows.
pub(super) fn active(spec: &Spec, design: Option<&Design>) -> Vec<Constraint> {
    let (stack, bounds) = (&spec.stack, design.map_or(&[][..], |design| &design.active));
    let missed = Vec::from_iter(
        design
            .iter()
            .flat_map(|design| design.judgement().misses().copied().collect::<Vec<_>>()),
    );
    let is_resistive = design.map_or(
        stack
            .conductivity
            .is_some_and(|conductivity| conductivity * stack.thickness < 1.0),
        |design| design.losses().conductor_db > RESISTIVE_DB,
    );
    let is_ruled = |parameter: Parameter, least: f64| {
        let is_at = |design: &Design| parameter.row().of(design.geometry()) < Some(1.01 * least);
        (
            least > 0.0 && design.is_none_or(is_at),
            Constraint::Process(parameter),
        )
    };
    let decay = design.map_or(0.0, |design| {
        decay_length(spec, design.synthesis().slot_permittivity)
    });
    let housing = [
        (
            "housing.pocket_depth",
            spec.housing.pocket.map(|pocket| pocket.depth),
            decay,
        ),
        ("housing.floor_depth", stack.floor, decay),
        ("housing.lid_height", stack.lid, HIGH_LID * stack.height),
    ];
    let housing = housing.into_iter().filter_map(|(key, given, reach)| {
        Some((
            given? < reach / 2.0,
            Constraint::Housing(key, given?, reach),
        ))
    });
    let ranges = bounds.iter().filter_map(|bound| match bound {
        Active::Min(parameter) | Active::Max(parameter) => {
            Some((true, Constraint::Range(*parameter)))
        }
        Active::Room => None,
    });
    let is_off_center = |frequency: f64| (frequency / spec.frequency - 1.0).abs() > 1e-6;
    let particular = [
        (is_resistive, Constraint::Metal),
        (
            spec.band.is_some_and(|(low, high)| high > OCTAVE * low),
            Constraint::Octave,
        ),
        (
            bounds.contains(&Active::Room)
                || design.is_some_and(|design| design.too_large().next().is_some()),
            Constraint::Room,
        ),
        (pinned(spec).next().is_some(), Constraint::Pins),
        (
            spec.compensation == Compensation::None,
            Constraint::Uncompensated,
        ),
        (
            spec.coupling > Some(WEAK_DB) && spec.model == Model::FullWave,
            Constraint::Weak,
        ),
    ];
    let fills = |design: &Design| {
        let mut each = design.size().into_iter().zip(spec.most);
        each.any(|(size, most)| size.0 > 0.99 * most)
    };
    let general = [
        (design.is_some_and(fills), Constraint::Room),
        (
            missed.iter().any(|miss| miss.basis == Basis::Stated),
            Constraint::Limits,
        ),
        is_ruled(Parameter::SlotWidth, spec.minimums.gap),
        is_ruled(Parameter::StripWidth, spec.minimums.width),
        (
            missed.iter().any(|miss| is_off_center(miss.frequency)),
            Constraint::Band,
        ),
    ];
    let all = particular
        .into_iter()
        .chain(housing)
        .chain(general)
        .chain(ranges);
    Vec::from_iter(
        all.filter(|(holds, _)| *holds)
            .map(|(_, constraint)| constraint),
    )
}

/// The keys of the dimensions that `spec` pins. A length of zero is no pin, unless it forbids stubs.
pub(super) fn pinned(spec: &Spec) -> impl Iterator<Item = &'static str> {
    let is_given = |parameter| {
        spec.pinned[parameter].is_some_and(|pin| pin > 0.0 || parameter == Parameter::StubLength)
    };
    parameters::independent()
        .filter(move |row| is_given(row.parameter))
        .map(|row| row.key)
}

/// The substrate's height, in wavelengths inside it.
pub(super) fn thickness(spec: &Spec) -> f64 {
    spec.stack.height * spec.stack.permittivity.sqrt() * spec.frequency / C0
}

/// Why `design` misses a limit or has a poor match, as a clause to follow a colon.
pub(super) fn cause(design: &Design) -> String {
    let own = of_coupler(design);
    design
        .alone()
        .and(design.fitting_alone())
        .map_or(own.clone(), |fitting| format!("{fitting}, and {own}"))
}

/// What holds the coupler itself back.
fn of_coupler(design: &Design) -> String {
    let (spec, geometry, losses) = (design.spec(), design.geometry(), design.losses());
    let radiates = format!(
        "radiates {:.1} % of the power",
        100.0 * losses.radiated_share
    );
    let Some(first) = active(spec, Some(design)).first().copied() else {
        return match spec.model {
            Model::FullWave => format!("no dimension is at a bound, and the slot {radiates}"),
            _ => "this model takes the paper's equations as they are, and does not tune the match"
                .to_owned(),
        };
    };
    match first {
        Constraint::Metal => {
            format!("the lines are so resistive that the metal adds over {RESISTIVE_DB} dB of loss")
        }
        Constraint::Octave => format!(
            "the band is {:.1} to 1, and this kind of coupler covers about an octave; a Lange, tandem or \
             stripline coupler of several sections suits a wider one",
            spec.band.map_or(1.0, |(low, high)| high / low)
        ),
        Constraint::Room => format!(
            "the slot and its disks of {:.3} fill the room that the spec gives them",
            geometry.disk_diameter()
        ),
        Constraint::Pins if spec.is_analysis() => {
            "every dimension is pinned, so nothing was tuned".to_owned()
        }
        Constraint::Pins => format!(
            "the pinned dimensions leave less freedom: {}",
            Vec::from_iter(pinned(spec))
                .join(", ")
                .replace("geometry.", "")
        ),
        Constraint::Uncompensated => {
            "without compensation the two modes travel at different speeds".to_owned()
        }
        Constraint::Housing(key, given, reach) => format!(
            "the housing is within the coupler's field: {key} is {}, and the field reaches {:.2}",
            Length(given),
            Length(reach)
        ),
        Constraint::Weak => format!(
            "so weak a coupling leaves little directivity, since the slot {radiates}; this is the wrong kind of coupler \
             where directivity matters, and compensated coupled lines or stripline suit that"
        ),
        Constraint::Process(Parameter::SlotWidth) => format!(
            "the slot is {:.3}, as narrow as the process's min_gap allows",
            geometry.slot_width()
        ),
        Constraint::Process(_) => format!(
            "the strip is {:.3}, as narrow as the process's min_width allows",
            geometry.strip_width()
        ),
        Constraint::Band => format!(
            "the band is too wide for one section: the coupling runs from {:.2} to {:.2} dB across it, and its centre has {:.0} dB of match and isolation",
            design.judgement().span.0,
            design.judgement().span.1,
            design.center().match_db().floor()
        ),
        Constraint::Limits if Figure::InsertionLoss.is_replaced(&spec.limits) => format!(
            "at the centre the metal takes {:.2} dB, the substrate {:.2} dB and radiation {:.2} dB",
            losses.conductor_db, losses.dielectric_db, losses.radiation_db
        ),
        Constraint::Limits => {
            format!("the stated limits ask more than one section gives, whose slot {radiates}")
        }
        Constraint::Range(parameter) => format!(
            "{} is {}, the end of its range on a substrate that is {:.3} wavelengths thick, and the slot {radiates}",
            parameter.row().name(),
            parameter
                .row()
                .show(parameter.row().of(geometry).unwrap_or_default()),
            thickness(spec)
        ),
    }
}
