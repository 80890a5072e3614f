//! Where a mask is to be mounted, in the words that the summary, the drawing, the report and the fab notes share.

use super::carrier::Toleranced;
use crate::base::units::Length;
use crate::design::{Design, Surrounding};
use crate::spec::{Fabrication, Model};

/// A label and what is said of it.
type Row = (&'static str, String);

/// The surroundings, then the sides that are open.
pub(super) fn surroundings(design: &Design) -> impl Iterator<Item = Row> {
    let given = design.surroundings().into_iter();
    given
        .map(|(what, text)| (what.label(), text))
        .chain(free_air(design))
}

/// The surroundings for those who make the parts.
pub(super) fn with_lid_tolerance(design: &Design) -> impl Iterator<Item = (Surrounding, String)> {
    let lid = Toleranced::lid(design);
    design
        .surroundings()
        .into_iter()
        .map(move |row| match (row.0, lid) {
            (Surrounding::Lid, Some(lid)) => {
                (row.0, format!("{} above the substrate", lid.stated()))
            }
            _ => row,
        })
}

/// The sides of the board that have no housing, if any.
pub(super) fn free_air(design: &Design) -> Option<Row> {
    let stack = &design.spec().stack;
    let is_open_below = design.pocket().is_none() && stack.floor.is_none();
    let sides = match (stack.lid.is_none(), is_open_below) {
        (true, true) if stack.backing.is_some() => "above the substrate and under the backing",
        (true, true) => "on both sides",
        (true, false) => "above the substrate",
        (false, true) => "under the board",
        (false, false) => return None,
    };
    Some(("Open sides", format!("the mask is for free air {sides}")))
}

/// For a mask with free air under it: the room that it needs there, and what a pocket of that size does to it.
pub(super) fn suggested_pocket(design: &Design) -> Vec<Row> {
    let (spec, room) = (design.spec(), design.clearance());
    if design.pocket().is_some() || spec.stack.floor.is_some() {
        return Vec::new();
    }
    let depth = room.depth.map_or(
        "cut right through: the slot guides no wave, so no depth is computed".to_owned(),
        |depth| format!("at least {:.3} deep", Length(depth)),
    );
    let size = format!(
        "{:.3} by {:.3}, {depth}",
        Length(room.length),
        Length(room.width)
    );
    let advice = "set housing.pocket_depth to design for one";
    let effect = match room.in_pocket {
        Some(s) => format!(
            "this mask is made for no pocket, and would give {:.2} dB of coupling, {:.1} dB of return loss and {:.1} dB of isolation; {advice}",
            s.coupling_db(),
            s.return_loss_db(),
            s.isolation_db()
        ),
        None if spec.stack.backing.is_some() => {
            "not simulated, as a backing inside a pocket is not modelled; set housing.floor_depth to design for metal under it".to_owned()
        }
        None if spec.model != Model::FullWave => format!(
            "not simulated by the {} model; --model full-wave gives this mask's figures there",
            spec.model.name()
        ),
        None => format!("not simulated; {advice}"),
    };
    vec![("Room under the slot", size), ("In such a pocket", effect)]
}

/// The whole part's thickness, and what that includes.
pub(super) fn thickness(fab: impl Into<Fabrication>) -> String {
    let fab = fab.into();
    let over_metal = Length(fab.thickness_over_metal());
    match fab.finished_thickness {
        Some(finished) => format!(
            "{} finished, or {over_metal:.4} over the metal without solder mask",
            Length(finished)
        ),
        None => format!("{over_metal:.4} over the metal"),
    }
}
