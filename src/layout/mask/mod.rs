//! A layout as its files hold it: biased, in the chosen tone, and under the vertex cap.

mod bias;
mod panel;
mod pieces;

pub(crate) use self::bias::etched;
pub(crate) use self::panel::Panel;
use super::grid::Grid;
use super::rules::Artwork;
use super::shape::{Bounds, Point, Polygon};
use super::{Label, Layout};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::spec::process::Rule;
use crate::spec::{Layer, Spec, Tone};

/// The shapes and texts of one cell of a mask file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mask {
    /// In the order of [`Layer::ALL`].
    layers: [Vec<Polygon>; Layer::ALL.len()],
    labels: Vec<Label>,
    /// The rectangle around the shapes, as half its width and height.
    reach: (i32, i32),
    /// The height of a remark, in nanometres.
    text_height: i32,
}

impl Mask {
    pub fn new(layout: &Layout, spec: &Spec) -> Result<Self> {
        let mut layers =
            Layer::ALL.map(|layer| layout.polygons(layer).cloned().collect::<Vec<_>>());
        let [strip, ground, ..] = &mut layers;
        bias::apply(strip, ground, layout, spec)?;
        match spec.output.ground {
            Tone::Metal => {
                *ground = pieces::around(ground, &sheet(layout, spec), Grid::of(&spec.process))
            }
            Tone::Openings => ground.extend(rim(layout, spec)),
        }
        let corner = frame(layout).max;
        let mut mask = Self {
            layers: layers.map(|polygons| pieces::capped(polygons, spec.process.max_vertices())),
            labels: layout.labels().to_vec(),
            reach: (corner.x, corner.y),
            text_height: layout.labels()[0].height,
        };
        mask.remark(reading("Top view", true, spec));
        Ok(mask)
    }

    /// The ground, the vias and the outline, as seen from the back.
    pub fn back(&self, spec: &Spec) -> Self {
        let mirrored = |layer| match layer {
            Layer::Slot | Layer::Outline | Layer::Vias | Layer::Launch => {
                self.polygons(layer).iter().map(Polygon::mirrored).collect()
            }
            _ => Vec::new(),
        };
        let mut back = Self {
            layers: Layer::ALL.map(mirrored),
            labels: Vec::new(),
            ..*self
        };
        back.remark(reading("View from the back: x is mirrored", false, spec));
        back
    }

    pub fn polygons(&self, layer: Layer) -> &[Polygon] {
        &self.layers[layer as usize]
    }

    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// `text` as the next line of the notes, under all that the mask holds.
    pub fn footnote(&self, text: String) -> Label {
        let corner = self.extent().min;
        Label {
            layer: Layer::Notes,
            text,
            at: Point::new(corner.x, corner.y - 2 * self.text_height),
            height: self.text_height,
        }
    }

    fn remark(&mut self, text: String) {
        self.labels.push(self.footnote(text));
    }

    /// The rectangle around the shapes and the labels' anchors.
    pub fn extent(&self) -> Bounds {
        let (x, y) = self.reach;
        Bounds::around(
            self.labels
                .iter()
                .map(|label| label.at)
                .chain([Point::new(x, y), Point::new(-x, -y)]),
        )
    }

    pub fn artwork(&self, spec: &Spec) -> Artwork {
        Artwork {
            strip: self.polygons(Layer::Strip).to_vec(),
            ground: self.polygons(Layer::Slot).to_vec(),
            ground_is_metal: spec.output.ground == Tone::Metal,
            outline: self.polygons(Layer::Outline).to_vec(),
            vias: self.polygons(Layer::Vias).to_vec(),
            film: self.polygons(Layer::Resistor).to_vec(),
            launches: self.polygons(Layer::Launch).to_vec(),
            ..Artwork::default()
        }
    }
}

/// How to read the layers.
fn reading(view: &str, has_strip: bool, spec: &Spec) -> String {
    let name = |layer| spec.output.layer(layer).map_or("", |id| &id.name);
    let mut text = format!("{view}.");
    if has_strip {
        text += &format!(" {}: drawn = metal.", name(Layer::Strip));
    }
    text += &match spec.output.ground {
        Tone::Openings => format!(" {}: drawn = opening in the ground.", name(Layer::Slot)),
        Tone::Metal => format!(" {}: drawn = metal.", name(Layer::Slot)),
    };
    if spec.output.etch_bias != 0.0 {
        text += &format!(
            " Includes {} of etch bias on each width of metal.",
            Length(spec.output.etch_bias)
        );
    }
    text
}

/// A board's outline. For a cell, a rectangle that holds the keep-out, and passes the disks by as much as the feeds do.
pub(crate) fn frame(layout: &Layout) -> Bounds {
    layout.outline().unwrap_or_else(|| {
        let slot = layout.reach(Layer::Slot);
        let (all, port) = (layout.bounds().max, layout.ports()[1].center);
        Bounds::centered(all.x.max(slot.x + (port.y - slot.y)), all.y)
    })
}

/// How far the ground reaches: on a board, it keeps the process's distance from the edge.
fn plane(layout: &Layout, spec: &Spec) -> Bounds {
    let clearance = layout
        .outline()
        .and(spec.process.value(Rule::EdgeClearance))
        .unwrap_or(0.0);
    let (inset, corner) = (
        Grid::of(&spec.process).at_least(clearance * 1e9) as i32,
        frame(layout).max,
    );
    Bounds::centered(corner.x - inset, corner.y - inset)
}

/// The whole of a ground before it is etched: its [`plane`], which runs on to the edge at each connector.
fn sheet(layout: &Layout, spec: &Spec) -> Vec<Polygon> {
    let Bounds { min, max } = plane(layout, spec);
    let plane = Polygon::between([min.x, max.x], [min.y, max.y]);
    [plane]
        .into_iter()
        .chain(layout.polygons(Layer::Launch).cloned())
        .collect()
}

/// All of the [`frame`] that is not the [`sheet`].
fn rim(layout: &Layout, spec: &Spec) -> Vec<Polygon> {
    let launches = Vec::from_iter(layout.polygons(Layer::Launch).cloned());
    let sides = border(frame(layout), plane(layout, spec));
    match launches.is_empty() {
        true => sides.collect(),
        false => pieces::around(&launches, &Vec::from_iter(sides), Grid::of(&spec.process)),
    }
}

/// What lies between two centred rectangles, as four abutting ones.
fn border(outer: Bounds, inner: Bounds) -> impl Iterator<Item = Polygon> {
    let (Point { x: far, y: high }, Point { x, y }) = (outer.max, inner.max);
    let sides = [
        ([-far, far], [y, high]),
        ([-far, far], [-high, -y]),
        ([x, far], [-y, y]),
        ([-far, -x], [-y, y]),
    ];
    sides
        .into_iter()
        .filter(|(x, y)| x[0] < x[1] && y[0] < y[1])
        .map(|(x, y)| Polygon::between(x, y))
}

/// The finished ground, without etch bias, as pieces without holes.
pub(crate) fn ground_metal(layout: &Layout, spec: &Spec) -> Vec<Polygon> {
    copper(
        &Vec::from_iter(layout.polygons(Layer::Slot).cloned()),
        layout,
        spec,
    )
}

/// The same for each copper layer under the ground. It is cleared in the rectangle around the keep-out, and under the pins' pads.
pub(crate) fn lower_metal(layout: &Layout, spec: &Spec) -> Vec<Polygon> {
    let far = layout.reach(Layer::KeepOut);
    let mut cleared = layout
        .launches()
        .map_or(Vec::new(), |it| it.clearings.clone());
    cleared.push(Polygon::between([-far.x, far.x], [-far.y, far.y]));
    copper(&cleared, layout, spec)
}

fn copper(openings: &[Polygon], layout: &Layout, spec: &Spec) -> Vec<Polygon> {
    let pieces = pieces::around(openings, &sheet(layout, spec), Grid::of(&spec.process));
    pieces::capped(pieces, spec.process.max_vertices())
}
