//! A refusal names its true cause first, and each of its suggestions works.

use serde_json::Value;

use crate::common::{Desk, assert_fails, json_of};

const GOLD: &str = "[metal]\nmaterial = 'gold'\nthickness = '3 um'\n";

/// The first problem of `spec`, which must be refused with at least one suggestion. Each is followed.
#[track_caller]
fn refusal(spec: &str) -> (String, Vec<String>) {
    let desk = Desk::with(&[("a.toml", spec)]);
    let output = desk.run("design a.toml --json");
    assert_fails(&output, 1, "");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["verdict"], "fail");
    let problem = &report["error"]["problems"][0];
    let follow = |suggestion: &Value| {
        let set = suggestion["set"].as_array().unwrap().iter();
        let words =
            Vec::from_iter(set.map(|it| format!("--set {}", it.as_str().unwrap()))).join(" ");
        assert_fails(&output, 1, &words);
        let followed = json_of(&desk.run(&format!("design a.toml --json --no-cache {words}")));
        assert_eq!(followed["verdict"], suggestion["verdict"], "{words}");
        words
    };
    let suggestions = Vec::from_iter(
        problem["suggestions"]
            .as_array()
            .unwrap()
            .iter()
            .map(follow),
    );
    assert!(!suggestions.is_empty(), "{problem}");
    (problem["message"].as_str().unwrap().to_owned(), suggestions)
}

#[test]
#[ignore = "slow"]
fn two_octaves_are_blamed_on_the_band_and_not_on_the_process() {
    let (message, suggestions) = refusal(&format!(
        "[coupler]\nband = ['2 GHz', '8 GHz']\ncoupling = 3\n[substrate]\nmaterial = 'alumina-99.6'\n\
         height = '0.635 mm'\n[process]\npreset = 'thin-film'\n{GOLD}"
    ));
    assert!(
        message.starts_with("the band is 4.0 to 1") && message.contains("Lange"),
        "{message}"
    );
    assert!(
        suggestions
            .iter()
            .all(|it| it.starts_with("--set coupler.band="))
    );
}

#[test]
fn a_weak_coupler_without_directivity_is_told_what_kind_suits() {
    let (message, _) = refusal(&format!(
        "[coupler]\nfrequency = '10 GHz'\ncoupling = 30\n[substrate]\nmaterial = 'alumina-99.6'\n\
         height = '0.254 mm'\n{GOLD}"
    ));
    assert!(
        message.starts_with("so weak a coupling") && message.contains("coupled lines"),
        "{message}"
    );
}

#[test]
fn a_pin_that_is_at_fault_is_lifted_by_auto() {
    let (message, suggestions) = refusal(
        "[coupler]\nfrequency = '6 GHz'\ncoupling = 3\n[substrate]\npermittivity = 9.8\nheight = '0.635 mm'\n\
         [geometry]\nslot_width = '1 mm'\nstrip_width = '1 mm'\nstub_length = 0\n",
    );
    assert!(message.starts_with("the pinned dimensions"), "{message}");
    assert!(
        suggestions
            .iter()
            .any(|it| it.contains("--set geometry.slot_width=auto"))
    );
}

#[test]
fn resistive_metal_is_told_to_give_way_to_copper() {
    for (model, um, conductivity) in [
        ("cross-section", 0.05, "1e4"),
        ("cross-section", 0.05, "1e5"),
        ("full-wave", 0.25, "1e5"),
        ("full-wave", 0.05, "1e4"),
    ] {
        let (message, suggestions) = refusal(&format!(
            "model = '{model}'\n[coupler]\nfrequency = '40 GHz'\ncoupling = 5\n[substrate]\npermittivity = 3\n\
             height = '0.1 mm'\n[metal]\nthickness = '{um} um'\nconductivity = '{conductivity} S/m'\n"
        ));
        assert!(
            message.starts_with("the lines are so resistive"),
            "{message}"
        );
        assert!(suggestions[0].starts_with("--set metal.conductivity=5.8e7S/m"));
    }
}
