//! Splits a key into its fields by reading its `Debug` text, which is all that every key has.

use alloc::{vec, vec::Vec};

/// The names and values of `Key { name: value, .. }`. Any other text is one field, `key`.
pub(super) fn split(debug: &str) -> Vec<(&str, &str)> {
    of_struct(debug).unwrap_or_else(|| vec![("key", debug)])
}

fn of_struct(debug: &str) -> Option<Vec<(&str, &str)>> {
    let (name, rest) = debug.split_once(" { ")?;
    let mut rest = rest.strip_suffix(" }").filter(|_| is_name(name))?;
    let mut fields = Vec::new();
    while !rest.is_empty() {
        let (name, after) = rest.split_once(": ").filter(|(name, _)| is_name(name))?;
        let (value, later) = after.split_at(value_len(after)?);
        fields.push((name, bare(value)));
        rest = later.strip_prefix(", ").unwrap_or(later);
    }
    Some(fields)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The bytes before the first comma outside brackets and strings; `None` if those do not close.
fn value_len(text: &str) -> Option<usize> {
    let (mut depth, mut quoted, mut bytes) = (0_usize, false, text.bytes().enumerate());
    while let Some((position, byte)) = bytes.next() {
        match byte {
            b'"' => quoted = !quoted,
            b'\\' if quoted => _ = bytes.next(),
            _ if quoted => {}
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.checked_sub(1)?,
            b',' if depth == 0 => return Some(position),
            _ => {}
        }
    }
    (depth == 0 && !quoted).then_some(text.len())
}

/// `7` for `MaterialId(7)`. Other wrappers stay, since they may be the variants of an enum.
fn bare(value: &str) -> &str {
    [
        "Layer(",
        "MaterialId(",
        "MeshId(",
        "PassId(",
        "Priority(",
        "ViewId(",
        "Depth(",
    ]
    .iter()
    .find_map(|wrapper| value.strip_prefix(wrapper)?.strip_suffix(')'))
    .unwrap_or(value)
}
