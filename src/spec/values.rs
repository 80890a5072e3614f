//! What a spec resolves to, and what follows from that without any physics.

use super::frequencies::{SweepRange, band_frequencies, judged_frequencies};
use super::limits::Limit;
use super::model::Model;
use super::part::Part;
use super::process::{Minimums, Process};
use super::tables::layout::LayoutOptions;
use super::tables::output::OutputOptions;
use super::tables::surroundings::Housing;
use super::tolerance::Tolerances;
use crate::coupler::parameters::Pinned;
use crate::coupler::synthesis::Compensation;
use crate::em::stack::Stack;

const WORKING_POINTS: usize = 41;

/// The values of a spec, in SI units.
#[derive(Clone, Debug)]
pub struct Values {
    /// The user's own text. Writers escape it.
    pub(crate) name: String,
    pub(crate) model: Model,
    /// In hertz. With a band, its arithmetic mean.
    pub(crate) frequency: f64,
    pub(crate) band: Option<(f64, f64)>,
    /// Positive decibels. `None` only where every dimension is pinned.
    pub(crate) coupling: Option<f64>,
    pub(crate) impedance: f64,
    pub(crate) compensation: Compensation,
    pub(crate) compensation_frequency: Option<f64>,
    pub(crate) stack: Stack,
    pub(crate) housing: Housing,
    /// That of a circuit board with its solder mask, if the spec states it.
    pub(crate) finished_thickness: Option<f64>,
    pub(crate) substrate_material: Option<String>,
    pub(crate) metal_material: Option<String>,
    /// That of the resistive film, in ohms a square.
    pub(crate) sheet_resistance: Option<f64>,
    pub(crate) parts: Vec<Part>,
    pub(crate) pinned: Pinned,
    pub(crate) process: Process,
    pub(crate) layout: LayoutOptions,
    pub(crate) output: OutputOptions,
    pub(crate) tolerances: Tolerances,
    pub(crate) minimums: Minimums,
    /// In a lock file, the checksum of the GDS file that it was written beside.
    pub(crate) locked_mask: Option<String>,
    pub(crate) limits: Vec<Limit>,
    /// The most length and width that the coupler may take. Infinite where none is stated.
    pub(crate) most: [f64; 2],
    /// The density of the planar solver's mesh; 1 is the usual.
    pub(crate) mesh: f64,
    pub(crate) sweep: SweepRange,
    /// Warnings about input that was accepted.
    pub(crate) warnings: Vec<String>,
}

impl Values {
    /// Whether every dimension is pinned, so that nothing is left to design.
    pub(crate) fn is_analysis(&self) -> bool {
        self.pinned.is_complete(self.compensation)
    }

    /// The keys of the surroundings that are given. There are none for an isotropic board in free air.
    pub(crate) fn surroundings(&self) -> Vec<&'static str> {
        super::tables::surroundings::given(&self.stack, &self.housing)
    }

    /// The frequencies across which every design is analysed.
    pub(crate) fn survey(&self) -> SweepRange {
        let named = self
            .band
            .into_iter()
            .flat_map(|(low, high)| [low, high])
            .chain(self.compensation_frequency);
        let (start, stop) = named.fold(
            (0.5 * self.frequency, 1.5 * self.frequency),
            |(low, high), f| (low.min(f), high.max(f)),
        );
        SweepRange::new(start, stop, 201)
    }

    /// From 0.8 to 1.2 times the centre, or across the band if that is wider.
    pub(crate) fn working_range(&self) -> (f64, f64) {
        let (low, high) = self.band.unwrap_or((self.frequency, self.frequency));
        (
            low.min(0.8 * self.frequency),
            high.max(1.2 * self.frequency),
        )
    }

    /// Equal steps across [`Self::working_range`].
    pub(crate) fn working_frequencies(&self) -> Vec<f64> {
        let (start, stop) = self.working_range();
        SweepRange::new(start, stop, WORKING_POINTS).frequencies()
    }

    /// The frequencies at which it is judged: those of its band, or else its own.
    pub(crate) fn judged_frequencies(&self) -> Vec<f64> {
        judged_frequencies(self.frequency, self.band)
    }

    /// The frequencies at which the band is judged; none without a band.
    pub(crate) fn band_frequencies(&self) -> Vec<f64> {
        band_frequencies(self.band)
    }
}
