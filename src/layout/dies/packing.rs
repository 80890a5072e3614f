//! The places of dies on a blank.
//!
//! Probed dies lie on one grid, so that a saw cuts every street right through, and each takes the whole of its cell.
//! A board's connectors fix its edges. Such boards lie in rows that are parted first, and then cut across.

use crate::base::sorting::Sorting;
use crate::layout::shape::{Bounds, Point};

/// The most couplers on a blank.
const MOST: usize = 400;

/// By its index among its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Coupler(usize),
    /// A standard or a monitor. There is one of each.
    Other(usize),
}

/// Sizes are nanometres, and even numbers of grid steps.
pub(crate) struct Packing {
    pub couplers: Vec<[i32; 2]>,
    pub others: Vec<[i32; 2]>,
    pub street: i32,
    pub is_one_grid: bool,
}

/// Its height, and its cells from the left, each with its die and its size.
type Row = (i64, Vec<(Item, [i64; 2])>);

impl Packing {
    /// Each die's outline, centred within `room`, from the top left. If they `fill` it, the couplers repeat in turn.
    /// The error is the number of couplers that fit beside the others.
    pub fn within(&self, room: [i64; 2], fill: bool) -> Result<Vec<(Item, Bounds)>, usize> {
        let street = i64::from(self.street);
        let size = |item| match item {
            Item::Coupler(n) => self.couplers[n].map(i64::from),
            Item::Other(n) => self.others[n].map(i64::from),
        };
        let most = |sizes: &[[i32; 2]], axis: usize| {
            i64::from(sizes.iter().map(|it| it[axis]).max().unwrap_or(0))
        };
        let extent = |sizes: &mut dyn Iterator<Item = i64>| {
            sizes.map(|it| it + street).sum::<i64>() - street
        };
        let width = |row: &Row| extent(&mut row.1.iter().map(|cell| cell.1[0]));
        let height = |rows: &[Row]| extent(&mut rows.iter().map(|row| row.0));
        // The first column is wide enough for the longest line.
        let usual = most(&self.couplers, 0);
        let column = |n: usize| {
            if n == 0 {
                usual.max(most(&self.others, 0))
            } else {
                usual
            }
        };

        let mut others = Vec::from_iter((0..self.others.len()).map(Item::Other));
        others.order_by_key(|it| -size(*it)[0]);
        let count = if fill { MOST } else { self.couplers.len() };
        let couplers = (0..count).map(|n| Item::Coupler(n % self.couplers.len()));
        let (mut rows, mut placed, mut first) = (Vec::<Row>::new(), 0, 0);
        for item in others.into_iter().chain(couplers) {
            let (own, is_coupler) = (size(item), matches!(item, Item::Coupler(_)));
            if is_coupler && placed == 0 {
                first = rows.len();
            }
            let tall = if is_coupler {
                most(&self.couplers, 1)
            } else {
                most(&self.others, 1)
            };
            let cell = |place: usize| {
                if self.is_one_grid {
                    [column(place), tall]
                } else {
                    own
                }
            };
            let takes = |row: &&mut Row| {
                let cell = cell(row.1.len());
                own[0] <= cell[0] && cell[1] <= row.0 && width(row) + street + cell[0] <= room[0]
            };
            if let Some(row) = rows[first..].iter_mut().find(takes) {
                row.1.push((item, cell(row.1.len())));
            } else if cell(0)[0] <= room[0] && height(&rows) + street + cell(0)[1] <= room[1] {
                rows.push((cell(0)[1], vec![(item, cell(0))]));
            } else {
                break;
            }
            placed += usize::from(is_coupler);
        }
        if placed < self.couplers.len() {
            return Err(placed);
        }

        let (left, mut top) = (
            -rows.iter().map(width).max().unwrap_or(0) / 2,
            height(&rows) / 2,
        );
        let mut outlines = Vec::new();
        for (height, cells) in rows {
            let mut x = left;
            for (item, [width, height]) in cells {
                let [min, max] = [(x, top - height), (x + width, top)]
                    .map(|(x, y)| Point::new(x as i32, y as i32));
                outlines.push((item, Bounds { min, max }));
                x += width + street;
            }
            top -= height + street;
        }
        Ok(outlines)
    }
}
