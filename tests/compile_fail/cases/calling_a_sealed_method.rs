use command_buffer::gl::{Backend, Index, Resource};

fn free<R: Resource>(resource: R, backend: &mut Backend) {
    resource.delete(backend); // error: E0599
}

fn identify<R: Resource>(resource: R) {
    resource.resource_id(Default::default()); // error: E0277
}

fn read<I: Index>(indices: &[I]) {
    I::data(indices, Default::default()); // error: E0277
}

fn main() {}
