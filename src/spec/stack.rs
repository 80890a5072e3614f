//! From `[substrate]` and `[metal]` to a stack.

use super::checked::{Checked, get};
use super::document::Document;
use super::materials::{Metal, Substrate};
use super::tables::surroundings;
use super::value::Value;
use crate::base::error::Result;
use crate::base::units::parse::is_copper_weight;
use crate::base::units::{Length, significant};
use crate::em::stack::Stack;

/// A stack that is read without a coupler.
#[derive(Debug)]
pub(crate) struct Layers {
    pub stack: Stack,
    /// The keys of the surroundings that are given.
    pub surroundings: Vec<&'static str>,
    pub warnings: Vec<String>,
}

/// What the `[substrate]`, `[metal]`, `[housing]` and `[backing]` of `document` give.
pub(super) fn layers_from(document: &Document) -> Result<Layers> {
    let mut keys = Checked::new(document);
    let mut stack = stack(&mut keys);
    let housing = surroundings::read(&mut keys, stack.as_mut());
    let layers = stack.map(|stack| Layers {
        stack,
        surroundings: surroundings::given(&stack, &housing),
        warnings: std::mem::take(&mut keys.warnings),
    });
    keys.finish(layers)
}

pub(super) fn substrate(keys: &Checked<'_>) -> Option<&'static Substrate> {
    get!(keys, "substrate.material", Substrate)
}

pub(super) fn metal(keys: &Checked<'_>) -> Option<&'static Metal> {
    get!(keys, "metal.material", Metal)
}

pub(super) fn stack(keys: &mut Checked<'_>) -> Option<Stack> {
    super::thickness::imply_height(keys);
    if !keys.mentions("substrate.material") {
        keys.require(
            "substrate.permittivity",
            ", or a `material` from `deronde materials`",
        );
    }
    keys.require(
        "substrate.height",
        ", or a circuit board's `finished_thickness`",
    );
    check_thickness(keys);
    let (substrate, metal) = (substrate(keys), metal(keys));
    let permittivity = keys.number("substrate.permittivity");
    let loss_tangent = keys.number("substrate.loss_tangent");
    let conductivity = keys.number("metal.conductivity");
    let (permittivity, height) = (
        permittivity.or(substrate.map(|it| it.permittivity))?,
        keys.number("substrate.height")?,
    );
    let stack = Stack {
        in_plane: keys
            .number("substrate.permittivity_in_plane")
            .or(substrate.and_then(|it| it.in_plane)),
        loss_tangent: loss_tangent
            .or(substrate.map(|it| it.loss_tangent))
            .unwrap_or(0.0),
        stated_at: keys.number("substrate.permittivity_frequency"),
        thickness: keys.number("metal.thickness")?,
        conductivity: conductivity.or(metal.map(|it| it.conductivity)),
        roughness: keys.number("metal.roughness")?,
        ..Stack::ideal(permittivity, height)
    };
    let least = stack
        .in_plane
        .map_or(permittivity, |it| it.min(permittivity));
    surroundings::check_dispersion(
        keys,
        "substrate.permittivity_frequency",
        least,
        stack.loss_tangent,
    );
    warn(keys, &stack);
    Some(stack)
}

/// The thickest metal, in substrate heights. A flex film may be thinner than its copper.
const THICKEST: f64 = 2.0;
/// From this many the solvers are less exact. `tests/readers/test_lines.py` holds them to what the warning says.
const THICK: f64 = 0.3;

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
        .filter(|it| thickness > THICKEST * *it)
    {
        let (thickness, most) = (Length(thickness), Length(THICKEST * height));
        let height = Length(height);
        keys.refuse(
            PATH,
            format!(
                "metal.thickness: {thickness} is over twice the substrate's height of {height}"
            ),
            format!("check the units of both, and write a thickness from 0 to {most}"),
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
fn warn(keys: &mut Checked<'_>, stack: &Stack) {
    if let Some(
        material @ Substrate {
            name,
            permittivity,
            is_design_value,
            anisotropic,
            ..
        },
    ) = substrate(keys)
    {
        // A lock file states the design value, so it is the value that counts, and not whether the key is given.
        let is_counted_twice = *is_design_value
            && stack.permittivity == *permittivity
            && stack.in_plane.is_some_and(|it| it != *permittivity);
        if is_counted_twice {
            keys.warnings.push(format!(
"{} is {name}'s design value for a microstrip, which already holds part of the anisotropy: give substrate.permittivity as measured normal to the board, so that it is not counted twice",
stack.permittivity));
        }
        if *anisotropic && stack.in_plane.is_none() {
            keys.warnings.push(format!(
                "{name} is anisotropic: the slot's field lies in the plane and sees another \
                 permittivity than the strip's, but both are designed with {}; give substrate.permittivity_in_plane if you know it",
                stack.permittivity
            ));
        }
        if !keys.gives("substrate.permittivity") {
            keys.warnings
                .extend(material.variation_warning("substrate"));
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
    if stack.thickness > THICK * stack.height {
        keys.warnings.push(format!(
            "the metal is {} times as thick as the substrate. The solvers are then within 3 % of a line's impedance, \
             10 % of its resistance and 0.4 dB of the coupling between two lines, but only within 12 % for a strip over a slot",
            significant(stack.thickness / stack.height, 2)
        ));
    }
    if stack.roughness > 0.0 && stack.conductivity.is_none() {
        let warning = "metal.roughness has no effect on a perfect conductor: \
                       give the metal's material or conductivity";
        keys.warnings.push(warning.to_owned());
    }
}
