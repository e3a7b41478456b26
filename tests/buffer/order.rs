use std::ops::Bound;

use command_buffer::SortError;

use crate::support::*;

/// Recorder 0 holds keys 5 and 1; recorder 1 holds 5 and 0. Each says its recorder and key.
fn two_recorders() -> Plain {
    let mut buffer = Plain::new();
    for (mut recorder, keys) in buffer.recorders(2).into_iter().zip([[5, 1], [5, 0]]) {
        for key in keys {
            recorder.add(key, Say(recorder.number() * 10 + key as usize));
        }
    }
    buffer
}

#[test]
fn equal_keys_run_by_recorder_then_in_recording_order() {
    let mut buffer = two_recorders();
    buffer.add(5, Say(6));
    assert_eq!(said_sorted(&mut buffer), [10, 1, 5, 6, 15]);
    assert_eq!(
        said(&mut buffer),
        [10, 1, 5, 6, 15],
        "a frame can be replayed"
    );
}

#[test]
fn an_unsorted_frame_runs_by_recorder_then_in_recording_order() {
    assert_eq!(said(&mut two_recorders()), [5, 1, 15, 10]);
}

#[test]
fn commands_added_after_a_sort_run_last_until_the_next() {
    let mut buffer = two_recorders();
    buffer.sort();
    buffer.add(5, Say(6));
    buffer.add(0, Say(0));
    assert_eq!(said(&mut buffer), [10, 1, 5, 15, 6, 0]);
    assert_eq!(said_sorted(&mut buffer), [0, 10, 1, 5, 6, 15]);
}

#[test]
fn a_range_submits_only_its_keys_sorted_or_not() {
    let mut buffer = two_recorders();
    let mut range = |sort: bool, keys: (Bound<u64>, Bound<u64>)| {
        if sort {
            buffer.sort();
        }
        let mut out = Vec::new();
        buffer.submit_range(keys, &mut out);
        out
    };
    use Bound::*;
    assert_eq!(range(false, (Included(1), Unbounded)), [5, 1, 15]);
    assert_eq!(range(true, (Included(1), Included(u64::MAX))), [1, 5, 15]);
    assert_eq!(range(true, (Excluded(0), Excluded(5))), [1]);
    assert_eq!(range(true, (Included(5), Included(1))), [0; 0]);
}

#[test]
#[cfg_attr(miri, ignore = "too large for Miri")]
fn every_sort_gives_the_same_order() {
    let sorts: [fn(&mut Plain); 4] = [
        Plain::sort,
        Plain::par_sort,
        |buffer| buffer.sort_with_radsort().unwrap(),
        |buffer| {
            buffer
                .sort_with(|pairs| pairs.sort_by_key(|pair| pair.0))
                .unwrap()
        },
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    let keys: Vec<u64> = (0..150_000)
        .map(|_| rng.u64(..) & 0xF00F_0000_0300_00F0)
        .collect();
    let mut expected = Vec::from_iter(0..keys.len());
    expected.sort_by_key(|&id| keys[id]);
    for sort in sorts {
        let mut buffer = Plain::new();
        for (mut recorder, ids) in
            buffer
                .recorders(3)
                .into_iter()
                .zip([0..10, 10..90_000, 90_000..150_000])
        {
            ids.for_each(|id| recorder.add(keys[id], Say(id)));
        }
        sort(&mut buffer);
        assert!(said(&mut buffer) == expected);
    }
}

#[test]
fn a_wrong_user_sort_is_an_error_and_loses_nothing() {
    let mut buffer = two_recorders();
    let mut try_sort = |sort: fn(&mut [(u64, u32)])| {
        let error = buffer.sort_with(sort).unwrap_err();
        assert_eq!(said(&mut buffer), [5, 1, 15, 10]);
        error
    };
    assert!(matches!(
        try_sort(|_| {}),
        SortError::NotAscending { position: 1, .. }
    ));
    assert!(matches!(
        try_sort(|pairs| pairs.fill(pairs[0])),
        SortError::NotAPermutation { position: 1, .. }
    ));
    assert!(matches!(
        try_sort(|pairs| pairs[0].1 = u32::MAX),
        SortError::NotAPermutation { position: 0, .. }
    ));
    assert!(matches!(
        try_sort(|pairs| pairs[0].0 = 0),
        SortError::NotAPermutation { position: 0, .. }
    ));
    assert_eq!(said_sorted(&mut buffer), [10, 1, 5, 15]);
}

#[test]
#[cfg_attr(miri, ignore = "too large for Miri")]
fn ten_million_commands_come_out_complete_and_in_order() {
    const COUNT: usize = 10_000_000;
    // An odd multiplier gives every id another key.
    let key = |id: usize| (id as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mut buffer = Plain::new();
    for mut recorder in buffer.recorders(4) {
        (recorder.number()..COUNT)
            .step_by(4)
            .for_each(|id| recorder.add(key(id), Say(id)));
    }
    let out = said_sorted(&mut buffer);
    assert_eq!(out.len(), COUNT);
    assert!(out.iter().all(|&id| id < COUNT));
    assert!(out.windows(2).all(|pair| key(pair[0]) < key(pair[1])));
}
