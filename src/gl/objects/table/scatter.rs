//! Writes texels that lie all over a table's texture with one draw, a point for each.
//!
//! An upload for each of thousands of rows would cost more than all else in a frame. A compute shader
//! could do the same, but every driver can draw to `Rgba32Uint`.

use crate::batch::DrawArgs;
use crate::gl::driver::{
    Current, DrawMethod, Object, Op, OpList, Plan, Topology, Uploads, VertexArrayId, VertexBinding,
    VertexInput,
};
use crate::gl::error::Result;
use crate::gl::objects::ProgramRecord;
use crate::gl::render_state::{AttachmentTables, RenderState};
use crate::gl::vertex::layout_of;
use crate::gl::{DepthState, ProgramDesc, Rect};
use crate::table::Chunk;
use alloc::vec::Vec;
use bytemuck::{Pod, Zeroable};

/// More points go in several draws, which keeps the upload ring small.
const MAX_POINTS: usize = 1 << 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Point {
    value: Chunk,
    /// The centre of its texel, in clip space.
    position: [f32; 2],
}

crate::vertex_layout!(Point { 0 => value: Uint4, 1 => position: Float2 });

/// A framebuffer around a table's texture.
pub(super) struct ScatterTarget {
    pub framebuffer: Object<glow::Framebuffer>,
    pub size: [u32; 2],
}

#[derive(Default)]
pub(super) struct Scatter {
    program: Option<ProgramRecord>,
    points: Vec<Point>,
    ops: OpList,
    /// Its state names none of them.
    no_attachment_states: AttachmentTables,
}

impl Scatter {
    /// Makes the program, unless that has been done.
    pub fn prepare(&mut self, gl: &mut Current<'_>) -> Result {
        if self.program.is_none() {
            let [vertex, fragment] = [
                include_str!("scatter.vert.glsl"),
                include_str!("scatter.frag.glsl"),
            ];
            let desc = ProgramDesc::new(vertex, fragment).label("scatter");
            self.program = Some(ProgramRecord::compile(gl, &desc)?);
        }
        Ok(())
    }

    /// Writes each run of `chunks` from its texel on. Texels count line after line.
    ///
    /// # Panics
    ///
    /// Unless it has been [prepared](Self::prepare).
    pub fn write<'a>(
        &mut self,
        gl: &mut Current<'_>,
        staging: &mut Uploads,
        target: &ScatterTarget,
        runs: impl Iterator<Item = (usize, &'a [Chunk])>,
    ) -> Result {
        let (width, steps) = (target.size[0], target.size.map(|side| 2.0 / side as f32));
        self.points.clear();
        for (texel, chunks) in runs {
            let (mut x, mut y) = (texel as u32 % width, texel as u32 / width);
            self.points.extend(chunks.iter().map(|&value| {
                let position = [
                    (x as f32 + 0.5) * steps[0] - 1.0,
                    (y as f32 + 0.5) * steps[1] - 1.0,
                ];
                (x, y) = if x + 1 == width {
                    (0, y + 1)
                } else {
                    (x + 1, y)
                };
                Point { value, position }
            }));
            if self.points.len() >= MAX_POINTS {
                self.draw(gl, staging, target)?;
            }
        }
        self.draw(gl, staging, target)
    }

    fn draw(
        &mut self,
        gl: &mut Current<'_>,
        staging: &mut Uploads,
        target: &ScatterTarget,
    ) -> Result {
        if self.points.is_empty() {
            return Ok(());
        }
        let program = self.program.as_ref().expect("the program has been made");
        let vertices = staging.upload(gl, bytemuck::cast_slice(&self.points))?;
        let ops = &mut self.ops;
        ops.clear();
        ops.push(Op::BindTarget {
            framebuffer: Some(target.framebuffer.reference()),
            srgb: false,
            zero_to_one: false,
        });
        ops.push(Op::SetViewport(Rect::of_size(target.size)));
        ops.push(Op::SetScissor(None));
        ops.set_render_state(&RenderState {
            depth: DepthState::OFF,
            ..RenderState::OPAQUE
        });
        ops.push(Op::UseProgram {
            program: program.object.reference(),
            clip_distances: 0,
        });
        ops.bind_vertex_input(VertexInput {
            array: VertexArrayId::GEOMETRY,
            topology: Topology {
                mode: glow::POINTS as u8,
                restarts: false,
            },
            indices: None,
            instances: None,
            vertices: Some(VertexBinding {
                buffer: vertices.buffer,
                offset: vertices.offset,
                stride: size_of::<Point>() as u32,
                layout: *layout_of::<Point>(),
            }),
        });
        ops.draw(DrawMethod::EachDraw, 1);
        let draws = &[DrawArgs::new(0, self.points.len() as u32, 0).with_instances(0, 1)];
        let mut failures = Vec::new();
        // SAFETY: the plan sets all its state from objects that are borrowed here, and its draw reads
        // just the points that have been uploaded. Every driver has that call.
        unsafe {
            gl.execute(
                Plan { ops, draws },
                None,
                &self.no_attachment_states,
                &mut failures,
            )
        };
        self.points.clear();
        failures.pop().map_or(Ok(()), |(error, _)| Err(error))
    }
}
