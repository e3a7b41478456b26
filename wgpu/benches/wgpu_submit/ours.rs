//! The scene on the backend.

use command_buffer::{Layer, MaterialId, SceneKey, ViewId};
use command_buffer_wgpu::*;
use rayon::prelude::*;

use crate::assets::{Assets, BUFFERS, Blocks, VIEWS};
use crate::harness::Clock;
use crate::scene::{self, Object};
use crate::threads::on_threads;

pub struct Ours<'a> {
    assets: &'a Assets,
    backend: Backend,
    buffer: DrawBuffer<SceneKey>,
    meshes: Vec<MeshHandle>,
    /// The first materials whose transform is an instance, and a uniform at a dynamic offset.
    instanced: MaterialId,
    offset: MaterialId,
    view_blocks: [BindGroupHandle; VIEWS],
}

impl<'a> Ours<'a> {
    pub fn new(assets: &'a Assets) -> Self {
        let mut backend = Backend::new(&assets.gpu.device, &assets.gpu.queue);
        let meshes = register_meshes(assets, &mut backend);
        let pipelines = [
            PipelineDesc::new(&assets.instanced, &BUFFERS).bind_groups([0]),
            PipelineDesc::new(&assets.offset, &BUFFERS[..1]).bind_groups([0, 1]),
        ];
        let [instanced, offset] = pipelines.map(|desc| {
            let pipeline = backend.register_pipeline(desc).unwrap();
            let materials = assets.paints.iter().map(|paint| {
                let paint = backend.register_bind_group(paint, &[]).unwrap();
                backend
                    .create_material(Material::new(pipeline).bind_group(0, paint))
                    .unwrap()
            });
            materials.min().unwrap()
        });
        let view_blocks = assets.view_blocks.each_ref().map(|blocks| {
            let dynamic = DynamicBinding::uniform(&Blocks::binding(&blocks.buffer));
            backend
                .register_bind_group(&blocks.group, &[dynamic])
                .unwrap()
        });
        Self {
            assets,
            backend,
            buffer: DrawBuffer::new(),
            meshes,
            instanced,
            offset,
            view_blocks,
        }
    }

    pub fn instances(&mut self, objects: &[Object], clock: &mut Clock) -> u64 {
        let objects = &scene::with_handles(objects, &self.meshes);
        clock.time(|| {
            self.record(objects);
            let mut encoder = self.assets.encoder();
            (self.backend).submit(&mut self.assets.pass(&mut encoder, 0), self.buffer.sorted());
            self.backend
                .end_frame([encoder.finish()])
                .unwrap()
                .draws_recorded
        })
    }

    fn record(&mut self, objects: &[Object<MeshHandle>]) {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for object in objects {
            let draw = DrawInstance::new(object.handle, object.transform);
            recorder.add(object.key(self.instanced), draw);
        }
    }

    pub fn views(&mut self, threads: usize, objects: &[Object], clock: &mut Clock) -> u64 {
        let objects = scene::with_handles(objects, &self.meshes);
        let views: Vec<_> = objects.chunks(objects.len() / VIEWS).collect();
        self.assets.fill_view_blocks(&views);
        on_threads(threads, || clock.time(|| self.draw_views(&views)))
    }

    fn draw_views(&mut self, views: &[&[Object<MeshHandle>]]) -> u64 {
        let Assets {
            targets,
            block_stride,
            ..
        } = self.assets;
        self.buffer.clear();
        let recorders = self.buffer.recorders(VIEWS).into_par_iter();
        recorders.enumerate().for_each(|(view, mut recorder)| {
            for (index, object) in views[view].iter().enumerate() {
                let material = MaterialId(self.offset.0 + object.material.0);
                let key = SceneKey::opaque(
                    ViewId(view as u32),
                    Layer(0),
                    material,
                    object.mesh,
                    object.depth(),
                );
                let block = self.view_blocks[view].at([(index * block_stride) as u32]);
                recorder.add(
                    key,
                    Draw::new(object.handle).with(SetBindGroup::new(1, block)),
                );
            }
        });
        let frame = self.buffer.sorted();
        let colors = targets
            .each_ref()
            .map(|target| target.cleared(wgpu::Color::TRANSPARENT));
        let passes: [_; VIEWS] = std::array::from_fn(|view| {
            let commands = frame.range(SceneKey::view_range(ViewId(view as u32)));
            ParallelPass::new(&targets[view].pass(&colors[view]), commands)
        });
        let lists = self.backend.par_encode(&passes);
        self.backend.end_frame(lists).unwrap().draws_recorded
    }
}

pub fn register_meshes(assets: &Assets, backend: &mut Backend) -> Vec<MeshHandle> {
    let meshes = assets.parts.iter().map(|part| {
        let indices = part.first_index..part.first_index + part.count;
        let desc = MeshDesc::indexed(assets.indices.slice(..), wgpu::IndexFormat::Uint16, indices)
            .vertex_buffer(assets.vertices.slice(..))
            .base_vertex(part.base_vertex as i32);
        backend.register_mesh(desc).unwrap()
    });
    meshes.collect()
}
