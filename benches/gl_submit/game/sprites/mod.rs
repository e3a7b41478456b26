//! The workload `sprites`.
//!
//! | contestant | the images are in |
//! | --- | --- |
//! | `ours` | an atlas |
//! | `by-hand` | the layers of an array texture, for one instanced call |
//! | `texture-each` | textures of their own, with a bind and a call for each sprite |

mod by_hand;
mod scene;

use std::cell::RefCell;
use std::error::Error;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{MaterialHandle, PainterKey, ViewId, vertex_layout};

use super::stage::Stage;
use crate::harness::{Bench, Contestant, OURS};
use by_hand::{Images, SpritesByHand};
pub use scene::COUNT;
use scene::Sprite;

const MOST_CALLS: u64 = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    feet: [f32; 2],
    image: AtlasRegion,
}
vertex_layout!(Instance { 0 => feet: Float2, 1 => image: Uint4 });

struct Ours {
    material: MaterialHandle,
    quad: Mesh,
    regions: Vec<AtlasRegion>,
    buffer: DrawBuffer<PainterKey>,
}

impl Ours {
    fn new(backend: &mut Backend) -> Result<Self, Box<dyn Error>> {
        let atlas = backend.create_atlas(AtlasDesc::new(Format::Rgba8))?;
        let mut regions = Vec::new();
        for image in scene::images() {
            let desc = TextureDesc::new(Format::Rgba8, image.size[0], image.size[1]);
            let region = backend.add_image(atlas, desc.pixels(&image.texels))?;
            regions.push(region.filter(Filter::Nearest));
        }
        let prelude = format!("#define ATLAS\n{}", Atlas::GLSL);
        let program = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER);
        let program = backend.create_program(program.prelude(&prelude).textures(&["images"]))?;
        let material = Material::new(program).atlas(0, atlas);
        let material = material.depth(DepthState::OFF).blend(BlendState::ALPHA);
        let quad = MeshDesc::without_vertices(4).primitive(Primitive::TriangleStrip);
        Ok(Self {
            material: backend.add_material(material)?,
            quad: backend.create_mesh(quad)?,
            regions,
            buffer: DrawBuffer::new(),
        })
    }

    fn draw(&mut self, sprites: &[Sprite], backend: &mut Backend) {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for &Sprite { feet, image } in sprites {
            let image = self.regions[image];
            let instance = Instance { feet, image };
            recorder.draw(ViewId(0), self.material, self.quad, feet[1], instance);
        }
        self.buffer.sort();
        self.buffer.submit(backend);
    }
}

pub fn race(bench: &mut Bench, title: &str, rasterises: bool) -> Result<(), Box<dyn Error>> {
    let mut stage = Stage::new(scene::SIZE, rasterises)?;
    let mut ours = Ours::new(&mut stage.backend)?;
    let stage = &RefCell::new(stage);
    let peer = |name, images| {
        let backend = &mut stage.borrow_mut().backend;
        let caps = backend.capabilities().clone();
        // SAFETY: the backend's context is current, and the peer leaves its objects alone.
        let mut peer =
            unsafe { backend.with_glow(Disturbs::ALL, |gl| SpritesByHand::new(gl, &caps, images)) };
        Contestant::new(name, move |sprites: &Vec<_>, clock| {
            // SAFETY: as above.
            stage.borrow_mut().frame(clock, |backend| unsafe {
                backend.with_glow(Disturbs::ALL, |gl| peer.draw(gl, sprites));
            })
        })
    };
    let contestants = vec![
        Contestant::new(OURS, |sprites: &Vec<_>, clock| {
            (stage.borrow_mut()).frame(clock, |backend| ours.draw(sprites, backend))
        }),
        peer("by-hand", Images::Layers),
        peer("texture-each", Images::Textures),
    ];
    bench.race(title, COUNT, scene::sprites, contestants);

    let sprites = scene::sprites(&mut fastrand::Rng::with_seed(0));
    let draw = |backend: &mut Backend| ours.draw(&sprites, backend);
    Ok(stage.borrow_mut().check_warm_frame(MOST_CALLS, draw)?)
}
