//! Draws whose commands stay in a buffer, where the GPU writes their instance counts.

use super::functions::Offset;
use super::{DrawArgs, Driver, RunKind, Span, cache::set};
use glow::HasContext;

impl Driver {
    /// What [`begin_runs`](Self::begin_runs) was last told.
    pub fn run_kind(&self) -> Option<RunKind> {
        self.queue.runs.map(|(kind, _)| kind)
    }

    /// A draw as GL reads it from a buffer.
    pub fn indirect_command(&self, kind: &RunKind, draw: DrawArgs) -> DrawArgs {
        // Where there is no base instance its word must be zero, and the attributes move instead.
        let base_instance = if self.caps.base_instance {
            draw.base_instance
        } else {
            0
        };
        DrawArgs {
            // A command with no indices is one word shorter.
            base_vertex: kind.width.map_or(base_instance, |_| draw.base_vertex),
            base_instance,
            ..draw
        }
    }

    /// Makes the draws of `commands`, in one call if they may `share` it. Nothing may be queued.
    ///
    /// # Safety
    ///
    /// `commands` holds the [commands](Self::indirect_command) of `draws`, with at most their
    /// instances. The last [`aim`](Self::aim) returned `kind` and has been issued, and all that
    /// `draws` read lies within the buffers that it was given.
    pub unsafe fn draw_commands(
        &mut self,
        kind: &RunKind,
        commands: Span<'_>,
        draws: &[DrawArgs],
        share: bool,
    ) {
        let buffer = &commands.buffer.object;
        set!(
            self,
            self.cache.buffers.indirect,
            Some(buffer.serial),
            bind_buffer(glow::DRAW_INDIRECT_BUFFER, Some(buffer.name))
        );
        if share && self.caps.multi_draw {
            // SAFETY: the caller's promise.
            return unsafe {
                self.draw_indirect(kind, commands.offset as Offset, draws.len() as u32)
            };
        }
        let places = (commands.offset as i32..(commands.offset + commands.len) as i32)
            .step_by(size_of::<DrawArgs>());
        for (draw, place) in draws.iter().zip(places).filter(|(draw, _)| draw.count > 0) {
            self.stats.draw_calls += 1;
            // SAFETY: the caller's promise. A buffer is bound, so `place` is not taken for an address.
            unsafe {
                // Every driver with compute programs has bindings for attributes to share.
                if let Some(moving) = kind.moving.filter(|moving| moving.bound.is_some()) {
                    let (start, stride) = (moving.start(draw) as i32, moving.stride.into());
                    self.stats.state_calls += 1;
                    (self.gl).bind_vertex_buffer(moving.binding(), moving.bound, start, stride);
                }
                match kind.width {
                    Some(width) => self.gl.draw_elements_indirect_offset(
                        kind.mode.into(),
                        width.gl_type(),
                        place,
                    ),
                    None => self.gl.draw_arrays_indirect_offset(kind.mode.into(), place),
                }
            }
        }
    }
}
