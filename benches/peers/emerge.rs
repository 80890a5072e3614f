//! A branch-line hybrid in `deronde simulate`, and in EMerge, which is given its two mirror planes.

use deronde::Network;
use serde_json::json;

use crate::common::{Bench, Run, duration, source};
use crate::drawing::{Drawing, Outline};

/// The sizes of EMerge's mesh at the metal's edges that are tried, in millimetres.
const EDGES: [f64; 7] = [2.0, 1.4, 1.0, 0.7, 0.5, 0.35, 0.25];
/// In any |S|, as for openEMS.
const AGREEMENT: f64 = 0.03;
const SPEC: &str = "substrate = { permittivity = 3.66, height = '0.762 mm' }\n\
                    sweep = { start = '3 GHz', stop = '7 GHz', points = 101 }\n";
#[rustfmt::skip]
const QUARTER: [[f64; 2]; 10] = [
    [3.56, 0.0], [5.24, 0.0], [5.24, 4.36], [12.0, 4.36], [12.0, 6.04], [5.24, 6.04], [5.24, 6.6], [0.0, 6.6], [0.0, 3.8], [3.56, 3.8],
];

/// Our run, and EMerge's on the coarsest mesh that agrees with it. Its time is that once Python has imported it.
pub fn branch_line(bench: &Bench) -> (Run, String, Run) {
    let images = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
    let image = |[a, b]: [f64; 2]| Outline::from(QUARTER.map(|[x, y]| [a * x, b * y]));
    let drawing = Drawing {
        top: images.map(image).into(),
        ports: images.map(|[a, b]| [a * 12.0, b * 5.2, 0.0, 0.0]).into(),
        ..Drawing::default()
    };
    drawing
        .gds()
        .save(bench.path("hybrid.gds"))
        .expect("the folder should be writable");
    bench.write("hybrid.toml", SPEC);
    let circuit = json!({ "permittivity": 3.66, "height": 0.762, "sweep_ghz": [3, 7, 101], "quarter": QUARTER });
    bench.write("hybrid.json", circuit.to_string());
    bench.write(
        "branch_line.py",
        std::fs::read(source("benches/peers/branch_line.py")).expect("the script is there"),
    );
    let ours = bench.median("deronde simulate hybrid.gds --spec hybrid.toml -o kept", 11);
    let network = Network::from_file(bench.path("kept/hybrid.s4p")).expect("it wrote a network");
    // The first run compiles EMerge's kernels.
    bench.median("python3 branch_line.py hybrid.json 2 hybrid.csv", 1);
    let agreeing = |edge: f64| {
        let mut run = bench.median(
            &format!("python3 branch_line.py hybrid.json {edge} hybrid.csv"),
            1,
        );
        let printed = String::from_utf8_lossy(&run.output.stdout);
        run.seconds = printed
            .lines()
            .find_map(|it| it.strip_prefix("seconds ")?.parse().ok())
            .expect("it tells its time");
        let table = std::fs::read_to_string(bench.path("hybrid.csv")).expect("it wrote a table");
        let apart = crate::drawing::against_table(network.sweep(), &table);
        let peer = format!("EMerge with {edge} mm at the edges, {apart:.3} apart in \\|S\\|");
        eprintln!("{peer}, in {}", duration(run.seconds));
        (apart < AGREEMENT).then_some((peer, run))
    };
    let (peer, theirs) = EDGES
        .into_iter()
        .find_map(agreeing)
        .expect("EMerge should agree on some mesh");
    (ours, peer, theirs)
}
