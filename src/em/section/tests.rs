use std::f64::consts::PI;

use proptest::prelude::*;

use super::*;
use crate::base::constants::MU0;
use crate::base::constants::wavenumber;
use crate::testing::assert_near;
use crate::testing::reference_sections;
use crate::testing::seeded;

#[test]
fn every_reference_row() {
    for row in reference_sections() {
        let solver = CrossSection::new(row.stack);
        let widths = Widths {
            strip: row.strip,
            slot: row.slot,
        };
        let (in_impedance, in_permittivity) = if row.stack.thickness > 0.0 {
            (0.007, 0.0012)
        } else {
            (1.6e-5, 4.5e-5)
        };
        for (expected, main) in [(row.even, Layer::Strip), (row.odd, Layer::Slot)] {
            let Some(expected) = expected else { continue };
            let found = solver.solve(widths, main, row.frequency).unwrap().mode;
            assert_near(found.impedance, expected.impedance, in_impedance);
            assert_near(found.permittivity, expected.permittivity, in_permittivity);
        }
    }
}

#[test]
fn a_strip_in_air_has_the_exact_static_impedance() {
    let mode = CrossSection::new(Stack::ideal(1.0, 1e-3))
        .even(Widths::microstrip(1e-3), 1e8)
        .unwrap();
    assert_near(mode.impedance, 126.42, 5e-4);
    assert_near(mode.permittivity, 1.0, 1e-9);
}

#[test]
fn the_permittivity_runs_smoothly_down_to_air_where_a_slot_is_warned_of() {
    let widths = Widths {
        strip: 1e-3,
        slot: 0.2e-3,
    };
    let solver = |er: f64| CrossSection::new(Stack::ideal(er, 1e-3));
    for main in Layer::ALL {
        let excess = |er: f64| {
            solver(er)
                .solve(widths, main, 1e9)
                .unwrap()
                .mode
                .permittivity
                - 1.0
        };
        assert!(excess(1.0).abs() < 1e-12);
        assert_near(excess(1.00009) / 9e-5, excess(1.00011) / 11e-5, 0.005);
    }
    let in_air = |er| {
        solver(er)
            .warnings(widths, 1e9)
            .unwrap()
            .concat()
            .contains("a slot in air")
    };
    assert!(in_air(1.0) && !in_air(1.001));
}

/// Metal many skin depths thick has as much reactance as resistance, so it adds as much to the real part of `γ²` as to the other.
#[test]
fn real_metal_slows_a_line_even_below_the_speed_in_its_substrate() {
    let frequency = 1e8;
    for (er, height, width) in [(1.0, 1e-3, 1e-3), (2.2, 0.05e-3, 3e-3)] {
        let [perfect, real] = [None, Some(5.8e7)].map(|conductivity| {
            let stack = Stack {
                thickness: 35e-6,
                conductivity,
                ..Stack::ideal(er, height)
            };
            CrossSection::new(stack)
                .even(Widths::microstrip(width), frequency)
                .unwrap()
        });
        assert!(
            perfect.permittivity < er + 1e-12 && real.permittivity > 1.005 * er,
            "{real:?}"
        );
        let added = real.propagation(frequency).powi(2) - perfect.propagation(frequency).powi(2);
        assert_near(-added.re, added.im, 0.04);
    }
}

#[test]
fn dielectric_loss_follows_the_filling_factor() {
    let stack = Stack {
        loss_tangent: 0.01,
        ..Stack::ideal(4.4, 1.6e-3)
    };
    let mode = CrossSection::new(stack)
        .even(Widths::microstrip(3e-3), 1e8)
        .unwrap();
    let k = mode.permittivity;
    assert_near(
        mode.dielectric_loss,
        wavenumber(1e8) * 4.4 * (k - 1.0) / (2.0 * k.sqrt() * 3.4) * 0.01,
        0.01,
    );
}

fn copper(thickness: f64, roughness: f64) -> CrossSection {
    CrossSection::new(Stack {
        thickness,
        roughness,
        conductivity: Some(5.8e7),
        ..Stack::ideal(9.8, 0.635e-3)
    })
}

/// Ohms per metre.
fn resistance(mode: Mode) -> f64 {
    2.0 * mode.impedance * mode.conductor_loss
}

#[test]
fn conductor_loss_matches_pucels_formula() {
    let (w, h, t, f) = (0.6e-3, 0.635e-3, 17e-6, 2e9);
    let surface = (PI * f * MU0 / 5.8e7).sqrt();
    let wider = w + t / PI * (1.0 + (2.0 * h / t).ln());
    let shape = (1.0 - (wider / (4.0 * h)).powi(2))
        * (1.0 + h / wider + h / (PI * wider) * ((2.0 * h / t).ln() - t / h));
    assert_near(
        resistance(copper(t, 0.0).even(Widths::microstrip(w), f).unwrap()),
        surface * shape / (PI * h),
        0.1,
    );
}

#[test]
fn thin_metal_tends_to_its_resistance_at_dc_and_roughness_at_most_doubles_the_loss() {
    let (w, t) = (0.6e-3, 0.2e-6);
    // At 2 GHz the ground's resistance counts too. That value is by `tests/readers/cross_section.py`.
    for (frequency, ohms) in [(1e3, 1.0 / (5.8e7 * w * t)), (2e9, 222.5)] {
        let thin = copper(t, 0.0).even(Widths::microstrip(w), frequency);
        assert_near(resistance(thin.unwrap()), ohms, 0.05);
    }
    for main in [Layer::Strip, Layer::Slot] {
        let widths = Widths {
            strip: w,
            slot: 50e-6,
        };
        let [smooth, rough] =
            [0.0, 50e-6].map(|r| copper(17e-6, r).solve(widths, main, 6e9).unwrap().mode);
        // A current that meets more resistance spreads a little further.
        let ratio = rough.conductor_loss / smooth.conductor_loss;
        assert!((1.98..=2.0).contains(&ratio), "{ratio}");
    }
}

/// A narrow slot is the middle of a coplanar pair of wide strips, whose resistance Wheeler's rule
/// gives as `(2 Rs / (π s)) (ln(4πs/t) + π) / Ca²`, for thin metal.
#[test]
fn slot_loss_matches_the_coplanar_limit() {
    let (s, t, f) = (200e-6, 10e-6, 20e9);
    let mode = copper(t, 0.0).odd(Widths::slotline(s), f).unwrap();
    let per_surface = 4.0 / (PI * PI * s) * ((4.0 * PI * s / t).ln() + PI);
    let expected = (PI * f * MU0 / 5.8e7).sqrt() * per_surface / mode.capacitances().1.powi(2);
    assert_near(resistance(mode), expected, 0.15);
}

/// To first order a floor acts through the slot's images in it, which sum to Bessel functions `K0`.
#[test]
fn a_distant_floor_lowers_the_permittivity_as_the_slots_images_do() {
    let (solver, slot, f, depth) = (
        CrossSection::new(Stack::ideal(9.8, 0.635e-3)),
        Widths::slotline(50e-6),
        6e9,
        8e-3,
    );
    let [open, floored] = [
        solver,
        CrossSection::new(Stack {
            floor: Some(depth),
            ..solver.stack
        }),
    ]
    .map(|solver| solver.odd(slot, f).unwrap());
    let decay = wavenumber(f) * (open.permittivity - 1.0).sqrt();
    let k0 = |x: f64| {
        (0..400)
            .map(|i| 0.01 * (-x * (0.01 * (f64::from(i) + 0.5)).cosh()).exp())
            .sum::<f64>()
    };
    let images: f64 = (1..4).map(|n| k0(2.0 * f64::from(n) * decay * depth)).sum();
    let expected = 2.0 / PI * (open.permittivity - 1.0) * images / open.capacitances().1;
    assert_near(open.permittivity - floored.permittivity, expected, 0.03);
}

#[test]
fn leaks_are_refused_and_limits_are_warned_of() {
    let solver = CrossSection::new(Stack::ideal(9.8, 0.635e-3));
    assert!(
        solver
            .odd(Widths::slotline(0.5e-3), 70e9)
            .unwrap_err()
            .to_string()
            .contains("leaky")
    );
    assert_eq!(
        solver
            .warnings(
                Widths {
                    strip: 0.6e-3,
                    slot: 0.1e-3
                },
                10e9
            )
            .unwrap(),
        [""; 0]
    );
    assert!(
        solver.warnings(Widths::microstrip(0.1e-3), 35e9).unwrap()[0]
            .contains("near the cut-off of the substrate's TE1")
    );
    assert!(
        solver.warnings(Widths::microstrip(3e-3), 15e9).unwrap()[0]
            .contains("above the cut-off of the strip's")
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn modes_exist_over_the_whole_range_and_scale(
        er in 2.0..25.0f64, strip in -2.0..2.3f64, slot in 0.002f64.ln()..3f64.ln(), electrical in 0.002..0.08, scale in 0.01..100.0,
    ) {
        let modes = |scale: f64, widen: f64| {
            let h = 1e-3 * scale;
            let solver = CrossSection::new(Stack { thickness: 0.002 * h, ..Stack::ideal(er, h) });
            let widths = Widths { strip: strip.exp() * h, slot: widen * slot.exp() * h };
            let f = electrical * 3e8 / (h * er.sqrt());
            [solver.even(widths, f).unwrap(), solver.odd(widths, f).unwrap()]
        };
        let plain = modes(1.0, 1.0);
        for (a, b) in plain.iter().zip(modes(scale, 1.0)) {
            prop_assert!(a.permittivity > 1.0 && a.permittivity < er);
            assert_near(b.impedance, a.impedance, 1e-5);
            assert_near(b.permittivity, a.permittivity, 1e-7);
        }
        prop_assert!(modes(1.0, 1.1)[1].permittivity < plain[1].permittivity * 1.01);
    }

    #[test]
    fn perfect_metal_keeps_a_strip_between_the_speeds_in_air_and_in_its_substrate(
        excess in 1e-3f64.ln()..24f64.ln(), strip in -4.0..4.6f64, thickness in 0.0..0.2, electrical in 1e-5f64.ln()..0.2f64.ln(),
    ) {
        let (er, h) = (1.0 + excess.exp(), 1e-3);
        let solver = CrossSection::new(Stack { thickness: thickness * h, ..Stack::ideal(er, h) });
        let widths = Widths::microstrip(strip.exp().min(9.0 / electrical.exp()) * h);
        let mode = solver.even(widths, electrical.exp() * 3e8 / (h * er.sqrt())).unwrap();
        prop_assert!(mode.permittivity > 1.0 && mode.permittivity < er, "{mode:?}");
    }
}
