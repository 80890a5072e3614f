//! The response of a design whose etch and permittivity are off.

use num_complex::Complex64;

use crate::base::error::Result;
use crate::coupler::classes::Reflections;
use crate::coupler::response::SMatrix;
use crate::coupler::shapes::feed_length;
use crate::design::Design;
use crate::dimension::setup::Setup;
use crate::dimension::simulation::Simulation;
use crate::em::lines::{LineModel, Widths};
use crate::em::mode::Mode;
use crate::em::planar::MeshPlan;
use crate::em::section::CrossSection;
use crate::em::stack::Stack;
use crate::spec::Model;

/// How a part differs from its design.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Distortion {
    /// Metres by which the metal of both faces is narrower.
    pub etch: f64,
    /// The logarithm of the permittivity's ratio.
    pub log_permittivity: f64,
}

impl Distortion {
    pub fn stack(self, stack: Stack) -> Stack {
        let permittivity = (stack.permittivity * self.log_permittivity.exp()).max(1.0);
        Stack {
            permittivity,
            ..stack
        }
    }

    /// The mode of a line that is drawn this `width`.
    pub fn line(self, stack: Stack, width: f64, frequency: f64) -> Result<Mode> {
        CrossSection::new(self.stack(stack)).even(Widths::microstrip(width - self.etch), frequency)
    }
}

/// A design's cell by the planar solver, which follows small changes smoothly, trimmed to the whole board.
pub(crate) struct Distorted<'a> {
    pub design: &'a Design,
    /// Rising.
    pub frequencies: Vec<f64>,
    /// At each, the reflections of a board over those of its cell behind uniform lines. Empty for a bare cell.
    trim: Vec<Reflections>,
}

impl<'a> Distorted<'a> {
    pub fn new(design: &'a Design, frequencies: Vec<f64>) -> Result<Self> {
        let mut model = Self {
            design,
            frequencies,
            trim: Vec::new(),
        };
        if design.setup().lead > 0.0 {
            let whole = design.raw_sweep(Model::FullWave, &model.frequencies)?;
            let cell = model.solve(Distortion::default(), &mut model.plan())?;
            let ratios = |(f, cell): (&f64, Reflections)| {
                let whole = SMatrix::new(*f, &whole.at(*f)).reflections();
                std::array::from_fn(|class| whole[class] / cell[class])
            };
            model.trim = model.frequencies.iter().zip(cell).map(ratios).collect();
        }
        Ok(model)
    }

    /// A new mesh. Solves that share one differ smoothly.
    pub fn plan(&self) -> MeshPlan {
        MeshPlan::new(self.design.spec().mesh)
    }

    /// At the design's own reference planes, and in its impedance.
    pub fn solve(&self, distortion: Distortion, plan: &mut MeshPlan) -> Result<Vec<Reflections>> {
        let (own, drawn) = (self.design.setup(), self.design.geometry());
        let geometry = drawn.etched(distortion.etch, distortion.etch);
        // The cell's feeds end beyond the disks, and so grow with them.
        let grown = feed_length(&geometry, &own.stack) - feed_length(drawn, &own.stack);
        let setup = Setup {
            model: Model::FullWave,
            stack: distortion.stack(own.stack),
            lead: (own.lead - grown).max(0.0) * f64::from(own.lead > 0.0),
            ..own
        };
        let cell = Simulation::full_wave(setup, geometry, self.design.spec().survey().stop, plan)?;
        let trimmed = |(n, s): (usize, &SMatrix)| {
            let trim = self.trim.get(n).copied().unwrap_or([Complex64::ONE; 4]);
            std::array::from_fn(|class| s.reflections()[class] * trim[class])
        };
        Ok(cell
            .each(&setup.stack, &self.frequencies)?
            .iter()
            .enumerate()
            .map(trimmed)
            .collect())
    }
}
