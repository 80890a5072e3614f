//! The cells of both layers and of the feeds, for the part of a circuit that its mirror planes leave.

use std::f64::consts::PI;

use super::cell::{Cell, Kind};
use super::frame::{Frame, Lead};
use super::outline::{self, Beyond, Vertex, Walls};
use super::sizing::{Scales, Sizing};
use super::{interior, limits, rim};
use crate::base::error::Result;
use crate::em::fading::{LINE_CELLS, WAVE_CELLS};
use crate::em::indices::{Layer, PerLayer};
use crate::em::plane::{Image, Point, Segment, area, cross, dot, length, sides};

/// The cells of a feed, along it.
pub(super) const FEED_CELLS: usize = LINE_CELLS + WAVE_CELLS;
/// The narrowest feature, in substrate heights.
const FINEST: f64 = 2e-4;
/// An edge cell's charge is shared as if its two faces were together this many times its depth. The energy is least near this.
const FACES: f64 = 2.2;
/// From how many heights below the top metal its surroundings are seen. The field of its image spreads about that far.
const BARE_DEPTH: f64 = 1.2;

/// A port's line beyond its lead.
pub(super) struct Feed {
    pub port: usize,
    /// The nodes across it, at the end of the lead and after each of its cells.
    pub stations: Vec<Vec<usize>>,
    /// Its first cell. They run across it, and then along.
    pub first: usize,
    /// The plane that halves it, if one does.
    pub halved: Option<Image>,
}

pub(super) struct Mesh {
    pub nodes: Vec<Point>,
    /// Those of the top metal come first, and end with the feeds'.
    pub cells: Vec<Cell>,
    /// The nodes of each cell's corners.
    pub corners: Vec<[usize; 4]>,
    pub feeds: Vec<Feed>,
    /// One for each port.
    pub leads: Vec<Lead>,
    /// The length of a feed's cells.
    pub step: f64,
    thickness: f64,
}

impl Mesh {
    pub fn new(frame: &Frame, scales: Scales, step: f64) -> Result<Self> {
        let leads = Lead::all(&frame.circuit, step);
        check_leads(frame, &leads, FEED_CELLS as f64 * step)?;
        let noise = (FINEST * scales.height).max(2e-9);
        let refusal = |layer: Layer, at: Point| {
            limits::unmeshable(["top metal", "ground"][layer], frame.in_mask(at), noise)
        };
        let drawn = Layer::ALL.map(|layer| contours(frame, &leads, layer, noise));
        check_size(&drawn, scales, frame.images.len())?;
        let walls = drawn.each_ref().map(|it| Walls::new(it, &frame.images));
        let contours = Layer::ALL.map(|layer| {
            let scale = |edge: Segment| {
                let [width, gap] = walls[layer].across(edge);
                let opposite = 2.0 * (scales.height + walls[layer.other()].distance(edge.at(0.5)));
                width.min(gap).min(opposite).min(6.0 * scales.largest)
            };
            let each = drawn[layer].iter().map(|it| match it.len() {
                ..3 => it.clone(),
                _ => outline::simplified(it, scale, scales.density),
            });
            Vec::from_iter(each)
        });
        let walls = contours.each_ref().map(|it| Walls::new(it, &frame.images));
        let mut mesh = Self {
            nodes: Vec::new(),
            cells: Vec::new(),
            corners: Vec::new(),
            feeds: Vec::new(),
            leads,
            step,
            thickness: frame.circuit.stack.thickness,
        };
        for layer in Layer::ALL {
            if let Some(at) = outline::flaw(&contours[layer], &walls[layer], noise) {
                return Err(refusal(layer, at));
            }
            let pair = [layer, layer.other()];
            let sizing = Sizing::new(
                scales,
                pair.map(|it| &contours[it][..]),
                pair.map(|it| &walls[it]),
                if layer == Layer::Strip {
                    &mesh.leads
                } else {
                    &[]
                },
            );
            let ends = mesh
                .cover(layer, &contours[layer], &sizing)
                .map_err(|at| refusal(layer, at))?;
            ends.into_iter().for_each(|it| mesh.add_feed(frame, it));
        }
        mesh.feeds.sort_by_key(|it| it.port);
        if mesh.thickness > 0.0 {
            mesh.find_bare(&walls[Layer::Strip], frame.circuit.stack.height);
        }
        Ok(mesh)
    }

    /// Gives each cell of the top metal its [`Cell::bare`]: the share of the sky that the metal leaves free, as seen from below it.
    fn find_bare(&mut self, walls: &Walls, height: f64) {
        let beyond = FEED_CELLS as f64 * self.step;
        let feeds = self.leads.iter().flat_map(|lead| {
            let ([right, left], ends) = (lead.edges(0.0), lead.edges(beyond));
            [Segment(right.1, ends[0].1), Segment(ends[1].1, left.1)]
        });
        let edges = Vec::from_iter(walls.0.iter().copied().chain(feeds));
        let depth = BARE_DEPTH * height;
        let bare = |cell: &Cell| {
            let at = cell
                .samples
                .iter()
                .map(|it| it.at * it.charge)
                .sum::<Point>();
            let slant = |it: Point| (it.norm_sqr() + depth * depth).sqrt() + depth;
            // Half the solid angle of the triangle between that point and an edge.
            let angle = |edge: &Segment| {
                let (a, b) = (edge.0 - at, edge.1 - at);
                cross(a, b).atan2(slant(a) * slant(b) + dot(a, b))
            };
            1.0 - edges.iter().map(angle).sum::<f64>() / PI
        };
        let mut found = Vec::from_iter(self.cells.iter().map(|it| it.bare));
        for place in (0..self.cells.len()).filter(|it| !self.is_fed(*it)) {
            if self.cells[place].layer == Layer::Strip {
                found[place] = bare(&self.cells[place]);
            }
        }
        // A feed is the same all along.
        for feed in &self.feeds {
            let middle = Vec::from_iter(self.cells[feed.cells(FEED_CELLS / 2)].iter().map(bare));
            (0..FEED_CELLS).for_each(|it| found[feed.cells(it)].copy_from_slice(&middle));
        }
        self.cells
            .iter_mut()
            .zip(found)
            .for_each(|(cell, bare)| cell.bare = bare);
    }

    /// Whether a cell is one of a feed's.
    pub fn is_fed(&self, cell: usize) -> bool {
        let holds = |it: &Feed| (it.first..it.cells(FEED_CELLS).start).contains(&cell);
        self.feeds.iter().any(holds)
    }

    /// Adds a cell whose first side lies on an outline.
    fn add_edge(&mut self, layer: Layer, corners: [usize; 4]) {
        let depth = Cell::new(layer, Kind::Quadrilateral, corners.map(|it| self.nodes[it])).depth();
        let wall = [self.thickness / (self.thickness + FACES * depth), 0.0][layer];
        self.add(layer, Kind::Edge { wall }, corners);
    }

    fn node(&mut self, at: Point) -> usize {
        self.nodes.push(at);
        self.nodes.len() - 1
    }

    fn add(&mut self, layer: Layer, kind: Kind, corners: [usize; 4]) {
        self.cells
            .push(Cell::new(layer, kind, corners.map(|it| self.nodes[it])));
        self.corners.push(corners);
    }

    /// Adds a triangle or a quadrilateral, with its rows along its longest side.
    fn add_plain(&mut self, layer: Layer, mut corners: Vec<usize>) {
        let side = |i: &usize| {
            length(self.nodes[corners[*i]] - self.nodes[corners[(i + 1) % corners.len()]])
        };
        let longest = (0..corners.len()).max_by(|a, b| side(a).total_cmp(&side(b)));
        corners.rotate_left(longest.unwrap_or(0));
        match corners[..] {
            [a, b, c, d] => self.add(layer, Kind::Quadrilateral, [a, b, c, d]),
            _ => self.add(layer, Kind::Triangle, [0, 1, 2, 2].map(|it| corners[it])),
        }
    }

    /// Meshes one layer, and gives the nodes across the end of each lead, from its right to its left.
    fn cover(
        &mut self,
        layer: Layer,
        contours: &[Vec<Vertex>],
        sizing: &Sizing<'_>,
    ) -> std::result::Result<Vec<Vec<usize>>, Point> {
        let (first, mut ends, mut inner) = (self.cells.len(), Vec::new(), Vec::new());
        for rails in rim::rails(contours, sizing)? {
            let mut nodes = |rail: &rim::Rail| {
                Vec::from_iter((0..=rail.rows()).map(|it| self.node(rail.node(it))))
            };
            let (nodes, mut contour) = (Vec::from_iter(rails.iter().map(&mut nodes)), Vec::new());
            for (i, rail) in rails.iter().enumerate() {
                let (a, b) = (&nodes[i], &nodes[(i + 1) % rails.len()]);
                let node = |rail: &[usize], row: usize| rail[row.min(rail.len() - 1)];
                contour.push(node(a, usize::MAX));
                if rail.beyond != Beyond::Nothing {
                    let [from, to] = [a, b].map(|it| self.nodes[node(it, usize::MAX)]);
                    let between = sizing.divided(Segment(from, to)).into_iter();
                    let between = Vec::from_iter(between.map(|it| self.node(it)));
                    contour.extend(&between);
                    if rail.beyond == Beyond::Feed {
                        ends.push(
                            a.iter()
                                .chain(&between)
                                .chain(b.iter().rev())
                                .copied()
                                .collect(),
                        );
                    }
                    continue;
                }
                self.add_edge(layer, [a[0], b[0], b[1], a[1]]);
                for row in 1..a.len().max(b.len()) - 1 {
                    let mut corners = vec![
                        node(a, row),
                        node(b, row),
                        node(b, row + 1),
                        node(a, row + 1),
                    ];
                    corners.dedup();
                    corners.pop_if(|last| *last == node(a, row));
                    self.add_plain(layer, corners);
                }
            }
            inner.push(contour);
        }
        for corners in interior::cells(&mut self.nodes, &inner, sizing)? {
            self.add_plain(layer, corners);
        }
        // Cells that overlap, or leave a hole, cover the wrong area.
        let points = |contour: &Vec<Vertex>| Vec::from_iter(contour.iter().map(|it| it.0));
        let wanted = contours.iter().map(|it| area(&points(it))).sum::<f64>();
        let covered = self.cells[first..].iter().map(Cell::area).sum::<f64>();
        match (covered - wanted).abs() <= 1e-7 * wanted {
            true => Ok(ends),
            false => Err(contours[0][0].0),
        }
    }

    /// Runs a feed on from the nodes `across` the end of a lead.
    fn add_feed(&mut self, frame: &Frame, across: Vec<usize>) {
        let ends = [across[0], across[across.len() - 1]].map(|it| self.nodes[it]);
        let distance = |port: &usize| Segment(ends[0], ends[1]).distance(self.leads[*port].end());
        let nearest = (0..self.leads.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let port = nearest.expect("there is a port");
        let step = self.leads[port].direction * self.step;
        let on_plane = |at: Point| frame.planes().find(|it| it.holds([at, at + step]));
        let is_free = ends.map(|it| on_plane(it).is_none());
        let (first, last) = (self.cells.len(), across.len() - 2);
        let mut stations = vec![across];
        let across = |[a, b]: [usize; 2], [d, c]: [usize; 2]| [a, b, c, d];
        for n in 1..=FEED_CELLS {
            let before = stations[n - 1].clone();
            let after = Vec::from_iter(
                stations[0]
                    .iter()
                    .map(|it| self.node(self.nodes[*it] + step * n as f64)),
            );
            for k in 0..=last {
                let (right, left) = ([before[k], after[k]], [before[k + 1], after[k + 1]]);
                match k {
                    0 if is_free[0] => self.add_edge(Layer::Strip, across(right, left)),
                    _ if k == last && is_free[1] => {
                        self.add_edge(Layer::Strip, across(left, right))
                    }
                    _ => self.add(Layer::Strip, Kind::Quadrilateral, across(right, left)),
                }
            }
            stations.push(after);
        }
        self.feeds.push(Feed {
            port,
            stations,
            first,
            halved: ends.into_iter().find_map(on_plane),
        });
    }
}

impl Feed {
    /// Its cells at one place along it.
    pub fn cells(&self, along: usize) -> std::ops::Range<usize> {
        let count = self.stations[0].len() - 1;
        self.first + along * count..self.first + (along + 1) * count
    }

    /// How many times its meshed part makes up the whole line.
    pub fn copies(&self) -> f64 {
        if self.halved.is_some() { 2.0 } else { 1.0 }
    }
}

/// The meshed part of a layer's contours, with the leads.
fn contours(frame: &Frame, leads: &[Lead], layer: Layer, noise: f64) -> Vec<Vec<Vertex>> {
    let circuit = &frame.circuit;
    let mut shapes = [&circuit.metal, &circuit.openings][layer].clone();
    let mut ports = Vec::from_iter(
        circuit
            .ports
            .iter()
            .zip(leads)
            .filter(|_| layer == Layer::Strip),
    );
    // From the last edge, so that the others keep their numbers.
    ports.sort_by_key(|it| std::cmp::Reverse(it.0.edge));
    for (port, lead) in &ports {
        let ([shape, contour, edge], [right, left]) = (port.edge, lead.edges(0.0));
        shapes[shape][contour].splice(edge + 1..edge + 1, [right.1, left.1]);
    }
    let beyond = |edge: Segment| {
        let ends_lead = |(_, lead): &(_, &Lead)| {
            let [right, left] = lead.edges(0.0);
            let is_on = |at: &Point| Segment(right.1, left.1).distance(*at) < 1e-9;
            frame.keeps(lead.center)
                && [edge.0, edge.1].iter().all(is_on)
                && dot(edge.inward(), lead.direction) < -0.9
        };
        match frame.planes().any(|it| it.holds([edge.0, edge.1])) {
            true => Beyond::Mirror,
            false if ports.iter().any(ends_lead) => Beyond::Feed,
            false => Beyond::Nothing,
        }
    };
    let marked = |contour: &Vec<Point>| Vec::from_iter(sides(contour).map(|it| (it.0, beyond(it))));
    let contours = frame.cut(&shapes.concat());
    contours
        .iter()
        .map(|it| outline::cleaned(&marked(it), noise))
        .collect()
}

/// Refuses a line that would run into something within `beyond` of its lead's end.
fn check_leads(frame: &Frame, leads: &[Lead], beyond: f64) -> Result<()> {
    for (port, lead) in leads.iter().enumerate() {
        // The line's own end, and what is level with it, are not in its way.
        let ahead = |at: Point| (at - lead.center) * lead.direction.conj() - 0.02 * lead.width;
        let meets = |edge: Segment| {
            let edge = Segment(ahead(edge.0), ahead(edge.1));
            let half = 0.505 * lead.width;
            let corners = [
                (0.0, -half),
                (lead.length + beyond, -half),
                (lead.length + beyond, half),
                (0.0, half),
            ];
            let corners = corners.map(|(x, y)| Point::new(x, y));
            let is_inside = sides(&corners).all(|it| cross(it.1 - it.0, edge.0 - it.0) > 0.0);
            let place = is_inside
                .then_some(edge.0)
                .or_else(|| sides(&corners).find_map(|it| it.crossing(edge)));
            place.map(|it| frame.in_mask(lead.center + (it + 0.02 * lead.width) * lead.direction))
        };
        let others = leads.iter().enumerate().filter(|it| it.0 != port);
        let lines = others.flat_map(|(other, lead)| lead.edges(beyond).map(|it| (other, it)));
        let met = [
            (Layer::Strip, "other metal"),
            (Layer::Slot, "an opening in the ground"),
        ]
        .into_iter();
        let met = met.filter_map(|(layer, what)| {
            Some((what.to_owned(), frame.circuit.edges(layer).find_map(meets)?))
        });
        let crossed = lines
            .filter_map(|(other, edge)| Some((format!("that of P{}", other + 1), meets(edge)?)));
        if let Some((what, at)) = met.chain(crossed).next() {
            return Err(limits::blocked(port, &what, at));
        }
    }
    Ok(())
}

/// Refuses, before any work is done, what is far too large.
fn check_size(contours: &PerLayer<Vec<Vec<Vertex>>>, scales: Scales, images: usize) -> Result<()> {
    let of = |contour: &Vec<Vertex>| {
        let points = Vec::from_iter(contour.iter().map(|it| it.0));
        let turns =
            (0..contour.len()).map(|i| outline::turn(contour, i).min(2.0 * outline::CORNER));
        3.0 * area(&points) / scales.largest.powi(2)
            + 3.0 * sides(&points).map(Segment::length).sum::<f64>() / scales.largest
            + 15.0 * turns.sum::<f64>()
            + 0.2 * contour.len() as f64
    };
    let estimate = contours.iter().flatten().map(of).sum::<f64>();
    if estimate > 1.5 * limits::most_unknowns(images) as f64 {
        return Err(limits::too_large(
            &format!("about {:.0}", (estimate / 100.0).round() * 100.0),
            images,
        ));
    }
    Ok(())
}
