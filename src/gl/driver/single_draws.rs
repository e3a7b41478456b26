//! Draws that get a call each.

use super::draw_args::{DrawArgs, IndexWidth, Moving, RunKind};
use super::functions::Offset;
use super::vertex_array::point_column;
use super::{Driver, WEBGL};
use glow::HasContext;

impl Driver {
    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    #[inline(always)]
    pub(super) unsafe fn draw_each(&mut self, kind: &RunKind, draws: &[DrawArgs]) {
        // SAFETY: the caller's promise.
        unsafe {
            match draws {
                [only] => self.draw_one(kind, only),
                _ => self.draw_several(kind, draws),
            }
        }
    }

    /// The usual kinds of run have loops that choose their calls only once.
    ///
    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    #[inline(never)]
    unsafe fn draw_several(&mut self, kind: &RunKind, draws: &[DrawArgs]) {
        let (gl, mode) = (&*self.gl, kind.mode.into());
        let width = kind.width.filter(|_| !WEBGL && kind.has_instances);
        let is_core = self.functions.draw_elements_base_instance.is_none();
        let arguments = |draw: &DrawArgs, width: IndexWidth| {
            let offset = draw.first * width.bytes();
            [draw.count, offset, draw.instances, draw.base_vertex].map(|value| value as i32)
        };
        match (width, kind.moving) {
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
            (Some(width), Some(moving @ Moving { bound: Some(_), .. }))
                if self.caps.base_vertex =>
            {
                let (scalar, binding) = (width.gl_type(), moving.binding());
                for draw in draws {
                    let [count, offset, instances, vertex] = arguments(draw, width);
                    let (start, stride) = (moving.start(draw) as i32, moving.stride.into());
                    // SAFETY: the caller's promise, and the driver has both calls.
                    unsafe {
                        gl.bind_vertex_buffer(binding, moving.bound, start, stride);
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
                    unsafe { self.draw_one(kind, draw) };
                }
                return;
            }
        }
        self.stats.draw_calls += draws.len() as u64;
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    #[inline(always)]
    pub(super) unsafe fn draw_one(&mut self, kind: &RunKind, draw: &DrawArgs) {
        let (gl, mode, mut base) = (&*self.gl, kind.mode.into(), draw.base_instance);
        let [count, instances, first, vertex] =
            [draw.count, draw.instances, draw.first, draw.base_vertex].map(|value| value as i32);
        self.stats.draw_calls += 1;
        if let Some(moving) = kind.moving {
            let Moving {
                layout,
                bound,
                stride,
                ..
            } = moving;
            let offset = moving.start(draw);
            base = 0;
            if bound.is_some() {
                self.stats.state_calls += 1;
                // SAFETY: takes no pointer.
                unsafe {
                    gl.bind_vertex_buffer(moving.binding(), bound, offset as i32, stride.into())
                };
            } else {
                self.stats.state_calls += layout.columns().len() as u64;
                for &column in layout.columns() {
                    // SAFETY: the instances' buffer is bound.
                    unsafe { point_column(gl, column, offset, stride.into()) };
                }
            }
        }
        #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
        if base | draw.base_vertex != 0 {
            return self.functions.browser.draw_based(mode, kind.width, draw);
        }
        // Instance attributes take an instanced call even for one instance; see `workarounds`.
        let plain = !kind.has_instances;
        // SAFETY: the caller's promise. Each base is zero unless the driver has it.
        unsafe {
            let Some(width) = kind.width else {
                if self.workarounds.index_offset_arrays && !plain && first > 0 && base == 0 {
                    return self.draw_arrays_by_index(kind, draw);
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
