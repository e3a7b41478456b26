//! Views, and the list of those that see one object.

use core::fmt;
use core::iter::FusedIterator;

use super::Frustum;
use super::frustum::{distance, plane_through};
use crate::key::ViewId;

/// One word of an object's visibility mask.
pub(super) type Mask = u32;
pub(super) const VIEWS_PER_MASK: usize = Mask::BITS as usize;

/// A point of view on the scene, such as the main camera, a shadow map or a reflection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    id: ViewId,
    frustum: Frustum,
    /// The plane that depth is measured from.
    origin: [f32; 4],
}

impl View {
    /// A view that sees `frustum`. Its `id` goes in the keys, so views are drawn in order of
    /// their ids: give a shadow map a lower one than the camera that reads it.
    pub fn new(id: ViewId, frustum: Frustum) -> Self {
        Self {
            id,
            frustum,
            origin: frustum.planes[0],
        }
    }

    /// Measures [`depth`](Self::depth) from `eye` along `forward`, which may have any length but 0.
    ///
    /// A view needs this if its near plane does not face the way it looks, as when a reflection
    /// is clipped at a water surface.
    #[must_use]
    pub fn with_eye(self, eye: impl Into<[f32; 3]>, forward: impl Into<[f32; 3]>) -> Self {
        Self {
            origin: plane_through(eye.into(), forward.into()),
            ..self
        }
    }

    /// A depth for keys and for choosing detail: how far `point` is ahead of the
    /// [eye](Self::with_eye), or else beyond the near plane.
    #[inline]
    pub fn depth(&self, point: impl Into<[f32; 3]>) -> f32 {
        distance(self.origin, point.into())
    }

    /// The view's number, which goes in its keys.
    #[inline]
    pub fn id(&self) -> ViewId {
        self.id
    }

    /// What the view sees.
    #[inline]
    pub fn frustum(&self) -> &Frustum {
        &self.frustum
    }
}

/// The views that see one object, in the order they were given to the cull.
#[derive(Clone)]
pub struct Views<'a> {
    /// The bits still to visit of the word in hand.
    word: Mask,
    later_words: &'a [Mask],
    /// The view of the word's lowest bit, and all after it.
    views: &'a [View],
}

impl<'a> Views<'a> {
    #[inline]
    pub(super) fn new(mask: &'a [Mask], views: &'a [View]) -> Self {
        let (&word, later_words) = mask.split_first().unwrap_or((&0, &[]));
        Self {
            word,
            later_words,
            views,
        }
    }

    /// Whether no view is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.word == 0 && self.later_words.iter().all(|&word| word == 0)
    }
}

impl<'a> Iterator for Views<'a> {
    type Item = &'a View;

    #[inline]
    fn next(&mut self) -> Option<&'a View> {
        while self.word == 0 {
            (self.word, self.later_words) = self
                .later_words
                .split_first()
                .map(|(&word, rest)| (word, rest))?;
            self.views = &self.views[VIEWS_PER_MASK..];
        }
        let bit = self.word.trailing_zeros();
        self.word &= self.word - 1;
        Some(&self.views[bit as usize])
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let later: usize = self
            .later_words
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum();
        let len = self.word.count_ones() as usize + later;
        (len, Some(len))
    }
}

impl ExactSizeIterator for Views<'_> {}

impl FusedIterator for Views<'_> {}

impl fmt::Debug for Views<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone().map(View::id)).finish()
    }
}
