//! Recording on threads. Each has a recorder of its own, and only the window's thread touches GL.

use std::f32::consts::TAU;
use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{ObjectKey, Priority, ViewId, vertex_layout};

/// Each thread draws one arm of a galaxy, in its own colour.
const COLORS: [[f32; 3]; 4] = [
    [1.0, 0.1, 0.05],
    [0.1, 0.9, 0.1],
    [0.05, 0.25, 1.0],
    [1.0, 0.8, 0.05],
];
const STARS_PER_THREAD: u32 = 5_000;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Star {
    position: [f32; 2],
    color: [f32; 3],
}
vertex_layout!(Star { 0 => position: Float2, 1 => color: Float3 });

const VERTEX: &str = "
    layout(location = 0) in vec2 position;
    layout(location = 1) in vec3 color;
    out vec3 tint;
    void main() {
        tint = color;
        gl_PointSize = 2.0;
        gl_Position = vec4(position, 0, 1);
    }";

const FRAGMENT: &str = "
    in vec3 tint;
    out vec4 pixel;
    void main() { pixel = vec4(tint, 1); }";

fn star(arm: usize, index: u32, time: f32, aspect: f32) -> Star {
    let radius = index as f32 / STARS_PER_THREAD as f32;
    let scatter = ((index as f32 * 0.618_034).fract() - 0.5).powi(3) * 5.0;
    let angle = TAU * arm as f32 / COLORS.len() as f32 + 5.0 * radius + scatter - 0.3 * time;
    Star {
        position: [angle.cos() / aspect, angle.sin()].map(|axis| 0.95 * radius * axis),
        color: COLORS[arm],
    }
}

fn main() -> Result<(), AnyError> {
    let start = Instant::now();
    window::run(WindowDesc::new("Threads"), |backend| {
        let point = MeshDesc::without_vertices(1).primitive(Primitive::Points);
        let point = backend.create_mesh(point)?;
        let program = backend.create_program(ProgramDesc::new(VERTEX, FRAGMENT))?;
        let material = backend.add_material(Material::new(program))?;
        let mut buffer = DrawBuffer::<ObjectKey>::new();

        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let view = ViewId(0);
            let clear = Clear::new().color([0.01, 0.01, 0.02, 1.0]).depth(1.0);
            let pass = BeginPass::new(frame.target()).clear(clear);
            buffer.clear();
            buffer.add(ObjectKey::custom(view, Priority(0)), pass);

            // Recorders share nothing, so they need no lock. Handles can go to any thread.
            // A real program keeps its threads in a pool, such as rayon's.
            let (time, recorders) = (start.elapsed().as_secs_f32(), COLORS.len());
            std::thread::scope(|scope| {
                for (arm, mut recorder) in buffer.recorders(recorders).into_iter().enumerate() {
                    scope.spawn(move || {
                        for index in 0..STARS_PER_THREAD {
                            let star = star(arm, index, time, frame.aspect());
                            recorder.draw(view, material, point, 0.0, star);
                        }
                    });
                }
            });
            // Equal keys keep the order of their recorders, so timing never changes the picture.
            buffer.sort();
            buffer.submit(backend);

            let stats = backend.end_frame()?;
            if frame.index() == 0 {
                let (stars, calls) = (stats.draws_recorded, stats.draw_calls);
                println!("{stars} stars from {recorders} threads in {calls} draw call");
            }
            Ok(())
        })
    })
}
