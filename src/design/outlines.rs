//! From a layout's outlines on the grid to those of the conformal solver.

use crate::em::conformal::{LineEnd, Polygons, Shape};
use crate::em::plane::{Point, length, sides};
use crate::layout::{Outlines, Polygon, Port};

/// The shape of `metal`, its contour and the side of that whose middle is nearest to `place`.
pub(super) fn edge_at(metal: &[Shape], place: Point) -> [usize; 3] {
    let edges = metal.iter().enumerate().flat_map(|(shape, contours)| {
        let away = sides(&contours[0]).map(|side| length(side.at(0.5) - place));
        away.enumerate()
            .map(move |(side, away)| (away, [shape, 0, side]))
    });
    edges
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there is metal")
        .1
}

/// Its ports, and then the two ends of any joint, which are internal.
pub(super) fn polygons(outlines: &Outlines) -> Polygons {
    let shapes = |polygons: &[Polygon]| {
        Vec::from_iter(polygons.iter().map(|polygon| vec![polygon.in_meters()]))
    };
    let opening = |contours: &Vec<Polygon>| {
        let mut shape = Vec::from_iter(contours.iter().map(Polygon::in_meters));
        shape[1..].iter_mut().for_each(|island| island.reverse());
        shape
    };
    let metal = shapes(&outlines.metal);
    let end = |is_internal: bool| {
        let metal = &metal;
        move |port: &Port| {
            let way = Point::cis(port.angle_deg().to_radians());
            let way = Point::new(way.re.round(), way.im.round());
            LineEnd {
                edge: edge_at(metal, port.center.in_meters()),
                direction: way / way.norm(),
                is_internal,
            }
        }
    };
    Polygons {
        ports: outlines
            .ports
            .iter()
            .map(end(false))
            .chain(outlines.joint.iter().map(end(true)))
            .collect(),
        openings: outlines.openings.iter().map(opening).collect(),
        vias: shapes(&outlines.vias),
        film: shapes(&outlines.film),
        metal,
        ..Polygons::default()
    }
}
