//! `deronde simulate`, against the design's solver, openEMS and line theory.

use deronde::{
    Complex64, Design, ErrorKind, Frequency, Length, MaskSimulation, Model, Outcome, Package,
    SMatrix, SectionOptions, Session, Spec, SpecBuilder, Verdict,
};
use gds21::{GdsBoundary, GdsElement, GdsLibrary, GdsPoint, GdsStrans, GdsStruct, GdsStructRef};

use crate::common::{ALUMINA, Desk, assert_fails, assert_within, designed, json_of};
use crate::drawing::{Drawing, against_openems, rectangle, simulated, waves};

const LAMINATE: &str = "substrate = { permittivity = 3.66, height = '0.762 mm' }\n\
                        sweep = { start = '1 GHz', stop = '8 GHz', points = 71 }\n";
const BAND: [(&str, &str); 3] = [
    ("sweep.start", "3 GHz"),
    ("sweep.stop", "9 GHz"),
    ("sweep.points", "5"),
];

fn laminate() -> SpecBuilder {
    let keys = [
        ("permittivity", "3.66"),
        ("height", "0.762 mm"),
        ("sweep.start", "1 GHz"),
        ("sweep.stop", "8 GHz"),
        ("sweep.points", "71"),
    ];
    keys.iter()
        .fold(Spec::builder(), |all, (key, value)| all.set(key, value))
}

fn cell(changes: &[(&str, &str)]) -> (Design, GdsLibrary) {
    let design = designed(Model::FullWave, &[&BAND, changes].concat()).unwrap();
    let mask = mask_of(&design);
    (design, mask)
}

pub fn mask_of(design: &Design) -> GdsLibrary {
    let (package, name) = (Package::new(design).unwrap(), design.spec().name());
    let file = package.files().find(|it| it.0 == format!("{name}.gds"));
    GdsLibrary::from_bytes(file.unwrap().1).unwrap()
}

fn turned(mut mask: GdsLibrary, degrees: f64) -> GdsLibrary {
    let mut top = GdsStruct::new("turned");
    top.elems.push(
        GdsStructRef {
            name: mask.structs[0].name.clone(),
            xy: GdsPoint::new(1_234_567, -7_654_321),
            strans: Some(GdsStrans {
                angle: Some(degrees),
                ..Default::default()
            }),
            ..Default::default()
        }
        .into(),
    );
    mask.structs.push(top);
    mask
}

/// The largest difference in any |S|.
pub fn magnitudes_apart(rows: &[Vec<Complex64>], own: &SMatrix) -> f64 {
    let pairs = rows.iter().flatten().zip(own.rows().into_iter().flatten());
    pairs
        .map(|(a, b)| (a.norm() - b.norm()).abs())
        .fold(0.0, f64::max)
}

#[track_caller]
fn assert_agrees(design: &Design, mask: &GdsLibrary) {
    assert_agrees_within(design, mask, [0.03, 0.01]);
}

#[track_caller]
pub fn assert_agrees_within(
    design: &Design,
    mask: &GdsLibrary,
    limits: [f64; 2],
) -> MaskSimulation {
    let found = simulated(mask, &design.spec().to_builder()).unwrap();
    let coupling = found.center().unwrap().coupling_db() - design.center().coupling_db();
    let points = found.sweep().zip(design.sweep().unwrap());
    let magnitude = points
        .map(|((_, rows), own)| magnitudes_apart(&rows, &own))
        .fold(0.0, f64::max);
    println!("{coupling:+.3} dB in coupling, {magnitude:.4} in any |S|");
    assert!(coupling.abs() <= limits[0] && magnitude <= limits[1]);
    assert_eq!(found.verdict(), Some(design.verdict()));
    found
}

#[test]
fn our_own_cell_agrees_with_the_designs_solver_however_it_is_turned() {
    let (design, mask) = cell(&[("metal.material", "gold"), ("metal.thickness", "3 um")]);
    for degrees in [0.0, 27.3, -135.0] {
        assert_agrees(&design, &turned(mask.clone(), degrees));
    }
}

/// A board's design is simulated by the conformal solver already, so its bare cell is taken.
#[test]
#[ignore = "slow"]
fn so_does_every_example() {
    let files = std::fs::read_dir("examples")
        .unwrap()
        .map(|it| it.unwrap().path());
    let files = files.filter(|it| it.extension().is_some_and(|it| it == "toml"));
    let specs = Vec::from_iter(files.map(|it| SpecBuilder::from_file(it).unwrap()));
    assert!(specs.len() >= 8);
    for spec in specs {
        let spec = spec
            .set("form", "cell")
            .set("launch", "none")
            .set("sweep.points", "5");
        let design = deronde::design(&spec.build().unwrap()).unwrap();
        assert_agrees(&design, &mask_of(&design));
    }
}

#[test]
fn so_it_does_in_each_of_the_surroundings_and_as_any_mask() {
    let cases: [&[(&str, &str)]; 5] = [
        &[
            ("housing.pocket_depth", "2 mm"),
            ("housing.lid_height", "3 mm"),
        ],
        &[
            ("backing.permittivity", "3.5"),
            ("backing.height", "0.5 mm"),
            ("housing.floor_depth", "5 mm"),
        ],
        &[("substrate.permittivity_in_plane", "11.5")],
        &[
            ("substrate.permittivity_frequency", "1 MHz"),
            ("substrate.loss_tangent", "0.01"),
        ],
        &[("output.ground", "metal"), ("output.etch_bias", "6 um")],
    ];
    for case in cases {
        let (design, mask) = cell(&[case, &[("coupler.coupling", "6 dB")]].concat());
        assert_agrees(&design, &turned(mask, 71.0));
    }
}

/// The mask and the spec of a circuit of `tests/data/masks`.
fn stored(json: &str) -> (Drawing, SpecBuilder) {
    let circuit: serde_json::Value = serde_json::from_str(json).unwrap();
    let keys = [
        ("permittivity", "/permittivity", ""),
        ("height", "/height", "mm"),
        ("sweep.start", "/sweep_ghz/0", "GHz"),
        ("sweep.stop", "/sweep_ghz/1", "GHz"),
        ("sweep.points", "/sweep_ghz/2", ""),
        ("resistor.sheet_resistance", "/sheet_resistance", "ohm"),
        ("inner_length", "/box/0", "mm"),
        ("inner_width", "/box/1", "mm"),
        ("lid_height", "/box/2", "mm"),
        ("pocket_depth", "/pocket/2", "mm"),
    ];
    let given = keys
        .iter()
        .filter_map(|(key, place, unit)| Some((key, format!("{}{unit}", circuit.pointer(place)?))));
    let mut drawing: Drawing = serde_json::from_str(json).unwrap();
    if let Ok([length, width, _]) = serde_json::from_value::<[f64; 3]>(circuit["pocket"].clone()) {
        let [x, y] = [length, width].map(|it| [-it / 2.0, it / 2.0]);
        drawing.keep_out.push(rectangle(x, y));
    }
    let spec = given.fold(Spec::builder(), |all, (key, value)| all.set(key, &value));
    (drawing, spec)
}

#[test]
fn other_circuits_agree_with_openems() {
    let names = [
        "bends",
        "stepped_stub",
        "dumbbell",
        "round_dumbbell",
        "shorted_stub",
        "fenced_line",
        "film_load",
        "underpass",
        "boxed_coupler",
    ];
    let apart = names.map(|name| {
        let read =
            |ending| std::fs::read_to_string(format!("tests/data/masks/{name}.{ending}")).unwrap();
        let (drawing, spec) = stored(&read("json"));
        let apart = against_openems(&simulated(&drawing.gds(), &spec).unwrap(), &read("csv"));
        println!("{name}: {apart:.3}");
        apart
    });
    assert!(apart.iter().all(|it| *it < 0.03), "{names:?}: {apart:?}");
}

#[test]
fn a_plain_line_has_the_cross_sections_phase_and_loss() {
    let lossy = [
        ("loss_tangent", "0.02"),
        ("permittivity_frequency", "1 GHz"),
        ("metal.material", "copper"),
        ("metal.thickness", "35 um"),
    ];
    let spec = lossy
        .iter()
        .fold(laminate(), |all, (key, value)| all.set(key, value));
    let found = simulated(&Drawing::line(&[[1.65, 30.0]]).gds(), &spec).unwrap();
    for (ghz, waves) in waves(&found).into_iter().step_by(10) {
        let line = SectionOptions::new(Frequency::from_ghz(ghz)).strip(Length::from_mm(1.65));
        let mode = Session::new()
            .section(&spec, &line)
            .unwrap()
            .even()
            .unwrap();
        let phase =
            std::f64::consts::TAU * ghz * mode.effective_permittivity().sqrt() * 30.0 / 299.792458;
        let loss = 0.03 * (mode.conductor_loss_db_per_m() + mode.dielectric_loss_db_per_m());
        assert_within((waves[1] * Complex64::cis(phase)).arg(), 0.0, 0.002 * phase);
        assert_within(-20.0 * waves[1].norm().log10(), loss, 0.01 + 0.03 * loss);
        assert!(waves[0].norm() < 0.02, "{waves:?}");
    }
}

/// The figures are those of Djordjevic and Sarkar's formula, between 1 kHz and 1 THz.
#[test]
fn a_stated_frequency_makes_the_dielectric_causal_in_every_line_model() {
    for model in [Model::ClosedForm, Model::CrossSection] {
        let line = SectionOptions::new(Frequency::from_ghz(10.0))
            .strip(Length::from_mm(2.94))
            .model(model);
        let of = |spec: SpecBuilder| {
            Session::new()
                .section(&spec.set("height", "1.6 mm"), &line)
                .unwrap()
                .even()
                .unwrap()
                .effective_permittivity()
        };
        let stated = Spec::builder()
            .set("permittivity", "4.85")
            .set("loss_tangent", "0.02")
            .set("permittivity_frequency", "1 GHz");
        let there = 4.85 * (1.0 - 0.02 * 10f64.ln() / std::f64::consts::FRAC_PI_2);
        assert_within(
            of(stated),
            of(Spec::builder().set("permittivity", &there.to_string())),
            1e-3,
        );
    }
}

#[test]
fn one_port_sees_an_open_end_and_sixteen_see_their_own_lines() {
    let spec = laminate()
        .set("sweep.stop", "2 GHz")
        .set("sweep.points", "2");
    let mut stub = Drawing::line(&[[1.68, 10.0]]);
    stub.ports.truncate(1);
    let reflected = waves(&simulated(&stub.gds(), &spec).unwrap())[1].1[0];
    // Hammerstad's formula lengthens the end by 0.32 mm. The line's effective permittivity is 2.87.
    let phase = 2.0 * std::f64::consts::TAU * 2.0 * 2.87f64.sqrt() * 10.32 / 299.792458;
    assert!(
        (reflected - Complex64::cis(-phase)).norm() < 0.015,
        "{reflected}"
    );

    let mut bus = Drawing::default();
    for y in (0..8).map(|it| 9.0 * f64::from(it)) {
        bus.top.push(rectangle([0.0, 8.0], [y - 0.84, y + 0.84]));
        bus.ports
            .extend([[0.0, y, 1.68, 180.0], [8.0, y, 1.68, 0.0]]);
    }
    let found = simulated(&bus.gds(), &spec).unwrap();
    assert!(found.files()[0].ends_with("mask.s16p"));
    let (_, rows) = found.sweep().last().unwrap();
    for (to, from) in (0..256).map(|it| (it / 16, it % 16)) {
        assert_within(rows[to][from].norm(), f64::from(to == from ^ 1), 0.01);
    }
}

#[test]
fn an_edit_that_spoils_the_coupler_fails() {
    let (design, _) = cell(&[]);
    let own = Drawing::of(&design);
    let [x, y, ..] = own.ports[0];
    let bar = rectangle(
        [-x.abs(), x.abs()],
        [y - y.signum() * 1.5, y - y.signum() * 1.0],
    );
    let shorted = Drawing {
        top: [own.top.clone(), vec![bar]].concat(),
        ..own.clone()
    };
    for drawing in [
        Drawing {
            openings: Vec::new(),
            ..own
        },
        shorted,
    ] {
        let found = simulated(&drawing.gds(), &design.spec().to_builder()).unwrap();
        assert_eq!(
            (found.verdict(), found.passed()),
            (Some(Verdict::Fail), false)
        );
        assert!(!found.misses().is_empty());
    }
}

#[test]
fn what_is_left_out_is_named() {
    let spec = laminate().set("sweep.points", "2");
    let line = Drawing::line(&[[1.68, 10.0]]);
    let mut marked = line.clone();
    marked.top.push(rectangle([4.0, 5.0], [8.0, 9.0]));
    let mut mask = marked.gds();
    let GdsElement::GdsBoundary(first) = mask.structs[0].elems[0].clone() else {
        panic!("it is no polygon")
    };
    mask.structs[0]
        .elems
        .push(GdsBoundary { layer: 77, ..first }.into());
    let found = simulated(&mask, &spec).unwrap();
    assert!(
        found
            .warnings()
            .iter()
            .any(|it| it.contains("77/0") && it.contains("output.via_layer"))
    );
    assert!(
        found
            .notes()
            .iter()
            .any(|it| it.contains("left out: 1 on the top"))
    );
    let unknowns = |it: &Drawing| {
        simulated(&it.gds(), &spec)
            .as_ref()
            .map(MaskSimulation::unknowns)
            .unwrap()
    };
    assert_eq!(found.unknowns(), unknowns(&line));
    marked.top[1] = rectangle([4.0, 5.0], [1.0, 2.0]);
    assert!(unknowns(&marked) > found.unknowns());
}

#[test]
fn a_mask_that_cannot_be_simulated_is_refused_with_its_cause() {
    let line = Drawing::line(&[[1.68, 10.0]]);
    let with_ports = |ports: &[[f64; 4]]| Drawing {
        ports: ports.to_vec(),
        ..line.clone()
    };
    let mut blocked = line.clone();
    blocked.openings.push(rectangle([9.0, 16.0], [-2.0, 2.0]));
    let mut large = line.clone();
    large.top.push(rectangle([1.0, 9.0], [0.0, 5.0]));
    large.top.push(rectangle([-150.0, 250.0], [5.0, 300.0]));
    for (drawing, kind, words) in [
        (with_ports(&[]), ErrorKind::Input, "no text P1"),
        (
            with_ports(&[line.ports[0], [5.0, 0.0, 0.0, 0.0]]),
            ErrorKind::Input,
            "P2, at (5000, 0) um, is not at the end",
        ),
        (
            with_ports(&[line.ports[0]; 2]),
            ErrorKind::Input,
            "the same line",
        ),
        (
            with_ports(&[line.ports[0]; 65]),
            ErrorKind::Input,
            "the limit is 64",
        ),
        (blocked, ErrorKind::Input, "P2 cannot be continued"),
        (large, ErrorKind::Unmet, "unknowns, and the limit"),
    ] {
        let error = simulated(&drawing.gds(), &laminate()).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn the_command_takes_ports_and_refines() {
    let desk = Desk::with(&[("board.toml", LAMINATE)]);
    let step = Drawing {
        ports: Vec::new(),
        ..Drawing::line(&[[1.68, 5.0], [4.0, 5.0]])
    };
    step.gds().save(desk.path("step.gds")).unwrap();
    let line = "simulate step.gds --spec board.toml -o out --set sweep.points=3 --port 10mm,0 --port 0,0 --json";
    let [plain, fine] = ["", " --refine"].map(|it| json_of(&desk.run(&format!("{line}{it}"))));
    assert_eq!(plain["ports"][0]["width_um"], 4000.0);
    assert!(plain["verdict"].is_null() && plain["refinement"].is_null());
    assert_eq!(fine["refinement"]["from_unknowns"], plain["unknowns"]);
    assert!(fine["unknowns"].as_u64() > plain["unknowns"].as_u64());
    assert!((1e-6..0.01).contains(&fine["refinement"]["moved"].as_f64().unwrap()));
    assert_eq!(
        Vec::from_iter(desk.tree("out").into_keys()),
        ["step.html", "step.s2p"].map(std::path::PathBuf::from)
    );
    assert_fails(&desk.run(&format!("{line} --strict")), 1, "has no verdict");
}

#[test]
fn other_commands_point_to_it() {
    let desk = Desk::with(&[("part.toml", &format!("model = 'cross-section'\n{ALUMINA}"))]);
    json_of(&desk.run("build part.toml -o . --json"));
    for line in [
        "design part.gds",
        "design part.dxf",
        "verify part.gds -o out",
    ] {
        assert_fails(&desk.run(line), 2, "deronde simulate");
    }
    let warned = |extra: [i32; 2]| {
        let mut mask = GdsLibrary::load(desk.path("part.gds")).unwrap();
        let square = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
            .map(|(x, y)| GdsPoint::new(extra[0] + x * 100_000, extra[1] + y * 100_000));
        mask.structs[0].elems.push(
            GdsBoundary {
                layer: 2,
                xy: square.to_vec(),
                ..Default::default()
            }
            .into(),
        );
        mask.save(desk.path("edited.gds")).unwrap();
        json_of(&desk.run("check edited.gds --spec part.lock.toml --json"))["warnings"].to_string()
    };
    assert!(warned([0, 0]).contains("own shapes have changed"));
    assert!(warned([0, 30_000_000]).contains("those around it are not"));
    assert!(
        !json_of(&desk.run("check part.dxf --spec part.lock.toml --json"))["warnings"]
            .to_string()
            .contains("own shapes")
    );
}
