//! Common mistakes each give one message that says what to do, and a correct frame gives none.

use command_buffer::gl::*;
use command_buffer::*;

use crate::logs;
use crate::rig::*;

const VIEW: ViewId = ViewId(0);
const LAYER: Layer = Layer(0);

/// What three frames of `work` log, apart from the driver's own messages and failures.
pub fn warnings_during(rig: &mut Rig, mut work: impl FnMut(&mut Rig)) -> Vec<String> {
    let mut lines = logs::during(|| {
        for _ in 0..3 {
            work(rig);
            rig.end_frame().unwrap();
        }
    });
    lines.retain(|line| {
        !line.starts_with("GL driver") && !line.starts_with("the driver could not map")
    });
    lines
}

#[track_caller]
fn assert_one(lines: Vec<String>, words: &[&str]) {
    assert!(
        matches!(&lines[..], [line] if words.iter().all(|word| line.contains(word))),
        "{lines:?}"
    );
}

fn scene(rig: &Rig) -> DrawBuffer<SceneKey> {
    let mut frame = DrawBuffer::new();
    frame.add(
        SceneKey::custom(VIEW, LAYER, Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    frame
}

fn sorted_warnings(rig: &mut Rig, frame: &mut DrawBuffer<SceneKey>) -> Vec<String> {
    warnings_during(rig, |rig| _ = frame.sorted().submit(rig))
}

#[test]
fn a_mesh_id_that_does_not_follow_its_mesh_warns() {
    let following: fn(u32) -> u32 = |at| at % 5;
    let ids = [(following, false), (|_| 0, true), (|at| at, true)];
    for ((id_of, warns), is_prepared) in ids.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut rig = Rig::new(1, 1);
        let meshes = [(); 5].map(|()| {
            rig.create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
                .unwrap()
        });
        let mut frame = scene(&rig);
        for at in 0..100 {
            let key = SceneKey::opaque(VIEW, LAYER, rig.flat, MeshId(id_of(at)), at as f32);
            frame.add(
                key,
                DrawInstance::new(meshes[at as usize % 5], Quad::full(RED)),
            );
        }
        let mut list = Prepared::new();
        list.add(frame.sorted());
        let lines = match is_prepared {
            true => warnings_during(&mut rig, |rig| _ = rig.submit_prepared(&mut [&mut list])),
            false => sorted_warnings(&mut rig, &mut frame),
        };
        match warns {
            true => assert_one(lines, &["`MeshId`", "key SceneKey { view: 0", "mesh: "]),
            false => assert_eq!(lines, [""; 0]),
        }
    }
}

#[test]
fn a_buffer_that_is_submitted_out_of_order_warns() {
    let mut rig = Rig::new(1, 1);
    let mut frame = rig.frame();
    (1..4).for_each(|key| frame.add(key, rig.flat(Quad::full(RED))));
    assert_eq!(
        warnings_during(&mut rig, |rig| _ = frame.submit(rig)),
        [""; 0]
    );
    (1..4)
        .rev()
        .for_each(|key| frame.add(key, rig.flat(Quad::full(RED))));
    assert_one(
        warnings_during(&mut rig, |rig| _ = frame.submit(rig)),
        &["not sorted", "`sort`"],
    );
    frame.submit(&mut rig);
    assert_eq!(rig.end_frame().unwrap().warnings, 1);
    assert_eq!(rig.show(&mut frame).warnings, 0);

    // The material in a 2D key is not sorted.
    let mut painted = DrawBuffer::<PainterKey>::new();
    painted.add(
        PainterKey::custom(VIEW, Priority(0)),
        BeginPass::new(rig.target),
    );
    for material in [rig.material("", |it| it), rig.flat] {
        painted.add(
            PainterKey::new(VIEW, material, 0.0),
            DrawInstance::new(rig.quad, Quad::full(RED)),
        );
    }
    painted.sorted().submit(&mut rig);
    assert_eq!(rig.end_frame().unwrap().warnings, 0);
}

#[test]
fn blending_under_an_opaque_key_warns_where_the_order_matters() {
    let mut rig = Rig::new(1, 1);
    let [glass, glow] = [BlendState::ALPHA, BlendState::ADDITIVE]
        .map(|blend| rig.material("", |it| it.blend(blend)));
    let wall = rig.material("", |it| it);
    rig.set_label(glass, "glass").unwrap();
    let opaque = |layer, material| SceneKey::opaque(VIEW, Layer(layer), material, MeshId(0), 1.0);
    let translucent =
        SceneKey::translucent(VIEW, LAYER, Translucency::Normal, glass, MeshId(0), 1.0);
    let mut lines_of = |keys: &[SceneKey]| {
        let mut frame = scene(&rig);
        (keys.iter()).for_each(|&key| frame.add(key, DrawInstance::new(rig.quad, Quad::full(RED))));
        sorted_warnings(&mut rig, &mut frame)
    };
    assert_eq!(
        lines_of(&[
            opaque(0, wall),
            translucent,
            opaque(1, glow),
            opaque(1, glow)
        ]),
        [""; 0]
    );
    assert_one(
        lines_of(&[opaque(0, glass), opaque(1, glass)]),
        &["translucent key", "`glass`"],
    );
    assert_one(
        lines_of(&[opaque(0, glow), opaque(0, wall)]),
        &["may cover a blended one"],
    );
}

#[test]
fn a_depth_test_on_an_attachment_that_nothing_has_written_warns() {
    let mut rig = Rig::new(1, 1);
    let tested = |rig: &mut Rig, target, depth| {
        let draw = rig.flat(Quad::full(RED)).with(SetDepth(depth));
        warnings_during(rig, |rig| {
            rig.run(BeginPass::new(target).clear(Clear::new().color([0.0; 4])))
                .unwrap();
            rig.run(draw).unwrap();
        })
    };
    let desc = TargetDesc::new(1, 1).color(Format::Rgba8);
    let new = |rig: &mut Rig, samples| {
        rig.create_target(desc.clone().depth(Format::Depth24Stencil8).samples(samples))
            .unwrap()
    };
    for samples in [1, 4] {
        let target = new(&mut rig, samples);
        rig.set_label(target, "scene").unwrap();
        assert_one(
            tested(&mut rig, target, DepthState::TEST_WRITE),
            &["`Clear::depth`", "`scene`"],
        );
    }
    let (cleared, blitted, drawn, reversed) = [(); 4].map(|()| new(&mut rig, 1)).into();
    let depth = rig.depth_texture(cleared).unwrap();
    let sharing = rig.create_target(desc.clone().depth(depth)).unwrap();
    rig.run(BeginPass::new(cleared).clear(CLEAR)).unwrap();
    rig.run(Blit::new(cleared, blitted).depth()).unwrap();
    assert_eq!(
        tested(&mut rig, drawn, DepthState::new(Compare::Always, true)),
        [""; 0]
    );
    assert_eq!(
        tested(&mut rig, reversed, DepthState::new(Compare::Greater, true)),
        [""; 0]
    );
    for target in [cleared, sharing, blitted, drawn] {
        assert_eq!(tested(&mut rig, target, DepthState::TEST), [""; 0]);
    }
    rig.resize_target(drawn, 2, 2).unwrap();
    assert_one(
        tested(&mut rig, drawn, DepthState::TEST),
        &["`Clear::depth`"],
    );
    if rig.capabilities().discard {
        rig.run(BeginPass::new(cleared).discard(Discard::new().depth()))
            .unwrap();
        assert_one(
            tested(&mut rig, sharing, DepthState::TEST),
            &["`Clear::depth`"],
        );
    }
}

#[test]
fn a_mesh_that_counts_no_vertices_warns() {
    let mut rig = Rig::new(1, 1);
    let corners = INDICES.map(|index| CORNERS[usize::from(index)]);
    let vertices = BindVertices::new(rig.create_buffer(&corners, Usage::Static).unwrap());
    let [none, six] =
        [0, 6].map(|count| rig.create_mesh(MeshDesc::without_vertices(count)).unwrap());
    let flat = UseMaterial::new(rig.flat);
    let mut lines_of = |mesh| {
        let draw = DrawInstance::new(mesh, Quad::full(RED))
            .with(flat)
            .with(vertices);
        warnings_during(&mut rig, |rig| drop(rig.one(draw)))
    };
    for mesh in [six, six.part(0..0), none.part(0..6)] {
        assert_eq!(lines_of(mesh), [""; 0]);
    }
    assert_one(lines_of(none), &["`without_vertices`"]);
}

#[test]
fn an_attribute_at_the_wrong_location_names_the_program_the_attribute_and_the_fields_of_the_key() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Misplaced([f32; 4], [f32; 4], f32);
    vertex_layout!(Misplaced { 1 => 0: Float4, 5 => 1: Float4, 3 => 2: Float });

    let mut rig = Rig::new(1, 1);
    let (mut frame, quad, flat, target) = (scene(&rig), rig.quad, rig.flat, rig.target);
    rig.set_label(quad, "tile").unwrap();
    rig.set_label(flat, "paint").unwrap();
    rig.set_label(target, "wall").unwrap();
    let key = SceneKey::opaque(VIEW, Layer(2), flat, MeshId(9), 1.0);
    frame.add(
        key,
        DrawInstance::new(quad, Misplaced([0.0; 4], [0.0; 4], 0.0)),
    );
    frame.sorted().submit(&mut rig);
    let words = [
        "program `quad` reads `color` from location 2",
        "[0, 1, 3, 5]",
        "`tile`",
        "`paint`",
        "`wall`",
        "layer: 2",
        "mesh: 9",
    ];
    assert_one(vec![rig.end_frame().unwrap_err().to_string()], &words);
}

#[test]
fn a_repeated_error_is_logged_once_and_counted_in_every_frame() {
    let mut rig = Rig::new(1, 1);
    let [gone, other] = [(); 2].map(|()| rig.material("", |it| it));
    let (texture, nearest) = (rig.texel(RED), rig.nearest);
    let untextured = rig.material(TEXTURED, |it| it.texture(0, texture, nearest));
    let flat = rig.material("", |it| it);
    rig.set_label(gone, "brick").unwrap();
    rig.set_label(texture, "mortar").unwrap();
    rig.delete(texture).unwrap();
    [gone, other]
        .into_iter()
        .for_each(|material| rig.delete(material).unwrap());
    let (mut frame, draw) = (scene(&rig), DrawInstance::new(rig.quad, Quad::full(GREEN)));
    for material in [gone, other, untextured, flat] {
        let key = SceneKey::opaque(VIEW, LAYER, material, MeshId(0), 1.0);
        (0..100).for_each(|_| frame.add(key, draw));
        (0..100).for_each(|at| frame.add(key, draw.with(SetConstants(at as f32))));
    }
    let lines = logs::during(|| {
        for validation in [false, true, false] {
            rig.set_validation(validation);
            frame.sorted().submit(&mut rig);
            let stats = rig.end_frame().unwrap_err().stats();
            assert_eq!((stats.errors, stats.draws_recorded), (600, 800));
            assert_eq!(rig.pixels(), [GREEN]);
        }
    });
    let count = |word| lines.iter().filter(|line| line.contains(word)).count();
    assert_eq!(
        [
            count("`brick` does not exist"),
            count("not exist"),
            count("`mortar` no longer")
        ],
        [1, 2, 1],
        "{lines:?}"
    );
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn counting_a_repeated_error_makes_no_message() {
    let mut rig = Rig::new(1, 1);
    let gone = rig.material("", |it| it);
    rig.delete(gone).unwrap();
    let [few, many] = [100, 10_000].map(|draws| {
        let (mut frame, key) = (
            scene(&rig),
            SceneKey::opaque(VIEW, LAYER, gone, MeshId(0), 1.0),
        );
        (0..draws).for_each(|_| frame.add(key, DrawInstance::new(rig.quad, Quad::full(RED))));
        (0..draws).for_each(|_| frame.add(key, Draw::new(rig.quad)));
        frame.sort();
        let allocations = crate::heap::allocations(|| _ = frame.submit(&mut rig));
        assert_eq!(rig.end_frame().unwrap_err().stats().errors, 2 * draws);
        allocations
    });
    assert!(many <= few, "{many} allocations against {few}");
}

#[test]
#[cfg(target_pointer_width = "64")]
fn two_thousand_million_small_indices_are_refused_before_they_are_copied() {
    // Pages of zeros take no memory until they are written.
    let indices = vec![0u8; 2_000_000_000];
    let mut rig = Rig::new(1, 1);
    for desc in [MeshDesc::new(&CORNERS), MeshDesc::without_vertices(4)] {
        assert_fails(
            rig.create_mesh(desc.indices(&indices)),
            ErrorKind::LimitExceeded,
        );
        assert_fails(desc.indices(&indices).prepare(), ErrorKind::LimitExceeded);
    }
    // This many vertices need indices of 32 bits.
    let corners = vec![CORNERS[0]; 70_000];
    assert_fails(
        MeshDesc::new(&corners)
            .indices(&indices[..600_000_000])
            .prepare(),
        ErrorKind::LimitExceeded,
    );
}

#[test]
fn a_failed_main_prints_each_different_error_once() {
    let mut rig = Rig::new(1, 1);
    let mut frame = rig.frame();
    (0..100).for_each(|_| frame.add(1, Draw::new(rig.quad)));
    let gone = rig.create_mesh(MeshDesc::without_vertices(3)).unwrap();
    rig.delete(gone).unwrap();
    frame.add(0, Draw::new(gone).with(UseMaterial::new(rig.flat)));
    let printed = format!("{:?}", rig.try_show(&mut frame).unwrap_err());
    let kinds: Vec<_> = printed
        .lines()
        .map(|it| it.split(':').next().unwrap())
        .collect();
    assert_eq!(kinds, ["StaleHandle", "MissingMaterial", "and 99 more"]);
}
