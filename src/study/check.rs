//! A mask file against the rules of a process.

use std::collections::BTreeSet;
use std::path::Path;

use super::edit::Edit;
use crate::base::error::{Diagnostic, Error, ErrorKind, MOST_TOLD, Result};
use crate::base::text::quoted;
use crate::formats::mask_file;
use crate::layout::rules::{self, Broken, Measured, Violation};
use crate::spec::process::Rule;
use crate::spec::{Layer, Setting, Tone};

/// The most violations that are listed, of all cells together.
const MOST_LISTED: usize = 10_000;

/// What was found in all the cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub cells: Vec<(String, Vec<Violation>)>,
    pub rules: Vec<Measured>,
    /// The greatest width and height of a cell, in metres.
    pub size: [f64; 2],
    /// How a DXF file was read.
    pub reading: Option<String>,
    pub dxf_unit: Option<&'static str>,
    /// The layers of a DXF file that are checked.
    pub used_layers: BTreeSet<String>,
    /// What may be part of the mask and could not be read.
    pub unread: BTreeSet<String>,
    /// The other layers that hold shapes.
    pub other_layers: BTreeSet<String>,
    /// Against the mask of a lock file.
    pub edit: Option<Edit>,
    pub warnings: Vec<String>,
}

impl Findings {
    /// Checks `cell` of the file `mask`, or else each top cell by itself.
    pub fn new(mask: &Path, cell: Option<&str>, spec: &Setting) -> Result<Self> {
        let mut hierarchy = mask_file::read(mask, &spec.output, mask_file::FABRICATED)?;
        let is_back = is_back(mask, spec);
        let (mut all, mut listed) = (Self::default(), 0);
        let names = hierarchy.select(cell)?;
        let lock = spec.coupler.as_ref();
        let lock = lock.filter(|it| it.locked_mask.is_some() && it.is_analysis());
        let may_be_empty = |layer| match layer {
            Layer::Strip => is_back,
            // Only a coupler needs an opening in its ground.
            _ => spec.coupler.is_none() && spec.output.ground == Tone::Openings,
        };
        for name in &names {
            let artwork = hierarchy
                .flatten(name, spec.output.ground == Tone::Metal)?
                .artwork;
            if let Some(lock) = lock.filter(|_| names.len() == 1 && !is_back) {
                all.edit = Edit::between(&artwork, lock);
            }
            let (mut violations, rules) = rules::check_and_measure(&artwork, &spec.process);
            violations.retain(|it| !(it.rule == Broken::EmptyLayer && may_be_empty(it.layer)));
            violations.truncate(MOST_LISTED.saturating_sub(listed));
            listed += violations.len();
            all.cells.push((name.trim_end().to_owned(), violations));
            let size = artwork.size();
            all.size = [0, 1].map(|axis| all.size[axis].max(size[axis]));
            // One cell may have vias or film, and so rules, that another lacks.
            for more in rules {
                match all.rules.iter_mut().find(|it| it.rule == more.rule) {
                    Some(so_far) => *so_far = so_far.and(more),
                    None => all.rules.push(more),
                }
            }
        }
        Ok(Self {
            warnings: [
                Vec::from_iter(hierarchy.warnings.iter().cloned()),
                warnings(spec, hierarchy.has_text, &all.rules),
                Vec::from_iter(all.edit.and_then(Edit::warning)),
            ]
            .concat(),
            reading: hierarchy.reading(),
            dxf_unit: hierarchy.dxf_unit.map(|it| it.0),
            used_layers: hierarchy.used_layers,
            unread: hierarchy.unread,
            other_layers: hierarchy.other_layers,
            ..all
        })
    }

    /// Each with its cell's name.
    pub fn violations(&self) -> impl Iterator<Item = (&str, &Violation)> {
        self.cells
            .iter()
            .flat_map(|(cell, faults)| faults.iter().map(move |fault| (cell.as_str(), fault)))
    }

    /// The first faults, and whatever could not be read.
    pub fn failure(&self) -> Option<Error> {
        let help = "turn it into polygons, or move it to another layer, and check again";
        let unread = self
            .unread
            .iter()
            .map(|what| Diagnostic::new(format!("cannot read {what}"), help));
        let faults = self.violations().take(MOST_TOLD).map(|(cell, violation)| {
            let told = violation.diagnostic();
            match self.cells.len() {
                1 => told,
                _ => Diagnostic::new(
                    format!("in cell {}, {}", quoted(cell), told.message()),
                    told.help(),
                ),
            }
        });
        let more = self.violations().skip(MOST_TOLD).count();
        let more = (more > 0).then(|| {
            Diagnostic::new(
                format!("and {more} more"),
                "list them with --json, or see them in KLayout with -o faults.lyrdb",
            )
        });
        let kind = if self.unread.is_empty() {
            ErrorKind::Unmet
        } else {
            ErrorKind::Input
        };
        Error::of_any(kind, unread.chain(faults).chain(more).collect())
    }
}

/// Whether the mask is named as `build` names the file that holds the ground alone.
fn is_back(mask: &Path, spec: &Setting) -> bool {
    let stem = mask.file_stem().unwrap_or_default();
    spec.output.mirror_back && stem.to_string_lossy().ends_with(".back")
}

fn warnings(spec: &Setting, has_text: bool, rules: &[Measured]) -> Vec<String> {
    let no_outline = rules
        .iter()
        .any(|it| it.rule == Rule::EdgeClearance && it.worst.is_none());
    [
        (!spec.process.has_rules(), "the spec has no [process], so the mask is checked for validity only"),
        (has_text, "text on a checked layer is not checked, as a fab does not print it; draw lettering as polygons"),
        (no_outline, "the mask has no outline, so the distance from metal to the edge is not checked"),
    ]
    .into_iter()
    .filter(|(applies, _)| *applies)
    .map(|(_, text)| text.to_owned())
    .collect()
}
