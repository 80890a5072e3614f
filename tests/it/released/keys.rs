//! The keys of a spec in each release, their names for `--set`, and the names and units of values.
//!
//! These tests are only ever added to.

use deronde::{Capacitance, Frequency, Impedance, Length, Model, Spec};
use rayon::prelude::*;
use serde_json::Value;

use super::{desk, lock_of, locked, report, rows, text};
use crate::common::{alumina_with, assert_within, designed};

fn in_schema<'a>(schema: &'a Value, path: &str) -> &'a Value {
    path.split('.')
        .fold(schema, |table, name| &table["properties"][name])
}

#[test]
fn the_schema_has_every_key_and_name() {
    let schema = report(&desk(), "schema", 0);
    let keys = text("keys.txt");
    let paths = rows::<4>(&keys).into_iter().map(|row| row[0]);
    for path in paths.chain(["format", "mask_sha256", "library.rows"]) {
        assert!(
            in_schema(&schema, path)["description"].is_string(),
            "{path}"
        );
    }
    for [path, name, _] in rows(&text("names.txt")) {
        let names = in_schema(&schema, path)["enum"].as_array().expect(path);
        assert!(names.contains(&name.into()), "{name} of {path}");
    }
}

/// A short name means the first key that has it, so a new key could take one over.
#[test]
#[ignore = "slow"]
fn each_key_is_reached_in_a_file_and_by_each_of_its_names() {
    let table = text("keys.txt");
    rows(&table)
        .into_par_iter()
        .for_each(|[path, names, value, needs]| {
            let desk = desk();
            let others = Vec::from_iter(needs.split(' ').filter_map(|it| it.split_once('=')));
            let without = alumina_with(&[&[("model", "closed-form")], &others[..]].concat());
            assert_ne!(
                locked(&lock_of(&without), path).as_deref(),
                Some(value),
                "{path}"
            );

            let mut spec = toml::Table::new();
            let base = [
                ("model", "closed-form"),
                (
                    "coupler.frequency",
                    if path == "coupler.band" { "" } else { "6 GHz" },
                ),
                ("coupler.coupling", "3 dB"),
                ("substrate.permittivity", "9.8"),
                ("substrate.height", "0.635 mm"),
            ];
            spec.extend(
                base.iter()
                    .chain(&others)
                    .filter(|it| !it.1.is_empty())
                    .map(|&(key, it)| (key.into(), it.into())),
            );
            spec.insert(path.into(), value.parse().unwrap());
            let file: String = spec
                .iter()
                .map(|(key, it)| format!("{key} = {it}\n"))
                .collect();
            let expected = lock_of(&Spec::parse(&file).unwrap());
            assert_eq!(locked(&expected, path).as_deref(), Some(value), "{path}");

            let name = expected["name"].as_str().unwrap();
            for typed in names.split(' ') {
                let mut command = desk.command("build a.toml --set name=coupler");
                command.args(others.iter().map(|(key, it)| format!("--set={key}={it}")));
                let output = command
                    .arg(format!("--set={typed}={value}"))
                    .output()
                    .unwrap();
                assert!(output.status.success(), "{typed}: {output:?}");
                let lock = desk.text(&format!("out/{name}.lock.toml"));
                assert_eq!(lock.parse::<toml::Table>().unwrap(), expected, "{typed}");
            }
        });
}

#[test]
fn the_keys_of_a_lock_file_can_be_set() {
    let desk = desk();
    let found = report(
        &desk,
        &format!(
            "design a.toml --set format=1 --set mask_sha256={}",
            "a".repeat(64)
        ),
        0,
    );
    assert!(found["warnings"].to_string().contains("mask_sha256"));
    let refused = report(&desk, "design a.toml --set format=1000", 2);
    assert!(refused["error"].to_string().contains("newer deronde"));
}

#[test]
fn each_name_and_alias_means_what_it_did() {
    let table = text("names.txt");
    rows(&table)
        .into_par_iter()
        .for_each(|[path, name, aliases]| {
            // A board that any substrate and process can make.
            let spec = |typed| {
                alumina_with(&[
                    ("model", "closed-form"),
                    ("coupler.coupling", "10 dB"),
                    ("metal.thickness", "3 um"),
                    ("layout.form", "board"),
                    ("process.enforce", "false"),
                    ("sweep.points", "2"),
                    ("solver.mesh", "0.5"),
                    (path, typed),
                ])
            };
            if path == "model" {
                return assert_eq!(spec(name).model().name(), name);
            }
            for typed in aliases.split("; ").filter(|it| *it != "-").chain([name]) {
                // The usual distribution is left out of a lock file.
                let found = locked(&lock_of(&spec(typed)), path).unwrap_or("\"normal\"".into());
                assert_eq!(found, format!("{name:?}"), "{typed} of {path}");
            }
        });
}

#[test]
fn materials_lists_every_name() {
    let listed = report(&desk(), "materials", 0);
    let table = text("names.txt");
    for (key, list) in [
        ("substrate.material", "substrates"),
        ("metal.material", "metals"),
        ("process.preset", "processes"),
    ] {
        for [_, name, _] in rows(&table).into_iter().filter(|row| row[0] == key) {
            assert!(
                listed[list]
                    .as_array()
                    .unwrap()
                    .iter()
                    .any(|it| it["name"] == name),
                "{name}"
            );
        }
    }
}

#[test]
fn each_unit_has_its_size() {
    fn check(read: impl Fn(&str) -> f64, units: &[(f64, &str)]) {
        for (size, spellings) in units {
            for unit in spellings.split(' ') {
                assert_within(read(&format!("2 {unit}")) / size, 2.0, 1e-9);
            }
        }
    }
    check(
        |it| it.parse::<Length>().unwrap().meters(),
        &[
            (1e-9, "nm nanometer nanometers nanometre nanometres"),
            (
                1e-6,
                "um \u{b5}m \u{3bc}m micron microns micrometer micrometers micrometre micrometres",
            ),
            (1e-3, "mm Mm millimeter millimeters millimetre millimetres"),
            (1e-2, "cm centimeter centimeters centimetre centimetres"),
            (1.0, "m meter meters metre metres"),
            (25.4e-9, "uin \u{b5}in \u{3bc}in microinch microinches"),
            (25.4e-6, "mil mils thou"),
            (25.4e-3, "in inch inches \" \u{2033}"),
        ],
    );
    check(
        |it| it.parse::<Frequency>().unwrap().hz(),
        &[
            (1.0, "Hz hertz"),
            (1e3, "kHz kilohertz"),
            (1e6, "MHz mHz megahertz"),
            (1e9, "GHz gigahertz"),
            (1e12, "THz terahertz"),
        ],
    );
    check(
        |it| it.parse::<Capacitance>().unwrap().pf(),
        &[
            (1e-3, "fF femtofarad femtofarads"),
            (1.0, "pF picofarad picofarads"),
            (1e3, "nF nanofarad nanofarads"),
            (1e12, "F farad farads"),
        ],
    );
    check(
        |it| it.parse::<Impedance>().unwrap().ohms(),
        &[(1.0, "ohm ohms \u{3a9}")],
    );

    let asked = |key, value: &str, field: &str| {
        let changes = [
            ("coupler.coupling", "10 dB"),
            ("metal.thickness", "3 um"),
            (key, value),
        ];
        let design = serde_json::to_value(designed(Model::ClosedForm, &changes).unwrap());
        design.unwrap()["spec"][field].as_f64().unwrap()
    };
    check(
        |it| asked("metal.thickness", it, "thickness_um"),
        &[(
            35.0,
            "oz ounce ounces oz/ft2 oz/ft\u{b2} ozcu ozcopper ozofcopper",
        )],
    );
    check(
        |it| {
            asked(
                "metal.conductivity",
                &it.replace('2', "2e5"),
                "conductivity_s_per_m",
            )
        },
        &[(1e5, "S/m"), (1e11, "MS/m")],
    );
    check(
        |it| asked("coupler.coupling", &it.replace('2', "20"), "coupling_db"),
        &[(10.0, "dB decibel decibels")],
    );
}
