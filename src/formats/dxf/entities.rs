//! What each DXF entity draws.

use std::f64::consts::TAU;

use super::records::{Group, Record, Records, number};
use super::splines::{self, ellipse, spline};
use crate::base::error::Result;
use crate::base::text::brief;
use crate::formats::cells::{Hierarchy, Shape, label_text};
use crate::formats::curves::{Ends, JOIN, Place, arc, bulged, distance, stroke};
use crate::formats::reading::damaged;

/// The most vertices that one curved segment becomes.
const CURVE: usize = 100;

pub(super) enum Drawn {
    Shape(Shape),
    /// A line of no width, which others may close into a loop.
    Line(Vec<Place>),
    Text,
    Nothing,
}

fn unread(what: &str, record: &Record<'_>) -> Drawn {
    Drawn::Shape(Shape::Unread(format!(
        "{what} on layer {}",
        brief(&record.text(8))
    )))
}

/// A shape, if its ends meet.
fn outline(mut points: Vec<Place>) -> Drawn {
    if points.len() > 3 && distance(points[0], points[points.len() - 1]) <= JOIN {
        points.pop();
        return Drawn::Shape(Shape::Polygon(points));
    }
    Drawn::Line(points)
}

/// The angle from `start` anticlockwise to `end`, both in degrees, in radians.
fn sweep(start: f64, end: f64) -> f64 {
    let degrees = (end - start).rem_euclid(360.0);
    if degrees == 0.0 {
        TAU
    } else {
        degrees.to_radians()
    }
}

/// 1 for an entity that is drawn from above, -1 for one from below, and `None` for a tilted one.
pub(super) fn handedness(record: &Record<'_>) -> Result<Option<f64>> {
    let flat = record.point(210, 1.0)?.iter().all(|part| part.abs() < 1e-9);
    Ok(flat.then_some(record.number(230, 1.0)?.signum()))
}

/// A text, at the point by which it is aligned.
pub(super) fn label(record: &Record<'_>, unit: f64) -> Result<Shape> {
    let (text, is_block) = (record.text(1), record.kind == b"MTEXT");
    // An MTEXT's words follow its formatting.
    let words = text
        .rsplit(';')
        .next()
        .filter(|_| is_block)
        .map_or(&*text, |it| it.trim_matches(['{', '}']));
    let is_aligned =
        !is_block && (record.number(72, 0.0)? != 0.0 || record.number(73, 0.0)? != 0.0);
    let [x, y] = record.point(
        if is_aligned && !record.text(11).is_empty() {
            11
        } else {
            10
        },
        unit,
    )?;
    let hand = handedness(record)?.filter(|_| !is_block).unwrap_or(1.0);
    Ok(Shape::Label(label_text(words), [hand * x, y]))
}

/// Reads `record`, and the vertices that follow it. `unit` is in nanometres.
pub(super) fn drawn(
    record: &Record<'_>,
    rest: &mut Records<'_>,
    hierarchy: &mut Hierarchy,
    unit: f64,
) -> Result<Drawn> {
    let kind = brief(&String::from_utf8_lossy(record.kind));
    let point = |code| record.point(code, unit);
    let radius = || record.number(40, 0.0).map(|radius| radius * unit);
    let mut drawn = match record.kind {
        b"TEXT" | b"MTEXT" | b"ATTRIB" | b"ATTDEF" => return Ok(Drawn::Text),
        b"POINT" | b"VERTEX" | b"SEQEND" | b"VIEWPORT" => return Ok(Drawn::Nothing),
        b"LINE" if point(10)? == point(11)? => return Ok(Drawn::Nothing),
        b"LINE" => return Ok(Drawn::Line(vec![point(10)?, point(11)?])),
        // These two are in the world's axes, whichever way they face.
        b"ELLIPSE" | b"SPLINE" => {
            let points = match handedness(record)? {
                None => return Ok(unread(&format!("a tilted {kind}"), record)),
                Some(_) if record.kind == b"SPLINE" => spline(record, [71, 41], unit, hierarchy)?,
                Some(hand) => {
                    let (start, ratio) = (record.number(41, 0.0)?, hand * record.number(40, 1.0)?);
                    let sweep = splines::sweep(start, record.number(42, TAU)?);
                    Some(ellipse(
                        [point(10)?, point(11)?],
                        ratio,
                        [start, sweep],
                        hierarchy,
                    )?)
                }
            };
            return Ok(points.map_or_else(
                || unread("a SPLINE without control points", record),
                outline,
            ));
        }
        b"CIRCLE" => Drawn::Shape(Shape::Polygon(arc(point(10)?, radius()?, 0.0, TAU))),
        b"ARC" => {
            let (start, end) = (record.number(50, 0.0)?, record.number(51, 360.0)?);
            Drawn::Line(arc(
                point(10)?,
                radius()?,
                start.to_radians(),
                sweep(start, end),
            ))
        }
        b"SOLID" | b"TRACE" => {
            let fourth = if record.text(13).is_empty() { 12 } else { 13 };
            Drawn::Shape(Shape::Loops(vec![vec![
                point(10)?,
                point(11)?,
                point(fourth)?,
                point(12)?,
            ]]))
        }
        b"LWPOLYLINE" => {
            let mut line = Polyline::default();
            line.take(&record.groups, record.number(43, 0.0)?, unit, hierarchy)?;
            line.drawn(record)?
        }
        b"POLYLINE" if record.flags()? & (16 | 64) != 0 => unread("a mesh POLYLINE", record),
        b"POLYLINE" => {
            let mut line = Polyline::default();
            let (start, end) = (record.number(40, 0.0)?, record.number(41, 0.0)?);
            while rest.ahead == b"VERTEX" {
                // A smoothed polyline holds its control points too, which are not on it.
                let vertex = rest.next()?;
                if vertex.flags()? & 16 == 0 {
                    line.take(&vertex.groups, start, unit, hierarchy)?;
                }
            }
            if start == end {
                line.drawn(record)?
            } else {
                unread("a polyline of varying width", record)
            }
        }
        b"HATCH" => match hatch(&record.groups, unit, hierarchy)? {
            Some(loops) if loops.len() > 1 && record.number(75, 0.0)? == 2.0 => {
                unread("a HATCH that ignores its islands", record)
            }
            Some(loops) => Drawn::Shape(Shape::Loops(loops)),
            None => unread("a HATCH with an edge of an unknown kind", record),
        },
        _ => return Ok(unread(&format!("an entity {kind}"), record)),
    };
    let Some(hand) = handedness(record)? else {
        return Ok(unread(&format!("a tilted {kind}"), record));
    };
    let outlines = match &mut drawn {
        Drawn::Line(points) | Drawn::Shape(Shape::Polygon(points)) => std::slice::from_mut(points),
        Drawn::Shape(Shape::Stroke(loops) | Shape::Loops(loops)) => loops,
        _ => &mut [],
    };
    outlines
        .iter_mut()
        .flatten()
        .for_each(|place| place[0] *= hand);
    Ok(drawn)
}

#[derive(Default)]
struct Polyline {
    /// Each with the bulge of the segment that it starts.
    vertices: Vec<(Place, f64)>,
    /// At the start and the end of each segment.
    widths: Vec<[f64; 2]>,
}

impl Polyline {
    fn take(
        &mut self,
        groups: &[Group<'_>],
        width: f64,
        unit: f64,
        hierarchy: &mut Hierarchy,
    ) -> Result<()> {
        for &(code, value) in groups {
            match (code, self.vertices.last_mut(), self.widths.last_mut()) {
                (10, ..) => {
                    self.vertices.push(([number(value)? * unit, 0.0], 0.0));
                    self.widths.push([width * unit; 2]);
                }
                (20, Some((place, _)), _) => place[1] = number(value)? * unit,
                (42, Some((_, bulge)), _) => {
                    *bulge = number(value)?;
                    hierarchy.spend(if *bulge == 0.0 { 0 } else { CURVE })?;
                }
                (40 | 41, _, Some(widths)) if number(value)? != 0.0 || width == 0.0 => {
                    widths[usize::from(code == 41)] = number(value)? * unit;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn drawn(mut self, record: &Record<'_>) -> Result<Drawn> {
        let closed = record.flags()? & 1 != 0;
        if !closed {
            self.widths.pop();
        }
        let width = self.widths.first().map_or(0.0, |widths| widths[0]);
        let points = bulged(&self.vertices, closed);
        Ok(if self.widths.iter().any(|widths| *widths != [width; 2]) {
            unread("a polyline of varying width", record)
        } else if width != 0.0 {
            let ends = if closed {
                Ends::Closed
            } else {
                Ends::Square([0.0; 2])
            };
            Drawn::Shape(Shape::Stroke(stroke(points, width.abs(), ends, 1.0)))
        } else if closed || points.first() == points.last() {
            Drawn::Shape(Shape::Polygon(points))
        } else {
            outline(points)
        })
    }
}

/// The boundaries of a hatch. `None` if an edge is of a kind that is not read.
fn hatch(
    groups: &[Group<'_>],
    unit: f64,
    hierarchy: &mut Hierarchy,
) -> Result<Option<Vec<Vec<Place>>>> {
    // The pattern and the seed points follow the boundaries, and use the same codes.
    let end = groups
        .iter()
        .position(|group| matches!(group.0, 75 | 76 | 98));
    let groups = &groups[..end.unwrap_or(groups.len())];
    let mut loops = Vec::new();
    for path in groups
        .chunk_by(|_, next| next.0 != 92)
        .filter(|path| path[0].0 == 92)
    {
        if number(path[0].1)? as u32 & 2 != 0 {
            let mut line = Polyline::default();
            line.take(path, 0.0, unit, hierarchy)?;
            loops.push(bulged(&line.vertices, true));
            continue;
        }
        let mut points: Vec<Place> = Vec::new();
        for edge in path.chunk_by(|_, next| next.0 != 72).skip(1) {
            let edge = Record {
                kind: b"",
                groups: edge.to_vec(),
            };
            // A clockwise curve's angles are measured clockwise too.
            let sense = if edge.number(73, 1.0)? == 0.0 {
                -1.0
            } else {
                1.0
            };
            let (start, end) = (edge.number(50, 0.0)?, edge.number(51, 360.0)?);
            let piece = match edge.number(72, 0.0)? as u32 {
                1 => vec![edge.point(10, unit)?, edge.point(11, unit)?],
                2 => {
                    hierarchy.spend(CURVE)?;
                    let radius = edge.number(40, 0.0)? * unit;
                    arc(
                        edge.point(10, unit)?,
                        radius,
                        sense * start.to_radians(),
                        sense * sweep(start, end),
                    )
                }
                3 => {
                    // These are true angles, and not the ellipse's parameter.
                    let ratio = edge.number(40, 1.0)?;
                    let [start, end] = [start, end]
                        .map(|it| libm::sincos(it.to_radians()))
                        .map(|(sin, cos)| libm::atan2(sin, ratio * cos));
                    ellipse(
                        [edge.point(10, unit)?, edge.point(11, unit)?],
                        sense * ratio,
                        [start, splines::sweep(start, end)],
                        hierarchy,
                    )?
                }
                4 => match spline(&edge, [94, 42], unit, hierarchy)? {
                    Some(piece) => piece,
                    None => return Ok(None),
                },
                _ => return Ok(None),
            };
            // Ends that are meant to meet may miss by a rounding, and would leave a tiny loop.
            let is_joined = points
                .last()
                .is_some_and(|it| distance(*it, piece[0]) <= JOIN);
            points.extend(&piece[usize::from(is_joined)..]);
        }
        loops.push(points);
    }
    if loops.iter().all(Vec::is_empty) {
        return Err(damaged("a HATCH has no boundary"));
    }
    Ok(Some(loops))
}
