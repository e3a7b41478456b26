//! The workload `characters`.
//!
//! | contestant | the bones are in |
//! | --- | --- |
//! | `ours` | the rows of a table that last one frame |
//! | `by-hand` | a float texture, for an instanced call for each mesh and view |
//! | `bind-each` | a uniform buffer, of which each draw binds a range |

mod by_hand;
mod scene;

use std::cell::RefCell;
use std::error::Error;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{MaterialHandle, ObjectKey, Priority, ViewId, row_layout, vertex_layout};

use super::stage::Stage;
use crate::harness::{Bench, Contestant, OURS};
use by_hand::{Bones, CharactersByHand};
use scene::{Bone, Crowd, SkinVertex, VIEWS};

pub const DRAWS: usize = scene::COUNT * VIEWS;
const MOST_CALLS: u64 = 12;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    pose: RowRange,
}

vertex_layout!(SkinVertex { 0 => position: Float3, 1 => joints: Uint8x4, 2 => weights: Float4 });
vertex_layout!(Instance { 3 => pose: Uint2 });
row_layout!(Bone { matrix: Mat4 });

struct Ours {
    material: MaterialHandle,
    meshes: Vec<Mesh>,
    passes: Vec<BeginPass>,
    bones: FrameRows<Bone>,
    buffer: DrawBuffer<ObjectKey>,
}

impl Ours {
    fn new(backend: &mut Backend, target: Target) -> Result<Self, Box<dyn Error>> {
        let program = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER)
            .prelude("#define TABLE")
            .blocks(&["View"])
            .table::<Bone>(0, "bones");
        let (program, table) = (backend.create_program(program)?, backend.create_table()?);
        let mut passes = Vec::new();
        for view in 0..VIEWS {
            let camera = backend.create_buffer(&[scene::view(view)], Usage::Static)?;
            let pass = BeginPass::new(target).viewport(scene::viewport(view));
            passes.push(pass.uniforms(0, camera));
        }
        Ok(Self {
            material: backend.add_material(Material::new(program).table(0, table))?,
            meshes: (0..scene::MESHES)
                .map(|mesh| backend.create_mesh(MeshDesc::new(&scene::vertices(mesh))))
                .collect::<Result<_, _>>()?,
            passes,
            bones: FrameRows::new(table),
            buffer: DrawBuffer::new(),
        })
    }

    fn draw(&mut self, crowd: &Crowd, backend: &mut Backend) {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for (&pass, view) in self.passes.iter().zip(0..) {
            recorder.add(ObjectKey::custom(ViewId(view), Priority(0)), pass);
        }
        for (character, pose) in crowd.characters.iter().zip(&crowd.poses) {
            let (mesh, pose) = (self.meshes[character.mesh], self.bones.push(pose));
            for (depth, view) in character.depths.into_iter().zip(0..) {
                recorder.draw(ViewId(view), self.material, mesh, depth, Instance { pose });
            }
        }
        backend.commit_rows(&mut self.bones).unwrap();
        self.buffer.sort();
        self.buffer.submit(backend);
    }
}

pub fn race(bench: &mut Bench, title: &str, rasterises: bool) -> Result<(), Box<dyn Error>> {
    let mut stage = Stage::with_depth(scene::SIZE, rasterises)?;
    let mut ours = Ours::new(&mut stage.backend, stage.target)?;
    let stage = &RefCell::new(stage);
    let peer = |name, bones| {
        let backend = &mut stage.borrow_mut().backend;
        let caps = backend.capabilities().clone();
        // SAFETY: the backend's context is current, and the peer leaves its objects alone.
        let mut peer = unsafe {
            backend.with_glow(Disturbs::ALL, |gl| CharactersByHand::new(gl, &caps, bones))
        };
        Contestant::new(name, move |crowd, clock| {
            // SAFETY: as above.
            stage.borrow_mut().frame(clock, |backend| unsafe {
                backend.with_glow(Disturbs::ALL, |gl| peer.draw(gl, crowd));
            })
        })
    };
    let contestants = vec![
        Contestant::new(OURS, |crowd, clock| {
            (stage.borrow_mut()).frame(clock, |backend| ours.draw(crowd, backend))
        }),
        peer("by-hand", Bones::Texture),
        peer("bind-each", Bones::Ranges),
    ];
    bench.race(title, DRAWS, Crowd::random, contestants);

    let crowd = Crowd::random(&mut fastrand::Rng::with_seed(0));
    let draw = |backend: &mut Backend| ours.draw(&crowd, backend);
    Ok(stage.borrow_mut().check_warm_frame(MOST_CALLS, draw)?)
}
