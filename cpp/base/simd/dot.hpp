// Dot products, maxima and scaled sums of arrays.
#pragma once

#include <span>

#include "base/simd/lanes.hpp"

namespace tsextend {

// Returns the sum of a[i] b[i]. For arrays of doubles the lanes run along them. For an array of
// vectors, each lane has its own sum. Several partial sums hide the latency of the additions.
template <class A, class B>
inline A dot(const A* a, const B* b, Index size) {
  constexpr int kSums = Vector<A> ? 4 : 2;
  constexpr Index kStep = Vector<A> ? 1 : kDoubleLanes;
  using Second = std::conditional_t<Vector<A>, B, Doubles>;
  A sum{};
  Index i = 0;
  if (size >= kSums * kStep) {
    std::array<Doubles, kSums> sums{};
    for (; i + kSums * kStep <= size; i += kSums * kStep) {
      unrolled<kSums>([&](auto k) TSEXTEND_LAMBDA {
        sums[k] += load<Doubles>(a + i + k * kStep) * load<Second>(b + i + k * kStep);
      });
    }
    if constexpr (Vector<A>) {
      sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    } else {
      sum = sum_of_lanes(sums[0] + sums[1]);
    }
  }
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

inline double sum_of_squares(const double* a, Index size) { return dot(a, a, size); }

// Returns the largest absolute value, or 0 if there is none.
inline double largest_size(std::span<const double> values) {
  const Index size = std::ssize(values);
  double largest = 0;
  for (Index i = 0; i < size && size < kDoubleLanes; ++i) largest = larger(abs(values[i]), largest);
  if (size < kDoubleLanes) return largest;
  Doubles lanes = abs(load<Doubles>(&values[size - kDoubleLanes]));
  for (Index i = 0; i < size - kDoubleLanes; i += kDoubleLanes)
    lanes = larger(abs(load<Doubles>(&values[i])), lanes);
  unrolled<kDoubleLanes>([&](auto i) { largest = larger(lanes[int{i}], largest); });
  return largest;
}

// Adds factor x from[i] to each to[i].
template <class A, class B>
inline void add_multiple(A* __restrict to, std::type_identity_t<A> factor, const B* from,
                         Index size) {
  for (Index i = 0; i < size; ++i) to[i] += factor * from[i];
}

}  // namespace tsextend
