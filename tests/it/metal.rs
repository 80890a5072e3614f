//! Real metal, limiting stacks and close ports in `simulate`, from 1 kHz up.
//! `tests/readers/test_lines.py` does the same for random lines.

use deronde::{
    Complex64, Frequency, Length, MaskSimulation, Model, Outcome, SectionOptions, Session,
    SpecBuilder,
};

use crate::common::{assert_within, designed, swept as spec};
use crate::drawing::{Drawing, Outline, rectangle, simulated, waves};

const COPPER: &str = "conductivity=58e6 metal.thickness=35um";

fn first(drawing: &Drawing, spec: &SpecBuilder) -> Vec<Complex64> {
    waves(&simulated(&drawing.gds(), spec).unwrap()).remove(0).1
}

fn decibels(wave: Complex64) -> f64 {
    20.0 * wave.norm().log10()
}

/// Of the uniform line that has these waves.
fn impedance(reflected: Complex64, through: Complex64) -> Complex64 {
    let [even, odd] = [reflected + through, reflected - through].map(|it| (1.0 + it) / (1.0 - it));
    50.0 * (even * odd).sqrt()
}

/// In series between two ports.
fn resistance(waves: &[Complex64]) -> f64 {
    let odd = waves[0] - waves[1];
    (100.0 * (1.0 + odd) / (1.0 - odd)).re
}

/// Two lines of this width, gap and length. Ports 1 and 2 are on one of them.
fn pair([width, gap, length]: [f64; 3]) -> Drawing {
    let mut pair = Drawing::default();
    for y in [(width + gap) / 2.0, -(width + gap) / 2.0] {
        let across = [y - width / 2.0, y + width / 2.0];
        pair.top.push(rectangle([0.0, length], across));
        pair.ports
            .extend([[0.0, y, width, 180.0], [length, y, width, 0.0]]);
    }
    pair
}

fn apart(a: &MaskSimulation, b: &MaskSimulation) -> f64 {
    let entries = |it: &MaskSimulation| Vec::from_iter(it.sweep().flat_map(|it| it.1.concat()));
    let gaps = entries(a).into_iter().zip(entries(b));
    gaps.map(|(a, b)| (a.norm() - b.norm()).abs())
        .fold(0.0, f64::max)
}

#[test]
fn a_line_has_its_resistance_at_dc_whatever_the_sweep() {
    for (keys, [width, length], ohms) in [
        (
            &*format!("permittivity=4.4 height=1.6mm {COPPER}"),
            [0.2, 50.0],
            0.12315,
        ),
        (
            "permittivity=4.1 height=10um conductivity=3e7 metal.thickness=3um",
            [0.01, 1.0],
            1.1111,
        ),
        (
            "permittivity=12.9 height=0.1mm conductivity=4.1e7 metal.thickness=1um",
            [0.01, 20.0],
            48.78,
        ),
    ] {
        for stop in [1e-4, 2.0] {
            let found = first(
                &Drawing::line(&[[width, length]]),
                &spec(keys, [1e-6, stop], 3),
            );
            assert_within(resistance(&found) / ohms, 1.0, 0.01);
            assert!(found[1].im.abs() < 1e-5, "{found:?}");
        }
    }
}

#[test]
fn a_branched_circuit_over_a_slot_tends_to_its_network_at_dc() {
    let mut tee = Drawing::line(&[[0.2, 40.0]]);
    tee.top.push(rectangle([9.9, 10.1], [0.0, 20.0]));
    tee.ports.push([10.0, 20.0, 0.2, 90.0]);
    tee.openings.push(rectangle([25.0, 25.3], [-4.0, 4.0]));
    let keys = "permittivity=9.8 height=0.25mm conductivity=1e6 metal.thickness=0.1um";
    // Arms of 50, 150 and 100 squares of 10 ohm. A junction is good to a square.
    let [driven, through, branch] = [500.0, 1500.0, 1000.0].map(|it| it + 50.0);
    let load = 1.0 / (1.0 / through + 1.0 / branch);
    let found = first(&tee, &spec(keys, [1e-6, 1e-3], 2));
    for (wave, arm) in [(found[1], through), (found[2], branch)] {
        assert_within(wave.re * arm / 100.0 * (driven + load) / load, 1.0, 0.015);
    }
}

/// The line has 48.8 ohm, and at 100 MHz it is 0.1 radians long without them.
#[test]
fn a_resistive_line_does_not_depend_on_the_sweep_around_it() {
    let keys = "permittivity=12.9 height=0.1mm metal.material=gold metal.thickness=1um";
    let line = Drawing::line(&[[0.01, 20.0]]);
    let found = [0.11, 1.0, 2.1, 20.0].map(|it| first(&line, &spec(keys, [0.1, it], 21)));
    for waves in &found {
        assert_within(decibels(waves[1]), -3.45, 0.06);
        assert_within((waves[1] - found[0][1]).norm(), 0.0, 0.002);
    }
}

#[test]
fn the_designs_solver_has_the_resistance_of_its_strips_at_dc() {
    let keys = [
        ("metal.conductivity", "4e7"),
        ("metal.thickness", "1 um"),
        ("sweep.start", "1 kHz"),
        ("sweep.points", "3"),
    ];
    let design = designed(Model::FullWave, &keys).unwrap();
    let mask = simulated(&Drawing::of(&design).gds(), &design.spec().to_builder()).unwrap();
    let (own, other) = (design.sweep().unwrap()[0].rows()[0], &waves(&mask)[0].1);
    // What each port's waves lack of those of a junction is the resistance, to first order.
    for (port, ideal) in [-0.5, 0.5, 0.5, 0.5].into_iter().enumerate() {
        assert!((other[port] - ideal).norm() > 1e-4);
        assert_within(
            (own[port] - other[port]).norm(),
            0.0,
            0.1 * (other[0] + 0.5).norm(),
        );
    }
    let between = design.s_matrix(Frequency::from_ghz(1e-4)).unwrap().rows()[0];
    assert_within(between[0].re, own[0].re, 1e-3);
}

/// By Cohn's exact formula.
#[test]
fn an_air_stripline_has_its_impedance_and_the_speed_of_light() {
    let keys = spec(
        "permittivity=1 height=0.5mm lid_height=0.5mm",
        [2.0, 8.0],
        4,
    );
    let found = simulated(&Drawing::line(&[[1.4, 10.0]]).gds(), &keys).unwrap();
    for (ghz, waves) in waves(&found) {
        assert_within(impedance(waves[0], waves[1]).norm(), 51.15, 0.05);
        assert_within(-waves[1].arg(), std::f64::consts::TAU * ghz / 29.979, 0.005);
    }
    for (permittivity, ghz) in [("1", 1e-6), ("1", 8.0), ("1.02", 2.0)] {
        let line = SectionOptions::new(Frequency::from_ghz(ghz)).strip(Length::from_mm(1.4));
        let keys = keys.clone().set("permittivity", permittivity);
        let mode = Session::new()
            .section(&keys, &line)
            .unwrap()
            .even()
            .unwrap();
        let mean = (1.0 + permittivity.parse::<f64>().unwrap()) / 2.0;
        assert_within(mode.impedance().ohms() * mean.sqrt(), 51.15, 0.02);
        assert_within(mode.effective_permittivity(), mean, 1e-4);
    }
}

/// By `tests/readers/cross_section.py`.
#[test]
fn copper_that_is_thicker_than_its_film_gets_a_result_and_its_accuracy() {
    let keys = spec(
        &format!("permittivity=3.4 height=25um {COPPER}"),
        [1.0, 5.0],
        2,
    );
    let found = simulated(&Drawing::line(&[[0.06, 5.0]]).gds(), &keys).unwrap();
    let waves = &waves(&found)[0].1;
    assert_within(impedance(waves[0], waves[1]).re / 43.14, 1.0, 0.03);
    assert!(
        found
            .warnings()
            .iter()
            .any(|it| it.contains("1.4 times as thick") && it.contains("3 %"))
    );
}

/// Both by finite differences.
#[test]
fn close_lines_couple_through_their_walls_and_only_up_to_their_ports() {
    let keys = spec(
        "permittivity=3.55 height=0.508mm metal.thickness=35um",
        [0.5, 1.5],
        2,
    );
    let found = first(&pair([0.8, 0.15, 15.0]), &keys);
    let [even, odd] =
        [1.0, -1.0].map(|it| impedance(found[0] + it * found[2], found[1] + it * found[3]));
    assert_within(decibels((even - odd) / (even + odd)), -10.47, 0.05);

    let mut pair = pair([0.3, 0.025, 5.0]);
    let keys = spec("permittivity=9.8 height=0.635mm", [1.0, 1.5], 2);
    assert_within(decibels(first(&pair, &keys)[2]), -15.19, 0.05);
    // A speck spoils the symmetry, so the modes of the two feeds must be found.
    let mirrored = simulated(&pair.gds(), &keys).unwrap();
    pair.top.push(rectangle([1.0, 1.1], [1.5, 1.6]));
    let whole = simulated(&pair.gds(), &keys).unwrap();
    assert!(whole.unknowns() > 3 * mirrored.unknowns() && apart(&mirrored, &whole) < 0.002);
}

/// Lines of 5 and 10 mm in a row are a line of 15 mm, though each pair of their ports lies close together.
#[test]
fn three_unlike_lines_side_by_side_can_be_cut_anywhere() {
    use faer::Mat;
    use faer::linalg::solvers::Solve;
    for (keys, ghz) in [
        ("permittivity=4.4 height=0.5mm", 4.0),
        ("permittivity=1 height=0.5mm", 6.0),
    ] {
        let [short, long, whole] = [5.0, 10.0, 15.0].map(|length| {
            let mut bus = Drawing::default();
            for (x, way) in [(0.0, 180.0), (length, 0.0)] {
                bus.ports.extend(
                    [(0.5, 1.0), (1.25, 0.3), (1.9, 0.6)].map(|(y, width)| [x, y, width, way]),
                );
            }
            bus.top = Vec::from(
                [[0.0, 1.0], [1.1, 1.4], [1.6, 2.2]].map(|it| rectangle([0.0, length], it)),
            );
            let found = simulated(&bus.gds(), &spec(keys, [ghz, ghz + 1.0], 2)).unwrap();
            let (_, rows) = found.sweep().next().unwrap();
            [0, 3].map(|top| Mat::from_fn(3, 3, |i, j| rows[top + i][j]))
        });
        let inside = (Mat::<Complex64>::identity(3, 3) - &short[0] * &long[0])
            .partial_piv_lu()
            .solve(&short[1]);
        let joined = [
            &short[0] + &short[1] * &long[0] * &inside,
            &long[1] * &inside,
        ];
        for (joined, whole) in joined.iter().zip(&whole) {
            assert_within((joined - whole).norm_max(), 0.0, 0.01);
        }
    }
}

/// The figure is that of the slot with pointed ends, for which no edge lies across it.
#[test]
fn a_bent_slot_resonates_alike_however_it_ends() {
    let keys = spec(
        &format!("permittivity=3.55 height=0.508mm {COPPER}"),
        [3.7, 4.1],
        201,
    );
    let mut line = Drawing::line(&[[1.1, 24.0]]);
    line.openings = vec![
        rectangle([7.9, 8.1], [-15.0, 3.1]),
        rectangle([7.9, 20.0], [2.9, 3.1]),
    ];
    let found = waves(&simulated(&line.gds(), &keys).unwrap());
    let null = found
        .iter()
        .min_by(|a, b| a.1[1].norm().total_cmp(&b.1[1].norm()));
    assert_within(null.unwrap().0, 3.85, 0.01);
}

#[test]
fn ports_on_a_thick_substrate_say_how_far_off_they_may_be() {
    for (stop, words) in [(6.5, None), (12.0, Some("0.22 in |S|"))] {
        let keys = spec("permittivity=4.5 height=1.51mm", [6.0, stop], 2);
        let found = simulated(&pair([3.1, 0.4, 10.0]).gds(), &keys).unwrap();
        let doubt = found
            .warnings()
            .iter()
            .find(|it| it.contains("one wave alone"));
        assert_eq!(doubt.is_some(), words.is_some());
        assert!(
            doubt
                .zip(words)
                .is_none_or(|(it, words)| it.contains(words))
        );
    }
}

/// Each corner is cut off by `size`.
fn blunted(outline: &Outline, size: f64) -> Outline {
    let towards = |from: [f64; 2], to: [f64; 2]| {
        let share = size / (to[0] - from[0]).hypot(to[1] - from[1]);
        [0, 1].map(|it| from[it] + share * (to[it] - from[it]))
    };
    let count = outline.len();
    let ends = |i: usize| [count - 1, 1].map(|it| towards(outline[i], outline[(i + it) % count]));
    (0..count).flat_map(ends).collect()
}

#[test]
#[ignore = "slow"]
fn turning_a_mask_cutting_it_up_or_blunting_its_corners_changes_nothing() {
    let mut random = fastrand::Rng::with_seed(24);
    for _ in 0..6 {
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let keys = format!(
            "permittivity={} height=0.5mm conductivity=58e6 metal.thickness={}um",
            between(2.0, 10.0),
            between(5.0, 70.0)
        );
        let keys = spec(&keys, [1.0, 5.0], 5);
        // A line with a stub and a parasitic strip beside it, over a bent slot.
        let (width, stub, slot) = (between(0.4, 1.2), between(0.3, 1.0), between(0.15, 0.4));
        let (gap, reach) = (width / 2.0 + between(0.15, 0.4), between(2.0, 5.0));
        let mut plain = Drawing::line(&[[width, 14.0]]);
        plain
            .top
            .push(rectangle([3.0, 3.0 + stub], [0.0, between(2.0, 5.0)]));
        plain.top.push(rectangle([2.0, 7.0], [-gap - stub, -gap]));
        plain.openings = vec![
            rectangle([9.0, 9.0 + slot], [-reach, 2.0 + slot]),
            rectangle([9.0, 9.0 + reach], [2.0, 2.0 + slot]),
        ];
        let changed = |change: &dyn Fn(&Outline) -> Vec<Outline>| Drawing {
            top: plain.top.iter().flat_map(change).collect(),
            openings: plain.openings.iter().flat_map(change).collect(),
            ..plain.clone()
        };
        let turn = Complex64::cis(between(0.0, 6.0));
        let turned = |[x, y]: [f64; 2]| [turn.re * x - turn.im * y, turn.im * x + turn.re * y];
        let mut spun = changed(&|it| vec![it.iter().copied().map(turned).collect()]);
        for port in &mut spun.ports {
            [port[0], port[1]] = turned([port[0], port[1]]);
        }
        let share = between(0.2, 0.8);
        let cut = changed(&|it| {
            let middle = [0, 1].map(|axis| it[0][axis] + share * (it[2][axis] - it[0][axis]));
            Vec::from_iter((0..4).map(|n| vec![it[n], it[(n + 1) % 4], middle]))
        });
        let size = between(0.005, 0.03);
        let blunt = changed(&|it| vec![blunted(it, size)]);
        let expected = simulated(&plain.gds(), &keys).unwrap();
        for (name, drawing) in [("turned", spun), ("cut", cut), ("blunted", blunt)] {
            let moved = apart(&simulated(&drawing.gds(), &keys).unwrap(), &expected);
            println!("{name}: {moved:.4}");
            assert!(moved < 0.01, "{name}: {moved} for {plain:?}");
        }
    }
}
