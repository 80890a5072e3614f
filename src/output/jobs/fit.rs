//! A design against a measurement, with the errors that explain it.

use std::path::PathBuf;

use super::session::Session;
use super::verification::{Detail, Verification};
use crate::base::error::Result;
use crate::design::Design;
use crate::output::package::Package;
use crate::output::report::studies;
use crate::study::comparison::{Comparison, Source, check_tolerance};
use crate::study::fit::Fit;
use crate::study::fitting::Evidence;
use crate::study::measurement::Measurement;

const DESIGNED_ANEW: &str = "the mask was designed anew from the spec: to be sure of the one that was made, give its lock file";

/// The options of [`Session::fit`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct FitOptions {
    pub(super) tolerance: Option<f64>,
    pub(super) output: Option<PathBuf>,
    pub(super) is_calibrated: bool,
}

impl FitOptions {
    /// Lets the coupling differ by 0.5 dB, and writes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// How far the coupling may differ, in decibels above 0.
    pub fn tolerance_db(self, decibels: f64) -> Self {
        Self {
            tolerance: Some(decibels),
            ..self
        }
    }

    /// Whether TRL has referred the data to the mask's reference planes, and to the impedance of its own lines.
    /// Their phase is then fitted too.
    pub fn calibrated(self, is_calibrated: bool) -> Self {
        Self {
            is_calibrated,
            ..self
        }
    }

    /// Writes the design's files into `folder`, with the comparison and the fit in the report.
    pub fn output(self, folder: impl Into<PathBuf>) -> Self {
        Self {
            output: Some(folder.into()),
            ..self
        }
    }
}

impl Session {
    /// Compares `design` with a measurement, and fits the etch error and the permittivity by the full-wave
    /// model. Design from the lock file, to be sure of the mask that was made.
    ///
    /// ```no_run
    /// use deronde::{FitOptions, Measurement, Session, Spec};
    ///
    /// let session = Session::new().user_cache();
    /// let measured = Measurement::from_files(["part.s4p"])?;
    /// let made = session.design(&Spec::from_file("out/hybrid.lock.toml")?)?;
    /// let found = session.fit(&made, &measured, &FitOptions::new())?;
    /// if let Some(correction) = found.fit().and_then(|fit| fit.correction()) {
    ///     session.build(&correction.apply(&Spec::from_file("hybrid.toml")?)?, "next")?;
    /// }
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the tolerance is out of range, the data miss the spec's frequencies or are too few, or a file cannot
    /// be written. A disagreement is no error, but the result's [`failure`](crate::Outcome::failure).
    pub fn fit(
        &self,
        design: &Design,
        measurement: &Measurement,
        options: &FitOptions,
    ) -> Result<Verification> {
        check_tolerance(options.tolerance)?;
        self.run(|progress| {
            let spec = design.spec();
            let (observed, mut warnings) = measurement.observed(spec.impedance);
            let comparison =
                Comparison::new(design, observed, Source::Measured, options.tolerance)?;
            let evidence = Evidence {
                couplers: vec![(design, &comparison.observed)],
                lines: Vec::new(),
                is_calibrated: options.is_calibrated,
            };
            let fit = Fit::new(&evidence, progress)?;
            warnings.extend(fit.warnings.iter().cloned());
            if !spec.is_analysis() {
                warnings.push(DESIGNED_ANEW.to_owned());
            }
            let package = |folder| {
                Package::with_study(
                    design,
                    &studies::comparison(&comparison, Some(&fit), spec),
                    folder,
                )
            };
            let package = options.output.as_deref().map(package).transpose()?;
            let record = self.record(design, warnings, package.zip(options.output.as_deref()))?;
            Ok(Verification {
                spec: spec.clone(),
                comparison,
                detail: Detail::Fit(fit),
                record,
            })
        })
    }
}
