//! A world as an expert would keep it with no retained layer: arrays that each frame culls with vector
//! instructions, and then orders by sorting or by counting.

use command_buffer::frame::Sphere;

use super::sorter::{Part, Sorter, prefetch};
use crate::scene::{Object, Scene, Transform};
use crate::traffic::Planes;

const LANES: usize = 8;

/// Eight spheres: the x, y and z of their centres, and the distance below which each is outside a plane.
type Spheres = [[f32; LANES]; 4];

#[derive(Clone, Copy, PartialEq)]
pub enum Ordering {
    /// By material, mesh and depth, with a radix sort.
    Sorted,
    /// By material and mesh, by counting.
    Binned,
}

pub struct WorldByHand {
    objects: Vec<Object<Part>>,
    spheres: Vec<Spheres>,
    /// For each object, the place of its mesh in the order of materials and meshes.
    bins: Vec<u32>,
    /// An object of each bin.
    examples: Vec<Object<Part>>,
    /// The objects that each view sees.
    visible: Vec<Vec<u32>>,
}

impl WorldByHand {
    /// Each mesh must have one material.
    pub fn new(
        scene: Scene,
        objects: Vec<Object<Part>>,
        bounds: impl Fn(&Transform) -> Sphere,
    ) -> Self {
        let mut examples = objects.clone();
        examples.sort_by_key(|object| (object.material, object.mesh));
        examples.dedup_by_key(|object| object.mesh);
        let mut bin_of_mesh = vec![0; scene.meshes as usize];
        (0..)
            .zip(&examples)
            .for_each(|(bin, object)| bin_of_mesh[object.mesh.0 as usize] = bin);
        // The lanes after the last object are outside every plane.
        let blank = [0.0, 0.0, 0.0, f32::INFINITY].map(|value| [value; LANES]);
        let mut world = Self {
            spheres: vec![blank; objects.len().div_ceil(LANES)],
            bins: (objects.iter().map(|it| bin_of_mesh[it.mesh.0 as usize])).collect(),
            objects,
            examples,
            visible: Vec::new(),
        };
        for index in 0..world.objects.len() {
            let transform = world.objects[index].transform;
            world.set(index, &transform, bounds(&transform));
        }
        world
    }

    /// Gives objects new transforms.
    pub fn apply(&mut self, moves: &[(u32, Transform)], bounds: impl Fn(&Transform) -> Sphere) {
        let are_scattered = moves.len() < self.objects.len() / 4;
        for (number, (index, transform)) in moves.iter().enumerate() {
            if let Some(&(later, _)) = moves.get(number + 16).filter(|_| are_scattered) {
                prefetch(&self.objects[later as usize]);
                prefetch(&self.spheres[later as usize / LANES]);
            }
            self.set(*index as usize, transform, bounds(transform));
        }
    }

    #[inline]
    fn set(&mut self, index: usize, transform: &Transform, bounds: Sphere) {
        self.objects[index].transform = *transform;
        let ([x, y, z], radius) = (bounds.center, bounds.radius);
        // The same allowance for rounding as ours, so that both see the same objects.
        let limit = -(radius + 8.0 * f32::EPSILON * (radius + x.abs() + y.abs() + z.abs()));
        for (lanes, value) in self.spheres[index / LANES].iter_mut().zip([x, y, z, limit]) {
            lanes[index % LANES] = value;
        }
    }

    /// Finds the objects of each view.
    pub fn cull(&mut self, views: &[Planes]) {
        self.visible.resize_with(views.len(), Vec::new);
        cull(&self.spheres, views, &mut self.visible);
    }

    /// Sorts the objects of a view, if the ordering needs that, and returns how many they are.
    pub fn order(&self, sorter: &mut Sorter, view: usize, ordering: Ordering) -> usize {
        let visible = &self.visible[view];
        if ordering == Ordering::Sorted {
            let depth = |index: usize| self.spheres[index / LANES][2][index % LANES];
            sorter.sort_bins(
                visible
                    .iter()
                    .map(|&it| (it, self.bins[it as usize], depth(it as usize))),
            );
        }
        visible.len()
    }

    /// Writes the transforms of the view that was ordered last, and makes its commands. Returns how
    /// many objects those draw.
    ///
    /// # Safety
    ///
    /// `to` has room for a transform of each of the view's objects.
    pub unsafe fn gather(
        &self,
        sorter: &mut Sorter,
        (view, ordering): (usize, Ordering),
        to: *mut Transform,
        first: u32,
    ) -> u64 {
        let (objects, examples) = (&self.objects[..], &self.examples);
        // SAFETY: the caller's promise.
        unsafe {
            match ordering {
                Ordering::Sorted => sorter.gather_bins(objects, examples, to, first),
                Ordering::Binned => sorter.scatter(
                    (objects, &self.bins),
                    &self.visible[view],
                    examples,
                    to,
                    first,
                ),
            }
        }
    }
}

/// Reads the spheres once for all views.
fn cull(spheres: &[Spheres], views: &[Planes], visible: &mut [Vec<u32>]) {
    visible.iter_mut().for_each(Vec::clear);
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        // SAFETY: the CPU has both, and so the count of bits too.
        return unsafe { cull_avx2(spheres, views, visible) };
    }
    for (first, [x, y, z, limit]) in (0..).step_by(LANES).zip(spheres) {
        for (planes, visible) in views.iter().zip(&mut *visible) {
            let mut outside = [false; LANES];
            for [a, b, c, d] in planes {
                for lane in 0..LANES {
                    outside[lane] |= (a * x[lane] + b * y[lane]) + (c * z[lane] + d) < limit[lane];
                }
            }
            visible.extend((first..).zip(outside).filter(|it| !it.1).map(|it| it.0));
        }
    }
}

/// The visible lanes are listed with no branch.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi2,popcnt")]
fn cull_avx2(spheres: &[Spheres], views: &[Planes], visible: &mut [Vec<u32>]) {
    use std::arch::x86_64::*;
    /// As many as stay in the first cache from one view to the next.
    const PIECE: usize = 128;
    for (number, piece) in spheres.chunks(PIECE).enumerate() {
        for (planes, visible) in views.iter().zip(&mut *visible) {
            let planes = planes.map(|plane| plane.map(|value| _mm256_set1_ps(value)));
            visible.reserve(PIECE * LANES);
            let (start, mut len) = (visible.as_mut_ptr(), visible.len());
            for (first, spheres) in (number * PIECE * LANES..).step_by(LANES).zip(piece) {
                let [x, y, z, limit]: [__m256; 4] = bytemuck::cast(*spheres);
                let outside = planes
                    .iter()
                    .fold(_mm256_setzero_ps(), |outside, &[a, b, c, d]| {
                        let across = _mm256_add_ps(_mm256_mul_ps(a, x), _mm256_mul_ps(b, y));
                        let distance = _mm256_add_ps(across, _mm256_add_ps(_mm256_mul_ps(c, z), d));
                        _mm256_or_ps(outside, _mm256_cmp_ps::<_CMP_LT_OQ>(distance, limit))
                    });
                let seen = !_mm256_movemask_ps(outside) as u8;
                let bytes = _pdep_u64(seen.into(), 0x0101_0101_0101_0101) * 0xff;
                let lanes = _mm_cvtsi64_si128(_pext_u64(0x0706_0504_0302_0100, bytes) as i64);
                let indices =
                    _mm256_add_epi32(_mm256_cvtepu8_epi32(lanes), _mm256_set1_epi32(first as i32));
                // SAFETY: room for every lane of the piece has been reserved.
                unsafe { _mm256_storeu_si256(start.add(len).cast(), indices) };
                len += seen.count_ones() as usize;
            }
            // SAFETY: as many indices have been written.
            unsafe { visible.set_len(len) };
        }
    }
}
