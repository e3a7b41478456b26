//! What is fixed when the backend is compiled: its slots of each kind, and whether GL is WebGL.

/// Every driver has this many texture units for each shader stage.
pub const TEXTURE_UNITS: usize = 16;

/// Tables take texture units from the last one down.
pub const TABLE_SLOTS: usize = 8;

/// The texture unit of a table slot.
pub const fn table_unit(slot: usize) -> usize {
    TEXTURE_UNITS - 1 - slot
}

/// Every driver has this many uniform blocks for each shader stage.
pub const UNIFORM_SLOTS: usize = 12;

/// Of storage blocks, and of images. GLES may allow a shader only 4 of each.
pub const STORAGE_SLOTS: usize = 8;

pub const COLOR_ATTACHMENTS: usize = 8;

/// Per-draw constants fill at most this many 32-bit words.
pub const CONSTANT_WORDS: usize = 64;

/// Whether GL is WebGL. It maps no buffer and waits for no fence, and keeps every write to a buffer
/// in order with the draws.
pub const WEBGL: bool = cfg!(all(target_arch = "wasm32", target_os = "unknown"));
