//! Masks as other programs draw them: line ends, turned cells, cracks, grounds and layers.

use std::f64::consts::FRAC_PI_2;

use deronde::{
    CheckOptions, Complex64, Length, MaskSimulation, Outcome, Session, SimulateOptions, Spec,
    SpecBuilder,
};
use gds21::{GdsArrayRef, GdsElement, GdsLibrary, GdsPoint, GdsStrans, GdsStruct, GdsStructRef};

use crate::common::{Desk, assert_fails, assert_within, json_of};
use crate::drawing::{Drawing, Outline, rectangle, simulated, waves};

/// A line of 1.1 mm has about 50 ohm on it.
const BOARD: &str = "substrate = { permittivity = 3.55, height = '0.508 mm' }\n\
                     sweep = { start = '2 GHz', stop = '5 GHz', points = 2 }\n";
const COPPER: [(&str, &str); 2] = [("metal.material", "copper"), ("metal.thickness", "35 um")];
const METAL: [(&str, &str); 1] = [("output.ground", "metal")];

fn board(changes: &[(&str, &str)]) -> SpecBuilder {
    let desk = Desk::with(&[("board.toml", BOARD)]);
    let keys = SpecBuilder::from_file(desk.path("board.toml")).unwrap();
    let changes = changes.iter();
    changes.fold(keys, |all, (key, value)| all.set(key, value))
}

fn line() -> Drawing {
    Drawing::line(&[[1.1, 10.0]])
}

fn with(top: &[Outline], ground: &[Outline]) -> GdsLibrary {
    let mut drawing = line();
    drawing.top.extend_from_slice(top);
    drawing.openings.extend_from_slice(ground);
    drawing.gds()
}

fn strans(degrees: f64, scale: f64) -> Option<GdsStrans> {
    Some(GdsStrans {
        angle: Some(degrees),
        mag: Some(scale),
        ..Default::default()
    })
}

/// Under a new top cell.
fn placed(mut mask: GdsLibrary, degrees: f64, scale: f64) -> GdsLibrary {
    let name = mask.structs.last().unwrap().name.clone();
    let mut top = GdsStruct::new(format!("{name}_"));
    let placement = GdsStructRef {
        name,
        xy: GdsPoint::new(12_345, -54_321),
        strans: strans(degrees, scale),
        ..Default::default()
    };
    top.elems.push(placement.into());
    mask.structs.push(top);
    mask
}

fn on_layer(mut mask: GdsLibrary, from: i16, to: i16) -> GdsLibrary {
    for element in &mut mask.structs[0].elems {
        match element {
            GdsElement::GdsBoundary(it) if it.layer == from => it.layer = to,
            _ => {}
        }
    }
    mask
}

/// Phases count too.
#[track_caller]
fn assert_same(found: &MaskSimulation, expected: &MaskSimulation, tolerance: f64) {
    for (found, expected) in waves(found).iter().zip(waves(expected)) {
        for (a, b) in found.1.iter().zip(expected.1) {
            assert_within((a - b).norm(), 0.0, tolerance);
        }
    }
}

#[track_caller]
fn assert_says(all: &[String], words: &[&str]) {
    let says = |text: &String| words.iter().all(|it| text.contains(it));
    assert!(all.iter().any(says), "{words:?} are not in {all:?}");
}

#[track_caller]
fn assert_quiet(found: &MaskSimulation) {
    assert!(found.warnings().is_empty(), "{:?}", found.warnings());
}

/// The line, `beyond` longer at each end, with each corner as an arc of `facets`.
fn softened(radius: f64, facets: u32, beyond: f64) -> Drawing {
    let (x, y) = (5.0 + beyond - radius, 0.55 - radius);
    let corners = [(x, y), (-x, y), (-x, -y), (x, -y)].into_iter().zip(0..);
    let outline = corners.flat_map(|((x, y), quarter)| {
        (0..=facets).map(move |n| {
            let turns = f64::from(quarter) + f64::from(n) / f64::from(facets);
            let at = Complex64::from_polar(radius, turns * FRAC_PI_2);
            [5.0 + x + at.re, y + at.im]
        })
    });
    Drawing {
        top: vec![outline.collect()],
        ..line()
    }
}

#[test]
fn a_round_or_softened_end_gives_the_square_line_up_to_its_port() {
    let square = simulated(&line().gds(), &board(&[])).unwrap();
    assert!(waves(&square).iter().all(|it| it.1[0].norm() < 0.03));
    for (radius, facets, beyond) in [
        (0.55, 8, 0.55),
        (0.55, 8, 0.0),
        (0.55, 2, 0.55),
        (0.55, 1, 0.0),
        (0.55, 300, 0.3),
        (0.3, 1, 0.0),
        (0.006, 6, 0.0),
        (0.006, 1, 0.0),
        (0.02, 64, 0.0),
    ] {
        for degrees in [0.0, 37.0] {
            let mask = placed(softened(radius, facets, beyond).gds(), degrees, 1.0);
            let found = simulated(&mask, &board(&[])).unwrap();
            assert_same(&found, &square, 0.001);
            assert_says(found.notes(), &["softened end at P1, P2"]);
            assert_quiet(&found);
        }
    }
}

#[test]
fn a_forked_end_or_a_point_takes_no_port() {
    for tip in [0.4, -1.5] {
        let mut drawing = line();
        drawing.top[0].push([tip, 0.0]);
        let error = simulated(&drawing.gds(), &board(&[])).unwrap_err();
        assert!(error.to_string().contains("P1, at (0, 0) um, is not at"));
    }
}

/// A stub that abuts the line, an array of pieces that abut the stub and each other, and a T of two openings.
fn tees() -> GdsLibrary {
    let mut mask = with(
        &[rectangle([6.0, 6.5], [0.55, 4.0])],
        &[
            rectangle([2.0, 2.4], [-2.0, 2.0]),
            rectangle([2.4, 4.0], [-1.7, -1.3]),
        ],
    );
    let piece = Drawing {
        top: vec![rectangle([0.0, 0.7], [0.0, 0.5])],
        ..Drawing::default()
    };
    let mut piece = piece.gds().structs.remove(0);
    piece.name = "piece".to_owned();
    let xy = [(6_500, 3_000), (7_900, 3_000), (6_500, 4_000)];
    let array = GdsArrayRef {
        name: piece.name.clone(),
        xy: xy.map(|(x, y)| GdsPoint::new(x * 1000, y * 1000)),
        cols: 2,
        rows: 1,
        ..Default::default()
    };
    mask.structs[0].elems.push(array.into());
    mask.structs.insert(0, piece);
    mask
}

#[test]
fn shapes_that_abut_still_do_at_any_angle() {
    let upright = simulated(&tees(), &board(&[])).unwrap();
    for degrees in [9.0, 30.0, 133.3] {
        let mask = placed(placed(tees(), degrees, 0.3), 17.0, 1.0 / 0.3);
        let found = simulated(&mask, &board(&[])).unwrap();
        assert_same(&found, &upright, 0.005);
        assert_quiet(&found);
    }
}

#[test]
fn a_check_sees_them_abut_too_and_counts_no_more_vertices() {
    let desk = Desk::with(&[]);
    let rules = board(&[
        ("min_gap", "100 um"),
        ("min_width", "100 um"),
        ("max_vertices", "8"),
    ]);
    let mut comb = line();
    let teeth = (0..9).map(f64::from);
    comb.top
        .extend(teeth.map(|x| rectangle([x, x + 0.5], [0.55, 2.0])));
    for step in 0..120 {
        for mask in [tees(), comb.gds()] {
            let mask = placed(
                mask,
                3.0 * f64::from(step),
                [1.0, 0.6543][step as usize % 2],
            );
            mask.save(desk.path("mask.gds")).unwrap();
            let found = Session::new()
                .check_with_keys(desk.path("mask.gds"), &rules, &CheckOptions::new())
                .unwrap();
            assert!(found.passed(), "{step}: {:?}", found.failure());
        }
    }
}

#[test]
fn so_do_those_of_a_turned_dxf_block() {
    let solid = |[left, right]: [f64; 2], [bottom, top]: [f64; 2]| {
        format!(
            "0 SOLID 8 STRIP 10 {left} 20 {bottom} 11 {right} 21 {bottom} 12 {left} 22 {top} 13 {right} 23 {top}"
        )
    };
    let (bar, stub) = (
        solid([0.0, 9000.0], [0.0, 600.0]),
        solid([1000.3, 1500.3], [600.0, 4000.0]),
    );
    for degrees in 1..24 {
        let groups = format!(
            "0 SECTION 2 BLOCKS 0 BLOCK 2 T {bar} {stub} 0 ENDBLK 0 ENDSEC \
             0 SECTION 2 ENTITIES 0 INSERT 2 T 50 {degrees} 0 ENDSEC 0 EOF "
        );
        let desk = Desk::with(&[("tee.dxf", &groups.replace(' ', "\n"))]);
        let rules = board(&[("min_gap", "100 um"), ("min_width", "100 um")]);
        let found = Session::new()
            .check_with_keys(desk.path("tee.dxf"), &rules, &CheckOptions::new())
            .unwrap();
        assert!(found.passed(), "{degrees}: {:?}", found.failure());
    }
}

fn cracked(width: f64) -> GdsLibrary {
    let top = [[0.0, 5.0], [5.0 + width, 10.0]].map(|x| rectangle(x, [-0.55, 0.55]));
    let top = top.to_vec();
    Drawing { top, ..line() }.gds()
}

#[test]
fn a_crack_is_told_with_its_place_and_a_real_gap_is_not() {
    for (width, keys) in [(0.001, &[][..]), (0.004, &COPPER)] {
        let found = simulated(&cracked(width), &board(keys)).unwrap();
        assert_says(
            found.warnings(),
            &["top metal has a crack", "(500", "as drawn"],
        );
        assert!(waves(&found)[0].1[1].norm() < 0.5);
    }
    assert_quiet(&simulated(&cracked(0.05), &board(&COPPER)).unwrap());

    let whole = simulated(&line().gds(), &board(&[])).unwrap();
    for width in [1e-6, 4e-6, 1e-4] {
        let found = simulated(&placed(cracked(width), 21.0, 1.0), &board(&[])).unwrap();
        assert_says(found.warnings(), &["top metal has a crack", "not there"]);
        assert_same(&found, &whole, 0.002);
    }
}

#[test]
fn so_is_one_in_the_ground_in_either_tone() {
    let halves = [[-3.0, 5.0], [5.000_002, 13.0]].map(|x| rectangle(x, [-5.0, 5.0]));
    let found = simulated(&with(&[], &halves), &board(&METAL)).unwrap();
    assert_says(
        found.warnings(),
        &["ground has a crack 0.002 um wide at (5000.001, 0) um"],
    );

    let halves = [[-2.0, 1.0], [1.001, 3.0]].map(|y| rectangle([5.0, 5.4], y));
    let found = simulated(&with(&[], &halves), &board(&COPPER)).unwrap();
    assert_says(
        found.warnings(),
        &["ground has a sliver 1 um wide at (5200, 1000.5) um"],
    );
}

/// Half a wave long at 2.945 GHz on alumina, and 3 substrate heights from the line. `cut` parts each arm from the next.
fn beside_a_spiral(cut: f64) -> GdsLibrary {
    let arms = [
        ([-1.25, 1.175 - cut], [2.255, 2.405]),
        ([1.175, 1.325], [2.255, 4.755 - cut]),
        ([-1.175, 1.325], [4.755, 4.905]),
        ([-1.325, -1.175 - cut], [2.705, 4.905]),
        ([-1.325, 0.875 - cut], [2.555, 2.705 - cut]),
        ([0.875, 1.025], [2.555, 4.455 - cut]),
        ([-0.875, 1.025], [4.455, 4.605]),
        ([-1.025, -0.875 - cut], [2.93, 4.605]),
    ];
    let mut drawing = Drawing::line(&[[0.61, 20.0]]);
    let arms = arms.map(|(x, y)| rectangle(x.map(|it| it + 10.0), y));
    drawing.top.extend(arms);
    drawing.gds()
}

#[test]
#[ignore = "slow"]
fn a_folded_resonator_is_kept_whole_in_pieces_and_as_an_opening() {
    let alumina = |points| {
        board(&[
            ("permittivity", "9.8"),
            ("height", "0.635 mm"),
            ("sweep.start", "2.84 GHz"),
            ("sweep.stop", "3.04 GHz"),
            ("sweep.points", points),
        ])
    };
    let found = simulated(&beside_a_spiral(0.0), &alumina("20001")).unwrap();
    let passed = waves(&found).into_iter().map(|it| (it.0, it.1[1].norm()));
    let (ghz, least) = passed.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert_within(ghz, 2.945, 0.03);
    assert!(least < 0.2, "{least}");
    assert_quiet(&found);

    let mut slot = beside_a_spiral(0.0);
    for element in &mut slot.structs[0].elems[1..] {
        if let GdsElement::GdsBoundary(arm) = element {
            arm.layer = 2;
        }
    }
    for mask in [beside_a_spiral(0.02), slot.clone()] {
        let found = simulated(&mask, &alumina("2").set("mesh", "0.5")).unwrap();
        assert!(found.notes().iter().all(|it| !it.contains("left out")));
    }

    // Beside a pocket, the carrier covers it.
    let mut housed = slot;
    let [cut, keep_out] = [0.2, 1.5].map(|it| rectangle([10.0 - it, 10.0 + it], [-it, it]));
    let more = Drawing {
        top: vec![keep_out],
        openings: vec![cut],
        ..Drawing::default()
    };
    housed.structs[0]
        .elems
        .append(&mut on_layer(more.gds(), 1, 21).structs[0].elems);
    let found = simulated(&housed, &alumina("2").set("pocket_depth", "1 mm")).unwrap();
    assert_says(found.notes(), &["0 on the top and 1 in the ground"]);
}

#[test]
fn what_is_assumed_of_a_sound_ground_is_a_note() {
    let plane = rectangle([0.0, 10.0], [-5.0, 5.0]);
    let ring = [
        rectangle([4.0, 4.3], [-1.0, 1.0]),
        rectangle([5.7, 6.0], [-1.0, 1.0]),
        rectangle([4.0, 6.0], [1.0, 1.3]),
        rectangle([4.0, 6.0], [-1.3, -1.0]),
    ];
    for (ground, keys, words) in [
        (&[][..], &[][..], "No ground is drawn"),
        (&[plane], &METAL, "for ever beyond its outer edge"),
        (&ring[..1], &[], "endless, and whole but for"),
        (&ring, &[], "An island in an opening"),
    ] {
        let found = simulated(&with(&[], ground), &board(keys)).unwrap();
        assert_says(found.notes(), &[words]);
        assert_quiet(&found);
    }
}

#[test]
fn a_ground_that_is_split_notched_or_narrow_gets_a_warning() {
    let halves = [[-20.0, 4.75], [5.25, 10.0]].map(|x| rectangle(x, [-3.0, 3.0]));
    let notched = [&halves[..], &[rectangle([4.0, 6.0], [2.0, 3.0])]].concat();
    let narrow = [rectangle([0.0, 10.0], [-0.8, 0.8])];
    for (ground, words) in [
        (&halves[..], "splits the ground from edge to edge, at ("),
        (&notched, "runs out through the ground's edge, at ("),
        (&narrow, "as if it went on"),
    ] {
        for degrees in [0.0, 71.0] {
            let mask = placed(with(&[], ground), degrees, 1.0);
            let found = simulated(&mask, &board(&METAL)).unwrap();
            assert_says(found.warnings(), &[words]);
            assert_eq!(found.warnings().len(), 1);
        }
    }
}

#[test]
fn pours_are_said_to_float_and_vias_on_another_layer_to_be_missing() {
    for width in [0.9, 4.0] {
        let pours = [[0.9, 0.9 + width], [-0.9 - width, -0.9]].map(|y| rectangle([0.2, 9.8], y));
        let found = simulated(&with(&pours, &[]), &board(&[])).unwrap();
        assert_says(
            found.warnings(),
            &["a pour on the top, at (", "taken to float"],
        );
    }
    let resonator = rectangle([2.5, 7.5], [0.9, 2.0]);
    let found = simulated(&with(&[resonator], &[]), &board(&[])).unwrap();
    assert_says(found.notes(), &["no port feeds", "taken to float"]);
    assert_quiet(&found);

    let (stub, via) = (
        rectangle([4.5, 5.5], [0.0, 6.0]),
        rectangle([4.8, 5.2], [5.3, 5.7]),
    );
    let mask = on_layer(with(&[stub], &[via]), 2, 5);
    let found = simulated(&mask, &board(&[])).unwrap();
    assert_says(found.warnings(), &["5/0", "acts as an open one"]);
    let found = simulated(&mask, &board(&[("via_layer", "5")])).unwrap();
    assert_says(found.notes(), &["A via, at ("]);
    assert_quiet(&found);
}

#[test]
fn a_default_layer_gives_way_in_a_mask_that_is_read() {
    let usual = simulated(&line().gds(), &board(&[])).unwrap();
    let desk = Desk::with(&[]);
    let ports = [0.0, 10.0]
        .into_iter()
        .fold(SimulateOptions::new(), |all, x| {
            all.port(Length::from_mm(x), Length::from_mm(0.0))
        });
    for layer in [2, 10, 11, 20, 21] {
        let (mask, number) = (on_layer(line().gds(), 1, layer), layer.to_string());
        let keys = board(&[("strip_layer", &number)]);
        assert_same(&simulated(&mask, &keys).unwrap(), &usual, 0.0);
        mask.save(desk.path("mask.gds")).unwrap();
        let coupler = keys.set("frequency", "3 GHz").set("coupling", "6 dB");
        let found = Session::new().simulate(desk.path("mask.gds"), &coupler, desk.path(""), &ports);
        assert_same(&found.unwrap(), &usual, 0.001);
        assert!(coupler.build().is_err());
    }
    let both = board(&[("strip_layer", "10"), ("ports_layer", "10")]);
    let error = simulated(&line().gds(), &both).unwrap_err();
    assert!(error.to_string().contains("share a number"));
}

#[test]
fn check_takes_any_spec_that_simulate_takes() {
    let desk = Desk::with(&[("board.toml", BOARD)]);
    cracked(0.05).save(desk.path("gap.gds")).unwrap();
    let line = "check gap.gds --spec board.toml";
    assert_eq!(
        json_of(&desk.run(&format!("{line} --json")))["passed"],
        true
    );
    for (more, status, words) in [
        ("--set min_gap=100um", 1, "is 50 um wide"),
        ("--set ground=metal", 1, "is empty"),
        ("-o board.toml", 2, "would overwrite"),
    ] {
        assert_fails(&desk.run(&format!("{line} {more}")), status, words);
    }
    assert!(Spec::parse(BOARD).is_err());
}
