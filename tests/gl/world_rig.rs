//! A world of flat quads, and the same quads as plain draws.

use bytemuck::{Pod, Zeroable};
use command_buffer::frame::{Frustum, Sphere, View};
use command_buffer::gl::*;
use command_buffer::world::{Object, ObjectHandle, World, WorldView};
use command_buffer::{MaterialHandle, ObjectKey, Priority, ViewId, row_layout};

use crate::rig::*;

/// Its size is no multiple of 16, so its rows are padded.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Tile {
    pub rect: [f32; 4],
    pub color: [f32; 4],
    pub depth: f32,
}
row_layout!(Tile {
    rect: Float4,
    color: Float4,
    depth: Float
});

impl From<Quad> for Tile {
    fn from(Quad { rect, color, depth }: Quad) -> Self {
        Self { rect, color, depth }
    }
}

impl Tile {
    pub fn bounds(&self) -> Sphere {
        let [x, y, width, height] = self.rect;
        Sphere::new(
            [x + width / 2.0, y + height / 2.0, self.depth],
            width.hypot(height) / 2.0,
        )
    }
}

const VERTEX: &str = "
    layout(location = 0) in vec2 corner;
    layout(location = 15) in uint object;
    flat out vec4 paint;
    void main() {
        Tile tile = tiles(object);
        paint = tile.color * TINT;
        gl_Position = vec4(2.0 * vec3(tile.rect.xy + corner * tile.rect.zw, tile.depth) - 1.0, 1.0);
    }";
const FRAGMENT: &str = "flat in vec4 paint; out vec4 color; void main() { color = paint; }";

pub type Scene = DrawBuffer<ObjectKey>;

/// One pass that reads tiles from table slot 0, and multiplies their colours by a `vec4`.
pub fn tinted(rig: &mut Rig, tint: &str) -> Material {
    let prelude = format!("#define TINT vec4({tint})");
    let desc = ProgramDesc::new(VERTEX, FRAGMENT).prelude(&prelude);
    Material::new(rig.create_program(desc.table::<Tile>(0, "tiles")).unwrap())
}

/// A view of all that lies between two values of x, which looks along z.
pub fn strip(id: u32, [left, right]: [f32; 2]) -> View {
    let open = [0.0; 4];
    let sides = [[1.0, 0.0, 0.0, -left], [-1.0, 0.0, 0.0, right]];
    View::new(
        ViewId(id),
        Frustum::from_planes([[0.0, 0.0, 1.0, 0.0], sides[0], sides[1], open, open, open]),
    )
}

pub fn everything() -> WorldView {
    WorldView::new(strip(0, [-9.0, 9.0]), [0.0; 3])
}

/// A frame that so far clears the rig's target, and binds a table.
pub fn scene(rig: &Rig, table: Table<Tile>) -> Scene {
    let mut scene = Scene::new();
    let pass = BeginPass::new(rig.target).clear(CLEAR).table(0, table);
    scene.add(ObjectKey::custom(ViewId(0), Priority(1)), pass);
    scene
}

pub fn try_submit(rig: &mut Rig, scene: &mut Scene) -> Result<FrameStats, FrameError> {
    scene.sorted().submit(rig);
    rig.end_frame()
}

/// A world with one plain material.
pub struct Tiles {
    pub world: World<Tile>,
    pub table: Table<Tile>,
    pub plain: MaterialHandle,
    pub quad: Mesh,
}

impl Tiles {
    pub fn new(rig: &mut Rig) -> Self {
        let (table, plain) = (rig.create_table().unwrap(), tinted(rig, "1"));
        Self {
            world: rig.create_world(table).unwrap(),
            table,
            plain: rig.add_material(plain).unwrap(),
            quad: rig.quad,
        }
    }

    pub fn object(&self, quad: Quad) -> Object<Tile> {
        let tile = Tile::from(quad);
        Object::new(self.quad, self.plain, tile.bounds(), tile)
    }

    pub fn insert(&mut self, quad: Quad) -> ObjectHandle {
        self.world.insert(self.object(quad)).unwrap()
    }

    pub fn record(&mut self, rig: &Rig, views: &[WorldView]) -> Scene {
        let mut scene = scene(rig, self.table);
        self.world.record(views, &mut scene.recorder());
        scene
    }

    #[track_caller]
    pub fn show(&mut self, rig: &mut Rig) -> FrameStats {
        let mut scene = self.record(rig, &[everything()]);
        try_submit(rig, &mut scene).unwrap()
    }
}
