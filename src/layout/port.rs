//! Where the coupler connects.

use super::shape::{Point, from_grid};
use crate::base::units::Length;

/// The end of a feed, and the reference plane of its S-parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub(crate) name: &'static str,
    pub(crate) role: &'static str,
    pub(crate) center: Point,
    pub(crate) width: i32,
    pub(crate) angle_deg: f64,
}

impl Port {
    /// `P1` (input), `P2` (through), `P3` (coupled) or `P4` (isolated, or a splitter's load). A simulated mask has up to `P64`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// x of the middle of the feed's end.
    pub fn x(&self) -> Length {
        from_grid(self.center.x)
    }

    /// y of the middle of the feed's end.
    pub fn y(&self) -> Length {
        from_grid(self.center.y)
    }

    /// The feed's width.
    pub fn width(&self) -> Length {
        from_grid(self.width)
    }

    /// The direction out of the coupler, anticlockwise from +x: at least 0 and under 360 degrees.
    pub fn angle_deg(&self) -> f64 {
        self.angle_deg
    }
}
