//! How large a cell may be, at each place of one layer.

use super::outline::{Beyond, CORNER, Vertex, Walls, around, edges, turn};
use super::pours::Pours;
use super::scales::Scales;
use crate::em::plane::{Point, Segment, least, length};

pub(super) struct Sizing<'a> {
    pub scales: Scales,
    pub walls: &'a Walls,
    /// Those of the other layer.
    opposite: &'a Walls,
    /// Places, each with the size of cell that is wanted there.
    sources: Vec<(Point, f64)>,
    pours: &'a Pours,
}

fn corners(contours: &[Vec<Vertex>]) -> impl Iterator<Item = Point> {
    let of = |contour: &Vec<Vertex>| {
        let sharp = (0..contour.len()).filter(|i| turn(contour, *i) > CORNER);
        Vec::from_iter(sharp.map(|i| contour[i].0))
    };
    contours.iter().flat_map(of)
}

impl<'a> Sizing<'a> {
    /// For the first of the two layers, which has these `pours`, and `marks` that each ask for a size of cell.
    pub fn new(
        scales: Scales,
        contours: [&[Vec<Vertex>]; 2],
        [walls, opposite]: [&'a Walls; 2],
        (pours, marks): (&'a Pours, &[(Point, f64)]),
    ) -> Self {
        let Scales {
            density, height, ..
        } = scales;
        let mut sources = Vec::from_iter(corners(contours[0]).map(|at| {
            let others = walls.0.iter().filter(|it| it.0 != at && it.1 != at);
            let room = least(others.map(|it| it.distance(at))).min(height);
            (at, room / (2.5 * density))
        }));
        // An edge on one layer leaves a mark about a height wide on the other.
        sources.extend(corners(contours[1]).map(|at| (at, 0.8 * height / density)));
        for contour in contours[0] {
            for (i, (edge, _)) in edges(contour)
                .enumerate()
                .filter(|it| it.1.1 == Beyond::Nothing)
            {
                let crossings = opposite.0.iter().filter_map(|it| it.crossing(edge));
                sources.extend(crossings.map(|at| (at, 0.5 * height / density)));
                let is_halved = [i, i + 1]
                    .iter()
                    .any(|it| around(contour, *it).iter().any(|it| it.1 == Beyond::Mirror));
                sources.push((
                    edge.at(0.5),
                    edge.length() * if is_halved { 2.0 } else { 1.3 },
                ));
            }
        }
        sources.extend(marks.iter().map(|(at, size)| (*at, size / density)));
        sources.retain(|it| it.1 < scales.largest);
        Self {
            scales,
            walls,
            opposite,
            sources,
            pours,
        }
    }

    /// What a cell may be larger by, where no field is.
    pub fn slack(&self, point: Point) -> f64 {
        self.pours.slack(point, self.scales)
    }

    /// Along an outline.
    pub fn along(&self, point: Point) -> f64 {
        let growth = 0.7 / self.scales.density.sqrt();
        let grown = self
            .sources
            .iter()
            .map(|(at, size)| size + growth * length(point - at));
        least(grown).min(self.scales.largest) + self.slack(point)
    }

    /// Across the mark that an edge of the other layer leaves.
    pub fn across(&self, point: Point) -> f64 {
        0.35 * (self.scales.height + self.opposite.distance(point)) / self.scales.density
    }

    /// Of the triangles inside a shape.
    pub fn inside(&self, point: Point) -> f64 {
        let mark = (2.5 * self.across(point)).max(self.scales.largest / 6.0);
        self.along(point).min(mark)
    }

    /// The points between the ends of `edge` that divide it into cells.
    pub fn divided(&self, edge: Segment) -> Vec<Point> {
        // Shares of the way, each with the number of cells that fit before it.
        let mut marks = vec![(0.0, 0.0)];
        while let Some(&(share, cells)) = marks.last().filter(|it| it.0 < 1.0) {
            let next = (share + self.along(edge.at(share)) / edge.length() / 4.0).min(1.0);
            let size = self.along(edge.at((share + next) / 2.0));
            marks.push((next, cells + (next - share) * edge.length() / size));
        }
        let total = marks[marks.len() - 1].1;
        let count = (total - 0.15).ceil().max(1.0);
        let point = |i: usize| {
            let cells = total * i as f64 / count;
            let after = marks.partition_point(|it| it.1 < cells);
            let (a, b) = (marks[after - 1], marks[after]);
            edge.at(a.0 + (b.0 - a.0) * (cells - a.1) / (b.1 - a.1))
        };
        (1..count as usize).map(point).collect()
    }
}
