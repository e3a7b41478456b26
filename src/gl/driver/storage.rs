//! Storage blocks and images: finding a program's, and binding them.

use super::block::value_size;
use super::cache::call;
use super::{
    ArrayLayout, BufferRange, Capabilities, Current, Feature, ImageBinding, Object, TextureKind,
    cache::set,
};
use crate::gl::Format;
use crate::gl::error::{Result, ensure};
use crate::gl::format::{Class, Texel};
use crate::gl::limits::STORAGE_SLOTS;
use alloc::{string::String, vec::Vec};
use glow::HasContext;

type Program = Object<glow::Program>;

const LOADED: &str = "a driver with compute programs has the function";

/// A storage block of a program.
pub struct StorageBlock {
    pub name: String,
    pub index: u32,
    pub size: StorageSize,
    /// Whether the driver says that a stage uses it. Mesa denies that of a block of which only an open
    /// array is indexed.
    pub is_referenced: bool,
    pub member_names: Vec<String>,
}

/// The bytes of a storage block, with one element in an open array.
#[derive(Clone, Copy)]
pub struct StorageSize {
    /// To the end of its last member.
    pub filled: u32,
    /// What a shorter range is extended to, since GL leaves a range below the driver's size of the
    /// block undefined. It is `filled` where that would change the `length()` of an open array.
    pub padded: u32,
    /// The least that a draw must bind: all but an open array.
    pub fixed: u32,
    pub array: Option<ArrayLayout>,
}

/// A member of a storage block. Of an array of structs, only the first element's are listed.
struct Member {
    offset: u32,
    /// The bytes of one value.
    size: u32,
    /// The length and the stride of the member itself, and of the array of structs that it is in. A
    /// stride of 0 means no array, and otherwise a length of 0 means an open one.
    arrays: [(u32, u32); 2],
}

impl Member {
    /// Its end, with the first `depth` of its arrays.
    fn end(&self, depth: usize) -> u32 {
        let steps = self.arrays[..depth]
            .iter()
            .map(|&(len, stride)| len.saturating_sub(1).saturating_mul(stride));
        steps.fold(self.offset.saturating_add(self.size), u32::saturating_add)
    }
}

/// The array that the block ends with, if it does.
fn last_array(members: &[Member]) -> Option<ArrayLayout> {
    let last = members.iter().max_by_key(|member| member.offset)?;
    let (offset, end, (len, stride)) = match last.arrays {
        // Some drivers give an array of plain values as both arrays.
        [inner, outer] if outer.1 == 0 || outer.1 == inner.1 && inner.0 != 1 => {
            (last.offset, last.end(0), inner)
        }
        [_, outer] => {
            let element = members
                .iter()
                .filter(|it| it.arrays[1] == outer && it.offset + outer.1 > last.offset);
            (
                element.map(|member| member.offset).min()?,
                last.end(1),
                outer,
            )
        }
    };
    (stride > 0).then_some(ArrayLayout {
        offset,
        stride,
        element: end - offset,
        is_open: len == 0,
    })
}

/// What a GLSL image needs of its texture.
#[derive(Clone, Copy)]
pub struct ImageType {
    pub kind: TextureKind,
    pub texel: Texel,
}

impl ImageType {
    pub fn of(gl_type: u32) -> Option<Self> {
        use {TextureKind::*, glow::*};
        let (kind, texel) = match gl_type {
            IMAGE_2D => (Flat, Texel::Float),
            INT_IMAGE_2D => (Flat, Texel::Int),
            UNSIGNED_INT_IMAGE_2D => (Flat, Texel::Uint),
            IMAGE_2D_ARRAY => (Array, Texel::Float),
            INT_IMAGE_2D_ARRAY => (Array, Texel::Int),
            UNSIGNED_INT_IMAGE_2D_ARRAY => (Array, Texel::Uint),
            IMAGE_CUBE => (Cube, Texel::Float),
            INT_IMAGE_CUBE => (Cube, Texel::Int),
            UNSIGNED_INT_IMAGE_CUBE => (Cube, Texel::Uint),
            IMAGE_3D => (Volume, Texel::Float),
            INT_IMAGE_3D => (Volume, Texel::Int),
            UNSIGNED_INT_IMAGE_3D => (Volume, Texel::Uint),
            _ => return None,
        };
        Some(Self { kind, texel })
    }
}

impl Capabilities {
    pub(super) fn require_image_format(&self, format: Format) -> Result {
        use Format::*;
        self.require(Feature::Compute)?;
        let colour = matches!(
            format.class(),
            Class::Normalized | Class::Float | Class::Int | Class::Uint
        );
        ensure!(
            colour && !matches!(format, Rgb8 | Srgb8Alpha8),
            InvalidUse,
            "GLSL has no image format for {format:?}"
        );
        let four = matches!(format.info().channels, glow::RGBA | glow::RGBA_INTEGER);
        ensure!(
            !self.api.is_gles()
                || four && format != Rgb10A2
                || matches!(format, R32F | R32Int | R32Uint),
            Unsupported,
            "an image of {format:?} needs desktop GL; GLES has those of four equal channels, and of one of 32 bits"
        );
        Ok(())
    }
}

/// The number that GL knows a program by.
#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
fn number(program: &Program) -> u32 {
    program.name.0.get()
}

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
fn number(_: &Program) -> u32 {
    unreachable!("WebGL has no compute programs")
}

impl Current<'_> {
    /// The first `len` values of a property of one of a program's resources.
    fn properties(
        &self,
        program: &Program,
        (interface, index): (u32, u32),
        name: u32,
        len: u32,
    ) -> Vec<u32> {
        let ask = self.functions.get_program_resource.expect(LOADED);
        let mut values = alloc::vec![0; len as usize];
        // SAFETY: one name is passed, and there is room for `len` values.
        unsafe {
            ask(
                number(program),
                interface,
                index,
                1,
                &name,
                len as i32,
                &mut 0,
                values.as_mut_ptr(),
            )
        };
        values
            .into_iter()
            .map(|value| value.max(0) as u32)
            .collect()
    }

    fn property(&self, program: &Program, resource: (u32, u32), name: u32) -> u32 {
        self.properties(program, resource, name, 1)[0]
    }

    /// Whether the compute shader reads a uniform block.
    pub fn computes_with_block(&self, program: &Program, index: usize) -> bool {
        let block = (glow::UNIFORM_BLOCK, index as u32);
        self.property(program, block, glow::REFERENCED_BY_COMPUTE_SHADER) != 0
    }

    pub fn storage_blocks(&self, program: &Program) -> Vec<StorageBlock> {
        use glow::*;
        let ask = self.functions.get_program_interface.expect(LOADED);
        let mut count = 0;
        // SAFETY: the query has one value.
        unsafe {
            ask(
                number(program),
                SHADER_STORAGE_BLOCK,
                ACTIVE_RESOURCES,
                &mut count,
            )
        };
        let block = |index| {
            let block = (SHADER_STORAGE_BLOCK, index);
            let count = self.property(program, block, NUM_ACTIVE_VARIABLES);
            let members = self.properties(program, block, ACTIVE_VARIABLES, count);
            let stages = [
                REFERENCED_BY_VERTEX_SHADER,
                REFERENCED_BY_FRAGMENT_SHADER,
                REFERENCED_BY_COMPUTE_SHADER,
            ];
            let member_name =
                |&member: &u32| self.resource_name(program, (BUFFER_VARIABLE, member));
            StorageBlock {
                name: self.resource_name(program, block),
                index,
                size: self.storage_size(program, index, &members),
                is_referenced: (stages.iter())
                    .any(|&stage| self.property(program, block, stage) != 0),
                member_names: members.iter().map(member_name).collect(),
            }
        };
        (0..count as u32).map(block).collect()
    }

    fn resource_name(&self, program: &Program, (interface, index): (u32, u32)) -> String {
        let mut len = 0;
        let room = self.property(program, (interface, index), glow::NAME_LENGTH);
        let mut name = alloc::vec![0; room as usize];
        let ask = self.functions.get_program_resource_name.expect(LOADED);
        // SAFETY: there is as much room as GL is told.
        unsafe {
            ask(
                number(program),
                interface,
                index,
                room as i32,
                &mut len,
                name.as_mut_ptr(),
            )
        };
        name.truncate(len as usize);
        String::from_utf8_lossy(&name).into()
    }

    /// Drivers round a block's own size up to 16 bytes, which would refuse a buffer of one `uint`.
    fn storage_size(&self, program: &Program, index: u32, members: &[u32]) -> StorageSize {
        use glow::*;
        let padded = self.property(program, (SHADER_STORAGE_BLOCK, index), BUFFER_DATA_SIZE);
        let describe = |&member: &u32| {
            let ask = |name| self.property(program, (BUFFER_VARIABLE, member), name);
            let offset = ask(OFFSET);
            let matrix = (ask(IS_ROW_MAJOR) == 1, ask(MATRIX_STRIDE));
            let size = value_size(ask(TYPE), matrix, padded.saturating_sub(offset));
            let arrays = [
                (ARRAY_SIZE, ARRAY_STRIDE),
                (TOP_LEVEL_ARRAY_SIZE, TOP_LEVEL_ARRAY_STRIDE),
            ];
            let arrays = arrays.map(|(len, stride)| (ask(len), ask(stride)));
            Member {
                offset,
                size,
                arrays,
            }
        };
        let members: Vec<Member> = members.iter().map(describe).collect();
        let end = members.iter().map(|member| member.end(2)).max();
        let filled = end
            .unwrap_or(padded)
            .clamp(padded.saturating_sub(15), padded);
        let array = last_array(&members);
        let open = array.filter(|array| array.is_open);
        let fixed = open.map_or(filled, |open| {
            let before = members.iter().filter(|member| member.offset < open.offset);
            before
                .map(|member| member.end(2).min(open.offset))
                .max()
                .unwrap_or(0)
        });
        let is_small = open.is_some_and(|open| open.stride < 16);
        StorageSize {
            filled,
            padded: if is_small { filled } else { padded },
            fixed,
            array,
        }
    }

    /// Gives a block the binding `slot`, and says which it has: on GLES only the shader can choose.
    pub fn assign_storage(&mut self, program: &Program, index: u32, slot: usize) -> u32 {
        if !self.caps.api.is_gles() {
            // SAFETY: takes no pointer.
            unsafe {
                self.gl
                    .shader_storage_block_binding(program.name, index, slot as u32)
            };
        }
        self.property(
            program,
            (glow::SHADER_STORAGE_BLOCK, index),
            glow::BUFFER_BINDING,
        )
    }

    /// The same for an image.
    pub fn assign_image(
        &mut self,
        program: &Program,
        location: &glow::UniformLocation,
        unit: usize,
    ) -> u32 {
        let mut unit = [unit as i32];
        self.use_program(program.reference());
        // SAFETY: an image's value is one number.
        unsafe {
            if self.caps.api.is_gles() {
                self.gl.get_uniform_i32(program.name, location, &mut unit);
            } else {
                self.gl.uniform_1_i32_slice(Some(location), &unit);
            }
        }
        unit[0] as u32
    }

    /// `range` is aligned, and not empty.
    pub fn bind_storage(&mut self, binding: usize, range: BufferRange) {
        let (name, offset, len) = (range.buffer.name, range.offset as i32, range.len as i32);
        self.state.used_storage |= 1 << binding;
        set! { self.cache.buffers.storage[binding] = range
        => bind_buffer_range(glow::SHADER_STORAGE_BUFFER, binding as u32, Some(name), offset, len) }
    }

    /// The filler has been [reserved](Self::reserve_filler) for `len` bytes, which is not 0.
    pub(super) fn bind_storage_filler(&mut self, binding: usize, len: u32) {
        if let Some(range) = self
            .state
            .filler
            .as_ref()
            .map(|filler| filler.whole().range())
        {
            self.bind_storage(
                binding,
                BufferRange {
                    len: len.min(range.len),
                    ..range
                },
            );
        }
    }

    pub(super) fn bind_image(&mut self, unit: usize, image: ImageBinding) {
        let name = Some(image.texture.name);
        let level = image.level.into();
        let access = glow::READ_WRITE;
        let (layered, layer) = (image.layer.is_none(), image.layer.unwrap_or(0) as i32);
        self.state.used_images |= 1 << unit;
        set! { self.cache.textures.images[unit] = image
        => bind_image_texture(unit as u32, name, level, layered, layer, access, image.format) }
    }

    /// An image has no sampler, so the filters of the bound texture itself must suit any format.
    pub(super) fn complete_for_images(&mut self, kind: TextureKind) {
        for filter in [glow::TEXTURE_MIN_FILTER, glow::TEXTURE_MAG_FILTER] {
            call!(
                self,
                tex_parameter_i32(kind.target(), filter, glow::NEAREST as i32)
            );
        }
    }

    /// Empties the bindings that the backend has filled, and leaves those of other code.
    pub(super) fn unbind_storage(&mut self) {
        let [buffers, images] =
            [&mut self.state.used_storage, &mut self.state.used_images].map(core::mem::take);
        for index in 0..STORAGE_SLOTS {
            if buffers >> index & 1 == 1 {
                self.cache.buffers.storage[index] = None;
                call!(
                    self,
                    bind_buffer_base(glow::SHADER_STORAGE_BUFFER, index as u32, None)
                );
            }
            if images >> index & 1 == 1 {
                self.cache.textures.images[index] = None;
                let (access, format) = (glow::READ_ONLY, glow::R32UI);
                call!(
                    self,
                    bind_image_texture(index as u32, None, 0, false, 0, access, format)
                );
            }
        }
    }
}
