//! Reading materials from keys.

use crate::key::{DrawKey, MaterialPass, MeshKey, SceneKey};

/// Reads from a key the material that its command needs.
///
/// Any `Fn(K) -> Option<MaterialPass>` is a decoder.
pub trait Decoder<K> {
    /// The material and its first pass, or `None` for a command that needs no material.
    fn decode(&self, key: K) -> Option<MaterialPass>;
}

impl<K, F: Fn(K) -> Option<MaterialPass>> Decoder<K> for F {
    #[inline]
    fn decode(&self, key: K) -> Option<MaterialPass> {
        self(key)
    }
}

/// The decoder for keys that hold no material.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoMaterials;

impl<K> Decoder<K> for NoMaterials {
    #[inline]
    fn decode(&self, _key: K) -> Option<MaterialPass> {
        None
    }
}

/// The decoder for [`DrawKey`], [`MeshKey`] and [`SceneKey`].
#[derive(Clone, Copy, Debug, Default)]
pub struct DrawDecoder;

macro_rules! decode {
    ($($key:ty),+) => {$(
        impl Decoder<$key> for DrawDecoder {
            #[inline]
            fn decode(&self, key: $key) -> Option<MaterialPass> {
                key.material()
            }
        }
    )+};
}

decode!(DrawKey, MeshKey, SceneKey);
