//! Bind groups and their dynamic offsets.
//!
//! A binding comes in, and its group goes out once the offsets are checked. It reads no table.

use wgpu::{BindGroup, BufferBinding};

use super::handle::BindGroupHandle;
use super::pipeline::MAX_BIND_GROUPS;
use crate::error::{Result, ensure, error};

const MAX_OFFSETS: usize = 4;

impl BindGroupHandle {
    /// The group with its dynamic offsets, in bytes: one for each [`DynamicBinding`].
    #[inline]
    pub fn at<const N: usize>(self, offsets: [u32; N]) -> Binding {
        const { assert!(N <= MAX_OFFSETS, "a bind group takes at most 4 offsets") };
        Binding {
            group: self,
            offsets: std::array::from_fn(|index| offsets.get(index).copied().unwrap_or(0)),
            count: N as u32,
        }
    }
}

/// What fills a bind group's slot: a [`BindGroupHandle`], or one [`at`](BindGroupHandle::at) its
/// dynamic offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    pub(crate) group: BindGroupHandle,
    /// The first `count` are in use. A command is `Copy`, so this cannot be a `SmallVec`.
    offsets: [u32; MAX_OFFSETS],
    count: u32,
}

impl Binding {
    #[inline]
    pub(crate) fn offsets(&self) -> &[u32] {
        &self.offsets[..self.count as usize]
    }
}

impl From<BindGroupHandle> for Binding {
    #[inline]
    fn from(group: BindGroupHandle) -> Self {
        group.at([])
    }
}

/// What a view, a material or a draw puts in each slot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bindings([Option<Binding>; MAX_BIND_GROUPS]);

impl Bindings {
    /// No pipeline reads a slot past the last, so what is put there is not missed.
    #[inline]
    pub fn set(&mut self, slot: u32, binding: Binding) {
        if let Some(place) = self.0.get_mut(slot as usize) {
            *place = Some(binding);
        }
    }

    pub fn clear(&mut self, slot: u32) {
        self.0[slot as usize] = None;
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Option<&Binding> {
        self.0[slot as usize].as_ref()
    }
}

/// An entry of a bind group that has a dynamic offset, so that offsets can be checked.
#[derive(Clone, Copy, Debug)]
pub struct DynamicBinding {
    last_offset: u64,
    is_storage: bool,
}

impl DynamicBinding {
    /// A uniform buffer, bound as it is in the group.
    pub fn uniform(binding: &BufferBinding<'_>) -> Self {
        let rest = binding.buffer.size().saturating_sub(binding.offset);
        Self {
            last_offset: rest.saturating_sub(binding.size.map_or(rest, u64::from)),
            is_storage: false,
        }
    }

    /// A storage buffer, bound as it is in the group.
    pub fn storage(binding: &BufferBinding<'_>) -> Self {
        Self {
            is_storage: true,
            ..Self::uniform(binding)
        }
    }
}

#[derive(Debug)]
pub(crate) struct BindGroupRecord {
    pub raw: BindGroup,
    dynamic: Vec<DynamicBinding>,
}

impl BindGroupRecord {
    pub fn new(group: &BindGroup, dynamic: &[DynamicBinding]) -> Result<Self> {
        ensure!(
            dynamic.len() <= MAX_OFFSETS,
            LimitExceeded,
            "a bind group takes at most {MAX_OFFSETS} dynamic offsets, not {}",
            dynamic.len()
        );
        Ok(Self {
            raw: group.clone(),
            dynamic: dynamic.to_vec(),
        })
    }

    /// The group, if wgpu will take it with the offsets of `binding`.
    #[inline]
    pub fn checked(&self, binding: &Binding, limits: &wgpu::Limits) -> Result<&BindGroup> {
        let handle = binding.group.0;
        let (given, wanted) = (binding.offsets().len(), self.dynamic.len());
        ensure!(
            given == wanted,
            LayoutMismatch,
            "bind group {handle:?} was registered with {wanted} dynamic offsets, but has {given}"
        );
        for (&offset, entry) in binding.offsets().iter().zip(&self.dynamic) {
            let alignment = match entry.is_storage {
                true => limits.min_storage_buffer_offset_alignment,
                false => limits.min_uniform_buffer_offset_alignment,
            };
            // Alignments are powers of two.
            if offset & (alignment - 1) != 0 {
                return Err(error!(
                    Misaligned,
                    "offset {offset} of bind group {handle:?} is not a multiple of {alignment}"
                ));
            }
            ensure!(
                u64::from(offset) <= entry.last_offset,
                OutOfRange,
                "offset {offset} of bind group {handle:?} is past the last that fits, {}",
                entry.last_offset
            );
        }
        Ok(&self.raw)
    }
}
