//! `deronde design` and `deronde build`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output::Output;
use super::progress::with_bar;
use super::summary::summary;
use crate::error::Result;
use crate::export::json;
use crate::package::Package;
use crate::spec::{Model, Spec};

/// Print a coupler's impedances, dimensions and performance; write nothing
#[derive(Args)]
#[command(after_help = "\
Examples:
  deronde design hybrid.toml
  deronde design hybrid.toml --model closed-form --json")]
pub(super) struct Design {
    /// The spec, a TOML file. `deronde new` prints one
    spec: PathBuf,
}

/// Design a coupler and write its masks, S-parameters and pictures
#[derive(Args)]
#[command(after_help = "\
Examples:
  deronde build hybrid.toml -o out
  klayout out/hybrid.gds -l out/hybrid.lyp")]
pub(super) struct Build {
    /// The spec, a TOML file. `deronde new` prints one
    spec: PathBuf,

    /// The folder to write to. It is made if it is missing
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,
}

fn designed(path: &Path, model: Option<Model>, output: &Output) -> Result<crate::Design> {
    let spec = Spec::from_file(path)?;
    let model = model.unwrap_or(spec.model());
    let design = with_bar(|progress| crate::Design::new(&spec.with_model(model), progress))?;
    output.warnings(design.warnings());
    Ok(design)
}

impl Design {
    pub fn run(self, model: Option<Model>, output: &Output) -> Result<()> {
        let design = designed(&self.spec, model, output)?;
        output.result(|| json::design(&design), || summary(&design))
    }
}

impl Build {
    pub fn run(self, model: Option<Model>, output: &Output) -> Result<()> {
        let design = designed(&self.spec, model, output)?;
        let written = Package::new(&design)?.write_to(&self.output)?;
        let files: Vec<String> = written
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let document = || {
            let mut document = json::design(&design);
            document["files"] = files.as_slice().into();
            document
        };
        output.result(document, || {
            format!("{}\nWritten\n  {}\n", summary(&design), files.join("\n  "))
        })
    }
}
