//! The OpenGL backend on a real driver, with pixels read back.
//!
//! `profiles` runs all of it again as five other drivers, on GLES 3.0, and under hostile answers.

mod grants;
#[path = "../support/heap.rs"]
#[allow(dead_code)]
mod heap;
mod logs;
mod rig;
#[cfg(target_os = "linux")]
#[path = "../support/software.rs"]
mod software;
mod spy;

mod atlas;
mod attachments;
mod attributes;
mod automatic_keys;
mod blocks;
mod bounds;
mod builtins;
mod call_causes;
mod capture;
mod compressed;
mod compute;
mod contexts;
mod declarations;
mod draw_lists;
mod draws;
#[cfg(not(feature = "no-egui"))]
mod egui_output;
mod empty_passes;
mod errors;
mod foreign;
mod geometry;
mod hostile;
#[cfg(target_os = "linux")]
mod imitated_drivers;
mod instancing;
#[cfg(target_os = "linux")]
mod intruders;
mod labels;
mod lifetimes;
mod long_run;
mod markers;
mod meshes;
mod mistakes;
mod multi_draw;
mod naive;
mod nested;
mod panics;
mod per_draw;
mod portability;
mod prepared;
mod profiles;
mod queries;
mod random_frames;
mod random_sampling;
mod random_state;
mod random_tables;
mod random_worlds;
mod raster_state;
mod repeated_chains;
mod routes;
mod sampling;
mod shader_text;
mod srgb_averages;
mod stages;
mod state;
mod storage;
mod streaming;
mod streaming_copies;
mod streams;
mod table_formats;
mod tables;
mod targets;
mod texture_copies;
mod textures;
mod tracing;
mod waits;
mod warnings;
#[cfg(target_os = "linux")]
mod window;
mod world;
mod world_rig;
