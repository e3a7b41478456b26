//! The scene of `characters`: skinned meshes in a new pose in each frame, which six views all see.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::Rect;
use fastrand::Rng;
use glam::{Mat4, Quat, Vec3, vec3};

pub const COUNT: usize = 200;
pub const BONES: usize = 64;
pub const VIEWS: usize = 6;
pub const MESHES: usize = 2;
/// Each mesh has a triangle at each bone.
pub const VERTICES: usize = 3 * BONES;
const VIEW_SIDE: u32 = 256;
pub const SIZE: [u32; 2] = [VIEWS as u32 * VIEW_SIDE, VIEW_SIDE];
pub const VERTEX_SHADER: &str = include_str!("../shaders/character.vert.glsl");
pub const FRAGMENT_SHADER: &str = include_str!("../shaders/character.frag.glsl");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SkinVertex {
    pub position: [f32; 3],
    pub joints: [u8; 4],
    pub weights: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Bone {
    pub matrix: [f32; 16],
}

pub struct Character {
    /// A number below [`MESHES`].
    pub mesh: usize,
    /// Its distance in each view.
    pub depths: [f32; VIEWS],
}

pub struct Crowd {
    pub characters: Vec<Character>,
    /// In world space, one for each character.
    pub poses: Vec<[Bone; BONES]>,
}

impl Crowd {
    pub fn random(rng: &mut Rng) -> Self {
        let random_place = |rng: &mut Rng| Vec3::from_array([(); 3].map(|()| rng.f32() - 0.5));
        let (characters, poses) = (0..COUNT)
            .map(|_| {
                let (mesh, place) = (rng.usize(..MESHES), random_place(rng));
                let depths = std::array::from_fn(|at| view(at).transform_point3(place).z + 1.0);
                let pose = [(); BONES].map(|()| {
                    let turn = Quat::from_scaled_axis(random_place(rng));
                    let place = place + 0.05 * random_place(rng);
                    let matrix = Mat4::from_rotation_translation(turn, place).to_cols_array();
                    Bone { matrix }
                });
                (Character { mesh, depths }, pose)
            })
            .unzip();
        Self { characters, poses }
    }
}

pub fn vertices(mesh: usize) -> Vec<SkinVertex> {
    let mut rng = Rng::with_seed(mesh as u64);
    let vertex = |number| SkinVertex {
        position: (0.03 * vec3(rng.f32(), rng.f32(), rng.f32())).to_array(),
        joints: [0, 1, 17, 40].map(|step| ((number / 3 + step) % BONES) as u8),
        weights: [0.5, 0.25, 0.125, 0.125],
    };
    (0..VERTICES).map(vertex).collect()
}

pub fn view(number: usize) -> Mat4 {
    Mat4::from_rotation_y(number as f32)
}

pub fn viewport(number: usize) -> Rect {
    Rect::new((number as u32 * VIEW_SIDE) as _, 0, VIEW_SIDE, VIEW_SIDE)
}
