//! Culling on the CPU, by chunks of neighbours. Only a chunk that enters or leaves a view costs
//! more than its test.

use command_buffer::frame::{Sphere, View, Visibility};
use command_buffer::gl::{Backend, DrawBuffer, DrawInstance, ObjectId, Prepared};
use command_buffer::{ObjectKey, ViewId};
use glam::Vec3;

use crate::common::Result;
use crate::gl_app::Inspector;
use crate::item::Item;

const LARGEST_CHUNK: usize = 64;

/// Neighbours in one view.
struct Chunk {
    view: ViewId,
    sphere: Sphere,
    objects: Vec<ObjectId>,
    visible: bool,
}

pub struct Chunks {
    pub shown: usize,
    chunks: Vec<Chunk>,
    visibility: Visibility,
    world: Prepared<ObjectKey>,
    frame: Prepared<ObjectKey>,
}

impl Chunks {
    /// `items` is sorted.
    pub fn new(items: &[Item]) -> Self {
        let (mut buffer, mut world) = (DrawBuffer::new(), Prepared::new());
        for item in items {
            buffer.add(item.key, DrawInstance::new(item.mesh, item.instance));
        }
        world.add(buffer.sorted());
        let mut objects: Vec<_> = items.iter().zip(world.objects(..)).collect();
        let mut chunks = Vec::new();
        for view in objects.chunk_by_mut(|(a, _), (b, _)| a.key.view() == b.key.view()) {
            split(view, &mut chunks);
        }
        Self {
            shown: items.len(),
            chunks,
            visibility: Visibility::new(),
            world,
            frame: Prepared::new(),
        }
    }

    pub fn cull(&mut self, views: &[View]) -> Result {
        self.visibility
            .cull(views, &self.chunks, |chunk| chunk.sphere);
        self.shown = 0;
        for (index, chunk) in self.chunks.iter_mut().enumerate() {
            let visible = self
                .visibility
                .views_of(index)
                .any(|view| view.id() == chunk.view);
            if std::mem::replace(&mut chunk.visible, visible) != visible {
                for &object in &chunk.objects {
                    self.world.set_visible(object, visible)?;
                }
            }
            self.shown += if visible { chunk.objects.len() } else { 0 };
        }
        Ok(())
    }

    /// Submits a sorted frame, with the static objects in their places among its commands, and
    /// says how many those are.
    pub fn submit(
        &mut self,
        backend: &mut Backend,
        frame: &mut DrawBuffer<ObjectKey>,
        inspector: &mut Inspector,
    ) -> usize {
        self.frame.clear();
        self.frame.add(frame.sorted());
        inspector.submit_prepared("scene", &mut [&mut self.world, &mut self.frame], backend);
        self.frame.len()
    }
}

/// Halves objects along their longest side until they make a chunk.
fn split(objects: &mut [(&Item, ObjectId)], chunks: &mut Vec<Chunk>) {
    let center = |item: &Item| Vec3::from(item.sphere.center);
    let (low, high) = objects
        .iter()
        .fold((Vec3::MAX, Vec3::MIN), |(low, high), (item, _)| {
            (low.min(center(item)), high.max(center(item)))
        });
    if objects.len() > LARGEST_CHUNK {
        let (axis, half) = ((high - low).max_position(), objects.len() / 2);
        objects.select_nth_unstable_by(half, |(a, _), (b, _)| {
            center(a)[axis].total_cmp(&center(b)[axis])
        });
        let (near, far) = objects.split_at_mut(half);
        split(near, chunks);
        return split(far, chunks);
    }
    let middle = low.midpoint(high);
    let reach = |(item, _): &(&Item, _)| center(item).distance(middle) + item.sphere.radius;
    chunks.push(Chunk {
        view: objects[0].0.key.view(),
        sphere: Sphere::new(middle, objects.iter().map(reach).fold(0.0, f32::max)),
        objects: objects.iter().map(|&(_, id)| id).collect(),
        visible: true,
    });
}
