//! Runs the examples as a user would: as programs, with flags, headless and in a window.

mod cubes;
mod fish;
mod fish_flags;
#[cfg(target_os = "linux")]
mod fish_window;
mod inspect;
#[cfg(target_os = "linux")]
mod lessons;
mod scene_viewer;
mod soft_viewer;
#[cfg(target_os = "linux")]
#[path = "../support/software.rs"]
mod software;
mod sprites;
mod support;
#[cfg(target_os = "linux")]
mod window;
