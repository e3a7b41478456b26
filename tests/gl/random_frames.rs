//! Random frames go to the backend and to a naive replay, and the pixels agree.

use std::ops::Range;

use command_buffer::gl::glow::{
    ALWAYS, EQUAL, GREATER, INCR, KEEP, LESS, ONE, ONE_MINUS_SRC_ALPHA, REPLACE, SRC_ALPHA, ZERO,
};
use command_buffer::gl::*;
use command_buffer::{CommandBuffer, MaterialId, MaterialPass, PassId};
use fastrand::Rng;

use crate::naive::Naive;
use crate::rig::*;

pub const SIZE: u32 = 32;
const SEEDS: u64 = 40;
const MATERIALS: usize = 4;

// Each state, beside what it means in raw GL.
pub const DEPTHS: [(DepthState, u32, bool); 4] = [
    (DepthState::OFF, ALWAYS, false),
    (DepthState::TEST, LESS, false),
    (DepthState::TEST_WRITE, LESS, true),
    (DepthState::new(Compare::Greater, true), GREATER, true),
];
pub const BLENDS: [(BlendState, [u32; 4]); 2] = [
    (BlendState::OFF, [ONE, ZERO, ONE, ZERO]),
    (
        BlendState::ALPHA,
        [SRC_ALPHA, ONE_MINUS_SRC_ALPHA, ONE, ONE_MINUS_SRC_ALPHA],
    ),
];
pub const STENCILS: [(StencilState, u32, i32, u32); 3] = [
    (StencilState::OFF, ALWAYS, 0, KEEP),
    (StencilState::write(1), ALWAYS, 1, REPLACE),
    (
        StencilState::test(Compare::Equal, 1).ops(
            StencilOp::Keep,
            StencilOp::Keep,
            StencilOp::Increment,
        ),
        EQUAL,
        1,
        INCR,
    ),
];
pub const CULLS: [(Cull, Option<u32>); 3] = [
    (Cull::None, None),
    (Cull::Back, Some(glow::BACK)),
    (Cull::Front, Some(glow::FRONT)),
];
pub const TEXELS: [Pixel; 3] = [WHITE, [255, 0, 255, 255], [0, 255, 255, 255]];
pub const TINTS: [Pixel; 3] = [WHITE, [255, 255, 0, 255], [128, 128, 128, 255]];

/// All the state of a draw. The numbers index the tables.
#[derive(Clone, Copy)]
pub struct Look {
    pub program: usize,
    pub depth: usize,
    pub blend: usize,
    pub stencil: usize,
    pub cull: usize,
    pub winding: Winding,
    pub mask: [bool; 4],
    pub texture: usize,
    pub tint: usize,
    pub scissor: Option<Rect>,
    pub viewport: Option<Rect>,
}

pub enum Step {
    Clear(Option<Rect>, Pixel),
    Retint(usize, Pixel),
    /// `look` is the material's but for the parts in `changed`, which commands set.
    Draw {
        material: usize,
        look: Look,
        changed: Vec<usize>,
        quad: Quad,
        part: Range<u32>,
        batched: bool,
    },
}

const PARTS: usize = 11;

fn rect(rng: &mut Rng) -> Rect {
    Rect::new(
        rng.i32(-4..16),
        rng.i32(-4..16),
        rng.u32(..SIZE),
        rng.u32(..SIZE),
    )
}

fn color(rng: &mut Rng) -> Pixel {
    rng.u32(..).to_le_bytes()
}

impl Look {
    fn random(rng: &mut Rng) -> Self {
        let (winding, mask) = (Winding::CounterClockwise, [true; 4]);
        let mut look = Self {
            program: 0,
            depth: 0,
            blend: 0,
            stencil: 0,
            cull: 0,
            winding,
            mask,
            texture: 0,
            tint: 0,
            scissor: None,
            viewport: None,
        };
        (0..9).for_each(|part| look.change(part, rng));
        look
    }

    fn change(&mut self, part: usize, rng: &mut Rng) {
        match part {
            0 => self.program = rng.usize(..2),
            1 => self.depth = rng.usize(..DEPTHS.len()),
            2 => self.blend = rng.usize(..BLENDS.len()),
            3 => self.stencil = rng.usize(..STENCILS.len()),
            4 => self.cull = rng.usize(..CULLS.len()),
            5 => {
                self.winding = if rng.bool() {
                    Winding::Clockwise
                } else {
                    Winding::CounterClockwise
                }
            }
            6 => self.mask = [(); 4].map(|()| rng.u8(..4) > 0),
            7 => self.texture = rng.usize(..TEXELS.len()),
            8 => self.tint = rng.usize(..TINTS.len()),
            9 => self.scissor = Some(rect(rng)),
            _ => self.viewport = Some(rect(rng)),
        }
    }
}

fn steps(rng: &mut Rng, materials: &[Look]) -> Vec<Step> {
    let (mut steps, mut material) = (vec![Step::Clear(None, BLACK)], 0);
    for _ in 0..120 {
        match rng.u8(..40) {
            0 => steps.push(Step::Clear(Some(rect(rng)), color(rng))),
            1 | 2 => steps.push(Step::Retint(rng.usize(..TINTS.len()), color(rng))),
            3..12 => material = rng.usize(..MATERIALS),
            _ => {}
        }
        let changed: Vec<usize> = (0..PARTS).filter(|_| rng.u8(..25) == 0).collect();
        let mut look = materials[material];
        changed.iter().for_each(|&part| look.change(part, rng));
        let mut cells = |range| rng.u8(range) as f32 / SIZE as f32;
        let rect = [cells(0..26), cells(0..26), cells(2..12), cells(2..12)];
        let quad = Quad {
            rect,
            depth: cells(1..31),
            color: floats(color(rng)),
        };
        let part = rng.choice([0..6, 0..6, 0..6, 0..6, 0..3, 3..6]).unwrap();
        steps.push(Step::Draw {
            material,
            look,
            changed,
            quad,
            part,
            batched: rng.u8(..8) > 0,
        });
    }
    steps
}

/// How a frame reaches the backend.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Whole,
    Unmerged,
    /// In chunks of this many commands.
    Chunks(usize),
    /// Every other step comes from a retained buffer.
    Retained,
}

/// The backend's objects for the tables.
struct Objects {
    programs: [Program; 2],
    textures: [Texture; 3],
    sampler: Sampler,
    tints: Buffer<[f32; 4]>,
    stream: Stream,
}

impl Objects {
    fn material(&self, look: &Look) -> Material {
        Material::new(self.programs[look.program])
            .depth(DEPTHS[look.depth].0)
            .blend(BLENDS[look.blend].0)
            .stencil(STENCILS[look.stencil].0)
            .cull(CULLS[look.cull].0)
            .winding(look.winding)
            .color_mask(ColorMask(look.mask))
            .texture(0, self.textures[look.texture], self.sampler)
            .uniforms(0, self.tints.at(look.tint))
    }

    fn set(&self, chain: &mut command_buffer::Chain<'_, MaterialBinder>, look: &Look, part: usize) {
        match part {
            0 => chain.add(UseProgram(self.programs[look.program])),
            1 => chain.add(SetDepth(DEPTHS[look.depth].0)),
            2 => chain.add(SetBlend(BLENDS[look.blend].0)),
            3 => chain.add(SetStencil(STENCILS[look.stencil].0)),
            4 => chain.add(SetCull(CULLS[look.cull].0)),
            5 => chain.add(SetWinding(look.winding)),
            6 => chain.add(SetColorMask(ColorMask(look.mask))),
            7 => chain.add(BindTexture::new(
                0,
                self.textures[look.texture],
                self.sampler,
            )),
            8 => chain.add(BindUniforms::new(0, self.tints.at(look.tint))),
            9 => chain.add(SetScissor(look.scissor.unwrap())),
            _ => chain.add(SetViewport(look.viewport.unwrap())),
        };
    }

    /// Records the steps backwards, under keys of position and material, and submits them.
    fn draw(&self, rig: &mut Rig, steps: &[Step], route: Route) -> FrameStats {
        let decoder = |key: u32| {
            (key & 0xff).checked_sub(1).map(|id| MaterialPass {
                material: MaterialId(id),
                pass: PassId(0),
            })
        };
        let mut frames = [(); 2].map(|()| CommandBuffer::from_parts(decoder, MaterialBinder));
        let writer = rig.map_stream(self.stream).unwrap();
        for (position, step) in steps.iter().enumerate().rev() {
            let key = (position as u32) << 8;
            let frame = &mut frames[position % 2 * usize::from(route == Route::Retained)];
            match step {
                Step::Clear(None, color) => frame.add(
                    key,
                    BeginPass::new(rig.target).clear(CLEAR.color(floats(*color))),
                ),
                Step::Clear(Some(region), color) => {
                    frame.add(key, CLEAR.color(floats(*color)).region(*region))
                }
                Step::Retint(index, color) => {
                    frame.add_slice(key, UpdateBuffer(self.tints.at(*index)), &[floats(*color)])
                }
                Step::Draw {
                    material,
                    look,
                    changed,
                    quad,
                    part,
                    batched,
                } => frame.add_chain(key + *material as u32 + 1, |chain| {
                    changed.iter().for_each(|&part| self.set(chain, look, part));
                    let mesh = rig.quad.part(part.clone());
                    if *batched {
                        chain.add(DrawInstance::new(mesh, *quad));
                    } else {
                        chain.add(Draw::new(mesh).instances(writer.push(&[*quad])));
                    }
                }),
            }
        }
        rig.commit_stream(writer).unwrap();
        rig.update_buffer(self.tints, &TINTS.map(floats)).unwrap();
        rig.set_instancing(route != Route::Unmerged);
        let [frame, retained] = &mut frames;
        match route {
            Route::Whole | Route::Unmerged => frame.sorted().submit(rig),
            Route::Chunks(commands) => frame
                .sorted()
                .submit_in_chunks(rig, commands, |backend| backend.run(Flush).unwrap()),
            Route::Retained => frame.merged(&[&retained.retain()]).submit(rig),
        };
        rig.end_frame().unwrap()
    }
}

#[test]
fn random_frames_match_a_naive_replay() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (gl, preludes) = (rig.gl.clone(), [TEXTURED, TINTED]);
    // SAFETY: the rig's context is current for the whole test.
    let naive = rig.with_foreign_gl(|| unsafe { Naive::new(&gl, preludes) });
    let objects = Objects {
        programs: preludes.map(|prelude| rig.program(prelude)),
        textures: TEXELS.map(|texel| rig.texel(texel)),
        sampler: rig.nearest,
        tints: rig.create_uniform_buffer(&TINTS.map(floats)).unwrap(),
        stream: rig.create_stream(StreamDesc::new(256)).unwrap(),
    };
    let (mut merged, mut painted) = (0, 0);
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let materials = [(); MATERIALS].map(|()| Look::random(rng));
        for (id, look) in (0..).zip(&materials) {
            rig.set_material(MaterialId(id), objects.material(look))
                .unwrap();
        }
        let steps = steps(rng, &materials);
        let expected = rig.with_foreign_gl(|| naive.replay(&steps));
        painted += expected.iter().filter(|&&pixel| pixel != BLACK).count() as u64;
        let chunks = Route::Chunks(rng.usize(1..30));
        let [whole, .., retained] =
            [Route::Whole, Route::Unmerged, chunks, Route::Retained].map(|route| {
                let stats = objects.draw(&mut rig, &steps, route);
                merged += stats.draws_recorded - stats.draws_issued;
                assert!(rig.pixels() == expected, "seed {seed}, {route:?}");
                stats.draws_issued
            });
        assert_eq!(retained, whole, "seed {seed}");
    }
    assert!(
        merged > 10 * SEEDS && painted > 300 * SEEDS,
        "the frames test too little: {merged} merged, {painted} painted"
    );
}
