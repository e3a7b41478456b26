//! From bytes to statements: encodings, line ends, comments and continued lines.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::common::{Error, Result, decode_text};

pub struct File {
    pub path: PathBuf,
    /// With `\n` alone between lines.
    text: String,
}

/// A keyword and what follows it.
pub struct Statement<'a> {
    path: &'a Path,
    line: usize,
    text: Cow<'a, str>,
}

impl File {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let text = match bytes.as_slice() {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            bytes => bytes
                .split_inclusive(|byte| b"\r\n".contains(byte))
                .map(decode_text)
                .collect(),
        };
        // Some programs pad the file, or end it as DOS did. Joined files have marks in the middle.
        let text = text
            .trim_end_matches(['\0', '\x1a'])
            .replace('\u{feff}', "");
        if text.contains('\0') {
            let fault = "it is not a text file, or is UTF-16 with no byte-order mark";
            return Err(format!("{}: {fault}", path.display()).into());
        }
        Ok(Self {
            path: path.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
        })
    }

    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        let mut lines = (1..).zip(self.text.lines().map(str::trim));
        std::iter::from_fn(move || {
            let (line, text) =
                lines.find(|(_, text)| !text.is_empty() && !text.starts_with('#'))?;
            let mut text = Cow::from(text);
            // A backslash at the end of a comment or a folder's name continues nothing.
            while text.ends_with('\\')
                && !text.contains('#')
                && !text.to_lowercase().starts_with("map_")
            {
                let joined = text.to_mut();
                joined.pop();
                joined.extend([" ", lines.next().map_or("", |(_, next)| next)]);
            }
            Some(Statement {
                path: &self.path,
                line,
                text,
            })
        })
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&Vec::from_iter(
        bytes.as_chunks().0.iter().copied().map(unit),
    ))
}

/// A name up to a comment after it. Names may hold a `#` themselves, so try the whole one first.
pub fn without_comment(name: &str) -> &str {
    let comment = name
        .rmatch_indices('#')
        .find(|&(at, _)| name[..at].ends_with(char::is_whitespace));
    comment.map_or(name, |(at, _)| name[..at].trim_end())
}

/// The first word, and the rest.
pub fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim())
}

impl Statement<'_> {
    /// In lower case.
    pub fn keyword(&self) -> String {
        split_word(&self.text).0.to_lowercase()
    }

    /// All that follows the keyword, as one name.
    pub fn rest(&self) -> &str {
        split_word(&self.text).1
    }

    /// The words that follow the keyword, up to a comment.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.rest()
            .split('#')
            .next()
            .unwrap_or("")
            .split_whitespace()
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.words().map(|word| self.number(word)).collect()
    }

    pub fn number(&self, word: &str) -> Result<f64> {
        match word.parse::<f64>() {
            Ok(number) if (number as f32).is_finite() => Ok(number),
            Ok(_) => Err(self.error(format!("`{word}` is not a finite 32-bit number"))),
            Err(_) if word.replace(',', ".").parse::<f64>().is_ok() => {
                Err(self.error(format!("`{word}` has a comma; export with a decimal point")))
            }
            Err(_) => Err(self.error(format!("`{word}` is not a number"))),
        }
    }

    pub fn wrong_count(&self, expected: &str) -> Error {
        let (keyword, found) = (split_word(&self.text).0, self.words().count());
        self.error(format!("`{keyword}` needs {expected}, but has {found}"))
    }

    pub fn error(&self, cause: impl Display) -> Error {
        format!("{}, line {}: {cause}", self.path.display(), self.line).into()
    }
}
