//! Joins a version line, default precisions, a prelude and a source into one shader.
//!
//! `#extension` must come before all code, yet it may stand under an `#if` that depends on any
//! macro above it. So the directives of both texts are first run through with no code between
//! them, their macros are undefined again, and then the texts follow without their `#extension`s.
//! The driver's own preprocessor thus decides every condition.

pub(super) mod builtins;
pub(super) mod declarations;
mod stage;
pub(super) mod table;
mod text;

pub(super) use stage::Stage;
pub(super) use text::words;

use super::Api;
use super::error::{Result, error};
use alloc::{collections::BTreeSet, format, string::String, vec::Vec};
use core::fmt;
use text::{OpenComment, Text, directive, is_code};

/// The samplers that GLSL ES 3.00 gives no precision.
const SAMPLERS: [&str; 13] = [
    "sampler3D",
    "sampler2DArray",
    "sampler2DShadow",
    "sampler2DArrayShadow",
    "samplerCubeShadow",
    "isampler2D",
    "isampler3D",
    "isampler2DArray",
    "isamplerCube",
    "usampler2D",
    "usampler3D",
    "usampler2DArray",
    "usamplerCube",
];

/// The images of GLSL ES 3.10, which has no precision for any.
const IMAGES: [&str; 12] = [
    "image2D",
    "image3D",
    "image2DArray",
    "imageCube",
    "iimage2D",
    "iimage3D",
    "iimage2DArray",
    "iimageCube",
    "uimage2D",
    "uimage3D",
    "uimage2DArray",
    "uimageCube",
];

/// A `#version` directive.
#[derive(Clone)]
struct Version {
    text: String,
    number: u32,
    es: bool,
}

impl Version {
    fn of(api: Api, compute: bool) -> Self {
        let es = api.is_gles();
        let (number, profile) = match (es, compute) {
            (true, false) => (300, "es"),
            (true, true) => (310, "es"),
            (false, false) => (330, "core"),
            (false, true) => (430, "core"),
        };
        let text = format!("#version {number} {profile}");
        Self { text, number, es }
    }

    /// Takes the directive out of a text that starts with one.
    fn take(text: &mut Text) -> Option<Self> {
        let index = text.lines().position(|line| !line.trim().is_empty())?;
        let line = &text.0[index];
        let (_, mut words) = directive(line).filter(|(name, _)| *name == "version")?;
        let number = words.next().and_then(|word| word.parse().ok()).unwrap_or(0);
        let es = number == 100 || words.next() == Some("es");
        drop(words);
        // GLSL ES wants it on the very first line. Elsewhere it keeps its own, for the log.
        let blank = "\n".repeat(if es { 0 } else { index });
        let text = blank + core::mem::take(&mut text.0[index]).trim();
        Some(Self { text, number, es })
    }
}

/// A prelude or a source, with the directives that must precede all code set apart.
struct Part {
    text: Text,
    /// The indices of those lines.
    early: BTreeSet<usize>,
}

impl Part {
    fn new(text: Text) -> Self {
        let (mut early, mut depth, mut after_code) = (BTreeSet::new(), 0, false);
        for (index, line) in text.lines().enumerate() {
            after_code |= depth == 0 && is_code(line);
            let Some((name, mut words)) = directive(line) else {
                continue;
            };
            match name {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" => depth -= 1,
                // Some drivers let code switch an extension off once it has used it.
                "extension" if after_code && words.nth(1) == Some("disable") => {}
                "extension" => _ = early.insert(index),
                "pragma" if words.next() == Some("STDGL") => _ = early.insert(index),
                _ => {}
            }
        }
        Self { text, early }
    }

    /// The lines of the run through the directives, or those of the run through the code.
    fn lines(&self, directives: bool) -> impl Iterator<Item = &str> {
        const STEERING: [&str; 9] = [
            "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "line",
        ];
        self.text.lines().enumerate().map(move |(index, line)| {
            let steers = || directive(line).is_some_and(|(name, _)| STEERING.contains(&name));
            let kept = self.early.contains(&index) == directives || directives && steers();
            if kept { line } else { "" }
        })
    }

    /// The macros that it may define. The language's own names and what is no name cannot be undefined.
    fn macros(&self) -> impl Iterator<Item = &str> {
        self.text
            .lines()
            .filter_map(directive)
            .filter_map(|(name, mut words)| words.next().filter(|_| name == "define"))
            .filter(|name| !name.starts_with("GL_") && !name.starts_with(char::is_numeric))
            .filter(|name| !["__LINE__", "__FILE__", "__VERSION__"].contains(name))
    }
}

/// A way to write a shader that tells something which the plain way does not.
#[derive(Clone, Copy, Default)]
pub(super) struct Variant {
    /// The prelude's lines get other numbers, so that a log's lines about it change.
    pub moved_prelude: bool,
    /// `#line` numbers the next line, even in the versions where it numbers its own.
    pub modern_lines: bool,
}

/// One stage of a program.
pub(super) struct Shader {
    pub stage: Stage,
    version: Version,
    /// Whether the user wrote the version line.
    versioned: bool,
    /// The backend's own code, which comes before the prelude.
    generated: String,
    prelude: Part,
    source: Part,
}

impl Shader {
    /// With `compute`, the default version is the first that has compute shaders.
    pub fn new(
        stage: Stage,
        (label, prelude): (&str, &str),
        source: &str,
        api: Api,
        compute: bool,
        mut warn: impl FnMut(fmt::Arguments<'_>),
    ) -> Result<Self> {
        let mut read = |text: &str, name: &str| {
            let after_nul = text.split_once('\0').map_or("", |(_, rest)| rest);
            if after_nul.contains(|next: char| next != '\0' && !next.is_whitespace()) {
                warn(format_args!(
                    "the {name} of `{label}` ends at a NUL, and the text after it is unused"
                ));
            }
            Text::new(text).map_err(|OpenComment(line)| {
                error!(
                    Compile,
                    "the comment that opens on line {line} of the {name} of `{label}` never closes"
                )
            })
        };
        let mut prelude = read(prelude, "prelude")?;
        let mut source = read(source, &format!("{} shader", stage.name()))?;
        let own = Version::take(&mut source).or(Version::take(&mut prelude));
        let versioned = own.is_some();
        let version = own.unwrap_or_else(|| Version::of(api, compute));
        stage.adapt_prelude(
            &mut prelude,
            version.number < if version.es { 300 } else { 420 },
        );
        Ok(Self {
            stage,
            versioned,
            version,
            generated: String::new(),
            prelude: Part::new(prelude),
            source: Part::new(source),
        })
    }

    /// Puts code of the backend's before the prelude.
    pub fn with_generated(self, code: &str) -> Self {
        Self {
            generated: code.into(),
            ..self
        }
    }

    /// The text for the driver. Its log calls the source string 0, and the prelude string 1.
    pub fn write(&self, variant: Variant) -> String {
        let Version { text, number, es } = &self.version;
        let first = u32::from(*es || *number >= 330 || variant.modern_lines);
        let moved = if variant.moved_prelude { 10_000 } else { 0 };
        let is_vertex = self.stage == Stage::Vertex;
        let write_part = |out: &mut String, part: &Part, directives: bool| {
            for line in part.lines(directives) {
                *out += &if is_vertex {
                    builtins::corrected(line)
                } else {
                    line.into()
                };
                out.push('\n');
            }
        };
        let write_both = |out: &mut String, directives: bool, between: &str| {
            *out += &format!("#line {} 1\n", first + moved);
            write_part(out, &self.prelude, directives);
            *out += &format!("{between}#line {first} 0\n");
            write_part(out, &self.source, directives);
        };
        let mut out = format!("{text}\n#define {} 1\n", self.stage.macro_name());
        if !self.prelude.early.is_empty() || !self.source.early.is_empty() {
            write_both(&mut out, true, "");
            let macros: BTreeSet<&str> =
                self.prelude.macros().chain(self.source.macros()).collect();
            out.extend(macros.into_iter().flat_map(|name| ["#undef ", name, "\n"]));
        }
        let (high, restored) = self.precisions();
        out.extend(
            high.iter()
                .flat_map(|name| ["precision highp ", name, ";\n"]),
        );
        if is_vertex {
            out += &builtins::declarations(self.lines());
        }
        out += &self.generated;
        write_both(&mut out, false, restored);
        out
    }

    /// The types that get high precision, and what gives the source its own default back.
    ///
    /// A source with a version line sets its own precisions, but too late for the prelude, whose
    /// declarations must also agree between the stages.
    fn precisions(&self) -> (Vec<&'static str>, &'static str) {
        let prelude = &self.prelude.text;
        if !self.version.es || self.versioned && !prelude.lines().any(is_code) {
            return (Vec::new(), "");
        }
        let mut high = alloc::vec!["float"];
        if self.version.number >= 300 {
            high.extend(SAMPLERS);
        }
        if self.version.number >= 310 {
            high.extend(IMAGES);
        }
        if !self.versioned {
            high.extend(["int", "sampler2D", "samplerCube"]);
        } else if self.stage == Stage::Fragment && !prelude.mentions("precision") {
            high.push("int");
            return (high, "precision mediump int;\n");
        }
        (high, "")
    }

    /// The user's lines, with no comments.
    pub fn lines(&self) -> impl Iterator<Item = &str> + Clone {
        self.prelude.text.lines().chain(self.source.text.lines())
    }

    /// A bit for each element of `gl_ClipDistance` that the text may assign to, whatever the
    /// preprocessor makes of it.
    pub fn clip_distances(&self) -> u8 {
        let text: String = self.lines().flat_map(|line| [line, " "]).collect();
        let mut pieces = text.split("gl_ClipDistance");
        let (mut before, mut mask) = (pieces.next().unwrap_or_default(), 0);
        for after in pieces {
            let declared = before.trim_end().ends_with("float");
            let index = after.trim_start().strip_prefix('[').and_then(|rest| {
                let (index, _) = rest.split_once(']')?;
                1u8.checked_shl(index.trim().parse().ok()?)
            });
            mask |= if declared { 0 } else { index.unwrap_or(!0) };
            before = after;
        }
        mask
    }
}
