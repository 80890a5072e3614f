//! `[tolerance]`.

use crate::base::units::{Capacitance, Length};
use crate::coupler::synthesis::Compensation;
use crate::spec::checked::{Checked, get};
use crate::spec::key::Entries;
use crate::spec::tolerance::{Amount, Cause, Tolerances};
use crate::spec::value::Value;

/// One cause for each key.
fn keyed() -> impl Iterator<Item = Cause> {
    Cause::ALL.into_iter().filter(|it| *it != Cause::PocketY)
}

fn amount(keys: &mut Checked<'_>, cause: Cause) -> Option<Amount> {
    let key = cause.key();
    let amount = match (keys.value(key)?, cause) {
        (&Value::Number(value), _) => Amount::Absolute(value),
        (
            &Value::Percent(percent),
            Cause::Height
            | Cause::Permittivity
            | Cause::Thickness
            | Cause::PocketDepth
            | Cause::LidHeight
            | Cause::Capacitance
            | Cause::Load
            | Cause::Wires,
        ) => Amount::Percent(percent),
        _ => {
            keys.refuse(
                key,
                format!("{key} cannot be a percentage"),
                "write a length, such as \"5 um\"",
            );
            return None;
        }
    };
    if let Some(needed) = cause.needs().filter(|it| !keys.mentions(it)) {
        keys.refuse(
            key,
            format!("{key} has no effect without {needed}"),
            format!("give {needed}, or remove this tolerance"),
        );
    }
    let compensation = get!(keys, "coupler.compensation", Compensation);
    if cause == Cause::Capacitance && compensation.is_some_and(|it| it != Compensation::Capacitor) {
        keys.refuse(
            key,
            format!("{key} has no effect without capacitors"),
            "remove it, or write `compensation = \"capacitor\"` under [coupler]",
        );
    }
    let needed = match cause {
        Cause::Load => Some(("layout.pinout", "splitter")),
        Cause::Wires => Some(("layout.crossover", "wire")),
        _ => None,
    };
    if let Some((other, value)) = needed.filter(|(other, value)| keys.choice(other) != Some(value))
    {
        keys.refuse(
            key,
            format!("{key} has no effect unless {other} is \"{value}\""),
            "set that, or remove this tolerance",
        );
    }
    Some(amount)
}

pub(in crate::spec) fn read(keys: &mut Checked<'_>) -> Option<Tolerances> {
    let mut given = [None; Cause::COUNT];
    keyed().for_each(|cause| given[cause as usize] = amount(keys, cause));
    given[Cause::PocketY as usize] = given[Cause::PocketX as usize];
    Some(Tolerances {
        given,
        uniform: keys.choice("tolerance.distribution")? == "uniform",
    })
}

/// Only what was given: no tolerance shapes the mask.
pub(in crate::spec) fn entries(tolerances: &Tolerances) -> Entries {
    let entry = |cause: Cause| {
        let value = match tolerances.given[cause as usize]? {
            Amount::Percent(percent) => format!("{percent} %").into(),
            Amount::Absolute(value) if cause == Cause::Permittivity => value.into(),
            Amount::Absolute(value) if cause == Cause::Capacitance => {
                Capacitance(value).exact().into()
            }
            Amount::Absolute(value) if cause == Cause::Load => format!("{value} ohm").into(),
            Amount::Absolute(value) if cause == Cause::Wires => format!("{value:e} H").into(),
            Amount::Absolute(value) => Length(value).exact().into(),
        };
        Some((cause.key(), value))
    };
    let uniform = tolerances
        .uniform
        .then(|| ("tolerance.distribution", "uniform".into()));
    keyed().filter_map(entry).chain(uniform).collect()
}
