//! The GL objects, as handles that any thread can copy, and the data that the shaders read.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::{
    Backend, Compare, ConstantType, Cull, DepthState, Error, Format, Material, Mesh, ProgramDesc,
    SamplerDesc, Target, TargetDesc,
};
use command_buffer::{MaterialId, vertex_layout};
use glam::{Mat4, Vec4};

use crate::scene::Detail;
use crate::settings::DrawMode;
use crate::{mesh, numbers};

pub const CAMERA_SLOT: u32 = 0;
pub const OBJECT_SLOT: u32 = 1;

const SHADOW_MAP_SIDE: u32 = 1536;

/// The `Camera` block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Camera {
    pub world_to_clip: Mat4,
    pub world_to_shadow: Mat4,
    pub to_sun: Vec4,
}

/// Where a cube or a tile is: its instance data, its constants and its `Object` block alike.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Object {
    /// The position, then the half-width.
    pub place: [f32; 4],
    /// A quaternion.
    pub rotation: [f32; 4],
    /// A cube's texture layer or a tile's shade, then padding.
    pub look: [f32; 4],
}
vertex_layout!(Object { 3 => place: Float4, 4 => rotation: Float4, 5 => look: Float4 });

#[derive(Clone, Copy)]
pub struct Assets {
    cube_meshes: [Mesh; 2],
    cube_materials: [MaterialId; 3],
    pub tile: Mesh,
    pub floor_material: MaterialId,
    pub shadow_target: Target,
}

impl Assets {
    pub fn new(backend: &mut Backend) -> Result<Self, Error> {
        let shadow_target = backend.create_target(
            TargetDesc::new(SHADOW_MAP_SIDE, SHADOW_MAP_SIDE).depth(Format::Depth24),
        )?;
        backend.set_label(shadow_target, "shadow map")?;
        let shadow_map = backend.depth_texture(shadow_target)?;
        let comparing = backend.create_sampler(SamplerDesc::LINEAR.compare(Compare::LessEqual))?;
        let (numbers, smooth) = (
            numbers::texture(backend)?,
            backend.create_sampler(SamplerDesc::TRILINEAR)?,
        );

        let mut create = |mode: DrawMode, fragment: &str| {
            let lit = material(backend, mode, fragment)?
                .texture(0, shadow_map, comparing)
                .texture(1, numbers, smooth);
            let shadow = material(backend, mode, include_str!("shaders/shadow.frag.glsl"))?;
            backend
                .create_material(lit.with_pass(shadow.depth(DepthState::TEST_WRITE.bias(2.0, 4.0))))
        };
        let cube = concat!(
            include_str!("shaders/light.glsl"),
            include_str!("shaders/cube.frag.glsl")
        );
        let floor = concat!(
            include_str!("shaders/light.glsl"),
            include_str!("shaders/floor.frag.glsl")
        );
        Ok(Self {
            cube_materials: [
                create(DrawMode::Constants, cube)?,
                create(DrawMode::Offsets, cube)?,
                create(DrawMode::Instanced, cube)?,
            ],
            floor_material: create(DrawMode::Instanced, floor)?,
            cube_meshes: [mesh::round_cube(backend)?, mesh::plain_cube(backend)?],
            tile: mesh::tile(backend)?,
            shadow_target,
        })
    }

    pub fn cube_mesh(&self, detail: Detail) -> Mesh {
        self.cube_meshes[detail as usize]
    }

    pub fn cube_material(&self, mode: DrawMode) -> MaterialId {
        self.cube_materials[mode as usize]
    }
}

fn material(backend: &mut Backend, mode: DrawMode, fragment: &str) -> Result<Material, Error> {
    let (prelude, constants): (&str, &[(&str, ConstantType)]) = match mode {
        DrawMode::Constants => (
            "#define CONSTANTS\n",
            &[
                ("place", ConstantType::Vec4),
                ("rotation", ConstantType::Vec4),
                ("look", ConstantType::Vec4),
            ],
        ),
        DrawMode::Offsets => ("#define OFFSETS\n", &[]),
        DrawMode::Instanced => ("", &[]),
    };
    let desc = ProgramDesc::new(include_str!("shaders/object.vert.glsl"), fragment)
        .prelude(prelude)
        .blocks(&["Camera", "Object"])
        .textures(&["shadow_map", "numbers"])
        .constants(constants);
    Ok(Material::new(backend.create_program(desc)?).cull(Cull::Back))
}
