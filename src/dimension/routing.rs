//! A splitter or an inline coupler as the four-port that the search, the verdict and the released interface take.

use num_complex::Complex64;

use crate::base::error::{Error, Result};
use crate::coupler::response::SMatrix;
use crate::em::join::{Joined, Series};
use crate::em::network::Matrix;
use crate::spec::Pinout;

/// What a pinout's outlines do not say.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Routing {
    pub pinout: Pinout,
    /// What lies between the last two ports of outlines that have more than four. `None` leaves those open.
    pub joint: Option<Series>,
    /// By how many metres the line of P1 is shorter than that of P2.
    pub skew: f64,
}

/// The four-port of a `host` whose last two ports take the `joint`.
///
/// A splitter's host has five ports, of which the last leads to the via. Its first three become those of the whole. The fourth is the
/// load itself, in power waves (K. Kurokawa, IEEE Trans. MTT 13, 1965): with the load's reflection `Γ`, what it absorbs is `b sqrt(1 - |Γ|²)`.
pub(crate) fn joined(
    host: &Matrix,
    joint: Series,
    frequency: f64,
    impedance: f64,
) -> Result<Matrix> {
    let (ports, part) = (host.nrows(), joint.matrix(2, frequency, impedance));
    if ports == 4 {
        return Ok(host.clone());
    }
    let whole = Joined::new(host, &[(&[ports - 2, ports - 1], part.clone())]).ok_or_else(|| {
        Error::unmet(
            "the solver has no finite result for the load or the wires",
            "check their sizes under [layout]",
        )
    })?;
    if ports == 6 {
        return Ok(whole.matrix);
    }
    let (source, via) = (host[(3, 3)], host[(4, 4)]);
    let load = part[(0, 0)] + part[(0, 1)] * part[(1, 0)] * via / (1.0 - part[(1, 1)] * via);
    let absorbed = (1.0 - load.norm_sqr()).max(0.0).sqrt();
    Ok(Matrix::from_fn(4, 4, |to, from| match (to, from) {
        (3, 3) => (source - load.conj()) / (1.0 - source * load),
        (3, port) | (port, 3) => whole.to_parts()[(0, port)] * absorbed,
        _ => whole.matrix[(to, from)],
    }))
}

/// `s` with the waves of each port turned by its `angles`.
fn turned(s: &SMatrix, angles: [f64; 4]) -> SMatrix {
    let entry =
        |to: usize, from: usize| s.entries[to][from] * Complex64::cis(angles[to] + angles[from]);
    SMatrix::new(s.frequency, &Matrix::from_fn(4, 4, entry))
}

/// `s` with the plane of P4 where its waves are those of P1.
fn with_fourth_as_first(s: &SMatrix) -> SMatrix {
    let [[_, through, coupled, _], .., last] = s.entries;
    let lead = last[2] * through.conj() + last[1] * coupled.conj();
    turned(s, [0.0, 0.0, 0.0, -lead.arg()])
}

impl Routing {
    /// `s` as if all four lines were as long as that of P2, whose phase constant is `beta`. No figure of the verdict changes.
    pub fn aligned(&self, s: &SMatrix, beta: f64) -> SMatrix {
        let longer = turned(
            s,
            [1.0, 0.0, 0.0, 1.0].map(|share| -share * beta * self.skew),
        );
        if self.pinout.is_splitter() {
            with_fourth_as_first(&longer)
        } else {
            longer
        }
    }
}

/// The doubly symmetric coupler that an [aligned](Routing::aligned) `s` is nearest to, once its delays are trimmed. It has the coupling
/// of P1, and the mean match and isolation of all ports. The coupler's own dimensions can mend no more than that.
pub(crate) fn symmetric(s: &SMatrix) -> SMatrix {
    let s = with_fourth_as_first(&turned(
        s,
        [0.0, 0.0, (90.0 - s.phase_deg()).to_radians(), 0.0],
    ));
    let mean = |wave: usize| {
        (0..4)
            .map(|port| s.entries[port ^ wave][port])
            .sum::<Complex64>()
            / 4.0
    };
    SMatrix::from_column(
        s.frequency,
        [mean(0), s.entries[1][0], s.entries[2][0], mean(3)],
    )
}

#[test]
fn lines_of_any_lengths_hide_no_coupler() {
    let waves = [
        (0.03, 1.0),
        (0.8, -0.4),
        (0.59, std::f64::consts::FRAC_PI_2 - 0.4),
        (0.02, 2.0),
    ];
    let cell = SMatrix::from_column(
        6e9,
        waves.map(|(size, angle)| Complex64::from_polar(size, angle)),
    );
    let routing = Routing {
        pinout: Pinout::FilmLoad,
        joint: None,
        skew: 2e-3,
    };
    let found = symmetric(&routing.aligned(&turned(&cell, [0.6, 0.0, 0.2, 2.5]), 300.0));
    assert!((found.matrix() - cell.matrix()).norm_max() < 1e-12);
}

#[test]
fn a_mismatched_load_on_a_lossless_coupler_is_a_lossless_four_port() {
    let hybrid = SMatrix::from_column(
        6e9,
        [0.0.into(), 0.8.into(), 0.6 * Complex64::I, 0.0.into()],
    );
    let host = Matrix::from_fn(5, 5, |to, from| match (to, from) {
        (4, 4) => -Complex64::cis(-0.5),
        (4, _) | (_, 4) => Complex64::ZERO,
        _ => hybrid.entries[to][from],
    });
    let chip = Series {
        resistance: Some(75.0),
        ..Series::default()
    };
    let whole = joined(&host, chip, 6e9, 50.0).unwrap();
    assert!((whole.adjoint() * &whole - Matrix::identity(4, 4)).norm_max() < 1e-9);
    // The via is a reactance of 50 tan(0.25) ohm.
    let load = Complex64::new(75.0, -50.0 * 0.25f64.tan());
    crate::testing::assert_near(
        whole[(2, 2)].norm(),
        0.64 * ((load - 50.0) / (load + 50.0)).norm(),
        1e-9,
    );
}
