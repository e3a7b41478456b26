//! Makes a vertex shader's built-in inputs independent of how the backend stores and merges draws.
//!
//! A draw list may take many calls, in each of which GL counts `gl_DrawID` from 0. Automatic instances
//! lie anywhere in a ring, which GL shows in `gl_BaseInstance`. So each use of those two is replaced
//! by an expression with a uniform that the planner sets.

use super::text::{directive, is_name_character};
use alloc::{borrow::Cow, format, string::String};

/// The number, within its command, of the first draw of a call.
pub const FIRST_DRAW: &str = "cb_first_draw";
/// 1 if the base instance is the user's own position in a buffer, and otherwise 0.
pub const HAS_BASE_INSTANCE: &str = "cb_has_base_instance";

/// The operator and the uniform that correct a built-in, if `word` is one.
fn correction(word: &str) -> Option<(char, &'static str)> {
    match word.strip_suffix("ARB").unwrap_or(word) {
        "gl_DrawID" => Some(('+', FIRST_DRAW)),
        "gl_BaseInstance" => Some(('*', HAS_BASE_INSTANCE)),
        _ => None,
    }
}

/// The declarations that the corrected lines need.
pub fn declarations<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> String {
    [
        ("gl_DrawID", FIRST_DRAW),
        ("gl_BaseInstance", HAS_BASE_INSTANCE),
    ]
    .into_iter()
    .filter(|(builtin, _)| lines.clone().any(|line| line.contains(builtin)))
    .map(|(_, uniform)| format!("uniform highp int {uniform};\n"))
    .collect()
}

/// The line with each use of those built-ins corrected.
pub fn corrected(line: &str) -> Cow<'_, str> {
    // `#define gl_DrawID gl_DrawIDARB` only renames it, and the uses of the new name are corrected.
    let holds_code = directive(line).is_none_or(|(name, mut words)| {
        name == "define" && words.next().and_then(correction).is_none()
    });
    if !holds_code || !line.contains("gl_") {
        return line.into();
    }
    let mut out = String::new();
    for piece in line.split_inclusive(|next| !is_name_character(next)) {
        let word = piece.trim_end_matches(|next| !is_name_character(next));
        match correction(word) {
            Some((operator, uniform)) => {
                out += &format!("({word} {operator} {uniform}){}", &piece[word.len()..]);
            }
            None => out += piece,
        }
    }
    out.into()
}
