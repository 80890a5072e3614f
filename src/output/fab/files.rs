//! The notes on how to read the mask files.

use super::part::um;
use crate::base::names::{cell_name, file_stem};
use crate::layout::rules::show;
use crate::output::carrier;
use crate::output::order::Order;
use crate::output::table::Table;
use crate::output::tables::stated;
use crate::spec::process::Rule;
use crate::spec::{Layer, Tone};

pub(super) fn data(order: &Order<'_>) -> Table {
    let (fab, mut table) = (&order.fab, Table::labelled("Data"));
    let (output, stem, is_pcb) = (&fab.output, file_stem(&fab.name), fab.process.is_pcb());
    let grid = stated(&fab.process, Rule::Grid).unwrap_or(show(Rule::Grid, fab.process.grid()));
    if is_pcb {
        let drill = "Excellon, in gerber/, in millimetres, with the Gerber files' origin";
        table.add("Gerber", format!("make the board from {stem}.gerber.zip, which holds the files of gerber/. They are seen from the top, and show the finished copper without etch bias"));
        table.extend(order.has(Layer::Vias).then_some(("Drill", drill)));
        table.add(
            "Solder mask",
            match order.is_judged() {
                true => "keep its openings: the lines and the slot must stay bare",
                false => {
                    "its openings leave both faces bare on purpose, as they are simulated: add none"
                }
            },
        );
        table.add("Copper", "change no width for impedance, and add no thieving, logo or order number in the bare areas");
        table.add(
            "Surface finish",
            "one without nickel, such as immersion silver or OSP, since nickel adds loss",
        );
    }
    let (cell, unit) = (cell_name(&fab.name), output.dxf_unit.name());
    table.add(
        "GDS",
        format!("user unit 1 um, database unit 1 nm; cell {cell}"),
    );
    table.add(
        "DXF",
        format!("R12, closed polylines of zero width; one unit is 1 {unit}"),
    );
    if !order.carriers.is_empty() {
        let text = format!(
            "{stem}.{} is for the machine shop, in the same unit and with the same origin. \
             Only its layer POCKET is cut, and its corners are arcs",
            carrier::ENDING
        );
        table.add("Carrier", text);
    }
    let back = if is_pcb {
        let mirrored = ", but for the files that end in .back.gds and .back.dxf, which show the ground from the back";
        format!(
            "not mirrored{}",
            if output.mirror_back { mirrored } else { "" }
        )
    } else if output.mirror_back {
        "the files that end in .back.gds and .back.dxf hold the ground alone, already mirrored in x, as seen from the back: \
             right-reading, chrome down. Do not mirror them again".to_owned()
    } else {
        "not mirrored. For a back-side photomask that is right-reading, chrome down, mirror the ground in x exactly once".to_owned()
    };
    let bias = match output.etch_bias {
        0.0 => "none: the data are the finished sizes. Apply your own process's compensation"
            .to_owned(),
        bias => format!(
            "already applied in GDS and DXF: metal is drawn {} {} than finished, half on each edge. Add none to those files{}",
            um(bias.abs()),
            if bias > 0.0 { "wider" } else { "narrower" },
            if order.has(Layer::Resistor) {
                ". The film is drawn as finished"
            } else {
                ""
            }
        ),
    };
    let sense = format!(
        "{stem}.gds and {stem}.dxf show both faces as seen from the top, with the origin {}{}",
        order.origin,
        if is_pcb {
            ""
        } else {
            ". The top metal is right-reading, chrome down"
        }
    );
    table.extend([
        ("Grid", grid),
        ("Reading sense", sense),
        ("Back side", back),
        ("Etch bias", bias),
    ]);
    table
}

pub(super) fn layers(order: &Order<'_>) -> Table {
    let (output, is_buried) = (&order.fab.output, order.fab.copper_layers() > 2);
    let meaning = |layer| match (layer, output.ground) {
        (Layer::Strip, _) => "top face. Drawn = metal that stays (drawn = dark)",
        (Layer::Slot, Tone::Openings) if is_buried => {
            "L2. Drawn = openings in the ground; all else is metal. The lower layers are only in the Gerber files"
        }
        (Layer::Slot, Tone::Metal) if is_buried => {
            "L2. Drawn = metal that stays. The lower layers are only in the Gerber files"
        }
        (Layer::Slot, Tone::Openings) => {
            "back face. Drawn = openings in the ground (drawn = clear); all else is metal"
        }
        (Layer::Slot, Tone::Metal) => {
            "back face. Drawn = metal that stays (drawn = dark); abutting pieces are one ground"
        }
        (Layer::Outline, _) => "the finished edge. Cut, do not etch",
        (Layer::KeepOut, _) if order.carriers.len() > 1 => {
            "the outlines of the carrier's pockets. Do not fabricate"
        }
        (Layer::KeepOut, _) if !order.carriers.is_empty() => {
            "the outline of the carrier's pocket. Do not fabricate"
        }
        (Layer::KeepOut, _) => "what must stay free under the ground. Do not fabricate",
        (Layer::Vias, _) => "holes through the substrate, plated to join both faces",
        (Layer::Resistor, _) => {
            "top face. Drawn = resistive film that stays. It runs on under the metal at its contacts"
        }
        (Layer::Launch, _) => "where metal runs to the edge on purpose. Do not fabricate",
        (Layer::Ports, _) => "the ports' names. Do not fabricate",
        (Layer::Notes, _) if order.parts.iter().any(|part| !part.lands.is_empty()) => {
            "remarks, and the capacitors' lands on the ground. Do not etch"
        }
        (Layer::Notes, _) => "remarks. Do not fabricate",
    };
    let drawn = |layer: &Layer| {
        !matches!(
            layer,
            Layer::Outline | Layer::Vias | Layer::Launch | Layer::Resistor
        ) || order.has(*layer)
    };
    let mut table = Table::labelled("Layers and tone");
    for (layer, id) in output.layers().filter(|(layer, _)| drawn(layer)) {
        table.add(
            format!("{}/{} {}", id.number, id.datatype, id.name),
            meaning(layer),
        );
    }
    let tone = "are for etching through a positive resist. For lift-off, pattern plating or a negative resist, \
                choose the tone that leaves the same metal";
    table.extend((!order.fab.process.is_pcb()).then_some(("Dark and clear", tone)));
    table
}
