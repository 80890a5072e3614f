//! Designs by the two field solvers.

use deronde::{Design, ErrorKind, Frequency, Model, SMatrix};

use crate::common::{ALUMINA, assert_within, deronde, designed, json_of, run_on};

/// A 6 dB coupler for thin metal, with every dimension given.
const SIX_DB: [(&str, &str); 8] = [
    ("coupler.coupling", ""),
    ("geometry.strip_width", "0.8336 mm"),
    ("geometry.slot_width", "0.2645 mm"),
    ("geometry.feed_width", "0.6176 mm"),
    ("geometry.coupling_length", "4.8203 mm"),
    ("geometry.compensation_length", "1.8381 mm"),
    ("geometry.disk_diameter", "4.9958 mm"),
    ("geometry.reference_offset", "0.3088 mm"),
];

fn full(changes: &[(&str, &str)]) -> deronde::Result<Design> {
    designed(Model::FullWave, changes)
}

fn match_and_isolation(s: &SMatrix) -> f64 {
    s.return_loss_db().min(s.isolation_db())
}

#[test]
fn the_default_design_meets_its_spec_and_shows_the_papers_beside_it() {
    let design = json_of(&run_on(ALUMINA, &["design", "--json"]));
    let number = |pointer: &str| design.pointer(pointer).unwrap().as_f64().unwrap();
    assert_eq!(design["model"], "full-wave");
    assert_eq!(design["warnings"], serde_json::json!([]));
    assert_within(number("/center/coupling_db"), 3.0, 0.01);
    assert!(number("/center/return_loss_db") > 35.0 && number("/center/isolation_db") > 35.0);
    assert_within(number("/paper/center/coupling_db"), 2.45, 0.1);
    assert!(number("/usable_band_ghz/0") < 5.0 && number("/usable_band_ghz/1") > 7.0);
}

#[test]
fn the_result_does_not_depend_on_the_number_of_threads() {
    let [one, three] = ["1", "3"].map(|threads| {
        let output = deronde()
            .args(["design", "--json", "examples/gaas_3db.toml"])
            .env("RAYON_NUM_THREADS", threads)
            .output();
        json_of(&output.unwrap())
    });
    assert_eq!(one, three);
}

#[test]
fn coupling_peaks_and_s11_and_s41_dip_near_the_centre() {
    let lossy = [
        ("coupler.coupling", "6 dB"),
        ("substrate.loss_tangent", "0.002"),
        ("metal.material", "copper"),
        ("metal.thickness", "17 um"),
    ];
    let design = full(&lossy).unwrap();
    let sweep = design.sweep().unwrap();
    let place = |figure: &dyn Fn(&SMatrix) -> f64| {
        sweep
            .iter()
            .max_by(|a, b| figure(a).total_cmp(&figure(b)))
            .unwrap()
            .frequency()
            .ghz()
    };
    assert_within(place(&|s| -s.coupling_db()), 6.0, 0.12);
    assert_within(place(&match_and_isolation), 6.0, 0.3);
    assert_eq!(sweep[100], *design.center());
}

/// The parts are shared out from one total, so each is checked against what a separate analysis loses.
#[test]
fn each_part_of_the_loss_is_what_its_cause_adds() {
    let analysed = |losses: &[(&str, &str)]| {
        full(&[&SIX_DB[..], &[("metal.thickness", "17 um")], losses].concat()).unwrap()
    };
    let (substrate, metal) = (
        ("substrate.loss_tangent", "0.002"),
        ("metal.material", "copper"),
    );
    let [ideal, lossy_substrate, lossy_metal, both] =
        [&[][..], &[substrate], &[metal], &[substrate, metal]].map(analysed);
    let added =
        |design: &Design| design.center().insertion_loss_db() - ideal.center().insertion_loss_db();
    let parts = both.losses();
    assert_within(parts.dielectric_db / added(&lossy_substrate), 1.0, 0.04);
    assert_within(parts.conductor_db / added(&lossy_metal), 1.0, 0.04);
    let powers = |design: &Design| design.center().rows().map(|row| row[0].norm_sqr());
    let radiated = 1.0 - powers(&ideal).iter().sum::<f64>();
    assert_within(parts.radiated_share, radiated, 2e-5);
    assert_within(
        parts.radiation_db / (-10.0 * (1.0 - radiated).log10()),
        1.0,
        0.04,
    );
    let [reflected, .., isolated] = powers(&both);
    assert_within(
        parts.mismatch_db / (-10.0 * (1.0 - reflected - isolated).log10()),
        1.0,
        0.04,
    );
}

#[test]
fn a_band_of_forty_percent_is_flat_and_matched() {
    let design = full(&[
        ("coupler.frequency", ""),
        ("coupler.band", "[\"4.8 GHz\", \"7.2 GHz\"]"),
    ])
    .unwrap();
    assert_eq!(design.band().len(), 21);
    for s in design.band() {
        assert_within(s.coupling_db(), 3.0, 0.25);
        assert!(match_and_isolation(s) >= 27.0);
    }
}

#[test]
fn capacitors_compensate_and_pins_are_kept() {
    let design = full(&[
        ("coupler.compensation", "capacitor"),
        ("geometry.disk_diameter", "3.5 mm"),
    ])
    .unwrap();
    assert_within(design.geometry().disk_diameter().um(), 3500.0, 1e-9);
    assert_within(design.center().coupling_db(), 3.0, 0.01);
    assert!(
        design.geometry().capacitance().unwrap().pf() > 0.05
            && match_and_isolation(design.center()) > 35.0
    );
}

#[test]
fn a_weak_coupler_states_its_directivity_and_radiation() {
    let design = full(&[("coupler.coupling", "20 dB")]).unwrap();
    assert_within(design.center().coupling_db(), 20.0, 0.05);
    for words in ["directivity is", "radiates", "the wrong kind of coupler"] {
        assert!(design.warnings().iter().any(|it| it.contains(words)));
    }
}

#[test]
#[ignore = "slow"]
fn a_substrate_too_thin_for_the_process_is_refused_with_changes_that_work() {
    let thin = [
        ("substrate.height", "0.02 mm"),
        ("process.preset", "thin-film"),
    ];
    let error = full(&thin).map(drop).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unmet);
    let suggestions = error.diagnostics()[0].suggestions();
    let cause = "the process is too coarse for this substrate: a line of 50 ohm";
    assert!(
        error.to_string().starts_with(cause) && !suggestions.is_empty(),
        "{error}"
    );
    for suggestion in suggestions {
        let settings = Vec::from_iter(suggestion.settings());
        let kept = thin
            .into_iter()
            .filter(|old| settings.iter().all(|new| new.0 != old.0));
        let followed = full(&Vec::from_iter(kept.chain(settings.clone()))).unwrap();
        assert_eq!(followed.verdict().name(), suggestion.verdict());
    }
}

#[test]
fn a_stated_limit_that_is_missed_is_an_error() {
    let error = designed(
        Model::CrossSection,
        &[
            ("coupler.compensation", "none"),
            ("limits.isolation", "30 dB"),
        ],
    )
    .unwrap_err();
    assert!(
        error.to_string().contains("isolation at least 30 dB"),
        "{error}"
    );
    assert!(designed(Model::CrossSection, &[("limits.isolation", "30 dB")]).is_ok());
}

#[test]
fn the_cross_section_model_reaches_what_the_closed_forms_cannot() {
    let design = designed(
        Model::CrossSection,
        &[
            ("substrate.permittivity", "3.55"),
            ("substrate.height", "0.813 mm"),
            ("coupler.frequency", "5 GHz"),
        ],
    )
    .unwrap();
    assert_within(design.geometry().slot_width().um(), 2.0, 0.6);
    assert_within(design.center().coupling_db(), 3.0, 0.001);
    assert!(match_and_isolation(design.center()) > 70.0);
}

#[test]
fn a_sweep_reaches_from_near_dc_to_twice_the_centre() {
    let design = full(&[
        ("sweep.start", "10 MHz"),
        ("sweep.stop", "12 GHz"),
        ("sweep.points", "1200"),
        ("solver.mesh", "0.6"),
    ])
    .unwrap();
    let sweep = design.sweep().unwrap();
    let direct = design.s_matrix(Frequency::from_ghz(11.0)).unwrap();
    assert_within(
        sweep[1099].rows()[1][0].norm(),
        direct.rows()[1][0].norm(),
        0.02,
    );
    assert_within(
        sweep[599].coupling_db(),
        design.center().coupling_db(),
        0.03,
    );
}

/// Under a twentieth of the frequency that it was meshed for, a sweep runs towards the value at DC without a solve.
#[test]
fn the_lowest_points_of_a_sweep_agree_with_solves_on_a_mesh_for_them() {
    let low = [
        ("sweep.start", "50 MHz"),
        ("sweep.stop", "9 GHz"),
        ("sweep.points", "180"),
    ];
    let swept = full(&[&SIX_DB[..], &low].concat())
        .unwrap()
        .sweep()
        .unwrap();
    let slow = full(&[&SIX_DB[..], &[("coupler.frequency", "0.9 GHz")]].concat()).unwrap();
    for interpolated in &swept[..5] {
        let solved = slow.s_matrix(interpolated.frequency()).unwrap();
        let gaps =
            (0..4).map(|port| (interpolated.rows()[port][0] - solved.rows()[port][0]).norm());
        let gap = gaps.fold(0.0, f64::max);
        assert!(gap < 0.004, "{gap} at {}", solved.frequency());
    }
}
