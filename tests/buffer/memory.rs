use command_buffer::frame::{Frustum, Sphere, View, Visibility};
use command_buffer::{RecordError, SliceCommand, SortError, ViewId};
use fastrand::Rng;

use crate::heap::{allocations, live_bytes, refusing_after};
use crate::support::*;

/// A frame with every kind of command on three recorders, `rounds` times each.
fn frame(buffer: &mut Plain, rounds: usize, rng: &mut Rng, out: &mut Vec<usize>) {
    let packet = buffer.recorder().share(Say(0));
    for mut recorder in buffer.recorders(3) {
        for id in 0..rounds {
            let shift = rng.u32(..64);
            recorder.add(rng.u64(..) >> shift, Say(id));
            recorder.add_slice(rng.u64(..9), SayAll, &[id; 2]);
            recorder.add_shared(rng.u64(..), packet);
            recorder.add_chain(1 << shift, |chain| {
                chain.add(Say(id));
            });
        }
    }
    buffer.sort();
    out.clear();
    buffer.submit(out);
    assert_eq!(out.len(), rounds * 15);
    buffer.clear();
}

#[test]
fn after_one_frame_the_next_allocates_nothing() {
    for rounds in [1, 40, 5000] {
        let (mut buffer, mut rng, mut out) = (Plain::new(), Rng::with_seed(1), Vec::new());
        assert!(allocations(|| frame(&mut buffer, rounds, &mut rng, &mut out)) > 0);
        for size in [rounds, rounds / 3, rounds] {
            assert_eq!(
                allocations(|| frame(&mut buffer, size, &mut rng, &mut out)),
                0
            );
        }
    }
}

#[test]
fn a_warm_frame_of_culling_jobs_and_merging_allocates_nothing() {
    let views = [View::new(
        ViewId(0),
        Frustum::from_planes([[1.0, 0.0, 0.0, 0.0]; 6]),
    )];
    let mut objects = Vec::from_iter((-500..500).map(|x| Sphere::new([x as f32, 0.0, 0.0], 0.5)));
    let (mut buffer, mut visibility, mut out) = (Plain::new(), Visibility::new(), Vec::new());
    buffer.add(7, Say(0));
    let retained = buffer.retain();
    let mut frame = || {
        visibility.cull(&views, &objects, |&sphere| sphere);
        (visibility.jobs(20, &mut objects, &mut buffer))
            .run(|visit, recorder| recorder.add(!visit.index as u64, Say(0)));
        out.clear();
        buffer.merged(&[&retained]).submit(&mut out);
        buffer.clear();
    };
    frame();
    assert_eq!(allocations(frame), 0);
}

#[test]
fn a_reserved_buffer_allocates_nothing_in_its_first_frame() {
    let (mut buffer, mut rng) = (Plain::new(), Rng::with_seed(2));
    buffer.reserve_recorders(2);
    buffer.add(0, Say(0));
    buffer.reserve(10_000, 10_000 * size_of::<Say>());
    let count = allocations(|| {
        for mut recorder in buffer.recorders(2) {
            (0..10_000).for_each(|id| recorder.add(rng.u64(..), Say(id)));
        }
        buffer.sort();
    });
    assert_eq!((count, said(&mut buffer).len()), (0, 20_001));
}

#[test]
fn shrinking_a_cleared_buffer_gives_its_memory_back() {
    let mut out = Vec::with_capacity(100_000);
    let before = live_bytes();
    let mut buffer = Plain::new();
    frame(&mut buffer, 5000, &mut Rng::with_seed(3), &mut out);
    assert!(live_bytes() - before > 1_000_000);
    buffer.shrink_to_fit();
    assert!(live_bytes() - before < 2048);
    assert_eq!(buffer.stats().allocated_bytes, 0);
}

#[test]
#[cfg(not(feature = "labels"))]
fn a_command_costs_at_most_40_bytes_beyond_its_own() {
    // With the exact room reserved, all that the heap holds is in use, but for the arena's
    // allowance for slices, which no command here needs.
    let heap_for = |commands: usize| {
        let (before, mut rng) = (live_bytes(), Rng::with_seed(4));
        let mut buffer = Plain::new();
        buffer.reserve(commands, 0);
        (0..commands).for_each(|id| buffer.add(rng.u64(..) >> rng.u32(..40), Say(id)));
        buffer.sort();
        (live_bytes() - before) as usize - commands * size_of::<usize>()
    };
    assert_eq!(
        (heap_for(200_000) - heap_for(100_000) + 4096) / 100_000,
        40 + size_of::<Say>()
    );
}

#[test]
fn the_heap_levels_off_over_frames_of_changing_size() {
    let (mut buffer, mut rng, mut out) = (Plain::new(), Rng::with_seed(5), Vec::new());
    let mut run = |frames| {
        for _ in 0..frames {
            let rounds = rng.usize(..=64) >> rng.u32(..3);
            frame(&mut buffer, rounds, &mut rng, &mut out);
        }
        live_bytes()
    };
    let warm = run(1000);
    assert_eq!(run(run_length(1000, 100_000)), warm);
}

#[test]
fn whichever_allocation_is_refused_the_call_fails_and_keeps_the_rest() {
    let mut refusals = 0;
    for grants in 0..60 {
        let (mut buffer, mut expected) = (Plain::new(), Vec::with_capacity(1000));
        refusing_after(grants, || {
            for id in 0..400 {
                let key = id as u64;
                let result = buffer.try_recorders(id % 3 + 1).and_then(|recorders| {
                    let mut recorder = recorders.into_iter().next_back().unwrap();
                    match id % 4 {
                        0 => recorder.try_add(key, Say(id)),
                        1 => recorder.try_add_slice(key, SayAll, &[id]),
                        2 => recorder
                            .try_share(Say(id))
                            .and_then(|packet| recorder.try_add_shared(key, packet)),
                        _ => recorder.try_add_chain(key, |chain| {
                            chain.add(Say(id));
                        }),
                    }
                });
                match result {
                    Ok(()) => expected.push(id),
                    Err(error) => refusals += usize::from(error == RecordError::OutOfMemory),
                }
                if id % 150 == 149 {
                    refusals += usize::from(buffer.try_sort() == Err(SortError::OutOfMemory));
                }
            }
            refusals += usize::from(buffer.try_retain().is_err());
        });
        assert_eq!(said_sorted(&mut buffer), expected);
    }
    assert!(refusals > 100);
}

#[test]
fn retaining_large_packets_survives_a_refusal() {
    let mut buffer = Plain::new();
    (0..20).for_each(|key| buffer.add_slice(key, SayAll, &[0; 100]));
    buffer.sort();
    let grants = (0..).find(|&grants| refusing_after(grants, || buffer.try_retain()).is_ok());
    assert!(grants > Some(0));
}

#[test]
fn submitting_merging_and_clearing_survive_a_refusal() {
    let mut buffer = Plain::new();
    (0..200).for_each(|id| buffer.add(0, Say(id)));
    let mut out = Vec::with_capacity(200);
    assert!(refusing_after(0, || buffer.try_submit(&mut out)).is_err());
    assert_eq!(
        refusing_after(0, || buffer.try_par_sort()),
        Err(SortError::OutOfMemory)
    );
    assert_eq!(
        refusing_after(0, || buffer.sort_with(|_| {})),
        Err(SortError::OutOfMemory)
    );
    let retained = buffer.retain();
    assert!(refusing_after(0, || buffer
        .try_merged(&[&retained, &retained])
        .is_err()));
    assert_eq!(said(&mut buffer).len(), 200);
    refusing_after(0, || buffer.clear());
    assert_eq!(buffer.stats().commands, 0);
}

#[test]
fn a_light_frame_on_one_recorder_does_not_make_the_next_allocate() {
    let (mut buffer, mut rng, mut out) = (Plain::new(), Rng::with_seed(6), Vec::new());
    frame(&mut buffer, 500, &mut rng, &mut out);
    let count = allocations(|| {
        for number in [0, 1, 2, 1] {
            buffer.check_out(number).recorder().add(0, Say(0));
            buffer.sort();
            buffer.clear();
            frame(&mut buffer, 500, &mut rng, &mut out);
        }
    });
    assert_eq!(count, 0);
}

#[test]
fn nor_does_one_that_is_sorted_twice() {
    let (mut buffer, mut rng, mut out) = (Plain::new(), Rng::with_seed(6), Vec::new());
    frame(&mut buffer, 500, &mut rng, &mut out);
    // The first sort leaves the keys in place, and the second merges two runs.
    for len in [400, 300] {
        (0..len).for_each(|key| buffer.add(key, Say(0)));
        buffer.sort();
    }
    buffer.clear();
    assert_eq!(
        allocations(|| frame(&mut buffer, 500, &mut rng, &mut out)),
        0
    );
}

#[test]
fn sorting_again_needs_no_more_room_than_the_first_sort() {
    let mut buffer = Plain::new();
    for mut recorder in buffer.recorders(16) {
        (0..100).for_each(|key| recorder.add_slice(key, SayAll, &[0; 50]));
    }
    buffer.sort();
    let before = buffer.stats().allocated_bytes;
    buffer.add(0, Say(0));
    buffer.sort();
    // Only the list of sorted entries grows, to twice its 1,600.
    assert!(buffer.stats().allocated_bytes - before <= 1600 * 16);
}

#[test]
fn a_long_chain_under_many_keys_is_retained_once() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share_chain(|chain| {
        (0..1000).for_each(|id| _ = chain.add(Say(id)));
    });
    (0..1000).for_each(|key| buffer.recorder().add_shared(key, packet));
    buffer.sort();
    let before = live_bytes();
    let retained = buffer.retain();
    assert!(((live_bytes() - before) as usize) < 2 * buffer.stats().bytes);

    buffer.clear();
    let mut out = Vec::new();
    buffer.merged(&[&retained]).range(998..).submit(&mut out);
    assert_eq!(out, Vec::from_iter(0..1000).repeat(2));
}

#[test]
fn a_reservation_holds_slices_chains_and_aligned_commands() {
    #[derive(Clone, Copy)]
    #[repr(align(16))]
    struct Aligned;

    impl<T> SliceCommand<Vec<usize>, T> for Aligned {
        fn execute(&self, _: &[T], _: &mut Vec<usize>) {}
    }

    let mut buffer = Plain::new();
    buffer.add_chain(0, |chain| _ = chain.add(Say(0)));
    buffer.reserve(3000, 1000 * (32 + 16 + 16));
    let count = allocations(|| {
        for _ in 0..1000 {
            buffer.add_slice(0, Aligned, &[0_u8; 17]);
            buffer.add_chain(0, |chain| _ = chain.add(Say(0)));
        }
    });
    assert_eq!(count, 0);
}
