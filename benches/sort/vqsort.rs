//! Highway's vqsort as a contestant, if `scripts/bench-vqsort` has built vqsort.cc and named the
//! result in `COMMAND_BUFFER_VQSORT`. It is loaded at run time, so `cargo bench` needs no C++.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::transmute;

use crate::contestants::{Digest, Entrant, Ties};
use crate::entry::Key;
use crate::harness::{Clock, Contestant};

type ChooseTarget = unsafe extern "C" fn(bool) -> *const c_char;
type SortPacked = unsafe extern "C" fn(*const u64, usize, u64, u32, *mut u64);
type SortPairs = unsafe extern "C" fn(*mut u128, usize);

#[derive(Clone, Copy)]
pub struct Vqsort {
    packed: SortPacked,
    pairs: SortPairs,
}

impl Vqsort {
    /// Returns `None` if no library is named, and panics if the named one cannot be used.
    pub fn load() -> Option<Self> {
        let path = CString::new(std::env::var("COMMAND_BUFFER_VQSORT").ok()?);
        let symbol = open(&path.expect("a variable has no zero byte"));
        let avx2_only = std::env::var_os("COMMAND_BUFFER_VQSORT_AVX2").is_some();
        // SAFETY: vqsort.cc defines these functions with these types, and the name is a static
        // string.
        unsafe {
            let choose = transmute::<*mut c_void, ChooseTarget>(symbol(c"vqsort_choose_target"));
            println!("vqsort uses {:?}", CStr::from_ptr(choose(avx2_only)));
            Some(Self {
                packed: transmute::<*mut c_void, SortPacked>(symbol(c"vqsort_packed")),
                pairs: transmute::<*mut c_void, SortPairs>(symbol(c"vqsort_pairs")),
            })
        }
    }

    /// `vqsort pairs`, and `vqsort packed` if the keys of `example` can be packed. Should a later
    /// input not fit, that one sorts it as pairs.
    pub fn contestants<K: Key>(self, example: &[K]) -> Vec<Entrant<K>> {
        let mut pairs = Vec::new();
        let as_pairs =
            move |keys: &Vec<K>, clock: &mut Clock| self.sort_pairs(keys, &mut pairs, clock);
        let mut all = vec![Contestant::new("vqsort pairs", as_pairs)];
        if packing(example).is_some() {
            let (mut wide, mut words, mut pairs) = (Vec::<u64>::new(), Vec::new(), Vec::new());
            all.push(Contestant::new(
                "vqsort packed",
                move |keys: &Vec<K>, clock| {
                    // It is given the varying bits for free, and it does not unpack the words.
                    let Some((varying, index_bits)) = packing(keys) else {
                        return self.sort_pairs(keys, &mut pairs, clock);
                    };
                    wide.clear();
                    wide.extend(keys.iter().map(|&key| key.into()));
                    words.resize(keys.len(), 0);
                    // SAFETY: both arrays have this length.
                    clock.time(|| unsafe {
                        (self.packed)(
                            wide.as_ptr(),
                            wide.len(),
                            varying,
                            index_bits,
                            words.as_mut_ptr(),
                        );
                    });
                    in_order(keys, words.iter().map(|word| word % (1 << index_bits)))
                },
            ));
        }
        all
    }

    /// The index is a part of each number, so the order is the stable one.
    fn sort_pairs<K: Key>(self, keys: &[K], pairs: &mut Vec<u128>, clock: &mut Clock) -> Digest {
        pairs.clear();
        pairs.extend(
            (keys.iter().zip(0..)).map(|(&key, index)| u128::from(key.into()) << 64 | index),
        );
        // SAFETY: the array has this length, and a `u128` has the alignment that Highway needs.
        clock.time(|| unsafe { (self.pairs)(pairs.as_mut_ptr(), pairs.len()) });
        in_order(keys, pairs.iter().map(|&pair| pair as u64))
    }
}

/// The bits that vary among `keys` and the width of an index, if together they fit 64 bits.
fn packing<K: Key>(keys: &[K]) -> Option<(u64, u32)> {
    let varying = (keys.iter()).fold(0, |all, &key| all | (key.into() ^ keys[0].into()));
    let index_bits = keys.len().next_power_of_two().ilog2();
    (varying.count_ones() + index_bits <= u64::BITS).then_some((varying, index_bits))
}

fn in_order<K: Key>(keys: &[K], indices: impl Iterator<Item = u64>) -> Digest {
    Digest::of(
        indices.map(|index| (keys[index as usize], index as u32)),
        Ties::Kept,
    )
}

/// Loads a library for good, and returns a function that finds its symbols.
#[cfg(target_os = "linux")]
fn open(path: &CStr) -> impl Fn(&CStr) -> *mut c_void + use<> {
    let checked = |address: *mut c_void| {
        // SAFETY: after a failure, `dlerror` gives a string.
        assert!(!address.is_null(), "cannot load vqsort: {:?}", unsafe {
            CStr::from_ptr(libc::dlerror())
        });
        address
    };
    // SAFETY: the path is a string, and names a build of vqsort.cc.
    let library = checked(unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_NOW) });
    // SAFETY: the library is never closed.
    move |name| checked(unsafe { libc::dlsym(library, name.as_ptr()) })
}

#[cfg(not(target_os = "linux"))]
fn open(_path: &CStr) -> fn(&CStr) -> *mut c_void {
    panic!("vqsort can be raced only on Linux; unset COMMAND_BUFFER_VQSORT")
}
