//! S-parameters from elsewhere: another solver, or a network analyser. Any of them may be missing.

use faer::Mat;
use num_complex::Complex64;

use crate::coupler::response::SMatrix;
use crate::em::network::{between, renormalized};
use crate::formats::touchstone::Network;

/// One entry of the matrix, at rising frequencies.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    /// Ports, counted from 0.
    pub to: usize,
    pub from: usize,
    pub points: Vec<(f64, Complex64)>,
}

impl Trace {
    /// The port that has this wave when port 1 is driven, in a symmetric coupler.
    pub fn role(&self) -> usize {
        self.to ^ self.from
    }

    /// Interpolated in magnitude and angle. `None` outside the trace.
    fn at(&self, frequency: f64) -> Option<Complex64> {
        let after = self
            .points
            .partition_point(|(f, _)| *f < frequency * (1.0 - 1e-9));
        let &(high, there) = self.points.get(after)?;
        if high <= frequency * (1.0 + 1e-9) {
            return Some(there);
        }
        let (low, here) = self.points[after.checked_sub(1)?];
        Some(between(here, there, (frequency - low) / (high - low)))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Observed {
    pub traces: Vec<Trace>,
}

impl Observed {
    pub fn of(response: &[SMatrix]) -> Self {
        let trace = |to| Trace {
            to,
            from: 0,
            points: response
                .iter()
                .map(|s| (s.frequency, s.entries[to][0]))
                .collect(),
        };
        Self {
            traces: (0..4).map(trace).collect(),
        }
    }

    /// Adds `network`, whose ports are the coupler's `ports`, referred to `impedance`. A port over 3 is none of the coupler's.
    pub fn add(&mut self, network: &Network, ports: &[usize], impedance: f64) {
        let size = ports.len();
        let steps: Vec<Complex64> = network
            .impedances
            .iter()
            .map(|old| ((old - impedance) / (old + impedance)).into())
            .collect();
        let first = self.traces.len();
        self.traces.extend((0..size * size).map(|i| Trace {
            to: ports[i / size],
            from: ports[i % size],
            points: Vec::new(),
        }));
        for (frequency, entries) in &network.points {
            let matrix = renormalized(
                Mat::from_fn(size, size, |i, j| entries[i * size + j]).as_ref(),
                &steps,
            );
            for (i, trace) in self.traces[first..].iter_mut().enumerate() {
                trace.points.extend(
                    Some((*frequency, matrix[(i / size, i % size)]))
                        .filter(|(_, it)| it.is_finite()),
                );
            }
        }
        let mut place = (0..first).map(|_| None).chain((0..).map(Some));
        self.traces.retain(|it| {
            place
                .next()
                .flatten()
                .is_none_or(|place| !network.absent.contains(&place) && it.to.max(it.from) < 4)
        });
    }

    /// The trace for the wave at `port` when port 1 is driven, or else its image by symmetry.
    pub fn wave(&self, port: usize) -> Option<&Trace> {
        self.traces
            .iter()
            .filter(|it| it.role() == port)
            .min_by_key(|it| it.from)
    }

    /// The waves when port 1 is driven.
    pub fn column(&self, frequency: f64) -> [Option<Complex64>; 4] {
        std::array::from_fn(|port| self.wave(port)?.at(frequency))
    }

    /// The matrix, if it has the waves at `needed` ports. Others are zero where they are missing.
    pub fn matrix(&self, frequency: f64, needed: &[usize]) -> Option<SMatrix> {
        let column = self.column(frequency);
        let whole = needed.iter().all(|port| column[*port].is_some());
        whole.then(|| SMatrix::from_column(frequency, column.map(Option::unwrap_or_default)))
    }
}
