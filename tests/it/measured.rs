//! `deronde verify --measured`, on simulated data with known errors.

use std::f64::consts::TAU;
use std::fmt::Write;

use deronde::{Complex64, SMatrix, Spec};
use serde_json::Value;

use crate::common::{Desk, assert_fails, assert_within, json_of};

/// A 3 dB coupler as it was drawn, or as it came out with every width of metal `etch` um narrower.
fn spec(etch: f64, permittivity: f64) -> String {
    let um = |length: f64| format!("'{length} um'");
    format!(
        "name = 'part'\nsolver.mesh = 0.6\ncoupler.frequency = '6 GHz'\nsubstrate = {{ permittivity = {permittivity}, height = '635 um' }}\n\
         [geometry]\nstrip_width = {}\nfeed_width = {}\nslot_width = {}\ndisk_diameter = {}\n\
         reference_offset = {}\ncompensation_length = {}\ncoupling_length = '5200 um'\n",
        um(410.0 - etch),
        um(620.0 - etch),
        um(50.0 + etch),
        um(4600.0 + etch),
        um(310.0 - etch / 2.0),
        um(900.0 - etch / 2.0)
    )
}

fn sweep(etch: f64, permittivity: f64) -> Vec<SMatrix> {
    deronde::design(&Spec::parse(&spec(etch, permittivity)).unwrap())
        .unwrap()
        .sweep()
        .unwrap()
}

/// What an analyser sees at `ports`, through unequal cables with 0.3 dB of loss, and with noise.
fn touchstone(sweep: &[SMatrix], ports: &[usize], seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = String::from("# MHz S DB R 50\n");
    for s in sweep {
        let cable = |port: usize| {
            Complex64::from_polar(
                10_f64.powf(-0.15 / 20.0 * (s.frequency().ghz() / 6.0).sqrt()),
                -s.frequency().ghz() * (port + 1) as f64,
            )
        };
        write!(text, "{}", s.frequency().hz() / 1e6).unwrap();
        for (&to, &from) in ports
            .iter()
            .flat_map(|to| ports.iter().map(move |from| (to, from)))
        {
            let noise = Complex64::from_polar(
                0.003 * (-2.0 * (1.0 - random.f64()).ln()).sqrt(),
                TAU * random.f64(),
            );
            let wave = s.rows()[to][from] * cable(to) * cable(from) + noise;
            writeln!(
                text,
                " {} {}",
                20.0 * wave.norm().log10(),
                wave.arg().to_degrees()
            )
            .unwrap();
        }
    }
    text
}

#[track_caller]
fn assert_recovered(report: &Value, etch: f64, permittivity: f64) {
    for (key, truth, most) in [("etch_um", etch, 0.5), ("permittivity", permittivity, 0.03)] {
        let [value, error] = ["value", "error"].map(|it| report["fit"][key][it].as_f64().unwrap());
        assert!(error < most, "{key} {error}");
        // Three standard errors.
        assert_within(value, truth, 1.53 * error);
    }
    assert_within(
        report["fit"]["fixture_loss_db"].as_f64().unwrap(),
        0.3,
        0.02,
    );
}

#[test]
fn known_errors_are_recovered_from_one_file_or_several() {
    for (etch, permittivity) in [(8.0, 9.5), (-12.0, 10.3)] {
        let truth = sweep(etch, permittivity);
        let file = |ports: &[usize], seed| touchstone(&truth, ports, seed);
        let desk = Desk::with(&[
            ("part.toml", &spec(0.0, 9.8)),
            ("all.S4P", &file(&[0, 1, 3, 2], 1)),
            ("a.s2p", &file(&[0, 1], 2)),
            ("b.s2p", &file(&[3, 1], 3)),
            ("c.s2p", &file(&[0, 3], 4)),
        ]);
        let report = json_of(&desk.run("verify part.toml --json --measured all.S4P:1,2,4,3"));
        assert_recovered(&report, etch, permittivity);
        assert_recovered(
            &json_of(
                &desk.run("verify part.toml --json --measured a.s2p:1,2 b.s2p:42 c.s2p:p1-p4"),
            ),
            etch,
            permittivity,
        );
        assert!(desk.text("out/part.html").contains("fitted part"));

        let lines: toml::Table = report["fit"]["correction"]
            .as_str()
            .unwrap()
            .parse()
            .unwrap();
        assert_within(
            lines["substrate"]["permittivity"].as_float().unwrap(),
            permittivity,
            0.03,
        );
        let bias = lines["output"]["etch_bias"].as_str().unwrap();
        assert_within(bias.trim_end_matches(" um").parse().unwrap(), etch, 0.5);
        json_of(&desk.run(&format!(
            "design part.toml --json --set etch_bias={}",
            bias.replace(' ', "")
        )));
        assert_fails(
            &desk.run("verify part.toml --measured all.S4P:1243 --tolerance 0.01"),
            1,
            "coupling, against deronde",
        );
    }
}

#[test]
fn data_that_no_error_explains_get_no_correction() {
    let desk = Desk::with(&[
        ("part.toml", &spec(0.0, 9.8)),
        (
            "swapped.s4p",
            &touchstone(&sweep(0.0, 9.8), &[0, 1, 3, 2], 1),
        ),
    ]);
    let output = desk.run("verify part.toml --json --measured swapped.s4p");
    assert_fails(&output, 1, "check the ports' order");
    assert!(
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["fit"]["correction"].is_null()
    );
}

#[test]
fn unusable_files_are_refused() {
    let desk = Desk::with(&[
        ("part.toml", &spec(0.0, 9.8)),
        ("low.s2p", "# Hz RI\n5 0 0 1 0 1 0 0 0\n7 0 0 1 0 1 0 0 0\n"),
        ("few.s2p", "# RI\n6 0 0 1 0 1 0 0 0\n"),
    ]);
    for (file, words) in [
        ("low.s2p", "low.s2p:1,3"),
        ("low.s2p:1,1", "different ports"),
        ("low.s2p:0,5", "different ports"),
        ("low.s2p:1,2", "do not reach 6 GHz"),
        ("few.s2p:1,2", "too few"),
        ("none.s4p", "cannot read"),
    ] {
        assert_fails(
            &desk.run(&format!("verify part.toml --measured {file}")),
            2,
            words,
        );
    }
    assert!(!desk.path("out").exists());
}
