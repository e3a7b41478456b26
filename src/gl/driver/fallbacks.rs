//! Other ways to draw and to resolve, for the drivers whose [`Workarounds`](super::Workarounds)
//! call for them.

use super::vertex_input::BoundInput;
use super::{Access, Current, GlTexture, Point, Surface, checked_size, zeroed};
use crate::batch::DrawArgs;
use crate::gl::error::Result;
use glow::HasContext;

impl Current<'_> {
    /// Makes a draw that has no indices as one whose indices count up from its first vertex, which
    /// gives `gl_VertexID` the same values. If there is no memory for them, the frame's end says so.
    ///
    /// # Safety
    ///
    /// As for [`draw`](Self::draw). The driver has a base vertex, and the draw no base instance.
    #[cold]
    pub(super) unsafe fn draw_arrays_by_index(&mut self, input: &BoundInput, draw: &DrawArgs) {
        let indices = match self.counting_indices(draw.count) {
            Ok(indices) => indices,
            Err(error) => {
                self.state.stray_error.get_or_insert(error);
                return;
            }
        };
        let [count, instances, first] =
            [draw.count, draw.instances, draw.first].map(|it| it as i32);
        self.stats.state_calls += 1;
        // SAFETY: the caller's promise, and the same vertices are read. The bound vertex array
        // belongs to meshes that have no indices, so no other draw relies on its index buffer.
        unsafe {
            let (gl, mode, scalar) = (&self.gl, input.mode.into(), glow::UNSIGNED_INT);
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(indices));
            gl.draw_elements_instanced_base_vertex(mode, count, scalar, 0, instances, first);
        }
    }

    /// A buffer of at least `count` 32-bit indices: 0, 1, 2 and so on. It touches only the copy
    /// bindings, so a plan may be under way.
    fn counting_indices(&mut self, count: u32) -> Result<glow::Buffer> {
        self.alive()?;
        let needed = checked_size(count.into(), 4)?;
        if let Some(buffer) = self
            .state
            .counting_indices
            .as_ref()
            .filter(|it| it.size() >= needed)
        {
            return Ok(buffer.object.name);
        }
        let mut indices = zeroed::<u32>(count.next_power_of_two() as usize)?;
        (indices.iter_mut().zip(0..)).for_each(|(index, number)| *index = number);
        self.set_errors_aside()?;
        let buffer = self.create_buffer(bytemuck::cast_slice(&indices), Access::Static)?;
        Ok(self.state.counting_indices.insert(buffer).object.name)
    }

    /// Resolves colours into a renderbuffer, and copies them to the same rectangle of a layer.
    pub fn resolve_by_copy(
        &mut self,
        from: &Surface,
        (texture, layer, level): (&GlTexture, u32, u32),
    ) -> Result {
        self.set_errors_aside()?;
        let [x, y, right, top] = from.corners();
        let framebuffer = self.create_framebuffer(1)?;
        let (point, size) = (Point::of(from.format, 0), [right as u32, top as u32]);
        let _image = self.attach_samples(point, from.format, size, 0)?;
        let resolved = Surface {
            framebuffer: Some(framebuffer.reference()),
            index: 0,
            colors: 1,
            ..*from
        };
        self.blit(from, &resolved, false, true);
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(framebuffer.reference()));
        self.edit_texture(texture);
        let (target, level, layer) = (texture.shape.kind.target(), level as i32, layer as i32);
        // SAFETY: takes no pointer.
        unsafe {
            (self.gl).copy_tex_sub_image_3d(target, level, x, y, layer, x, y, right - x, top - y)
        };
        Ok(())
    }
}
