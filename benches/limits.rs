//! Each stated limit, and a step past it, under caps on memory and time.
//!
//! Run it with `cargo bench --bench limits`. It needs `prlimit` and `timeout`.

mod common;

use std::fmt::Write;
use std::process::ExitCode;

use common::{Bench, duration, library};
use gds21::{GdsArrayRef, GdsBoundary, GdsLibrary, GdsPoint, GdsStruct};

/// 4 GB of address space, and five minutes.
const CAPS: &str = "prlimit --as=4000000000 timeout 300";

/// A name, a command at the limit, and one past it.
#[rustfmt::skip]
const LIMITS: [(&str, &str, &str); 9] = [
    ("A spec of 1 MB", "design long.toml", "design longer.toml"),
    ("A sweep of 100,001 points", "build alumina_3db.toml --set sweep.points=100001", "build alumina_3db.toml --set sweep.points=100002"),
    ("The densest mesh", "design alumina_3db.toml --set solver.mesh=2.5", "design alumina_3db.toml --set solver.mesh=2.6"),
    ("A million samples", "yield alumina_3db.toml --samples 1000000", "yield alumina_3db.toml --samples 1000001"),
    ("A library of 100,000 cells", "library 1000.toml --no-cell-files", "library 1001.toml --no-cell-files"),
    ("A CSV file of 100,000 rows and 20 MB", "library rows.toml --no-cell-files", "library more_rows.toml --no-cell-files"),
    ("A mask of 2 million vertices and placements", "check 577.gds --spec alumina_3db.toml", "check 578.gds --spec alumina_3db.toml"),
    ("A mask file of 200 MB", "check large.gds --spec alumina_3db.toml", "check larger.gds --spec alumina_3db.toml"),
    ("A Touchstone file of 100 MB", "verify alumina_3db.toml --measured large.s4p", "verify alumina_3db.toml --measured larger.s4p"),
];

/// An array of `side` by `side` squares, and `spare` more that are on a layer which is not checked.
fn squares(side: i16, spare: usize) -> Vec<u8> {
    let square = |layer| GdsBoundary {
        layer,
        xy: GdsPoint::vec(&[(0, 0), (50_000, 0), (50_000, 50_000), (0, 50_000), (0, 0)]),
        ..GdsBoundary::default()
    };
    let span = i32::from(side) * 100_000;
    let array = GdsArrayRef {
        name: "square".into(),
        xy: [(0, 0), (span, 0), (0, span)].map(|(x, y)| GdsPoint::new(x, y)),
        cols: side,
        rows: side,
        ..GdsArrayRef::default()
    };
    let (mut cell, mut top, mut library) = (
        GdsStruct::new("square"),
        GdsStruct::new("top"),
        GdsLibrary::new("mask"),
    );
    cell.elems.push(square(1).into());
    top.elems.extend([array.into(), square(2).into()]);
    top.elems.resize(2 + spare, square(99).into());
    library.structs = vec![cell, top];
    let mut bytes = Vec::new();
    library.write(&mut bytes).expect("the library is sound");
    bytes
}

/// `text`, and then `filler` as often as fits in `size` bytes.
fn padded(text: &str, filler: &str, size: usize) -> String {
    text.to_owned() + &filler.repeat((size - text.len()) / filler.len())
}

/// The example's own response, at as many frequencies as fit in `size` bytes.
fn touchstone(size: usize) -> String {
    let spec = deronde::Spec::from_file(common::source("examples/alumina_3db.toml"));
    let design = spec
        .and_then(|spec| deronde::design(&spec))
        .expect("the example is sound");
    let mut text = String::from("# Hz S RI R 50\n");
    let points = (size - text.len()) / 320;
    for point in 0..points {
        let hertz = 3e9 + 6e9 * point as f64 / points as f64;
        let s = design
            .s_matrix(deronde::Frequency::from_ghz(hertz / 1e9))
            .expect("it is within the sweep");
        let waves = s.rows().concat().iter().fold(String::new(), |line, it| {
            line + &format!(" {:+.5} {:+.5}", it.re, it.im)
        });
        writeln!(text, "{hertz:031.3}{waves}").expect("a string takes any text");
    }
    text
}

fn main() -> ExitCode {
    if !common::is_asked_for() {
        return ExitCode::SUCCESS;
    }
    let bench = Bench::new();
    let alumina = include_str!("../examples/alumina_3db.toml");
    for (more, [spec, rows, mask, network]) in [
        ["long.toml", "rows", "large.gds", "large.s4p"],
        ["longer.toml", "more_rows", "larger.gds", "larger.s4p"],
    ]
    .into_iter()
    .enumerate()
    {
        bench.write(spec, padded(alumina, "#\n", 1_000_000 + 2 * more));
        bench.write(&format!("{}.toml", 1000 + more), library(1000 + more));
        let row = |i: usize| format!("{:.5},{}\n", 3.0 + i as f64 * 5e-5, "x".repeat(190));
        bench.write(
            &format!("{rows}.csv"),
            String::from_iter(
                ["coupling,notes\n".to_owned()]
                    .into_iter()
                    .chain((0..100_000 + more).map(row)),
            ),
        );
        bench.write(
            &format!("{rows}.toml"),
            format!(
                "{}rows = '{rows}.csv'\nfrequency = ['6 GHz']",
                library(0).split("coupling").next().unwrap_or_default()
            ),
        );
        bench.write(
            &format!("{}.gds", 577 + more),
            squares(577 + more as i16, 0),
        );
        bench.write(mask, squares(1, 3_124_990 + 10 * more));
        bench.write(network, touchstone(100_000_000 + 1000 * more));
    }

    let mut holds = true;
    println!("| Limit | Time | Memory | One step past it is refused in |\n|---|---|---|---|");
    for (name, within, past) in LIMITS {
        let (within, past) = (
            bench.median(&format!("{CAPS} deronde {within}"), 1),
            bench.attempt(&format!("{CAPS} deronde {past}")),
        );
        let is_refused = past.output.status.code() == Some(2);
        println!(
            "| {name} | {} | {} |",
            within.cells(),
            if is_refused {
                duration(past.seconds)
            } else {
                past.output.status.to_string()
            }
        );
        holds &= is_refused;
    }
    if holds {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
