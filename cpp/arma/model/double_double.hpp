// A number of about 32 digits, held as the sum of two doubles (Dekker, "A floating-point technique
// for extending the available precision", 1971). It is portable, which long double is not.
//
// The error terms are exact only if the compiler fuses no operations: use this under arma/ alone.
#pragma once

#include <cmath>

#include "base/simd/lanes.hpp"

namespace tsextend {

// V is double, or Doubles for a number in each lane.
template <class V>
class DoubleWord {
 public:
  DoubleWord() = default;
  constexpr DoubleWord(V value) : high_(value) {}
  constexpr DoubleWord(V high, V low) : high_(high), low_(low) {}
  explicit operator V() const { return high_; }

  V high() const { return high_; }
  V low() const { return low_; }

  DoubleWord operator-() const { return {-high_, -low_}; }

  friend DoubleWord operator+(DoubleWord a, DoubleWord b) {
    const DoubleWord highs = exact_sum(a.high_, b.high_);
    const DoubleWord lows = exact_sum(a.low_, b.low_);
    const DoubleWord partial = normalised(highs.high_, highs.low_ + lows.high_);
    return normalised(partial.high_, partial.low_ + lows.low_);
  }

  friend DoubleWord operator*(DoubleWord a, DoubleWord b) {
    const DoubleWord product = exact_product(a.high_, b.high_);
    return normalised(product.high_, product.low_ + (a.high_ * b.low_ + a.low_ * b.high_));
  }

  friend DoubleWord operator/(DoubleWord a, DoubleWord b) {
    const V estimate = a.high_ / b.high_;
    return normalised(estimate, (a - b * estimate).high_ / b.high_);
  }

  friend DoubleWord operator-(DoubleWord a, DoubleWord b) { return a + -b; }
  DoubleWord& operator+=(DoubleWord other) { return *this = *this + other; }
  DoubleWord& operator-=(DoubleWord other) { return *this = *this - other; }
  DoubleWord& operator*=(DoubleWord other) { return *this = *this * other; }

  friend bool operator==(DoubleWord a, DoubleWord b) {
    return a.high_ == b.high_ && a.low_ == b.low_;
  }
  friend bool operator<(DoubleWord a, DoubleWord b) {
    return a.high_ < b.high_ || (a.high_ == b.high_ && a.low_ < b.low_);
  }
  friend bool operator>(DoubleWord a, DoubleWord b) { return b < a; }

  friend DoubleWord abs(DoubleWord x) { return x.high_ < 0 ? -x : x; }
  friend DoubleWord sqrt(DoubleWord x) {
    if (!(x.high_ > 0)) return 0;
    const V estimate = std::sqrt(x.high_);
    return normalised(estimate, (x - exact_product(estimate, estimate)).high_ / (2 * estimate));
  }

  // The error of this is relative to the sizes of the terms, and not of the result. So is that of
  // the product anyway, and it halves the work.
  TSEXTEND_INLINE friend DoubleWord mul_add(DoubleWord a, DoubleWord b, DoubleWord c) {
    const DoubleWord product = exact_product(a.high_, b.high_);
    const V low = mul_add(a.high_, b.low_, mul_add(a.low_, b.high_, product.low_));
    const DoubleWord sum = exact_sum(product.high_, c.high_);
    return normalised(sum.high_, sum.low_ + (low + c.low_));
  }

 private:
  // Returns high + low exactly, if high is at least as large in size.
  TSEXTEND_INLINE static DoubleWord normalised(V high, V low) {
    const V sum = high + low;
    return {sum, low - (sum - high)};
  }

  TSEXTEND_INLINE static DoubleWord exact_sum(V a, V b) {
    const V sum = a + b;
    const V from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
  }

  TSEXTEND_INLINE static DoubleWord exact_product(V a, V b) {
    const V product = a * b;
#ifdef TSEXTEND_FMA
    return {product, mul_add(a, b, -product)};
#else
    const auto top_half = [](V x) {
      const V spread = x * (0x1p27 + 1);
      return spread - (spread - x);
    };
    const V a1 = top_half(a);
    const V b1 = top_half(b);
    const V a2 = a - a1;
    const V b2 = b - b1;
    return {product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
#endif
  }

  V high_{};
  V low_{};
};

using DoubleDouble = DoubleWord<double>;
using DoubleDoubles = DoubleWord<Doubles>;

TSEXTEND_INLINE DoubleDoubles in_all_lanes(DoubleDouble x) {
  return {splat<Doubles>(x.high()), splat<Doubles>(x.low())};
}

// The relative rounding error of one operation. That of DoubleDouble is a few times 2^-106.
template <class T>
inline constexpr double kRounding = 0x1p-53;
template <>
inline constexpr double kRounding<DoubleDouble> = 0x1p-103;

}  // namespace tsextend
