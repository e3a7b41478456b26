//! Tables: their rows, their uploads, the rows of one frame, and their errors.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use command_buffer::{MaterialId, row_layout};

use crate::rig::*;
use crate::table_formats::{Probe, Words};
use crate::{heap, spy};

/// Its three texels do not divide a line of the texture, and the last is padded.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Item {
    head: [u32; 2],
    unread: [u32; 5],
    tail: [u32; 2],
}
row_layout!(Item {
    head: Uint2,
    tail: Uint2
});

fn item(number: u32) -> Item {
    Item {
        head: [number, !number],
        unread: [9; 5],
        tail: [number + 1, 7],
    }
}

/// What a probe reads from `item(number)`.
fn words(number: u32) -> Words {
    [number, !number, number + 1, 7]
}

const ZEROS: Words = [0; 4];
const BY_INDEX: &str = "uvec4(rows(at.x).head, rows(at.x).tail)";
const BY_RANGE: &str = "uvec4(rows(at.xy, at.z).head, rows(at.xy, int(at.z)).tail)";

/// A table whose row `n` is `item(n)`, and a probe that reads it by index.
fn numbered(rig: &mut Rig, len: u32) -> (Table<Item>, Vec<Row<Item>>, Probe) {
    let table = rig.create_table().unwrap();
    let rows = (0..len).map(|number| rig.add_row(table, item(number)).unwrap());
    (table, rows.collect(), Probe::new(rig, table, BY_INDEX))
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Paint {
    pub color: Pixel,
}
row_layout!(Paint { color: Unorm8x4 });

/// A program that multiplies by row 0 of the table in slot 0.
fn painter(rig: &mut Rig) -> Program {
    let desc = program_desc("#define PAINT paints(0).color").table::<Paint>(0, "paints");
    rig.create_program(desc).unwrap()
}

fn painted(rig: &mut Rig, color: Pixel) -> (Table<Paint>, Row<Paint>, MaterialId) {
    let table = rig.create_table().unwrap();
    let material = Material::new(painter(rig)).depth(DepthState::OFF);
    let material = rig.create_material(material.table(0, table)).unwrap();
    (
        table,
        rig.add_row(table, Paint { color }).unwrap(),
        material,
    )
}

#[test]
fn rows_are_added_changed_and_removed() {
    Rig::each(1, 1, |rig| {
        let (table, rows, probe) = numbered(rig, 3);
        assert_eq!(probe.read(rig, &[0, 1, 2]), [0, 1, 2].map(words));
        rig.set_row(rows[2], item(50)).unwrap();
        rig.remove_row(rows[1]).unwrap();
        assert_eq!(probe.read(rig, &[0, 1, 2]), [words(0), ZEROS, words(50)]);
        assert_eq!(rig.row(rows[2]).unwrap(), item(50));
        let [reused, new] = [60, 70].map(|number| rig.add_row(table, item(number)).unwrap());
        assert_eq!([reused.index(), new.index()], [1, 3]);
        assert_eq!(probe.read(rig, &[1, 3]), [60, 70].map(words));
    });
}

#[test]
fn an_index_that_names_no_row_reads_zeros() {
    let mut rig = Rig::new(1, 1);
    let (table, _, probe) = numbered(&mut rig, 0);
    let bad = [2, 3, 700, 1 << 20, !0 >> 1, 1 << 31 | 2, !1, !0];
    assert_eq!(probe.read(&mut rig, &[0, 1 << 31]), [ZEROS; 2]);
    (0..2).for_each(|number| _ = rig.add_row(table, item(number)).unwrap());
    let mut rows = FrameRows::new(table);
    rows.push(&[item(8), item(9)]);
    rig.commit_rows(&mut rows).unwrap();
    assert_eq!(probe.read(&mut rig, &bad), [ZEROS; 8]);
}

#[test]
fn a_table_grows_under_its_materials_and_keeps_its_rows() {
    let mut rig = Rig::new(1, 1);
    let (table, _, probe) = numbered(&mut rig, 1);
    let mut len = 1;
    for goal in [679, 680, 681, 5000, 40_000] {
        (len..goal).for_each(|number| _ = rig.add_row(table, item(number)).unwrap());
        len = goal;
        let indices = [0, len / 3, len / 2, len - 2, len - 1];
        assert_eq!(probe.read(&mut rig, &indices), indices.map(words));
        assert_eq!(probe.read(&mut rig, &[len]), [ZEROS]);
    }
}

#[test]
fn only_changed_rows_are_uploaded() {
    let mut rig = Rig::new(1, 1);
    let (_, rows, probe) = numbered(&mut rig, 20_000);
    let frame = |rig: &mut Rig, changed: &[usize]| {
        let mut uploaded = 0;
        let calls = spy::calls(|| {
            (changed.iter()).for_each(|&index| rig.set_row(rows[index], item(5)).unwrap());
            uploaded = probe.ask(rig, &[[0; 3]]).1.rows_uploaded;
        });
        (uploaded, calls.of("glTexSubImage"))
    };
    assert_eq!(frame(&mut rig, &[]).0, 20_000);
    assert_eq!(frame(&mut rig, &[]), (0, 0));
    assert_eq!(frame(&mut rig, &[19_999, 3, 9000, 3]), (3, 3));
    assert_eq!(frame(&mut rig, &[100, 104, 101]), (5, 1));
    let read = probe.read(&mut rig, &[3, 4, 101, 102, 104, 9000, 19_999]);
    assert_eq!(read, [5, 4, 5, 102, 5, 5, 5].map(words));
}

#[test]
fn a_recorded_change_falls_between_the_draws_around_it() {
    let mut rig = Rig::new(3, 1);
    let (_, row, material) = painted(&mut rig, RED);
    let mut frame = rig.frame();
    frame.add(2, SetRow::new(row, Paint { color: BLUE }));
    frame.add(2, SetRow::new(row, Paint { color: GREEN }));
    for (column, key) in [1, 3, 3].into_iter().enumerate() {
        frame.add(key, rig.draw(material, Quad::column(column, 3, WHITE)));
    }
    assert_eq!(rig.show(&mut frame).draws_issued, 2);
    assert_eq!(rig.pixels(), [RED, GREEN, GREEN]);
}

#[test]
fn a_pass_binds_a_table_unless_the_material_does() {
    let mut rig = Rig::new(2, 1);
    let ((reds, ..), (_, _, own)) = (painted(&mut rig, RED), painted(&mut rig, BLUE));
    let bare = Material::new(painter(&mut rig));
    let bare = rig.create_material(bare).unwrap();
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(rig.target).clear(CLEAR).table(0, reds));
    frame.add(1, rig.draw(own, Quad::column(0, 2, WHITE)));
    frame.add(2, rig.draw(bare, Quad::column(1, 2, WHITE)));
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [BLUE, RED]);
}

#[test]
fn a_frame_s_rows_lie_beside_the_others_and_end_with_the_frame() {
    Rig::each(1, 1, |rig| {
        let (table, _, by_index) = numbered(rig, 2);
        let by_range = Probe::new(rig, table, BY_RANGE);
        let mut rows = FrameRows::new(table);
        for len in [3, 2000, 1, 2000] {
            let before = rows.push(&[item(1000)]);
            let range = rows.push_with(len, |index| item(len as u32 + index as u32));
            rows.push(&[item(1001)]);
            rig.commit_rows(&mut rows).unwrap();
            let len = range.len();
            let asked = [0, len - 1, len, !0].map(|index| [range.first(), len, index]);
            let expected = [words(len), words(2 * len - 1), ZEROS, ZEROS];
            assert_eq!(by_range.ask(rig, &asked).0, expected);
            let read = by_index.read(rig, &[before.first(), range.first(), 1]);
            assert_eq!(read, [ZEROS, ZEROS, words(1)]);
        }
    });
}

#[test]
fn a_frame_s_rows_survive_growth_in_the_middle_of_the_frame() {
    let mut rig = Rig::new(1, 1);
    let (table, _, material) = painted(&mut rig, RED);
    let probe = Probe::new(&mut rig, table, "uvec4(rows(at.x).color * 255.0 + 0.5)");
    let mut rows = FrameRows::new(table);
    for added in [1, 10_000] {
        let green = rows.push(&[Paint { color: GREEN }]).first();
        rig.commit_rows(&mut rows).unwrap();
        rig.backend.run(BeginPass::new(rig.target)).unwrap();
        let draw = rig.draw(material, Quad::full(WHITE));
        rig.run(draw).unwrap();
        (0..added).for_each(|_| _ = rig.add_row(table, Paint { color: BLUE }).unwrap());
        let expected = [GREEN, RED, BLUE].map(|color| color.map(u32::from));
        assert_eq!(probe.read(&mut rig, &[green, 0, added]), expected);
    }
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn threads_add_rows_to_frames_in_flight() {
    const THREADS: u32 = 8;
    let mut rig = Rig::new(1, 1);
    let (table, ..) = numbered(&mut rig, 5);
    let probe = Probe::new(&mut rig, table, BY_RANGE);
    let slots = [(); 3].map(|()| (FrameRows::new(table), Vec::new()));
    let (mut record_side, mut submit_side) = command_buffer::frame::ring(slots);
    let recording = std::thread::spawn(move || {
        for frame in 0..12 {
            // Each frame is larger than the last, so some of its rows overflow.
            let push = |rows: &FrameRows<Item>, number: u32| {
                let pushes = (0..50).map(|_| rows.push_with(frame + 1, |_| item(number)));
                (pushes.fold(RowRange::default(), |_, last| last), number)
            };
            let recorded = record_side.record(|(rows, ranges)| {
                let (rows, first) = (&*rows, frame as u32 * THREADS);
                *ranges = std::thread::scope(|scope| {
                    let spawn = |number| scope.spawn(move || push(rows, number));
                    let threads: Vec<_> = (first..first + THREADS).map(spawn).collect();
                    threads.into_iter().map(|it| it.join().unwrap()).collect()
                });
            });
            recorded.unwrap();
        }
    });
    let mut checked = 0;
    while let Some(mut slot) = submit_side.next(|_| Ok::<(), Error>(())).unwrap() {
        rig.commit_rows(&mut slot.0).unwrap();
        let (asked, expected): (Vec<_>, Vec<_>) = (slot.1.iter())
            .map(|&(range, number)| ([range.first(), range.len(), range.len() - 1], words(number)))
            .unzip();
        assert_eq!(probe.ask(&mut rig, &asked).0, expected);
        checked += expected.len();
    }
    recording.join().unwrap();
    assert_eq!(checked, 12 * THREADS as usize);
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn a_compute_shader_reads_a_table() {
    let mut rig = Rig::new(1, 1);
    let (table, ..) = numbered(&mut rig, 3);
    let source = "layout(local_size_x = 1) in;
        layout(std430, binding = 0) buffer Out { uvec2 found; };
        void main() { found = rows(2).tail; }";
    let desc = ProgramDesc::compute(source).storage(&["Out"]);
    let program = rig.create_program(desc.table::<Item>(0, "rows"));
    if rig.capabilities().compute.is_none() {
        return assert_fails(program, Unsupported);
    }
    let found = rig.create_buffer(&[0u32; 2], Usage::Dynamic).unwrap();
    let pass = BeginPass::new(rig.target).table(0, table).storage(0, found);
    rig.run(pass).unwrap();
    rig.run(Dispatch::new(program.unwrap(), [1; 3])).unwrap();
    assert_eq!(rig.read_buffer(found).unwrap(), [3, 7]);
}

#[test]
#[cfg(not(target_family = "wasm"))] // There the spy allocates for each upload.
fn a_warm_frame_with_tables_allocates_nothing() {
    let mut rig = Rig::new(1, 1);
    rig.set_validation(false);
    let (table, first, material) = painted(&mut rig, RED);
    let (mut rows, mut frame) = (FrameRows::new(table), Frame::new());
    let mut run = |rig: &mut Rig| {
        let passing = rig.add_row(table, Paint { color: BLUE }).unwrap();
        (0..100).for_each(|_| _ = rows.push(&[Paint { color: BLUE }; 64]));
        rig.commit_rows(&mut rows).unwrap();
        frame.clear();
        frame.add(0, BeginPass::new(rig.target));
        frame.add(1, SetRow::new(first, Paint { color: GREEN }));
        frame.add(2, rig.draw(material, Quad::full(WHITE)));
        assert_eq!(rig.show(&mut frame).rows_uploaded, 6402);
        rig.remove_row(passing).unwrap();
        // SAFETY: changes no state.
        unsafe { glow::HasContext::finish(&*rig.gl) };
    };
    (0..20).for_each(|_| run(&mut rig));
    assert_eq!(heap::allocations(|| (0..10).for_each(|_| run(&mut rig))), 0);
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
fn a_stale_row_is_an_error_and_the_rest_is_drawn() {
    let mut rig = Rig::new(1, 1);
    let (table, stale, material) = painted(&mut rig, RED);
    rig.remove_row(stale).unwrap();
    let heir = rig.add_row(table, Paint { color: GREEN }).unwrap();
    assert_eq!(heir.index(), stale.index());
    assert_fails(rig.set_row(stale, Paint { color: BLUE }), StaleHandle);
    assert_fails(rig.remove_row(stale), StaleHandle);
    assert_fails(rig.row(stale), StaleHandle);

    let mut frame = rig.frame();
    frame.add(1, SetRow::new(stale, Paint { color: BLUE }));
    frame.add(2, rig.draw(material, Quad::full(WHITE)));
    let failed = rig.try_show(&mut frame).unwrap_err();
    let [error] = failed.errors() else {
        panic!("{failed:?}")
    };
    assert!(error.kind() == StaleHandle && error.site().is_some());
    assert!(error.to_string().contains("row 0 of a table of `Paint`"));
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
fn a_deleted_or_foreign_table_is_an_error() {
    let (foreign, foreign_row, _) = painted(&mut Rig::new(1, 1), RED);
    let mut rig = Rig::new(1, 1);
    let (table, row, material) = painted(&mut rig, RED);
    assert_fails(rig.add_row(foreign, Paint::zeroed()), ForeignHandle);
    assert_fails(rig.row(foreign_row), ForeignHandle);

    let mut rows = FrameRows::new(table);
    rig.commit_rows(&mut rows).unwrap();
    rig.delete(table).unwrap();
    painted(&mut rig, GREEN);
    assert_fails(rig.delete(table), StaleHandle);
    assert_fails(rig.set_row(row, Paint::zeroed()), StaleHandle);
    assert_fails(rig.commit_rows(&mut rows), StaleHandle);
    let error = (rig.try_one(rig.draw(material, Quad::full(WHITE)))).unwrap_err();
    assert!(error.kind() == StaleHandle && error.to_string().starts_with("table"));
}

#[test]
fn a_draw_needs_a_table_of_the_declared_type() {
    let mut rig = Rig::new(1, 1);
    let (items, bare) = (numbered(&mut rig, 1).0, Material::new(painter(&mut rig)));
    let words = rig.create_texture(TextureDesc::new(Format::Rgba32Uint, 1, 1));
    let textured = bare.clone().texture(15, words.unwrap(), rig.nearest);
    for (material, kind, text) in [
        (bare.clone(), MissingBinding, "table slot 0"),
        (bare.clone().table(0, items), LayoutMismatch, "holds `Item`"),
        (textured, LayoutMismatch, "a texture is bound"),
    ] {
        let material = rig.create_material(material).unwrap();
        let error = (rig.try_one(rig.draw(material, Quad::full(WHITE)))).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(text),
            "{error}"
        );
    }
    assert_fails(rig.create_material(bare.table(8, items)), LimitExceeded);
}

#[test]
fn faulty_declarations_of_tables_are_errors() {
    let mut rig = Rig::new(1, 1);
    let desc = program_desc("");
    assert_fails(
        rig.create_program(desc.table::<Paint>(8, "a")),
        LimitExceeded,
    );
    let crowded = desc.textures(&["image"; 16]).table::<Paint>(0, "a");
    assert_fails(rig.create_program(crowded), LimitExceeded);
    let keyword = (rig.create_program(desc.table::<Paint>(0, "flat"))).unwrap_err();
    assert!(keyword.kind() == Compile && keyword.to_string().contains("a name in the tables"));

    let typo = ProgramDesc::new(
        "\nvoid main() { gl_Position = a(0).colour; }",
        FRAGMENT_SHADER,
    );
    let typo = (rig.create_program(typo.table::<Paint>(0, "a"))).unwrap_err();
    assert!(
        typo.to_string().contains(&format!("0:2{AFTER_LINE}")),
        "{typo}"
    );

    // Tables may share a type, and one that no shader reads needs no binding.
    let unread = rig.create_program(desc.table::<Paint>(0, "a").table::<Paint>(1, "b"));
    let material = rig.create_material(Material::new(unread.unwrap())).unwrap();
    assert_eq!(rig.one(rig.draw(material, Quad::full(GREEN))), [GREEN]);
}

#[test]
fn too_many_rows_and_a_second_commit_are_refused() {
    let mut rig = Rig::new(1, 1);
    let (table, _, probe) = numbered(&mut rig, 0);
    let mut rows = FrameRows::new(table);
    for len in [usize::MAX, 1 << 24] {
        assert!(rows.push_with(len, |_| unreachable!()).is_empty());
        assert_fails(rig.commit_rows(&mut rows), LimitExceeded);
    }
    let kept = rows.push(&[item(1)]);
    rig.commit_rows(&mut rows).unwrap();
    rows.push(&[item(2)]);
    assert_fails(rig.commit_rows(&mut rows), InvalidUse);
    assert!(rows.is_empty());
    assert_eq!(probe.read(&mut rig, &[kept.first()]), [words(1)]);
}

#[test]
fn a_table_that_cannot_grow_keeps_its_old_rows() {
    let mut rig = Rig::new(1, 1);
    let (table, row, material) = painted(&mut rig, RED);
    let draw = rig.draw(material, Quad::full(WHITE));
    assert_eq!(rig.one(draw), [RED]);
    (0..5000).for_each(|_| _ = rig.add_row(table, Paint { color: BLUE }).unwrap());
    rig.backend
        .run(BeginPass::new(rig.target).clear(CLEAR))
        .unwrap();
    spy::with(|spy| spy.out_of_memory = true);
    // SAFETY: it makes no call. Lending the context uploads what a draw would need.
    unsafe { rig.with_glow(Disturbs::NOTHING, |_| ()) };
    spy::with(|spy| spy.out_of_memory = false);
    assert_fails(rig.try_one(draw), OutOfMemory);
    assert_eq!(rig.pixels(), [RED]);
    rig.set_row(row, Paint { color: GREEN }).unwrap();
    assert_eq!(rig.one(draw), [GREEN]);
}
