//! A new project's first program: two threads record, GL draws, and the pixels are checked.

use command_buffer::gl::{
    Api, Backend, BeginPass, Clear, ConstantType, DepthState, Draw, DrawBuffer, Format, Material,
    MeshDesc, ProgramDesc, Rect, SetConstants, SetScissor, TargetDesc,
};
use command_buffer::{DrawKey, Layer, Priority, ViewId};

const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut backend = Backend::headless(Api::Gl(3, 3))?;
    let target = backend.create_target(TargetDesc::new(3, 1).color(Format::Rgba8))?;
    let screen = backend.create_mesh(MeshDesc::without_vertices(3))?;
    let vertex = "void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 0, 1); }";
    let fragment = "uniform vec4 tint; out vec4 color; void main() { color = tint; }";
    let program = backend.create_program(
        ProgramDesc::new(vertex, fragment).constants(&[("tint", ConstantType::Vec4)]),
    )?;
    let material = backend.create_material(Material::new(program).depth(DepthState::OFF))?;

    // The first thread's red pixel is in the later layer, so it covers half of the green.
    let jobs = [(Layer(1), RED, 1), (Layer(0), GREEN, 2)];
    let mut buffer = DrawBuffer::<DrawKey>::new();
    std::thread::scope(|scope| {
        for (mut recorder, (layer, tint, width)) in buffer.recorders(2).into_iter().zip(jobs) {
            let draw = Draw::new(screen)
                .with(SetConstants(tint))
                .with(SetScissor(Rect::new(0, 0, width, 1)));
            scope.spawn(move || {
                recorder.add(DrawKey::opaque(ViewId(0), layer, material, 0.0), draw)
            });
        }
    });
    buffer.add(
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        BeginPass::new(target).clear(Clear::new().color(BLUE)),
    );
    buffer.sort();
    buffer.submit(&mut backend);
    backend.end_frame()?;

    let expected = [RED, GREEN, BLUE].map(|color| color.map(|channel| (channel * 255.0) as u8));
    assert_eq!(backend.screenshot(target)?, expected.as_flattened());
    println!("{}: the pixels are right", env!("CARGO_PKG_NAME"));
    Ok(())
}
