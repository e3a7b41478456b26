//! The workload `shapes`.
//!
//! | contestant | each polygon is |
//! | --- | --- |
//! | `ours` | a command with its corners, as a fan |
//! | `indexed` | a command with its corners and 16-bit indices |
//! | `by-hand` | sorted, and then copied once, straight to mapped buffers |

mod by_hand;
mod scene;

use std::cell::RefCell;
use std::error::Error;

use command_buffer::gl::*;
use command_buffer::{MaterialHandle, PainterKey, ViewId, vertex_layout};

use super::stage::Stage;
use crate::harness::{Bench, Contestant, OURS};
use by_hand::ShapesByHand;
pub use scene::COUNT;
use scene::{Corner, Polygons, fan};

const MOST_CALLS: u64 = 16;

vertex_layout!(Corner { 0 => position: Float2, 1 => color: Unorm8x4 });

struct Ours {
    material: MaterialHandle,
    is_indexed: bool,
    buffer: DrawBuffer<PainterKey>,
}

impl Ours {
    fn draw(&mut self, polygons: &Polygons, backend: &mut Backend) {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for polygon in &polygons.list {
            let key = PainterKey::new(ViewId(0), self.material, -f32::from(polygon.layer));
            let corners = polygons.corners(polygon);
            if self.is_indexed {
                recorder.add_slices(key, DrawGeometry::TRIANGLES, corners, fan(corners.len()));
            } else {
                recorder.add_slice(key, DrawGeometry::new(Primitive::TriangleFan), corners);
            }
        }
        self.buffer.sort();
        self.buffer.submit(backend);
    }
}

pub fn race(bench: &mut Bench, title: &str, rasterises: bool) -> Result<(), Box<dyn Error>> {
    let mut stage = Stage::new(scene::SIZE, rasterises)?;
    let backend = &mut stage.backend;
    let shaders = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER);
    let material = Material::new(backend.create_program(shaders)?).depth(DepthState::OFF);
    let material = backend.add_material(material.blend(BlendState::ALPHA))?;
    let new_frame = |is_indexed| Ours {
        material,
        is_indexed,
        buffer: DrawBuffer::new(),
    };
    let persistent = backend.capabilities().buffer_storage;
    // SAFETY: the backend's context is current, and the hand-written code leaves its objects alone.
    let mut by_hand =
        unsafe { backend.with_glow(Disturbs::ALL, |gl| ShapesByHand::new(gl, persistent)) };

    let stage = &RefCell::new(stage);
    let ours = |name, is_indexed| {
        let mut frame = new_frame(is_indexed);
        Contestant::new(name, move |polygons, clock| {
            let draw = |backend: &mut Backend| frame.draw(polygons, backend);
            stage.borrow_mut().frame(clock, draw)
        })
    };
    let by_hand = Contestant::new("by-hand", |polygons, clock| {
        // SAFETY: as above.
        stage.borrow_mut().frame(clock, |backend| unsafe {
            backend.with_glow(Disturbs::ALL, |gl| by_hand.draw(gl, polygons));
        })
    });
    let contestants = vec![ours(OURS, false), ours("indexed", true), by_hand];
    bench.race(title, COUNT, Polygons::random, contestants);

    let (mut frame, polygons) = (
        new_frame(false),
        Polygons::random(&mut fastrand::Rng::with_seed(0)),
    );
    let draw = |backend: &mut Backend| frame.draw(&polygons, backend);
    Ok(stage.borrow_mut().check_warm_frame(MOST_CALLS, draw)?)
}
