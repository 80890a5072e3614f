//! Comparisons and fits as tables of text and as JSON, for the terminal and the report alike.

use serde_json::{Value, json};

use super::json::{number, object};
use super::table::{Table, signed};
use super::tables::result;
use crate::base::units::{Frequency, push_fixed, significant};
use crate::spec::Spec;
use crate::study::comparison::Comparison;
use crate::study::fit::{Estimate, Fit, MODEL_ERROR_DB};

pub(crate) fn tables(it: &Comparison, spec: &Spec) -> [Table; 2] {
    let title = format!("At {}", Frequency(spec.frequency));
    let mut figures = Table::new(title, ["", "deronde", it.source.name(), "Difference"]);
    for (ours, theirs) in &it.rows {
        let difference = signed(theirs.as_ref().map(|theirs| theirs.value - ours.value), 2);
        let theirs = theirs.as_ref().map_or("-".to_owned(), ToString::to_string);
        figures.push(&[&ours.label, ours, &theirs, &difference]);
    }
    let mut checks = Table::new("Checks", ["", "Difference", "Tolerance", "Result"]);
    for check in &it.checks {
        let (found, allowed) = (
            format!("{:.3}{}", check.difference, check.unit),
            format!("{}{}", check.tolerance, check.unit),
        );
        checks.push(&[&check.label, &found, &allowed, &result(check.passed())]);
    }
    [figures, checks]
}

pub(crate) fn document(it: &Comparison) -> Value {
    let theirs = it
        .rows
        .iter()
        .map(|(ours, theirs)| (&*ours.key, theirs.as_ref().map(|fact| number(fact.value))));
    let checks = it.checks.iter().map(|check| {
        json!({
            "check": check.key,
            "difference": number(check.difference),
            "tolerance": check.tolerance,
            "passed": check.passed(),
        })
    });
    json!({
        "passed": it.failure().is_none(),
        "deronde": object(it.rows.iter().map(|row| row.0.clone())),
        (it.source.name().to_lowercase()): Value::from_iter(theirs),
        "checks": checks.collect::<Value>(),
    })
}

pub(crate) fn fit_table(fit: &Fit, spec: &Spec) -> Table {
    let error = |it: Estimate, scale: f64, unit: &str| {
        it.error.map_or("not determined".to_owned(), |error| {
            format!("+/- {}{unit}", significant(error * scale, 2))
        })
    };
    let (etch, permittivity) = (
        format!("{:.2} um", fit.etch.value * 1e6),
        format!("{:.3}", fit.permittivity.value),
    );
    let stated = significant(spec.stack.permittivity, 4);
    let mut loss = String::new();
    push_fixed(&mut loss, fit.extra_loss_db, 2);
    loss += " dB";
    let [before, after] = fit.misfit.map(|rms| format!("{rms:.4}"));
    let mut table = Table::new(
        "What explains the data",
        ["", "Design", "Fit", "95 % interval"],
    );
    table.push(&[
        &"Over-etch of each width",
        &"0 um",
        &etch,
        &error(fit.etch, 1e6, " um"),
    ]);
    table.push(&[
        &"Permittivity",
        &stated,
        &permittivity,
        &error(fit.permittivity, 1.0, ""),
    ]);
    table.push(&[&"Loss of the fixture", &"0 dB", &loss, &""]);
    table.push(&[&"Error in |S|, rms", &before, &after, &""]);
    table
}

pub(crate) fn fit_caveat(fit: &Fit) -> String {
    format!(
        "The two errors correlate by {:.2}. The intervals cover the data's scatter alone: {MODEL_ERROR_DB} dB of error in the solver or the fixture would read as {} um of etch, and an error in the solver's electrical lengths as at least twice that share of the permittivity.",
        fit.correlation,
        significant(fit.model_etch * 1e6, 2)
    )
}

pub(crate) fn fit_document(fit: &Fit) -> Value {
    let estimate = |it: Estimate, scale: f64| {
        json!({
            "value": number(it.value * scale),
            "error": it.error.map(|error| number(error * scale)),
        })
    };
    json!({
        "etch_um": estimate(fit.etch, 1e6),
        "permittivity": estimate(fit.permittivity, 1.0),
        "correlation": number(fit.correlation),
        "model_error_as_etch_um": number(fit.model_etch * 1e6),
        "fixture_loss_db": number(fit.extra_loss_db),
        "rms_before": number(fit.misfit[0]),
        "rms_after": number(fit.misfit[1]),
        "correction": fit.correction().map(|it| it.to_string()),
    })
}
