//! Marks for profilers such as Tracy, through the `profiling` crate.

/// Marks the rest of the enclosing block. Without the `profiling` feature it is nothing.
macro_rules! scope {
    ($name:literal) => {
        #[cfg(feature = "profiling")]
        ::profiling::scope!($name);
    };
}

pub(crate) use scope;
