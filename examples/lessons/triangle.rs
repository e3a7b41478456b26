//! A triangle in a window. Each frame records commands, sorts them by key, and submits them.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{ObjectKey, Priority, ViewId, vertex_layout};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Corner {
    position: [f32; 2],
    color: [f32; 3],
}
// The numbers are the shader's attribute locations.
vertex_layout!(Corner { 0 => position: Float2, 1 => color: Float3 });

// The backend adds the `#version` line that the driver needs.
const VERTEX: &str = "
    layout(location = 0) in vec2 position;
    layout(location = 1) in vec3 color;
    out vec3 tint;
    void main() {
        tint = color;
        gl_Position = vec4(position, 0, 1);
    }";

const FRAGMENT: &str = "
    in vec3 tint;
    out vec4 pixel;
    void main() { pixel = vec4(tint, 1); }";

fn main() -> Result<(), AnyError> {
    window::run(WindowDesc::new("A triangle"), |backend| {
        // The backend owns the GL objects, and returns handles that commands can copy.
        let corner = |position, color| Corner { position, color };
        let triangle = backend.create_mesh(MeshDesc::new(&[
            corner([-0.6, -0.7], [1.0, 0.0, 0.0]),
            corner([0.6, -0.7], [0.0, 1.0, 0.0]),
            corner([0.0, 0.7], [0.0, 0.0, 1.0]),
        ]))?;
        let program = backend.create_program(ProgramDesc::new(VERTEX, FRAGMENT))?;
        let material = backend.add_material(Material::new(program))?;
        let mut buffer = DrawBuffer::<ObjectKey>::new();

        // This runs for each frame.
        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let view = ViewId(0);
            let clear = Clear::new().color([0.01, 0.01, 0.02, 1.0]).depth(1.0);
            let pass = BeginPass::new(frame.target()).clear(clear);

            buffer.clear();
            // `draw` builds the sort key. Its last arguments are a depth and the instance data.
            buffer.draw(view, material, triangle, 0.0, ());
            // The pass is recorded last, but a custom key sorts before the draws of its view.
            buffer.add(ObjectKey::custom(view, Priority(0)), pass);
            buffer.sort();
            buffer.submit(backend);
            Ok(())
        })
    })
}
