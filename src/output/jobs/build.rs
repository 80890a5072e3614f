//! A design and its files.

use std::path::Path;

use serde_json::Value;

use super::outcome::{Outcome, Record, Sealed};
use super::session::Session;
use crate::base::error::Result;
use crate::base::names;
use crate::design::Design;
use crate::output::folder::Owner;
use crate::output::package::Package;
use crate::output::{folder, json};
use crate::spec::Spec;

/// A design whose files are written.
#[derive(Clone, Debug)]
pub struct Build {
    design: Design,
    record: Record,
}

impl Session {
    /// Designs the coupler of `spec`, and writes its [`Package`] into `folder`.
    /// Warnings name each earlier file that is moved, removed or left, and each key that has no effect.
    ///
    /// ```
    /// use deronde::{Model, Outcome, Session, Spec};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let spec = Spec::from_file("examples/laminate_6db.toml")?.with_model(Model::ClosedForm);
    /// let build = Session::new().build(&spec, out)?;
    /// assert!(build.files()[0].ends_with(format!("{}.gds", spec.name())));
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the spec cannot be met, or a file cannot be written. Where the mask breaks a process rule,
    /// `NAME.lyrdb` in `folder` marks the place for KLayout, and nothing else is written.
    /// The error names the masks of an earlier build that are still there.
    pub fn build(&self, spec: &Spec, folder: impl AsRef<Path>) -> Result<Build> {
        let folder = folder.as_ref();
        let stem = names::file_stem(spec.name());
        let refused = |error| folder::refused(error, Owner::build(&stem), folder);
        let design = self.design(spec).map_err(refused)?;
        let package = self.run(|_| Package::new(&design)).map_err(refused)?;
        let record = self.record(
            &design,
            spec.unused_keys(design.part().as_ref()),
            Some((package, folder)),
        )?;
        Ok(Build { design, record })
    }
}

impl Build {
    /// The design that the files hold.
    pub fn design(&self) -> &Design {
        &self.design
    }
}

impl Sealed for Build {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        json::design(&self.design)
    }
}

impl Outcome for Build {
    fn summary(&self) -> String {
        format!(
            "{}\n{}",
            self.design.summary(),
            self.record.written(|_| true)
        )
    }

    fn details(&self) -> String {
        let files = self
            .files()
            .iter()
            .map(|path| format!("  {}\n", path.display()));
        format!(
            "{}\nWritten\n{}",
            self.design.details(),
            String::from_iter(files)
        )
    }
}
