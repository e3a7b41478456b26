//! What waits in the queue, and what is needed to draw it.

use alloc::vec::Vec;
use core::ops::Range;

use super::pass::Pass;
use crate::MaterialPass;
use crate::soft::Clear;
use crate::soft::mesh::MeshData;
use crate::soft::simd::Cpu;
use crate::soft::slots::ResourceTable;
use crate::soft::target::Grid;

/// What a part costs beside its triangles.
pub const PART_COST: usize = 8;

pub struct Resources {
    pub meshes: ResourceTable<MeshData>,
    pub materials: ResourceTable<Vec<Pass>>,
}

impl Resources {
    pub fn pass(&self, checked: MaterialPass) -> &Pass {
        &self.materials[checked.material.0][checked.pass.0 as usize]
    }

    pub fn pass_mut(&mut self, checked: MaterialPass) -> &mut Pass {
        &mut self.materials[checked.material.0][checked.pass.0 as usize]
    }
}

pub enum QueuedPart {
    Clear(Clear),
    Draw(ClusterDraw),
}

/// What one draw takes from one cluster.
pub struct ClusterDraw {
    pub material: MaterialPass,
    /// Which of the pass's queued constants.
    pub constants: usize,
    pub mesh: u32,
    pub cluster: usize,
    /// Counted from the cluster's first.
    pub triangles: Range<usize>,
    /// Which of the cluster's vertices are shaded.
    pub vertices: Range<u16>,
}

impl QueuedPart {
    /// The front end's work and memory, in triangles or vertices.
    pub fn cost(&self) -> usize {
        match self {
            Self::Clear(_) => PART_COST,
            Self::Draw(draw) => PART_COST + draw.triangles.len().max(draw.vertices.len()),
        }
    }
}

/// What all threads read.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub cpu: Cpu,
    pub grid: Grid,
    pub resources: &'a Resources,
    pub parts: &'a [QueuedPart],
}
