//! Which command is meant, for inspection and error messages.

use core::fmt;
use core::panic::Location;

use super::origin::Origin;
use super::packet::{Header, PacketType, Trailer};
use crate::key::KeyFormat;

/// Identifies a command in a frame. It holds no borrow, so a backend can keep it for an error.
#[derive(Clone, Copy)]
pub struct Site {
    index: usize,
    key: u64,
    dispatch: &'static PacketType,
    origin: Origin,
    format: &'static KeyFormat,
}

impl Site {
    #[inline(always)]
    pub(super) fn new(index: usize, key: u64, header: Header) -> Self {
        Self {
            index,
            key,
            dispatch: header.dispatch,
            origin: header.origin,
            format: &KeyFormat::NUMBER,
        }
    }

    /// The same site, whose key is known to be of this format.
    #[inline(always)]
    pub(crate) fn with_format(self, format: &'static KeyFormat) -> Self {
        Self { format, ..self }
    }

    #[inline(always)]
    #[cfg(feature = "world")]
    pub(crate) fn format(&self) -> &'static KeyFormat {
        self.format
    }

    /// Its key as the key's own type prints it, or in hexadecimal if that has no fields.
    pub(crate) fn key_text(&self) -> impl fmt::Display {
        KeyText(self.key, self.format)
    }

    /// The position of the command, or of its chain, in what was submitted or inspected.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its site in a whole that has `commands` more before the part that was submitted.
    #[must_use]
    pub fn after(self, commands: usize) -> Self {
        let index = self.index.saturating_add(commands);
        Self { index, ..self }
    }

    /// The bits of its key.
    pub fn key(&self) -> u64 {
        self.key
    }

    /// The name of its type, or `"chain"`.
    pub fn type_name(&self) -> &'static str {
        (self.dispatch.type_name)()
    }

    /// Whether this is a whole chain of commands.
    #[inline]
    pub fn is_chain(&self) -> bool {
        self.dispatch.trailer == Trailer::Links
    }

    /// Whether the command, or each of a chain's, has
    /// [`USES_ONLY_CONTEXT`](crate::Command::USES_ONLY_CONTEXT).
    #[inline(always)]
    pub fn uses_only_context(&self) -> bool {
        self.dispatch.uses_only_context
    }

    /// The [label](crate::Recorder::set_label) it was recorded under. Needs the `labels` feature.
    pub fn label(&self) -> Option<&'static str> {
        self.origin.parts().0
    }

    /// The file and line that recorded it. Needs the `labels` feature.
    pub fn location(&self) -> Option<&'static Location<'static>> {
        self.origin.parts().1
    }

    /// Writes the type name, then the label and location where known.
    pub(crate) fn describe(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.type_name())?;
        if let Some(label) = self.label() {
            write!(f, " {label:?}")?;
        }
        if let Some(location) = self.location() {
            write!(f, " at {}:{}", location.file(), location.line())?;
        }
        Ok(())
    }
}

struct KeyText(u64, &'static KeyFormat);

impl fmt::Display for KeyText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1.describe {
            Some(describe) => describe(self.0, f),
            None => write!(f, "{:#x}", self.0),
        }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "command {} (key {}, ", self.index, self.key_text())?;
        self.describe(f)?;
        f.write_str(")")
    }
}

impl fmt::Debug for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The keys and origins of many commands, from which their sites can be rebuilt.
#[cfg(feature = "gl")]
#[derive(Default)]
pub(crate) struct Sites {
    keys: alloc::vec::Vec<u64>,
    origins: alloc::vec::Vec<Origin>,
}

#[cfg(feature = "gl")]
impl Sites {
    #[inline(always)]
    pub(crate) fn push(&mut self, site: Site) {
        self.keys.push(site.key);
        self.origins.push(site.origin);
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, sites: impl Iterator<Item = Site> + Clone) {
        self.keys.extend(sites.clone().map(|site| site.key));
        self.origins.extend(sites.map(|site| site.origin));
    }

    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.origins.clear();
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> &[u64] {
        &self.keys
    }

    /// The site of command `number`, which has the type of `like` and runs at place `index`.
    #[inline]
    pub(crate) fn get(&self, number: usize, like: Site, index: usize) -> Site {
        Site {
            index,
            key: self.keys[number],
            origin: self.origins[number],
            ..like
        }
    }
}
