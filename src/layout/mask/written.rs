//! A master as its files hold it: biased, in the chosen tone, and under the vertex cap.

use super::master::Master;
use super::pieces;
use super::remark::Remark;
use crate::base::error::Result;
use crate::layout::rules::Artwork;
use crate::layout::shape::{Bounds, Point, Polygon};
use crate::layout::{Label, Layout};
use crate::spec::{Fabrication, Layer, Spec, Tone};

/// The shapes and texts of one cell of a mask file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mask {
    /// In the order of [`Layer::ALL`].
    pub(super) layers: [Vec<Polygon>; Layer::ALL.len()],
    labels: Vec<Label>,
    /// The rectangle around the shapes.
    pub(super) frame: Bounds,
    /// The height of a remark, in nanometres.
    text_height: i32,
}

impl Mask {
    pub(super) fn empty(frame: Bounds, text_height: i32) -> Self {
        Self {
            layers: Default::default(),
            labels: Vec::new(),
            frame,
            text_height,
        }
    }

    pub fn new(layout: &Layout, spec: &Spec) -> Result<Self> {
        let fab = spec.into();
        Self::of(&Master::of(layout, &fab), &fab)
    }

    pub fn of(master: &Master, fab: &Fabrication) -> Result<Self> {
        let mut biased = master.biased(fab.output.etch_bias, fab)?;
        biased.layers[Layer::Slot as usize] = match fab.output.ground {
            Tone::Metal => biased.ground(fab),
            Tone::Openings => [biased.polygons(Layer::Slot), &biased.rim].concat(),
        };
        // The pieces of an outline would be boards of their own.
        let capped = |layer| {
            let polygons = std::mem::take(&mut biased.layers[layer as usize]);
            match layer {
                Layer::Outline => polygons,
                _ => pieces::capped(polygons, fab.process.max_vertices()),
            }
        };
        let mut mask = Self {
            layers: Layer::ALL.map(capped),
            labels: biased.labels,
            frame: master.frame,
            text_height: master.text_height,
        };
        mask.remark(Remark::of_top(&fab.output));
        Ok(mask)
    }

    /// The ground, the vias and the outline, as seen from the back.
    pub fn back(&self, fab: &Fabrication) -> Self {
        let mirrored = |layer| match layer {
            Layer::Slot | Layer::Outline | Layer::Vias | Layer::Launch => {
                self.polygons(layer).iter().map(Polygon::mirrored).collect()
            }
            _ => Vec::new(),
        };
        let Bounds { min, max } = self.frame;
        let frame = Bounds {
            min: Point::new(-max.x, min.y),
            max: Point::new(-min.x, max.y),
        };
        let mut back = Self {
            layers: Layer::ALL.map(mirrored),
            ..Self::empty(frame, self.text_height)
        };
        back.remark(Remark::of_back(&fab.output));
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
            at: Point::new(corner.x, corner.y.saturating_sub(2 * self.text_height)),
            height: self.text_height,
        }
    }

    pub(super) fn remark(&mut self, text: String) {
        self.labels.push(self.footnote(text));
    }

    /// The rectangle around the shapes and the labels' anchors.
    pub fn extent(&self) -> Bounds {
        let anchors = self.labels.iter().map(|label| &label.at);
        Bounds::of(anchors.chain([&self.frame.min, &self.frame.max])).unwrap_or(self.frame)
    }

    pub fn artwork(&self, fab: impl Into<Fabrication>) -> Artwork {
        Artwork {
            strip: self.polygons(Layer::Strip).to_vec(),
            ground: self.polygons(Layer::Slot).to_vec(),
            ground_is_metal: fab.into().output.ground == Tone::Metal,
            outline: self.polygons(Layer::Outline).to_vec(),
            vias: self.polygons(Layer::Vias).to_vec(),
            film: self.polygons(Layer::Resistor).to_vec(),
            launches: self.polygons(Layer::Launch).to_vec(),
            ..Artwork::default()
        }
    }
}
