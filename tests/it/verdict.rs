//! The verdict: each kind, its exit status, and its agreement among the outputs.

use deronde::{Model, Outcome, Session, Spec, Verdict};
use serde_json::Value;

use crate::common::{ALUMINA, Desk, alumina_with, assert_fails, assert_within, designed};

const GOLD: &str = "[metal]\nmaterial = \"gold\"\nthickness = \"3 um\"\n";
/// Its directivity is far below zero.
const WEAK: &str = "[coupler]\nfrequency = \"10 GHz\"\ncoupling = \"30 dB\"\n\
                    [substrate]\nmaterial = \"alumina-99.6\"\nheight = \"0.254 mm\"\n";
const TWO_OCTAVES: &str = "[coupler]\nband = [\"2 GHz\", \"8 GHz\"]\ncoupling = \"3 dB\"\n\
                           [substrate]\nmaterial = \"alumina-99.6\"\nheight = \"0.635 mm\"\n\
                           [process]\npreset = \"thin-film-fine\"\n";
/// A 3 dB coupler for 6 GHz on `ALUMINA`.
const DIMENSIONS: [(&str, &str); 7] = [
    ("strip_width", "413.2 um"),
    ("slot_width", "47 um"),
    ("feed_width", "620 um"),
    ("coupling_length", "5060 um"),
    ("compensation_length", "1180 um"),
    ("disk_diameter", "5190 um"),
    ("reference_offset", "310 um"),
];
/// Too wide a band for the default limit on the coupling error.
const WIDE: &str = "[coupler]\nband = [\"3.9 GHz\", \"8.1 GHz\"]\ncoupling = \"6 dB\"\n\
                    [substrate]\npermittivity = 9.8\nheight = \"0.635 mm\"\n";

/// The JSON of a command that ends with `status`.
#[track_caller]
fn report(desk: &Desk, line: &str, status: i32) -> Value {
    let output = desk.run(&format!("{line} --json"));
    assert_fails(&output, status, "");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Each miss as `name/basis`.
fn missed(report: &Value) -> Vec<String> {
    let text = |it: &Value| it.as_str().unwrap().to_owned();
    let misses = report["misses"].as_array().unwrap().iter();
    misses
        .map(|it| text(&it["name"]) + "/" + &text(&it["basis"]))
        .collect()
}

fn analysis(changes: &[(&str, &str)]) -> deronde::Result<deronde::Design> {
    designed(Model::FullWave, &[&DIMENSIONS, changes].concat())
}

/// Builds `a.toml` with `flags`, and holds every output to `verdict`.
#[track_caller]
fn assert_told_alike(desk: &Desk, flags: &str, verdict: &str) -> Value {
    let built = report(desk, &format!("build a.toml{flags}"), 0);
    assert_eq!(built["verdict"], verdict);
    let strict = report(
        desk,
        &format!("design a.toml --strict{flags}"),
        (verdict != "pass").into(),
    );
    let stored: Value = serde_json::from_str(&desk.text("out/a.json")).unwrap();
    let locked = report(desk, "build out/a.lock.toml -o again", 0);
    let exported = report(desk, &format!("verify a.toml --export-only{flags}"), 0);
    for other in [&strict, &stored, &locked, &exported] {
        assert_eq!(
            (&other["verdict"], missed(other)),
            (&built["verdict"], missed(&built))
        );
    }
    assert_eq!(
        desk.tree("again")[std::path::Path::new("a.gds")],
        desk.tree("out")[std::path::Path::new("a.gds")]
    );
    for job in [
        "build a.toml",
        "verify a.toml --export-only",
        "design out/a.lock.toml",
    ] {
        report(
            desk,
            &format!("{job} --strict{flags}"),
            (verdict != "pass").into(),
        );
    }

    let summary = String::from_utf8(desk.run(&format!("design a.toml{flags}")).stdout).unwrap();
    let page = desk
        .text("out/a.html")
        .replace('\u{a0}', " ")
        .replace('µ', "u")
        .to_lowercase();
    let words = |text: &str| {
        Vec::from_iter(text.split_whitespace())
            .join(" ")
            .to_lowercase()
    };
    let texts = [
        (words(&summary), format!("verdict: {verdict} (")),
        (
            words(&desk.text("out/a.fab.txt")),
            format!("verdict {verdict} ("),
        ),
        (page, format!("<strong>{verdict}: ")),
    ];
    for (text, headline) in &texts {
        assert!(text.contains(headline), "{headline} is not in {text}");
        assert!(!text.contains("meets the spec"));
        let misses = built["misses"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| &it["message"]);
        for told in misses.chain([&built["cause"]]).filter_map(Value::as_str) {
            let opening = told.split('\'').next().unwrap().to_lowercase();
            assert!(text.contains(&opening), "{told} is not in {text}");
        }
    }
    assert!(
        desk.text("out/a.s4p")
            .contains(&format!("Verdict: {verdict}\n"))
    );
    built
}

#[test]
fn a_sound_coupler_passes() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let built = assert_told_alike(&desk, "", "pass");
    assert!(missed(&built).is_empty() && built["cause"].is_null());

    let in_order =
        |text: &str, parts: &[&str]| parts.iter().map(|it| text.find(it).unwrap()).is_sorted();
    let summary = String::from_utf8(desk.run("design a.toml").stdout).unwrap();
    assert!(in_order(
        &summary,
        &["Verdict", "Usable band", "Size", "Synthesis", "Slot width"]
    ));
    let sections = ["verdict", "design", "response", "mask", "synthesis"]
        .map(|it| format!("<section id=\"{it}\""));
    assert!(in_order(
        &desk.text("out/a.html"),
        &sections.each_ref().map(String::as_str)
    ));
}

#[test]
fn a_missed_default_is_marginal_and_a_band_is_judged_at_its_worst() {
    let desk = Desk::with(&[("a.toml", WIDE)]);
    let built = assert_told_alike(&desk, "", "marginal");
    let (miss, band) = (&built["misses"][0], &built["band"]);
    assert_eq!(missed(&built)[0], "coupling_error/default");
    assert!(built["cause"].is_string());
    let number = |it: &Value| it.as_f64().unwrap();
    let error =
        (number(&band["max_coupling_db"]) - 6.0).max(6.0 - number(&band["min_coupling_db"]));
    assert_within(number(&miss["worst"]), error, 1e-6);
}

#[test]
fn a_fast_model_is_unverified() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    assert_told_alike(&desk, " --model closed-form", "unverified");
    let failed = report(
        &desk,
        "design a.toml --model closed-form --set phase_balance=0.0001 --set compensation=none",
        1,
    );
    assert_eq!(failed["verdict"], "fail");
}

#[test]
#[ignore = "slow"]
fn two_octaves_never_pass_and_are_told_what_kind_suits() {
    let desk = Desk::with(&[("a.toml", &format!("{TWO_OCTAVES}{GOLD}"))]);
    let refused = report(&desk, "build a.toml", 1);
    assert_eq!(refused["verdict"], "fail");
    assert!(missed(&refused).iter().any(|miss| miss.ends_with("/floor")));
    assert!(
        refused["error"]
            .to_string()
            .contains("covers about an octave")
    );
    assert!(!desk.path("out/a.gds").exists());
}

#[test]
#[ignore = "slow"]
fn a_mask_without_directivity_fails_and_yields_nothing() {
    let desk = Desk::with(&[("a.toml", &format!("{WEAK}{GOLD}"))]);
    for job in ["build", "yield"] {
        let refused = report(&desk, &format!("{job} a.toml"), 1);
        assert_eq!(refused["verdict"], "fail");
        assert!(missed(&refused).contains(&"directivity/floor".to_owned()));
    }
    assert!(!desk.path("out/a.gds").exists());

    let forced = assert_told_alike(&desk, " --force", "fail");
    assert!(forced["warnings"].to_string().contains("no coupler"));
    let study = report(&desk, "yield a.toml --force --samples 200 --strict", 1);
    assert_eq!(
        (&study["verdict"], &study["yield"]),
        (&"fail".into(), &0.0.into())
    );
    let mut limits = study["limits"].as_array().unwrap().iter();
    assert_eq!(
        limits.find(|it| it["limit"] == "directivity").unwrap()["failed"],
        1.0
    );
    assert_eq!(study["phase_limit"]["limit_deg"], 5.0);
}

#[test]
fn a_forced_rule_and_a_forced_coupling_fail() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let rule = " --model closed-form --set process=pcb";
    assert_eq!(
        missed(&report(&desk, &format!("design a.toml{rule}"), 1)),
        ["min_gap/rule"]
    );
    assert_eq!(
        missed(&assert_told_alike(
            &desk,
            &format!("{rule} --force"),
            "fail"
        )),
        ["min_gap/rule"]
    );

    let pinned = alumina_with(&[("slot_width", "100 um"), ("strip_width", "400 um")]);
    let pinned = pinned.with_model(Model::ClosedForm);
    assert_eq!(
        deronde::design(&pinned).unwrap_err().verdict(),
        Some(Verdict::Fail)
    );
    let forced = deronde::design(&pinned.forced()).unwrap();
    assert_eq!(
        (forced.verdict(), forced.misses()[0].name()),
        (Verdict::Fail, "coupling")
    );
}

#[test]
fn only_a_design_that_is_refused_has_a_verdict_in_its_error() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    assert!(
        report(&desk, "design a.toml --set height=1", 2)
            .get("verdict")
            .is_none()
    );
}

#[test]
fn an_analysis_is_refused_only_for_a_stated_limit() {
    let off_tune = [("coupler.frequency", "12 GHz"), ("coupler.coupling", "")];
    let design = analysis(&off_tune).unwrap();
    assert_eq!(design.verdict(), Verdict::Fail);
    assert!(design.misses().iter().any(|it| it.basis() == "floor"));
    assert!(design.strict_failure().is_some());

    let error = analysis(&[("return_loss", "90")]).unwrap_err();
    let miss = &error.misses()[0];
    assert_eq!(
        (miss.name(), miss.basis(), miss.limit()),
        ("return_loss", "stated", 90.0)
    );

    // Its own limits replace the defaults and the floors.
    let own = [
        ("return_loss", "0"),
        ("isolation", "0"),
        ("phase_balance", "90"),
    ];
    let design = analysis(&[&off_tune[..], &own].concat()).unwrap();
    assert!(design.misses().iter().all(|it| it.name() == "directivity"));

    // Its coupling has the default limit, and not the closeness to which a design is tuned.
    let found = analysis(&[]).unwrap().center().coupling_db();
    for (offset, verdict) in [(0.3, Verdict::Pass), (0.7, Verdict::Fail)] {
        let asked = (found + offset).to_string();
        assert_eq!(
            analysis(&[("coupler.coupling", &asked)]).unwrap().verdict(),
            verdict
        );
    }
}

#[test]
fn the_balances_are_those_of_the_waves() {
    let refused = analysis(&[
        ("coupler.coupling", "equal"),
        ("amplitude_balance", "0 dB"),
        ("phase_balance", "0°"),
    ]);
    let (error, [_, through, coupled, _]) =
        (refused.unwrap_err(), analysis(&[]).unwrap().center().rows());
    let ratio = coupled[0] / through[0];
    let [amplitude, phase] = error.misses() else {
        panic!("{error}");
    };
    assert_within(amplitude.worst(), 20.0 * ratio.norm().log10().abs(), 1e-9);
    assert_within(phase.worst(), (ratio.arg().to_degrees() - 90.0).abs(), 1e-9);
    assert_eq!([amplitude.unit(), phase.unit()], ["dB", "deg"]);

    // Away from an equal split it is measured from the nominal one, and stands for the coupling error.
    let design = analysis(&[
        ("coupler.coupling", "10 dB"),
        ("amplitude_balance", "12 dB"),
    ])
    .unwrap();
    assert_eq!(design.verdict(), Verdict::Pass);
    let json: Value = serde_json::from_str(&design.to_json()).unwrap();
    let expected = 10.0 * 9_f64.log10() + 20.0 * ratio.norm().log10();
    assert_within(
        json["center"]["amplitude_balance_db"].as_f64().unwrap(),
        expected,
        1e-6,
    );
}

#[test]
fn a_lock_file_has_format_2_only_with_a_limit_on_balance() {
    let folder = tempfile::tempdir().unwrap();
    for (key, text, format) in [
        ("isolation", "20 dB", 1),
        ("amplitude_balance", "1 dB", 2),
        ("phase_balance", "4 deg", 2),
    ] {
        let spec = alumina_with(&[(key, text), ("name", "a")]).with_model(Model::ClosedForm);
        let build = Session::new().build(&spec, folder.path()).unwrap();
        assert!(build.passed() && build.strict_failure().is_some());
        let path = folder.path().join("a.lock.toml");
        assert!(
            std::fs::read_to_string(&path)
                .unwrap()
                .contains(&format!("format = {format}\n"))
        );
        assert_eq!(
            Spec::from_file(path)
                .unwrap()
                .value(key)
                .unwrap()
                .as_deref(),
            Some(text)
        );
    }
}

#[test]
fn a_warning_names_only_the_figure_that_falls_short() {
    let mut seen = 0;
    for frequency in [
        "4.4 GHz", "4.8 GHz", "7.6 GHz", "7.7 GHz", "7.8 GHz", "7.9 GHz", "8 GHz", "8.4 GHz",
    ] {
        let design = analysis(&[("coupler.frequency", frequency)]).unwrap();
        let (s, told) = (design.center(), design.warnings().join("\n"));
        let short = [s.return_loss_db() < 20.0, s.isolation_db() < 20.0];
        assert_eq!(
            ["return loss is", "isolation is"].map(|it| told.contains(it)),
            short,
            "{told}"
        );
        seen += usize::from(short[0] != short[1]);
    }
    assert!(seen > 0);
}

#[test]
fn a_library_gives_each_cell_its_verdict() {
    let rows = "name,model,frequency,limits.phase_balance\n\
                good,full-wave,6 GHz,\noff,full-wave,8.4 GHz,\ndraft,closed-form,6 GHz,\nbad,full-wave,6 GHz,0 deg\n";
    let geometry =
        String::from_iter(DIMENSIONS.map(|(key, value)| format!("{key} = \"{value}\"\n")));
    let file = ALUMINA.replace("coupling = \"3 dB\"\n", "")
        + "[geometry]\n"
        + &geometry
        + "[library]\nrows = \"rows.csv\"\n";
    let desk = Desk::with(&[("a.toml", &file), ("rows.csv", rows)]);
    let expected = ["pass", "marginal", "unverified", "fail"];

    for (flags, status) in [("", 1), (" --force --strict", 1), (" --force", 0)] {
        let built = report(&desk, &format!("library a.toml{flags}"), status);
        let cells = built["cells"].as_array().unwrap();
        assert_eq!(
            Vec::from_iter(cells.iter().map(|it| it["verdict"].as_str().unwrap())),
            expected
        );
        assert_eq!(
            (&built["verdict"], missed(&cells[3])),
            (&"fail".into(), vec!["phase_balance/stated".to_owned()])
        );

        let mut table = csv::Reader::from_path(desk.path("out/a.csv")).unwrap();
        let column = table
            .headers()
            .unwrap()
            .iter()
            .position(|it| it == "verdict")
            .unwrap();
        assert_eq!(
            Vec::from_iter(table.records().map(|it| it.unwrap()[column].to_owned())),
            expected
        );
    }
    let page = desk.text("out/a.html");
    assert!(
        expected
            .map(|it| page.find(&format!(">{it}</span>")).unwrap())
            .is_sorted()
    );
    assert!(page.contains("1 pass, 1 marginal, 1 unverified, 1 fail"));

    for (count, status) in [(2, 0), (3, 1)] {
        let first = String::from_iter(rows.split_inclusive('\n').take(count));
        std::fs::write(desk.path("rows.csv"), first).unwrap();
        report(&desk, "library a.toml", 0);
        report(&desk, "library a.toml --strict", status);
    }
}

#[test]
fn a_limit_that_holds_only_on_the_usual_mesh_is_no_pass() {
    let loss = |mesh: &str| *analysis(&[("solver.mesh", mesh)]).unwrap().center();
    let (usual, finer) = (loss("1"), loss("1.8"));
    let figures = [
        (
            "limits.return_loss",
            usual.return_loss_db(),
            finer.return_loss_db(),
        ),
        (
            "limits.isolation",
            usual.isolation_db(),
            finer.isolation_db(),
        ),
    ];
    let (key, usual, finer) = figures.into_iter().find(|it| it.1 > it.2 + 0.01).unwrap();
    let limited = |db: f64| analysis(&[(key, &db.to_string())]).map(|it| it.verdict());
    assert_eq!(limited(finer - 0.01), Ok(Verdict::Pass));
    assert!(limited((usual + finer) / 2.0).is_err());
}
