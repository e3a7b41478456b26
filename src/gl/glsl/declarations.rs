//! Reads from a shader's text what GL's reflection does not tell.
//!
//! The preprocessor is not run, so all branches of an `#if` count, and what a macro declares is
//! missed. Callers therefore treat the answers as possibilities.

use super::Shader;
use super::text::{is_code, words};
use crate::gl::format::Texel;
use crate::gl::limits::COLOR_ATTACHMENTS;
use alloc::{string::String, vec::Vec};

/// The types that a fragment shader may write to each attachment; none where that is unknown.
pub type OutputTypes = [Vec<Texel>; COLOR_ATTACHMENTS];

/// The code of a program's stages, with no directives.
pub struct Code(Vec<String>);

impl Code {
    pub fn new(shaders: &[Shader]) -> Self {
        let code = |shader: &Shader| {
            let lines = shader.lines().filter(|line| is_code(line));
            lines.flat_map(|line| [line, " "]).collect()
        };
        Self(shaders.iter().map(code).collect())
    }

    /// The format qualifiers, such as `rgba8`, with which an image is declared.
    pub fn image_formats(&self, image: &str) -> Vec<String> {
        let name = image.split('[').next().unwrap_or(image);
        let is_format = |word: &&str| word.starts_with('r') && word.contains(char::is_numeric);
        (self.0.iter().flat_map(|stage| declarations(stage)))
            .filter(|(_, rest)| rest.contains("image") && words(rest).any(|word| word == name))
            .flat_map(|(layout, _)| words(layout).filter(is_format).map(String::from))
            .collect()
    }

    /// The outputs of the last stage, which is the fragment shader.
    pub fn outputs(&self) -> OutputTypes {
        let mut outputs = OutputTypes::default();
        for (layout, rest) in self.0.last().into_iter().flat_map(|it| declarations(it)) {
            let mut after_out = words(rest).skip_while(|&word| word != "out").skip(1);
            let Some(type_name) =
                after_out.find(|word| !matches!(*word, "lowp" | "mediump" | "highp"))
            else {
                continue;
            };
            let location = words(layout).skip_while(|&word| word != "location").nth(1);
            let texel = match type_name.trim_end_matches(char::is_numeric) {
                "float" | "vec" => Some(Texel::Float),
                "int" | "ivec" => Some(Texel::Int),
                "uint" | "uvec" => Some(Texel::Uint),
                _ => None,
            };
            let index = location.unwrap_or("0").parse::<usize>().ok();
            match index.and_then(|index| outputs.get_mut(index)).zip(texel) {
                Some((types, texel)) => types.push(texel),
                None => return OutputTypes::default(),
            }
        }
        outputs
    }
}

/// Each statement that calls no function and declares none, as its `layout` qualifiers and the rest.
fn declarations(code: &str) -> impl Iterator<Item = (&str, &str)> {
    let parts = code.split([';', '{', '}']).map(|statement| {
        let qualified = statement.split_once("layout");
        (qualified.and_then(|(_, rest)| rest.rsplit_once(')'))).unwrap_or(("", statement))
    });
    parts.filter(|(_, rest)| !rest.contains('('))
}

/// Whether a stage may ask for the length of an array. A program with no sources may.
pub fn asks_length(shaders: &[Shader]) -> bool {
    let asks = |line: &str| line.replace(char::is_whitespace, "").contains(".length");
    shaders.is_empty() || shaders.iter().flat_map(Shader::lines).any(asks)
}

/// Whether a stage has a name more often than the once that declares it. A program with no sources may.
pub fn may_use(shaders: &[Shader], name: &str) -> bool {
    let uses = |shader: &Shader| {
        shader
            .lines()
            .flat_map(words)
            .filter(|&it| it == name)
            .count()
            > 1
    };
    shaders.is_empty() || shaders.iter().any(uses)
}
