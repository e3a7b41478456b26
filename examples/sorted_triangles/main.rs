//! Two threads record translucent triangles in no useful order. Their keys put them back to
//! front, and the backend draws them all in one call.
//!
//! `cargo run --example sorted_triangles [FILE.png]`

use std::error::Error;
use std::fs::File;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{DrawKey, Layer, Priority, Translucency, ViewId, vertex_layout};

const SIZE: u32 = 512;
const TRIANGLES: usize = 60;
const THREADS: usize = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Corner([f32; 2]);
vertex_layout!(Corner { 0 => 0: Float2 });

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Triangle {
    place: [f32; 3],
    color: [f32; 4],
}
vertex_layout!(Triangle { 1 => place: Float3, 2 => color: Float4 });

/// A triangle on a spiral that winds inward and away.
fn triangle(index: usize) -> Triangle {
    let depth = index as f32 / TRIANGLES as f32;
    let (angle, radius) = (depth * 15.0, 0.8 - 0.75 * depth);
    let wave = |phase: f32| (0.5 + 0.5 * (angle + phase).cos()).powi(2);
    Triangle {
        place: [radius * angle.cos(), radius * angle.sin(), depth],
        color: [wave(0.0), wave(2.1), wave(4.2), 0.8],
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut backend = Backend::headless_auto()?;
    let target = backend.create_target(TargetDesc::new(SIZE, SIZE).color(Format::Srgb8Alpha8))?;
    let corners = [[-0.15, -0.1], [0.15, -0.1], [0.0, 0.16]].map(Corner);
    let mesh = backend.create_mesh(MeshDesc::new(&corners))?;
    let program = backend.create_program(ProgramDesc::new(
        include_str!("triangle.vert.glsl"),
        include_str!("triangle.frag.glsl"),
    ))?;
    let glass = backend.create_material(Material::new(program).blend(BlendState::ALPHA))?;

    let (view, layer) = (ViewId(0), Layer(0));
    let mut buffer: DrawBuffer = DrawBuffer::new();
    std::thread::scope(|scope| {
        for (job, mut recorder) in buffer.recorders(THREADS).into_iter().enumerate() {
            scope.spawn(move || {
                for triangle in (job..TRIANGLES).step_by(THREADS).map(triangle) {
                    let depth = triangle.place[2];
                    let key = DrawKey::translucent(view, layer, Translucency::Normal, glass, depth);
                    recorder.add(key, DrawInstance::new(mesh, triangle));
                }
            });
        }
    });
    // Recorded last, run first.
    let pass = BeginPass::new(target).clear(Clear::new().color([0.01, 0.01, 0.02, 1.0]));
    buffer.add(DrawKey::custom(view, layer, Priority(0)), pass);
    buffer.sort();
    buffer.submit(&mut backend);
    let stats = backend.end_frame()?;

    let path = std::env::args().nth(1).unwrap_or("triangles.png".into());
    let file = File::create(&path).map_err(|error| format!("cannot write {path}: {error}"))?;
    let mut png = png::Encoder::new(file, SIZE, SIZE);
    png.set_color(png::ColorType::Rgba);
    png.write_header()?
        .write_image_data(&backend.screenshot(target)?)?;
    println!(
        "wrote {path}: {} triangles in {} draw call",
        stats.draws_recorded, stats.draw_calls
    );
    Ok(())
}
