use command_buffer::PlainBuffer;
use command_buffer::frame::Visibility;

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

fn listing(buffer: &mut Buffer) {
    let commands = buffer.inspect().commands();
    buffer.clear(); // error: E0499
    commands.count();
}

fn jobs(buffer: &mut Buffer, visibility: &mut Visibility, objects: &mut [u8]) {
    let jobs = visibility.jobs(1, objects, buffer);
    buffer.clear(); // error: E0499
    jobs.run(|_, _| {});
}

fn retained(buffer: &mut Buffer) {
    let retained = buffer.retain();
    let frame = buffer.merged(&[&retained]);
    drop(retained); // error: E0505
    frame.submit(&mut ());
}

fn main() {}
