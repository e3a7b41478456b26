//! A shadow pass. Each object is recorded for two views, and the keys put the sun's view first.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{ObjectKey, Priority, ViewId, vertex_layout};
use glam::camera::rh::{proj::opengl, view::look_at_mat4};
use glam::{Mat4, Vec3, vec3};

const SUN: ViewId = ViewId(0);
const EYE: ViewId = ViewId(1);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Corner([f32; 3]);
vertex_layout!(Corner { 0 => 0: Float3 });

/// A cube's instance data: its model matrix and its colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Cube(Mat4, [f32; 4]);
vertex_layout!(Cube { 1 => 0: Mat4, 5 => 1: Float4 });

/// A cube as one triangle strip. The bits of a corner's index are its x, y and z.
const STRIP: [u16; 14] = [6, 7, 4, 5, 1, 7, 3, 6, 2, 4, 0, 1, 2, 3];

const VERTEX: &str = "
    layout(std140) uniform Camera { mat4 to_clip; mat4 to_sun; };
    layout(location = 0) in vec3 corner;
    layout(location = 1) in mat4 model;
    layout(location = 5) in vec4 color;
    out vec3 tint, from_sun;
    void main() {
        vec4 position = model * vec4(corner, 1);
        tint = color.rgb;
        from_sun = (to_sun * position).xyz * 0.5 + 0.5;
        gl_Position = to_clip * position;
    }";

const FRAGMENT: &str = "
    uniform sampler2DShadow shadows;
    in vec3 tint, from_sun;
    out vec4 pixel;
    void main() {
        // The cosine of the light's angle, from the face's normal in the sun's clip space.
        float facing = abs(normalize(cross(dFdx(from_sun), dFdy(from_sun))).z);
        pixel = vec4(tint * (0.15 + facing * texture(shadows, from_sun)), 1);
    }";

/// A floor, and a ring of cubes that turn above it.
fn scene(time: f32) -> impl Iterator<Item = Cube> {
    let ring = (0..8).map(move |index| {
        let angle = index as f32 * std::f32::consts::TAU / 8.0;
        let offset = Mat4::from_rotation_y(angle) * Mat4::from_translation(vec3(3.0, 1.4, 0.0));
        let turn = Mat4::from_rotation_x(angle + time);
        Cube(offset * turn, [0.9, 0.1 + 0.05 * index as f32, 0.05, 1.0])
    });
    ring.chain([Cube(Mat4::from_scale(vec3(10.0, 0.2, 10.0)), [0.6; 4])])
}

fn main() -> Result<(), AnyError> {
    let start = Instant::now();
    window::run(WindowDesc::new("Shadows").samples(4), |backend| {
        let corner = |number: u8| Corner([0, 1, 2].map(|bit| f32::from((number >> bit) & 1) - 0.5));
        let corners: Vec<_> = (0..8).map(corner).collect();
        let mesh = MeshDesc::new(&corners).indices(&STRIP);
        let mesh = backend.create_mesh(mesh.primitive(Primitive::TriangleStrip))?;
        let map = backend.create_target(TargetDesc::new(1024, 1024).depth(Format::Depth24))?;
        let comparing = backend.create_sampler(SamplerDesc::LINEAR.compare(Compare::LessEqual))?;
        let cameras = backend.create_uniform_buffer(&[[Mat4::IDENTITY; 2]; 2])?;

        // The sun's view writes only depth. The bias keeps a face from shadowing itself.
        let shaders = |fragment| ProgramDesc::new(VERTEX, fragment).blocks(&["Camera"]);
        let caster = backend.create_program(shaders("void main() {}").label("caster"))?;
        let caster = Material::new(caster).depth(DepthState::TEST_WRITE.bias(2.0, 4.0));
        let caster = backend.add_material(caster)?;
        let lit = backend.create_program(shaders(FRAGMENT).textures(&["shadows"]).label("lit"))?;
        let lit = Material::new(lit).texture(0, backend.depth_texture(map)?, comparing);
        let lit = backend.add_material(lit)?;
        let mut buffer = DrawBuffer::<ObjectKey>::new();

        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let from = |position| look_at_mat4(position, Vec3::ZERO, Vec3::Y);
            let sun = opengl::orthographic(-8.0, 8.0, -8.0, 8.0, 2.0, 18.0);
            let sun = sun * from(vec3(-5.0, 8.0, 3.0));
            let eye = opengl::perspective(0.7, frame.aspect(), 1.0, 50.0);
            let eye = eye * from(vec3(4.0, 8.0, 10.0));
            backend.update_buffer(cameras, &[[sun, sun], [eye, sun]])?;

            buffer.clear();
            let clear = Clear::new().color([0.05, 0.12, 0.3, 1.0]).depth(1.0);
            for (view, target) in [(SUN, map), (EYE, frame.target())] {
                // A pass's bindings apply to all its draws.
                let pass = BeginPass::new(target).uniforms(0, cameras.at(view.0 as usize));
                buffer.add(ObjectKey::custom(view, Priority(0)), pass.clear(clear));
            }
            // One loop over the scene records both passes.
            for cube in scene(start.elapsed().as_secs_f32()) {
                buffer.draw(SUN, caster, mesh, 0.0, cube);
                buffer.draw(EYE, lit, mesh, 0.0, cube);
            }
            buffer.sort();
            buffer.submit(backend);
            Ok(())
        })
    })
}
