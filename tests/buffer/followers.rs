use command_buffer::backend::Follow;
use command_buffer::{Binder, Command, CommandBuffer, MaterialPass, Passes};

use crate::support::{Hundreds, panic_message};

/// The numbers of the commands that each call ran.
type Calls = Vec<Vec<u64>>;

#[derive(Default)]
struct Allowing;

impl Binder for Allowing {
    type Context<'a> = Calls;

    const ALLOWS_FOLLOWERS: bool = true;

    fn bind(&self, _: &mut Calls, _: MaterialPass) -> Passes {
        Passes::Done
    }
}

/// Claims `EXCESS` more followers than it runs.
#[derive(Clone, Copy)]
struct Note<const EXCESS: usize>(u64);

impl<const EXCESS: usize> Command<Calls> for Note<EXCESS> {
    const FOLLOW: Option<Follow<Self, Calls>> = Some(|followers, calls| {
        let taken = followers.take_while(usize::MAX, |_, note| {
            calls.last_mut().unwrap().push(note.0);
            true
        });
        taken.saturating_add(EXCESS)
    });

    fn execute(&self, calls: &mut Calls) {
        calls.push(vec![self.0]);
    }
}

fn calls<const EXCESS: usize>() -> Calls {
    let mut buffer = CommandBuffer::<u64, Hundreds, Allowing>::new();
    for key in [100, 101, 102, 200, 201] {
        buffer.add(key, Note::<EXCESS>(key));
    }
    let mut calls = Calls::new();
    buffer.sorted().submit(&mut calls);
    calls
}

#[test]
fn followers_end_where_the_material_changes() {
    assert_eq!(calls::<0>(), [vec![100, 101, 102], vec![200, 201]]);
}

#[test]
fn claiming_more_followers_than_were_offered_panics() {
    for submit in [calls::<1>, calls::<{ usize::MAX }>] {
        assert!(panic_message(submit).contains("more followers than it was offered"));
    }
}
