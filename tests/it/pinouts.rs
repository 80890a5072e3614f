//! The splitter and the inline coupler.

use deronde::{Complex64, Design, Layer, Model, Package, Session, SimulateOptions, Spec, Verdict};

use crate::common::{ALUMINA, Desk, assert_fails, assert_within, json_of};

const THIN_FILM: &str =
    "permittivity=9.8 loss_tangent=0.0001 metal=gold metal.thickness=3um process=thin-film-fine";
const BOARD: &str = "frequency=2.45GHz metal=copper metal.thickness=35um process=pcb-fine";
const KINDS: [&str; 4] = [
    "pinout=splitter termination=film",
    "pinout=splitter termination=chip",
    "pinout=inline crossover=underpass",
    "pinout=inline crossover=wire",
];

/// A 3 dB coupler with these keys of `--set`.
fn spec(keys: &str) -> Spec {
    let pairs = keys.split(' ').filter_map(|it| it.split_once('='));
    pairs
        .fold(Spec::builder().set("coupling", "3"), |all, (key, value)| {
            all.set(key, value)
        })
        .build()
        .unwrap()
}

fn draft(keys: &str) -> Design {
    let keys = format!("{THIN_FILM} frequency=6GHz height=0.635mm {keys}");
    deronde::design(&spec(&keys).with_model(Model::ClosedForm)).unwrap()
}

fn file(package: &Package, ending: &str) -> Vec<u8> {
    let mut files = package.files();
    files
        .find(|it| it.0.split_once('.').unwrap().1 == ending)
        .unwrap()
        .1
        .to_vec()
}

#[test]
fn the_inputs_face_left_and_the_outputs_right_at_the_asked_pitch() {
    for kind in KINDS {
        for (pitch, up) in [(4000.0, 1.0), (20_000.0, -1.0)] {
            let design = draft(&format!(
                "{kind} port_pitch={pitch}um layout.mirror={}",
                up < 0.0
            ));
            let (ports, count) = (
                design.layout().ports(),
                if kind.contains("inline") { 4 } else { 3 },
            );
            let places = [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)];
            for (port, (right, side)) in ports[..count].iter().zip(places) {
                assert_within(port.x().um(), right * ports[1].x().um(), 1e-6);
                assert_within(port.y().um(), side * up * pitch / 2.0, 1e-6);
                assert_eq!(port.angle_deg(), 90.0 - 90.0 * right);
            }
        }
    }
}

#[test]
fn a_mirrored_cell_is_the_image_of_the_plain_one() {
    for kind in KINDS {
        let [plain, image] = [false, true].map(|it| draft(&format!("{kind} layout.mirror={it}")));
        for layer in [Layer::Strip, Layer::Vias, Layer::Resistor] {
            let vertices = |design: &Design, up: i32| {
                let all = design.layout().polygons(layer).flat_map(|it| it.points());
                let mut all = Vec::from_iter(all.map(|it| (it.x_nm(), up * it.y_nm())));
                all.sort_unstable();
                all
            };
            assert_eq!(
                vertices(&plain, 1),
                vertices(&image, -1),
                "{kind}, {layer:?}"
            );
        }
    }
}

#[test]
fn random_cells_keep_the_rules_and_their_lock_files_give_them_again() {
    let (mut random, mut built) = (fastrand::Rng::with_seed(26), 0);
    for _ in 0..40 {
        let stack = [
            format!(
                "{THIN_FILM} frequency={}GHz height=0.635mm",
                random.u8(4..11)
            ),
            format!("{BOARD} substrate=TMM10i height=1.27mm coupling=8"),
        ];
        let keys = format!(
            "{} {} form={} layout.mirror={} ground={}",
            stack[random.usize(..2)],
            KINDS[random.usize(..4)],
            ["cell", "board"][random.usize(..2)],
            random.bool(),
            ["openings", "metal"][random.usize(..2)],
        );
        let design = match deronde::design(&spec(&keys).with_model(Model::CrossSection)) {
            Ok(design) => design,
            Err(error) => {
                assert!(!error.to_string().contains("min_"), "{keys}: {error}");
                continue;
            }
        };
        let package = Package::new(&design).unwrap();
        let lock = Spec::parse(&String::from_utf8(file(&package, "lock.toml")).unwrap()).unwrap();
        let again = Package::new(&deronde::design(&lock).unwrap()).unwrap();
        assert!(file(&package, "gds") == file(&again, "gds"), "{keys}");
        built += 1;
    }
    assert!(built >= 30, "{built}");
}

#[test]
fn each_kind_has_its_files_and_a_key_of_another_kind_is_refused() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    let build = |keys: &str| {
        desk.run(&format!(
            "build a.toml --json --model closed-form --set {}",
            keys.replace(' ', " --set ")
        ))
    };
    let splitter = json_of(&build(KINDS[0]));
    assert!(desk.path("out/a.s3p").exists() && !desk.path("out/a.s4p").exists());
    assert!(splitter["pinout"]["power_w"].is_null());
    assert!(desk.text("out/a.fab.txt").contains("not known"));
    json_of(&build(KINDS[3]));
    assert!(desk.path("out/a.s4p").exists() && !desk.path("out/a.s3p").exists());
    assert!(desk.path("out/a.crossover.gds").exists());
    assert!(desk.text("out/a.lock.toml").contains("[parts"));
    assert!(desk.text("out/a.parts.csv").contains("wires"));

    let given = json_of(&build("pinout=splitter sheet_resistance=25"));
    assert_eq!(given["layers"], splitter["layers"]);

    assert_fails(
        &build("pinout=splitter crossover=wire"),
        2,
        "set pinout = \"inline\"",
    );
    assert_fails(&build("film_length=1mm"), 2, "termination = \"film\"");
    assert_fails(
        &build("pinout=inline port_pitch=1mm"),
        1,
        "layout.port_pitch",
    );
}

/// Designs `keys` as a `pinout`, and simulates the mask file with the lock file alone.
fn assert_works(keys: &str, pinout: &str) {
    let (folder, session) = (tempfile::tempdir().unwrap(), Session::new());
    let build = session
        .build(&spec(&format!("{keys} {pinout} name=a")), &folder)
        .unwrap();
    let (design, bare) = (build.design(), deronde::design(&spec(keys)).unwrap());
    assert_eq!(design.verdict(), Verdict::Pass, "{keys} {pinout}");
    let [band, whole] = [design, &bare].map(|it| {
        it.usable_band()
            .map(|(low, high)| high.ghz() - low.ghz())
            .unwrap()
    });

    let center = design.spec().frequency().ghz();
    let lock = Spec::from_file(folder.path().join("a.lock.toml"))
        .unwrap()
        .to_builder();
    let lock = lock
        .set("sweep.start", &format!("{center} GHz"))
        .set("sweep.stop", &format!("{} GHz", 1.001 * center))
        .set("sweep.points", "2");
    let (mask, options) = (folder.path().join("a.gds"), SimulateOptions::new());
    let found = session
        .simulate(mask, &lock, folder.path().join("again"), &options)
        .unwrap();
    let s: Vec<Complex64> = found.sweep().next().unwrap().1.concat();
    let ports = s.len().isqrt();
    let coupling = 10.0 * (1.0 + (s[ports] / s[2 * ports]).norm_sqr()).log10();
    let phase = (s[2 * ports] / s[ports]).arg().to_degrees();
    let is_null = |at: &usize| at / ports == at % ports || at / ports + at % ports == 3;
    let worst = (0..s.len())
        .filter(is_null)
        .map(|at| s[at].norm())
        .fold(0.0, f64::max);
    let worst = -20.0 * worst.log10();
    println!(
        "| {keys} | {pinout} | {coupling:.2} | {phase:.1} | {worst:.0} | {:.2} |",
        band / whole
    );
    assert_within(coupling, 3.0, 0.1);
    assert_within(phase, 90.0, 2.0);
    assert!(worst >= 25.0 && band >= 0.8 * whole, "{keys} {pinout}");
}

#[test]
fn a_splitter_works_as_drawn() {
    assert_works(
        &format!("{THIN_FILM} frequency=6GHz height=0.635mm"),
        "pinout=splitter",
    );
}

#[test]
#[ignore = "slow"]
fn a_lossless_splitter_is_passive_without_being_clipped() {
    let keys = "frequency=6GHz coupling=6 permittivity=9.8 height=0.635mm process=thin-film pinout=splitter";
    assert_eq!(deronde::design(&spec(keys)).unwrap().warnings(), [""; 0]);
}

#[test]
#[ignore = "slow"]
fn both_pinouts_work_as_drawn_on_alumina_and_on_boards() {
    for keys in [
        format!("{THIN_FILM} frequency=4GHz height=0.635mm"),
        format!("{THIN_FILM} frequency=10GHz height=0.381mm"),
        format!("{THIN_FILM} frequency=18GHz height=0.254mm"),
        format!("{BOARD} substrate=RO4350B height=1.524mm"),
        format!("{BOARD} substrate=FR-4 height=1.51mm"),
    ] {
        assert_works(&keys, "pinout=splitter");
        assert_works(&keys, "pinout=inline");
    }
}

#[test]
#[ignore = "slow"]
fn the_film_and_the_wires_count_in_the_yield() {
    let desk = Desk::with(&[("a.toml", ALUMINA)]);
    for (kind, cause, unit) in [
        (KINDS[0], "load_resistance", "25ohm"),
        (KINDS[3], "wire_inductance", "0.15nH"),
    ] {
        let [tight, loose] = ["0", unit].map(|tolerance| {
            let keys = format!("{kind} tolerance.{cause}={tolerance}").replace(' ', " --set ");
            json_of(&desk.run(&format!(
                "yield a.toml --json --force --samples 500 --set {keys}"
            )))
        });
        assert!(loose["sensitivities"].to_string().contains(cause));
        let spread = |it: &serde_json::Value| it["return_loss_db"]["mean"].as_f64().unwrap();
        assert!(spread(&loose) < spread(&tight) - 0.2, "{kind}");
    }
}
