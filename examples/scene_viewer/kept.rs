//! `--static`: the scene is kept in a `World`, and a frame touches only the objects that move.

use command_buffer::gl::{Backend, DrawBuffer, Table};
use command_buffer::world::{Object, ObjectHandle, World, WorldView};
use command_buffer::{ObjectKey, RecordError};

use crate::common::Result;
use crate::drawable::Drawable;
use crate::item::Instance;
use crate::scene::Scene;

pub struct Kept {
    /// How many objects the last frame drew, in both views together.
    pub shown: usize,
    world: World<Instance>,
    /// One for each drawable.
    handles: Vec<ObjectHandle>,
    /// The drawables that the animation moves.
    moving: Vec<usize>,
}

impl Kept {
    pub fn new(
        backend: &mut Backend,
        table: Table<Instance>,
        drawables: &[Drawable],
        scene: &Scene,
    ) -> Result<Self> {
        let mut world = backend.create_world(table)?;
        world.reserve(drawables.len())?;
        let insert = |drawable: &Drawable| {
            let (placement, paint) = (&scene.placements[drawable.object], drawable.paint);
            let (bounds, data) = (drawable.sphere(placement), drawable.instance(placement));
            let object = Object::new(drawable.mesh, paint.lit(placement.mirrored), bounds, data);
            world.insert(object.mask(paint.mask()).visible(!placement.hidden))
        };
        let handles = drawables
            .iter()
            .map(insert)
            .collect::<std::result::Result<_, _>>()?;
        Ok(Self {
            shown: 0,
            world,
            handles,
            moving: moving(drawables, scene),
        })
    }

    pub fn still_objects(&self) -> usize {
        self.handles.len() - self.moving.len()
    }

    /// Another animation plays, so other objects move, and the whole is scaled anew.
    pub fn restart(&mut self, drawables: &[Drawable], scene: &Scene) -> Result {
        self.moving = (0..drawables.len()).collect();
        self.update(drawables, scene)?;
        self.moving = moving(drawables, scene);
        Ok(())
    }

    pub fn update(&mut self, drawables: &[Drawable], scene: &Scene) -> Result {
        for &index in &self.moving {
            let (drawable, object) = (&drawables[index], self.handles[index]);
            let placement = &scene.placements[drawable.object];
            self.world.set_data(object, drawable.instance(placement))?;
            self.world.set_bounds(object, drawable.sphere(placement))?;
            self.world
                .set_material(object, drawable.paint.lit(placement.mirrored))?;
            self.world.set_visible(object, !placement.hidden)?;
        }
        Ok(())
    }

    pub fn record(
        &mut self,
        views: &[WorldView],
        buffer: &mut DrawBuffer<ObjectKey>,
    ) -> std::result::Result<(), RecordError> {
        self.shown = self.world.par_record(views, &mut buffer.recorder())?;
        Ok(())
    }
}

fn moving(drawables: &[Drawable], scene: &Scene) -> Vec<usize> {
    let moves = scene.moving();
    (0..drawables.len())
        .filter(|&index| moves[drawables[index].object])
        .collect()
}
