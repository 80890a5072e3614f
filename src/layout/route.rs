//! The middle line of a feed, as if it left the upper right tee.

use std::f64::consts::{FRAC_PI_2, PI};

use super::grid::Grid;
use super::shape::{Point, Polygon};
use crate::spec::Size;

/// The angle of a chord on a fine grid. A bend is then at most `1 - cos(pi/128)` = 0.03 % narrow.
const FINEST_CHORD: f64 = PI / 64.0;
const COARSEST_CHORD: f64 = PI / 8.0;

/// A place on the middle line, and the angle by which the line there leans from +y toward +x.
#[derive(Clone, Copy, Debug)]
struct Station {
    x: f64,
    y: f64,
    lean: f64,
    half_width: f64,
}

/// A feed from the slot's axis on, in nanometres.
#[derive(Clone, Debug)]
pub(super) struct Route {
    grid: Grid,
    passed: Vec<Station>,
    head: Station,
    pub length: f64,
    /// For the next bends, the size that is their width, and by how much a right angle's middle is narrower. The last serves all that follow.
    /// That gives back the inductance which a bend lacks.
    pub narrowing: Vec<(Size, f64)>,
    /// For each such bend, the length up to its middle, and that of a plain line which would lose as much area to its narrowing.
    pub bends: Vec<(Size, f64, f64)>,
    /// Whether it has steps on a diagonal.
    pub is_slanted: bool,
}

impl Route {
    /// A feed that runs along `x` from the slot's axis to `y`.
    pub fn straight(grid: Grid, width: f64, x: f64, y: f64) -> Self {
        let at = |y| Station {
            x,
            y,
            lean: 0.0,
            half_width: width / 2.0,
        };
        Self {
            grid,
            passed: vec![at(0.0)],
            head: at(y),
            length: y,
            narrowing: Vec::new(),
            bends: Vec::new(),
            is_slanted: false,
        }
    }

    /// Where the feed ends so far.
    pub fn end(&self) -> (f64, f64) {
        (self.head.x, self.head.y)
    }

    fn advance(&mut self, to: Station) {
        self.passed.push(std::mem::replace(&mut self.head, to));
    }

    /// Goes straight on.
    pub fn run(&mut self, length: f64) {
        let Station { x, y, lean, .. } = self.head;
        let (sin, cos) = libm::sincos(lean);
        self.advance(Station {
            x: x + length * sin,
            y: y + length * cos,
            ..self.head
        });
        self.length += length;
    }

    /// Goes straight on, and ends with another width.
    pub fn taper(&mut self, length: f64, width: f64) {
        self.run(length);
        self.head.half_width = width / 2.0;
    }

    /// Goes straight on through a `profile` of distances and widths, from the first of them. The distances may fall.
    pub fn follow<'a>(&mut self, profile: impl Iterator<Item = &'a (f64, f64)>) {
        let mut last = None;
        for &(distance, width) in profile {
            self.taper(
                (distance - last.replace(distance).unwrap_or(distance)).abs(),
                width,
            );
        }
    }

    /// The line that goes on after a `gap`, whose length counts.
    pub fn resumed(&self, gap: f64) -> Self {
        let mut next = self.clone();
        next.run(gap);
        next.passed.clear();
        next
    }

    /// The greatest y of its middle.
    pub fn height(&self) -> f64 {
        self.passed
            .iter()
            .map(|station| station.y)
            .fold(self.head.y, f64::max)
    }

    /// Both edges and both ends.
    pub fn outline(&self) -> Polygon {
        let back = self.edge(-1.0).into_iter().rev();
        Polygon::through(self.edge(1.0).into_iter().chain(back).collect())
    }

    /// Turns along a circle: to the right for a positive `angle`.
    pub fn bend(&mut self, radius: f64, angle: f64) {
        let (from, share) = (self.head, (angle.abs() / FRAC_PI_2).sqrt());
        let (length, next) = (radius * angle.abs(), self.narrowing.first().copied());
        if self.narrowing.len() > 1 {
            self.narrowing.remove(0);
        }
        let narrowing = share * next.map_or(0.0, |(_, narrowing)| narrowing);
        self.bends.extend(
            next.map(|(size, _)| (size, self.length + length / 2.0, share * length / FRAC_PI_2)),
        );
        let chord = self.grid.chord_angle(radius + from.half_width);
        let chords = (angle.abs() / chord.clamp(FINEST_CHORD, COARSEST_CHORD)).ceil();
        let (arm, (sin_from, cos_from)) = (radius.copysign(angle), libm::sincos(from.lean));
        for index in 1..=chords as u32 {
            let lean = from.lean + angle * (f64::from(index) / chords);
            let (sin, cos) = libm::sincos(lean);
            let (x, y) = (
                from.x + arm * (cos_from - cos),
                from.y + arm * (sin - sin_from),
            );
            let half_width =
                from.half_width - libm::sin(PI * f64::from(index) / chords) * narrowing / 2.0;
            self.advance(Station {
                x,
                y,
                lean,
                half_width,
            });
        }
        self.length += length;
    }

    /// Moves over by `shift` to its right through two opposite bends, and heads as before.
    pub fn sidestep(&mut self, radius: f64, shift: f64) {
        let between = shift.abs() - 2.0 * radius;
        let angle = if between >= 0.0 {
            FRAC_PI_2
        } else {
            libm::acos(1.0 - shift.abs() / (2.0 * radius))
        };
        self.bend(radius, angle.copysign(shift));
        self.run(between.max(0.0));
        self.bend(radius, -angle.copysign(shift));
    }

    /// The feed's right edge (`side` = 1) or its left edge (-1), from the slot's axis to the port.
    pub fn edge(&self, side: f64) -> Vec<Point> {
        let beside = |station: &Station| {
            let (sin, cos) = libm::sincos(station.lean);
            let offset = side * station.half_width;
            let (x, y) = (station.x + offset * cos, station.y - offset * sin);
            match self.is_slanted && (sin.abs() - cos.abs()).abs() < 1e-9 {
                true => self.grid.slanted(x, y),
                false => self.grid.point(x, y),
            }
        };
        self.passed.iter().chain([&self.head]).map(beside).collect()
    }
}
