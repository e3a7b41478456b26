//! Runs the examples as a user would: as programs, with flags, headless and in a window.

mod soft_viewer;
mod support;
