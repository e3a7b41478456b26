//! Where a packet was recorded.

use core::panic::Location;

/// A label and a line of the source. Without the `labels` feature it has no size.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    #[cfg(feature = "labels")]
    label: Option<&'static str>,
    #[cfg(feature = "labels")]
    location: &'static Location<'static>,
}

impl Origin {
    #[inline(always)]
    #[cfg_attr(feature = "labels", track_caller)]
    pub(super) fn caller(_label: Option<&'static str>) -> Self {
        Self {
            #[cfg(feature = "labels")]
            label: _label,
            #[cfg(feature = "labels")]
            location: Location::caller(),
        }
    }

    pub(super) fn parts(self) -> (Option<&'static str>, Option<&'static Location<'static>>) {
        #[cfg(feature = "labels")]
        return (self.label, Some(self.location));
        #[cfg(not(feature = "labels"))]
        (None, None)
    }
}
