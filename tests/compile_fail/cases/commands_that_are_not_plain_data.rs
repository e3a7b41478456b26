use command_buffer::{Command, PlainBuffer, SliceCommand};

struct Owning(String);

impl Command<()> for Owning { // error: E0277
    fn execute(&self, _: &mut ()) {}
}

#[derive(Clone, Copy)]
struct Pointing(*mut u8);

impl Command<()> for Pointing { // error: between threads safely
    fn execute(&self, _: &mut ()) {}
}

#[derive(Clone, Copy)]
struct Ignore;

impl<T> SliceCommand<(), T> for Ignore {
    fn execute(&self, _: &[T], _: &mut ()) {}
}

fn items(buffer: &mut PlainBuffer<u8, ()>, cell: &'static std::cell::Cell<u8>) {
    buffer.add_slice(0, Ignore, &[cell]); // error: between threads safely
    buffer.recorder().add_slice_with(0, Ignore, 1, |_| String::new()); // error: E0277
}

fn main() {}
