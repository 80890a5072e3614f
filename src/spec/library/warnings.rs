//! What a library's keys ask for, and its files do not all show.

use std::collections::BTreeSet;

use super::Library;
use crate::base::error::MOST_TOLD;
use crate::spec::key_table;
use crate::spec::layer::Layer;
use crate::spec::validated::Spec;

impl Library {
    /// The warnings of its members' keys, each once, and of the keys that a build of it cannot follow.
    pub(crate) fn key_warnings(&self, has_cell_files: bool) -> Vec<String> {
        let specs = || self.members.iter().map(|member| &member.spec);
        let mut warnings = Vec::new();
        // The CSV file has all of each spec's own.
        for warning in specs().flat_map(Spec::warnings) {
            if warnings.len() < MOST_TOLD && !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        warnings.extend(BTreeSet::from_iter(
            specs().flat_map(|spec| spec.unused_keys(None)),
        ));

        let first = &self.members[0].spec.output;
        let varied = Layer::ALL.into_iter().filter(|layer| {
            self.keys.contains(&layer.key())
                && specs().any(|spec| spec.output.layer(*layer) != first.layer(*layer))
        });
        let tone = specs().any(|spec| spec.output.ground != first.ground);
        let varied = varied
            .map(Layer::key)
            .chain(tone.then_some("output.ground"));
        warnings.extend(varied.map(|key| {
            format!("{key} varies between the cells, but the layer file and the overview follow the first cell")
        }));

        let is_of_cell_files = |key: &&str| match *key {
            "output.mirror_back" => specs().any(|spec| spec.output.mirror_back),
            "output.dxf_unit"
            | "output.blank_width"
            | "output.blank_height"
            | "output.street"
            | "output.blank_margin" => true,
            "process.width_tolerance" | "process.registration" => true,
            _ => key.starts_with("sweep.") || key.starts_with("tolerance."),
        };
        if !has_cell_files {
            let keys = key_table::all()
                .map(|key| key.path)
                .filter(is_of_cell_files);
            let given =
                keys.filter(|key| self.keys.contains(key) || self.members[0].spec.gives(key));
            warnings.extend(
                given.map(|key| format!("{key} has no effect without the cells' own files")),
            );
        }
        warnings
    }
}
