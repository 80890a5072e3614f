//! From dimensions to the final polygons, and the process rules on those.

use super::relief;
use crate::dimension::Dimensions;
use crate::error::{Error, ErrorKind, Result};
use crate::export::{lyrdb, names};
use crate::geometry::Geometry;
use crate::layout::{Layer, Layout, check_drawable};
use crate::mask::{Mask, Tone};
use crate::rules::{self, Artwork, Violation};
use crate::spec::Spec;

/// A geometry on the grid, and all that is drawn from it.
#[derive(Clone, Debug)]
pub(super) struct Drawing {
    /// The spec, with every default of its layout made explicit.
    pub spec: Spec,
    pub geometry: Geometry,
    pub layout: Layout,
    pub mask: Mask,
    pub violations: Vec<Violation>,
}

impl Drawing {
    pub fn new(spec: &Spec, dimensions: &Dimensions) -> Result<Self> {
        let (mut spec, geometry) = (spec.clone(), dimensions.geometry.snapped(spec.process.grid()));
        check_drawable(&geometry)?;
        let margin = relief::margin(&spec, &geometry, dimensions.paper.synthesis.slot_permittivity);
        spec.layout.keepout.get_or_insert(margin);
        spec.layout = spec.layout.resolved(&geometry, &spec)?;
        let layout = Layout::draw(&geometry, &spec)?;
        let mask = Mask::new(&layout, &spec)?;
        let mut drawing = Self { spec, geometry, layout, mask, violations: Vec::new() };
        drawing.violations = rules::check(&drawing.artwork(), &drawing.spec.process);
        Ok(drawing)
    }

    pub fn artwork(&self) -> Artwork {
        let on = |layer: Layer| self.mask.polygons(layer).iter().cloned().collect();
        Artwork {
            strip: on(Layer::Strip),
            ground: on(Layer::Slot),
            ground_is_metal: self.spec.output.ground == Tone::Metal,
            outline: self.layout.polygons(Layer::Outline).cloned().collect(),
        }
    }

    /// The refusal for the broken rules. `advice` says what would keep them.
    pub fn refusal(&self, advice: Option<Error>) -> Error {
        let mut problems: Vec<_> = self.violations.iter().map(Violation::diagnostic).collect();
        problems.extend(advice.into_iter().flat_map(|it| it.diagnostics));
        if let Some(last) = problems.last_mut() {
            last.add_help("`deronde build --force` writes the mask all the same");
        }
        let mut error = Error::new(ErrorKind::Unmet, problems);
        error.markers = Some(lyrdb::file(&self.violations, &names::cell_name(&self.spec.name)));
        error
    }
}
