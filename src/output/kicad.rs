//! A design as a part for KiCad.

use crate::design::Design;
use crate::formats::kicad::Part;

/// The footprint and the symbol, called `name`, of a design for a PCB process.
pub(super) fn part(design: &Design, name: &str, library: &str) -> Option<[String; 2]> {
    let (spec, layout) = (design.spec(), design.layout());
    spec.process.is_pcb().then_some(())?;
    let has_backing = spec.copper_layers() > 2;
    let description = format!(
        "De Ronde coupler, {:.2} dB at {}, simulated; verdict: {}{}. Its ground is on {}, under {} of permittivity {}",
        design.center().coupling_db(),
        spec.frequency(),
        design.verdict(),
        layout.outline().map_or("", |_| ", on its own board"),
        if has_backing { "In1.Cu" } else { "B.Cu" },
        spec.height(),
        spec.permittivity(),
    );
    let part = Part {
        name,
        library,
        description,
    };
    Some([
        part.footprint(layout.detail().unwrap_or(layout), has_backing),
        part.symbol(layout),
    ])
}
