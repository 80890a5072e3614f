//! A check of a mask file: its options, its faults, its text and its JSON.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::outcome::{Outcome, Record, Sealed};
use super::session::Session;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::files::write_file;
use crate::base::text::printable;
use crate::base::units::Length;
use crate::formats::lyrdb;
use crate::layout::Point;
use crate::layout::rules::{Broken, Violation};
use crate::output::json::{self, number};
use crate::output::tables::rules;
use crate::spec::process::Rule;
use crate::spec::{Layer, Setting, Spec, SpecBuilder};
use crate::study::check::Findings;
use crate::study::edit::Edit;

/// The options of [`Session::check`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CheckOptions {
    cell: Option<String>,
    markers: Option<PathBuf>,
}

impl CheckOptions {
    /// Checks each top cell by itself, and writes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks this cell alone.
    pub fn cell(self, name: impl Into<String>) -> Self {
        Self {
            cell: Some(name.into()),
            ..self
        }
    }

    /// Writes the faults to this file, as a report for KLayout's marker browser (`.lyrdb`).
    pub fn markers(self, path: impl Into<PathBuf>) -> Self {
        Self {
            markers: Some(path.into()),
            ..self
        }
    }
}

/// How a mask file stands against a process. It fails if a rule is broken, or part of the mask cannot be read.
#[derive(Clone, Debug)]
pub struct MaskCheck {
    found: Findings,
    spec: Setting,
    record: Record,
}

/// One place where a mask breaks a rule.
#[derive(Clone, Copy, Debug)]
pub struct Fault<'a> {
    cell: &'a str,
    violation: &'a Violation,
}

impl Session {
    /// Checks a GDS or DXF file, perhaps edited, against the rules, layers, tone and DXF unit of `spec`.
    ///
    /// ```
    /// use deronde::{CheckOptions, Model, Outcome, Session, Spec};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let out = folder.path();
    /// let session = Session::new();
    /// let spec = Spec::from_file("examples/laminate_6db.toml")?.with_model(Model::ClosedForm);
    /// let mask = session.build(&spec, out)?.files()[0].clone();
    /// let coarse = spec.with("process.min_gap", "500 um")?;
    /// let check = session.check(&mask, &coarse, &CheckOptions::new())?;
    /// assert!(!check.passed() && check.faults().any(|fault| fault.rule() == "min_gap"));
    /// # Ok::<(), deronde::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mask cannot be read or has no such cell, or the markers cannot be written or would replace
    /// the mask or the spec. A broken rule is no error, but the result's [`failure`](Outcome::failure).
    pub fn check(
        &self,
        mask: impl AsRef<Path>,
        spec: &Spec,
        options: &CheckOptions,
    ) -> Result<MaskCheck> {
        self.check_in(mask.as_ref(), spec.clone().into(), options)
    }

    /// As [`check`](Self::check), with any keys that [`simulate`](Self::simulate) takes. They need describe no coupler.
    ///
    /// # Errors
    /// As for `check`, and if the keys are not sound.
    pub fn check_with_keys(
        &self,
        mask: impl AsRef<Path>,
        keys: &SpecBuilder,
        options: &CheckOptions,
    ) -> Result<MaskCheck> {
        self.check_in(mask.as_ref(), Setting::of(keys)?, options)
    }

    fn check_in(&self, mask: &Path, spec: Setting, options: &CheckOptions) -> Result<MaskCheck> {
        if let Some(path) = &options.markers {
            protect_inputs(path, mask, &spec)?;
        }
        let found = self.run(|_| Findings::new(mask, options.cell.as_deref(), &spec))?;
        if let Some(path) = &options.markers {
            let cells: Vec<_> = found
                .cells
                .iter()
                .map(|(name, faults)| (name.as_str(), faults.as_slice()))
                .collect();
            write_file(path, lyrdb::of_cells(&cells).as_bytes())?;
        }
        self.warn(&found.warnings);
        Ok(MaskCheck {
            record: Record {
                judged: None,
                files: Vec::from_iter(options.markers.clone()),
                warnings: found.warnings.clone(),
            },
            found,
            spec,
        })
    }
}

fn protect_inputs(markers: &Path, mask: &Path, spec: &Setting) -> Result<()> {
    let real = |path: &Path| path.canonicalize().ok();
    let report = real(markers);
    if report.is_some() && (report == real(mask) || report == spec.path) {
        return Err(Error::input(
            "the report would overwrite the mask or the spec",
            "give -o another name, such as faults.lyrdb",
        ));
    }
    Ok(())
}

impl MaskCheck {
    /// The faults, cell by cell: at most 100 of one rule on one layer, the worst first, and 10 000 in all.
    pub fn faults(&self) -> impl Iterator<Item = Fault<'_>> {
        self.found
            .violations()
            .map(|(cell, violation)| Fault { cell, violation })
    }

    /// The greatest width and the greatest height of a checked cell.
    pub fn size(&self) -> (Length, Length) {
        self.found.size.map(Length).into()
    }

    /// The narrowest metal. `None` without a `min_width` rule, or with nothing to measure.
    pub fn minimum_width(&self) -> Option<Length> {
        self.worst(Rule::MinWidth)
    }

    /// The narrowest gap. `None` without a `min_gap` rule, or with nothing to measure.
    pub fn minimum_gap(&self) -> Option<Length> {
        self.worst(Rule::MinGap)
    }

    /// Whether the coupler's own shapes differ from those of the lock file, or have moved.
    /// `None` for a spec that is no lock file, for several cells, and for the ground as seen from the back.
    pub fn coupler_changed(&self) -> Option<bool> {
        self.found.edit.map(|it| matches!(it, Edit::Coupler(..)))
    }

    fn worst(&self, rule: Rule) -> Option<Length> {
        self.found
            .rules
            .iter()
            .find(|it| it.rule == rule)?
            .worst
            .map(Length)
    }
}

impl<'a> Fault<'a> {
    /// The cell that was checked.
    pub fn cell(&self) -> &'a str {
        self.cell
    }

    /// A key of `[process]` such as `min_gap`, or `self_crossing`, `degenerate` or `empty_layer`.
    pub fn rule(&self) -> &'static str {
        self.violation.rule.name()
    }

    /// The layer. [`Layer::Slot`] stands for the ground in either tone.
    pub fn layer(&self) -> Layer {
        self.violation.layer
    }

    /// Where it is worst.
    pub fn place(&self) -> Point {
        self.violation.place
    }

    /// The fault in words, with its value, its limit and a remedy.
    pub fn diagnostic(&self) -> Diagnostic {
        self.violation.diagnostic()
    }
}

impl Sealed for MaskCheck {
    fn record(&self) -> &Record {
        &self.record
    }

    fn document(&self) -> Value {
        let found = &self.found;
        let rules = found.rules.iter().map(json::rule);
        let violations = found.violations().map(|(cell, it)| {
            let mut violation = json::violation(it);
            violation["cell"] = cell.into();
            violation
        });
        json!({
            "passed": self.passed(),
            "cells": found.cells.iter().map(|(name, _)| name.as_str()).collect::<Value>(),
            "size_um": found.size.map(|side| number(side * 1e6)),
            "rules": rules.collect::<Value>(),
            "violations": violations.collect::<Value>(),
            "coupler_changed": self.coupler_changed(),
            "dxf_unit": found.dxf_unit,
            "dxf_layers": found.used_layers,
            "unread": found.unread,
            "other_layers": found.other_layers,
        })
    }
}

impl Outcome for MaskCheck {
    fn summary(&self) -> String {
        let (found, spec) = (&self.found, &self.spec);
        let cells = match found.cells.as_slice() {
            [(name, _)] => format!("Cell {},", printable(name)),
            cells => format!("{} top cells, up to", cells.len()),
        };
        let [width, height] = found.size.map(Length);
        let tone = spec.output.ground.name();
        let reading = found
            .reading
            .as_ref()
            .map_or(String::new(), |it| format!("\n{it}"));
        let valid = found
            .violations()
            .all(|(_, it)| matches!(it.rule, Broken::Process(_)));
        let mut text = format!(
            "{cells} {width} by {height}, ground drawn as {tone}{reading}\n\n{}",
            rules(valid, &found.rules, &spec.process).text()
        );
        if !found.other_layers.is_empty() {
            text += &format!(
                "Layers not checked: {}\n",
                Vec::from_iter(found.other_layers.iter().cloned()).join(", ")
            );
        }
        text += match found.edit {
            None => "",
            Some(Edit::None) => "Both layers are as the lock file draws them.\n",
            Some(Edit::Around(..)) => {
                "The coupler's own shapes are unchanged, and others are not: `deronde simulate` tells what they do.\n"
            }
            Some(Edit::Coupler(..)) => {
                "The coupler's own shapes have changed since the lock file.\n"
            }
        };
        text + &match found.violations().count() {
            _ if !found.unread.is_empty() => {
                "Incomplete: part of the mask could not be read.\n".to_owned()
            }
            0 if self.coupler_changed() == Some(true) => {
                "The rules are kept, but this is not the coupler that was designed: run `deronde simulate`.\n".to_owned()
            }
            0 => "Passed.\n".to_owned(),
            1 => "Failed: 1 fault.\n".to_owned(),
            count => format!("Failed: {count} faults.\n"),
        }
    }

    fn failure(&self) -> Option<Error> {
        self.found.failure()
    }
}
