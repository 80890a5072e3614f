//! What the rim leaves: a constrained Delaunay mesh, whose pairs of triangles are joined where they make a parallelogram.

use std::collections::{BTreeMap, BTreeSet};

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::sizing::Sizing;
use crate::base::sorting::Sorting;
use crate::em::plane::{Point, Segment, cross, dot, encloses, least, length};

/// Of a joined pair, the most by which opposite sides may differ, as a share of the shortest side that they have.
const TAPER: f64 = 0.2;

struct Delaunay {
    inner: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// The node of each of its vertices.
    nodes: Vec<usize>,
    /// Each has the inside on its left.
    borders: Vec<[spade::handles::FixedVertexHandle; 2]>,
}

impl Delaunay {
    fn insert(
        &mut self,
        node: usize,
        at: Point,
    ) -> Result<spade::handles::FixedVertexHandle, Point> {
        let [x, y] = [at.re, at.im].map(|it| if it.abs() < 1e-30 { 0.0 } else { it });
        let handle = self.inner.insert(Point2::new(x, y)).map_err(|_| at)?;
        self.nodes.push(node);
        (handle.index() + 1 == self.nodes.len())
            .then_some(handle)
            .ok_or(at)
    }

    /// The triangles inside the borders, anticlockwise. `None` if they do not close.
    fn triangles(&self) -> Option<Vec<[usize; 3]>> {
        let mut open = Vec::new();
        for [from, to] in &self.borders {
            open.push(
                self.inner
                    .get_edge_from_neighbors(*from, *to)?
                    .face()
                    .as_inner()?,
            );
        }
        let (mut seen, mut triangles) = (BTreeSet::new(), Vec::new());
        while let Some(face) = open.pop() {
            if seen.insert(face.index()) {
                triangles.push(face.vertices().map(|it| self.nodes[it.index()]));
                for edge in face
                    .adjacent_edges()
                    .into_iter()
                    .filter(|it| !it.is_constraint_edge())
                {
                    open.push(edge.rev().face().as_inner()?);
                }
            }
        }
        Some(triangles)
    }
}

/// The cells inside `contours`, which list `nodes`, or else a place where there are none. It adds the nodes that they need.
pub(super) fn cells(
    nodes: &mut Vec<Point>,
    contours: &[Vec<usize>],
    sizing: &Sizing<'_>,
) -> Result<Vec<Vec<usize>>, Point> {
    let mut mesh = Delaunay {
        inner: ConstrainedDelaunayTriangulation::new(),
        nodes: Vec::new(),
        borders: Vec::new(),
    };
    let mut border = Vec::new();
    for contour in contours {
        let handles: Result<Vec<_>, _> = contour
            .iter()
            .map(|it| mesh.insert(*it, nodes[*it]))
            .collect();
        let handles = handles?;
        for (a, b) in (0..contour.len()).map(|i| (i, (i + 1) % contour.len())) {
            mesh.borders.push([handles[a], handles[b]]);
            border.push(Segment(nodes[contour[a]], nodes[contour[b]]));
        }
    }
    for ([from, to], edge) in mesh.borders.iter().zip(&border) {
        if mesh.inner.try_add_constraint(*from, *to).len() != 1 {
            return Err(edge.0);
        }
    }
    let Some(somewhere) = border.first().map(|it| it.0) else {
        return Ok(Vec::new());
    };
    loop {
        let triangles = mesh.triangles().ok_or(somewhere)?;
        let first_new = nodes.len();
        let mut wishes = Vec::from_iter(
            triangles
                .iter()
                .flat_map(|it| wishes(it.map(|it| nodes[it]), sizing)),
        );
        wishes.order_by(|it| -it.0);
        for (_, at, size) in wishes {
            if mesh
                .nodes
                .iter()
                .rev()
                .all(|it| length(nodes[*it] - at) > 0.7 * size)
                && least(border.iter().map(|it| it.distance(at))) > 0.45 * size
                && encloses(border.iter().copied(), at)
            {
                mesh.insert(nodes.len(), at)?;
                nodes.push(at);
            }
        }
        if nodes.len() == first_new {
            return Ok(joined(&triangles, nodes));
        }
    }
}

/// Places for a node that would divide a triangle: each after its priority, and with the size that is wanted there.
fn wishes([a, b, c]: [Point; 3], sizing: &Sizing<'_>) -> Vec<(f64, Point, f64)> {
    let (p, q) = (b - a, c - a);
    let circumcenter = a + (q * p.norm_sqr() - p * q.norm_sqr()) * -Point::I / (2.0 * cross(p, q));
    let wish = |at: Point| {
        let size = 1.1 * sizing.inside(at);
        (least([a, b, c].map(|it| length(it - at))) / size, at, size)
    };
    let all = [circumcenter, (a + b + c) / 3.0]
        .into_iter()
        .filter(|it| it.is_finite());
    all.map(wish).filter(|it| it.0 > 0.7).collect()
}

/// `triangles`, with the best pairs as quadrilaterals, which saves an unknown for each.
fn joined(triangles: &[[usize; 3]], nodes: &[Point]) -> Vec<Vec<usize>> {
    let (mut opposite, mut pairs) = (BTreeMap::new(), Vec::new());
    for (place, triangle) in triangles.iter().enumerate() {
        for [a, b, apex] in [0, 1, 2].map(|i| [0, 1, 2].map(|j| triangle[(i + j) % 3])) {
            opposite.insert((a, b), (place, apex));
            if let Some(&(other, far)) = opposite.get(&(b, a)) {
                let corners = [a, far, b, apex];
                let [p, q, r, s] = corners.map(|it| nodes[it]);
                // Its two mean sides, and how far it is from their parallelogram along each.
                let (u, v, twist) = ((q - p + r - s) / 2.0, (s - p + r - q) / 2.0, p - q + r - s);
                let taper = cross(twist, u).abs().max(cross(twist, v).abs()) / cross(u, v).abs();
                let skew = dot(u, v).abs() / (length(u) * length(v));
                if taper < TAPER && skew < 0.75 {
                    pairs.push((taper + skew, [place, other], corners));
                }
            }
        }
    }
    pairs.order_by(|it| it.0);
    let (mut is_taken, mut cells) = (vec![false; triangles.len()], Vec::new());
    for (_, [a, b], corners) in pairs {
        if !is_taken[a] && !is_taken[b] {
            (is_taken[a], is_taken[b]) = (true, true);
            cells.push(corners.to_vec());
        }
    }
    let left = triangles.iter().zip(is_taken).filter(|it| !it.1);
    cells.extend(left.map(|it| it.0.to_vec()));
    cells
}
