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
    /// Remarks, and the places of capacitors. Not for fabrication.
    Notes,
}

impl Layer {
    pub(crate) const ALL: [Self; 4] = [Self::Strip, Self::Slot, Self::Ports, Self::Notes];

    /// The layer's name in DXF files and in KLayout.
    pub fn name(self) -> &'static str {
        match self {
            Self::Strip => "STRIP",
            Self::Slot => "SLOT",
            Self::Ports => "PORTS",
            Self::Notes => "NOTES",
        }
    }
}
