// Keyed random streams. Each is eight xoshiro256++ generators side by side, seeded through the
// SplitMix64 mixer (Blackman and Vigna, "Scrambled linear pseudorandom number generators", 2021).
//
// Each step gives 512 bits, in as many registers as the SIMD level needs, so a stream is the same
// on every CPU.
#pragma once

#include <array>

#include "base/random/key.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

inline constexpr int kRandomBytes = 64;
inline constexpr int kRandomVectors = kRandomBytes / kVectorBytes;

// The output of one step, as vectors of type V.
template <class V>
using RandomBits = std::array<V, kRandomVectors>;

namespace detail {

// Returns output number `counter` of the SplitMix64 generator with the seed `key`. It also serves
// as a hash.
template <class Word>
TSEXTEND_INLINE Word split_mix(Word counter, std::uint64_t key) {
  Word z = counter * 0x9e3779b97f4a7c15ULL + key;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31);
}

template <int Bits>
TSEXTEND_INLINE Uint64s rotate_left(Uint64s x) {
  return (x << Bits) | (x >> (64 - Bits));
}

// Returns the upper 16 bits of each lane's 32-bit product.
TSEXTEND_INLINE Uint16s top_of_product(Uint16s a, Uint16s b) {
#ifdef TSEXTEND_X86
  using Raw = decltype(TSEXTEND_X86(set1_epi8)(0));
  return std::bit_cast<Uint16s>(
      TSEXTEND_X86(mulhi_epu16)(std::bit_cast<Raw>(a), std::bit_cast<Raw>(b)));
#elif defined(TSEXTEND_NEON)
  const uint32x4_t low = vmull_u16(vget_low_u16(a), vget_low_u16(b));
  return vuzp2q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(vmull_high_u16(a, b)));
#else
  for (int i = 0; i < kLanes<Uint16s>; ++i) a[i] = (std::uint32_t{a[i]} * b[i]) >> 16;
  return a;
#endif
}

}  // namespace detail

// Multiplies the lower 32 bits of each lane of a and b, giving all 64 bits of the product.
TSEXTEND_INLINE Uint64s product_of_low_halves(Uint64s a, Uint64s b) {
#ifdef TSEXTEND_X86
  using Raw = decltype(TSEXTEND_X86(set1_epi8)(0));
  return std::bit_cast<Uint64s>(
      TSEXTEND_X86(mul_epu32)(std::bit_cast<Raw>(a), std::bit_cast<Raw>(b)));
#elif defined(TSEXTEND_NEON)
  return vmull_u32(vmovn_u64(a), vmovn_u64(b));
#else
  return (a & 0xffffffffULL) * (b & 0xffffffffULL);
#endif
}

class RandomStream {
 public:
  // Streams are distinct for numbers below 2^61.
  TSEXTEND_INLINE RandomStream(const Key& key, Purpose purpose, std::uint64_t number) {
    unrolled<kRandomVectors>([&](auto part) TSEXTEND_LAMBDA {
      const Uint64s counter = lane_numbers<Uint64s>() + (number * 8 + part * kDoubleLanes);
      unrolled<4>([&](auto word) TSEXTEND_LAMBDA {
        // The purpose is hashed differently into each word of the state. Otherwise two purposes
        // would give the same streams under shifted numbers.
        const auto tag = detail::split_mix(static_cast<std::uint64_t>(purpose) << (8 * word), 0);
        state_[part][word] = detail::split_mix(counter, key[word] ^ tag);
      });
    });
  }

  template <class V = Uint64s>
  TSEXTEND_INLINE RandomBits<V> next() {
    RandomBits<V> draw;
    unrolled<kRandomVectors>([&](auto part) TSEXTEND_LAMBDA {
      auto& s = state_[part];
      draw[part] = std::bit_cast<V>(detail::rotate_left<23>(s[0] + s[3]) + s[0]);
      const Uint64s shifted = s[1] << 17;
      s[2] ^= s[0];
      s[3] ^= s[1];
      s[1] ^= s[2];
      s[0] ^= s[3];
      s[2] ^= shifted;
      s[3] = detail::rotate_left<45>(s[3]);
    });
    return draw;
  }

  // Returns integers that are exactly uniform on [0, bound), by the method of Lemire ("Fast random
  // integer generation in an interval", 2019). The upper half of word x bound is the result, unless
  // the lower half is under `excess` = 2^16 mod bound. A rejection in one lane discards all lanes,
  // which leaves them independent and uniform.
  TSEXTEND_INLINE RandomBits<Uint16s> below(Uint16s bound, Uint16s excess) {
    while (true) {
      RandomBits<Uint16s> draw = next<Uint16s>();
      Uint16s least = draw[0] * bound;
      unrolled<kRandomVectors>([&](auto part) TSEXTEND_LAMBDA {
        const Uint16s left = draw[part] * bound;
        least = left < least ? left : least;
        draw[part] = detail::top_of_product(draw[part], bound);
      });
      if (!any_below(least, excess)) [[likely]]
        return draw;
    }
  }

 private:
  RandomBits<std::array<Uint64s, 4>> state_;
};

// Takes one step, and converts it to numbers that are uniform on [0, 1).
inline std::array<double, kRandomBytes / 8> next_uniforms(RandomStream& stream) {
  const auto words = std::bit_cast<std::array<std::uint64_t, kRandomBytes / 8>>(stream.next());
  std::array<double, kRandomBytes / 8> uniforms{};
  for (std::size_t i = 0; i < words.size(); ++i) {
    uniforms[i] = static_cast<double>(words[i] >> 11) * 0x1p-53;
  }
  return uniforms;
}

}  // namespace tsextend
