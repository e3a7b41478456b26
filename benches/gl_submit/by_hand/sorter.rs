//! Sorting and gathering, as an expert would write them for any API.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use command_buffer::MaterialId;

use crate::scene::{Object, Scene, Transform};

/// The bits of a positive `f32` that order it as a `SceneKey` does.
const DEPTH_BITS: u32 = 15;
/// Whole bytes, and a constant, so that radsort reads its digits with no shift by a variable.
const INDEX_BITS: u32 = 24;
const PREFETCH_DISTANCE: usize = 32;

/// Where a mesh lies.
#[derive(Clone, Copy)]
pub struct Part {
    pub count: u32,
    pub first_index: u32,
    pub base_vertex: u32,
}

/// An indirect command.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Command {
    pub count: u32,
    pub instances: u32,
    pub first_index: u32,
    pub base_vertex: u32,
    pub base_instance: u32,
}

/// Packs each key as tightly as the scene allows, with its object's index in the same word.
pub struct Sorter {
    mesh_bits: u32,
    pairs: Vec<u64>,
    pub commands: Vec<Command>,
    /// Each material, and the number of its first command.
    groups: Vec<(MaterialId, usize)>,
    /// For each bin, its number of objects and then the place of its next one.
    counts: Vec<u32>,
}

impl Sorter {
    pub fn new(scene: Scene) -> Self {
        let bits = |count: u32| count.next_power_of_two().ilog2();
        let mesh_bits = bits(scene.meshes);
        assert!(scene.objects <= 1 << INDEX_BITS);
        assert!(INDEX_BITS + DEPTH_BITS + mesh_bits + bits(scene.materials) <= u64::BITS);
        Self {
            mesh_bits,
            pairs: Vec::new(),
            commands: Vec::new(),
            groups: Vec::new(),
            counts: Vec::new(),
        }
    }

    pub fn sort(&mut self, objects: &[Object<Part>]) {
        let mesh_bits = self.mesh_bits;
        self.pairs.clear();
        self.pairs
            .extend(objects.iter().zip(0..).map(|(object, index): (_, u64)| {
                let group = u64::from(object.material.0) << mesh_bits | u64::from(object.mesh.0);
                let depth = u64::from(object.depth().to_bits() >> (31 - DEPTH_BITS));
                (group << DEPTH_BITS | depth) << INDEX_BITS | index
            }));
        radsort::sort_by_key(&mut self.pairs, |pair| pair >> INDEX_BITS);
    }

    /// Writes the transforms in sorted order, and makes a command for each run of a mesh. Returns
    /// how many objects those draw.
    ///
    /// # Safety
    ///
    /// `to` has room for a transform of each object.
    pub unsafe fn gather(
        &mut self,
        objects: &[Object<Part>],
        to: *mut Transform,
        first_instance: u32,
    ) -> u64 {
        let Self {
            mesh_bits,
            ref pairs,
            ..
        } = *self;
        let index = |pair: u64| (pair & ((1 << INDEX_BITS) - 1)) as usize;
        let (mut last, mut drawn) = (u64::MAX, 0);
        self.commands.clear();
        self.groups.clear();
        for (place, &pair) in pairs.iter().enumerate() {
            if let Some(&ahead) = pairs.get(place + PREFETCH_DISTANCE) {
                prefetch(&objects[index(ahead)]);
            }
            // SAFETY: the caller's promise.
            unsafe { to.add(place).write(objects[index(pair)].transform) };
            let group = pair >> (INDEX_BITS + DEPTH_BITS);
            if group != last {
                if group >> mesh_bits != last >> mesh_bits {
                    self.groups
                        .push((MaterialId((group >> mesh_bits) as u32), self.commands.len()));
                }
                let part = objects[index(pair)].handle;
                self.commands.push(Command {
                    count: part.count,
                    instances: 0,
                    first_index: part.first_index,
                    base_vertex: part.base_vertex,
                    base_instance: first_instance + place as u32,
                });
                last = group;
            }
            self.commands.last_mut().unwrap().instances += 1;
            drawn += 1;
        }
        drawn
    }

    /// Sorts objects, given as their index, their bin and their depth. A bin stands for a material and a mesh.
    pub fn sort_bins(&mut self, objects: impl Iterator<Item = (u32, u32, f32)>) {
        self.pairs.clear();
        self.pairs.extend(objects.map(|(index, bin, depth)| {
            let depth = u64::from(depth.to_bits() >> (31 - DEPTH_BITS));
            (u64::from(bin) << DEPTH_BITS | depth) << INDEX_BITS | u64::from(index)
        }));
        radsort::sort_by_key(&mut self.pairs, |pair| (pair >> INDEX_BITS) as u32);
    }

    /// As [`gather`](Self::gather), after [`sort_bins`](Self::sort_bins). `examples` has an object of each bin.
    ///
    /// # Safety
    ///
    /// `to` has room for a transform of each sorted object.
    pub unsafe fn gather_bins(
        &mut self,
        objects: &[Object<Part>],
        examples: &[Object<Part>],
        to: *mut Transform,
        first_instance: u32,
    ) -> u64 {
        let index = |pair: u64| (pair & ((1 << INDEX_BITS) - 1)) as usize;
        self.counts.clear();
        self.counts.resize(examples.len(), 0);
        for (place, &pair) in self.pairs.iter().enumerate() {
            if let Some(&ahead) = self.pairs.get(place + PREFETCH_DISTANCE) {
                prefetch(&objects[index(ahead)]);
            }
            // SAFETY: the caller's promise.
            unsafe { to.add(place).write(objects[index(pair)].transform) };
            self.counts[(pair >> (INDEX_BITS + DEPTH_BITS)) as usize] += 1;
        }
        self.list_bins(examples, first_instance)
    }

    /// Counts the `visible` objects of each bin, and then writes each transform straight to its place.
    ///
    /// # Safety
    ///
    /// `to` has room for a transform of each visible object.
    pub unsafe fn scatter(
        &mut self,
        (objects, bins): (&[Object<Part>], &[u32]),
        visible: &[u32],
        examples: &[Object<Part>],
        to: *mut Transform,
        first_instance: u32,
    ) -> u64 {
        self.counts.clear();
        self.counts.resize(examples.len(), 0);
        (visible.iter()).for_each(|&index| self.counts[bins[index as usize] as usize] += 1);
        let drawn = self.list_bins(examples, first_instance);
        for (number, &index) in visible.iter().enumerate() {
            if let Some(&ahead) = visible.get(number + PREFETCH_DISTANCE) {
                prefetch(&objects[ahead as usize]);
            }
            let place = &mut self.counts[bins[index as usize] as usize];
            // SAFETY: the caller's promise, and the places of the bins add up to the visible objects.
            unsafe {
                to.add(*place as usize)
                    .write(objects[index as usize].transform)
            };
            *place += 1;
        }
        drawn
    }

    /// Makes a command for each bin that has objects, and turns the counts into places.
    fn list_bins(&mut self, examples: &[Object<Part>], first_instance: u32) -> u64 {
        self.commands.clear();
        self.groups.clear();
        let mut place = 0;
        for (count, example) in self.counts.iter_mut().zip(examples) {
            let instances = std::mem::replace(count, place);
            if instances > 0 {
                if self
                    .groups
                    .last()
                    .is_none_or(|group| group.0 != example.material)
                {
                    self.groups.push((example.material, self.commands.len()));
                }
                self.commands.push(Command {
                    count: example.handle.count,
                    instances,
                    first_index: example.handle.first_index,
                    base_vertex: example.handle.base_vertex,
                    base_instance: first_instance + place,
                });
                place += instances;
            }
        }
        place.into()
    }

    /// Each material, and its commands.
    pub fn materials(&self) -> impl Iterator<Item = (MaterialId, Range<usize>)> {
        let ends = self.groups.iter().skip(1).map(|group| group.1);
        let groups = self.groups.iter().zip(ends.chain([self.commands.len()]));
        groups.map(|(&(material, first), end)| (material, first..end))
    }
}

#[inline(always)]
pub fn prefetch<T>(_object: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        for offset in [0, size_of::<T>() / 2, size_of::<T>() - 1] {
            _mm_prefetch::<_MM_HINT_T0>(
                std::ptr::from_ref(_object)
                    .cast::<i8>()
                    .wrapping_add(offset),
            );
        }
    }
}
