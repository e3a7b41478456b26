//! The culling kernel: a block of spheres against every view.
//!
//! Views and bounding spheres come in, and a mask of views goes out for each sphere.
//!
//! It is written once, as loops over fixed arrays that the compiler turns into vector code, and
//! compiled again for AVX2. NEON has a form of its own. No form fuses a multiply with an add, so
//! every CPU gives the same masks.

mod block;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;

use super::view::{Mask, VIEWS_PER_MASK};
use super::{Sphere, View};
pub(crate) use block::{BLOCK, Block};

/// Writes each object's mask: one word for every 32 `views`, of which there is at least one.
pub(super) fn cull<T>(
    views: &[View],
    objects: &[T],
    bounds: impl Fn(&T) -> Sphere,
    masks: &mut [Mask],
) {
    let words = views.len().div_ceil(VIEWS_PER_MASK);
    let test = fastest_test();
    let mut block = Block::new();
    for (objects, masks) in objects.chunks(BLOCK).zip(masks.chunks_mut(BLOCK * words)) {
        for (lane, object) in (0..BLOCK).zip(objects) {
            block.set(lane, bounds(object));
        }
        for (word, views) in views.chunks(VIEWS_PER_MASK).enumerate() {
            let seen = test(&block, views);
            if words == 1 {
                masks.copy_from_slice(&seen[..masks.len()]);
            } else {
                masks[word..]
                    .iter_mut()
                    .step_by(words)
                    .zip(seen)
                    .for_each(|(mask, seen)| *mask = seen);
            }
        }
    }
}

/// The test for one view, with a bit for each sphere as its result.
#[cfg(feature = "world")]
#[derive(Clone, Copy)]
pub(crate) struct LaneTest(fn(&Block, &View) -> u64);

#[cfg(feature = "world")]
impl LaneTest {
    pub(crate) fn fastest() -> Self {
        #[inline(always)]
        fn pack(seen: [Mask; BLOCK]) -> u64 {
            let half = |lanes: &[Mask]| (0..32).fold(0, |bits, lane| bits | lanes[lane] << lane);
            u64::from(half(&seen[32..])) << 32 | u64::from(half(&seen[..32]))
        }

        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if has_avx2::get() {
            #[target_feature(enable = "avx2")]
            fn test_avx2(block: &Block, view: &View) -> u64 {
                pack(test(block, core::slice::from_ref(view)))
            }
            // SAFETY: the CPU has AVX2.
            return Self(|block, view| unsafe { test_avx2(block, view) });
        }
        Self(|block, view| pack(fastest_test()(block, core::slice::from_ref(view))))
    }

    #[inline(always)]
    pub(crate) fn run(self, block: &Block, view: &View) -> u64 {
        self.0(block, view)
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
cpufeatures::new!(has_avx2, "avx2");

fn fastest_test() -> fn(&Block, &[View]) -> [Mask; BLOCK] {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    {
        #[target_feature(enable = "avx2")]
        fn test_avx2(block: &Block, views: &[View]) -> [Mask; BLOCK] {
            test(block, views)
        }

        if has_avx2::get() {
            // SAFETY: the CPU has AVX2.
            return |block, views| unsafe { test_avx2(block, views) };
        }
    }
    #[cfg(all(
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ))]
    let test = neon::test;
    test
}

/// For each sphere, a bit for each of up to 32 `views` that may see it.
#[inline(always)]
#[cfg_attr(target_arch = "aarch64", allow(dead_code))]
fn test(block: &Block, views: &[View]) -> [Mask; BLOCK] {
    let ([x, y, z], limit) = (block.centers(), block.limits());
    let mut seen = [0; BLOCK];
    for (bit, view) in views.iter().enumerate() {
        let planes = &view.frustum().planes;
        for lane in 0..BLOCK {
            // Every comparison with NaN is false, so a NaN anywhere keeps the object.
            let mut outside = false;
            for [a, b, c, d] in planes {
                outside |= (a * x[lane] + b * y[lane]) + (c * z[lane] + d) < limit[lane];
            }
            seen[lane] |= Mask::from(!outside) << bit;
        }
    }
    seen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::Frustum;
    use crate::key::ViewId;
    use core::array;

    #[test]
    fn the_portable_kernel_gives_the_same_masks_as_the_fastest() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut value = || rng.f32() * 2.0 - 0.7;
        let views: [View; 32] = array::from_fn(|_| {
            View::new(
                ViewId(0),
                Frustum::from_planes(array::from_fn(|_| array::from_fn(|_| value()))),
            )
        });
        let [mut x, y, mut z, mut radius]: [[f32; BLOCK]; 4] =
            array::from_fn(|_| array::from_fn(|_| value()));
        (x[1], x[2], z[3]) = (f32::NAN, f32::INFINITY, f32::MIN);
        (radius[4], radius[5]) = (f32::NAN, f32::INFINITY);
        let mut block = Block::new();
        for lane in 0..BLOCK {
            let (center, radius) = ([x[lane], y[lane], z[lane]], radius[lane]);
            block.set(lane, Sphere { center, radius });
        }

        let masks = test(&block, &views);
        assert!(masks.iter().any(|&mask| mask != 0 && mask != Mask::MAX));
        for count in 1..=views.len() {
            let views = &views[..count];
            assert_eq!(test(&block, views), fastest_test()(&block, views));
        }
    }
}
