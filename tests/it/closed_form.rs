//! Designs by the paper and the closed forms.

use deronde::{Design, ErrorKind, Frequency, Model};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{assert_within, designed};

fn closed(changes: &[(&str, &str)]) -> deronde::Result<Design> {
    designed(Model::ClosedForm, changes)
}

/// The expected dimensions were computed from the same publications by a separate program.
#[test]
fn dimensions_match_an_independent_implementation() {
    for (coupling, strip, slot, length, extension) in [
        ("equal", 406.3, 17.8, 4895.9, 1085.0),
        ("6 dB", 816.3, 125.1, 4744.1, 1595.3),
        ("10 dB", 1206.6, 294.0, 4640.0, 2052.6),
    ] {
        let design = closed(&[("coupler.coupling", coupling)]).unwrap();
        let found = design.geometry();
        for (found, expected) in [
            (found.strip_width(), strip),
            (found.slot_width(), slot),
            (found.coupling_length(), length),
            (found.compensation_length(), extension),
            (found.feed_width(), 617.6),
        ] {
            assert_within(found.um(), expected, 0.01 * expected);
        }
    }
}

#[test]
fn both_compensations_are_exact_at_the_chosen_frequency() {
    for compensation in ["slot", "capacitor"] {
        for ghz in [5.0, 6.0, 7.5] {
            let at = format!("{ghz} GHz");
            let design = closed(&[
                ("coupler.compensation", compensation),
                ("coupler.compensation_frequency", &at),
            ])
            .unwrap();
            let s = design.s_matrix(Frequency::from_ghz(ghz)).unwrap();
            // The 1 nm grid is all that is left.
            assert!(
                s.return_loss_db() > 90.0 && s.isolation_db() > 90.0,
                "{compensation} {at}"
            );
            assert_eq!(
                design.geometry().capacitance().is_some(),
                compensation == "capacitor"
            );
        }
    }
}

#[test]
fn the_uncompensated_coupler_follows_the_first_order_estimates() {
    let design = closed(&[("coupler.compensation", "none")]).unwrap();
    let (paper, center) = (design.synthesis(), design.center());
    assert_eq!(paper.compensated_slot_impedance(), paper.slot_impedance());
    assert_eq!(design.geometry().compensation_length().um(), 0.0);
    assert_within(
        center.return_loss_db(),
        paper.uncompensated_return_loss_db(),
        0.3,
    );
    assert_within(
        center.directivity_db(),
        paper.uncompensated_directivity_db(),
        0.3,
    );
    assert!(
        design
            .warnings()
            .iter()
            .any(|warning| warning.contains("different speeds"))
    );
}

#[test]
fn a_band_shares_the_error_between_its_middle_and_its_edges() {
    let band = [
        ("coupler.frequency", ""),
        ("coupler.band", "[\"4.8 GHz\", \"7.2 GHz\"]"),
    ];
    let design = closed(&band).unwrap();
    let errors: Vec<f64> = design
        .band()
        .iter()
        .map(|s| s.coupling_db() - 3.0)
        .collect();
    let tightest = errors.iter().copied().fold(0.0, f64::min);
    assert!(tightest < -0.05);
    assert_within(errors[0], -tightest, 0.002);
    assert_within(errors[errors.len() - 1], -tightest, 0.002);
}

#[test]
fn pinned_dimensions_are_kept_and_the_coupling_still_holds() {
    for (key, um) in [
        ("slot_width", 25.0),
        ("strip_width", 450.0),
        ("coupling_length", 4500.0),
        ("compensation_length", 800.0),
    ] {
        let design = closed(&[(&format!("geometry.{key}"), &format!("{um} um"))]).unwrap();
        let json: serde_json::Value = serde_json::from_str(&design.to_json()).unwrap();
        assert_eq!(json["geometry"][format!("{key}_um")], um);
        assert_within(design.center().coupling_db(), 3.0, 0.001);
    }
    let both = closed(&[
        ("geometry.slot_width", "200 um"),
        ("geometry.strip_width", "1 mm"),
    ]);
    assert_eq!(both.unwrap_err().kind(), ErrorKind::Unmet);
}

#[test]
fn what_the_formulas_cannot_reach_is_refused() {
    let laminate = [
        ("substrate.permittivity", "3.55"),
        ("substrate.height", "0.813 mm"),
    ];
    for (changes, cause) in [
        (&laminate[..], "needs a slot of"),
        (&[("substrate.permittivity", "80")], "permittivity is 80"),
    ] {
        let error = closed(changes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unmet);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1982), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_design_analysed_and_scaled_is_the_same_design(er in 9.0..20.0, db in 3.0..10.0, ghz in 5.0..12.0, t in 0.0..10.0) {
        let spec = |scale: f64| vec![
            ("substrate.permittivity".to_owned(), format!("{er}")),
            ("substrate.height".to_owned(), format!("{} um", 635.0 * scale)),
            ("metal.thickness".to_owned(), format!("{} um", t * scale)),
            ("coupler.frequency".to_owned(), format!("{} GHz", ghz / scale)),
            ("coupler.coupling".to_owned(), format!("{db}")),
        ];
        let run = |entries: &[(String, String)]| closed(&entries.iter().map(|(k, v)| (&**k, &**v)).collect::<Vec<_>>());
        let design = run(&spec(1.0));
        prop_assume!(design.as_ref().is_ok_and(|design| design.warnings().iter().all(|it| !it.contains("seam"))));
        let design = design.unwrap();
        assert_within(design.center().coupling_db(), db, 0.001);

        let larger = run(&spec(3.0)).unwrap();
        assert_within(larger.geometry().slot_width().um(), 3.0 * design.geometry().slot_width().um(), 0.005);

        let json: serde_json::Value = serde_json::from_str(&design.to_json()).unwrap();
        let mut pinned = spec(1.0);
        pinned[4].1.clear();
        for (key, um) in json["geometry"].as_object().unwrap().iter().filter(|(key, _)| *key != "slot_length_um") {
            pinned.push((format!("geometry.{}", key.trim_end_matches("_um")), format!("{um} um")));
        }
        let analysed = run(&pinned).unwrap();
        prop_assert_eq!(analysed.center(), design.center());
        assert_within(analysed.synthesis().coupling_factor(), design.synthesis().coupling_factor(), 1e-4);
    }
}
