//! The files of an inline coupler's crossover, as a cell by itself.

use super::s_parameters;
use crate::base::error::Result;
use crate::design::Design;
use crate::formats::{dxf, gds};
use crate::layout::mask::Mask;
use crate::spec::Fabrication;

/// Each one's ending and contents. Any other design has none.
pub(super) fn files(design: &Design) -> Result<Vec<(&'static str, Vec<u8>)>> {
    let (Some(cell), spec) = (design.crossover(), design.spec()) else {
        return Ok(Vec::new());
    };
    let (mask, fab) = (
        Mask::new(&cell, spec)?,
        Fabrication {
            name: format!("{}_crossover", spec.name()),
            ..spec.into()
        },
    );
    let mut files = vec![
        ("crossover.gds", gds::file(&mask, None, fab)?),
        ("crossover.dxf", dxf::file(&mask, None, &spec.output)),
    ];
    files.extend(
        s_parameters::of_crossover(design, &cell)?.map(|text| ("crossover.s4p", text.into_bytes())),
    );
    Ok(files)
}
