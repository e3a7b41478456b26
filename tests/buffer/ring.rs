use std::convert::Infallible;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use command_buffer::frame::{RecordSide, ring};

use crate::support::*;

fn no_fence<T>(_: &mut T) -> Result<(), Infallible> {
    Ok(())
}

/// Records until the ring closes. The result fails the test, rather than hang it, if it never does.
fn record_forever(mut side: RecordSide<usize>) -> impl FnOnce() -> usize {
    let (done, frames) = mpsc::channel();
    thread::spawn(move || {
        done.send(
            (1..)
                .take_while(|&frame| side.record(|slot| *slot = frame).is_ok())
                .count(),
        )
    });
    move || {
        frames
            .recv_timeout(Duration::from_secs(60))
            .expect("the recording side is stuck")
    }
}

#[test]
fn a_slot_is_recorded_into_only_after_its_fence() {
    #[derive(Default)]
    struct Slot {
        buffer: Plain,
        frame: Option<usize>,
        fence_pending: bool,
    }

    for slots in 1..=4 {
        let (mut record_side, mut submit_side) = ring((0..slots).map(|_| Slot::default()));
        let recording = thread::spawn(move || {
            for frame in 0..50 {
                let record = |slot: &mut Slot| {
                    assert!(!slot.fence_pending);
                    slot.buffer.clear();
                    slot.buffer.add(0, Say(frame));
                };
                record_side.record(record).unwrap();
            }
        });
        let mut out = Vec::new();
        loop {
            let wait = |slot: &mut Slot| {
                // The fence waited for is as old as the ring allows.
                assert!(
                    slot.frame
                        .is_none_or(|frame| out.len() - frame == (slots - 1).max(1))
                );
                (slot.fence_pending, slot.frame) = (false, None);
                no_fence(slot)
            };
            let Ok(Some(mut slot)) = submit_side.next(wait) else {
                break;
            };
            (slot.fence_pending, slot.frame) = (true, Some(out.len()));
            slot.buffer.submit(&mut out);
        }
        recording.join().unwrap();
        assert_eq!(out, Vec::from_iter(0..50));
    }
}

#[test]
fn the_next_frame_is_recorded_while_this_one_is_submitted() {
    let (mut record_side, mut submit_side) = ring([0, 0]);
    let (recorded, frames) = mpsc::channel();
    thread::spawn(move || {
        (1..).try_for_each(|frame| record_side.record(|_| recorded.send(frame)).map(drop))
    });

    let _first = submit_side.next(no_fence).unwrap().unwrap();
    let next_frame = || frames.recv_timeout(Duration::from_secs(60));
    assert_eq!((next_frame(), next_frame()), (Ok(1), Ok(2)));
    assert!(
        frames.recv_timeout(Duration::from_millis(50)).is_err(),
        "the ring bounds the lead"
    );
}

#[test]
fn dropping_the_submitting_side_ends_the_recording_side() {
    let (record_side, mut submit_side) = ring([0; 3]);
    let frames = record_forever(record_side);
    assert_eq!(*submit_side.next(no_fence).unwrap().unwrap(), 1);
    drop(submit_side);
    assert!(frames() <= 2);
}

#[test]
fn a_panic_while_submitting_or_reclaiming_ends_the_recording_side() {
    for in_reclaim in [false, true] {
        let (record_side, mut submit_side) = ring([0; 3]);
        let frames = record_forever(record_side);
        panic_message(|| {
            let _slot = submit_side.next(|slot| {
                if in_reclaim {
                    panic!("reclaiming")
                } else {
                    no_fence(slot)
                }
            });
            panic!("submitting");
        });
        assert!(frames() <= 2);
        assert!(submit_side.next(no_fence).unwrap().is_none());
    }
}

#[test]
fn a_panic_while_recording_ends_the_submitting_side_after_the_finished_frames() {
    let (mut record_side, mut submit_side) = ring([0; 3]);
    let recording = thread::spawn(move || {
        record_side.record(|slot| *slot = 1).unwrap();
        panic_message(|| record_side.record(|_| panic!("recording")));
        record_side
    });
    assert_eq!(*submit_side.next(no_fence).unwrap().unwrap(), 1);
    assert!(submit_side.next(no_fence).unwrap().is_none());
    assert!(recording.join().unwrap().record(|_| ()).is_err());
}

#[test]
fn a_failed_wait_is_returned_and_can_be_tried_again() {
    let (record_side, mut submit_side) = ring([0]);
    let frames = record_forever(record_side);
    assert_eq!(
        submit_side.next(|_| Err("timed out")).err(),
        Some("timed out")
    );
    assert_eq!(*submit_side.next(no_fence).unwrap().unwrap(), 1);
    drop(submit_side);
    assert_eq!(frames(), 1);
    assert!(panic_message(|| ring([0; 0])).contains("at least one slot"));
}

#[test]
fn either_side_can_end_at_any_frame_without_a_hang_or_a_gap() {
    let (done, finished) = mpsc::channel();
    thread::spawn(move || {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..run_length(100, 20_000) {
            let (mut record_side, mut submit_side) = ring(vec![0; rng.usize(1..5)]);
            let (offered, wanted) = (rng.usize(..7), rng.usize(..7));
            let recording = thread::spawn(move || {
                (0..offered).try_for_each(|frame| record_side.record(|slot| *slot = frame))
            });
            let frames = (0..wanted).map_while(|_| Some(*submit_side.next(no_fence).unwrap()?));
            assert!(
                Vec::from_iter(frames)
                    .into_iter()
                    .eq(0..offered.min(wanted))
            );
            drop(submit_side);
            assert!(recording.join().unwrap().is_ok() || offered > wanted);
            done.send(()).unwrap();
        }
    });
    for _ in 0..run_length(100, 20_000) {
        finished.recv_timeout(Duration::from_secs(60)).unwrap();
    }
}
