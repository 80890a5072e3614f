//! How each layer is coloured in the files.

use crate::spec::Layer;

pub(crate) struct Style {
    /// The AutoCAD colour index.
    pub dxf_color: u8,
    pub color: &'static str,
    /// The name of one of KLayout's built-in fills.
    pub stipple: &'static str,
}

pub(crate) fn style(layer: Layer) -> Style {
    let (dxf_color, color, stipple) = match layer {
        Layer::Strip => (40, "#d9a032", "I5"),
        Layer::Slot => (150, "#2f81d6", "I9"),
        Layer::Ports => (3, "#2da44e", "I1"),
        Layer::Notes => (6, "#c2458f", "I1"),
        Layer::Outline => (7, "#6e7781", "I1"),
        Layer::KeepOut => (1, "#cf222e", "I1"),
        Layer::Vias => (8, "#3d4854", "I0"),
        Layer::Launch => (4, "#1b7c83", "I1"),
        Layer::Resistor => (200, "#8250df", "I13"),
    };
    Style {
        dxf_color,
        color,
        stipple,
    }
}
