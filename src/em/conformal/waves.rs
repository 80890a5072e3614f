//! The waves of the feeds in one symmetry class.
//!
//! Feeds that leave side by side are one line of several conductors, and carry its modes. At the ports' planes the
//! modes are turned into the voltage and the current of each port, so the feeds' coupling counts only up to there.

use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{Col, MatMut, Scale};
use num_complex::Complex64;

use super::basis::Basis;
use super::feeds::Lines;
use super::mesh::Mesh;
use crate::em::fading::{Fading, LINE_CELLS, SPAN, Terms, WAVE_CELLS};
use crate::em::network::Matrix;
use crate::em::plane::{Image, least};

/// One mode of a group of feeds.
struct Wave {
    /// Its current in each of the class's feeds.
    currents: Col<Complex64>,
    group: usize,
    fading: Fading,
    /// Its current at the window, for unit power at the group's foremost plane.
    amplitude: Complex64,
}

pub(super) struct Waves {
    /// The basis's outlets that the class has. The feeds come first, and it has as many waves as those.
    pub outlets: Vec<usize>,
    /// The terms between two feeds, at each distance.
    terms: Vec<Matrix>,
    waves: Vec<Wave>,
    /// Each wave's current in each feed, both in the units of their own power.
    currents: Matrix,
    /// From each group's foremost plane back to a port's own.
    staggers: Vec<Complex64>,
}

/// The terms between two patterns of current.
fn between(terms: &[Matrix], one: &Col<Complex64>, other: &Col<Complex64>) -> Terms {
    Terms(
        terms
            .iter()
            .map(|it| one.transpose() * it * other)
            .collect(),
    )
}

fn power(fading: &Fading) -> Complex64 {
    (fading.norm / Complex64::I).sqrt()
}

/// The modes of the feeds at these `places`, each with a guess at its phase. `lone` is the wave of one of them by itself.
fn modes(terms: &[Matrix], places: &[usize], lone: &Fading) -> Option<Vec<(Col<Complex64>, f64)>> {
    // Near that wave's phase, `D(θ)` is linear in `2 sin²(θ/2)`.
    let [value, slope] = [0, 1].map(|part| {
        Matrix::from_fn(places.len(), places.len(), |a, b| {
            let own = Terms(terms.iter().map(|it| it[(places[a], places[b])]).collect());
            lone.dispersion(&own, lone.phase)[part] / [Complex64::ONE, lone.phase.sin()][part]
        })
    });
    let scale = 2.0 * (lone.phase / 2.0).sin().powi(2);
    let shifted = Matrix::identity(places.len(), places.len())
        - slope.partial_piv_lu().solve(&value) * Scale(scale.inv());
    let eigen = shifted.is_all_finite().then(|| shifted.eigen().ok())??;
    let mut found: Vec<Col<Complex64>> = Vec::new();
    for vector in eigen.U().col_iter() {
        // Modes of one speed, as those in air are, must be made to share no power.
        let mut vector = vector.to_owned();
        for other in &found {
            let shared = |it: &Col<Complex64>| other.transpose() * &slope * it;
            vector -= other * Scale(shared(&vector) / shared(other));
        }
        found.push(vector);
    }
    let mode = |(place, vector): (usize, Col<Complex64>)| {
        let mut currents = Col::zeros(terms[0].nrows());
        places
            .iter()
            .zip(vector.iter())
            .for_each(|(at, it)| currents[*at] = *it);
        (
            currents,
            2.0 * (scale * eigen.S()[place] / 2.0).sqrt().asin().re,
        )
    };
    Some(found.into_iter().enumerate().map(mode).collect())
}

impl Waves {
    /// `None` if the modes cannot be found.
    pub fn new(mesh: &Mesh, basis: &Basis, lines: &Lines<'_>, class: Image) -> Option<Self> {
        let outlets = Vec::from_iter(
            (0..basis.outlets.len()).filter(|it| basis.outlets[*it].exists_in(class)),
        );
        let feeds = &outlets[..outlets.partition_point(|it| *it < mesh.feeds.len())];
        let (count, place) = (feeds.len(), |feed| feeds.iter().position(|it| *it == feed));
        let mut terms = vec![Matrix::zeros(count, count); SPAN];
        for (link, own) in &lines.links {
            let [Some(a), Some(b)] = link.feeds.map(place) else {
                continue;
            };
            for (terms, term) in terms.iter_mut().zip(&own.0) {
                terms[(a, b)] += term * link.image.sign(class);
                terms[(b, a)] = terms[(a, b)];
            }
        }
        let lead = |place: usize| &mesh.feeds[feeds[place]].lead;
        let (mut waves, mut staggers) = (Vec::new(), Vec::new());
        for (first, &feed) in feeds.iter().enumerate() {
            let group = lead(first).group;
            let places = Vec::from_iter((0..count).filter(|it| lead(*it).group == group));
            let shortest = least(places.iter().map(|it| lead(*it).length));
            let lone = &lines.lone[feed];
            staggers.push(
                (Complex64::I * lone.phase * (lead(first).length - shortest) / mesh.step).exp(),
            );
            if places[0] != first {
                continue;
            }
            for (currents, phase) in modes(&terms, &places, lone)? {
                let fading = lines.fading(feed, &between(&terms, &currents, &currents), phase);
                let cells = shortest / mesh.step + LINE_CELLS as f64;
                waves.push(Wave {
                    amplitude: (Complex64::I * fading.phase * cells).exp() / power(&fading),
                    currents,
                    group,
                    fading,
                });
            }
        }
        // An internal port is a wave of its own.
        let currents = Matrix::from_fn(outlets.len(), outlets.len(), |feed, wave| {
            match feed.max(wave) < count {
                true => {
                    waves[wave].currents[feed] * power(&lines.lone[feeds[feed]])
                        / power(&waves[wave].fading)
                }
                false => f64::from(feed == wave).into(),
            }
        });
        staggers.resize(outlets.len(), Complex64::ONE);
        Some(Self {
            outlets,
            terms,
            waves,
            currents,
            staggers,
        })
    }

    /// The outlets that are internal ports.
    pub fn internal(&self) -> &[usize] {
        &self.outlets[self.waves.len()..]
    }

    /// The weight of each rooftop of the windows in each outgoing wave, and then in each incoming one.
    pub fn weights(&self) -> Matrix {
        let count = self.waves.len();
        Matrix::from_fn(count * WAVE_CELLS, 2 * count, |rooftop, wave| {
            let Wave {
                currents, fading, ..
            } = &self.waves[wave % count];
            currents[rooftop / WAVE_CELLS] * fading.weights(rooftop % WAVE_CELLS)[wave / count]
        })
    }

    /// Takes what the fading adds out of a lower triangle that ends with the waves, in that order.
    pub fn take_excess(&self, matrix: &mut MatMut<'_, Complex64>) {
        let count = self.waves.len();
        let (outgoing, incoming) = (matrix.nrows() - 2 * count, matrix.nrows() - count);
        for (a, one) in self.waves.iter().enumerate() {
            matrix[(incoming + a, outgoing + a)] -= one.fading.norm / 2.0;
            let others = self.waves[..=a].iter().enumerate();
            for (b, other) in others.filter(|it| it.1.group == one.group) {
                let terms = between(&self.terms, &one.currents, &other.currents);
                let [own, theirs] = [one, other].map(|it| it.fading.phase);
                let excess = one.fading.excess(&terms, (own + theirs) / 2.0);
                // By this one's incoming wave leads the other's outgoing one, in the middle of the window.
                let lead = (Complex64::I * (own - theirs) * (WAVE_CELLS as f64 / 2.0)).exp();
                matrix[(outgoing + a, outgoing + b)] -= excess.outgoing;
                matrix[(incoming + a, incoming + b)] -= excess.incoming;
                matrix[(incoming + a, outgoing + b)] -= excess.mutual * lead;
                if a != b {
                    matrix[(incoming + b, outgoing + a)] -= excess.mutual / lead;
                }
            }
        }
    }

    /// From the `complement` in the incoming waves: the S-matrix between the feeds, each at its plane and in the
    /// impedance that it has by itself, and the incoming waves that drive each feed alone.
    pub fn at_ports(&self, complement: &Matrix) -> [Matrix; 2] {
        let count = self.outlets.len();
        let scaled = |matrix: &Matrix, factor: &dyn Fn(usize, usize) -> Complex64| {
            Matrix::from_fn(count, count, |a, b| matrix[(a, b)] * factor(a, b))
        };
        let amplitude = |wave: usize| {
            self.waves
                .get(wave)
                .map_or(Complex64::ONE, |it| it.amplitude)
        };
        let modal = scaled(complement, &|a, b| {
            amplitude(a) * amplitude(b) / Complex64::I
        });
        let one = Matrix::identity(count, count);
        let voltages = self.currents.partial_piv_lu().inverse().transpose() * (&one + &modal);
        let currents = &self.currents * (&one - &modal);
        let driving = (&voltages + &currents).partial_piv_lu().inverse();
        let matrix = (voltages - currents) * &driving;
        [
            scaled(&matrix, &|a, b| self.staggers[a] * self.staggers[b]),
            scaled(&driving, &|wave, _| amplitude(wave)),
        ]
    }
}
