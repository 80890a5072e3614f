//! Joins the thin cells at a slot's edges where they run on through a disk, and serve nothing.

use std::ops::Range;

use crate::base::sorting::Sorting;
use crate::em::indices::{Axis, PerAxis};
use crate::em::structure::Rect;

/// For each column of a grid, the runs of cells in y that act as one. Those of any two columns are nested.
#[derive(Clone, Debug, Default)]
pub(super) struct Joins(Vec<Vec<Range<usize>>>);

impl Joins {
    /// A joined cell is at most `largest` high, and `growth` times its distance from the slot's end.
    pub fn new(
        [xs, ys]: &PerAxis<Vec<f64>>,
        slots: &[Rect],
        stairs: &[Rect],
        growth: f64,
        largest: f64,
    ) -> Self {
        let ([Rect([ends, edges])], [first, ..]) = (slots, stairs) else {
            return Self::default();
        };
        // A run stays on its own side of the slot's middle, and within the disks' first step.
        let (middle, [bottom, top]) = ((edges[0] + edges[1]) / 2.0, first.0[Axis::Y]);
        let slack = 1e-6 * (edges[1] - edges[0]);
        let run = |edge: f64, [low, high]: [f64; 2], height: f64| {
            let node = ys.iter().position(|y| (y - edge).abs() < slack)?;
            let mut others = Vec::from_iter(
                (0..ys.len()).filter(|i| (low - slack..high + slack).contains(&ys[*i])),
            );
            others.order_by(|it| (ys[*it] - edge).abs());
            let wider =
                |run: Range<usize>, other: &usize| run.start.min(*other)..run.end.max(*other);
            let runs = others.iter().scan(node..node, |run, other| {
                *run = wider(run.clone(), other);
                Some(run.clone())
            });
            runs.take_while(|run| ys[run.end] - ys[run.start] <= height)
                .last()
        };
        let column = |span: &[f64]| {
            let height = largest.min(growth * (span[0] - ends[1]).max(ends[0] - span[1]));
            let sides = [(edges[0], [bottom, middle]), (edges[1], [middle, top])];
            sides
                .into_iter()
                .filter_map(|(edge, room)| run(edge, room, height))
                .collect()
        };
        Self(xs.windows(2).map(column).collect())
    }

    /// The cells that act as one with `cell`, in `column`.
    pub fn around(&self, column: usize, cell: usize) -> Range<usize> {
        let mut runs = self.0.get(column).into_iter().flatten();
        runs.find(|run| run.contains(&cell))
            .cloned()
            .unwrap_or(cell..cell + 1)
    }
}
