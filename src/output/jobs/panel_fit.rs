//! The dies of one panel against their measurements, with the one etch and permittivity that explain them all.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::fit::FitOptions;
use super::outcome::{Outcome, Record, Sealed};
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::files::Staging;
use crate::base::names::file_stem;
use crate::base::parallel::Pace::Together;
use crate::base::progress::Progress;
use crate::base::text::printable;
use crate::output::comparison;
use crate::output::json::number;
use crate::output::table::{Table, bullets, counted};
use crate::spec::Spec;
use crate::study::designer::design_with;
use crate::study::fit::Fit;
use crate::study::fitting::{Evidence, Line};
use crate::study::observed::Observed;
use crate::study::panel::MeasuredPanel;

/// The fit of several dies of one panel. It fails if no etch and permittivity explain the data.
#[derive(Clone, Debug)]
pub struct PanelFit {
    name: String,
    /// The first measured design's.
    spec: Spec,
    fit: Fit,
    is_calibrated: bool,
    /// Each coupler's die, with its coupling at the centre as designed, as measured and as fitted.
    couplers: Vec<(String, [Option<f64>; 3])>,
    lines: Vec<String>,
    record: Record,
}

impl Session {
    /// Fits one etch error and one permittivity to the measured dies of a [`panel`](Self::panel), whose JSON file is `panel`.
    ///
    /// Each of the Touchstone `files` has its die's name in its own, and any ports after it as
    /// [`Measurement::from_files`](crate::Measurement::from_files) takes them: `C1-1.s4p`, `C2-1_coupled.s2p:1,3`, `EPS.s2p`.
    /// With an [output folder](FitOptions::output), the summary is written there.
    ///
    /// # Errors
    /// If a file cannot be read or is of no die, no coupler was measured, the data are too few, or the options have a tolerance,
    /// which only one coupler's comparison takes.
    pub fn fit_panel(
        &self,
        panel: impl AsRef<Path>,
        files: impl IntoIterator<Item = impl Into<PathBuf>>,
        options: &FitOptions,
    ) -> Result<PanelFit> {
        if options.tolerance.is_some() {
            return Err(Error::input(
                "a panel's dies are fitted, and not compared within a tolerance",
                "leave out --tolerance, or give one die's lock file in place of the panel",
            ));
        }
        let files = Vec::from_iter(files.into_iter().map(Into::into));
        let panel = MeasuredPanel::read(panel.as_ref(), &files, options.is_calibrated)?;
        let mut found = self.run(|progress| {
            progress.report("simulating the dies", 0.0);
            let designs = Together.try_map(&panel.specs, |spec| {
                design_with(spec, &self.cache, Progress::SILENT)
            })?;
            let couplers = || panel.dies.iter().filter(|it| it.length.is_none());
            let measured =
                Vec::from_iter((0..designs.len()).filter(|n| couplers().any(|it| it.design == *n)));
            let together = |n: &usize| Observed {
                traces: couplers()
                    .filter(|it| it.design == *n)
                    .flat_map(|it| it.observed.traces.clone())
                    .collect(),
            };
            let observed = Vec::from_iter(measured.iter().map(together));
            let lines = panel.dies.iter().filter_map(|it| {
                Some(Line {
                    design: &designs[it.design],
                    length: it.length?,
                    observed: &it.observed,
                })
            });
            let evidence = Evidence {
                couplers: measured
                    .iter()
                    .map(|n| &designs[*n])
                    .zip(&observed)
                    .collect(),
                lines: lines.collect(),
                is_calibrated: options.is_calibrated,
            };
            let fit = Fit::new(&evidence, progress)?;
            let couplings = couplers().map(|die| {
                let (design, place) = (
                    &designs[die.design],
                    measured.iter().position(|it| *it == die.design),
                );
                let seen = die.observed.matrix(design.spec().frequency, &[1, 2]);
                let all = [
                    Some(*design.center()),
                    seen,
                    place.map(|it| fit.centers[it]),
                ];
                (die.name.clone(), all.map(|it| Some(it?.coupling_db())))
            });
            let edited = designs
                .iter()
                .flat_map(|it| it.warnings())
                .filter(|it| it.contains("mask_sha256"));
            Ok(PanelFit {
                name: panel.name.clone(),
                spec: designs[measured[0]].spec().clone(),
                is_calibrated: options.is_calibrated,
                couplers: couplings.collect(),
                lines: panel
                    .dies
                    .iter()
                    .filter(|it| it.length.is_some())
                    .map(|it| it.name.clone())
                    .collect(),
                record: Record {
                    warnings: panel
                        .warnings
                        .iter()
                        .chain(edited)
                        .chain(&fit.warnings)
                        .cloned()
                        .collect(),
                    ..Record::default()
                },
                fit,
            })
        })?;
        self.warn(&found.record.warnings);
        if let Some(folder) = &options.output {
            let staging = Staging::new(folder)?;
            staging.add(
                &format!("{}.fit.txt", file_stem(&found.name)),
                found.summary().as_bytes(),
            )?;
            found.record.files = staging.commit()?;
        }
        Ok(found)
    }
}

impl PanelFit {
    /// What explains the measurements, with the lines for the production mask's spec.
    pub fn fit(&self) -> &Fit {
        &self.fit
    }
}

impl Sealed for PanelFit {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        let die = |(name, [designed, measured, fitted]): &(String, [Option<f64>; 3])| {
            json!({
                "name": name,
                "designed_coupling_db": designed.map(number),
                "measured_coupling_db": measured.map(number),
                "fitted_coupling_db": fitted.map(number),
            })
        };
        json!({
            "name": self.name,
            "passed": self.passed(),
            "calibrated": self.is_calibrated,
            "couplers": self.couplers.iter().map(die).collect::<Value>(),
            "lines": self.lines,
            "fit": comparison::fit_document(&self.fit),
        })
    }
}

impl Outcome for PanelFit {
    fn summary(&self) -> String {
        let mut table = Table::new(
            "Coupling at the centre",
            ["Die", "Designed", "Measured", "Fitted"],
        );
        for (name, couplings) in &self.couplers {
            let [designed, measured, fitted] =
                couplings.map(|it| it.map_or("-".to_owned(), |db| format!("{db:.2} dB")));
            table.push(&[name, &designed, &measured, &fitted]);
        }
        let correction = self.fit.correction().map_or(String::new(), |lines| {
            format!("For the production mask, put these lines in the spec (not in a lock file):\n\n{lines}\n")
        });
        format!(
            "{}: {} and {}, fitted together {}\n\n{}{}{}\n{correction}{}",
            printable(&self.name),
            counted(self.couplers.len(), "coupler"),
            counted(self.lines.len(), "line"),
            if self.is_calibrated {
                "with their phase"
            } else {
                "by their magnitudes"
            },
            table.text(),
            comparison::fit_table(&self.fit, &self.spec).text(),
            bullets(&[comparison::fit_caveat(&self.fit)]),
            self.record.written(|_| true)
        )
    }

    fn failure(&self) -> Option<Error> {
        self.fit.correction().is_none().then(|| {
            Error::unmet(
                "no one etch and permittivity explain these dies",
                "check each file's die and its ports' order, and that --calibrated is given only for data at the dies' reference planes",
            )
        })
    }
}
