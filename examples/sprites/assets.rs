//! The GL objects: one atlas and one material for every image, and a material for debug shapes.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{MaterialHandle, vertex_layout};
use glam::{Vec2, Vec4};

use crate::art::Art;
use crate::camera::CameraBlock;
use crate::common::Result;

/// The instance of a tile, a thing, a particle or a letter.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Sprite {
    /// The top left corner.
    pub corner: Vec2,
    pub size: Vec2,
    /// The image's coordinates at the top left, and at the bottom right.
    pub uvs: [Vec2; 2],
    /// How far the top edge is pushed to the right.
    pub lean: f32,
    /// Premultiplied, so an alpha of 0 adds light.
    pub tint: [u8; 4],
    pub image: AtlasRegion,
}
vertex_layout!(Sprite {
    0 => corner: Float2,
    1 => size: Float2,
    2 => uvs: Float4,
    3 => lean: Float,
    4 => tint: Unorm8x4,
    5 => image: Uint4,
});

impl Sprite {
    pub fn new(image: AtlasRegion, corner: Vec2, size: Vec2) -> Self {
        Self {
            corner,
            size,
            uvs: [Vec2::ZERO, Vec2::ONE],
            lean: 0.0,
            tint: [255; 4],
            image,
        }
    }

    pub fn tinted(self, tint: Vec4) -> Self {
        let tint = tint.to_array().map(|channel| (channel * 255.0) as u8);
        Self { tint, ..self }
    }
}

/// A vertex of a debug shape.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    pub position: Vec2,
    pub color: [u8; 4],
}
vertex_layout!(Point { 0 => position: Float2, 1 => color: Unorm8x4 });

pub struct Assets {
    pub art: Art,
    pub quad: Mesh,
    pub sprites: MaterialHandle,
    pub shapes: MaterialHandle,
    pub camera: Buffer<CameraBlock>,
}

impl Assets {
    pub fn new(backend: &mut Backend, seed: u64) -> Result<Self> {
        let atlas = backend.create_atlas(AtlasDesc::new(Format::Rgba8))?;
        let prelude = [Atlas::GLSL, include_str!("shaders/camera.glsl")].concat();
        let mut material = |label, vertex, fragment| {
            let desc = ProgramDesc::new(vertex, fragment).label(label);
            let desc = desc.prelude(&prelude).blocks(&["Camera"]);
            let program = backend.create_program(desc.textures(&["images"]))?;
            let material = Material::new(program).depth(DepthState::OFF);
            let material =
                backend.add_material(material.blend(BlendState::PREMULTIPLIED).atlas(0, atlas))?;
            backend.set_label(material, label).map(|()| material)
        };
        let quad = MeshDesc::without_vertices(4).primitive(Primitive::TriangleStrip);
        Ok(Self {
            sprites: material(
                "sprite",
                include_str!("shaders/sprite.vert.glsl"),
                include_str!("shaders/sprite.frag.glsl"),
            )?,
            shapes: material(
                "shape",
                include_str!("shaders/shape.vert.glsl"),
                include_str!("shaders/shape.frag.glsl"),
            )?,
            art: Art::new(backend, atlas, seed)?,
            quad: backend.create_mesh(quad)?,
            camera: backend.create_uniform_buffer(&[CameraBlock::zeroed()])?,
        })
    }
}
