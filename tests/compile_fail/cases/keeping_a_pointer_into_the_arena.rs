use command_buffer::SliceCommand;

#[derive(Clone, Copy)]
struct Keep;

impl<'a> SliceCommand<&'a [u8], u8> for Keep {
    fn execute(&self, items: &[u8], kept: &mut &'a [u8]) {
        *kept = items; // error: lifetime may not live long enough
    }
}

fn main() {}
