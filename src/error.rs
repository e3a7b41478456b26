//! What turns a `try_` call into its panicking twin.

use core::fmt::Display;

/// Unwraps `result`, with the error's own message as the panic's.
#[inline(always)]
#[track_caller]
pub(crate) fn or_panic<T, E: Display>(result: Result<T, E>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => fail(error),
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn fail(error: impl Display) -> ! {
    panic!("{error}")
}
