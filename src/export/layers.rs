//! How each layer is numbered and coloured in the files.

use crate::layout::Layer;

pub(super) struct Style {
    /// The GDS layer and data type.
    pub gds: (i16, i16),
    /// The AutoCAD colour index.
    pub dxf_color: u8,
    pub color: &'static str,
    /// The name of one of KLayout's built-in fills.
    pub stipple: &'static str,
}

pub(super) fn style(layer: Layer) -> Style {
    let (number, dxf_color, color, stipple) = match layer {
        Layer::Strip => (1, 40, "#d9a032", "I5"),
        Layer::Slot => (2, 150, "#2f81d6", "I9"),
        Layer::Ports => (10, 3, "#2da44e", "I1"),
        Layer::Notes => (11, 6, "#c2458f", "I1"),
        Layer::Outline => (20, 7, "#6e7781", "I1"),
        Layer::KeepOut => (21, 1, "#cf222e", "I1"),
    };
    Style {
        gds: (number, 0),
        dxf_color,
        color,
        stipple,
    }
}
