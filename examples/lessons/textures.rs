//! 10,000 textured objects in one draw call. Each is a separate command, and the backend merges
//! them with instancing. Try `backend.set_instancing(false)`: the same picture then takes 10,000
//! calls.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{ObjectKey, Priority, ViewId, vertex_layout};

/// Whatever differs between objects goes in their instance data, so that they can share a material.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sprite {
    position: [f32; 2],
    size: [f32; 2],
    image: u32,
}
vertex_layout!(Sprite { 0 => position: Float2, 1 => size: Float2, 2 => image: Uint });

const VERTEX: &str = "
    layout(location = 0) in vec2 position;
    layout(location = 1) in vec2 size;
    layout(location = 2) in uint image;
    out vec3 uv;
    void main() {
        uv = vec3(gl_VertexID & 1, gl_VertexID >> 1, image);
        gl_Position = vec4(position + size * (uv.xy - 0.5), 0, 1);
    }";

const FRAGMENT: &str = "
    uniform sampler2DArray images;
    in vec3 uv;
    out vec4 pixel;
    void main() {
        pixel = texture(images, uv);
        if (pixel.a < 0.5) discard;
    }";

/// Three images of 16 by 16 texels: a red ring, a green diamond and a blue cross.
fn texel(index: i32) -> [u8; 4] {
    let [x, y] = [index % 16, index / 16 % 16].map(|at| (2 * at - 15).abs());
    let ([red, green, blue], inside) = match index / 256 {
        0 => ([255, 90, 70], (50..230).contains(&(x * x + y * y))),
        1 => ([110, 230, 90], x + y <= 16),
        _ => ([80, 160, 255], x.min(y) < 5),
    };
    [red, green, blue, if inside { 255 } else { 0 }]
}

fn main() -> Result<(), AnyError> {
    let start = Instant::now();
    window::run(WindowDesc::new("10,000 objects"), |backend| {
        // An array texture holds all the images, so no object has to bind its own.
        let texels: Vec<_> = (0..3 * 256).map(texel).collect();
        let images = TextureDesc::array(Format::Srgb8Alpha8, 16, 16, 3).pixels(&texels);
        let images = backend.create_texture(images)?;
        let sampler = backend.create_sampler(SamplerDesc::LINEAR)?;
        // A name's position in this list is its texture unit.
        let program = ProgramDesc::new(VERTEX, FRAGMENT).textures(&["images"]);
        let material = Material::new(backend.create_program(program)?);
        let material = backend.add_material(material.texture(0, images, sampler))?;
        let quad = MeshDesc::without_vertices(4).primitive(Primitive::TriangleStrip);
        let quad = backend.create_mesh(quad)?;
        // This key sorts by material and then by mesh, so draws that can merge are adjacent.
        let mut buffer = DrawBuffer::<ObjectKey>::new();

        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let view = ViewId(0);
            let clear = Clear::new().color([0.01, 0.01, 0.02, 1.0]).depth(1.0);
            let pass = BeginPass::new(frame.target()).clear(clear);
            buffer.clear();
            buffer.add(ObjectKey::custom(view, Priority(0)), pass);

            let time = start.elapsed().as_secs_f32();
            for index in 0..10_000 {
                let (column, row) = (index % 125, index / 125);
                let (x, y) = (column as f32 / 64.0 - 0.97, row as f32 / 44.0 - 0.9);
                let sprite = Sprite {
                    position: [x, y + 0.06 * (5.0 * x + 2.0 * y + time).sin()],
                    size: [0.015, 0.015 * frame.aspect()],
                    image: (column / 5 + row / 5) % 3,
                };
                buffer.draw(view, material, quad, 0.0, sprite);
            }
            buffer.sort();
            buffer.submit(backend);

            // The window would end the frame for us, but we want its statistics.
            let stats = backend.end_frame()?;
            if frame.index() == 0 {
                let (objects, calls) = (stats.draws_recorded, stats.draw_calls);
                println!("{objects} objects in {calls} draw call");
            }
            Ok(())
        })
    })
}
