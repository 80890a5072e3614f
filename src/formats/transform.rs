//! Moving, turning and scaling what a cell holds, onto the grid of nanometres.

use super::curves::Place;
use crate::base::error::{Error, Result};
use crate::layout::Point;

/// The images of the x and y unit vectors, and of the origin.
#[derive(Clone, Copy)]
pub(super) struct Transform(pub [Place; 3]);

impl Transform {
    pub const IDENTITY: Self = Self([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]);

    /// Scales, then turns anticlockwise, then moves.
    pub fn new([x, y]: [f64; 2], degrees: f64, to: Place) -> Self {
        let (mut sin, mut cos) = libm::sincos(degrees.to_radians());
        if degrees % 90.0 == 0.0 {
            (sin, cos) = (sin.round(), cos.round());
        }
        Self([[x * cos, x * sin], [-y * sin, y * cos], to])
    }

    pub fn turn(self, [x, y]: Place) -> Place {
        [0, 1].map(|axis| self.0[0][axis] * x + self.0[1][axis] * y)
    }

    pub fn apply(self, place: Place) -> Place {
        let [x, y] = self.turn(place);
        [x + self.0[2][0], y + self.0[2][1]]
    }

    pub fn after(self, Self([x, y, origin]): Self) -> Self {
        Self([self.turn(x), self.turn(y), self.apply(origin)])
    }
}

/// Where `transform` takes the vertices, without repeats. Each can be rounded to the grid.
pub(super) fn placed(points: &[Place], transform: Transform) -> Result<Vec<Place>> {
    let vertices = Vec::from_iter(points.iter().map(|it| transform.apply(*it)));
    let is_within_reach = |at: &f64| at.round().abs() <= f64::from(i32::MAX);
    if !vertices.iter().flatten().all(is_within_reach) {
        return Err(Error::input(
            "the mask has a vertex more than 2.1 m from the origin",
            "check its magnifications and its unit; that of a DXF file is the spec's output.dxf_unit",
        ));
    }
    Ok(without_repeats(vertices))
}

/// To the nearest nanometre.
pub(super) fn rounded(place: &Place) -> Point {
    Point::new(place[0].round() as i32, place[1].round() as i32)
}

pub(super) fn without_repeats<T: PartialEq>(mut outline: Vec<T>) -> Vec<T> {
    outline.dedup();
    if outline.len() > 1 && outline.first() == outline.last() {
        outline.pop();
    }
    outline
}
