use command_buffer::{Binder, Command, CommandBuffer, MaterialPass, NoMaterials, Passes};

struct Borrowing;

impl Binder for Borrowing {
    type Context<'a> = &'a str;

    fn bind(&self, _: &mut &str, _: MaterialPass) -> Passes {
        Passes::Done
    }
}

// It may keep the text for ever, so it must not meet one frame's.
#[derive(Clone, Copy)]
struct Keep;

impl Command<&'static str> for Keep {
    fn execute(&self, _: &mut &'static str) {}
}

fn main() {
    CommandBuffer::from_parts(NoMaterials, Borrowing).add(0_u8, Keep); // error: not general enough
}
