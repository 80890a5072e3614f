//! A simulation of a mask file: its options, its result and its files.

use std::path::Path;

use num_complex::Complex64;

use serde_json::Value;

use super::outcome::{Outcome, Record, Sealed};
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::files::Staging;
use crate::base::miss::Miss;
use crate::base::names::file_stem;
use crate::base::units::{Frequency, Length};
use crate::coupler::response::SMatrix;
use crate::formats::mask_file;
use crate::layout::Port;
use crate::output::simulation::{report, text};
use crate::spec::limits::Verdict;
use crate::spec::{Setting, SpecBuilder};
use crate::study::network::{Network, by_row};
use crate::study::simulation::{Choice, Context, Simulated};

/// The options of [`Session::simulate`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SimulateOptions {
    choice: Choice,
    refine: bool,
}

impl SimulateOptions {
    /// Simulates the only top cell, between the texts P1, P2, ... on its ports' layer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Simulates this cell.
    pub fn cell(mut self, name: impl Into<String>) -> Self {
        self.choice.cell = Some(name.into());
        self
    }

    /// Adds the next port, at the end of the line that is there. The mask's texts then do not count.
    pub fn port(mut self, x: Length, y: Length) -> Self {
        self.choice.ports.push(Complex64::new(x.0, y.0));
        self
    }

    /// Whether to solve again on a mesh that is 1.5 times as dense, and keep that result.
    pub fn refine(self, refine: bool) -> Self {
        Self { refine, ..self }
    }
}

/// The response of a mask file. It fails if its verdict does, unless the spec is forced.
#[derive(Clone, Debug)]
pub struct MaskSimulation {
    found: Simulated,
    name: String,
    record: Record,
}

impl Session {
    /// Simulates a GDS or DXF file, and writes its Touchstone file and a report into `folder`, under the file's stem.
    ///
    /// `spec` needs only `[substrate]` and `[sweep]`. With `[coupler]`, a four-port gets a verdict.
    /// Its `[parts]` are mounted, and the ports that are left make the result.
    ///
    /// ```
    /// use deronde::{Model, Outcome, Session, SimulateOptions, Spec, Verdict};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let session = Session::new();
    /// let spec = Spec::from_file("examples/laminate_6db.toml")?.with_model(Model::ClosedForm);
    /// let mask = session.build(&spec, out)?.files()[0].clone();
    /// let keys = spec.to_builder().set("sweep.points", "3");
    /// let found = session.simulate(mask, &keys, out.join("simulated"), &SimulateOptions::new())?;
    /// // The paper's design, as published, couples too tightly.
    /// assert_eq!(found.verdict(), Some(Verdict::Fail));
    /// assert!(found.center().is_some_and(|it| it.coupling_db() < 5.5));
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the spec or the mask cannot be read, a port is not at the end of a line, the mask cannot be meshed or is
    /// too large, a part does not fit or oscillates, or a file cannot be written. A failed verdict is no error, but the result's [`failure`](Outcome::failure).
    pub fn simulate(
        &self,
        mask: impl AsRef<Path>,
        spec: &SpecBuilder,
        folder: impl AsRef<Path>,
        options: &SimulateOptions,
    ) -> Result<MaskSimulation> {
        let (mask, folder, setting) = (mask.as_ref(), folder.as_ref(), Setting::of(spec)?);
        let name = mask_file::stem(mask);
        let mut found = self.run(|progress| {
            let context = Context {
                cache: &self.cache,
                progress,
                warn: &|warnings| self.warn(warnings),
                expect: &|seconds| self.expect(seconds),
            };
            Simulated::new(mask, setting, &options.choice, options.refine, context)
        })?;
        let stem = file_stem(&name);
        if folder.join(format!("{stem}.lock.toml")).exists() {
            let warning = format!(
                "the report of the design in {} is replaced; `deronde build` makes it again from the lock file",
                folder.display()
            );
            self.warn(std::slice::from_ref(&warning));
            found.warnings.push(warning);
        }
        let staging = Staging::new(folder)?;
        staging.add(
            &format!("{stem}.s{}p", found.ports.len()),
            text::touchstone(&found, &name)?.as_bytes(),
        )?;
        staging.add(
            &format!("{stem}.html"),
            report::file(&found, &name).as_bytes(),
        )?;
        let record = Record {
            judged: found
                .assessment
                .clone()
                .map(|assessment| (name.clone(), assessment)),
            files: staging.commit()?,
            warnings: found.warnings.clone(),
        };
        Ok(MaskSimulation {
            found,
            name,
            record,
        })
    }
}

impl MaskSimulation {
    /// The ends of the lines that no part takes, which are the reference planes. They are in the order of the S-matrix.
    pub fn ports(&self) -> &[Port] {
        &self.found.ports
    }

    /// Each frequency of the spec's sweep, with the S-matrix there by row: `rows[1][0]` is S21.
    pub fn sweep(&self) -> impl Iterator<Item = (Frequency, Vec<Vec<Complex64>>)> {
        self.found.response.iter().map(by_row)
    }

    /// The same as a network, to join to others.
    pub fn network(&self) -> Network {
        Network {
            impedance: self.found.setting.impedance,
            points: self.found.response.clone(),
            warnings: self.found.warnings.clone(),
        }
    }

    /// Whether the bare mask's response came from the session's cache, so that no fields were solved.
    pub fn is_cached(&self) -> bool {
        self.found.is_cached
    }

    /// The response at a coupler's centre frequency. `None` unless the mask is judged as a coupler.
    /// A splitter's load is no port of its mask, so there the wave at port 4 is that between the outputs.
    pub fn center(&self) -> Option<&SMatrix> {
        self.found.judged.as_ref().map(|it| &it.center)
    }

    /// Each limit and rule that a coupler misses, whichever port is driven.
    pub fn misses(&self) -> &[Miss] {
        self.found
            .judged
            .as_ref()
            .map_or(&[], |it| &it.assessment.misses)
    }

    /// The size of the largest system that was solved.
    pub fn unknowns(&self) -> usize {
        self.found.unknowns
    }

    /// The most by which the finer mesh moved any S-parameter, as a complex number. `None` unless it was refined.
    pub fn moved(&self) -> Option<f64> {
        self.found.refinement.map(|it| it.moved[0])
    }

    /// What the simulation assumes, and what it left out.
    pub fn notes(&self) -> &[String] {
        &self.found.notes
    }
}

impl Sealed for MaskSimulation {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        text::document(&self.found, &self.name)
    }
}

impl Outcome for MaskSimulation {
    fn summary(&self) -> String {
        let text = text::summary(&self.found, &self.name, &self.record.verdict());
        format!("{text}\n{}", self.record.written(|_| true))
    }

    fn failure(&self) -> Option<Error> {
        (self.verdict() == Some(Verdict::Fail) && self.found.setting.process.enforced).then(|| {
            let misses = Vec::from_iter(self.misses().iter().map(Miss::to_string));
            Error::unmet(
                format!("the mask fails: {}", misses.join("; ")),
                "the report shows its response and its current; `--force` accepts it",
            )
        })
    }

    fn strict_failure(&self) -> Option<Error> {
        self.failure().or_else(|| match &self.found.assessment {
            Some(assessment) => assessment.unless_passed("the mask"),
            None => Some(Error::unmet(
                "the mask has no verdict, and only a pass will do",
                "give it four ports and the spec a [coupler], or leave out --strict",
            )),
        })
    }
}
