//! The time and peak memory of whole commands, against their budgets.
//!
//! Run it with `cargo bench --bench speed`. Memory is read by GNU time.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const BINARY: &str = env!("CARGO_BIN_EXE_deronde");
const EXAMPLES: [&str; 3] = ["alumina_3db", "laminate_6db", "gaas_3db"];

struct Job {
    /// `SPEC` and `OUT` stand for an example and a new folder.
    arguments: &'static str,
    runs: usize,
    budget_ms: f64,
    budget_mb: f64,
}

#[rustfmt::skip]
const JOBS: [Job; 4] = [
    Job { arguments: "build SPEC -o OUT --model closed-form", runs: 31, budget_ms: 20.0, budget_mb: 30.0 },
    Job { arguments: "section --permittivity 9.8 --height 0.635mm --frequency 6GHz --strip 0.45mm --slot 44um",
          runs: 31, budget_ms: 20.0, budget_mb: 30.0 },
    Job { arguments: "design SPEC", runs: 3, budget_ms: 3000.0, budget_mb: 500.0 },
    Job { arguments: "build SPEC -o OUT", runs: 3, budget_ms: 5000.0, budget_mb: 500.0 },
];

/// Runs `job` on `example` by way of `command`, and returns its milliseconds and standard error.
fn run(mut command: Command, job: &Job, example: &str) -> (f64, String) {
    let folder = tempfile::tempdir().expect("a temporary folder should be available");
    for argument in job.arguments.split(' ') {
        match argument {
            "SPEC" => command.arg(
                Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{example}.toml")),
            ),
            "OUT" => command.arg(folder.path()),
            _ => command.arg(argument),
        };
    }
    let start = Instant::now();
    let output = command.env("XDG_CACHE_HOME", folder.path()).output();
    let elapsed = start.elapsed().as_secs_f64() * 1e3;
    let output = output
        .unwrap_or_else(|cause| panic!("cannot run {}: {cause}", command.get_program().display()));
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{errors}");
    (elapsed, errors)
}

fn median_ms(job: &Job, example: &str) -> f64 {
    let mut times: Vec<f64> = (0..job.runs)
        .map(|_| run(Command::new(BINARY), job, example).0)
        .collect();
    times.sort_by(f64::total_cmp);
    times[job.runs / 2]
}

fn peak_mb(job: &Job, example: &str) -> f64 {
    let mut command = Command::new("time");
    command.args(["--format=%M", BINARY]);
    let (_, report) = run(command, job, example);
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
    println!(
        "| Command | Slowest example, ms | Of budget | Peak MB | Of budget |\n|---|---|---|---|---|"
    );
    let mut within_budget = true;
    for job in &JOBS {
        let examples = if job.arguments.contains("SPEC") {
            &EXAMPLES[..]
        } else {
            &EXAMPLES[..1]
        };
        let most = |measure: fn(&Job, &str) -> f64| {
            examples
                .iter()
                .map(|example| measure(job, example))
                .fold(0.0, f64::max)
        };
        let (time, peak) = (most(median_ms), most(peak_mb));
        let name = job
            .arguments
            .split(" --permittivity")
            .next()
            .unwrap_or_default();
        println!(
            "| `{name}` | {time:.0} | {:.2} | {peak:.0} | {:.2} |",
            time / job.budget_ms,
            peak / job.budget_mb
        );
        within_budget &= time < job.budget_ms && peak < job.budget_mb;
    }
    if within_budget {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
