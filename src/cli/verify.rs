//! `deronde verify`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use signal_hook::{consts, flag};

use super::general::General;
use super::input::Input;
use super::output::{Output, aside};
use super::strictness::Strictness;
use crate::{
    Design, Error, ErrorKind, FitOptions, Measurement, Result, VerifyOptions, parse_decibels,
};

/// Simulate the mask in openEMS, or take a measurement, and compare
#[derive(Args)]
#[command(after_help = "\
Examples:
  deronde verify hybrid.toml -o out
  deronde verify hybrid.toml -o out --export-only
  deronde verify out/hybrid.lock.toml -o out --measured part.s4p
  deronde verify out/hybrid.lock.toml -o out --measured through.s2p:1,2 coupled.s2p:1,3
  deronde verify panel/hybrid.json --measured C1-1.s4p C2-1.s4p EPS.s2p --calibrated")]
pub(super) struct VerifyCommand {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    strictness: Strictness,

    /// The folder for the masks, the report and the results
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,

    /// How far the coupling may differ [default: 0.15 dB, or 0.5 dB with --measured]
    #[arg(long, value_name = "DB", value_parser = tolerance)]
    tolerance: Option<f64>,

    /// Compare with Touchstone files, and fit the etch error and the permittivity. PORTS are the
    /// coupler's ports in the file's order, as in :1,3. With a panel's JSON file as the spec, each
    /// file has its die's name in its own, and all are fitted together
    #[arg(long, value_name = "FILE[:PORTS]", num_args = 1.., conflicts_with_all = ["export_only", "rerun", "mesh"])]
    measured: Vec<PathBuf>,

    /// The data are calibrated by TRL to the mask's reference planes, so fit their phase too
    #[arg(long, requires = "measured")]
    calibrated: bool,

    /// Write the model to run elsewhere. A later call reads the results
    #[arg(long, conflicts_with = "rerun")]
    export_only: bool,

    /// Run openEMS even if the model has results
    #[arg(long)]
    rerun: bool,

    /// The density of openEMS's grid, from 0.4 to 4. Time grows as its third power
    #[arg(long, value_name = "DENSITY", default_value = "1", value_parser = density)]
    mesh: f64,

    /// How many threads openEMS uses [default: half the cores, and at most 8]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// The openEMS executable
    #[arg(
        long,
        value_name = "PATH",
        env = "DERONDE_OPENEMS",
        default_value = "openEMS"
    )]
    openems: PathBuf,
}

fn tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    parse_decibels(text)
        .ok()
        .filter(|it| *it > 0.0)
        .ok_or("write decibels above 0, such as 0.2")
}

fn density(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.4..=4.0).contains(it))
        .ok_or("write a number from 0.4 to 4")
}

/// Runs `job` while the signals that would end this process set `stop` instead.
fn interruptible<T>(stop: &Arc<AtomicBool>, job: impl FnOnce() -> T) -> T {
    let over = Arc::new(AtomicBool::new(false));
    for &signal in consts::TERM_SIGNALS {
        // Without these the signal still ends this process, and openEMS follows it.
        let _ = flag::register_conditional_default(signal, Arc::clone(&over))
            .and_then(|_| flag::register(signal, Arc::clone(stop)));
    }
    let outcome = job();
    over.store(true, Ordering::Relaxed);
    outcome
}

impl VerifyCommand {
    pub fn run(self, general: &General, output: &Output) -> Result<()> {
        let options = FitOptions::new()
            .output(&self.output)
            .calibrated(self.calibrated);
        let options = self
            .tolerance
            .into_iter()
            .fold(options, FitOptions::tolerance_db);
        if let Some(panel) = self.input.panel()? {
            if self.measured.is_empty() {
                let help =
                    "add --measured with the dies' files; for openEMS, give one die's lock file";
                return Err(Error::custom(
                    ErrorKind::Input,
                    "a panel is verified against measurements",
                    help,
                ));
            }
            return output.outcome(
                &general.run(|session| session.fit_panel(panel, &self.measured, &options))?,
            );
        }
        let spec = self.strictness.applied_to(self.input.read(general)?);
        let measurement = Measurement::from_files(&self.measured)?;
        let design = general.run(|session| session.design(&spec))?;
        if self.measured.is_empty() {
            return self.simulate(&design, general, output);
        }
        let found = general.run(|session| session.fit(&design, &measurement, &options))?;
        self.strictness.outcome(&found, output)
    }

    fn simulate(&self, design: &Design, general: &General, output: &Output) -> Result<()> {
        let stop = Arc::default();
        let options = VerifyOptions::new()
            .mesh(self.mesh)
            .program(&self.openems)
            .rerun(self.rerun)
            .stop_on(Arc::clone(&stop));
        let options = self
            .tolerance
            .into_iter()
            .fold(options, VerifyOptions::tolerance_db);
        let options = self
            .jobs
            .map(usize::from)
            .into_iter()
            .fold(options, VerifyOptions::threads);
        let model =
            general.run(|session| session.export_openems(design, &self.output, &options))?;
        if self.export_only {
            return self.strictness.outcome(&model, output);
        }
        aside(&model.next_step());
        let verify = || general.run(|session| session.verify(design, &self.output, &options));
        let found = if model.needs_run() {
            interruptible(&stop, verify)
        } else {
            verify()
        };
        self.strictness.outcome(&found?, output)
    }
}
