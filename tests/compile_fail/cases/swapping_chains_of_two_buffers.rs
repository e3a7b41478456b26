use command_buffer::PlainBuffer;

fn swap(left: &mut PlainBuffer<u8, ()>, right: &mut PlainBuffer<u8, ()>) {
    left.add_chain(0, |outer| right.add_chain(0, |inner| std::mem::swap(outer, inner))); // error: E0521
}

fn main() {}
