//! The command line, run as a user runs it.

use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::common::{ALUMINA, Desk, assert_fails, deronde, json_of, run_on};

#[test]
fn every_example_and_template_builds() {
    let examples = std::fs::read_dir("examples")
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut specs: Vec<String> = examples
        .filter(|path| path.extension().is_some_and(|it| it == "toml"))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    for template in ["thin-film", "pcb", "band", "analysis"] {
        specs.push(
            String::from_utf8(deronde().args(["new", template]).output().unwrap().stdout).unwrap(),
        );
    }
    assert!(specs.len() >= 7);
    for spec in specs {
        let out = TempDir::new().unwrap();
        let built = json_of(&run_on(
            &spec,
            &["build", "--json", "-o", out.path().to_str().unwrap()],
        ));
        for extension in ["gds", "dxf", "s4p", "svg", "json", "lyp"] {
            let file = out
                .path()
                .join(format!("{}.{extension}", built["name"].as_str().unwrap()));
            assert!(file.metadata().unwrap().len() > 100, "{}", file.display());
        }
    }
}

#[test]
fn json_holds_the_promised_keys() {
    let spec = ALUMINA.replace("[coupler]", "[coupler]\ncompensation = \"capacitor\"");
    let design = json_of(&run_on(
        &spec,
        &["design", "--json", "--model", "closed-form"],
    ));
    assert_eq!(
        (&design["format"], &design["model"]),
        (&1.into(), &"closed-form".into())
    );
    assert!(design["warnings"].is_array() && design["name"].is_string());
    for (table, keys) in [
        (
            "/synthesis",
            "k z_m_ohm z_s_ohm z_s_star_ohm k_m k_s z_p_ohm z_se_ohm capacitance_pf",
        ),
        (
            "/geometry",
            "strip_width_um slot_width_um feed_width_um coupling_length_um compensation_length_um",
        ),
        (
            "/geometry",
            "slot_length_um disk_diameter_um reference_offset_um",
        ),
        (
            "/center",
            "frequency_ghz coupling_db isolation_db return_loss_db directivity_db phase_deg",
        ),
        ("/ports/3", "x_um y_um width_um angle_deg"),
    ] {
        for key in keys.split(' ') {
            assert!(
                design
                    .pointer(&format!("{table}/{key}"))
                    .is_some_and(Value::is_number),
                "{table}/{key}"
            );
        }
    }
}

#[test]
fn exit_status_tells_an_unmet_spec_from_bad_input() {
    let unmet = run_on(&ALUMINA.replace("3 dB", "40 dB"), &["design", "--json"]);
    assert_eq!(unmet.status.code(), Some(1));
    let document: Value = serde_json::from_slice(&unmet.stdout).unwrap();
    assert_eq!(document["error"]["kind"], "unmet");
    assert_eq!(document["error"]["problems"][0]["line"], 3);
    assert_eq!(
        run_on(&ALUMINA.replace("6 GHz", "6"), &["design"])
            .status
            .code(),
        Some(2)
    );
    for arguments in [
        &["design", "missing.toml"][..],
        &["frobnicate"],
        &["new", "nothing"],
        &[],
    ] {
        assert_eq!(
            deronde().args(arguments).output().unwrap().status.code(),
            Some(2)
        );
    }
}

#[test]
fn section_gives_null_for_a_mode_without_a_conductor() {
    let section = |strip: &str, slot: &str| {
        let stack = [
            "section",
            "--permittivity",
            "9.8",
            "--height",
            "0.635mm",
            "--frequency",
            "10GHz",
            "--json",
        ];
        deronde()
            .args(stack)
            .args(["--strip", strip, "--slot", slot])
            .output()
            .unwrap()
    };
    let strip = json_of(&section("0.6mm", "0"));
    assert!(strip["odd"].is_null());
    assert!((strip["even"]["impedance_ohm"].as_f64().unwrap() - 51.07).abs() < 0.2);
    assert!(json_of(&section("0", "30um"))["even"].is_null());
    for (strip, slot) in [("0", "0"), ("-1mm", "0"), ("0.6", "0"), ("NaN mm", "0")] {
        assert_eq!(
            section(strip, slot).status.code(),
            Some(2),
            "{strip} {slot}"
        );
    }
}

#[test]
fn help_shows_examples_and_lists_are_printed() {
    let printed = |arguments: &[&str]| {
        String::from_utf8(deronde().args(arguments).output().unwrap().stdout).unwrap()
    };
    for command in [
        "new",
        "design",
        "build",
        "check",
        "library",
        "verify",
        "yield",
        "klayout",
        "schema",
        "section",
        "materials",
        "completions",
    ] {
        assert!(
            printed(&[command, "--help"]).contains("Examples:"),
            "{command}"
        );
    }
    assert!(printed(&["materials"]).contains("RO4003C"));
    assert!(printed(&["completions", "bash"]).contains("--permittivity"));
}

#[test]
fn settings_replace_the_files_keys_or_stand_for_it() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let spec = |line: &str| {
        json_of(&desk.run(&format!("design --model closed-form --json {line}")))["spec"].clone()
    };
    assert_eq!(
        spec("a.toml"),
        spec(
            "--set Frequency=6GHz --set coupler.coupling=3 --set permittivity=9.8 --set substrate_height=25mil"
        )
    );
    let changed = spec("a.toml --set band=['5GHz','8GHz'] --set metal=gold --set thickness=2um");
    assert_eq!(
        (&changed["frequency_ghz"], &changed["metal"]),
        (&6.5.into(), &"gold".into())
    );
    assert_fails(
        &desk.run("design a.toml --set frequncy=1GHz"),
        2,
        "coupler.frequency",
    );
    assert_fails(&desk.run("design a.toml --set coupling"), 2, "KEY=VALUE");
    assert_fails(
        &desk.run("design a.toml --set frequency=1GHz --set band=['5GHz','8GHz']"),
        2,
        "both",
    );
}

#[test]
fn without_klayout_the_files_are_written_and_it_is_told() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let output = desk
        .command("build a.toml --model closed-form --open")
        .env("DERONDE_KLAYOUT", desk.path("none"))
        .output();
    assert_fails(&output.unwrap(), 2, "install KLayout");
    assert!(desk.path("out/a.gds").is_file());
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_deronde"));
    let output = command
        .arg("materials")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
