//! Vertex arrays and draw calls. No draw reads outside its buffers: [`Driver::draw`] checks it.

use super::indices::{IndexData, Indices};
use super::object::Serial;
use super::{Driver, MAX_BYTES, Object, Span, cache::set};
use crate::gl::error::{Result, ensure};
use crate::gl::layout::{LOCATIONS, Layout, MAX_STRIDE, Reading};
use core::ops::Range;
use glow::HasContext;

/// Items of one layout in a buffer.
#[derive(Clone, Copy)]
pub struct Feed<'a> {
    pub span: Span<'a>,
    pub layout: &'static Layout,
    pub stride: u32,
}

impl Feed<'_> {
    /// Whether the first `count` items lie within the span.
    #[inline]
    fn holds(&self, count: u64) -> bool {
        count == 0
            || (count - 1) * u64::from(self.stride) + u64::from(self.layout.size)
                <= self.span.len.into()
    }
}

/// Where a vertex array's attributes of one rate point.
#[derive(Clone, Copy)]
struct Pointed {
    buffer: Serial,
    offset: u32,
    stride: u32,
    layout: &'static Layout,
}

pub struct VertexArray {
    object: Object<glow::VertexArray>,
    pub(super) indices: Option<Indices>,
    /// For vertices, then for instances.
    pointed: [Option<Pointed>; 2],
    /// Bits for the locations that are enabled, and for those with a divisor of 1.
    enabled: u32,
    divided: u32,
}

pub struct DrawCall<'a> {
    pub primitive: u32,
    /// Indices if the array has them, or else vertices.
    pub elements: Range<u32>,
    pub base_vertex: u32,
    pub vertices: Option<Feed<'a>>,
    pub instances: Option<Feed<'a>>,
    pub instance_count: u32,
    /// Whether each instance gets a call of its own.
    pub separately: bool,
}

impl VertexArray {
    /// Checks everything that the driver will read.
    #[inline]
    fn check(&self, call: &DrawCall<'_>) -> Result {
        let Range { start, end } = call.elements;
        let limit = self
            .indices
            .as_ref()
            .map_or(MAX_BYTES, |indices| indices.len());
        ensure!(
            start <= end && end <= limit,
            OutOfRange,
            "elements {start}..{end} lie outside a mesh of {limit}"
        );
        ensure!(
            call.instance_count <= MAX_BYTES,
            LimitExceeded,
            "a draw has at most {MAX_BYTES} instances"
        );
        for Feed { span, stride, .. } in call.vertices.iter().chain(&call.instances) {
            ensure!(
                (span.offset | stride).is_multiple_of(4),
                Misaligned,
                "vertices and instances start at multiples of 4 bytes, not at {} in steps of {stride}",
                span.offset
            );
            ensure!(
                (1..=MAX_STRIDE).contains(stride),
                LimitExceeded,
                "a stride of {stride} bytes is past the limit of {MAX_STRIDE}"
            );
        }
        if let Some(feed) = &call.instances {
            ensure!(
                feed.holds(call.instance_count.into()),
                OutOfRange,
                "{} instances were asked for, and their buffer range holds fewer",
                call.instance_count
            );
        }
        if let Some(feed) = &call.vertices {
            let base = u64::from(call.base_vertex);
            let reach = match &self.indices {
                None => end,
                Some(indices) if feed.holds(base + u64::from(indices.reach)) => indices.reach,
                Some(indices) => indices.reach_of(start as usize..end as usize),
            };
            let needed = base + u64::from(reach);
            ensure!(
                feed.holds(needed),
                OutOfRange,
                "the draw reads {needed} vertices, and their buffer range holds fewer"
            );
        }
        Ok(())
    }
}

impl Driver {
    #[inline]
    fn bind_vertex_array(&mut self, array: &Object<glow::VertexArray>) {
        set!(
            self,
            self.cache.buffers.vertex_array,
            Some(array.serial),
            bind_vertex_array(Some(array.name))
        );
    }

    pub fn create_vertex_array(&mut self, indices: Option<IndexData<'_>>) -> Result<VertexArray> {
        // SAFETY: takes no arguments.
        let object = self.own(unsafe { self.gl.create_vertex_array() })?;
        self.bind_vertex_array(&object);
        let indices = indices.map(|data| self.create_indices(data)).transpose()?;
        Ok(VertexArray {
            object,
            indices,
            pointed: [None; 2],
            enabled: 0,
            divided: 0,
        })
    }

    /// Draws with the state that is set.
    #[inline]
    pub fn draw(&mut self, array: &mut VertexArray, call: &DrawCall<'_>) -> Result {
        array.check(call)?;
        if call.elements.is_empty() || call.instance_count == 0 {
            return Ok(());
        }
        self.bind_vertex_array(&array.object);
        let locations = |feed: &Option<Feed<'_>>| feed.map_or(0, |feed| feed.layout.locations.all);
        let (per_vertex, per_instance) = (locations(&call.vertices), locations(&call.instances));
        ensure!(
            per_vertex & per_instance == 0,
            LayoutMismatch,
            "the vertex type and the instance type both use location {}",
            (per_vertex & per_instance).trailing_zeros()
        );
        if array.enabled != per_vertex | per_instance
            || array.divided & array.enabled != per_instance
        {
            self.set_rates(array, per_vertex, per_instance);
        }
        if let Some(feed) = &call.vertices {
            // GLES 3.0 has no base vertex, and this way `gl_VertexID` is the same everywhere.
            self.point(
                &mut array.pointed[0],
                feed,
                feed.span.offset + call.base_vertex * feed.stride,
            );
        }
        let (calls, each) = if call.separately {
            (call.instance_count, 1)
        } else {
            (1, call.instance_count)
        };
        self.stats.draws_issued += u64::from(calls);
        let mut base = None;
        if let Some(feed) = call.instances.as_ref().filter(|_| self.caps.base_instance) {
            self.point(&mut array.pointed[1], feed, feed.span.offset % feed.stride);
            base = Some(feed.span.offset / feed.stride);
        }
        for first in 0..calls {
            if let (Some(feed), None) = (&call.instances, base) {
                self.point(
                    &mut array.pointed[1],
                    feed,
                    feed.span.offset + first * feed.stride,
                );
            }
            // SAFETY: `check` has held the elements, the vertices that they name and the instances
            // to their buffers, and the array reads those feeds and nothing else.
            unsafe { self.issue(array, call, each, base.map_or(0, |base| base + first)) };
        }
        Ok(())
    }

    /// # Safety
    ///
    /// `array` is bound, and all that the call reads lies within its buffers.
    #[inline]
    unsafe fn issue(&self, array: &VertexArray, call: &DrawCall<'_>, instances: u32, base: u32) {
        let (gl, mode, instances) = (&self.gl, call.primitive, instances as i32);
        let (first, count) = (call.elements.start as i32, call.elements.len() as i32);
        // SAFETY: the caller's promise. `base` is zero unless the driver has base instances.
        unsafe {
            let Some(Indices { width, .. }) = array.indices else {
                return match (instances, base) {
                    (1, 0) => gl.draw_arrays(mode, first, count),
                    (_, 0) => gl.draw_arrays_instanced(mode, first, count, instances),
                    _ => {
                        gl.draw_arrays_instanced_base_instance(mode, first, count, instances, base)
                    }
                };
            };
            let scalar = if width == 2 {
                glow::UNSIGNED_SHORT
            } else {
                glow::UNSIGNED_INT
            };
            let offset = first * width as i32;
            match (instances, base) {
                (1, 0) => gl.draw_elements(mode, count, scalar, offset),
                (_, 0) => gl.draw_elements_instanced(mode, count, scalar, offset, instances),
                _ => gl.draw_elements_instanced_base_vertex_base_instance(
                    mode, count, scalar, offset, instances, 0, base,
                ),
            }
        }
    }

    /// Enables exactly these locations of the bound array, each at its rate.
    #[cold]
    fn set_rates(&mut self, array: &mut VertexArray, per_vertex: u32, per_instance: u32) {
        let enabled = per_vertex | per_instance;
        let divided = array.divided & !per_vertex | per_instance;
        let (toggled, redivided) = (enabled ^ array.enabled, divided ^ array.divided);
        for location in 0..LOCATIONS {
            let has = |bits: u32| bits >> location & 1 == 1;
            // SAFETY: no call takes a pointer.
            unsafe {
                match (has(toggled), has(enabled)) {
                    (true, true) => self.gl.enable_vertex_attrib_array(location),
                    (true, false) => self.gl.disable_vertex_attrib_array(location),
                    (false, _) => {}
                }
                if has(redivided) {
                    self.gl.vertex_attrib_divisor(location, has(divided).into());
                }
            }
        }
        self.stats.state_calls += u64::from(toggled.count_ones() + redivided.count_ones());
        if redivided != 0 {
            // A location that changed its rate is about to lose what it pointed at.
            array.pointed = [None; 2];
        }
        (array.enabled, array.divided) = (enabled, divided);
    }

    #[inline]
    fn point(&mut self, pointed: &mut Option<Pointed>, feed: &Feed<'_>, offset: u32) {
        let (buffer, Feed { layout, stride, .. }) = (feed.span.buffer.object.serial, *feed);
        if !pointed.is_some_and(|old| {
            (old.buffer, old.offset, old.stride) == (buffer, offset, stride)
                && old.layout.is(layout)
        }) {
            *pointed = Some(Pointed {
                buffer,
                offset,
                stride,
                layout,
            });
            self.set_pointers(feed, offset);
        }
    }

    fn set_pointers(&mut self, feed: &Feed<'_>, offset: u32) {
        let (buffer, stride) = (&feed.span.buffer.object, feed.stride as i32);
        set!(
            self,
            self.cache.buffers.array,
            Some(buffer.serial),
            bind_buffer(glow::ARRAY_BUFFER, Some(buffer.name))
        );
        for column in feed.layout.columns() {
            let (location, rows, scalar, offset) = (
                column.location,
                column.rows,
                column.scalar,
                (offset + column.offset) as i32,
            );
            self.stats.state_calls += 1;
            // SAFETY: a buffer is bound, so the offset is not taken for an address.
            unsafe {
                match column.reading {
                    Reading::Signed | Reading::Unsigned => self
                        .gl
                        .vertex_attrib_pointer_i32(location, rows, scalar, stride, offset),
                    reading => self.gl.vertex_attrib_pointer_f32(
                        location,
                        rows,
                        scalar,
                        reading == Reading::Normalized,
                        stride,
                        offset,
                    ),
                }
            }
        }
    }
}
