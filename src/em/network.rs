//! The S-parameters of a network with any number of ports.

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::mode::Mode;
use crate::base::error::{Error, Result};
use crate::base::units::{Frequency, significant};

/// Figures in decibels stop here, so that a perfect null is still a number.
const MAX_DB: f64 = 200.0;

/// The loss in decibels of a wave ratio of this magnitude.
pub(crate) fn loss_db(magnitude: f64) -> f64 {
    (-20.0 * magnitude.log10()).clamp(-MAX_DB, MAX_DB) + 0.0
}

/// `matrix` in new reference impedances. Each of `steps` is a port's `(old - new) / (old + new)`.
pub(crate) fn renormalized(matrix: MatRef<'_, Complex64>, steps: &[Complex64]) -> Mat<Complex64> {
    let size = steps.len();
    let diagonal = |i: usize, j: usize| f64::from(i == j);
    let above = Mat::from_fn(size, size, |i, j| {
        matrix[(i, j)] + steps[i] * diagonal(i, j)
    });
    let below = Mat::from_fn(size, size, |i, j| {
        steps[i] * matrix[(i, j)] + diagonal(i, j)
    });
    let ratio = below.partial_piv_lu().rsolve(above);
    let passed = |port: usize| (1.0 - steps[port] * steps[port]).sqrt();
    Mat::from_fn(size, size, |i, j| ratio[(i, j)] * passed(j) / passed(i))
}

/// The wave at this `share` of the way from one frequency to the next, by magnitude and angle.
pub(crate) fn between(here: Complex64, there: Complex64, share: f64) -> Complex64 {
    let start = if here == Complex64::ZERO { there } else { here };
    let turn = there * start.conj();
    let turn = if turn == Complex64::ZERO {
        0.0
    } else {
        turn.arg()
    };
    Complex64::from_polar(
        here.norm() + share * (there.norm() - here.norm()),
        start.arg() + share * turn,
    )
}

/// A scattering matrix. Entry `(i, j)` is the wave out of port `i` when port `j` is driven.
pub(crate) type Matrix = Mat<Complex64>;

/// The most by which numerical error may take a wave's gain above one.
pub(crate) const PASSIVITY_TOLERANCE: f64 = 0.05;

/// `matrix`, given in the impedances of `lines`, moved out along `length` of each port's line and referred to `impedance`.
pub(crate) fn behind_lines(
    matrix: &Matrix,
    frequency: f64,
    lines: &[Mode],
    length: f64,
    impedance: f64,
) -> Matrix {
    let delay = |port: usize| (-length * lines[port].propagation(frequency)).exp();
    let delayed = Mat::from_fn(lines.len(), lines.len(), |i, j| {
        matrix[(i, j)] * delay(i) * delay(j)
    });
    let own = lines.iter().map(|it| it.wave_impedance(frequency));
    referred(&delayed, own, impedance)
}

/// `matrix` with each port moved out along its `lengths` of one `line`, or back for a negative one. Its ports have this `impedance`, before and after.
pub(crate) fn along_lines(
    matrix: &Matrix,
    frequency: f64,
    line: Mode,
    lengths: &[f64],
    impedance: f64,
) -> Matrix {
    let (own, ports) = (line.wave_impedance(frequency), lengths.len());
    let inner = renormalized(
        matrix.as_ref(),
        &vec![(impedance - own) / (impedance + own); ports],
    );
    let delay = |port: usize| (-lengths[port] * line.propagation(frequency)).exp();
    let delayed = Mat::from_fn(ports, ports, |i, j| inner[(i, j)] * delay(i) * delay(j));
    referred(&delayed, std::iter::repeat_n(own, ports), impedance)
}

/// `matrix` behind a shunt admittance at each port for a `kind` of 1, or a series impedance for -1. Each is over the port's own.
pub(crate) fn behind_lumps(matrix: &Matrix, lumps: &[Complex64], kind: f64) -> Matrix {
    let one = Matrix::identity(lumps.len(), lumps.len());
    let taken = Mat::from_fn(lumps.len(), lumps.len(), |i, j| {
        lumps[i] * (one[(i, j)] + kind * matrix[(i, j)]) / 2.0
    });
    (one + &taken)
        .partial_piv_lu()
        .rsolve(matrix - taken * kind)
}

/// `matrix`, given in the ports' `own` impedances, referred to `impedance`.
pub(crate) fn referred(
    matrix: &Matrix,
    own: impl Iterator<Item = Complex64>,
    impedance: f64,
) -> Matrix {
    let steps = own.map(|it| (it - impedance) / (it + impedance));
    renormalized(matrix.as_ref(), &Vec::from_iter(steps))
}

/// The greatest ratio of the waves out to the waves in, which is the largest singular value.
/// Infinite for a matrix that holds no numbers.
pub(crate) fn gain(matrix: &Matrix) -> f64 {
    let svd = matrix.is_all_finite().then(|| matrix.svd().ok()).flatten();
    svd.map_or(f64::INFINITY, |svd| svd.S()[0].re)
}

/// Whether no waves in give more power out, but for rounding. `1 - Sᴴ S` is then positive, which
/// elimination shows many times as quickly as [`gain`] would.
fn is_passive(matrix: &Matrix) -> bool {
    let ports = matrix.nrows();
    let mut absorbed = Mat::from_fn(ports, ports, |i, j| {
        let out: Complex64 = (0..ports)
            .map(|k| matrix[(k, i)].conj() * matrix[(k, j)])
            .sum();
        f64::from(i == j) * (1.0 + 1e-12) - out
    });
    (0..ports).all(|k| {
        let pivot = absorbed[(k, k)].re;
        for (i, j) in (k + 1..ports).flat_map(|i| (k + 1..ports).map(move |j| (i, j))) {
            let change = absorbed[(i, k)] * absorbed[(k, j)] / pivot;
            absorbed[(i, j)] -= change;
        }
        pivot > 0.0
    })
}

/// The most by which [`passive`] changes a response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clip {
    /// The greatest gain that was taken down to one.
    gain: f64,
    frequency: f64,
}

impl Clip {
    /// From this gain, which is 0.04 dB, the solver's error shows in the figures.
    const LARGE: f64 = 1.005;

    /// `None` if every matrix of the `raw` response is passive as it stands.
    pub fn of(raw: impl IntoIterator<Item = (f64, Matrix)>) -> Option<Self> {
        let active = raw.into_iter().filter(|(_, matrix)| !is_passive(matrix));
        let clips = active.map(|(frequency, matrix)| Self {
            gain: gain(&matrix),
            frequency,
        });
        clips.max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    /// It as a warning, if it is large.
    pub fn warning(self) -> Option<String> {
        (self.gain >= Self::LARGE).then(|| {
            format!(
                "the solver's result {}, and is at least that far off there",
                self.clause()
            )
        })
    }

    /// It as a note, if it is small.
    pub fn note(self) -> Option<String> {
        (self.gain < Self::LARGE).then(|| format!("The solver's result {}.", self.clause()))
    }

    fn clause(self) -> String {
        format!(
            "gives out up to {} % more power than goes in, at {:.4}. It is clipped to passivity, by up to {} in |S|",
            significant(100.0 * (self.gain * self.gain - 1.0), 2),
            Frequency(self.frequency),
            significant(self.gain - 1.0, 2),
        )
    }
}

/// The nearest passive matrix to a result of our own solvers, so that a circuit simulator stays stable on it.
///
/// # Errors
/// If its gain passes one by more than [`PASSIVITY_TOLERANCE`]. The result is then wrong, and not just rounded.
pub(crate) fn passive(matrix: Matrix, frequency: f64) -> Result<Matrix> {
    if is_passive(&matrix) {
        return Ok(matrix);
    }
    let (gain, ports) = (gain(&matrix), matrix.nrows());
    match (gain <= 1.0 + PASSIVITY_TOLERANCE).then(|| matrix.svd()) {
        Some(Ok(svd)) => Ok(Mat::from_fn(ports, ports, |i, j| {
            let term = |k: usize| svd.U()[(i, k)] * svd.S()[k].re.min(1.0) * svd.V()[(j, k)].conj();
            (0..ports).map(term).sum()
        })),
        _ => Err(Error::unmet(
            format!(
                "the simulation cannot be trusted at {}: {}",
                Frequency(frequency),
                match 100.0 * (gain * gain - 1.0) {
                    excess if excess.is_finite() =>
                        format!("it gives out {excess:.1} % more power than goes in"),
                    _ => "it has no finite result".to_owned(),
                }
            ),
            "check the dimensions and their units, narrow the sweep, or raise solver.mesh",
        )),
    }
}

#[test]
fn a_gain_within_the_tolerance_is_removed_and_one_beyond_it_is_an_error() {
    let mut random = fastrand::Rng::with_seed(7);
    for ports in [1, 2, 3, 4, 7, 16] {
        let any = Mat::from_fn(ports, ports, |_, _| {
            Complex64::new(random.f64() - 0.5, random.f64() - 0.5)
        });
        let with_gain = |wanted: f64| &any * (wanted / gain(&any));
        assert_eq!(passive(with_gain(0.9999), 1e9).unwrap(), with_gain(0.9999));
        let clip = |wanted: f64| Clip::of([(1e9, with_gain(0.9)), (2e9, with_gain(wanted))]);
        assert_eq!(clip(0.9999), None);
        let [small, large] = [1.0001, 1.02].map(|gain| clip(gain).unwrap());
        assert!(
            small.warning().is_none()
                && small
                    .note()
                    .unwrap()
                    .contains("0.02 % more power than goes in, at 2 GHz")
        );
        assert!(
            large.note().is_none() && large.warning().unwrap().contains("by up to 0.02 in |S|")
        );
        let mended = passive(with_gain(1.0001), 1e9).unwrap();
        assert!(
            (gain(&mended) - 1.0).abs() < 1e-12
                && (gain(&(mended - with_gain(1.0001))) - 1e-4).abs() < 1e-12
        );
        for (wrong, words) in [
            (1.0 + 1.01 * PASSIVITY_TOLERANCE, "more power"),
            (f64::NAN, "no finite result"),
        ] {
            assert!(
                passive(with_gain(wrong), 1e9)
                    .unwrap_err()
                    .to_string()
                    .contains(words)
            );
        }
    }
}
