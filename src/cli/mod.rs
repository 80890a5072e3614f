//! The command line: arguments, printing and exit status. Nothing else prints.
//!
//! It uses the crate as any other program would: only what the root exports.

mod arguments;
mod check;
mod coupler;
mod destination;
mod general;
mod input;
mod join;
mod klayout;
mod library;
mod output;
mod package;
mod panel;
mod progress;
mod section;
mod simulate;
mod starter;
mod strictness;
mod tolerance;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::output::Output;
use crate::{Error, ErrorKind, Result, Spec, materials};

/// Runs the `deronde` command. The first argument is the program's name.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let words = Vec::from_iter(arguments);
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(usage) => {
            // There is nowhere left to report a failure to print.
            let _ = usage.print();
            if usage.use_stderr() && words.iter().any(|word| word == "--json") {
                let message = usage.to_string();
                let message = message
                    .trim_start_matches("error: ")
                    .split("\n\n")
                    .next()
                    .unwrap_or_default();
                let _ = Output::new(true, false)
                    .plain(&Error::input(message, "`--help` lists the options").to_json());
            }
            return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
        }
    };
    let output = Output::new(arguments.general.json, arguments.general.verbose);
    match run(arguments, &output) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output.error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Unmet {
                1
            } else {
                2
            })
        }
    }
}

fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let general = &arguments.general;
    match arguments.command {
        Command::New(command) => command.run(output),
        Command::Design(command) => command.run(general, output),
        Command::Build(command) => command.run(general, output),
        Command::Panel(command) => command.run(general, output),
        Command::Verify(command) => command.run(general, output),
        Command::Yield(command) => command.run(general, output),
        Command::Check(command) => command.run(general, output),
        Command::Simulate(command) => command.run(general, output),
        Command::Package(command) => command.run(general, output),
        Command::Join(command) => command.run(general, output),
        Command::Section(command) => command.run(general, output),
        Command::Library(command) => command.run(general, output),
        Command::Klayout(command) => command.run(general, output),
        Command::Schema(to) => {
            let schema = Spec::json_schema();
            to.put(&schema, output, || output.plain(&schema))
        }
        Command::Materials => output.outcome(&materials()),
        Command::Completions { shell, to } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "deronde", &mut script);
            let script = String::from_utf8_lossy(&script);
            to.put(&script, output, || output.text("script", &script))
        }
    }
}
