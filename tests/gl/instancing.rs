//! Automatic instancing: what merges, what must not, and why batches end.

use command_buffer::gl::*;
use command_buffer::{Command, DrawKey, Layer, MeshId, MeshKey, Priority, Translucency, ViewId};

use crate::rig::*;
use crate::spy;

#[test]
fn merging_keeps_translucent_order() {
    let mut rig = Rig::new(1, 1);
    let [a, b] = [(); 2].map(|()| rig.material("", |material| material.blend(BlendState::ALPHA)));
    let mut frame: DrawBuffer = DrawBuffer::new();
    frame.add(
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    for (material, depth, [red, green, blue, _]) in [(a, 1.0, BLUE), (a, 3.0, RED), (b, 2.0, GREEN)]
    {
        let key = DrawKey::translucent(ViewId(0), Layer(0), Translucency::Normal, material, depth);
        frame.add(
            key,
            DrawInstance::new(rig.quad, Quad::full([red, green, blue, 128])),
        );
    }
    frame.sort();
    for merging in [true, false] {
        rig.set_instancing(merging);
        frame.submit(&mut rig);
        assert_eq!(rig.end_frame().unwrap().draws_issued, 3);
        assert_near(rig.pixels()[0], [32, 64, 128, 255]);
    }
}

#[test]
fn a_mesh_key_makes_one_draw_of_each_material_and_mesh() {
    let mut rig = Rig::new(30, 30);
    let materials =
        [1, 2, 3].map(|mark| rig.material("", |it| it.stencil(StencilState::write(mark))));
    let meshes = [(); 5].map(|()| {
        rig.create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
            .unwrap()
    });
    let mut frame = DrawBuffer::<MeshKey>::new();
    frame.add(
        MeshKey::custom(ViewId(0), Layer(0), Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    for index in 0..900 {
        let key = MeshKey::opaque(
            ViewId(0),
            Layer(0),
            materials[index % 3],
            MeshId(index as u32 % 5),
            (index % 7) as f32,
        );
        frame.add(
            key,
            DrawInstance::new(meshes[index % 5], Quad::cell(index, 30, shade(index))),
        );
    }
    frame.sort();
    let merged_calls = if rig.capabilities().multi_draw { 3 } else { 15 };
    for (merging, draws, draw_calls) in [(true, 15, merged_calls), (false, 900, 900)] {
        rig.set_instancing(merging);
        let calls = spy::calls(|| _ = frame.submit(&mut rig));
        let stats = rig.end_frame().unwrap();
        assert_eq!(
            (
                stats.draws_recorded,
                stats.draws_issued,
                stats.draw_calls,
                calls.draws() as u64
            ),
            (900, draws, draw_calls, draw_calls)
        );
        assert_eq!(
            (
                stats.batch_ends.material,
                stats.batch_ends.mesh,
                stats.batch_ends.submit
            ),
            (2, 12, 1)
        );
        assert_eq!(stats.bytes_streamed, 900 * size_of::<Quad>() as u64);
        assert_eq!(rig.pixels(), (0..900).map(shade).collect::<Vec<_>>());
    }
}

fn pair(
    rig: &mut Rig,
    first: impl Command<Backend>,
    second: impl Command<Backend>,
) -> (u64, BatchEnds, Vec<Pixel>) {
    let mut frame = rig.frame();
    frame.add(1, first);
    frame.add(2, second);
    let stats = rig.show(&mut frame);
    (stats.draws_issued, stats.batch_ends, rig.pixels())
}

#[test]
fn neighbours_merge_only_if_all_state_is_equal() {
    let mut rig = Rig::new(2, 1);
    let (white, green, nearest) = (rig.texel(WHITE), rig.texel(GREEN), rig.nearest);
    let tints = rig
        .create_uniform_buffer(&[floats(WHITE), floats(BLUE)])
        .unwrap();
    let prelude = "uniform sampler2D image; layout(std140) uniform Tint { vec4 factor; };\n#define PAINT factor * texture(image, uv)";
    let material = rig.material(prelude, |material| {
        material
            .cull(Cull::Back)
            .texture(0, white, nearest)
            .uniforms(0, tints.at(0))
    });
    let [left, right] = [0, 1].map(|index| rig.draw(material, Quad::column(index, 2, WHITE)));
    let (whole, narrow) = (
        SetScissor(Rect::new(0, 0, 2, 1)),
        SetScissor(Rect::new(0, 0, 1, 1)),
    );
    let nothing =
        DrawInstance::new(rig.quad.part(0..0), Quad::full(WHITE)).with(UseMaterial::new(material));

    let (draws, ends, pixels) = pair(&mut rig, left, right.with(SetWinding(Winding::Clockwise)));
    assert_eq!((draws, ends.state, pixels), (2, 1, vec![WHITE, BLACK]));
    let (draws, ends, pixels) = pair(
        &mut rig,
        left,
        right.with(BindTexture::new(0, green, nearest)),
    );
    assert_eq!((draws, ends.texture, pixels), (2, 1, vec![WHITE, GREEN]));
    let (draws, ends, pixels) = pair(&mut rig, left.with(whole), right.with(narrow));
    assert_eq!((draws, ends.state, pixels), (2, 1, vec![WHITE, BLACK]));
    let (draws, ends, pixels) = pair(
        &mut rig,
        left,
        right.with(BindUniforms::new(0, tints.at(1))),
    );
    assert_eq!((draws, ends.state, pixels), (2, 1, vec![WHITE, BLUE]));
    let (_, ends, pixels) = pair(&mut rig, left, nothing);
    assert_eq!((ends.mesh, pixels), (1, vec![WHITE, BLACK]));
    let (_, ends, pixels) = pair(&mut rig, left, CLEAR);
    assert_eq!((ends.command, pixels), (1, vec![BLACK, BLACK]));

    let blue = BindUniforms::new(0, tints.at(1));
    let (draws, ends, pixels) = pair(
        &mut rig,
        left.with(whole).with(blue),
        right.with(blue).with(whole),
    );
    assert_eq!((draws, ends.submit, pixels), (1, 1, vec![BLUE, BLUE]));
}

#[test]
fn index_ranges_and_instance_types_do_not_merge() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Swapped([f32; 4], [f32; 4], f32);
    command_buffer::vertex_layout!(Swapped { 2 => 0: Float4, 1 => 1: Float4, 3 => 2: Float });
    let mut rig = Rig::new(4, 4);
    let (quad, flat) = (rig.quad, UseMaterial::new(rig.flat));
    let [lower, upper] = [(0..3, RED), (3..6, GREEN)]
        .map(|(part, color)| DrawInstance::new(quad.part(part), Quad::full(color)).with(flat));
    let (draws, _, pixels) = pair(&mut rig, lower, upper);
    assert_eq!((draws, pixels[3], pixels[12]), (2, RED, GREEN));
    let swapped =
        DrawInstance::new(quad, Swapped(floats(BLUE), [0.0, 0.0, 1.0, 1.0], 0.5)).with(flat);
    let first = rig.flat(Quad::full(RED));
    let (draws, _, pixels) = pair(&mut rig, first, swapped);
    assert_eq!((draws, pixels), (2, vec![BLUE; 16]));
}

#[test]
fn a_batch_of_any_length_is_one_draw() {
    // A browser's software driver is slow at instances. This many still pass through three chunks.
    let side = if WEB { 80 } else { 250 };
    let mut rig = Rig::new(side as u32, side as u32);
    let mut frame = rig.frame();
    for index in 0..side * side {
        frame.add(1, rig.flat(Quad::cell(index, side, shade(index))));
    }
    assert_eq!(rig.show(&mut frame).draws_issued, 1);
    assert!(rig.pixels().into_iter().eq((0..side * side).map(shade)));
}

#[test]
#[cfg(not(target_family = "wasm"))] // WebGL keeps that order itself.
fn instance_memory_is_not_reused_before_the_gpu_has_read_it() {
    let mut rig = Rig::new(100, 100);
    spy::with(|spy| spy.lag = usize::MAX / 2);
    let materials = [rig.flat, rig.material("", |material| material)];
    let mut frame = rig.frame();
    for index in 0..10_000 {
        frame.add(
            1,
            rig.draw(
                materials[index / 100 % 2],
                Quad::cell(index, 100, shade(index)),
            ),
        );
    }
    let calls = spy::calls(|| (0..3).for_each(|_| _ = rig.show(&mut frame)));
    // A megabyte has gone through chunks that start at 64 KiB, and no fence has signalled.
    let fresh = if rig.capabilities().buffer_storage {
        calls.of("glGenBuffers") - calls.of("glDeleteBuffers")
    } else {
        calls.of("glBufferData")
    };
    assert!(fresh >= 5, "{calls:?}");
    assert!(rig.pixels().into_iter().eq((0..10_000).map(shade)));
}
