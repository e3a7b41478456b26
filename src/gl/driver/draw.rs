//! The calls that carry a run of draws, and draws whose commands stay in a buffer.

use super::functions::Offset;
use super::state::DrawLists;
use super::vertex_input::BoundInput;
use super::{BufferRange, Current, DrawMethod, cache::set};
use crate::batch::DrawArgs;
use glow::HasContext;

impl Current<'_> {
    /// Draws nothing if the vertex input could not be bound, which has been reported.
    ///
    /// # Safety
    ///
    /// All that the draws read lies within the bound buffers, and the driver has the method. If
    /// there is a `commands`, it holds the draws.
    #[inline(always)]
    pub(super) unsafe fn draw(
        &mut self,
        method: DrawMethod,
        draws: &[DrawArgs],
        commands: Option<BufferRange>,
    ) {
        let Some(input) = self.state.input else {
            return;
        };
        // SAFETY: the caller's promise.
        unsafe {
            match (method, draws, commands) {
                (DrawMethod::EachDraw, [only], _) => self.draw_one(&input, only),
                (DrawMethod::Indirect, _, Some(commands)) => self.multi_draw_indirect(commands),
                (DrawMethod::Lists, ..) => self.draw_lists(&input, draws),
                (DrawMethod::EachInstance, ..) => self.draw_each_instance(&input, draws),
                _ => self.draw_each(&input, draws),
            }
        }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    unsafe fn draw_each_instance(&mut self, input: &BoundInput, draws: &[DrawArgs]) {
        for draw in draws {
            for instance in draw.base_instance..draw.base_instance + draw.instances {
                let first = if input.has_instances { instance } else { 0 };
                // SAFETY: the caller's promise.
                unsafe { self.draw_one(input, &draw.with_instances(first, 1)) };
            }
        }
    }

    fn bind_commands(&mut self, BufferRange { buffer, .. }: BufferRange) {
        set! { self.cache.buffers.indirect = Some(buffer.serial)
        => bind_buffer(glow::DRAW_INDIRECT_BUFFER, Some(buffer.name)) }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw), with the indirect commands that fill the range as the draws.
    pub(super) unsafe fn multi_draw_indirect(&mut self, commands: BufferRange) {
        let Some(BoundInput { mode, width, .. }) = self.state.input else {
            return;
        };
        let (offset, stride) = (commands.offset as Offset, size_of::<DrawArgs>() as i32);
        let (functions, len) = (self.functions, commands.len as i32 / stride);
        let both =
            (functions.multi_draw_arrays_indirect).zip(functions.multi_draw_elements_indirect);
        let (arrays, elements) = both.expect("the driver has multi-draw");
        self.bind_commands(commands);
        self.stats.draw_calls += 1;
        // SAFETY: the caller's promise. A buffer is bound, so the offset is not taken for an address.
        unsafe {
            match width {
                Some(width) => elements(mode.into(), width.gl_type(), offset, len, stride),
                None => arrays(mode.into(), offset, len, stride),
            }
        }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw), with the indirect command in the range as the draw. The driver
    /// has compute programs.
    pub(super) unsafe fn draw_indirect(&mut self, command: BufferRange, first_instance: u32) {
        let Some(input) = self.state.input else {
            return;
        };
        let (mode, offset) = (input.mode.into(), command.offset as i32);
        self.bind_commands(command);
        self.stats.draw_calls += 1;
        // SAFETY: the caller's promise. A buffer is bound, so the offset is not taken for an address.
        unsafe {
            if let Some(offsets) = &input.offsets {
                self.offset_instances(offsets, first_instance);
            }
            match input.width {
                Some(width) => {
                    (self.gl).draw_elements_indirect_offset(mode, width.gl_type(), offset)
                }
                None => self.gl.draw_arrays_indirect_offset(mode, offset),
            }
        }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    unsafe fn draw_lists(&mut self, input: &BoundInput, draws: &[DrawArgs]) {
        let (mode, len, functions) = (input.mode.into(), draws.len() as i32, self.functions);
        self.stats.draw_calls += 1;
        #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
        if !functions.has_lists() {
            let lists = &mut self.state.draw_lists.browser;
            return functions.browser.draw_many(mode, input.width, draws, lists);
        }
        let both = (functions.multi_draw_arrays).zip(functions.multi_draw_elements_base_vertex);
        let (arrays, elements) = both.expect("the driver takes lists");
        let DrawLists {
            counts,
            offsets,
            vertices,
            ..
        } = &mut self.state.draw_lists;
        counts.clear();
        vertices.clear();
        offsets.clear();
        counts.extend(draws.iter().map(|draw| draw.count as i32));
        let Some(width) = input.width else {
            vertices.extend(draws.iter().map(|draw| draw.first as i32));
            // SAFETY: the caller's promise, and both lists are `len` long.
            return unsafe { arrays(mode, vertices.as_ptr(), counts.as_ptr(), len) };
        };
        vertices.extend(draws.iter().map(|draw| draw.base_vertex));
        offsets.extend((draws.iter()).map(|draw| (draw.first * width.bytes()) as Offset));
        let (counts, offsets, vertices) = (counts.as_ptr(), offsets.as_ptr(), vertices.as_ptr());
        // SAFETY: the caller's promise, and the three lists are `len` long.
        unsafe { elements(mode, counts, width.gl_type(), offsets, len, vertices) }
    }
}
