//! Widths, gaps and clearances: the pairs of edges that are too near, gathered into faults.

use super::edge::{Approach, Edge, Segment, approach, between, length, near_part, rounded};
use super::region::tree_of;
use super::tree::{Tree, joined, span};
use crate::base::sorting::Sorting;
use crate::layout::shape::Point;

/// Past this many pairs, only those that are worse than all before are kept.
const MOST_PAIRS: usize = 5000;
/// In nanometres: more than rounding can take from a distance that is exactly at its limit.
const SLACK: f64 = 1e-4;
/// A hairline is this many times as long as the width that it stays under.
const SLENDER: f64 = 15.0;

/// One place that is too narrow.
pub(super) struct Fault {
    /// In nanometres.
    pub distance: f64,
    pub place: Point,
    /// The parts of its worst two edges that are too near.
    pub marker: [Point; 4],
}

struct Pair {
    parts: [Segment; 2],
    way: Approach,
    parallel: bool,
    /// Whether the edges are those of two shapes.
    apart: bool,
}

/// A search for distances under a limit.
pub(super) struct Search {
    limit: f64,
    /// Whether to find the minimum distance even if it is over the limit.
    measuring: bool,
    /// In nanometres. Infinite if there is none.
    pub minimum: f64,
    pairs: Vec<Pair>,
}

impl Search {
    pub fn new(limit: f64, measuring: bool) -> Self {
        Self {
            limit: limit - SLACK,
            measuring,
            minimum: f64::INFINITY,
            pairs: Vec::new(),
        }
    }

    fn reach(&self) -> f64 {
        if self.pairs.len() >= MOST_PAIRS {
            self.minimum - SLACK
        } else if self.measuring {
            self.limit.max(self.minimum - SLACK)
        } else {
            self.limit
        }
    }

    fn note(&mut self, pair: Pair) {
        if pair.way.distance < self.reach() {
            self.minimum = self.minimum.min(pair.way.distance);
            if pair.way.distance < self.limit {
                self.pairs.push(pair);
            }
        }
    }

    /// Measures across each shape, or else across the space around the shapes.
    pub fn across(&mut self, edges: &[Edge], tree: &Tree, inside: bool) {
        tree.pairs(self.reach(), &mut |i, j| {
            let (a, b) = (edges[i], edges[j]);
            let parts = if !inside {
                a.reversed().facing(b.reversed())
            } else if a.shape == b.shape || a.from == b.from || a.to == b.to {
                a.facing(b)
            } else {
                None
            };
            if let Some(parts) = parts {
                self.note(Pair {
                    parts,
                    way: approach(parts[0], parts[1]),
                    parallel: a.is_parallel(b),
                    apart: a.shape != b.shape,
                });
            }
            self.reach()
        });
    }

    /// Measures from `edges` to `others`, whichever way they face.
    pub fn between(&mut self, edges: &[Edge], others: &[Edge]) {
        tree_of(edges).search(&tree_of(others), self.reach(), &mut |i, j| {
            let (a, b) = (edges[i], others[j]);
            let parts = [a.segment(), b.segment()];
            let crossed = a.crossing(b).map(|at| Approach {
                distance: 0.0,
                ends: [at, at],
            });
            let way = crossed.unwrap_or_else(|| approach(parts[0], parts[1]));
            self.note(Pair {
                parts,
                way,
                parallel: a.is_parallel(b),
                apart: a.shape != b.shape,
            });
            self.reach()
        });
    }

    /// Forgets the pairs that are only a corner or a nick of one shape.
    pub fn keep_hairlines(&mut self) {
        self.pairs.retain(|pair| {
            let is_open = pair.way.distance > 0.0;
            let width = if is_open {
                2.0 * pair.way.distance
            } else {
                self.limit
            };
            let near = near_part(pair.parts[0], pair.way.ends[0], pair.parts[1], width);
            pair.apart && is_open || length(near) > SLENDER * width
        });
    }

    /// The worst pair of each group whose markers touch, worst first.
    pub fn faults(self) -> Vec<Fault> {
        let mut faults: Vec<(Fault, bool)> = self
            .pairs
            .iter()
            .map(|pair| (pair.fault(self.limit), !pair.parallel))
            .collect();
        // Among equals, a stretch of parallel edges shows the fault better than a corner.
        faults.order_by_key(|(fault, corner)| {
            (
                (fault.distance / SLACK).round() as u64,
                *corner,
                fault.place.x,
                fault.place.y,
            )
        });
        let bounds = faults.iter().map(
            |(
                Fault {
                    marker: [a, b, c, d],
                    ..
                },
                _,
            )| joined(span(*a, *b), span(*c, *d)),
        );
        let mut leader: Vec<usize> = (0..faults.len()).collect();
        Tree::of_boxes(bounds).pairs(0.0, &mut |i, j| {
            let [i, j] = [i, j].map(|mut at| {
                while leader[at] != at {
                    leader[at] = leader[leader[at]];
                    at = leader[at];
                }
                at
            });
            leader[i.max(j)] = i.min(j);
            0.0
        });
        let numbered = faults.into_iter().enumerate();
        numbered
            .filter(|(n, _)| leader[*n] == *n)
            .map(|(_, (fault, _))| fault)
            .collect()
    }
}

impl Pair {
    fn fault(&self, limit: f64) -> Fault {
        let ([a, b], [on_a, on_b]) = (self.parts, self.way.ends);
        let (a, b) = (near_part(a, on_a, b, limit), near_part(b, on_b, a, limit));
        let way = if self.parallel {
            [between(a, 0.5), between(b, 0.5)]
        } else {
            self.way.ends
        };
        Fault {
            distance: self.way.distance,
            place: rounded(between(way, 0.5)),
            marker: [a[0], a[1], b[0], b[1]].map(rounded),
        }
    }
}
