//! The time and peak memory of whole commands, against their budgets and at ten times their size.
//!
//! Run it with `cargo bench --bench speed`. It prints tables of `docs/speed.md`.
//! After `--`, the path of another release's binary makes that one the base of the last table.

mod common;

use std::process::ExitCode;

use common::{Bench, library};

const EXAMPLES: [&str; 3] = ["alumina_3db.toml", "laminate_6db.toml", "gaas_3db.toml"];

/// A name, a command in which `SPEC` stands for each example, its runs, and its budgets in seconds and megabytes.
#[rustfmt::skip]
const BUDGETS: [(&str, &str, usize, f64, f64); 10] = [
    ("`section`, both modes", "section --permittivity 9.8 --height 0.635mm --frequency 6GHz --strip 0.45mm --slot 44um", 31, 0.02, 30.0),
    ("`build`, closed form", "build SPEC --model closed-form --force", 31, 0.02, 30.0),
    ("`design`", "design SPEC", 3, 3.0, 500.0),
    ("`build`, 201 points", "build SPEC", 3, 5.0, 500.0),
    ("`build` of a board, simulated whole", "build pcb_board.toml", 3, 15.0, 500.0),
    ("`build` of a splitter", "build SPEC --set pinout=splitter --force", 1, 15.0, 1000.0),
    ("`build` of an inline coupler", "build SPEC --set pinout=inline --force", 1, 15.0, 1000.0),
    ("`panel`, 18 GHz on a 2 inch blank", "panel first_order.toml -o out", 3, 60.0, 1000.0),
    ("`yield`, 10,000 samples", "yield SPEC", 1, 20.0, 500.0),
    ("`library --no-cell-files`, 10,000 closed-form cells", "library 100.toml --no-cell-files", 3, 5.0, 500.0),
];

/// A name, and a command at its usual size and at ten times that.
#[rustfmt::skip]
const GROWTH: [(&str, &str, &str); 5] = [
    ("`build`, 201 and 2,010 points", "build alumina_3db.toml", "build alumina_3db.toml --set sweep.points=2010"),
    ("`yield`, 10,000 and 100,000 samples", "yield alumina_3db.toml", "yield alumina_3db.toml --samples 100000"),
    ("`library --no-cell-files`, 10,000 and 100,000 closed-form cells", "library 100.toml --no-cell-files", "library 1000.toml --no-cell-files"),
    ("`library`, 200 and 2,000 closed-form cells", "library 2.toml", "library 20.toml"),
    ("One full-wave `design`, and a `library` of 10", "design alumina_3db.toml", "library ten.toml"),
];

#[rustfmt::skip]
const SURROUNDINGS: [(&str, &[&str]); 5] = [
    ("Free air", &[]),
    ("A pocket", &["housing.pocket_depth=2mm"]),
    ("A pocket and a lid", &["housing.pocket_depth=3mm", "housing.lid_height=5mm"]),
    ("A backing", &["backing.permittivity=3", "backing.height=0.5mm"]),
    ("An anisotropic substrate", &["permittivity_in_plane=12"]),
];

/// Whether designs keep their budgets against that in free air by the binary `base`.
fn surroundings(bench: &Bench, base: &str) -> bool {
    println!(
        "\n| Surroundings of a 6 dB design | Time | Memory | Times the first row | Budget |\n|---|---|---|---|---|"
    );
    let design = |binary: &str, keys: &[&str]| {
        let keys = String::from_iter(keys.iter().map(|it| format!(" --set {it}")));
        let line = format!("{binary} design alumina_3db.toml --set coupling=6{keys}");
        bench.median(&line, 15)
    };
    let (first, mut holds) = (design(base, &[]), true);
    println!("| Free air, by `{base}` | {} | 1 | |", first.cells());
    for (name, keys) in SURROUNDINGS {
        let run = design("deronde", keys);
        let ratio = run.seconds / first.seconds;
        let budget = if keys.is_empty() { 1.5 } else { 3.0 };
        println!("| {name} | {} | {ratio:.1} | {budget} |", run.cells());
        holds &= ratio < budget && run.megabytes < 500.0;
    }
    holds
}

fn main() -> ExitCode {
    if !common::is_asked_for() {
        return ExitCode::SUCCESS;
    }
    let bench = Bench::new();
    for hundreds in [2, 20, 100, 1000] {
        bench.write(&format!("{hundreds}.toml"), library(hundreds));
    }
    bench.write(
        "first_order.toml",
        include_str!("../examples/panel/first_order.toml"),
    );
    let alumina = include_str!("../examples/alumina_3db.toml");
    bench.write(
        "ten.toml",
        format!(
            "{alumina}[library]\nfrequency = {{ from = '5.1 GHz', to = '6.9 GHz', count = 10 }}\n"
        ),
    );

    let base = std::env::args().skip(1).find(|it| it != "--bench");
    let mut holds = true;
    println!(
        "| Command | Time | Memory | Of the budget for time | For memory |\n|---|---|---|---|---|"
    );
    for (name, line, runs, seconds, megabytes) in BUDGETS {
        let examples = &EXAMPLES[..if line.contains("SPEC") {
            EXAMPLES.len()
        } else {
            1
        }];
        let each = examples
            .iter()
            .map(|it| bench.median(&format!("deronde {}", line.replace("SPEC", it)), runs));
        let worst = each.reduce(|mut worst, run| {
            (worst.seconds, worst.megabytes) = (
                worst.seconds.max(run.seconds),
                worst.megabytes.max(run.megabytes),
            );
            worst
        });
        let worst = worst.expect("there is an example");
        let shares = [worst.seconds / seconds, worst.megabytes / megabytes];
        println!(
            "| {name} | {} | {:.2} of {seconds} s | {:.2} of {megabytes} MB |",
            worst.cells(),
            shares[0],
            shares[1]
        );
        holds &= shares.iter().all(|share| *share < 1.0);
    }

    println!(
        "\n| Work | Time | Memory | Time at ten times | Memory | Ratio of times |\n|---|---|---|---|---|---|"
    );
    for (name, usual, tenfold) in GROWTH {
        let [usual, tenfold] =
            [usual, tenfold].map(|line| bench.median(&format!("deronde {line}"), 3));
        let ratio = tenfold.seconds / usual.seconds;
        println!(
            "| {name} | {} | {} | {ratio:.1} |",
            usual.cells(),
            tenfold.cells()
        );
        // Linear, within the noise of a shared machine.
        holds &= ratio < 12.0;
    }
    holds &= surroundings(&bench, base.as_deref().unwrap_or("deronde"));
    if holds {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
