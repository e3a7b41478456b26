//! One pass of a material: a state, and a shader with its types erased.
//!
//! Vertices and queued blocks come in, and their shaded form goes out. This is the only place that
//! knows a shader's type, and it touches only the slices that it is handed.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::{Any, TypeId, type_name};
use core::iter::zip;

use super::geometry::ClipBatch;
use super::shade::Shading;
use crate::soft::error::{Error, ErrorKind};
use crate::soft::simd::{Cpu, LANES, Simd, SimdTask};
use crate::soft::{Shader, State};

pub struct Pass {
    pub state: State,
    pub program: Box<dyn Program>,
}

impl Pass {
    pub fn new<T: Shader<N>, const N: usize>(shader: T, state: State) -> Self {
        let constants = Vec::new();
        let program = Box::new(Typed { shader, constants });
        Self { state, program }
    }

    /// Checks that the shader takes this vertex type and constants type.
    pub fn check_types(&self, found: [Type; 2]) -> Result<(), Error> {
        for (Type(wanted, expected), Type(given, found)) in zip(self.program.types(), found) {
            if wanted != given {
                return Err(ErrorKind::WrongType { expected, found }.into());
            }
        }
        Ok(())
    }
}

/// A type, and its name for errors.
#[derive(Clone, Copy)]
pub struct Type(TypeId, &'static str);

impl Type {
    pub fn of<T: 'static>() -> Self {
        Self(TypeId::of::<T>(), type_name::<T>())
    }
}

/// Some vertices of a mesh, and where their shaded form goes.
pub struct VertexWork<'a> {
    /// A `Vec` of the shader's vertex type.
    pub vertices: &'a dyn Any,
    pub indices: &'a [u32],
    pub positions: &'a mut [ClipBatch],
    pub varyings: &'a mut [f32],
}

/// A shader, and the constants of its queued draws. Each call covers many vertices or pixels, so
/// the shader is inlined into the loop over them and the dynamic call costs nothing that shows.
pub trait Program: Send + Sync {
    /// The vertex type and the constants type.
    fn types(&self) -> [Type; 2];
    fn varyings(&self) -> usize;
    fn shader_mut(&mut self) -> &mut dyn Any;
    /// A `Vec` of the shader's constants type.
    fn constants_mut(&mut self) -> &mut dyn Any;
    fn clear_constants(&mut self);
    fn shade_vertices(&self, constants: usize, work: VertexWork<'_>);
    fn shade_blocks(&self, constants: usize, cpu: Cpu, shading: Shading<'_>);
}

struct Typed<T: Shader<N>, const N: usize> {
    shader: T,
    constants: Vec<T::Constants>,
}

impl<T: Shader<N>, const N: usize> Program for Typed<T, N> {
    fn types(&self) -> [Type; 2] {
        [Type::of::<T::Vertex>(), Type::of::<T::Constants>()]
    }

    fn varyings(&self) -> usize {
        N
    }

    fn shader_mut(&mut self) -> &mut dyn Any {
        &mut self.shader
    }

    fn constants_mut(&mut self) -> &mut dyn Any {
        &mut self.constants
    }

    fn clear_constants(&mut self) {
        self.constants.clear();
    }

    fn shade_vertices(&self, constants: usize, work: VertexWork<'_>) {
        let vertices = work.vertices.downcast_ref::<Vec<T::Vertex>>();
        let vertices = vertices.expect("the draw's types were checked").as_slice();
        let constants = self.constants[constants];
        for (batch, (indices, positions)) in
            work.indices.chunks(LANES).zip(work.positions).enumerate()
        {
            for (lane, &index) in indices.iter().enumerate() {
                let (position, varyings) =
                    self.shader.vertex(&constants, &vertices[index as usize]);
                for (lanes, coordinate) in positions.iter_mut().zip(position) {
                    lanes[lane % LANES] = coordinate;
                }
                work.varyings[(batch * LANES + lane) * N..][..N].copy_from_slice(&varyings);
            }
        }
    }

    fn shade_blocks(&self, constants: usize, cpu: Cpu, shading: Shading<'_>) {
        let (shader, constants) = (&self.shader, &self.constants[constants]);
        cpu.run(ShadeBlocks {
            shader,
            constants,
            shading,
        });
    }
}

struct ShadeBlocks<'a, T: Shader<N>, const N: usize> {
    shader: &'a T,
    constants: &'a T::Constants,
    shading: Shading<'a>,
}

impl<T: Shader<N>, const N: usize> SimdTask for ShadeBlocks<'_, T, N> {
    #[inline(always)]
    fn run<S: Simd>(self) {
        self.shading.run::<S, T, N>(self.shader, self.constants);
    }
}
