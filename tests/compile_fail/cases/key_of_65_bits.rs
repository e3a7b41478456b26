command_buffer::key_layout! { // error: at most 64 bits
    struct TooWide { high: 33, low: 32 }
}

fn main() {}
