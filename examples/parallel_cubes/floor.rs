//! The floor, which is recorded and sorted once.

use command_buffer::gl::{DrawBuffer, DrawInstance, MaterialBinder};
use command_buffer::{Layer, MeshId, MeshKey, RetainedBuffer};
use glam::Quat;

use crate::assets::{Assets, Object};
use crate::scene::{EXTENT, INSET, MAIN};

const TILES_EACH_WAY: i32 = 12;
const HALF_TILE: f32 = 3.0;

pub type Floor = RetainedBuffer<MeshKey, MaterialBinder>;

pub fn record(assets: &Assets) -> Floor {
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
    buffer.retain()
}
