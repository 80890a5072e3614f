//! The shapes that cannot matter, and are not simulated.

use crate::base::constants::C0;
use crate::em::conformal::{Shape, edges};
use crate::em::plane::{Point, Segment, area, encloses, least, length, most};
use crate::em::stack::Stack;

/// A shape that is over this many wavelengths across matters wherever it is.
const LARGE: f64 = 0.25;
/// A smaller one hardly couples from this many substrate heights away, and half of its own size, unless it resonates.
const FAR: f64 = 3.0;
/// A resonator's outline is a wavelength long, however it is folded. One of under this many cannot resonate.
const SHORT: f64 = 0.5;
/// In substrate heights, a resonator reaches this many times the cube root of its outline. Its coupling to a line falls
/// as the sixth power of their distance, and what it radiates as the square of its wavelength. From so far, a lossless
/// spiral moves |S| by 0.01.
const RESONANT: f64 = 4.0;
/// Pieces resonate as one across a gap of under this many times their width.
const TIGHT: f64 = 0.75;

fn perimeter(shape: &Shape) -> f64 {
    edges(shape).map(Segment::length).sum()
}

/// That of a long strip with the same area and perimeter.
pub(super) fn mean_width(shape: &Shape) -> f64 {
    2.0 * shape.iter().map(|it| area(it)).sum::<f64>() / perimeter(shape)
}

/// A shape, with the circle around it.
struct Piece<'a> {
    shape: &'a Shape,
    center: Point,
    radius: f64,
    width: f64,
}

impl<'a> Piece<'a> {
    fn new(shape: &'a Shape) -> Self {
        let [x, y] = [|it: &Point| it.re, |it: &Point| it.im].map(|axis| {
            let places = || shape[0].iter().map(axis);
            [least(places()), most(places())]
        });
        Self {
            shape,
            center: Point::new(x[0] + x[1], y[0] + y[1]) / 2.0,
            radius: length(Point::new(x[1] - x[0], y[1] - y[0])) / 2.0,
            width: mean_width(shape),
        }
    }

    /// Seen from the top, whichever layers the two are on.
    fn is_within(&self, reach: f64, other: &Self) -> bool {
        let covers = |a: &Self, b: &Self| encloses(edges(a.shape), b.shape[0][0]);
        let mut near =
            edges(self.shape).filter(|it| it.distance(other.center) < reach + other.radius);
        length(self.center - other.center) < reach + self.radius + other.radius
            && (near.any(|a| edges(other.shape).any(|b| a.gap(b) < reach))
                || covers(self, other)
                || covers(other, self))
    }
}

/// `found`, and all that `leads` to from those, step by step. Each is marked as taken, and none is taken twice.
fn spread(
    mut found: Vec<usize>,
    is_taken: &mut [bool],
    leads: impl Fn(usize, usize) -> bool,
) -> Vec<usize> {
    found.iter().for_each(|it| is_taken[*it] = true);
    let mut done = 0;
    while let Some(&one) = found.get(done) {
        for (other, is_taken) in is_taken.iter_mut().enumerate() {
            if !*is_taken && leads(one, other) {
                *is_taken = true;
                found.push(other);
            }
        }
        done += 1;
    }
    found
}

/// Whether each shape of the `metal`, and then each of the `openings`, could matter up to the frequency `highest`: it is
/// `fed` by a port, a via or a film, or is large, or it reaches one that matters. It reaches further if it could resonate, alone or with its close neighbours,
/// but not if it is an opening that the carrier covers, outside the `pockets` that are drawn.
pub(super) fn kept(
    [metal, openings]: [&[Shape]; 2],
    fed: &[usize],
    pockets: &[Shape],
    stack: &Stack,
    highest: f64,
) -> Vec<bool> {
    let shapes = Vec::from_iter(metal.iter().chain(openings));
    let others = [stack.in_plane, stack.backing.map(|it| it.permittivity)];
    let densest = most(others.into_iter().flatten()).max(stack.permittivity);
    let wavelength = C0 / (highest * densest.sqrt());
    let pieces = Vec::from_iter(shapes.iter().map(|it| Piece::new(it)));
    let is_tight = |one: usize, other: usize| {
        let [one, other] = [&pieces[one], &pieces[other]];
        let reach = (TIGHT * one.width.max(other.width)).min(stack.height);
        one.is_within(reach, other)
    };
    let reach = |piece: &Piece<'_>| piece.radius.max(FAR * stack.height);
    let mut reaches = Vec::from_iter(pieces.iter().map(reach));
    let (all, mut is_seen) = (0..shapes.len(), vec![false; shapes.len()]);
    for first in all.clone() {
        if !is_seen[first] {
            let chain = spread(vec![first], &mut is_seen, is_tight);
            let [top, ground] = [true, false].map(|is_top| {
                let own = chain.iter().filter(|it| (**it < metal.len()) == is_top);
                own.map(|it| perimeter(shapes[*it])).sum::<f64>()
            });
            if top + ground > SHORT * wavelength {
                let reach = RESONANT * stack.height * (top.max(ground) / stack.height).cbrt();
                chain
                    .iter()
                    .for_each(|it| reaches[*it] = reaches[*it].max(reach));
            }
        }
    }
    let matter = all.filter(|it| fed.contains(it) || 2.0 * pieces[*it].radius > LARGE * wavelength);
    let mut is_kept = vec![false; shapes.len()];
    let near = spread(matter.collect(), &mut is_kept, |one, other| {
        pieces[one].is_within(reach(&pieces[other]), &pieces[other])
    });
    let is_covered = |it: usize| {
        it >= metal.len()
            && !pockets.is_empty()
            && !encloses(pockets.iter().flat_map(edges), shapes[it][0][0])
    };
    spread(near, &mut is_kept, |one, other| {
        pieces[one].is_within(reaches[other], &pieces[other]) && !is_covered(other)
    });
    is_kept
}
