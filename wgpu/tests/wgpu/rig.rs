//! A backend that has the tests' objects registered, and a target.

use command_buffer::{Decoder, DrawDecoder, Layer, MaterialId, MeshKey, Priority, SortKey, ViewId};
use command_buffer_wgpu::*;
use wgpu::Color;

use crate::gpu::{COLOR_FORMAT, DEPTH_FORMAT, Recipe, Target};
use crate::objects::{Layout, Objects, Spot, Style};

pub const SIZE: u32 = 64;
pub const WHOLE: Rect = Rect::new(0, 0, SIZE, SIZE);
pub const BACKGROUND: Color = Color {
    r: 0.1,
    g: 0.0,
    b: 0.2,
    a: 1.0,
};

pub const SPOT: Spot = [0.0, 0.0, 0.5, 0.5];
pub type Buffer = DrawBuffer<MeshKey>;

/// The state that a material of [`Style::Stencilled`] has with each paint.
pub fn stencilled(paint: usize) -> (u32, Color) {
    (
        paint as u32 + 1,
        [Color::WHITE, Color::GREEN, Color::BLUE][paint],
    )
}

pub struct Rig<'a> {
    pub objects: &'a Objects,
    pub backend: Backend,
    pub target: Target,
    pub pipelines: Vec<PipelineHandle>,
    pub cameras: [BindGroupHandle; 2],
    pub paints: [BindGroupHandle; 3],
    pub blocks: BindGroupHandle,
    pub stored: BufferHandle,
    pub meshes: Vec<MeshHandle>,
}

/// The material that every rig has for this style and paint.
pub fn material(style: Style, paint: usize) -> MaterialId {
    MaterialId(style as u32 * 3 + paint as u32)
}

/// A key for the first layer. Its mesh and depth are the same for all, so order is as recorded.
pub fn key(material: MaterialId) -> MeshKey {
    MeshKey::opaque(ViewId(0), Layer(0), material, Default::default(), 0.0)
}

/// A key with no material, which comes before the draws of its layer.
pub fn before(layer: u32) -> MeshKey {
    MeshKey::custom(ViewId(0), Layer(layer), Priority(0))
}

impl Rig<'static> {
    pub fn new() -> Self {
        Rig::with(Objects::shared())
    }
}

impl<'a> Rig<'a> {
    pub fn with(objects: &'a Objects) -> Self {
        let mut backend = Backend::new(&objects.gpu.device, &objects.gpu.queue);
        // On wgpu's GL backend it starts off.
        backend.set_multi_draw(true);
        // It would keep the tests from the loop that draws most objects.
        backend.set_validation(false);
        let pipelines = Style::ALL.map(|style| {
            let desc = PipelineDesc::new(&objects.pipelines[style as usize], style.buffers())
                .bind_groups(0..if style == Style::Offset { 3 } else { 2 })
                .immediate_size(style.immediate_size(&objects.gpu));
            backend.register_pipeline(desc).unwrap()
        });
        let mut register = |group| backend.register_bind_group(group, &[]).unwrap();
        let mut rig = Self {
            objects,
            target: Target::new(&objects.gpu, [SIZE; 2], objects.samples),
            pipelines: pipelines.into(),
            cameras: objects.cameras.each_ref().map(&mut register),
            paints: objects.paints.each_ref().map(&mut register),
            blocks: backend
                .register_bind_group(&objects.blocks, &[objects.block_entry])
                .unwrap(),
            stored: backend.register_buffer(objects.stored.slice(..)).unwrap(),
            meshes: (objects.shapes.iter())
                .map(|shape| backend.register_mesh(shape.desc()).unwrap())
                .collect(),
            backend,
        };
        for (style, paint) in Style::ALL
            .into_iter()
            .flat_map(|style| (0..3).map(move |paint| (style, paint)))
        {
            let id = rig.backend.create_material(rig.material(style, paint));
            assert_eq!(id.unwrap(), material(style, paint));
        }
        rig
    }

    pub fn material(&self, style: Style, paint: usize) -> Material {
        let material =
            Material::new(self.pipelines[style as usize]).bind_group(1, self.paints[paint]);
        let (reference, color) = stencilled(paint);
        match style {
            Style::Stencilled => material.stencil_reference(reference).blend_constant(color),
            _ => material,
        }
    }

    /// Registers another pipeline of the shader from its descriptor, once `edit` has changed that.
    /// The entry points whose names start with `by_` read a table in bind group 2.
    pub fn add_pipeline(
        &mut self,
        vertex: &str,
        buffers: &[Layout],
        blends: bool,
        edit: impl FnOnce(&mut wgpu::RenderPipelineDescriptor<'_>),
    ) -> PipelineHandle {
        let gpu = &self.objects.gpu;
        let (uniform, table) = (
            gpu.uniform_layout(false),
            vertex.starts_with("by_").then(|| gpu.storage_layout()),
        );
        let layout = gpu.layout(&[Some(&uniform), Some(&uniform), table.as_ref()], 0);
        let mut recipe = Recipe::new(&self.objects.module, vertex, layout, buffers);
        recipe.blend = blends.then_some(wgpu::BlendState::ALPHA_BLENDING);
        recipe.describe(|descriptor| {
            let mut descriptor = descriptor.clone();
            edit(&mut descriptor);
            let pipeline = gpu.device.create_render_pipeline(&descriptor);
            let desc = PipelineDesc::from_descriptor(&pipeline, &descriptor);
            self.backend
                .register_pipeline(desc.bind_groups(0..2 + u32::from(table.is_some())))
                .unwrap()
        })
    }

    pub fn add_material(
        &mut self,
        pipeline: PipelineHandle,
        paint: usize,
    ) -> command_buffer::MaterialHandle {
        (self
            .backend
            .add_material(Material::new(pipeline).bind_group(1, self.paints[paint])))
        .unwrap()
    }

    /// All of a buffer, with the first camera.
    pub fn view<'b, K: SortKey>(&self, buffer: &'b mut DrawBuffer<K>) -> ViewCommands<'b, K>
    where
        DrawDecoder: Decoder<K>,
    {
        ViewCommands::new(buffer.sorted()).bind_group(0, self.cameras[0])
    }

    /// A frame of one pass.
    pub fn frame(
        &mut self,
        draw: impl FnOnce(&mut Backend, &mut wgpu::RenderPass<'_>),
    ) -> Result<FrameStats, FrameError> {
        let list = self.list(draw);
        self.backend.end_frame([list])
    }

    /// The command list of such a frame.
    pub fn list(
        &mut self,
        draw: impl FnOnce(&mut Backend, &mut wgpu::RenderPass<'_>),
    ) -> wgpu::CommandBuffer {
        let mut encoder = self
            .objects
            .gpu
            .device
            .create_command_encoder(&Default::default());
        let colors = self.target.cleared(BACKGROUND);
        draw(
            &mut self.backend,
            &mut encoder.begin_render_pass(&self.target.pass(&colors)),
        );
        encoder.finish()
    }

    /// A frame of one buffer.
    pub fn show<K: SortKey>(&mut self, buffer: &mut DrawBuffer<K>) -> Result<FrameStats, FrameError>
    where
        DrawDecoder: Decoder<K>,
    {
        let view = self.view(buffer).scissor(WHOLE);
        self.frame(|backend, pass| backend.submit(pass, view))
    }

    pub fn bundle<K: SortKey>(&mut self, view: ViewCommands<'_, K>) -> wgpu::RenderBundle
    where
        DrawDecoder: Decoder<K>,
    {
        let device = &self.objects.gpu.device;
        let mut encoder =
            device.create_render_bundle_encoder(&wgpu::RenderBundleEncoderDescriptor {
                color_formats: &[Some(COLOR_FORMAT)],
                depth_stencil: Some(wgpu::RenderBundleDepthStencil {
                    format: DEPTH_FORMAT,
                    depth_read_only: false,
                    stencil_read_only: false,
                }),
                sample_count: self.objects.samples,
                ..Default::default()
            });
        self.backend.submit(&mut encoder, view);
        encoder.finish(&Default::default())
    }

    pub fn picture(&self) -> Picture {
        Picture(self.objects.gpu.read(&self.target.color).unwrap())
    }

    /// The picture of a buffer that has no fault.
    pub fn picture_of<K: SortKey>(&mut self, buffer: &mut DrawBuffer<K>) -> Picture
    where
        DrawDecoder: Decoder<K>,
    {
        self.show(buffer).unwrap();
        self.picture()
    }
}

/// The kinds of a frame's errors.
pub fn kinds(outcome: Result<FrameStats, FrameError>) -> Vec<ErrorKind> {
    let errors = outcome.as_ref().err().map_or(&[][..], FrameError::errors);
    errors.iter().map(Error::kind).collect()
}

/// RGBA pixels. Its `Debug` is short, so `assert_eq!` can compare two.
#[derive(Clone, PartialEq)]
pub struct Picture(pub Vec<u8>);

impl Picture {
    pub fn colors(&self) -> usize {
        self.0
            .chunks(4)
            .collect::<std::collections::BTreeSet<_>>()
            .len()
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sum: u64 = self.0.iter().map(|&byte| u64::from(byte)).sum();
        write!(
            f,
            "a picture of {} colours that add up to {sum}",
            self.colors()
        )
    }
}
