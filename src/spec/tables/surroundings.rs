//! `[housing]` and `[backing]`.

use crate::base::units::{Frequency, Length};
use crate::coupler::pocket::{PocketRequest, SIZE_KEYS};
use crate::em::stack::{Backing, Stack, dispersed};
use crate::spec::checked::{Checked, get};
use crate::spec::key::Entries;
use crate::spec::keys::in_table;
use crate::spec::limits::SIZE_LIMITS;
use crate::spec::value::Value;

/// What surrounds the coupler, besides the layers of its stack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Housing {
    pub pocket: Option<PocketRequest>,
    /// The length and width of the box above the substrate, in metres.
    pub inner: Option<[f64; 2]>,
    pub backing_material: Option<&'static str>,
    /// The copper layers in and under a backing.
    pub backing_layers: usize,
}

/// Also puts the lid, the backing and the floor into `stack`.
pub(in crate::spec) fn read(keys: &mut Checked<'_>, stack: Option<&mut Stack>) -> Housing {
    let needs = [
        ("housing.pocket_length", "housing.pocket_depth"),
        ("housing.pocket_width", "housing.pocket_depth"),
        ("housing.inner_length", "housing.inner_width"),
        ("housing.inner_width", "housing.inner_length"),
        ("housing.inner_length", "housing.lid_height"),
    ];
    let mut missing = Vec::from_iter(
        needs
            .into_iter()
            .filter(|(key, _)| keys.gives(key))
            .map(|it| it.1),
    );
    missing.dedup();
    missing.into_iter().for_each(|key| keys.require(key, ""));

    let backing = backing(keys);
    let clashes = [
        (
            "housing.floor_depth",
            "housing.floor_depth is given beside a pocket, which has its own floor",
            "keep pocket_depth for a closed pocket, or floor_depth for a floor without walls",
        ),
        (
            "backing.height",
            "a backing inside a pocket is not modelled",
            "remove [backing] or the pocket; a backing can stand over housing.floor_depth",
        ),
        (
            "layout.keepout",
            "layout.keepout has no effect with a pocket, whose outline is the keep-out",
            "remove it, or give housing.pocket_length and pocket_width",
        ),
    ];
    for (key, message, help) in clashes {
        if keys.number(key).is_some() && keys.gives("housing.pocket_depth") {
            keys.refuse(key, message, help);
        }
    }
    if let Some(stack) = stack {
        (stack.lid, stack.floor, stack.backing) = (
            keys.number("housing.lid_height"),
            keys.number("housing.floor_depth"),
            backing,
        );
        // The metal's thickness is a correction that holds only while other faces are far from it.
        for (key, times) in [
            ("housing.lid_height", 1.5),
            ("housing.pocket_depth", 3.0),
            ("housing.floor_depth", 3.0),
            ("backing.height", 3.0),
        ] {
            let minimum = times * stack.thickness;
            if let Some(size) = keys.number(key).filter(|it| *it < minimum) {
                let message = format!(
                    "{key}: {} is under {times} times the metal's thickness, which is not modelled",
                    Length(size)
                );
                keys.refuse(
                    key,
                    message,
                    format!("check its unit, and write at least {}", Length(minimum)),
                );
            }
        }
    }
    Housing {
        pocket: keys
            .number("housing.pocket_depth")
            .map(|depth| PocketRequest {
                depth,
                size: SIZE_KEYS.map(|key| keys.number(key)),
                most: most(keys),
            }),
        inner: keys
            .number("housing.inner_length")
            .zip(keys.number("housing.inner_width"))
            .map(Into::into),
        backing_material: get!(keys, "backing.material", Substrate).map(|it| it.name),
        backing_layers: keys.number("backing.layers").unwrap_or_default() as usize,
    }
}

/// The most length and width that the coupler may take.
pub(in crate::spec) fn most(keys: &Checked<'_>) -> [f64; 2] {
    SIZE_LIMITS.map(|key| keys.number(key).unwrap_or(f64::INFINITY))
}

pub(in crate::spec) fn has_backing(keys: &Checked<'_>) -> bool {
    in_table("backing").any(|key| keys.gives(key.path))
}

fn backing(keys: &mut Checked<'_>) -> Option<Backing> {
    if !has_backing(keys) {
        return None;
    }
    if !keys.mentions("backing.material") {
        keys.require(
            "backing.permittivity",
            ", or a `material` from `deronde materials`",
        );
    }
    keys.require("backing.height", "");
    let material = get!(keys, "backing.material", Substrate);
    let permittivity = keys
        .number("backing.permittivity")
        .or(material.map(|it| it.permittivity))?;
    if let Some(it) = material.filter(|it| it.anisotropic && !keys.gives("backing.permittivity")) {
        keys.warnings.push(format!("the backing of {} is anisotropic, and is taken as isotropic with a permittivity of {permittivity}", it.name));
    }
    let typical = material.filter(|_| !keys.gives("backing.permittivity"));
    keys.warnings
        .extend(typical.and_then(|material| material.variation_warning("backing")));
    let loss_tangent = keys
        .number("backing.loss_tangent")
        .or(material.map(|it| it.loss_tangent))
        .unwrap_or(0.0);
    check_dispersion(
        keys,
        "backing.permittivity_frequency",
        permittivity,
        loss_tangent,
    );
    Some(Backing {
        permittivity,
        loss_tangent,
        height: keys.number("backing.height")?,
        stated_at: keys.number("backing.permittivity_frequency"),
    })
}

/// Checks that the frequency at `key`, if it is given, makes a dielectric that could exist.
pub(in crate::spec) fn check_dispersion(
    keys: &mut Checked<'_>,
    key: &'static str,
    permittivity: f64,
    loss_tangent: f64,
) {
    let Some(stated_at) = keys.number(key) else {
        return;
    };
    if loss_tangent == 0.0 {
        keys.warnings.push(format!("{key} has no effect without a loss tangent: only a lossy dielectric changes with frequency"));
    } else if permittivity * dispersed(loss_tangent, stated_at, 1e15).0 < 1.0 {
        keys.refuse(
            key,
            format!("{key}: with a loss tangent of {loss_tangent}, a permittivity of {permittivity} would fall under 1 at high frequencies"),
            "check both figures, or remove this key to keep them constant",
        );
    }
}

/// The keys of the surroundings that are given.
pub(in crate::spec) fn given(stack: &Stack, housing: &Housing) -> Vec<&'static str> {
    let given = [
        ("substrate.permittivity_in_plane", stack.in_plane.is_some()),
        ("housing.lid_height", stack.lid.is_some()),
        ("housing.pocket_depth", housing.pocket.is_some()),
        ("housing.floor_depth", stack.floor.is_some()),
        ("[backing]", stack.backing.is_some()),
    ];
    given.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}

pub(in crate::spec) fn entries(stack: &Stack, housing: &Housing) -> Entries {
    let length = |meters: Option<f64>| meters.map(|it| Length(it).exact().into());
    let (pocket, backing) = (housing.pocket, stack.backing);
    let all: [(_, Option<toml::Value>); 13] = [
        ("housing.lid_height", length(stack.lid)),
        ("housing.pocket_depth", length(pocket.map(|it| it.depth))),
        (
            "housing.pocket_length",
            length(pocket.and_then(|it| it.size[0])),
        ),
        (
            "housing.pocket_width",
            length(pocket.and_then(|it| it.size[1])),
        ),
        ("housing.floor_depth", length(stack.floor)),
        (
            "housing.inner_length",
            length(housing.inner.map(|it| it[0])),
        ),
        ("housing.inner_width", length(housing.inner.map(|it| it[1]))),
        ("backing.material", housing.backing_material.map(Into::into)),
        (
            "backing.permittivity",
            backing.map(|it| it.permittivity.into()),
        ),
        ("backing.height", length(backing.map(|it| it.height))),
        (
            "backing.layers",
            backing.map(|_| (housing.backing_layers as i64).into()),
        ),
        (
            "backing.loss_tangent",
            backing.map(|it| it.loss_tangent.into()),
        ),
        (
            "backing.permittivity_frequency",
            backing.and_then(|it| Some(Frequency(it.stated_at?).exact().into())),
        ),
    ];
    all.into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .collect()
}
