use command_buffer::{
    CommandBuffer, DrawDecoder, DrawKey, Layer, MaterialId, PassId, SubmitError, ViewId,
};

use crate::support::Event::*;
use crate::support::*;

fn with_keys(keys: &[u64]) -> Logged {
    let mut buffer = Logged::new();
    keys.iter()
        .for_each(|&key| buffer.add(key, Say(key as usize)));
    buffer
}

#[test]
fn the_binder_is_called_only_when_the_material_changes() {
    let mut buffer = with_keys(&[201, 100, 5, 200, 101]);
    buffer.sort();
    for _replay in 0..2 {
        let mut log = Vec::new();
        let stats = buffer.submit(&mut log);
        assert_eq!(
            log,
            [
                Begin,
                Ran(5),
                Bind(1, 0),
                Ran(100),
                Ran(101),
                Bind(2, 0),
                Ran(200),
                Ran(201),
                End
            ]
        );
        assert_eq!((stats.commands, stats.material_binds), (5, 2));
    }
}

#[test]
fn the_binder_is_called_when_only_the_pass_changes() {
    let mut buffer = CommandBuffer::<DrawKey, DrawDecoder, Logging>::new();
    for pass in [0, 4, 4] {
        buffer.add(
            DrawKey::opaque(ViewId(0), Layer(0), MaterialId(1), 0.0).with_pass(PassId(pass)),
            Say(0),
        );
    }
    assert_eq!(
        logged(|log| buffer.submit(log)),
        [Begin, Bind(1, 0), Ran(0), Bind(1, 4), Ran(0), Ran(0), End]
    );
}

#[test]
fn a_command_without_a_material_does_not_inherit_one() {
    assert_eq!(
        logged(|log| with_keys(&[100, 5, 101]).submit(log)),
        [
            Begin,
            Bind(1, 0),
            Ran(100),
            Unbind,
            Ran(5),
            Bind(1, 0),
            Ran(101),
            End
        ]
    );
}

#[test]
fn each_further_pass_runs_the_whole_chain_again() {
    let mut buffer = Logged::new();
    buffer.add_chain(300, |chain| {
        chain.add(Say(1)).add(Say(2));
    });
    buffer.add(301, Say(3));
    let chain = (0..3).flat_map(|pass| [Bind(3, pass), Ran(1), Ran(2)]);
    let single = (0..3).flat_map(|pass| [Bind(3, pass), Ran(3)]);
    let expected: Vec<_> = [Begin]
        .into_iter()
        .chain(chain)
        .chain(single)
        .chain([End])
        .collect();
    assert_eq!(logged(|log| buffer.submit(log)), expected);
}

#[test]
fn a_binder_that_never_stops_is_an_error() {
    let mut buffer = with_keys(&[100, u64::from(ENDLESS) * 100]);
    let mut log = Vec::new();
    let Err(SubmitError::EndlessPasses { material, site, .. }) = buffer.try_submit(&mut log) else {
        panic!("the submit should have failed");
    };
    assert_eq!(
        (material, site.index(), site.key()),
        (MaterialId(ENDLESS), 1, 9900)
    );
    assert_eq!(log[log.len() - 3..], [Bind(ENDLESS, 255), Ran(9900), End]);
    assert!(
        panic_message(|| buffer.submit(&mut log))
            .starts_with("material 99 asked for more than 256 passes")
    );
}

#[test]
fn an_empty_submit_still_begins_and_ends() {
    let mut buffer = Logged::new();
    assert_eq!(logged(|log| buffer.submit(log)), [Begin, End]);
    assert_eq!(
        logged(|log| buffer.sorted().submit_in_chunks(log, 8, |_| unreachable!())),
        [Begin, End]
    );
}

#[test]
fn chunks_have_a_callback_between_them() {
    let mut buffer = with_keys(&[100, 101, 102]);
    let mut log = Vec::new();
    let stats = buffer
        .sorted()
        .submit_in_chunks(&mut log, 2, |log| log.push(Ran(0)));
    assert_eq!(
        log,
        [
            Begin,
            Bind(1, 0),
            Ran(100),
            Ran(101),
            End,
            Ran(0),
            Begin,
            Bind(1, 0),
            Ran(102),
            End
        ]
    );
    assert_eq!((stats.commands, stats.material_binds), (3, 2));
    assert_eq!(buffer.sorted().chunks(usize::MAX).len(), 1);
    assert!(panic_message(|| buffer.sorted().chunks(0).len()).contains("at least one command"));
}

#[test]
fn each_part_of_a_split_binds_its_own_first_material() {
    let mut buffer = with_keys(&[102, 101, 100]);
    let frame = buffer.sorted();
    let logs: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = frame
            .split(2)
            .map(|part| scope.spawn(move || logged(|log| part.submit(log))))
            .collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    });
    assert_eq!(logs[0], [Begin, Bind(1, 0), Ran(100), Ran(101), End]);
    assert_eq!(logs[1], [Begin, Bind(1, 0), Ran(102), End]);
    assert_eq!(
        Vec::from_iter(frame.split(5).map(|part| part.len())),
        [1, 1, 1, 0, 0]
    );
}
