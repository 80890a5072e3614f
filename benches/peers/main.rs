//! deronde beside openEMS, EMerge, gdstk and ezdxf, in one run.
//!
//! Run it with `cargo bench --bench peers`. It prints tables of `docs/speed.md`, and needs `openEMS`
//! and a `python3` with gdstk, ezdxf and emerge. With `-- emerge` it runs only that peer.

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "the tests share it")]
#[path = "../../tests/it/drawing.rs"]
mod drawing;
mod emerge;

use common::{Bench, Run, duration, library, source};
use serde_json::Value;

/// The densities of openEMS's grid that are tried. The last is that of `deronde verify`.
const MESHES: [&str; 4] = ["0.4", "0.5", "0.7", "1"];

fn json(run: &Run) -> Value {
    serde_json::from_slice(&run.output.stdout).expect("the command should print JSON")
}

fn row(work: &str, ours: &Run, peer: &str, theirs: &Run, target: u32) {
    let ratio = theirs.seconds / ours.seconds;
    println!(
        "| {work} | {} | {peer} | {} | {ratio:.*} | {target} |",
        ours.cells(),
        theirs.cells(),
        usize::from(ratio < 10.0)
    );
}

/// openEMS on the coarsest grid on which `deronde verify` passes.
fn openems(bench: &Bench, lock: &str) -> (String, Run) {
    let agreeing = |mesh: &str| {
        let line = format!("deronde verify {lock} -o peer --mesh {mesh} --json");
        let mut run = bench.attempt(&line);
        let gap = json(&run)["checks"][0]["difference"].as_f64()?;
        let peer = format!("openEMS at mesh {mesh}, {gap:.2} dB apart");
        eprintln!("{lock}: {peer}, in {}", duration(run.seconds));
        // A second call does all but run openEMS.
        run.seconds -= bench.attempt(&line).seconds;
        run.output.status.success().then_some((peer, run))
    };
    MESHES
        .into_iter()
        .find_map(agreeing)
        .expect("openEMS should agree on some grid")
}

fn main() {
    if !common::is_asked_for() {
        return;
    }
    let bench = Bench::new();
    println!(
        "| Work | Time | Memory | Peer | Its time | Its memory | Times faster | Target |\n|---|---|---|---|---|---|---|---|"
    );
    let (ours, peer, theirs) = emerge::branch_line(&bench);
    row("`simulate` on a branch line", &ours, &peer, &theirs, 40);
    if std::env::args().any(|it| it == "emerge") {
        return;
    }
    for (coupling, target) in [(6, 100), (3, 500)] {
        // The metal is thin, since a thickness would shorten openEMS's time step.
        let spec = format!(
            "--set frequency=6GHz --set permittivity=9.8 --set height=0.635mm --set coupling={coupling} --set name=mask{coupling} --set sweep.points=101"
        );
        bench.median(&format!("deronde build {spec} -o masks"), 1);
        let lock = format!("masks/mask{coupling}.lock.toml");
        let (sweep, design) = (
            bench.median(&format!("deronde build {lock}"), 41),
            bench.median(&format!("deronde design {spec}"), 21),
        );
        let (peer, theirs) = openems(&bench, &lock);
        row(
            &format!("Sweep of the {coupling} dB mask"),
            &sweep,
            &peer,
            &theirs,
            target,
        );
        if coupling == 6 {
            row("Design of the 6 dB mask", &design, &peer, &theirs, 50);
        }
    }

    bench.write(
        "draw.py",
        std::fs::read(source("benches/peers/draw.py")).expect("the script is there"),
    );
    let line = "deronde build alumina_3db.toml -o masks --model closed-form --force --set output.keepout_layer=none";
    let (ours, theirs) = (
        bench.median(line, 31),
        bench.median("python3 draw.py one masks/alumina_3db.json", 9),
    );
    bench.median("python3 draw.py compare masks/alumina_3db.gds", 1);
    row(
        "Closed-form spec to GDS and DXF",
        &ours,
        "gdstk and ezdxf",
        &theirs,
        20,
    );

    bench.write("cells.toml", library(100));
    let ours = bench.median("deronde library cells.toml -o masks --no-cell-files", 5);
    let theirs = bench.median("python3 draw.py many masks/cells.csv", 5);
    bench.median("python3 draw.py compare masks/cells.gds", 1);
    row(
        "10,000 closed-form cells to GDS",
        &ours,
        "gdstk",
        &theirs,
        1,
    );
}
