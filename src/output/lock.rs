//! The lock file: a spec that pins every dimension, and states all that a material, a preset or a default gave.

use crate::base::text::checksum;
use crate::coupler::parameters::{Pinned, Quantity};
use crate::design::Design;
use crate::spec::{Device, Part, entries, port_name, split};

/// `gds` is the mask that the file must give again.
pub(crate) fn file(design: &Design, gds: &[u8]) -> String {
    let mut pinned = Pinned::from_fn(|row| {
        let value = row.of(design.geometry())?;
        // A length is a whole number of nanometres, give or take a rounding error.
        Some(match row.quantity {
            Quantity::Capacitance => value,
            _ => (value * 1e9).round() / 1e9,
        })
    });
    pinned.package = Some(design.geometry().package).filter(|it| it.chip().is_some());
    let mut text = String::from(
        "# A deronde lock file: a spec with everything resolved.\n# `deronde build` makes the same mask from it, in this release and every later one.\n",
    );
    let mut table = "";
    for (path, value) in entries(
        design.spec(),
        &pinned,
        design.layout_options(),
        design.setup().pocket,
        Some(&checksum(gds)),
    ) {
        let (its_table, key) = split(path);
        if its_table != table {
            table = its_table;
            text += &format!("\n[{table}]\n");
        }
        text += &format!("{key} = {value}\n");
    }
    if let Some(Part {
        name,
        ports,
        device: Device::Series(series),
        ..
    }) = design.part()
    {
        let [from, to] = [0, 1].map(|end| port_name(ports[end]));
        let resistance = series.resistance.map_or(String::new(), |ohms| {
            format!("resistance = \"{ohms} ohm\", ")
        });
        let picohenries = (1e12 * series.inductance.unwrap_or_default()).round();
        text += &format!(
            "\n[parts]\n{name} = {{ ports = [\"{from}\", \"{to}\"], {resistance}inductance = \"{picohenries} pH\" }}\n"
        );
    }
    text
}
