//! GLSL as editors save it, made plain: no comments, continued lines or odd line ends.

use alloc::{string::String, vec::Vec};
use core::iter;

/// A shader or a prelude, with an entry for each line that the user's editor shows.
///
/// A line that was continued stands whole where it began, and leaves empty ones after it.
pub struct Text(pub Vec<String>);

/// The line of a `/*` that nothing closes.
pub struct OpenComment(pub usize);

#[derive(Clone, Copy)]
enum Within {
    Code,
    LineComment,
    BlockComment { line: usize },
}

/// Stands for a backslash and the line end after it. No text holds it, since it ends one.
const SPLICE: char = '\0';

/// The characters of `source`, with each line end as `\n` or [`SPLICE`].
fn characters(source: &str) -> Vec<char> {
    // As in C, where shaders are often kept. Joined files have a byte order mark at each seam.
    let mut rest = source
        .chars()
        .take_while(|&next| next != '\0')
        .filter(|&next| next != '\u{feff}')
        .peekable();
    let mut all = Vec::with_capacity(source.len());
    while let Some(next) = rest.next() {
        if !matches!(next, '\r' | '\n') {
            all.push(next);
            continue;
        }
        rest.next_if_eq(if next == '\r' { &'\n' } else { &'\r' });
        let continued = all.pop_if(|last| *last == '\\').is_some();
        all.push(if continued { SPLICE } else { '\n' });
    }
    all
}

/// Collects lines, and keeps their count in step with the source's.
#[derive(Default)]
struct Lines {
    done: Vec<String>,
    open: String,
    /// Line ends that the open line has swallowed.
    owed: usize,
}

impl Lines {
    fn end(&mut self) {
        self.done.push(core::mem::take(&mut self.open));
        let owed = core::mem::take(&mut self.owed);
        self.done.extend(iter::repeat_n(String::new(), owed));
    }

    /// Passes a line end that the language ignores. Where it `parts` two tokens of plain code it is
    /// kept, so that a fault after it has its own line.
    fn pass(&mut self, parts: bool) {
        if parts && !self.open.trim_start().starts_with('#') {
            self.end();
        } else {
            self.owed += 1;
        }
    }
}

impl Text {
    pub fn new(source: &str) -> Result<Self, OpenComment> {
        let (all, mut lines) = (characters(source), Lines::default());
        let (mut within, mut rest) = (Within::Code, all.as_slice());
        while let [first, after @ ..] = rest {
            rest = after;
            if *first == SPLICE {
                let spaced = lines.open.ends_with(' ') || matches!(after, [' ' | '\t', ..]);
                lines.pass(spaced);
                continue;
            }
            // A splice may lie even between the two characters that open or close a comment.
            let splices = after.iter().take_while(|&&next| next == SPLICE).count();
            let mut take_pair = |lines: &mut Lines| {
                lines.open.push_str("  ");
                lines.owed += splices;
                rest = &after[splices + 1..];
            };
            match (within, first, after.get(splices)) {
                (Within::BlockComment { .. }, '\n', _) => lines.pass(true),
                (_, '\n', _) => {
                    lines.end();
                    within = Within::Code;
                }
                (Within::Code, '/', Some('/')) => within = Within::LineComment,
                (Within::Code, '/', Some('*')) => {
                    let line = lines.done.len() + lines.owed + 1;
                    take_pair(&mut lines);
                    within = Within::BlockComment { line };
                }
                (Within::BlockComment { .. }, '*', Some('/')) => {
                    take_pair(&mut lines);
                    within = Within::Code;
                }
                // Spaces keep the columns in the driver's log.
                (Within::BlockComment { .. }, ..) => lines.open.push(' '),
                (Within::LineComment, ..) => {}
                (Within::Code, ..) => lines.open.push(*first),
            }
        }
        if let Within::BlockComment { line } = within {
            return Err(OpenComment(line));
        }
        lines.end();
        Ok(Self(lines.done))
    }

    pub fn lines(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(String::as_str)
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.lines().flat_map(words).any(|found| found == word)
    }
}

/// Whether a line holds more than white space or a directive.
pub fn is_code(line: &str) -> bool {
    !line.trim().is_empty() && directive(line).is_none()
}

/// The name of a line's directive, and the words after it.
pub fn directive(line: &str) -> Option<(&str, impl Iterator<Item = &str>)> {
    let mut words = words(line.trim_start().strip_prefix('#')?);
    Some((words.next().unwrap_or_default(), words))
}

/// The names and numbers of a line.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    (line.split(|next| !is_name_character(next))).filter(|word| !word.is_empty())
}

pub fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
