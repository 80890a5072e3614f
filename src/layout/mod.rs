//! Dimensions to integer polygons and ports. Every mask writer reads the one [`Layout`].

mod drawable;
mod layer;
mod outline;
mod port;
mod shape;
#[cfg(test)]
mod tests;

pub(crate) use drawable::check_drawable;
pub use layer::Layer;
pub use port::Port;
use shape::to_grid;
pub(crate) use shape::{Bounds, from_grid};
pub use shape::{Point, Polygon};

use crate::error::Result;
use crate::geometry::Geometry;
use crate::spec::{LayoutOptions, Spec};
use crate::stack::Stack;

/// The unit of every coordinate, in metres.
pub(crate) const GRID: f64 = 1e-9;
/// How far the feeds pass the disks and the strip, in substrate heights.
const FEED_CLEARANCE: f64 = 3.0;
/// A label's height, as a part of the mask's width.
const LABELS_ACROSS: i32 = 60;

/// Metres along a feed from `y = 0` to its port.
pub(crate) fn feed_length(geometry: &Geometry, stack: &Stack) -> f64 {
    geometry.disk_diameter.max(geometry.strip_width) / 2.0 + FEED_CLEARANCE * stack.height
}

/// Metres of further line from the end of [`feed_length`] to each port.
pub(crate) fn extra_feed_length(_geometry: &Geometry, _spec: &Spec) -> Result<f64> {
    Ok(0.0)
}

impl LayoutOptions {
    /// The options of `spec`, with every default made explicit.
    pub(crate) fn resolved(_geometry: &Geometry, spec: &Spec) -> Result<Self> {
        Ok(spec.layout.clone())
    }
}

/// A line of ASCII text for the reader of a mask file. It is never etched.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub layer: Layer,
    pub text: String,
    /// The left end of the baseline.
    pub at: Point,
    /// In nanometres.
    pub height: i32,
}

/// A coupler's mask: polygons in whole nanometres, exactly symmetric about both axes.
///
/// ```text
///          P1 | |      | | P2
///     .-.     | +------+ |     .-.      y
///    (   )====|==========|====(   )     |
///     '-'     | +------+ |     '-'      +-- x
///          P3 | |      | | P4
/// ```
///
/// A disk's outline lies within 0.008 % of its radius, plus 2 nm, of the true circle.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    polygons: Vec<(Layer, Polygon)>,
    labels: Vec<Label>,
    ports: [Port; 4],
}

impl Layout {
    /// Draws `geometry`, which is already snapped to the grid, with four straight feeds.
    pub(crate) fn draw(geometry: &Geometry, spec: &Spec) -> Result<Self> {
        let stack = &spec.stack;
        check_drawable(geometry)?;
        let feed_length = feed_length(geometry, stack);
        drawable::check_reach("the feeds", feed_length, "substrate.height")?;
        let reach = to_grid(feed_length).max(to_grid(geometry.strip_width / 2.0) + 1);
        let mut layout = Self {
            polygons: vec![
                (Layer::Strip, outline::strip(geometry, reach)),
                (Layer::Slot, outline::slot(geometry)),
            ],
            labels: Vec::new(),
            ports: ports(geometry, reach),
        };
        layout.annotate(geometry);
        Ok(layout)
    }

    /// Names the ports, marks the capacitors and says how to read the layers.
    fn annotate(&mut self, geometry: &Geometry) {
        let height = (self.bounds().max.x / (LABELS_ACROSS / 2)).max(1);
        let label = |layer, text, at| Label {
            layer,
            text,
            at,
            height,
        };
        for port in &self.ports {
            self.labels
                .push(label(Layer::Ports, port.name.to_owned(), port.center));
        }
        if let Some(capacitance) = geometry.capacitance() {
            let half_x = (to_grid(geometry.feed_width) / 4).max(1);
            let half_y = to_grid(geometry.slot_width / 2.0) + half_x;
            let plane = to_grid(geometry.coupling_length / 2.0);
            for center in [-plane, plane].map(|x| Point::new(x, 0)) {
                self.polygons
                    .push((Layer::Notes, Polygon::rectangle(center, half_x, half_y)));
                let above = Point::new(center.x, half_y.max(to_grid(geometry.strip_width / 2.0)));
                self.labels
                    .push(label(Layer::Notes, format!("C = {capacitance}"), above));
            }
        }
        let tone = "Top view. STRIP: drawn = metal. SLOT: drawn = opening in the ground.";
        self.labels.push(self.next_remark(tone, height));
    }

    /// `text` as a line of the notes, under all that the layout holds.
    fn next_remark(&self, text: &str, height: i32) -> Label {
        let corner = self.extent().min;
        Label {
            layer: Layer::Notes,
            text: text.to_owned(),
            at: Point::new(corner.x, corner.y - 2 * height),
            height,
        }
    }

    /// One more line of the notes, for what only one file format needs to say.
    pub(crate) fn footnote(&self, text: &str) -> Label {
        self.next_remark(text, self.labels.last().map_or(1, |label| label.height))
    }

    /// The shapes on `layer`.
    pub fn polygons(&self, layer: Layer) -> impl Iterator<Item = &Polygon> {
        let on_layer = self.polygons.iter().filter(move |(on, _)| *on == layer);
        on_layer.map(|(_, polygon)| polygon)
    }

    /// The ports P1 (top left), P2 (top right), P3 (bottom left) and P4 (bottom right).
    pub fn ports(&self) -> &[Port; 4] {
        &self.ports
    }

    pub(crate) fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// The edge of a board. A cell has none.
    pub(crate) fn outline(&self) -> Option<Bounds> {
        let outline = self.polygons(Layer::Outline).next()?;
        Some(Bounds::around(outline.points().iter().copied()))
    }

    /// What solder mask must leave bare, on the top and on the bottom.
    pub(crate) fn bare_areas(&self) -> [Vec<Polygon>; 2] {
        [Layer::Strip, Layer::Slot].map(|layer| self.polygons(layer).cloned().collect())
    }

    /// The rectangle around the polygons.
    pub(crate) fn bounds(&self) -> Bounds {
        let points = self
            .polygons
            .iter()
            .flat_map(|(_, polygon)| polygon.points());
        Bounds::around(points.copied())
    }

    /// The rectangle around the polygons and the labels' anchors.
    fn extent(&self) -> Bounds {
        let Bounds { min, max } = self.bounds();
        Bounds::around(self.labels.iter().map(|label| label.at).chain([min, max]))
    }
}

fn ports(geometry: &Geometry, reach: i32) -> [Port; 4] {
    let width = to_grid(geometry.feed_width);
    let x = to_grid(geometry.feed_outer_edge()) - width / 2;
    [
        ("P1", "input", -x, reach, 90.0),
        ("P2", "through", x, reach, 90.0),
        ("P3", "coupled", -x, -reach, 270.0),
        ("P4", "isolated", x, -reach, 270.0),
    ]
    .map(|(name, role, x, y, angle_deg)| Port {
        name,
        role,
        center: Point::new(x, y),
        width,
        angle_deg,
    })
}
