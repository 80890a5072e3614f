//! A spec's values as keys again, with all that a material, a preset or a default gave.

use super::key::Entries;
use super::launch::Revision;
use super::layer::Layer;
use super::limits::SIZE_LIMITS;
use super::process::Rule;
use super::tables::layout::{self, LayoutOptions};
use super::tables::surroundings::Housing;
use super::tables::{output, process, resistor, surroundings, tolerance};
use super::tolerance::Cause;
use super::values::Values;
use crate::base::units::{Capacitance, Frequency, Length};
use crate::coupler::chip::PACKAGE_KEY;
use crate::coupler::parameters::{self, Pinned, Quantity, Row};
use crate::coupler::pocket::PocketRequest;

/// The newest version of lock files. A lock file has the oldest version that holds its keys.
pub(super) const FORMAT: i64 = 5;
/// The keys that format 4 added. Format 5 added those of the pinouts.
const FOURTH: [&str; 4] = [
    resistor::KEY,
    Rule::MinResistorWidth.key(),
    Rule::MinResistorGap.key(),
    Rule::MinResistorOverlap.key(),
];
/// The keys that format 3 added. Format 2 added those of the surroundings, of balance, of stubs, of chip capacitors, of dispersion and of launches.
const THIRD: [&str; 6] = [
    "substrate.finished_thickness",
    "backing.layers",
    "limits.radiation",
    SIZE_LIMITS[0],
    SIZE_LIMITS[1],
    Layer::Launch.key(),
];

/// The keys of `spec`, with these in place of its own `[geometry]`, `[layout]`, pocket and checksum.
pub(crate) fn entries(
    spec: &Values,
    pinned: &Pinned,
    layout: &LayoutOptions,
    pocket: Option<PocketRequest>,
    mask_checksum: Option<&str>,
) -> Entries {
    let length = |meters: f64| Some(Length(meters).exact().into());
    let frequency = |hertz: f64| toml::Value::from(Frequency(hertz).exact());
    let stack = &spec.stack;
    let limits_balance = spec.limits.iter().any(|it| it.figure.is_balance());
    let has_parts = pinned.stubs().is_some()
        || pinned.package.is_some()
        || spec.tolerances.given[Cause::Capacitance as usize].is_some();
    let has_vias = spec.output.layer(Layer::Vias).is_some();
    let of_vias = has_vias
        || Rule::ALL
            .iter()
            .any(|it| it.is_of_vias() && spec.process.given[*it as usize].is_some());
    let is_first = spec.surroundings().is_empty()
        && !limits_balance
        && !has_parts
        && !of_vias
        && !stack.is_dispersive();
    let own: Vec<(&'static str, Option<toml::Value>)> = vec![
        ("mask_sha256", mask_checksum.map(Into::into)),
        ("name", Some(spec.name.as_str().into())),
        ("model", Some(spec.model.name().into())),
        (
            "coupler.frequency",
            spec.band.is_none().then(|| frequency(spec.frequency)),
        ),
        (
            "coupler.band",
            spec.band
                .map(|(low, high)| vec![frequency(low), frequency(high)].into()),
        ),
        (
            "coupler.coupling",
            spec.coupling.map(|db| format!("{db} dB").into()),
        ),
        (
            "coupler.impedance",
            Some(format!("{} ohm", spec.impedance).into()),
        ),
        (
            "coupler.compensation",
            Some(spec.compensation.name().into()),
        ),
        (
            "coupler.compensation_frequency",
            spec.compensation_frequency.map(frequency),
        ),
        (
            "substrate.material",
            spec.substrate_material.as_deref().map(Into::into),
        ),
        ("substrate.permittivity", Some(stack.permittivity.into())),
        (
            "substrate.permittivity_in_plane",
            stack.in_plane.map(Into::into),
        ),
        ("substrate.height", length(stack.height)),
        (
            "substrate.finished_thickness",
            spec.finished_thickness.and_then(length),
        ),
        ("substrate.loss_tangent", Some(stack.loss_tangent.into())),
        (
            "substrate.permittivity_frequency",
            stack.stated_at.map(frequency),
        ),
        (
            "metal.material",
            spec.metal_material.as_deref().map(Into::into),
        ),
        ("metal.thickness", length(stack.thickness)),
        (
            "metal.conductivity",
            stack.conductivity.map(|it| format!("{it:e} S/m").into()),
        ),
        ("metal.roughness", length(stack.roughness)),
    ];
    let parameter = |row: &Row| {
        let text = pinned[row.parameter].map(|value| match row.quantity {
            Quantity::Capacitance => Capacitance(value).exact(),
            _ => Length(value).exact(),
        });
        (row.key, text.map(Into::into))
    };
    let analysis = [
        ("solver.mesh", Some(spec.mesh.into())),
        ("sweep.start", Some(frequency(spec.sweep.start))),
        ("sweep.stop", Some(frequency(spec.sweep.stop))),
        ("sweep.points", Some((spec.sweep.points as i64).into())),
    ];
    let limits = spec
        .limits
        .iter()
        .map(|limit| (limit.figure.key(), limit.amount().into()));
    let given = own
        .into_iter()
        .chain(parameters::independent().map(parameter))
        .chain([(PACKAGE_KEY, pinned.package.map(|it| it.name().into()))])
        .chain(analysis)
        .chain([0, 1].map(|axis| {
            (
                SIZE_LIMITS[axis],
                Some(spec.most[axis])
                    .filter(|most| most.is_finite())
                    .and_then(length),
            )
        }))
        .filter_map(|(path, value)| Some((path, value?)))
        .chain(limits);
    let mut all: Entries = given
        .chain(process::entries(
            &spec.process,
            has_vias,
            spec.sheet_resistance.is_some(),
        ))
        .chain(layout::entries(layout))
        .chain(output::entries(&spec.output))
        .chain(tolerance::entries(&spec.tolerances))
        .chain(surroundings::entries(
            stack,
            &Housing {
                pocket,
                ..spec.housing
            },
        ))
        .chain(resistor::entries(spec.sheet_resistance))
        .filter(|(key, _)| *key != "backing.layers" || spec.process.is_pcb())
        .collect();
    let has_new_launches = layout.has_launches()
        && layout
            .board
            .is_some_and(|it| it.launch.revision != Revision::First);
    let has_any = |keys: &[&str]| all.iter().any(|(key, _)| keys.contains(key));
    let format = if layout.pinout.is_some() {
        FORMAT
    } else if has_any(&FOURTH) {
        4
    } else if has_any(&THIRD) || has_new_launches {
        3
    } else {
        2 - i64::from(is_first)
    };
    // An older format implies these: the first has no launches, and the second has those of the first revision.
    all.retain(|(key, _)| match *key {
        "layout.launch" => format > 1 || mask_checksum.is_none(),
        layout::REVISION_KEY => format > 2 || mask_checksum.is_none(),
        _ => true,
    });
    all.insert(0, ("format", format.into()));
    all
}
