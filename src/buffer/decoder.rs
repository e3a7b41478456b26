//! Reading materials from keys.

use crate::key::{DrawKey, MaterialPass, MeshKey, ObjectKey, PainterKey, SceneKey, SortKey};
use crate::record::SameMaterial;

/// Reads from a key the material that its command needs.
///
/// Any `Fn(K) -> Option<MaterialPass>` is a decoder.
pub trait Decoder<K> {
    /// The material and its first pass, or `None` for a command that needs no material.
    fn decode(&self, key: K) -> Option<MaterialPass>;

    /// Keys that agree with `key` in these bits decode as it does, which is quicker to test.
    #[doc(hidden)]
    #[inline(always)]
    fn __material_mask(&self, _key: K) -> u64 {
        u64::MAX
    }
}

/// The keys that need the same material as `key`.
#[inline(always)]
pub(crate) fn same_material<K: SortKey>(
    decoder: &impl Decoder<K>,
    key: u64,
) -> SameMaterial<impl Fn(u64) -> bool> {
    let decode = |bits| decoder.decode(K::from_bits(bits));
    let wanted = decode(key);
    SameMaterial {
        key,
        material_mask: decoder.__material_mask(K::from_bits(key)),
        test: move |other| decode(other) == wanted,
    }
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

/// The decoder for [`ObjectKey`], [`PainterKey`], [`DrawKey`], [`MeshKey`] and [`SceneKey`].
#[derive(Clone, Copy, Debug, Default)]
pub struct DrawDecoder;

macro_rules! decode {
    ($($key:ty),+) => {$(
        impl Decoder<$key> for DrawDecoder {
            #[inline]
            fn decode(&self, key: $key) -> Option<MaterialPass> {
                key.material()
            }

            #[inline(always)]
            fn __material_mask(&self, key: $key) -> u64 {
                key.material_bits()
            }
        }
    )+};
}

decode!(DrawKey, MeshKey, ObjectKey, PainterKey, SceneKey);

#[cfg(test)]
mod tests {
    use super::*;

    fn check_material_mask<K: SortKey>()
    where
        DrawDecoder: Decoder<K>,
    {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let like = same_material::<K>(&DrawDecoder, rng.u64(..));
            assert_ne!(like.material_mask, u64::MAX);
            assert!(
                (like.test)(like.key ^ !like.material_mask),
                "{:#x}",
                like.key
            );
        }
    }

    #[test]
    fn no_bit_outside_the_mask_changes_the_material() {
        check_material_mask::<DrawKey>();
        check_material_mask::<MeshKey>();
        check_material_mask::<ObjectKey>();
        check_material_mask::<PainterKey>();
        check_material_mask::<SceneKey>();
    }
}
