//! The polygons as an expert would draw them with glow alone: sorted first, and then copied once to
//! mapped memory, with 16-bit indices and a call for each 65,535 vertices.

use command_buffer::gl::glow::{self, HasContext};

use super::scene::{self, COUNT, Corner, FAN, MAX_CORNERS, Polygons};
use crate::by_hand::{Stream, blend_over, link};

const PREFETCH_DISTANCE: usize = 12;
const VERTEX_BYTES: usize = COUNT * MAX_CORNERS * size_of::<Corner>();
const INDEX_BYTES: usize = COUNT * size_of_val(&FAN);

/// Where a call's vertices and indices start.
#[derive(Clone, Copy, Default)]
struct Start {
    vertex: usize,
    index: usize,
}

pub struct ShapesByHand {
    program: glow::Program,
    array: glow::VertexArray,
    vertices: Stream,
    indices: Stream,
    /// Each polygon's layer, above its number.
    order: Vec<u32>,
    /// The start of each call, and then the end of the last.
    calls: Vec<Start>,
}

impl ShapesByHand {
    /// # Safety
    ///
    /// The context is current.
    pub unsafe fn new(gl: &glow::Context, persistent: bool) -> Self {
        const { assert!(COUNT <= 1 << u16::BITS) };
        let stride = size_of::<Corner>() as i32;
        // SAFETY: a buffer is bound for each pointer.
        unsafe {
            let program = link(gl, "", scene::VERTEX_SHADER, scene::FRAGMENT_SHADER);
            let array = gl.create_vertex_array().unwrap();
            gl.bind_vertex_array(Some(array));
            let vertices = Stream::new(gl, glow::ARRAY_BUFFER, VERTEX_BYTES, persistent);
            let indices = Stream::new(gl, glow::ELEMENT_ARRAY_BUFFER, INDEX_BYTES, persistent);
            gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, stride, 0);
            gl.vertex_attrib_pointer_f32(1, 4, glow::UNSIGNED_BYTE, true, stride, 8);
            (0..2).for_each(|location| gl.enable_vertex_attrib_array(location));
            Self {
                program,
                array,
                vertices,
                indices,
                order: Vec::new(),
                calls: Vec::new(),
            }
        }
    }

    /// # Safety
    ///
    /// The context that made it is current, and the GPU has finished the frame before the last.
    pub unsafe fn draw(&mut self, gl: &glow::Context, polygons: &Polygons) {
        let keys = polygons.list.iter().zip(0..);
        self.order.clear();
        (self.order).extend(keys.map(|(it, number)| u32::from(it.layer) << u16::BITS | number));
        radsort::sort_by_key(&mut self.order, |key| (key >> u16::BITS) as u16);
        // SAFETY: the regions hold the largest frame, and the draws read only what was written.
        unsafe {
            gl.bind_vertex_array(Some(self.array));
            let (vertices, vertex_offset) = self.vertices.map(gl, VERTEX_BYTES);
            let (indices, index_offset) = self.indices.map(gl, INDEX_BYTES);
            self.gather(polygons, vertices.cast(), indices.cast());
            self.vertices.unmap(gl);
            self.indices.unmap(gl);
            gl.use_program(Some(self.program));
            blend_over(gl);
            for pair in self.calls.windows(2) {
                gl.draw_elements_base_vertex(
                    glow::TRIANGLES,
                    (pair[1].index - pair[0].index) as i32,
                    glow::UNSIGNED_SHORT,
                    (index_offset + pair[0].index * size_of::<u16>()) as i32,
                    (vertex_offset / size_of::<Corner>() + pair[0].vertex) as i32,
                );
            }
        }
    }

    /// # Safety
    ///
    /// Both have room for as many of the largest polygons.
    unsafe fn gather(&mut self, polygons: &Polygons, vertices: *mut Corner, indices: *mut u16) {
        let corners_of = |key: u32| polygons.corners(&polygons.list[usize::from(key as u16)]);
        let (mut next, mut base) = (Start::default(), 0);
        self.calls.clear();
        self.calls.push(next);
        for (place, &key) in self.order.iter().enumerate() {
            if let Some(&ahead) = self.order.get(place + PREFETCH_DISTANCE) {
                prefetch(corners_of(ahead));
            }
            let corners = corners_of(key);
            if base + corners.len() > usize::from(u16::MAX) {
                self.calls.push(next);
                base = 0;
            }
            // SAFETY: the caller's promise.
            unsafe {
                (vertices.add(next.vertex))
                    .copy_from_nonoverlapping(corners.as_ptr(), corners.len());
                // The whole fan takes no branch, and the next polygon overwrites what is too much.
                let fan = FAN.map(|index| index.wrapping_add(base as u16));
                indices
                    .add(next.index)
                    .cast::<[u16; FAN.len()]>()
                    .write(fan);
            }
            base += corners.len();
            next.vertex += corners.len();
            next.index += 3 * (corners.len() - 2);
        }
        self.calls.push(next);
    }
}

/// Fetches as much as the largest polygon takes, which needs no branch.
#[inline(always)]
fn prefetch(_corners: &[Corner]) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..MAX_CORNERS * size_of::<Corner>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has SSE, and a prefetch never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(_corners.as_ptr().cast::<i8>().wrapping_add(offset)) };
    }
}
