//! From texts or given places to the ends of lines.

use crate::base::error::{Error, Result};
use crate::base::sorting::Sorting;
use crate::base::text::folded;
use crate::base::units::Length;
use crate::em::conformal::{LineEnd, Shape};
use crate::em::plane::{Point, Segment, cross, dot, hull, least, length, most, shown, sides};

pub(super) const NAMES: [&str; 64] = [
    "P1", "P2", "P3", "P4", "P5", "P6", "P7", "P8", "P9", "P10", "P11", "P12", "P13", "P14", "P15",
    "P16", "P17", "P18", "P19", "P20", "P21", "P22", "P23", "P24", "P25", "P26", "P27", "P28",
    "P29", "P30", "P31", "P32", "P33", "P34", "P35", "P36", "P37", "P38", "P39", "P40", "P41",
    "P42", "P43", "P44", "P45", "P46", "P47", "P48", "P49", "P50", "P51", "P52", "P53", "P54",
    "P55", "P56", "P57", "P58", "P59", "P60", "P61", "P62", "P63", "P64",
];
/// The sine of the angle by which a line's sides may be out of square with its end.
const SQUARE: f64 = 0.05;
/// A round or softened end is at most this many widths deep. A semicircle takes half.
const DEEPEST: f64 = 0.6;
/// The straight sides behind it are at least this many widths long.
const SHORTEST: f64 = 0.25;
/// Its facets may miss a convex curve between those sides by this many widths.
const ROUGH: f64 = 0.02;

const OR_GIVE: &str = "or give each port's place with --port X,Y";

/// That of a text such as `P2` or `port 2`.
pub(crate) fn port_number(text: &str) -> Option<usize> {
    let name = folded(text);
    name.strip_prefix("port")
        .or(name.strip_prefix('p'))?
        .parse()
        .ok()
}

/// The places of P1, P2 and so on, from the texts of the cell that is nearest the top and has any.
/// `layer` is the name of the ports' layer.
pub(super) fn named(labels: &[(usize, String, Point)], layer: &str) -> Result<Vec<Point>> {
    let mut found = Vec::from_iter(
        labels
            .iter()
            .filter_map(|(depth, text, at)| Some((*depth, port_number(text)?, *at))),
    );
    let Some(top) = found.iter().map(|it| it.0).min() else {
        return Err(Error::input(
            format!("the mask has no ports: there is no text P1 on {layer}"),
            format!("put the texts P1, P2, ... at the ends of the lines, {OR_GIVE}"),
        ));
    };
    found.retain(|it| it.0 == top);
    found.order_by_key(|it| it.1);
    found.dedup();
    for (place, (_, number, at)) in found.iter().enumerate() {
        let message = match place.checked_sub(1).map(|it| found[it]) {
            Some((_, before, other)) if before == *number => format!(
                "P{number} stands both at {} and at {}",
                shown(other),
                shown(*at)
            ),
            _ if *number == 0 => format!("the mask has a port P0, at {}", shown(*at)),
            _ if *number != place + 1 => format!(
                "the mask has P{number}, at {}, but no P{}",
                shown(*at),
                place + 1
            ),
            _ => continue,
        };
        return Err(Error::input(
            message,
            format!("number the ports from P1 without gaps, in the top cell, {OR_GIVE}"),
        ));
    }
    Ok(found.into_iter().map(|it| it.2).collect())
}

/// Where a line ends.
struct End {
    /// The shape and its contour.
    contour: [usize; 2],
    /// The contour's edges that are the line's sides: the one that leads to the end, and the one that leads back.
    sides: [usize; 2],
    /// Out of the line.
    direction: Point,
    /// Across the line, at its tip.
    tip: Segment,
    is_square: bool,
}

impl End {
    /// Whether a port at `place` is at this end. The centre of a round one is half a width from its tip.
    fn takes(&self, place: Point) -> bool {
        let reach = if self.is_square { 0.5 } else { DEEPEST };
        self.tip.distance(place) <= reach * self.tip.length()
    }
}

/// If one edge closes a line squarely after the first of `edges`: that edge, and the line's direction.
fn square([before, end, after]: [Segment; 3]) -> Option<(Segment, Point)> {
    let is_square = |side: Segment, sense: f64| {
        dot(side.direction(), end.direction()).abs() < SQUARE
            && sense * cross(end.direction(), side.direction()) > 0.0
    };
    // Long sides tell the direction more closely than the end does.
    let along = before.1 - before.0 + after.0 - after.1 - end.inward() * end.length();
    (is_square(before, -1.0) && is_square(after, 1.0)).then(|| (end, along / length(along)))
}

/// From the line of one side to that of the other, square to `direction` and through `place`.
fn across(sides: [Segment; 2], direction: Point, place: Point) -> Segment {
    let [from, to] =
        sides.map(|side| side.at(dot(place - side.0, direction) / dot(side.1 - side.0, direction)));
    Segment(from, to)
}

/// If a round or softened end closes a line after its side `out`: the number of its facets among the edges that
/// `follow`, its tip, and the line's direction.
fn blunt(out: Segment, follow: impl Iterator<Item = Segment>) -> Option<(usize, Segment, Point)> {
    let (mut cap, widest) = (vec![out.1], out.length() / SHORTEST);
    for back in follow {
        let width = cross(out.direction(), back.0 - out.1);
        if !(-ROUGH * widest..widest).contains(&width) || length(back.0 - out.1) > 1.2 * widest {
            return None;
        } else if length(out.direction() + back.direction()) > 2.0 * SQUARE
            || width <= 0.0
            || back.length() < SHORTEST * width
        {
            cap.push(back.1);
            continue;
        }
        let direction = Segment(back.1 - back.0, out.1 - out.0).direction();
        let ahead = || cap.iter().map(|it| dot(it - out.1, direction));
        let tip = across([out, back], direction, out.1 + direction * most(ahead()));
        let is_between = |at: &Point| {
            let inside = |side: &Segment| dot(at - side.0, side.inward());
            [out, back].iter().all(|it| inside(it) > -ROUGH * width)
        };
        let is_convex = || {
            let curve = hull(cap.iter().copied());
            // The chord that closes it is no part of the curve.
            let curve = || sides(&curve).filter(|it| dot(it.inward(), direction) < 0.5);
            cap.iter()
                .all(|at| curve().any(|it| it.distance(*at) < ROUGH * width))
        };
        let is_end = most(ahead()) - least(ahead()) < DEEPEST * width
            && cap.iter().all(is_between)
            && is_convex();
        return is_end.then_some((cap.len() - 1, tip, direction));
    }
    None
}

/// Each end of a line of `metal` that is at least as long as it is wide.
fn ends(metal: &[Shape]) -> Vec<End> {
    let mut ends = Vec::new();
    for (shape, contours) in metal.iter().enumerate() {
        for (contour, points) in contours.iter().enumerate() {
            let edges = Vec::from_iter(sides(points));
            for first in 0..edges.len() {
                let edge = |n: usize| edges[(first + n) % edges.len()];
                let square = square([0, 1, 2].map(edge)).map(|(tip, way)| (1, tip, way));
                let blunt = || blunt(edge(0), (1..edges.len()).map(edge));
                let Some((facets, tip, direction)) = square.or_else(blunt) else {
                    continue;
                };
                let depth = if square.is_some() { 1e-6 } else { DEEPEST };
                let hits = contours
                    .iter()
                    .flat_map(|it| sides(it))
                    .filter_map(|it| it.hit(tip.at(0.5), tip.inward()));
                if least(hits.filter(|it| *it > depth * tip.length())) > 0.98 * tip.length() {
                    ends.push(End {
                        contour: [shape, contour],
                        sides: [first, (first + facets + 1) % edges.len()],
                        direction,
                        tip,
                        is_square: square.is_some(),
                    });
                }
            }
        }
    }
    ends
}

/// The nearest end that takes a port at `place`, or else the nearest of all.
fn nearest(ends: &[End], place: Point) -> Option<&End> {
    ends.iter().min_by(|a, b| {
        let by_distance = a.tip.distance(place).total_cmp(&b.tip.distance(place));
        b.takes(place).cmp(&a.takes(place)).then(by_distance)
    })
}

/// Cuts each line square that has a round or softened end at one of `places`, and says so.
/// The cut goes through the place, or through the tip if the place lies well beyond that.
pub(super) fn square_off(places: &[Point], metal: &mut [Shape]) -> Option<String> {
    let mut names = Vec::new();
    for (&place, name) in places.iter().zip(NAMES) {
        let ends = ends(metal);
        let Some(end) = nearest(&ends, place).filter(|it| !it.is_square && it.takes(place)) else {
            continue;
        };
        let points = &mut metal[end.contour[0]][end.contour[1]];
        let (count, [out, back]) = (points.len(), end.sides);
        let lines = end
            .sides
            .map(|it| Segment(points[it], points[(it + 1) % count]));
        let is_beyond = dot(place - end.tip.0, end.direction) > ROUGH * end.tip.length();
        let cut = across(
            lines,
            end.direction,
            if is_beyond { end.tip.0 } else { place },
        );
        let is_left = |at: &Point| dot(cut.0 - at, end.direction) > ROUGH * cut.length();
        if [lines[0].0, lines[1].1].iter().all(is_left) {
            points.rotate_left((back + 1) % count);
            points.truncate((out + count - back - 1) % count + 1);
            points.extend([cut.0, cut.1]);
            names.push(name);
        }
    }
    (!names.is_empty()).then(|| {
        format!(
            "The line has a round or softened end at {}. It is cut square at the port, which is the reference plane.",
            names.join(", ")
        )
    })
}

/// The port at each of `places`. A place may be half of the line's width from its end.
pub(super) fn at(places: &[Point], metal: &[Shape]) -> Result<Vec<LineEnd>> {
    if places.len() > NAMES.len() {
        let message = format!(
            "the mask has {} ports, and the limit is {}",
            places.len(),
            NAMES.len()
        );
        return Err(Error::input(message, "simulate it in parts"));
    }
    let (ends, mut ports) = (ends(metal), Vec::<LineEnd>::new());
    for (place, name) in places.iter().zip(NAMES) {
        let nearest = nearest(&ends, *place);
        let Some(end) = nearest.filter(|it| it.is_square && it.takes(*place)) else {
            let help = match nearest {
                Some(End { tip, .. }) => format!(
                    "the nearest end is at {}, and is {:.4} wide; move the port there, or cut the line square at the port",
                    shown(tip.at(0.5)),
                    Length(tip.length())
                ),
                None => {
                    "cut the line square at the port, and keep it at least as long as it is wide"
                        .to_owned()
                }
            };
            return Err(Error::input(
                format!(
                    "{name}, at {}, is not at the end of a line on the top metal",
                    shown(*place)
                ),
                help,
            ));
        };
        let [shape, contour] = end.contour;
        let port = LineEnd {
            edge: [
                shape,
                contour,
                (end.sides[0] + 1) % metal[shape][contour].len(),
            ],
            direction: end.direction,
            is_internal: false,
        };
        if let Some(other) = ports.iter().position(|it| it.edge == port.edge) {
            let message = format!(
                "{} and {name} are at the end of the same line, at {}",
                NAMES[other],
                shown(*place)
            );
            return Err(Error::input(message, "give each port a line of its own"));
        }
        ports.push(port);
    }
    Ok(ports)
}
