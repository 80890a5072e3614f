//! The commands.

use clap::{Parser, Subcommand};

use super::destination::Destination;
use super::general::General;
use super::{
    check, coupler, join, klayout, library, package, panel, section, simulate, starter, tolerance,
    verify,
};

/// Designs de Ronde microstrip-slot couplers and writes their two-layer masks.
#[derive(Parser)]
#[command(
    name = "deronde",
    version,
    after_help = "\
Examples:
  deronde new -o hybrid.toml         Start a spec
  deronde design hybrid.toml         See its dimensions and performance
  deronde build hybrid.toml -o out   Write the masks

Exit status:
  0  done
  1  the spec cannot be met, a rule is broken, or a comparison fails;
     with --strict, any verdict but pass
  2  bad input or usage, or a file cannot be read or written"
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    #[command(flatten)]
    pub general: General,
}

#[derive(Subcommand)]
pub(super) enum Command {
    New(starter::NewCommand),
    Design(coupler::DesignCommand),
    Build(coupler::BuildCommand),
    Check(check::CheckCommand),
    Simulate(simulate::SimulateCommand),
    Package(package::PackageCommand),
    Join(join::JoinCommand),
    Library(library::LibraryCommand),
    Panel(panel::PanelCommand),
    Verify(verify::VerifyCommand),
    Yield(tolerance::YieldCommand),
    Section(Box<section::SectionCommand>),
    /// List the named substrates, metals and process presets, with their sources
    #[command(after_help = "Examples:\n  deronde materials\n  deronde materials --json")]
    Materials,
    /// Install the KLayout package, or print a DRC deck
    #[command(
        subcommand,
        after_help = "Examples:\n  deronde klayout install\n  deronde klayout drc hybrid.toml -o hybrid.lydrc"
    )]
    Klayout(klayout::KlayoutCommand),
    /// Print the JSON Schema of a spec, for completion in editors
    #[command(after_help = "Examples:\n  deronde schema -o deronde.schema.json")]
    Schema(Destination),
    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  deronde completions bash > ~/.local/share/bash-completion/completions/deronde
  deronde completions fish > ~/.config/fish/completions/deronde.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,

        #[command(flatten)]
        to: Destination,
    },
}
