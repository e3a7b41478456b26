//! Finding the batches among a command's followers.

use alloc::vec::Vec;

use crate::record::Followers;

/// The most commands that are scanned at once.
const MAX_WINDOW: usize = 256;

/// Finds where the mesh `M` changes among [`Followers`], with no branch on it.
///
/// A backend copies the instances during the scan and looks the meshes up afterwards, so that the
/// cache misses overlap. A mesh that needs more than that undoes all from there.
///
/// ```
/// use command_buffer::backend::{BatchFinder, Followers};
///
/// struct Draw { mesh: char, place: f32 }
///
/// /// Draws the followers up to the first with the mesh `'?'`.
/// fn follow(draws: &Followers<Draw>, finder: &mut BatchFinder<char>, out: &mut Vec<f32>) -> usize {
///     let before = out.len();
///     let (scanned, starts) = finder.scan(draws, usize::MAX, 'a', |_, draw| {
///         out.push(draw.place);
///         draw.mesh
///     });
///     let Some(&(_, position)) = starts.iter().find(|(mesh, _)| *mesh == '?') else {
///         return scanned;
///     };
///     finder.stopped_at(position);
///     out.truncate(before + position);
///     position
/// }
/// ```
#[derive(Debug)]
pub struct BatchFinder<M> {
    starts: Vec<(M, usize)>,
    /// How many commands the next scan may take.
    window: usize,
}

impl<M: Copy + PartialEq> BatchFinder<M> {
    /// Shows `visit` at most `most` followers and their positions; it gives the mesh of each.
    /// Returns how many it saw, and the mesh and position of each whose mesh differs from the one
    /// before. Before the first comes `open`.
    #[inline(always)]
    pub fn scan<C>(
        &mut self,
        followers: &Followers<'_, C>,
        most: usize,
        open: M,
        mut visit: impl FnMut(usize, &C) -> M,
    ) -> (usize, &[(M, usize)]) {
        if self.starts.is_empty() {
            self.starts.resize(MAX_WINDOW, (open, 0));
        }
        let (starts, mut last, mut count) = (&mut self.starts[..MAX_WINDOW], open, 0);
        let scanned = followers.take_while(most.min(self.window), |position, command| {
            let mesh = visit(position, command);
            // The remainder changes nothing, and saves a check.
            starts[count % MAX_WINDOW] = (mesh, position);
            count += usize::from(mesh != last);
            last = mesh;
            true
        });
        self.window = MAX_WINDOW.min(2 * self.window);
        (scanned, &starts[..count])
    }

    /// Says that the last scan was of use only up to `position`. The next ones are then short, so
    /// that little is copied in vain where few meshes can share a call.
    #[inline]
    pub fn stopped_at(&mut self, position: usize) {
        self.window = MAX_WINDOW.min(position.saturating_add(1));
    }
}

impl<M> Default for BatchFinder<M> {
    fn default() -> Self {
        Self {
            starts: Vec::new(),
            window: MAX_WINDOW,
        }
    }
}
