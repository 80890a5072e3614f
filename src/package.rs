//! All the files of one design.

mod staging;

use std::path::{Path, PathBuf};

use crate::design::Design;
use crate::error::Result;
use crate::export::{dxf, gds, lyp, names, svg, touchstone};

/// The files of a design, in memory. The same design gives the same bytes.
#[derive(Clone, Debug)]
pub struct Package {
    files: Vec<(String, Vec<u8>)>,
}

impl Package {
    /// Makes every file. Each is called after the spec, less what a file name cannot hold.
    ///
    /// # Errors
    /// If the model has no answer at a frequency of the spec's sweep.
    pub fn new(design: &Design) -> Result<Self> {
        let (name, layout) = (design.spec().name(), design.layout());
        let sweep = touchstone::file(design).map_err(|error| design.spec().locate(error))?;
        let files = [
            ("gds", gds::file(layout, name)?),
            ("dxf", dxf::file(layout)?),
            ("s4p", sweep.into_bytes()),
            ("svg", svg::file(design).into_bytes()),
            ("json", design.to_json().into_bytes()),
            ("lyp", lyp::file().into_bytes()),
        ];
        let stem = names::file_stem(name);
        let named = files.map(|(extension, bytes)| (format!("{stem}.{extension}"), bytes));
        Ok(Self {
            files: named.into(),
        })
    }

    /// Each file's name, relative to the output folder, and its contents.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files
            .iter()
            .map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
    }

    /// Writes the files into `folder`, which is made if it is missing, and returns their paths.
    ///
    /// Earlier files are replaced only once all the new ones are written, so an interruption
    /// leaves no file half written.
    ///
    /// # Errors
    /// If a file cannot be written. Earlier output is then as it was.
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let mut staging = staging::Staging::new(folder.as_ref())?;
        for (name, bytes) in self.files() {
            staging.add(name, bytes)?;
        }
        staging.commit()
    }
}
