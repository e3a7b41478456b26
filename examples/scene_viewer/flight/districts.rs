//! Streaming: which districts are wanted, and each one's way from the loader into the world and out.
//!
//! A district is requested one ring before it is shown. Every step comes at a fixed frame, so the
//! picture never depends on how fast the loader is.

use std::collections::VecDeque;

use command_buffer::frame::Sphere;
use command_buffer::gl::{Backend, Mesh, PendingUpload, Table};
use command_buffer::world::{Object, ObjectHandle, World};
use glam::{I64Vec2, Vec3, vec3};

use super::loader::{Loader, Placed};
use crate::common::{Image, Result};
use crate::item::Instance;
use crate::materials::{Materials, Paint};
use crate::model::{Lighting, Look};
use crate::shaders::Shaders;
use crate::town::{self, DISTRICT_SIDE};

/// Districts are shown up to this many from the middle one, and loaded up to one more.
const SHOWN_RINGS: i64 = 2;
/// The loader has this long for each district before a frame would wait for it.
const FRAMES_FOR_LOADING: u32 = 8;

enum State {
    Requested,
    Uploading(Vec<(PendingUpload<Mesh>, Look)>, Vec<Placed>),
    Shown(Vec<(Mesh, Paint)>, Vec<(ObjectHandle, Sphere)>),
}

struct District {
    cell: I64Vec2,
    state: State,
}

pub struct Districts {
    pub world: World<Instance>,
    /// The district that stands at the world's origin. It follows the camera, so that coordinates
    /// stay small however long the flight is.
    pub middle: I64Vec2,
    /// How many have been shown so far.
    pub streamed: usize,
    /// In the order of their requests.
    districts: VecDeque<District>,
    frames_waited: u32,
    loader: Loader,
    materials: Materials,
    images: Vec<Image>,
}

impl Districts {
    pub fn new(backend: &mut Backend, table: Table<Instance>, seed: u64) -> Result<Self> {
        Ok(Self {
            world: backend.create_world(table)?,
            middle: I64Vec2::ZERO,
            streamed: 0,
            districts: VecDeque::new(),
            frames_waited: 0,
            loader: Loader::spawn(seed)?,
            materials: Materials::new(backend, Lighting::SUN)?,
            images: town::images(),
        })
    }

    pub fn meshes(&self) -> usize {
        let count = |district: &District| match &district.state {
            State::Shown(parts, _) => parts.len(),
            _ => 0,
        };
        self.districts.iter().map(count).sum()
    }

    /// Puts another district at the origin.
    pub fn recenter(&mut self, middle: I64Vec2) -> Result {
        self.middle = middle;
        for district in &self.districts {
            if let State::Shown(_, objects) = &district.state {
                let offset = offset(district.cell - middle);
                let handles: Vec<_> = objects.iter().map(|&(handle, _)| handle).collect();
                self.world.move_objects(&handles, |number, instance| {
                    instance.offset = offset.to_array();
                    moved(objects[number].1, offset)
                })?;
            }
        }
        Ok(())
    }

    /// One frame's step.
    pub fn advance(&mut self, backend: &mut Backend, shaders: &mut Shaders) -> Result {
        let middle = self.middle;
        let ring = |district: &District| (district.cell - middle).abs().max_element();
        for cell in cells_around(middle, SHOWN_RINGS + 1) {
            if self.districts.iter().all(|district| district.cell != cell) {
                self.loader.request(cell)?;
                let state = State::Requested;
                self.districts.push_back(District { cell, state });
            }
        }
        let is_requested = |district: &District| matches!(district.state, State::Requested);
        while let Some(next) = self.districts.iter().position(is_requested) {
            let is_needed = (self.districts.range(next..))
                .any(|it| is_requested(it) && ring(it) <= SHOWN_RINGS);
            if !is_needed && self.frames_waited < FRAMES_FOR_LOADING {
                self.frames_waited += 1;
                break;
            }
            self.frames_waited = 0;
            self.districts[next].state = self.queue_next(backend)?;
        }
        for index in (0..self.districts.len()).rev() {
            let district = &self.districts[index];
            if ring(district) > SHOWN_RINGS + 1 && !is_requested(district) {
                let district = self.districts.remove(index).expect("it has just been seen");
                self.unload(backend, district.state)?;
            }
        }
        for index in 0..self.districts.len() {
            if ring(&self.districts[index]) <= SHOWN_RINGS {
                self.show(backend, shaders, index)?;
            }
        }
        Ok(())
    }

    /// Takes the loader's next district. The ends of the following frames upload its meshes.
    fn queue_next(&mut self, backend: &mut Backend) -> Result<State> {
        let loaded = self.loader.receive()?;
        let uploads =
            (loaded.parts.into_iter()).map(|(data, look)| Ok((backend.queue_mesh(data)?, look)));
        Ok(State::Uploading(
            uploads.collect::<Result<_>>()?,
            loaded.objects,
        ))
    }

    fn show(&mut self, backend: &mut Backend, shaders: &mut Shaders, index: usize) -> Result {
        let District { cell, state } = &mut self.districts[index];
        let State::Uploading(uploads, placed) = state else {
            return Ok(());
        };
        let mut parts = Vec::new();
        for &(upload, look) in &*uploads {
            let paint = self.materials.paint(backend, shaders, &self.images, look)?;
            // Only the first frame's uploads have yet to finish.
            parts.push((backend.finish_upload(upload)?, paint));
        }
        let (offset, mut objects) = (offset(*cell - self.middle), Vec::new());
        for &Placed { part, rows, bounds } in &*placed {
            let (mesh, paint) = parts[part];
            let instance = Instance::new(rows, offset, [paint.surface.index(), 0]);
            let object = Object::new(mesh, paint.material, moved(bounds, offset), instance);
            objects.push((self.world.insert(object.mask(paint.mask()))?, bounds));
        }
        *state = State::Shown(parts, objects);
        self.streamed += 1;
        Ok(())
    }

    fn unload(&mut self, backend: &mut Backend, state: State) -> Result {
        match state {
            State::Requested => {}
            State::Uploading(uploads, _) => {
                (uploads.into_iter()).try_for_each(|(upload, _)| backend.delete(upload))?
            }
            State::Shown(parts, objects) => {
                for (object, _) in objects {
                    self.world.remove(object)?;
                }
                // No frame is in flight here. With a ring of them, these would be `delete_after`.
                for (mesh, paint) in parts {
                    backend.delete(mesh)?;
                    backend.remove_row(paint.surface)?;
                }
            }
        }
        Ok(())
    }
}

/// The cells up to `rings` from the middle one, nearest first.
fn cells_around(middle: I64Vec2, rings: i64) -> impl Iterator<Item = I64Vec2> {
    (0..=rings).flat_map(move |ring| {
        let square =
            (-ring..=ring).flat_map(move |x| (-ring..=ring).map(move |y| I64Vec2::new(x, y)));
        square
            .filter(move |cell| cell.abs().max_element() == ring)
            .map(move |cell| middle + cell)
    })
}

fn offset(cell: I64Vec2) -> Vec3 {
    vec3(cell.x as f32, 0.0, cell.y as f32) * DISTRICT_SIDE
}

fn moved(sphere: Sphere, offset: Vec3) -> Sphere {
    Sphere::new(Vec3::from(sphere.center) + offset, sphere.radius)
}
