//! Vertex arrays, and the rest of the state that says what a draw reads.

use super::cache::{InputValue, call};
use super::draw_args::{IndexWidth, Moving, RunKind, Topology};
use super::object::Serial;
use super::{Access, Driver, GlBuffer, Object, WEBGL, cache::set};
use crate::gl::Reading;
use crate::gl::attribute_format::InputKind;
use crate::gl::error::{Result, ensure};
use crate::gl::layout::{Column, LOCATIONS, Layout};
use glow::HasContext;

/// Items of one layout in a buffer, of which number 0 starts at `offset`.
#[derive(Clone, Copy)]
pub struct Feed<'a, 'l> {
    pub buffer: &'a GlBuffer,
    pub layout: &'l Layout,
    pub offset: u32,
    pub stride: u32,
}

/// All that the draws of a run read.
pub struct Sources<'a> {
    pub topology: Topology,
    pub indices: Option<(&'a GlBuffer, IndexWidth)>,
    pub vertices: Option<Feed<'a, 'a>>,
    /// Its offset is less than its stride.
    pub instances: Option<Feed<'a, 'static>>,
}

impl Sources<'_> {
    /// A bit for each location of the vertices, and for each of the instances.
    #[inline]
    pub fn locations(&self) -> [u32; 2] {
        [self.vertices, self.instances].map(|feed| feed.map_or(0, |feed| feed.layout.locations.all))
    }
}

/// Where a vertex array's attributes of one rate point.
#[derive(Clone, Copy)]
struct Pointed {
    buffer: Serial,
    /// None if each draw moves it.
    offset: Option<u32>,
    stride: u32,
    layout: Layout,
}

/// A vertex array and its state. The object is made when it is first needed.
#[derive(Default)]
pub struct VertexArray {
    object: Option<Object<glow::VertexArray>>,
    indices: Option<Serial>,
    /// For vertices, then for instances.
    pointed: [Option<Pointed>; 2],
    /// Bits for the locations that are enabled, and for those with a divisor of 1.
    enabled: u32,
    divided: u32,
}

/// # Safety
///
/// The context is current, and an array buffer is bound, so the offset is not taken for an address.
#[inline(always)]
pub(super) unsafe fn point_column(gl: &glow::Context, column: Column, offset: u32, stride: u32) {
    let (location, format) = (column.location.into(), column.format);
    let (rows, scalar) = (format.rows.into(), format.gl_type());
    let (stride, offset) = (stride as i32, (offset + u32::from(column.offset)) as i32);
    // SAFETY: the caller's promise.
    unsafe {
        match format.reading {
            Reading::Integer => {
                gl.vertex_attrib_pointer_i32(location, rows, scalar, stride, offset)
            }
            reading => gl.vertex_attrib_pointer_f32(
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

impl Driver {
    fn bind_vertex_array(&mut self, array: &mut VertexArray) -> Result {
        let object = match &mut array.object {
            Some(object) => object,
            empty => {
                self.still_current()?;
                // SAFETY: takes no arguments.
                empty.insert(self.own(unsafe { self.gl.create_vertex_array() })?)
            }
        };
        if self.workarounds.rebind_indices
            && self.cache.buffers.vertex_array != Some(Some(object.serial))
        {
            array.indices = None;
        }
        set!(
            self,
            self.cache.buffers.vertex_array,
            Some(object.serial),
            bind_vertex_array(Some(object.name))
        );
        Ok(())
    }

    /// Makes an index buffer whose contents are arbitrary until they are written.
    pub fn reserve_indices(&mut self, size: u32) -> Result<GlBuffer> {
        // A buffer's first binding says what it is for, and this one belongs to a vertex array.
        let (object, mut array) = (self.name_buffer()?, VertexArray::default());
        self.bind_vertex_array(&mut array)?;
        call!(
            self,
            bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(object.name))
        );
        self.reserve_in(object, size, self.mesh_access())
    }

    /// The hint for buffers that meshes are added to one by one, and then only drawn from.
    pub fn mesh_access(&self) -> Access {
        match self.workarounds.static_meshes {
            true => Access::Static,
            false => Access::Dynamic,
        }
    }

    /// Makes `array` the bound one, and has it read `sources` and nothing else.
    pub fn aim(&mut self, array: &mut VertexArray, sources: &Sources<'_>) -> Result<RunKind> {
        if WEBGL {
            self.check_strides(sources)?;
        }
        self.bind_vertex_array(array)?;
        let [per_vertex, per_instance] = sources.locations();
        if array.enabled != per_vertex | per_instance
            || array.divided & array.enabled != per_instance
        {
            self.set_rates(array, per_vertex, per_instance);
        }
        // Before GL 4.2, a draw spoils the values of the locations that it enables.
        self.cache.buffers.known_inputs &= !array.enabled;
        if let Some((GlBuffer { object, .. }, _)) = sources.indices
            && array.indices.replace(object.serial) != Some(object.serial)
        {
            call!(
                self,
                bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(object.name))
            );
        }
        // Old drivers restart at a vertex's number too, in a draw with no indices.
        let restarting = sources.indices.filter(|_| sources.topology.restarts);
        self.set_restart(restarting.map(|(_, width)| width));
        if let Some(feed) = &sources.vertices {
            self.point(&mut array.pointed[0], feed, Some(feed.offset));
        }
        let moves = !self.caps.base_instance;
        if let Some(feed) = &sources.instances {
            self.point(&mut array.pointed[1], feed, (!moves).then_some(feed.offset));
        }
        Ok(RunKind {
            mode: sources.topology.mode,
            width: sources.indices.map(|(_, width)| width),
            has_instances: sources.instances.is_some(),
            moving: sources.instances.filter(|_| moves).map(|feed| Moving {
                layout: feed.layout,
                bound: (self.caps.vertex_bindings && !feed.layout.columns().is_empty())
                    .then_some(feed.buffer.object.name),
                offset: feed.offset as u16,
                stride: feed.stride as u16,
            }),
        })
    }

    fn check_strides(&self, sources: &Sources<'_>) -> Result {
        let strides = [sources.vertices, sources.instances].map(|feed| feed.map(|it| it.stride));
        let (stride, limit) = (
            strides[0].max(strides[1]).unwrap_or(0),
            self.caps.max_stride,
        );
        ensure!(
            stride <= limit,
            LimitExceeded,
            "a stride of {stride} bytes is past WebGL's limit of {limit}; use a smaller vertex or instance type"
        );
        Ok(())
    }

    /// Enables exactly these locations of the bound array, each at its rate.
    #[cold]
    fn set_rates(&mut self, array: &mut VertexArray, per_vertex: u32, per_instance: u32) {
        let enabled = per_vertex | per_instance;
        let divided = array.divided & !per_vertex | per_instance;
        let (toggled, redivided) = (enabled ^ array.enabled, divided ^ array.divided);
        for location in 0..LOCATIONS {
            let has = |bits: u32| bits >> location & 1 == 1;
            match (has(toggled), has(enabled)) {
                (true, true) => call!(self, enable_vertex_attrib_array(location)),
                (true, false) => call!(self, disable_vertex_attrib_array(location)),
                (false, _) => {}
            }
            if has(redivided) {
                call!(self, vertex_attrib_divisor(location, has(divided).into()));
            }
        }
        if redivided != 0 {
            // A location that changed its rate is about to lose what it pointed at.
            array.pointed = [None; 2];
        }
        (array.enabled, array.divided) = (enabled, divided);
    }

    #[inline]
    fn point(&mut self, pointed: &mut Option<Pointed>, feed: &Feed<'_, '_>, offset: Option<u32>) {
        let (buffer, Feed { layout, stride, .. }) = (&feed.buffer.object, *feed);
        let same = pointed.as_ref().is_some_and(|old| {
            (old.buffer, old.offset, old.stride) == (buffer.serial, offset, stride)
                && old.layout == *layout
        });
        if same && (offset.is_some() || self.caps.vertex_bindings) {
            return;
        }
        set!(
            self,
            self.cache.buffers.array,
            Some(buffer.serial),
            bind_buffer(glow::ARRAY_BUFFER, Some(buffer.name))
        );
        *pointed = Some(Pointed {
            buffer: buffer.serial,
            offset,
            stride,
            layout: *layout,
        });
        for &column in layout.columns() {
            if let Some(offset) = offset {
                // SAFETY: the buffer has just been bound.
                self.send(move |gl, _| unsafe { point_column(gl, column, offset, stride) });
            } else if self.caps.vertex_bindings {
                self.share_binding(column, layout.columns()[0].location.into());
            }
        }
    }

    /// Makes a location read through another's binding, until it is next pointed or divided.
    fn share_binding(
        &mut self,
        Column {
            location,
            format,
            offset,
        }: Column,
        binding: u32,
    ) {
        let (location, rows, scalar, offset) = (
            location.into(),
            format.rows.into(),
            format.gl_type(),
            offset.into(),
        );
        match format.reading {
            Reading::Integer => call!(
                self,
                vertex_attrib_format_i32(location, rows, scalar, offset)
            ),
            reading => call!(
                self,
                vertex_attrib_format_f32(
                    location,
                    rows,
                    scalar,
                    reading == Reading::Normalized,
                    offset
                )
            ),
        }
        call!(self, vertex_attrib_binding(location, binding));
    }

    /// Sets what a location reads while it is not enabled. With no value, it only undoes an earlier
    /// one, so that a value which other code has set stays.
    pub fn set_input(&mut self, location: u32, value: Option<InputValue>) {
        let bit = 1 << location;
        if value.is_none() && self.changed_inputs & bit == 0 {
            return;
        }
        self.changed_inputs = self.changed_inputs & !bit | value.map_or(0, |_| bit);
        let (cache, value) = (
            &mut self.cache.buffers,
            value.unwrap_or(InputValue::INITIAL),
        );
        if cache.inputs[location as usize].replace(value) == Some(value)
            && cache.known_inputs & bit != 0
        {
            self.stats.state_calls_skipped += 1;
            return;
        }
        cache.known_inputs |= bit;
        match value.kind {
            InputKind::Float => {
                let [x, y, z, w] = value.bits.map(f32::from_bits);
                call!(self, vertex_attrib_4_f32(location, x, y, z, w));
            }
            InputKind::Int => {
                let [x, y, z, w] = value.bits.map(|bits| bits as i32);
                call!(self, vertex_attrib_4_i32(location, x, y, z, w));
            }
            InputKind::Uint => {
                let [x, y, z, w] = value.bits;
                call!(self, vertex_attrib_4_u32(location, x, y, z, w));
            }
        }
    }

    /// Makes the largest index of this width restart the primitive, or none.
    fn set_restart(&mut self, width: Option<IndexWidth>) {
        // WebGL always restarts. Only the meshes that ask for it hold that index.
        if WEBGL || !self.caps.primitive_restart || self.cache.restart.replace(width) == Some(width)
        {
            return;
        }
        let switch = if self.caps.fixed_restart_index {
            glow::PRIMITIVE_RESTART_FIXED_INDEX
        } else {
            glow::PRIMITIVE_RESTART
        };
        let Some(width) = width else {
            return call!(self, disable(switch));
        };
        call!(self, enable(switch));
        if let Some(set_index) = self
            .functions
            .primitive_restart_index
            .filter(|_| !self.caps.fixed_restart_index)
        {
            // SAFETY: the context is current, and the call takes no pointer.
            self.send(move |_, _| unsafe { set_index(width.reach()) });
        }
    }

    /// Undoes what [`aim`](Self::aim) and [`set_input`](Self::set_input) set outside vertex arrays.
    pub(super) fn reset_sources(&mut self) {
        self.set_restart(None);
        (0..LOCATIONS).for_each(|location| self.set_input(location, None));
        if self.caps.multi_draw && !WEBGL || self.caps.compute.is_some() {
            set!(
                self,
                self.cache.buffers.indirect,
                None,
                bind_buffer(glow::DRAW_INDIRECT_BUFFER, None)
            );
        }
    }
}
