//! Compiling programs, asking what they read, and setting their plain uniforms.

use super::{Driver, Object, TextureKind, cache::set, checked_size};
use crate::gl::error::{Result, ensure, error};
use crate::gl::layout::{LOCATIONS, Locations, Reading};
use alloc::{string::String, vec::Vec};
use glow::HasContext;

type Program = Object<glow::Program>;

/// The GLSL type of a per-draw constant. Every scalar takes four bytes, with no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum ConstantType {
    /// `float`.
    Float = glow::FLOAT,
    /// `vec2`.
    Vec2 = glow::FLOAT_VEC2,
    /// `vec3`.
    Vec3 = glow::FLOAT_VEC3,
    /// `vec4`.
    Vec4 = glow::FLOAT_VEC4,
    /// `int`.
    Int = glow::INT,
    /// `uint`.
    Uint = glow::UNSIGNED_INT,
    /// `mat3`, column after column.
    Mat3 = glow::FLOAT_MAT3,
    /// `mat4`, column after column.
    Mat4 = glow::FLOAT_MAT4,
}

impl ConstantType {
    pub(in crate::gl) fn of(gl_type: u32) -> Option<Self> {
        use ConstantType::*;
        let all = [Float, Vec2, Vec3, Vec4, Int, Uint, Mat3, Mat4];
        all.into_iter().find(|kind| *kind as u32 == gl_type)
    }

    pub(in crate::gl) fn words(self) -> usize {
        match self {
            Self::Float | Self::Int | Self::Uint => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 => 4,
            Self::Mat3 => 9,
            Self::Mat4 => 16,
        }
    }
}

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
        Ok(Reflection {
            inputs: self.inputs(name)?,
            blocks,
            uniforms: self.uniforms(name),
        })
    }

    fn inputs(&self, program: glow::Program) -> Result<Locations> {
        let mut inputs = Locations::NONE;
        // SAFETY: the calls take names, and glow makes room for the strings.
        let active = unsafe {
            (0..self.gl.get_active_attributes(program))
                .filter_map(|index| self.gl.get_active_attribute(program, index))
                .filter(|input| !input.name.starts_with("gl_"))
                .filter_map(|input| {
                    Some((self.gl.get_attrib_location(program, &input.name)?, input))
                })
        };
        for (location, input) in active {
            let (columns, reading) = match input.atype {
                glow::FLOAT_MAT2 | glow::FLOAT_MAT2x3 | glow::FLOAT_MAT2x4 => (2, Reading::Float),
                glow::FLOAT_MAT3 | glow::FLOAT_MAT3x2 | glow::FLOAT_MAT3x4 => (3, Reading::Float),
                glow::FLOAT_MAT4 | glow::FLOAT_MAT4x2 | glow::FLOAT_MAT4x3 => (4, Reading::Float),
                glow::FLOAT | glow::FLOAT_VEC2 | glow::FLOAT_VEC3 | glow::FLOAT_VEC4 => {
                    (1, Reading::Float)
                }
                glow::INT | glow::INT_VEC2 | glow::INT_VEC3 | glow::INT_VEC4 => {
                    (1, Reading::Signed)
                }
                _ => (1, Reading::Unsigned),
            };
            let count = columns * input.size as u32;
            ensure!(
                location + count <= LOCATIONS,
                LimitExceeded,
                "input `{}` reaches past location {}",
                input.name,
                LOCATIONS - 1
            );
            inputs = inputs.union(Locations::of(location, count, reading));
        }
        Ok(inputs)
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

    /// Sets a uniform of the program in use.
    #[inline]
    pub fn set_uniform(
        &mut self,
        location: &glow::UniformLocation,
        kind: ConstantType,
        words: &[u32],
    ) {
        let (gl, at, floats) = (&self.gl, Some(location), bytemuck::cast_slice(words));
        self.stats.state_calls += 1;
        // SAFETY: glow passes the number of whole values in the slice.
        unsafe {
            match kind {
                ConstantType::Float => gl.uniform_1_f32_slice(at, floats),
                ConstantType::Vec2 => gl.uniform_2_f32_slice(at, floats),
                ConstantType::Vec3 => gl.uniform_3_f32_slice(at, floats),
                ConstantType::Vec4 => gl.uniform_4_f32_slice(at, floats),
                ConstantType::Int => gl.uniform_1_i32_slice(at, bytemuck::cast_slice(words)),
                ConstantType::Uint => gl.uniform_1_u32_slice(at, words),
                ConstantType::Mat3 => gl.uniform_matrix_3_f32_slice(at, false, floats),
                ConstantType::Mat4 => gl.uniform_matrix_4_f32_slice(at, false, floats),
            }
        }
    }
}
