//! The loop that a careful programmer would write with glow alone.

use command_buffer::gl::glow::{self, HasContext};

use crate::scene::{self, Object};

pub struct ByHand {
    program: glow::Program,
    model: glow::UniformLocation,
    meshes: Vec<glow::VertexArray>,
    textures: Vec<glow::Texture>,
}

impl ByHand {
    /// # Safety
    ///
    /// The context is current, with no pixel buffer bound.
    pub unsafe fn new(gl: &glow::Context) -> Self {
        // SAFETY: the context is current, and every upload passes a slice of the size it states.
        unsafe {
            let program = gl.create_program().unwrap();
            for (stage, source) in [
                (glow::VERTEX_SHADER, scene::VERTEX_SHADER),
                (glow::FRAGMENT_SHADER, scene::FRAGMENT_SHADER),
            ] {
                let shader = gl.create_shader(stage).unwrap();
                gl.shader_source(shader, &format!("#version 330 core\n{source}"));
                gl.compile_shader(shader);
                gl.attach_shader(program, shader);
            }
            gl.link_program(program);
            let meshes = (0..scene::MESHES).map(|mesh| {
                let array = gl.create_vertex_array().unwrap();
                gl.bind_vertex_array(Some(array));
                for (target, bytes) in [
                    (
                        glow::ARRAY_BUFFER,
                        bytemuck::bytes_of(&scene::vertices(mesh)),
                    ),
                    (
                        glow::ELEMENT_ARRAY_BUFFER,
                        bytemuck::bytes_of(&scene::INDICES),
                    ),
                ] {
                    gl.bind_buffer(target, gl.create_buffer().ok());
                    gl.buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
                }
                gl.enable_vertex_attrib_array(0);
                gl.vertex_attrib_pointer_f32(0, 3, glow::FLOAT, false, 12, 0);
                array
            });
            let textures = (0..scene::MATERIALS).map(|material| {
                let (texture, texel) = (gl.create_texture().unwrap(), scene::texel(material));
                let (target, texel) =
                    (glow::TEXTURE_2D, glow::PixelUnpackData::Slice(Some(&texel)));
                gl.bind_texture(target, Some(texture));
                gl.tex_image_2d(
                    target,
                    0,
                    glow::RGBA8 as i32,
                    1,
                    1,
                    0,
                    glow::RGBA,
                    glow::UNSIGNED_BYTE,
                    texel,
                );
                for filter in [glow::TEXTURE_MIN_FILTER, glow::TEXTURE_MAG_FILTER] {
                    gl.tex_parameter_i32(target, filter, glow::NEAREST as i32);
                }
                texture
            });
            let model = gl.get_uniform_location(program, "model").unwrap();
            Self {
                program,
                model,
                meshes: meshes.collect(),
                textures: textures.collect(),
            }
        }
    }

    /// Binds only on change, and makes one uniform call and one draw for each object. Returns how
    /// many it drew.
    ///
    /// # Safety
    ///
    /// The context that made `self` is current.
    pub unsafe fn draw(&self, gl: &glow::Context, sorted: &[Object]) -> u64 {
        let (mut material, mut mesh, mut drawn) = (None, None, 0);
        // SAFETY: each vertex array holds all the indices, and the vertices that they name.
        unsafe {
            gl.use_program(Some(self.program));
            gl.enable(glow::DEPTH_TEST);
            gl.active_texture(glow::TEXTURE0);
            gl.bind_sampler(0, None);
            for object in sorted {
                if material.replace(object.material) != material {
                    gl.bind_texture(
                        glow::TEXTURE_2D,
                        Some(self.textures[object.material.0 as usize]),
                    );
                }
                if mesh.replace(object.mesh) != mesh {
                    gl.bind_vertex_array(Some(self.meshes[object.mesh.0 as usize]));
                }
                gl.uniform_matrix_4_f32_slice(Some(&self.model), false, &object.transform.0);
                gl.draw_elements(
                    glow::TRIANGLES,
                    scene::INDICES.len() as i32,
                    glow::UNSIGNED_SHORT,
                    0,
                );
                drawn += 1;
            }
        }
        drawn
    }
}
