//! The pools of all objects that a backend owns.

use super::buffer::BufferRecord;
use super::{clamp, draw_list, material, occlusion, program, read, sampler, target};
use crate::gl::driver::{Epoch, GlTexture, Timeline};
use crate::gl::geometry::Geometry;
use crate::gl::handle::{BackendId, Handle, Pool};
use alloc::{sync::Weak, vec::Vec};

pub(in crate::gl) struct Resources {
    pub buffers: Pool<BufferRecord>,
    pub geometry: Geometry,
    pub textures: Pool<GlTexture>,
    pub samplers: Pool<sampler::SamplerRecord>,
    pub programs: Pool<program::ProgramRecord>,
    pub targets: Pool<target::TargetRecord>,
    pub fences: Pool<Epoch>,
    pub reads: Pool<read::ReadRecord>,
    pub lists: draw_list::DrawLists,
    /// Made when it is first needed.
    pub clamp: Option<clamp::Clamp>,
    pub occlusions: occlusion::Occlusions,
    /// Whether a texture may be showing only some of its levels.
    pub levels_hidden: bool,
    pub materials: material::Materials,
    /// Orders the user's fences and the uses of stream regions.
    pub timeline: Timeline,
}

impl Resources {
    pub fn new(backend: BackendId) -> Self {
        Self {
            buffers: Pool::new("buffer", backend),
            geometry: Geometry::new(backend),
            textures: Pool::new("texture", backend),
            samplers: Pool::new("sampler", backend),
            programs: Pool::new("program", backend),
            targets: Pool::new("target", backend),
            fences: Pool::new("fence", backend),
            reads: Pool::new("read", backend),
            occlusions: occlusion::Occlusions::new(backend),
            lists: draw_list::DrawLists::new(backend),
            clamp: None,
            levels_hidden: false,
            materials: material::Materials::default(),
            timeline: Timeline::default(),
        }
    }
}

/// The buffers that a backend holds for [`Prepared`](crate::gl::Prepared) lists.
#[derive(Default)]
pub(in crate::gl) struct Copies(pub Vec<(Handle, Weak<()>)>);

impl Copies {
    /// Deletes those that nobody can draw any more. No draw may be pending.
    pub fn sweep(&mut self, buffers: &mut Pool<BufferRecord>) {
        self.0
            .extract_if(.., |(_, owner)| owner.strong_count() == 0)
            .for_each(|(handle, _)| drop(buffers.remove(handle)));
    }
}
