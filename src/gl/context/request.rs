//! What a driver is asked for, and how it can refuse.

use crate::gl::Api;
use alloc::string::String;
use core::fmt;

/// One context to ask a driver for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub api: Api,
    pub robustness: Robustness,
}

/// The two protections of a context, which drivers grant separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Robustness {
    /// A shader that indexes a buffer out of range stays inside the context's memory.
    pub access: bool,
    /// A reset of the GPU loses the context, and the driver says so.
    pub reset_notification: bool,
}

impl Robustness {
    pub const NONE: Self = Self::new(false, false);

    /// Every combination, with the best first.
    pub const ALL: [Self; 4] = [
        Self::new(true, true),
        Self::new(true, false),
        Self::new(false, true),
        Self::NONE,
    ];

    const fn new(access: bool, reset_notification: bool) -> Self {
        Self {
            access,
            reset_notification,
        }
    }
}

impl fmt::Display for Robustness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.access, self.reset_notification) {
            (true, true) => "robust access and reset notification",
            (true, false) => "robust access alone",
            (false, true) => "reset notification alone",
            (false, false) => "no robustness",
        })
    }
}

/// Why a request failed, and so which other requests are still worth making.
#[derive(Debug)]
#[allow(dead_code)] // Which of these can arise depends on the system and the features.
pub enum Refusal {
    /// Another version or less robustness may be granted.
    Request(String),
    /// The driver has no version at all of this flavour, which is desktop GL or GLES.
    Flavour,
    /// No request will work with this pixel format.
    Format(String),
}
