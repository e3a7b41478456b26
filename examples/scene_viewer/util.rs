//! Small helpers for code that can fail.

use std::collections::HashMap;
use std::fmt::Display;
use std::hash::Hash;

use crate::common::Result;

/// Returns an error with this message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+).into());
        }
    };
}
pub(crate) use ensure;

/// The value for `key`, which is made the first time that it is asked for.
pub fn cached<K: Eq + Hash, V: Clone>(
    known: &mut HashMap<K, V>,
    key: K,
    make: impl FnOnce() -> Result<V>,
) -> Result<V> {
    if let Some(value) = known.get(&key) {
        return Ok(value.clone());
    }
    Ok(known.entry(key).or_insert(make()?).clone())
}

pub trait Within {
    /// Puts the place of an error before its cause.
    fn within(self, place: impl Display) -> Self;
}

impl<T> Within for Result<T> {
    fn within(self, place: impl Display) -> Self {
        self.map_err(|error| format!("{place}: {error}").into())
    }
}
