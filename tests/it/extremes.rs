//! Seeded random specs, extremes included. Each ends in a valid mask or a clear refusal.
//!
//! The long runs: `cargo test --release --test it extremes -- --ignored --nocapture`.

use std::fmt::Write;
use std::ops::Range;
use std::panic::catch_unwind;
use std::time::Instant;

use deronde::{Design, ErrorKind, Model, Package, Spec};
use fastrand::Rng;
use rayon::prelude::*;

use crate::polygons::{is_simple, layers, twice_area};

/// A spec in the making.
struct Draw {
    random: Rng,
    text: String,
}

impl Draw {
    fn chance(&mut self, share: f64) -> bool {
        self.random.f64() < share
    }

    /// Log-uniform in `usual`, but one time in sixteen in `allowed`, and then often at an end of it.
    fn size(&mut self, usual: (f64, f64), allowed: (f64, f64)) -> f64 {
        let (low, high) = if self.chance(0.0625) { allowed } else { usual };
        let place = if self.chance(0.2) {
            f64::from(self.random.u8(0..2))
        } else {
            self.random.f64()
        };
        (low * (high / low).powf(place)).clamp(low, high)
    }

    fn put(&mut self, key: &str, value: impl std::fmt::Display) {
        writeln!(self.text, "{key} = \"{value}\"").unwrap();
    }

    fn put_size(
        &mut self,
        share: f64,
        key: &str,
        unit: &str,
        usual: (f64, f64),
        allowed: (f64, f64),
    ) {
        if self.chance(share) {
            let value = self.size(usual, allowed);
            self.put(key, format!("{value:e} {unit}"));
        }
    }

    fn put_choice(&mut self, share: f64, key: &str, choices: &[&str]) {
        if self.chance(share) {
            let choice = choices[self.random.usize(..choices.len())];
            self.put(key, choice);
        }
    }
}

/// A spec, and the coupling that it asks for.
fn spec(seed: u64) -> (String, f64) {
    let mut it = Draw {
        random: Rng::with_seed(seed),
        text: String::new(),
    };
    let hertz = it.size((1e9, 40e9), (1e6, 1e12));
    let permittivity = it.size((2.2, 20.0), (1.0, 1000.0));
    let wavelength = 3e8 / hertz / permittivity.sqrt();
    let height = (wavelength * it.size((0.006, 0.07), (1e-5, 1.0))).clamp(1e-6, 0.1);
    let coupling = it.size((3.0, 10.0), (0.01, 60.0));
    if it.chance(0.08) {
        let ratio = it.size((1.1, 1.6), (1.0001, 100.0));
        writeln!(
            it.text,
            "coupler.band = ['{hertz} Hz', '{} Hz']",
            hertz * ratio
        )
        .unwrap();
    } else {
        it.put("coupler.frequency", format!("{hertz} Hz"));
    }
    it.put("coupler.coupling", coupling);
    it.put("substrate.permittivity", permittivity);
    it.put("substrate.height", format!("{height:e} m"));
    it.put_size(0.5, "coupler.impedance", "ohm", (35.0, 75.0), (1.0, 1000.0));
    it.put_choice(0.4, "coupler.compensation", &["slot", "capacitor", "none"]);
    it.put_size(
        0.08,
        "coupler.compensation_frequency",
        "Hz",
        (0.8 * hertz, 1.2 * hertz),
        (1e6, 1e12),
    );
    it.put_size(0.5, "substrate.loss_tangent", "", (1e-4, 0.02), (1e-9, 0.5));
    if it.chance(0.7) {
        it.put_size(
            1.0,
            "metal.thickness",
            "m",
            (0.002 * height, 0.05 * height),
            (1e-9, height),
        );
        it.put_size(0.8, "metal.conductivity", "S/m", (1e7, 6e7), (1e4, 1e12));
        it.put_size(0.3, "metal.roughness", "um", (0.05, 3.0), (1e-3, 100.0));
    }
    it.put_choice(
        0.4,
        "process.preset",
        &["thin-film", "thin-film-fine", "pcb", "pcb-fine"],
    );
    it.put_size(
        0.05,
        "process.min_gap",
        "m",
        (0.01 * height, 0.3 * height),
        (1e-9, 0.01),
    );
    let pins = [
        ("strip_width", height),
        ("slot_width", 0.3 * height),
        ("feed_width", height),
        ("coupling_length", 0.3 * wavelength),
        ("compensation_length", 0.05 * wavelength),
        ("disk_diameter", 0.25 * wavelength),
        ("reference_offset", 0.3 * height),
    ];
    let share = if it.chance(0.1) { 1.0 } else { 0.03 };
    for (key, size) in pins {
        it.put_size(
            share,
            &format!("geometry.{key}"),
            "m",
            (0.6 * size, 1.6 * size),
            (1e-8, 100.0),
        );
    }
    it.put_choice(0.2, "layout.form", &["board"]);
    it.put_choice(0.15, "output.ground", &["metal"]);
    it.put_choice(
        0.1,
        "output.etch_bias",
        &["2 um", "-2 um", "20 um", "-500 um"],
    );
    it.put_choice(0.1, "limits.isolation", &["0 dB", "25 dB", "200 dB"]);
    it.put_size(
        0.05,
        "sweep.start",
        "Hz",
        (0.1 * hertz, 0.9 * hertz),
        (1e3, 2e12),
    );
    it.put_size(
        0.05,
        "sweep.stop",
        "Hz",
        (1.1 * hertz, 2.0 * hertz),
        (1e3, 2e12),
    );
    it.put("sweep.points", 11);
    (it.text, coupling)
}

fn assert_finite(text: &str) {
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
    assert!(
        !words.any(|word| ["NaN", "inf"].contains(&word)),
        "{text:.600}"
    );
}

fn assert_valid(design: &Design, package: &Package, coupling: f64) {
    for (_, bytes) in package
        .files()
        .filter(|(name, _)| !name.ends_with(".gds") && !name.ends_with(".zip"))
    {
        assert_finite(str::from_utf8(bytes).unwrap());
    }
    let drawn = layers(package, "coupler.gds").unwrap();
    for ring in [1, 2].iter().flat_map(|layer| &drawn[layer]) {
        assert!(is_simple(ring) && twice_area(ring) != 0, "{ring:?}");
    }
    for s in design.sweep().unwrap() {
        let power: f64 = s.rows().iter().map(|row| row[0].norm_sqr()).sum();
        assert!(
            power <= 1.0 + 1e-9,
            "the mask gives out {power} times its input"
        );
    }
    // Across a band the error is shared, so the asked coupling lies among those found.
    let found = design
        .band()
        .iter()
        .chain([design.center()])
        .map(|s| s.coupling_db());
    let (low, high) = found.fold((f64::MAX, f64::MIN), |(low, high), it| {
        (low.min(it), high.max(it))
    });
    let is_told = design
        .warnings()
        .iter()
        .any(|it| it.contains("that was asked"));
    assert!(
        is_told || (low - 0.05..=high + 0.05).contains(&coupling),
        "a silent miss: {low} to {high} dB"
    );
}

/// `None` for a valid mask, or else the kind of refusal.
fn outcome(text: &str, coupling: f64, model: Model) -> Option<ErrorKind> {
    let built = Spec::parse(text).and_then(|spec| {
        let design = deronde::design(&spec.with_model(model))?;
        Ok((Package::new(&design)?, design))
    });
    match &built {
        Ok((package, design)) => assert_valid(design, package, coupling),
        Err(error) => {
            assert_finite(&error.to_string());
            let is_clear = |it: &deronde::Diagnostic| {
                !it.message().is_empty() && !it.help().is_empty() && it.message().len() < 400
            };
            assert!(
                !error.diagnostics().is_empty() && error.diagnostics().iter().all(is_clear),
                "{error}"
            );
        }
    }
    built.err().map(|error| error.kind())
}

fn run(model: Model, seeds: Range<u64>) {
    let attempt = |seed| {
        let ((text, coupling), start) = (spec(seed), Instant::now());
        let outcome = catch_unwind(|| outcome(&text, coupling, model))
            .map_err(|_| eprintln!("# seed {seed}\n{text}"));
        if start.elapsed().as_secs() >= 10 || seed % 500 == 499 {
            eprintln!("{} seed {seed}: {:.1?}", model.name(), start.elapsed());
        }
        (outcome, start.elapsed(), seed)
    };
    let outcomes: Vec<_> = seeds.into_par_iter().map(attempt).collect();
    let faults = Vec::from_iter(outcomes.iter().filter(|it| it.0.is_err()).map(|it| it.2));
    let [masks, unmet, bad] = [None, Some(ErrorKind::Unmet), Some(ErrorKind::Input)]
        .map(|kind| outcomes.iter().filter(|it| it.0 == Ok(kind)).count());
    let (_, time, seed) = outcomes.iter().max_by_key(|it| it.1).unwrap();
    println!(
        "{}: {masks} masks, {unmet} unmet, {bad} bad input; the slowest is seed {seed}, {time:.1?}",
        model.name()
    );
    assert!(faults.is_empty(), "faults at the seeds {faults:?}");
    assert!(masks > 0 && unmet > 0);
}

#[test]
fn a_few_specs() {
    run(Model::ClosedForm, 0..300);
    run(Model::CrossSection, 100..130);
    // A refusal with many misses, and one whose slot loses hundreds of nepers.
    for (model, seed) in [(Model::ClosedForm, 2484), (Model::CrossSection, 391)] {
        let (text, coupling) = spec(seed);
        assert_eq!(outcome(&text, coupling, model), Some(ErrorKind::Unmet));
    }
}

#[test]
#[ignore = "too slow for CI"]
fn ten_thousand_closed_form_specs() {
    run(Model::ClosedForm, 0..10_000);
}

#[test]
#[ignore = "too slow for CI"]
fn ten_thousand_cross_section_specs() {
    run(Model::CrossSection, 0..10_000);
}

#[test]
#[ignore = "too slow for CI"]
fn three_hundred_full_wave_specs() {
    run(Model::FullWave, 0..300);
}
