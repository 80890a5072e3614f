//! `deronde package`.

use std::path::PathBuf;

use clap::Args;

use super::general::{General, signed};
use super::input::{keys, setting};
use super::output::Output;
use crate::{Length, PackageOptions, Result};

/// Check a mask that you drew, and write the files for its order
#[derive(Args)]
#[command(after_help = "\
The spec's [output] gives the tone and the etch bias to write. The mask is read as the notes of its
cells describe it, and without any as being at finished size.

Examples:
  deronde package amplifier.gds --spec board.toml -o order
  deronde package amplifier.gds --spec board.toml --set etch_bias=4um --set mirror_back=true")]
pub(super) struct PackageCommand {
    /// The mask, a GDS or DXF file
    mask: PathBuf,

    /// The spec, lock file or library file that gives the stack, the process and the parts. It need describe no coupler
    #[arg(long, required_unless_present = "settings")]
    spec: Option<PathBuf>,

    /// Give or replace a key of the spec, as in --set ground=metal
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,

    /// The folder to write to. It is made if it is missing
    #[arg(short, long, value_name = "DIR", default_value = "order")]
    output: PathBuf,

    /// The cell to order [default: the only top cell]
    #[arg(long, value_name = "NAME")]
    cell: Option<String>,

    /// What the shapes on the mask's ground layer are [default: as its notes say]
    #[arg(long, value_name = "TONE", value_parser = ["openings", "metal"], ignore_case = true)]
    drawn_ground: Option<String>,

    /// The etch bias that the mask already holds [default: as its notes say, or else 0]
    #[arg(long, value_name = "LENGTH", value_parser = signed, allow_hyphen_values = true)]
    drawn_bias: Option<Length>,

    /// Go on with a mask that breaks a process rule
    #[arg(long)]
    force: bool,
}

impl PackageCommand {
    pub fn run(self, general: &General, output: &Output) -> Result<()> {
        let mut spec = keys(self.spec.as_deref(), &self.settings)?;
        if self.force {
            spec = spec.set("process.enforce", "false");
        }
        let is_metal = self.drawn_ground.map(|it| it.eq_ignore_ascii_case("metal"));
        let options = self
            .cell
            .into_iter()
            .fold(PackageOptions::new(), PackageOptions::cell);
        let options = is_metal
            .into_iter()
            .fold(options, PackageOptions::drawn_as_metal);
        let options = self
            .drawn_bias
            .into_iter()
            .fold(options, PackageOptions::drawn_bias);
        output.outcome(
            &general.run(|session| session.package(&self.mask, &spec, &self.output, &options))?,
        )
    }
}
