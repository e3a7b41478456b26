use command_buffer::{CommandBuffer, NoMaterials, PlainBuffer, Recorder, RetainedBuffer, SortedFrame};

// Commands recorded for a `&'static str` may keep it for ever.
fn buffer<'a>(buffer: PlainBuffer<u8, &'static str>) -> PlainBuffer<u8, &'a str> {
    buffer // error: lifetime may not live long enough
}

// A binder of the user's own may be covariant, which `NoBinder` is not.
struct Lending<'a>(&'a str);

type Buffer<'a> = CommandBuffer<u8, NoMaterials, Lending<'a>>;
type Frame<'f, 'a> = SortedFrame<'f, u8, NoMaterials, Lending<'a>>;

fn any_buffer<'a>(buffer: Buffer<'static>) -> Buffer<'a> {
    buffer // error: lifetime may not live long enough
}

fn frame<'f, 'a>(frame: Frame<'f, 'static>) -> Frame<'f, 'a> {
    frame // error: lifetime may not live long enough
}

fn retained<'a>(retained: RetainedBuffer<u8, Lending<'static>>) -> RetainedBuffer<u8, Lending<'a>> {
    retained // error: lifetime may not live long enough
}

fn recorder<'r, 'a>(recorder: Recorder<'r, u8, Lending<'static>>) -> Recorder<'r, u8, Lending<'a>> {
    recorder // error: lifetime may not live long enough
}

fn main() {}
