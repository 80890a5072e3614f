//! Outlines that repeat a hatch's boundary, or lie inside each other.

use std::collections::HashMap;

use crate::base::sorting::Sorting;
use crate::formats::curves::Place;

/// An outline is looked for inside this many of the largest ones.
const MOST_OUTER: usize = 50;
/// And this many of its vertices are tried.
const MOST_TRIED: usize = 8;

/// The left, bottom, right and top of an outline, and its area.
fn measures(points: &[Place]) -> ([f64; 4], f64) {
    let sides = points
        .iter()
        .fold([f64::MAX, f64::MAX, f64::MIN, f64::MIN], |all, [x, y]| {
            [
                all[0].min(*x),
                all[1].min(*y),
                all[2].max(*x),
                all[3].max(*y),
            ]
        });
    let twice = edges(points)
        .map(|(a, b)| (a[0] - sides[0]) * (b[1] - a[1]) - (a[1] - sides[1]) * (b[0] - a[0]));
    (sides, twice.sum::<f64>().abs() / 2.0)
}

fn edges(points: &[Place]) -> impl Iterator<Item = (&Place, &Place)> {
    points.iter().zip(points.iter().cycle().skip(1))
}

/// The boundaries of one layer's hatches. CAD programs keep the outlines that a hatch was made from.
#[derive(Default)]
pub(super) struct Boundaries(HashMap<[i64; 3], Vec<([f64; 4], f64)>>);

impl Boundaries {
    /// The power of two that is next above its size, and its place in steps of a tenth of that.
    fn key(sides: [f64; 4], scale: i64) -> [i64; 3] {
        let step = 0.1 * (scale as f64).exp2();
        [
            scale,
            (sides[0] / step).floor() as i64,
            (sides[1] / step).floor() as i64,
        ]
    }

    fn size(sides: [f64; 4]) -> f64 {
        (sides[2] - sides[0]).max(sides[3] - sides[1]).max(1.0)
    }

    pub fn add(&mut self, points: &[Place]) {
        let (sides, area) = measures(points);
        self.0
            .entry(Self::key(sides, Self::size(sides).log2().ceil() as i64))
            .or_default()
            .push((sides, area));
    }

    /// Whether `points` are one of them, though a curve's chords may differ.
    pub fn hold(&self, points: &[Place]) -> bool {
        if self.0.is_empty() {
            return false;
        }
        let (sides, area) = measures(points);
        let (scale, slack) = (
            Self::size(sides).log2().ceil() as i64,
            [0, 1].map(|it| 2e-3 * (sides[it + 2] - sides[it]) + 50.0),
        );
        let near = (0..27).filter_map(|n: i64| {
            let [scale, x, y] = Self::key(sides, scale.saturating_add(n / 9 - 1));
            self.0.get(&[
                scale,
                x.saturating_add(n % 3 - 1),
                y.saturating_add(n / 3 % 3 - 1),
            ])
        });
        let is_same = |it: &([f64; 4], f64)| {
            (0..4).all(|side| (it.0[side] - sides[side]).abs() <= slack[side % 2])
                && (it.1 - area).abs() <= 0.01 * area
        };
        near.flat_map(|it| it.iter().take(MOST_OUTER)).any(is_same)
    }
}

/// A vertex of one of `outlines` that lies inside another.
pub(super) fn nested(outlines: &[&[Place]]) -> Option<Place> {
    let mut all = Vec::from_iter(outlines.iter().map(|it| (measures(it), *it)));
    all.order_by(|it| -it.0.1);
    let encloses = |outer: &[Place], at: &Place| {
        let crosses = |(a, b): &(&Place, &Place)| {
            (a[1] > at[1]) != (b[1] > at[1])
                && at[0] < a[0] + (b[0] - a[0]) * (at[1] - a[1]) / (b[1] - a[1])
        };
        edges(outer).filter(crosses).count() % 2 == 1
    };
    let pairs = all
        .iter()
        .take(MOST_OUTER)
        .flat_map(|outer| all.iter().map(move |inner| (outer, inner)));
    let within = pairs.filter(|(((a, _), _), ((b, _), _))| {
        a[0] < b[0] && a[1] < b[1] && b[2] < a[2] && b[3] < a[3]
    });
    let mut inside = within
        .take(MOST_OUTER * MOST_OUTER)
        .filter(|((_, outer), (_, inner))| {
            inner
                .iter()
                .step_by(inner.len().div_ceil(MOST_TRIED).max(1))
                .all(|it| encloses(outer, it))
        });
    inside.find_map(|(_, (_, inner))| inner.first().copied())
}
