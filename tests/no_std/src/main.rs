//! A Linux program with no `std` that culls, records, sorts and submits. If the crate pulled `std`
//! in, the two panic handlers would collide and this would not link.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::vec::Vec;
use core::alloc::{GlobalAlloc, Layout};
use core::ffi::{c_char, c_int, c_void};

use command_buffer::frame::{Frustum, Sphere, View, Visibility};
use command_buffer::{Command, PlainBuffer, ViewId};

#[link(name = "c")]
unsafe extern "C" {
    fn memalign(align: usize, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
    fn puts(text: *const c_char) -> c_int;
    safe fn abort() -> !;
}

struct Malloc;

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: `memalign` gives a block of that size and alignment, or null.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: a layout's alignment is a power of two.
        unsafe { memalign(layout.align(), layout.size()).cast() }
    }

    unsafe fn dealloc(&self, block: *mut u8, _layout: Layout) {
        // SAFETY: `block` came from `memalign`.
        unsafe { free(block.cast()) }
    }
}

#[panic_handler]
fn panic(_info: &core::panic::PanicInfo) -> ! {
    abort()
}

#[derive(Clone, Copy)]
struct Say(u32);

impl Command<Vec<u32>> for Say {
    fn execute(&self, out: &mut Vec<u32>) {
        out.push(self.0);
    }
}

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    const COUNT: u32 = 10_000;
    let mut objects: Vec<u32> = (0..COUNT).map(|index| index * 7919 % COUNT).collect();
    let from_100 = Frustum::from_planes([[1.0, 0.0, 0.0, -100.0]; 6]);

    let mut buffer = PlainBuffer::<u32, Vec<u32>>::new();
    let mut visibility = Visibility::new();
    visibility.cull(&[View::new(ViewId(0), from_100)], &objects, |&x| {
        Sphere::new([x as f32, 0.0, 0.0], 0.5)
    });
    visibility
        .jobs(3, &mut objects, &mut buffer)
        .run(|visit, recorder| recorder.add(*visit.object, Say(*visit.object)));
    let mut out = Vec::new();
    buffer.sorted().submit(&mut out);

    let right = out.into_iter().eq(100..COUNT);
    let verdict = if right {
        c"no_std: the order is right"
    } else {
        c"no_std: the order is WRONG"
    };
    // SAFETY: the string ends in a NUL.
    unsafe { puts(verdict.as_ptr()) };
    c_int::from(!right)
}
