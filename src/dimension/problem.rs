//! What a design must achieve, apart from the spec that asked for it.

use super::setup::Setup;
use crate::coupler::parameters::{Parameter, Pinned};
use crate::coupler::pocket::{PocketRequest, Room};
use crate::coupler::synthesis::Compensation;
use crate::em::stack::Stack;
use crate::spec::limits::Limit;
use crate::spec::process::Minimums;
use crate::spec::{Model, Spec};

/// A change of the slot's width by this part moves the coupling by under 0.01 dB.
const NEGLIGIBLE_ROUNDING: f64 = 0.002;

/// All of a spec that the dimensions depend on, in SI units.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub model: Model,
    pub frequency: f64,
    pub band: Option<(f64, f64)>,
    pub coupling: Option<f64>,
    pub impedance: f64,
    pub compensation: Compensation,
    pub compensation_frequency: Option<f64>,
    pub stack: Stack,
    pub pocket: Option<PocketRequest>,
    pub room: Room,
    pub pinned: Pinned,
    pub minimums: Minimums,
    pub limits: Vec<Limit>,
    pub grid: f64,
    pub mesh: f64,
}

impl Problem {
    pub fn of(spec: &Spec) -> Self {
        Self {
            model: spec.model,
            frequency: spec.frequency,
            band: spec.band,
            coupling: spec.coupling,
            impedance: spec.impedance,
            compensation: spec.compensation,
            compensation_frequency: spec.compensation_frequency,
            stack: spec.stack,
            pocket: spec.housing.pocket,
            room: Room::new(
                spec.most,
                spec.housing.pocket,
                spec.layout.keepout,
                spec.process.grid(),
            ),
            pinned: spec.pinned,
            minimums: spec.minimums,
            limits: spec.limits.clone(),
            grid: spec.process.grid(),
            mesh: spec.mesh,
        }
    }

    /// Whether every dimension is pinned, so that nothing is left to design.
    pub fn is_analysis(&self) -> bool {
        self.pinned.is_complete(self.compensation)
    }

    /// Whether the grid moves a free `slot` so far that the larger dimensions must make up for it.
    pub fn rounds_coarsely(&self, slot: f64) -> bool {
        let drawn = (slot / (2.0 * self.grid)).round() * 2.0 * self.grid;
        self.pinned[Parameter::SlotWidth].is_none()
            && (drawn / slot - 1.0).abs() >= NEGLIGIBLE_ROUNDING
    }

    /// How a bare cell is simulated.
    pub fn setup(&self) -> Setup {
        Setup {
            model: self.model,
            stack: self.stack,
            pocket: self.pocket,
            frequency: self.frequency,
            impedance: self.impedance,
            mesh: self.mesh,
            lead: 0.0,
            to_walls: 0.0,
            routing: None,
            ground_offset: [0.0; 2],
            pocket_offset: [0.0; 2],
        }
    }
}
