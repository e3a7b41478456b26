//! Drawing in batches.

use command_buffer::gl::glow::{self, HasContext};

use super::sorter::{Command, Part, Sorter};
use super::{ByHand, TRANSFORM_BYTES, setup};
use crate::scene::{Object, Transform};

impl ByHand {
    /// Sorts, and draws once for each run of a mesh, or with `multi_draw` once for each material.
    /// Returns how many objects it drew.
    ///
    /// # Safety
    ///
    /// The context that made `self` is current.
    pub unsafe fn draw_batches(
        &mut self,
        gl: &glow::Context,
        objects: &[Object<Part>],
        multi_draw: bool,
    ) -> u64 {
        self.sorter.sort(objects);
        // SAFETY: the caller's promise. The room that is given holds a transform for each object.
        unsafe {
            self.draw_gathered(gl, objects.len(), multi_draw, |sorter, to, first| {
                sorter.gather(objects, to, first)
            })
        }
    }

    /// Draws the commands that `gather` makes. That is given room for `count` transforms, and the
    /// number of the first instance there.
    ///
    /// # Safety
    ///
    /// As for [`draw_batches`](Self::draw_batches), and the commands draw only those instances.
    #[inline(always)]
    pub(super) unsafe fn draw_gathered(
        &mut self,
        gl: &glow::Context,
        count: usize,
        multi_draw: bool,
        gather: impl FnOnce(&mut Sorter, *mut Transform, u32) -> u64,
    ) -> u64 {
        // SAFETY: the caller's promise. A region holds a transform and a command for each object
        // of the scene, and each command lies within the buffers.
        unsafe {
            self.begin(gl, self.programs[2], self.arrays[1]);
            let (memory, start) = self.instances.map(gl, count * TRANSFORM_BYTES);
            let drawn = gather(
                &mut self.sorter,
                memory.cast(),
                (start / TRANSFORM_BYTES) as u32,
            );
            self.instances.unmap(gl);
            let indirect = multi_draw.then(|| {
                let (memory, start) = self.indirect.map(gl, size_of_val(&*self.sorter.commands));
                memory.cast::<Command>().copy_from_nonoverlapping(
                    self.sorter.commands.as_ptr(),
                    self.sorter.commands.len(),
                );
                self.indirect.unmap(gl);
                gl.bind_buffer(glow::DRAW_INDIRECT_BUFFER, Some(self.indirect.buffer));
                (self.calls.multi_draw.unwrap(), start)
            });
            for (material, range) in self.sorter.materials() {
                gl.bind_texture(glow::TEXTURE_2D, Some(self.textures[material.0 as usize]));
                match indirect {
                    Some((call, start)) => {
                        let offset = start + range.start * size_of::<Command>();
                        call(
                            glow::TRIANGLES,
                            glow::UNSIGNED_SHORT,
                            offset,
                            range.len() as i32,
                            0,
                        )
                    }
                    None => self.sorter.commands[range]
                        .iter()
                        .for_each(|command| self.draw(gl, command)),
                }
            }
            drawn
        }
    }

    /// # Safety
    ///
    /// The command lies within the bound buffers, and the instances' is the array buffer.
    #[inline(always)]
    unsafe fn draw(&self, gl: &glow::Context, command: &Command) {
        let (mode, scalar, base) = (glow::TRIANGLES, glow::UNSIGNED_SHORT, command.base_instance);
        let [count, offset, instances, vertex] = [
            command.count,
            2 * command.first_index,
            command.instances,
            command.base_vertex,
        ]
        .map(|value| value as i32);
        // SAFETY: the caller's promise.
        unsafe {
            if self.calls.base_instance {
                gl.draw_elements_instanced_base_vertex_base_instance(
                    mode, count, scalar, offset, instances, vertex, base,
                );
            } else {
                if self.calls.vertex_bindings {
                    let stride = TRANSFORM_BYTES as i32;
                    gl.bind_vertex_buffer(
                        1,
                        Some(self.instances.buffer),
                        base as i32 * stride,
                        stride,
                    );
                } else {
                    setup::point_instances(gl, base);
                }
                gl.draw_elements_instanced_base_vertex(
                    mode, count, scalar, offset, instances, vertex,
                );
            }
        }
    }
}
