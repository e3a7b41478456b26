//! Why a frame needed each of its draw calls, and what to do about it.

use core::ops::AddAssign;
use core::{cmp::Reverse, fmt, mem};

/// Declares the causes. Where several apply to one call, the first of this list is counted, since
/// removing a later one alone would save nothing.
macro_rules! causes {
    ($($name:ident: $description:literal, $remedy:literal;)+) => {
        /// What kept a draw call from joining the one before it. It displays as a few words.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum CallCause {$(
            #[doc = concat!("The cause was ", $description, ". ", $remedy)]
            $name,
        )+}

        impl CallCause {
            pub(crate) const ALL: &[Self] = &[$(Self::$name),+];

            /// What to change in order to save such calls, in a sentence or two.
            pub fn remedy(self) -> &'static str {
                [$($remedy),+][self as usize]
            }
        }

        impl fmt::Display for CallCause {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str([$($description),+][*self as usize])
            }
        }
    };
}

causes! {
    Pass: "a new pass",
        "Each pass needs a call. Draw all that shares a target in one pass.";
    MaterialPasses: "a material with several passes",
        "`followed_by` runs all passes for one object before the next. Use `with_pass`, and record \
         each pass under a key of its own.";
    Program: "another shader program",
        "Let materials share programs, and record with `draw`, whose keys group by program. \
         Translucent and 2D draws go by depth, so share one material there, or give each program \
         its own layer.";
    MaterialState: "a material with other blending or render state",
        "Give materials that alternate by depth the same state, or separate layers. Premultiplied \
         blending can draw opaque, translucent and additive objects alike.";
    MaterialTextures: "a material with other textures",
        "Put all their images in one atlas or array texture, and name the image in the instance or \
         a table. If there must be several atlases, give each its own layer.";
    Material: "another material",
        "Use one material for all that differ only in values or images. Put the values in the \
         instance or a table, and the images in an atlas or an array texture.";
    Texture: "a texture that is bound for each draw",
        "Put the images in an atlas or an array texture, and name the image in the instance.";
    Constants: "constants that are set for each draw",
        "Move the values of `SetConstants` or `SetImmediates` into the instance of a `DrawInstance`.";
    Uniforms: "a buffer range that is bound for each draw",
        "Move the values into the instance, or into a table whose row the instance names.";
    Scissor: "another scissor or viewport",
        "Record the draws of one rectangle together, or clip in the shader.";
    RenderState: "render state that is set for each draw",
        "Move blending, depth, stencil and culling state into materials, so that the sort groups it.";
    UploadBuffer: "a full upload buffer",
        "The backend's buffers grow, so this stops after a few frames. Smaller instances also help.";
    Primitive: "another kind of primitive",
        "Triangles, strips, lines and points cannot share a call. Give fills and outlines different depths \
         or layers, so that each kind stays together.";
    Buffers: "other vertex, index or instance buffers",
        "Give meshes one vertex layout and shared buffers, and draws one instance type. Use \
         `DrawInstance` or `DrawGeometry` in place of a buffer for each draw.";
    Submit: "a new submit",
        "Submit the commands of a pass together.";
    Command: "another command between draws",
        "Give uploads, queries and commands of your own keys that come before or after the draws.";
    Mesh: "another mesh, without multi-draw",
        "Draw with `DrawInstance`, under keys that keep each mesh together. For multi-draw, make a GL \
         backend with `with_loader`, or ask wgpu for `Backend::FEATURES`; not every driver has it.";
    ShaderBuiltins: "a shader that reads the number of its vertex, primitive or draw",
        "Sharing a call would change `gl_VertexID`, `gl_BaseVertex`, `gl_DrawID` or `gl_PrimitiveID`. \
         Pass the number as an attribute.";
    InstancingOff: "instancing that is switched off",
        "Call `set_instancing(true)`.";
}

/// How many draw calls each cause made. It displays as advice: a line for each of the three that
/// made the most, with its remedy.
///
/// ```
/// # use command_buffer::backend::CallCauses;
/// # let call_causes = CallCauses::default();
/// for (cause, calls) in call_causes.costliest().take(3) {
///     println!("{calls} calls because of {cause}. {}", cause.remedy());
/// }
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct CallCauses([u64; CallCause::ALL.len()]);

impl CallCauses {
    /// The calls that one cause made.
    pub fn get(&self, cause: CallCause) -> u64 {
        self.0[cause as usize]
    }

    /// The causes that made any calls, and how many, beginning with the one that made the most.
    pub fn costliest(&self) -> impl Iterator<Item = (CallCause, u64)> + use<> {
        let mut causes: [_; CallCause::ALL.len()] =
            core::array::from_fn(|index| (CallCause::ALL[index], self.0[index]));
        causes.sort_unstable_by_key(|&(cause, calls)| (Reverse(calls), cause as usize));
        causes.into_iter().take_while(|&(_, calls)| calls > 0)
    }
}

impl AddAssign for CallCauses {
    fn add_assign(&mut self, other: Self) {
        (self.0.iter_mut().zip(other.0)).for_each(|(sum, calls)| *sum += calls);
    }
}

impl fmt::Debug for CallCauses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.costliest()).finish()
    }
}

impl fmt::Display for CallCauses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.costliest().take(3).try_for_each(|(cause, calls)| {
            let noun = if calls == 1 { "call" } else { "calls" };
            writeln!(f, "{calls} {noun} because of {cause}. {}", cause.remedy())
        })
    }
}

/// Counts a backend's calls by their causes. It is no part of the stable API.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct CallCounter {
    /// A bit for each cause that has arisen since the last call.
    pending: u32,
    counts: CallCauses,
}

impl CallCounter {
    /// Notes what keeps the next call from joining the last. The last must have been counted.
    #[inline(always)]
    pub fn blame(&mut self, cause: CallCause) {
        self.blame_if(true, cause);
    }

    /// As [`blame`](Self::blame), under a condition.
    #[inline(always)]
    pub fn blame_if(&mut self, applies: bool, cause: CallCause) {
        self.pending |= u32::from(applies) << cause as u32;
    }

    /// Counts one or more calls that have no change of state between them, and returns the cause of
    /// the first. `unshared` is the cause of the others.
    #[inline(always)]
    pub fn count(&mut self, calls: u64, unshared: CallCause) -> CallCause {
        // If nothing was blamed, the pending draws were issued because some command needed that.
        let first = CallCause::ALL.get(mem::take(&mut self.pending).trailing_zeros() as usize);
        let first = first.copied().unwrap_or(CallCause::Command);
        self.counts.0[first as usize] += 1;
        if calls > 1 {
            self.counts.0[unshared as usize] += calls - 1;
        }
        first
    }

    /// The counts since the last call of this method.
    pub fn take(&mut self) -> CallCauses {
        mem::take(&mut self.counts)
    }
}
