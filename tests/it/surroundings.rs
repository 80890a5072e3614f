//! Couplers under a lid, over a pocket, on a backing and on an anisotropic substrate.

use deronde::{Design, ErrorKind, Frequency, Layer, Model, SMatrix, Spec};
use serde_json::Value;

use crate::common::{ALUMINA, Desk, assert_within, designed};

/// The columns of `surroundings.csv` that are keys, with their units.
const COLUMNS: [(usize, &str, &str); 19] = [
    (1, "substrate.permittivity", ""),
    (2, "substrate.permittivity_in_plane", ""),
    (3, "substrate.height", "mm"),
    (4, "coupler.frequency", "GHz"),
    (5, "geometry.strip_width", "mm"),
    (6, "geometry.slot_width", "mm"),
    (7, "geometry.coupling_length", "mm"),
    (8, "geometry.compensation_length", "mm"),
    (9, "geometry.feed_width", "mm"),
    (10, "geometry.disk_diameter", "mm"),
    (11, "geometry.reference_offset", "mm"),
    (12, "geometry.stub_width", "mm"),
    (13, "geometry.stub_length", "mm"),
    (15, "housing.lid_height", "mm"),
    (16, "housing.pocket_length", "mm"),
    (17, "housing.pocket_width", "mm"),
    (18, "housing.pocket_depth", "mm"),
    (19, "backing.permittivity", ""),
    (20, "backing.height", "mm"),
];

fn rows() -> impl Iterator<Item = (Vec<&'static str>, Spec)> {
    include_str!("../data/surroundings.csv")
        .lines()
        .skip(1)
        .map(|line| {
            let cells: Vec<&str> = line.split(',').collect();
            let given = COLUMNS.iter().filter(|it| !cells[it.0].is_empty());
            let keys = given.fold(Spec::builder(), |keys, (column, key, unit)| {
                keys.set(key, &format!("{}{unit}", cells[*column]))
            });
            (cells, keys.build().unwrap())
        })
}

/// The 6 dB mask for free air, with these keys.
fn six_db(keys: &[(&str, &str)]) -> deronde::Result<Design> {
    let base = rows().next().unwrap().1.to_builder();
    deronde::design(
        &keys
            .iter()
            .fold(base, |all, (key, value)| all.set(key, value))
            .build()?,
    )
}

fn gap(a: &SMatrix, b: &SMatrix) -> f64 {
    (0..4)
        .map(|port| (a.rows()[port][0] - b.rows()[port][0]).norm())
        .fold(0.0, f64::max)
}

fn json(design: &Design) -> Value {
    serde_json::to_value(design).unwrap()
}

/// The reference is up to 0.06 dB too tight, since its edge cells get no correction. Under a lid, the source on its short feeds
/// moves it by a further 0.07 dB, and 0.02 in |S11|. The check solver has neither bias.
#[test]
fn the_reference_masks_match_the_other_solvers() {
    for (cells, spec) in rows() {
        let (name, center) = (cells[0], *deronde::design(&spec).unwrap().center());
        let number = |column: usize| cells[column].parse::<f64>().unwrap();
        let [s11, s41] = [(0, 22), (3, 23)].map(|(port, column)| {
            (center.rows()[port][0].norm() - 10f64.powf(-number(column) / 20.0)).abs()
        });
        let off = center.coupling_db() - number(21);
        println!(
            "{name}: {:.3} dB, {off:+.3}; S11 {s11:.4}, S41 {s41:.4}",
            center.coupling_db()
        );
        assert!(off.abs() <= 0.12 && s11.max(s41) <= 0.025, "{name}");
    }
}

/// That solver has small edge cells, and long feeds that do not radiate.
#[test]
fn they_match_the_planar_solver_of_the_benchmark() {
    let table = include_str!("../data/surroundings_check.csv").lines();
    assert_eq!(table.clone().count(), rows().count());
    for ((cells, spec), line) in rows().zip(table) {
        let center = *deronde::design(&spec).unwrap().center();
        let found = Vec::from_iter(line.split(','));
        let number = |column: usize| found[column].parse::<f64>().unwrap();
        assert_eq!(cells[0], found[0]);
        assert_within(center.coupling_db(), number(1), 0.04);
        for (port, column) in [(0, 2), (3, 3)] {
            assert_within(center.rows()[port][0].norm(), number(column), 0.005);
        }
    }
    // By openEMS, with feeds of 56 mm and the radiated wave fitted apart.
    assert_within(
        six_db(&[("lid_height", "3 mm")])
            .unwrap()
            .center()
            .coupling_db(),
        6.013,
        0.03,
    );
}

#[test]
fn surroundings_that_are_not_there_give_the_plain_result() {
    let plain = six_db(&[]).unwrap();
    for (keys, tolerance) in [
        (
            &[("lid_height", "100 m"), ("floor_depth", "100 m")][..],
            1e-3,
        ),
        (
            &[("backing.permittivity", "1"), ("backing.height", "0.8 mm")],
            1e-6,
        ),
        (&[("permittivity_in_plane", "9.8")], 1e-9),
    ] {
        let gap = gap(six_db(keys).unwrap().center(), plain.center());
        assert!(gap < tolerance, "{keys:?}: {gap}");
    }
}

#[test]
fn a_design_meets_its_spec_in_each_kind_of_surroundings() {
    for keys in [
        &[
            ("housing.pocket_depth", "2 mm"),
            ("housing.lid_height", "3 mm"),
        ][..],
        &[
            ("housing.pocket_depth", "3 mm"),
            ("housing.pocket_length", "18 mm"),
            ("housing.pocket_width", "5 mm"),
        ],
        &[
            ("backing.permittivity", "2.2"),
            ("backing.height", "0.5 mm"),
            ("housing.floor_depth", "5 mm"),
        ],
        &[("substrate.permittivity_in_plane", "12")],
        // Only small disks work here.
        &[
            ("coupler.frequency", "6.77 GHz"),
            ("substrate.permittivity", "5.9"),
            ("substrate.height", "1.27 mm"),
            ("backing.permittivity", "2.2"),
            ("backing.height", "1.781 mm"),
        ],
    ] {
        let design = designed(Model::FullWave, keys).unwrap();
        let center = design.center();
        assert_within(center.coupling_db(), 3.0, 0.01);
        assert!(
            center.return_loss_db().min(center.isolation_db()) > 30.0,
            "{keys:?}: {}",
            design.summary()
        );
    }
}

#[test]
fn a_chosen_pocket_is_the_keep_out_and_its_lock_file_gives_the_same_mask() {
    let desk = Desk::with(&[(
        "a.toml",
        &format!("{ALUMINA}[housing]\npocket_depth = '2 mm'\n"),
    )]);
    assert!(desk.run("build a.toml -o one").status.success());
    assert!(desk.run("build one/a.lock.toml -o two").status.success());
    for name in ["a.gds", "a.dxf", "a.lock.toml"] {
        assert_eq!(
            desk.tree("one")[std::path::Path::new(name)],
            desk.tree("two")[std::path::Path::new(name)],
            "{name}"
        );
    }
    assert!(desk.text("one/a.lock.toml").contains("format = 2"));
    let design = deronde::design(&Spec::from_file(desk.path("one/a.lock.toml")).unwrap()).unwrap();
    assert_eq!(design.warnings(), [""; 0]);
    let (housing, outline) = (
        &json(&design)["housing"],
        design.layout().polygons(Layer::KeepOut).next().unwrap(),
    );
    let reach = |along: fn(deronde::Point) -> i32| {
        f64::from(outline.points().iter().copied().map(along).max().unwrap()) / 500.0
    };
    assert_within(
        reach(deronde::Point::x_nm),
        housing["pocket_length_um"].as_f64().unwrap(),
        1e-6,
    );
    assert_within(
        reach(deronde::Point::y_nm),
        housing["pocket_width_um"].as_f64().unwrap(),
        1e-6,
    );
    assert!(housing["resonance_ghz"].as_f64().unwrap() > 12.0);
}

#[test]
fn a_sweep_through_a_resonance_of_the_pocket_agrees_with_solves() {
    let design = six_db(&[
        ("pocket_depth", "4 mm"),
        ("pocket_length", "36 mm"),
        ("pocket_width", "36 mm"),
    ])
    .unwrap();
    assert_within(
        json(&design)["housing"]["resonance_ghz"].as_f64().unwrap(),
        5.889,
        0.001,
    );
    assert!(
        design
            .warnings()
            .iter()
            .any(|it| it.contains("first resonates at 5.89 GHz"))
    );
    // The centre of a design is solved, and its mesh changes little with it.
    for ghz in [5.7, 5.85, 5.889, 5.92] {
        let solved = deronde::design(
            &design
                .spec()
                .with("frequency", &format!("{ghz} GHz"))
                .unwrap(),
        )
        .unwrap();
        let gap = gap(
            solved.center(),
            &design.s_matrix(Frequency::from_ghz(ghz)).unwrap(),
        );
        assert!(gap < 0.003, "{gap} at {ghz} GHz");
    }
}

#[test]
fn a_box_resonates_as_a_partly_filled_one_does() {
    let design = six_db(&[
        ("lid_height", "3 mm"),
        ("inner_length", "32 mm"),
        ("inner_width", "32 mm"),
    ])
    .unwrap();
    // The air and the substrate are capacitors in series, but for a little dispersion.
    let static_ghz = 299.792 / 32.0 / 2f64.sqrt() * ((3.0 + 0.635 / 9.8) / 3.635_f64).sqrt();
    assert_within(
        json(&design)["housing"]["box_resonances_ghz"][0]
            .as_f64()
            .unwrap()
            / static_ghz,
        0.995,
        0.005,
    );
    assert!(
        design
            .warnings()
            .iter()
            .any(|it| it.contains("the box resonates at 6.0"))
    );
}

#[test]
fn a_mask_for_free_air_says_what_the_suggested_pocket_does_to_it() {
    let design = six_db(&[]).unwrap();
    let relief = &json(&design)["relief"];
    let sizes = ["length_um", "width_um", "depth_um"].map(|key| format!("{} um", relief[key]));
    let housed = six_db(&[
        ("pocket_length", &sizes[0]),
        ("pocket_width", &sizes[1]),
        ("pocket_depth", &sizes[2]),
    ])
    .unwrap();
    assert_within(
        relief["center"]["coupling_db"].as_f64().unwrap(),
        housed.center().coupling_db(),
        1e-6,
    );
    assert!(design.details().contains(&format!(
        "would give {:.2} dB",
        housed.center().coupling_db()
    )));
}

#[test]
fn what_is_not_modelled_is_refused_or_warned_of_by_name() {
    for (keys, kind, words) in [
        (
            &[
                ("pocket_depth", "2 mm"),
                ("backing", "FR-4"),
                ("backing.height", "1 mm"),
            ][..],
            ErrorKind::Input,
            "backing inside a pocket",
        ),
        (
            &[("pocket_depth", "2 mm"), ("floor_depth", "2 mm")],
            ErrorKind::Input,
            "has its own floor",
        ),
        (
            &[("pocket_width", "9 mm")],
            ErrorKind::Input,
            "pocket_depth is missing",
        ),
        (
            &[("backing.permittivity", "4")],
            ErrorKind::Input,
            "backing.height is missing",
        ),
        (
            &[("pocket_depth", "2 mm"), ("pocket_width", "5 mm")],
            ErrorKind::Unmet,
            "at least 5.5 mm",
        ),
    ] {
        let error = six_db(keys).map(drop).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(words),
            "{error}"
        );
    }
    for (model, key, is_left_out) in [
        ("closed-form", "housing.lid_height", true),
        ("cross-section", "housing.pocket_depth", true),
        ("cross-section", "housing.lid_height", false),
    ] {
        let [plain, housed] = [&[("model", model)][..], &[("model", model), (key, "2 mm")]]
            .map(|keys| six_db(keys).unwrap());
        assert_eq!(housed.center() == plain.center(), is_left_out);
        assert_eq!(
            housed
                .warnings()
                .iter()
                .any(|it| it.contains(&format!("cannot take {key}"))),
            is_left_out
        );
    }
}

#[test]
fn a_pocket_that_is_too_shallow_is_named_with_a_depth_that_works() {
    let error = designed(Model::FullWave, &[("housing.pocket_depth", "0.3 mm")])
        .map(drop)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("the housing is within the coupler's field"),
        "{error}"
    );
    let depth = error
        .split("--set housing.pocket_depth=")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    let center = *designed(Model::FullWave, &[("housing.pocket_depth", depth)])
        .unwrap()
        .center();
    assert!(center.return_loss_db().min(center.isolation_db()) > 20.0);
}

/// By Wheeler's rule, lossy walls change the response as much as perfect ones do that recede by `1/sqrt(2)` of a skin depth.
#[test]
fn the_loss_of_a_pockets_walls_does_not_matter() {
    let (aluminium_um, step_um) = (1.1, 50.0);
    for (depth_um, most) in [(2000.0, 2e-4), (500.0, 1e-3)] {
        let [perfect, receded] = [0.0, step_um].map(|um| {
            let sizes =
                [22e3 + 2.0 * um, 9e3 + 2.0 * um, depth_um + um].map(|it| format!("{it} um"));
            let keys = [
                ("pocket_length", &*sizes[0]),
                ("pocket_width", &*sizes[1]),
                ("pocket_depth", &*sizes[2]),
            ];
            *six_db(&keys).unwrap().center()
        });
        let change = gap(&perfect, &receded) / step_um * aluminium_um / 2f64.sqrt();
        println!("{depth_um} um: {change:.5}");
        assert!(change > most / 2.0 && change < most, "{change}");
    }
}
