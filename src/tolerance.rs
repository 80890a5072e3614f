//! What may be off in a finished part, and by how much.

use crate::materials::Substrate;
use crate::process::{PRESETS, Rule};
use crate::spec::Spec;

/// Something that varies from part to part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The top metal is narrower by this much.
    StripEtch,
    /// The ground's openings are wider by this much.
    SlotEtch,
    Height,
    Permittivity,
    Thickness,
    /// The ground is moved along the slot.
    OffsetX,
    /// The ground is moved across the slot.
    OffsetY,
}

impl Cause {
    pub const ALL: [Self; 7] = [
        Self::StripEtch,
        Self::SlotEtch,
        Self::Height,
        Self::Permittivity,
        Self::Thickness,
        Self::OffsetX,
        Self::OffsetY,
    ];

    pub const fn key(self) -> &'static str {
        match self {
            Self::StripEtch => "tolerance.strip_etch",
            Self::SlotEtch => "tolerance.slot_etch",
            Self::Height => "tolerance.height",
            Self::Permittivity => "tolerance.permittivity",
            Self::Thickness => "tolerance.thickness",
            Self::OffsetX => "tolerance.offset_x",
            Self::OffsetY => "tolerance.offset_y",
        }
    }

    /// The key without its table.
    pub fn name(self) -> &'static str {
        self.key().trim_start_matches("tolerance.")
    }

    /// The unit in which it is reported, and how many of those make an SI unit.
    pub fn unit(self) -> (&'static str, f64) {
        if self == Self::Permittivity {
            ("", 1.0)
        } else {
            ("um", 1e6)
        }
    }

    /// `value` with its unit.
    pub fn show(self, value: f64) -> String {
        let (unit, scale) = self.unit();
        format!("{} {unit}", crate::units::significant(value * scale, 3))
            .trim_end()
            .to_owned()
    }
}

/// A tolerance as a spec gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    /// In SI units.
    Absolute(f64),
    /// Of the nominal value.
    Percent(f64),
}

/// What `[tolerance]` gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    /// In the order of [`Cause::ALL`].
    pub given: [Option<Amount>; 7],
    /// Whether every value within a tolerance is as likely as any other. If not, a tolerance is three standard deviations.
    pub uniform: bool,
}

/// How far one cause may be off, either way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance {
    pub cause: Cause,
    /// In SI units.
    pub value: f64,
    /// `spec`, `process`, `material` or `assumed`.
    pub source: &'static str,
}

impl Tolerance {
    pub fn of(cause: Cause, spec: &Spec) -> Self {
        let stack = &spec.stack;
        let material = spec
            .substrate_material
            .as_deref()
            .and_then(|name| Substrate::named(name).ok());
        let is_laminate = material.map_or(spec.process.is_pcb(), |it| it.laminate);
        let nominal = match cause {
            Cause::Height => stack.height,
            Cause::Permittivity => stack.permittivity,
            _ => stack.thickness,
        };
        let assumed = |ceramic: f64, laminate: f64| {
            (
                nominal * if is_laminate { laminate } else { ceramic } / 100.0,
                "assumed",
            )
        };
        let of_process = |rule: Rule| match spec.process.value(rule) {
            Some(value) => (
                value,
                if spec.process.is_assumed(rule) {
                    "assumed"
                } else {
                    "process"
                },
            ),
            None => (
                PRESETS
                    .iter()
                    .find(|it| it.pcb == is_laminate)
                    .map_or(0.0, |it| it.value(rule)),
                "assumed",
            ),
        };
        // A permittivity that the spec states was presumably chosen for one maker's material.
        let spread = material
            .filter(|it| it.permittivity == stack.permittivity)
            .and_then(|it| it.spread);
        let (value, source) = match (spec.tolerances.given[cause as usize], cause) {
            (Some(Amount::Absolute(value)), _) => (value, "spec"),
            (Some(Amount::Percent(percent)), _) => (nominal * percent / 100.0, "spec"),
            (None, Cause::StripEtch | Cause::SlotEtch) => of_process(Rule::WidthTolerance),
            (None, Cause::OffsetX | Cause::OffsetY) => of_process(Rule::Registration),
            (None, Cause::Height) => assumed(2.0, 7.0),
            (None, Cause::Permittivity) => spread.map_or(assumed(1.0, 2.0), |(low, high)| {
                ((high - low) / 2.0, "material")
            }),
            (None, Cause::Thickness) => assumed(20.0, 15.0),
        };
        Self {
            cause,
            value,
            source,
        }
    }
}
