//! The commands that every contestant records, and the context that reads them.

use command_buffer::{Command, NoBinder, PlainBuffer, Recorder};
use fastrand::Rng;

use crate::harness::keys;

pub type Buffer = PlainBuffer<u64, Checksum>;

/// Depends on every byte of every command, and on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Checksum(u64);

/// A command of `WORDS` times eight bytes.
#[derive(Clone, Copy)]
pub struct Draw<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Draw<WORDS> {
    #[inline(always)]
    pub fn new(object: usize) -> Self {
        Self(std::array::from_fn(|word| (object + word) as u64))
    }
}

impl<const WORDS: usize> Command<Checksum> for Draw<WORDS> {
    #[inline]
    fn execute(&self, checksum: &mut Checksum) {
        let sum = self
            .0
            .iter()
            .fold(0, |sum: u64, &word| sum.wrapping_add(word));
        checksum.0 = checksum.0.rotate_left(7).wrapping_add(sum);
    }
}

/// Where a contestant puts commands. `Any` holds a command of any of the workload's types.
pub trait Sink<Any> {
    fn add<C: Command<Checksum> + Into<Any>>(&mut self, key: u64, command: C);
}

impl<Any> Sink<Any> for Recorder<'_, u64, NoBinder<Checksum>> {
    #[inline(always)]
    fn add<C: Command<Checksum>>(&mut self, key: u64, command: C) {
        Recorder::add(self, key, command);
    }
}

/// One frame's objects.
pub trait Scene: 'static {
    type Any: Command<Checksum>;

    fn random(rng: &mut Rng, n: usize) -> Self;

    fn record(&self, sink: &mut impl Sink<Self::Any>);
}

/// 80-byte commands with `scene` keys.
pub struct Uniform(pub Vec<u64>);

impl Scene for Uniform {
    type Any = Draw<10>;

    fn random(rng: &mut Rng, n: usize) -> Self {
        Self(keys::scene(rng, n))
    }

    fn record(&self, sink: &mut impl Sink<Self::Any>) {
        for (object, &key) in self.0.iter().enumerate() {
            sink.add(key, Draw::<10>::new(object));
        }
    }
}

/// Five types of command, of 16 to 128 bytes, mixed at random, with `scene` keys.
pub struct Mixed(Vec<(u64, u8)>);

macro_rules! mixed_commands {
    ($($kind:pat => $variant:ident($words:literal)),+) => {
        #[derive(Clone, Copy)]
        pub enum AnyDraw {
            $($variant(Draw<$words>)),+
        }

        $(impl From<Draw<$words>> for AnyDraw {
            #[inline(always)]
            fn from(draw: Draw<$words>) -> Self {
                Self::$variant(draw)
            }
        })+

        impl Command<Checksum> for AnyDraw {
            #[inline]
            fn execute(&self, checksum: &mut Checksum) {
                match self {
                    $(Self::$variant(draw) => draw.execute(checksum)),+
                }
            }
        }

        impl Scene for Mixed {
            type Any = AnyDraw;

            fn random(rng: &mut Rng, n: usize) -> Self {
                Self(keys::scene(rng, n).into_iter().map(|key| (key, rng.u8(..5))).collect())
            }

            fn record(&self, sink: &mut impl Sink<AnyDraw>) {
                for (object, &(key, kind)) in self.0.iter().enumerate() {
                    match kind {
                        $($kind => sink.add(key, Draw::<$words>::new(object))),+
                    }
                }
            }
        }
    };
}

mixed_commands!(0 => Tiny(2), 1 => Small(4), 2 => Medium(6), 3 => Large(10), _ => Huge(16));
