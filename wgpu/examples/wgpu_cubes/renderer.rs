//! A frame: record on all threads, sort, and encode two views side by side.

use command_buffer::frame::{ClipDepth, Frustum, View};
use command_buffer::world::{World, WorldView};
use command_buffer::{Layer, ObjectKey, Priority, ViewId};
use command_buffer_wgpu::{Backend, DrawBuffer};
use command_buffer_wgpu::{ParallelPass, PopDebugGroup, PushDebugGroup, ViewCommands};
use glam::Vec3;
use glam::camera::rh::{proj::directx, view};
use rayon::prelude::*;
use wgpu::{Color, LoadOp, Operations, StoreOp};

use crate::assets::{Assets, Camera, SHADOW_PASS};
use crate::common::{OrbitCamera, Report, Result, Size, timed};
use crate::gpu::{Gpu, Target};
use crate::scene::{self, Cube, Instance};

const SHADOW_VIEW: ViewId = ViewId(0);
const MAIN_VIEW: ViewId = ViewId(1);
const SKY: Color = Color {
    r: 0.35,
    g: 0.55,
    b: 0.85,
    a: 1.0,
};
const TO_SUN: Vec3 = Vec3::new(0.48, 0.8, -0.36);

pub struct Renderer {
    pub gpu: Gpu,
    pub target: Target,
    pub camera: OrbitCamera,
    pub report: Report,
    pub is_paused: bool,
    backend: Backend,
    assets: Assets,
    floor: World<Instance>,
    buffer: DrawBuffer<ObjectKey>,
    cubes: Vec<Cube>,
    reach: f32,
    time: f32,
}

impl Renderer {
    pub fn new(gpu: Gpu, size: Size, grid: u32, seed: u64) -> Result<Self> {
        let mut backend = Backend::new(&gpu.device, &gpu.queue);
        let (assets, reach) = (Assets::new(&gpu, &mut backend)?, scene::reach(grid));
        Ok(Self {
            target: new_target(&gpu, size)?,
            camera: OrbitCamera::new(Vec3::Y * 2.0, 2.3 * reach + 14.0, 0.6, 0.45),
            report: Report::default(),
            is_paused: false,
            floor: assets.floor(&mut backend, reach)?,
            buffer: DrawBuffer::new(),
            cubes: scene::cubes(grid, seed),
            time: 0.0,
            gpu,
            backend,
            assets,
            reach,
        })
    }

    pub fn size(&self) -> Size {
        let wgpu::Extent3d { width, height, .. } = self.target.color.texture().size();
        Size { width, height }
    }

    #[cfg(not(target_family = "wasm"))]
    pub fn resize(&mut self, size: Size) -> Result {
        self.target = new_target(&self.gpu, size)?;
        Ok(())
    }

    /// Advances by `step` seconds, and draws into the target.
    pub fn draw(&mut self, step: f32) -> Result {
        if !self.is_paused {
            self.time += step;
            self.camera.orbit(0.1 * step, 0.0);
        }
        let frustum = self.write_camera();
        let ((), record) = timed(|| self.record(frustum));
        let ((), sort) = timed(|| self.buffer.par_sort());
        let (lists, encode) = timed(|| self.encode());
        let (stats, submit) = timed(|| self.backend.end_frame(lists));
        let stats = stats?;

        self.report.set("commands", self.buffer.sorted().len());
        self.report.set("draws_recorded", stats.draws_recorded);
        self.report.set("rows_uploaded", stats.rows_uploaded);
        self.report.set("draws_issued", stats.draws_issued);
        self.report.set("draw_calls", stats.draw_calls);
        // The name is that of the other examples.
        self.report.set("gl_errors", stats.errors);
        self.report.time("record_ms", record);
        self.report.time("sort_ms", sort);
        self.report.time("submit_ms", encode + submit);
        Ok(())
    }

    /// Returns what the camera sees.
    fn write_camera(&self) -> Frustum {
        let (camera, radius) = (&self.camera, 1.5 * self.reach + 10.0);
        let far = camera.distance + 2.0 * radius;
        let lens = directx::perspective(camera.field_of_view, self.size().aspect(), 0.5, far);
        let sun = directx::orthographic(-radius, radius, -radius, radius, -radius, radius);
        let uniforms = Camera {
            clip_from_world: lens * camera.view(),
            shadow_from_world: sun * view::look_at_mat4(TO_SUN, Vec3::ZERO, Vec3::Y),
            to_sun: TO_SUN.extend(0.0),
        };
        (self.gpu.queue).write_buffer(&self.assets.camera_buffer, 0, bytemuck::bytes_of(&uniforms));
        Frustum::from_matrix(
            uniforms.clip_from_world.to_cols_array_2d(),
            ClipDepth::ZeroToOne,
        )
    }

    fn record(&mut self, frustum: Frustum) {
        let Self {
            buffer,
            assets,
            cubes,
            ..
        } = self;
        buffer.clear();
        let custom = |layer| ObjectKey::custom((MAIN_VIEW, Layer(layer)), Priority(0));
        buffer.add(custom(0), PushDebugGroup("cubes"));
        buffer.add(custom(1), PopDebugGroup);

        let (threads, eye) = (rayon::current_num_threads(), self.camera.eye());
        let view = WorldView::new(View::new(MAIN_VIEW, frustum), eye);
        self.floor.record(&[view], &mut buffer.recorder());
        let shares = cubes.par_chunks(cubes.len().div_ceil(threads));
        let recorders = buffer.recorders(threads).into_par_iter();
        recorders.zip(shares).for_each(|(mut recorder, cubes)| {
            for cube in cubes {
                let (material, mesh) = (assets.materials[cube.paint], assets.meshes[cube.shape]);
                let instance = cube.at(self.time);
                let depth = instance.centre.distance(eye);
                recorder.draw(MAIN_VIEW, material, mesh, depth, instance);
                if !cube.is_glass() {
                    recorder.draw(
                        SHADOW_VIEW,
                        material.pass(SHADOW_PASS),
                        mesh,
                        depth,
                        instance,
                    );
                }
            }
        });
    }

    fn encode(&mut self) -> Vec<wgpu::CommandBuffer> {
        let (frame, assets) = (self.buffer.sorted(), &self.assets);
        let view = |id| {
            ViewCommands::new(frame.range(ObjectKey::view_range(id))).bind_group(0, assets.camera)
        };
        let shadow_pass = wgpu::RenderPassDescriptor {
            label: Some("shadow"),
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &assets.shadow_map,
                depth_ops: Some(Operations {
                    load: LoadOp::Clear(1.0),
                    store: StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        };
        let colors = self.target.cleared(SKY);
        let lit = view(MAIN_VIEW).bind_group(2, assets.shadow);
        // One thread has the shadows, and up to three others share the main view.
        let ranges = rayon::current_num_threads().clamp(2, 4) - 1;
        self.backend.par_encode(&[
            ParallelPass::new(&shadow_pass, view(SHADOW_VIEW)),
            ParallelPass::new(&self.target.pass(&colors), lit).split(ranges),
        ])
    }
}

fn new_target(gpu: &Gpu, size: Size) -> Result<Target> {
    let most = gpu.device.limits().max_texture_dimension_2d;
    if size.width.max(size.height) > most {
        return Err(format!("the adapter cannot draw {size}; a side is at most {most}").into());
    }
    Ok(Target::new(gpu, [size.width, size.height], 1))
}
