//! The arguments of one draw.

/// One instanced draw, laid out as the indexed indirect command that all graphics APIs share.
///
/// Without indices, `count` and `first` count vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
#[non_exhaustive]
pub struct DrawArgs {
    /// How many indices each instance has.
    pub count: u32,
    /// How many instances there are.
    pub instances: u32,
    /// The first index.
    pub first: u32,
    /// What is added to each index.
    pub base_vertex: i32,
    /// The first item of the instance data.
    pub base_instance: u32,
}

const _: () = assert!(size_of::<DrawArgs>() == 5 * size_of::<u32>());

impl DrawArgs {
    /// A draw of `count` indices from `first` on, with no instances yet.
    #[inline(always)]
    pub const fn new(first: u32, count: u32, base_vertex: i32) -> Self {
        Self {
            count,
            instances: 0,
            first,
            base_vertex,
            base_instance: 0,
        }
    }

    /// The same draw, of `instances` instances from `base_instance` on.
    #[inline(always)]
    #[must_use]
    pub const fn with_instances(self, base_instance: u32, instances: u32) -> Self {
        Self {
            instances,
            base_instance,
            ..self
        }
    }

    /// The bytes of some draws, for an indirect buffer.
    #[inline]
    pub fn as_bytes(draws: &[Self]) -> &[u8] {
        // SAFETY: the type is five integers with no padding, so all its bytes are initialised.
        unsafe { core::slice::from_raw_parts(draws.as_ptr().cast(), size_of_val(draws)) }
    }
}
