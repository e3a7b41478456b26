// Highway's vqsort behind a C interface. scripts/bench-vqsort builds it, and vqsort.rs loads it.

#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>

#include <cstddef>
#include <cstdint>

#ifdef __BMI2__
#include <immintrin.h>
#endif

namespace {

// The bits of `key` that `mask` names, with the gaps between them closed.
inline uint64_t ExtractBits(uint64_t key, uint64_t mask) {
#ifdef __BMI2__
  return _pext_u64(key, mask);
#else
  uint64_t packed = 0;
  for (int width = 0; mask != 0;) {
    const uint64_t run = mask & ~(mask + (mask & -mask));
    packed |= (key & run) >> (__builtin_ctzll(run) - width);
    width += __builtin_popcountll(run);
    mask ^= run;
  }
  return packed;
#endif
}

}  // namespace

extern "C" {

// Keeps vqsort to AVX2 if `avx2_only`, and returns the name of the instruction set that it will use.
const char* vqsort_choose_target(bool avx2_only) {
  const int64_t disabled = avx2_only ? HWY_AVX2 - 1 : 0;
  const int64_t targets = hwy::SupportedTargets() & ~disabled;
  // This must come last, since asking for the supported targets makes Highway choose among them all.
  hwy::DisableTargets(disabled);
  return hwy::TargetName(targets & -targets);
}

// Writes a word for each key, with its `varying` bits above its index, and sorts the words.
void vqsort_packed(const uint64_t* keys, size_t len, uint64_t varying, uint32_t index_bits,
                   uint64_t* words) {
  for (size_t index = 0; index < len; ++index) {
    words[index] = ExtractBits(keys[index], varying) << index_bits | index;
  }
  hwy::VQSort(words, len, hwy::SortAscending());
}

// Sorts numbers that have a key in their upper half and an index in their lower half.
void vqsort_pairs(hwy::uint128_t* pairs, size_t len) {
  hwy::VQSort(pairs, len, hwy::SortAscending());
}
}
