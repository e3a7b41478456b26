//! The handles that can be deleted.

use super::{Atlas, Stream, Table, Target, Texture, Timer};
use super::{
    Buffer, DrawList, Fence, Mesh, OcclusionQuery, PendingRead, PendingUpload, Program, Sampler,
};
use crate::gl::handle::Handle;
use crate::{MaterialHandle, MaterialId};

/// A handle that [`Backend::delete`](crate::gl::Backend::delete) takes: that of a buffer, mesh,
/// texture, atlas, table, sampler, program, material, target, stream, fence, timer, occlusion query,
/// pending read, pending upload or draw list.
///
/// The trait has nothing that other crates can call:
///
/// ```compile_fail,E0061
/// # use command_buffer::gl::*;
/// fn identify(resource: impl Resource) {
///     resource.resource_id();
/// }
/// ```
pub trait Resource: Identified {}

impl<T: Identified> Resource for T {}

/// A bound lets other crates call the methods of a supertrait that they cannot name. So each such
/// method takes this, which they cannot make.
#[derive(Debug)]
pub struct Private(());

impl Private {
    pub(in crate::gl) const KEY: Self = Self(());
}

/// Other crates cannot name this trait, so they cannot implement [`Resource`].
pub trait Identified: Copy {
    fn resource_id(self, _: Private) -> ResourceId;
}

macro_rules! resources {
    ($($kind:ident $(<$item:ident>)? ($id:ty): |$this:ident| $value:expr;)*) => {
        /// A handle of any kind.
        #[derive(Debug)]
        pub enum ResourceId {
            $($kind($id),)*
        }

        $(impl $(<$item>)? Identified for $kind $(<$item>)? {
            fn resource_id(self, _: Private) -> ResourceId {
                let $this = self;
                ResourceId::$kind($value)
            }
        })*
    };
}

resources! {
    Atlas(Atlas): |atlas| atlas;
    Buffer<T>(Handle): |buffer| buffer.view.handle;
    DrawList(Handle): |list| list.handle;
    Fence(Handle): |fence| fence.0;
    MaterialHandle(MaterialHandle): |material| material;
    MaterialId(MaterialId): |material| material;
    Mesh(Handle): |mesh| mesh.handle();
    OcclusionQuery(OcclusionQuery): |query| query;
    PendingRead<T>(Handle): |read| read.0.view.handle;
    PendingUpload<T>(Handle): |upload| upload.handle;
    Program(Handle): |program| program.0;
    Sampler(Handle): |sampler| sampler.0;
    Stream(Stream): |stream| stream;
    Table<T>(Texture): |table| table.texture;
    Target(Target): |target| target;
    Texture(Texture): |texture| texture;
    Timer(Timer): |timer| timer;
}
