//! What all jobs share: the cache, the threads, and where progress and warnings go.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::outcome::Record;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::design::Design;
use crate::design::cache::Cache;
use crate::output::package::Package;
use crate::spec::Spec;
use crate::study::designer::design_with;

const MOST_THREADS: usize = 1024;

type OnProgress = dyn Fn(&str, f64) + Send + Sync;
type OnEstimate = dyn Fn(Duration) + Send + Sync;
type OnWarning = dyn Fn(&str) + Send + Sync;

/// Runs jobs, one a method. A new one has no cache, uses every core, and prints nothing.
///
/// Neither the cache nor the number of threads changes a result.
///
/// ```
/// use deronde::{Model, Session, Spec};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let session = Session::new()
///     .cache_in(folder.path())
///     .on_progress(|stage, share| eprintln!("{:3.0} % {stage}", 100.0 * share));
/// let spec = Spec::from_file("examples/laminate_6db.toml")?.with_model(Model::CrossSection);
/// let design = session.design(&spec)?;
/// println!("{}", design.summary());
/// # Ok::<(), deronde::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Session {
    pub(super) cache: Cache,
    threads: Option<usize>,
    on_progress: Option<Arc<OnProgress>>,
    on_estimate: Option<Arc<OnEstimate>>,
    on_warning: Option<Arc<OnWarning>>,
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("cache", &self.cache)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Session {
    /// The same as [`default`](Self::default).
    pub fn new() -> Self {
        Self::default()
    }

    /// Stores solved designs and masks where the command does: in `deronde` under `XDG_CACHE_HOME`, or the system's usual place.
    pub fn user_cache(self) -> Self {
        Self {
            cache: Cache::of_user(),
            ..self
        }
    }

    /// Stores solved designs and masks in `folder`. An entry serves only the executable that wrote it, and one that
    /// cannot be read or written is computed.
    pub fn cache_in(self, folder: impl Into<PathBuf>) -> Self {
        Self {
            cache: Cache::in_folder(folder.into()),
            ..self
        }
    }

    /// Runs each job on this many threads. A job is refused unless that is from 1 to 1024.
    pub fn threads(self, count: usize) -> Self {
        Self {
            threads: Some(count),
            ..self
        }
    }

    /// Calls `report` with a stage's name and the share of the job that is done, from 0 to 1.
    /// Calls may come from several threads, and so out of order. A quick job may make none.
    pub fn on_progress(self, report: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self {
            on_progress: Some(Arc::new(report)),
            ..self
        }
    }

    /// Calls `report` with the time that a mask's simulation is expected to take, before its fields are solved.
    pub fn on_estimate(self, report: impl Fn(Duration) + Send + Sync + 'static) -> Self {
        Self {
            on_estimate: Some(Arc::new(report)),
            ..self
        }
    }

    /// Calls `report` with each warning when it arises, even if the job is then refused. Results hold their warnings too.
    pub fn on_warning(self, report: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self {
            on_warning: Some(Arc::new(report)),
            ..self
        }
    }

    /// Designs the coupler of `spec`, or analyses it if every dimension is pinned.
    ///
    /// # Errors
    /// [`ErrorKind::Unmet`](crate::ErrorKind::Unmet) if no coupler that can be drawn meets the spec.
    pub fn design(&self, spec: &Spec) -> Result<Design> {
        let design = self
            .run(|progress| design_with(spec, &self.cache, progress))
            .inspect_err(|error| self.warn(&error.warnings))?;
        self.warn(design.warnings());
        Ok(design)
    }

    /// Runs `work` on this session's threads.
    pub(super) fn run<T: Send>(
        &self,
        work: impl FnOnce(Progress<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        let progress = self.progress();
        let Some(count) = self.threads else {
            return work(progress);
        };
        check_threads(count)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build();
        pool.map_err(|cause| {
            Error::input(format!("cannot start the jobs: {cause}"), "lower --jobs")
        })?
        .install(|| work(progress))
    }

    /// The record of a job on `design` that has these `warnings` of its own, and writes a package into a folder.
    pub(super) fn record(
        &self,
        design: &Design,
        mut warnings: Vec<String>,
        package: Option<(Package, &Path)>,
    ) -> Result<Record> {
        let written = package
            .map(|(package, folder)| package.deliver(folder))
            .transpose()?
            .unwrap_or_default();
        warnings.extend(written.warnings);
        self.warn(&warnings);
        Ok(Record {
            judged: Some((design.spec().name().to_owned(), design.assessment())),
            files: written.files,
            warnings: [design.warnings(), &warnings].concat(),
        })
    }

    fn progress(&self) -> Progress<'_> {
        self.on_progress
            .as_deref()
            .map_or(Progress::SILENT, |report| Progress(report))
    }

    pub(super) fn expect(&self, seconds: f64) {
        if let Some(report) = &self.on_estimate {
            report(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
    }

    pub(super) fn warn(&self, warnings: &[String]) {
        if let Some(report) = &self.on_warning {
            warnings.iter().for_each(|warning| report(warning));
        }
    }
}

pub(super) fn check_threads(count: usize) -> Result<()> {
    if (1..=MOST_THREADS).contains(&count) {
        return Ok(());
    }
    Err(Error::input(
        format!("cannot run on {count} threads"),
        format!("give from 1 to {MOST_THREADS}"),
    ))
}
