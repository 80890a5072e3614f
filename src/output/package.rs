//! All the files of one design.

use std::path::{Path, PathBuf};

use super::folder::{Bundle, Kind, Written};
use super::order::Order;
use super::{crossover, fab, kicad, lock, report, s_parameters, svg};
use crate::base::error::Result;
use crate::base::parallel::Pace::Together;
use crate::base::{names, text};
use crate::design::Design;
use crate::formats;
use crate::spec::Model;

/// In bytes. No report comes near it.
const LARGEST_REPORT: usize = 10_000_000;

/// The files of a design, in memory. The same design gives the same bytes.
#[derive(Clone, Debug)]
pub struct Package {
    bundle: Bundle,
}

impl Package {
    /// Makes every file. Each is called after the spec, less what a file name cannot hold.
    ///
    /// # Errors
    /// If the model has no answer at a frequency of the spec's sweep.
    pub fn new(design: &Design) -> Result<Self> {
        Self::with_report(design, |notes| report::file(design, notes, &[]))
    }

    /// The package with `study` in its report, beside the design's other studies in `folder`.
    pub(crate) fn with_study(
        design: &Design,
        study: &report::Section,
        folder: &Path,
    ) -> Result<Self> {
        let path = folder.join(format!("{}.html", names::file_stem(design.spec().name())));
        let earlier = path
            .is_file()
            .then(|| text::read(&path, LARGEST_REPORT).ok())
            .flatten()
            .map(|it| it.text);
        Self::with_report(design, |notes| {
            report::with_study(design, notes, study, &earlier.unwrap_or_default())
        })
    }

    /// Adds the file that is called after the spec, with this ending.
    pub(crate) fn add(&mut self, ending: &str, text: String) {
        self.bundle.add(ending, text.into_bytes());
    }

    fn with_report(
        design: &Design,
        report: impl FnOnce(&fab::Notes) -> Result<String>,
    ) -> Result<Self> {
        let spec = design.spec();
        let stem = names::file_stem(spec.name());
        // A solve shares the cores itself, and must not take up a job that waits for it.
        if spec.model == Model::FullWave {
            design.clearance();
        }
        // The design keeps these, so the other files find them ready.
        let prepare = || {
            (
                design.rule_results(),
                design.clearance(),
                design.usable_band(),
            )
        };
        let ((order, response), _) = Together.join(
            || {
                (
                    Order::of(design).files(Kind::Build),
                    s_parameters::file(design),
                )
            },
            prepare,
        );
        let (mut bundle, notes) = order?;
        let (_, gds) = bundle.files().next().expect("an order has a mask");
        let mut texts = vec![
            (
                s_parameters::ending(spec),
                response.map_err(|error| spec.locate(error))?,
            ),
            ("svg", svg::file(design)),
            ("html", report(&notes)?),
            ("json", design.to_json()),
            ("lock.toml", lock::file(design, gds)),
        ];
        if let Some([footprint, symbol]) = kicad::part(design, &stem, &stem) {
            texts.extend([
                ("kicad_mod", footprint),
                ("kicad_sym", formats::kicad::symbols([symbol])),
            ]);
        }
        for (ending, text) in texts {
            bundle.add(ending, text.into_bytes());
        }
        for (ending, bytes) in crossover::files(design)? {
            bundle.add(ending, bytes);
        }
        Ok(Self { bundle })
    }

    /// Each file's name, relative to the output folder, and its contents.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.bundle.files()
    }

    /// Writes the files into `folder`, which is made if it is missing, and returns their paths.
    ///
    /// Earlier files are replaced only once all the new ones are written, so an interruption
    /// leaves no file half written. An earlier file that may have been edited, and another board's Gerber files
    /// that are in no zip, are moved into the subfolder `earlier`. [`Session::build`](crate::Session::build)
    /// does the same, and warns of each.
    ///
    /// # Errors
    /// If a file cannot be written. Earlier output is then as it was.
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        Ok(self.deliver(folder.as_ref())?.files)
    }

    /// [`write_to`](Self::write_to), with what became of the earlier files.
    pub(crate) fn deliver(&self, folder: &Path) -> Result<Written> {
        self.bundle.deliver(folder)
    }
}
