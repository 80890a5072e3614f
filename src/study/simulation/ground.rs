//! The openings of an unbounded ground, from a mask in either tone, and the pockets under them.

use crate::base::error::{Error, Result};
use crate::coupler::pocket::PocketRequest;
use crate::em::circuit::Pocket;
use crate::em::conformal::Shape;
use crate::em::plane::{self, Point, Segment, encloses, hull, least, length, most, shown, sides};
use crate::layout;
use crate::layout::rules::Artwork;
use crate::layout::rules::region::{self, Region};

/// The ground's outer edge is drawn in by this many metres, so that rounding leaves no sliver along it.
const INSET: f64 = 2e-8;
/// A recess in that edge is shallow up to this depth, over its length along the edge.
const SHALLOW: f64 = 0.25;

/// The openings, and the outer edge of the ground if the mask draws one. Beyond that edge the ground is taken to go on.
/// `drawn` is the ground's layer, merged.
pub(super) fn openings(artwork: &Artwork, drawn: Region) -> Result<(Region, Option<Vec<Point>>)> {
    let mut board = region::merged(&artwork.outline);
    if board.is_empty() && !artwork.ground_is_metal {
        // A ring around all of the top metal is the rim of a board.
        let surrounds = |shape: &&Vec<Vec<layout::Point>>| {
            let rim = Vec::from_iter(shape[0].iter().map(layout::Point::in_meters));
            shape.len() > 1
                && artwork
                    .strip
                    .iter()
                    .flat_map(|it| it.points())
                    .all(|it| encloses(sides(&rim), it.in_meters()))
        };
        board.extend(drawn.iter().find(surrounds).map(|it| vec![it[0].clone()]));
    }
    let metal = match artwork.ground_is_metal {
        true => drawn.clone(),
        false if board.is_empty() => return Ok((drawn, None)),
        false => region::outside(&board, &drawn),
    };
    let edge = hull(
        metal
            .iter()
            .flatten()
            .flatten()
            .map(layout::Point::in_meters),
    );
    if edge.len() < 3 {
        return Err(Error::input(
            "the mask has no ground",
            "draw the ground's metal, or write `ground = \"openings\"` under [output] for a ground that is whole where nothing is drawn",
        ));
    }
    let whole = vec![vec![Vec::from_iter(
        edge.iter().copied().map(layout::Point::nearest),
    )]];
    let margin = sides(&edge).map(|side| {
        let corners = [(side.0, -1.0), (side.1, -1.0), (side.1, 1.0), (side.0, 1.0)];
        let corners = corners.map(|(at, way)| at + side.inward() * (way * INSET));
        Vec::from(corners.map(layout::Point::nearest))
    });
    let within = region::outside(&whole, &region::non_zero(&Vec::from_iter(margin)));
    let mut openings = match artwork.ground_is_metal {
        true if board.is_empty() => region::outside(&within, &metal),
        true => region::inside(&region::outside(&within, &metal), &board),
        false => region::inside(&drawn, &within),
    };
    openings.retain(|it| !region::is_sliver(it, 3.0));
    Ok((openings, Some(edge)))
}

/// Whether this side of an opening lies on the ground's outer `edge`.
pub(super) fn is_mouth(side: Segment, edge: &[Point]) -> bool {
    sides(edge).any(|it| it.distance(side.at(0.5)) < 2.0 * INSET)
}

/// Removes each of `openings` that is only a shallow recess in the ground's outer `edge`, with no `metal` over it,
/// as between two connectors. The ground is taken to go on there, as it is beyond that edge.
pub(super) fn close_recesses(
    openings: &mut Vec<Shape>,
    edge: &[Point],
    metal: &[Shape],
) -> Option<String> {
    let depth = |at: &Point| least(sides(edge).map(|side| side.distance(*at)));
    let is_recess = |shape: &Shape| {
        let mouth = sides(&shape[0])
            .filter(|side| is_mouth(*side, edge))
            .map(Segment::length);
        let is_crossed = || {
            let mut lines = metal.iter().flatten().flat_map(|contour| sides(contour));
            lines.any(|line| sides(&shape[0]).any(|side| side.gap(line) == 0.0))
        };
        most(shape[0].iter().map(depth)) < SHALLOW * mouth.sum::<f64>() && !is_crossed()
    };
    let recesses = Vec::from_iter(openings.extract_if(.., |shape| is_recess(shape)));
    recesses.first().map(|first| {
        format!(
            "The ground is taken to go on across {} shallow recesses in its outer edge. The first is at {}.",
            recesses.len(),
            shown(first[0][0])
        )
    })
}

/// The least rectangle around `points`, which is longer than it is wide.
pub(crate) fn around(points: impl Iterator<Item = Point>, depth: f64) -> Option<Pocket> {
    let outline = hull(points);
    let along = |direction: Point| {
        let [x, y] = [direction, direction * Point::I].map(|axis| {
            let places = || outline.iter().map(|it| plane::dot(*it, axis));
            [least(places()), most(places())]
        });
        let (size, center) = (
            [x[1] - x[0], y[1] - y[0]],
            direction * Point::new(x[0] + x[1], y[0] + y[1]) / 2.0,
        );
        let (direction, size) = if size[0] < size[1] {
            (direction * Point::I, [size[1], size[0]])
        } else {
            (direction, size)
        };
        Pocket {
            center,
            direction,
            ..Pocket::new(size, depth)
        }
    };
    let all = sides(&outline).map(|it| along(it.direction()));
    all.min_by(|a, b| (a.length * a.width).total_cmp(&(b.length * b.width)))
}

/// One pocket for each keep-out that has an opening in it, or else one around all the openings.
pub(super) fn pockets(
    asked: PocketRequest,
    keep_out: &Region,
    openings: &[Shape],
) -> Result<Vec<Pocket>> {
    let vertices = || openings.iter().flat_map(|it| &it[0]).copied();
    let drawn = keep_out
        .iter()
        .filter_map(|it| around(it[0].iter().map(layout::Point::in_meters), asked.depth));
    let mut pockets =
        Vec::from_iter(drawn.filter(|pocket| vertices().any(|it| pocket.clearance(it) > 0.0)));
    if pockets.is_empty() && !openings.is_empty() {
        if asked.size.contains(&None) {
            return Err(Error::input(
                "the pocket has no size: the mask has no keep-out around its openings",
                "draw the pocket on the keep-out layer, or give housing.pocket_length and pocket_width",
            ));
        }
        pockets.extend(around(vertices(), asked.depth));
    }
    for pocket in &mut pockets {
        pocket.length = asked.size[0].unwrap_or(pocket.length);
        pocket.width = asked.size[1].unwrap_or(pocket.width);
    }
    for opening in openings {
        if !pockets
            .iter()
            .any(|pocket| opening[0].iter().all(|it| pocket.clearance(*it) > 0.0))
        {
            let outside = |at: &Point| -most(pockets.iter().map(|it| it.clearance(*at)));
            let worst = opening[0]
                .iter()
                .max_by(|a, b| outside(a).total_cmp(&outside(b)));
            return Err(Error::input(
                format!(
                    "an opening in the ground reaches beyond the pocket, at {}",
                    shown(worst.copied().unwrap_or_default())
                ),
                "make the pocket larger, or draw another on the keep-out layer and leave out housing.pocket_length and pocket_width",
            ));
        }
    }
    for (place, pocket) in pockets.iter().enumerate() {
        let overlaps = |other: &Pocket| {
            length(other.center - pocket.center) < pocket.width.max(other.width) / 2.0
                || sides(&pocket.corners())
                    .any(|a| sides(&other.corners()).any(|b| a.gap(b) == 0.0))
        };
        if pockets[..place].iter().any(overlaps) {
            return Err(Error::input(
                format!("the pocket at {} overlaps another", shown(pocket.center)),
                "draw one keep-out around both, and leave out housing.pocket_length and pocket_width",
            ));
        }
    }
    Ok(pockets)
}
