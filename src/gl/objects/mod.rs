//! The objects that a backend owns, and the handles that name them.
//!
//! Descriptions come in and handles go out. Whatever needs GL takes the token as an argument. Nothing
//! here knows of commands, batches or plans.

mod atlas;
mod attributes;
mod bindings;
mod buffer;
mod clamp;
mod constants;
mod draw;
mod draw_list;
mod fence;
mod geometry;
mod inputs;
mod labels;
mod material;
mod mesh;
mod occlusion;
mod pass_turn;
mod pools;
mod program;
mod read;
mod resource;
mod sampler;
mod storage;
mod stream;
mod table;
mod table_slots;
mod target;
mod texture;
mod timer;
mod upload_queue;

pub use {
    atlas::{Atlas, AtlasDesc, AtlasRegion},
    attributes::AttributeData,
    buffer::{Buffer, Usage},
    draw::Draw,
    draw_list::DrawList,
    fence::Fence,
    geometry::Mesh,
    inputs::InputDefault,
    material::Material,
    mesh::{Index, MeshData, MeshDesc, Primitive},
    occlusion::{Occlusion, OcclusionQuery},
    program::{Program, ProgramDesc},
    read::PendingRead,
    resource::Resource,
    sampler::{Filter, Sampler, SamplerDesc, Wrap},
    stream::{Stream, StreamDesc, StreamMode, StreamSlice, StreamWriter},
    table::{FrameRows, Row, Table},
    target::{Attachment, Clear, ClearColor, Discard, Encoding, Target, TargetDesc, TargetImage},
    texture::{Texture, TextureData, TextureDesc, TextureImage},
    timer::Timer,
    upload_queue::PendingUpload,
};
pub(super) use {
    bindings::{Bindings, Slots},
    buffer::{BufferRecord, BufferView, spread},
    clamp::Clamp,
    draw_list::{CheckedList, ListConditions, ListRun, empty_command},
    geometry::{IndexData, Indices, Items, NO_GROUP, VertexSource},
    material::{Materials, PassRecord},
    pass_turn::PassTurn,
    pools::Objects,
    program::ProgramRecord,
    read::{ReadRecord, unpack},
    resource::{Private, ResourceId},
    sampler::SamplerRecord,
    table::Tables,
    target::{Attached, DepthContents, TargetRecord, texture_of},
    texture::Textures,
    upload_queue::{PartialTexture, Upload, Uploaded},
};
#[cfg(test)]
pub(super) use {constants::Constants, inputs::Inputs};
