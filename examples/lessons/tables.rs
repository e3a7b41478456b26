//! 500 skinned plants share one draw call, because their colours, images and bones are in tables.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::window::{self, AnyError, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{ObjectKey, Priority, ViewId, row_layout, vertex_layout};
use glam::{Mat4, Vec3, vec3};

const BONES: usize = 12;
const COLORS: [[f32; 3]; 3] = [[1.0, 0.1, 0.05], [0.1, 0.9, 0.1], [0.05, 0.25, 1.0]];

/// One plant's material parameters. Shaders get a struct with the same field names.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Surface {
    color: [f32; 3],
    image: AtlasRegion,
}
row_layout!(Surface {
    color: Float3,
    image: Uint4
});

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bone {
    matrix: Mat4,
}
row_layout!(Bone { matrix: Mat4 });

/// An instance holds only the indices of its rows.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Plant {
    surface: u32,
    pose: RowRange,
}
vertex_layout!(Plant { 0 => surface: Uint, 1 => pose: Uint2 });

/// The mesh is a strip with two vertices on each bone.
const VERTEX: &str = "
    layout(location = 0) in uint surface;
    layout(location = 1) in uvec2 pose;
    out vec2 uv;
    flat out uint row;
    void main() {
        int bone = gl_VertexID >> 1;
        uv = vec2(gl_VertexID & 1, float(bone) / float(pose.y));
        row = surface;
        gl_Position = bones(pose, bone).matrix * vec4((uv.x - 0.5) * (1.0 - uv.y), 0, 0, 1);
    }";

const FRAGMENT: &str = "
    uniform sampler2DArray images;
    in vec2 uv;
    flat in uint row;
    out vec4 pixel;
    void main() {
        Surface surface = surfaces(row);
        pixel = vec4(surface.color * atlas_sample(images, surface.image, uv).rgb, 1);
    }";

/// Each bone is attached to the previous one, and bends a little further.
fn pose(plant: usize, time: f32) -> impl FnMut(usize) -> Bone {
    let (column, row) = ((plant % 50) as f32, (plant / 50) as f32);
    let root = Mat4::from_translation(vec3(column / 26.0 - 0.94, row / 5.2 - 0.96, 0.0));
    let mut matrix = root * Mat4::from_scale(Vec3::splat(0.03));
    move |bone| {
        let (posed, wave) = (Bone { matrix }, 0.25 * column + row - 0.4 * bone as f32);
        let bend = Mat4::from_rotation_z(0.12 * (2.0 * time + wave).sin());
        matrix *= Mat4::from_translation(0.55 * Vec3::Y) * bend;
        posed
    }
}

fn main() -> Result<(), AnyError> {
    let start = Instant::now();
    window::run(WindowDesc::new("Tables"), |backend| {
        let atlas = backend.create_atlas(AtlasDesc::new(Format::Rgba8))?;
        // These rows persist, and are uploaded again only if they change.
        let surfaces = backend.create_table::<Surface>()?;
        let mut rows = Vec::new();
        for plant in 0..500 {
            let stripes: Vec<_> = (0..3 + plant % 7)
                .map(|y| [[255_u8; 4], [60; 4]][y % 2])
                .collect();
            let image = TextureDesc::new(Format::Rgba8, 1, stripes.len() as u32).pixels(&stripes);
            let image = backend.add_image(atlas, image)?.filter(Filter::Nearest);
            let color = COLORS[plant % 3];
            rows.push(backend.add_row(surfaces, Surface { color, image })?);
        }
        // These rows last one frame. Any number of threads can push them at once.
        let bones = backend.create_table::<Bone>()?;
        let mut poses = FrameRows::new(bones);

        // Each table has a slot, and a name for the shader function that reads a row.
        let shaders = ProgramDesc::new(VERTEX, FRAGMENT).prelude(Atlas::GLSL);
        let shaders = shaders.table::<Surface>(0, "surfaces");
        let shaders = shaders.table::<Bone>(1, "bones").textures(&["images"]);
        let material = Material::new(backend.create_program(shaders)?).atlas(0, atlas);
        let material = backend.add_material(material.table(0, surfaces).table(1, bones))?;
        let strip = MeshDesc::without_vertices(2 * BONES as u32);
        let strip = backend.create_mesh(strip.primitive(Primitive::TriangleStrip))?;
        let mut buffer = DrawBuffer::<ObjectKey>::new();

        Ok(move |backend: &mut Backend, frame: WindowFrame| {
            let view = ViewId(0);
            let clear = Clear::new().color([0.01, 0.01, 0.02, 1.0]).depth(1.0);
            let pass = BeginPass::new(frame.target()).clear(clear);
            buffer.clear();
            buffer.add(ObjectKey::custom(view, Priority(0)), pass);

            let time = start.elapsed().as_secs_f32();
            for (index, row) in rows.iter().enumerate() {
                let (surface, pose) = (row.index(), poses.push_with(BONES, pose(index, time)));
                buffer.draw(view, material, strip, 0.0, Plant { surface, pose });
            }
            // Leave this out, and every bone reads as zeros, so no plant is visible.
            backend.commit_rows(&mut poses)?;
            buffer.sort();
            buffer.submit(backend);

            // The second frame uploads the bones again, but no surface.
            let stats = backend.end_frame()?;
            if frame.index() < 2 {
                let (plants, calls) = (stats.draws_recorded, stats.draw_calls);
                let rows = stats.rows_uploaded;
                println!("{plants} plants in {calls} draw call, with {rows} rows uploaded");
            }
            Ok(())
        })
    })
}
