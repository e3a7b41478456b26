//! Vertex arrays, and the rest of the state that says what a draw reads.

use super::cache::call;
use super::state::VertexArray;
use super::vertex_input::{BoundInput, InstanceOffsets};
use super::{Access, Current, GlBuffer, WEBGL, cache::set};
use super::{IndexWidth, InputValue, VertexArrayId, VertexBinding, VertexInput};
use crate::gl::error::Result;
use crate::vertex::{Column, ColumnFormat, Component, InputKind, LOCATIONS, Layout, Reading};
use core::{borrow::Borrow, mem};
use glow::HasContext;

/// GL's number for the scalars of a column.
#[inline(always)]
const fn gl_type(format: ColumnFormat) -> u32 {
    match format.component {
        Component::I32 if format.is_packed() => glow::INT_2_10_10_10_REV,
        Component::U32 if format.is_packed() => glow::UNSIGNED_INT_2_10_10_10_REV,
        Component::I8 => glow::BYTE,
        Component::U8 => glow::UNSIGNED_BYTE,
        Component::I16 => glow::SHORT,
        Component::U16 => glow::UNSIGNED_SHORT,
        Component::I32 => glow::INT,
        Component::U32 => glow::UNSIGNED_INT,
        Component::F16 => glow::HALF_FLOAT,
        Component::F32 => glow::FLOAT,
    }
}

/// # Safety
///
/// The context is current, and an array buffer is bound, so the offset is not taken for an address.
#[inline(always)]
pub(super) unsafe fn set_attribute_pointer(
    gl: &glow::Context,
    column: Column,
    offset: u32,
    stride: u32,
) {
    let (location, format) = (column.location.into(), column.format);
    let (rows, scalar) = (format.rows.into(), gl_type(format));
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

impl Current<'_> {
    fn create_vertex_array(&mut self) -> Result<VertexArray> {
        Ok(VertexArray {
            // SAFETY: takes no arguments.
            object: self.own(unsafe { self.gl.create_vertex_array() })?,
            indices: None,
            bindings: [None; 2],
            enabled: 0,
            divided: 0,
        })
    }

    /// Deletes a vertex array, which would keep its buffers alive. The next draw makes another.
    pub fn delete_vertex_array(&mut self, id: VertexArrayId) {
        if let Some(array) = self.state.vertex_arrays.get_mut(id.0 as usize) {
            *array = None;
        }
    }

    /// Deletes all vertex arrays, and gives back the memory that draw calls have needed.
    pub fn shrink_to_fit(&mut self) {
        (self.state.vertex_arrays, self.state.draw_lists) = Default::default();
    }

    fn bind_vertex_array(&mut self, array: &mut VertexArray) {
        let object = array.object.reference();
        if self.workarounds.rebind_indices
            && self.cache.buffers.vertex_array != Some(Some(object.serial))
        {
            array.indices = None;
        }
        set! { self.cache.buffers.vertex_array = Some(object.serial)
        => bind_vertex_array(Some(object.name)) }
    }

    /// Makes an index buffer for meshes, whose contents are arbitrary until they are written.
    pub fn reserve_indices(&mut self, size: u32) -> Result<GlBuffer> {
        self.reserve_index_buffer(size, self.mesh_access())
    }

    pub(super) fn reserve_index_buffer(&mut self, size: u32, access: Access) -> Result<GlBuffer> {
        // A buffer's first binding says what it is for, and this one belongs to a vertex array.
        let (object, mut array) = (self.name_buffer()?, self.create_vertex_array()?);
        self.bind_vertex_array(&mut array);
        call!(
            self,
            bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(object.name))
        );
        self.reserve_in(object, size, access)
    }

    /// The hint for buffers that meshes are added to one by one, and then only drawn from.
    pub fn mesh_access(&self) -> Access {
        match self.workarounds.static_meshes {
            true => Access::Static,
            false => Access::Dynamic,
        }
    }

    /// Binds the input's vertex array, and makes that read the input and nothing else.
    pub(super) fn bind_vertex_input(&mut self, input: &VertexInput) -> Result {
        self.state.input = None;
        // The list is taken out, so that one of its arrays can be changed beside the other state.
        let mut arrays = mem::take(&mut self.state.vertex_arrays);
        let index = input.array.0 as usize;
        arrays.resize_with(arrays.len().max(index + 1), || None);
        let array = match &mut arrays[index] {
            Some(array) => Ok(array),
            vacant => self.create_vertex_array().map(|array| vacant.insert(array)),
        };
        let bound = array.map(|array| self.state.input = Some(self.fill_array(array, input)));
        self.state.vertex_arrays = arrays;
        bound
    }

    fn fill_array(&mut self, array: &mut VertexArray, input: &VertexInput) -> BoundInput {
        self.bind_vertex_array(array);
        let [per_vertex, per_instance] = input.locations();
        if array.enabled != per_vertex | per_instance
            || array.divided & array.enabled != per_instance
        {
            self.set_rates(array, per_vertex, per_instance);
        }
        // Before GL 4.2, a draw spoils the values of the locations that it enables.
        self.cache.buffers.known_inputs &= !array.enabled;
        if let Some((buffer, _)) = input.indices
            && array.indices.replace(buffer.serial) != Some(buffer.serial)
        {
            call!(
                self,
                bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(buffer.name))
            );
        }
        // Old drivers restart at a vertex's number too, in a draw with no indices.
        let width = input.indices.map(|(_, width)| width);
        self.set_restart(width.filter(|_| input.topology.restarts));
        if let Some(vertices) = &input.vertices {
            self.set_attributes(&mut array.bindings[0], vertices, true);
        }
        let has_base = self.caps.base_instance;
        if let Some(instances) = &input.instances {
            self.set_attributes(&mut array.bindings[1], instances, has_base);
        }
        let offsets = input
            .instances
            .filter(|_| !has_base)
            .map(|it| InstanceOffsets {
                layout: it.layout,
                shared_buffer: (self.caps.vertex_bindings && !it.layout.columns().is_empty())
                    .then_some(it.buffer.name),
                offset: it.offset as u16,
                stride: it.stride as u16,
            });
        BoundInput {
            mode: input.topology.mode,
            width,
            has_instances: input.instances.is_some(),
            offsets,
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
            // A location that changed its rate is about to read another buffer.
            array.bindings = [None; 2];
        }
        (array.enabled, array.divided) = (enabled, divided);
    }

    /// Makes the attributes of one rate read `wanted`. Unless `is_fixed`, each draw sets its offset.
    #[inline]
    fn set_attributes(
        &mut self,
        known: &mut Option<VertexBinding<Layout>>,
        wanted: &VertexBinding<impl Borrow<Layout>>,
        is_fixed: bool,
    ) {
        let (buffer, stride, layout) = (wanted.buffer, wanted.stride, wanted.layout.borrow());
        let offset = if is_fixed { wanted.offset } else { 0 };
        let same = known.as_ref().is_some_and(|old| {
            (old.buffer, old.offset, old.stride) == (buffer, offset, stride)
                && old.layout == *layout
        });
        if same && (is_fixed || self.caps.vertex_bindings) {
            return;
        }
        set! { self.cache.buffers.array = Some(buffer.serial)
        => bind_buffer(glow::ARRAY_BUFFER, Some(buffer.name)) }
        *known = Some(VertexBinding {
            buffer,
            offset,
            stride,
            layout: *layout,
        });
        for &column in layout.columns() {
            if is_fixed {
                self.stats.state_calls += 1;
                // SAFETY: the buffer has just been bound.
                unsafe { set_attribute_pointer(self.gl, column, offset, stride) };
            } else if self.caps.vertex_bindings {
                self.share_binding(column, layout.columns()[0].location.into());
            }
        }
    }

    /// Makes a location read through another's binding, until its pointer or its divisor is next set.
    fn share_binding(&mut self, column: Column, binding: u32) {
        let (location, offset, format) =
            (column.location.into(), column.offset.into(), column.format);
        let (rows, scalar) = (format.rows.into(), gl_type(format));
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
    pub(super) fn set_input_default(&mut self, location: u32, value: Option<InputValue>) {
        let bit = 1 << location;
        if value.is_none() && self.state.changed_inputs & bit == 0 {
            return;
        }
        self.state.changed_inputs = self.state.changed_inputs & !bit | value.map_or(0, |_| bit);
        let cache = &mut self.cache.buffers;
        let value = value.unwrap_or(InputValue::INITIAL);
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
            self.stats.state_calls += 1;
            // SAFETY: takes no pointer.
            unsafe { set_index(width.reach()) };
        }
    }

    /// Undoes what vertex inputs and their defaults have set outside vertex arrays.
    pub(super) fn reset_vertex_input(&mut self) {
        self.set_restart(None);
        (0..LOCATIONS).for_each(|location| self.set_input_default(location, None));
        if self.caps.multi_draw && !WEBGL || self.caps.compute.is_some() {
            set! { self.cache.buffers.indirect = None
            => bind_buffer(glow::DRAW_INDIRECT_BUFFER, None) }
        }
    }
}
