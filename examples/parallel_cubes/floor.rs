//! The floor, which is recorded, sorted and uploaded once.

use command_buffer::gl::{Backend, DrawBuffer, DrawInstance, MaterialBinder, Prepared};
use command_buffer::{Layer, MeshId, MeshKey, RetainedBuffer, SubmitStats};
use glam::Quat;

use crate::assets::{Assets, Object};
use crate::record::Recording;
use crate::scene::{EXTENT, INSET, MAIN};

const TILES_EACH_WAY: i32 = 12;
const HALF_TILE: f32 = 3.0;

/// The same commands twice: for plain frames, and for prepared ones.
pub struct Floor {
    retained: RetainedBuffer<MeshKey, MaterialBinder>,
    prepared: Prepared<MeshKey>,
}

impl Floor {
    pub fn record(assets: &Assets) -> Self {
        let (mut tiles, mut prepared) = (tiles(assets), Prepared::new());
        prepared.add(tiles.sorted());
        Self {
            retained: tiles.retain(),
            prepared,
        }
    }

    pub fn len(&self) -> usize {
        self.retained.len()
    }

    /// Submits the floor and a frame, merged by key.
    pub fn submit_with(&mut self, frame: &mut Recording, backend: &mut Backend) -> SubmitStats {
        if frame.parts.is_empty() {
            return frame.buffer.merged(&[&self.retained]).submit(backend);
        }
        let mut lists = vec![&mut self.prepared];
        lists.extend(&mut frame.parts);
        backend.submit_prepared(&mut lists)
    }
}

fn tiles(assets: &Assets) -> DrawBuffer<MeshKey> {
    let mut buffer = DrawBuffer::new();
    let mut recorder = buffer.recorder();
    for row in -TILES_EACH_WAY..=TILES_EACH_WAY {
        for column in -TILES_EACH_WAY..=TILES_EACH_WAY {
            let [x, z] = [column, row].map(|step| step as f32 * 2.0 * HALF_TILE);
            let tile = Object {
                place: [x, -0.55 * EXTENT - HALF_TILE, z, HALF_TILE],
                rotation: Quat::IDENTITY.to_array(),
                look: [((row + column) & 1) as f32, 0.0, 0.0, 0.0],
            };
            let packet = recorder.share(DrawInstance::new(assets.tile, tile));
            for view in [MAIN, INSET] {
                // Tiles never hide each other, so their depth does not matter.
                recorder.add_shared(
                    MeshKey::opaque(view, Layer(0), assets.floor_material, MeshId(0), 0.0),
                    packet,
                );
            }
        }
    }
    buffer
}
