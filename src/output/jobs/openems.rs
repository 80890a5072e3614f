//! A second opinion from openEMS: writing its model, running it, and comparing.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::HumanDuration;
use serde_json::{Value, json};

use super::outcome::{Outcome, Record, Sealed};
use super::session::{Session, check_threads};
use super::verification::{Detail, Verification};
use crate::base::error::{Error, Result};
use crate::design::Design;
use crate::output::package::Package;
use crate::output::report::studies;
use crate::output::s_parameters;
use crate::study::comparison::{Comparison, Source, check_tolerance};
use crate::study::observed::Observed;
use crate::study::openems::Job;

/// The cells that openEMS steps in a second on a typical machine. It serves only the first estimate.
const TYPICAL_SPEED: f64 = 1e8;

/// The options of [`Session::verify`] and [`Session::export_openems`].
#[derive(Clone, Debug)]
#[must_use]
pub struct VerifyOptions {
    tolerance: Option<f64>,
    mesh: f64,
    program: PathBuf,
    threads: Option<usize>,
    rerun: bool,
    stop: Arc<AtomicBool>,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self {
            tolerance: None,
            mesh: 1.0,
            program: "openEMS".into(),
            threads: None,
            rerun: false,
            stop: Arc::default(),
        }
    }
}

impl VerifyOptions {
    /// Runs the `openEMS` on the search path unless the model has results, and lets the coupling differ by 0.15 dB.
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

    /// The density of openEMS's grid, from 0.4 to 4. The default is 1, and time grows as its third power.
    pub fn mesh(self, mesh: f64) -> Self {
        Self { mesh, ..self }
    }

    /// The openEMS executable.
    pub fn program(self, path: impl Into<PathBuf>) -> Self {
        Self {
            program: path.into(),
            ..self
        }
    }

    /// How many threads openEMS uses, from 1 to 1024. The default is half the cores, and at most 8.
    pub fn threads(self, count: usize) -> Self {
        Self {
            threads: Some(count),
            ..self
        }
    }

    /// Whether to run openEMS even if the model has results.
    pub fn rerun(self, rerun: bool) -> Self {
        Self { rerun, ..self }
    }

    /// Ends openEMS, and the job with an error, once another thread or a signal sets `stop`.
    pub fn stop_on(self, stop: Arc<AtomicBool>) -> Self {
        Self { stop, ..self }
    }

    fn thread_count(&self) -> usize {
        // On grids of this size, threads that share a core only wait for each other.
        let cores = std::thread::available_parallelism().map_or(1, |it| it.get() / 2);
        self.threads.unwrap_or(cores.clamp(1, 8))
    }
}

/// An input file for openEMS, to run on any machine.
#[derive(Clone, Debug)]
pub struct OpenEmsModel {
    /// Its one file is the model.
    record: Record,
    cells: usize,
    mesh: f64,
    time: Duration,
    needs_run: bool,
}

impl Session {
    /// Writes the openEMS model of `design` under `folder`, unless it is there. With its results beside it,
    /// [`verify`](Self::verify) reads them and runs nothing.
    ///
    /// ```
    /// use deronde::{Model, Session, Spec, VerifyOptions};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let session = Session::new();
    /// let spec = Spec::from_file("examples/laminate_6db.toml")?.with_model(Model::ClosedForm);
    /// let model = session.export_openems(&session.design(&spec)?, out, &VerifyOptions::new())?;
    /// assert!(model.path().is_file() && model.needs_run());
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option is out of range, the model would be too large, or it cannot be written.
    pub fn export_openems(
        &self,
        design: &Design,
        folder: impl AsRef<Path>,
        options: &VerifyOptions,
    ) -> Result<OpenEmsModel> {
        let folder = folder.as_ref();
        self.run(|_| Ok(export(design, folder, options)?.1))
    }

    /// Simulates the mask in openEMS, and compares. Writes the design's files into `folder`, with the
    /// comparison in the report and openEMS's response as `NAME.openems.s4p`.
    ///
    /// ```no_run
    /// use deronde::{Outcome, Session, Spec, VerifyOptions};
    ///
    /// let session = Session::new().user_cache();
    /// let design = session.design(&Spec::from_file("examples/alumina_3db.toml")?)?;
    /// let found = session.verify(&design, "out", &VerifyOptions::new().tolerance_db(0.1))?;
    /// if let Some(reason) = found.failure() {
    ///     eprintln!("{reason}");
    /// }
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`export_openems`](Self::export_openems), and if openEMS cannot be started, fails, diverges or is
    /// stopped. A disagreement is no error, but the result's [`failure`](Outcome::failure).
    pub fn verify(
        &self,
        design: &Design,
        folder: impl AsRef<Path>,
        options: &VerifyOptions,
    ) -> Result<Verification> {
        let folder = folder.as_ref();
        self.run(|progress| {
            let (job, model) = export(design, folder, options)?;
            if model.needs_run {
                job.run(
                    &options.program,
                    options.thread_count(),
                    &options.stop,
                    progress,
                )?;
            }
            let (comparison, package) = compare(design, &job, folder, options.tolerance)?;
            if options.stop.load(Ordering::Relaxed) {
                return Err(Error::unmet(
                    "the comparison was interrupted",
                    "run the command again: it reads openEMS's results",
                ));
            }
            Ok(Verification {
                spec: design.spec().clone(),
                comparison,
                detail: Detail::Run(model.document()["run"].take()),
                record: self.record(design, Vec::new(), Some((package, folder)))?,
            })
        })
    }
}

fn export<'a>(
    design: &'a Design,
    folder: &Path,
    options: &VerifyOptions,
) -> Result<(Job<'a>, OpenEmsModel)> {
    check_tolerance(options.tolerance)?;
    check_threads(options.thread_count())?;
    let job = Job::new(design, options.mesh, folder)?;
    let seconds = job.cells() as f64 * job.steps() / TYPICAL_SPEED;
    let model = OpenEmsModel {
        record: Record {
            files: vec![job.export()?],
            ..Session::new().record(design, Vec::new(), None)?
        },
        cells: job.cells(),
        mesh: options.mesh,
        time: Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
        needs_run: options.rerun || !job.has_results(),
    };
    Ok((job, model))
}

/// The results of `job` beside the design, and the files that show them.
fn compare(
    design: &Design,
    job: &Job<'_>,
    folder: &Path,
    tolerance: Option<f64>,
) -> Result<(Comparison, Package)> {
    let spec = design.spec();
    let mut frequencies = [
        spec.survey().frequencies(),
        spec.band_frequencies(),
        vec![spec.frequency],
    ]
    .concat();
    frequencies.sort_by(f64::total_cmp);
    let mut observed = Observed::of(&job.response(&frequencies)?);
    observed.traces.truncate(design.open_ports());
    let comparison = Comparison::new(design, observed, Source::OpenEms, tolerance)?;
    let mut package = Package::with_study(
        design,
        &studies::comparison(&comparison, None, spec),
        folder,
    )?;
    // Only port 1 is driven, which gives a whole matrix only by symmetry.
    if spec.layout.pinout.is_some() {
        return Ok((comparison, package));
    }
    let swept = Some(job.response(&spec.sweep.frequencies())?).filter(|it| !it.is_empty());
    let swept = swept.map_or_else(|| job.response(&spec.survey().frequencies()), Ok)?;
    let remark = "Note: The metal is a perfect conductor.".to_owned();
    package.add(
        "openems.s4p",
        s_parameters::of_response(design, "openEMS", vec![remark], &swept)?,
    );
    Ok((comparison, package))
}

impl OpenEmsModel {
    /// The file. openEMS is run in its folder, and leaves its results there.
    pub fn path(&self) -> &Path {
        &self.record.files[0]
    }

    /// The number of cells of its grid.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// Roughly how long a run takes.
    pub fn estimated_time(&self) -> Duration {
        self.time
    }

    /// Whether [`Session::verify`] with the same options would run openEMS, and not just read its results.
    pub fn needs_run(&self) -> bool {
        self.needs_run
    }

    /// The same in a sentence, to show before the wait.
    pub fn next_step(&self) -> String {
        if self.needs_run {
            return format!("The openEMS model has {}.", self.size());
        }
        let folder = self.path().parent().unwrap_or(self.path());
        format!(
            "Reading the results in {}; --rerun replaces them.",
            folder.display()
        )
    }

    fn size(&self) -> String {
        format!(
            "{:.2} million cells, and takes about {}",
            self.cells as f64 / 1e6,
            HumanDuration(self.time)
        )
    }
}

impl Sealed for OpenEmsModel {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        json!({ "run": { "model": self.path().to_string_lossy(), "cells": self.cells, "mesh": self.mesh } })
    }
}

impl Outcome for OpenEmsModel {
    fn summary(&self) -> String {
        let (model, size) = (self.path().display(), self.size());
        let verdict = self.record.verdict();
        format!(
            "{verdict}Written\n  {model}\n\nIt has {size}.\nRun `openEMS model.xml` in its folder, on any machine. With the results back in that folder,\nrun this command again without --export-only.\n"
        )
    }
}
