//! Large worlds: frames that are prepared on workers, and objects that stay on the GPU.

use std::cell::RefCell;
use std::thread;

use command_buffer::gl::{DrawBuffer, DrawInstance, Mesh, ObjectId, Prepared, Stream};
use command_buffer::{Layer, MaterialId, SceneKey, ViewId};
use fastrand::Rng;

use crate::harness::OURS;
use crate::renderer::{Renderer, Runner, runner};
use crate::scene::{self, Object, Transform};

pub const MOVING_ONE_IN: usize = 100;
const WORKERS: usize = 2;

/// Records and sorts on a worker, which leaves nothing in this thread's caches.
fn record_elsewhere(renderer: &mut Renderer, objects: &[Object<Mesh>]) {
    let (buffer, first) = (&mut renderer.buffer, renderer.materials[0]);
    let work = || {
        buffer.clear();
        for object in objects {
            buffer.add(object.key(first), draw(object));
        }
        buffer.sort();
    };
    thread::scope(|scope| drop(scope.spawn(work)));
}

fn draw(object: &Object<Mesh>) -> DrawInstance<Transform> {
    DrawInstance::new(object.handle, object.transform)
}

/// With `total`, one thread does everything under the clock. Otherwise workers do all that they can,
/// and only the GL thread's calls are timed.
pub fn prepared(renderer: &RefCell<Renderer>, stream: Stream, total: bool) -> Vec<Runner<'_>> {
    let mut lists = [(); WORKERS].map(|()| Prepared::new());
    let ours = runner(OURS, renderer, move |renderer, objects, clock| {
        let objects = &scene::with_handles(objects, &renderer.meshes);
        let writer = clock.time(|| renderer.backend.map_stream(stream).unwrap());
        if total {
            clock.time(|| {
                renderer.record(objects, renderer.materials[0], DrawInstance::new);
                renderer.buffer.sort();
            });
        } else {
            record_elsewhere(renderer, objects);
        }
        thread::scope(|scope| {
            for (part, list) in renderer.buffer.sorted().split(WORKERS).zip(&mut lists) {
                let room = writer.allocate::<Transform>(part.len());
                let work = move || {
                    list.clear();
                    list.add_into(part, room);
                };
                if total {
                    clock.time(work);
                } else {
                    scope.spawn(work);
                }
            }
        });
        renderer.frame(clock, |renderer| {
            renderer.backend.commit_stream(writer).unwrap();
            renderer.backend.submit_prepared(&mut lists).commands as u64
        })
    });
    let direct = runner("direct", renderer, move |renderer, objects, clock| {
        if total {
            return renderer.instances(true, objects, clock);
        }
        record_elsewhere(renderer, &scene::with_handles(objects, &renderer.meshes));
        renderer.frame(clock, Renderer::submit)
    });
    vec![ours, direct]
}

/// A key that does not depend on the camera.
fn fixed_key(object: &Object<Mesh>, first: MaterialId, layer: Layer) -> SceneKey {
    let material = MaterialId(first.0 + object.material.0);
    SceneKey::opaque(ViewId(0), layer, material, object.mesh, 0.0)
}

/// The objects as a static list, and the id of each.
fn keep(objects: &[Object<Mesh>], first: MaterialId) -> (Prepared<SceneKey>, Vec<ObjectId>) {
    let key = |object| fixed_key(object, first, Layer(0));
    let (mut buffer, mut list) = (DrawBuffer::new(), Prepared::new());
    (objects.iter()).for_each(|object| buffer.add(key(object), draw(object)));
    list.add(buffer.sorted());
    let mut order: Vec<usize> = (0..objects.len()).collect();
    order.sort_by_key(|&index| key(&objects[index]));
    let mut named: Vec<(usize, ObjectId)> = order.into_iter().zip(list.objects(..)).collect();
    named.sort_by_key(|&(index, _)| index);
    (list, named.into_iter().map(|(_, id)| id).collect())
}

/// The world's first objects, which lie all over it, take the transforms of a round's input.
///
/// | contestant | the moving objects are |
/// | --- | --- |
/// | `ours` | changed in the static list |
/// | `own-layer` | recorded each frame, and drawn after the static ones |
/// | `interleaved` | recorded each frame, and drawn among them |
pub fn kept(renderer: &RefCell<Renderer>) -> Vec<Runner<'_>> {
    let (world, first) = {
        let renderer = renderer.borrow();
        let objects = renderer.scene.objects(&mut Rng::with_seed(0));
        (
            scene::with_handles(&objects, &renderer.meshes),
            renderer.materials[0],
        )
    };
    let (moving, still) = world.split_at(world.len() / MOVING_ONE_IN);
    let (mut list, ids) = keep(&world, first);
    let ours = runner(OURS, renderer, move |renderer, moves, clock| {
        renderer.frame(clock, |renderer| {
            for (&id, moved) in ids.iter().zip(moves) {
                list.set(id, moved.transform).unwrap();
            }
            renderer.backend.submit_prepared(&mut [&mut list]).commands as u64
        })
    });
    let mixed = |name, layer| {
        let (mut moving, mut lists) = (moving.to_vec(), [keep(still, first).0, Prepared::new()]);
        runner(name, renderer, move |renderer, moves, clock| {
            renderer.frame(clock, |renderer| {
                renderer.buffer.clear();
                for (object, moved) in moving.iter_mut().zip(moves) {
                    object.transform = moved.transform;
                    (renderer.buffer).add(fixed_key(object, first, layer), draw(object));
                }
                lists[1].clear();
                lists[1].add(renderer.buffer.sorted());
                renderer.backend.submit_prepared(&mut lists).commands as u64
            })
        })
    };
    let (own_layer, interleaved) = (mixed("own-layer", Layer(1)), mixed("interleaved", Layer(0)));
    let mut world = world;
    let rerecord = runner("rerecord", renderer, move |renderer, moves, clock| {
        renderer.frame(clock, |renderer| {
            for (object, moved) in world.iter_mut().zip(moves) {
                object.transform = moved.transform;
            }
            renderer.draw_instances(&world)
        })
    });
    vec![ours, own_layer, interleaved, rerecord]
}
