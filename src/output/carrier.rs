//! The pockets as a machinist cuts them, with the tolerances of the yield study.

use std::fmt;

use crate::base::units::{Length, significant};
use crate::design::Design;
use crate::em::circuit::Pocket;
use crate::em::plane::{Point, shown};
use crate::layout::{Bounds, from_grid};
use crate::spec::Fabrication;
use crate::spec::tolerance::Cause;
use crate::study::tolerance::Tolerance;

/// What follows a design's name in that of the carrier's file.
pub(super) const ENDING: &str = "carrier.dxf";

/// A size in metres, and how far it may be off.
#[derive(Clone, Copy)]
pub(super) struct Toleranced {
    pub nominal: f64,
    tolerance: Tolerance,
}

impl Toleranced {
    /// The lid's height above the substrate.
    pub fn lid(design: &Design) -> Option<Self> {
        Self::lid_of(&design.spec().into())
    }

    pub fn lid_of(fab: &Fabrication) -> Option<Self> {
        let nominal = fab.stack.lid?;
        Some(Self {
            nominal,
            tolerance: Tolerance::about(Cause::LidHeight, nominal, fab),
        })
    }

    /// As it is displayed, and marked if the tolerance is assumed.
    pub fn stated(self) -> String {
        format!("{self}{}", mark(self.tolerance))
    }
}

impl fmt::Display for Toleranced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:.9} {}",
            Length(self.nominal),
            plus_minus(self.tolerance)
        )
    }
}

fn plus_minus(tolerance: Tolerance) -> String {
    format!("+/- {}", tolerance.cause.show(tolerance.value))
}

impl Tolerance {
    /// Either way, and marked if it is assumed.
    pub(super) fn stated(self) -> String {
        format!("{}{}", plus_minus(self), mark(self))
    }
}

fn mark(tolerance: Tolerance) -> &'static str {
    if tolerance.source == "assumed" {
        " (assumed)"
    } else {
        ""
    }
}

/// The carrier under one pocket.
pub(super) struct Carrier<'a> {
    /// What lies over it, for the notes.
    contents: &'a str,
    pub pocket: Pocket,
    /// These two have the tolerance of the position.
    pub length: Toleranced,
    pub width: Toleranced,
    pub depth: Toleranced,
    position: Tolerance,
    /// From the contents to the nearest wall: as drawn, and with the pocket at its smallest, the contents at their
    /// largest and both off centre.
    gaps: (f64, f64),
}

const DISKS: &str = "disks";

impl Carrier<'_> {
    /// A corner is never nearer to the disks than a wall: their centres are on the slot's axis, and its arc a third of the width from that.
    pub fn of(design: &Design) -> Option<Self> {
        let pocket = design.pocket()?;
        let gaps = pocket.gaps(design.geometry());
        Some(Self {
            contents: DISKS,
            ..Self::new(pocket, gaps, &design.spec().into())
        })
    }

    /// The openings over `pocket` are these `gaps` from its walls, along x and along y.
    pub fn new(pocket: Pocket, [x, y]: [f64; 2], fab: &Fabrication) -> Self {
        let position = Tolerance::about(Cause::PocketX, x.min(y), fab);
        let sized = |nominal, tolerance| Toleranced { nominal, tolerance };
        let value = |cause| Tolerance::about(cause, fab.stack.thickness, fab).value;
        let shifted = (x - value(Cause::OffsetX)).min(y - value(Cause::OffsetY)) - position.value;
        Self {
            contents: "openings",
            pocket,
            length: sized(pocket.length, position),
            width: sized(pocket.width, position),
            depth: sized(
                pocket.depth,
                Tolerance::about(Cause::PocketDepth, pocket.depth, fab),
            ),
            position,
            gaps: (
                x.min(y),
                shifted - (position.value + value(Cause::SlotEtch)) / 2.0,
            ),
        }
    }

    /// Whether it is centred on a coupler's slot, which lies along x.
    fn is_centred(&self) -> bool {
        self.contents == DISKS && self.pocket.center == Point::ZERO
    }

    /// Where the pocket lies under the mask.
    pub fn position(&self) -> String {
        format!(
            "centred on {}, {} along x and along y{}",
            if self.is_centred() {
                "the slot".to_owned()
            } else {
                shown(self.pocket.center)
            },
            plus_minus(self.position),
            mark(self.position)
        )
    }

    /// What to change, if a pocket within its tolerances can cover an opening's edge.
    pub fn overlap(&self) -> Option<String> {
        let (gap, worst) = self.gaps;
        let wall = match self.is_centred() {
            true => "The nearest wall".to_owned(),
            false => format!(
                "The nearest wall of the pocket at {}",
                shown(self.pocket.center)
            ),
        };
        (worst < 0.0).then(|| format!(
            "{wall} is {:.3} from the {}, and at the limits of position, size, etch and registration it reaches {:.3} under one. Make the pocket larger, or the tolerances finer.",
            Length(gap), self.contents, Length(-worst)
        ))
    }

    fn rows(&self) -> Vec<(String, String)> {
        let (radius, (gap, worst)) = (Length(self.pocket.corner_radius()), self.gaps);
        let worst = if worst < 0.0 {
            "none".to_owned()
        } else {
            format!("{:.3}", Length(worst))
        };
        let degrees = (self.pocket.direction.arg().to_degrees() * 1e3).round() / 1e3;
        let [along, across, angle] = match degrees.rem_euclid(180.0) {
            0.0 => [", along x", ", along y", ""].map(String::from),
            90.0 => [", along y", ", along x", ""].map(String::from),
            degrees => {
                let angle = format!(
                    ", at {} degrees anticlockwise from x",
                    significant(degrees, 6)
                );
                [String::new(), String::new(), angle]
            }
        };
        vec![
            (format!("Length{along}"), self.length.stated() + &angle),
            (format!("Width{across}"), self.width.stated()),
            ("Depth".to_owned(), self.depth.stated()),
            ("Corner radius".to_owned(), format!("at most {radius:.3}")),
            ("Position".to_owned(), self.position()),
            (
                format!("Wall to {}", self.contents),
                format!("{:.3}; {worst} at the tolerances' limits", Length(gap)),
            ),
        ]
    }
}

/// All that the machinist must know of `carriers` under a `board`, as labels and ASCII text.
pub(super) fn rows(carriers: &[Carrier<'_>], board: Option<Bounds>) -> Vec<(String, String)> {
    let numbered = |(carrier, number): (&Carrier<'_>, usize)| {
        let rows = carrier.rows().into_iter();
        rows.map(move |(label, text)| match carriers.len() {
            1 => (label, text),
            _ => (format!("{number}. {label}"), text),
        })
    };
    let edges = board
        .filter(|_| !carriers.is_empty())
        .map(|Bounds { min, max }| {
            if carriers.iter().all(Carrier::is_centred) && (min.x, min.y) == (-max.x, -max.y) {
                let [x, y] = [max.x, max.y].map(from_grid);
                (
                    "Centre to board's edge",
                    format!("{x:.9} along x, {y:.9} along y"),
                )
            } else {
                let [from, to] = [min, max].map(|corner| shown(corner.in_meters()));
                ("Substrate", format!("from {from} to {to}"))
            }
        });
    let edges = edges.map(|(label, text)| (label.to_owned(), text));
    carriers
        .iter()
        .zip(1..)
        .flat_map(numbered)
        .chain(edges)
        .collect()
}
