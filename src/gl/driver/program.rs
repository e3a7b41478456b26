//! Asking what programs read, using them, and setting their uniforms.

use super::{ConstantType, Current, Object, ObjectRef, TextureKind, cache::set};
use crate::gl::error::{Result, ensure};
use crate::gl::format::Texel;
use crate::vertex::InputKind;
use crate::vertex::{LOCATIONS, Locations};
use alloc::{string::String, vec::Vec};
use core::ops::Range;
use glow::HasContext;

type Program = Object<glow::Program>;

/// What a GLSL sampler needs of its texture and its sampler object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplerType {
    pub kind: TextureKind,
    pub compare: bool,
    pub texel: Texel,
}

impl SamplerType {
    pub fn of(gl_type: u32) -> Option<Self> {
        use {TextureKind::*, glow::*};
        let (kind, compare, texel) = match gl_type {
            SAMPLER_2D => (Flat, false, Texel::Float),
            SAMPLER_2D_SHADOW => (Flat, true, Texel::Float),
            INT_SAMPLER_2D => (Flat, false, Texel::Int),
            UNSIGNED_INT_SAMPLER_2D => (Flat, false, Texel::Uint),
            SAMPLER_2D_ARRAY => (Array, false, Texel::Float),
            SAMPLER_2D_ARRAY_SHADOW => (Array, true, Texel::Float),
            INT_SAMPLER_2D_ARRAY => (Array, false, Texel::Int),
            UNSIGNED_INT_SAMPLER_2D_ARRAY => (Array, false, Texel::Uint),
            SAMPLER_CUBE => (Cube, false, Texel::Float),
            SAMPLER_CUBE_SHADOW => (Cube, true, Texel::Float),
            INT_SAMPLER_CUBE => (Cube, false, Texel::Int),
            UNSIGNED_INT_SAMPLER_CUBE => (Cube, false, Texel::Uint),
            SAMPLER_3D => (Volume, false, Texel::Float),
            INT_SAMPLER_3D => (Volume, false, Texel::Int),
            UNSIGNED_INT_SAMPLER_3D => (Volume, false, Texel::Uint),
            _ => return None,
        };
        Some(Self {
            kind,
            compare,
            texel,
        })
    }
}

/// A uniform outside any block. Each element of an array is one.
pub struct Uniform {
    pub name: String,
    pub gl_type: u32,
    pub location: glow::UniformLocation,
}

/// The locations that an input of the vertex shader takes, and its name.
pub type InputName = (Range<u32>, String);

/// What a linked program reads.
pub struct Reflection {
    pub inputs: Locations,
    pub input_names: Vec<InputName>,
    /// The built-in inputs that the driver admits to.
    pub built_ins: Vec<String>,
    pub uniforms: Vec<Uniform>,
}

impl Current<'_> {
    pub fn reflect(&mut self, program: &Program) -> Result<Reflection> {
        let name = program.name;
        // SAFETY: the query has one value.
        let linked = unsafe { self.gl.get_program_link_status(name) };
        ensure!(linked, Link, "the program is not linked");
        let mut found = Reflection {
            inputs: Locations::NONE,
            input_names: Vec::new(),
            built_ins: Vec::new(),
            uniforms: self.uniforms(name),
        };
        self.find_inputs(name, &mut found).map(|()| found)
    }

    fn find_inputs(&self, program: glow::Program, found: &mut Reflection) -> Result {
        // SAFETY: the calls take names, and glow makes room for the strings.
        let active = unsafe {
            (0..self.gl.get_active_attributes(program))
                .filter_map(|index| self.gl.get_active_attribute(program, index))
        };
        for input in active {
            if input.name.starts_with("gl_") {
                found.built_ins.push(input.name);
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
            found.inputs = found.inputs.union(Locations::of(location, count, kind));
            found
                .input_names
                .push((location..location + count, input.name));
        }
        Ok(())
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

    #[inline]
    pub fn use_program(&mut self, program: ObjectRef<glow::Program>) {
        set! { self.cache.program = Some(program.serial) => use_program(Some(program.name)) }
    }

    /// Sets a uniform of the program in use.
    #[inline]
    pub fn set_uniform(&mut self, at: &glow::UniformLocation, kind: ConstantType, words: &[u32]) {
        let (gl, at, floats) = (self.gl, Some(at), bytemuck::cast_slice(words));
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
