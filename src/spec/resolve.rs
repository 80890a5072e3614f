//! From a document to a spec: the rules between keys, and the defaults that depend on other keys.

use super::checked::Checked;
use super::document::Document;
use super::value::{Raw, Value};
use super::{Model, Spec, SweepRange};
use crate::error::Result;
use crate::geometry::Pinned;
use crate::materials::{Metal, Substrate};
use crate::stack::Stack;
use crate::synthesis::Compensation;
use crate::units::parse::is_copper_weight;
use crate::units::{Frequency, Length, significant};

/// The value of the key at `$path`, which is of the kind `$kind`.
macro_rules! get {
    ($checked:expr, $path:literal, $kind:ident) => {
        match $checked.value($path) {
            Some(Value::$kind(value)) => Some(value.to_owned()),
            _ => None,
        }
    };
}

impl Document {
    /// The spec, called `default_name` unless it names itself; or every problem with it.
    pub fn resolve(&self, default_name: &str) -> Result<Spec> {
        let mut keys = Checked::new(self);
        let (frequency, band) = frequency(&mut keys);
        let compensation = get!(keys, "coupler.compensation", Compensation);
        let pinned = pinned(&mut keys, compensation);
        let stack = stack(&mut keys);
        let sweep = sweep(&mut keys, frequency, band);
        let located = self.entries.iter();
        let located = located.filter_map(|(path, entry)| Some((*path, entry.location.clone()?)));
        let spec = || {
            Some(Spec {
                name: get!(keys, "name", Name).unwrap_or_else(|| default_name.to_owned()),
                model: get!(keys, "model", Model).unwrap_or_else(Model::default),
                frequency: frequency?,
                band,
                coupling: keys.number("coupler.coupling"),
                impedance: keys.number("coupler.impedance")?,
                compensation: compensation?,
                compensation_frequency: keys.number("coupler.compensation_frequency"),
                stack: stack?,
                substrate_material: substrate(&keys).map(|it| it.name.to_owned()),
                metal_material: metal(&keys).map(|it| it.name.to_owned()),
                pinned,
                sweep: sweep?,
                warnings: keys.warnings.clone(),
                locations: located.collect(),
            })
        };
        let spec = spec();
        keys.finish(spec)
    }
}

/// The stack that `[substrate]` and `[metal]` keys such as `("substrate.height", "0.635mm")` give.
pub(crate) fn stack_from(entries: &[(&str, &str)]) -> Result<Stack> {
    let mut document = Document::default();
    for (path, text) in entries {
        document.set(path, Raw::typed(text));
    }
    let mut keys = Checked::new(&document);
    let stack = stack(&mut keys);
    keys.finish(stack)
}

/// The centre frequency, and the band if one is given.
fn frequency(keys: &mut Checked<'_>) -> (Option<f64>, Option<(f64, f64)>) {
    if keys.gives("coupler.frequency") && keys.gives("coupler.band") {
        keys.refuse(
            "coupler.band",
            "both coupler.frequency and coupler.band are given",
            "keep `frequency` to design at one frequency, or `band` to design across a band",
        );
        return (None, None);
    }
    if !keys.mentions("coupler.band") {
        keys.require(
            "coupler.frequency",
            ", or `band = [\"4.8 GHz\", \"7.2 GHz\"]`",
        );
    }
    match keys.value("coupler.band") {
        Some(&Value::Band(low, high)) => (Some((low + high) / 2.0), Some((low, high))),
        _ => (keys.number("coupler.frequency"), None),
    }
}

/// The pinned dimensions. Unless they are all there, a coupling is needed to design the rest.
fn pinned(keys: &mut Checked<'_>, compensation: Option<Compensation>) -> Pinned {
    let mut needed = vec![
        "geometry.strip_width",
        "geometry.slot_width",
        "geometry.feed_width",
        "geometry.coupling_length",
        "geometry.disk_diameter",
        "geometry.reference_offset",
    ];
    match compensation {
        Some(Compensation::Slot) => needed.push("geometry.compensation_length"),
        Some(Compensation::Capacitor) => needed.push("geometry.capacitance"),
        Some(Compensation::None) | None => {}
    }
    let count = needed.len();
    needed.retain(|path| !keys.mentions(path));
    if needed.len() == count {
        keys.require("coupler.coupling", "");
    } else if !needed.is_empty() {
        let otherwise = format!(
            ", or give {} to analyse a finished geometry",
            needed.join(", ")
        );
        keys.require("coupler.coupling", &otherwise);
    }

    if compensation == Some(Compensation::None) && keys.gives("coupler.compensation_frequency") {
        keys.refuse(
            "coupler.compensation_frequency",
            "coupler.compensation_frequency has no effect where the compensation is \"none\"",
            "remove it, or set `compensation` to \"slot\" or \"capacitor\"",
        );
    }
    let no_capacitor = compensation.filter(|it| *it != Compensation::Capacitor);
    if let Some(other) = no_capacitor.filter(|_| keys.gives("geometry.capacitance")) {
        keys.refuse(
            "geometry.capacitance",
            format!(
                "geometry.capacitance has no effect where the compensation is \"{}\"",
                other.name()
            ),
            "remove it, or write `compensation = \"capacitor\"` under [coupler]",
        );
    }
    let no_extension = (compensation != Some(Compensation::Slot)).then_some(0.0);
    Pinned {
        strip_width: keys.number("geometry.strip_width"),
        slot_width: keys.number("geometry.slot_width"),
        feed_width: keys.number("geometry.feed_width"),
        coupling_length: keys.number("geometry.coupling_length"),
        compensation_length: keys.number("geometry.compensation_length").or(no_extension),
        disk_diameter: keys.number("geometry.disk_diameter"),
        reference_offset: keys.number("geometry.reference_offset"),
        capacitance: keys.number("geometry.capacitance"),
    }
}

fn substrate(keys: &Checked<'_>) -> Option<&'static Substrate> {
    get!(keys, "substrate.material", Substrate)
}

fn metal(keys: &Checked<'_>) -> Option<&'static Metal> {
    get!(keys, "metal.material", Metal)
}

fn stack(keys: &mut Checked<'_>) -> Option<Stack> {
    if !keys.mentions("substrate.material") {
        keys.require(
            "substrate.permittivity",
            ", or a `material` from `deronde materials`",
        );
    }
    keys.require("substrate.height", "");
    check_thickness(keys);
    let (substrate, metal) = (substrate(keys), metal(keys));
    let permittivity = keys.number("substrate.permittivity");
    let loss_tangent = keys.number("substrate.loss_tangent");
    let conductivity = keys.number("metal.conductivity");
    let stack = Stack {
        permittivity: permittivity.or(substrate.map(|it| it.permittivity))?,
        height: keys.number("substrate.height")?,
        loss_tangent: loss_tangent
            .or(substrate.map(|it| it.loss_tangent))
            .unwrap_or(0.0),
        thickness: keys.number("metal.thickness")?,
        conductivity: conductivity.or(metal.map(|it| it.conductivity)),
        roughness: keys.number("metal.roughness")?,
    };
    doubt(keys, &stack);
    Some(stack)
}

fn check_thickness(keys: &mut Checked<'_>) {
    const PATH: &str = "metal.thickness";
    let Some(thickness) = keys.number(PATH) else {
        return;
    };
    if thickness == 0.0 && (keys.gives("metal.material") || keys.gives("metal.conductivity")) {
        let otherwise = ", or remove the metal's material and conductivity for a perfect conductor";
        if keys.gives(PATH) {
            let help = format!("write a thickness above zero{otherwise}");
            keys.refuse(
                PATH,
                "metal.thickness is zero, so a real metal would not conduct",
                help,
            );
        }
        keys.require(PATH, otherwise);
    }
    if let Some(height) = keys
        .number("substrate.height")
        .filter(|it| thickness >= *it)
    {
        let (thickness, height) = (Length(thickness), Length(height));
        keys.refuse(
            PATH,
            format!("metal.thickness: {thickness} is not below the substrate's height of {height}"),
            format!("check the units of both, and write a thickness from 0 to under {height}"),
        );
    }
    let weighed = keys.text(PATH).is_some_and(is_copper_weight);
    if let Some(other) = metal(keys).filter(|it| weighed && it.name != "copper") {
        keys.refuse(
            PATH,
            format!(
                "metal.thickness: ounces measure copper foil, but the metal is {}",
                other.name
            ),
            "write the thickness as a length, such as \"3 um\"",
        );
    }
}

/// Warns of what is allowed, but may not be what the user meant or will get.
fn doubt(keys: &mut Checked<'_>, stack: &Stack) {
    if let Some(Substrate {
        name,
        anisotropic,
        spread,
        ..
    }) = substrate(keys)
    {
        if *anisotropic {
            keys.warnings.push(format!(
                "{name} is anisotropic: the slot's field lies in the plane and sees another \
                 permittivity than the strip's, but both are designed with {}",
                stack.permittivity
            ));
        }
        if let Some((least, most)) = spread.filter(|_| !keys.gives("substrate.permittivity")) {
            keys.warnings.push(format!(
                "the permittivity of {name} varies from {least} to {most} between makers, and {} \
                 is used: set substrate.permittivity to your supplier's figure",
                stack.permittivity
            ));
        }
    }
    // Stock heights run from 0.05 to 3.2 mm, which is 2 to 125 mil.
    let height = Length(stack.height);
    let mix_up = if stack.height >= 5e-3 {
        Some(("thick", height.mm(), "mil"))
    } else if stack.height < 45e-6 {
        let unit = keys
            .text("substrate.height")
            .unwrap_or_default()
            .to_lowercase();
        unit.contains("mil")
            .then_some(("thin", height.um() / 25.4, "mm"))
    } else {
        None
    };
    if let Some((how, number, unit)) = mix_up {
        keys.warnings.push(format!(
            "a substrate of {height} is unusually {how}: check that {} {unit} was not meant",
            significant(number, 5)
        ));
    }
    if stack.roughness > 0.0 && stack.conductivity.is_none() {
        let warning = "metal.roughness has no effect on a perfect conductor: \
                       give the metal's material or conductivity";
        keys.warnings.push(warning.to_owned());
    }
}

fn sweep(
    keys: &mut Checked<'_>,
    center: Option<f64>,
    band: Option<(f64, f64)>,
) -> Option<SweepRange> {
    let (low, high) = band.unwrap_or((f64::INFINITY, 0.0));
    let edge = |path, default: Option<f64>| {
        keys.number(path)
            .or(default.filter(|_| !keys.mentions(path)))
    };
    let start = edge("sweep.start", center.map(|center| low.min(0.5 * center)))?;
    let stop = edge("sweep.stop", center.map(|center| high.max(1.5 * center)))?;
    if start >= stop {
        keys.refuse(
            if keys.gives("sweep.stop") {
                "sweep.stop"
            } else {
                "sweep.start"
            },
            format!(
                "the sweep does not rise: it runs from {} to {}",
                Frequency(start),
                Frequency(stop)
            ),
            "under [sweep], write a `start` and a higher `stop`",
        );
    }
    let points = keys.number("sweep.points")? as usize;
    Some(SweepRange {
        start,
        stop,
        points,
    })
}
