//! Full-wave designs for a seeded sample of specs, each with a second opinion.
//!
//! `cargo bench --bench design_sample` asks a denser mesh, and prints a table.
//! With `-- housed`, each spec is put into surroundings, in thin metal, and `planar.py` is asked.
//! That needs a `python3` with numpy and scipy.

mod opinion;

use std::process::ExitCode;

use deronde::{Design, Frequency, Impedance, Length, Spec, SpecBuilder};
use opinion::Figures;
use rayon::prelude::*;

const SPECS: usize = 120;
const HEIGHTS_MM: [f64; 8] = [0.1, 0.127, 0.254, 0.381, 0.508, 0.635, 0.813, 1.27];
/// The range of height over wavelength in the substrate that counts as ordinary, and the table's divisions of it.
const THICKNESS: [f64; 4] = [0.005, 0.02, 0.04, 0.07];

struct Case {
    builder: SpecBuilder,
    words: String,
    ohms: f64,
    metal_um: f64,
    coupling: f64,
    thickness: f64,
    permittivity: f64,
    height_mm: f64,
    /// The row of the table that its surroundings belong to.
    place: &'static str,
}

fn sample() -> Vec<Case> {
    let mut random = fastrand::Rng::with_seed(1982);
    let draw = || {
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let (permittivity, ghz) = (between(3.5, 13.0), between(0.0, 40f64.ln()).exp());
        let (coupling, ohms) = (between(3.0, 10.0), between(35.0, 75.0));
        let height = HEIGHTS_MM[between(0.0, 8.0) as usize];
        let metal = [3.0, 5.0, 17.0][between(0.0, if height > 0.3 { 3.0 } else { 2.0 }) as usize];
        let builder = Spec::builder()
            .frequency(Frequency::from_ghz(ghz))
            .coupling_db(coupling)
            .permittivity(permittivity)
            .height(Length::from_mm(height));
        let words = format!("{coupling:.1} dB, {ghz:.1} GHz, {height} mm of {permittivity:.1}");
        Case {
            builder,
            words,
            ohms,
            metal_um: metal,
            coupling,
            permittivity,
            height_mm: height,
            place: "",
            thickness: height * permittivity.sqrt() * ghz / 299.8,
        }
    };
    std::iter::repeat_with(draw)
        .filter(|case| (THICKNESS[0]..THICKNESS[3]).contains(&case.thickness))
        .take(SPECS)
        .collect()
}

/// The case in free air, with its own impedance and with loss.
fn bare(case: Case) -> Case {
    let builder = case.builder.impedance(Impedance::from_ohms(case.ohms));
    Case {
        builder: builder
            .metal("copper", Length::from_um(case.metal_um))
            .set("substrate.loss_tangent", "0.001"),
        words: format!("{}, {:.0} ohm, {} um", case.words, case.ohms, case.metal_um),
        ..case
    }
}

const PLACES: [&str; 4] = ["Pocket", "Pocket and lid", "Backing", "Anisotropic"];

/// The cases in each of the places in turn, at 50 ohm.
fn housed(cases: Vec<Case>) -> Vec<Case> {
    let mut random = fastrand::Rng::with_seed(12);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let house = |(case, place): (Case, &&'static str)| {
        let wavelength = case.height_mm / case.thickness;
        let mm = |size: f64| format!("{size:.3} mm");
        let pocket = ("housing.pocket_depth", mm(between(0.12, 0.35) * wavelength));
        let keys = match *place {
            "Pocket" => vec![pocket],
            "Pocket and lid" => vec![
                pocket,
                (
                    "housing.lid_height",
                    mm(between(5.0, 10.0) * case.height_mm),
                ),
            ],
            "Backing" => vec![
                ("backing.permittivity", format!("{:.2}", between(2.0, 4.5))),
                ("backing.height", mm(between(0.3, 1.5) * case.height_mm)),
            ],
            _ => vec![(
                "permittivity_in_plane",
                format!("{:.2}", between(0.8, 1.3) * case.permittivity),
            )],
        };
        Case {
            builder: keys
                .iter()
                .fold(case.builder, |all, (key, value)| all.set(key, value)),
            words: format!("{}, {keys:?}", case.words),
            place,
            ..case
        }
    };
    cases
        .into_iter()
        .zip(PLACES.iter().cycle())
        .map(house)
        .collect()
}

fn run(case: &Case, is_housed: bool) -> deronde::Result<(Design, Figures)> {
    let design = deronde::design(&case.builder.build()?)?;
    let second = match is_housed {
        true => opinion::of_other_solver(&design),
        false => opinion::on_denser_mesh(&design, &case.builder)?,
    };
    let own = Figures::of(&design);
    eprintln!("{}: {own:.3?}, then {second:.3?}", case.words);
    Ok((design, second))
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let is_housed = std::env::args().any(|argument| argument == "housed");
    let cases = if is_housed {
        housed(sample())
    } else {
        sample().into_iter().map(bare).collect()
    };
    let outcomes: Vec<_> = cases.par_iter().map(|it| run(it, is_housed)).collect();
    let mut sound = true;
    for (case, outcome) in cases.iter().zip(&outcomes) {
        let Ok((design, second)) = outcome.as_ref().inspect_err(|error| {
            let message = error.diagnostics()[0].message();
            println!("refused: {}: {message}", case.words);
        }) else {
            continue;
        };
        let (own, warnings) = (Figures::of(design).matched_db, design.warnings());
        let wanted = if case.coupling < 6.0 { 30.0 } else { 28.0 };
        if own.min(second.matched_db) < wanted {
            let (words, second) = (&case.words, second.matched_db);
            println!("{own:.1} dB, then {second:.1} dB: {words}: {warnings:?}");
        }
        // What is under 28 dB must be told, and the two must agree within 0.01 in |S|.
        let [a, b] = [own, second.matched_db].map(|it| 10f64.powf(-it / 20.0));
        sound &= (own >= 28.0 || !warnings.is_empty()) && (a - b).abs() < 0.01;
    }
    let (rows, second, tolerance) = match is_housed {
        true => ("Surroundings", "By the other solver", 0.1),
        false => ("Height / wavelength", "On mesh 1.4", 0.05),
    };
    println!(
        "\n| Coupling | {rows} | Specs | Refused | Coupling error, dB | {second} | Match and isolation: median | Worst | Under 28 dB |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let row_of = |case: &Case| match THICKNESS.windows(2).find(|span| case.thickness < span[1]) {
        Some(span) if !is_housed => format!("{} to {}", span[0], span[1]),
        _ => case.place.to_owned(),
    };
    let rows = std::collections::BTreeSet::from_iter(cases.iter().map(row_of));
    for (couplings, row) in [3.0..6.0, 6.0..10.0]
        .iter()
        .flat_map(|it| rows.iter().map(move |row| (it, row)))
    {
        let inside = |case: &Case| couplings.contains(&case.coupling) && row_of(case) == *row;
        let group: Vec<_> = cases
            .iter()
            .zip(&outcomes)
            .filter(|(case, _)| inside(case))
            .collect();
        let built: Vec<_> = group
            .iter()
            .filter_map(|(case, outcome)| Some((case.coupling, outcome.as_ref().ok()?)))
            .collect();
        let error = |pick: fn(&(Design, Figures)) -> Figures| {
            built
                .iter()
                .map(|(asked, it)| (pick(it).coupling_db - asked).abs())
                .fold(0.0, f64::max)
        };
        let mut matches = Vec::from_iter(built.iter().map(|(_, it)| it.1.matched_db));
        matches.sort_by(f64::total_cmp);
        let (own, second) = (error(|it| Figures::of(&it.0)), error(|it| it.1));
        sound &= own <= 0.05 && second <= tolerance;
        println!(
            "| {} to {} dB | {row} | {} | {} | {own:.3} | {second:.3} | {:.1} dB | {:.1} dB | {} |",
            couplings.start,
            couplings.end,
            group.len(),
            group.len() - built.len(),
            matches[matches.len() / 2],
            matches[0],
            matches.iter().filter(|it| **it < 28.0).count(),
        );
    }
    if sound {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
