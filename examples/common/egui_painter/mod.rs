//! Draws egui's output with `DrawGeometry` commands, among the other commands of a frame.
//!
//! ```text
//! let mut output = context.run_ui(input, |ui| menu(ui));
//! let primitives = context.tessellate(output.shapes, output.pixels_per_point);
//! painter.update_textures(backend, &mut output.textures_delta)?; // On the GL thread.
//! let screen = Screen { pixels: [width, height], pixels_per_point: output.pixels_per_point };
//! painter.record(&mut buffer.recorder(), key, &primitives, screen)?; // On any thread.
//! ```
//!
//! The target must not convert to sRGB, since egui's colours already are.

// Each program uses its own part of this module.
#![allow(dead_code)]

mod textures;

use std::error::Error;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::{
    Backend, BindTexture, BlendState, Clear, ConstantType, DepthState, DrawGeometry, Material,
    MaterialBinder, ProgramDesc, Rect, SetConstants, SetScissor, UseMaterial,
};
use command_buffer::{MaterialId, Recorder, SortKey, vertex_layout};
use egui::epaint::Primitive;
use egui::{ClippedPrimitive, TexturesDelta};

use textures::Textures;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// The fields of `egui::epaint::Vertex`, in a type that this crate may give a layout.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct UiVertex {
    position: [f32; 2],
    uv: [f32; 2],
    color: [u8; 4],
}
vertex_layout!(UiVertex { 0 => position: Float2, 1 => uv: Float2, 2 => color: Unorm8x4 });

/// The target that the interface covers.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub pixels: [u32; 2],
    pub pixels_per_point: f32,
}

impl Screen {
    /// The pixels of a rectangle in points. egui counts from the top, and GL from the bottom.
    fn pixels_of(self, points: egui::Rect) -> Rect {
        let [width, height] = self.pixels;
        let round = |at: f32, limit| ((at * self.pixels_per_point).round() as u32).min(limit);
        let [left, right] = [points.left(), points.right()].map(|x| round(x, width));
        let [top, bottom] = [points.top(), points.bottom()].map(|y| round(y, height));
        Rect::new(
            left as i32,
            (height - bottom) as i32,
            right.saturating_sub(left),
            bottom.saturating_sub(top),
        )
    }
}

/// The material and the textures of one egui context.
pub struct EguiPainter {
    material: MaterialId,
    textures: Textures,
}

impl EguiPainter {
    pub fn new(backend: &mut Backend) -> Result<Self> {
        let shaders = ProgramDesc::new(
            include_str!("egui.vert.glsl"),
            include_str!("egui.frag.glsl"),
        )
        .label("egui")
        .textures(&["image"])
        .constants(&[("screen_points", ConstantType::Vec2)]);
        let material = Material::new(backend.create_program(shaders)?)
            .depth(DepthState::OFF)
            .blend(BlendState::PREMULTIPLIED);
        let material = backend.create_material(material)?;
        backend.set_label(material, "egui")?;
        Ok(Self {
            material,
            textures: Textures::default(),
        })
    }

    /// Applies and empties a frame's changes to textures. Call it once before each frame is recorded.
    pub fn update_textures(&mut self, backend: &mut Backend, delta: &mut TexturesDelta) -> Result {
        self.textures.update(backend, delta)
    }

    /// Records the primitives under one key, so that they run in the order that egui gave them.
    /// They bring their own material.
    pub fn record<K: SortKey>(
        &self,
        recorder: &mut Recorder<'_, K, MaterialBinder>,
        key: K,
        primitives: &[ClippedPrimitive],
        screen: Screen,
    ) -> Result {
        let points = (screen.pixels).map(|side| side as f32 / screen.pixels_per_point);
        let triangles = DrawGeometry::TRIANGLES
            .with(UseMaterial::new(self.material))
            .with(SetConstants(points));
        for clipped in primitives {
            match &clipped.primitive {
                Primitive::Mesh(mesh) => {
                    let (texture, sampler) = self.textures.get(mesh.texture_id)?;
                    let draw = triangles
                        .with(BindTexture::new(0, texture, sampler))
                        .with(SetScissor(screen.pixels_of(clipped.clip_rect)));
                    let vertices: &[UiVertex] = bytemuck::cast_slice(&mesh.vertices);
                    recorder.try_add_slices(key, draw, vertices, &mesh.indices)?;
                }
                Primitive::Clear(rect) => {
                    let region = screen.pixels_of(clipped.clip_rect.intersect(*rect));
                    recorder.try_add(key, Clear::new().color([0.0; 4]).region(region))?;
                }
                Primitive::Callback(_) => {
                    return Err(
                        "egui's paint callbacks are not run; record commands instead".into(),
                    );
                }
            }
        }
        Ok(())
    }
}
