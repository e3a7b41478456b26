//! The error of a whole frame, and the macros that make errors, for this project's backends.

/// Declares `FrameError`, and the crate-private macros `error!` and `ensure!`.
///
/// It is a macro because each backend has released a `FrameError` struct of its own. The arguments
/// are a `$`, which a macro cannot write by itself, and the path from the crate's root to the
/// module that exports `Error` and `ErrorKind`. It is called in that module's child `error`, with
/// `Error`, `FrameStats` and `Box` in scope.
#[doc(hidden)]
#[macro_export]
#[expect(clippy::crate_in_macro_def)] // The types are those of the calling crate.
macro_rules! __backend_errors {
    ($d:tt, $($module:ident ::)*) => {
        /// Makes an error from a kind and a format string.
        macro_rules! error {
            ($d kind:ident, $d($d message:tt)+) => {
                crate::$($module::)*Error::new(
                    crate::$($module::)*ErrorKind::$d kind,
                    format_args!($d($d message)+),
                )
            };
        }

        /// Returns an error unless a condition holds.
        macro_rules! ensure {
            ($d condition:expr, $d($d error:tt)+) => {
                if !$d condition {
                    return Err(crate::$($module::)*error::error!($d($d error)+));
                }
            };
        }

        pub(crate) use {ensure, error};

        /// The errors of a frame, from the backend's `end_frame`.
        ///
        /// Each faulty command was skipped, and the rest of the frame was drawn.
        #[derive(Clone)]
        pub struct FrameError {
            log: $crate::backend::ErrorLog<Error>,
            stats: Box<FrameStats>,
        }

        impl FrameError {
            /// The result of a frame that has these errors and statistics.
            pub(crate) fn check(
                log: $crate::backend::ErrorLog<Error>,
                mut stats: FrameStats,
            ) -> ::core::result::Result<FrameStats, Self> {
                stats.errors = log.count();
                if stats.errors == 0 {
                    return Ok(stats);
                }
                let stats = Box::new(stats);
                Err(Self { log, stats })
            }

            /// The first 64 errors, in order; never empty. [`FrameStats::errors`] counts them all.
            pub fn errors(&self) -> &[Error] {
                self.log.errors()
            }

            /// The frame's statistics.
            pub fn stats(&self) -> FrameStats {
                *self.stats
            }
        }

        impl ::core::fmt::Display for FrameError {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.log, f)
            }
        }

        /// A `main` that fails prints this, so it is short: the first few different errors.
        impl ::core::fmt::Debug for FrameError {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.log.summarize(f, Error::message)
            }
        }

        impl ::core::error::Error for FrameError {}
    };
}
