//! A design beside S-parameters from elsewhere, and whether the two agree.

use super::observed::Observed;
use crate::base::error::{Diagnostic, Error, ErrorKind, Result};
use crate::base::units::Frequency;
use crate::coupler::response::{SMatrix, mid_coupling};
use crate::design::Design;
use crate::design::facts::{Fact, Measure, PERFORMANCE};

/// Where the other numbers come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    OpenEms,
    Measured,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::OpenEms => "openEMS",
            Self::Measured => "measured",
        }
    }

    /// The most by which the coupling may differ by default, in decibels, and any |S|.
    /// A real part has errors of its own, and connectors.
    pub fn tolerances(self) -> (f64, f64) {
        match self {
            Self::OpenEms => (0.15, 0.05),
            Self::Measured => (0.5, 0.1),
        }
    }
}

/// How far a design and the other data are apart in one figure, at the worst frequency.
#[derive(Clone, Debug)]
pub struct Difference {
    pub(crate) key: &'static str,
    pub(crate) label: String,
    pub(crate) unit: &'static str,
    pub(crate) difference: f64,
    pub(crate) tolerance: f64,
}

impl Difference {
    /// The figure: `coupling_db` against the design, `asked_coupling_db` against the spec, or
    /// `magnitude` for any |S|. More may be added.
    pub fn name(&self) -> &'static str {
        self.key
    }

    /// The size of the difference, in decibels where the name says so.
    pub fn value(&self) -> f64 {
        self.difference
    }

    /// The most that passes, in the same unit.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Whether it is within its tolerance.
    pub fn passed(&self) -> bool {
        self.difference <= self.tolerance
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub source: Source,
    pub observed: Observed,
    /// The design's response across the spec's survey.
    pub predicted: Vec<SMatrix>,
    /// Each figure at the centre frequency: the design's, and the other data's where they have its waves.
    pub rows: Vec<(Fact, Option<Fact>)>,
    pub checks: Vec<Difference>,
}

/// Refuses a tolerance of the coupling that no comparison could use.
pub(crate) fn check_tolerance(decibels: Option<f64>) -> Result<()> {
    match decibels {
        Some(value) if !(value > 0.0 && value.is_finite()) => Err(Error::input(
            format!("the tolerance is {value} dB"),
            "give decibels above 0, such as 0.2",
        )),
        _ => Ok(()),
    }
}

impl Comparison {
    /// `tolerance` replaces the source's default for the coupling.
    pub fn new(
        design: &Design,
        observed: Observed,
        source: Source,
        tolerance: Option<f64>,
    ) -> Result<Self> {
        let spec = design.spec();
        if let Some(missed) = design
            .judged()
            .iter()
            .find(|s| observed.column(s.frequency).iter().all(Option::is_none))
        {
            let message = format!(
                "the {} data do not reach {}, where the spec is judged",
                source.name(),
                missed.frequency()
            );
            return Err(Error::input(
                message,
                "check the frequency unit of the data, and that they belong to this spec",
            ));
        }
        let aim = design.nominal_coupling();
        // No instrument sees the wave into a splitter's load, so its isolation is that between its outputs.
        let seen = |response: &[SMatrix]| design.drive().responses(response).swap_remove(0);
        let row = |measure: &Measure| {
            let theirs = observed.matrix(spec.frequency, measure.ports);
            (
                measure.fact(&seen(&[*design.center()])[0], aim),
                theirs.map(|s| measure.fact(&s, aim)),
            )
        };

        let (default, magnitudes) = source.tolerances();
        let coupling = |key, label: String, difference| Difference {
            key,
            label,
            unit: " dB",
            difference,
            tolerance: tolerance.unwrap_or(default),
        };
        let mut checks = Vec::new();
        let judged: Option<Vec<SMatrix>> = design
            .judged()
            .iter()
            .map(|s| observed.matrix(s.frequency, &[1, 2]))
            .collect();
        if let Some(judged) = judged {
            let gaps = judged
                .iter()
                .zip(design.judged())
                .map(|(a, b)| (a.coupling_db() - b.coupling_db()).abs());
            checks.push(coupling(
                "coupling_db",
                "coupling, against deronde".to_owned(),
                gaps.fold(0.0, f64::max),
            ));
            checks.extend(spec.coupling.map(|asked| {
                coupling(
                    "asked_coupling_db",
                    format!("coupling, against the {asked:.2} dB asked"),
                    (mid_coupling(&judged) - asked).abs(),
                )
            }));
        }
        let (start, stop) = spec.working_range();
        let gaps = |s: SMatrix| {
            observed
                .column(s.frequency)
                .into_iter()
                .zip(s.column())
                .filter_map(|(a, b)| Some((a?.norm() - b.norm()).abs()))
        };
        checks.push(Difference {
            key: "magnitude",
            label: format!("any |S|, {:.4} to {:.4}", Frequency(start), Frequency(stop)),
            unit: "",
            difference: seen(&design.response(&spec.working_frequencies())?)
                .into_iter()
                .flat_map(gaps)
                .fold(0.0, f64::max),
            tolerance: magnitudes,
        });
        Ok(Self {
            source,
            rows: PERFORMANCE.iter().map(row).collect(),
            predicted: seen(&design.response(&spec.survey().frequencies())?),
            checks,
            observed,
        })
    }

    /// An error that names each difference beyond its tolerance.
    pub fn failure(&self) -> Option<Error> {
        let help = match self.source {
            Source::OpenEms => {
                "do not order this mask yet: design it with the full-wave model and no pinned dimensions, or run again with --mesh 1.5"
            }
            Source::Measured => {
                "check the ports' order, and see whether the fitted errors explain it"
            }
        };
        let problem = |check: &Difference| {
            let Difference {
                label,
                unit,
                difference,
                tolerance,
                ..
            } = check;
            let message = format!(
                "the {} result is off by {difference:.3}{unit} in {label}, and the tolerance is {tolerance}{unit}",
                self.source.name()
            );
            Diagnostic::new(message, help)
        };
        let problems = Vec::from_iter(self.checks.iter().filter(|it| !it.passed()).map(problem));
        Error::of_any(ErrorKind::Unmet, problems)
    }
}
