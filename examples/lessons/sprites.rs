//! 2D drawing. All images are in one atlas, so sprites can be y-sorted and still share a draw call.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{Layer, PainterKey, Priority, ViewId, vertex_layout};

const WORLD: (ViewId, Layer) = (ViewId(0), Layer(0));
const OVERLAY: (ViewId, Layer) = (ViewId(0), Layer(1));

/// Each instance holds its image's region, so that no sprite has to bind a texture.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sprite {
    feet: [f32; 2],
    size: [f32; 2],
    image: AtlasRegion,
}
vertex_layout!(Sprite { 0 => feet: Float2, 1 => size: Float2, 2 => image: Uint4 });

/// A vertex of a shape.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Point([f32; 2]);
vertex_layout!(Point { 0 => 0: Float2 });

const SPRITE_VERTEX: &str = "
    layout(location = 0) in vec2 feet;
    layout(location = 1) in vec2 size;
    layout(location = 2) in uvec4 image;
    out vec2 uv;
    flat out uvec4 region;
    void main() {
        uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
        region = image;
        gl_Position = vec4(feet + size * (uv - vec2(0.5, 0)), 0, 1);
    }";

const SPRITE_FRAGMENT: &str = "
    uniform sampler2DArray images;
    in vec2 uv;
    flat in uvec4 region;
    out vec4 pixel;
    void main() { pixel = atlas_sample(images, region, uv); }";

const SHAPE_VERTEX: &str = "
    layout(location = 0) in vec2 position;
    void main() { gl_Position = vec4(position, 0, 1); }";

const SHAPE_FRAGMENT: &str = "out vec4 pixel; void main() { pixel = vec4(1); }";

/// Adds an egg of its own size, with a dark outline. Its colour is red, green or blue in turn.
fn add_egg(backend: &mut Backend, atlas: Atlas, number: u32) -> Result<AtlasRegion, Error> {
    let (width, height) = (40 + number % 17, 56 + number % 23);
    let color = [[255, 90, 70, 255], [110, 230, 90, 255], [80, 160, 255, 255]][number as usize % 3];
    let texel = |index: u32| -> [u8; 4] {
        let x = (2 * (index % width) + 1) as f32 / width as f32 - 1.0;
        let y = (2 * (index / width) + 1) as f32 / height as f32 - 1.0;
        match (x * (1.1 + 0.25 * y)).hypot(y) {
            ..0.85 => color,
            ..1.0 => [0, 0, 0, 255],
            _ => [0; 4],
        }
    };
    let texels: Vec<_> = (0..width * height).map(texel).collect();
    let image = TextureDesc::new(Format::Srgb8Alpha8, width, height).pixels(&texels);
    backend.add_image(atlas, image.mipmaps())
}

fn main() -> Result<(), AnyError> {
    let start = Instant::now();
    window::run(WindowDesc::new("Sprites"), |backend| {
        let atlas = backend.create_atlas(AtlasDesc::new(Format::Srgb8Alpha8))?;
        let images = (0..200).map(|number| add_egg(backend, atlas, number));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        let quad = MeshDesc::without_vertices(4).primitive(Primitive::TriangleStrip);
        let quad = backend.create_mesh(quad)?;

        // The order alone decides what is on top, so nothing tests depth.
        let flat = |program| Material::new(program).depth(DepthState::OFF);
        // The prelude defines `atlas_sample`.
        let shaders = ProgramDesc::new(SPRITE_VERTEX, SPRITE_FRAGMENT).prelude(Atlas::GLSL);
        let sprites = flat(backend.create_program(shaders.textures(&["images"]))?).atlas(0, atlas);
        let sprites = backend.add_material(sprites.blend(BlendState::PREMULTIPLIED))?;
        let shapes = backend.create_program(ProgramDesc::new(SHAPE_VERTEX, SHAPE_FRAGMENT))?;
        let shapes = backend.add_material(flat(shapes))?;
        // This key sorts from back to front, and keeps the recorded order at equal depth.
        let mut buffer = DrawBuffer::<PainterKey>::new();

        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let clear = Clear::new().color([0.01, 0.01, 0.02, 1.0]);
            let pass = BeginPass::new(frame.target()).clear(clear);
            buffer.clear();
            buffer.add(PainterKey::custom(WORLD, Priority(0)), pass);

            let time = start.elapsed().as_secs_f32();
            for (index, &image) in images.iter().cycle().take(600).enumerate() {
                let radius = (index as f32 / 600.0).sqrt();
                let angle = 2.4 * index as f32 + 0.3 * time * (1.2 - radius);
                let feet = [0.9 * radius * angle.cos(), 0.65 * radius * angle.sin()];
                let [width, height] = image.size().map(|texels| texels as f32 / 400.0);
                let size = [width / frame.aspect(), height];
                // A sprite that stands higher on the screen is farther away.
                buffer.draw(WORLD, sprites, quad, feet[1], Sprite { feet, size, image });
            }

            // A shape needs no mesh: its vertices go in the command. The scissor clips it, in
            // pixels from the bottom left, and adjacent shapes with the same scissor still share a
            // call.
            let [width, height] = frame.size();
            let middle = Rect::new(width as i32 / 4, 0, width / 2, height);
            let polygon = DrawGeometry::new(Primitive::TriangleFan).with(SetScissor(middle));
            for index in 0..40 {
                let x = (index as f32 / 20.0 + 0.1 * time) % 2.0 - 1.0;
                let y = -0.8 + 0.05 * (8.0 * x + time).sin();
                let bar = [[x, -0.95], [x + 0.04, -0.95], [x + 0.04, y], [x, y]].map(Point);
                buffer.add_slice(PainterKey::new(OVERLAY, shapes, 0.0), polygon, &bar);
            }
            buffer.sort();
            buffer.submit(backend);

            let stats = backend.end_frame()?;
            if frame.index() == 0 {
                let (draws, calls) = (stats.draws_recorded, stats.draw_calls);
                println!("{draws} sprites and shapes in {calls} draw calls");
            }
            Ok(())
        })
    })
}
