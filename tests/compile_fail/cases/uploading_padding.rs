use command_buffer::gl::{Buffer, SequenceBuffer, UpdateBuffer};

type Padded = (u8, u32);

fn update(commands: &mut SequenceBuffer<u8>, buffer: Buffer<Padded>) {
    commands.add_slice(0, UpdateBuffer(buffer), &[(1, 2)]); // error: Pod
}

fn main() {}
