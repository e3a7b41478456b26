//! Random draws, and a replay of them in plain wgpu that sets all state for each.

use std::ops::Range;

use command_buffer::{Layer, MaterialId, MeshKey, Translucency, ViewId};
use fastrand::Rng;
use wgpu::{BufferUsages, RenderPass, VertexStepMode};

use crate::objects::{BLOCK_STRIDE, BLOCKS, Objects, STORED, Spot, Style};
use crate::rig::{self, SIZE};

/// A material whose draws run twice: as [`Style::Plain`] with paint 0, then blended with paint 1.
pub const TWO_PASSES: MaterialId = MaterialId(100);
pub const NO_MATERIAL: MaterialId = MaterialId(101);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    StaleMesh,
    MissingMaterial,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub key: MeshKey,
    pub style: Style,
    pub paint: usize,
    pub has_two_passes: bool,
    pub shape: usize,
    pub spot: Spot,
    pub shade: f32,
    pub block: u32,
    /// In place of the spot: instances of the stored buffer, or numbers for [`Style::Constant`].
    pub instances: Option<Range<u32>>,
    pub own_paint: Option<usize>,
    /// Left, top, width and height.
    pub scissor: Option<[u32; 4]>,
    pub fault: Option<Fault>,
}

/// A frame's draws in recording order. With `for_bundle` they need nothing that only a pass has.
pub fn random_items(rng: &mut Rng, objects: &Objects, for_bundle: bool) -> Vec<Item> {
    // Some frames have long batches and long runs, and some hardly any.
    let styles = rng.usize(1..=Style::ALL.len() - usize::from(for_bundle));
    let (shapes, rarity) = (rng.usize(1..=objects.shapes.len()), rng.u32(4..200));
    let count = rng.usize(50..900);
    let item = |_| {
        let (style, paint) = (Style::ALL[rng.usize(..styles)], rng.usize(..3));
        let mut sometimes = || rng.u32(..rarity) == 0;
        let [
            is_stale,
            is_missing,
            is_twice,
            is_stored,
            is_painted,
            is_cut,
        ] = [(); 6].map(|()| sometimes());
        let has_two_passes = is_twice && style == Style::Plain;
        let material = match () {
            _ if is_missing => NO_MATERIAL,
            _ if has_two_passes => TWO_PASSES,
            _ => rig::material(style, paint),
        };
        let shape = rng.usize(..shapes);
        let spot = [
            2.0 * rng.f32() - 1.0,
            2.0 * rng.f32() - 1.0,
            0.1 + 0.8 * rng.f32(),
            0.03 + 0.1 * rng.f32(),
        ];
        let (view, layer, mesh) = (
            ViewId(0),
            Layer(rng.u32(..2)),
            command_buffer::MeshId(shape as u32),
        );
        let first = rng.u32(..STORED);
        Item {
            key: match rng.u32(..8) {
                0 => {
                    MeshKey::translucent(view, layer, Translucency::Normal, material, mesh, spot[2])
                }
                _ => MeshKey::opaque(view, layer, material, mesh, spot[2]),
            },
            style,
            paint,
            has_two_passes,
            shape,
            spot,
            shade: rng.f32(),
            block: rng.u32(..BLOCKS) * BLOCK_STRIDE,
            instances: (is_stored && style != Style::Tinted)
                .then(|| first..rng.u32(first..=STORED)),
            own_paint: is_painted.then(|| rng.usize(..3)),
            scissor: (is_cut && !for_bundle).then(|| [(); 4].map(|()| rng.u32(..SIZE + 8))),
            fault: (is_missing.then_some(Fault::MissingMaterial))
                .or(is_stale.then_some(Fault::StaleMesh)),
        }
    };
    (0..count).map(item).collect()
}

pub fn replay(objects: &Objects, pass: &mut RenderPass<'_>, camera: usize, items: &[Item]) {
    let mut items: Vec<_> = items.iter().filter(|item| item.fault.is_none()).collect();
    items.sort_by_key(|item| item.key);
    // These buffers fit the lowest limit that a test sets.
    let instances: Vec<_> = items
        .iter()
        .map(|item| [item.spot, [item.shade; 4]])
        .collect();
    let buffers: Vec<_> = (instances
        .chunks(32)
        .map(|part| objects.gpu.buffer(BufferUsages::VERTEX, part)))
    .collect();
    for (index, item) in items.into_iter().enumerate() {
        let own = buffers[index / 32].slice(index as u64 % 32 * 32..);
        match item.has_two_passes {
            true => {
                draw(objects, pass, camera, item, (Style::Plain, 0), own);
                draw(objects, pass, camera, item, (Style::Blended, 1), own);
            }
            false => draw(objects, pass, camera, item, (item.style, item.paint), own),
        }
    }
}

fn draw(
    objects: &Objects,
    pass: &mut RenderPass<'_>,
    camera: usize,
    item: &Item,
    (style, paint): (Style, usize),
    own: wgpu::BufferSlice<'_>,
) {
    pass.set_pipeline(&objects.pipelines[style as usize]);
    pass.set_bind_group(0, &objects.cameras[camera], &[]);
    pass.set_bind_group(1, &objects.paints[item.own_paint.unwrap_or(paint)], &[]);
    pass.set_bind_group(2, &objects.blocks, &[item.block]);
    if style == Style::Constant {
        pass.set_immediates(0, bytemuck::bytes_of(&item.spot));
    }
    let (reference, color) = rig::stencilled(paint);
    pass.set_stencil_reference(reference);
    pass.set_blend_constant(color);
    let [x, y, width, height] = item.scissor.unwrap_or([0, 0, SIZE, SIZE]);
    let [x, y] = [x.min(SIZE), y.min(SIZE)];
    pass.set_scissor_rect(x, y, width.min(SIZE - x), height.min(SIZE - y));

    let shape = &objects.shapes[item.shape];
    for (slot, layout) in (0..).zip(style.buffers()) {
        let slice = layout.as_ref().map(|layout| match layout.step_mode {
            // Not every device has a base vertex.
            VertexStepMode::Vertex => shape
                .vertices
                .slice(shape.vertex_offset + 8 * shape.base_vertex as u64..),
            VertexStepMode::Instance if item.instances.is_some() => objects.stored.slice(..),
            VertexStepMode::Instance => own,
        });
        pass.set_vertex_buffer(slot, slice);
    }
    let instances = item.instances.clone().unwrap_or(0..1);
    match &shape.indices {
        Some((buffer, format)) => {
            pass.set_index_buffer(buffer.slice(..), *format);
            pass.draw_indexed(shape.range.clone(), 0, instances);
        }
        None => pass.draw(shape.range.clone(), instances),
    }
}
