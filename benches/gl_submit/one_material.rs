//! The workload `table-materials`: the scene of `materials`, drawn with one material.

use std::cell::RefCell;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{MaterialHandle, ObjectKey, ViewId, row_layout, vertex_layout};

use crate::renderer::Renderer;
use crate::scene::{self, Object, Transform};

const MOST_CALLS_WITH_MULTI_DRAW: u64 = 4;

/// What the scene's materials differ in.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Surface {
    image: AtlasRegion,
}
row_layout!(Surface { image: Uint4 });

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    transform: Transform,
    surface: u32,
}
vertex_layout!(Instance { 1 => transform: Mat4, 5 => surface: Uint });

pub struct OneMaterial {
    material: MaterialHandle,
    buffer: DrawBuffer<ObjectKey>,
}

impl OneMaterial {
    /// Each material of the scene becomes the row with its number.
    pub fn new(renderer: &RefCell<Renderer>) -> Result<Self, Error> {
        let Renderer { backend, scene, .. } = &mut *renderer.borrow_mut();
        let atlas = backend.create_atlas(AtlasDesc::new(Format::Rgba8))?;
        let surfaces = backend.create_table()?;
        for texel in (0..scene.materials).map(scene::texel) {
            let image = TextureDesc::new(Format::Rgba8, 1, 1).pixels(&texel);
            let image = backend.add_image(atlas, image)?;
            backend.add_row(surfaces, Surface { image })?;
        }
        let prelude = format!("#define INSTANCED\n#define TABLE\n{}", Atlas::GLSL);
        let program = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER)
            .prelude(&prelude)
            .textures(&["paint"])
            .table::<Surface>(0, "surfaces");
        let material = Material::new(backend.create_program(program)?);
        Ok(Self {
            material: backend.add_material(material.atlas(0, atlas).table(0, surfaces))?,
            buffer: DrawBuffer::new(),
        })
    }

    /// Returns how many objects it drew.
    pub fn draw(&mut self, objects: &[Object<Mesh>], backend: &mut Backend) -> u64 {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for object in objects {
            let (transform, surface) = (object.transform, object.material.0);
            let (depth, instance) = (object.depth(), Instance { transform, surface });
            recorder.draw(ViewId(0), self.material, object.handle, depth, instance);
        }
        self.buffer.sort();
        self.buffer.submit(backend).commands as u64
    }

    /// Fails if a warm frame allocates, or takes too many calls.
    pub fn check_warm_frame(&mut self, renderer: &mut Renderer) -> Result<(), String> {
        let most_calls = match renderer.backend.capabilities().multi_draw {
            true => MOST_CALLS_WITH_MULTI_DRAW,
            false => renderer.scene.meshes.into(),
        };
        renderer.check_warm_frame(most_calls, |renderer, objects| {
            self.draw(objects, &mut renderer.backend)
        })
    }
}
