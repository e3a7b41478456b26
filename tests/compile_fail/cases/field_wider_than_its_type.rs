command_buffer::key_layout! { // error: wider than its type
    struct Truncating { layer: 9 as u8 }
}

fn main() {}
