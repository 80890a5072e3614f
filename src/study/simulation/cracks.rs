//! Gaps and slivers that are too narrow to be meant.

use crate::base::units::Length;
use crate::em::plane::shown;
use crate::layout::rules::region::{self, Region};
use crate::layout::rules::{Artwork, hairlines, welded};
use crate::layout::{Point, Polygon};
use crate::spec::Setting;
use crate::spec::process::Rule;

/// What is under this many substrate heights wide is too fine to mesh.
const CLOSED: f64 = 2.5e-4;
/// A gap is a crack if it is under this many substrate heights wide,
const OF_HEIGHT: f64 = 2e-3;
/// or this many thicknesses of the metal,
const OF_THICKNESS: f64 = 0.2;
/// or this many steps of the grid. On a coarse grid, real gaps start at the second figure, in substrate heights.
const OF_GRID: [f64; 2] = [5.5, 0.01];

/// The top metal and the ground's layer, each merged and without what is too fine to mesh. Each kind of crack adds
/// a warning. `grid` is the file's, in metres.
pub(super) fn mended(
    artwork: &Artwork,
    setting: &Setting,
    grid: f64,
    warnings: &mut Vec<String>,
) -> [Region; 2] {
    let (stack, process) = (&setting.stack, &setting.process);
    let closed = (CLOSED * stack.height).max(OF_GRID[0] * 1e-9);
    let narrow = (OF_GRID[0] * grid.max(process.grid()))
        .min(OF_GRID[1] * stack.height)
        .max(OF_HEIGHT * stack.height)
        .max(OF_THICKNESS * stack.thickness)
        .min(process.value(Rule::MinGap).unwrap_or(f64::INFINITY));
    let mut mend = |polygons: &[Polygon], face: &str, is_metal: bool, kinds: &[bool]| {
        let mut shapes = region::merged(polygons);
        let found = |shapes: &Region, limit: f64, is_gap: bool| {
            let all = hairlines(shapes, limit, is_gap != is_metal);
            let (width, at) = all.first()?;
            let what = if is_gap { "crack" } else { "sliver" };
            let width = match *width > 0.0 {
                true => format!("{:.3} wide", Length(*width)),
                false => "that narrows to nothing".to_owned(),
            };
            let more = match all.len() - 1 {
                0 => String::new(),
                more => format!(", and {more} more"),
            };
            let at = shown(at.in_meters());
            Some(format!("the {face} has a {what} {width} at {at}{more}"))
        };
        let finest = [true, false].map(|is_gap| found(&shapes, closed, is_gap));
        if finest.iter().any(Option::is_some) {
            let place = |it: &Point| [it.x, it.y].map(f64::from);
            let contours = shapes.iter().flatten();
            let contours = Vec::from_iter(contours.map(|it| it.iter().map(place).collect()));
            shapes = region::non_zero(&welded(&contours, closed * 1e9));
        }
        warnings.extend(finest.into_iter().flatten().map(|it| {
            format!(
                "{it}. What is under {:.2} wide is taken for rounding, and is simulated as if it were not there. Make the shapes overlap, or widen it if it is meant",
                Length(closed)
            )
        }));
        for &is_gap in kinds {
            let effect = if is_gap { "cuts the metal" } else { "conducts" };
            warnings.extend(found(&shapes, narrow, is_gap).map(|it| {
                format!("{it}. It is simulated as drawn, so it {effect}. If it comes from rounding, make the shapes on its two sides overlap")
            }));
        }
        shapes
    };
    // A fine line may be meant on the top. In the ground it is what lies between two openings that should meet.
    [
        mend(&artwork.strip, "top metal", true, &[true]),
        mend(
            &artwork.ground,
            "ground",
            artwork.ground_is_metal,
            &[true, false],
        ),
    ]
}
