//! Quick and safe forms of complex functions.

use num_complex::Complex64;

/// The principal square root, without the angles that `Complex64::sqrt` goes through.
pub(crate) fn root(z: Complex64) -> Complex64 {
    let large = ((z.norm_sqr().sqrt() + z.re.abs()) / 2.0).sqrt();
    let small = z.im / (2.0 * large).max(f64::MIN_POSITIVE);
    if z.re >= 0.0 {
        Complex64::new(large, small)
    } else {
        Complex64::new(small.abs(), large.copysign(z.im))
    }
}

/// `Complex64::tanh` overflows on a line that loses hundreds of nepers. From 20 on, the value is ±1 to the last digit.
pub(crate) fn tanh(z: Complex64) -> Complex64 {
    match z.re.abs() > 20.0 {
        true => z.re.signum().into(),
        false => z.tanh(),
    }
}
