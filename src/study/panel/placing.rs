//! The choice of a blank, and the refusal of one that is too small.

use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::layout::dies::{Item, Packing};
use crate::layout::{Bounds, Grid};
use crate::spec::Stock;

/// The sides of stock square blanks for thin film, in inches.
const INCHES: [f64; 5] = [2.0, 3.0, 4.0, 4.5, 6.0];
/// The side of the largest blank, in millimetres.
const LARGEST: u32 = 1000;

/// The blank, centred on the origin, and each die's outline.
///
/// A blank that is given, or else the smallest stock one of thin film, is filled. A circuit board's is as large as one of each die needs.
pub(super) fn placed(
    packing: &Packing,
    stock: Stock,
    is_pcb: bool,
    grid: Grid,
) -> Result<(Bounds, Vec<(Item, Bounds)>)> {
    let on = |size: [f64; 2], fill| {
        packing.within(
            size.map(|side| ((side - 2.0 * stock.margin) * 1e9).round() as i64),
            fill,
        )
    };
    let blank = |size: [f64; 2]| {
        let corner = grid.point(size[0] * 1e9 / 2.0, size[1] * 1e9 / 2.0);
        Bounds::centered(corner.x, corner.y)
    };
    let squares = (1..=LARGEST).map(|mm| [f64::from(mm) / 1e3; 2]);
    let least = squares
        .into_iter()
        .find_map(|size| on(size, false).ok())
        .map(|dies| {
            let used = Bounds::around(dies.iter().flat_map(|it| [it.1.min, it.1.max])).size();
            (
                used.map(|side| ((side + 2.0 * stock.margin) * 1e3 - 1e-6).ceil() / 1e3),
                dies,
            )
        });
    let stock_sizes = INCHES.map(|inches| [inches * 25.4e-3; 2]);
    let size = match (stock.size, &least) {
        (Some(size), _) => size,
        (None, Some((size, dies))) if is_pcb => return Ok((blank(*size), dies.clone())),
        (None, _) if is_pcb => [f64::from(LARGEST) / 1e3; 2],
        (None, _) => stock_sizes
            .into_iter()
            .find(|it| on(*it, false).is_ok())
            .unwrap_or(stock_sizes[INCHES.len() - 1]),
    };
    on(size, true).map(|dies| (blank(size), dies)).map_err(|fit| {
        let [width, height] = size.map(Length);
        let longest = packing.others.iter().map(|it| it[0]).max().unwrap_or(0);
        let largest = |axis: usize| Length(f64::from(packing.couplers.iter().map(|it| it[axis]).max().unwrap_or(0)) / 1e9);
        let message = format!(
            "a blank of {width} by {height} holds {fit} of the {} couplers beside their standards: a coupler's die takes up to {} by {}, and the longest line {}",
            packing.couplers.len(), largest(0), largest(1), Length(f64::from(longest) / 1e9)
        );
        let larger = least.map_or(format!("no blank of up to {LARGEST} mm holds them all"), |(size, _)| {
            format!("set output.blank_width to {} and blank_height to {}, which hold them all", Length(size[0]), Length(size[1]))
        });
        let fewer = if fit > 0 { format!("or order {fit} of them from a library, or") } else { "or".to_owned() };
        Error::unmet(message, format!("{larger}; {fewer} raise sweep.start for shorter lines")).about("output.blank_width")
    })
}
