//! Every die of a panel, drawn and placed on its blank.

use super::kit::{self, Standard};
use super::placing;
use crate::base::error::Result;
use crate::coupler::geometry::Geometry;
use crate::design::Design;
use crate::em::plane::{least, most};
use crate::layout::dies::{Die, Item, Kit, Packing, Verniers, monitors};
use crate::layout::{Bounds, Grid, Point};
use crate::spec::tolerance::Cause;
use crate::spec::{Launch, LayoutOptions, PanelSpec, Spec};
use crate::study::tolerance::Tolerance;

const MONITORS: &str = "MON";

/// What a die is, with its index among those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Coupler(usize),
    Standard(usize),
    Monitors,
}

#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub name: String,
    pub content: Content,
    pub outline: Bounds,
    /// On the blank.
    pub ports: Vec<Point>,
}

pub(super) struct Arranged {
    pub standards: Vec<Standard>,
    pub verniers: Verniers,
    pub dies: Vec<(Placed, Die)>,
    pub blank: Bounds,
    pub packing: Packing,
}

/// A die's spec, its dimensions, the design that it comes from, and its layout's options.
pub(super) type Board<'a> = (&'a Spec, &'a Geometry, &'a Design, &'a LayoutOptions);

/// Draws and places every die. Each of the `boards` has the launch of the one that `firsts` names.
pub(super) fn arrange(
    panel: &PanelSpec,
    boards: &[Board<'_>],
    firsts: &[usize],
) -> Result<Arranged> {
    let draw = |n: usize, name: &str| {
        let (spec, geometry, from, options) = boards[n];
        Die::coupler(name, geometry, from.pocket(), spec, options)
    };
    let drawn = (0..boards.len())
        .map(|n| draw(n, ""))
        .collect::<Result<Vec<_>>>()?;
    let (spec, _, nominal, _) = boards[0];
    let width = drawn.iter().map(|it| it.0.size[0]).max().unwrap_or(0);
    let (kits, mut standards) = (
        Vec::from_iter((0..boards.len()).filter(|n| firsts[*n] == *n)),
        Vec::new(),
    );
    for &first in &kits {
        let sweeps = || {
            (0..boards.len())
                .filter(|n| firsts[*n] == first)
                .map(|n| boards[n].2.sweep_range())
        };
        let sweep = (
            least(sweeps().map(|it| it.start)),
            most(sweeps().map(|it| it.stop)),
        );
        let suffix = if kits.len() > 1 {
            format!("-{}", first + 1)
        } else {
            String::new()
        };
        let kit = Kit::new(&drawn[first].1, drawn[first].2, spec.stack.height);
        standards.extend(kit::standards(
            &kit,
            (first, boards[first].2),
            sweep,
            width,
            &suffix,
        )?);
    }
    let tolerance = |cause| Tolerance::of(cause, nominal).map_or(0.0, |it| it.value);
    let etch = tolerance(Cause::StripEtch).max(tolerance(Cause::SlotEtch));
    let (monitors, verniers) = monitors(
        MONITORS,
        drawn[0].2,
        etch,
        tolerance(Cause::OffsetX).max(tolerance(Cause::OffsetY)),
    );

    let grid = Grid::of(&spec.process);
    let packing = Packing {
        couplers: drawn.iter().map(|it| it.0.size).collect(),
        others: standards
            .iter()
            .map(|it| it.die.size)
            .chain([monitors.size])
            .collect(),
        street: 2 * grid.at_least(panel.stock.street * 1e9 / 2.0) as i32,
        is_one_grid: spec
            .layout
            .board
            .is_some_and(|it| it.launch.kind == Launch::Probe),
    };
    let (blank, places) = placing::placed(&packing, panel.stock, spec.process.is_pcb(), grid)?;
    let (mut copies, mut dies) = (vec![0; boards.len()], Vec::new());
    for (item, outline) in places {
        let (name, content, die) = match item {
            Item::Coupler(n) => {
                copies[n] += 1;
                let name = format!("{}-{}", boards[n].0.name(), copies[n]);
                let (die, ..) = draw(n, &name)?;
                (name, Content::Coupler(n), die)
            }
            Item::Other(n) => match standards.get(n) {
                Some(standard) => (
                    standard.name.clone(),
                    Content::Standard(n),
                    standard.die.clone(),
                ),
                None => (MONITORS.to_owned(), Content::Monitors, monitors.clone()),
            },
        };
        let center = outline.center();
        let ports = die
            .ports
            .iter()
            .map(|at| Point::new(at.x + center.x, at.y + center.y))
            .collect();
        dies.push((
            Placed {
                name,
                content,
                outline,
                ports,
            },
            die,
        ));
    }
    Ok(Arranged {
        standards,
        verniers,
        dies,
        blank,
        packing,
    })
}
