//! The pools of all objects that a backend owns.

use super::buffer::{BufferRecord, BufferView};
use super::resource::ResourceId;
use super::upload_queue::{Upload, Uploaded};
use super::{atlas, stream, table, target, texture, timer};
use super::{clamp, draw_list, geometry, material, occlusion, program, read, sampler};
use crate::gl::Capabilities;
use crate::gl::driver::{Current, Epoch, Span, Timeline, Uploads};
use crate::gl::error::{Result, ensure};
use crate::gl::handle::{BackendId, Handle, Pool};
use crate::gl::render_state::AttachmentTables;
use alloc::{sync::Weak, vec::Vec};

/// The calls that make a mesh or a texture cost about as much as uploading this.
const MIN_UPLOAD_BYTES: u64 = 8 << 10;

pub(in crate::gl) struct Objects {
    pub buffers: Pool<BufferRecord>,
    pub geometry: geometry::Geometry,
    pub textures: texture::Textures,
    pub atlases: atlas::Atlases,
    pub samplers: Pool<sampler::SamplerRecord>,
    pub programs: Pool<program::ProgramRecord>,
    pub materials: material::Materials,
    pub attachment_states: AttachmentTables,
    pub tables: table::Tables,
    pub targets: target::Targets,
    pub streams: stream::Streams,
    pub fences: Pool<Epoch>,
    pub reads: Pool<read::ReadRecord>,
    pub uploads: Pool<Upload>,
    pub timers: timer::Timers,
    pub occlusions: occlusion::Occlusions,
    pub lists: draw_list::DrawLists,
    /// Made when it is first needed.
    pub clamp: Option<clamp::Clamp>,
    /// Orders the user's fences and the uses of stream regions.
    pub timeline: Timeline,
    /// The ring for indirect commands, and for data on its way to another buffer.
    pub staging: Uploads,
    /// Heap memory for data on its way to a buffer.
    pub scratch: Vec<u8>,
    /// Buffers that are deleted once their owner, a [`Prepared`](crate::gl::Prepared) list, is gone.
    pub lent_buffers: Vec<(Handle, Weak<()>)>,
}

impl Objects {
    pub fn new(backend: BackendId) -> Self {
        Self {
            buffers: Pool::new("buffer", backend),
            geometry: geometry::Geometry::new(backend),
            textures: texture::Textures::new(backend),
            atlases: atlas::Atlases::new(backend),
            samplers: Pool::new("sampler", backend),
            programs: Pool::new("program", backend),
            materials: material::Materials::default(),
            attachment_states: AttachmentTables::default(),
            tables: table::Tables::new(backend),
            targets: target::Targets::new(backend),
            streams: stream::Streams::new(backend),
            fences: Pool::new("fence", backend),
            reads: Pool::new("read", backend),
            uploads: Pool::new("upload", backend),
            timers: timer::Timers::new(backend),
            occlusions: occlusion::Occlusions::new(backend),
            lists: draw_list::DrawLists::new(backend),
            clamp: None,
            timeline: Timeline::default(),
            staging: Uploads::default(),
            scratch: Vec::new(),
            lent_buffers: Vec::new(),
        }
    }

    /// The bytes of a view, which the GPU is about to read.
    #[inline(always)]
    pub fn source(&self, view: BufferView) -> Result<Span<'_>> {
        self.buffers.source(view, self.timeline.open())
    }

    pub fn delete(&mut self, gl: &mut Current<'_>, id: ResourceId) -> Result {
        match id {
            ResourceId::Atlas(atlas) => {
                (self.atlases).delete(gl, &mut self.textures, &mut self.samplers, atlas)
            }
            ResourceId::Buffer(buffer) => self.buffers.delete(buffer),
            ResourceId::DrawList(list) => self.lists.delete(list),
            ResourceId::Fence(fence) => self.fences.remove(fence).map(drop),
            ResourceId::MaterialHandle(material) => {
                let id = material.id();
                ensure!(
                    material.generation() == self.materials.generation(id),
                    StaleHandle,
                    "material {} no longer exists",
                    id.0
                );
                Ok(self.materials.remove(id)?)
            }
            ResourceId::MaterialId(material) => Ok(self.materials.remove(material)?),
            ResourceId::Mesh(mesh) => self.geometry.remove(gl, mesh),
            ResourceId::OcclusionQuery(query) => self.occlusions.delete(gl, query),
            ResourceId::PendingRead(read) => self.reads.remove(read).map(drop),
            ResourceId::PendingUpload(upload) => match self.uploads.remove(upload)? {
                Upload::Mesh(mesh) => {
                    (mesh.1.into_iter()).for_each(|partial| self.geometry.cancel(gl, partial));
                    Ok(())
                }
                Upload::Finished(Ok(Uploaded::Mesh(mesh, _))) => self.geometry.remove(gl, mesh),
                Upload::Finished(Ok(Uploaded::Texture(it))) => {
                    self.textures.delete(gl, texture::Texture(it))
                }
                Upload::Texture(_) | Upload::Finished(Err(_)) => Ok(()),
            },
            ResourceId::Program(program) => self.programs.remove(program).map(drop),
            ResourceId::Sampler(sampler) => self.samplers.remove(sampler).map(drop),
            ResourceId::Stream(stream) => self.streams.delete(stream, &mut self.buffers),
            ResourceId::Table(table) => self.tables.delete(gl, &mut self.textures, table),
            ResourceId::Target(target) => self.targets.delete(gl, &mut self.textures, target),
            ResourceId::Texture(texture) => self.textures.delete(gl, texture),
            ResourceId::Timer(timer) => self.timers.delete(timer),
        }
    }

    /// Checks what only a backend can of a new mesh.
    pub fn check_mesh(&self, mesh: &geometry::NewMesh<'_>, caps: &Capabilities) -> Result {
        ensure!(
            caps.primitive_restart || !mesh.topology.restarts,
            Unsupported,
            "primitive restart needs OpenGL 4.3, GL_ARB_ES3_compatibility or `Backend::with_loader`"
        );
        (mesh.buffer).map_or(Ok(()), |items| {
            self.buffers.get(items.view.handle).map(drop)
        })
    }

    /// Sends more of an upload, and takes that off `budget`. Says whether it needs no more turns.
    pub fn advance_upload(
        &mut self,
        gl: &mut Current<'_>,
        upload: Handle,
        budget: &mut u64,
    ) -> Result<bool> {
        let (Ok(upload), least_left) = (
            self.uploads.get_mut(upload),
            budget.saturating_sub(MIN_UPLOAD_BYTES),
        ) else {
            return Ok(true);
        };
        let result = match upload {
            Upload::Mesh(upload) => {
                let (mesh, partial) = &mut **upload;
                let handle = self.geometry.insert(gl, mesh, partial, budget).transpose();
                handle.map(|handle| Ok(Uploaded::Mesh(handle?, mesh.elements)))
            }
            Upload::Texture(partial) => (partial.send(gl, budget).transpose())
                .map(|texture| Ok(Uploaded::Texture(self.textures.insert(texture?)?.0))),
            Upload::Finished(_) => return Ok(true),
        };
        *budget = least_left.min(*budget);
        gl.alive()?;
        Ok(result
            .map(|result| *upload = Upload::Finished(result))
            .is_some())
    }

    /// Deletes the lent buffers that nobody can draw any more.
    pub fn reclaim_lent_buffers(&mut self) {
        (self
            .lent_buffers
            .extract_if(.., |(_, owner)| owner.strong_count() == 0))
        .for_each(|(handle, _)| drop(self.buffers.remove(handle)));
    }

    /// A plan was dropped, so GL lacks some of the uniforms and levels that were noted here.
    pub fn forget_planned_values(&mut self) {
        self.textures.forget_levels();
        (self.programs.values_mut()).for_each(|program| program.constants.forget());
    }

    /// Gives back the memory that the largest frame so far has needed.
    pub fn shrink_to_fit(&mut self, gl: &mut Current<'_>) {
        (self.staging, self.scratch) = Default::default();
        self.geometry.shrink_to_fit(gl);
        self.streams.shrink();
    }
}
