//! What is mounted on a finished mask: the spec's parts, and the capacitors that its couplers name on the notes' layer.

use crate::base::sorting::Sorting;
use crate::base::text::printable;
use crate::base::units::parse::{CAPACITANCE, INDUCTANCE, RESISTANCE};
use crate::coupler::chip::Package;
use crate::em::plane::{Point, Segment, length, sides};
use crate::layout::mask::Master;
use crate::layout::{Grid, Label, Polygon};
use crate::spec::{Device, Fabrication, Layer, Part, port_name};
use crate::study::simulation::{pocket_around, port_number};

#[derive(Clone, Debug)]
pub(crate) struct Mounted {
    /// Both may be the user's own text.
    pub name: String,
    pub value: String,
    /// A chip's inch code.
    pub size: Option<&'static str>,
    /// A capacitor is across a slot on the back, and has no ports.
    pub is_on_top: bool,
    pub ports: Vec<String>,
    /// In metres. `None` if the mask lacks one of its ports.
    pub center: Option<Point>,
    /// Those of a chip capacitor, on the ground.
    pub lands: Vec<Polygon>,
}

/// The places of the ports that have this index from zero.
pub(crate) fn places(master: &Master, port: usize) -> Vec<Point> {
    let is_it =
        |label: &&Label| label.layer == Layer::Ports && port_number(&label.text) == Some(port + 1);
    let mut places = Vec::from_iter(
        master
            .labels
            .iter()
            .filter(is_it)
            .map(|it| it.at.in_meters()),
    );
    places.dedup();
    places
}

fn mean(points: &[Point]) -> Point {
    points.iter().sum::<Point>() / points.len() as f64
}

impl Mounted {
    pub fn all(master: &Master, fab: &Fabrication) -> Vec<Self> {
        let own = fab.parts.iter().map(|part| Self::on_ports(part, master));
        let notes = master.labels.iter().filter(|it| it.layer == Layer::Notes);
        let chips = notes.filter_map(|label| Self::capacitor(label, master));
        let numbered = chips.zip(1..).map(|(chip, number)| Self {
            name: format!("chip {number}"),
            ..chip
        });
        own.chain(numbered).collect()
    }

    fn on_ports(part: &Part, master: &Master) -> Self {
        let ends = part
            .ports
            .iter()
            .map(|port| places(master, *port).first().copied());
        Self {
            name: printable(&part.name),
            value: value(&part.device),
            size: None,
            is_on_top: true,
            ports: part.ports.iter().copied().map(port_name).collect(),
            center: ends.collect::<Option<Vec<_>>>().map(|ends| mean(&ends)),
            lands: Vec::new(),
        }
    }

    /// The one that `label` names, as in `C = 0.2 pF, size 0402`. Its lands, or else its mark, are the nearest rectangles of the notes.
    fn capacitor(label: &Label, master: &Master) -> Option<Self> {
        let text = label.text.strip_prefix("C = ")?;
        let (value, size) = text.split_once(", size ").unzip();
        let (value, package) = (value.unwrap_or(text), size.and_then(Package::named));
        CAPACITANCE.parse(value).ok()?;
        let chip = package.and_then(Package::chip);
        let fits = |land: &&Polygon| {
            let corners = land.in_meters();
            let has_side = |size: f64| {
                sides(&corners)
                    .map(Segment::length)
                    .any(|it| (it / size - 1.0).abs() < 0.1)
            };
            corners.len() == 4
                && chip.is_none_or(|it| has_side(it.land_length) && has_side(it.land_width))
        };
        let away = |land: &Polygon| length(mean(&land.in_meters()) - label.at.in_meters());
        let mut lands = Vec::from_iter(master.polygons(Layer::Notes).iter().filter(fits).cloned());
        lands.order_by(away);
        lands.truncate(1 + usize::from(chip.is_some()));
        let corners = Vec::from_iter(lands.iter().flat_map(Polygon::in_meters));
        Some(Self {
            name: String::new(),
            value: value.to_owned(),
            size: package.map(Package::name),
            is_on_top: false,
            ports: Vec::new(),
            center: Some(if corners.is_empty() {
                label.at.in_meters()
            } else {
                mean(&corners)
            }),
            lands: if lands.len() == 2 { lands } else { Vec::new() },
        })
    }

    /// The island of solder mask around its lands, if it has any.
    pub fn dam(&self, grid: Grid) -> Option<Polygon> {
        let width = Package::named(self.size?)?.chip()?.dam;
        let corners = self.lands.iter().flat_map(Polygon::in_meters);
        let mut island = pocket_around(corners, 0.0)?;
        (island.length, island.width) = (island.length + 2.0 * width, island.width + 2.0 * width);
        let corners = island.corners().into_iter();
        Some(Polygon::through(
            corners
                .map(|at| grid.point(at.re * 1e9, at.im * 1e9))
                .collect(),
        ))
    }
}

/// Its file, or its elements in series.
pub(crate) fn value(device: &Device) -> String {
    match device {
        Device::File(name, _) => printable(name),
        Device::Series(series) => {
            let each = [
                (series.resistance, &RESISTANCE),
                (series.inductance, &INDUCTANCE),
                (series.capacitance, &CAPACITANCE),
            ];
            let given = each
                .into_iter()
                .filter_map(|(amount, measure)| Some(measure.with_unit(amount?)));
            Vec::from_iter(given).join(" + ")
        }
    }
}
