use command_buffer::PlainBuffer;

// Commands recorded for a `&'static str` may keep it for ever.
fn shorten<'a>(buffer: PlainBuffer<u8, &'static str>) -> PlainBuffer<u8, &'a str> {
    buffer // error: lifetime may not live long enough
}

fn main() {}
