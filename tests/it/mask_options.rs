//! The mask options together, judged from the GDS bytes in exact integer arithmetic.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use deronde::{Model, Package};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::common::designed;
use crate::polygons::{Point, Ring, edges, is_simple, layers, twice_area};

const STRIP: i16 = 1;
const GROUND: i16 = 2;
const OUTLINE: i16 = 20;

/// A coupler that every preset can make.
const LAMINATE: [(&str, &str); 3] = [
    ("coupler.frequency", "2.45 GHz"),
    ("coupler.coupling", "6 dB"),
    ("substrate.height", "1.27 mm"),
];

fn package(changes: &[(&str, &str)]) -> Package {
    let design = designed(Model::ClosedForm, &[&LAMINATE, changes].concat());
    Package::new(&design.unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

/// The outline of anticlockwise `rings` once edges that run against each other have cancelled: at
/// each point, how many more edges of each direction start than end. Simple polygons have the
/// outline of a rectangle only if they cover every point of it exactly once.
fn outline<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> BTreeMap<(Point, Point), i32> {
    fn gcd(a: i128, b: i128) -> i128 {
        if b == 0 { a.abs() } else { gcd(b, a % b) }
    }
    let mut ends = BTreeMap::new();
    for (a, b) in rings.into_iter().flat_map(edges) {
        let (x, y) = (b.0 - a.0, b.1 - a.1);
        let step = gcd(x, y) * if a < b { 1 } else { -1 };
        for (point, count) in [(a, 1), (b, -1)] {
            *ends.entry((point, (x / step, y / step))).or_default() += count;
        }
    }
    ends.retain(|_, count| *count != 0);
    ends
}

fn box_around(rings: &[Ring]) -> Ring {
    let (xs, ys): (Vec<i128>, Vec<i128>) = rings.iter().flatten().copied().unzip();
    let ends = |all: &[i128]| (*all.iter().min().unwrap(), *all.iter().max().unwrap());
    let ((left, right), (bottom, top)) = (ends(&xs), ends(&ys));
    vec![(left, bottom), (right, bottom), (right, top), (left, top)]
}

fn mirrored(ring: &Ring) -> Ring {
    ring.iter().rev().map(|&(x, y)| (-x, y)).collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 40,
        max_shrink_iters: 16,
        rng_seed: RngSeed::Fixed(1982),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    #[ignore = "slow"]
    fn any_options_give_sound_polygons_and_complementary_tones(
        (form, port_edges) in select(&[("cell", ""), ("board", "top-bottom"), ("board", "left-right")]),
        preset in select(&["", "thin-film", "thin-film-fine", "pcb", "pcb-fine"]),
        grid in select(&[1, 5, 10, 100, 250, 1000]),
        cap in prop_oneof![16..64usize, 64..600usize, Just(4000)],
        bias_steps in prop_oneof![Just(0), -5..=5i128],
        mirror: bool,
    ) {
        let texts = [format!("{grid} nm"), cap.to_string(), format!("{} um", 2 * bias_steps)];
        let tones = ["openings", "metal"].map(|tone| {
            let package = package(&[
                ("layout.form", form),
                ("layout.port_edges", port_edges),
                ("process.preset", preset),
                ("process.grid", &texts[0]),
                ("process.max_vertices", &texts[1]),
                ("output.etch_bias", &texts[2]),
                ("output.ground", tone),
                ("output.mirror_back", &mirror.to_string()),
            ]);
            (layers(&package, "coupler.gds").unwrap(), layers(&package, "coupler.back.gds"))
        });
        for (front, back) in &tones {
            for ring in front.values().chain(back.iter().flat_map(BTreeMap::values)).flatten() {
                prop_assert!(ring.len() <= cap, "{} corners", ring.len());
                prop_assert!(ring.iter().all(|(x, y)| x % grid == 0 && y % grid == 0), "off grid");
                prop_assert!(is_simple(ring) && twice_area(ring) > 0, "not simple: {ring:?}");
            }
            prop_assert_eq!(back.is_some(), mirror);
            if let Some(back) = back {
                let turned: Vec<Ring> = back[&GROUND].iter().map(mirrored).collect();
                prop_assert!(outline(&turned) == outline(&front[&GROUND]), "no mirror image");
                prop_assert!(!back.contains_key(&STRIP));
            }
        }
        let [(openings, _), (metal, _)] = &tones;
        prop_assert!(openings[&STRIP] == metal[&STRIP], "the tone changes the strip");
        let both = outline(openings[&GROUND].iter().chain(&metal[&GROUND]));
        let frame = box_around(&metal[if form == "board" { &OUTLINE } else { &GROUND }]);
        prop_assert!(both == outline([&frame]), "no complements");
    }
}

#[test]
fn the_judges_of_polygons_can_fail() {
    let square = |x, side| vec![(x, 0), (x + side, 0), (x + side, 2), (x, 2)];
    assert!(is_simple(&square(0, 2)));
    assert!(!is_simple(&vec![(0, 0), (2, 2), (2, 0), (0, 2)]));
    assert!(!is_simple(&vec![(0, 0), (4, 0), (4, 4), (2, 0), (0, 4)]));
    assert!(!is_simple(&vec![(0, 0), (4, 0), (2, 0), (2, 2)]));
    let tiles = |x| outline(&[square(0, 2), square(x, 5 - x)]) == outline([&square(0, 5)]);
    assert_eq!([1, 2, 3].map(tiles), [false, true, false]);
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let expand = |path: PathBuf| match path.is_dir() {
        true => files_under(&path),
        false => vec![path],
    };
    paths.flat_map(expand).collect()
}

#[test]
fn no_name_writes_outside_the_output_folder() {
    for name in [
        "<b>&\"../x",
        "../x",
        "../../x",
        "..",
        "..\\x",
        "gerber/../../x",
        "gerber",
    ] {
        let package = package(&[
            ("name", name),
            ("process.preset", "pcb"),
            ("layout.form", "board"),
            ("output.mirror_back", "true"),
            ("output.blank_width", "200 mm"),
            ("output.blank_height", "200 mm"),
        ]);
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("a/b/c/out");
        let mut written = package.write_to(&folder).unwrap();
        let mut found = files_under(root.path());
        written.sort();
        found.sort();
        assert_eq!(found, written, "{name}");
        let count_in = |folder: &Path| {
            found
                .iter()
                .filter(|it| it.parent() == Some(folder))
                .count()
        };
        assert_eq!(count_in(&folder.join("gerber")), 8, "{name}");
        assert_eq!(count_in(&folder) + 8, package.files().count(), "{name}");
    }
}
