use command_buffer::RecordError;

use crate::support::*;

#[test]
fn a_shared_packet_is_stored_once_and_runs_under_each_key() {
    let mut buffer = Plain::new();
    let items = vec![7; 1000];
    let packet = buffer.recorder().share_chain(|chain| {
        chain.add_slice(SayAll, &items);
    });
    buffer.add(1, Say(0));
    for (key, mut recorder) in [2, 0, 2].into_iter().zip(buffer.recorders(3)) {
        recorder.add_shared(key, packet);
    }
    assert!(buffer.stats().bytes < 2 * size_of_val(&*items));
    assert_eq!(
        said_sorted(&mut buffer),
        [&items[..], &[0], &items, &items].concat()
    );
}

#[test]
fn a_shared_packet_is_refused_by_another_buffer() {
    let (mut home, mut other) = (Plain::new(), Logged::new());
    let packet = home.recorder().share(Say(1));
    assert_eq!(
        other.recorder().try_add_shared(0, packet),
        Err(RecordError::ForeignPacket)
    );

    drop(home);
    let mut successor = Plain::new();
    assert_eq!(
        successor.recorder().try_add_shared(0, packet),
        Err(RecordError::ForeignPacket)
    );
    assert_eq!(successor.stats().commands, 0);
}

#[test]
fn a_shared_packet_is_refused_after_a_clear() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share(Say(1));
    buffer.clear();
    for mut recorder in buffer.recorders(2) {
        assert_eq!(
            recorder.try_add_shared(0, packet),
            Err(RecordError::StalePacket)
        );
        let chained = recorder.try_add_chain(0, |chain| {
            chain.add(Say(2)).add_shared(packet);
        });
        assert_eq!(chained, Err(RecordError::StalePacket));
    }
    assert_eq!(said(&mut buffer), [0; 0]);
}

#[test]
fn a_shared_packet_outlasts_moving_sorting_reserving_and_shrinking() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share(Say(1));
    let mut moved = Box::new(buffer);
    moved.sort();
    moved.reserve(1000, 100_000);
    moved.shrink_to_fit();
    moved.recorder().add_shared(0, packet);
    assert_eq!(said(&mut moved), [1]);
}

#[test]
#[cfg_attr(miri, ignore = "too large for Miri")]
fn chains_nested_without_end_do_not_deepen_the_stack() {
    let mut buffer = Plain::new();
    let mut recorder = buffer.recorder();
    let mut packet = recorder.share(Say(1));
    for _ in 0..100_000 {
        packet = recorder.share_chain(|chain| {
            chain.add_shared(packet);
        });
    }
    recorder.add_shared(0, packet);
    assert_eq!(said(&mut buffer), [1]);
}
