//! KLayout's layer properties: names and colours for the GDS and the DXF alike.

use super::layers::style;
use crate::layout::Layer;

pub(crate) fn file() -> String {
    let entries = Layer::ALL.map(|layer| {
        let style = style(layer);
        format!(
            include_str!("../../templates/layer.lyp"),
            name = layer.name(),
            number = style.gds.0,
            datatype = style.gds.1,
            color = style.color,
            stipple = style.stipple,
        )
    });
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<layer-properties>\n{}</layer-properties>\n",
        entries.concat()
    )
}
