//! The time and peak memory of a whole closed-form `deronde build`, against their budgets.
//!
//! Run it with `cargo bench --bench closed_form`. Memory is read by GNU time.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const BINARY: &str = env!("CARGO_BIN_EXE_deronde");
const EXAMPLES: [&str; 3] = ["alumina_3db", "laminate_6db", "gaas_3db"];
const RUNS: usize = 51;
const BUDGET_MS: f64 = 20.0;
const BUDGET_MB: f64 = 30.0;

/// Runs `command` as a build of `example`, and returns its standard error.
fn build(mut command: Command, example: &str, folder: &Path) -> String {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{example}.toml"));
    command
        .arg("build")
        .arg(spec)
        .args(["--model", "closed-form", "-o"])
        .arg(folder);
    let output = command
        .output()
        .unwrap_or_else(|cause| panic!("cannot run {}: {cause}", command.get_program().display()));
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{errors}");
    errors
}

/// Each run's milliseconds from start to exit, fastest first. Each writes to a new folder.
fn times_ms(example: &str, root: &Path) -> Vec<f64> {
    let time = |run| {
        let start = Instant::now();
        build(
            Command::new(BINARY),
            example,
            &root.join(format!("{example}-{run}")),
        );
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<f64> = (0..RUNS).map(time).collect();
    times.sort_by(f64::total_cmp);
    times
}

fn peak_mb(example: &str, root: &Path) -> f64 {
    let mut command = Command::new("time");
    command.args(["--format=%M", BINARY]);
    let report = build(command, example, &root.join(example));
    let kibibytes = report
        .lines()
        .last()
        .and_then(|line| line.parse::<f64>().ok());
    kibibytes.expect("GNU time should print the peak resident size") * 1024.0 / 1e6
}

fn main() -> ExitCode {
    // `cargo test --all-targets` runs this too, on a build that is not the one users get.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let root = tempfile::tempdir().expect("a temporary folder should be available");
    println!("deronde build --model closed-form, whole process, {RUNS} runs");
    println!(
        "{:<14}{:>11}{:>12}{:>9}",
        "example", "median ms", "slowest ms", "peak MB"
    );
    let mut within_budget = true;
    for example in EXAMPLES {
        let peak = peak_mb(example, root.path());
        let times = times_ms(example, root.path());
        let (median, slowest) = (times[RUNS / 2], times[RUNS - 1]);
        println!("{example:<14}{median:>11.1}{slowest:>12.1}{peak:>9.1}");
        within_budget &= median < BUDGET_MS && peak < BUDGET_MB;
    }
    println!(
        "{:<14}{BUDGET_MS:>11.1}{:>12}{BUDGET_MB:>9.1}",
        "budget", ""
    );
    if within_budget {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
