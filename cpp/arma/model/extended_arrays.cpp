#include "arma/model/extended_arrays.hpp"

#include <array>

#include "arma/model/partials.hpp"

namespace tsextend {
namespace {

// Loads a vector of numbers. Its lanes are permuted, but reversing the lanes still reverses the
// numbers.
TSEXTEND_INLINE DoubleDoubles load_lanes(const DoubleDouble* first) {
  const auto [high, low] =
      exchange_blocks<1>(load<Doubles>(first), load<Doubles>(first + kDoubleLanes / 2));
  return {high, low};
}

TSEXTEND_INLINE void store_lanes(DoubleDouble* first, DoubleDoubles x) {
  const auto [front, back] = exchange_blocks<1>(x.high(), x.low());
  store(first, front);
  store(first + kDoubleLanes / 2, back);
}

TSEXTEND_INLINE DoubleDoubles reversed(DoubleDoubles x) {
  return {tsextend::reversed(x.high()), tsextend::reversed(x.low())};
}

}  // namespace

DoubleDouble convolved(std::span<const DoubleDouble> a, const DoubleDouble* b) {
  constexpr int kChains = 3;  // independent sums, so that their latencies overlap
  constexpr Index kStep = Index{kChains} * kDoubleLanes;
  DoubleDouble total = 0;
  Index i = 0;
  if (std::ssize(a) >= kStep) {
    std::array<DoubleDoubles, kChains> sums{};
    for (; i + kStep <= std::ssize(a); i += kStep) {
      unrolled<kChains>([&](auto chain) TSEXTEND_LAMBDA {
        const Index at = i + chain * kDoubleLanes;
        sums[chain] = mul_add(load_lanes(&a[at]), reversed(load_lanes(b - at - (kDoubleLanes - 1))),
                              sums[chain]);
      });
    }
    const DoubleDoubles sum = sums[0] + sums[1] + sums[2];
    for (int j = 0; j < kDoubleLanes; ++j) total += {sum.high()[j], sum.low()[j]};
  }
  for (; i < std::ssize(a); ++i) total = mul_add(a[i], b[-i], total);
  return total;
}

void add_mirrored(std::span<DoubleDouble> a, DoubleDouble factor) {
  const DoubleDoubles factors = in_all_lanes(factor);
  Index i = 0;
  Index end = std::ssize(a);
  for (; end - i >= Index{2} * kDoubleLanes; i += kDoubleLanes, end -= kDoubleLanes) {
    const DoubleDoubles front = load_lanes(&a[i]);
    const DoubleDoubles back = reversed(load_lanes(&a[end - kDoubleLanes]));
    store_lanes(&a[i], mul_add(factors, back, front));
    store_lanes(&a[end - kDoubleLanes], reversed(mul_add(factors, front, back)));
  }
  add_mirrored<DoubleDouble>(a.subspan(i, end - i), factor);
}

}  // namespace tsextend
