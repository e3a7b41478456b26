//! Draws that get a call each.

use super::functions::Offset;
use super::vertex_array::set_attribute_pointer;
use super::vertex_input::{BoundInput, IndexWidth, InstanceOffsets};
use super::{Current, WEBGL};
use crate::batch::DrawArgs;
use core::mem;
use glow::HasContext;

impl Current<'_> {
    /// The usual kinds of run have loops that choose their calls only once.
    ///
    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    #[inline(never)]
    pub(super) unsafe fn draw_each(&mut self, input: &BoundInput, draws: &[DrawArgs]) {
        let (gl, mode) = (self.gl, input.mode.into());
        let width = input.width.filter(|_| !WEBGL && input.has_instances);
        let is_core = self.functions.draw_elements_base_instance.is_none();
        let arguments = |draw: &DrawArgs, width: IndexWidth| {
            let offset = draw.first * width.bytes();
            [draw.count, offset, draw.instances, draw.base_vertex as u32].map(|value| value as i32)
        };
        match (width, input.offsets) {
            (Some(width), None) if self.caps.base_instance && is_core => {
                let scalar = width.gl_type();
                for draw in draws {
                    let ([count, offset, instances, vertex], base) =
                        (arguments(draw, width), draw.base_instance);
                    // SAFETY: the caller's promise, and the driver has the call.
                    unsafe {
                        gl.draw_elements_instanced_base_vertex_base_instance(
                            mode, count, scalar, offset, instances, vertex, base,
                        );
                    }
                }
            }
            (
                Some(width),
                Some(
                    offsets @ InstanceOffsets {
                        shared_buffer: Some(_),
                        ..
                    },
                ),
            ) if self.caps.base_vertex => {
                let (scalar, binding) = (width.gl_type(), offsets.binding());
                for draw in draws {
                    let [count, offset, instances, vertex] = arguments(draw, width);
                    let start = offsets.start(draw.base_instance) as i32;
                    let stride = offsets.stride.into();
                    // SAFETY: the caller's promise, and the driver has both calls.
                    unsafe {
                        gl.bind_vertex_buffer(binding, offsets.shared_buffer, start, stride);
                        gl.draw_elements_instanced_base_vertex(
                            mode, count, scalar, offset, instances, vertex,
                        );
                    }
                }
                self.stats.state_calls += draws.len() as u64;
            }
            _ => {
                for draw in draws {
                    // SAFETY: the caller's promise.
                    unsafe { self.draw_one(input, draw) };
                }
                return;
            }
        }
        self.stats.draw_calls += draws.len() as u64;
    }

    /// Makes the instance attributes start at `instance`.
    ///
    /// # Safety
    ///
    /// `offsets` are those of the bound vertex input.
    #[inline(always)]
    pub(super) unsafe fn offset_instances(&mut self, offsets: &InstanceOffsets, instance: u32) {
        let (gl, start, stride) = (self.gl, offsets.start(instance), offsets.stride);
        if let buffer @ Some(_) = offsets.shared_buffer {
            self.stats.state_calls += 1;
            // SAFETY: takes no pointer.
            unsafe {
                gl.bind_vertex_buffer(offsets.binding(), buffer, start as i32, stride.into())
            };
        } else {
            self.stats.state_calls += offsets.layout.columns().len() as u64;
            for &column in offsets.layout.columns() {
                // SAFETY: the instances' buffer is bound.
                unsafe { set_attribute_pointer(gl, column, start, stride.into()) };
            }
        }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    #[inline(always)]
    pub(super) unsafe fn draw_one(&mut self, input: &BoundInput, draw: &DrawArgs) {
        let (gl, mode, mut base) = (self.gl, input.mode.into(), draw.base_instance);
        let [count, instances, first, vertex] = [
            draw.count,
            draw.instances,
            draw.first,
            draw.base_vertex as u32,
        ]
        .map(|value| value as i32);
        self.stats.draw_calls += 1;
        if let Some(offsets) = &input.offsets {
            // SAFETY: the caller's promise.
            unsafe { self.offset_instances(offsets, mem::take(&mut base)) };
        }
        #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
        if base != 0 || draw.base_vertex != 0 {
            return self.functions.browser.draw_based(mode, input.width, draw);
        }
        // Instance attributes take an instanced call even for one instance; see `workarounds`.
        let plain = !input.has_instances;
        // SAFETY: the caller's promise. Each base is zero unless the driver has it.
        unsafe {
            let Some(width) = input.width else {
                if self.workarounds.index_offset_arrays && !plain && first > 0 && base == 0 {
                    return self.draw_arrays_by_index(input, draw);
                }
                return match (instances, base, self.functions.draw_arrays_base_instance) {
                    (1, 0, _) if plain => gl.draw_arrays(mode, first, count),
                    (_, 0, _) => gl.draw_arrays_instanced(mode, first, count, instances),
                    (_, _, Some(extension)) => extension(mode, first, count, instances, base),
                    _ => {
                        gl.draw_arrays_instanced_base_instance(mode, first, count, instances, base)
                    }
                };
            };
            let (scalar, offset) = (width.gl_type(), first * width.bytes() as i32);
            match (
                instances,
                vertex,
                base,
                self.functions.draw_elements_base_instance,
            ) {
                (1, 0, 0, _) if plain => gl.draw_elements(mode, count, scalar, offset),
                (_, 0, 0, _) => gl.draw_elements_instanced(mode, count, scalar, offset, instances),
                (1, _, 0, _) if plain => {
                    gl.draw_elements_base_vertex(mode, count, scalar, offset, vertex)
                }
                (_, _, 0, _) => gl.draw_elements_instanced_base_vertex(
                    mode, count, scalar, offset, instances, vertex,
                ),
                (.., Some(extension)) => extension(
                    mode,
                    count,
                    scalar,
                    offset as Offset,
                    instances,
                    vertex,
                    base,
                ),
                _ => gl.draw_elements_instanced_base_vertex_base_instance(
                    mode, count, scalar, offset, instances, vertex, base,
                ),
            }
        }
    }
}
