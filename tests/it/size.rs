//! A stated size is kept, and a pocket grows only for a limit's sake.

use deronde::{Design, Package, Spec, Verdict};

use crate::common::{Desk, assert_fails, assert_within, json_of};

const X_BAND: &str = "[coupler]\nband = ['8 GHz', '12 GHz']\ncoupling = 3\n\
    [substrate]\nmaterial = 'alumina-99.6'\nheight = '0.381 mm'\n[process]\npreset = 'thin-film-fine'\n\
    [metal]\nmaterial = 'gold'\nthickness = '3 um'\n";

fn x_band(changes: &[(&str, &str)]) -> Design {
    let keys = X_BAND.parse::<Spec>().unwrap().to_builder();
    let keys = changes
        .iter()
        .fold(keys, |all, (key, value)| all.set(key, value));
    deronde::design(&keys.build().unwrap()).unwrap()
}

fn json(design: &Design) -> serde_json::Value {
    design.to_json().parse().unwrap()
}

/// By how many of the disks' diameters the pocket's walls clear the disks, along the slot and across it.
fn clearances(design: &Design) -> [f64; 2] {
    let all = json(design);
    let um = |table: &str, key: &str| all[table][format!("{key}_um")].as_f64().unwrap();
    let disk = um("geometry", "disk_diameter");
    let along =
        um("geometry", "coupling_length") + 2.0 * (um("geometry", "compensation_length") + disk);
    [
        um("housing", "pocket_length") - along,
        um("housing", "pocket_width") - disk,
    ]
    .map(|it| it / disk / 2.0)
}

#[test]
#[ignore = "slow"]
fn x_band_passes_within_10_by_4_mm_and_its_lock_file_keeps_the_size() {
    let [length, width] = x_band(&[]).size();
    assert!(length.mm() > 10.0 && width.mm() > 4.0);
    for housing in [&[][..], &[("pocket_depth", "2 mm")]] {
        let most = [("limits.length", "10 mm"), ("limits.width", "4 mm")];
        let design = x_band(&[&most, housing].concat());
        assert_eq!(design.verdict(), Verdict::Pass);
        let [length, width] = design.size();
        assert!(length.mm() <= 10.0 + 1e-9 && width.mm() <= 4.0 + 1e-9);
        assert_within(
            json(&design)["size"]["length_um"].as_f64().unwrap(),
            length.um(),
            1e-3,
        );

        let package = Package::new(&design).unwrap();
        let file = |package: &Package, end: &str| {
            let found = package.files().find(|it| it.0.ends_with(end));
            found.unwrap().1.to_vec()
        };
        let lock = String::from_utf8(file(&package, ".lock.toml")).unwrap();
        let again = deronde::design(&lock.parse().unwrap()).unwrap();
        assert_eq!(again.size(), design.size());
        assert_eq!(
            file(&Package::new(&again).unwrap(), ".gds"),
            file(&package, ".gds")
        );
    }
}

#[test]
#[ignore = "slow"]
fn a_size_that_no_coupler_fits_is_refused_with_one_that_works() {
    let desk = Desk::with(&[("a.toml", X_BAND)]);
    let output = desk.run("design a.toml --set limits.length=5mm --json");
    assert_fails(&output, 1, "room");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let change = &report["error"]["problems"][0]["suggestions"][0]["set"][0];
    let change = change.as_str().unwrap();
    let followed = json_of(&desk.run(&format!("design a.toml --json --set {change}")));
    let most: deronde::Length = change
        .strip_prefix("limits.length=")
        .unwrap()
        .parse()
        .unwrap();
    assert!(followed["size"]["length_um"].as_f64().unwrap() <= most.um() + 1e-3);
}

#[test]
#[ignore = "slow"]
fn a_pocket_grows_for_an_octave_but_not_where_the_usual_one_passes() {
    let narrow = x_band(&[("band", "9.5 GHz..10.5 GHz"), ("pocket_depth", "3 mm")]);
    assert_eq!(narrow.verdict(), Verdict::Pass);
    clearances(&narrow)
        .into_iter()
        .for_each(|it| assert_within(it, 0.3, 0.01));

    let octave = x_band(&[
        ("band", "4 GHz..8 GHz"),
        ("height", "0.635 mm"),
        ("preset", "thin-film"),
        ("pocket_depth", "3 mm"),
        ("lid_height", "3 mm"),
    ]);
    assert!(
        octave
            .band()
            .iter()
            .all(|s| s.return_loss_db().min(s.isolation_db()) >= 20.0)
    );
    assert!(clearances(&octave)[1] > 0.35);
    assert!(json(&octave)["housing"]["resonance_ghz"].as_f64().unwrap() > 1.15 * 8.0);
}

#[test]
fn the_summary_fits_one_screen_and_verbose_gives_the_rest() {
    let desk = Desk::with(&[("a.toml", X_BAND)]);
    let printed = |line| String::from_utf8(desk.run(line).stdout).unwrap();
    let (short, long) = (
        printed("build a.toml -o out"),
        printed("design a.toml --verbose"),
    );
    assert!(short.lines().count() <= 24, "{short}");
    for words in [
        "Verdict: pass",
        "Usable band",
        "Size",
        "Slot width",
        "Z_M",
        "Z_S*",
        "a.gds",
    ] {
        assert!(short.contains(words), "{words} is not in {short}");
    }
    assert!(long.contains("Process rules") && !short.contains("Process rules"));
}
