//! The parts of a simulated mask, as a table and as JSON.

use serde_json::{Value, json};

use crate::em::join::Series;
use crate::em::plane::{Point, shown};
use crate::output::json::number;
use crate::output::table::Table;
use crate::spec::{Device, Part, port_name};
use crate::study::mounted;
use crate::study::simulation::Simulated;

/// A part in the mask.
pub(super) struct Placed {
    pub part: Part,
    /// Its ends: at its ports, or on the edges of the slot that it bridges.
    pub ends: Vec<Point>,
}

impl Placed {
    /// The spec's parts, and then the coupler's own capacitors, which take none of the mask's ports.
    pub fn all(found: &Simulated) -> Vec<Self> {
        let circuit = &found.circuit;
        let own = found.setting.parts.iter().map(|part| Self {
            ends: part
                .ports
                .iter()
                .map(|port| circuit.end(&circuit.ports[*port]).at(0.5))
                .collect(),
            part: part.clone(),
        });
        let chips = circuit.capacitors.iter().zip(1..).map(|(chip, number)| {
            let series = Series {
                capacitance: Some(chip.capacitance),
                ..Series::default()
            };
            Self {
                part: Part::new(format!("chip {number}"), Vec::new(), series),
                ends: chip.edges.map(|edge| edge.at(0.5)).into(),
            }
        });
        own.chain(chips).collect()
    }

    pub fn center(&self) -> Point {
        self.ends.iter().sum::<Point>() / self.ends.len() as f64
    }

    fn ports(&self) -> Vec<String> {
        self.part.ports.iter().copied().map(port_name).collect()
    }

    fn place(&self) -> String {
        match (&self.ports()[..], &self.part.device) {
            ([], _) => format!("across the slot at {}", shown(self.center())),
            ([port], _) => format!("{port} to the ground"),
            (ports, Device::Series(_)) => ports.join(" to "),
            (ports, Device::File(..)) => ports.join(", "),
        }
    }

    fn value(&self) -> String {
        mounted::value(&self.part.device)
    }
}

/// `None` if there are no parts.
pub(super) fn table(found: &Simulated) -> Option<Table> {
    let mut table = Table::new("Parts", ["Part", "Place", "Value"]);
    for placed in Placed::all(found) {
        table.push(&[&placed.part.name, &placed.place(), &placed.value()]);
    }
    (!table.rows.is_empty()).then_some(table)
}

/// A line for each, for the header of a file.
pub(super) fn remarks(found: &Simulated) -> Vec<String> {
    let line = |placed: &Placed| {
        format!(
            "Mounted: {}, {}, {}",
            placed.part.name,
            placed.place(),
            placed.value()
        )
    };
    Placed::all(found).iter().map(line).collect()
}

pub(super) fn document(found: &Simulated) -> Value {
    let entry = |placed: &Placed| {
        let (series, file) = match &placed.part.device {
            Device::Series(series) => (*series, None),
            Device::File(name, _) => (Series::default(), Some(name)),
        };
        json!({
            "name": placed.part.name,
            "ports": placed.ports(),
            "x_um": number(placed.center().re * 1e6),
            "y_um": number(placed.center().im * 1e6),
            "resistance_ohm": series.resistance.map(number),
            "inductance_nh": series.inductance.map(|henries| number(henries * 1e9)),
            "capacitance_pf": series.capacitance.map(|farads| number(farads * 1e12)),
            "file": file,
        })
    };
    Placed::all(found).iter().map(entry).collect()
}
