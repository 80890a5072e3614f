//! Vias, film and internal ports in `simulate`. `simulate.rs` holds them to openEMS.

use std::f64::consts::TAU;

use deronde::{Complex64, MaskSimulation, Outcome, SpecBuilder};

use crate::common::{assert_within, swept};
use crate::drawing::{Drawing, apart, circle, rectangle, simulated, waves};

const ALUMINA: &str = "permittivity=9.8 height=0.635mm";
const LAMINATE: &str = "permittivity=3.66 height=0.762mm";
const GOLD: &str = "conductivity=41e6 metal.thickness=3um";

fn solved(drawing: &Drawing, spec: &SpecBuilder) -> MaskSimulation {
    simulated(&drawing.gds(), spec).unwrap()
}

fn impedance(reflection: Complex64) -> Complex64 {
    50.0 * (1.0 + reflection) / (1.0 - reflection)
}

/// Two lines of this width and length, with ports 3 and 4 at the gap between them.
fn cut([width, length]: [f64; 2], gap: f64) -> Drawing {
    let across = [-width / 2.0, width / 2.0];
    let ends = [-length, length + gap, 0.0, gap];
    Drawing {
        top: vec![
            rectangle([ends[0], ends[2]], across),
            rectangle([ends[3], ends[1]], across),
        ],
        ports: ends.map(|x| [x, 0.0, width, 0.0]).into(),
        ..Drawing::default()
    }
}

#[test]
fn a_line_that_is_cut_and_rejoined_is_the_plain_line() {
    for (stack, width, stop) in [(ALUMINA, 0.6, 12.0), (LAMINATE, 1.68, 8.0)] {
        let spec = swept(&format!("{stack} {GOLD}"), [1e-6, stop], 5);
        let plain = solved(&Drawing::line(&[[width, 16.0 * width]]), &spec);
        let spec = spec
            .set("parts.wire.ports", "P3,P4")
            .set("parts.wire.resistance", "0");
        for gap in [0.1, 1.0, 3.0] {
            let moved = apart(
                &solved(&cut([width, 8.0 * width], gap * width), &spec),
                &plain,
            );
            println!("{stack}, a gap of {gap} widths: {moved:.4}");
            assert!(moved < 0.02);
        }
    }
}

#[test]
fn a_port_whose_line_cannot_run_on_is_internal_and_matched() {
    let (mut line, spec) = (Drawing::line(&[[0.6, 5.0]]), swept(ALUMINA, [1.0, 10.0], 4));
    let plain = solved(&line, &spec);
    line.top.push(rectangle([7.0, 7.5], [-1.0, 1.0]));
    let blocked = solved(&line, &spec);
    assert!(
        blocked
            .notes()
            .concat()
            .contains("These ports are internal: P2.")
    );
    assert!(apart(&blocked, &plain) < 0.02);
}

#[test]
fn there_may_be_64_ports() {
    let mut pads = Drawing::default();
    for (x, y) in (0..32).map(|it| (3.0 * f64::from(it % 4), 3.0 * f64::from(it / 4))) {
        pads.top.push(rectangle([x, x + 2.0], [y, y + 0.6]));
        pads.ports
            .extend([x, x + 2.0].map(|x| [x, y + 0.3, 0.6, 0.0]));
    }
    let found = solved(&pads, &swept(ALUMINA, [2.0, 3.0], 2));
    let (_, rows) = found.sweep().next().unwrap();
    assert!((0..64).all(|port| rows[port ^ 1][port].norm() > 0.99));
}

/// Goldfarb and Pucel, IEEE Microwave and Guided Wave Letters 1 (1991), give the inductance of a round via under a small pad.
#[test]
fn a_via_has_its_inductance_and_its_resistance() {
    let (radius, height) = (0.15f64, 0.635f64);
    let slant = radius.hypot(height);
    let expected = 0.2 * (height * ((height + slant) / radius).ln() + 1.5 * (radius - slant));
    // The even mode sees twice the via more than the odd one does.
    let shunt = |radius: f64, ghz: f64| {
        let mut line = Drawing::line(&[[0.34, 10.0]]);
        line.vias.push(circle([5.0, 0.0], radius));
        let found = solved(
            &line,
            &swept(&format!("{ALUMINA} {GOLD}"), [ghz, 2.0 * ghz], 2),
        );
        let waves = waves(&found).remove(0).1;
        (impedance(waves[0] + waves[1]) - impedance(waves[0] - waves[1])) / 2.0
    };
    assert_within(shunt(radius, 0.2).im / (TAU * 0.2 * expected), 1.0, 0.15);
    // A thin one outweighs the strip around it.
    assert_within(
        shunt(0.03, 1e-6).re / (height / (TAU * 0.03 * 41e6 * 3e-6)),
        1.0,
        0.02,
    );
}

#[test]
fn a_film_has_its_resistance_from_dc_up_even_with_a_margin_around_the_metal() {
    for (squares, margin) in [(0.5, 0.0), (2.0, 0.0), (20.0, 0.0), (2.0, 0.01)] {
        let mut line = cut([0.6, 3.0], 0.6 * squares);
        line.ports.truncate(2);
        let end = 0.6 * squares;
        line.film = vec![rectangle([-0.1, end + 0.1], [-0.3, 0.3])];
        line.film
            .extend((margin > 0.0).then(|| rectangle([-2.0, -0.1], [-0.3 - margin, 0.3 + margin])));
        let spec = swept(&format!("{ALUMINA} sheet_resistance=50"), [1e-6, 1e-3], 2);
        for (_, waves) in waves(&solved(&line, &spec)) {
            let found = 2.0 * impedance(waves[0] - waves[1]).re;
            assert_within(found / (50.0 * squares), 1.0, 0.01);
        }
    }
}

/// The mesh smooths so small a step away.
#[test]
fn a_film_that_is_a_little_narrower_than_its_line_has_its_resistance() {
    for (step, mesh) in [(0.003, 1.0), (0.01, 1.0), (0.015, 1.0), (0.03, 0.6)] {
        let (mut line, half) = (cut([0.6, 3.0], 0.6), 0.3 - step);
        line.ports.truncate(2);
        line.film = vec![rectangle([-0.1, 0.7], [-half, half])];
        let spec = swept(
            &format!("{ALUMINA} sheet_resistance=50 mesh={mesh}"),
            [1e-6, 1e-3],
            2,
        );
        for (_, waves) in waves(&solved(&line, &spec)) {
            let found = 2.0 * impedance(waves[0] - waves[1]).re;
            assert_within(found / (50.0 * 0.3 / half), 1.0, 0.02 + step);
        }
    }
}

#[test]
fn an_underpass_conducts_at_dc_and_a_shorted_line_does_not() {
    let read = |name: &str| {
        serde_json::from_str::<Drawing>(
            &std::fs::read_to_string(format!("tests/data/masks/{name}.json")).unwrap(),
        )
        .unwrap()
    };
    let spec = swept(&format!("{LAMINATE} {GOLD}"), [1e-6, 1e-3], 2);
    for (name, through) in [("underpass", 1.0), ("shorted_stub", 0.0)] {
        assert_within(
            waves(&solved(&read(name), &spec))[0].1[1].norm(),
            through,
            0.005,
        );
    }
}

#[test]
fn a_via_in_an_opening_grounds_nothing_and_is_warned_of() {
    let mut line = Drawing::line(&[[0.6, 10.0]]);
    line.vias.push(circle([5.0, 0.0], 0.15));
    line.openings.push(rectangle([4.5, 5.5], [-0.5, 0.5]));
    let found = solved(&line, &swept(ALUMINA, [1e-3, 1.0], 2));
    assert!(waves(&found).iter().all(|it| it.1[1].norm() > 0.99));
    assert!(found.warnings().concat().contains("no ring of ground"));
}

/// Between its solves a sweep is a rational model. A sweep of three points is solved at each.
#[test]
#[ignore = "slow"]
fn a_sweep_of_random_stubs_is_what_is_solved_between_its_solves() {
    let mut random = fastrand::Rng::with_seed(25);
    for _ in 0..6 {
        let mut line = Drawing::line(&[[0.6, 20.0]]);
        for x in [4.0, 10.0, 16.0] {
            let (start, end) = (random.f64() * 0.9 - 0.3, 2.0 + 5.0 * random.f64());
            line.top.push(rectangle([x, x + 0.6], [start, end]));
            line.vias
                .extend(random.bool().then(|| circle([x + 0.3, end - 0.3], 0.15)));
        }
        let swept_finely = waves(&solved(&line, &swept(ALUMINA, [5.0, 9.0], 81)));
        let first = 2 * random.usize(1..30);
        let few = waves(&solved(
            &line,
            &swept(ALUMINA, [swept_finely[first].0, 9.0], 3),
        ));
        for (place, (_, solved)) in [first, 40 + first / 2].into_iter().zip(few) {
            let pairs = solved.iter().zip(&swept_finely[place].1);
            assert!(pairs.map(|(a, b)| (a - b).norm()).all(|it| it < 1e-3));
        }
    }
}

/// A coplanar line of 20 mm, between pours of this width that have a via every 2.5 mm each way.
fn coplanar(width: f64) -> Drawing {
    let mut line = Drawing::line(&[[1.3, 20.0]]);
    for side in [-1.0, 1.0] {
        line.top
            .push(rectangle([0.0, 20.0], [side * 0.85, side * (0.85 + width)]));
        let rows = (0..(width / 2.5) as u8).map(|it| side * (1.6 + 2.5 * f64::from(it)));
        let places = rows.flat_map(|y| (0..8).map(move |it| [1.25 + 2.5 * f64::from(it), y]));
        line.vias.extend(places.map(|it| circle(it, 0.2)));
    }
    line
}

#[test]
fn a_coplanar_line_is_uniform_up_to_its_ports_and_more_pour_costs_little() {
    let spec = swept(LAMINATE, [1.0, 7.0], 4);
    let [narrow, wide] = [2.5, 15.0].map(|it| solved(&coplanar(it), &spec));
    assert!(
        narrow
            .notes()
            .concat()
            .contains("These ports are coplanar: P1, P2.")
    );
    assert!(narrow.warnings().is_empty() && apart(&narrow, &wide) < 0.01);
    assert!(
        wide.unknowns() < narrow.unknowns() + 8 * 20,
        "{} {}",
        wide.unknowns(),
        narrow.unknowns()
    );
    // Ghione and Naldi's conformal map gives this line 46.27 ohm.
    for (_, waves) in waves(&narrow) {
        let own = (impedance(waves[0] + waves[1]) * impedance(waves[0] - waves[1])).sqrt();
        assert_within(own.re / 46.27, 1.0, 0.02);
    }
    let bare = Drawing {
        vias: Vec::new(),
        ..coplanar(2.5)
    };
    assert!(
        solved(&bare, &spec)
            .warnings()
            .concat()
            .contains("a pour without vias is grounded only at its end")
    );
}

#[test]
fn a_fence_of_bare_vias_takes_one_unknown_each_and_turning_it_changes_nothing() {
    let (mut line, spec) = (
        Drawing::line(&[[1.68, 12.0]]),
        swept(LAMINATE, [2.0, 8.0], 2),
    );
    line.top.push(rectangle([3.0, 4.0], [0.0, 4.0]));
    let before = solved(&line, &spec).unknowns();
    line.vias
        .extend((0..10).map(|it| circle([1.0 + f64::from(it), -2.0], 0.2)));
    assert!(solved(&line, &spec).unknowns() <= before + 10);
    line.vias.push(circle([3.5, 3.5], 0.25));
    let mut turned = line.clone();
    let turn = |at: &mut [f64]| {
        let moved = Complex64::new(at[0], at[1]) * Complex64::cis(0.7);
        (at[0], at[1]) = (moved.re, moved.im);
    };
    turned
        .top
        .iter_mut()
        .chain(&mut turned.vias)
        .flatten()
        .for_each(|it| turn(it));
    turned.ports.iter_mut().for_each(|it| turn(it));
    assert!(apart(&solved(&line, &spec), &solved(&turned, &spec)) < 0.01);
}
