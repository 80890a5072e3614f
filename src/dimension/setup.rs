//! What a coupler is simulated in.

use super::routing::Routing;
use crate::base::error::Result;
use crate::coupler::geometry::Geometry;
use crate::coupler::pocket::PocketRequest;
use crate::coupler::response::SMatrix;
use crate::coupler::shapes::Shapes;
use crate::em::circuit::Pocket;
use crate::em::network::{Matrix, passive};
use crate::em::plane::Point;
use crate::em::stack::Stack;
use crate::em::structure::Structure;
use crate::spec::Model;

/// All that a response depends on besides the geometry, in SI units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub model: Model,
    pub stack: Stack,
    /// Only the full-wave model sees it.
    pub pocket: Option<PocketRequest>,
    /// The centre.
    pub frequency: f64,
    /// Of the ports.
    pub impedance: f64,
    /// The density of the planar solver's mesh; 1 is the usual.
    pub mesh: f64,
    /// The length of uniform line between each port and the part that is simulated.
    pub lead: f64,
    /// How far each feed of a whole mask runs on from its port to the wall of a box. That much is taken off again.
    pub to_walls: f64,
    /// That of a whole mask whose ports are not at its corners.
    pub routing: Option<Routing>,
    /// How far the ground is out of register, along x and y. Only the planar solver sees it.
    pub ground_offset: [f64; 2],
    /// The same for the pocket. Both are measured from the top metal.
    pub pocket_offset: [f64; 2],
}

impl Setup {
    /// The part of a `raw` result that is between true ports. A load's waves leave out what it picks up from the fields around it.
    pub fn between_ports(&self, raw: &Matrix) -> Matrix {
        let ports = 4 - usize::from(self.routing.is_some_and(|it| it.pinout.is_splitter()));
        raw.submatrix(0, 0, ports, ports).to_owned()
    }

    /// A `raw` result as it is reported: passive between its ports, or refused.
    pub fn reported(&self, frequency: f64, mut raw: Matrix) -> Result<SMatrix> {
        let mended = passive(self.between_ports(&raw), frequency)?;
        raw.submatrix_mut(0, 0, mended.nrows(), mended.ncols())
            .copy_from(&mended);
        Ok(SMatrix::new(frequency, &raw))
    }

    /// Each of a `raw` response in that way.
    pub fn all_reported(&self, raw: &[SMatrix]) -> Result<Vec<SMatrix>> {
        raw.iter()
            .map(|s| self.reported(s.frequency, s.matrix()))
            .collect()
    }

    /// The coupler of `geometry`, as the solvers and openEMS are given it.
    pub fn circuit(&self, geometry: &Geometry) -> Result<Structure> {
        let mut structure = Shapes::new(geometry, &self.stack).whole(&self.stack);
        let center = Point::new(self.pocket_offset[0], self.pocket_offset[1]);
        let pocket = self
            .pocket
            .map(|pocket| pocket.around(geometry))
            .transpose()?;
        structure
            .pockets
            .extend(pocket.map(|pocket| Pocket { center, ..pocket }));
        structure.shift_ground(self.ground_offset);
        Ok(structure)
    }
}
