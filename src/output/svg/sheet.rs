//! What the drawings share: the page's width, the face that is shown, and the document around them.

use super::canvas::{Canvas, Pixel};
use crate::base::markup::Markup;
use crate::base::units::significant;
use crate::formats::layers::style;
use crate::spec::{Layer, Spec};

/// In pixels.
pub(super) const WIDTH: f64 = 900.0;

/// The face of the part that a drawing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Top,
    /// Turned over left to right, so mirrored in x.
    Back,
}

impl Side {
    /// The CSS class of the shapes on `layer`.
    pub(super) fn class(self, layer: Layer) -> &'static str {
        match (layer, self) {
            (Layer::Strip, Self::Top) => "strip",
            (Layer::Strip, Self::Back) => "strip behind",
            (Layer::Slot, Self::Top) => "slot",
            (Layer::Slot, Self::Back) => "slot facing",
            (Layer::Outline, _) => "edge",
            (Layer::KeepOut, _) => "keepout",
            (Layer::Resistor, _) => "film",
            (Layer::Ports | Layer::Notes | Layer::Vias | Layer::Launch, _) => "mark",
        }
    }

    pub(super) fn caption(self) -> &'static str {
        match self {
            Self::Top => "Top view, to scale",
            Self::Back => "Back view, to scale: mirrored left to right, with the top metal dashed",
        }
    }
}

/// `canvas` on a card of this size.
pub(super) fn document(title: &str, (width, height): Pixel, canvas: &Canvas) -> String {
    format!(
        include_str!("../../../templates/mask.svg"),
        style = include_str!("../../../templates/mask.css"),
        title = Markup::plain(title).0,
        width = width,
        height = height,
        inner_width = width - 1.0,
        inner_height = height - 1.0,
        strip = style(Layer::Strip).color,
        slot = style(Layer::Slot).color,
        film = style(Layer::Resistor).color,
        mark = style(Layer::Notes).color,
        keepout = style(Layer::KeepOut).color,
        body = canvas.body,
    )
}

/// The substrate's name and permittivity.
pub(super) fn substrate(spec: &Spec) -> String {
    let material = spec.substrate_material.as_deref().unwrap_or("substrate");
    let in_plane = spec
        .stack
        .in_plane
        .map(|it| format!(" ({} in plane)", significant(it, 4)));
    let normal = significant(spec.stack.permittivity, 4);
    format!(
        "{material}, permittivity {normal}{}",
        in_plane.unwrap_or_default()
    )
}

/// Sizes with the micro and the plus-minus sign.
pub(super) fn typeset(sizes: impl std::fmt::Display) -> String {
    crate::output::table::typeset(&sizes.to_string().replace("+/-", "±")).replace('\u{a0}', " ")
}
