// The inside-out Fisher-Yates shuffle (Knuth, "The Art of Computer Programming", section 3.4.2).
// For i = 0, 1, ..., it draws a target j that is uniform on 0, ..., i, moves out[j] to out[i], and
// puts item i at out[j].
#pragma once

#include <array>
#include <bit>

#include "base/random/stream.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

// Draws the targets of a shuffle, kStep at a time.
//
// The upper half of (a random 32-bit word) x bound is a target. While the bounds are small, the
// lower half times the next bound gives a second target. The two together are one random integer
// below the product of the bounds, so rejection removes all bias, as in RandomStream::below.
class SwapTargets {
 public:
  static constexpr int kStep = 32;

  // Each target is the upper half of a 64-bit product.
  struct alignas(kRandomBytes) Step {
    TSEXTEND_INLINE std::uint32_t operator[](Index i) const {
      return halves[2 * i + (std::endian::native == std::endian::little ? 1 : 0)];
    }
    std::array<std::uint32_t, std::size_t{2} * kStep> halves;
  };

  TSEXTEND_INLINE SwapTargets(const Key& key, Index number)
      : stream_(key, Purpose::kLongPermutations, number) {}

  TSEXTEND_INLINE void draw(Index start, Step& step) {
    if (start < kMostPaired) {
      while (!try_draw<2>(start, step, 0)) {
      }
      return;
    }
    for (int offset = 0; offset < kStep; offset += kStep / 2) {
      while (!try_draw<1>(start, step, offset)) {
      }
    }
  }

 private:
  // Beyond this position, the product of two bounds would send too many words to the slow test for
  // rejection.
  static constexpr Index kMostPaired = 4096;
  static constexpr int kWords = kRandomBytes / 8;

  // Takes `PerWord` targets from each of sixteen 32-bit words. Returns false if any word is
  // rejected.
  template <int PerWord>
  TSEXTEND_INLINE bool try_draw(Index start, Step& step, int offset) {
    const RandomBits<Uint64s> words = stream_.next();
    const Uint64s first_bounds =
        lane_numbers<Uint64s>() + static_cast<std::uint64_t>(start + offset + 1);
    auto least = ~Uint32s{};
    unrolled<2 * kRandomVectors>([&](auto i) TSEXTEND_LAMBDA {
      constexpr int kPart = i % kRandomVectors;
      constexpr int kHalf = i / kRandomVectors;
      Uint64s product = words[kPart] >> (32 * kHalf);
      unrolled<PerWord>([&](auto turn) TSEXTEND_LAMBDA {
        constexpr int kPosition = (2 * turn + kHalf) * kWords + kPart * kDoubleLanes;
        product = product_of_low_halves(product, first_bounds + kPosition);
        store(&step.halves[2 * Index{offset + kPosition}], product);
      });
      const auto left = std::bit_cast<Uint32s>(product);
      least = left < least ? left : least;
    });
    // A word can be rejected only if its last lower half is under the product of its bounds, which
    // is rare.
    const auto most = static_cast<std::uint64_t>(start + kStep);
    const Uint64s limit = splat<Uint64s>(PerWord == 2 ? most * most : most);
    if (!any_below(least, std::bit_cast<Uint32s>(limit))) [[likely]]
      return true;
    return is_accepted(PerWord, start, step, offset);
  }

  [[gnu::noinline]] static bool is_accepted(int per_word, Index start, const Step& step,
                                            int offset) {
    for (int word = offset; word < offset + 2 * kWords; ++word) {
      const int last = word + (per_word - 1) * 2 * kWords;
      const auto left =
          static_cast<std::uint32_t>(load<std::uint64_t>(&step.halves[2 * Index{last}]));
      const auto bounds =
          static_cast<std::uint32_t>((start + last + 1) * (per_word == 2 ? start + word + 1 : 1));
      if (left < bounds && left < -bounds % bounds) return false;
    }
    return true;
  }

  RandomStream stream_;
};

// Writes shuffle `number` of value(0), value(1), ... to `out`. The targets are drawn one step ahead
// of their use, so that the generator works while the moves wait for memory.
template <class T, class Value>
void shuffle(const Key& key, Index number, Value value, Index size, T* __restrict out) {
  constexpr int kStep = SwapTargets::kStep;
  const auto move = [&](Index i, std::uint32_t target) TSEXTEND_LAMBDA {
    // Values are copied as bytes, which go through the integer registers and their faster stores.
    std::memmove(out + i, out + target, sizeof(T));
    const T moved = value(i);
    std::memcpy(out + target, &moved, sizeof(T));
  };
  SwapTargets targets(key, number);
  std::array<SwapTargets::Step, 2> steps;
  SwapTargets::Step* now = &steps[0];
  SwapTargets::Step* next = &steps[1];
  targets.draw(0, *now);
  Index start = 0;
  for (; start + kStep <= size; start += kStep, std::swap(now, next)) {
    targets.draw(start + kStep, *next);
    unrolled<kStep>([&](auto i) TSEXTEND_LAMBDA { move(start + i, (*now)[i]); });
    if (((start + kStep) & 0xffff) == 0) [[unlikely]]
      check_interrupt();
  }
  for (Index i = start; i < size; ++i) move(i, (*now)[i - start]);
}

}  // namespace tsextend
