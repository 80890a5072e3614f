//! What is ordered: shapes, pockets and parts, from a design or from a user's mask.

use super::carrier::{self, Carrier};
use super::table::Table;
use crate::design::Design;
use crate::layout::mask::{Mask, Master, Panel};
use crate::layout::rules::{Measured, Violation};
use crate::spec::{Fabrication, Layer, Pinout};
use crate::study::composed::Composed;
use crate::study::mounted::Mounted;

pub(super) struct Order<'a> {
    pub fab: Fabrication,
    pub master: Master,
    pub mask: &'a Mask,
    /// The mask, stepped across a blank.
    pub repeat: Option<&'a Panel>,
    pub carriers: Vec<Carrier<'a>>,
    pub parts: Vec<Mounted>,
    /// The rules that it is forced past.
    pub violations: &'a [Violation],
    /// The design, if it is one coupler's. The notes then have its verdict and dimensions.
    pub design: Option<&'a Design>,
    /// What the notes have in place of those.
    pub verdict: Option<String>,
    pub finished_rules: &'a [Measured],
    pub warnings: &'a [String],
    /// What it is, and where its origin lies, in the notes' words.
    pub subject: &'static str,
    pub origin: &'static str,
    /// Further parts of the notes.
    pub tables: Vec<Table>,
}

impl<'a> Order<'a> {
    pub fn of(design: &'a Design) -> Self {
        let fab = Fabrication {
            parts: Vec::from_iter(design.part()),
            ..design.spec().into()
        };
        let master = Master::of(design.layout(), &fab);
        let mut parts = Mounted::all(&master, &fab);
        if let Some(chip) = design
            .layout_options()
            .pinout
            .filter(|own| own.kind == Pinout::ChipLoad)
        {
            parts[0].size = Some(chip.package.name());
        }
        Self {
            parts,
            mask: design.mask(),
            repeat: design.panel(),
            carriers: Vec::from_iter(Carrier::of(design)),
            violations: design.violations(),
            design: Some(design),
            verdict: None,
            finished_rules: &[],
            warnings: &[],
            subject: "A de Ronde microstrip-slot coupler",
            origin: "at the coupler's centre",
            tables: Vec::new(),
            fab,
            master,
        }
    }

    pub fn of_mask(mask: &'a Composed) -> Self {
        let carrier = |(pocket, gap): &(_, f64)| Carrier::new(*pocket, [*gap; 2], &mask.fab);
        Self {
            fab: mask.fab.clone(),
            master: mask.master.clone(),
            mask: &mask.mask,
            repeat: mask.repeat.as_ref(),
            carriers: mask.pockets.iter().map(carrier).collect(),
            parts: mask.parts.clone(),
            violations: &mask.violations,
            design: None,
            verdict: None,
            finished_rules: &mask.finished_rules,
            warnings: &mask.warnings,
            subject: "A microstrip circuit",
            origin: "where it was drawn",
            tables: Vec::new(),
        }
    }

    /// Whether its shapes are designed here, and not a user's.
    pub fn is_judged(&self) -> bool {
        self.design.is_some() || self.verdict.is_some()
    }

    /// Whether it has shapes on `layer`.
    pub fn has(&self, layer: Layer) -> bool {
        !self.master.polygons(layer).is_empty()
    }

    /// All that the machinist must know, as labels and ASCII text.
    pub fn pocket_rows(&self) -> Vec<(String, String)> {
        let board = self.has(Layer::Outline).then_some(self.master.frame);
        carrier::rows(&self.carriers, board)
    }
}
