//! The search finds what exists: stubs, designs along a rule, and designs that keep a stated limit.

use deronde::{Design, Miss, Model, Spec, Verdict};

use crate::common::{assert_within, designed};

fn attempt(keys: &[(&str, &str)]) -> deronde::Result<Design> {
    let spec = keys
        .iter()
        .fold(Spec::builder(), |all, (key, value)| all.set(key, value));
    deronde::design(&spec.build().unwrap())
}

fn of(keys: &[(&str, &str)]) -> Design {
    attempt(keys).unwrap()
}

fn is_past_floor(misses: &[Miss], name: &str) -> bool {
    misses
        .iter()
        .any(|miss| (miss.name(), miss.basis()) == (name, "floor"))
}

/// An equal split on 1 oz copper.
fn hybrid(board: (&str, &str, &str), frequency: &str, further: &[(&str, &str)]) -> Design {
    let keys = [
        ("frequency", frequency),
        ("coupling", "3.01"),
        ("substrate.material", board.0),
        ("height", board.1),
        ("preset", board.2),
        ("metal.material", "copper"),
        ("metal.thickness", "1 oz"),
    ];
    of(&[&keys, further].concat())
}

const FR4: (&str, &str, &str) = ("FR-4", "1.6 mm", "pcb");

fn match_db(design: &Design) -> f64 {
    let center = design.center();
    center.return_loss_db().min(center.isolation_db())
}

fn band_percent(design: &Design) -> f64 {
    let (low, high) = design.usable_band().unwrap();
    100.0 * (high.ghz() - low.ghz()) / design.center().frequency().ghz()
}

#[test]
#[ignore = "slow"]
fn stubs_give_an_equal_split_on_ordinary_boards_and_their_cost_in_band_is_told() {
    let (ro4350, ro4003) = (
        ("RO4350B", "0.762 mm", "pcb-fine"),
        ("RO4003C", "0.813 mm", "pcb-fine"),
    );
    for (board, frequency) in [
        (FR4, "0.9 GHz"),
        (FR4, "2.45 GHz"),
        (ro4350, "2.45 GHz"),
        (ro4350, "5.8 GHz"),
        (ro4003, "2.45 GHz"),
        (ro4003, "5.8 GHz"),
    ] {
        let design = hybrid(board, frequency, &[]);
        let (matched, band) = (match_db(&design), band_percent(&design));
        println!(
            "{board:?} at {frequency}: {matched:.1} dB, {band:.0} %, {:?}",
            design.notes()[1]
        );
        assert_eq!(design.verdict(), Verdict::Pass);
        assert_within(design.center().coupling_db(), 3.01, 0.01);
        assert!(matched >= 25.0 && band >= 20.0);
        assert!(
            design.geometry().stub_length().is_some() && design.geometry().capacitance().is_none()
        );
        let cost = format!("usable band is {band:.0} %, against");
        assert!(design.notes().iter().any(|it| it.contains(&cost)));
    }
}

#[test]
#[ignore = "slow"]
fn neighbours_in_a_family_get_like_couplers() {
    let ro4003 = ("RO4003C", "0.813 mm", "pcb-fine");
    for (board, frequency, couplings) in [
        (FR4, "2.45 GHz", ["3.75", "3.8", "3.95", "4.1"]),
        (ro4003, "5.8 GHz", ["3.6", "3.85", "4.1", "4.35"]),
    ] {
        let family = couplings.map(|it| hybrid(board, frequency, &[("coupling", it)]));
        let has_stubs = |it: &Design| it.geometry().stub_length().is_some();
        assert!(family.iter().is_sorted_by_key(|it| !has_stubs(it)));
        for pair in family.windows(2) {
            assert!(band_percent(&pair[1]) > band_percent(&pair[0]) - 5.0);
            let [a, b] = [0, 1].map(|it| pair[it].geometry().strip_width().um());
            assert!(has_stubs(&pair[0]) != has_stubs(&pair[1]) || (a / b).ln().abs() < 0.3);
        }
    }
}

#[test]
fn a_plain_coupler_that_works_stays_plain_and_stubs_can_be_forbidden() {
    let ceramic = hybrid(("RO3010", "1.27 mm", "pcb"), "2.45 GHz", &[]);
    assert_eq!(
        (ceramic.verdict(), ceramic.geometry().stub_length()),
        (Verdict::Pass, None)
    );
    let forbidden = hybrid(FR4, "2.45 GHz", &[("stub_length", "0")]);
    assert_eq!(forbidden.geometry().stub_length(), None);
    assert!(match_db(&forbidden) < match_db(&hybrid(FR4, "2.45 GHz", &[])));
}

#[test]
fn the_narrowest_slot_is_a_bound_to_work_along() {
    let plain = [("compensation", "capacitor"), ("stub_length", "0")];
    let design = hybrid(FR4, "2.4 GHz", &plain);
    assert_eq!(design.verdict(), Verdict::Pass);
    assert_within(design.geometry().slot_width().um(), 150.0, 0.2);
    assert!(match_db(&design) > 28.0);

    let silica = [("metal.material", "gold"), ("metal.thickness", "3 um")];
    let design = hybrid(
        ("fused-silica", "127 um", "thin-film-fine"),
        "77 GHz",
        &silica,
    );
    assert_eq!(design.verdict(), Verdict::Pass);
}

#[test]
#[ignore = "slow"]
fn at_the_edge_of_reach_the_narrowest_slot_is_kept_and_a_tighter_coupler_fails() {
    let tight = |coupling| {
        let board = ("RO4350B", "0.762 mm", "pcb");
        hybrid(
            board,
            "5.8 GHz",
            &[("coupling", coupling), ("enforce", "false")],
        )
    };
    for (coupling, verdict) in [("2.3", Verdict::Pass), ("2.2", Verdict::Marginal)] {
        let design = tight(coupling);
        assert_within(design.geometry().slot_width().um(), 150.0, 0.2);
        assert_eq!(design.verdict(), verdict);
    }
    assert_eq!(tight("1.8").verdict(), Verdict::Fail);
}

#[test]
fn of_two_capacitances_that_give_the_coupling_the_matched_one_is_found() {
    let design = designed(
        Model::FullWave,
        &[
            ("metal.thickness", "3 um"),
            ("compensation", "capacitor"),
            ("strip_width", "408.3 um"),
            ("slot_width", "71.08 um"),
            ("coupling_length", "5406.44 um"),
            ("compensation_length", "250 um"),
            ("disk_diameter", "5.2 mm"),
            ("metal.material", "gold"),
        ],
    );
    assert!(match_db(&design.unwrap()) > 35.0);
}

#[test]
fn a_thick_substrate_gets_small_disks() {
    let keys = [("coupler.frequency", "26 GHz"), ("metal.thickness", "3 um")];
    assert!(match_db(&designed(Model::FullWave, &keys).unwrap()) > 25.0);
}

#[test]
fn a_stated_limit_steers_the_search() {
    let ten_db = |further: &[(&str, &str)]| {
        designed(
            Model::FullWave,
            &[&[("coupler.coupling", "10 dB")], further].concat(),
        )
        .unwrap()
    };
    let usual = *ten_db(&[]).center();
    assert!(usual.directivity_db() < 25.0 && usual.return_loss_db() < 35.0);
    // A modest limit is not where the search stops.
    let asked = ten_db(&[("limits.directivity", "20 dB")]);
    assert!(asked.center().directivity_db() > usual.directivity_db() + 3.0);
    assert!(
        ten_db(&[("limits.directivity", "30 dB")])
            .center()
            .directivity_db()
            >= 30.0
    );
    assert!(
        ten_db(&[("limits.return_loss", "38 dB")])
            .center()
            .return_loss_db()
            >= 38.0
    );
}

#[test]
fn a_limit_that_is_missed_by_a_hair_is_not_given_up() {
    // The first mask misses it only on the finer mesh.
    let board = ("RO4350B", "0.254 mm", "pcb-fine");
    let limited = [("coupling", "4.77"), ("limits.isolation", "46.99 dB")];
    let design = hybrid(board, "19.05 GHz", &limited);
    assert_eq!(design.verdict(), Verdict::Pass);
    assert!(design.center().isolation_db() > 46.99);
}

#[test]
#[ignore = "slow"]
fn the_search_does_not_work_towards_a_floor() {
    // The best mask is within 0.2 dB of the floor for return loss, and a poorer one is above it.
    let keys = [
        ("band", "22.25 GHz..37.82 GHz"),
        ("coupling", "3.01"),
        ("substrate.material", "fused-silica"),
        ("height", "0.127 mm"),
        ("preset", "thin-film"),
        ("metal.material", "gold"),
        ("metal.thickness", "3 um"),
    ];
    assert!(is_past_floor(
        attempt(&keys).unwrap_err().misses(),
        "return_loss"
    ));
}

#[test]
fn two_octaves_are_past_the_floor_of_the_couplings_error() {
    let keys = [
        ("band", "2.89 GHz..11.55 GHz"),
        ("coupling", "10"),
        ("substrate.material", "fused-silica"),
        ("height", "0.254 mm"),
        ("preset", "thin-film-fine"),
        ("metal.material", "gold"),
        ("metal.thickness", "3 um"),
    ];
    assert!(is_past_floor(
        attempt(&keys).unwrap_err().misses(),
        "coupling_error"
    ));
}
