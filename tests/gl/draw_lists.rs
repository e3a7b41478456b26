//! Indirect draws, against plain draws of the same instances.

use command_buffer::gl::*;

use crate::compute::{each_driver, kernel};
use crate::rig::*;
use crate::spy;

const SIDE: usize = 32;
/// The instances of each draw.
const EACH: usize = 3;

/// Each mesh covers its instance's cell, and only with its own vertices and indices.
fn mesh(rig: &mut Rig, number: usize, indexed: bool) -> Mesh {
    let unused = number % 50;
    let mut corners = vec![Corner([0.0; 2]); unused];
    if !indexed {
        corners.extend(INDICES.map(|index| CORNERS[usize::from(index)]));
        let mesh = rig.create_mesh(MeshDesc::new(&corners)).unwrap();
        return mesh.part(unused as u32..corners.len() as u32);
    }
    corners.extend(CORNERS);
    let indices = INDICES.map(|index| index + unused as u16);
    rig.create_mesh(MeshDesc::new(&corners).indices(&indices))
        .unwrap()
}

/// A draw of [`EACH`] cells for each mesh.
fn list_of(rig: &mut Rig, meshes: &[Mesh]) -> DrawList {
    let quads: Vec<_> = (0..EACH * meshes.len())
        .map(|cell| Quad::cell(cell, SIDE, shade(cell)))
        .collect();
    let quads = rig.create_buffer(&quads, Usage::Static).unwrap();
    let draw =
        |(index, &mesh)| Draw::new(mesh).instances(quads.slice(EACH * index..EACH * (index + 1)));
    let draws: Vec<_> = meshes.iter().enumerate().map(draw).collect();
    rig.create_draw_list(&draws).unwrap()
}

fn picture(counts: impl IntoIterator<Item = u32>) -> Vec<Pixel> {
    let mut pixels = vec![BLACK; SIDE * SIDE];
    for (index, count) in counts.into_iter().enumerate() {
        for cell in (EACH * index..).take(EACH.min(count as usize)) {
            pixels[cell] = shade(cell);
        }
    }
    pixels
}

fn frame_of(rig: &Rig, list: DrawList) -> Frame {
    let mut frame = rig.frame();
    frame.add(2, DrawIndirect(list).with(UseMaterial::new(rig.flat)));
    frame
}

fn load(rig: &mut Rig, list: DrawList, counts: &[u32]) {
    let counts = rig.create_buffer(counts, Usage::Static).unwrap();
    rig.run(LoadCounts::new(list, counts)).unwrap();
}

fn each(test: impl FnMut(&mut Rig)) {
    each_driver(SIDE as u32, SIDE as u32, test)
}

#[test]
fn a_shader_chooses_the_counts_of_hundreds_of_meshes_which_share_calls() {
    each(|rig| {
        let meshes: Vec<_> = (0..300)
            .map(|number| mesh(rig, number, number < 200))
            .collect();
        let list = list_of(rig, &meshes);
        let source = "layout(std430) buffer Data { uint data[]; };
            void main() { data[ID] = ID % 5u == 4u ? ~0u : ID % 5u; }";
        let choose = rig.create_program(kernel(source)).unwrap();
        let counts = rig.create_buffer(&[0u32; 300], Usage::Dynamic).unwrap();
        let mut frame = frame_of(rig, list);
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), picture([3; 300]));

        frame.add(
            1,
            Dispatch::new(choose, [300, 1, 1]).with(BindStorage::new(0, counts)),
        );
        frame.add(1, LoadCounts::new(list, counts));
        for instancing in [true, false] {
            rig.set_instancing(instancing);
            let shares = instancing && rig.capabilities().multi_draw;
            let mut stats = FrameStats::default();
            let calls = spy::calls(|| stats = rig.show(&mut frame));
            assert_eq!(rig.pixels(), picture((0..300).map(|index| index % 5)));
            assert_eq!(calls.draws(), if shares { 2 } else { 300 });
            assert_eq!(
                (stats.draws_issued, stats.draw_calls),
                (300, calls.draws() as u64)
            );
            assert_eq!(calls.of("glBufferSubData"), 0);
        }
    });
}

#[test]
fn parts_are_loaded_and_drawn_alone_and_keep_their_place_among_other_draws() {
    each(|rig| {
        let meshes: Vec<_> = (0..6).map(|number| mesh(rig, number, true)).collect();
        let list = list_of(rig, &meshes);
        let counts = rig.create_uniform_buffer(&[9u32, 1, 2]).unwrap();
        let packed = rig.create_buffer(&[9u32, 0], Usage::Static).unwrap();
        rig.run(LoadCounts::new(list.part(2..4), counts.slice(1..3)))
            .unwrap();
        rig.run(LoadCounts::new(list.part(4..5), packed.at(1)))
            .unwrap();
        let mut frame = frame_of(rig, list.part(1..5));
        frame.add(1, rig.flat(Quad::cell(3, SIDE, RED)));
        frame.add(3, rig.flat(Quad::cell(4, SIDE, RED)));
        rig.set_validation(false);
        rig.show(&mut frame);
        let mut expected = picture([0, 3, 1, 2, 0, 0]);
        expected[4] = RED;
        assert_eq!(rig.pixels(), expected);
    });
}

#[test]
fn meshes_that_move_are_followed_and_one_that_is_deleted_is_reported() {
    each(|rig| {
        let ballast =
            rig.create_mesh(MeshDesc::new(&[Corner([0.0; 2]); 30_000]).indices(&[0u16; 30]));
        let meshes: Vec<_> = (0..4).map(|number| mesh(rig, number, true)).collect();
        let list = list_of(rig, &meshes);
        load(rig, list, &[1, 2, 3, 1]);
        let mut frame = frame_of(rig, list);
        rig.show(&mut frame);

        let packing = spy::calls(|| rig.delete(ballast.unwrap()).unwrap());
        assert!(packing.of("glCopyBufferSubData") > 0, "nothing has moved");
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), picture([1, 2, 3, 1]));
        (0..100).for_each(|number| _ = mesh(rig, number, true));
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), picture([1, 2, 3, 1]));

        rig.delete(meshes[1]).unwrap();
        // It takes the deleted one's room.
        mesh(rig, 1, true);
        for _ in 0..2 {
            let failed = rig.try_show(&mut frame).unwrap_err();
            let [error] = failed.errors() else {
                panic!("{failed}")
            };
            assert_eq!(error.kind(), ErrorKind::StaleHandle);
            assert!(error.site().unwrap().to_string().contains("DrawIndirect"));
            assert_eq!(rig.pixels(), picture([1, 0, 3, 1]));
        }
        rig.show(&mut frame_of(rig, list.part(2..4)));
        assert_eq!(rig.pixels(), picture([0, 0, 3, 1]));
    });
}

#[test]
fn indices_that_leave_their_mesh_stop_its_draw_until_they_are_mended() {
    each(|rig| {
        let meshes = [0, 0].map(|number| mesh(rig, number, true));
        let list = list_of(rig, &meshes);
        load(rig, list, &[2, 2]);
        let mut frame = frame_of(rig, list);
        rig.show(&mut frame);
        rig.run_slice(UpdateIndices::new(meshes[1], 0), &[4u16])
            .unwrap();
        assert_eq!(
            rig.try_show(&mut frame).unwrap_err().errors()[0].kind(),
            ErrorKind::OutOfRange
        );
        assert_eq!(rig.pixels(), picture([2]));
        rig.run_slice(UpdateIndices::new(meshes[1], 0), &[0u16])
            .unwrap();
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), picture([2, 2]));
    });
}

#[test]
fn vertex_and_instance_numbers_count_from_each_draw_s_own_first() {
    each(|rig| {
        let vertex = "layout(location = 0) in vec2 corner;
            layout(location = 1) in vec4 rect;
            layout(std430) readonly buffer Corners { vec2 corners[]; };
            out vec4 tint;
            void main() {
                tint = vec4(gl_InstanceID, corner == corners[gl_VertexID], 0, 1);
                gl_Position = vec4((rect.xy + corner * rect.zw) * 2.0 - 1.0, 0, 1);
            }";
        let desc = ProgramDesc::new(
            vertex,
            "in vec4 tint; out vec4 color; void main() { color = tint; }",
        );
        let program = rig.create_program(desc.storage(&["Corners"])).unwrap();
        let corners = rig.create_buffer(&CORNERS, Usage::Static).unwrap();
        let meshes = [0; 3].map(|number| mesh(rig, number, true));
        let list = list_of(rig, &meshes);
        load(rig, list, &[1, 2, 1]);
        let numbered = DrawIndirect(list)
            .with(UseProgram(program))
            .with(BindStorage::new(0, corners));
        let yellow = [255, 255, 0, 255];
        for _ in 0..2 {
            assert_eq!(
                rig.one(numbered)[..8],
                [GREEN, BLACK, BLACK, GREEN, yellow, BLACK, GREEN, BLACK]
            );
            rig.show(&mut frame_of(rig, list));
            assert_eq!(rig.pixels(), picture([1, 2, 1]));
        }
    });
}

#[test]
fn wrong_lists_and_counts_are_refused() {
    each(|rig| {
        let (quad, flat) = (rig.quad, UseMaterial::new(rig.flat));
        let quads = rig
            .create_buffer(&[Quad::full(RED)], Usage::Static)
            .unwrap();
        let counts = rig.create_buffer(&[1u32; 3], Usage::Static).unwrap();
        let good = Draw::new(quad).instances(quads);
        let list = rig
            .create_draw_list(&[good.instance_count(0), good, good.instance_count(2)])
            .unwrap();
        let draw = |list| DrawIndirect(list).with(flat);
        assert_eq!(rig.one(draw(list.part(0..2)))[0], RED);
        assert_fails(rig.try_one(draw(list)), ErrorKind::OutOfRange);
        assert_fails(rig.try_one(draw(list.part(1..4))), ErrorKind::OutOfRange);
        assert_fails(rig.try_one(DrawIndirect(list)), ErrorKind::MissingMaterial);
        assert_fails(
            rig.run(LoadCounts::new(list, counts.at(0))),
            ErrorKind::SizeMismatch,
        );
        let odd = counts.cast::<u8>().slice(1..5).cast();
        assert_fails(
            rig.run(LoadCounts::new(list.part(0..1), odd)),
            ErrorKind::Misaligned,
        );

        let empty = rig.create_draw_list(&[]).unwrap();
        rig.run(LoadCounts::new(empty, counts.slice(0..0))).unwrap();
        assert_eq!(rig.one(draw(empty))[0], BLACK);

        let stream = rig.create_stream(StreamDesc::new(256)).unwrap();
        let writer = rig.map_stream(stream).unwrap();
        let streamed = writer.push(&[Quad::full(RED)]);
        rig.commit_stream(writer).unwrap();
        assert_fails(
            rig.create_draw_list(&[good.instances(streamed)]),
            ErrorKind::InvalidUse,
        );

        rig.delete(quads).unwrap();
        assert_fails(rig.try_one(draw(list.part(1..2))), ErrorKind::StaleHandle);
        rig.delete(empty).unwrap();
        assert_fails(rig.try_one(draw(empty)), ErrorKind::StaleHandle);
    });
}
