//! The dimensions of a board or of a pinout's cell: its size and the pitch of its ports.

use super::canvas::{Anchor, Canvas, OVERSHOOT};
use super::sheet::typeset;
use super::view::{BADGE, View};
use crate::base::markup::Markup;
use crate::base::units::Length;
use crate::layout::{Bounds, from_grid};

/// The room that the dimensions take above and below the board.
pub(super) const LANE: f64 = 52.0;

pub(super) fn dimensions(canvas: &mut Canvas, view: &View<'_>) {
    let Bounds { min, max } = view.layout.bounds();
    let [x, low, high] = [max.x, min.y, max.y].map(|edge| from_grid(edge).0);
    let port = view.layout.ports()[1];
    let text =
        |name: &str, half: f64| Markup::plain(&format!("{name} {}", typeset(Length(2.0 * half))));
    let sideways = port.angle_deg() == 0.0;
    let (above, aside) = if sideways {
        (22.0, BADGE.0 + 20.0)
    } else {
        (LANE - 8.0, 22.0)
    };

    let mut horizontal = |half: f64, from: f64, lane: f64, text: Markup| {
        for x in [view.x(-half), view.x(half)] {
            canvas.line(
                "guide",
                (x, from),
                (x, lane + OVERSHOOT.copysign(lane - from)),
            );
        }
        canvas.dimension((view.x(-half), lane), (view.x(half), lane), (1.0, 0.0));
        canvas.text("value", (view.x(0.0), lane - 7.0), Anchor::Middle, &text);
    };
    horizontal(
        x,
        view.y(low),
        view.bottom() + above + 8.0,
        text("width", x),
    );
    if !sideways {
        horizontal(
            port.x().0,
            view.y(port.y().0),
            view.top() - above,
            text("pitch", port.x().0),
        );
    }

    let mut vertical = |[low, high]: [f64; 2], from: f64, lane: f64, name: &str| {
        let text = text(name, (high - low) / 2.0);
        for y in [view.y(high), view.y(low)] {
            canvas.line(
                "guide",
                (from, y),
                (lane + OVERSHOOT.copysign(lane - from), y),
            );
        }
        canvas.dimension((lane, view.y(high)), (lane, view.y(low)), (0.0, 1.0));
        canvas.upright_text("value", (lane - 7.0, view.y(0.0)), &text);
    };
    vertical([low, high], view.left(), view.left() - aside, "height");
    if sideways {
        vertical(
            [-1.0, 1.0].map(|side| side * port.y().0.abs()),
            view.x(port.x().0),
            view.right() + aside + 8.0,
            "pitch",
        );
    }
}
