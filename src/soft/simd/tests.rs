use alloc::vec::Vec;

use super::{Cpu, InstructionSet, LANES, Simd, SimdTask};

/// Applies every operation to the same inputs.
struct AllOps<'a> {
    inputs: [[u32; LANES]; 3],
    results: &'a mut Vec<[u32; LANES]>,
}

impl SimdTask for AllOps<'_> {
    fn run<S: Simd>(self) {
        let [a, b, c] = self.inputs.map(S::load);
        let floats = [
            S::add_f32(a, b),
            S::sub_f32(a, b),
            S::mul_f32(a, b),
            S::div_f32(a, b),
            S::min_f32(a, b),
            S::max_f32(a, b),
            S::sqrt_f32(a),
            S::floor_f32(a),
            S::ddx_f32(a),
            S::ddy_f32(a),
        ];
        // Rust leaves the sign and payload of a NaN open.
        let one_nan = |bits| {
            if f32::from_bits(bits).is_nan() {
                !0
            } else {
                bits
            }
        };
        self.results
            .extend(floats.map(|reg| S::store(reg).map(one_nan)));

        let words: Vec<u32> = (100..140).collect();
        let [wild, _] = S::gather_pairs(&words, a);
        let [first, second] = S::gather_pairs(&words, S::and(a, S::splat(63)));
        let count = self.inputs[2][0] % 32;
        let integers = [
            S::add_i32(a, b),
            S::sub_i32(a, b),
            S::mul_i32(a, b),
            S::min_i32(a, b),
            S::max_i32(a, b),
            S::min_u32(a, b),
            S::or(a, b),
            S::shl_i32(a, count),
            S::shr_i32(a, count),
            S::i32_to_f32(a),
            S::lerp_i16(a, b, S::and(c, S::splat(0x7FFF_7FFF))),
            S::select(S::lt_f32(a, b), a, c),
            S::select(S::le_f32(a, b), a, c),
            S::select(S::negative_i32(a), b, c),
            S::lookup(a, b),
            wild,
            first,
            second,
        ];
        self.results.extend(integers.map(S::store));
    }
}

#[test]
fn every_instruction_set_gives_the_portable_bits() {
    let special = [
        0.0,
        -0.0,
        1.0,
        -1.5,
        1e-40,
        f32::MAX,
        f32::INFINITY,
        f32::NAN,
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let inputs = [[(); LANES]; 3].map(|lanes| {
            lanes.map(|()| match rng.u8(..3) {
                0 => special[rng.usize(..special.len())].to_bits(),
                1 => (rng.f32() * 20.0 - 10.0).to_bits(),
                _ => rng.u32(..),
            })
        });
        let run = |set| {
            let mut all = Vec::new();
            let results = &mut all;
            Cpu::new(set).unwrap().run(AllOps { inputs, results });
            all
        };
        for set in InstructionSet::available() {
            assert_eq!(run(set), run(InstructionSet::Portable), "{set:?}");
        }
    }
}

/// Reads the pairs at one index, as a shader could through its bound.
struct Gather<'a> {
    words: &'a [u32],
    index: u32,
    pairs: &'a mut [[u32; LANES]; 2],
}

impl SimdTask for Gather<'_> {
    fn run<S: Simd>(self) {
        *self.pairs = S::gather_pairs(self.words, S::splat(self.index)).map(S::store);
    }
}

#[test]
fn no_arguments_make_a_gather_read_outside_its_slice() {
    let memory = [1, 2, 3, 4, 5];
    for cpu in InstructionSet::available().filter_map(Cpu::new) {
        let gather = |len: usize, index| {
            std::panic::catch_unwind(|| {
                let mut result = [[0; LANES]; 2];
                let (words, pairs) = (&memory[1..][..len], &mut result);
                cpu.run(Gather {
                    words,
                    index,
                    pairs,
                });
                result
            })
        };
        for index in [1, 2, 3, 1 << 31, u32::MAX] {
            assert_eq!(gather(3, index).unwrap(), [[3; LANES], [4; LANES]]);
        }
        assert!(gather(0, 0).is_err() && gather(1, 0).is_err(), "{cpu:?}");
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_draws_with_neon() {
    assert_eq!(Cpu::best().instruction_set(), InstructionSet::Neon);
}
