//! All that a view reads of the bins, in one list in the order of drawing.

use alloc::vec::Vec;
use core::ops::Range;

use super::object::{Appearance, ViewMask};
use crate::batch::MeshPart;
use crate::key::MaterialHandle;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BinId(pub u32);

/// One level of detail of one bin.
pub(super) struct Entry {
    pub mesh: MeshPart,
    pub positions: Range<u32>,
    pub mask: ViewMask,
    pub level: u32,
    pub bin: BinId,
    /// Whether the bin's positions are all in the order of insertion.
    pub is_ordered: bool,
}

/// Neighbouring entries that have one material, and whose meshes share buffers.
pub(super) struct Section {
    pub material: MaterialHandle,
    pub mesh_group: u32,
    pub entries: Range<usize>,
}

/// It is empty while it is out of date.
#[derive(Default)]
pub(super) struct DrawOrder {
    entries: Vec<Entry>,
    sections: Vec<Section>,
    /// The most levels of detail that any bin has.
    levels: usize,
}

impl DrawOrder {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    pub fn levels(&self) -> usize {
        self.levels
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.sections.clear();
        self.levels = 0;
    }

    /// Appends a bin, and returns the number of its first entry.
    pub fn push(
        &mut self,
        bin: BinId,
        appearance: &Appearance,
        positions: &Range<u32>,
        is_ordered: bool,
    ) -> u32 {
        let (first, material) = (self.entries.len(), appearance.material);
        self.levels = self.levels.max(appearance.meshes.count());
        for level in 0..appearance.meshes.count() {
            let Some(mesh) = appearance.meshes.mesh(level) else {
                continue;
            };
            let (mesh_group, number) = (mesh.handle.group(), self.entries.len());
            match self.sections.last_mut() {
                Some(last) if (last.material, last.mesh_group) == (material, mesh_group) => {
                    last.entries.end += 1
                }
                _ => self.sections.push(Section {
                    material,
                    mesh_group,
                    entries: number..number + 1,
                }),
            }
            self.entries.push(Entry {
                mesh,
                positions: positions.clone(),
                mask: appearance.mask,
                level: level as u32,
                bin,
                is_ordered,
            });
        }
        first as u32
    }

    /// A bin, whose entries start at `first`, has changed in no more than this.
    pub fn update(&mut self, (bin, first): (BinId, u32), positions: &Range<u32>, is_ordered: bool) {
        let entries = self.entries.iter_mut().skip(first as usize);
        for entry in entries.take_while(|entry| entry.bin == bin) {
            (entry.positions, entry.is_ordered) = (positions.clone(), is_ordered);
        }
    }
}
