//! `deronde yield`.

use serde_json::Value;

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
