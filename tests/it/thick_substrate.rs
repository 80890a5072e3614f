//! Where a feed carries more than one wave, our two solvers are no further apart than both warn.

use deronde::{Complex64, Design, Outcome, Spec, SpecBuilder};

use crate::drawing::simulated;
use crate::simulate::{assert_agrees_within, magnitudes_apart, mask_of};

/// From each share of the frequency at which a feed is crowded: the bound on any |S|, and on the coupling in decibels.
/// The first needs no warning.
const BOUNDS: [(f64, [f64; 2]); 5] = [
    (0.0, [0.01, 0.2]),
    (0.42, [0.015, 0.3]),
    (0.56, [0.035, 0.3]),
    (0.68, [0.22, 2.0]),
    (0.82, [0.3, 4.0]),
];

fn words([magnitude, decibels]: [f64; 2]) -> String {
    format!("{magnitude} in |S|, and {decibels} dB")
}

fn coupling_db(through: Complex64, coupled: Complex64) -> f64 {
    10.0 * (1.0 + (through / coupled).norm_sqr()).log10()
}

#[test]
fn a_hybrid_on_fr4_is_within_the_first_bound() {
    let spec = SpecBuilder::from_file("examples/fr4_hybrid.toml").unwrap();
    let keys = [
        ("coupling", "6 dB"),
        ("frequency", "8 GHz"),
        ("form", "cell"),
        ("launch", "none"),
        ("sweep.start", "4 GHz"),
        ("sweep.stop", "9.4 GHz"),
        ("sweep.points", "5"),
    ];
    let spec = keys.iter().fold(spec, |all, it| all.set(it.0, it.1));
    let design = deronde::design(&spec.build().unwrap()).unwrap();
    let found = assert_agrees_within(&design, &mask_of(&design), [0.08, 0.015]);
    for warnings in [design.warnings(), found.warnings()] {
        assert!(warnings.concat().contains(&words(BOUNDS[1].1)));
    }
}

/// On 1 mm, which is `wavelengths` thick in the substrate. A design that fails its limits serves as well.
fn designed(coupling: f64, permittivity: f64, wavelengths: f64) -> Design {
    let ghz = 299.792_458 * wavelengths / permittivity.sqrt();
    let keys =
        format!("coupling={coupling} permittivity={permittivity} height=1mm frequency={ghz}GHz");
    let spec: Spec = crate::common::swept(&keys, [0.8 * ghz, 1.2 * ghz], 5)
        .build()
        .unwrap();
    deronde::design(&spec.forced()).unwrap()
}

#[test]
#[ignore = "slow"]
fn so_is_each_of_a_grid_of_designs_within_its_own() {
    let mut worst = [(0, [0.0f64; 2]); 5];
    for (coupling, permittivity) in [3.0, 6.0, 10.0]
        .into_iter()
        .flat_map(|it| [2.2, 4.5, 10.0].map(|e| (it, e)))
    {
        for wavelengths in [0.06, 0.08, 0.1, 0.125] {
            let design = designed(coupling, permittivity, wavelengths);
            let found = simulated(&mask_of(&design), &design.spec().to_builder()).unwrap();
            let across = (design.geometry().feed_width().mm() + 0.8) * permittivity.sqrt();
            let crowded = 299.792_458 / (2.0 * across.max(5.75));
            let mut column = 0;
            for ((frequency, rows), own) in found.sweep().zip(design.sweep().unwrap()) {
                column = BOUNDS.partition_point(|it| it.0 * crowded < frequency.ghz()) - 1;
                let (count, [magnitude, decibels]) = &mut worst[column];
                *magnitude = magnitude.max(magnitudes_apart(&rows, &own));
                *decibels =
                    decibels.max((coupling_db(rows[1][0], rows[2][0]) - own.coupling_db()).abs());
                *count += 1;
            }
            let warned = found.warnings().concat();
            assert_eq!(
                warned.contains(&words(BOUNDS[column].1)),
                column > 0,
                "{warned}"
            );
        }
    }
    println!("points, and the largest differences in |S| and in decibels: {worst:.3?}");
    for ((count, found), (_, bounds)) in worst.into_iter().zip(BOUNDS) {
        assert!(count > 0 && found[0] <= bounds[0] && found[1] <= bounds[1]);
    }
}
