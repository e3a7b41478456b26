//! Descriptions of vertex and instance data, which know no graphics API. `gl` exports them.

mod format;
mod layout;

pub use format::{AttributeFormat, Component, Reading};
pub(crate) use format::{ColumnFormat, InputKind};
pub use layout::Attribute;
pub(crate) use layout::{Column, LOCATIONS, Layout, Locations, MAX_STRIDE};
