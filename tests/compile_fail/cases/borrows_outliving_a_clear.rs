use command_buffer::PlainBuffer;

type Buffer = PlainBuffer<u8, ()>;

fn recorder(buffer: &mut Buffer) {
    let recorder = buffer.recorder();
    buffer.clear(); // error: E0499
    recorder.number();
}

fn claim(buffer: &mut Buffer) {
    let _claim = buffer.check_out(0);
    buffer.submit(&mut ()); // error: E0502
}

fn frame(buffer: &mut Buffer) {
    let frame = buffer.sorted();
    buffer.clear(); // error: E0499
    frame.submit(&mut ());
}

fn retained(buffer: &mut Buffer) {
    let retained = buffer.retain();
    let frame = buffer.merged(&[&retained]);
    drop(retained); // error: E0505
    frame.submit(&mut ());
}

fn main() {}
