//! The cells of both layers and of the feeds, for the part of a circuit that its mirror planes leave.

use std::f64::consts::PI;
use std::ops::Range;

use super::cell::{Cell, Kind};
use super::frame::{Frame, Lead};
use super::outline::{self, Beyond, Vertex, Walls};
use super::pours::{COARSEST, Pours};
use super::scales::Scales;
use super::sizing::Sizing;
use super::terminals::Terminal;
use super::{interior, limits, rim};
use crate::base::error::Result;
use crate::base::sorting::Sorting;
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
    pub lead: Lead,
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
    /// Of the whole circuit, as are the terminals.
    pub leads: Vec<Lead>,
    pub terminals: Vec<Terminal>,
    /// The nodes along each edge from which a current may go down to the ground.
    pub contacts: Vec<Vec<usize>>,
    /// The length of a feed's cells.
    pub step: f64,
    thickness: f64,
}

impl Mesh {
    pub fn new(frame: &Frame, scales: Scales, step: f64) -> Result<Self> {
        let leads = Lead::all(&frame.circuit, step);
        let (terminals, pours) = (
            Terminal::all(&frame.circuit),
            Pours::new(&frame.circuit, scales),
        );
        let noise = (FINEST * scales.height).max(2e-9);
        let refusal = |layer: Layer, at: Point| {
            limits::unmeshable(["top metal", "ground"][layer], frame.in_mask(at), noise)
        };
        let drawn =
            Layer::ALL.map(|layer| contours(frame, (&leads, &terminals), &pours, layer, noise));
        check_size(&drawn, &pours, scales, frame.images.len())?;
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
            terminals,
            contacts: Vec::new(),
            step,
            thickness: frame.circuit.stack.thickness,
        };
        for pad in pours
            .pads
            .iter()
            .flat_map(|it| frame.cut(std::slice::from_ref(&it.1)))
        {
            let corners = pad.into_iter().map(|it| mesh.node(it)).collect();
            mesh.add_plain(Layer::Strip, corners);
        }
        // At a port the current changes from the profile of the circuit's line to that of the feed.
        let mut marks = Vec::from_iter(
            mesh.leads
                .iter()
                .map(|it| (it.center, it.length.max(it.width / 2.0))),
        );
        // The cells do not follow a film's outline, so they must be small beside it.
        for shape in &frame.circuit.film {
            let size = area(&shape[0]) / sides(&shape[0]).map(Segment::length).sum::<f64>();
            marks.extend(shape[0].iter().map(|it| (*it, 1.5 * size)));
        }
        marks.extend(&pours.marks);
        let ends = frame
            .circuit
            .ports
            .iter()
            .filter(|it| it.is_internal)
            .map(|it| frame.circuit.end(it));
        marks.extend(ends.map(|it| (it.at(0.5), 0.4 * scales.largest)));
        let none = Pours::default();
        for layer in Layer::ALL {
            if let Some(at) = outline::flaw(&contours[layer], &walls[layer], noise) {
                return Err(refusal(layer, at));
            }
            let pair = [layer, layer.other()];
            let sizing = Sizing::new(
                scales,
                pair.map(|it| &contours[it][..]),
                pair.map(|it| &walls[it]),
                [(&pours, &marks[..]), (&none, &[])][layer],
            );
            let ends = mesh
                .cover(layer, &contours[layer], &sizing)
                .map_err(|at| refusal(layer, at))?;
            ends.into_iter().for_each(|it| mesh.add_feed(frame, it));
        }
        mesh.feeds.order_by_key(|it| it.lead.port);
        if mesh.thickness > 0.0 {
            mesh.find_bare(frame, &walls[Layer::Strip]);
        }
        Ok(mesh)
    }

    /// Gives each cell of the top metal its [`Cell::bare`]: the share of the sky that the metal leaves free, as seen from below it.
    fn find_bare(&mut self, frame: &Frame, walls: &Walls) {
        let beyond = FEED_CELLS as f64 * self.step;
        let feeds = self.leads.iter().flat_map(|lead| {
            let ([right, left], ends) = (lead.edges(0.0), lead.edges(beyond));
            [Segment(right.1, ends[0].1), Segment(ends[1].1, left.1)]
        });
        let ends = Walls::of_edges(self.contacts.iter().map(|it| self.span(it)), &frame.images);
        let edges = Vec::from_iter(walls.0.iter().copied().chain(feeds).chain(ends.0));
        let depth = BARE_DEPTH * frame.circuit.stack.height;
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

    /// From the first of these `nodes` to the last.
    pub fn span(&self, nodes: &[usize]) -> Segment {
        Segment(self.nodes[nodes[0]], self.nodes[nodes[nodes.len() - 1]])
    }

    /// Its cells one by one, but for those across a feed, which share their unknowns.
    pub fn rows(&self) -> Vec<Range<usize>> {
        let fed = self
            .feeds
            .iter()
            .flat_map(|feed| (0..FEED_CELLS).map(|it| feed.cells(it)));
        let others = (0..self.cells.len()).filter(|it| !self.is_fed(*it));
        let mut rows = Vec::from_iter(fed.chain(others.map(|it| it..it + 1)));
        rows.order_by_key(|it| it.start);
        rows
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
                    let across = a.iter().chain(&between).chain(b.iter().rev()).copied();
                    match rail.beyond {
                        Beyond::Feed => ends.push(across.collect()),
                        Beyond::Ground => self.contacts.push(across.collect()),
                        _ => {}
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
        let distance = |lead: &Lead| self.span(&across).distance(lead.end());
        let nearest = self
            .leads
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let lead = *nearest.expect("there is a port");
        let step = lead.direction * self.step;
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
            lead,
            stations,
            first,
            halved: ends.into_iter().find_map(on_plane),
        });
    }
}

impl Feed {
    /// Its cells at one place along it.
    pub fn cells(&self, along: usize) -> Range<usize> {
        let count = self.stations[0].len() - 1;
        self.first + along * count..self.first + (along + 1) * count
    }
}

/// The meshed part of a layer's contours, with the leads.
fn contours(
    frame: &Frame,
    (leads, terminals): (&[Lead], &[Terminal]),
    pours: &Pours,
    layer: Layer,
    noise: f64,
) -> Vec<Vec<Vertex>> {
    let circuit = &frame.circuit;
    let mut shapes = [&circuit.metal, &circuit.openings][layer].clone();
    let is_top = layer == Layer::Strip;
    let mut ports = Vec::from_iter(
        leads
            .iter()
            .filter(|_| is_top)
            .map(|it| (circuit.ports[it.port], it)),
    );
    pours
        .pads
        .iter()
        .filter(|_| is_top)
        .for_each(|it| shapes[it.0].clear());
    // From the last edge, so that the others keep their numbers.
    ports.order_by_key(|it| std::cmp::Reverse(it.0.edge));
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
        let is_contact =
            terminals.iter().any(|it| it.has(edge, frame.tolerance)) || circuit.is_on_wall(edge);
        match frame.planes().any(|it| it.holds([edge.0, edge.1])) {
            true => Beyond::Mirror,
            false if is_top && is_contact => Beyond::Ground,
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

/// Refuses, before any work is done, what is far too large.
fn check_size(
    contours: &PerLayer<Vec<Vec<Vertex>>>,
    pours: &Pours,
    scales: Scales,
    images: usize,
) -> Result<()> {
    let of = |contour: &Vec<Vertex>| {
        let points = Vec::from_iter(contour.iter().map(|it| it.0));
        let turns =
            (0..contour.len()).map(|i| outline::turn(contour, i).min(2.0 * outline::CORNER));
        3.0 * area(&points) / scales.largest.powi(2)
            + 3.0 * sides(&points).map(Segment::length).sum::<f64>() / scales.largest
            + 15.0 * turns.sum::<f64>()
            + 0.2 * contour.len() as f64
    };
    let saved =
        3.0 * pours.area / images as f64 * (1.0 - COARSEST.powi(-2)) / scales.largest.powi(2);
    let estimate = contours.iter().flatten().map(of).sum::<f64>() - saved;
    if estimate > 1.5 * limits::most_unknowns(images) as f64 {
        return Err(limits::too_large(
            &format!("about {:.0}", (estimate / 100.0).round() * 100.0),
            images,
        ));
    }
    Ok(())
}
