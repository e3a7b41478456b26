//! Commands that run compute programs, and that draw what those have chosen.

use super::With;
use super::macros::{command, state_command};
use crate::Command;
use crate::gl::backend::WorkGroups;
use crate::gl::driver::Feature;
use crate::gl::error::ensure;
use crate::gl::limits::STORAGE_SLOTS;
use crate::gl::objects::BufferView;
use crate::gl::state_mask::{StateMask, checked_storage};
use crate::gl::{Backend, Buffer, DrawList, Program, TextureImage};

/// Runs a [compute program](crate::gl::ProgramDesc::compute).
///
/// It needs no pass and no material. It reads what those bind if it has them, and what its own
/// state commands do. Put a [`Barrier`] between it and whatever reads its results.
///
/// ```
/// # use command_buffer::gl::*;
/// # if cfg!(target_os = "macos") { return Ok(()); } // It stops at GL 4.1.
/// let mut backend = Backend::headless(Api::Gl(4, 3))?;
/// let source = "layout(local_size_x = 3) in;
///     layout(std430) buffer Numbers { uint numbers[]; };
///     void main() { numbers[gl_GlobalInvocationID.x] *= 2u; }";
/// let double = backend.create_program(ProgramDesc::compute(source).storage(&["Numbers"]))?;
/// let numbers = backend.create_buffer(&[1u32, 2, 3], Usage::Dynamic)?;
/// backend.run(Dispatch::new(double, [1, 1, 1]).with(BindStorage::new(0, numbers)))?;
/// backend.run(Barrier::TRANSFERS)?;
/// assert_eq!(backend.read_buffer(numbers)?, [2, 4, 6]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Dispatch {
    program: Program,
    groups: WorkGroups,
}

impl Dispatch {
    /// Runs this many work groups along each axis.
    pub const fn new(program: Program, groups: [u32; 3]) -> Self {
        Self {
            program,
            groups: WorkGroups::Given(groups),
        }
    }

    /// Takes the numbers of groups from a view of one item, which a shader may have written with
    /// no barrier since. They are held to [`max_groups`](crate::gl::ComputeLimits::max_groups).
    pub const fn indirect(program: Program, groups: Buffer<[u32; 3]>) -> Self {
        Self {
            program,
            groups: WorkGroups::Stored(groups.view),
        }
    }

    /// Adds a state command that holds for this dispatch alone.
    pub const fn with<S: Command<Backend>>(self, state: S) -> With<S, Self> {
        With::new(state, self)
    }
}

command!(Dispatch, |this, backend| {
    backend.dispatch(this.program, this.groups)
});

/// Binds a storage block, over what the pass and the material bind to that slot.
///
/// Drivers round a block's size up by as much as 15 bytes, and GL leaves a shorter range undefined.
/// The backend adds that padding, with two exceptions: past the end of an adopted buffer, and where
/// it would change the `length()` of an unsized array whose elements are smaller than 16 bytes. In
/// those cases, bind at least the rounded size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BindStorage {
    slot: u32,
    view: BufferView,
}

impl BindStorage {
    /// `slot` is the block's place in [`ProgramDesc::storage`](crate::gl::ProgramDesc::storage).
    /// An open array at the block's end is as long as the view allows.
    pub const fn new<T>(slot: u32, buffer: Buffer<T>) -> Self {
        Self {
            slot,
            view: buffer.view,
        }
    }
}

state_command!(BindStorage, |this, planner, _| {
    planner.caps().require(Feature::Compute)?;
    let state = planner.state().edit(checked_storage(this.slot)?);
    state.slots.set_storage(this.slot as usize, this.view);
    Ok(())
});

/// Binds a level of a [storage texture](crate::gl::TextureDesc::storage) as an image, which
/// shaders can read and write. The shader's `layout` must name the texture's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BindImage {
    unit: u32,
    image: TextureImage,
}

impl BindImage {
    /// `unit` is the image's place in [`ProgramDesc::images`](crate::gl::ProgramDesc::images).
    /// A 2D image takes the one layer, and the other kinds take all.
    pub fn new(unit: u32, image: impl Into<TextureImage>) -> Self {
        Self {
            unit,
            image: image.into(),
        }
    }
}

state_command!(BindImage, |&BindImage { unit, image }, planner, _| {
    planner.caps().require(Feature::Compute)?;
    ensure!(
        (unit as usize) < STORAGE_SLOTS,
        LimitExceeded,
        "image unit {unit} is past the last, {}",
        STORAGE_SLOTS - 1
    );
    planner.state().edit(StateMask::IMAGES).images[unit as usize] = Some(image);
    Ok(())
});

/// Makes what earlier shaders wrote to storage and images visible to later commands. Each constant
/// names how those will use it; combine them with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Barrier(u32);

impl Barrier {
    /// As storage blocks or images.
    pub const STORAGE: Self =
        Self(glow::SHADER_STORAGE_BARRIER_BIT | glow::SHADER_IMAGE_ACCESS_BARRIER_BIT);
    /// As vertices or instances.
    pub const VERTICES: Self = Self(glow::VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    /// As uniform blocks.
    pub const UNIFORMS: Self = Self(glow::UNIFORM_BARRIER_BIT);
    /// Through samplers.
    pub const TEXTURES: Self = Self(glow::TEXTURE_FETCH_BARRIER_BIT);
    /// As attachments: to draw to, blit or read pixels from.
    pub const TARGETS: Self = Self(glow::FRAMEBUFFER_BARRIER_BIT);
    /// In updates, copies and reads of buffers, and in updates of textures.
    pub const TRANSFERS: Self = Self(
        glow::BUFFER_UPDATE_BARRIER_BIT
            | glow::TEXTURE_UPDATE_BARRIER_BIT
            | glow::PIXEL_BUFFER_BARRIER_BIT,
    );
    /// In any way.
    pub const ALL: Self = Self(glow::ALL_BARRIER_BITS);
}

impl core::ops::BitOr for Barrier {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

command!(Barrier, |&Barrier(bits), backend| {
    backend.with_gl(|gl, _| gl.barrier(bits))
});

/// Has the GPU give each draw of a list its number of instances, until the next such command.
///
/// A draw takes the first of its instances, and a count past them takes all. A shader may have
/// written the counts with no barrier since. It runs a dispatch, so it is best put before the pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoadCounts {
    list: DrawList,
    counts: BufferView,
}

impl LoadCounts {
    /// There is one count for each draw of the list, or of its part.
    pub const fn new(list: DrawList, counts: Buffer<u32>) -> Self {
        Self {
            list,
            counts: counts.view,
        }
    }
}

command!(LoadCounts, |&LoadCounts { list, counts }, backend| {
    backend.with_gl(|gl, objects| {
        let span = objects.buffers.source(counts, objects.timeline.open())?;
        (objects.lists).load_counts(gl, &mut objects.clamp, list, (counts, span))
    })
});

/// Makes the draws of a [list](Backend::create_draw_list) in order, with the counts that it was
/// last given, and with the state of its pass, its material and its own commands.
///
/// `gl_DrawID` counts from 0 through the draws of the list or of its part, however many calls they take.
///
/// A faulty draw, such as one whose mesh was deleted, is reported and skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawIndirect(pub DrawList);

impl DrawIndirect {
    /// Adds a state command that holds for these draws alone.
    pub const fn with<S: Command<Backend>>(self, state: S) -> With<S, Self> {
        With::new(state, self)
    }
}

command!(DrawIndirect, |&DrawIndirect(list), backend| backend
    .draw_list(list));
