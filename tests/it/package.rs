//! `deronde package`: the order for a mask that the user drew.

use deronde::Complex64;
use gds21::{GdsBoundary, GdsElement, GdsLibrary, GdsPoint, GdsTextElem};
use serde_json::Value;

use crate::common::{ALUMINA, Desk, assert_fails, assert_within, json_of};
use crate::drawing::{Drawing, Outline, circle, rectangle};

const FILM: &str =
    "[substrate]\npermittivity = 9.8\nheight = '0.635 mm'\n[process]\npreset = 'thin-film'\n";
const PACKAGE: &str = "package mask.gds --spec film.toml";

fn desk(mask: &GdsLibrary) -> Desk {
    let desk = Desk::with(&[("film.toml", FILM), ("a.toml", ALUMINA)]);
    mask.save(desk.path("mask.gds")).unwrap();
    desk
}

fn warnings(report: &Value) -> String {
    report["warnings"].to_string()
}

/// Twice the area on each of the layers 1 to 4, in square nanometres.
fn areas(desk: &Desk, file: &str) -> [i64; 4] {
    let mut areas = [0; 4];
    for element in &GdsLibrary::load(desk.path(file)).unwrap().structs[0].elems {
        if let GdsElement::GdsBoundary(GdsBoundary {
            layer: layer @ 1..=4,
            xy,
            ..
        }) = element
        {
            let part = |it: &[GdsPoint]| {
                i64::from(it[0].x) * i64::from(it[1].y) - i64::from(it[1].x) * i64::from(it[0].y)
            };
            areas[*layer as usize - 1] += xy.windows(2).map(part).sum::<i64>();
        }
    }
    areas
}

/// A strip over a slot between two square ends, in a keep-out of 10 by 4 mm, at each place and angle.
fn couplers(places: &[[f64; 3]]) -> Drawing {
    let mut drawing = Drawing::default();
    for [x, y, degrees] in places {
        let placed = |outline: Outline| {
            let turned = outline
                .into_iter()
                .map(|[x, y]| Complex64::new(x, y) * Complex64::cis(degrees.to_radians()));
            Outline::from_iter(turned.map(|it| [x + it.re, y + it.im]))
        };
        drawing
            .top
            .push(placed(rectangle([-1.5, 1.5], [-0.2, 0.2])));
        let openings = [([-2.0, 2.0], 0.05), ([-4.0, -2.0], 1.0), ([2.0, 4.0], 1.0)];
        drawing
            .openings
            .extend(openings.map(|(x, y)| placed(rectangle(x, [-y, y]))));
        drawing
            .keep_out
            .push(placed(rectangle([-5.0, 5.0], [-2.0, 2.0])));
    }
    drawing
}

#[test]
fn a_built_mask_gets_the_shapes_that_build_writes_and_no_bias_twice() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let keys = "--set coupling=10dB --set process=pcb --set form=board --set compensation=capacitor --set mirror_back=true";
    let fab = "--set ground=metal --set etch_bias=20um";
    for (folder, more) in [("plain", "--set ground=openings"), ("biased", fab)] {
        json_of(&desk.run(&format!(
            "build a.toml --model closed-form --json {keys} {more} -o {folder}"
        )));
    }
    let built = |folder: &str| {
        (
            areas(&desk, &format!("{folder}/a.gds")),
            desk.text(&format!("{folder}/gerber/a.drl")),
            desk.text(&format!("{folder}/a.parts.csv")),
        )
    };
    for (from, to) in [("plain", "plain"), ("biased", "biased")] {
        let line = format!("package {from}/a.gds --spec {to}/a.lock.toml -o {from}_{to} --json");
        assert_eq!(
            json_of(&desk.run(&line))["parts"].as_array().unwrap().len(),
            2
        );
        assert_eq!(built(&format!("{from}_{to}")), built(to));
    }
    // A board makes room for its bias, so only a cell is the same without one.
    for (folder, more) in [("cell", "--set ground=openings"), ("wanted", fab)] {
        json_of(&desk.run(&format!(
            "build a.toml --model closed-form --json --set coupling=10dB {more} -o {folder}"
        )));
    }
    json_of(&desk.run(&format!(
        "package cell/a.dxf --spec a.toml --json {fab} --set keepout_layer=21"
    )));
    assert_eq!(
        areas(&desk, "order/a.gds")[0],
        areas(&desk, "wanted/a.gds")[0]
    );
    json_of(&desk.run("package wanted/a.gds --spec a.toml --json"));
    for (back, cell) in areas(&desk, "order/a.gds")
        .into_iter()
        .zip(areas(&desk, "cell/a.gds"))
    {
        assert_within(back as f64, cell as f64, 1e-5 * cell as f64);
    }
    assert_fails(
        &desk.run("package plain/a.back.gds --spec a.toml"),
        2,
        "from the back",
    );
    assert_fails(
        &desk.run("package cell/a.gds --spec a.toml -o cell"),
        2,
        "its own input",
    );
}

#[test]
fn a_bias_moves_the_edges_of_the_merged_metal_and_neither_film_nor_vias() {
    let mut drawing = Drawing::line(&[[0.6, 2.0], [0.6, 3.0]]);
    drawing.ports.pop();
    drawing.film.push(rectangle([4.8, 6.2], [-0.2, 0.2]));
    drawing.top.push(rectangle([6.0, 7.0], [-0.5, 0.5]));
    drawing.vias.push(rectangle([6.35, 6.65], [-0.15, 0.15]));
    // A ring around an island, in abutting pieces.
    drawing.openings = [
        ([0.0, 3.0], [2.0, 2.5]),
        ([0.0, 3.0], [3.5, 4.0]),
        ([0.0, 1.0], [2.5, 3.5]),
        ([2.0, 3.0], [2.5, 3.5]),
    ]
    .map(|(x, y)| rectangle(x, y))
    .into();
    let desk = desk(&drawing.gds());
    assert_fails(&desk.run(PACKAGE), 2, "give resistor.sheet_resistance");
    let film = format!("{PACKAGE} --set sheet_resistance=50 --json");
    for bias in [-0.01, 0.01] {
        let report = json_of(&desk.run(&format!("{film} --set etch_bias={bias}mm")));
        assert!(warnings(&report).contains("taken to be at finished size"));
        // The line's end at P1 goes on in a larger circuit.
        let top = (5.0 + bias / 2.0) * (0.6 + bias) + (1.0 + bias) * (1.0 + bias);
        let ring = (3.0 - bias) * (2.0 - bias) - (1.0 + bias) * (1.0 + bias);
        assert_eq!(
            areas(&desk, "order/mask.gds"),
            [top, ring, 0.09, 0.56].map(|it: f64| (2e12 * it).round() as i64)
        );
    }
    let notes = desk.text("order/mask.fab.txt");
    assert!(
        ["50 ohm a square", "1 not round", "4/0 RESISTOR"]
            .iter()
            .all(|it| notes.contains(it)),
        "{notes}"
    );
    json_of(&desk.run(&format!("{film} --set etch_bias=10um --drawn-bias 10um")));
    assert_eq!(areas(&desk, "order/mask.gds")[0], 8_000_000_000_000);
    assert_fails(
        &desk.run(&format!("{film} --set process=pcb --force")),
        1,
        "is not round",
    );
}

#[test]
fn a_broken_rule_is_refused_with_its_place_and_nothing_is_written() {
    let mut drawing = Drawing::line(&[[0.6, 5.0]]);
    drawing.top.push(rectangle([1.0, 2.0], [0.32, 1.0]));
    let desk = desk(&drawing.gds());
    assert_fails(
        &desk.run(PACKAGE),
        1,
        "a gap in the top metal is 20 um wide at (1500, 310) um",
    );
    // It breaks the rule only as it is finished, and then the gap is closed.
    assert_fails(
        &desk.run(&format!("{PACKAGE} --set etch_bias=-10um")),
        1,
        "is 20 um wide",
    );
    assert_fails(
        &desk.run(&format!("{PACKAGE} --set etch_bias=30um --force")),
        1,
        "closes the slot or a gap",
    );
    assert!(!desk.path("order").exists());
    json_of(&desk.run(&format!("{PACKAGE} --force --json")));
    assert!(
        desk.text("order/mask.fab.txt").contains("Broken rules")
            && desk.path("order/mask.lyrdb").exists()
    );
    let before = desk.tree("order");
    assert_fails(
        &desk.run(PACKAGE),
        1,
        "still holds the masks of an earlier package",
    );
    assert_eq!(desk.tree("order"), before);

    drawing.top[1] = circle([3.0, 3.0], 1.0);
    let off_grid = self::desk(&drawing.gds());
    assert_fails(
        &off_grid.run(&format!("{PACKAGE} --set etch_bias=4um")),
        1,
        "off the grid",
    );
}

#[test]
fn pockets_that_meet_and_lines_that_cross_an_opening_get_warnings() {
    let told = |drawing: &Drawing| {
        let line = "package mask.gds --set permittivity=9.8 --set height=1mm --set pocket_depth=2mm --json";
        let desk = desk(&drawing.gds());
        let report = json_of(&desk.run(line));
        let notes = Vec::from_iter(
            desk.text("order/mask.fab.txt")
                .split_whitespace()
                .map(String::from),
        )
        .join(" ");
        let all = report["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it.as_str().unwrap().to_owned());
        let own = Vec::from_iter(
            all.filter(|it| !it.contains("no outline") && !it.contains("no [process]")),
        );
        assert!(own.iter().all(|it| notes.contains(&it[1..])), "{notes}");
        (own.join("\n"), report["pockets"].clone())
    };
    let (none, pockets) = told(&couplers(&[[0.0; 3], [0.0, 4.5, 0.0], [20.0, 0.0, 30.0]]));
    assert_eq!(none, "");
    for (key, expected) in [
        ("x_um", 20e3),
        ("angle_deg", 30.0),
        ("length_um", 10e3),
        ("clearance_um", 1e3),
    ] {
        assert_within(pockets[2][key].as_f64().unwrap(), expected, 0.01);
    }
    assert!(
        told(&couplers(&[[0.0; 3], [0.0, 4.3, 0.0]]))
            .0
            .contains("a wall of only 300 um")
    );
    let (overlap, pockets) = told(&couplers(&[[0.0; 3], [9.5, 0.0, 0.0]]));
    assert!(overlap.contains("(0, 0) um and (9500, 0) um overlap") && pockets[1].is_object());

    let mut crossed = couplers(&[[0.0; 3]]);
    crossed.top.push(rectangle([2.8, 3.2], [-6.0, 6.0]));
    assert!(
        told(&crossed).0.starts_with(
            "a line crosses the opening of the coupler at (0, 0) um, near (3000, 0) um"
        )
    );
    let mut shorted = couplers(&[[0.0; 3], [0.0, 9.0, 0.0]]);
    shorted.keep_out[1] = rectangle([-3.0, 5.0], [7.0, 11.0]);
    assert!(told(&shorted).0.contains("so the carrier shorts it"));
}

#[test]
fn nothing_is_left_out_or_guessed_in_silence() {
    let line = Drawing::line(&[[0.6, 5.0]]);
    let with = |elements: Vec<GdsElement>| {
        let mut mask = line.gds();
        mask.structs[0].elems.extend(elements);
        desk(&mask)
    };
    let text = |layer, string: &str| {
        GdsTextElem {
            string: string.to_owned(),
            layer,
            ..Default::default()
        }
        .into()
    };
    let xy = GdsPoint::vec(&[(0, 0), (10, 0), (0, 10), (0, 0)]);
    let desk = with(vec![
        GdsBoundary {
            layer: 7,
            xy,
            ..Default::default()
        }
        .into(),
        text(1, "REV A"),
        text(11, "für dich"),
    ]);
    let told = warnings(&json_of(
        &desk.run(&format!("{PACKAGE} --json --set ground=metal")),
    ));
    for words in [
        "files: 7/0",
        "draw lettering as polygons",
        "is written as ?",
        "are taken as openings",
    ] {
        assert!(told.contains(words), "{told}");
    }
    assert!(desk.text("order/mask.dxf").contains("f?r dich"));
    let part = format!("{PACKAGE} --set parts.load.resistance=50 --json --set parts.load.ports=");
    assert_eq!(
        json_of(&desk.run(&format!("{part}P2")))["parts"][0]["x_um"],
        5000.0
    );
    assert_fails(
        &desk.run(&format!("{part}P3")),
        2,
        "the mask has no port P3",
    );

    let plain = "Top view. STRIP: drawn = metal. SLOT: drawn = opening in the ground.";
    let mixed = with(vec![
        text(11, plain),
        text(
            11,
            &format!("{plain} Includes -4 um of etch bias on each width of metal."),
        ),
    ]);
    assert_fails(&mixed.run(PACKAGE), 2, "says -4 um of etch bias");
    json_of(&mixed.run(&format!("{PACKAGE} --drawn-bias 0 --json")));
}

#[test]
fn a_board_off_the_origin_is_stepped_across_a_blank() {
    let mut mask = couplers(&[[30.0, 10.0, 0.0]]).gds();
    let xy = GdsPoint::vec(
        &[(24, 7), (36, 7), (36, 13), (24, 13), (24, 7)]
            .map(|(x, y)| (x * 1_000_000, y * 1_000_000)),
    );
    mask.structs[0].elems.push(
        GdsBoundary {
            layer: 20,
            xy,
            ..Default::default()
        }
        .into(),
    );
    let desk = desk(&mask);
    json_of(&desk.run(&format!(
        "{PACKAGE} --json --set blank_width=30mm --set blank_height=30mm --set mirror_back=true"
    )));
    for file in ["mask.gds", "mask.panel.gds", "mask.panel.back.gds"] {
        json_of(&desk.run(&format!("check order/{file} --spec film.toml --set mirror_back=true --set sweep.start=1GHz --set sweep.stop=2GHz --json")));
    }
    let report = json_of(&desk.run("check order/mask.panel.back.gds --spec film.toml --set mirror_back=true --set sweep.start=1GHz --set sweep.stop=2GHz --json"));
    assert_eq!(report["size_um"], serde_json::json!([30e3, 30e3]));
}
