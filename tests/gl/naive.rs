//! A replay in raw GL that sets all state for every draw, and shares no code with the backend.

use bytemuck::Pod;
use command_buffer::gl::glow::{self, HasContext};
use command_buffer::gl::{Rect, Winding};

use crate::random_frames::{
    BLENDS, CULLS, DEPTHS, Look, SIZE, STENCILS, Step, TEXELS, TINTS, Way, corners,
};
use crate::rig::{CORNERS, FRAGMENT_SHADER, INDICES, Pixel, VERTEX_SHADER, floats};

/// # Safety
///
/// The context is current.
pub unsafe fn link(gl: &glow::Context, prelude: &str) -> glow::Program {
    let header = if gl.version().is_embedded {
        "#version 300 es\nprecision highp float; precision highp sampler2D;"
    } else {
        "#version 330"
    };
    // SAFETY: glow passes the sources' lengths.
    unsafe {
        let program = gl.create_program().unwrap();
        for (stage, source) in [
            (glow::VERTEX_SHADER, VERTEX_SHADER),
            (glow::FRAGMENT_SHADER, FRAGMENT_SHADER),
        ] {
            let shader = gl.create_shader(stage).unwrap();
            gl.shader_source(shader, &format!("{header}\n{prelude}\n{source}"));
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        program
    }
}

/// Leaves a new buffer of `items` bound to `target`.
///
/// # Safety
///
/// The context is current.
pub unsafe fn upload<T: Pod>(gl: &glow::Context, target: u32, items: &[T]) -> glow::Buffer {
    // SAFETY: glow passes the slice's length.
    unsafe {
        let buffer = gl.create_buffer().unwrap();
        gl.bind_buffer(target, Some(buffer));
        gl.buffer_data_u8_slice(target, bytemuck::cast_slice(items), glow::STATIC_DRAW);
        buffer
    }
}

pub struct Naive<'a> {
    gl: &'a glow::Context,
    programs: [glow::Program; 2],
    framebuffer: glow::Framebuffer,
    array: glow::VertexArray,
    corners: glow::Buffer,
    texture: glow::Texture,
    tint: glow::Buffer,
}

impl<'a> Naive<'a> {
    /// # Safety
    ///
    /// The context is current while this lives. Its methods run in `with_foreign_gl`.
    pub unsafe fn new(gl: &'a glow::Context, preludes: [&str; 2]) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let (framebuffer, array) = (
                gl.create_framebuffer().unwrap(),
                gl.create_vertex_array().unwrap(),
            );
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
            for (format, point) in [
                (glow::RGBA8, glow::COLOR_ATTACHMENT0),
                (glow::DEPTH24_STENCIL8, glow::DEPTH_STENCIL_ATTACHMENT),
            ] {
                let image = gl.create_renderbuffer().ok();
                gl.bind_renderbuffer(glow::RENDERBUFFER, image);
                gl.renderbuffer_storage(glow::RENDERBUFFER, format, SIZE as i32, SIZE as i32);
                gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, point, glow::RENDERBUFFER, image);
            }
            gl.bind_vertex_array(Some(array));
            upload(gl, glow::ELEMENT_ARRAY_BUFFER, &INDICES);
            let corners = upload(gl, glow::ARRAY_BUFFER, &CORNERS);
            gl.enable_vertex_attrib_array(0);
            gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
            let (texture, tint) = (gl.create_texture().unwrap(), gl.create_buffer().unwrap());
            Self {
                gl,
                programs: preludes.map(|prelude| link(gl, prelude)),
                framebuffer,
                array,
                corners,
                texture,
                tint,
            }
        }
    }

    pub fn replay(&self, steps: &[Step]) -> Vec<Pixel> {
        let (gl, mut tints, mut pixels) = (self.gl, TINTS, vec![[0; 4]; (SIZE * SIZE) as usize]);
        // SAFETY: the context is current, the array holds the six indices, and `pixels` the target.
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(self.framebuffer));
            gl.bind_vertex_array(Some(self.array));
            for step in steps {
                match step {
                    Step::Retint(index, color) => tints[*index] = *color,
                    Step::Clear(region, color) => {
                        self.clip(*region);
                        gl.color_mask(true, true, true, true);
                        gl.depth_mask(true);
                        gl.clear_buffer_f32_slice(glow::COLOR, 0, &floats(*color));
                        gl.clear_buffer_depth_stencil(glow::DEPTH_STENCIL, 0, 1.0, 0);
                    }
                    Step::Draw {
                        look,
                        quad,
                        part,
                        shape,
                        way,
                        ..
                    } => {
                        let corners = corners(*shape).map(|corner| corner.map(f32::from));
                        gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.corners));
                        gl.buffer_sub_data_u8_slice(
                            glow::ARRAY_BUFFER,
                            0,
                            bytemuck::bytes_of(&corners),
                        );
                        self.set_state(look);
                        self.bind(look, tints[look.tint]);
                        gl.vertex_attrib_4_f32_slice(1, &quad.rect);
                        gl.vertex_attrib_4_f32_slice(2, &quad.color);
                        gl.vertex_attrib_1_f32(3, quad.depth);
                        gl.draw_elements(
                            match way {
                                Way::Lines => glow::LINE_STRIP,
                                _ => glow::TRIANGLES,
                            },
                            part.len() as i32,
                            glow::UNSIGNED_SHORT,
                            2 * part.start as i32,
                        );
                    }
                }
            }
            let out = glow::PixelPackData::Slice(Some(pixels.as_flattened_mut()));
            gl.read_pixels(
                0,
                0,
                SIZE as i32,
                SIZE as i32,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                out,
            );
        }
        pixels
    }

    fn clip(&self, region: Option<Rect>) {
        let Rect {
            x,
            y,
            width,
            height,
        } = region.unwrap_or(Rect::new(0, 0, SIZE, SIZE));
        // SAFETY: no call takes a pointer.
        unsafe {
            self.gl.enable(glow::SCISSOR_TEST);
            self.gl.scissor(x, y, width as i32, height as i32);
        }
    }

    fn set_state(&self, look: &Look) {
        let gl = self.gl;
        let ((_, compare, write), (_, [src, dst, src_alpha, dst_alpha])) =
            (DEPTHS[look.depth], BLENDS[look.blend]);
        let ((_, stencil_compare, reference, pass), (_, face)) =
            (STENCILS[look.stencil], CULLS[look.cull]);
        let Rect {
            x,
            y,
            width,
            height,
        } = look.viewport.unwrap_or(Rect::new(0, 0, SIZE, SIZE));
        self.clip(look.scissor);
        // SAFETY: no call takes a pointer.
        unsafe {
            [
                glow::DEPTH_TEST,
                glow::BLEND,
                glow::STENCIL_TEST,
                glow::CULL_FACE,
            ]
            .into_iter()
            .for_each(|switch| gl.enable(switch));
            gl.viewport(x, y, width as i32, height as i32);
            gl.depth_func(compare);
            gl.depth_mask(write);
            gl.blend_func_separate(src, dst, src_alpha, dst_alpha);
            gl.stencil_func(stencil_compare, reference, 255);
            gl.stencil_op(glow::KEEP, glow::KEEP, pass);
            face.map_or_else(|| gl.disable(glow::CULL_FACE), |face| gl.cull_face(face));
            gl.front_face(if look.winding == Winding::Clockwise {
                glow::CW
            } else {
                glow::CCW
            });
            gl.color_mask(look.mask[0], look.mask[1], look.mask[2], look.mask[3]);
        }
    }

    fn bind(&self, look: &Look, tint: Pixel) {
        let (gl, texel) = (
            self.gl,
            glow::PixelUnpackData::Slice(Some(&TEXELS[look.texture])),
        );
        // SAFETY: each upload is as large as it says.
        unsafe {
            gl.use_program(Some(self.programs[look.program]));
            gl.bind_texture(glow::TEXTURE_2D, Some(self.texture));
            gl.tex_image_2d(
                glow::TEXTURE_2D,
                0,
                glow::RGBA8 as i32,
                1,
                1,
                0,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                texel,
            );
            gl.bind_buffer_base(glow::UNIFORM_BUFFER, 0, Some(self.tint));
            gl.buffer_data_u8_slice(
                glow::UNIFORM_BUFFER,
                bytemuck::bytes_of(&floats(tint)),
                glow::STATIC_DRAW,
            );
        }
    }
}
