//! The plots of the sweep.

use super::axis::Axis;
use super::page::{aside, columns};
use super::plot::{Color, Plot, thinned};
use crate::base::error::Result;
use crate::base::markup::Markup;
use crate::coupler::response::SMatrix;
use crate::design::Design;
use crate::em::sweep::traced;
use crate::spec::limits::{Figure, Limit, split_db};
use crate::spec::{Spec, SweepRange};

/// Nulls are cut off at this loss, unless the coupled wave is near it.
const DEEPEST_DB: f64 = 50.0;

pub(super) fn plots(design: &Design) -> Result<Markup> {
    let spec = design.spec();
    let sweep = design
        .response(&traced(
            &thinned(&design.sweep_range().frequencies()),
            &design.resonances(),
        ))
        .map_err(|error| spec.locate(error.about("sweep.stop")))?;
    Ok(of_coupler(
        spec,
        design.sweep_range(),
        &sweep,
        design.nominal_coupling(),
    ))
}

/// The plots of a coupler that should have the `nominal` coupling. `sweep` is its response across `range`, thinned.
pub(in crate::output) fn of_coupler(
    spec: &Spec,
    range: SweepRange,
    sweep: &[SMatrix],
    nominal: f64,
) -> Markup {
    let trace =
        |figure: fn(&SMatrix) -> f64| sweep.iter().map(move |s| (s.frequency().ghz(), figure(s)));
    let (start, stop) = (range.start, range.stop);
    // Enough places to tell neighbouring points apart.
    let step_ghz = (stop - start) / 1e9 / (sweep.len() - 1) as f64;
    let decimals = (1.0 - step_ghz.log10()).ceil().clamp(3.0, 12.0) as usize;
    let marks = match spec.band {
        Some((low, high)) => vec![low, high],
        None => vec![spec.frequency],
    };
    let plot = |title: &str, y: Axis| {
        let marks = marks.iter().filter(|f| (start..=stop).contains(*f));
        let plot = Plot::new(title, Axis::new("Frequency", "GHz", decimals), y);
        marks.fold(plot, |plot, f| plot.mark("", f / 1e9))
    };
    let decibels = |label| Axis::new(label, "dB", 2).spanning(1.0);

    let mut magnitudes = plot(
        "S-parameters, as losses",
        decibels("Loss").down_to(DEEPEST_DB.max(nominal + 30.0)),
    )
    .line("S21 through", Color::Blue, trace(SMatrix::through_db))
    .line("S31 coupled", Color::Orange, trace(SMatrix::coupled_db))
    .dashed("S11 input", Color::Green, trace(SMatrix::return_loss_db))
    .dashed("S41 isolated", Color::Purple, trace(SMatrix::isolation_db));
    let stated = |figure| {
        spec.limits
            .iter()
            .find(|it| it.figure == figure)
            .map(|it| it.value)
    };
    match (stated(Figure::ReturnLoss), stated(Figure::Isolation)) {
        (Some(first), Some(second)) if first == second => {
            magnitudes = magnitudes.level("S11 and S41 limit", first)
        }
        (reflected, isolated) => {
            for (label, level) in [("S11 limit", reflected), ("S41 limit", isolated)] {
                magnitudes = level
                    .into_iter()
                    .fold(magnitudes, |plot, it| plot.level(label, it));
            }
        }
    }

    // Shades what the figure's limit allows on either side of `aim`.
    let window = |plot: Plot, figure: Figure, aim: f64| {
        let limits = Limit::with_defaults(&spec.limits);
        let Some(Limit { value, .. }) = limits.into_iter().find(|it| it.figure == figure) else {
            return plot;
        };
        let name = if stated(figure).is_some() {
            "Limit"
        } else {
            "Default limit"
        };
        plot.band(
            name,
            Color::Green,
            [start, stop].map(|f| [f / 1e9, aim - value, aim + value]),
        )
    };
    let coupling = plot("Coupling", decibels("Coupling")).line(
        "Coupling",
        Color::Blue,
        trace(SMatrix::coupling_db),
    );
    let coupling = window(coupling, Figure::CouplingError, nominal);
    let balance = plot("Amplitude balance", decibels("Difference"))
        .line(
            "|S21| − |S31|",
            Color::Blue,
            trace(|s| s.coupled_db() - s.through_db()),
        )
        .level("nominal split", split_db(nominal));
    let balance = window(balance, Figure::AmplitudeBalance, split_db(nominal));
    let phase = plot(
        "Phase difference",
        Axis::new("Difference", "deg", 2).spanning(4.0),
    )
    .line("∠S31 − ∠S21", Color::Blue, trace(SMatrix::phase_deg))
    .level("quadrature", 90.0);
    let phase = window(phase, Figure::PhaseBalance, 90.0);

    let shown = match range.points {
        all if all == sweep.len() => format!("all {all}"),
        all => format!("{} of the {all}", sweep.len()),
    };
    let mut body = columns(
        [magnitudes, coupling, balance, phase]
            .iter()
            .map(Plot::markup),
    );
    body += aside(&format!(
        "Simulated, with port 1 driven. The plots show {shown} frequencies of the Touchstone file; \
         upright dotted lines mark the spec's frequency or band. \
         Coupling is port 3's share of the power that reaches ports 2 and 3."
    ));
    body
}
