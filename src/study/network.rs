//! The S-parameters of any network across a sweep.

use std::path::Path;

use num_complex::Complex64;

use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::base::units::{Frequency, Impedance};
use crate::em::network::{Matrix, between, referred};
use crate::formats::{GENERATOR, touchstone};

/// Frequencies that differ by less than this share are the same.
const SAME: f64 = 1e-9;
/// A weaker wave may turn as it likes between two frequencies, as it does through a null.
const STRONG: f64 = 0.3;

/// The S-parameters of any number of ports, at rising frequencies and in one real reference impedance.
///
/// Ports are numbered from 1. [`beside`](Self::beside) gathers networks, and [`connect`](Self::connect) or
/// [`mount`](Self::mount) joins their ports, as [`Session::simulate`](crate::Session::simulate) does with `[parts]`.
///
/// ```
/// use deronde::{Complex64, Frequency, Impedance, Network, Spec};
///
/// let (none, half) = (Complex64::ZERO, Complex64::from(0.5));
/// let at = (Frequency::from_ghz(6.0), vec![vec![none, half], vec![half, none]]);
/// let pad = Network::new(Impedance::from_ohms(50.0), [at])?;
/// let two_pads = pad.beside(&pad)?.connect(&[(2, 3)])?;
/// let short = Spec::builder().set("parts.end.ports", "P2").set("parts.end.resistance", "0");
/// let (_, rows) = two_pads.mount(&short)?.sweep().next().unwrap();
/// assert!((rows[0][0] + 1.0 / 16.0).norm() < 1e-9);
/// # Ok::<(), deronde::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) impedance: f64,
    /// There is at least one.
    pub(crate) points: Vec<(f64, Matrix)>,
    pub(crate) warnings: Vec<String>,
}

impl Network {
    /// From each frequency with its S-matrix by row, as [`sweep`](Self::sweep) gives them.
    ///
    /// # Errors
    /// Unless the impedance is positive, the frequencies rise from zero or more, and the matrices are square, finite and of one size.
    pub fn new(
        impedance: Impedance,
        sweep: impl IntoIterator<Item = (Frequency, Vec<Vec<Complex64>>)>,
    ) -> Result<Self> {
        if !(impedance.0 > 0.0 && impedance.0.is_finite()) {
            return Err(Error::input(
                format!("a network cannot refer to {impedance}"),
                "give a positive impedance",
            ));
        }
        let mut points = Vec::<(f64, Matrix)>::new();
        for (frequency, rows) in sweep {
            let ports = points
                .first()
                .map_or(rows.len().max(1), |(_, first)| first.nrows());
            let is_sound = |row: &Vec<Complex64>| {
                row.len() == ports && row.iter().all(|wave| wave.is_finite())
            };
            if !(0.0..f64::INFINITY).contains(&frequency.0)
                || points.last().is_some_and(|(last, _)| *last >= frequency.0)
            {
                return Err(Error::input(
                    format!("the network's frequencies do not rise at {frequency}"),
                    "give each once, rising from zero or more",
                ));
            } else if rows.len() != ports || !rows.iter().all(is_sound) {
                return Err(Error::input(
                    format!("the matrix at {frequency} is not {ports} by {ports} finite numbers"),
                    "give a row and a column for each port",
                ));
            }
            points.push((
                frequency.0,
                Matrix::from_fn(ports, ports, |to, from| rows[to][from]),
            ));
        }
        if points.is_empty() {
            return Err(Error::input(
                "the network has no frequencies",
                "give at least one",
            ));
        }
        Ok(Self {
            impedance: impedance.0,
            points,
            warnings: Vec::new(),
        })
    }

    /// Reads a Touchstone file of version 1 or 2, which may have gain. All ports are referred to the impedance of its first.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let file = touchstone::from_file(path.as_ref(), touchstone::ACTIVE)?;
        let (ports, impedance) = (file.impedances.len(), file.impedances[0]);
        let points = file.points.iter().map(|(frequency, entries)| {
            let matrix = Matrix::from_fn(ports, ports, |to, from| entries[to * ports + from]);
            (
                *frequency,
                referred(
                    &matrix,
                    file.impedances.iter().map(Complex64::from),
                    impedance,
                ),
            )
        });
        let one_path = (ports == 2 && file.absent == [1, 3]).then(|| "has only zeros for S12 and S22, as from a one-path analyser, and they are taken as they stand".to_owned());
        let name = printable(
            &path
                .as_ref()
                .file_name()
                .unwrap_or_default()
                .to_string_lossy(),
        );
        Ok(Self {
            impedance,
            points: points.collect(),
            warnings: file
                .remarks
                .iter()
                .chain(&one_path)
                .map(|remark| format!("{name} {remark}"))
                .collect(),
        })
    }

    /// The number of its ports.
    pub fn ports(&self) -> usize {
        self.points[0].1.nrows()
    }

    /// The reference impedance of every port.
    pub fn impedance(&self) -> Impedance {
        Impedance(self.impedance)
    }

    /// Each frequency, with the S-matrix there by row: `rows[1][0]` is S21.
    pub fn sweep(&self) -> impl Iterator<Item = (Frequency, Vec<Vec<Complex64>>)> {
        self.points.iter().map(by_row)
    }

    /// What is doubtful in the files that it came from, and in their joining.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The text of its Touchstone file.
    ///
    /// # Errors
    /// If an entry is not finite.
    pub fn to_touchstone(&self) -> Result<String> {
        let warnings = self
            .warnings
            .iter()
            .map(|warning| format!("Warning: {warning}"));
        let comments = Vec::from_iter(
            [format!("Written by {GENERATOR}.")]
                .into_iter()
                .chain(warnings),
        );
        touchstone::file(&comments, self.impedance, self.points.iter().cloned())
    }

    /// Both networks as one, not yet connected: its own ports, and then those of `other`, which is interpolated
    /// to its frequencies and referred to its impedance.
    ///
    /// # Errors
    /// If `other` does not cover its frequencies.
    pub fn beside(&self, other: &Self) -> Result<Self> {
        self.beside_named(other, "the second network")
    }

    /// The same for a network that messages call `name`.
    pub(crate) fn beside_named(&self, other: &Self, name: &str) -> Result<Self> {
        let other = other.resampled(name, &self.frequencies(), self.impedance)?;
        let (own, more) = (self.ports(), other.ports());
        let both =
            self.points
                .iter()
                .zip(&other.points)
                .map(|((frequency, first), (_, second))| {
                    let mut matrix = Matrix::zeros(own + more, own + more);
                    matrix.submatrix_mut(0, 0, own, own).copy_from(first);
                    matrix.submatrix_mut(own, own, more, more).copy_from(second);
                    (*frequency, matrix)
                });
        Ok(Self {
            impedance: self.impedance,
            points: both.collect(),
            warnings: [&self.warnings[..], &other.warnings].concat(),
        })
    }

    pub(crate) fn frequencies(&self) -> Vec<f64> {
        self.points
            .iter()
            .map(|(frequency, _)| *frequency)
            .collect()
    }

    /// At these rising `frequencies` and in this `impedance`. Messages call it `name`.
    pub(crate) fn resampled(
        &self,
        name: &str,
        frequencies: &[f64],
        impedance: f64,
    ) -> Result<Self> {
        let ends = |all: &[f64]| [all[0], all[all.len() - 1]];
        let (own, wanted) = (ends(&self.frequencies()), ends(frequencies));
        if wanted[0] < own[0] * (1.0 - SAME) || wanted[1] > own[1] * (1.0 + SAME) {
            let [own, wanted] = [own, wanted]
                .map(|[low, high]| format!("{:.9} to {:.9}", Frequency(low), Frequency(high)));
            return Err(Error::input(
                format!("{name} covers {own}, and not the whole sweep, which runs from {wanted}"),
                "narrow the sweep, or use data that cover it: nothing is extrapolated",
            ));
        }
        let (ports, mut coarse, mut points) = (self.ports(), None, Vec::new());
        for &frequency in frequencies {
            let after = self
                .points
                .partition_point(|(at, _)| *at * (1.0 + SAME) < frequency);
            let (high, there) = &self.points[after];
            let mut matrix = there.clone();
            if after > 0 && frequency < high * (1.0 - SAME) {
                let (low, here) = &self.points[after - 1];
                matrix = Matrix::from_fn(ports, ports, |to, from| {
                    let [here, there] = [here[(to, from)], there[(to, from)]];
                    if here.norm().min(there.norm()) > STRONG && (there * here.conj()).re < 0.0 {
                        coarse.get_or_insert([*low, *high].map(Frequency));
                    }
                    between(here, there, (frequency - low) / (high - low))
                });
            }
            let matrix = referred(
                &matrix,
                (0..ports).map(|_| self.impedance.into()),
                impedance,
            );
            if !matrix.is_all_finite() {
                return Err(Error::input(
                    format!(
                        "{name} oscillates in ports of {} at {}",
                        Impedance(impedance),
                        Frequency(frequency)
                    ),
                    "check its data, or use its own reference impedance",
                ));
            }
            points.push((frequency, matrix));
        }
        let coarse = coarse.map(|[low, high]| format!("{name} turns by over 90 degrees from {low} to {high}, so it may be wrong in between: use data with more frequencies"));
        Ok(Self {
            impedance,
            points,
            warnings: self.warnings.iter().cloned().chain(coarse).collect(),
        })
    }
}

/// A point of a sweep, as the public API gives it.
pub(crate) fn by_row((frequency, matrix): &(f64, Matrix)) -> (Frequency, Vec<Vec<Complex64>>) {
    let rows = matrix.row_iter().map(|row| row.iter().copied().collect());
    (Frequency(*frequency), rows.collect())
}
