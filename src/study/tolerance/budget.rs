//! Each cause's tolerance: from the spec, or else from the process or the material.

use crate::base::error::Error;
use crate::base::error::Result;
use crate::design::Design;
use crate::spec::Fabrication;
use crate::spec::materials::Substrate;
use crate::spec::process::PRESETS;
use crate::spec::process::Rule;
use crate::spec::split;
use crate::spec::tolerance::Amount;
use crate::spec::tolerance::Cause;

/// What is assumed of a milled depth, and of a lid's height or a mounted part's place, in metres.
const MILLING: f64 = 50e-6;
const ASSEMBLY: f64 = 100e-6;
/// A small housing is taken to be made more finely: to this share of its depth or height,
/// and this share of the distance from the disks to the pocket's walls.
const SHARE_OF_SIZE: f64 = 0.1;
const SHARE_OF_CLEARANCE: f64 = 0.25;
/// What is assumed of a capacitor, in farads, and the least and the most that this may be as a share of its value.
const CAPACITOR: f64 = 0.05e-12;
const SHARES_OF_CAPACITANCE: (f64, f64) = (0.02, 0.25);

/// What is assumed of an untrimmed film, of a chip resistor, and of the inductance of bond wires, as shares of each.
const FILM: f64 = 0.1;
const CHIP: f64 = 0.01;
const WIRES: f64 = 0.15;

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
    /// `None` if the design has no pocket, lid, capacitor, load or wires for `cause` to apply to.
    pub fn of(cause: Cause, design: &Design) -> Option<Self> {
        let spec = design.spec();
        let stack = &spec.stack;
        let nominal = match cause {
            Cause::Height => stack.height,
            Cause::Permittivity => stack.permittivity,
            Cause::PocketDepth => design.pocket()?.depth,
            Cause::PocketX | Cause::PocketY => {
                let [along, across] = design.pocket()?.gaps(design.geometry());
                along.min(across)
            }
            Cause::LidHeight => stack.lid?,
            Cause::Capacitance => design.geometry().capacitance?,
            Cause::Load => design
                .joint()
                .filter(|_| design.open_ports() == 3)
                .map(|_| design.film().map_or(spec.impedance, |(_, ohms)| ohms.0))?,
            Cause::Wires => {
                design
                    .joint()
                    .filter(|_| design.open_ports() == 4)?
                    .inductance?
            }
            _ => stack.thickness,
        };
        Some(Self::about(cause, nominal, &spec.into()))
    }

    /// That of a `nominal` value. For a pocket's position, this is the gap from its walls to the opening in it.
    pub fn about(cause: Cause, nominal: f64, spec: &Fabrication) -> Self {
        let stack = &spec.stack;
        let material = spec
            .substrate_material
            .as_deref()
            .and_then(|name| Substrate::named(name).ok());
        let is_laminate = material.map_or(spec.process.is_pcb(), |it| it.laminate);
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
            (None, Cause::Load) => (
                nominal * if spec.parts.is_empty() { FILM } else { CHIP },
                "assumed",
            ),
            (None, Cause::Wires) => (nominal * WIRES, "assumed"),
            (None, Cause::Thickness) => assumed(20.0, 15.0),
            (None, Cause::PocketDepth) => (MILLING.min(SHARE_OF_SIZE * nominal), "assumed"),
            (None, Cause::LidHeight) => (ASSEMBLY.min(SHARE_OF_SIZE * nominal), "assumed"),
            (None, Cause::Capacitance) => {
                let (least, most) = SHARES_OF_CAPACITANCE;
                (CAPACITOR.clamp(least * nominal, most * nominal), "assumed")
            }
            (None, Cause::PocketX | Cause::PocketY) => {
                (ASSEMBLY.min(SHARE_OF_CLEARANCE * nominal), "assumed")
            }
        };
        Self {
            cause,
            value,
            source,
        }
    }

    /// Refuses a tolerance that leaves too little of what it applies to.
    pub fn check_size(&self, design: &Design) -> Result<()> {
        let (spec, geometry, pocket) = (design.spec(), design.geometry(), design.pocket());
        let clearance = pocket.map_or([f64::INFINITY; 2], |it| it.gaps(geometry));
        let value_of = |cause| Self::of(cause, design).map_or(0.0, |it| it.value);
        let offset = |axis: usize, own: (&'static str, f64)| {
            if clearance[axis] < own.1 {
                ("the gap from a disk to the pocket's wall", clearance[axis])
            } else {
                own
            }
        };
        let position = |axis: usize, offset: Cause| {
            let left = clearance[axis] - value_of(offset) - value_of(Cause::SlotEtch) / 2.0;
            (
                "what etch and offset leave of the gap from a disk to the pocket's wall",
                left.max(0.0),
            )
        };
        let (what, size) = match self.cause {
            Cause::StripEtch => ("the narrowest strip", geometry.narrowest_strip()),
            Cause::SlotEtch => ("the slot", geometry.slot_width),
            Cause::Height => ("the substrate", spec.stack.height),
            Cause::Permittivity => ("the permittivity above 1", spec.stack.permittivity - 1.0),
            Cause::Thickness => ("the metal", spec.stack.thickness),
            Cause::OffsetX => offset(0, ("the coupling section", geometry.coupling_length)),
            Cause::OffsetY => offset(1, ("a disk", geometry.disk_diameter)),
            Cause::PocketDepth => ("the pocket's depth", pocket.map_or(0.0, |it| it.depth)),
            Cause::PocketX => position(0, Cause::OffsetX),
            Cause::PocketY => position(1, Cause::OffsetY),
            Cause::LidHeight => ("the lid's height", spec.stack.lid.unwrap_or(0.0)),
            Cause::Load => ("the load", spec.impedance),
            Cause::Wires => (
                "their inductance",
                design
                    .joint()
                    .and_then(|joint| joint.inductance)
                    .unwrap_or(0.0),
            ),
            Cause::Capacitance => ("the capacitance", geometry.capacitance.unwrap_or(0.0)),
        };
        let Tolerance { cause, value, .. } = *self;
        if value <= 0.7 * size {
            return Ok(());
        }
        let message = format!(
            "{} is {}, and {what} is only {}",
            cause.key(),
            cause.show(value),
            cause.show(size)
        );
        let otherwise = if cause == Cause::Capacitance {
            "set compensation to \"slot\""
        } else if matches!(cause, Cause::Load | Cause::Wires) {
            "leave it out"
        } else if cause.needs().is_some() || clearance.contains(&size) {
            "make the housing larger"
        } else {
            "choose a finer process or a thicker substrate"
        };
        let help = format!(
            "set {} under [tolerance] to at most {}, or {otherwise}",
            split(cause.key()).1,
            cause.show(0.69 * size)
        );
        Err(spec.locate(Error::unmet(message, help).about(cause.key())))
    }
}
