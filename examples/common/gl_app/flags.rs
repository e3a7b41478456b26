//! The flags of a GL example.

use std::ops::Deref;
use std::path::PathBuf;

use crate::common::Flags;

/// Flatten these into the example's own `clap::Parser`.
#[derive(clap::Args, Clone, Debug)]
pub struct GlFlags {
    #[command(flatten)]
    common: Flags,

    /// Capture the last frame, and write its page to this HTML file
    #[arg(long, value_name = "FILE")]
    pub inspect: Option<PathBuf>,
}

impl Deref for GlFlags {
    type Target = Flags;

    fn deref(&self) -> &Flags {
        &self.common
    }
}
