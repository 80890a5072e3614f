//! Benchmarks of `deronde simulate`. They print figures of `docs/speed.md` and `docs/accuracy.md`.
//!
//! ```text
//! cargo bench --bench masks                        time and memory
//! cargo bench --bench masks -- earlier PROGRAM     the edited board beside another build of deronde
//! cargo bench --bench masks -- openems CELL_MM     the edited board beside openEMS
//! cargo bench --bench masks -- measured FOLDER     other people's measurements
//! ```

mod circuits;
#[allow(dead_code, reason = "the benchmarks share it")]
#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "the tests share it")]
#[path = "../../tests/it/drawing.rs"]
mod drawing;
mod measured;

use std::process::Command;
use std::time::Instant;

use deronde::{Session, Spec};
use serde_json::{Value, json};

use crate::common::{Bench, Run, duration, source};
use crate::drawing::{Drawing, against_openems, rectangle, simulated};

/// The example board, with a stub on one feed.
fn edited_board() -> Drawing {
    let spec =
        Spec::from_file(source("examples/pcb_board.toml")).and_then(|it| it.with("launch", "none"));
    let mut board = Drawing::of(
        &Session::new()
            .design(&spec.expect("it is a spec"))
            .expect("it can be met"),
    );
    let [x, y, width, _] = board.ports[0];
    let (out, back) = (x.signum(), -y.signum());
    board.top.push(rectangle(
        [x, x + out * 2.0 * width],
        [y + back * 2.0, y + back * 4.0],
    ));
    board
}

fn write(bench: &Bench, drawing: &Drawing) {
    let mut bytes = Vec::new();
    drawing.gds().write(&mut bytes).expect("it is a layout");
    bench.write("mask.gds", bytes);
}

fn row(name: &str, run: &Run) {
    let found: Value = serde_json::from_slice(&run.output.stdout).expect("it prints JSON");
    println!(
        "| {name} | {} | {} | {} | {} |",
        found["mirror_planes"],
        found["unknowns"],
        found["solves"],
        run.cells()
    );
}

fn line(spec: &str) -> String {
    format!(
        "deronde simulate mask.gds --spec {spec}.toml -o out --json --force --set sweep.points=101"
    )
}

fn speed() {
    let bench = Bench::new();
    println!(
        "| Mask | Mirror planes | Unknowns | Solves | Time | Memory |\n|---|---|---|---|---|---|"
    );
    for name in ["alumina_3db", "alumina_housed"] {
        let spec = Spec::from_file(source(&format!("examples/{name}.toml")));
        let mask = Session::new()
            .design(&spec.expect("it is a spec"))
            .expect("it can be met");
        let package = deronde::Package::new(&mask).expect("it can be drawn");
        let file = package.files().find(|it| it.0 == format!("{name}.gds"));
        bench.write("mask.gds", file.expect("there is a mask").1);
        row(&format!("`{name}`"), &bench.median(&line(name), 3));
    }
    write(&bench, &edited_board());
    for mesh in [1.0, 1.5] {
        let run = bench.median(
            &format!("{} --set solver.mesh={mesh}", line("pcb_board")),
            1,
        );
        row(&format!("`pcb_board` with a stub, `mesh = {mesh}`"), &run);
    }
    let circuits = [
        (
            "Two hybrids with their loads, in a box",
            circuits::two_hybrids(),
        ),
        (
            "A board with a pour and 100 vias",
            circuits::stitched_board(),
        ),
        ("A 4 by 4 Butler matrix", circuits::butler_matrix()),
    ];
    for (name, (drawing, spec)) in circuits {
        write(&bench, &drawing);
        bench.write("circuit.toml", spec);
        row(name, &bench.median(&line("circuit"), 1));
    }
}

fn earlier(program: &str) {
    let (bench, line) = (Bench::new(), line("pcb_board"));
    write(&bench, &edited_board());
    let [ours, theirs] =
        ["deronde", program].map(|it| bench.median(&line.replacen("deronde", it, 1), 5));
    row("This build", &ours);
    row(program, &theirs);
    println!("{:.1} times as fast", theirs.seconds / ours.seconds);
}

/// With thin, perfect metal and no loss. `cell` is the size of openEMS's cells at an edge, in millimetres.
fn openems(cell: &str) {
    let (board, folder) = (
        edited_board(),
        tempfile::tempdir().expect("a temporary folder should be available"),
    );
    let keys = [
        ("permittivity", "3.55"),
        ("height", "1.524 mm"),
        ("sweep.start", "1.225 GHz"),
        ("sweep.stop", "3.675 GHz"),
        ("sweep.points", "101"),
    ];
    let spec = keys
        .iter()
        .fold(Spec::builder(), |all, (key, value)| all.set(key, value));
    let start = Instant::now();
    let found = simulated(&board.gds(), &spec).expect("it can be simulated");
    let own = start.elapsed().as_secs_f64();

    // The board's rim is no opening, and the grid of openEMS need not follow its labels.
    let size = |it: &drawing::Outline| {
        let along = |axis: usize| it.iter().map(move |it| it[axis]);
        [0, 1].map(|axis| {
            [
                along(axis).fold(f64::MAX, f64::min),
                along(axis).fold(f64::MIN, f64::max),
            ]
        })
    };
    let is_circuit = |it: &&drawing::Outline| size(it).iter().any(|[low, high]| high - low > 5.0);
    let is_slot = |it: &&drawing::Outline| {
        size(it)[1]
            .iter()
            .all(|y| y.abs() < board.ports[0][1].abs() / 2.0)
    };
    let circuit = json!({
        "permittivity": 3.55, "height": 1.524, "sweep_ghz": [1.225, 3.675, 101], "ports": board.ports,
        "top": Vec::from_iter(board.top.iter().filter(is_circuit)),
        "openings": Vec::from_iter(board.openings.iter().filter(is_circuit).filter(is_slot)),
    });
    let [model, table] = ["board.json", "board.csv"].map(|it| folder.path().join(it));
    std::fs::write(&model, circuit.to_string()).expect("the folder should be writable");
    let mut command = Command::new("/usr/bin/python3");
    command.arg(source("benches/masks/fdtd.py"));
    let run = command.arg(&model).arg(cell).arg(&table).output();
    let run = run.expect("Debian's Python should be installed");
    let [printed, complaints] = [&run.stdout, &run.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(run.status.success(), "{complaints}");
    let seconds = printed.lines().find_map(|it| it.strip_prefix("seconds "));
    let seconds: f64 = seconds
        .and_then(|it| it.parse().ok())
        .expect("it tells its time");
    let table = std::fs::read_to_string(&table).expect("it wrote a table");
    // openEMS is credited with a perfect use of the second core.
    println!(
        "| Cells of openEMS | Its time on one core | Ours on two | Times faster | Apart in any \\|S\\| |\n\
         |---|---|---|---|---|\n| {cell} mm | {} | {} | {:.0} | {:.3} |",
        duration(seconds),
        duration(own),
        seconds / 2.0 / own,
        against_openems(&found, &table)
    );
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|it| it != "--bench"));
    match Vec::from_iter(words.iter().map(String::as_str))[..] {
        _ if !common::is_asked_for() => {}
        [] => speed(),
        ["earlier", program] => earlier(program),
        ["openems", cell] => openems(cell),
        ["measured", folder] => measured::compare(folder.as_ref()),
        _ => panic!("give nothing, `earlier PROGRAM`, `openems CELL_MM`, or `measured FOLDER`"),
    }
}
