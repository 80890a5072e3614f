//! `deronde join`.

use std::path::PathBuf;

use clap::Args;

use super::general::General;
use super::input::{keys, setting};
use super::output::Output;
use crate::Result;

/// Join Touchstone files by a spec's parts, and write the network that is left
#[derive(Args)]
#[command(after_help = "\
The ports are numbered on from one file to the next. A resistance of 0 is a plain join.

Examples:
  deronde join hybrid.s4p --set parts.load.ports=P4 --set parts.load.resistance=50
  deronde join first.s4p second.s4p --spec tandem.toml -o joined")]
pub(super) struct JoinCommand {
    /// The Touchstone files. The first gives the frequencies and the reference impedance
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The spec that lists the parts. Its other tables are not used
    #[arg(long, required_unless_present = "settings")]
    spec: Option<PathBuf>,

    /// Give or replace a key of the spec, as in --set parts.load.resistance=47
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,

    /// The folder to write to. It is made if it is missing
    #[arg(short, long, value_name = "DIR", default_value = "joined")]
    output: PathBuf,
}

impl JoinCommand {
    pub fn run(self, general: &General, output: &Output) -> Result<()> {
        let spec = keys(self.spec.as_deref(), &self.settings)?;
        output.outcome(&general.run(|session| session.join(&self.files, &spec, &self.output))?)
    }
}
