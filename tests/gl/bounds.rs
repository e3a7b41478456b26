//! No call makes the backend or the driver touch memory outside its objects.

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;

use crate::rig::*;
use crate::{spy, streams};

#[test]
fn no_draw_reads_outside_its_buffers_even_without_validation() {
    let mut rig = Rig::new(1, 1);
    rig.set_validation(false);
    let (quad, flat) = (rig.quad, UseMaterial::new(rig.flat));
    let quads = rig
        .create_buffer(&[Quad::full(RED); 4], Usage::Static)
        .unwrap();
    let corners = rig.create_buffer(&CORNERS, Usage::Static).unwrap();
    let unindexed = rig.create_mesh(MeshDesc::from_buffer(corners)).unwrap();
    let spoiled = rig
        .create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
        .unwrap();
    rig.run_slice(UpdateIndices::new(spoiled, 5), &[4u16])
        .unwrap();
    let (start, end) = (3, 1);
    let calls = spy::calls(|| {
        for draw in [
            Draw::new(quad.part(3..7)),
            Draw::new(quad.part(start as u32..end as u32)),
            Draw::new(quad.part(0..u32::MAX)),
            Draw::new(unindexed.part(2..5)),
            Draw::new(spoiled),
            Draw::new(quad).base_vertex(1),
            Draw::new(quad).base_vertex(u32::MAX),
            Draw::new(quad).instances(quads).instance_count(5),
            Draw::new(quad).instances(quads.slice(2..5)),
            Draw::new(quad).instances(quads.slice(start..end)),
            Draw::new(quad).instances(quads.slice(0..2).at(2)),
            Draw::new(quad).instances(quads.at(usize::MAX)),
            Draw::new(quad).instances(quads.slice(1..usize::MAX).at(0)),
            Draw::new(quad).instances(corners.cast::<Quad>()),
        ] {
            assert_fails(rig.try_one(draw.with(flat)), OutOfRange);
        }
        assert_fails(
            rig.try_one(Draw::new(quad).instance_count(u32::MAX).with(flat)),
            LimitExceeded,
        );
        assert_fails(
            rig.try_one(
                rig.instanced(quads)
                    .with(BindVertices::new(corners.slice(0..3))),
            ),
            OutOfRange,
        );
        assert_fails(
            rig.try_one(rig.instanced(quads.cast::<u8>().slice(1..37).cast())),
            Misaligned,
        );
        assert_fails(
            rig.try_one(Draw::new(quad).instances(corners).with(flat)),
            LayoutMismatch,
        );
    });
    assert_eq!(calls.draws(), 0);
}

#[test]
fn a_part_is_refused_exactly_if_it_holds_a_bad_index() {
    let mut rig = Rig::new(1, 1);
    let whole = rig
        .create_mesh(MeshDesc::new(&CORNERS).indices(&[3u32; 300]))
        .unwrap();
    let edges = [0, 1, 63, 64, 65, 128, 200, 256, 299, 300];
    rig.backend.run(BeginPass::new(rig.target)).unwrap();
    for bad in [0, 63, 64, 150, 255, 299] {
        rig.run_slice(UpdateIndices::new(whole, bad), &[4u32])
            .unwrap();
        for part in edges.iter().flat_map(|&start| {
            edges
                .iter()
                .filter(move |&&end| end >= start)
                .map(move |&end| start..end)
        }) {
            rig.quad = whole.part(part.clone());
            let refused = rig
                .backend
                .run(rig.flat(Quad::full(RED)))
                .err()
                .map(|error| error.kind());
            assert_eq!(
                refused,
                part.contains(&bad).then_some(OutOfRange),
                "{bad} in {part:?}"
            );
        }
        rig.run_slice(UpdateIndices::new(whole, bad), &[3u32])
            .unwrap();
    }
}

#[test]
fn uniform_blocks_are_checked_even_without_validation() {
    let mut rig = Rig::new(1, 1);
    rig.set_validation(false);
    let material = rig.material(TINTED, |material| material);
    let floats = rig.create_buffer(&[1.0f32; 8], Usage::Static).unwrap();
    let draw = rig.draw(material, Quad::full(GREEN));
    assert_fails(rig.try_one(draw), MissingBinding);
    assert_fails(
        rig.try_one(draw.with(BindUniforms::new(0, floats.slice(0..3)))),
        LayoutMismatch,
    );
    assert_fails(
        rig.try_one(draw.with(BindUniforms::new(0, floats.slice(1..5)))),
        Misaligned,
    );
    assert_fails(
        rig.try_one(draw.with(BindUniforms::new(12, floats))),
        LimitExceeded,
    );
    assert_eq!(rig.one(draw.with(BindUniforms::new(0, floats))), [GREEN]);
}

#[test]
fn transfers_are_checked_even_without_validation() {
    let mut rig = Rig::new(2, 2);
    rig.set_validation(false);
    let (target, quad, texture) = (rig.target, rig.quad, rig.texel(RED));
    let words = rig.create_buffer(&[1u32, 2, 3], Usage::Dynamic).unwrap();
    assert_fails(rig.update_buffer(words, &[0; 4]), SizeMismatch);
    assert_fails(rig.update_buffer(words.slice(2..4), &[0; 2]), OutOfRange);
    assert_fails(rig.read_buffer(words.slice(0..usize::MAX)), OutOfRange);
    assert_fails(
        rig.run(CopyBuffer::new(words.at(0), words.slice(1..3))),
        SizeMismatch,
    );
    assert_fails(
        rig.run(CopyBuffer::new(words.slice(0..2), words.slice(1..3))),
        InvalidUse,
    );
    assert_fails(rig.run(ReadPixels::new(target, words)), SizeMismatch);
    assert_eq!(rig.read_buffer(words).unwrap(), [1, 2, 3]);
    assert_fails(
        rig.run_slice(UpdateIndices::new(quad, 5), &[0u16; 2]),
        OutOfRange,
    );
    assert_fails(
        rig.run_slice(UpdateIndices::new(quad, u32::MAX), &[0u16]),
        OutOfRange,
    );
    assert_fails(
        rig.run_slice(UpdateIndices::new(quad, 0), &[0u32]),
        InvalidUse,
    );
    assert_fails(
        rig.run_slice(UpdateTexture::new(texture), &[0u8; 3]),
        SizeMismatch,
    );
    assert_fails(
        rig.run_slice(UpdateTexture::new(texture.layer(1)), &RED),
        OutOfRange,
    );
    assert_fails(
        rig.run_slice(UpdateTexture::new(texture.level(40)), &RED),
        OutOfRange,
    );
    for region in [
        Rect::new(2, 0, 1, 1),
        Rect::new(-1, 0, 1, 1),
        Rect::new(i32::MAX, 0, u32::MAX, u32::MAX),
    ] {
        assert_fails(
            rig.run_slice(UpdateTexture::new(texture).region(region), &RED),
            OutOfRange,
        );
        assert_fails(rig.screenshot(target.region(region)), OutOfRange);
    }
    assert_fails(rig.screenshot(target.color(1)), OutOfRange);
    rig.end_frame().unwrap();
}

#[test]
fn the_gaps_between_uniform_blocks_hold_zeros() {
    spy::with(|spy| spy.uniform_alignment = Some(64));
    let mut rig = Rig::new(1, 1);
    let blocks = rig.create_uniform_buffer(&[[1u8; 20]; 2]).unwrap();
    let dense = rig.create_uniform_buffer(&[[9u8; 60]; 2]).unwrap();
    rig.update_buffer(dense, &[[8; 60]; 2]).unwrap();
    rig.update_buffer(blocks, &[[2; 20], [3; 20]]).unwrap();
    assert_eq!(
        rig.read_buffer(blocks.cast::<u8>()).unwrap(),
        [&[2; 20][..], &[0; 44], &[3; 20]].concat()
    );
}

#[test]
fn a_view_of_a_stream_cannot_reach_its_neighbour() {
    let mut rig = Rig::new(1, 1);
    for mode in streams::MODES {
        let stream = streams::stream(&mut rig, mode);
        let writer = rig.map_stream(stream).unwrap();
        let [first, _] = [RED, GREEN].map(|color| writer.push(&[Quad::full(color); 4]));
        rig.commit_stream(writer).unwrap();
        assert_fails(rig.read_buffer(first.slice(0..5)), OutOfRange);
        assert_fails(rig.try_one(rig.instanced(first.at(4))), OutOfRange);
    }
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no robust access")]
fn a_shader_that_reads_far_outside_its_data_does_no_harm() {
    let mut rig = Rig::new(1, 1);
    let (texture, nearest) = (rig.texel(RED), rig.nearest);
    let rows = rig.create_buffer(&[floats(RED); 2], Usage::Static).unwrap();
    let prelude = "uniform sampler2D image; layout(std140) uniform Tint { vec4 rows[2]; };
        #define FAR int(tint.a * 1e8)
        #define PAINT (rows[FAR] + texelFetch(image, ivec2(FAR), 0) + vec4(0, 1, 0, 1))";
    let material = rig.material(prelude, |material| {
        material.texture(0, texture, nearest).uniforms(0, rows)
    });
    // Robust access gives zeros or some of the data, and neither has any blue.
    assert_eq!(
        rig.one(rig.draw(material, Quad::full(WHITE)))[0][1..],
        GREEN[1..]
    );
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no robust access")]
fn a_shader_that_writes_far_outside_its_data_does_no_harm() {
    let mut rig = Rig::new(1, 1);
    let mut shaders = vec![
        "in vec4 tint; out vec4 color;
         void main() {
             float own[64];
             own[int(tint.a * 1e8)] = 1.0;
             own[int(tint.a * 64.0) - 1] = 1.0;
             color = vec4(0, own[63], 0, 1);
         }",
    ];
    let caps = rig.capabilities();
    let lacks_4_3 =
        crate::profiles::is_one_driver() && (caps.api.is_gles() || caps.compute.is_none());
    let version = if crate::profiles::is_old() || lacks_4_3 {
        ""
    } else {
        // The backend binds no storage buffers.
        shaders.push(
            "in vec4 tint; out vec4 color;
             layout(std430, binding = 0) buffer Unbound { uint words[]; };
             layout(binding = 0) uniform atomic_uint counter;
             void main() {
                 words[0] = atomicCounterIncrement(counter);
                 words[int(tint.a * 1e8)] = 1u;
                 color = vec4(0, 1, 0, 1);
             }",
        );
        "#version 430\n"
    };
    for fragment in shaders {
        let sources = [VERTEX_SHADER, fragment].map(|source| format!("{version}{source}"));
        let program = rig.create_program(ProgramDesc::new(&sources[0], &sources[1]));
        let draw = rig
            .flat(Quad::full(WHITE))
            .with(UseProgram(program.unwrap()));
        assert_eq!(rig.one(draw), [GREEN]);
    }
}
