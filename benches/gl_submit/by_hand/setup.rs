//! The GL objects of the hand-written renderers. Every function needs the context to be current.

use command_buffer::gl::glow::{self, HasContext};

use super::{Part, TRANSFORM_BYTES};
use crate::scene;

/// The fewest that let the CPU write a frame while the GPU draws another. Each timed frame waits
/// for the driver, so they need no fences.
const REGIONS: usize = 2;

/// A buffer that is written anew each frame.
pub struct Stream {
    pub buffer: glow::Buffer,
    target: u32,
    region_bytes: usize,
    next: usize,
    persistent: Option<*mut u8>,
}

impl Stream {
    pub unsafe fn new(
        gl: &glow::Context,
        target: u32,
        region_bytes: usize,
        persistent: bool,
    ) -> Self {
        let (size, flags) = (
            (REGIONS * region_bytes) as i32,
            glow::MAP_WRITE_BIT | glow::MAP_PERSISTENT_BIT | glow::MAP_COHERENT_BIT,
        );
        // SAFETY: no call takes a pointer.
        unsafe {
            let buffer = gl.create_buffer().unwrap();
            gl.bind_buffer(target, Some(buffer));
            if persistent {
                gl.buffer_storage(target, size, None, flags);
            } else {
                gl.buffer_data_size(target, size, glow::STREAM_DRAW);
            }
            let persistent = persistent.then(|| gl.map_buffer_range(target, 0, size, flags));
            Self {
                buffer,
                target,
                region_bytes,
                next: 0,
                persistent,
            }
        }
    }

    /// Binds it, and gives the next region's memory and offset.
    pub unsafe fn map(&mut self, gl: &glow::Context, len: usize) -> (*mut u8, usize) {
        assert!(len <= self.region_bytes);
        let start = self.next * self.region_bytes;
        self.next = (self.next + 1) % REGIONS;
        let flags =
            glow::MAP_WRITE_BIT | glow::MAP_UNSYNCHRONIZED_BIT | glow::MAP_INVALIDATE_RANGE_BIT;
        // SAFETY: the region lies within the buffer.
        unsafe {
            gl.bind_buffer(self.target, Some(self.buffer));
            let memory = match self.persistent {
                Some(memory) => memory.add(start),
                None => gl.map_buffer_range(self.target, start as i32, len as i32, flags),
            };
            (memory, start)
        }
    }

    pub unsafe fn unmap(&self, gl: &glow::Context) {
        if self.persistent.is_none() {
            // SAFETY: takes no pointer.
            unsafe { gl.unmap_buffer(self.target) }
        }
    }
}

/// The program of the scene's objects.
pub unsafe fn program(gl: &glow::Context, prelude: &str) -> glow::Program {
    // SAFETY: the context is current.
    unsafe { link(gl, prelude, scene::VERTEX_SHADER, scene::FRAGMENT_SHADER) }
}

pub unsafe fn link(
    gl: &glow::Context,
    prelude: &str,
    vertex: &str,
    fragment: &str,
) -> glow::Program {
    // SAFETY: glow passes the sources' lengths.
    unsafe {
        let program = gl.create_program().unwrap();
        for (stage, source) in [
            (glow::VERTEX_SHADER, vertex),
            (glow::FRAGMENT_SHADER, fragment),
        ] {
            let shader = gl.create_shader(stage).unwrap();
            gl.shader_source(shader, &format!("#version 330 core\n{prelude}\n{source}"));
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        program
    }
}

/// A vertex array without the instances and one with them, which is left bound, and where each mesh lies.
pub(super) unsafe fn meshes(
    gl: &glow::Context,
    count: u32,
    instances: &Stream,
) -> ([glow::VertexArray; 2], Vec<Part>) {
    let vertices: Vec<_> = (0..count).flat_map(scene::vertices).collect();
    let indices = scene::INDICES.repeat(count as usize);
    // SAFETY: glow passes the slices' lengths, and a buffer is bound for each pointer.
    let arrays = unsafe {
        let [vertices, indices] = [
            bytemuck::cast_slice(&vertices),
            bytemuck::cast_slice(&indices),
        ]
        .map(|bytes| {
            let buffer = gl.create_buffer().ok();
            gl.bind_buffer(glow::ARRAY_BUFFER, buffer);
            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STATIC_DRAW);
            buffer
        });
        let arrays = [(); 2].map(|()| {
            let array = gl.create_vertex_array().unwrap();
            gl.bind_vertex_array(Some(array));
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, indices);
            gl.bind_buffer(glow::ARRAY_BUFFER, vertices);
            gl.enable_vertex_attrib_array(0);
            gl.vertex_attrib_pointer_f32(0, 3, glow::FLOAT, false, 12, 0);
            array
        });
        gl.bind_buffer(glow::ARRAY_BUFFER, Some(instances.buffer));
        point_instances(gl, 0);
        for location in 1..=4 {
            gl.enable_vertex_attrib_array(location);
            gl.vertex_attrib_divisor(location, 1);
        }
        arrays
    };
    let len = scene::INDICES.len() as u32;
    let parts = (0..count).map(|mesh| Part {
        count: len,
        first_index: mesh * len,
        base_vertex: mesh * 4,
    });
    (arrays, parts.collect())
}

/// Points the transform at an instance of the bound array buffer.
#[inline(always)]
pub unsafe fn point_instances(gl: &glow::Context, first: u32) {
    let stride = TRANSFORM_BYTES as i32;
    for column in 0..4 {
        let offset = first as i32 * stride + 16 * column;
        // SAFETY: a buffer is bound, so the offset is not taken for an address.
        unsafe {
            gl.vertex_attrib_pointer_f32(1 + column as u32, 4, glow::FLOAT, false, stride, offset)
        };
    }
}

/// Sets the state of 2D drawing.
pub unsafe fn blend_over(gl: &glow::Context) {
    let rest = glow::ONE_MINUS_SRC_ALPHA;
    // SAFETY: no call takes a pointer.
    unsafe {
        gl.disable(glow::DEPTH_TEST);
        gl.enable(glow::BLEND);
        gl.blend_func_separate(glow::SRC_ALPHA, rest, glow::ONE, rest);
    }
}

pub unsafe fn texture(gl: &glow::Context, size: [u32; 2], texels: &[[u8; 4]]) -> glow::Texture {
    assert_eq!(texels.len(), (size[0] * size[1]) as usize);
    let [width, height, format] = [size[0], size[1], glow::RGBA8].map(|number| number as i32);
    let (target, channels, scalar) = (glow::TEXTURE_2D, glow::RGBA, glow::UNSIGNED_BYTE);
    let texels = glow::PixelUnpackData::Slice(Some(texels.as_flattened()));
    // SAFETY: the upload passes as many texels as it states.
    unsafe {
        let texture = gl.create_texture().unwrap();
        gl.bind_texture(target, Some(texture));
        gl.tex_image_2d(
            target, 0, format, width, height, 0, channels, scalar, texels,
        );
        for filter in [glow::TEXTURE_MIN_FILTER, glow::TEXTURE_MAG_FILTER] {
            gl.tex_parameter_i32(target, filter, glow::NEAREST as i32);
        }
        texture
    }
}

/// A texture for each material.
pub unsafe fn textures(gl: &glow::Context, count: u32) -> Vec<glow::Texture> {
    // SAFETY: the context is current.
    let create = |texel| unsafe { texture(gl, [1, 1], &[texel]) };
    (0..count).map(scene::texel).map(create).collect()
}
