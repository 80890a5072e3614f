//! What is ordered is what was simulated: the stack, its thickness and the launches.

use deronde::{Design, Layer, Length, Model, Outcome, Package, Session, Spec, Verdict};
use gds21::GdsLibrary;
use serde_json::Value;

use crate::common::assert_within;
use crate::drawing::simulated;

const FR4: &str = "model = 'closed-form'\n[coupler]\nfrequency = '2.45 GHz'\ncoupling = 10\n[metal]\nmaterial = 'copper'\nthickness = '1 oz'\n\
                   [process]\npreset = 'pcb'\nenforce = false\n[substrate]\nmaterial = 'FR-4'\n";
const BOARD: &str = "[layout]\nform = 'board'\n";

fn spec(more: &str) -> deronde::Result<Spec> {
    Spec::parse(&format!("{FR4}{more}"))
}

fn draft(more: &str) -> Design {
    deronde::design(&spec(more).unwrap()).unwrap()
}

fn file(design: &Design, ending: &str) -> Option<String> {
    let package = Package::new(design).unwrap();
    let (_, bytes) = package.files().find(|(name, _)| name.ends_with(ending))?;
    Some(String::from_utf8_lossy(bytes).into_owned())
}

/// The first part of the fab notes, on one line.
fn before_ordering(design: &Design) -> String {
    let notes = file(design, "fab.txt").unwrap();
    Vec::from_iter(notes.split("STACK-UP").next().unwrap().split_whitespace()).join(" ")
}

fn warns(warnings: &[String], words: &str) -> bool {
    warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_finished_thickness_gives_the_dielectric_and_a_height_keeps_its_meaning() {
    let finished = spec("finished_thickness = '1.6 mm'").unwrap();
    assert_eq!(finished.height(), "1.51 mm".parse().unwrap());
    assert!(!warns(finished.warnings(), "finished_thickness"));
    assert_within(
        finished
            .with("metal.thickness", "2 oz")
            .unwrap()
            .height()
            .mm(),
        1.44,
        1e-9,
    );

    let stock = spec("height = '1.6 mm'").unwrap();
    assert_eq!(stock.height(), "1.6 mm".parse().unwrap());
    assert!(warns(stock.warnings(), "has only about 1.51 mm"));
    let overridden = finished.with("height", "0.71 mm").unwrap();
    assert_within(overridden.height().mm(), 0.71, 1e-9);
    assert!(warns(overridden.warnings(), "makes the board 800 um thick"));
    assert_eq!(overridden.value("finished_thickness").unwrap(), None);

    let error = spec("finished_thickness = '80 um'").unwrap_err();
    assert_eq!(error.diagnostics().len(), 1);
    assert!(
        error
            .to_string()
            .contains("leaves nothing for substrate.height")
    );

    let design = deronde::design(&finished).unwrap();
    let lock = Spec::parse(&file(&design, "lock.toml").unwrap()).unwrap();
    assert_eq!(
        file(&deronde::design(&lock).unwrap(), "gbrjob"),
        file(&design, "gbrjob")
    );
    assert!(!warns(lock.warnings(), "finished_thickness"));
    assert!(before_ordering(&design).contains("1.51 mm of dielectric"));
}

#[test]
fn a_backing_gives_every_layer_of_the_board() {
    for layers in [0, 1, 2, 4] {
        let design = draft(&format!(
            "height = '0.5 mm'\nfinished_thickness = '1.6 mm'\n[backing]\npermittivity = 4.2\nlayers = {layers}\n{BOARD}"
        ));
        let job: Value = serde_json::from_str(&file(&design, "gbrjob").unwrap()).unwrap();
        let plies = job["MaterialStackup"].as_array().unwrap();
        let total = plies.iter().map(|ply| ply["Thickness"].as_f64().unwrap());
        assert_within(total.sum(), 1.6, 1e-5);
        let copper = plies.iter().filter(|ply| ply["Type"] == "Copper").count();
        assert_eq!(
            (copper, &job["GeneralSpecs"]["LayerNumber"]),
            (2 + layers, &(2 + layers).into())
        );
        let ground = if layers == 0 { "gbl" } else { "g2" };
        assert!(
            file(&design, ground)
                .unwrap()
                .contains("FileFunction,Copper,L2,")
        );
        assert!(
            file(&design, "drl")
                .unwrap()
                .contains(&format!("Plated,1,{},", 2 + layers))
        );
        let told = before_ordering(&design);
        assert_eq!(told.contains("have it bonded on"), layers == 0, "{told}");
        assert_eq!(
            told.contains(&format!("order {} layers", 2 + layers)),
            layers > 0
        );
    }
}

#[test]
fn what_no_file_makes_stands_before_ordering() {
    let buried = spec("height = '0.5 mm'\n[backing]\npermittivity = 4.2\nheight = '1 mm'\n[housing]\nlid_height = '9 mm'\nfloor_depth = '9 mm'\n").unwrap();
    let buried = buried
        .with("compensation", "capacitor")
        .unwrap()
        .with("capacitor_package", "0603")
        .unwrap();
    let design = deronde::design(&buried).unwrap();
    let told = before_ordering(&design);
    for words in [
        "a lid and a floor",
        "which the backing buries",
        "no via joins it",
    ] {
        assert!(told.contains(words), "{told}");
    }
    assert_eq!(file(&design, "gbp"), None);

    let film = buried
        .with("preset", "thin-film")
        .unwrap()
        .with("layers", "4")
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let built = Session::new().build(&film, folder.path()).unwrap();
    assert!(warns(built.warnings(), "backing.layers has no effect"));
    assert!(before_ordering(built.design()).contains("have it bonded on"));
}

#[test]
fn a_board_that_its_connector_cannot_take_gets_a_warning() {
    let too_thick = |more: &str| {
        let design = draft(more);
        let is_told = warns(design.warnings(), "at most 1.57 mm");
        assert_eq!(
            before_ordering(&design).contains("at most 1.57 mm"),
            is_told
        );
        is_told
    };
    assert!(too_thick(&format!("height = '1.51 mm'\n{BOARD}")));
    assert!(!too_thick(&format!("height = '1.5 mm'\n{BOARD}")));
    assert!(!too_thick(&format!(
        "height = '1.51 mm'\n{BOARD}pad_pitch = '5 mm'"
    )));
    assert!(too_thick(&format!(
        "height = '0.5 mm'\n[backing]\npermittivity = 4.2\nheight = '1 mm'\n{BOARD}"
    )));
}

#[test]
#[ignore = "slow"]
fn a_pins_pad_is_matched_or_else_warned_of() {
    let thin = format!("height = '0.31 mm'\n{BOARD}marks = false\n");
    let openings = |design: &Design| design.layout().polygons(Layer::Slot).count() - 1;
    let matched = draft(&thin);
    assert_eq!(openings(&matched), 4);
    assert!(
        !warns(matched.warnings(), "pin"),
        "{:?}",
        matched.warnings()
    );
    let width: Length = Spec::parse(&file(&matched, "lock.toml").unwrap())
        .unwrap()
        .value("pin_pad_opening")
        .unwrap()
        .unwrap()
        .parse()
        .unwrap();
    assert!((1.0..2.0).contains(&width.mm()), "{width}");

    // Only the full-wave model simulates a launch.
    let solved = |spec: &Spec| deronde::design(&spec.clone().with_model(Model::FullWave)).unwrap();
    let return_loss = |design: &Design| {
        let report: Value = serde_json::from_str(&design.to_json()).unwrap();
        report["launch"]["return_loss_db"].as_f64().unwrap()
    };
    assert!(return_loss(&solved(matched.spec())) >= 26.0);
    for more in ["pin_pad_opening = 0", "[housing]\npocket_depth = '9 mm'"] {
        let plain = solved(&spec(&format!("{thin}{more}")).unwrap());
        assert_eq!(openings(&plain), 0);
        assert!(warns(
            plain.warnings(),
            "each launch has a return loss of only"
        ));
        // Five millimetres of a 26 ohm line reflect this much.
        assert_within(return_loss(&plain), 8.5, 2.0);
        let advised = solved(&plain.spec().with("pin_pad_width", "0.5 mm").unwrap());
        assert!(
            !warns(advised.warnings(), "each launch has")
                && warns(
                    advised.warnings(),
                    "check the pads against your own connector"
                )
        );
    }
    let error =
        deronde::design(&spec(&format!("{thin}pin_pad_opening = '9 mm'")).unwrap()).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("pin_pad_opening cannot be drawn")
    );
    assert!(spec(&format!("{thin}launch = 'probe'\npin_pad_width = '1 mm'")).is_err());
}

#[test]
fn a_lock_file_of_format_2_keeps_its_launches_and_warns_of_their_faults() {
    let probed = std::fs::read_to_string("tests/data/inputs/probed_die.toml").unwrap();
    let cases = [
        (probed, "holes that span 136 um to 339 um"),
        (
            format!("{FR4}height = '0.31 mm'\n{BOARD}"),
            "the ground stops 500 um short",
        ),
    ];
    for (text, fault) in cases {
        let of = |text: &str| {
            deronde::design(
                &Spec::parse(text)
                    .unwrap()
                    .with_model(Model::ClosedForm)
                    .forced(),
            )
            .unwrap()
        };
        let (old, new) = (of(&format!("format = 2\n{text}")), of(&text));
        assert!(
            warns(old.warnings(), fault) && before_ordering(&old).contains(fault),
            "{:?}",
            old.warnings()
        );
        assert!(!warns(new.warnings(), "earlier release"));
        for (design, format) in [(&old, "format = 2"), (&new, "format = 3")] {
            let lock = file(design, "lock.toml").unwrap();
            assert!(lock.contains(format));
            assert_eq!(of(&lock).layout(), design.layout());
        }
        // A key of format 3 does not bring its launches with it.
        let lock = file(&old, "lock.toml").unwrap() + "\n[limits]\nradiation = '50 %'\n";
        let newer = file(&of(&lock), "lock.toml").unwrap();
        assert!(newer.contains("format = 3"));
        assert_eq!(of(&newer).layout(), old.layout());
    }
}

#[test]
fn a_biased_board_is_simulated_between_its_own_planes() {
    let keys = Spec::from_file("tests/data/inputs/four_layers.toml")
        .unwrap()
        .to_builder();
    let keys = keys
        .set("coupling", "6")
        .set("port_edges", "left-right")
        .set("thru", "true")
        .set("etch_bias", "20 um")
        .set("mesh", "0.7");
    let design = deronde::design(&keys.build().unwrap()).unwrap();
    let package = Package::new(&design).unwrap();
    let mask = GdsLibrary::from_bytes(package.files().next().unwrap().1).unwrap();
    let lock = Spec::parse(&file(&design, "lock.toml").unwrap()).unwrap();
    let found = simulated(&mask, &lock.to_builder()).unwrap();
    assert_eq!(
        found.verdict(),
        Some(Verdict::Pass),
        "{:?}",
        found.warnings()
    );
    assert_within(
        found.center().unwrap().coupling_db(),
        design.center().coupling_db(),
        0.01,
    );
}
