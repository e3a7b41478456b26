//! How much the GPU copies while meshes stream in and out, counted by the spy.

use std::collections::VecDeque;

use command_buffer::gl::*;
use fastrand::Rng;

use crate::meshes::{column, paint, shades};
use crate::rig::*;
use crate::spy;
use crate::streaming::column_data;

const MEGABYTE: isize = 1_000_000;
const COLUMNS: usize = 16;

/// The bytes that `work` has the GPU copy, and that it writes to buffers.
fn traffic(work: impl FnOnce()) -> [isize; 2] {
    spy::with(|spy| (spy.bytes_copied, spy.bytes_written) = (0, 0));
    work();
    spy::with(|spy| [spy.bytes_copied, spy.bytes_written])
}

fn held() -> isize {
    spy::with(|spy| spy.buffer_bytes())
}

#[test]
fn no_call_and_no_frame_copies_much_while_500_megabytes_stream_in_and_out() {
    let (mut rig, rng) = (Rig::new(COLUMNS as u32, 1), &mut Rng::with_seed(1));
    // The reruns as other drivers stream less.
    let total = if crate::profiles::is_rerun() { 80 } else { 500 } * MEGABYTE;
    let (mut resident, mut made) = (VecDeque::new(), 0);
    let (mut streamed, mut bytes, mut most_held, mut all_copies) = (0, 0, 0, 0);
    while streamed < total || resident.len() > COLUMNS {
        // Three fifths are loaded before any go, and in the end nearly all go.
        let wanted = if streamed < total { 3 * total / 5 } else { 0 };
        let (mut loaded, mut in_frame) = (0, 0);
        while streamed < total && loaded < 3 * MEGABYTE {
            let (unused, mut mesh) = (rng.usize(1000..40_000), None);
            let size = 8 * unused as isize;
            let [copied, written] =
                traffic(|| mesh = Some(column(&mut rig, made % COLUMNS, COLUMNS, unused)));
            assert!(copied <= 5 * MEGABYTE, "a new mesh copied {copied} bytes");
            resident.push_back((mesh.unwrap(), made % COLUMNS, size));
            (loaded, streamed, bytes, made) =
                (loaded + size, streamed + size, bytes + size, made + 1);
            in_frame += copied + written;
        }
        for _ in 0..40 {
            if bytes > wanted && resident.len() > COLUMNS {
                // The newest stay, and the others go in any order.
                let (mesh, _, size) = resident
                    .remove(rng.usize(..resident.len() - COLUMNS))
                    .unwrap();
                let [copied, written] = traffic(|| rig.delete(mesh).unwrap());
                assert!(copied <= 5 * MEGABYTE, "a delete copied {copied} bytes");
                (bytes, in_frame) = (bytes - size, in_frame + copied + written);
            }
        }
        // The oldest mesh of each column is the likeliest to have moved.
        let oldest = |column| resident.iter().find(|it| it.1 == column).map(|it| it.0);
        let shown: Vec<Mesh> = (0..COLUMNS).map_while(oldest).collect();
        in_frame += traffic(|| _ = paint(&mut rig, &shown))
            .iter()
            .sum::<isize>();
        assert_eq!(rig.pixels()[..shown.len()], shades(shown.len()));
        assert!(
            in_frame - loaded <= 16 * MEGABYTE,
            "a frame moved {in_frame} bytes, and loaded {loaded}"
        );
        (most_held, all_copies) = (most_held.max(held()), all_copies + in_frame - loaded);
    }
    (0..4).for_each(|_| _ = rig.end_frame().unwrap());
    assert!(
        most_held < 2 * total && held() < 20 * MEGABYTE,
        "{most_held}, and now {}",
        held()
    );
    assert!(all_copies > 0 && all_copies < 3 * total, "{all_copies}");
}

#[test]
fn meshes_that_outgrow_a_block_share_one_call_again_a_few_frames_later() {
    let mut rig = Rig::new(64, 1);
    let caps = rig.capabilities().clone();
    let meshes: Vec<Mesh> = (0..64).map(|at| column(&mut rig, at, 64, 50_000)).collect();
    let calls: Vec<u64> = (0..9)
        .map(|_| {
            let calls = paint(&mut rig, &meshes).draw_calls;
            assert_eq!(rig.pixels(), shades(64));
            calls
        })
        .collect();
    if caps.multi_draw && caps.base_vertex {
        assert!(
            calls[0] > 1 && calls.iter().all(|&calls| calls <= 5) && calls[8] == 1,
            "{calls:?}"
        );
    }
    assert_eq!(traffic(|| _ = rig.end_frame().unwrap()), [0; 2]);
}

#[test]
fn meshes_that_go_into_reserved_room_move_no_other() {
    let mut rig = Rig::new(64, 1);
    let like = MeshDesc::new(&CORNERS).indices(&INDICES);
    // Without a base vertex, two of these meshes leave a twelfth of each block unused.
    rig.reserve_meshes(like, 70 * 30_004, 70 * 6).unwrap();
    rig.reserve_meshes(like, 10, 10).unwrap();
    rig.end_frame().unwrap();
    let reserved = held();
    let mut meshes = Vec::new();
    let [copied, _] = traffic(|| {
        for at in 0..60 {
            let upload = rig.queue_mesh(column_data(at, 64, 30_000)).unwrap();
            meshes.push(rig.finish_upload(upload).unwrap());
            rig.end_frame().unwrap();
        }
    });
    assert_eq!((copied, held()), (0, reserved));
    meshes
        .into_iter()
        .for_each(|mesh| rig.delete(mesh).unwrap());
    rig.end_frame().unwrap();
    assert_eq!(held(), reserved);
    rig.shrink_to_fit();
    rig.end_frame().unwrap();
    assert!(held() < MEGABYTE, "{}", held());
    let quad = rig.quad;
    paint(&mut rig, &[quad]);
    assert_eq!(rig.pixels(), [shade(0); 64]);
}

#[test]
fn deleting_the_meshes_of_many_blocks_in_one_frame_copies_little() {
    // Without a base vertex, these take a block for each 13.
    let mut rig = Rig::new(1, 1);
    let meshes: Vec<Mesh> = (0..1500).map(|_| column(&mut rig, 0, 1, 4800)).collect();
    rig.end_frame().unwrap();
    let [copied, written] = traffic(|| {
        meshes
            .into_iter()
            .for_each(|mesh| rig.delete(mesh).unwrap());
        rig.end_frame().unwrap();
    });
    assert!(copied + written <= 16 * MEGABYTE, "{copied} and {written}");
}
