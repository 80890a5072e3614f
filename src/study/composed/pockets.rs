//! The pockets that a mask's keep-outs stand for, and what is wrong with them.

use crate::base::error::{Error, MOST_TOLD, Result};
use crate::base::units::Length;
use crate::coupler::pocket::PocketRequest;
use crate::em::circuit::Pocket;
use crate::em::plane::{Point, area, encloses, hull, least, length, shown, sides};
use crate::layout::mask::Master;
use crate::layout::rules::region::{self, Region};
use crate::layout::{self, Polygon};
use crate::spec::Layer;
use crate::study::simulation::pocket_around;

/// The thinnest wall that a milled carrier is assumed to keep, in metres.
const THINNEST_WALL: f64 = 0.5e-3;
/// Sizes that differ by under this many metres are the same but for the grid.
const SAME: f64 = 1e-6;

fn in_meters(contour: &[layout::Point]) -> Vec<Point> {
    contour.iter().map(layout::Point::in_meters).collect()
}

/// The rectangle around each keep-out, from the left. Abutting pieces of one convex shape are one keep-out, and
/// so are shapes that one of them covers. Any others that meet stay apart.
pub(super) fn keep_outs(polygons: &[Polygon]) -> Vec<Pocket> {
    let drawn = Vec::from_iter(polygons.iter().map(Polygon::in_meters));
    let mut outlines = Vec::new();
    for shape in region::merged(polygons) {
        let whole = in_meters(&shape[0]);
        let is_member = |own: &&Vec<Point>| {
            let edge = sides(own).max_by(|a, b| a.length().total_cmp(&b.length()));
            edge.is_some_and(|edge| encloses(sides(&whole), edge.at(0.5) + edge.inward() * 5e-9))
        };
        let members = Vec::from_iter(drawn.iter().filter(is_member));
        let is_whole = |size: f64| (size / area(&whole) - 1.0).abs() < 1e-4;
        let is_cut_up = is_whole(members.iter().map(|it| area(it)).sum())
            && is_whole(area(&hull(whole.clone())));
        match is_cut_up || members.iter().any(|it| is_whole(area(it))) {
            true => outlines.push(whole),
            false => outlines.extend(members.into_iter().cloned()),
        }
    }
    let mut all = Vec::from_iter(
        outlines
            .into_iter()
            .filter_map(|it| pocket_around(it.into_iter(), 0.0))
            .map(tidy),
    );
    all.sort_by(|a, b| {
        a.center
            .re
            .total_cmp(&b.center.re)
            .then(a.center.im.total_cmp(&b.center.im))
    });
    all.dedup();
    all
}

/// Without the rounding of its vertices, and pointing right or up.
fn tidy(pocket: Pocket) -> Pocket {
    let round = |meters: f64| (meters * 1e7).round() / 1e7 + 0.0;
    let way = pocket.direction;
    Pocket {
        center: Point::new(round(pocket.center.re), round(pocket.center.im)),
        direction: if way.re > 1e-9 || way.re > -1e-9 && way.im > 0.0 {
            way
        } else {
            -way
        },
        length: round(pocket.length),
        width: round(pocket.width),
        depth: pocket.depth,
    }
}

/// As `simulate` takes them: one for each keep-out that has an opening in it, or else one around all the openings.
/// Each comes with the least distance from its walls to those.
pub(super) fn milled(
    asked: PocketRequest,
    keep_outs: &[Pocket],
    [metal, openings]: [&Region; 2],
    master: &Master,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Pocket, f64)>> {
    let rims = Vec::from_iter(openings.iter().map(|it| in_meters(&it[0])));
    let (mut pockets, empty): (Vec<Pocket>, Vec<_>) = keep_outs
        .iter()
        .partition(|pocket| rims.iter().flatten().any(|at| pocket.clearance(*at) > 0.0));
    let mut found = Vec::from_iter(empty.iter().map(|it| {
        format!(
            "the keep-out at {} has no opening in it, and gets no pocket",
            shown(it.center)
        )
    }));
    let is_drawn = !pockets.is_empty();
    if !is_drawn && !rims.is_empty() {
        if asked.size.contains(&None) {
            return Err(Error::input(
                "the pocket has no size: the mask has no keep-out around its openings",
                "draw the pocket on the keep-out layer, or give housing.pocket_length and pocket_width",
            ));
        }
        pockets.extend(pocket_around(rims.iter().flatten().copied(), 0.0).map(tidy));
    }
    for pocket in &mut pockets {
        let [length, width] = [0, 1].map(|axis| asked.size[axis].unwrap_or(pocket.size()[axis]));
        if is_drawn
            && (length - pocket.length)
                .abs()
                .max((width - pocket.width).abs())
                > SAME
        {
            found.push(format!(
                "the keep-out at {} is {} by {}, but its pocket is the spec's {} by {}: to mill each as it is drawn, leave out housing.pocket_length and pocket_width",
                shown(pocket.center), Length(pocket.length), Length(pocket.width), Length(length), Length(width)
            ));
        }
        (pocket.length, pocket.width, pocket.depth) = (length, width, asked.depth);
    }
    for (opening, rim) in openings.iter().zip(&rims) {
        let outside = |at: &&Point| pockets.iter().all(|it| depth_in(it, **at) <= 0.0);
        let Some(bare) = rim.iter().find(outside) else {
            continue;
        };
        // A board's marks and its rim carry no signal.
        let is_crossed = || {
            let lines = metal.iter().flatten().map(|it| in_meters(it));
            lines
                .into_iter()
                .any(|line| sides(&line).any(|a| sides(rim).any(|b| a.crossing(b).is_some())))
        };
        if !rim.iter().all(|at| outside(&at)) || opening.len() == 1 && is_crossed() {
            found.push(format!(
                "an opening in the ground reaches beyond the pockets, at {}, so the carrier shorts it: draw a keep-out around it",
                shown(*bare)
            ));
        }
    }
    let board = region::merged(master.polygons(Layer::Outline));
    for (place, pocket) in pockets.iter().enumerate() {
        found.extend(
            pockets[..place]
                .iter()
                .filter_map(|other| of_wall(other, pocket)),
        );
        let corners = pocket.corners().into_iter().map(layout::Point::nearest);
        let mut beyond = region::outside(&vec![vec![corners.collect()]], &board);
        beyond.retain(|it| {
            it[0]
                .iter()
                .any(|at| depth_in(pocket, at.in_meters()) > -SAME)
        });
        if !board.is_empty() && beyond.iter().any(|it| !region::is_sliver(it, 3.0)) {
            found.push(format!(
                "the pocket at {} passes the substrate's outline, so it is not closed",
                shown(pocket.center)
            ));
        }
    }
    warnings.extend(first_few(found, 2 * MOST_TOLD, "warnings about pockets"));
    let gap = |pocket: &Pocket| {
        let own = rims
            .iter()
            .filter(|rim| rim.iter().any(|at| pocket.clearance(*at) > 0.0));
        least(own.flatten().map(|at| depth_in(pocket, *at))).clamp(0.0, pocket.width / 2.0)
    };
    Ok(pockets
        .iter()
        .map(|pocket| (*pocket, gap(pocket)))
        .collect())
}

/// The rectangle between the centres of a pocket's round corners.
fn core(pocket: &Pocket) -> Pocket {
    let diameter = 2.0 * pocket.corner_radius();
    Pocket {
        length: pocket.length - diameter,
        width: pocket.width - diameter,
        ..*pocket
    }
}

/// How far `point` is inside the walls of `pocket`, with its round corners. It is negative outside them.
fn depth_in(pocket: &Pocket, point: Point) -> f64 {
    let core = core(pocket);
    let inside = match core.clearance(point) {
        inside @ 0.0.. => inside,
        _ => -least(sides(&core.corners()).map(|side| side.distance(point))),
    };
    inside + pocket.corner_radius()
}

/// The warning for two pockets that overlap, or leave too thin a wall.
fn of_wall(one: &Pocket, other: &Pocket) -> Option<String> {
    if length(one.center - other.center) > one.length + other.length + THINNEST_WALL {
        return None;
    }
    let [a, b] = [one, other].map(|it| core(it).corners());
    let apart = least(sides(&a).flat_map(|side| sides(&b).map(move |other| side.gap(other))));
    let wall = apart - one.corner_radius() - other.corner_radius();
    let both = format!(
        "the pockets at {} and {}",
        shown(one.center),
        shown(other.center)
    );
    if wall < SAME || one.clearance(other.center).max(other.clearance(one.center)) > 0.0 {
        return Some(format!(
            "{both} overlap, so they are milled as one cavity, for which neither coupler is designed: move them apart, or draw one keep-out around both and simulate that"
        ));
    }
    (wall < THINNEST_WALL - SAME).then(|| {
        format!(
            "{both} leave a wall of only {:.3}, where {} is assumed to be the thinnest that can be milled: move them apart, or ask the machine shop",
            Length(wall),
            Length(THINNEST_WALL)
        )
    })
}

/// At `most` of `warnings`, and the count of the rest, which are `what`.
pub(super) fn first_few(mut warnings: Vec<String>, most: usize, what: &str) -> Vec<String> {
    if warnings.len() > most {
        let more = warnings.split_off(most).len();
        warnings.push(format!("there are {more} more {what}"));
    }
    warnings
}
