//! Process rules as they constrain a design and stop a build.

use deronde::Model;

use crate::common::{ALUMINA, assert_within, designed, json_of, run_on};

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
