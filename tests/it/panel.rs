//! `deronde panel`, by the fast models. `tests/readers/test_panel.py` simulates a whole first order.

use serde_json::Value;

use crate::common::{Desk, assert_fails, assert_within, json_of};

const SPEC: &str = "model = 'cross-section'\n[coupler]\nfrequency = '18 GHz'\ncoupling = 6\n[substrate]\npermittivity = 9.8\nheight = '0.254 mm'\n\
                    [process]\npreset = 'thin-film-fine'\n";

fn of_kind<'a>(report: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    let dies = report["dies"].as_array().unwrap().iter();
    dies.filter(move |die| die["kind"] == kind)
}

fn geometry(desk: &Desk, lock: &str) -> toml::Value {
    desk.text(lock).parse::<toml::Table>().unwrap()["geometry"].clone()
}

#[test]
#[ignore = "slow"]
fn a_library_keeps_its_cells_and_each_feed_gets_its_own_standards() {
    let library = format!(
        "{SPEC}[output]\nblank_width = '3 in'\nblank_height = '3 in'\n[library]\ncoupling = [6, 10]\nimpedance = [50, 60]\n"
    );
    let bare = format!("{SPEC}[library]\ncoupling = [6, 10]\nimpedance = [50, 60]\n");
    let desk = Desk::with(&[("a.toml", &library), ("b.toml", &bare)]);
    let report = json_of(&desk.run("panel a.toml --json"));
    json_of(&desk.run("library b.toml --json"));
    let designs = report["designs"].as_array().unwrap();
    assert_eq!((designs.len(), of_kind(&report, "thru").count()), (4, 2));
    for design in designs {
        let [cell, lock] = ["cell", "lock"].map(|key| design[key].as_str().unwrap());
        let own = geometry(&desk, &format!("panel/{lock}"));
        assert_eq!(
            own,
            geometry(&desk, &format!("out/b_cells/b{}.lock.toml", &cell[1..]))
        );
        let kit = geometry(
            &desk,
            &format!(
                "panel/a_dies/{}.lock.toml",
                design["calibrated_as"].as_str().unwrap()
            ),
        );
        assert_eq!(own["feed_width"], kit["feed_width"]);
        assert!(of_kind(&report, "coupler").any(|die| die["design"] == design["name"]));
    }
    let rebuilt = json_of(&desk.run("build panel/a_dies/C3.lock.toml -o die --json"));
    assert!(!rebuilt["warnings"].to_string().contains("mask_sha256"));
    assert_eq!(
        desk.text("panel/a.dies.csv").lines().count(),
        1 + report["dies"].as_array().unwrap().len()
    );
    json_of(&desk.run("panel a.toml -o again --json"));
    assert!(desk.tree("panel") == desk.tree("again"));
}

#[test]
fn at_each_frequency_of_the_sweep_a_line_is_far_from_a_half_wave_longer_than_the_thru() {
    for start in [1.0, 9.0, 17.0] {
        let desk = Desk::with(&[("a.toml", SPEC)]);
        let report =
            json_of(&desk.run(&format!("panel a.toml --json --set sweep.start={start}GHz")));
        let phase = |die: &Value| -die["phase_deg"].as_f64().unwrap() / 18.0;
        let thru = phase(of_kind(&report, "thru").next().unwrap());
        assert!(of_kind(&report, "line").count() >= 2);
        for step in 0..=100 {
            let ghz = start + (27.0 - start) * f64::from(step) / 100.0;
            let mut degrees = of_kind(&report, "line").map(|line| (phase(line) - thru) * ghz);
            assert!(degrees.any(|it| (40.0..=140.0).contains(&it)), "{ghz} GHz");
        }
    }
}

#[test]
fn a_refusal_says_what_would_fit_and_writes_nothing() {
    let mixed = format!("{SPEC}[library]\nheight = ['0.254 mm', '0.381 mm']\ncoupling = [6, 10]\n");
    let desk = Desk::with(&[("a.toml", SPEC), ("mixed.toml", &mixed)]);
    let refused = desk.run("panel mixed.toml");
    assert_fails(&refused, 1, "differ in substrate.height");
    assert_fails(&refused, 1, "make 2 panels");

    assert_fails(
        &desk.run("panel a.toml --set pinout=inline"),
        2,
        "leave out layout.pinout",
    );

    let refused = desk.run("panel a.toml --set blank_width=28mm --set blank_height=28mm");
    assert_fails(&refused, 1, "of the 5 couplers beside their standards");
    assert!(!desk.path("panel").exists());
    let said = String::from_utf8_lossy(&refused.stderr);
    let size = |key: &str| {
        said.split(&format!("{key} to "))
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    let on = |width: f64, height: f64| {
        desk.run(&format!(
            "panel a.toml --json --set blank_width={width}mm --set blank_height={height}mm"
        ))
    };
    let (width, height) = (size("blank_width"), size("blank_height"));
    assert_within(
        json_of(&on(width, height))["size_um"][0].as_f64().unwrap(),
        1e3 * width,
        1e-6,
    );
    assert_fails(
        &on(width, height - 1.0),
        1,
        "still holds the masks of an earlier panel",
    );
    assert_fails(
        &desk.run("panel a.toml --set sweep.start=1MHz"),
        1,
        "raise sweep.start",
    );
}

#[test]
fn a_fit_knows_each_die_by_its_files_name() {
    let desk = Desk::with(&[("a.toml", SPEC), ("other.json", "{}")]);
    json_of(&desk.run("panel a.toml --json"));
    for (name, from, to) in [
        ("long", "\"length_um\": ", "\"length_um\": 99"),
        ("kind", "\"coupler\"", "\"Coupler\""),
    ] {
        let edited = desk.text("panel/a.json").replace(from, to);
        std::fs::write(desk.path(&format!("panel/{name}.json")), edited).unwrap();
    }
    for (line, words) in [
        (
            "panel/long.json --measured EPS.s2p --calibrated",
            "EPS has no length that fits",
        ),
        ("panel/kind.json --measured C1-1.s4p", "`Coupler`"),
        (
            "panel/a.json --measured C1-100.s4p",
            "not called after a die",
        ),
        (
            "panel/a.json --measured C1-1_C2-1.s4p",
            "two dies, C1-1 and C2-1",
        ),
        (
            "panel/a.json --measured c2_1_thru.s4p",
            "cannot read c2_1_thru.s4p",
        ),
        (
            "panel/a.json --measured EPS.s2p",
            "no coupler of the panel was measured",
        ),
        (
            "panel/a.json --measured C1-1.s4p --set coupling=3",
            "leave out --set",
        ),
        (
            "panel/a.json --measured C1-1.s4p --tolerance 1",
            "leave out --tolerance",
        ),
        ("panel/a.json", "add --measured"),
        ("other.json --measured C1-1.s4p", "is not a panel's file"),
    ] {
        assert_fails(&desk.run(&format!("verify {line}")), 2, words);
    }
}
