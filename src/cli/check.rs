//! `deronde check`.

use std::path::PathBuf;

use clap::Args;

use super::general::General;
use super::input::{keys, setting};
use super::output::Output;
use crate::{CheckOptions, Result};

/// Check a GDS or DXF file, perhaps edited, against a spec's process rules
#[derive(Args)]
#[command(after_help = "\
Examples:
  deronde check edited.gds --spec hybrid.toml
  deronde check edited.gds --spec hybrid.toml -o faults.lyrdb
  klayout edited.gds -m faults.lyrdb")]
pub(super) struct CheckCommand {
    /// The mask, a GDS or DXF file
    mask: PathBuf,

    /// The spec or lock file that gives the rules, the layers, the ground's tone and the DXF unit. It need describe no coupler
    #[arg(long, required_unless_present = "settings")]
    spec: Option<PathBuf>,

    /// Give or replace a key of the spec, as in --set min_gap=100um
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,

    /// The cell to check [default: each top cell by itself]
    #[arg(long, value_name = "NAME")]
    cell: Option<String>,

    /// Write the faults as a report for KLayout's marker browser
    #[arg(short, long, value_name = "REPORT.lyrdb")]
    output: Option<PathBuf>,
}

impl CheckCommand {
    pub fn run(self, general: &General, output: &Output) -> Result<()> {
        let spec = keys(self.spec.as_deref(), &self.settings)?;
        let options = self
            .cell
            .into_iter()
            .fold(CheckOptions::new(), CheckOptions::cell);
        let options = self.output.into_iter().fold(options, CheckOptions::markers);
        output
            .outcome(&general.run(|session| session.check_with_keys(&self.mask, &spec, &options))?)
    }
}
