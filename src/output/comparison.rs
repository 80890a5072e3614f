//! Comparisons and fits as tables of text and as JSON, for the terminal and the report alike.

use serde_json::{Value, json};

use super::json::number;
use super::terminal::{Table, signed};
use crate::base::units::significant;
use crate::spec::Spec;
use crate::study::comparison::Comparison;
use crate::study::fit::{Estimate, Fit, MODEL_ERROR_DB};

pub(crate) fn tables(it: &Comparison, spec: &Spec) -> Vec<Table> {
    let shown = |value: Option<f64>| {
        value.map_or("-".to_owned(), |it| signed(Some(it), 2).replace('+', ""))
    };
    let figures = it.rows.iter().map(|row| {
        [
            row.label.to_owned(),
            shown(Some(row.ours)),
            shown(row.theirs),
            signed(row.theirs.map(|it| it - row.ours), 2),
        ]
    });
    let checks = it.checks.iter().map(|check| {
        let result = if check.passed() { "pass" } else { "FAIL" };
        [
            check.label.clone(),
            format!("{:.3}{}", check.difference, check.unit),
            format!("{}{}", check.tolerance, check.unit),
            result.to_owned(),
        ]
    });
    vec![
        Table::new(
            format!("At {}", crate::base::units::Frequency(spec.frequency)),
            ["", "deronde", it.source.name(), "Difference"],
            figures,
        ),
        Table::new("Checks", ["", "Difference", "Tolerance", "Result"], checks),
    ]
}

pub(crate) fn document(it: &Comparison) -> Value {
    let side = |value: fn(&crate::study::comparison::Row) -> Option<f64>| {
        Value::from_iter(it.rows.iter().map(|row| (row.key, value(row).map(number))))
    };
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
        "deronde": side(|row| Some(row.ours)),
        (it.source.name().to_lowercase()): side(|row| row.theirs),
        "checks": checks.collect::<Value>(),
    })
}

pub(crate) fn fit_table(fit: &Fit, spec: &Spec) -> Table {
    let error = |it: Estimate, scale: f64, unit: &str| {
        it.error.map_or("not determined".to_owned(), |error| {
            format!("+/- {}{unit}", significant(error * scale, 2))
        })
    };
    let row = |cells: [&str; 4]| cells.map(String::from);
    let rows = [
        row([
            "Over-etch of each width",
            "0 um",
            &format!("{:.2} um", fit.etch.value * 1e6),
            &error(fit.etch, 1e6, " um"),
        ]),
        row([
            "Permittivity",
            &significant(spec.stack.permittivity, 4),
            &format!("{:.3}", fit.permittivity.value),
            &error(fit.permittivity, 1.0, ""),
        ]),
        row([
            "Loss of the fixture",
            "0 dB",
            &format!("{:.2} dB", fit.extra_loss_db),
            "",
        ]),
        row([
            "Error in |S|, rms",
            &format!("{:.4}", fit.misfit[0]),
            &format!("{:.4}", fit.misfit[1]),
            "",
        ]),
    ];
    Table::new(
        "What explains the data",
        ["", "Design", "Fit", "95 % interval"],
        rows,
    )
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
