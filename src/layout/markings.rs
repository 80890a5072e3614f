//! A board's port numbers, name and alignment marks.
//!
//! They stand in two bands, beyond the connectors and along the edges that have no ports:
//!
//! ```text
//!   1  +  NAME        2
//!   3  +  L        +  4
//! ```

use super::board::{Board, GAP, LEGEND, SQUARE};
use super::font::{self, Cells};
use super::grid::Grid;
use super::shape::Polygon;
use crate::spec::Layer;

const CROSS: &str = "...#... ...#... ...#... ####### ...#... ...#... ...#...";
/// No turn of this shape is its mirror image.
const KEY: &str = "##... ##... ##... ##... ##... ##### #####";

/// The stroke of the silkscreen, in nanometres.
const LEGEND_STROKE: f64 = 0.3e6;

/// Each port's number and its place, from the upper right one.
fn numbers(board: &Board, (x, y): (f64, f64)) -> impl Iterator<Item = (Cells, (f64, f64))> {
    let places = [(-x, y), (x, y), (-x, -y), (x, -y)].into_iter();
    places.filter_map(|at| Some((font::line(board.number(at)?, 1), at)))
}

/// The silkscreen: each port's number, on the outer side of its connector.
pub(super) fn legend(board: &Board, grid: Grid) -> Vec<Polygon> {
    let beside = board.xy(
        board.along - board.lands.1 / 2.0,
        board.lands.0 + LEGEND / 2.0,
    );
    let drawn = |(number, (x, y)): (Cells, (f64, f64))| {
        number.polygons(|right, up| grid.point(x + right * LEGEND_STROKE, y + up * LEGEND_STROKE))
    };
    numbers(board, beside)
        .filter(|_| board.has_legend)
        .flat_map(drawn)
        .collect()
}

/// The markings of `board`, with their layers.
pub(super) fn draw(board: &Board, grid: Grid, name: &str) -> Vec<(Layer, Polygon)> {
    let stroke = board.stroke;
    let across = board.busy + (GAP + SQUARE / 2.0) * stroke;
    // The middle of a band's nth square from its far end.
    let nth = |n: f64| {
        board.along - board.border - board.corner - (SQUARE / 2.0 + n * (SQUARE + GAP)) * stroke
    };
    // The name's band is the top one, or the left one.
    let named = if board.asked.sideways {
        across
    } else {
        -across
    };

    let mut shapes = Vec::new();
    let mut put = |layer, cells: &Cells, (x, y): (f64, f64), upward: bool| {
        let place = |right: f64, up: f64| {
            let (right, up) = if upward { (-up, right) } else { (right, up) };
            grid.point(x + right * stroke, y + up * stroke)
        };
        shapes.extend(
            cells
                .polygons(place)
                .into_iter()
                .map(|shape| (layer, shape)),
        );
    };
    if board.asked.labels {
        for (number, at) in numbers(board, board.xy(nth(0.0), across)).filter(|_| !board.has_legend)
        {
            put(Layer::Strip, &number, at, false);
        }
        let clear = (SQUARE / 2.0 + GAP) * stroke;
        let (from, to) = (
            clear - nth(f64::from(u8::from(board.asked.marks))),
            nth(0.0) - clear,
        );
        let text = font::line(name, font::letters_in((to - from) / stroke));
        put(
            Layer::Strip,
            &text,
            board.xy((from + to) / 2.0, named),
            !board.asked.sideways,
        );
    }
    if board.asked.marks {
        let (cross, window) = (Cells::picture(CROSS), Cells::square(SQUARE as i32));
        for (along, across) in [(-nth(1.0), named), (-nth(1.0), -named), (nth(1.0), -named)] {
            put(Layer::Strip, &cross, board.xy(along, across), false);
            put(Layer::Slot, &window, board.xy(along, across), false);
        }
        for layer in [Layer::Strip, Layer::Slot] {
            put(
                layer,
                &Cells::picture(KEY),
                board.xy(-nth(2.0), -named),
                false,
            );
        }
    }
    shapes
}
