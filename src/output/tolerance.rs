//! A tolerance study as tables of text and as JSON, for the terminal and the report alike.

use serde_json::{Value, json};

use super::json::number;
use super::table::{Table, signed};
use crate::base::sorting::Sorting;
use crate::spec::Spec;
use crate::spec::limits::{Figure, split_db};
use crate::spec::tolerance::Cause;
use crate::study::tolerance::{LimitResult, Spread, Study};

fn percent(share: f64) -> String {
    format!("{:.1} %", 100.0 * share)
}

pub(crate) fn headline(study: &Study) -> (String, String) {
    let (low, high) = study.interval;
    let detail = format!(
        "95 % interval {:.2} to {:.2} %, from {} simulated parts (seed {}).",
        100.0 * low,
        100.0 * high,
        study.samples,
        study.seed
    );
    (format!("Yield {:.2} %", 100.0 * study.passed), detail)
}

/// Each figure's key, its label, and its spread if that is known.
#[rustfmt::skip]
fn spreads_of(study: &Study) -> [(&'static str, &'static str, Option<Spread>); 6] {
    let limited = |figure| Some(study.outcomes.iter().find(|it| it.limit.figure == figure)?.spread.clone());
    // At the centre it follows from each part's coupling.
    let balance = study.spreads[0].values().iter().map(|db| (split_db(*db) - split_db(study.aim)).abs());
    let [coupling, return_loss, isolation] = study.spreads.clone().map(Some);
    [
        ("coupling_db", "Coupling, dB", coupling),
        ("return_loss_db", "Return loss, dB", return_loss),
        ("isolation_db", "Isolation, dB", isolation),
        ("directivity_db", "Directivity, dB", limited(Figure::Directivity)),
        ("amplitude_balance_db", "Amplitude balance at the centre, dB", Some(balance.collect())),
        ("phase_balance_deg", "Phase balance, deg", limited(Figure::PhaseBalance)),
    ]
}

pub(crate) fn tables(study: &Study) -> [Table; 5] {
    let mut limits = Table::new("Limits", ["", "Parts that miss it", "Worst corner"]);
    let mut corners = Table::new("Worst corners", ["", "Signs of the errors"]);
    for outcome in &study.outcomes {
        let worst = format!("{:.2} {}", outcome.worst, outcome.limit.figure.unit());
        limits.push(&[&outcome.limit, &percent(outcome.failed), &worst]);
        let signs = Cause::ALL
            .iter()
            .zip(outcome.corner)
            .filter(|(_, sign)| *sign != 0);
        let signs = signs
            .map(|(cause, sign)| format!("{}{}", if sign > 0 { '+' } else { '-' }, cause.name()));
        corners.add(
            outcome.limit.figure.words(),
            Vec::from_iter(signs).join(" "),
        );
    }
    let mut spreads = Table::new("Spread", ["", "Mean", "Deviation", "95 % of parts"]);
    for (_, label, spread) in spreads_of(study) {
        let Some(spread) = spread else { continue };
        let figures = [
            spread.mean(),
            spread.deviation(),
            spread.quantile(0.025),
            spread.quantile(0.975),
        ];
        let [mean, deviation, low, high] = figures.map(|figure| format!("{figure:.2}"));
        spreads.push(&[&label, &mean, &deviation, &format!("{low} to {high}")]);
    }
    let headings = [
        "",
        "Tolerance",
        "From",
        "Yield lost",
        "Share of coupling's variance",
    ];
    let mut causes = Table::new("Causes, the costliest first", headings);
    let headings = [
        "",
        "Coupling, dB",
        "Isolation, dB",
        "Return loss, dB",
        "Centre, MHz",
    ];
    let mut changes = Table::new("Change at minus / plus each tolerance", headings);
    for it in &study.sensitivities {
        let (cause, source, lost) = (
            it.tolerance.cause,
            it.tolerance.source,
            percent(it.cost.max(0.0)),
        );
        let tolerance = format!("+/- {}", cause.show(it.tolerance.value));
        causes.push(&[
            &cause.name(),
            &tolerance,
            &source,
            &lost,
            &percent(it.share),
        ]);
        let megahertz = it.center.map(|pair| pair.map(|hertz| hertz / 1e6));
        let pairs = [
            (Some(it.coupling), 3),
            (Some(it.isolation), 1),
            (Some(it.return_loss), 1),
            (megahertz, 1),
        ];
        let pairs = pairs.map(|(pair, decimals)| {
            [0, 1]
                .map(|end| signed(pair.map(|pair| pair[end]), decimals))
                .join(" / ")
        });
        changes
            .rows
            .push([cause.name().to_owned()].into_iter().chain(pairs).collect());
    }
    [limits, spreads, causes, changes, corners]
}

pub(crate) fn notes(study: &Study, spec: &Spec) -> Vec<String> {
    let ([made, checked], (coupling, magnitude)) = (study.solves, study.surface_error);
    let spread = if spec.tolerances.uniform {
        "uniform within its tolerance"
    } else {
        "normal, and its tolerance is three standard deviations"
    };
    let mut notes = vec![
        format!(
            "Each error is independent of the others, and {spread}. Parts are simulated, and judged with each port driven."
        ),
        format!(
            "The response surface comes from {made} full-wave models. At {checked} random corners, it is within {coupling:.4} dB in coupling and {magnitude:.5} in any |S| of a direct solve."
        ),
    ];
    let fixed = fixed(spec);
    if !fixed.is_empty() {
        notes.push(format!(
            "No tolerance is counted for {}: every part has the nominal value.",
            fixed.join(", ")
        ));
    }
    notes
}

/// The keys of the surroundings that are simulated, but do not vary.
pub(crate) fn fixed(spec: &Spec) -> Vec<&'static str> {
    let (stack, pocket) = (&spec.stack, spec.housing.pocket);
    let keys = [
        ("housing.pocket_length", pocket.is_some()),
        ("housing.pocket_width", pocket.is_some()),
        ("housing.floor_depth", stack.floor.is_some()),
        ("backing.height", stack.backing.is_some()),
        ("backing.permittivity", stack.backing.is_some()),
    ];
    keys.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}

pub(crate) fn document(study: &Study) -> Value {
    let spread = |it: &Spread| {
        json!({
            "mean": number(it.mean()),
            "std": number(it.deviation()),
            "min": number(it.quantile(0.0)),
            "max": number(it.quantile(1.0)),
        })
    };
    let pair = |pair: [f64; 2]| pair.map(number);
    let limit = |it: &LimitResult| {
        let unit = it
            .limit
            .figure
            .unit()
            .to_lowercase()
            .replace('%', "percent");
        let causes = study.sensitivities.iter().map(|it| it.tolerance.cause);
        let mut causes = Vec::from_iter(causes);
        causes.order_by_key(|cause| *cause as usize);
        let signs = causes
            .into_iter()
            .map(|cause| (cause.name(), it.corner[cause as usize]));
        json!({
            "limit": it.limit.figure.name(),
            (format!("limit_{unit}")): it.limit.value,
            "failed": number(it.failed),
            (format!("worst_corner_{unit}")): number(it.worst),
            "worst_corner": Value::from_iter(signs),
        })
    };
    // Every item of `limits` has keys in decibels.
    let limits = study
        .outcomes
        .iter()
        .filter(|it| it.limit.figure.unit() == "dB");
    let apart = |figure| {
        study
            .outcomes
            .iter()
            .find(|it| it.limit.figure == figure)
            .map(limit)
    };
    let sensitivities = study.sensitivities.iter().map(|it| {
        let (unit, scale) = it.tolerance.cause.unit();
        let tolerance = it.tolerance.value * scale;
        json!({
            "parameter": it.tolerance.cause.name(),
            "unit": unit,
            "tolerance": number(tolerance),
            "source": it.tolerance.source,
            "coupling_db_per_unit": (tolerance > 0.0).then(|| number((it.coupling[1] - it.coupling[0]) / (2.0 * tolerance))),
            "coupling_db": pair(it.coupling),
            "isolation_db": pair(it.isolation),
            "return_loss_db": pair(it.return_loss),
            "center_frequency_ghz": it.center.map(|it| pair(it.map(|hertz| hertz / 1e9))),
            "yield_lost": number(it.cost),
            "variance_share": number(it.share),
        })
    });
    let mut document = json!({
        "samples": study.samples,
        "seed": study.seed,
        "yield": number(study.passed),
        "yield_interval": pair(study.interval.into()),
        "limits": limits.map(limit).collect::<Value>(),
        "phase_limit": apart(Figure::PhaseBalance),
        "radiation_limit": apart(Figure::Radiation),
        "sensitivities": sensitivities.collect::<Value>(),
        "surface": {
            "solves": study.solves[0],
            "checked_corners": study.solves[1],
            "coupling_error_db": number(study.surface_error.0),
            "magnitude_error": number(study.surface_error.1),
        },
    });
    for (key, _, found) in spreads_of(study) {
        document[key] = found.as_ref().map(spread).into();
    }
    document
}
