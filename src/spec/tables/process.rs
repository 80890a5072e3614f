//! `[process]`.

use crate::base::units::Length;
use crate::spec::checked::Checked;
use crate::spec::key::Entries;
use crate::spec::process::{PRESETS, Process, Rule};

pub(in crate::spec) fn read(keys: &mut Checked<'_>) -> Option<Process> {
    if let Some(grid) = keys
        .number("process.grid")
        .filter(|grid| ((grid * 1e9).round() - grid * 1e9).abs() > 1e-6)
    {
        let message = format!(
            "process.grid: {} is not a whole number of nanometres",
            Length(grid)
        );
        keys.refuse(
            "process.grid",
            message,
            "write a whole number of nanometres, such as \"10 nm\"",
        );
    }
    let process = Process {
        preset: PRESETS
            .iter()
            .find(|preset| keys.choice("process.preset") == Some(preset.name)),
        given: Rule::ALL.map(|rule| keys.number(rule.key())),
        // A wrong one is refused at its own key, and must not hide the preset from the other tables.
        thickness: keys.number("metal.thickness").unwrap_or(0.0),
        enforced: keys.flag("process.enforce")?,
    };
    let warning = heavy_copper(&process, keys.gives("mask_sha256"));
    keys.warnings.extend(warning);
    Some(process)
}

/// What copper of over 1 oz does to the preset's line and gap, where the user has not stated them.
fn heavy_copper(process: &Process, is_lock: bool) -> Option<String> {
    let preset = process.preset?;
    let row = preset.heavy_etch(process.thickness)?;
    // A lock file states every rule. One from before the weight counted has those of 1 oz.
    let is_affected = |rule: &Rule| match process.given[*rule as usize] {
        Some(given) => is_lock && given == preset.value(*rule),
        None => true,
    };
    let rules = Vec::from_iter(
        [Rule::MinWidth, Rule::MinGap]
            .into_iter()
            .filter(is_affected),
    );
    let figure = |rule: &Rule| {
        let heavy = preset.value_at(*rule, process.thickness);
        format!(
            "{} from {} to {}",
            rule.name(),
            rule.show(preset.value(*rule)),
            rule.show(heavy)
        )
    };
    let basis = match preset.heavy.last() {
        Some(last) if preset.is_past_source(process.thickness) => {
            format!(
                "by our assumption, as its source ends at {} oz",
                last.ounces
            )
        }
        _ => format!("as one fab asks for {} oz", row.ounces),
    };
    let remedy = if rules
        .iter()
        .all(|rule| process.given[*rule as usize].is_some())
    {
        "this lock file keeps the finer rules, so ask your fab whether it can etch them"
    } else {
        "put your own fab's figures under [process]"
    };
    (!rules.is_empty()).then(|| {
        format!(
            "{} of copper raises the {} preset's {}, {basis}: {remedy}",
            Length(process.thickness),
            preset.name,
            Vec::from_iter(rules.iter().map(figure)).join(" and "),
        )
    })
}

/// A preset's rules for vias are left out unless the mask `has_vias`, and those for film unless it `has_film`.
pub(in crate::spec) fn entries(process: &Process, has_vias: bool, has_film: bool) -> Entries {
    let mut entries = Entries::from_iter(
        process
            .preset
            .map(|preset| ("process.preset", preset.name.into())),
    );
    let applies = |it: &Rule| {
        (has_vias || !it.is_of_vias()) && (has_film || !it.is_of_film())
            || process.given[*it as usize].is_some()
    };
    for rule in Rule::ALL.into_iter().filter(applies) {
        let written = |value: f64| {
            if rule == Rule::MaxVertices {
                (value as i64).into()
            } else {
                Length(value).exact().into()
            }
        };
        entries.extend(
            process
                .value(rule)
                .map(|value| (rule.key(), written(value))),
        );
    }
    entries.extend((!process.enforced).then(|| ("process.enforce", false.into())));
    entries
}
