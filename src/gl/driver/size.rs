//! Sizes that GL and the allocator can meet.

use crate::gl::error::{Result, ensure, error};
use alloc::{borrow::Cow, vec::Vec};

/// glow passes sizes and offsets as `i32`.
pub const MAX_BYTES: u32 = i32::MAX as u32;

/// The size of `count` items of `stride` bytes, if GL can hold that much.
pub fn checked_size(count: u64, stride: u64) -> Result<u32> {
    let bytes = u128::from(count) * u128::from(stride);
    ensure!(
        bytes <= MAX_BYTES.into(),
        LimitExceeded,
        "{bytes} bytes were asked for, and the most is {MAX_BYTES}; split the data"
    );
    Ok(bytes as u32)
}

/// Makes room for `more` items. Wherever the user's data decides a size, a refusal must be an error,
/// since an ordinary allocation would abort the process.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result {
    let bytes = more.saturating_mul(size_of::<T>());
    (items.try_reserve_exact(more))
        .map_err(|_| error!(OutOfMemory, "the allocator refused {bytes} bytes"))
}

pub fn copied(bytes: Cow<'_, [u8]>) -> Result<Vec<u8>> {
    let Cow::Borrowed(bytes) = bytes else {
        return Ok(bytes.into_owned());
    };
    let mut copy = Vec::new();
    reserve(&mut copy, bytes.len())?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

pub fn zeroed<T: bytemuck::Pod>(len: usize) -> Result<Vec<T>> {
    let mut items: Vec<T> = Vec::new();
    reserve(&mut items, len)?;
    // `resize` would call `Clone`, and `T::zeroed` can be overridden. Both are the user's code.
    // SAFETY: there is room for `len` items, and any bytes are a `Pod`.
    unsafe {
        items.spare_capacity_mut().as_mut_ptr().write_bytes(0, len);
        items.set_len(len);
    }
    Ok(items)
}
