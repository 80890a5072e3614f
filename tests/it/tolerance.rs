//! `deronde yield`.

use serde_json::{Value, json};

use crate::common::{ALUMINA, Desk, assert_fails, assert_within, json_of};

const CAUSES: [&str; 7] = [
    "strip_etch",
    "slot_etch",
    "height",
    "permittivity",
    "thickness",
    "offset_x",
    "offset_y",
];

fn desk() -> Desk {
    Desk::with(&[(
        "a.toml",
        &format!(
            "{ALUMINA}[solver]\nmesh = 0.6\n[metal]\nthickness = '3 um'\n[process]\npreset = 'thin-film'\n"
        ),
    )])
}

/// Settings under which nothing varies but `cause`.
fn only(cause: &str, tolerance: &str) -> String {
    CAUSES
        .map(|it| {
            format!(
                " --set tolerance.{it}={}",
                if it == cause { tolerance } else { "0" }
            )
        })
        .concat()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn sensitivity<'a>(report: &'a Value, cause: &str) -> &'a Value {
    report["sensitivities"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["parameter"] == cause)
        .unwrap()
}

#[test]
fn sensitivities_are_those_of_analysed_masks() {
    let desk = desk();
    let report = json_of(&desk.run("yield a.toml --json -o out"));
    assert_eq!(
        (&report["samples"], &report["sensitivities"][0]["parameter"]),
        (&10_000.into(), &"slot_etch".into())
    );
    assert!((1e-9..0.005).contains(&number(&report["surface"]["coupling_error_db"])));
    assert!(desk.text("out/a.html").contains("95 % of parts"));

    let analysed = |setting: &str| {
        json_of(&desk.run(&format!(
            "design out/a.lock.toml --json --set feed_length=4.5mm --set {setting}"
        )))
    };
    let nominal = analysed("name=a");
    let slot = number(&nominal["geometry"]["slot_width_um"]);
    for (cause, setting) in [
        ("slot_etch", format!("slot_width={}um", slot + 5.0)),
        ("height", "height=647.7um".to_owned()),
    ] {
        let change = number(&analysed(&setting)["center"]["coupling_db"])
            - number(&nominal["center"]["coupling_db"]);
        assert_within(
            number(&sensitivity(&report, cause)["coupling_db"][1]),
            change,
            0.1 * change.abs(),
        );
    }
    // Most of the field is in the substrate, so the centre falls a little slower than the root of its permittivity.
    assert_within(
        number(&sensitivity(&report, "permittivity")["center_frequency_ghz"][1]),
        -0.0275,
        0.0025,
    );
    // An offset across the slot hardly changes the coupling, but turns one mode into the other.
    let across = sensitivity(&report, "offset_y");
    assert!(
        number(&across["coupling_db"][1]).abs() < 0.02
            && number(&across["return_loss_db"][1]).abs() > 1.0
    );
    let variance: f64 = CAUSES
        .map(|it| (number(&sensitivity(&report, it)["coupling_db"][1]) * 0.9866 / 3.0).powi(2))
        .iter()
        .sum();
    assert_within(
        number(&report["coupling_db"]["std"]),
        variance.sqrt(),
        0.06 * variance.sqrt(),
    );
}

#[test]
fn one_cause_gives_the_yield_of_its_distribution() {
    let desk = desk();
    let study = |more: &str| {
        json_of(&desk.run(&format!(
            "yield a.toml --json{}{more}",
            only("height", "±3%")
        )))
    };
    let ends = sensitivity(&study(""), "height")["coupling_db"].clone();
    let (reach, other) = (number(&ends[0]), number(&ends[1]));
    let nominal = number(&json_of(&desk.run("design a.toml --json"))["center"]["coupling_db"]);
    let error = |x: f64| nominal - 3.0 + x * (other - reach + x * (other + reach)) / 2.0;
    for (distribution, sharpness) in [("normal", 4.5), ("uniform", 0.0)] {
        let places = (-1000..=1000).map(|i| f64::from(i) / 1000.0);
        let density = |x: f64| (-sharpness * x * x).exp();
        let passing = places.clone().filter(|x| error(*x).abs() <= reach / 2.0);
        let expected = passing.map(density).sum::<f64>() / places.map(density).sum::<f64>();
        let report = study(&format!(
            " --set distribution={distribution} --set coupling_error={:.5}",
            reach / 2.0
        ));
        assert_within(number(&report["yield"]), expected, 0.015);
        assert_within(
            number(&report["yield_interval"][1]) - number(&report["yield_interval"][0]),
            3.92 * (expected * (1.0 - expected) / 1e4).sqrt(),
            0.002,
        );
        assert_within(
            number(&report["sensitivities"][0]["yield_lost"]),
            1.0 - number(&report["yield"]),
            1e-9,
        );
    }
    assert_eq!(study(" --seed 7"), study(" --seed 7 --no-cache"));
    assert_ne!(
        study(" --seed 7")["coupling_db"],
        study(" --seed 8")["coupling_db"]
    );
}

#[test]
fn limiting_cases_and_bad_tolerances() {
    let desk = desk();
    let exact = json_of(&desk.run(&format!("yield a.toml --json --samples 1{}", only("", ""))));
    assert_eq!(
        (
            number(&exact["yield"]),
            number(&exact["coupling_db"]["std"])
        ),
        (1.0, 0.0)
    );
    let draft = json_of(&desk.run(&format!(
        "yield a.toml --json --model closed-form --set coupling=10{}",
        only("", "")
    )));
    assert_eq!(number(&draft["yield"]), 0.0);
    assert_fails(
        &desk.run("yield a.toml --set slot_etch=60um"),
        1,
        "the slot is only",
    );
    assert_fails(
        &desk.run("yield a.toml --set slot_etch=5%"),
        2,
        "percentage",
    );
    assert_fails(
        &desk.run("yield a.toml --set tolerance.height=5"),
        2,
        "needs a unit",
    );
    assert_fails(&desk.run("yield a.toml --samples 0"), 2, "1..=1000000");
}

#[test]
fn a_report_keeps_the_other_studies_of_its_own_design_only() {
    let desk = desk();
    let study = |more: &str| {
        json_of(&desk.run(&format!(
            "yield a.toml --json -o out{}{more}",
            only("height", "1%")
        )))
    };
    let has = |id: &str| {
        desk.text("out/a.html")
            .matches(&format!("<section id=\"{id}\">"))
            .count()
    };
    study("");
    std::fs::copy(desk.path("out/a.s4p"), desk.path("seen.s4p")).unwrap();
    json_of(&desk.run(&format!(
        "verify a.toml --json --measured seen.s4p{}",
        only("height", "1%")
    )));
    study(" --seed 2");
    assert_eq!((has("yield"), has("measured")), (1, 1));
    study(" --set coupling=4");
    assert_eq!((has("yield"), has("measured")), (1, 0));
}

const HOUSED: &str = "--set pocket_depth=3mm --set lid_height=5mm";

/// Settings under which nothing varies but the housing, by these tolerances of depth, position and lid.
fn housing_only([depth, position, lid]: [&str; 3]) -> String {
    format!(
        "{} --set tolerance.pocket_depth={depth} --set pocket_position={position} --set tolerance.lid_height={lid}",
        only("", "")
    )
}

#[test]
#[ignore = "slow"]
fn a_housings_sensitivities_are_those_of_analysed_masks() {
    let desk = desk();
    let report = json_of(&desk.run(&format!(
        "yield a.toml --json -o out {HOUSED}{} --set slot_etch=5um",
        housing_only(["10%", "0.3mm", "0.5mm"])
    )));
    assert!((1e-9..0.005).contains(&number(&report["surface"]["coupling_error_db"])));
    assert!(!report["warnings"].to_string().contains("not counted"));
    assert_eq!(
        report["not_varied"],
        json!(["housing.pocket_length", "housing.pocket_width"])
    );
    let lock = desk.text("out/a.lock.toml");
    assert!(lock.contains("format = 2") && lock.matches("pocket_position").count() == 1);
    // The parts are made from the lock file's pocket, which etching leaves as it is.
    let locked = json_of(&desk.run("yield out/a.lock.toml --json"));
    for key in ["isolation_db", "coupling_db"] {
        let [own, of_lock] =
            [&report, &locked].map(|it| number(&sensitivity(it, "slot_etch")[key][1]));
        assert_within(own, of_lock, 1e-6);
    }

    let analysed = |setting: &str| {
        let design = json_of(&desk.run(&format!("design out/a.lock.toml --json --set {setting}")));
        let figures = ["coupling_db", "isolation_db"];
        figures.map(|it| number(&design["center"][it]))
    };
    let nominal = analysed("name=a");
    for (cause, ends) in [
        ("pocket_depth", ["2.7mm", "3.3mm"]),
        ("lid_height", ["4.5mm", "5.5mm"]),
    ] {
        let found = sensitivity(&report, cause);
        for (end, size) in ends.into_iter().enumerate() {
            let changed = analysed(&format!("{cause}={size}"));
            for (figure, key) in ["coupling_db", "isolation_db"].into_iter().enumerate() {
                let change = changed[figure] - nominal[figure];
                assert_within(number(&found[key][end]), change, 1e-3 * change.abs());
            }
        }
    }
    // A shift either way is a mirror image, whose worst port is as bad.
    for cause in ["pocket_position_x", "pocket_position_y"] {
        let ends = |key: &str| [0, 1].map(|end| number(&sensitivity(&report, cause)[key][end]));
        let (isolation, return_loss) = (ends("isolation_db"), ends("return_loss_db"));
        assert_eq!(
            (isolation[0], return_loss[0]),
            (isolation[1], return_loss[1])
        );
        assert!(return_loss[0].abs() > 1e-3, "{cause}");
    }
}

#[test]
fn a_housings_tolerances_are_assumed_or_checked() {
    let desk = desk();
    let assumed = |more: &str| {
        let report = json_of(&desk.run(&format!(
            "yield a.toml --json --samples 1{} {more}",
            only("", "")
        )));
        let causes = ["pocket_depth", "pocket_position_y", "lid_height"];
        causes.map(|cause| {
            assert_eq!(sensitivity(&report, cause)["source"], "assumed");
            number(&sensitivity(&report, cause)["tolerance"])
        })
    };
    assert_eq!(assumed(HOUSED), [50.0, 100.0, 100.0]);
    // Disks of 0.3 mm are 0.09 mm from the walls.
    let small = "--set frequency=77GHz --set permittivity=12.9 --set height=50um --set thickness=1um \
        --set preset=thin-film-fine --set coupling=6 --set disk_diameter=0.3mm --set pocket_width=0.48mm \
        --set pocket_depth=0.3mm --set lid_height=0.8mm";
    for (found, expected) in assumed(small).into_iter().zip([30.0, 22.5, 80.0]) {
        assert_within(found, expected, 1e-6);
    }

    for (key, needed) in [
        ("pocket_depth", "housing.pocket_depth"),
        ("pocket_position", "housing.pocket_depth"),
        ("lid_height", "housing.lid_height"),
    ] {
        assert_fails(
            &desk.run(&format!("design a.toml --set tolerance.{key}=0")),
            2,
            &format!("has no effect without {needed}"),
        );
    }
    for (tolerances, status, words) in [
        (["2.4mm", "0", "0"], 1, "the pocket's depth is only"),
        (["0", "2mm", "0"], 1, "the pocket's wall is only"),
        (["0", "0", "4mm"], 1, "the lid's height is only"),
        (["0", "5%", "0"], 2, "percentage"),
    ] {
        let command = format!("yield a.toml {HOUSED}{}", housing_only(tolerances));
        assert_fails(&desk.run(&command), status, words);
    }
}

#[test]
fn what_does_not_vary_is_named() {
    let backed = format!(
        "yield a.toml --samples 1 --set backing.permittivity=2.2 --set backing.height=0.5mm{}",
        only("", "")
    );
    let output = desk().run(&backed);
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("backing.permittivity"), "{text}");
    assert!(
        !text.contains("pocket") && !text.contains("lid_height"),
        "{text}"
    );
}
