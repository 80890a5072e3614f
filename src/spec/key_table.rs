//! The table of keys. A new key is one row here, one line in `resolve` or `tables` that reads it, and one in
//! `entries` or `tables` that writes it back. Those of `[geometry]` come from the table of parameters.

use std::sync::LazyLock;

use super::key::{Key, key};
use super::launch::Launch;
use super::layer::Layer;
use super::pinout::Size;
use super::tolerance::Cause;
use super::value::{Kind, Range};
use crate::base::units::parse::{
    CAPACITANCE, CONDUCTIVITY, COUNT, DECIBELS, DEGREES, FACTOR, FEW, FREQUENCY, IMPEDANCE,
    INDUCTANCE, LENGTH, LOSS_TANGENT, METAL_THICKNESS, NUMBER, PERCENT, RESISTANCE, ROUGHNESS,
    SHEET_RESISTANCE,
};
use crate::coupler::chip::{PACKAGE_KEY, Package};
use crate::coupler::parameters::{self, Quantity, Row};

const DESIGN_FREQUENCY: Range = Range::new(&FREQUENCY, 1e6, 1e12, "1 MHz to 1 THz");
const SWEEP_FREQUENCY: Kind = Kind::Quantity(Range::new(&FREQUENCY, 1e3, 2e12, "1 kHz to 2 THz"));
const STATED_FREQUENCY: Range = Range::new(&FREQUENCY, 1e5, 3e11, "100 kHz to 300 GHz");
const PERMITTIVITY: Kind = Kind::Quantity(Range::new(&NUMBER, 1.0, 1e3, "1 to 1000"));
const TANGENT: Kind = Kind::Quantity(Range::new(&LOSS_TANGENT, 0.0, 0.5, "0 to 0.5"));
const SIZE: Kind = Kind::Quantity(Range::new(&LENGTH, 1e-5, 2.0, "10 um to 2 m"));
const FIGURE: Kind = Kind::Quantity(Range::new(&DECIBELS, 0.0, 200.0, "0 to 200 dB"));

#[rustfmt::skip]
static COUPLER: &[Key] = &[
    key("format", Kind::Count(Range::new(&COUNT, 1.0, 1e3, "1 to 1000")), "the version of a lock file's format"),
    key("mask_sha256", Kind::Name, "in a lock file, the checksum of the GDS file that it must give"),
    key("name", Kind::Name, "the name of the output files and of the cell"),
    key("model", Kind::Model, "how dimensions and performance are computed"),

    key("coupler.frequency", Kind::Quantity(DESIGN_FREQUENCY), "the centre frequency")
        .mistaken(&["f", "f0", "freq", "center_frequency", "centre_frequency"]),
    key("coupler.band", Kind::Band(DESIGN_FREQUENCY), "the lower and upper edges of the band")
        .mistaken(&["bandwidth"]),
    key("coupler.coupling", Kind::Coupling,
        "the coupled port's share of the power that reaches ports 2 and 3"),
    key("coupler.impedance", Kind::Quantity(Range::new(&IMPEDANCE, 1.0, 1e3, "1 to 1000 ohm")),
        "the impedance of the ports").or("50 ohm").mistaken(&["z", "z0"]),
    key("coupler.compensation", Kind::Compensation, "how the two modes are kept in step").or("slot"),
    key("coupler.compensation_frequency", Kind::Quantity(DESIGN_FREQUENCY),
        "the frequency at which the compensation is exact"),

    key("substrate.material", Kind::Substrate, "a named substrate"),
    key("substrate.permittivity", PERMITTIVITY,
        "the substrate's relative permittivity")
        .mistaken(&["er", "eps", "eps_r", "epsilon", "epsilon_r", "dk", "dielectric_constant"]),
    key("substrate.permittivity_in_plane", PERMITTIVITY, "the relative permittivity in the board's plane, where it differs from that normal to it")
        .mistaken(&["er_xy", "permittivity_xy", "in_plane"]),
    key("substrate.height", Kind::Quantity(Range::new(&LENGTH, 1e-6, 0.1, "1 um to 100 mm")),
        "the thickness of the substrate's dielectric, without the metal").mistaken(&["h", "thickness"]),
    key("substrate.finished_thickness", Kind::Quantity(Range::new(&LENGTH, 1e-6, 0.1, "1 um to 100 mm")),
        "a circuit board's whole thickness, with its copper and solder mask, as a maker sells it")
        .mistaken(&["board_thickness", "total_thickness", "overall_thickness", "finished_height"]),
    key("substrate.loss_tangent", TANGENT,
        "the substrate's loss tangent").mistaken(&["tand", "tan_delta", "df", "dissipation_factor"]),
    key("substrate.permittivity_frequency", Kind::Quantity(STATED_FREQUENCY),
        "the frequency at which the permittivity and the loss tangent are stated; they then change with frequency")
        .mistaken(&["reference_frequency", "stated_at", "measurement_frequency", "dispersion"]),

    key("metal.material", Kind::Metal, "a named metal"),
    key("metal.thickness", Kind::Quantity(Range::new(&METAL_THICKNESS, 0.0, 0.01, "0 to 10 mm")),
        "the thickness of the metal on each face").or("0").mistaken(&["t", "height", "weight"]),
    key("metal.conductivity", Kind::Quantity(Range::new(&CONDUCTIVITY, 1e4, 1e12, "1e4 to 1e12 S/m")),
        "the metal's conductivity").mistaken(&["sigma"]),
    key("metal.roughness", Kind::Quantity(Range::new(&ROUGHNESS, 0.0, 1e-4, "0 to 100 um")),
        "the metal's root-mean-square roughness").or("0"),

];

#[rustfmt::skip]
static ANALYSIS: &[Key] = &[
    key("limits.coupling_error", FIGURE, "the most by which the coupling may differ from the one asked")
        .mistaken(&["coupling_tolerance", "flatness"]),
    key("limits.return_loss", FIGURE, "the minimum return loss").mistaken(&["match", "s11"]),
    key("limits.isolation", FIGURE, "the minimum isolation"),
    key("limits.directivity", FIGURE, "the minimum directivity"),
    key("limits.insertion_loss", FIGURE, "the maximum insertion loss").mistaken(&["loss"]),
    key("limits.amplitude_balance", FIGURE, "the most by which |S21/S31| may differ from the split asked")
        .mistaken(&["amplitude_imbalance", "amplitude_unbalance", "imbalance", "balance"]),
    key("limits.phase_balance", Kind::Quantity(Range::new(&DEGREES, 0.0, 90.0, "0 to 90 deg")),
        "the most by which the outputs may be out of quadrature").mistaken(&["phase_imbalance", "phase_unbalance", "phase_error", "phase"]),
    key("limits.radiation", Kind::Quantity(Range::new(&PERCENT, 0.0, 100.0, "0 to 100 %")),
        "the greatest share of the input power that may be radiated").mistaken(&["radiated", "radiated_power"]),
    key("limits.length", SIZE, "the most that the coupler may take along its slot, with its pocket or keep-out").mistaken(&["max_length", "size"]),
    key("limits.width", SIZE, "the most that the coupler may take across its slot, with its pocket or keep-out").mistaken(&["max_width"]),

    key("solver.mesh", Kind::Quantity(Range::new(&FACTOR, 0.5, 2.5, "0.5 to 2.5")),
        "the density of the full-wave solver's mesh").or("1").mistaken(&["density", "mesh_density"]),

    key("sweep.start", SWEEP_FREQUENCY, "the first frequency of the Touchstone file")
        .mistaken(&["from", "min"]),
    key("sweep.stop", SWEEP_FREQUENCY, "the last frequency of the Touchstone file")
        .mistaken(&["to", "end", "max"]),
    key("sweep.points", Kind::Count(Range::new(&COUNT, 2.0, 100_001.0, "2 to 100001")),
        "the number of equally spaced frequencies").or("201").mistaken(&["n", "count", "steps"]),
];

const RULE: Kind = Kind::Quantity(Range::new(&LENGTH, 0.0, 0.1, "0 to 100 mm"));

#[rustfmt::skip]
static PROCESS: &[Key] = &[
    key("process.preset", Kind::Choice(&["thin-film", "thin-film-fine", "pcb", "pcb-fine"]), "a named set of rules")
        .mistaken(&["name", "type"]),
    key("process.min_width", RULE, "the narrowest metal").mistaken(&["min_line", "min_trace"]),
    key("process.min_gap", RULE, "the narrowest gap in the metal").mistaken(&["min_space", "min_spacing"]),
    key("process.edge_clearance", RULE, "the minimum distance from metal to the part's edge").mistaken(&["metal_to_edge"]),
    key("process.width_tolerance", RULE, "how far an etched width may be off, either way").mistaken(&["etch_tolerance"]),
    key("process.registration", RULE, "how far the back may be off the front, either way").mistaken(&["front_to_back", "alignment"]),
    key("process.grid", Kind::Quantity(Range::new(&ROUGHNESS, 1e-9, 1e-4, "1 nm to 100 um")), "the grid of every vertex"),
    key("process.max_vertices", Kind::Count(Range::new(&COUNT, 8.0, 8190.0, "8 to 8190")), "the most vertices of one polygon")
        .mistaken(&["vertex_cap", "max_points"]),
    key("process.min_via", RULE, "the narrowest plated hole").mistaken(&["min_drill", "min_hole"]),
    key("process.min_ring", RULE, "the narrowest ring of metal around a plated hole").mistaken(&["annular_ring"]),
    key("process.min_resistor_width", RULE, "the least width and length of a film resistor").mistaken(&["min_resistor", "min_film", "min_resistor_length"]),
    key("process.min_resistor_gap", RULE, "the narrowest gap in the resistive film").mistaken(&["resistor_spacing"]),
    key("process.min_resistor_overlap", RULE, "the least overlap of metal and film at a resistor's contact").mistaken(&["overlap", "min_overlap"]),
    key("process.enforce", Kind::Flag, "whether a broken rule or a failed verdict stops the build").or("true").mistaken(&["force"]),
];

const PAD: Kind = Kind::Quantity(Range::new(&LENGTH, 1e-6, 0.05, "1 um to 50 mm"));
const TRIM: Kind = Kind::Quantity(Range::new(&LENGTH, -0.5, 0.5, "-500 mm to 500 mm"));
const LAYOUT_SIZE: Kind = Kind::Quantity(Range::new(&LENGTH, 0.0, 2.0, "0 to 2 m"));

#[rustfmt::skip]
static LAYOUT: &[Key] = &[
    key("layout.form", Kind::Choice(&["cell", "board"]), "a bare cell, or a finished board").or("cell")
        .mistaken(&["type", "style", "kind"]),
    key("layout.keepout", LAYOUT_SIZE, "the margin of the keep-out beyond the disks' rims").mistaken(&["margin", "relief"]),
    key("layout.feed_length", LAYOUT_SIZE, "how far the feeds run straight from the slot's axis"),
    key("layout.port_edges", Kind::Choice(&["top-bottom", "left-right"]), "the edges of the board that hold the ports")
        .or("top-bottom").mistaken(&["edges", "sides", "ports"]),
    key("layout.port_pitch", LAYOUT_SIZE, "the distance between the two ports of an edge").mistaken(&["pitch", "port_spacing"]),
    key("layout.bend_radius", LAYOUT_SIZE, "the radius of the bends, at the feed's middle").mistaken(&["radius"]),
    key("layout.board_width", LAYOUT_SIZE, "the board's size along the slot").mistaken(&["width", "size", "board_size"]),
    key("layout.board_height", LAYOUT_SIZE, "the board's size across the slot").mistaken(&["height", "board_length"]),
    key("layout.labels", Kind::Flag, "whether the board bears its name and port numbers").or("true")
        .mistaken(&["text", "port_numbers"]),
    key("layout.marks", Kind::Flag, "whether the board has alignment marks").or("true")
        .mistaken(&["alignment_marks", "fiducials"]),
    key("layout.launch", Kind::Choice(&Launch::NAMES), "what a board's ports are made for: edge-launch connectors or probes")
        .mistaken(&["connector", "connectors", "launcher"]),
    key("layout.pad_pitch", PAD, "the distance from the middle of a launch's line to that of each ground pad")
        .mistaken(&["probe_pitch", "gsg_pitch", "leg_pitch"]),
    key("layout.pad_width", PAD, "the width of a launch's pads"),
    key("layout.pad_length", PAD, "the length of a launch's pads"),
    key("layout.pin_pad_width", PAD, "the least width of the line under a connector's pin").mistaken(&["pin_width"]),
    key("layout.signal_pad_width", PAD, "the width of a launch's line between its ground pads").mistaken(&["signal_pad", "signal_width"]),
    key("layout.pin_pad_opening", Kind::Quantity(Range::new(&LENGTH, 0.0, 0.05, "0 to 50 mm")),
        "the width of the opening in the ground that matches a pin's pad").mistaken(&["cutout", "antipad"]),
    key("layout.launch_revision", Kind::Count(Range::new(&FEW, 1.0, 2.0, "1 to 2")), "which drawing of the launches a lock file keeps"),
    key("layout.via_diameter", PAD, "the finished diameter of a launch's vias").mistaken(&["via", "drill"]),
    key("layout.mounting_hole", Kind::Quantity(Range::new(&LENGTH, 0.0, 0.02, "0 to 20 mm")), "the diameter of a board's four mounting holes")
        .mistaken(&["holes", "mounting_holes"]),
    key("layout.thru", Kind::Flag, "whether a board has a straight line with the same launches, for calibration")
        .mistaken(&["through", "thru_line", "through_line"]),
    key("layout.pinout", Kind::Choice(&["corners", "splitter", "inline"]), "where the ports lie").or("corners")
        .mistaken(&["port_order", "topology", "configuration"]),
    key("layout.termination", Kind::Choice(&["film", "chip"]), "the kind of a splitter's load").mistaken(&["load", "terminator"]),
    key("layout.crossover", Kind::Choice(&["underpass", "wire"]), "how an inline coupler's two lines cross").mistaken(&["bridge", "crossing", "jumper"]),
    key("layout.mirror", Kind::Flag, "whether a splitter or an inline coupler has its input at the bottom").or("false").mistaken(&["flip", "flipped"]),
    key("layout.load_package", Kind::Choice(Package::NAMES.split_at(6).0), "a chip load's size, as an inch code").mistaken(&["resistor_package", "load_size"]),
    key(Size::BendWidth.key(), PAD, "the width at the middle of a pinout's right-angle bends that have none of their own"),
    key(Size::UpperBendWidth.key(), PAD, "the same for the first bend of a delay line"),
    key(Size::ReturnBendWidth.key(), PAD, "the same for the second bend of a delay line"),
    key(Size::LowerBendWidth.key(), PAD, "the same for the first bend of the line of P3"),
    key(Size::ExitBendWidth.key(), PAD, "the same for the bend of the line of P3 that follows the crossover"),
    key(Size::Via.key(), PAD, "the finished diameter of the vias of a load or an underpass").mistaken(&["load_via", "underpass_via"]),
    key(Size::LoadPadWidth.key(), PAD, "the width of the pad that matches a load"),
    key(Size::LoadNeckLength.key(), PAD, "the length of the narrow line before a chip load's pad"),
    key(Size::FilmLength.key(), PAD, "the length of a film load between its contacts").mistaken(&["resistor_length"]),
    key(Size::CrossingWidth.key(), PAD, "the width of a crossover's unbroken line at its middle"),
    key(Size::CrossingLength.key(), LAYOUT_SIZE, "the length of that line's middle section"),
    key(Size::CrossingPadWidth.key(), PAD, "the width of that line's pads, beside bond wires"),
    key(Size::BridgeGap.key(), PAD, "the gap from that line to each end of the broken one"),
    key(Size::BridgeWidth.key(), PAD, "the width of an underpass's strip, or of a bond pad"),
    key(Size::BridgePadWidth.key(), PAD, "the width of the pads that match the broken line"),
    key(Size::BridgeClearance.key(), PAD, "the gap in the ground around the lands of an underpass's vias"),
    key(Size::ThroughTrim.key(), TRIM, "how much longer the line of P2 is than that of P3"),
    key(Size::InputTrim.key(), TRIM, "how much longer the line of P1 is than that of P4"),
];

const BLANK: Kind = Kind::Quantity(Range::new(&LENGTH, 1e-4, 1.0, "0.1 mm to 1 m"));
const SPACE: Kind = Kind::Quantity(Range::new(&LENGTH, 0.0, 0.1, "0 to 100 mm"));

#[rustfmt::skip]
static OUTPUT: &[Key] = &[
    key("output.ground", Kind::Choice(&["openings", "metal"]), "what the ground's layer draws").or("openings")
        .mistaken(&["tone", "polarity"]),
    key("output.etch_bias", Kind::Quantity(Range::new(&ROUGHNESS, -5e-4, 5e-4, "-500 um to 500 um")),
        "how much wider than finished all metal is drawn").or("0").mistaken(&["bias", "etch"]),
    key("output.mirror_back", Kind::Flag, "whether the ground is also written as seen from the back").or("false")
        .mistaken(&["mirror", "mirrored"]),
    key("output.dxf_unit", Kind::Choice(&["um", "mm", "mil", "in"]), "the unit of the DXF files").or("um").mistaken(&["unit", "units"]),
    key(Layer::Strip.key(), Kind::Layer, "the layer of the top metal").mistaken(&["top_layer"]),
    key(Layer::Slot.key(), Kind::Layer, "the layer of the ground").mistaken(&["ground_layer", "bottom_layer"]),
    key(Layer::Ports.key(), Kind::Layer, "the layer of the ports' names"),
    key(Layer::Notes.key(), Kind::Layer, "the layer of the remarks"),
    key(Layer::Outline.key(), Kind::Layer, "the layer of a board's edge"),
    key(Layer::KeepOut.key(), Kind::Layer, "the layer of the keep-out"),
    key(Layer::Vias.key(), Kind::Layer, "the layer of the plated holes").mistaken(&["vias_layer", "drill_layer"]),
    key(Layer::Launch.key(), Kind::Layer, "the layer that shows where metal may run to a board's edge"),
    key(Layer::Resistor.key(), Kind::Layer, "the layer of the resistive film").mistaken(&["film_layer"]),
    key("output.blank_width", BLANK, "the size along x of the blank that boards are stepped across").mistaken(&["blank", "panel_width"]),
    key("output.blank_height", BLANK, "the blank's size along y").mistaken(&["panel_height"]),
    key("output.street", SPACE, "the saw street between boards").or("0.2 mm").mistaken(&["saw_street", "kerf"]),
    key("output.blank_margin", SPACE, "the blank's unused rim").or("2.5 mm"),
];

const PLUS_OR_MINUS: Kind = Kind::Tolerance(Range::new(&ROUGHNESS, 0.0, 0.01, "0 to 10 mm"));

#[rustfmt::skip]
static TOLERANCE: &[Key] = &[
    key(Cause::StripEtch.key(), PLUS_OR_MINUS, "how far a width of the top metal may be off, either way").mistaken(&["etch", "top_etch", "etch_top"]),
    key(Cause::SlotEtch.key(), PLUS_OR_MINUS, "how far a width of the ground's openings may be off").mistaken(&["ground_etch", "bottom_etch", "etch_bottom"]),
    key(Cause::Height.key(), PLUS_OR_MINUS, "how far the substrate's height may be off"),
    key(Cause::Permittivity.key(), Kind::Tolerance(Range::new(&NUMBER, 0.0, 100.0, "0 to 100")), "how far the permittivity may be off"),
    key(Cause::Thickness.key(), PLUS_OR_MINUS, "how far the metal's thickness may be off"),
    key(Cause::OffsetX.key(), PLUS_OR_MINUS, "how far the back may be off the front, along the slot").mistaken(&["offset"]),
    key(Cause::OffsetY.key(), PLUS_OR_MINUS, "how far the back may be off the front, across the slot"),
    key(Cause::PocketDepth.key(), PLUS_OR_MINUS, "how far the pocket's depth may be off"),
    key(Cause::PocketX.key(), PLUS_OR_MINUS, "how far the pocket may be off its place under the part, along and across the slot").mistaken(&["pocket_offset", "placement", "pocket_position_x", "pocket_position_y"]),
    key(Cause::LidHeight.key(), PLUS_OR_MINUS, "how far the lid's height may be off"),
    key(Cause::Capacitance.key(), Kind::Tolerance(Range::new(&CAPACITANCE, 0.0, 1e-6, "0 to 1000 nF")), "how far the capacitors may be off, both alike").mistaken(&["capacitor"]),
    key(Cause::Load.key(), Kind::Tolerance(Range::new(&RESISTANCE, 0.0, 1e3, "0 to 1000 ohm")), "how far a splitter's load may be off").mistaken(&["resistor", "film"]),
    key(Cause::Wires.key(), Kind::Tolerance(Range::new(&INDUCTANCE, 0.0, 1e-7, "0 to 100 nH")), "how far the inductance of a crossover's wires may be off").mistaken(&["wire", "wires"]),
    key("tolerance.distribution", Kind::Choice(&["normal", "uniform"]), "how the parts spread within a tolerance").or("normal"),
];

const HOUSING_SIZE: Kind = Kind::Quantity(Range::new(&LENGTH, 1e-5, 100.0, "10 um to 100 m"));

#[rustfmt::skip]
static SURROUNDINGS: &[Key] = &[
    key("housing.lid_height", HOUSING_SIZE, "the distance from the substrate's top face to a metal lid").mistaken(&["lid", "cover", "cover_height"]),
    key("housing.pocket_depth", HOUSING_SIZE, "the depth of a closed metal pocket under the ground").mistaken(&["pocket", "depth", "cavity_depth"]),
    key("housing.pocket_length", HOUSING_SIZE, "the pocket's size along the slot"),
    key("housing.pocket_width", HOUSING_SIZE, "the pocket's size across the slot"),
    key("housing.floor_depth", HOUSING_SIZE, "the distance from the board's underside to a metal floor").mistaken(&["floor"]),
    key("housing.inner_length", HOUSING_SIZE, "the size along the slot of the box above the substrate"),
    key("housing.inner_width", HOUSING_SIZE, "the size across the slot of the box above the substrate"),
    key("backing.material", Kind::Substrate, "a named dielectric against the ground"),
    key("backing.permittivity", PERMITTIVITY, "the backing's relative permittivity"),
    key("backing.height", Kind::Quantity(Range::new(&LENGTH, 1e-6, 0.1, "1 um to 100 mm")), "the thickness of the backing's dielectric, without the metal"),
    key("backing.layers", Kind::Count(Range::new(&FEW, 0.0, 30.0, "0 to 30")), "the number of copper layers under the ground").or("2")
        .mistaken(&["copper_layers", "layer_count"]),
    key("backing.loss_tangent", TANGENT, "the backing's loss tangent"),
    key("backing.permittivity_frequency", Kind::Quantity(STATED_FREQUENCY), "the frequency at which the backing's permittivity and loss tangent are stated"),
];

#[rustfmt::skip]
static RESISTOR: &[Key] = &[
    key("resistor.sheet_resistance", Kind::Quantity(Range::new(&SHEET_RESISTANCE, 0.01, 1e4, "0.01 to 10000 ohm")),
        "the resistance of a square of the resistive film").mistaken(&["resistance", "sheet_resistivity", "ohms_per_square", "rs"]),
];

static GEOMETRY: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let range = |row: &Row| match row.quantity {
        Quantity::Span => Range::new(&LENGTH, 1e-8, 100.0, "10 nm to 100 m"),
        Quantity::Offset => Range::new(&LENGTH, 0.0, 100.0, "0 to 100 m"),
        Quantity::Capacitance => Range::new(&CAPACITANCE, 0.0, 1e-6, "0 to 1000 nF"),
    };
    let of = |row: &Row| key(row.key, Kind::Quantity(range(row)), row.doc).mistaken(row.mistaken);
    let package = key(
        PACKAGE_KEY,
        Kind::Choice(&Package::NAMES),
        "the capacitors' size, as an inch code",
    )
    .mistaken(&["package", "capacitor_size", "footprint", "case"]);
    parameters::independent().map(of).chain([package]).collect()
});

/// Every key, table by table. A name by itself stands for the first key that has it, so new tables go last,
/// but before the tolerances, which are named after what they apply to.
pub(super) fn all() -> impl Iterator<Item = &'static Key> + Clone {
    [
        COUPLER,
        &GEOMETRY,
        ANALYSIS,
        PROCESS,
        LAYOUT,
        OUTPUT,
        SURROUNDINGS,
        RESISTOR,
        TOLERANCE,
    ]
    .into_iter()
    .flatten()
}

/// The key that stands where no other is nearer.
pub(super) fn first() -> &'static Key {
    &COUPLER[0]
}
