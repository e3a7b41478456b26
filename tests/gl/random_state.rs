//! Random frames of the rarer state go to the backend and to a naive replay, and the pixels agree.

use command_buffer::frame::ClipDepth;
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use fastrand::Rng;

use crate::naive;
use crate::random_frames::BLENDS;
use crate::rig::*;

const SIZE: u32 = 16;

#[derive(Clone, Copy, Default)]
struct Look {
    clamp: bool,
    coverage: bool,
    wireframe: bool,
    /// The quad is two strips, parted by a restart.
    restarts: bool,
    blend: usize,
    own_blends: [Option<usize>; 2],
    hidden: [bool; 4],
    own_hidden: [Option<[bool; 4]>; 2],
}

enum Step {
    /// Whether clip depth starts at 0.
    Pass(bool),
    Clear(Rect, Pixel),
    Draw(Look, Quad),
}

fn mask(hidden: [bool; 4]) -> ColorMask {
    ColorMask(hidden.map(|hidden| !hidden))
}

fn steps(rng: &mut Rng, wireframe: bool) -> Vec<Step> {
    let (mut steps, mut look) = (
        vec![
            Step::Pass(false),
            Step::Clear(Rect::new(0, 0, SIZE, SIZE), BLACK),
        ],
        Look::default(),
    );
    for _ in 0..60 {
        let (at, color) = (rng.usize(..2), rng.u32(..).to_le_bytes());
        let hidden = [rng.bool(), false, false, false];
        match rng.u8(..20) {
            0 => steps.push(Step::Pass(rng.bool())),
            1 => steps.push(Step::Clear(
                Rect::new(rng.i32(0..12), rng.i32(0..12), 4, 4),
                color,
            )),
            2 => look.clamp ^= true,
            3 => look.coverage ^= true,
            4 => look.wireframe ^= wireframe,
            5 => look.blend ^= 1,
            6 => look.hidden = hidden,
            7 | 8 => look.own_blends[at] = Some(rng.usize(..2)),
            9 | 10 => look.own_hidden[at] = Some(hidden),
            11 | 12 => look = Look::default(),
            13 | 14 => look.restarts ^= true,
            _ => {}
        }
        let mut cells = |range| rng.u8(range) as f32 / SIZE as f32;
        let rect = [cells(0..10), cells(0..10), cells(2..7), cells(2..7)];
        let depth = rng.choice([-1.0, 0.25, 0.75, 0.75]).unwrap();
        steps.push(Step::Draw(
            look,
            Quad {
                rect,
                depth,
                color: floats(color),
            },
        ));
    }
    steps
}

/// Each draw gets its state from a material or, at random, from commands.
fn record(rig: &mut Rig, target: Target, steps: &[Step], rng: &mut Rng) -> Frame {
    let strips = MeshDesc::new(&CORNERS)
        .indices(&[0, 1, 2, u16::MAX, 0, 2, 3])
        .primitive(Primitive::TriangleStrip);
    let meshes = [
        rig.quad,
        rig.create_mesh(strips.primitive_restart()).unwrap(),
    ];
    let mut frame = Frame::new();
    for step in steps {
        let (look, quad) = match *step {
            Step::Draw(look, quad) => (look, quad),
            Step::Pass(zero) => {
                let depth = if zero {
                    ClipDepth::ZeroToOne
                } else {
                    ClipDepth::NegativeOneToOne
                };
                frame.add(0, BeginPass::new(target).clip_depth(depth));
                continue;
            }
            Step::Clear(region, color) => {
                frame.add(0, Clear::new().color(floats(color)).region(region));
                continue;
            }
        };
        let draw = DrawInstance::new(meshes[usize::from(look.restarts)], quad);
        let depth = if look.clamp {
            DepthState::OFF.clamped()
        } else {
            DepthState::OFF
        };
        let blends = (0..2).filter_map(|at| Some((at, BLENDS[look.own_blends[at as usize]?].0)));
        let masks = (0..2).filter_map(|at| Some((at, mask(look.own_hidden[at as usize]?))));
        if rng.u8(..4) == 0 {
            let material = rig.material("", |material| {
                let material = material
                    .depth(depth)
                    .alpha_to_coverage(look.coverage)
                    .wireframe(look.wireframe);
                let material = blends.fold(material, |material, (at, blend)| {
                    material.attachment_blend(at, blend)
                });
                let material = masks.fold(material, |material, (at, mask)| {
                    material.attachment_color_mask(at, mask)
                });
                material
                    .blend(BLENDS[look.blend].0)
                    .color_mask(mask(look.hidden))
            });
            frame.add(0, draw.with(UseMaterial::new(material)));
            continue;
        }
        frame.add_chain(0, |chain| {
            chain.add(UseMaterial::new(rig.flat));
            chain.add(SetDepth(depth));
            chain.add(SetAlphaToCoverage(look.coverage));
            chain.add(SetWireframe(look.wireframe));
            chain.add(SetBlend(BLENDS[look.blend].0));
            chain.add(SetColorMask(mask(look.hidden)));
            blends.for_each(|(at, blend)| _ = chain.add(SetAttachmentBlend::new(at, blend)));
            masks.for_each(|(at, mask)| _ = chain.add(SetAttachmentColorMask::new(at, mask)));
            chain.add(draw);
        });
    }
    frame
}

/// Calls a function that takes only numbers, and that glow lacks on some platform.
#[cfg(not(target_family = "wasm"))]
fn call(rig: &Rig, name: &str, arguments: &[u32]) {
    use std::ffi::{CString, c_void};
    use std::mem::transmute;

    // Mesa has each under either name.
    let suffix = if rig.capabilities().api.is_gles() {
        "EXT"
    } else {
        ""
    };
    let symbol = CString::new(format!("gl{name}{suffix}")).unwrap();
    let address = rig.context.proc_address(&symbol);
    type Two = extern "system" fn(u32, u32);
    type Mask = extern "system" fn(u32, u8, u8, u8, u8);
    type Five = extern "system" fn(u32, u32, u32, u32, u32);
    // SAFETY: the signatures are the specification's.
    unsafe {
        match (name, arguments) {
            ("ClipControl", &[a, b]) => transmute::<*const c_void, Two>(address)(a, b),
            ("ColorMaski", &[at, r, g, b, a]) => {
                transmute::<*const c_void, Mask>(address)(at, r as u8, g as u8, b as u8, a as u8)
            }
            ("BlendFuncSeparatei", &[at, a, b, c, d]) => {
                transmute::<*const c_void, Five>(address)(at, a, b, c, d)
            }
            _ => panic!("the signature of {name} is unknown"),
        }
    }
}

#[cfg(target_family = "wasm")]
fn call(rig: &Rig, name: &str, arguments: &[u32]) {
    let (extension, suffix) = match name {
        "ClipControl" => ("EXT_clip_control", "EXT"),
        _ => ("OES_draw_buffers_indexed", "OES"),
    };
    let name = name[..1].to_lowercase() + &name[1..] + suffix;
    crate::spy::call_extension(&rig.context, extension, &name, arguments);
}

/// Draws to the bound framebuffer with the bound program and quad, setting all state each time.
///
/// # Safety
///
/// The context is current.
unsafe fn replay(rig: &Rig, steps: &[Step]) {
    let gl = &rig.gl;
    // SAFETY: the array holds the six indices.
    unsafe {
        let switch = |switch, on| {
            if on {
                gl.enable(switch)
            } else {
                gl.disable(switch)
            }
        };
        gl.viewport(0, 0, SIZE as i32, SIZE as i32);
        gl.enable(glow::BLEND);
        for step in steps {
            switch(glow::SCISSOR_TEST, matches!(step, Step::Clear(..)));
            match step {
                Step::Pass(zero) => call(
                    rig,
                    "ClipControl",
                    &[
                        glow::LOWER_LEFT,
                        glow::NEGATIVE_ONE_TO_ONE + u32::from(*zero),
                    ],
                ),
                Step::Clear(region, color) => {
                    gl.scissor(
                        region.x,
                        region.y,
                        region.width as i32,
                        region.height as i32,
                    );
                    gl.color_mask(true, true, true, true);
                    (0..2)
                        .for_each(|at| gl.clear_buffer_f32_slice(glow::COLOR, at, &floats(*color)));
                }
                Step::Draw(look, quad) => {
                    switch(glow::DEPTH_CLAMP, look.clamp);
                    switch(glow::SAMPLE_ALPHA_TO_COVERAGE, look.coverage);
                    if rig.capabilities().wireframe {
                        gl.polygon_mode(
                            glow::FRONT_AND_BACK,
                            if look.wireframe {
                                glow::LINE
                            } else {
                                glow::FILL
                            },
                        );
                    }
                    for at in 0..2 {
                        let [a, b, c, d] = BLENDS[look.own_blends[at].unwrap_or(look.blend)].1;
                        call(rig, "BlendFuncSeparatei", &[at as u32, a, b, c, d]);
                        let [r, g, b, a] = mask(look.own_hidden[at].unwrap_or(look.hidden))
                            .0
                            .map(u32::from);
                        call(rig, "ColorMaski", &[at as u32, r, g, b, a]);
                    }
                    gl.vertex_attrib_4_f32_slice(1, &quad.rect);
                    gl.vertex_attrib_4_f32_slice(2, &quad.color);
                    gl.vertex_attrib_1_f32(3, quad.depth);
                    gl.draw_elements(glow::TRIANGLES, 6, glow::UNSIGNED_SHORT, 0);
                }
            }
        }
    }
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no clip control")]
fn random_rare_state_matches_a_naive_replay() {
    let mut rig = Rig::new(SIZE, SIZE);
    let desc = TargetDesc::new(SIZE, SIZE)
        .color(Format::Rgba8)
        .color(Format::Rgba8);
    let (target, gl) = (rig.create_target(desc.samples(4)).unwrap(), rig.gl.clone());
    // SAFETY: the context is current, and making the target has left it bound.
    let (framebuffer, program, array) = unsafe {
        let framebuffer = gl.get_parameter_framebuffer(glow::DRAW_FRAMEBUFFER_BINDING);
        rig.with_foreign_gl(|| {
            let array = gl.create_vertex_array().ok();
            gl.bind_vertex_array(array);
            naive::upload(&gl, glow::ELEMENT_ARRAY_BUFFER, &INDICES);
            naive::upload(&gl, glow::ARRAY_BUFFER, &CORNERS);
            gl.enable_vertex_attrib_array(0);
            gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
            (framebuffer, naive::link(&gl, ""), array)
        })
    };
    let pictures = |rig: &mut Rig| {
        [0, 1].map(|index| {
            rig.backend
                .run(Blit::new(target.color(index), rig.target))
                .unwrap();
            rig.pixels()
        })
    };
    let (mut merged, mut painted) = (0, 0);
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let steps = steps(rng, rig.capabilities().wireframe);
        rig.reset_state();
        // SAFETY: the context is current, and the cache is invalidated next.
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer);
            gl.use_program(Some(program));
            gl.bind_vertex_array(array);
            replay(&rig, &steps);
        }
        rig.invalidate(Disturbs::ALL);
        let expected = pictures(&mut rig);
        painted += expected[0].iter().filter(|&&pixel| pixel != BLACK).count();
        for instancing in [true, false] {
            rig.set_instancing(instancing);
            let mut frame = record(&mut rig, target, &steps, rng);
            let stats = rig.show(&mut frame);
            merged += stats.draws_recorded - stats.draws_issued;
            assert!(
                pictures(&mut rig) == expected,
                "seed {seed}, instancing {instancing}"
            );
        }
    }
    assert!(
        merged > 40 && painted > 800,
        "the frames test too little: {merged} merged, {painted} painted"
    );
}
