//! All of a structure's integrals that hold at any frequency, and their reuse for a like structure.

use std::sync::Arc;

use super::gaussians::Gaussians;
use super::mesh::Mesh;
use super::tables::{Family, Table};
use crate::base::parallel::Pace::Together;
use crate::em::indices::{Axis, Block, Layer, PerAxis, PerBlock, PerLayer};
use crate::em::spectral::Medium;

/// The rows of the coupling block are the strip's.
pub(super) type Tables = PerBlock<PerAxis<Arc<Table>>>;

pub(super) struct Integrals {
    pub gaussians: Arc<Gaussians>,
    pub tables: Tables,
    /// What the tables were made from: the functions, and how many groups of Gaussians each block needs.
    families: PerLayer<PerAxis<Family>>,
    groups: PerBlock<usize>,
    halved: PerAxis<bool>,
}

impl Integrals {
    /// For frequencies up to that of `highest`. A change of one dimension often leaves an axis or a layer
    /// as it was, and the Gaussians and tables of the `earlier` structure good.
    pub fn new(
        mesh: &Mesh,
        families: PerLayer<PerAxis<Family>>,
        highest: &Medium,
        earlier: Option<&Self>,
    ) -> Option<Self> {
        let (smallest, extent, halved) = (mesh.smallest_cell(), mesh.extent(), mesh.halved);
        let earlier = earlier.filter(|it| it.gaussians.suit(highest, smallest, extent));
        let widths = match earlier {
            Some(earlier) => earlier.gaussians.widths.clone(),
            None => Gaussians::widths(highest, smallest, extent).0,
        };
        let gaussians = || match earlier {
            Some(earlier) => Some(earlier.gaussians.clone()),
            None => Gaussians::new(highest, smallest, extent).map(Arc::new),
        };
        let mut groups = [widths.len(); 3];
        // Nothing narrower than this reaches through the substrate.
        groups[Block::Coupling] =
            widths.partition_point(|group| group[0] > highest.substrate.apparent_height() / 4.0);
        let table = |block: Block, axis: Axis| {
            let is_same = |it: &&Self| {
                let has = |layer: &Layer| it.families[*layer][axis] == families[*layer][axis];
                it.groups == groups
                    && it.halved[axis] == halved[axis]
                    && block.layers().iter().all(has)
            };
            if let Some(earlier) = earlier.filter(is_same) {
                return earlier.tables[block][axis].clone();
            }
            let [rows, columns] = block.layers().map(|layer| &families[layer][axis]);
            let widths = &widths[..groups[block]];
            Arc::new(Table::new(rows, columns, widths, halved[axis]))
        };
        let both = |block| {
            Together
                .join(|| table(block, Axis::X), || table(block, Axis::Y))
                .into()
        };
        let tables = || {
            let own = || Together.join(|| both(Block::Strip), || both(Block::Slot));
            let ((strip, slot), coupling) = Together.join(own, || both(Block::Coupling));
            [strip, slot, coupling]
        };
        let (gaussians, tables) = Together.join(gaussians, tables);
        Some(Self {
            gaussians: gaussians?,
            tables,
            families,
            groups,
            halved,
        })
    }
}
