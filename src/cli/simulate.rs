//! `deronde simulate`.

use std::path::PathBuf;

use clap::Args;

use super::general::{General, signed};
use super::input::{keys, setting};
use super::output::Output;
use super::strictness::Strictness;
use crate::{Error, ErrorKind, Length, Model, Result, SimulateOptions};

/// Simulate any two-layer GDS or DXF mask, and write its S-parameters and a report
#[derive(Args)]
#[command(after_help = "\
The ports are the texts P1, P2, ... on the ports' layer, each at the end of a line.

Examples:
  deronde simulate edited.gds --spec out/hybrid.lock.toml -o simulated
  deronde simulate filter.dxf --spec board.toml --port 0,0 --port 40mm,0 --refine")]
pub(super) struct SimulateCommand {
    /// The mask, a GDS or DXF file
    mask: PathBuf,

    /// The spec or lock file. It needs only [substrate] and [sweep]; with [coupler], a four-port gets a verdict
    #[arg(long, required_unless_present = "settings", verbatim_doc_comment)]
    #[allow(rustdoc::broken_intra_doc_links)]
    spec: Option<PathBuf>,

    /// Give or replace a key of the spec, as in --set sweep.stop=12GHz
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,

    /// The folder to write to. It is made if it is missing
    #[arg(short, long, value_name = "DIR", default_value = "simulated")]
    output: PathBuf,

    /// The cell to simulate [default: the only top cell]
    #[arg(long, value_name = "NAME")]
    cell: Option<String>,

    /// The end of a line, once for each port and in their order. These replace the mask's texts
    #[arg(long = "port", value_name = "X,Y", value_parser = place, allow_hyphen_values = true)]
    ports: Vec<(Length, Length)>,

    /// Solve again on a finer mesh, keep that result, and tell how far it moved
    #[arg(long)]
    refine: bool,

    #[command(flatten)]
    strictness: Strictness,
}

fn place(text: &str) -> std::result::Result<(Length, Length), String> {
    match Vec::from_iter(text.trim().trim_matches(['(', ')']).split(','))[..] {
        [x, y] => Ok((signed(x)?, signed(y)?)),
        _ => Err("write two lengths with one comma between them, as in 2.5mm,-400um".to_owned()),
    }
}

impl SimulateCommand {
    pub fn run(self, general: &General, output: &Output) -> Result<()> {
        if let Some(model) = general.model.filter(|it| *it != Model::FullWave) {
            let message = format!("the {} model cannot simulate a mask", model.name());
            return Err(Error::custom(
                ErrorKind::Input,
                message,
                "leave out --model",
            ));
        }
        let mut spec = keys(self.spec.as_deref(), &self.settings)?;
        if self.strictness.force {
            spec = spec.set("process.enforce", "false");
        }
        let options = SimulateOptions::new().refine(self.refine);
        let options = self.cell.into_iter().fold(options, SimulateOptions::cell);
        let options = self
            .ports
            .into_iter()
            .fold(options, |all, (x, y)| all.port(x, y));
        let simulation =
            general.run(|session| session.simulate(&self.mask, &spec, &self.output, &options))?;
        self.strictness.outcome(&simulation, output)
    }
}
