//! Keys that a spec gives, and that have no effect on what is built from it.
//!
//! They are no fault of the spec: `check`, `simulate` or `yield` may need them.

use super::layer::Layer;
use super::model::Model;
use super::part::Part;
use super::process::Rule;
use super::tables::resistor;
use super::validated::Spec;

impl Spec {
    /// Whether the key is given, in the file or after it.
    pub(super) fn gives(&self, key: &str) -> bool {
        let origin = &self.origin;
        origin.document.entries.contains_key(key)
            || origin.changes.iter().any(|(path, _)| *path == key)
    }

    /// A warning for each key that its build does not use. A lock file states all keys, and gets none.
    /// `own` is the part that its pinout has.
    pub(crate) fn unused_keys(&self, own: Option<&Part>) -> Vec<String> {
        let of_a_board = [
            "layout.labels",
            "layout.marks",
            Layer::Outline.key(),
            Rule::EdgeClearance.key(),
        ];
        let of_vias = [Layer::Vias.key(), Rule::MinVia.key(), Rule::MinRing.key()];
        let of_film = [
            resistor::KEY,
            Layer::Resistor.key(),
            Rule::MinResistorWidth.key(),
            Rule::MinResistorGap.key(),
            Rule::MinResistorOverlap.key(),
        ];
        let layers = self.layout.layers();
        let cases: [(&[&str], bool, &str); 6] = [
            (
                &of_film,
                !layers.contains(&Layer::Resistor),
                "on this mask: it has no film, which only a splitter's load is drawn in",
            ),
            (
                &of_a_board,
                self.layout.board.is_none(),
                "on a cell: only form = \"board\" has an edge and markings",
            ),
            (
                &of_vias,
                !layers.contains(&Layer::Vias),
                "on this mask: only a board's launches, a load and an underpass have vias",
            ),
            (
                &[Layer::Launch.key()],
                !layers.contains(&Layer::Launch),
                "on this mask: only a connector's metal runs to the edge",
            ),
            (
                &["backing.layers"],
                !self.process.is_pcb(),
                "on this process: only a PCB gets files for the layers under its ground",
            ),
            (
                &["solver.mesh"],
                self.model != Model::FullWave,
                "on this model: only the full-wave one has a mesh",
            ),
        ];
        let is_lock = self.locked_mask.is_some();
        let idle = cases
            .into_iter()
            .filter(|(_, is_idle, _)| *is_idle && !is_lock);
        idle.flat_map(|(keys, _, why)| {
            let given = keys.iter().filter(|key| self.gives(key));
            given.map(move |key| format!("{key} has no effect {why}"))
        })
        .chain(self.parts.iter().any(|part| Some(part) != own).then(|| {
            "[parts] has no effect on this mask, and the lock file leaves it out: only `simulate` mounts parts".to_owned()
        }))
        .collect()
    }
}
