//! The closed box around a mask.

use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::em::circuit::Pocket;
use crate::em::conformal::Shape;
use crate::em::plane::{Point, shown};
use crate::layout;
use crate::layout::rules::region::{self, Region};
use crate::spec::Setting;

/// What passes a wall by under this many metres is only rounded.
const ROUNDING: f64 = 3e-9;

/// Centred on the `outline`'s corners, or without one on the origin.
pub(super) fn walls(setting: &Setting, outline: Option<[Point; 2]>) -> Option<Pocket> {
    Some(Pocket {
        center: outline.map_or(Point::ZERO, |[low, high]| (low + high) / 2.0),
        ..Pocket::new(setting.housing.inner?, setting.stack.lid?)
    })
}

/// Cuts the `layers` off at the walls, of which the first is the top metal, and moves any of the ports' `places` that lies beyond a wall on to it.
/// It gives a warning if anything was cut.
pub(super) fn cut(
    walls: &Pocket,
    layers: [&mut Region; 3],
    places: &mut [Point],
) -> Result<Option<String>> {
    let mut vertices = layers[0]
        .iter()
        .flatten()
        .flatten()
        .map(layout::Point::in_meters);
    let beyond = vertices.find(|it| walls.clearance(*it) < -ROUNDING);
    let inside = vec![vec![Vec::from_iter(
        walls.corners().into_iter().map(layout::Point::nearest),
    )]];
    for layer in layers {
        *layer = region::inside(layer, &inside);
    }
    for place in places {
        let own = *place - walls.center;
        let [x, y] = [(own.re, walls.length), (own.im, walls.width)]
            .map(|(at, size)| at.clamp(-size / 2.0, size / 2.0));
        if (x != own.re) && (y != own.im) {
            return Err(Error::input(
                format!(
                    "a port, at {}, lies outside the box, which is centred on {}",
                    shown(*place),
                    shown(walls.center)
                ),
                "draw the substrate's outline on the outline's layer, or centre the circuit on the origin",
            ));
        }
        *place = walls.center + Point::new(x, y);
    }
    Ok(beyond.map(|at| {
        format!(
            "the top metal passes the walls of the box, as at {}. It is cut off there, and a line that passes a wall has its port and its reference plane at that wall. \
             The box is centred on {}: on the outline, or without one on the origin",
            shown(at),
            shown(walls.center)
        )
    }))
}

/// A place where one of the `openings` is not inside the walls.
pub(super) fn uncovered(walls: &Pocket, openings: &[Shape]) -> Option<Point> {
    let mut vertices = openings.iter().flat_map(|it| &it[0]);
    vertices
        .find(|it| walls.clearance(**it) < ROUNDING)
        .copied()
}

pub(super) fn note(walls: &Pocket) -> String {
    let [length, width] = walls.size().map(Length);
    format!(
        "A closed box of {length} by {width} is centred on {}. Its lid and its walls are of the mask's metal. Top metal that touches a wall is joined to it, unless it has a port there.",
        shown(walls.center)
    )
}
