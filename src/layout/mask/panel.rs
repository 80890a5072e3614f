//! Step and repeat: boards in rows and columns on a blank, with saw streets between them.

use super::drawn::border;
use super::remark::Remark;
use super::written::Mask;
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::layout::grid::Grid;
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::spec::{Blank, Fabrication, Layer, Tone};

/// The most boards on a blank.
const MOST: i64 = 10_000;

/// An array of boards, centred on its blank.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Panel {
    pub columns: i32,
    pub rows: i32,
    /// From one board's centre to the next, in nanometres.
    pub pitch: [i32; 2],
    /// The middle of a board, from its own origin.
    middle: Point,
    /// What is drawn besides the boards: the blank's edge, and the streets where they are openings.
    pub surround: Mask,
}

impl Panel {
    /// As many of `board` as fit.
    pub fn new(board: &Mask, blank: Blank, fab: impl Into<Fabrication>) -> Result<Self> {
        let fab = fab.into();
        let grid = Grid::of(&fab.process);
        let street = 2 * grid.at_least(blank.street * 1e9 / 2.0) as i32;
        let Bounds { min, max } = board.frame;
        let size = [max.x.saturating_sub(min.x), max.y.saturating_sub(min.y)];
        if size.iter().any(|side| side % (2 * grid.step as i32) != 0) {
            return Err(Error::unmet(
                "the board cannot be centred on the blank: a side of its outline is an odd number of grid steps",
                "make the outline one step of process.grid larger",
            )
            .about("output.blank_width"));
        }
        let fit = |size: i32, side: f64| {
            let room = ((side - 2.0 * blank.margin) * 1e9).round() as i64;
            ((room + i64::from(street)) / (i64::from(size) + i64::from(street))).max(0)
        };
        let (columns, rows) = (fit(size[0], blank.width), fit(size[1], blank.height));
        if columns * rows == 0 {
            let [width, height] =
                size.map(|side| Length(f64::from(side) / 1e9 + 2.0 * blank.margin));
            let message = format!(
                "the blank holds no board: one needs {width} by {height}, with the blank's margin"
            );
            let key = if columns == 0 {
                "output.blank_width"
            } else {
                "output.blank_height"
            };
            return Err(Error::unmet(
                message,
                "choose a larger blank, or a smaller blank_margin or layout.port_pitch",
            )
            .about(key));
        }
        if columns * rows > MOST {
            let message = format!(
                "the blank holds {} boards, and at most {MOST} are drawn",
                columns * rows
            );
            return Err(Error::input(
                message,
                "state a smaller blank, and have the fab repeat that",
            )
            .about("output.blank_width"));
        }
        let [x, y] = [blank.width, blank.height].map(|side| grid.nearest(side * 1e9 / 2.0) as i32);
        let surround = Mask::empty(Bounds::centered(x, y), (x / 40).max(1));
        let mut panel = Self {
            columns: columns as i32,
            rows: rows as i32,
            pitch: size.map(|side| side + street),
            middle: board.frame.center(),
            surround,
        };
        if fab.output.ground == Tone::Openings {
            panel.surround.layers[Layer::Slot as usize] =
                panel.streets((size[0] / 2, size[1] / 2), street);
        }
        panel.surround.layers[Layer::Notes as usize] = vec![Polygon::between([-x, x], [-y, y])];
        panel.surround.remark(Remark::of_top(&fab.output));
        Ok(panel)
    }

    /// The same array, as seen from the back.
    pub fn back(&self, fab: &Fabrication) -> Self {
        Self {
            surround: self.surround.back(fab),
            middle: Point::new(-self.middle.x, self.middle.y),
            ..*self
        }
    }

    /// The origin of the board in this column and row, counted from the bottom left.
    pub fn place(&self, column: i32, row: i32) -> Point {
        let center = self.center(column, row);
        Point::new(center.x - self.middle.x, center.y - self.middle.y)
    }

    fn center(&self, column: i32, row: i32) -> Point {
        let from_middle =
            |index: i32, count: i32, pitch: i32| (2 * index + 1 - count) * (pitch / 2);
        Point::new(
            from_middle(column, self.columns, self.pitch[0]),
            from_middle(row, self.rows, self.pitch[1]),
        )
    }

    pub fn places(&self) -> impl Iterator<Item = Point> {
        (0..self.rows)
            .flat_map(move |row| (0..self.columns).map(move |column| self.place(column, row)))
    }

    /// All of the blank that is no board, as abutting rectangles.
    fn streets(&self, (half_x, half_y): (i32, i32), street: i32) -> Vec<Polygon> {
        let last = self.center(self.columns - 1, self.rows - 1);
        let array = Bounds::centered(last.x + half_x, last.y + half_y);
        let mut streets: Vec<Polygon> = border(self.surround.frame, array).collect();
        for origin in self.places().filter(|_| street > 0) {
            let (x, y) = (origin.x + self.middle.x, origin.y + self.middle.y);
            if x < last.x {
                streets.push(Polygon::between(
                    [x + half_x, x + half_x + street],
                    [y - half_y, y + half_y],
                ));
            } else if y < last.y {
                streets.push(Polygon::between(
                    [array.min.x, array.max.x],
                    [y + half_y, y + half_y + street],
                ));
            }
        }
        streets
    }
}
