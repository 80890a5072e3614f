//! A finished design: dimensions, mask and predicted performance.

mod remarks;

use crate::dimension::{self, Sized, circuit_response};
use crate::error::{Error, Result};
use crate::geometry::Geometry;
use crate::layout::{GRID, Layout};
use crate::lines::{ClosedForm, LineModel};
use crate::network::SMatrix;
use crate::spec::{Model, Spec};
use crate::stack::Stack;
use crate::synthesis::Synthesis;
use crate::units::Frequency;

/// The line model of `model`, for work around the frequency `center`.
pub(crate) fn line_model(model: Model, stack: Stack, center: f64) -> Box<dyn LineModel + Sync> {
    match model {
        Model::ClosedForm => Box::new(ClosedForm::new(stack, center)),
    }
}

/// Designs the coupler of `spec`, or analyses it if every dimension is pinned.
///
/// # Errors
/// [`ErrorKind::Unmet`](crate::ErrorKind::Unmet) if no coupler that can be drawn meets the spec.
pub fn design(spec: &Spec) -> Result<Design> {
    Design::new(spec).map_err(|error| spec.locate(error))
}

/// A coupler with all its dimensions. Its performance is that of the mask as drawn on the grid.
#[derive(Clone, Debug)]
pub struct Design {
    spec: Spec,
    synthesis: Synthesis,
    geometry: Geometry,
    layout: Layout,
    center: SMatrix,
    band: Vec<SMatrix>,
    warnings: Vec<String>,
}

impl Design {
    fn new(spec: &Spec) -> Result<Self> {
        let lines = line_model(spec.model, spec.stack, spec.frequency);
        let Sized {
            geometry,
            synthesis,
            shortfall,
        } = dimension::size(spec, &*lines)?;
        if let Some(error) = shortfall {
            // A substrate that the model does not cover is the deeper cause.
            let uncovered = remarks::line_doubts(spec, &*lines, &geometry).err();
            let about_stack = |e: &Error| {
                e.diagnostics[0]
                    .key
                    .is_some_and(|key| key.starts_with("substrate"))
            };
            return Err(uncovered.filter(about_stack).unwrap_or(error));
        }
        let geometry = geometry.snapped(GRID);
        let layout = Layout::draw(&geometry, &spec.stack)?;
        let mut warnings = spec.warnings.clone();
        warnings.extend(remarks::line_doubts(spec, &*lines, &geometry)?);
        let response = |f: f64| circuit_response(spec, &*lines, &geometry, f);
        let mut design = Self {
            spec: spec.clone(),
            synthesis,
            geometry,
            layout,
            center: response(spec.frequency)?,
            band: spec
                .band_frequencies()
                .into_iter()
                .map(response)
                .collect::<Result<_>>()?,
            warnings,
        };
        let verdict = remarks::judge(&design)?;
        design.warnings.extend(verdict);
        Ok(design)
    }

    /// The spec that this design answers.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The paper's impedances and permittivities.
    pub fn synthesis(&self) -> &Synthesis {
        &self.synthesis
    }

    /// The dimensions, as drawn.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The mask.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The response at the centre frequency.
    pub fn center(&self) -> &SMatrix {
        &self.center
    }

    /// The response in equal steps across the spec's band. Empty for a spec without one.
    pub fn band(&self) -> &[SMatrix] {
        &self.band
    }

    /// The response at any frequency, at the layout's ports and referred to the spec's impedance.
    ///
    /// # Errors
    /// If the frequency is not positive, or the model has no answer there.
    pub fn s_matrix(&self, frequency: Frequency) -> Result<SMatrix> {
        if !(frequency.0 > 0.0 && frequency.0 <= 1e13) {
            return Err(Error::input(
                format!("cannot find the response at {frequency}"),
                "give a frequency above 0 and up to 10 THz",
            ));
        }
        let lines = line_model(self.spec.model, self.spec.stack, self.spec.frequency);
        circuit_response(&self.spec, &*lines, &self.geometry, frequency.0)
    }

    /// The response at each frequency of the spec's sweep.
    ///
    /// # Errors
    /// If the model has no answer at one of them.
    pub fn sweep(&self) -> Result<Vec<SMatrix>> {
        self.spec
            .sweep
            .frequencies()
            .into_iter()
            .map(|f| self.s_matrix(Frequency(f)))
            .collect()
    }

    /// Doubts that an engineer should weigh before ordering the mask.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What the predictions assume.
    pub fn notes(&self) -> Vec<String> {
        remarks::assumptions(self)
    }

    /// The design as one JSON document, as `deronde design --json` prints it.
    pub fn to_json(&self) -> String {
        crate::export::json::text(&crate::export::json::design(self))
    }
}
