//! A second opinion from openEMS, through its own input file and probe files.

mod grid;
mod model;
mod probes;
mod process;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use self::model::Model;
use self::probes::Probes;
use self::process::MODEL;
use crate::base::error::{Error, Result};
use crate::base::files::write_file;
use crate::base::names;
use crate::base::progress::Progress;
use crate::base::text::checksum;
use crate::coupler::classes::through_feeds;
use crate::coupler::response::SMatrix;
use crate::coupler::shapes::Shapes;
use crate::design::Design;
use crate::em::lines::{LineModel, Widths};
use crate::em::section::CrossSection;

/// The frequencies that the pulse holds enough of, as multiples of the centre.
const RANGE: (f64, f64) = (0.25, 1.75);

/// One model of a design, and the folder for it and its results.
pub(crate) struct Job<'a> {
    design: &'a Design,
    model: Model,
    /// Named by the model's checksum, so that results are never taken for those of another model.
    pub folder: PathBuf,
}

impl<'a> Job<'a> {
    /// `density` 1 is the default grid.
    pub fn new(design: &'a Design, density: f64, output: &Path) -> Result<Self> {
        if !(0.4..=4.0).contains(&density) {
            return Err(Error::input(
                format!("the density of openEMS's mesh is {density}"),
                "give a number from 0.4 to 4",
            ));
        }
        let (spec, layout) = (design.spec(), design.layout());
        let model = Model::new(
            &design.circuit()?,
            &Shapes::new(design.geometry(), &spec.stack),
            (layout, design.setup().lead),
            (spec.frequency, &design.resonances()),
            density,
        )?;
        let name = format!(
            "{}_{}",
            names::file_stem(spec.name()),
            &checksum(model.xml.as_bytes())[..8]
        );
        Ok(Self {
            design,
            model,
            folder: output.join("openems").join(name),
        })
    }

    pub fn cells(&self) -> usize {
        self.model.cells()
    }

    /// About how many time steps the run takes.
    pub fn steps(&self) -> f64 {
        self.model.steps()
    }

    /// Writes the model, unless it is there: its user may have edited it.
    pub fn export(&self) -> Result<PathBuf> {
        let path = self.folder.join(MODEL);
        if !path.is_file() {
            write_file(&path, self.model.xml.as_bytes())?;
        }
        Ok(path)
    }

    /// Whether a run has left anything, whole or not.
    pub fn has_results(&self) -> bool {
        probes::files().any(|name| self.folder.join(name).exists())
    }

    /// Runs `program` on the model until its signals have died away, or `stop` is set.
    pub fn run(
        &self,
        program: &Path,
        threads: usize,
        stop: &AtomicBool,
        progress: Progress<'_>,
    ) -> Result<()> {
        // Energy can linger in the grid, far from the ports, for as long again.
        let is_done = |step: f64| {
            progress.report("running openEMS", (step / self.steps()).min(0.98));
            Probes::read(&self.model, &self.folder).is_ok_and(|it| it.is_quiet(&self.model))
        };
        process::run((program, threads), &self.export()?, stop, is_done)
    }

    /// The results at those of `frequencies` that the run covers, as the design's own are referred.
    pub fn response(&self, frequencies: &[f64]) -> Result<Vec<SMatrix>> {
        let (spec, geometry) = (self.design.spec(), self.design.geometry());
        let probes = Probes::read(&self.model, &self.folder)?;
        let at = |&frequency: &f64| {
            let inner = probes.reflections(&self.model, frequency);
            let feed = CrossSection::new(spec.stack)
                .even(Widths::microstrip(geometry.feed_width), frequency)?;
            Ok(SMatrix::from_reflections(
                frequency,
                through_feeds(inner, frequency, feed, 0.0, spec.impedance),
            ))
        };
        frequencies
            .iter()
            .filter(|f| (RANGE.0..=RANGE.1).contains(&(*f / spec.frequency)))
            .map(at)
            .collect()
    }
}
