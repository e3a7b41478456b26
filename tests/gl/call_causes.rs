//! Each draw call is counted under what kept it from joining the one before.

use command_buffer::Command;
use command_buffer::gl::*;

use crate::rig::*;

/// The causes in a frame of six commands, but for the one call that its pass needs.
#[track_caller]
fn causes<C: Command<Backend>>(
    rig: &mut Rig,
    command: impl Fn(usize) -> C,
) -> Vec<(CallCause, u64)> {
    let mut frame = rig.frame();
    (0..6).for_each(|at| frame.add(1, command(at % 2)));
    // The first frame may outgrow its upload buffers.
    let [_, quick, validated] = [false, false, true].map(|validation| {
        rig.set_validation(validation);
        rig.show(&mut frame)
    });
    let causes = quick.call_causes;
    assert_eq!(causes, validated.call_causes);
    assert_eq!(
        causes.costliest().map(|(_, calls)| calls).sum::<u64>(),
        quick.draw_calls
    );
    assert_eq!(causes.get(CallCause::Pass), 1);
    causes
        .costliest()
        .filter(|&(cause, _)| cause != CallCause::Pass)
        .collect()
}

#[derive(Clone, Copy)]
struct Both<A, B>(A, B);

impl<A: Command<Backend>, B: Command<Backend>> Command<Backend> for Both<A, B> {
    const USES_ONLY_CONTEXT: bool = true;

    fn execute(&self, backend: &mut Backend) {
        self.0.execute(backend);
        self.1.execute(backend);
    }
}

#[test]
fn each_kind_of_change_is_named() {
    use CallCause::*;
    let rig = &mut Rig::new(2, 1);
    let (draw, nearest, flat) = (
        rig.flat(Quad::full(RED)),
        rig.nearest,
        UseMaterial::new(rig.flat),
    );
    let of = |rig: &mut Rig, prelude| {
        let material = rig.material(prelude, |it| it);
        rig.draw(material, Quad::full(RED))
    };
    let (twin, other, textured, tinted) = (
        of(rig, ""),
        of(rig, "//"),
        of(rig, TEXTURED),
        of(rig, TINTED),
    );
    let constant = UseMaterial::new(rig.material(CONSTANTS, |it| it));
    let (textures, quad) = ([RED, BLUE].map(|it| rig.texel(it)), rig.quad);
    let tints = rig.create_uniform_buffer(&[[1f32; 4]; 2]).unwrap();
    let corners = INDICES.map(|index| CORNERS[usize::from(index)]);
    let unindexed = rig.create_mesh(MeshDesc::new(&corners)).unwrap();
    let mesh = |meshes: [command_buffer::gl::Mesh; 2]| {
        move |at: usize| DrawInstance::new(meshes[at], Quad::full(RED)).with(flat)
    };

    assert_eq!(causes(rig, |_| draw), []);
    assert_eq!(causes(rig, |at| [draw, other][at]), [(Program, 5)]);
    // Equal materials share a multi-draw call.
    let without_multi_draw = ..usize::from(!rig.capabilities().multi_draw);
    assert_eq!(
        causes(rig, |at| [draw, twin][at]),
        [(Material, 5)][without_multi_draw]
    );
    let program = rig.program(TEXTURED);
    let plain = command_buffer::gl::Material::new(program).depth(DepthState::OFF);
    let [red, blue, blended] = [
        plain.clone().texture(0, textures[0], nearest),
        plain.clone().texture(0, textures[1], nearest),
        (plain.texture(0, textures[1], nearest)).blend(BlendState::ALPHA),
    ]
    .map(|material| {
        let material = rig.create_material(material).unwrap();
        rig.draw(material, Quad::full(RED))
    });
    assert_eq!(causes(rig, |at| [red, blue][at]), [(MaterialTextures, 5)]);
    assert_eq!(causes(rig, |at| [red, blended][at]), [(MaterialState, 5)]);
    let outline = MeshDesc::new(&CORNERS).primitive(command_buffer::gl::Primitive::LineLoop);
    let outline = rig.create_mesh(outline).unwrap();
    assert_eq!(causes(rig, mesh([unindexed, outline])), [(Primitive, 5)]);
    assert_eq!(
        causes(rig, |at| textured.with(BindTexture::new(
            0,
            textures[at],
            nearest
        ))),
        [(Texture, 5)]
    );
    assert_eq!(
        causes(rig, |at| tinted.with(BindUniforms::new(0, tints.at(at)))),
        [(Uniforms, 5)]
    );
    let quads = [RED, BLUE].map(Quad::full);
    assert_eq!(
        causes(rig, |at| Draw::new(quad)
            .with(constant)
            .with(SetConstants(quads[at]))),
        [(Constants, 5)]
    );
    assert_eq!(
        causes(rig, |at| draw
            .with(SetScissor(Rect::new(at as i32, 0, 1, 1)))),
        [(Scissor, 5)]
    );
    assert_eq!(
        causes(rig, |at| draw.with(SetCull([Cull::None, Cull::Back][at]))),
        [(RenderState, 5)]
    );
    assert_eq!(causes(rig, mesh([quad, unindexed])), [(Buffers, 5)]);
    assert_eq!(causes(rig, |_| Both(draw, Flush)), [(Command, 5)]);
    // Only the call that is left after removing the command is worth the user's work.
    assert_eq!(
        causes(rig, |at| Both([draw, other][at], Flush)),
        [(Program, 5)]
    );
    let parts = causes(rig, mesh([quad, quad.part(0..3)]));
    assert_eq!(parts, [(Mesh, 5)][without_multi_draw]);
    rig.set_instancing(false);
    assert_eq!(causes(rig, |_| draw), [(InstancingOff, 5)]);
}

#[test]
fn the_advice_leads_with_the_cause_that_costs_most_calls() {
    let mut rig = Rig::new(2, 1);
    let (draw, mut frame) = (rig.flat(Quad::full(RED)), rig.frame());
    (0..9).for_each(|at| frame.add(1, draw.with(SetScissor(Rect::new(at % 2, 0, 1, 1)))));
    let advice = rig.show(&mut frame).call_causes.to_string();
    let expected = format!(
        "8 calls because of another scissor or viewport. {}\n1 call because of a new pass.",
        CallCause::Scissor.remedy()
    );
    assert!(advice.starts_with(&expected), "{advice}");
}

#[test]
fn equal_materials_share_a_call_and_keep_their_order() {
    Rig::each(3, 1, |rig| {
        let materials = [(); 3].map(|()| rig.material("", |it| it));
        let mut frame = rig.frame();
        frame.add(1, rig.draw(materials[0], Quad::full(RED)));
        frame.add(2, rig.draw(materials[1], Quad::column(1, 3, GREEN)));
        frame.add(3, rig.draw(materials[2], Quad::column(2, 3, BLUE)));
        let expected = if rig.capabilities().multi_draw { 1 } else { 3 };
        assert_eq!(rig.show(&mut frame).draw_calls, expected);
        assert_eq!(rig.pixels(), [RED, GREEN, BLUE]);
    });
}
