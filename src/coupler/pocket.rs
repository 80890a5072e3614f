//! The room that a coupler takes, and the closed metal pocket in the carrier, centred under the slot.

use serde::{Deserialize, Serialize};

use super::geometry::Geometry;
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::em::circuit::Pocket;
use crate::em::indices::{Axis, PerAxis};

/// The keys of a pocket's length and width.
pub(crate) const SIZE_KEYS: PerAxis<&str> = ["housing.pocket_length", "housing.pocket_width"];
/// A resonance is harmless from this many times the highest frequency.
pub(crate) const RESONANCE_MARGIN: f64 = 1.15;
/// The least margin of a keep-out that is chosen, as a share of the disks' diameter.
pub(crate) const LEAST_KEEPOUT: f64 = 0.25;
/// The distance from the disks to the walls of a pocket that is chosen with the coupler, as a share of their diameter.
const CLEARANCE: f64 = 0.3;
/// The nearest that a disk may come to a wall, in the same measure.
const MIN_CLEARANCE: f64 = 0.05;
/// Radii of stock end mills, rising.
const CUTTERS: [f64; 9] = [
    0.1e-3, 0.25e-3, 0.5e-3, 0.75e-3, 1e-3, 1.5e-3, 2e-3, 3e-3, 5e-3,
];

/// A pocket as a spec asks for it, in metres. A size that is not given follows the coupler.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PocketRequest {
    pub depth: f64,
    /// Along the slot, and across it.
    pub size: PerAxis<Option<f64>>,
    /// The most that a size which is not given may be.
    pub most: PerAxis<f64>,
}

/// The length and width of the slot with both disks, and `clearance` of their diameter around them.
fn room(geometry: &Geometry, clearance: f64) -> [f64; 2] {
    let width = (1.0 + 2.0 * clearance) * geometry.disk_diameter;
    [2.0 * geometry.disk_center() + width, width]
}

/// Rounds up to hundredths of a millimetre, or to micrometres under 2 mm.
pub(crate) fn machinable(size: f64) -> f64 {
    let steps = if size < 2e-3 { 1e6 } else { 1e5 };
    (size * steps).ceil() / steps
}

impl PocketRequest {
    /// The size that follows `geometry`. It passes the most that is allowed only to clear the disks.
    pub fn usual(&self, geometry: &Geometry) -> PerAxis<f64> {
        let (chosen, least) = (
            room(geometry, CLEARANCE),
            room(geometry, MIN_CLEARANCE / 2.0),
        );
        Axis::ALL.map(|axis| machinable(chosen[axis]).min(self.most[axis].max(least[axis])))
    }

    /// The pocket under `geometry`, which it may not clear.
    pub fn unchecked(&self, geometry: &Geometry) -> Pocket {
        let usual = self.usual(geometry);
        Pocket::new(
            Axis::ALL.map(|axis| self.size[axis].unwrap_or(usual[axis])),
            self.depth,
        )
    }

    /// The pocket under `geometry`.
    ///
    /// # Errors
    /// If a given size does not clear the disks.
    pub fn around(&self, geometry: &Geometry) -> Result<Pocket> {
        for axis in Axis::ALL {
            // The search goes right up to the minimum, and its slopes and the grid a little past it.
            let (key, least) = (SIZE_KEYS[axis], room(geometry, MIN_CLEARANCE / 2.0)[axis]);
            if let Some(size) = self.size[axis].filter(|size| *size < least).map(Length) {
                let (disks, needed) = (
                    geometry.disk_diameter(),
                    Length(machinable(room(geometry, MIN_CLEARANCE)[axis])),
                );
                return Err(Error::unmet(
                    format!(
                        "{key} is {size}, which does not clear the slot and its disks of {disks}"
                    ),
                    format!("make it at least {needed}, or leave it out to have it chosen"),
                )
                .about(key));
            }
        }
        Ok(self.unchecked(geometry))
    }

    /// With the sizes that the search chose, beyond those of `asked`, rounded as the usual ones are.
    pub fn rounded(mut self, asked: &Self) -> Self {
        for axis in Axis::ALL
            .into_iter()
            .filter(|axis| asked.size[*axis].is_none())
        {
            self.size[axis] = self.size[axis].map(|size| machinable(size).min(self.most[axis]));
        }
        self
    }
}

impl From<Pocket> for PocketRequest {
    fn from(pocket: Pocket) -> Self {
        Self {
            depth: pocket.depth,
            size: pocket.size().map(Some),
            most: [f64::INFINITY; 2],
        }
    }
}

/// What a stated size and a given pocket leave for the slot and its disks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    size: PerAxis<f64>,
    /// What must stay free around the disks, as a share of their diameter.
    clearance: f64,
}

impl Room {
    /// `keepout` is a margin that is given, and `grid` what rounding may add to each edge.
    pub fn new(
        most: PerAxis<f64>,
        pocket: Option<PocketRequest>,
        keepout: Option<f64>,
        grid: f64,
    ) -> Self {
        let (margin, clearance) = match (pocket, keepout) {
            (Some(_), _) => (0.0, MIN_CLEARANCE),
            (None, Some(margin)) => (margin, 0.0),
            (None, None) => (0.0, LEAST_KEEPOUT),
        };
        let given = |axis: Axis| {
            pocket
                .and_then(|pocket| pocket.size[axis])
                .unwrap_or(f64::INFINITY)
        };
        Self {
            size: Axis::ALL.map(|axis| most[axis].min(given(axis)) - 2.0 * (margin + 6.0 * grid)),
            clearance,
        }
    }

    /// The share of its length that `geometry` may keep.
    pub fn share_of_length(&self, geometry: &Geometry) -> f64 {
        let across = self.size[Axis::Y] / (1.0 + 2.0 * self.clearance);
        let ends = (2.0 + 2.0 * self.clearance) * geometry.disk_diameter.min(across);
        self.size[Axis::X] / (geometry.slot_length().0 + ends)
    }

    /// The diameter of the largest disks that it holds at the ends of this slot.
    pub fn largest_disk(&self, geometry: &Geometry) -> f64 {
        let along = (self.size[Axis::X] - geometry.slot_length().0) / (2.0 + 2.0 * self.clearance);
        along.min(self.size[Axis::Y] / (1.0 + 2.0 * self.clearance))
    }

    pub fn holds(&self, geometry: &Geometry) -> bool {
        geometry.disk_diameter <= self.largest_disk(geometry) * (1.0 + 1e-9)
    }
}

impl Pocket {
    /// The distance from the disks of `geometry` to the walls, along and across the slot.
    pub fn gaps(&self, geometry: &Geometry) -> [f64; 2] {
        let [length, width] = room(geometry, 0.0);
        [(self.length - length) / 2.0, (self.width - width) / 2.0]
    }

    /// That of the largest stock cutter that leaves the corners almost square.
    pub fn corner_radius(&self) -> f64 {
        let most = self.width.min(self.length) / 6.0;
        CUTTERS.into_iter().rfind(|it| *it <= most).unwrap_or(most)
    }
}
