//! Parts between a mask's ports, and between those of Touchstone files.

use deronde::{Complex64, Frequency, Impedance, Model, Network, Outcome, Spec, Verdict};
use proptest::prelude::*;

use crate::common::{Desk, assert_fails, assert_within, designed, json_of};
use crate::drawing::{Drawing, rectangle, simulated};

const STACK: &str = "substrate = { permittivity = 9.8, height = '0.635 mm' }\n\
                     sweep = { start = '2 GHz', stop = '4 GHz', points = 3 }\n[parts]\n";
/// 20 dB of gain, one way.
const AMPLIFIER: &str = "# GHz S MA R 50\n1 0 0 10 0 0 0 0 0\n5 0 0 10 0 0 0 0 0\n";

/// With `line.gds`, whose ports 3 and 4 are at a gap, and these `parts` in `a.toml`.
fn desk(parts: &str) -> Desk {
    let desk = Desk::with(&[
        ("a.toml", &format!("{STACK}{parts}")),
        ("amp.s2p", AMPLIFIER),
    ]);
    let drawing = Drawing {
        top: vec![
            rectangle([0.0, 4.0], [-0.3, 0.3]),
            rectangle([5.0, 9.0], [-0.3, 0.3]),
        ],
        ports: [0.0, 9.0, 4.0, 5.0].map(|x| [x, 0.0, 0.6, 0.0]).into(),
        ..Drawing::default()
    };
    drawing.gds().save(desk.path("line.gds")).unwrap();
    desk
}

fn first(desk: &Desk, file: &str) -> Vec<Vec<Complex64>> {
    let network = Network::from_file(desk.path(file)).unwrap();
    network.sweep().next().unwrap().1
}

#[test]
fn a_new_value_solves_no_fields_and_each_is_in_series() {
    let desk = desk("chip = { ports = ['P3', 'P4'], resistance = '100 ohm' }");
    let run = |more: &str| {
        json_of(&desk.run(&format!(
            "simulate line.gds --spec a.toml -o out --json{more}"
        )))
    };
    assert_eq!(run("")["cached"], false);
    assert_within(first(&desk, "out/line.s2p")[1][0].norm(), 0.5, 0.005);
    // These two resonate at 2 GHz.
    let again = run(
        " --set parts.chip.resistance=25 --set parts.chip.inductance=10nH --set parts.chip.capacitance=0.63326pF",
    );
    assert!(again["cached"] == true && again["solves"] == 0);
    assert_within(first(&desk, "out/line.s2p")[1][0].norm(), 0.8, 0.005);
}

#[test]
fn a_part_may_have_gain() {
    let desk = desk("amp = { ports = ['P3', 'P4'], file = 'amp.s2p' }");
    let report = json_of(&desk.run("simulate line.gds --spec a.toml -o out --json"));
    let rows = first(&desk, "out/line.s2p");
    assert_within(rows[1][0].norm(), 10.0, 0.2);
    assert!(rows[0][1].norm() < 0.01 && report["warnings"] == serde_json::json!([]));
}

#[test]
fn a_part_that_does_not_fit_is_refused_with_its_cause() {
    for (parts, more, words) in [
        (
            "amp = { ports = ['P3', 'P4'], file = 'amp.s2p' }",
            " --set sweep.stop=6GHz",
            "amp.s2p covers 1 GHz to 5 GHz",
        ),
        (
            "amp = { ports = ['P3'], file = 'amp.s2p' }",
            "",
            "is a 2-port",
        ),
        (
            "amp = { ports = ['P3', 'P4'], file = 'lost.s2p' }",
            "",
            "lost.s2p",
        ),
        (
            "a = { ports = ['P3'], resistance = 50 }\nb = { ports = ['P3', 'P4'], resistance = 5 }",
            "",
            "P3 is used twice",
        ),
        (
            "a = { ports = ['P7'], resistance = 50 }",
            "",
            "there is no port P7",
        ),
        ("a = { ports = ['P3'], resistence = 50 }", "", "resistance"),
    ] {
        let desk = desk(parts);
        assert_fails(
            &desk.run(&format!("simulate line.gds --spec a.toml -o out{more}")),
            2,
            words,
        );
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn files_are_joined_as_a_masks_ports_are() {
    let desk = desk("wire = { ports = ['P2', 'P3'], resistance = 0 }");
    json_of(&desk.run("join amp.s2p amp.s2p --spec a.toml -o out --json"));
    assert_within(first(&desk, "out/amp.joined.s2p")[1][0].norm(), 100.0, 1e-6);
}

#[test]
fn a_lock_files_capacitors_are_mounted_on_its_mask() {
    let design = designed(
        Model::FullWave,
        &[("compensation", "capacitor"), ("sweep.points", "2")],
    )
    .unwrap();
    let package = deronde::Package::new(&design).unwrap();
    let lock = package
        .files()
        .find(|it| it.0.ends_with(".lock.toml"))
        .unwrap()
        .1;
    let lock = Spec::parse(std::str::from_utf8(lock).unwrap()).unwrap();
    let found = simulated(&crate::simulate::mask_of(&design), &lock.to_builder()).unwrap();
    assert_eq!(found.verdict(), Some(Verdict::Pass));
    assert_within(
        found.center().unwrap().coupling_db(),
        design.center().coupling_db(),
        0.03,
    );
}

fn two_port() -> impl Strategy<Value = Vec<Vec<Complex64>>> {
    let wave = (0.0..0.7, -3.0..3.0).prop_map(|(size, angle)| Complex64::from_polar(size, angle));
    prop::collection::vec(prop::collection::vec(wave, 2), 2)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(25), failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn a_cascade_follows_masons_rule(a in two_port(), b in two_port()) {
        let network = |rows: &Vec<_>| Network::new(Impedance::from_ohms(50.0), [(Frequency::from_ghz(1.0), rows.clone())]).unwrap();
        let joined = network(&a).beside(&network(&b)).unwrap().connect(&[(2, 3)]).unwrap();
        let (rows, around) = (joined.sweep().next().unwrap().1, 1.0 - a[1][1] * b[0][0]);
        prop_assert!((rows[1][0] - a[1][0] * b[1][0] / around).norm() < 1e-9);
        prop_assert!((rows[0][0] - a[0][0] - a[0][1] * b[0][0] * a[1][0] / around).norm() < 1e-9);
    }
}
