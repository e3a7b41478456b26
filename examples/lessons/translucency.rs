//! Translucent objects in order. Their keys put them after the opaque ones, and back to front.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{ObjectKey, Priority, ViewId, vertex_layout};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Disc {
    position: [f32; 3],
    radii: [f32; 2],
    color: [f32; 4],
}
vertex_layout!(Disc { 0 => position: Float3, 1 => radii: Float2, 2 => color: Float4 });

const VERTEX: &str = "
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec2 radii;
    layout(location = 2) in vec4 color;
    out vec4 tint;
    void main() {
        float angle = radians(5.0 * float(gl_VertexID));
        tint = color;
        gl_Position = vec4(position.xy + radii * vec2(cos(angle), sin(angle)), position.z, 1);
    }";

const FRAGMENT: &str = "
    in vec4 tint;
    out vec4 pixel;
    void main() { pixel = tint; }";

/// The position, radius and colour of each disc, nearest first: the worst order for blending.
const DISCS: [([f32; 3], f32, [f32; 4]); 4] = [
    ([-0.3, -0.2, 0.2], 0.6, [1.0, 0.0, 0.0, 0.5]),
    ([0.3, -0.2, 0.4], 0.6, [0.0, 1.0, 0.0, 0.5]),
    ([0.0, 0.45, 0.6], 0.25, [1.0, 1.0, 1.0, 1.0]),
    ([0.0, 0.3, 0.8], 0.6, [0.0, 0.0, 1.0, 0.5]),
];

fn main() -> Result<(), AnyError> {
    window::run(WindowDesc::new("Translucency").samples(4), |backend| {
        let mesh = MeshDesc::without_vertices(72).primitive(Primitive::TriangleFan);
        let mesh = backend.create_mesh(mesh)?;
        let program = backend.create_program(ProgramDesc::new(VERTEX, FRAGMENT))?;
        let solid = backend.add_material(Material::new(program))?;
        // A material that blends sorts as translucent. This one tests depth without writing it.
        let glass = Material::new(program).blend(BlendState::ALPHA);
        let glass = backend.add_material(glass.depth(DepthState::TEST))?;
        let mut buffer = DrawBuffer::<ObjectKey>::new();

        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let view = ViewId(0);
            let clear = Clear::new().color([0.0, 0.0, 0.0, 1.0]).depth(1.0);
            let pass = BeginPass::new(frame.target()).clear(clear);
            buffer.clear();
            buffer.add(ObjectKey::custom(view, Priority(0)), pass);

            for ([x, y, depth], radius, color) in DISCS {
                let material = if color[3] < 1.0 { glass } else { solid };
                let disc = Disc {
                    position: [x / frame.aspect(), y, depth],
                    radii: [radius / frame.aspect(), radius],
                    color,
                };
                // The depth is any measure that grows away from the camera.
                buffer.draw(view, material, mesh, depth, disc);
            }
            // Leave this out, and the blue disc, which is the farthest, covers the red and the green.
            buffer.sort();
            if frame.index() == 0 {
                print!("{}", buffer.inspect());
            }
            buffer.submit(backend);
            Ok(())
        })
    })
}
