//! Joining outlines that touch, so that rounding cannot part them.

use super::edge::{Place, foot, length, rounded};
use super::tree::{Tree, span};
use crate::layout::shape::Point;

/// `contours` on the grid of nanometres. Vertices within `reach` of each other become one, and a vertex within `reach`
/// of an edge becomes a vertex of that edge too. Edges that lay along each other then have the same ends.
pub(crate) fn welded(contours: &[Vec<Place>], reach: f64) -> Vec<Vec<Point>> {
    let (places, mut next) = (contours.concat(), Vec::new());
    for contour in contours {
        let first = next.len();
        next.extend((1..=contour.len()).map(|n| first + n % contour.len()));
    }
    let (all, at) = (0..places.len(), |n: usize| rounded(places[n]));
    // The trees hold rounded places.
    let search = reach + 2.0;
    let vertices = Tree::of_boxes(all.clone().map(|n| span(at(n), at(n))));
    let mut leader = Vec::from_iter(all.clone());
    vertices.pairs(search, &mut |i, j| {
        if length([places[i], places[j]]) < reach {
            leader[i.max(j)] = leader[i.max(j)].min(i.min(j));
        }
        search
    });
    for n in all.clone() {
        // The short sides of a fine curve must not all draw together.
        let first = leader[leader[n]];
        let is_near = length([places[first], places[n]]) < 2.0 * reach;
        leader[n] = if is_near { first } else { n };
    }

    // Each as its edge, its distance along that, and its vertex.
    let mut joints = Vec::from_iter(all.clone().map(|n| (n, 0.0, leader[n])));
    let edges = Tree::of_boxes(all.map(|n| span(at(n), at(next[n]))));
    edges.search(&vertices, search, &mut |edge, n| {
        let ends = [edge, next[edge]];
        if ends.iter().all(|it| leader[*it] != leader[n]) {
            let segment = ends.map(|it| places[it]);
            let nearest = foot(places[n], segment);
            let along = length([segment[0], nearest]);
            if length([nearest, places[n]]) < reach && 0.0 < along && along < length(segment) {
                joints.push((edge, along, leader[n]));
            }
        }
        search
    });
    joints.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (mut rest, mut end) = (&joints[..], 0);
    let contour = |contour: &Vec<Place>| {
        end += contour.len();
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|it| it.0 < end));
        own.iter().map(|it| at(it.2)).collect()
    };
    contours.iter().map(contour).collect()
}
