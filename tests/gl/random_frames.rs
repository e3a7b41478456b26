//! Random frames go to the backend and to a naive replay, and the pixels agree.

use std::ops::Range;

use command_buffer::gl::glow::{
    ALWAYS, EQUAL, GREATER, INCR, KEEP, LESS, ONE, ONE_MINUS_SRC_ALPHA, REPLACE, SRC_ALPHA, ZERO,
};
use command_buffer::gl::*;
use fastrand::Rng;

use crate::naive::Naive;
use crate::rig::*;
use crate::routes::{Objects, Route};

pub const SIZE: u32 = 32;
const SEEDS: u64 = if WEB { 6 } else { 30 };
pub const MATERIALS: usize = 4;
pub const SHAPES: usize = 12;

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

/// How a draw's quad reaches the shader.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Instance,
    Buffer,
    Constants,
    /// In each vertex of geometry that the command carries.
    Triangles,
    /// The same, as a line strip.
    Lines,
}

/// The corners of a mesh. They are whole numbers, so that any format holds them.
pub fn corners(shape: usize) -> [[u8; 2]; 4] {
    let [a, b, c] = [shape % 2, shape / 2 % 2, shape / 4].map(|digit| digit as u8);
    [[0, 0], [1 + a, 0], [1 + c, 1 + b], [0, 1]]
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
        shape: usize,
        way: Way,
    },
}

const PARTS: usize = 11;
pub const TINT: usize = 8;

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
            TINT => self.tint = rng.usize(..TINTS.len()),
            9 => self.scissor = Some(rect(rng)),
            _ => self.viewport = Some(rect(rng)),
        }
    }
}

fn steps(rng: &mut Rng, materials: &[Look]) -> Vec<Step> {
    let (mut steps, mut material) = (vec![Step::Clear(None, BLACK)], 0);
    // Calm frames have long stretches of like draws, which take the quickest paths.
    let (rarity, mut shape, mut way) = (rng.choice([25, 25, 300]).unwrap(), 0, Way::Instance);
    for _ in 0..120 {
        match rng.u8(..40) {
            0 => steps.push(Step::Clear(Some(rect(rng)), color(rng))),
            1 | 2 => steps.push(Step::Retint(rng.usize(..TINTS.len()), color(rng))),
            3..12 => material = rng.usize(..MATERIALS),
            _ => {}
        }
        if rng.u8(..3) == 0 {
            shape = rng.usize(..SHAPES);
        }
        if rng.u8(..8) == 0 {
            let ways = [
                Way::Instance,
                Way::Instance,
                Way::Instance,
                Way::Buffer,
                Way::Constants,
                Way::Triangles,
                Way::Lines,
            ];
            way = rng.choice(ways).unwrap();
        }
        let often = |part| way == Way::Constants && material % 2 == 0 && part == TINT;
        let changed: Vec<usize> = (0..PARTS)
            .filter(|&part| often(part) || rng.u16(..rarity) == 0)
            .collect();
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
            shape,
            way,
        });
    }
    steps
}

#[test]
fn random_frames_match_a_naive_replay() {
    Rig::each(SIZE, SIZE, |rig| {
        let (gl, preludes) = (rig.gl.clone(), [TEXTURED, TINTED]);
        // SAFETY: the rig's context is current for the whole test.
        let naive = rig.with_foreign_gl(|| unsafe { Naive::new(&gl, preludes) });
        let mut objects = Objects::new(rig, preludes);
        let (mut merged, mut shared, mut painted) = (0, 0, 0);
        for seed in 0..SEEDS {
            let rng = &mut Rng::with_seed(seed);
            let materials = [(); MATERIALS].map(|()| Look::random(rng));
            objects.set_materials(rig, &materials);
            let steps = steps(rng, &materials);
            let expected = rig.with_foreign_gl(|| naive.replay(&steps));
            painted += expected.iter().filter(|&&pixel| pixel != BLACK).count() as u64;
            let routes = [
                Route::Whole,
                Route::Checked,
                Route::Retained,
                Route::Unmerged,
                Route::Chunks(rng.usize(1..30)),
                Route::Prepared(rng.usize(1..5)),
                Route::Static,
            ];
            let [whole, checked, retained, ..] = routes.map(|route| {
                let stats = objects.draw(rig, &steps, route, rng);
                merged += stats.draws_recorded - stats.draws_issued;
                shared += stats.draws_issued.saturating_sub(stats.draw_calls);
                assert!(rig.pixels() == expected, "seed {seed}, {route:?}");
                (stats.draws_recorded, stats.draws_issued, stats.batch_ends)
            });
            assert_eq!([checked, retained], [whole; 2], "seed {seed}");
        }
        let multi_draw = rig.capabilities().multi_draw;
        assert!(
            merged > 10 * SEEDS && painted > 300 * SEEDS && (shared > 10 * SEEDS || !multi_draw),
            "the frames test too little: {merged} merged, {shared} shared, {painted} painted"
        );
    });
}
