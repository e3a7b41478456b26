//! The portable part of `tests/gl`, and what only a browser can show. `run.mjs` runs it in Chromium.

// The shared files have helpers for the tests that stay on the desktop.
#![allow(dead_code, unused_imports)]

#[macro_use]
extern crate test_attribute;

mod browser;
mod harness;
#[path = "../../tests/support/heap.rs"]
mod heap;
mod spy;

#[path = "../../tests/gl"]
mod shared {
    pub mod logs;
    pub mod naive;
    pub mod rig;
    pub mod routes;
    pub mod world_rig;

    pub mod atlas;
    pub mod attachments;
    pub mod attributes;
    pub mod automatic_keys;
    pub mod blocks;
    pub mod bounds;
    pub mod call_causes;
    pub mod compressed;
    pub mod draws;
    pub mod empty_passes;
    pub mod errors;
    pub mod foreign;
    pub mod geometry;
    pub mod instancing;
    pub mod lifetimes;
    pub mod markers;
    pub mod meshes;
    pub mod mistakes;
    pub mod multi_draw;
    pub mod nested;
    pub mod per_draw;
    pub mod portability;
    pub mod prepared;
    pub mod queries;
    pub mod random_frames;
    pub mod random_state;
    pub mod random_tables;
    pub mod random_worlds;
    pub mod raster_state;
    pub mod sampling;
    pub mod shader_text;
    pub mod srgb_averages;
    pub mod stages;
    pub mod state;
    pub mod streaming;
    pub mod streams;
    pub mod table_formats;
    pub mod tables;
    pub mod targets;
    pub mod texture_copies;
    pub mod textures;
    pub mod waits;
    pub mod warnings;
    pub mod world;
}

use shared::*;

/// To the shared tests, WebGL2 is the profile of an old GLES.
mod profiles {
    use command_buffer::gl::Api;

    pub fn api() -> Api {
        Api::Gles(3, 0)
    }

    pub fn has_gles() -> bool {
        true
    }

    pub fn has_multi_draw() -> bool {
        false
    }

    pub fn is_one_driver() -> bool {
        false
    }

    pub fn is_apple() -> bool {
        false
    }

    pub fn is_old() -> bool {
        true
    }
}

fn main() {
    harness::report_panics();
}
