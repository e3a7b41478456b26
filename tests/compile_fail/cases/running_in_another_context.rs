use command_buffer::PlainBuffer;

fn merge(bytes: &mut PlainBuffer<u8, u8>, text: &mut PlainBuffer<u8, String>) {
    bytes.merged(&[&text.retain()]); // error: E0308
}

fn swap(bytes: &mut PlainBuffer<u8, u8>, text: &mut PlainBuffer<u8, String>) {
    std::mem::swap(&mut bytes.recorder(), &mut text.recorder()); // error: E0308
}

fn main() {}
