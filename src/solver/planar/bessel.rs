//! The Bessel function of order zero, near the positive real axis.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_4};

use num_complex::Complex64;

/// `J0(z)` to about 1e-10, by its power series and by Hankel's expansion (DLMF 10.2.2 and 10.17.3).
pub(super) fn j0(z: Complex64) -> Complex64 {
    let mut term = Complex64::ONE;
    if z.norm_sqr() < 144.0 {
        let (factor, mut sum) = (-z * z / 4.0, term);
        for k in (1..40).map(f64::from) {
            term *= factor * (1.0 / (k * k));
            sum += term;
            if term.norm_sqr() < 1e-24 {
                break;
            }
        }
        return sum;
    }
    let (inverse, mut sums) = ((8.0 * z).inv(), [term, Complex64::ZERO]);
    for k in 1..20_usize {
        let odd = (2 * k - 1) as f64;
        term *= inverse * (odd * odd / k as f64) * if k % 2 == 1 { -1.0 } else { 1.0 };
        sums[k % 2] += term;
        if term.norm_sqr() < 1e-22 {
            break;
        }
    }
    let wave = (Complex64::I * (z - FRAC_PI_4)).exp();
    let (cos, sin) = (
        (wave + wave.inv()) / 2.0,
        (wave - wave.inv()) / (2.0 * Complex64::I),
    );
    (FRAC_2_PI / z).sqrt() * (sums[0] * cos - sums[1] * sin)
}

#[test]
fn j0_matches_its_integral() {
    for z in (0..60).map(|i| Complex64::new(0.1 + 1.37 * f64::from(i), 0.5 * f64::from(i % 6))) {
        let angles = (0..200).map(|k| std::f64::consts::PI * f64::from(k) / 200.0);
        let integral = angles
            .map(|angle| (z * angle.sin()).cos())
            .sum::<Complex64>()
            / 200.0;
        assert!((j0(z) - integral).norm() < 1e-8, "{z}");
    }
}
