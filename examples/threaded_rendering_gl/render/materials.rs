//! Turns shaders, shapes and images into GL resources. All programs share one set of bindings.

use command_buffer::gl::{
    Backend, Compare, ConstantType, DepthState, Format, Material, Mesh, MeshDesc, Primitive,
    ProgramDesc, Texture, TextureDesc,
};

use crate::assets::image::Image;
use crate::assets::shape::Shape;
use crate::common::Result;

// Uniform block slots, in the order of `BLOCKS`.
pub const FRAME: u32 = 0;
pub const SCHOOL: u32 = 1;
const BLOCKS: &[&str] = &["Frame", "School"];

// Texture units, in the order of `TEXTURES`.
pub const IMAGE: u32 = 0;
pub const PAINTS: u32 = 1;
pub const SHAPES: u32 = 2;
pub const HAZE: u32 = 3;
const TEXTURES: &[&str] = &["image", "paints", "shapes", "haze"];

/// Passes where a surface was drawn in front of the triangle.
pub const ON_SURFACES: DepthState = DepthState::new(Compare::Greater, false);

/// A material with default state, from the names of a vertex and a fragment shader.
macro_rules! material {
    ($backend:expr, $vertex:literal, $fragment:literal) => {
        $crate::render::materials::compile(
            $backend,
            $fragment,
            include_str!(concat!("../shaders/", $vertex, ".vert.glsl")),
            include_str!(concat!("../shaders/", $fragment, ".frag.glsl")),
        )
    };
}
pub(super) use material;

/// What [`material`] calls.
pub fn compile(
    backend: &mut Backend,
    label: &str,
    vertex: &str,
    fragment: &str,
) -> Result<Material> {
    let desc = ProgramDesc::new(vertex, fragment)
        .label(label)
        .prelude(include_str!("../shaders/common.glsl"))
        .blocks(BLOCKS)
        .textures(TEXTURES)
        .constants(&[("channel", ConstantType::Int)]);
    Ok(Material::new(backend.create_program(desc)?))
}

/// Uploads a shape.
pub fn mesh(backend: &mut Backend, shape: &Shape) -> Result<Mesh> {
    Ok(backend.create_mesh(MeshDesc::new(&shape.vertices).indices(&shape.indices))?)
}

/// A strip of three or four corners, which the vertex shader places by `gl_VertexID`.
pub fn corners(backend: &mut Backend, count: u32) -> Result<Mesh> {
    Ok(backend
        .create_mesh(MeshDesc::without_vertices(count).primitive(Primitive::TriangleStrip))?)
}

/// Uploads an image, with mipmaps.
pub fn texture(backend: &mut Backend, image: &Image) -> Result<Texture> {
    let desc = TextureDesc::new(Format::Rgba8, image.width, image.height);
    Ok(backend.create_texture(desc.mipmaps().pixels(&image.texels))?)
}

/// Adds a material under a label, which `--inspect` and graphics debuggers show.
pub fn create(
    backend: &mut Backend,
    material: Material,
    label: &str,
) -> Result<command_buffer::MaterialId> {
    let id = backend.create_material(material)?;
    backend.set_label(id, label)?;
    Ok(id)
}
