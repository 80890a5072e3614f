//! `[resistor]`.

use crate::spec::key::Entries;

pub(in crate::spec) const KEY: &str = "resistor.sheet_resistance";

pub(in crate::spec) fn entries(sheet_resistance: Option<f64>) -> Entries {
    Entries::from_iter(sheet_resistance.map(|ohms| (KEY, format!("{ohms} ohm").into())))
}
