//! The stages of a program, and what a prelude that they share may say to only one of them.

use super::text::{Text, words};
use alloc::vec::Vec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Vertex,
    Fragment,
    Compute,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Vertex => "vertex",
            Self::Fragment => "fragment",
            Self::Compute => "compute",
        }
    }

    /// The macro that is defined in this stage alone.
    pub(super) fn macro_name(self) -> &'static str {
        match self {
            Self::Vertex => "CB_VERTEX_SHADER",
            Self::Fragment => "CB_FRAGMENT_SHADER",
            Self::Compute => "CB_COMPUTE_SHADER",
        }
    }

    /// Empties the lines of a prelude that compile only in another stage.
    ///
    /// Where `inputs_must_match`, as before GLSL 4.20, an invariant output needs an invariant input in
    /// the fragment shader. There the pragma is narrowed to the position, which a depth pre-pass needs.
    pub(super) fn adapt_prelude(self, prelude: &mut Text, inputs_must_match: bool) {
        for line in &mut prelude.0 {
            if inputs_must_match && words(line).eq(["pragma", "STDGL", "invariant", "all"]) {
                *line = "invariant gl_Position;".into();
            }
            let stage = match words(line).collect::<Vec<_>>()[..] {
                ["pragma", "STDGL", "invariant", "all"]
                | ["invariant", "gl_Position" | "gl_PointSize"] => Self::Vertex,
                ["layout", "early_fragment_tests", "in"] => Self::Fragment,
                ["layout", "local_size_x", .., "in"] => Self::Compute,
                _ => self,
            };
            if stage != self {
                line.clear();
            }
        }
    }
}
