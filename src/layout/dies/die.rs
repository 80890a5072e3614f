//! One die, and a blank of them.

use crate::base::error::Result;
use crate::coupler::geometry::Geometry;
use crate::em::circuit::Pocket;
use crate::layout::floorplan::Floorplan;
use crate::layout::grid::{Grid, NANO};
use crate::layout::mask::{Drawn, Finish, Master};
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::layout::{Layout, font};
use crate::spec::{Launch, Layer, LayoutOptions, Spec, Tone};

/// The pitch of two SMA connectors side by side.
const CONNECTORS: f64 = 15e6;
/// The longest name of a die.
const LETTERS: f64 = 7.0;

/// Centred on its origin.
#[derive(Clone, Debug)]
pub(crate) struct Die {
    /// Each is an even number of grid steps.
    pub size: [i32; 2],
    /// Without its outline.
    pub(super) polygons: Vec<(Layer, Polygon)>,
    /// The texts of its notes.
    pub(super) notes: Vec<(String, Point)>,
    pub(super) finish: Finish,
    /// The middle of each line at its reference plane.
    pub ports: Vec<Point>,
}

/// How the markings of a coupler's die are drawn, for the other dies to follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lettering {
    pub(super) grid: Grid,
    /// The width of strokes and gaps: an even number of grid steps.
    pub(super) stroke: f64,
    /// From the edge to the nearest marking.
    pub(super) border: f64,
}

impl Lettering {
    /// `text` around `(x, y)`.
    pub(super) fn write(
        &self,
        text: &str,
        (x, y): (f64, f64),
    ) -> impl Iterator<Item = (Layer, Polygon)> + use<> {
        let place = |right: f64, up: f64| {
            self.grid
                .point(x + right * self.stroke, y + up * self.stroke)
        };
        let letters = font::line(text, usize::MAX).polygons(place);
        letters.into_iter().map(|it| (Layer::Strip, it))
    }

    /// The rectangle between two corners.
    pub(super) fn rectangle(&self, x: [f64; 2], y: [f64; 2]) -> Polygon {
        let [a, b] = [0, 1].map(|end| self.grid.point(x[end], y[end]));
        Polygon::between([a.x.min(b.x), a.x.max(b.x)], [a.y.min(b.y), a.y.max(b.y)])
    }
}

impl Die {
    /// The board of `spec`, with this `name` on it. `options` are its layout's, resolved.
    pub fn coupler(
        name: &str,
        geometry: &Geometry,
        pocket: Option<Pocket>,
        spec: &Spec,
        options: &LayoutOptions,
    ) -> Result<(Self, Layout, Lettering)> {
        let plan = Floorplan::new(geometry, pocket, spec, options)?;
        let board = plan.board.as_ref().expect("a die is a board");
        let layout = Layout::draw(geometry, &plan, name);
        let master = Master::of(&layout, &spec.into());
        let notes = layout.labels().iter().filter(|it| it.layer == Layer::Notes);
        let die = Self {
            size: [master.frame.max.x, master.frame.max.y].map(|half| 2 * half),
            polygons: Layer::ALL
                .into_iter()
                .filter(|layer| *layer != Layer::Outline)
                .flat_map(|layer| layout.polygons(layer).map(move |it| (layer, it.clone())))
                .collect(),
            notes: notes.map(|it| (it.text.clone(), it.at)).collect(),
            finish: master.finish,
            ports: layout.ports().iter().map(|port| port.center).collect(),
        };
        let lettering = Lettering {
            grid: plan.core.grid,
            stroke: board.stroke,
            border: board.border,
        };
        Ok((die, layout, lettering))
    }

    /// One without solder mask, that reaches these distances each way.
    pub(super) fn bare(half: (f64, f64), grid: Grid, polygons: Vec<(Layer, Polygon)>) -> Self {
        let corner = grid.point(half.0, half.1);
        let whole = vec![Bounds::centered(corner.x, corner.y).polygon()];
        Self {
            size: [2 * corner.x, 2 * corner.y],
            polygons,
            notes: Vec::new(),
            finish: Finish {
                bare: [whole.clone(), whole],
                ..Finish::default()
            },
            ports: Vec::new(),
        }
    }
}

/// The pitch, the width and the height of the smallest board of `spec`, in metres. Its feeds run straight if their launches have room.
pub(crate) fn smallest_board(
    geometry: &Geometry,
    pocket: Option<Pocket>,
    spec: &Spec,
) -> Result<[f64; 3]> {
    let plan = |sizes: [Option<f64>; 3]| {
        let mut options = spec.layout.clone();
        if let Some(board) = &mut options.board {
            [board.port_pitch, board.width, board.height] = sizes;
        }
        Floorplan::new(geometry, pocket, spec, &options)
    };
    let asked = spec.layout.board.and_then(|it| it.port_pitch);
    let usual = plan([asked, None, None])?;
    let pads = usual
        .board
        .as_ref()
        .and_then(|it| it.pads)
        .expect("a die has launches");
    let (least, step) = match pads.kind {
        Launch::Sma => (pads.room.max(CONNECTORS), 1e6),
        _ => (pads.room, 0.1e6),
    };
    let step = 2.0 * usual.core.grid.at_least(step / 2.0);
    let pitch = asked.unwrap_or(least.max(2.0 * usual.core.feed_x) / NANO);
    let board = plan([Some(pitch), None, None])?
        .board
        .expect("a die is a board");
    // The name stands between two port numbers.
    let lettered =
        (2.0 * 12.0 + 6.0 * LETTERS) * board.stroke + 2.0 * (board.border + board.corner);
    let side = |axis: usize, least: f64, usual: f64| {
        let holds = |steps: f64| {
            let mut sizes = [Some(pitch), None, None];
            sizes[1 + axis] = Some(steps * step / NANO);
            plan(sizes).is_ok()
        };
        let (mut low, mut high) = (
            (least / step).ceil() - 1.0,
            (usual.max(least) / step).ceil(),
        );
        while high - low > 1.0 {
            let middle = low.midpoint(high).floor();
            *(if holds(middle) { &mut high } else { &mut low }) = middle;
        }
        high * step / NANO
    };
    Ok([
        pitch,
        side(0, step, 2.0 * board.across),
        side(1, lettered, 2.0 * board.along),
    ])
}

/// Each die, with its name, centred in its outline on the `blank`.
pub(crate) fn assembled<'a>(
    dies: impl Iterator<Item = (&'a str, &'a Die, Bounds)>,
    blank: Bounds,
) -> (Drawn, Finish) {
    let mut drawn = Drawn {
        layers: Default::default(),
        texts: Vec::new(),
        ground: Tone::Openings,
        bias: 0.0,
        blank: Some(blank),
    };
    drawn.layers[Layer::Notes as usize].push(blank.polygon());
    let mut finish = Finish::default();
    for (name, die, outline) in dies {
        let center = outline.center();
        let moved = |at: &Point| Point::new(at.x + center.x, at.y + center.y);
        drawn.layers[Layer::Outline as usize].push(outline.polygon());
        for (layer, polygon) in &die.polygons {
            drawn.layers[*layer as usize].push(polygon.clone().moved(center));
        }
        drawn.texts.extend(
            die.notes
                .iter()
                .map(|(text, at)| (Layer::Notes, text.clone(), moved(at))),
        );
        let ports = die.ports.iter().zip(1..);
        drawn.texts.extend(
            ports.map(|(at, number)| (Layer::Ports, format!("{name} P{number}"), moved(at))),
        );
        let Finish {
            bare: [top, bottom],
            paste: [top_paste, bottom_paste],
            legend,
            cleared,
        } = &mut finish;
        let own = &die.finish;
        for (all, own) in [
            (top, &own.bare[0]),
            (bottom, &own.bare[1]),
            (top_paste, &own.paste[0]),
            (bottom_paste, &own.paste[1]),
            (legend, &own.legend),
            (cleared, &own.cleared),
        ] {
            all.extend(own.iter().map(|it| it.clone().moved(center)));
        }
    }
    (drawn, finish)
}
