//! A design in its surroundings: their resonances, and what its reader should know of them.

use super::enclosure::Enclosure;
use super::finished::Design;
use crate::base::units::{Frequency, Length};
use crate::coupler::pocket::RESONANCE_MARGIN;

/// Something near the board that a spec names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Surrounding {
    Lid,
    Box,
    Pocket,
    Backing,
    Floor,
}

impl Surrounding {
    pub fn label(self) -> &'static str {
        match self {
            Self::Lid => "Lid",
            Self::Box => "Box",
            Self::Pocket => "Pocket in the carrier",
            Self::Backing => "Backing",
            Self::Floor => "Floor",
        }
    }
}

impl Design {
    /// The surroundings in words, from the top down. There are none for free air.
    pub(crate) fn surroundings(&self) -> Vec<(Surrounding, String)> {
        let (stack, housing) = (&self.spec().stack, &self.spec().housing);
        let pocket = self.pocket().map(|it| {
            let [length, width, depth, radius] = [it.length, it.width, it.depth, it.corner_radius()].map(Length);
            format!("{length} along the slot by {width}, {depth} deep, centred on it, with corners of at most {radius:.3} radius; first resonance {:.3}", Frequency(it.resonance()))
        });
        let backing = stack.backing.map(|it| {
            let name = housing
                .backing_material
                .map_or(String::new(), |name| format!("{name}, "));
            format!(
                "{name}{}, permittivity {}, loss tangent {}, with no metal under the keep-out",
                Length(it.height),
                it.permittivity,
                it.loss_tangent
            )
        });
        let all = [
            (
                Surrounding::Lid,
                stack
                    .lid
                    .map(|it| format!("{} above the substrate", Length(it))),
            ),
            (
                Surrounding::Box,
                self.enclosure().map(Enclosure::description),
            ),
            (Surrounding::Pocket, pocket),
            (Surrounding::Backing, backing),
            (
                Surrounding::Floor,
                stack
                    .floor
                    .map(|it| format!("{} under the board", Length(it))),
            ),
        ];
        all.into_iter()
            .filter_map(|(what, text)| Some((what, text?)))
            .collect()
    }
}

pub(super) fn warnings(design: &Design) -> Vec<String> {
    let spec = design.spec();
    let high = spec.band.map_or(spec.frequency, |(_, high)| high);
    let mut warnings = Vec::new();
    let left_out = spec.model.left_out(spec.surroundings()).join(", ");
    if !left_out.is_empty() {
        warnings.push(format!("the {} model cannot take {left_out}: its mask and its figures leave that out, and --model full-wave does not", spec.model.name()));
    }
    if let Some(resonance) = design
        .pocket()
        .map(|it| it.resonance())
        .filter(|it| *it < RESONANCE_MARGIN * high)
    {
        warnings.push(format!(
            "the empty pocket first resonates at {:.3}, and the coupler works up to {}: make its two longest sides shorter",
            Frequency(resonance), Frequency(high)
        ));
    }
    warnings.extend(design.enclosure().into_iter().flat_map(Enclosure::warnings));
    warnings.extend(design.resonances().iter().map(|it| it.warning()));
    warnings.extend(loose_box(design));
    warnings
}

/// If the box that is simulated leaves more than a substrate's height around the board.
fn loose_box(design: &Design) -> Option<String> {
    let size = design.enclosure().filter(|it| it.is_simulated)?.size;
    let board = design.layout().outline()?.size();
    let gap = (size[0] - board[0]).max(size[1] - board[1]) / 2.0;
    (gap > design.spec().stack.height).then(|| {
        format!(
            "the box's walls lie up to {:.3} beyond the board, and the simulation takes the substrate, the ground and the lines on to them: \
             for a board that fills the box, set layout.board_width to {} and board_height to {}",
            Length(gap), Length(size[0]), Length(size[1])
        )
    })
}
