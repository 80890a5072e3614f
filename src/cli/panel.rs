//! `deronde panel`.

use std::path::PathBuf;

use clap::Args;

use super::general::General;
use super::input::{keys, setting};
use super::output::Output;
use super::strictness::Strictness;
use crate::{Result, SpecBuilder};

/// Lay a spec's splits or a library's cells out as dies on one blank, with calibration standards and monitors
#[derive(Args)]
#[command(after_help = "\
Examples:
  deronde panel hybrid.toml -o panel
  deronde panel family.toml --set blank_width=3in --set blank_height=3in
  deronde verify panel/hybrid.json --measured C1-1.s4p C2-1.s4p EPS.s2p --calibrated")]
pub(super) struct PanelCommand {
    /// A spec, or a library file
    #[arg(required_unless_present = "settings")]
    file: Option<PathBuf>,

    /// Give or replace a key of the spec, as in --set street=0.3mm
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,

    /// The folder to write to. It is made if it is missing
    #[arg(short, long, value_name = "DIR", default_value = "panel")]
    output: PathBuf,

    #[command(flatten)]
    strictness: Strictness,
}

impl PanelCommand {
    pub fn run(self, general: &General, output: &Output) -> Result<()> {
        let mut keys = general.model.into_iter().fold(
            keys(self.file.as_deref(), &self.settings)?,
            SpecBuilder::model,
        );
        if self.strictness.force {
            keys = keys.set("process.enforce", "false");
        }
        self.strictness.outcome(
            &general.run(|session| session.panel(&keys, &self.output))?,
            output,
        )
    }
}
