//! JSON that can stand inside an HTML `<script>` element.

use core::fmt::{self, Display, Write};

/// A string. Since it has no `<`, nothing in it can end the element or start a comment.
pub(super) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            if matches!(character, '"' | '\\' | '<') || character.is_control() {
                write!(f, "\\u{:04x}", u32::from(character))?;
            } else {
                f.write_char(character)?;
            }
        }
        f.write_char('"')
    }
}

/// An array of items that are JSON already.
pub(super) struct Array<I>(pub I);

impl<I: Iterator<Item: Display> + Clone> Display for Array<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('[')?;
        for (position, item) in self.0.clone().enumerate() {
            let comma = if position == 0 { "" } else { "," };
            write!(f, "{comma}{item}")?;
        }
        f.write_char(']')
    }
}
