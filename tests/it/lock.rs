//! Lock files.

use deronde::{Model, Package, Spec};
use sha2::{Digest, Sha256};

use crate::common::designed;

fn file(package: &Package, ending: &str) -> Vec<u8> {
    package
        .files()
        .find(|(name, _)| name.ends_with(&format!(".{ending}")))
        .unwrap()
        .1
        .to_vec()
}

fn rebuilt(lock: &str) -> (Package, Vec<String>) {
    let design = deronde::design(&Spec::parse(lock).unwrap()).unwrap();
    (Package::new(&design).unwrap(), design.warnings().to_vec())
}

/// These files must never be regenerated: they stand for those that users have kept.
#[test]
fn stored_lock_files_give_their_masks() {
    let sums = std::fs::read_to_string("tests/data/locks/SHA256SUMS").unwrap();
    assert_eq!(sums.lines().count(), 4);
    for (expected, name) in sums.lines().map(|line| line.split_once("  ").unwrap()) {
        let (stem, ending) = name.split_once('.').unwrap();
        let spec = Spec::from_file(format!("tests/data/locks/{stem}.lock.toml")).unwrap();
        // The mask must not depend on the model.
        let package =
            Package::new(&deronde::design(&spec.with_model(Model::CrossSection)).unwrap()).unwrap();
        let found: String = Sha256::digest(file(&package, ending))
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn a_lock_file_gives_the_same_files_and_itself() {
    let band = [
        ("coupler.frequency", ""),
        ("coupler.band", "[\"5.1 GHz\", \"7 GHz\"]"),
        ("coupler.coupling", "equal"),
    ];
    let capacitor = [
        ("coupler.compensation", "capacitor"),
        ("coupler.compensation_frequency", "6.1 GHz"),
        ("name", "<b>&\"../x 'é'"),
    ];
    let forced = [
        ("process.preset", "pcb"),
        ("process.enforce", "false"),
        ("limits.isolation", "20 dB"),
    ];
    let board = [
        ("coupler.coupling", "10 dB"),
        ("substrate.material", "TMM10i"),
        ("metal.material", "copper"),
        ("metal.thickness", "1/2 oz"),
        ("process.preset", "pcb"),
        ("process.max_vertices", "199"),
        ("layout.form", "board"),
        ("output.ground", "metal"),
        ("output.etch_bias", "3 um"),
        ("output.dxf_unit", "mil"),
    ];
    for changes in [&[][..], &band, &capacitor, &forced, &board] {
        let first = Package::new(&designed(Model::ClosedForm, changes).unwrap()).unwrap();
        let (second, warnings) = rebuilt(str::from_utf8(&file(&first, "lock.toml")).unwrap());
        for ending in ["gds", "dxf", "lock.toml"] {
            assert!(
                file(&first, ending) == file(&second, ending),
                "{ending} of {changes:?}"
            );
        }
        assert!(warnings.iter().all(|it| !it.contains("mask_sha256")));
    }
}

#[test]
fn an_edited_lock_file_is_told_of_and_a_newer_one_refused() {
    let package =
        Package::new(&designed(Model::ClosedForm, &[("geometry.disk_diameter", "4 mm")]).unwrap())
            .unwrap();
    let lock = String::from_utf8(file(&package, "lock.toml")).unwrap();
    assert!(
        rebuilt(&lock.replace("\"4000 um\"", "\"3900 um\""))
            .1
            .iter()
            .any(|it| it.contains("mask_sha256"))
    );
    let missed = rebuilt(&format!("{lock}\n[limits]\nisolation = 199\n")).1;
    assert!(
        missed
            .iter()
            .any(|it| it.contains("isolation at least 199"))
    );
    let newer = Spec::parse(&format!(
        "{}\n[future]\nkey = 1\n",
        lock.replace("format = 1", "format = 2")
    ))
    .map(drop)
    .unwrap_err();
    assert_eq!(newer.diagnostics().len(), 1);
    assert!(newer.to_string().contains("newer deronde"));
}
