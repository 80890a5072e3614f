//! The window on a simulated mask.

use crate::em::conformal::Shape;
use crate::em::plane::{Point, least, most, sides};
use crate::study::simulation::Simulated;

/// Of the drawing, in its own units: the width, the greatest height, and the rim that holds the ports' names.
pub(super) const WIDTH: f64 = 900.0;
const TALLEST: f64 = 640.0;
const RIM: f64 = 56.0;

pub(super) struct View<'a> {
    pub found: &'a Simulated,
    center: Point,
    /// The drawing's units in a metre.
    pub scale: f64,
    pub height: f64,
}

impl<'a> View<'a> {
    pub fn new(found: &'a Simulated) -> Self {
        let circuit = &found.circuit;
        let walls = circuit
            .pockets
            .iter()
            .chain(&circuit.walls)
            .flat_map(|it| it.corners());
        let points = Vec::from_iter(found.patches.iter().flat_map(|it| it.corners).chain(walls));
        let [x, y] = [|it: &Point| it.re, |it: &Point| it.im].map(|axis| {
            [
                least(points.iter().map(axis)),
                most(points.iter().map(axis)),
            ]
        });
        let scale = ((WIDTH - 2.0 * RIM) / (x[1] - x[0])).min(TALLEST / (y[1] - y[0]));
        Self {
            found,
            center: Point::new(x[0] + x[1], y[0] + y[1]) / 2.0,
            scale,
            height: (y[1] - y[0]) * scale + 2.0 * RIM,
        }
    }

    pub fn place(&self, point: Point) -> Point {
        ((point - self.center) * self.scale).conj() + Point::new(WIDTH, self.height) / 2.0
    }

    pub fn path(&self, corners: &[Point]) -> String {
        let places = sides(corners)
            .filter(|it| it.0 != it.1)
            .map(|it| self.place(it.0));
        format!(
            "M{}Z",
            Vec::from_iter(places.map(|it| format!("{:.2},{:.2}", it.re, it.im))).join(" ")
        )
    }

    pub fn shapes(&self, shapes: &[Shape]) -> String {
        shapes
            .iter()
            .flatten()
            .map(|contour| self.path(contour))
            .collect()
    }
}
