//! What must not pass: antennas, resonant boxes, and results that leave something out.

use deronde::{Design, Miss, Model, Outcome, Package, Spec, Verdict};
use gds21::{GdsBoundary, GdsLibrary, GdsPoint};

use crate::common::{Desk, assert_fails, assert_within, designed, json_of};
use crate::drawing::simulated;

fn input(name: &str, changes: &[(&str, &str)]) -> deronde::Result<Design> {
    let keys = Spec::from_file(format!("tests/data/inputs/{name}.toml"))?.to_builder();
    deronde::design(
        &changes
            .iter()
            .fold(keys, |keys, (key, value)| keys.set(key, value))
            .build()?,
    )
}

fn missed(design: &Design) -> Vec<String> {
    Vec::from_iter(
        design
            .misses()
            .iter()
            .map(|miss| format!("{}/{}", miss.name(), miss.basis())),
    )
}

fn file(design: &Design, name: &str) -> Vec<u8> {
    let package = Package::new(design).unwrap();
    let (_, bytes) = package
        .files()
        .find(|(own, _)| own.ends_with(name))
        .unwrap();
    bytes.to_vec()
}

fn lock(design: &Design) -> Spec {
    Spec::parse(str::from_utf8(&file(design, "lock.toml")).unwrap()).unwrap()
}

fn mask(design: &Design) -> GdsLibrary {
    GdsLibrary::from_bytes(&file(design, ".gds")).unwrap()
}

#[test]
fn radiation_has_a_default_limit_that_both_solvers_judge_alike() {
    let design = input(
        "four_layers",
        &[("form", "cell"), ("floor_depth", "0.11 mm")],
    )
    .unwrap();
    assert_eq!(design.verdict(), Verdict::Marginal);
    let of_radiation = |misses: &[Miss]| {
        misses
            .iter()
            .find(|miss| miss.name() == "radiation")
            .unwrap()
            .worst()
    };
    let radiated = of_radiation(&design.misses());
    assert_within(radiated, 100.0 * design.losses().radiated_share, 1e-9);
    let found = simulated(
        &mask(&design),
        &design.spec().to_builder().set("sweep.points", "3"),
    )
    .unwrap();
    assert_within(of_radiation(found.misses()), radiated, 1.0);
    let allowed = deronde::design(&design.spec().with("radiation", "25 %").unwrap()).unwrap();
    assert_eq!(allowed.verdict(), Verdict::Pass);
}

#[test]
fn radiation_is_judged_across_the_band_and_a_stated_limit_steers_the_search() {
    let band = [
        ("coupler.frequency", ""),
        ("band", "5GHz..7GHz"),
        ("loss_tangent", "0.02"),
        ("mesh", "0.7"),
    ];
    let free = designed(Model::FullWave, &band).unwrap();
    let worst = |design: &Design| {
        let misses = deronde::design(&lock(design).with("radiation", "0").unwrap())
            .unwrap()
            .misses();
        let miss = misses
            .iter()
            .find(|miss| miss.name() == "radiation")
            .unwrap();
        miss.worst()
    };
    assert!(worst(&free) > 102.0 * free.losses().radiated_share);
    let limit = 0.85 * worst(&free);
    let held = designed(
        Model::FullWave,
        &[&band[..], &[("radiation", &format!("{limit} %"))]].concat(),
    )
    .unwrap();
    assert!(worst(&held) <= limit);
}

#[test]
#[ignore = "slow"]
fn an_antenna_and_a_band_without_isolation_are_no_couplers() {
    let antenna = [
        ("permittivity", "3.66"),
        ("substrate.permittivity", ""),
        ("substrate.height", "0.762 mm"),
        ("coupler.frequency", "5.8 GHz"),
        ("coupler.coupling", "1.8 dB"),
        ("thickness", "35 um"),
        ("preset", "pcb"),
        ("enforce", "false"),
    ];
    assert_eq!(
        designed(Model::FullWave, &antenna).unwrap().verdict(),
        Verdict::Fail
    );

    let wide = designed(
        Model::FullWave,
        &[
            ("coupler.frequency", ""),
            ("band", "3GHz..12GHz"),
            ("mesh", "0.7"),
            ("enforce", "false"),
        ],
    )
    .unwrap();
    assert_eq!(wide.verdict(), Verdict::Fail);
    assert!(
        missed(&wide).contains(&"coupling_error/floor".to_owned()),
        "{:?}",
        missed(&wide)
    );
}

#[test]
#[ignore = "slow"]
fn a_box_that_resonates_is_marginal_and_one_too_small_is_refused() {
    let open = input("x_band", &[]).unwrap();
    assert_eq!(open.verdict(), Verdict::Pass);
    let boxed = |spec: &Spec, length, width| {
        spec.to_builder()
            .set("inner_length", length)
            .set("inner_width", width)
    };
    let resonant =
        deronde::design(&boxed(&lock(&open), "30 mm", "20 mm").build().unwrap()).unwrap();
    assert_eq!(
        (resonant.verdict(), missed(&resonant)),
        (Verdict::Marginal, vec!["box_resonance/default".to_owned()])
    );
    assert_within(resonant.misses()[0].worst(), 8.5, 0.05);
    let found = simulated(&mask(&open), &resonant.spec().to_builder()).unwrap();
    // With its walls, the resonance takes the directivity.
    assert_eq!(found.verdict(), Some(Verdict::Fail));
    assert!(
        found
            .warnings()
            .concat()
            .contains("resonates in its box at 11.78 GHz")
    );

    let small = boxed(&lock(&open), "8 mm", "5 mm").build().unwrap();
    assert_eq!(deronde::design(&small).unwrap().verdict(), Verdict::Fail);
    let error = input(
        "x_band",
        &[("inner_length", "8 mm"), ("inner_width", "5 mm")],
    )
    .unwrap_err();
    assert_eq!(
        (error.verdict(), error.misses()[0].name()),
        (Some(Verdict::Fail), "box_size")
    );
    let sizes = Vec::from_iter(
        error.diagnostics()[0]
            .help()
            .split("at least ")
            .skip(1)
            .map(|rest| rest.split(" and").next().unwrap()),
    );
    let advised =
        deronde::design(&boxed(&lock(&open), sizes[0], sizes[1]).build().unwrap()).unwrap();
    assert_eq!(advised.verdict(), Verdict::Pass);
}

/// In air, a box of `a` by `b` first resonates at `c/2 sqrt(1/a² + 1/b²)`, and a thin substrate lowers that a little.
#[test]
fn a_board_under_a_lid_is_in_a_box_of_at_least_its_own_size() {
    let sized = [
        ("form", "board"),
        ("board_width", "40 mm"),
        ("board_height", "30 mm"),
        ("lid_height", "20 mm"),
        ("port_pitch", "8 mm"),
    ];
    let design = designed(Model::ClosedForm, &sized).unwrap();
    let miss = design
        .misses()
        .into_iter()
        .find(|miss| miss.name() == "box_resonance")
        .unwrap();
    assert!((0.97..1.0).contains(&(miss.worst() / 6.2457)), "{miss}");
    assert!(
        design
            .warnings()
            .iter()
            .any(|warning| warning.contains("smallest box that holds the board"))
    );
    let open = designed(Model::ClosedForm, &sized[..3]).unwrap();
    assert!(
        open.misses()
            .iter()
            .all(|miss| miss.name() != "box_resonance")
    );
}

#[test]
fn a_simulation_that_drops_a_layer_or_its_walls_is_unverified() {
    let design = designed(
        Model::FullWave,
        &[
            ("mesh", "0.7"),
            ("via_layer", "none"),
            ("sweep.points", "2"),
        ],
    )
    .unwrap();
    let verdict = |layers: &[(i16, i32)]| {
        let mut mask = mask(&design);
        for &(layer, half) in layers {
            let xy = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
                .map(|(x, y)| GdsPoint::new(x * half, 20_000_000 + y * half));
            mask.structs[0].elems.push(
                GdsBoundary {
                    layer,
                    xy: xy.to_vec(),
                    ..Default::default()
                }
                .into(),
            );
        }
        let found = simulated(&mask, &design.spec().to_builder()).unwrap();
        assert_eq!(found.strict_failure().is_none(), layers.is_empty());
        found.verdict().unwrap()
    };
    assert_eq!(verdict(&[]), Verdict::Pass);
    for dropped in [&[(3, 100_000)][..], &[(4, 100_000)], &[(7, 5_000_000)]] {
        assert_eq!(verdict(dropped), Verdict::Unverified);
    }

    let stack = [
        ("permittivity", "9.8"),
        ("height", "0.635 mm"),
        ("lid_height", "3 mm"),
        ("sweep.start", "5 GHz"),
        ("sweep.stop", "6 GHz"),
    ];
    let plain = stack
        .iter()
        .fold(Spec::builder(), |keys, (key, value)| keys.set(key, value));
    let verdict = |keys| simulated(&mask(&design), &keys).unwrap().verdict();
    assert_eq!(verdict(plain.clone()), None);
    assert_eq!(
        verdict(
            plain
                .set("inner_length", "15 mm")
                .set("inner_width", "20 mm")
        ),
        Some(Verdict::Unverified)
    );
}

#[test]
fn design_and_build_agree_where_the_sweep_cannot_be_trusted() {
    let desk = Desk::with(&[(
        "a.toml",
        &std::fs::read_to_string("examples/alumina_3db.toml").unwrap(),
    )]);
    let [designed, built] = ["design", "build"]
        .map(|job| json_of(&desk.run(&format!("{job} a.toml --json --set frequency=26GHz"))));
    assert_eq!(
        (&designed["verdict"], &designed["warnings"]),
        (&built["verdict"], &built["warnings"])
    );
    let warnings = built["warnings"].to_string();
    assert!(
        warnings.contains("the sweep runs only from 13 GHz to 3")
            && warnings.contains("clipped to passivity, by up to 0.0"),
        "{warnings}"
    );
    assert!(desk.run("build out/a.lock.toml -o again").status.success());
    assert_eq!(
        desk.text("again/a.s4p").lines().count(),
        desk.text("out/a.s4p").lines().count()
    );
    for job in ["design", "build"] {
        assert_fails(
            &desk.run(&format!(
                "{job} a.toml --set frequency=26GHz --set sweep.stop=39GHz"
            )),
            1,
            "cannot be trusted",
        );
    }
}

/// A board so long that its usual mesh is within the limit on unknowns, and the finer one is not.
#[test]
#[ignore = "slow"]
fn a_close_call_that_no_finer_mesh_confirms_is_unverified() {
    let cell = designed(Model::FullWave, &[("mesh", "0.7")]).unwrap();
    let long = lock(&cell)
        .to_builder()
        .set("mesh", "1.7")
        .set("feed_length", "40 mm")
        .set("sweep.points", "2");
    let long = long
        .set("return_loss", "5")
        .set("isolation", "5")
        .set("directivity", "1")
        .set("coupling_error", "3")
        .set("phase_balance", "30");
    let roomy = deronde::design(&long.build().unwrap()).unwrap();
    assert_eq!(roomy.verdict(), Verdict::Pass, "{:?}", roomy.warnings());
    let close = long.set(
        "isolation",
        &(roomy.center().isolation_db() - 0.001).to_string(),
    );
    let close = deronde::design(&close.build().unwrap()).unwrap();
    assert_eq!(close.verdict(), Verdict::Unverified);
    assert!(
        close
            .strict_failure()
            .unwrap()
            .to_string()
            .contains("a finer mesh could not confirm it: it needs")
    );
}

/// An offset across the slot spoils port 1 one way, and port 3 the other.
#[test]
#[ignore = "slow"]
fn the_yield_judges_every_port() {
    let desk = Desk::with(&[(
        "a.toml",
        &std::fs::read_to_string("tests/data/inputs/x_band.toml").unwrap(),
    )]);
    let fixed = [
        "strip_etch",
        "slot_etch",
        "height",
        "permittivity",
        "thickness",
        "offset_x",
        "pocket_depth",
        "pocket_position",
        "lid_height",
    ];
    let fixed = fixed
        .map(|cause| format!(" --set tolerance.{cause}=0"))
        .concat();
    let mask = "--set strip_width=167um --set slot_width=25um --set feed_width=362.84um --set coupling_length=3209.08um \
                --set compensation_length=768.31um --set disk_diameter=4412.48um --set reference_offset=181.42um";
    let report = json_of(&desk.run(&format!("yield a.toml --json{fixed} {mask}")));
    // It passes by 0.4 dB. One port alone would pass on one whole side, and so in over half of the parts.
    assert_within(report["yield"].as_f64().unwrap(), 0.42, 0.04);
    let offset = report["sensitivities"]
        .as_array()
        .unwrap()
        .iter()
        .find(|cause| cause["parameter"] == "offset_y")
        .unwrap();
    assert_eq!(offset["return_loss_db"][0], offset["return_loss_db"][1]);
    assert_eq!(report["radiation_limit"]["limit_percent"], 10.0);
}
