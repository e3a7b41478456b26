use std::cell::Cell;

use command_buffer::{Binder, CommandBuffer, MaterialPass, NoMaterials, Passes};

struct Counting(Cell<u32>);

impl Binder for Counting {
    type Context<'a> = ();

    fn bind(&self, _: &mut (), _: MaterialPass) -> Passes {
        self.0.set(self.0.get() + 1);
        Passes::Done
    }
}

fn send(_: impl Send) {}

fn main() {
    let mut buffer = CommandBuffer::<u8, _, _>::from_parts(NoMaterials, Counting(Cell::new(0)));
    send(buffer.recorder());
    send(buffer.retain());
    send(buffer.sorted()); // error: between threads safely
    send(&buffer); // error: between threads safely
    send(buffer);
}
