//! The characters as an expert would draw them with glow alone. The bones are uploaded once for all
//! views, and one sort orders all draws by view, mesh and depth.

use command_buffer::gl::Capabilities;
use command_buffer::gl::glow::{self, HasContext};

use super::DRAWS;
use super::scene::{self, BONES, Bone, COUNT, Crowd, MESHES, SkinVertex, VERTICES, VIEWS};
use crate::by_hand::{Stream, link};

const POSE_BYTES: usize = size_of::<[Bone; BONES]>();
/// The size of the bones' texture.
const TEXELS: [i32; 2] = [4 * BONES as i32, COUNT as i32];
const VIEW_SLOT: u32 = 0;
const POSE_SLOT: u32 = 1;

/// Where the bones are kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Bones {
    Texture,
    Ranges,
}

#[derive(Clone, Copy)]
struct Draw {
    view: u8,
    mesh: u8,
    depth: u8,
    character: u8,
}

pub struct CharactersByHand {
    program: glow::Program,
    array: glow::VertexArray,
    views: [glow::Buffer; VIEWS],
    /// Each draw's character if there is a texture, and otherwise the poses.
    stream: Stream,
    texture: Option<glow::Texture>,
    draws: Vec<Draw>,
}

impl CharactersByHand {
    /// # Safety
    ///
    /// The context is current, with no pixel buffer bound.
    pub unsafe fn new(gl: &glow::Context, caps: &Capabilities, bones: Bones) -> Self {
        let (prelude, target, bytes) = match bones {
            Bones::Texture => ("#define TEXTURE", glow::ARRAY_BUFFER, 4 * DRAWS),
            Bones::Ranges => ("", glow::UNIFORM_BUFFER, COUNT * POSE_BYTES),
        };
        let vertices: Vec<_> = (0..MESHES).flat_map(scene::vertices).collect();
        let stride = size_of::<SkinVertex>() as i32;
        // SAFETY: glow passes the slices' lengths, and a buffer is bound for each pointer.
        unsafe {
            let program = link(gl, prelude, scene::VERTEX_SHADER, scene::FRAGMENT_SHADER);
            for (name, slot) in [("View", VIEW_SLOT), ("Pose", POSE_SLOT)] {
                if let Some(block) = gl.get_uniform_block_index(program, name) {
                    gl.uniform_block_binding(program, block, slot);
                }
            }
            let upload = |bytes: &[u8]| {
                let buffer = gl.create_buffer().unwrap();
                gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
                gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STATIC_DRAW);
                buffer
            };
            let views = std::array::from_fn(|view| upload(bytemuck::bytes_of(&scene::view(view))));
            let array = gl.create_vertex_array().unwrap();
            gl.bind_vertex_array(Some(array));
            upload(bytemuck::cast_slice(&vertices));
            gl.vertex_attrib_pointer_f32(0, 3, glow::FLOAT, false, stride, 0);
            gl.vertex_attrib_pointer_i32(1, 4, glow::UNSIGNED_BYTE, stride, 12);
            gl.vertex_attrib_pointer_f32(2, 4, glow::FLOAT, false, stride, 16);
            (0..3).for_each(|location| gl.enable_vertex_attrib_array(location));
            let texture = (bones == Bones::Texture).then(|| {
                gl.enable_vertex_attrib_array(3);
                gl.vertex_attrib_divisor(3, 1);
                let (texture, target) = (gl.create_texture().unwrap(), glow::TEXTURE_2D);
                let ([width, height], format) = (TEXELS, glow::RGBA32F as i32);
                let (rgba, empty) = (glow::RGBA, glow::PixelUnpackData::Slice(None));
                gl.bind_texture(target, Some(texture));
                gl.tex_image_2d(
                    target,
                    0,
                    format,
                    width,
                    height,
                    0,
                    rgba,
                    glow::FLOAT,
                    empty,
                );
                gl.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, glow::NEAREST as i32);
                texture
            });
            Self {
                program,
                array,
                views,
                stream: Stream::new(gl, target, bytes, caps.buffer_storage),
                texture,
                draws: Vec::new(),
            }
        }
    }

    fn sort(&mut self, crowd: &Crowd) {
        self.draws.clear();
        for (it, character) in crowd.characters.iter().zip(0..) {
            let draws = it.depths.iter().zip(0..).map(|(depth, view)| Draw {
                view,
                mesh: it.mesh as u8,
                depth: (depth * 127.0) as u8,
                character,
            });
            self.draws.extend(draws);
        }
        radsort::sort_by_key(&mut self.draws, |draw| {
            u16::from_be_bytes([draw.view * MESHES as u8 + draw.mesh, draw.depth])
        });
    }

    /// Uploads the poses, and returns where the frame's part of the stream starts.
    ///
    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    unsafe fn upload(&mut self, gl: &glow::Context, poses: &[u8]) -> usize {
        assert_eq!(poses.len(), COUNT * POSE_BYTES);
        // SAFETY: the texture and the stream's region each hold all that is written to them.
        unsafe {
            let start = if self.texture.is_some() {
                let (target, [width, height]) = (glow::TEXTURE_2D, TEXELS);
                let texels = glow::PixelUnpackData::Slice(Some(poses));
                gl.active_texture(glow::TEXTURE0);
                gl.bind_sampler(0, None);
                gl.bind_texture(target, self.texture);
                gl.tex_sub_image_2d(
                    target,
                    0,
                    0,
                    0,
                    width,
                    height,
                    glow::RGBA,
                    glow::FLOAT,
                    texels,
                );
                let (memory, start) = self.stream.map(gl, 4 * self.draws.len());
                for (place, draw) in self.draws.iter().enumerate() {
                    memory.cast::<u32>().add(place).write(draw.character.into());
                }
                start
            } else {
                let (memory, start) = self.stream.map(gl, poses.len());
                memory.copy_from_nonoverlapping(poses.as_ptr(), poses.len());
                start
            };
            self.stream.unmap(gl);
            start
        }
    }

    /// # Safety
    ///
    /// The context that made it is current, and the GPU has finished the frame before the last.
    pub unsafe fn draw(&mut self, gl: &glow::Context, crowd: &Crowd) {
        self.sort(crowd);
        let (mode, count) = (glow::TRIANGLES, VERTICES as i32);
        // SAFETY: the caller's promise, and each draw lies within the buffers.
        unsafe {
            let start = self.upload(gl, bytemuck::cast_slice(&crowd.poses));
            gl.use_program(Some(self.program));
            gl.bind_vertex_array(Some(self.array));
            gl.enable(glow::DEPTH_TEST);
            let (mut view, mut drawn) = (None, 0);
            for group in (self.draws).chunk_by(|a, b| (a.view, a.mesh) == (b.view, b.mesh)) {
                let (number, first) =
                    (usize::from(group[0].view), count * i32::from(group[0].mesh));
                if view.replace(number) != view {
                    let rect = scene::viewport(number);
                    gl.viewport(rect.x as _, rect.y as _, rect.width as _, rect.height as _);
                    gl.bind_buffer_base(glow::UNIFORM_BUFFER, VIEW_SLOT, Some(self.views[number]));
                }
                if self.texture.is_some() {
                    let offset = (start + 4 * drawn) as i32;
                    gl.vertex_attrib_pointer_i32(3, 1, glow::UNSIGNED_INT, 4, offset);
                    gl.draw_arrays_instanced(mode, first, count, group.len() as i32);
                    drawn += group.len();
                    continue;
                }
                for draw in group {
                    let offset = (start + usize::from(draw.character) * POSE_BYTES) as i32;
                    let (poses, len) = (Some(self.stream.buffer), POSE_BYTES as i32);
                    gl.bind_buffer_range(glow::UNIFORM_BUFFER, POSE_SLOT, poses, offset, len);
                    gl.draw_arrays(mode, first, count);
                }
            }
        }
    }
}
