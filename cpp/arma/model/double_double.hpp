// A number of about 32 digits, held as the sum of two doubles (Dekker, "A floating-point technique
// for extending the available precision", 1971). It is portable, which long double is not.
//
// The error terms are exact only if the compiler fuses no operations: use this under arma/ alone.
#pragma once

#include <cmath>

namespace tsextend {

class DoubleDouble {
 public:
  DoubleDouble() = default;
  constexpr DoubleDouble(double value) : high_(value) {}
  explicit operator double() const { return high_; }

  DoubleDouble operator-() const { return {-high_, -low_}; }

  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble highs = exact_sum(a.high_, b.high_);
    const DoubleDouble lows = exact_sum(a.low_, b.low_);
    const DoubleDouble partial = normalised(highs.high_, highs.low_ + lows.high_);
    return normalised(partial.high_, partial.low_ + lows.low_);
  }

  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble product = exact_product(a.high_, b.high_);
    return normalised(product.high_, product.low_ + (a.high_ * b.low_ + a.low_ * b.high_));
  }

  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const double estimate = a.high_ / b.high_;
    return normalised(estimate, (a - b * estimate).high_ / b.high_);
  }

  friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
  DoubleDouble& operator+=(DoubleDouble other) { return *this = *this + other; }
  DoubleDouble& operator-=(DoubleDouble other) { return *this = *this - other; }
  DoubleDouble& operator*=(DoubleDouble other) { return *this = *this * other; }

  friend bool operator==(DoubleDouble a, DoubleDouble b) = default;
  friend bool operator<(DoubleDouble a, DoubleDouble b) {
    return a.high_ < b.high_ || (a.high_ == b.high_ && a.low_ < b.low_);
  }
  friend bool operator>(DoubleDouble a, DoubleDouble b) { return b < a; }

  friend DoubleDouble abs(DoubleDouble x) { return x.high_ < 0 ? -x : x; }
  friend DoubleDouble sqrt(DoubleDouble x) {
    if (!(x.high_ > 0)) return 0;
    const double estimate = std::sqrt(x.high_);
    return normalised(estimate, (x - exact_product(estimate, estimate)).high_ / (2 * estimate));
  }
  friend DoubleDouble mul_add(DoubleDouble a, DoubleDouble b, DoubleDouble c) { return a * b + c; }

 private:
  constexpr DoubleDouble(double high, double low) : high_(high), low_(low) {}

  // For |high| at least |low|.
  static DoubleDouble normalised(double high, double low) {
    const double sum = high + low;
    return {sum, low - (sum - high)};
  }

  static DoubleDouble exact_sum(double a, double b) {
    const double sum = a + b;
    const double from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
  }

  static DoubleDouble exact_product(double a, double b) {
    const double product = a * b;
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA)
    return {product, std::fma(a, b, -product)};
#else
    const auto top_half = [](double x) {
      const double spread = x * (0x1p27 + 1);
      return spread - (spread - x);
    };
    const double a1 = top_half(a);
    const double b1 = top_half(b);
    const double a2 = a - a1;
    const double b2 = b - b1;
    return {product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
#endif
  }

  double high_ = 0;
  double low_ = 0;
};

// The relative rounding error of one operation.
template <class T>
inline constexpr double kRounding = 0x1p-53;
template <>
inline constexpr double kRounding<DoubleDouble> = 0x1p-103;

}  // namespace tsextend
