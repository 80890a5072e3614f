//! From a document to a spec: the rules between keys, and the defaults that depend on other keys.

use super::checked::{Checked, get};
use super::document::{Document, in_order};
use super::entries::FORMAT;
use super::frequencies::SweepRange;
use super::limits::{Figure, Limit};
use super::model::Model;
use super::process::Minimums;
use super::stack::{metal, stack, substrate};
use super::tables::{layout, output, process, resistor, surroundings, tolerance};
use super::thickness;
use super::value::Value;
use super::values::Values;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::units::Frequency;
use crate::coupler::chip::{PACKAGE_KEY, Package};
use crate::coupler::parameters::{self, Parameter, Pinned};
use crate::coupler::synthesis::Compensation;

/// The values of `document`, which is called `default_name` unless it names itself; or every problem with it.
pub(super) fn resolve(document: &Document, default_name: &str) -> Result<Values> {
    let mut keys = Checked::new(document);
    if let Some(format) = keys
        .number("format")
        .filter(|format| *format > FORMAT as f64)
    {
        // Its other keys may well be unknown here, and would only hide the cause.
        let message =
            format!("this file has format {format}, and this release reads up to format {FORMAT}");
        let mut error = Error::input(message, "install a newer deronde");
        error.diagnostics[0].location = document
            .entries
            .get("format")
            .and_then(|entry| entry.location.clone())
            .map(Box::new);
        return Err(error);
    }
    if let Some(library) = &document.library {
        let problem = Diagnostic::new(
            "this is a library file, not the spec of one coupler",
            "build it with `deronde library`, or remove [library]",
        );
        return Err(in_order(vec![problem.at(&library.header)]));
    }
    let (frequency, band) = frequency(&mut keys);
    let compensation = get!(keys, "coupler.compensation", Compensation);
    let pinned = pinned(&mut keys, compensation);
    let mut stack = stack(&mut keys);
    let housing = surroundings::read(&mut keys, stack.as_mut());
    let sweep = sweep(&mut keys, frequency, band);
    let process = process::read(&mut keys);
    let layout = layout::read(&mut keys, process.is_some_and(|it| it.is_pcb()));
    let output = output::read(
        &mut keys,
        &layout.as_ref().map_or(Vec::new(), |it| it.layers()),
    );
    let tolerances = tolerance::read(&mut keys);
    keys.warnings.extend(document.garbled_name.clone());
    let values = || {
        Some(Values {
            name: get!(keys, "name", Name).unwrap_or_else(|| default_name.to_owned()),
            model: get!(keys, "model", Model).unwrap_or_else(Model::default),
            frequency: frequency?,
            band,
            coupling: keys.number("coupler.coupling"),
            impedance: keys.number("coupler.impedance")?,
            compensation: compensation?,
            compensation_frequency: keys.number("coupler.compensation_frequency"),
            stack: stack?,
            housing,
            finished_thickness: thickness::stated(&keys),
            substrate_material: substrate(&keys).map(|it| it.name.to_owned()),
            metal_material: metal(&keys).map(|it| it.name.to_owned()),
            sheet_resistance: keys.number(resistor::KEY),
            parts: keys.parts.clone(),
            pinned,
            minimums: Minimums::of(&process?, output.as_ref()?.etch_bias),

            process: process?,
            layout: layout?,
            output: output?,
            tolerances: tolerances?,
            locked_mask: get!(keys, "mask_sha256", Name),
            limits: Figure::ALL
                .iter()
                .filter_map(|&figure| {
                    Some(Limit {
                        figure,
                        value: keys.number(figure.key())?,
                    })
                })
                .collect(),
            most: surroundings::most(&keys),
            mesh: keys.number("solver.mesh")?,
            sweep: sweep?,
            warnings: keys.warnings.clone(),
        })
    };
    let values = values();
    keys.finish(values)
}

/// The centre frequency, and the band if one is given.
fn frequency(keys: &mut Checked<'_>) -> (Option<f64>, Option<(f64, f64)>) {
    if keys.gives("coupler.frequency") && keys.gives("coupler.band") {
        keys.refuse(
            "coupler.band",
            "both coupler.frequency and coupler.band are given",
            "keep `frequency` to design at one frequency, or `band` to design across a band",
        );
        return (None, None);
    }
    if !keys.mentions("coupler.band") {
        keys.require(
            "coupler.frequency",
            ", or `band = [\"4.8 GHz\", \"7.2 GHz\"]`",
        );
    }
    match keys.value("coupler.band") {
        Some(&Value::Band(low, high)) => (Some((low + high) / 2.0), Some((low, high))),
        _ => (keys.number("coupler.frequency"), None),
    }
}

/// The pinned dimensions. Unless they are all there, a coupling is needed to design the rest.
fn pinned(keys: &mut Checked<'_>, compensation: Option<Compensation>) -> Pinned {
    let mut pinned = Pinned::from_fn(|row| keys.number(row.key));
    let has_stubs = pinned.stubs() == Some(true);
    let needed = parameters::needed(compensation.unwrap_or(Compensation::None), has_stubs);
    let mut needed = Vec::from_iter(needed.map(|row| row.key));
    pinned.package = keys.choice(PACKAGE_KEY).and_then(Package::named);
    let has_lands = pinned.package.is_some_and(|it| it != Package::None);
    if has_lands {
        needed.push(Parameter::CompensationLength.row().key);
    }
    let count = needed.len();
    needed.retain(|path| !keys.mentions(path));
    if needed.len() == count {
        keys.require("coupler.coupling", "");
    } else if !needed.is_empty() {
        let otherwise = format!(
            ", or give {} to analyse a finished geometry",
            needed.join(", ")
        );
        keys.require("coupler.coupling", &otherwise);
    }

    if compensation == Some(Compensation::None) && keys.gives("coupler.compensation_frequency") {
        keys.refuse(
            "coupler.compensation_frequency",
            "coupler.compensation_frequency has no effect where the compensation is \"none\"",
            "remove it, or set `compensation` to \"slot\" or \"capacitor\"",
        );
    }
    let no_capacitor = compensation.filter(|it| *it != Compensation::Capacitor);
    for key in [Parameter::Capacitance.row().key, PACKAGE_KEY] {
        if let Some(other) = no_capacitor.filter(|_| keys.gives(key)) {
            keys.refuse(
                key,
                format!(
                    "{key} has no effect where the compensation is \"{}\"",
                    other.name()
                ),
                "remove it, or write `compensation = \"capacitor\"` under [coupler]",
            );
        }
    }
    if !has_stubs && pinned[Parameter::StubWidth].is_some() {
        keys.refuse(
            Parameter::StubWidth.row().key,
            "geometry.stub_width has no effect where stub_length is 0",
            "remove one of the two",
        );
    }
    // A geometry that is otherwise finished, and has no lands, is analysed as it stands.
    if compensation == Some(Compensation::None) || needed.is_empty() {
        pinned[Parameter::CompensationLength].get_or_insert(0.0);
    }
    pinned
}

pub(super) fn sweep(
    keys: &mut Checked<'_>,
    center: Option<f64>,
    band: Option<(f64, f64)>,
) -> Option<SweepRange> {
    let (low, high) = band.unwrap_or((f64::INFINITY, 0.0));
    let edge = |path, default: Option<f64>| {
        keys.number(path)
            .or(default.filter(|_| !keys.mentions(path)))
    };
    let start = edge("sweep.start", center.map(|center| low.min(0.5 * center)))?;
    let stop = edge("sweep.stop", center.map(|center| high.max(1.5 * center)))?;
    if start >= stop {
        keys.refuse(
            if keys.gives("sweep.stop") {
                "sweep.stop"
            } else {
                "sweep.start"
            },
            format!(
                "the sweep does not rise: it runs from {} to {}",
                Frequency(start),
                Frequency(stop)
            ),
            "under [sweep], write a `start` and a higher `stop`",
        );
    }
    let points = keys.number("sweep.points")? as usize;
    Some(SweepRange {
        start,
        stop,
        points,
        // A lock file states the default sweep too, and must give its mask whatever a later solver can do.
        may_shrink: ["sweep.start", "sweep.stop"]
            .map(|key| keys.gives("mask_sha256") || !keys.gives(key)),
    })
}
