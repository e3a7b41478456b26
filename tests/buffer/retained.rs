use command_buffer::{Command, SliceCommand, SortedFrame};
use fastrand::Rng;

use crate::heap::{allocations, refusing_after};
use crate::support::*;

#[derive(Clone, Copy)]
struct SayAddress(#[expect(dead_code, reason = "it gives the command a size")] u64);

impl Command<Vec<usize>> for SayAddress {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(std::ptr::from_ref(self).addr());
    }
}

impl SliceCommand<Vec<usize>, u8> for SayAddress {
    fn execute(&self, items: &[u8], out: &mut Vec<usize>) {
        out.push(items.as_ptr().addr());
    }
}

#[test]
fn a_merged_submit_equals_that_of_one_buffer() {
    let mut rng = Rng::with_seed(1);
    for sizes in [
        [0, 0, 0],
        [50, 0, 0],
        [0, 0, 50],
        [900, 0, 100],
        [300, 200, 1],
        [5, 5, 700],
    ] {
        let (mut single, mut id) = (Logged::new(), 0..);
        let [mut first, mut second, mut dynamic] = sizes.map(|size| {
            let mut buffer = Logged::new();
            for id in id.by_ref().take(size) {
                let key = rng.u64(..500);
                buffer.add(key, Say(id));
                single.add(key, Say(id));
            }
            buffer
        });
        let retained = [first.retain(), second.retain()];
        drop((first, second));
        assert_eq!(retained[0].len(), sizes[0]);
        assert_eq!(
            logged(|log| dynamic.merged(&[&retained[0], &retained[1]]).submit(log)),
            logged(|log| single.sorted().submit(log))
        );
    }
}

#[test]
fn every_part_of_a_merged_frame_equals_that_part_of_one_buffer() {
    let mut rng = Rng::with_seed(2);
    let large = if cfg!(miri) { [90, 20] } else { [5000, 600] };
    for sizes in [[0, 9], [9, 0], [1, 1], [40, 7], [7, 40], large] {
        let (mut single, mut id) = (Plain::new(), 0..);
        let [mut scenery, mut dynamic] = sizes.map(|size| {
            let mut buffer = Plain::new();
            for id in id.by_ref().take(size) {
                let key = [0, 3, 3, rng.u64(..12), u64::MAX][rng.usize(..5)];
                buffer.add(key, Say(id));
                single.add(key, Say(id));
            }
            buffer
        });
        let scenery = scenery.retain();
        let [merged, whole] = [dynamic.merged(&[&scenery]), single.sorted()].map(|frame| {
            let ranges = [
                frame,
                frame.range(3..=3),
                frame.range(1..),
                frame.range(..7),
            ];
            let pieces = ranges
                .into_iter()
                .flat_map(|range| range.chunks(3).chain(range.split(5)).chain([range]));
            let outcome = |piece: SortedFrame<'_, _, _, _>| {
                let mut out = Vec::new();
                piece.submit(&mut out);
                let keys: Vec<u64> = piece
                    .inspect()
                    .commands()
                    .map(|command| command.key)
                    .collect();
                (out, keys, piece.len())
            };
            pieces.map(outcome).collect::<Vec<_>>()
        });
        assert!(merged == whole, "{sizes:?}");
    }
}

#[test]
fn retained_packets_lie_in_sorted_order() {
    let (mut buffer, mut rng) = (Plain::new(), Rng::with_seed(2));
    for mut recorder in buffer.recorders(3) {
        for _ in 0..500 {
            recorder.add(rng.u64(..), SayAddress(0));
            recorder.add_chain(rng.u64(..), |chain| {
                chain.add(SayAddress(0)).add_slice(SayAddress(0), &[0; 5]);
            });
        }
    }
    let addresses = said_once_retained(buffer);
    assert_eq!(addresses.len(), 4500);
    assert!(
        addresses
            .windows(2)
            .all(|pair| pair[0] < pair[1] && pair[1] - pair[0] < 200)
    );
}

#[test]
fn a_large_shared_packet_is_retained_once() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share_chain(|chain| {
        chain.add_slice(SayAddress(0), &[0; 10_000]);
    });
    buffer
        .recorders(3)
        .into_iter()
        .for_each(|mut recorder| recorder.add_shared(0, packet));
    let addresses = said_once_retained(buffer);
    assert_eq!(addresses, [addresses[0]; 3]);
}

#[test]
#[cfg_attr(miri, ignore = "too large for Miri")]
fn any_number_of_retained_buffers_merge_as_one_would_sort() {
    let mut rng = Rng::with_seed(3);
    let (mut buffer, mut retained, mut keys) = (Plain::new(), Vec::new(), Vec::new());
    let mut out = Vec::with_capacity(10_000);
    for _ in 0..40 {
        buffer.clear();
        for _ in 0..rng.usize(..4) * 80 {
            let key = rng.u64(..50) << 30;
            buffer.add(key, Say(keys.len()));
            keys.push(key);
        }
        let mut expected = Vec::from_iter(0..keys.len());
        expected.sort_by_key(|&id| keys[id]);

        let earlier = Vec::from_iter(&retained);
        let granted =
            (0..).find(|&grants| refusing_after(grants, || buffer.try_merged(&earlier).is_ok()));
        out.clear();
        let count = allocations(|| _ = buffer.merged(&earlier).submit(&mut out));
        assert!(count == 0 && out == expected, "after {granted:?} grants");
        retained.push(buffer.retain());
    }
}
