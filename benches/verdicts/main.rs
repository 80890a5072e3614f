//! Designs a seeded sample of specs, times each, and cross-checks each verdict.
//!
//! Run it with `cargo bench --bench verdicts`. It prints figures of `docs/accuracy.md` and `docs/speed.md`, and fails if a verdict was wrong.
//! After `--`, `times` leaves out the cross-checks, and numbers pick specs. `sample` cross-checks a few of each family, whatever their times.
//! `families` designs families in fine steps instead, and the path of an earlier release's command compares with that.

mod checks;
mod earlier;
mod families;
mod sample;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use deronde::{Design, Error, Spec, Suggestion, Verdict};
use rayon::prelude::*;
use sample::Case;

/// Each kind of outcome, and how many times as long as a plain design it may take.
const TARGETS: [(&str, f64); 3] = [("Plain", 1.0), ("With stubs", 3.0), ("Refused", 6.0)];
/// No spec may take more times as long as the median plain design.
const SLOWEST: f64 = 60.0;

struct Run {
    number: usize,
    case: Case,
    spec: Spec,
    outcome: Result<Design, Error>,
    seconds: f64,
}

impl Run {
    fn new(number: usize, case: Case) -> Self {
        let (spec, start) = (case.spec().expect("the sample is valid"), Instant::now());
        let outcome = deronde::design(&spec);
        let seconds = start.elapsed().as_secs_f64();
        let run = Self {
            number,
            case,
            spec,
            outcome,
            seconds,
        };
        eprintln!(
            "{number} {seconds:.2} s, {}, {}: {}",
            run.kind(),
            run.verdict(),
            run.case.words()
        );
        match &run.outcome {
            Ok(design) => design.misses().iter().for_each(|it| eprintln!("    {it}")),
            Err(error) => eprintln!("    {}", error.to_string().replace('\n', "\n    ")),
        }
        run
    }

    fn kind(&self) -> &'static str {
        match &self.outcome {
            Ok(design) => TARGETS[usize::from(design.geometry().stub_length().is_some())].0,
            Err(_) => TARGETS[2].0,
        }
    }

    fn verdict(&self) -> Verdict {
        self.outcome.as_ref().map_or(Verdict::Fail, Design::verdict)
    }

    fn suggestions(&self) -> Vec<&Suggestion> {
        let problems = self
            .outcome
            .as_ref()
            .err()
            .into_iter()
            .flat_map(Error::diagnostics);
        Vec::from_iter(problems.flat_map(|it| it.suggestions()))
    }

    /// What is wrong with its verdict, and by how many decibels a finer mesh moves the coupling of a pass.
    fn cross_check(&self) -> (Vec<String>, f64) {
        let start = Instant::now();
        let (faults, moved) = match &self.outcome {
            Ok(design) if design.verdict() == Verdict::Pass => {
                match checks::on_finer_mesh(design) {
                    Ok(finer) => (
                        Vec::from_iter(
                            finer
                                .misses()
                                .iter()
                                .map(|it| format!("on a finer mesh, {it}")),
                        ),
                        (finer.center().coupling_db() - design.center().coupling_db()).abs(),
                    ),
                    Err(error) => (vec![format!("on a finer mesh, {error}")], 0.0),
                }
            }
            Ok(_) => (Vec::new(), 0.0),
            Err(_) => {
                let broken = self
                    .suggestions()
                    .into_iter()
                    .map(|it| checks::broken_promise(&self.spec, it));
                (Vec::from_iter(broken.flatten()), 0.0)
            }
        };
        let (number, seconds) = (self.number, start.elapsed().as_secs_f64());
        eprintln!("{number} is cross-checked after {seconds:.1} s");
        faults
            .iter()
            .for_each(|it| eprintln!("WRONG: {number}: {it}"));
        (faults, moved)
    }
}

fn print_verdicts(runs: &[Run]) {
    println!(
        "| Family | Specs | Pass | Marginal | With stubs | Refused | Refused without a suggestion | Suggestions |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let families = runs.chunk_by(|a, b| a.case.family == b.case.family);
    for (name, runs) in families
        .map(|it| (it[0].case.family, it))
        .chain([("All", runs)])
    {
        let count = |holds: &dyn Fn(&Run) -> bool| runs.iter().filter(|it| holds(it)).count();
        println!(
            "| {name} | {} | {} | {} | {} | {} | {} | {} |",
            runs.len(),
            count(&|it| it.verdict() == Verdict::Pass),
            count(&|it| it.verdict() == Verdict::Marginal),
            count(&|it| it.kind() == TARGETS[1].0),
            count(&|it| it.outcome.is_err()),
            count(&|it| it.outcome.is_err() && it.suggestions().is_empty()),
            runs.iter().map(|it| it.suggestions().len()).sum::<usize>(),
        );
    }
}

/// Whether the median and the mean of each kind keep their target against those of the plain designs.
fn print_times(runs: &[Run]) -> bool {
    let statistics = |kind: &str| {
        let mut times = Vec::from_iter(
            runs.iter()
                .filter(|it| it.kind() == kind)
                .map(|it| it.seconds),
        );
        times.sort_by(f64::total_cmp);
        let at = |share: f64| times[((times.len() - 1) as f64 * share).round() as usize];
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        (!times.is_empty()).then(|| [at(0.5), mean, at(0.9), at(1.0)])
    };
    let Some(plain) = statistics(TARGETS[0].0) else {
        return true;
    };
    println!("\n| Outcome | Median | Mean | Nine in ten within | Slowest | Target |");
    println!("|---|---|---|---|---|---|");
    let mut is_kept = true;
    for (kind, target) in TARGETS {
        if let Some(own) = statistics(kind) {
            let cells = [0, 1, 2, 3].map(|i| format!("{:.2} s ({:.1})", own[i], own[i] / plain[i]));
            println!("| {kind} | {} | {target} |", cells.join(" | "));
            is_kept &= own[0] <= target * plain[0]
                && own[1] <= target * plain[1]
                && own[3] <= SLOWEST * plain[0];
        }
    }
    is_kept
}

/// Whether the times keep their targets, and no cross-check disagrees.
fn print_sample(cases: Vec<(usize, Case)>, cross_checks: bool, is_timed: bool) -> bool {
    // One at a time, so that each has every core.
    let runs = Vec::from_iter(
        cases
            .into_iter()
            .map(|(number, case)| Run::new(number, case)),
    );
    print_verdicts(&runs);
    let is_quick = !is_timed || print_times(&runs);
    if !cross_checks {
        return is_quick;
    }
    let found: Vec<_> = runs.par_iter().map(Run::cross_check).collect();
    let wrong = found.iter().map(|it| it.0.len()).sum::<usize>();
    let moved = found.iter().map(|it| it.1).fold(0.0, f64::max);
    println!("\nFound wrong: {wrong}. The finer mesh moves a coupling by {moved:.3} dB at most.");
    is_quick && wrong == 0
}

fn main() -> ExitCode {
    let has = |word: &str| std::env::args().any(|it| it == word);
    if !has("--bench") {
        return ExitCode::SUCCESS;
    }
    let picked = Vec::from_iter(std::env::args().filter_map(|it| it.parse::<usize>().ok()));
    let cases = sample::sample().into_iter().enumerate();
    let cases = cases.step_by(if has("sample") { 12 } else { 1 });
    let cases = Vec::from_iter(cases.filter(|it| picked.is_empty() || picked.contains(&it.0)));
    let mut paths = std::env::args().skip(1).map(PathBuf::from);
    let is_sound = match paths.find(|it| it.is_file()) {
        Some(command) => earlier::print(&command, &cases),
        None if has("families") => families::print(),
        None => print_sample(cases, !has("times"), !has("sample")),
    };
    if is_sound {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
