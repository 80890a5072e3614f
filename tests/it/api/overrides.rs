//! `Spec::with` and `Spec::value`.

use deronde::{Frequency, Model, Session, Spec};
use serde_json::Value;

use super::{assert_refused, draft};
use crate::common::{ALUMINA, Desk};

const BAND: &str = "['4 GHz', '6 GHz']";

fn example(name: &str) -> Spec {
    Spec::from_file(format!("examples/{name}.toml")).unwrap()
}

/// Every key of the schema, as `table.key`.
fn keys() -> Vec<String> {
    let schema: Value = serde_json::from_str(&Spec::json_schema()).unwrap();
    let mut keys = Vec::new();
    for (name, entry) in schema["properties"].as_object().unwrap() {
        match entry["properties"].as_object() {
            _ if name == "library" || name == "parts" => {}
            Some(table) => keys.extend(table.keys().map(|key| format!("{name}.{key}"))),
            None => keys.push(name.clone()),
        }
    }
    keys
}

#[test]
fn a_band_replaces_a_frequency_and_the_other_way_round() {
    let band = draft(&[]).with("band", BAND).unwrap();
    assert_eq!(band.band(), Some([4e9, 6e9].map(Frequency::from_hz).into()));
    assert_eq!(band.frequency().hz(), 5e9);
    let single = band.with("frequency", "7 GHz").unwrap();
    assert_eq!((single.band(), single.frequency().hz()), (None, 7e9));
    let both = single
        .to_builder()
        .set("band", BAND)
        .set("frequency", "5 GHz");
    assert_refused(both.build(), "band");
}

#[test]
fn a_material_replaces_a_material_but_not_a_stated_value() {
    let named = draft(&[
        ("substrate.permittivity", ""),
        ("substrate.material", "FR-4"),
    ]);
    let other = named.with("substrate.material", "RO4003C").unwrap();
    assert_eq!((named.permittivity(), other.permittivity()), (4.5, 3.55));
    assert_eq!(other.value("loss_tangent").unwrap().unwrap(), "0.0027");
    assert_eq!((named.warnings().len(), other.warnings().len()), (2, 1));
    assert_eq!(
        draft(&[])
            .with("substrate.material", "RO4003C")
            .unwrap()
            .permittivity(),
        9.8
    );
}

#[test]
fn a_model_and_force_outlast_other_changes_and_can_be_changed() {
    let enforces = |spec: &Spec| spec.value("enforce").unwrap().unwrap();
    let spec = example("alumina_3db")
        .with_model(Model::ClosedForm)
        .forced();
    let later = spec.with("coupling", "6").unwrap();
    assert_eq!(
        (later.model(), later.name()),
        (Model::ClosedForm, spec.name())
    );
    assert_eq!(enforces(&later), "false");
    assert_eq!(enforces(&spec.with("enforce", "true").unwrap()), "true");
    assert_eq!(
        spec.with("model", "cross-section").unwrap().model(),
        Model::CrossSection
    );
    assert_eq!(enforces(&example("alumina_3db")), "true");
    assert_refused(spec.with("coupling", "0 dB"), "coupling");
    assert_refused(spec.with("cupling", "3 dB"), "coupling");
}

#[test]
fn a_librarys_member_keeps_its_own_values_and_name() {
    let file = format!("{ALUMINA}[library]\nband = [{BAND}]\ncoupling = [6, 10]\n");
    let desk = Desk::with(&[("a.toml", &file)]);
    let library = Session::new()
        .read_library(desk.path("a.toml"))
        .unwrap()
        .forced();
    let (cell, member) = library.members().last().unwrap();
    let thick = member.with("height", "1 mm").unwrap();
    assert_eq!(
        (thick.name(), thick.coupling_db(), thick.height().mm()),
        (cell, Some(10.0), 1.0)
    );
    assert_eq!(thick.frequency().hz(), 5e9);
    assert_eq!(thick.value("enforce").unwrap().unwrap(), "false");
    assert_eq!(member.with("frequency", "7 GHz").unwrap().band(), None);
}

#[test]
fn giving_any_key_its_own_value_changes_nothing() {
    let keys = keys();
    let values =
        |spec: &Spec| Vec::from_iter(keys.iter().map(|key| (key, spec.value(key).unwrap())));
    let mask = |spec: &Spec| {
        let design = deronde::design(spec).unwrap();
        (
            *design.geometry(),
            format!("{:?}", design.layout()),
            *design.center(),
        )
    };
    let lock = |spec: &Spec| {
        let package = deronde::Package::new(&deronde::design(spec).unwrap()).unwrap();
        let (_, bytes) = package
            .files()
            .find(|(name, _)| name.ends_with(".lock.toml"))
            .unwrap();
        Spec::parse(str::from_utf8(bytes).unwrap()).unwrap()
    };
    let mut rich = example("pcb_board")
        .with_model(Model::ClosedForm)
        .forced()
        .to_builder();
    for key in &keys {
        rich = match key.split_once('.').unwrap_or_default() {
            ("limits", "coupling_error" | "insertion_loss") => rich.set(key, "5 dB"),
            ("limits", "phase_balance") => rich.set(key, "10 deg"),
            ("limits", "radiation") => rich.set(key, "5 %"),
            ("limits", "length" | "width") => rich.set(key, "200 mm"),
            ("limits", _) => rich.set(key, "1 dB"),
            ("tolerance", "height" | "permittivity") => rich.set(key, "2 %"),
            ("tolerance", "distribution") => rich.set(key, "uniform"),
            (
                "tolerance",
                "pocket_depth" | "pocket_position" | "lid_height" | "capacitance"
                | "load_resistance" | "wire_inductance",
            ) => rich,
            ("tolerance", _) => rich.set(key, "3 um"),
            ("output", "blank_width" | "blank_height") => rich.set(key, "200 mm"),
            _ => rich,
        };
    }
    let rich = rich.build().unwrap();
    let capacitor = draft(&[
        ("coupler.compensation", "capacitor"),
        ("coupler.compensation_frequency", "6.1 GHz"),
        ("tolerance.capacitance", "0.02 pF"),
    ]);
    let band = draft(&[]).with("band", BAND).unwrap();

    let boxed = draft(&[
        ("housing.pocket_depth", "2 mm"),
        ("housing.lid_height", "3 mm"),
        ("housing.inner_length", "30 mm"),
        ("housing.inner_width", "15 mm"),
        ("tolerance.pocket_depth", "2 %"),
        ("tolerance.pocket_position", "30 um"),
        ("tolerance.lid_height", "0.2 mm"),
    ]);
    let backed = draft(&[
        ("substrate.permittivity_in_plane", "9"),
        ("backing.material", "TMM10i"),
        ("backing.height", "1 mm"),
        ("substrate.finished_thickness", "1.655 mm"),
        ("substrate.permittivity_frequency", "1 GHz"),
        ("backing.permittivity_frequency", "10 GHz"),
        ("housing.floor_depth", "5 mm"),
        ("geometry.stub_width", "0.3 mm"),
        ("geometry.stub_length", "0.1 mm"),
    ]);

    let multilayer = Spec::from_file("tests/data/inputs/four_layers.toml").unwrap();
    let multilayer = multilayer
        .with("coupling", "10")
        .unwrap()
        .with_model(Model::ClosedForm)
        .forced();

    let routed = |pinout: &str, choice: (&str, &str), tolerance: (&str, &str)| {
        lock(&draft(&[("layout.pinout", pinout), choice, tolerance]))
    };
    let load = ("tolerance.load_resistance", "2 ohm");
    let wires = ("tolerance.wire_inductance", "0.05 nH");

    let mut untried = keys.clone();
    for spec in [
        lock(&rich),
        rich,
        lock(&capacitor),
        capacitor,
        band,
        lock(&boxed),
        backed,
        routed("splitter", ("layout.termination", "film"), load),
        routed("splitter", ("layout.termination", "chip"), load),
        routed("inline", ("layout.crossover", "wire"), wires),
        routed(
            "inline",
            ("layout.crossover", "underpass"),
            ("layout.mirror", "true"),
        ),
        multilayer.with("sheet_resistance", "50").unwrap(),
        multilayer,
    ] {
        let before = (values(&spec), mask(&spec));
        for (key, value) in &before.0 {
            let Some(value) = value else { continue };
            let same = spec
                .with(key, value)
                .unwrap_or_else(|error| panic!("{key} = {value}: {error}"));
            assert_eq!(values(&same), before.0, "{key}");
            assert!(mask(&same) == before.1, "{key}");
            untried.retain(|it| it != *key);
        }
    }
    assert!(keys.len() > 60 && untried.is_empty(), "{untried:?}");
}
