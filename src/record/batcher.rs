//! The loop that turns a command's followers into instanced draws.

use alloc::vec::Vec;

use super::Followers;
use crate::prefetch::Cache;

/// A backend's part in [`Followers::take_batches`], for commands of type `C`.
///
/// ```
/// use command_buffer::backend::{Batcher, Followers};
///
/// struct Object { mesh: char, place: f32 }
/// struct Places<'a>(&'a mut Vec<f32>);
///
/// impl Batcher<Object> for Places<'_> {
///     type Mesh = char;
///     type Draw = (char, std::ops::Range<usize>);
///
///     fn mesh_of(&self, object: &Object) -> char {
///         object.mesh
///     }
///
///     fn begin(&mut self, _: usize, mesh: char, open: &mut Self::Draw) -> Option<Self::Draw> {
///         open.1.end = self.0.len();
///         (mesh != '?').then_some((mesh, self.0.len()..0))
///     }
///
///     fn add(&mut self, _: usize, object: &Object) {
///         self.0.push(object.place);
///     }
/// }
/// ```
pub trait Batcher<C> {
    /// Neighbours with equal meshes are one batch.
    type Mesh: Copy + PartialEq;
    /// What draws a batch.
    type Draw;

    /// The mesh that a command draws.
    fn mesh_of(&self, command: &C) -> Self::Mesh;

    /// Ends the `open` draw before the follower at `position`, and gives the draw that starts there.
    /// `None` ends the loop, and leaves that follower to run by itself.
    fn begin(
        &mut self,
        position: usize,
        mesh: Self::Mesh,
        open: &mut Self::Draw,
    ) -> Option<Self::Draw>;

    /// Copies the instance of the follower at `position`.
    fn add(&mut self, position: usize, command: &C);

    /// Starts fetching what [`begin`](Self::begin) will look up for a mesh that comes soon.
    #[inline(always)]
    fn expect(&self, _mesh: Self::Mesh) {}

    /// Where the list of draws will likely be copied to, so that this memory is fetched meanwhile.
    #[inline(always)]
    fn upload_address(&self) -> *const u8 {
        core::ptr::null()
    }
}

impl<C> Followers<'_, C> {
    /// Takes at most `most` followers, and appends a draw for each whose mesh differs from the one
    /// before. Returns how many it took. The last of `draws` is open, before and after, and at first
    /// has `mesh`. With no draws it takes nothing.
    // One loop both copies and looks up, since copying is limited by memory latency and the
    // checks are then nearly free.
    #[inline(always)]
    pub fn take_batches<B: Batcher<C>>(
        &self,
        most: usize,
        mut mesh: B::Mesh,
        draws: &mut Vec<B::Draw>,
        batcher: &mut B,
    ) -> usize {
        const { assert!(size_of::<B::Draw>() > 0, "a draw takes memory") };
        let Some(last) = draws.len().checked_sub(1) else {
            return 0;
        };
        draws.reserve(self.offered().min(most));
        let first = draws.as_mut_ptr();
        let mut open = first.wrapping_add(last);
        let to_upload = batcher.upload_address().addr().wrapping_sub(first.addr());
        let taken = self.walk(
            most,
            #[inline(always)]
            |position, command, later| {
                let next = batcher.mesh_of(command);
                if next != mesh {
                    if let Some(later) = later.get() {
                        batcher.expect(batcher.mesh_of(later));
                    }
                    // SAFETY: the draws up to the open one are written, and the list is borrowed.
                    let ended = unsafe { &mut *open };
                    let Some(draw) = batcher.begin(position, next, ended) else {
                        return false;
                    };
                    (mesh, open) = (next, open.wrapping_add(1));
                    // SAFETY: there is room for a draw for each follower.
                    unsafe { open.write(draw) };
                    Cache::L1.prefetch(open.wrapping_byte_add(to_upload).cast());
                }
                batcher.add(position, command);
                true
            },
        );
        // SAFETY: the draws up to the open one are written.
        unsafe { draws.set_len(open.offset_from_unsigned(first) + 1) };
        taken
    }
}
