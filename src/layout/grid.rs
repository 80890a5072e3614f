//! The process's grid. Lengths here are nanometres, held as floats until they are known to fit.

use super::shape::Point;
use crate::spec::process::Process;

/// Nanometres in a metre.
pub(super) const NANO: f64 = 1e9;
/// The part of a step that is put down to the rounding of floats.
const NOISE: f64 = 1e-6;

/// The grid that every corner lies on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub step: f64,
}

impl Grid {
    pub fn of(process: &Process) -> Self {
        Self {
            step: (process.grid() * NANO).round(),
        }
    }

    pub fn nearest(self, length: f64) -> f64 {
        (length / self.step).round() * self.step
    }

    pub fn at_least(self, length: f64) -> f64 {
        (length / self.step - NOISE).ceil() * self.step
    }

    /// The nearest point of the grid. The caller has checked that it is within reach.
    pub fn point(self, x: f64, y: f64) -> Point {
        Point::new(self.nearest(x) as i32, self.nearest(y) as i32)
    }

    /// A point of the grid near (`x`, `y`). All places on one diagonal, of either slope, get points on one diagonal, so right angles stay right.
    pub fn slanted(self, x: f64, y: f64) -> Point {
        let [rising, falling] = [x + y, x - y].map(|sum| self.nearest(sum / 2.0));
        self.point(rising + falling, rising - falling)
    }

    /// The angle of a chord that stays within a quarter of a step of a circle of `radius`.
    /// Shorter chords would only trace the grid's stairs.
    pub fn chord_angle(self, radius: f64) -> f64 {
        (2.0 * self.step / radius).sqrt()
    }
}
