//! The closed box, in `simulate` and in a board's design.
//!
//! The references are simulated, by a modal method of moments that shares no code with deronde.

use deronde::{Complex64, MaskSimulation, Model, Outcome, SpecBuilder, Verdict};
use serde_json::Value;

use crate::common::{assert_within, designed, swept};
use crate::drawing::{Drawing, apart, rectangle, simulated, waves};

fn in_box([length, width]: [f64; 2], keys: &str, sweep: [f64; 2], points: usize) -> SpecBuilder {
    let all = format!(
        "permittivity=9.8 height=0.635mm lid_height=3mm inner_length={length}mm inner_width={width}mm {keys}"
    );
    swept(&all, sweep, points)
}

/// A 6 dB coupler over its pocket, with feeds up to the walls.
fn coupler(size: [f64; 2], keys: &str, sweep: [f64; 2], points: usize) -> MaskSimulation {
    let mut drawing = Drawing {
        top: vec![rectangle([-2.2, 2.2], [-0.391708, 0.391708])],
        openings: vec![rectangle([-6.0, 6.0], [-0.089479, 0.089479])],
        keep_out: vec![rectangle([-15.035, 15.035], [-6.05, 6.05])],
        ..Drawing::default()
    };
    for side in [-1.0, 1.0] {
        drawing.top.push(rectangle(
            [side * 2.0715, side * 2.683],
            [-size[1] / 2.0, size[1] / 2.0],
        ));
        let corner = |n: u8| {
            Complex64::from_polar(3.78035, std::f64::consts::TAU * f64::from(n) / 128.0)
                + side * 8.986432
        };
        drawing
            .openings
            .push((0..128).map(corner).map(|it| [it.re, it.im]).collect());
    }
    drawing.ports = [[-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]
        .map(|[x, y]| [x * 2.37725, y * size[1] / 2.0, 0.0, 0.0])
        .into();
    simulated(
        &drawing.gds(),
        &in_box(size, &format!("pocket_depth=2mm {keys}"), sweep, points),
    )
    .unwrap()
}

fn coupling(waves: &[Complex64]) -> f64 {
    10.0 * (1.0 + (waves[1] / waves[2]).norm_sqr()).log10()
}

/// The frequency in GHz, and the loaded Q.
fn resonances(found: &MaskSimulation) -> Vec<[f64; 2]> {
    let report: Value = serde_json::from_str(&found.to_json()).unwrap();
    let all = report["resonances"].as_array().unwrap().iter();
    all.map(|it| ["frequency_ghz", "loaded_q"].map(|key| it[key].as_f64().unwrap()))
        .collect()
}

#[test]
fn a_boxed_coupler_is_the_reference_and_loses_no_power() {
    let found = coupler([34.0, 18.0], "", [5.1, 6.9], 3);
    let expected = [
        [7.00, 0.042, 0.081],
        [6.01, 0.027, 0.016],
        [6.93, 0.079, 0.105],
    ];
    for ((_, waves), [db, reflected, isolated]) in waves(&found).iter().zip(expected) {
        assert_within(coupling(waves), db, 0.05);
        assert_within(waves[0].norm(), reflected, 0.02);
        assert_within(waves[3].norm(), isolated, 0.02);
        assert_within(waves.iter().map(Complex64::norm_sqr).sum(), 1.0, 1e-5);
    }
    assert!(found.warnings().is_empty() && !found.notes().concat().contains("unbounded"));
}

#[test]
fn a_resonance_between_the_sweeps_points_is_found_and_loss_damps_it() {
    let resonance = |keys: &str| {
        let found = coupler([38.0, 25.0], keys, [5.0, 7.0], 3);
        let [[ghz, quality]] = resonances(&found)[..] else {
            panic!("{:?}", resonances(&found))
        };
        assert!(
            found
                .warnings()
                .concat()
                .contains("resonates in its box at 6.6")
        );
        (ghz, 1.0 / quality)
    };
    let (ghz, lossless) = resonance("");
    assert_within(ghz / 6.61, 1.0, 0.005);
    // In an empty box each wall loses by the magnetic energy within half a skin depth of it.
    let (skin, across) = (0.8128e-3, [1.0 / 38.0f64, 1.0 / 25.0]);
    let sides = 2.0 * across.iter().map(|it| it.powi(3)).sum::<f64>()
        / across.iter().map(|it| it * it).sum::<f64>();
    let damping = resonance("conductivity=58e6 metal.thickness=5um").1 - lossless;
    assert_within(damping / (skin * (1.0 / 3.635 + sides)), 1.0, 0.2);
    // The substrate's share of the electric energy shows in how its permittivity tunes the box.
    let share = 2.0 * (resonance("permittivity=9.7").0 / resonance("permittivity=9.9").0).ln()
        / (9.9f64 / 9.7).ln();
    assert_within(
        (resonance("loss_tangent=0.005").1 - lossless) / (0.005 * share),
        1.0,
        0.05,
    );
}

#[test]
fn a_resonance_in_the_band_is_judged_though_no_point_falls_on_it() {
    let verdict = |size| {
        coupler(size, "band=5.9GHz..6.7GHz coupling=6.3 limits.isolation=15 limits.directivity=9 limits.return_loss=15", [5.0, 7.0], 2).verdict()
    };
    assert_ne!(verdict([34.0, 18.0]), Some(Verdict::Fail));
    assert_eq!(verdict([38.0, 25.0]), Some(Verdict::Fail));
}

#[test]
fn boxed_vias_are_the_reference() {
    let drawing = Drawing {
        top: [-3.0, 3.0]
            .map(|x| rectangle([x - 0.3, x + 0.3], [-6.0, 6.0]))
            .into(),
        vias: [-3.0, 3.0]
            .map(|x| rectangle([x - 0.15, x + 0.15], [-0.15, 0.15]))
            .into(),
        ports: [[-3.0, 6.0], [3.0, 6.0], [-3.0, -6.0], [3.0, -6.0]]
            .map(|[x, y]| [x, y, 0.0, 0.0])
            .into(),
        ..Drawing::default()
    };
    let found = simulated(&drawing.gds(), &in_box([12.0, 12.0], "", [2.0, 10.0], 3)).unwrap();
    for ((_, waves), expected) in waves(&found).iter().zip([0.069, 0.170, 0.221]) {
        assert_within(waves[2].norm(), expected, 0.02);
    }
}

#[test]
fn a_wall_shorts_a_line_as_a_mirror_does_and_cuts_one_that_passes_it() {
    let solved = |ends: [f64; 2], ports: usize, length: f64| {
        let mut line = Drawing::line(&[[0.6, 1.0]]);
        line.top = vec![rectangle(ends, [0.7, 1.3])];
        line.ports = ends[..ports].iter().map(|x| [*x, 1.0, 0.0, 0.0]).collect();
        simulated(&line.gds(), &in_box([length, 8.0], "", [1e-6, 10.0], 5)).unwrap()
    };
    let (whole, half) = (solved([-6.0, 6.0], 2, 12.0), solved([-3.0, 3.0], 1, 6.0));
    for ((_, whole), (_, half)) in waves(&whole).iter().zip(waves(&half)) {
        assert!((whole[0] - whole[1] - half[0]).norm() < 0.01);
    }
    let longer = solved([-8.0, 9.0], 2, 12.0);
    assert!(
        apart(&longer, &whole) < 1e-6 && longer.warnings().concat().contains("passes the walls")
    );
}

#[test]
#[ignore = "slow"]
fn a_board_is_trimmed_in_its_box() {
    let keys = [
        ("coupling", "10 dB"),
        ("form", "board"),
        ("launch", "none"),
        ("pocket_depth", "2 mm"),
        ("lid_height", "3 mm"),
        ("labels", "false"),
        ("marks", "false"),
        ("board_width", "39 mm"),
        ("board_height", "21 mm"),
        ("inner_length", "39 mm"),
        ("inner_width", "21 mm"),
        ("sweep.points", "3"),
    ];
    let design = designed(Model::FullWave, &keys).unwrap();
    assert!(design.notes().concat().contains("in its closed box"));
    assert_within(design.center().coupling_db(), 10.0, 0.05);
    assert!(design.losses().radiated_share < 1e-4);
    let found = simulated(
        &crate::simulate::mask_of(&design),
        &design.spec().to_builder(),
    )
    .unwrap();
    assert_within(found.center().unwrap().coupling_db(), 10.0, 0.05);
}

#[test]
fn walls_that_are_left_out_cut_nothing() {
    let mut line = Drawing::line(&[[0.6, 1.0]]);
    line.top = vec![rectangle([-8.0, 8.0], [-0.3, 0.3])];
    line.openings = vec![rectangle([-0.2, 0.2], [1.0, 5.0])];
    line.ports = vec![[-8.0, 0.0, 0.0, 0.0], [8.0, 0.0, 0.0, 0.0]];
    let open = swept(
        "permittivity=9.8 height=0.635mm lid_height=3mm",
        [4.0, 6.0],
        2,
    );
    let [open, boxed] = [open, in_box([12.0, 8.0], "", [4.0, 6.0], 2)]
        .map(|spec| simulated(&line.gds(), &spec).unwrap());
    assert_eq!(boxed.verdict(), Some(Verdict::Unverified));
    assert!(apart(&open, &boxed) < 1e-9 && !boxed.warnings().concat().contains("cut off"));
}
