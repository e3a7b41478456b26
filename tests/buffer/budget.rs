use command_buffer::RecordError;

use crate::support::*;

#[test]
fn past_the_budget_try_add_fails_and_keeps_what_was_recorded() {
    let mut buffer = Plain::new();
    buffer.set_budget(Some(1000));
    let fitted = (0..)
        .take_while(|&id| buffer.try_add(0, Say(id)).is_ok())
        .count();
    let bytes = buffer.stats().bytes;
    assert!(bytes <= 1000 && bytes + bytes / fitted > 1000);
    assert!(matches!(
        buffer.try_add(0, Say(0)),
        Err(RecordError::OverBudget { budget: 1000, .. })
    ));
    assert!(panic_message(|| buffer.add(0, Say(0))).contains("past the budget of 1000"));
    assert_eq!(said_sorted(&mut buffer), Vec::from_iter(0..fitted));

    buffer.clear();
    assert_eq!(buffer.try_add(0, Say(0)), Ok(()));
}

#[test]
fn each_recorder_has_the_whole_budget() {
    let mut buffer = Plain::new();
    buffer.set_budget(Some(1000));
    for mut recorder in buffer.recorders(3) {
        assert!(recorder.try_add_slice(0, SayAll, &[0; 100]).is_ok());
        assert!(recorder.try_add_slice(0, SayAll, &[0; 100]).is_err());
    }
    buffer.set_budget(None);
    assert!(
        buffer
            .recorder()
            .try_add_slice(0, SayAll, &[0; 100])
            .is_ok()
    );
}

#[test]
fn a_chain_that_does_not_fit_is_left_out_whole() {
    let mut buffer = Plain::new();
    buffer.set_budget(Some(500));
    buffer.add(0, Say(1));
    let result = buffer.recorder().try_add_chain(0, |chain| {
        chain.add(Say(2)).add_slice(SayAll, &[3; 100]).add(Say(4));
    });
    assert!(matches!(result, Err(RecordError::OverBudget { .. })));
    assert_eq!(said(&mut buffer), [1]);
    assert_eq!(buffer.stats().chained_commands, 0);
}

#[test]
fn the_keys_of_a_shared_packet_count_against_the_budget() {
    let mut buffer = Plain::new();
    buffer.set_budget(Some(1000));
    let packet = buffer.recorder().share(Say(1));
    for mut recorder in buffer.recorders(2) {
        assert!((0..100).any(|key| recorder.try_add_shared(key, packet).is_err()));
    }
}
