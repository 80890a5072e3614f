//! A picture of a whole order, for a last look before it is sent.

use super::order::Order;
use crate::base::markup::{Markup, markup};
use crate::base::text::brief;
use crate::base::units::Length;
use crate::em::plane::Point;
use crate::formats::layers::style;
use crate::layout::Polygon;
use crate::spec::Layer;

/// In pixels: the longer side of the mask, the margin around it, the least width of the picture, and a line of text.
const SIDE: f64 = 1000.0;
const MARGIN: f64 = 40.0;
const NARROWEST: f64 = 760.0;
const LINE: f64 = 22.0;

/// The layers from the lowest, each with its name and whether it is filled.
const SHOWN: [(Layer, &str, bool); 6] = [
    (Layer::Slot, "opening in the ground", true),
    (Layer::Resistor, "film", true),
    (Layer::Strip, "top metal", true),
    (Layer::Vias, "via", true),
    (Layer::KeepOut, "keep-out", false),
    (Layer::Outline, "outline", false),
];

/// `order` from the top, as SVG. Each of the `names` is written around its place.
pub(super) fn file(order: &Order<'_>, names: &[(String, Point)]) -> String {
    let (frame, master) = (order.master.frame, &order.master);
    let [width, height] = frame.size();
    let (scale, top) = (SIDE / width.max(height), MARGIN + LINE);
    let place = |at: Point| {
        let from = at - frame.min.in_meters();
        (MARGIN + from.re * scale, top + (height - from.im) * scale)
    };
    let path = |polygons: &[Polygon]| {
        let ring = |polygon: &Polygon| {
            let steps = polygon.in_meters().into_iter().map(place);
            format!(
                "M{}Z",
                Vec::from_iter(steps.map(|(x, y)| format!("{x:.2} {y:.2}"))).join("L")
            )
        };
        String::from_iter(polygons.iter().map(ring))
    };
    let paint = |layer, is_filled| match is_filled {
        true => markup!("fill=\"{}\" fill-opacity=\"0.85\"", style(layer).color),
        false => markup!("fill=\"none\" stroke=\"{}\"", style(layer).color),
    };
    let mut body = markup!(
        "<path d=\"{}\" fill=\"#f1f3f5\"/>\n",
        path(&[frame.polygon()])
    );
    let (mut left, foot) = (MARGIN, top + height * scale + MARGIN);
    for (layer, name, is_filled) in SHOWN.into_iter().filter(|it| order.has(it.0)) {
        body += markup!(
            "<path d=\"{}\" {}/>\n",
            path(master.polygons(layer)),
            paint(layer, is_filled)
        );
        body += markup!(
            "<rect x=\"{:.0}\" y=\"{:.0}\" width=\"12\" height=\"12\" {}/><text x=\"{:.0}\" y=\"{:.0}\">{}</text>\n",
            left,
            foot - 11.0,
            paint(layer, is_filled),
            left + 17.0,
            foot,
            name
        );
        left += 40.0 + 7.5 * name.len() as f64;
    }
    let named = |(name, at): &(String, Point)| {
        let (x, y) = place(*at);
        let text = |paint: &str| {
            markup!(
                "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" font-weight=\"bold\"{}>{}</text>\n",
                x,
                y + 5.0,
                Markup::trusted(paint),
                name
            )
        };
        [
            text(" stroke=\"#fff\" stroke-width=\"4\" stroke-linejoin=\"round\""),
            text(""),
        ]
    };
    body += names.iter().flat_map(named).collect();
    markup!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} {height:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" \
         font-family=\"sans-serif\" font-size=\"14\" fill=\"#1f2328\">\n<title>{name}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<text x=\"{margin:.0}\" y=\"{margin:.0}\">{name}, {size}, seen from the top</text>\n{body}</svg>\n",
        width = (width * scale + 2.0 * MARGIN).max(NARROWEST),
        height = foot + LINE,
        name = brief(&order.fab.name),
        margin = MARGIN - LINE / 2.0,
        size = format!("{} by {}", Length(width), Length(height)),
        body = body
    )
    .into_string()
}
