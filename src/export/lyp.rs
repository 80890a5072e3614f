//! KLayout's layer properties: names and colours for the GDS and the DXF alike.

use super::layers::style;
use crate::layout::Layer;

/// GDS layers have numbers and DXF layers have names, and no one entry matches both.
pub(crate) fn file() -> String {
    let numbered = Layer::ALL.map(|layer| {
        let (number, datatype) = style(layer).gds;
        let source = format!("{number}/{datatype}");
        entry(layer, &source, &source)
    });
    let named = Layer::ALL.map(|layer| entry(layer, "(DXF)", layer.name()));
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<layer-properties>\n{}{}</layer-properties>\n",
        numbered.concat(),
        named.concat()
    )
}

fn entry(layer: Layer, remark: &str, source: &str) -> String {
    format!(
        include_str!("../../templates/layer.lyp"),
        name = format_args!("{} {remark}", layer.name()),
        source = source,
        color = style(layer).color,
        stipple = style(layer).stipple,
    )
}
