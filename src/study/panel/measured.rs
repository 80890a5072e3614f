//! The measurements of a panel's dies, each known by its file's name.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::base::error::{Error, MOST_TOLD, Result};
use crate::base::text::{self, printable};
use crate::formats::touchstone;
use crate::spec::Spec;
use crate::study::measurement::Measurement;
use crate::study::observed::Observed;

/// In bytes. No panel's file comes near it.
const LARGEST: usize = 10_000_000;

/// What a fit needs of a panel's JSON file.
#[derive(Deserialize)]
struct Manifest {
    name: String,
    dies: Vec<Entry>,
    designs: Vec<Locked>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    kind: Kind,
    width_um: f64,
    design: Option<String>,
    length_um: Option<f64>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Coupler,
    Thru,
    Line,
    Permittivity,
    Reflect,
    Monitor,
}

#[derive(Deserialize)]
struct Locked {
    name: String,
    /// Relative to the panel's file.
    lock: PathBuf,
}

/// One measured die.
pub(crate) struct MeasuredDie {
    pub name: String,
    /// Its design's place among [`MeasuredPanel::specs`].
    pub design: usize,
    /// That of a line, in metres. A coupler has none.
    pub length: Option<f64>,
    pub observed: Observed,
}

pub(crate) struct MeasuredPanel {
    pub name: String,
    /// The lock files of the designs that were measured, or whose lines were.
    pub specs: Vec<Spec>,
    /// At least one is a coupler.
    pub dies: Vec<MeasuredDie>,
    pub warnings: Vec<String>,
}

impl MeasuredPanel {
    /// `panel` is the JSON file that `deronde panel` wrote.
    pub fn read(panel: &Path, files: &[PathBuf], is_calibrated: bool) -> Result<Self> {
        let text = text::read(panel, LARGEST)?.text;
        let spec_of = |lock: &Path| Spec::from_file(panel.with_file_name("").join(lock));
        Self::parse(panel, &text, files, is_calibrated, spec_of)
    }

    /// `spec_of` reads a lock file that the `text` names.
    pub fn parse(
        panel: &Path,
        text: &str,
        files: &[PathBuf],
        is_calibrated: bool,
        spec_of: impl Fn(&Path) -> Result<Spec>,
    ) -> Result<Self> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::input(
                format!(
                    "{} is not a panel's file: {cause}",
                    printable(&panel.to_string_lossy())
                ),
                "give the JSON file that `deronde panel` wrote, in its folder; for one coupler, give its lock file",
            )
        };
        let manifest: Manifest = serde_json::from_str(text).map_err(|cause| damaged(&cause))?;
        let owners = files
            .iter()
            .map(|file| die_of(file, &manifest.dies))
            .collect::<Result<Vec<_>>>()?;
        let (mut names, mut all) = (
            Vec::new(),
            Self {
                name: manifest.name,
                specs: Vec::new(),
                dies: Vec::new(),
                warnings: Vec::new(),
            },
        );
        for (index, die) in manifest
            .dies
            .iter()
            .enumerate()
            .filter(|it| owners.contains(&it.0))
        {
            let own = Vec::from_iter(
                files
                    .iter()
                    .zip(&owners)
                    .filter(|it| *it.1 == index)
                    .map(|it| it.0),
            );
            let (name, is_line) = (
                printable(&die.name),
                matches!(die.kind, Kind::Thru | Kind::Line | Kind::Permittivity),
            );
            if die.kind != Kind::Coupler && !(is_line && is_calibrated) {
                let why = if is_line {
                    "a line counts only by its phase, with --calibrated"
                } else {
                    "only couplers and lines are fitted"
                };
                all.warnings
                    .push(format!("the data of {name} are left out: {why}"));
                continue;
            }
            let locked = manifest
                .designs
                .iter()
                .find(|it| Some(&it.name) == die.design.as_ref());
            let locked = locked.ok_or_else(|| damaged(&format!("die {name} has no design")))?;
            if !names.contains(&&locked.name) {
                names.push(&locked.name);
                all.specs.push(spec_of(&locked.lock)?);
            }
            let design = names.iter().position(|it| **it == locked.name).unwrap_or(0);
            let impedance = all.specs[design].impedance;
            let (length, observed) = if is_line {
                let length = die
                    .length_um
                    .filter(|it| *it > 0.0 && *it < die.width_um)
                    .ok_or_else(|| damaged(&format!("die {name} has no length that fits on it")))?;
                (Some(length / 1e6), of_line(&own, impedance)?)
            } else {
                let (observed, warnings) = Measurement::from_files(own)?.observed(impedance);
                all.warnings.extend(warnings);
                (None, observed)
            };
            all.dies.push(MeasuredDie {
                name,
                design,
                length,
                observed,
            });
        }
        if all.dies.iter().all(|it| it.length.is_some()) {
            return Err(Error::input(
                "no coupler of the panel was measured, and lines alone do not tell the etch",
                "add a coupler's file, called after its die, as in C1-1.s4p",
            ));
        }
        Ok(all)
    }
}

fn of_line(files: &[&PathBuf], impedance: f64) -> Result<Observed> {
    let mut observed = Observed::default();
    for file in files {
        let network = touchstone::from_file(file, touchstone::PASSIVE)?;
        if network.impedances.len() != 2 {
            let message = format!(
                "{} is of a line, and has {} ports",
                printable(&file.to_string_lossy()),
                network.impedances.len()
            );
            return Err(Error::input(message, "give a line's data as a two-port"));
        }
        observed.add(&network, &[0, 1], impedance);
    }
    Ok(observed)
}

/// The one die whose name stands in that of `file`, in any case, between characters that are neither letters nor digits.
fn die_of(file: &Path, dies: &[Entry]) -> Result<usize> {
    let shown = printable(&file.to_string_lossy());
    let stem = file
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_uppercase()
        .replace('_', "-");
    let place = |die: &Entry| {
        let name = die.name.to_uppercase();
        let is_apart = |at: &usize| {
            !stem[..*at].ends_with(char::is_alphanumeric)
                && !stem[at + name.len()..].starts_with(char::is_alphanumeric)
        };
        stem.match_indices(&name).map(|it| it.0).find(is_apart)
    };
    // A coupler's file may well be called C1-1_thru.
    let found = dies
        .iter()
        .enumerate()
        .filter_map(|(index, die)| Some((die.kind != Kind::Coupler, place(die)?, index)));
    let mut found = Vec::from_iter(found);
    found.sort_unstable();
    match found[..] {
        [(kind, _, one), (other_kind, _, other), ..] if kind == other_kind => Err(Error::input(
            format!(
                "{shown} is called after two dies, {} and {}",
                printable(&dies[one].name),
                printable(&dies[other].name)
            ),
            "keep one die's name in it",
        )),
        [(.., index), ..] => Ok(index),
        [] => {
            let couplers = dies
                .iter()
                .filter(|it| it.kind == Kind::Coupler)
                .take(MOST_TOLD / 2);
            Err(Error::input(
                format!("{shown} is not called after a die of the panel"),
                format!(
                    "put the name that is on the die in the file's, such as {}",
                    Vec::from_iter(couplers.map(|it| printable(&it.name))).join(", ")
                ),
            ))
        }
    }
}
