//! The executor: a [`Plan`] comes in, and GL calls go out. It checks nothing, and knows no handle.

use super::Current;
use super::buffer_object::BufferRange;
use super::op::{Op, Plan};
use crate::Site;
use crate::batch::DrawArgs;
use crate::gl::error::Error;
use crate::gl::render_state::AttachmentTables;
use alloc::vec::Vec;

impl Current<'_> {
    /// Runs a plan, and adds the driver's errors to `failures`. It stops if the context is lost.
    ///
    /// `commands` holds a copy of the plan's draws. Without it, each draw that was to be indirect
    /// gets a call of its own.
    ///
    /// # Safety
    ///
    /// The plan's objects are alive. Under the state that this plan and the earlier ones set, every
    /// index, vertex and instance that a draw reads lies within its buffer, and the driver has each
    /// draw's method. Since the last vertex input was bound, only plans have changed that state.
    pub unsafe fn execute(
        &mut self,
        Plan { ops, mut draws }: Plan<'_>,
        commands: Option<BufferRange>,
        tables: &AttachmentTables,
        failures: &mut Vec<(Error, Option<Site>)>,
    ) {
        const LISTED: &str = "an operation is listed with its arguments";
        let (mut states, mut inputs) = (ops.render_states.iter(), ops.vertex_inputs.iter());
        let (mut words, mut sites) = (&ops.uniform_words[..], ops.sites.iter());
        let (mut commands, mut names) = (commands, ops.group_names());
        for op in &ops.ops {
            match *op {
                Op::BindTarget {
                    framebuffer,
                    srgb,
                    zero_to_one,
                } => {
                    self.draw_to(framebuffer, srgb);
                    self.set_clip_depth(zero_to_one);
                    self.bind_filler();
                }
                Op::SetViewport(rect) => self.set_viewport(rect),
                Op::SetScissor(rect) => self.set_scissor(rect),
                Op::SetRenderState => self.set_render_state(states.next().expect(LISTED), tables),
                Op::UseProgram {
                    program,
                    clip_distances,
                } => {
                    self.use_program(program);
                    self.set_clip_distances(clip_distances);
                }
                Op::SetUniform(ref location, kind) => self.set_uniform(
                    location,
                    kind,
                    words.split_off(..kind.words()).expect(LISTED),
                ),
                Op::BindUniforms(slot, range) => self.bind_uniforms(slot.into(), range),
                Op::BindStorage(binding, range) => self.bind_storage(binding.into(), range),
                Op::BindImage(unit, image) => self.bind_image(unit.into(), image),
                Op::BindTexture(unit, kind, texture) => {
                    self.bind_texture(unit.into(), kind, texture)
                }
                Op::BindSampler(unit, sampler) => self.bind_sampler(unit.into(), sampler),
                Op::ShowLevels(unit, kind, texture, levels) => {
                    self.show_levels(unit.into(), kind, texture, levels)
                }
                Op::BindVertexInput => {
                    let bound = self.bind_vertex_input(inputs.next().expect(LISTED));
                    failures.extend(bound.err().map(|error| (error, None)));
                }
                Op::SetInputDefault(location, value) => {
                    self.set_input_default(location.into(), value)
                }
                Op::Draw(method, count) => {
                    let run: &[DrawArgs] = draws.split_off(..count as usize).expect(LISTED);
                    let copy = commands
                        .as_mut()
                        .map(|rest| rest.split_off(size_of_val(run)));
                    // SAFETY: the caller's promise, and `copy` holds these draws.
                    unsafe { self.draw(method, run, copy) };
                }
                // SAFETY: the caller's promise.
                Op::MultiDrawIndirect(commands) => unsafe { self.multi_draw_indirect(commands) },
                // SAFETY: the caller's promise.
                Op::DrawIndirect(command, first) => unsafe { self.draw_indirect(command, first) },
                Op::BindStorageFiller(binding, len) => {
                    self.bind_storage_filler(binding.into(), len)
                }
                // A group that is nested too deeply is left out, and a long name is shortened.
                Op::PushGroup => drop(self.push_debug_group(names.next().expect(LISTED))),
                Op::PopGroup => drop(self.pop_debug_group()),
                Op::CheckErrors => {
                    let site = *sites.next().expect(LISTED);
                    failures.extend(self.check().err().map(|error| (error, site)));
                    if self.is_lost() {
                        return;
                    }
                }
            }
        }
    }
}
