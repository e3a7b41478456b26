//! Compiling programs, and asking what they read.

use super::{Driver, Object, TextureKind, cache::set, checked_size};
use crate::gl::attribute_format::InputKind;
use crate::gl::error::{Result, ensure, error};
use crate::gl::layout::{LOCATIONS, Locations};
use alloc::{string::String, vec::Vec};
use glow::HasContext;

type Program = Object<glow::Program>;

/// What a GLSL sampler needs of its texture and its sampler object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplerType {
    pub kind: TextureKind,
    pub compare: bool,
    pub integer: bool,
}

impl SamplerType {
    pub fn of(gl_type: u32) -> Option<Self> {
        let kinds = [
            (
                TextureKind::Flat,
                [
                    glow::SAMPLER_2D,
                    glow::SAMPLER_2D_SHADOW,
                    glow::UNSIGNED_INT_SAMPLER_2D,
                ],
            ),
            (
                TextureKind::Array,
                [
                    glow::SAMPLER_2D_ARRAY,
                    glow::SAMPLER_2D_ARRAY_SHADOW,
                    glow::UNSIGNED_INT_SAMPLER_2D_ARRAY,
                ],
            ),
            (
                TextureKind::Cube,
                [
                    glow::SAMPLER_CUBE,
                    glow::SAMPLER_CUBE_SHADOW,
                    glow::UNSIGNED_INT_SAMPLER_CUBE,
                ],
            ),
        ];
        let (kind, [_, shadow, integer]) = kinds
            .into_iter()
            .find(|(_, types)| types.contains(&gl_type))?;
        Some(Self {
            kind,
            compare: gl_type == shadow,
            integer: gl_type == integer,
        })
    }
}

/// A uniform outside any block. Each element of an array is one.
pub struct Uniform {
    pub name: String,
    pub gl_type: u32,
    pub location: glow::UniformLocation,
}

/// What a linked program reads.
pub struct Reflection {
    pub inputs: Locations,
    /// The built-in inputs that the driver admits to.
    pub built_ins: Vec<String>,
    /// Names and sizes, in the order of their indices.
    pub blocks: Vec<(String, u32)>,
    pub uniforms: Vec<Uniform>,
}

/// glow puts a driver's bytes in a `String` unchecked, and a log may quote half a character.
fn readable(log: String) -> String {
    String::from_utf8_lossy(&log.into_bytes()).trim_end().into()
}

impl Driver {
    pub fn create_program(&mut self, label: &str, vertex: &str, fragment: &str) -> Result<Program> {
        let shaders = [
            self.compile(label, "vertex", glow::VERTEX_SHADER, vertex)?,
            self.compile(label, "fragment", glow::FRAGMENT_SHADER, fragment)?,
        ];
        // SAFETY: the calls take names, and glow makes room for the log.
        unsafe {
            let program = self.own(self.gl.create_program())?;
            let (gl, name) = (&self.gl, program.name);
            shaders
                .iter()
                .for_each(|shader| gl.attach_shader(name, shader.name));
            gl.link_program(name);
            shaders
                .iter()
                .for_each(|shader| gl.detach_shader(name, shader.name));
            if !gl.get_program_link_status(name) {
                let log = readable(gl.get_program_info_log(name));
                return Err(self.explain(error!(Link, "program `{label}` did not link: {log}")));
            }
            Ok(program)
        }
    }

    fn compile(
        &mut self,
        label: &str,
        stage_name: &str,
        stage: u32,
        source: &str,
    ) -> Result<Object<glow::Shader>> {
        checked_size(source.len() as u64, 1)?;
        // SAFETY: glow passes the source's length, which fits an `i32`, and makes room for the log.
        unsafe {
            let shader = self.own(self.gl.create_shader(stage))?;
            let (gl, name) = (&self.gl, shader.name);
            gl.shader_source(name, source);
            gl.compile_shader(name);
            if !gl.get_shader_compile_status(name) {
                let log = readable(gl.get_shader_info_log(name));
                return Err(self.explain(error!(
                    Compile,
                    "the {stage_name} shader of `{label}` did not compile: {log}"
                )));
            }
            Ok(shader)
        }
    }

    pub fn reflect(&mut self, program: &Program) -> Result<Reflection> {
        let (gl, name) = (&self.gl, program.name);
        // SAFETY: each query has one value, and glow makes room for the names.
        let blocks = unsafe {
            ensure!(
                gl.get_program_link_status(name),
                Link,
                "the program is not linked"
            );
            let size = |index| {
                gl.get_active_uniform_block_parameter_i32(
                    name,
                    index,
                    glow::UNIFORM_BLOCK_DATA_SIZE,
                ) as u32
            };
            let count = gl.get_program_parameter_i32(name, glow::ACTIVE_UNIFORM_BLOCKS) as u32;
            (0..count)
                .map(|index| (gl.get_active_uniform_block_name(name, index), size(index)))
                .collect()
        };
        let (inputs, built_ins) = self.inputs(name)?;
        Ok(Reflection {
            inputs,
            built_ins,
            blocks,
            uniforms: self.uniforms(name),
        })
    }

    fn inputs(&self, program: glow::Program) -> Result<(Locations, Vec<String>)> {
        let (mut inputs, mut built_ins) = (Locations::NONE, Vec::new());
        // SAFETY: the calls take names, and glow makes room for the strings.
        let active = unsafe {
            (0..self.gl.get_active_attributes(program))
                .filter_map(|index| self.gl.get_active_attribute(program, index))
        };
        for input in active {
            if input.name.starts_with("gl_") {
                built_ins.push(input.name);
                continue;
            }
            // SAFETY: glow ends the name.
            let Some(location) = (unsafe { self.gl.get_attrib_location(program, &input.name) })
            else {
                continue;
            };
            let (columns, kind) = match input.atype {
                glow::FLOAT_MAT2 | glow::FLOAT_MAT2x3 | glow::FLOAT_MAT2x4 => (2, InputKind::Float),
                glow::FLOAT_MAT3 | glow::FLOAT_MAT3x2 | glow::FLOAT_MAT3x4 => (3, InputKind::Float),
                glow::FLOAT_MAT4 | glow::FLOAT_MAT4x2 | glow::FLOAT_MAT4x3 => (4, InputKind::Float),
                glow::FLOAT | glow::FLOAT_VEC2 | glow::FLOAT_VEC3 | glow::FLOAT_VEC4 => {
                    (1, InputKind::Float)
                }
                glow::INT | glow::INT_VEC2 | glow::INT_VEC3 | glow::INT_VEC4 => (1, InputKind::Int),
                _ => (1, InputKind::Uint),
            };
            let count = columns * input.size as u32;
            ensure!(
                location + count <= LOCATIONS,
                LimitExceeded,
                "input `{}` reaches past location {}",
                input.name,
                LOCATIONS - 1
            );
            inputs = inputs.union(Locations::of(location, count, kind));
        }
        Ok((inputs, built_ins))
    }

    fn uniforms(&self, program: glow::Program) -> Vec<Uniform> {
        let mut uniforms = Vec::new();
        // SAFETY: the calls take names, and glow makes room for the strings.
        unsafe {
            let count = self.gl.get_active_uniforms(program);
            for active in (0..count).filter_map(|index| self.gl.get_active_uniform(program, index))
            {
                for element in 0..active.size {
                    let name = match active.name.strip_suffix("[0]") {
                        Some(array) => alloc::format!("{array}[{element}]"),
                        None => active.name.clone(),
                    };
                    // Members of blocks have no location.
                    let Some(location) = self.gl.get_uniform_location(program, &name) else {
                        break;
                    };
                    uniforms.push(Uniform {
                        name,
                        gl_type: active.utype,
                        location,
                    });
                }
            }
        }
        uniforms
    }

    pub fn assign_block(&mut self, program: &Program, index: usize, slot: usize) {
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .uniform_block_binding(program.name, index as u32, slot as u32)
        }
    }

    #[inline]
    pub fn use_program(&mut self, program: &Program) {
        set!(
            self,
            self.cache.program,
            Some(program.serial),
            use_program(Some(program.name))
        );
    }
}
