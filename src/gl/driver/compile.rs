//! Compiling and linking shaders, and what only compiling can tell about them.

use super::{Current, Object, WEBGL, checked_size};
use crate::gl::error::{Result, error};
use crate::gl::glsl::{Shader, Stage, Variant};
use alloc::{format, string::String, vec::Vec};
use glow::HasContext;

type Program = Object<glow::Program>;
/// An object, or the driver's log of why there is none.
type Built<T> = Result<Result<T, String>>;

/// glow puts a driver's bytes in a `String` unchecked, and a log may quote half a character.
fn readable(log: String) -> String {
    String::from_utf8_lossy(&log.into_bytes()).trim_end().into()
}

impl Current<'_> {
    /// The program, and a bit for each clip distance that it writes.
    pub fn create_program(&mut self, label: &str, shaders: &[Shader; 2]) -> Result<(Program, u8)> {
        let (program, compiled) = self.link_program(label, shaders)?;
        let clips = match shaders[0].clip_distances() {
            0 => 0,
            // It cannot capture them, but there a distance that is not written clips nothing.
            named if WEBGL => named,
            named => named & !(!0u32 << self.count_clip_distances(&compiled)?.min(8)) as u8,
        };
        Ok((program, clips))
    }

    /// The program, and its compiled shaders.
    pub fn link_program(
        &mut self,
        label: &str,
        shaders: &[Shader],
    ) -> Result<(Program, Vec<Object<glow::Shader>>)> {
        let compiled = shaders
            .iter()
            .map(|shader| self.compile_shader(label, shader));
        let compiled = compiled.collect::<Result<Vec<_>>>()?;
        let program = self
            .link(&compiled, &[])?
            .map_err(|log| self.explain(error!(Link, "program `{label}` did not link: {log}")))?;
        Ok((program, compiled))
    }

    /// The length that the compiler gives `gl_ClipDistance`, which it tells when asked to capture it.
    fn count_clip_distances(&mut self, shaders: &[Object<glow::Shader>]) -> Result<u32> {
        let Ok(probe) = self.link(shaders, &["gl_ClipDistance"])? else {
            return Ok(0);
        };
        // SAFETY: glow makes room for the name.
        let captured = unsafe { self.gl.get_transform_feedback_varying(probe.name, 0) };
        Ok(captured.map_or(0, |array| array.size.max(0) as u32))
    }

    pub fn compile_shader(&mut self, label: &str, shader: &Shader) -> Result<Object<glow::Shader>> {
        let log = match self.compile(shader.stage, &shader.write(Variant::default()))? {
            Ok(object) => return Ok(object),
            Err(log) => self.place_faults(shader, log)?,
        };
        let stage = shader.stage.name();
        Err(self.explain(error!(
            Compile,
            "the {stage} shader of `{label}` did not compile: {log}"
        )))
    }

    /// Makes a log name the user's own lines, and say which are the prelude's.
    ///
    /// Logs have no standard form, and Mesa calls nearly everything string 0. So the shader is
    /// compiled again with the prelude's lines moved, and the messages that change are about it.
    fn place_faults(&mut self, shader: &Shader, mut log: String) -> Result<String> {
        // Mesa's preprocessor knows only the newer rule for `#line`.
        let mut variant = Variant {
            modern_lines: log.contains("preprocessor error"),
            ..Variant::default()
        };
        if variant.modern_lines {
            log = self
                .compile(shader.stage, &shader.write(variant))?
                .err()
                .unwrap_or(log);
        }
        variant.moved_prelude = true;
        let moved = self
            .compile(shader.stage, &shader.write(variant))?
            .err()
            .unwrap_or_default();
        let mut moved = moved.lines();
        let lines = log.lines().map(|line| match moved.next() {
            Some(other) if other != line => format!("in the prelude: {line}"),
            _ => line.into(),
        });
        Ok(lines.collect::<Vec<_>>().join("\n"))
    }

    fn compile(&mut self, stage: Stage, text: &str) -> Built<Object<glow::Shader>> {
        checked_size(text.len() as u64, 1)?;
        let stage = match stage {
            Stage::Vertex => glow::VERTEX_SHADER,
            Stage::Fragment => glow::FRAGMENT_SHADER,
            Stage::Compute => glow::COMPUTE_SHADER,
        };
        // SAFETY: glow passes the text's length, which fits an `i32`, and makes room for the log.
        unsafe {
            let shader = self.own(self.gl.create_shader(stage))?;
            let (gl, name) = (&self.gl, shader.name);
            gl.shader_source(name, text);
            gl.compile_shader(name);
            Ok(if gl.get_shader_compile_status(name) {
                Ok(shader)
            } else {
                Err(readable(gl.get_shader_info_log(name)))
            })
        }
    }

    fn link(&mut self, shaders: &[Object<glow::Shader>], captured: &[&str]) -> Built<Program> {
        // SAFETY: the calls take names, and glow ends the strings and makes room for the log.
        unsafe {
            let program = self.own(self.gl.create_program())?;
            let (gl, name) = (&self.gl, program.name);
            shaders
                .iter()
                .for_each(|shader| gl.attach_shader(name, shader.name));
            if !captured.is_empty() {
                gl.transform_feedback_varyings(name, captured, glow::INTERLEAVED_ATTRIBS);
            }
            gl.link_program(name);
            shaders
                .iter()
                .for_each(|shader| gl.detach_shader(name, shader.name));
            Ok(if gl.get_program_link_status(name) {
                Ok(program)
            } else {
                Err(readable(gl.get_program_info_log(name)))
            })
        }
    }
}
