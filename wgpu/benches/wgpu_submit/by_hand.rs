//! The renderers that an expert would write with wgpu alone. They write straight into mapped
//! staging memory that is used again, which is quicker than `Queue::write_buffer`.

use rayon::prelude::*;
use wgpu::util::StagingBelt;
use wgpu::*;

use crate::assets::{Assets, Blocks, TRANSFORM_BYTES, VIEWS};
use crate::harness::Clock;
use crate::scene::{self, Object, Transform};
use crate::sorter::{Command, Part, Sorter};
use crate::threads::on_threads;
use crate::traffic::Planes;
use crate::world_by_hand::{Ordering, WorldByHand};

/// How batches are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Call {
    /// One by one.
    Direct,
    /// With one call for each material, whose draws wgpu checks.
    Indirect,
    /// The same with a count in a buffer, if the device can. wgpu then checks no draw.
    IndirectCount,
}

pub struct ByHand<'a> {
    assets: &'a Assets,
    belt: StagingBelt,
    instances: Buffer,
    indirect: Buffer,
    /// More than any call draws, so that its own limit counts.
    count: Option<Buffer>,
    sorter: Sorter,
}

impl<'a> ByHand<'a> {
    pub fn new(assets: &'a Assets) -> Self {
        let (gpu, objects) = (&assets.gpu, assets.scene.objects);
        let buffer = |usage, size| gpu.buffer(usage, &vec![0u8; objects * size]);
        let chunk = objects * (assets.block_stride + size_of::<Command>());
        Self {
            assets,
            belt: StagingBelt::new(gpu.device.clone(), chunk as u64),
            instances: buffer(BufferUsages::VERTEX, TRANSFORM_BYTES),
            indirect: buffer(BufferUsages::INDIRECT, size_of::<Command>()),
            count: (gpu
                .device
                .features()
                .contains(Features::MULTI_DRAW_INDIRECT_COUNT))
            .then(|| gpu.buffer(BufferUsages::INDIRECT, &[objects as u32])),
            sorter: Sorter::new(assets.scene),
        }
    }

    fn upload(&mut self, encoder: &mut CommandEncoder, to: &Buffer, bytes: usize) -> BufferViewMut {
        let size = BufferSize::new(bytes as u64).unwrap();
        self.belt.write_buffer(encoder, to, 0, size)
    }

    fn submit(&mut self, encoder: CommandEncoder) {
        self.belt.finish_and_recall_on_submit(&encoder);
        self.assets.gpu.queue.submit([encoder.finish()]);
    }

    /// Gets its objects sorted for free, and gives each a dynamic offset and a draw.
    pub fn looped(&mut self, objects: &[Object], clock: &mut Clock) -> u64 {
        let assets = self.assets;
        let sorted = scene::sorted(scene::with_handles(objects, &assets.parts));
        clock.time(|| {
            let (mut encoder, stride) = (assets.encoder(), assets.block_stride);
            let mut view = self.upload(&mut encoder, &assets.blocks.buffer, sorted.len() * stride);
            let mut memory = view.slice(..);
            for (index, object) in sorted.iter().enumerate() {
                let mut block = memory.slice(index * stride..index * stride + TRANSFORM_BYTES);
                block.copy_from_slice(bytemuck::bytes_of(&object.transform));
            }
            drop(view);
            let drawn = draw_each(
                assets,
                &mut assets.pass(&mut encoder, 0),
                &assets.blocks,
                &sorted,
            );
            self.submit(encoder);
            drawn
        })
    }

    /// Sorts, and makes each run of a mesh one instanced draw.
    pub fn batched(&mut self, call: Call, objects: &[Object], clock: &mut Clock) -> u64 {
        let assets = self.assets;
        let objects = &scene::with_handles(objects, &assets.parts);
        clock.time(|| {
            self.sorter.sort(objects);
            // SAFETY: there is room for each transform.
            self.draw_gathered(call, objects.len(), |sorter, to| unsafe {
                sorter.gather(objects, to, 0)
            })
        })
    }

    /// Culls a world for one view, orders it, and draws it in the quickest way.
    pub fn world(&mut self, world: &mut WorldByHand, view: Planes, ordering: Ordering) -> u64 {
        world.cull(&[view]);
        let len = world.order(&mut self.sorter, 0, ordering);
        // SAFETY: there is room for each transform.
        self.draw_gathered(Call::IndirectCount, len, |sorter, to| unsafe {
            world.gather(sorter, (0, ordering), to, 0)
        })
    }

    /// Gives `gather` mapped memory for `len` transforms, and draws the commands that it has made.
    fn draw_gathered(
        &mut self,
        call: Call,
        len: usize,
        gather: impl FnOnce(&mut Sorter, *mut Transform) -> u64,
    ) -> u64 {
        let (assets, instances, indirect) =
            (self.assets, self.instances.clone(), self.indirect.clone());
        let mut encoder = assets.encoder();
        let mut view = self.upload(&mut encoder, &instances, len * TRANSFORM_BYTES);
        // Mappings are aligned to 8 bytes.
        let memory = view.slice(..).as_raw_element_ptr().as_ptr();
        let drawn = gather(&mut self.sorter, memory.cast());
        drop(view);
        if call != Call::Direct {
            let mut view =
                self.upload(&mut encoder, &indirect, size_of_val(&*self.sorter.commands));
            view.copy_from_slice(bytemuck::cast_slice(&self.sorter.commands));
        }
        let mut pass = assets.pass(&mut encoder, 0);
        begin(assets, &mut pass, &assets.instanced);
        pass.set_vertex_buffer(1, instances.slice(..));
        for (material, range) in self.sorter.materials() {
            pass.set_bind_group(0, &assets.paints[material.0 as usize], &[]);
            if call != Call::Direct {
                let offset = (range.start * size_of::<Command>()) as u64;
                let len = range.len() as u32;
                match self.count.as_ref().filter(|_| call == Call::IndirectCount) {
                    Some(count) => {
                        pass.multi_draw_indexed_indirect_count(&indirect, offset, count, 0, len)
                    }
                    None => pass.multi_draw_indexed_indirect(&indirect, offset, len),
                }
                continue;
            }
            for command in &self.sorter.commands[range] {
                pass.draw_indexed(
                    command.first_index..command.first_index + command.count,
                    command.base_vertex as i32,
                    command.base_instance..command.base_instance + command.instances,
                );
            }
        }
        drop(pass);
        self.submit(encoder);
        drawn
    }
}

/// The loop for each view, which gets its objects sorted for free.
pub fn views(assets: &Assets, threads: usize, objects: &[Object], clock: &mut Clock) -> u64 {
    let views: Vec<_> = (objects.chunks(objects.len() / VIEWS))
        .map(|objects| scene::sorted(scene::with_handles(objects, &assets.parts)))
        .collect();
    assets.fill_view_blocks(&views);
    let encode = |view: usize| {
        let (mut encoder, blocks) = (assets.encoder(), &assets.view_blocks[view]);
        let drawn = draw_each(
            assets,
            &mut assets.pass(&mut encoder, view),
            blocks,
            &views[view],
        );
        (encoder.finish(), drawn)
    };
    on_threads(threads, || {
        clock.time(|| {
            let (lists, drawn): (Vec<_>, Vec<_>) = (0..VIEWS).into_par_iter().map(encode).unzip();
            assets.gpu.queue.submit(lists);
            drawn.iter().sum()
        })
    })
}

fn begin(assets: &Assets, pass: &mut RenderPass, pipeline: &RenderPipeline) {
    pass.set_pipeline(pipeline);
    pass.set_vertex_buffer(0, assets.vertices.slice(..));
    pass.set_index_buffer(assets.indices.slice(..), IndexFormat::Uint16);
}

fn draw_each(
    assets: &Assets,
    pass: &mut RenderPass,
    blocks: &Blocks,
    sorted: &[Object<Part>],
) -> u64 {
    begin(assets, pass, &assets.offset);
    let (mut material, mut drawn) = (None, 0);
    for (index, object) in sorted.iter().enumerate() {
        if material.replace(object.material) != material {
            pass.set_bind_group(0, &assets.paints[object.material.0 as usize], &[]);
        }
        pass.set_bind_group(1, &blocks.group, &[(index * assets.block_stride) as u32]);
        let part = object.handle;
        let indices = part.first_index..part.first_index + part.count;
        pass.draw_indexed(indices, part.base_vertex as i32, 0..1);
        drawn += 1;
    }
    drawn
}
