//! Sorting, gathering and drawing in batches.

use command_buffer::gl::glow::{self, HasContext};

use super::{ByHand, Part, TRANSFORM_BYTES, setup};
use crate::scene::{Object, Scene, Transform};

/// The bits of a positive `f32` that order it as a `SceneKey` does.
const DEPTH_BITS: u32 = 15;
const PREFETCH_DISTANCE: usize = 32;

/// An indirect command.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Command {
    count: u32,
    instances: u32,
    first_index: u32,
    base_vertex: u32,
    base_instance: u32,
}

/// Packs each key as tightly as the scene allows, with its object's index in the same word.
pub struct Sorter {
    index_bits: u32,
    mesh_bits: u32,
    pairs: Vec<u64>,
}

impl Sorter {
    pub fn new(scene: Scene) -> Self {
        let bits = |count: u32| count.next_power_of_two().ilog2();
        let (index_bits, mesh_bits) = (bits(scene.objects as u32), bits(scene.meshes));
        assert!(index_bits + DEPTH_BITS + mesh_bits + bits(scene.materials) <= u64::BITS);
        Self {
            index_bits,
            mesh_bits,
            pairs: Vec::new(),
        }
    }

    fn sort(&mut self, objects: &[Object<Part>]) {
        let Self {
            index_bits,
            mesh_bits,
            ..
        } = *self;
        self.pairs.clear();
        self.pairs
            .extend(objects.iter().zip(0..).map(|(object, index): (_, u64)| {
                let group = u64::from(object.material.0) << mesh_bits | u64::from(object.mesh.0);
                let depth = u64::from(object.depth().to_bits() >> (31 - DEPTH_BITS));
                (group << DEPTH_BITS | depth) << index_bits | index
            }));
        radsort::sort_by_key(&mut self.pairs, |pair| pair >> index_bits);
    }
}

#[inline(always)]
fn prefetch(_object: *const Object<Part>) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        for offset in [
            0,
            size_of::<Object<Part>>() / 2,
            size_of::<Object<Part>>() - 1,
        ] {
            _mm_prefetch::<_MM_HINT_T0>(_object.cast::<i8>().wrapping_add(offset));
        }
    }
}

impl ByHand {
    /// Sorts, and draws once for each run of a mesh, or with `multi_draw` once for each material.
    /// Returns how many objects it drew.
    ///
    /// # Safety
    ///
    /// The context that made `self` is current.
    pub unsafe fn draw_batches(
        &mut self,
        gl: &glow::Context,
        objects: &[Object<Part>],
        multi_draw: bool,
    ) -> u64 {
        self.sorter.sort(objects);
        // SAFETY: the caller's promise. A region holds a transform and a command for each object
        // of the scene, and each command lies within the buffers.
        unsafe {
            self.begin(gl, self.programs[2], self.arrays[1]);
            let (memory, start) = self.instances.map(gl, objects.len() * TRANSFORM_BYTES);
            let drawn = self.gather(objects, memory.cast(), (start / TRANSFORM_BYTES) as u32);
            self.instances.unmap(gl);
            let indirect = multi_draw.then(|| {
                let (memory, start) = self.indirect.map(gl, size_of_val(&*self.commands));
                memory
                    .cast::<Command>()
                    .copy_from_nonoverlapping(self.commands.as_ptr(), self.commands.len());
                self.indirect.unmap(gl);
                gl.bind_buffer(glow::DRAW_INDIRECT_BUFFER, Some(self.indirect.buffer));
                (self.calls.multi_draw.unwrap(), start)
            });
            let ends = self
                .groups
                .iter()
                .skip(1)
                .map(|group| group.1)
                .chain([self.commands.len()]);
            for (&(material, first), end) in self.groups.iter().zip(ends) {
                gl.bind_texture(glow::TEXTURE_2D, Some(self.textures[material.0 as usize]));
                match indirect {
                    Some((call, start)) => {
                        let offset = start + first * size_of::<Command>();
                        call(
                            glow::TRIANGLES,
                            glow::UNSIGNED_SHORT,
                            offset,
                            (end - first) as i32,
                            0,
                        )
                    }
                    None => self.commands[first..end]
                        .iter()
                        .for_each(|command| self.draw(gl, command)),
                }
            }
            drawn
        }
    }

    /// # Safety
    ///
    /// `to` has room for a transform of each object.
    unsafe fn gather(
        &mut self,
        objects: &[Object<Part>],
        to: *mut Transform,
        first_instance: u32,
    ) -> u64 {
        let Sorter {
            index_bits,
            mesh_bits,
            ref pairs,
        } = self.sorter;
        let index = |pair: u64| (pair & ((1 << index_bits) - 1)) as usize;
        let (mut last, mut drawn) = (u64::MAX, 0);
        self.commands.clear();
        self.groups.clear();
        for (place, &pair) in pairs.iter().enumerate() {
            if let Some(&ahead) = pairs.get(place + PREFETCH_DISTANCE) {
                prefetch(&objects[index(ahead)]);
            }
            // SAFETY: the caller's promise.
            unsafe { to.add(place).write(objects[index(pair)].transform) };
            let group = pair >> (index_bits + DEPTH_BITS);
            if group != last {
                if group >> mesh_bits != last >> mesh_bits {
                    self.groups.push((
                        command_buffer::MaterialId((group >> mesh_bits) as u32),
                        self.commands.len(),
                    ));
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

    /// # Safety
    ///
    /// The command lies within the bound buffers, and the instances' is the array buffer.
    #[inline(always)]
    unsafe fn draw(&self, gl: &glow::Context, command: &Command) {
        let (mode, scalar, base) = (glow::TRIANGLES, glow::UNSIGNED_SHORT, command.base_instance);
        let [count, offset, instances, vertex] = [
            command.count,
            2 * command.first_index,
            command.instances,
            command.base_vertex,
        ]
        .map(|value| value as i32);
        // SAFETY: the caller's promise.
        unsafe {
            if self.calls.base_instance {
                gl.draw_elements_instanced_base_vertex_base_instance(
                    mode, count, scalar, offset, instances, vertex, base,
                );
            } else {
                if self.calls.vertex_bindings {
                    let stride = TRANSFORM_BYTES as i32;
                    gl.bind_vertex_buffer(
                        1,
                        Some(self.instances.buffer),
                        base as i32 * stride,
                        stride,
                    );
                } else {
                    setup::point_instances(gl, base);
                }
                gl.draw_elements_instanced_base_vertex(
                    mode, count, scalar, offset, instances, vertex,
                );
            }
        }
    }
}
