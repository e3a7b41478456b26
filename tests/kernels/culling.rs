//! The culling tests of the `buffer` suite.

#[path = "../buffer/culling.rs"]
mod culling;
#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../buffer/support.rs"]
mod support;
