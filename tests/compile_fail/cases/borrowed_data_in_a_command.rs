use command_buffer::{PlainBuffer, SliceCommand};

#[derive(Clone, Copy)]
struct Ignore;

impl<T> SliceCommand<(), T> for Ignore {
    fn execute(&self, _: &[T], _: &mut ()) {}
}

fn main() {
    let local = 1;
    PlainBuffer::<u8, ()>::new().add_slice(0, Ignore, &[&local]); // error: E0597
}
