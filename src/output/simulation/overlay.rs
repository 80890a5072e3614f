//! What each picture shows over its cells: film, vias, pockets, walls, parts and ports.

use super::parts::Placed;
use super::view::View;
use crate::base::markup::{Markup, markup};
use crate::em::circuit::Pocket;
use crate::em::plane::{Point, length};
use crate::formats::layers::style;
use crate::spec::Layer;

/// With more ports than this, names are set smaller.
const FEW_PORTS: usize = 12;
/// Half the length and half the width of a part's body, in the drawing's units.
const BODY: Point = Point::new(8.0, 4.5);
/// How far a part to the ground stands from its port.
const LEAD: f64 = 30.0;
/// A longer name is cut short. The table of parts has all of it.
const LONGEST_NAME: usize = 14;

/// One kind of thing: its name in the legend, the attributes of its path, and that path.
pub(super) struct Kind {
    pub name: &'static str,
    pub style: Markup,
    pub path: String,
    /// Whether the legend shows an area, and not a line.
    pub is_area: bool,
}

fn line(points: &[Point]) -> String {
    let points = Vec::from_iter(points.iter().map(|it| format!("{:.2},{:.2}", it.re, it.im)));
    format!("M{}", points.join(" "))
}

fn label(at: Point, color: &str, text: &str) -> Markup {
    markup!(
        "<text x=\"{:.1}\" y=\"{:.1}\" dy=\"0.35em\" fill=\"{}\">{}</text>\n",
        at.re,
        at.im,
        color,
        text
    )
}

/// The path of a part's leads and body, and the place of its name. `outward` leads away from its first port.
fn symbol(ends: &[Point], outward: Point) -> (String, Point) {
    let (mut path, mut ends) = (String::new(), ends.to_vec());
    if let [port] = ends[..] {
        ends.push(port + outward * LEAD);
        for (ahead, half) in [(0.0, 8.0), (3.5, 5.0), (7.0, 2.0)] {
            path +=
                &line(&[-half, half].map(|side| port + outward * Point::new(LEAD + ahead, side)));
        }
    }
    let center = ends.iter().sum::<Point>() / ends.len() as f64;
    let along = (ends[1] - ends[0]).unscale(length(ends[1] - ends[0]).max(1e-9));
    for end in &ends {
        let own = (end - center) * along.conj();
        let on_body = Point::new(
            own.re.clamp(-BODY.re, BODY.re),
            own.im.clamp(-BODY.im, BODY.im),
        );
        path += &line(&[*end, center + along * on_body]);
    }
    path += &line(&[BODY, -BODY.conj(), -BODY, BODY.conj()].map(|corner| center + along * corner));
    (path + "Z", center)
}

/// The kinds that the mask has, from the lowest up, and the names of its ports and parts.
pub(super) fn of(view: &View<'_>) -> (Vec<Kind>, Markup) {
    let circuit = &view.found.circuit;
    let size = if circuit.ports.len() > FEW_PORTS {
        10.0
    } else {
        14.0
    };
    // The place of a text that stands this far beside `at`, clear of it whatever its length.
    let beside = |at: Point, way: Point, gap: f64, text: &str| {
        let half = Point::new(0.33 * size * text.chars().count() as f64, 0.55 * size);
        at + way * (gap + 3.0 + (way.re * half.re).abs() + (way.im * half.im).abs())
    };
    let (mut planes, mut parts, mut names) = (
        [String::new(), String::new()],
        String::new(),
        Markup::default(),
    );
    for (end, port) in circuit.ports.iter().zip(&view.found.mask_ports) {
        let (edge, outward) = (circuit.end(end), end.direction.conj());
        planes[usize::from(end.is_internal)] += &line(&[edge.0, edge.1].map(|it| view.place(it)));
        let (middle, half) = (view.place(edge.at(0.5)), edge.length() * view.scale / 2.0);
        // An internal port's name lies over its own line, out of the way of its part and of the port that it faces.
        let at = match end.is_internal {
            true => beside(middle, -outward, 2.0, port.name()),
            false if circuit.ports.len() > FEW_PORTS => beside(middle, outward, 2.0, port.name()),
            false => beside(middle, outward * Point::I, half + 4.0, port.name()),
        };
        names += label(at, "var(--ink)", port.name());
    }
    for Placed { part, ends } in Placed::all(view.found) {
        let first = part.ports.first().map(|port| &circuit.ports[*port]);
        let ends = Vec::from_iter(ends.iter().map(|end| view.place(*end)));
        let outward = first.map_or(Point::ONE, |port| port.direction.conj());
        let (path, center) = symbol(&ends, outward);
        parts += &path;
        let mut name = String::from_iter(part.name.chars().take(LONGEST_NAME));
        name.extend((name != part.name).then_some('…'));
        let at = match first {
            Some(_) if ends.len() == 1 => beside(center, outward, LEAD / 2.0 + 7.0, &name),
            Some(port) => {
                let half = circuit.end(port).length() * view.scale / 2.0;
                beside(center, outward * Point::I, half.max(BODY.im), &name)
            }
            None => beside(center, -Point::I, BODY.re, &name),
        };
        names += label(at, "var(--green)", &name);
    }
    let outlines =
        |boxes: &[Pocket]| String::from_iter(boxes.iter().map(|it| view.path(&it.corners())));
    let kind = |name, is_area, style, path| Kind {
        name,
        style,
        path,
        is_area,
    };
    let [film, via] = [Layer::Resistor, Layer::Vias].map(|layer| style(layer).color);
    let [outer, internal] = planes;
    let kinds = [
        kind(
            "Film",
            true,
            markup!(
                "fill=\"{0}\" fill-opacity=\"0.35\" stroke=\"{0}\" stroke-width=\"2\"",
                film
            ),
            view.shapes(&circuit.film),
        ),
        kind(
            "Via",
            true,
            markup!("fill=\"{}\" stroke=\"var(--faint)\"", via),
            view.shapes(&circuit.vias),
        ),
        kind(
            "Pocket",
            false,
            markup!("fill=\"none\" stroke=\"var(--soft)\" stroke-dasharray=\"6 4\""),
            outlines(&circuit.pockets),
        ),
        kind(
            "Wall",
            false,
            markup!("fill=\"none\" stroke=\"var(--soft)\" stroke-width=\"3\""),
            outlines(circuit.walls.as_slice()),
        ),
        kind(
            "Port",
            false,
            markup!("stroke=\"var(--bad)\" stroke-width=\"3\""),
            outer,
        ),
        kind(
            "Internal port",
            false,
            markup!("stroke=\"var(--bad)\" stroke-width=\"3\" stroke-dasharray=\"3 2\""),
            internal,
        ),
        kind(
            "Part",
            true,
            markup!("fill=\"var(--paper)\" stroke=\"var(--green)\" stroke-width=\"2\""),
            parts,
        ),
    ];
    let names = markup!(
        "<g text-anchor=\"middle\" font-weight=\"600\" font-size=\"{}\" stroke=\"var(--paper)\" stroke-width=\"3\" paint-order=\"stroke\">\n{}</g>\n",
        size,
        names
    );
    (
        kinds
            .into_iter()
            .filter(|kind| !kind.path.is_empty())
            .collect(),
        names,
    )
}
