//! The one description of a circuit, which both solvers and the openEMS model are given.

use std::f64::consts::PI;
use std::ops::{Deref, DerefMut};

use super::plane::{Point, Segment};
use super::stack::Stack;
use crate::base::constants::C0;

/// A planar circuit on an unbounded substrate, in metres. Only its metal, its openings and its ports depend on the mesher:
/// they are [rectangles](super::structure::Rectangles) for the planar solver, and otherwise [polygons](super::conformal::Polygons).
#[derive(Clone, Debug)]
pub(crate) struct Circuit<Outlines> {
    pub stack: Stack,
    pub outlines: Outlines,
    /// All of one depth. If there are any, each opening lies inside one, and the stack has neither backing nor floor.
    pub pockets: Vec<Pocket>,
    /// They must have any symmetry that the rest has.
    pub capacitors: Vec<Capacitor>,
}

impl<Outlines> Circuit<Outlines> {
    pub fn new(stack: Stack, outlines: Outlines) -> Self {
        Self {
            stack,
            outlines,
            pockets: Vec::new(),
            capacitors: Vec::new(),
        }
    }

    /// The same circuit, drawn with other `outlines`.
    pub fn drawn<Other>(self, outlines: Other) -> Circuit<Other> {
        Circuit {
            stack: self.stack,
            outlines,
            pockets: self.pockets,
            capacitors: self.capacitors,
        }
    }
}

impl<Outlines> Deref for Circuit<Outlines> {
    type Target = Outlines;

    fn deref(&self) -> &Outlines {
        &self.outlines
    }
}

impl<Outlines> DerefMut for Circuit<Outlines> {
    fn deref_mut(&mut self) -> &mut Outlines {
        &mut self.outlines
    }
}

/// A capacitor across a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacitor {
    /// The parts of the slot's two edges that it joins, each with the slot on its left.
    pub edges: [Segment; 2],
    pub capacitance: f64,
}

/// A closed, empty metal box under the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pocket {
    pub center: Point,
    /// Of its length.
    pub direction: Point,
    pub length: f64,
    pub width: f64,
    pub depth: f64,
}

impl Pocket {
    /// At the origin, with its length along x.
    pub fn new([length, width]: [f64; 2], depth: f64) -> Self {
        Self {
            center: Point::ZERO,
            direction: Point::ONE,
            length,
            width,
            depth,
        }
    }

    pub fn size(&self) -> [f64; 2] {
        [self.length, self.width]
    }

    pub fn corners(&self) -> Vec<Point> {
        let corner = |(along, across): (f64, f64)| {
            self.center + self.direction * Point::new(along * self.length, across * self.width)
        };
        Vec::from([(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)].map(corner))
    }

    /// How far `point` is inside its walls. It is negative outside them.
    pub fn clearance(&self, point: Point) -> f64 {
        let own = (point - self.center) * self.direction.conj();
        (self.length / 2.0 - own.re.abs()).min(self.width / 2.0 - own.im.abs())
    }

    /// The wavenumbers, up to `highest`, of the waves that stand between its four walls.
    pub fn standing_waves(self, highest: f64) -> impl Iterator<Item = f64> {
        let orders = move |size: f64| (1..).map(move |n| PI * f64::from(n) / size);
        let along = orders(self.length).take_while(move |k| *k < highest);
        along.flat_map(move |along| {
            let both = orders(self.width).map(move |across| along.hypot(across));
            both.take_while(move |k| *k <= highest)
        })
    }

    /// Its lowest resonance, in hertz: half a wave along each of its two longest sides.
    pub fn resonance(&self) -> f64 {
        let mut sides = [self.length, self.width, self.depth];
        sides.sort_by(f64::total_cmp);
        C0 / 2.0 * sides[1].recip().hypot(sides[2].recip())
    }
}

#[test]
fn a_pocket_resonates_as_a_shorted_waveguide_does() {
    // WR-90, 22.86 by 10.16 mm, has a guide wavelength of 39.71 mm at 10 GHz.
    for (size, depth) in [
        ([19.854e-3, 22.86e-3], 10.16e-3),
        ([22.86e-3, 10.16e-3], 19.854e-3),
    ] {
        crate::testing::assert_near(Pocket::new(size, depth).resonance(), 10e9, 1e-4);
    }
}
