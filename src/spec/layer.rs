//! The layers of a mask.

/// A layer of the layout. Every layer is drawn as seen from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layer {
    /// Metal on the top face.
    Strip,
    /// Openings etched in the ground on the bottom face.
    Slot,
    /// The ports' names. Not for fabrication.
    Ports,
    /// Remarks, and the lands or places of capacitors. Not for fabrication.
    Notes,
    /// The edge of a board. A cell has none.
    Outline,
    /// Where nothing may touch the ground: the outline of the carrier's pocket. Not etched.
    KeepOut,
    /// Plated holes, which join the launches' pads to the ground.
    Vias,
    /// Where metal runs to a board's edge for a connector, so that the rule on edge clearance does not hold. Not etched.
    Launch,
    /// Resistive film on the top face. Where metal overlaps it, the metal conducts.
    Resistor,
}

impl Layer {
    pub(crate) const ALL: [Self; 9] = [
        Self::Strip,
        Self::Slot,
        Self::Ports,
        Self::Notes,
        Self::Outline,
        Self::KeepOut,
        Self::Vias,
        Self::Launch,
        Self::Resistor,
    ];
    /// Those that a mask has only if its launches or its `[resistor]` need them, or its spec names them.
    pub(crate) const OPTIONAL: [Self; 3] = [Self::Vias, Self::Launch, Self::Resistor];

    /// The key that numbers and names it.
    pub(crate) const fn key(self) -> &'static str {
        match self {
            Self::Strip => "output.strip_layer",
            Self::Slot => "output.slot_layer",
            Self::Ports => "output.ports_layer",
            Self::Notes => "output.notes_layer",
            Self::Outline => "output.outline_layer",
            Self::KeepOut => "output.keepout_layer",
            Self::Vias => "output.via_layer",
            Self::Launch => "output.launch_layer",
            Self::Resistor => "output.resistor_layer",
        }
    }

    /// Its number in GDS files, by default.
    pub(crate) fn number(self) -> i16 {
        match self {
            Self::Strip => 1,
            Self::Slot => 2,
            Self::Ports => 10,
            Self::Notes => 11,
            Self::Outline => 20,
            Self::KeepOut => 21,
            Self::Vias => 3,
            Self::Launch => 22,
            Self::Resistor => 4,
        }
    }

    /// The layer's name in DXF files and in KLayout.
    pub fn name(self) -> &'static str {
        match self {
            Self::Strip => "STRIP",
            Self::Slot => "SLOT",
            Self::Ports => "PORTS",
            Self::Notes => "NOTES",
            Self::Outline => "OUTLINE",
            Self::KeepOut => "KEEPOUT",
            Self::Vias => "VIAS",
            Self::Launch => "LAUNCH",
            Self::Resistor => "RESISTOR",
        }
    }
}
