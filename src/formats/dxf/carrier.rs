//! The carrier's pocket as DXF R12, for a machine shop.

use std::f64::consts::SQRT_2;

use super::drawing::{Groups, Location};
use super::write::{location, polygon, unit_note};
use crate::em::circuit::Pocket;
use crate::em::plane;
use crate::layout::mask::Master;
use crate::layout::rules::region;
use crate::layout::{Bounds, Point, Polygon};
use crate::spec::{Layer, OutputOptions};

const POCKET: &str = "POCKET";
const NOTES: &str = "NOTES";
/// What shows where the pockets lie, each with the mask's layer that it copies.
const REFERENCES: [(&str, Layer); 2] = [("SUBSTRATE", Layer::Outline), ("SLOT", Layer::Slot)];
/// The bulge of a quarter turn to the left: the tangent of a quarter of its angle.
const QUARTER_TURN: f64 = SQRT_2 - 1.0;
/// From one note to the next, in their heights.
const LINE_PITCH: f64 = 1.8;

/// `pockets` under `master` as seen from the top, with the lines of `notes` below it. They are ASCII. Several pockets are numbered from 1.
pub(crate) fn carrier(
    pockets: &[Pocket],
    master: &Master,
    notes: &[String],
    options: &OutputOptions,
) -> Vec<u8> {
    let mut drawing = Groups::default();
    for pocket in pockets {
        drawing.closed(POCKET, wall(pocket, options));
    }
    // The other openings are a board's marks.
    let is_over = |at: &Point| pockets.iter().any(|it| it.clearance(at.in_meters()) > 0.0);
    let drawn = master.polygons(Layer::Slot);
    let mut openings = region::merged(drawn);
    // Those that stand by themselves keep their first vertices, as lock files promise.
    if openings.len() == drawn.len() && openings.iter().all(|shape| shape.len() == 1) {
        openings = drawn.iter().map(|it| vec![it.points().to_vec()]).collect();
    }
    openings.retain(|shape| shape[0].iter().any(is_over));
    let outlines = master.polygons(Layer::Outline).iter().map(Polygon::points);
    let outlines = outlines.map(|it| (REFERENCES[0].0, it));
    for (name, points) in outlines.chain(
        openings
            .iter()
            .flatten()
            .map(|it| (REFERENCES[1].0, &it[..])),
    ) {
        polygon(&mut drawing, name, points, options);
    }

    let undrawn = pockets
        .iter()
        .filter(|_| master.polygons(Layer::KeepOut).is_empty());
    let corners = Vec::from_iter(undrawn.flat_map(Pocket::corners).map(Point::nearest));
    let shapes = Layer::ALL.into_iter().flat_map(|it| master.polygons(it));
    let bounds =
        Bounds::of(shapes.flat_map(Polygon::points).chain(&corners)).unwrap_or(master.frame);
    let [mut min, max] = [bounds.min, bounds.max].map(|it| location(it, options));
    let legend = format!("{} Only the layer {POCKET} is cut.", unit_note(options));
    // A letter is at most about as wide as it is high.
    let longest = notes.iter().map(String::len).fold(legend.len(), usize::max);
    let height = (max.x - min.x) / longest as f64;
    for (pocket, number) in pockets.iter().zip(1..).filter(|_| pockets.len() > 1) {
        let height = pocket.width / 5.0;
        let start = pocket.center + plane::Point::new(-0.5, 0.5) * height;
        let height = height * 1e9 / options.dxf_unit.nanometers();
        drawing.text(
            NOTES,
            &number.to_string(),
            location(Point::nearest(start), options),
            height,
        );
    }
    min.y -= height;
    for line in notes.iter().chain([&legend]) {
        min.y -= LINE_PITCH * height;
        drawing.text(NOTES, line, min, height);
    }
    let own = [(POCKET, Layer::KeepOut), (NOTES, Layer::Notes)];
    drawing.file(own.into_iter().chain(REFERENCES), None, [min, max])
}

/// Both ends of each corner's arc, anticlockwise. The sizes are the pocket's own, and not on the mask's grid.
fn wall(pocket: &Pocket, options: &OutputOptions) -> [(Location, f64); 8] {
    let (x, y, radius) = (
        pocket.length / 2.0,
        pocket.width / 2.0,
        pocket.corner_radius(),
    );
    [
        (x, y - radius, QUARTER_TURN),
        (x - radius, y, 0.0),
        (radius - x, y, QUARTER_TURN),
        (-x, y - radius, 0.0),
        (-x, radius - y, QUARTER_TURN),
        (radius - x, -y, 0.0),
        (x - radius, -y, QUARTER_TURN),
        (x, radius - y, 0.0),
    ]
    .map(|(x, y, bulge)| {
        let place = pocket.center + pocket.direction * plane::Point::new(x, y);
        (location(Point::nearest(place), options), bulge)
    })
}
