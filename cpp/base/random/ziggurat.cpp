#include "base/random/ziggurat.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace tsextend {
namespace {

// With this many layers, 99.6% of the points are accepted at once, and the widths take only 8 KB.
constexpr int kLayers = 1024;

// The one start of the tail from which kLayers layers of equal area end exactly at the peak.
constexpr double kTailStart = 4.03884984610950452;

// Layer i reaches out to widths[i], and up from heights[i] to heights[i + 1], on the curve
// exp(-x^2 / 2). Layer 0 is the base, widened by the area of the tail.
struct Layers {
  Layers() noexcept {
    widths[1] = kTailStart;
    heights[1] = std::exp(-kTailStart * kTailStart / 2);
    const double tail =
        std::sqrt(std::numbers::pi / 2) * std::erfc(kTailStart / std::numbers::sqrt2);
    const double area = kTailStart * heights[1] + tail;
    widths[0] = area / heights[1];
    for (int i = 2; i < kLayers; ++i) {
      heights[i] = heights[i - 1] + area / widths[i - 1];
      widths[i] = std::sqrt(-2 * std::log(heights[i]));
    }
    heights[kLayers] = 1;
  }

  std::array<double, kLayers + 1> widths{};
  std::array<double, kLayers + 1> heights{};
};
const Layers kZiggurat;

// Returns a number on (-1, 1) from the top 51 bits of a word, whose lowest 10 bits choose the
// layer.
template <class V, class Word>
TSEXTEND_INLINE V signed_unit(Word word) {
  return std::bit_cast<V>((word >> 12) | (std::bit_cast<std::uint64_t>(2.0) | 1)) - 3.0;
}

// Handles the 0.4% of words that fall outside a layer's inner rectangle. Further random numbers
// come from a generator that the word seeds, so every normal still takes exactly one word of the
// stream.
[[gnu::noinline]] double from_any_word(std::uint64_t word) {
  auto next = [seed = word, counter = std::uint64_t{0}]() mutable {
    return detail::split_mix(++counter, seed);
  };
  const auto uniform = [&] { return (signed_unit<double>(next()) + 1) / 2; };
  for (;; word = next()) {
    const std::size_t layer = word % kLayers;
    const double z = signed_unit<double>(word) * kZiggurat.widths[layer];
    if (std::abs(z) < kZiggurat.widths[layer + 1]) return z;
    while (layer == 0) {
      const double beyond = -std::log(uniform()) / kTailStart;
      if (-2 * std::log(uniform()) > beyond * beyond) return std::copysign(kTailStart + beyond, z);
    }
    const double low = kZiggurat.heights[layer];
    if (low + uniform() * (kZiggurat.heights[layer + 1] - low) < std::exp(-z * z / 2)) return z;
  }
}

// Loads the outer and inner widths of layers[0], layers[2], ... into one vector, pair by pair.
TSEXTEND_INLINE Doubles widths_of_every_other(const std::uint64_t* layers) {
  const auto pair = [layers](Index i) TSEXTEND_LAMBDA {
    using Two = double __attribute__((vector_size(16)));
    return load<Two>(&kZiggurat.widths[layers[i]]);
  };
#if defined(__AVX512F__)
  return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_set_m128d(pair(2), pair(0))),
                            _mm256_set_m128d(pair(6), pair(4)), 1);
#elif defined(__AVX2__)
  return _mm256_set_m128d(pair(2), pair(0));
#else
  return pair(0);
#endif
}

constexpr Index kWordsAtOnce = 128;

// The rare rejections are handled after the vector loops, because a call inside them would spill
// their registers.
void fill_some(RandomStream& stream, double* out, Index count) {
  alignas(kRandomBytes) std::array<std::uint64_t, kWordsAtOnce> words;
  alignas(kRandomBytes) std::array<std::uint64_t, kWordsAtOnce> layers;
  RandomStream local = stream;
  for (Index i = 0; i < count; i += kNormalsPerStep) {
    const RandomBits<Uint64s> draw = local.next();
    unrolled<kRandomVectors>([&](auto part) TSEXTEND_LAMBDA {
      store(&words[i + part * kDoubleLanes], draw[part]);
      store(&layers[i + part * kDoubleLanes], draw[part] % kLayers);
    });
  }
  stream = local;

  // one bit for each word that was not accepted at once
  std::array<std::uint8_t, kWordsAtOnce / 8> outside{};
  for (Index i = 0; i < count; i += kNormalsPerStep) {
    std::uint32_t bits = 0;
    unrolled<kRandomVectors>([&](auto part) TSEXTEND_LAMBDA {
      const Index at = i + part * kDoubleLanes;
      const auto [outer, inner] = exchange_blocks<1>(widths_of_every_other(&layers[at]),
                                                     widths_of_every_other(&layers[at + 1]));
      const Doubles z = signed_unit<Doubles>(load<Uint64s>(&words[at])) * outer;
      store(out + at, z);
      bits |= lane_bits(abs(z) >= inner) << (part * kDoubleLanes);
    });
    outside[i / kNormalsPerStep] = bits;
  }
  constexpr int kByteOrder = std::endian::native == std::endian::little ? 0 : 56;
  for (Index first = 0; first < count; first += 64) {
    for (auto rest = load<std::uint64_t>(&outside[first / 8]); rest != 0; rest &= rest - 1) {
      const Index i = first + (std::countr_zero(rest) ^ kByteOrder);
      out[i] = from_any_word(words[i]);
    }
  }
}

}  // namespace

void fill_normal(RandomStream& stream, double* out, Index count) {
  for (Index first = 0; first < count; first += kWordsAtOnce) {
    fill_some(stream, out + first, std::min(kWordsAtOnce, count - first));
  }
}

}  // namespace tsextend
