//! The sprites as an expert would draw them with glow alone: sorted first, and then written once to
//! mapped memory, in 12 bytes each.

use command_buffer::gl::Capabilities;
use command_buffer::gl::glow::{self, HasContext};

use super::scene::{self, COUNT, IMAGES, MAX_SIDE, Sprite};
use crate::by_hand::{Stream, blend_over, link, texture};

/// Where the images are kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Images {
    Layers,
    Textures,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Instance {
    feet: [f32; 2],
    /// The width, the height and the layer.
    image: [u8; 4],
}

pub struct SpritesByHand {
    kind: Images,
    has_base_instance: bool,
    program: glow::Program,
    array: glow::VertexArray,
    instances: Stream,
    textures: Vec<glow::Texture>,
    images: Vec<[u8; 4]>,
    /// Each sprite's key and number.
    order: Vec<[u32; 2]>,
}

impl SpritesByHand {
    /// # Safety
    ///
    /// The context is current, with no pixel buffer bound.
    pub unsafe fn new(gl: &glow::Context, caps: &Capabilities, kind: Images) -> Self {
        let images = scene::images();
        let describe = |(image, layer): (&scene::Image, u8)| {
            [image.size[0] as u8, image.size[1] as u8, layer, 0]
        };
        // SAFETY: the caller's promise.
        unsafe {
            let (prelude, textures) = match kind {
                Images::Layers => ("#define LAYERS", vec![layers(gl, &images)]),
                Images::Textures => {
                    let each = images.iter().map(|it| texture(gl, it.size, &it.texels));
                    ("", each.collect())
                }
            };
            let array = gl.create_vertex_array().unwrap();
            gl.bind_vertex_array(Some(array));
            for location in 0..2 {
                gl.enable_vertex_attrib_array(location);
                gl.vertex_attrib_divisor(location, 1);
            }
            let bytes = COUNT * size_of::<Instance>();
            Self {
                kind,
                has_base_instance: caps.base_instance,
                program: link(gl, prelude, scene::VERTEX_SHADER, scene::FRAGMENT_SHADER),
                array,
                instances: Stream::new(gl, glow::ARRAY_BUFFER, bytes, caps.buffer_storage),
                textures,
                images: images.iter().zip(0..).map(describe).collect(),
                order: Vec::new(),
            }
        }
    }

    /// # Safety
    ///
    /// The context that made it is current, and the GPU has finished the frame before the last.
    pub unsafe fn draw(&mut self, gl: &glow::Context, sprites: &[Sprite]) {
        // No y is negative, so its bits order it.
        let keys = sprites.iter().zip(0..);
        self.order.clear();
        (self.order).extend(keys.map(|(sprite, number)| [!sprite.feet[1].to_bits(), number]));
        radsort::sort_by_key(&mut self.order, |[key, _]| *key);
        let sorted = (self.order.iter()).map(|&[_, number]| &sprites[number as usize]);
        // SAFETY: the region holds an instance for each sprite, and the draws read only those.
        unsafe {
            gl.bind_vertex_array(Some(self.array));
            let bytes = sprites.len() * size_of::<Instance>();
            let (memory, start) = self.instances.map(gl, bytes);
            for (place, &Sprite { feet, image }) in sorted.clone().enumerate() {
                let image = self.images[image];
                (memory.cast::<Instance>().add(place)).write(Instance { feet, image });
            }
            self.instances.unmap(gl);
            point_instances(gl, start);
            gl.use_program(Some(self.program));
            gl.active_texture(glow::TEXTURE0);
            gl.bind_sampler(0, None);
            blend_over(gl);
            let mode = glow::TRIANGLE_STRIP;
            if self.kind == Images::Layers {
                gl.bind_texture(glow::TEXTURE_2D_ARRAY, Some(self.textures[0]));
                return gl.draw_arrays_instanced(mode, 0, 4, sprites.len() as i32);
            }
            let mut bound = None;
            for (place, sprite) in sorted.enumerate() {
                if bound.replace(sprite.image) != bound {
                    gl.bind_texture(glow::TEXTURE_2D, Some(self.textures[sprite.image]));
                }
                if self.has_base_instance {
                    gl.draw_arrays_instanced_base_instance(mode, 0, 4, 1, place as u32);
                } else {
                    point_instances(gl, start + place * size_of::<Instance>());
                    gl.draw_arrays_instanced(mode, 0, 4, 1);
                }
            }
        }
    }
}

/// # Safety
///
/// The context is current, and the instances' buffer is bound.
unsafe fn point_instances(gl: &glow::Context, offset: usize) {
    let (stride, offset) = (size_of::<Instance>() as i32, offset as i32);
    // SAFETY: a buffer is bound, so the offsets are not taken for addresses.
    unsafe {
        gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, stride, offset);
        gl.vertex_attrib_pointer_i32(1, 4, glow::UNSIGNED_BYTE, stride, offset + 8);
    }
}

/// An array texture with one image in the corner of each layer.
///
/// # Safety
///
/// The context is current, with no pixel buffer bound.
unsafe fn layers(gl: &glow::Context, images: &[scene::Image]) -> glow::Texture {
    let (target, side) = (glow::TEXTURE_2D_ARRAY, MAX_SIDE as usize);
    let mut texels = vec![[0u8; 4]; side * side * images.len()];
    for (layer, image) in texels.chunks_mut(side * side).zip(images) {
        let rows = image.texels.chunks(image.size[0] as usize);
        for (line, row) in layer.chunks_mut(side).zip(rows) {
            line[..row.len()].copy_from_slice(row);
        }
    }
    let texels = glow::PixelUnpackData::Slice(Some(texels.as_flattened()));
    let [side, count, format] = [MAX_SIDE, IMAGES, glow::RGBA8].map(|number| number as i32);
    let (channels, scalar) = (glow::RGBA, glow::UNSIGNED_BYTE);
    // SAFETY: the upload passes as many texels as it states.
    unsafe {
        let texture = gl.create_texture().unwrap();
        gl.bind_texture(target, Some(texture));
        gl.tex_image_3d(
            target, 0, format, side, side, count, 0, channels, scalar, texels,
        );
        gl.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, glow::NEAREST as i32);
        texture
    }
}
