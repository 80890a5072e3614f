//! Process rules as they constrain a design and stop a build.

use deronde::Model;

use crate::common::{ALUMINA, Desk, alumina_with, assert_within, designed, json_of, run_on};

fn built(spec: &str, flags: &[&str]) -> (std::process::Output, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let output = run_on(
        spec,
        &[&["build", "-o", folder.path().to_str().unwrap()], flags].concat(),
    );
    let names = std::fs::read_dir(folder.path())
        .unwrap()
        .map(|it| it.unwrap().file_name().into_string().unwrap());
    (output, names.collect())
}

#[test]
#[ignore = "slow"]
fn a_coupling_too_tight_for_the_process_is_refused_with_what_is_possible() {
    let spec = "[coupler]\nfrequency = '2.45 GHz'\ncoupling = '1 dB'\n[substrate]\nmaterial = 'RO3010'\nheight = '1.27 mm'\n\
                [metal]\nmaterial = 'copper'\nthickness = '35 um'\n[process]\npreset = 'pcb'\n";
    let (output, files) = built(spec, &[]);
    let text = String::from_utf8(output.stderr).unwrap();
    assert_eq!(
        (output.status.code(), files),
        (Some(1), vec!["spec.lyrdb".to_owned()]),
        "{text}"
    );
    for part in [
        "150 um",
        "the process is too coarse",
        "--set ",
        "--force",
        "spec.lyrdb",
    ] {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn force_writes_the_mask_with_its_markers_and_a_warning() {
    let spec = format!("model = \"closed-form\"\n{ALUMINA}[process]\npreset = \"thin-film\"\n");
    assert_eq!(built(&spec, &[]).0.status.code(), Some(1));
    let (output, files) = built(&spec, &["--force", "--json"]);
    assert_eq!(
        json_of(&output)["process"]["violations"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("forced past a process rule")
    );
    assert!(files.contains(&"spec.gds".to_owned()) && files.contains(&"spec.lyrdb".to_owned()));
}

#[test]
fn a_pinned_dimension_that_breaks_a_rule_is_refused() {
    let changes = [
        ("process.min_gap", "30 um"),
        ("geometry.slot_width", "20 um"),
    ];
    let text = designed(Model::ClosedForm, &changes)
        .map(drop)
        .unwrap_err()
        .to_string();
    assert!(text.contains("20 um") && text.contains("30 um"), "{text}");
}

#[test]
fn a_rule_that_just_binds_moves_the_design_and_keeps_the_coupling() {
    let design = designed(Model::FullWave, &[("process.min_gap", "52 um")]).unwrap();
    assert_within(design.geometry().slot_width().um(), 52.0, 1e-9);
    assert_within(design.center().coupling_db(), 3.0, 0.01);
}

#[test]
fn a_coarse_grid_is_designed_around() {
    let design = designed(
        Model::ClosedForm,
        &[("process.grid", "2 um"), ("coupler.coupling", "3.3 dB")],
    )
    .unwrap();
    assert_within(design.geometry().slot_width().um() % 4.0, 0.0, 1e-6);
    assert_within(design.center().coupling_db(), 3.3, 0.02);
}

#[test]
fn a_boards_lines_add_delay_and_loss_and_nothing_else() {
    let lossy = [
        ("substrate.loss_tangent", "0.01"),
        ("geometry.slot_width", "20 um"),
    ];
    let cell = designed(Model::CrossSection, &lossy).unwrap();
    let board = designed(
        Model::CrossSection,
        &[&lossy[..], &[("layout.form", "board")]].concat(),
    )
    .unwrap();
    assert_within(
        board.center().coupling_db(),
        cell.center().coupling_db(),
        1e-4,
    );
    assert_within(board.center().phase_deg(), cell.center().phase_deg(), 1e-3);
    assert!(board.losses().dielectric_db > 1.5 * cell.losses().dielectric_db);
}

#[test]
fn the_relief_scales_with_the_wavelength() {
    let depth = |changes: &[(&str, &str)]| {
        designed(Model::ClosedForm, changes)
            .unwrap()
            .relief_depth()
            .unwrap()
            .mm()
    };
    let usual = depth(&[]);
    assert!((3.0..12.0).contains(&usual), "{usual}");
    assert_within(
        depth(&[
            ("coupler.frequency", "60 GHz"),
            ("substrate.height", "63.5 um"),
        ]),
        usual / 10.0,
        0.011,
    );
}

fn on_copper(preset: &str, thickness: &str, more: &[(&str, &str)]) -> deronde::Spec {
    let changes = [("process.preset", preset), ("metal.thickness", thickness)];
    alumina_with(&[&changes, more].concat())
}

fn line_and_gap(spec: &deronde::Spec) -> [String; 2] {
    ["min_width", "min_gap"].map(|key| spec.value(key).unwrap().unwrap())
}

#[test]
fn heavier_copper_gets_the_fabs_wider_lines_and_gaps() {
    for (preset, thickness, expected, words) in [
        ("pcb", "0", ["150 um", "150 um"], None),
        ("pcb", "1.4 mil", ["150 um", "150 um"], None),
        ("pcb", "43 um", ["177.8 um", "203.2 um"], Some("for 2 oz")),
        ("pcb", "2 oz", ["177.8 um", "203.2 um"], Some("for 2 oz")),
        ("pcb", "3 oz", ["254 um", "304.8 um"], Some("for 3 oz")),
        ("pcb", "4 oz", ["339 um", "407 um"], Some("ends at 3 oz")),
        ("pcb-fine", "1 oz", ["100 um", "100 um"], None),
        (
            "pcb-fine",
            "2 oz",
            ["152.4 um", "203.2 um"],
            Some("for 2 oz"),
        ),
        (
            "pcb-fine",
            "6 oz",
            ["304.8 um", "457.2 um"],
            Some("for 6 oz"),
        ),
        (
            "pcb-fine",
            "12 oz",
            ["610 um", "915 um"],
            Some("our assumption"),
        ),
        ("thin-film", "70 um", ["25 um", "25 um"], None),
    ] {
        let spec = on_copper(preset, thickness, &[]);
        assert_eq!(line_and_gap(&spec), expected, "{preset} {thickness}");
        let of_rules = |it: &&String| !it.contains("times as thick as the substrate");
        let warnings = Vec::from_iter(spec.warnings().iter().filter(of_rules));
        assert_eq!(warnings.len(), words.iter().len(), "{warnings:?}");
        assert!(
            words.is_none_or(|words| warnings[0].contains(words)),
            "{warnings:?}"
        );
    }
}

#[test]
fn stated_rules_win_over_the_coppers_weight() {
    let stated = [
        ("process.min_width", "150 um"),
        ("process.min_gap", "150 um"),
    ];
    let spec = on_copper("pcb", "3 oz", &stated);
    assert_eq!(line_and_gap(&spec), ["150 um"; 2]);
    assert!(spec.warnings().is_empty());

    let lock = spec.with("mask_sha256", "0").unwrap();
    assert_eq!(line_and_gap(&lock), ["150 um"; 2]);
    assert!(lock.warnings()[0].contains("this lock file keeps the finer rules"));
}

#[test]
fn a_slot_that_heavy_copper_cannot_have_is_refused() {
    let design = |thickness| {
        let spec = on_copper(
            "pcb",
            thickness,
            &[
                ("geometry.slot_width", "160 um"),
                ("coupler.coupling", "6 dB"),
            ],
        );
        deronde::design(&spec.with_model(Model::ClosedForm))
    };
    assert!(design("1 oz").is_ok());
    assert!(design("2 oz").unwrap_err().to_string().contains("203.2 um"));
}

#[test]
fn a_rule_past_its_source_is_assumed_in_the_notes_of_the_spec_and_of_its_lock_file() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let heavy =
        "a.toml --model closed-form --set preset=pcb --set metal.thickness=4oz --set coupling=10";
    for (spec, folder) in [(heavy, "out"), ("out/a.lock.toml", "again")] {
        json_of(&desk.run(&format!("build {spec} -o {folder} --force --json")));
        assert!(
            desk.text(&format!("{folder}/a.fab.txt"))
                .contains("407 um (assumed)")
        );
    }
}

#[test]
fn a_permittivity_that_varies_warns_until_it_is_stated() {
    let listed = json_of(&Desk::with(&[]).run("materials --json"));
    for name in ["alumina-99.6", "alumina-99.5", "alumina-96", "AlN", "FR-4"] {
        let mut substrates = listed["substrates"].as_array().unwrap().iter();
        let entry = substrates.find(|entry| entry["name"] == name).unwrap();
        let variation = entry["variation"].as_str().unwrap();
        let is_warned = |permittivity| {
            let spec = alumina_with(&[
                ("substrate.material", name),
                ("substrate.permittivity", permittivity),
            ]);
            spec.warnings()
                .iter()
                .any(|warning| warning.contains(variation))
        };
        assert!(
            is_warned("") && !is_warned(&entry["permittivity"].to_string()),
            "{name}"
        );
    }
    assert_eq!(
        listed["processes"][2]["heavy_copper"][0]["min_gap_um"],
        203.2
    );
}
