// Elementary functions on lanes, good to a few units in the last place. Each reduces its argument
// and sums a Taylor series whose first omitted term is about one rounding of the result.
#pragma once

#include <array>
#include <bit>
#include <limits>
#include <numbers>

#include "base/simd/lanes.hpp"

namespace tsextend {

// Evaluates c[0] + c[1] x + ... by Horner's rule, with the even and odd terms apart to halve the
// latency.
template <class V, std::size_t N>
TSEXTEND_INLINE V polynomial(V x, const std::array<double, N>& c) {
  static_assert(N >= 2);
  const V square = x * x;
  std::array<V, 2> chain;
  unrolled<N>([&](auto step) TSEXTEND_LAMBDA {
    constexpr int kPower = static_cast<int>(N) - 1 - step;
    V& sum = chain[kPower % 2];
    sum = step < 2 ? splat<V>(c[kPower]) : mul_add(sum, square, splat<V>(c[kPower]));
  });
  return mul_add(chain[1], x, chain[0]);
}

namespace detail {

template <class V>
inline constexpr int kFractionBits = std::numeric_limits<Element<V>>::digits - 1;

template <class V>
constexpr auto bits_of(double value) {
  return std::bit_cast<Element<BitsOf<V>>>(static_cast<Element<V>>(value));
}

}  // namespace detail

// Returns numbers that are uniform on (0, 1), from as many of the top bits as the significand
// holds.
template <class V>
TSEXTEND_INLINE V open_unit(BitsOf<V> bits) {
  constexpr int kUnused = 8 * sizeof(Element<V>) - detail::kFractionBits<V>;
  constexpr Element<V> kUnderOne = 1 - std::numeric_limits<Element<V>>::epsilon() / 2;
  return std::bit_cast<V>((bits >> kUnused) | detail::bits_of<V>(1)) - kUnderOne;
}

// Returns log x, for positive x that is not subnormal. With x = 2^e f and f within a factor of
// sqrt(2) of 1,
//
//   log x = e log 2 + 2 atanh((f - 1) / (f + 1)).
template <class V>
TSEXTEND_INLINE V log_lanes(V x) {
  static constexpr auto kAtanh = [] {
    std::array<double, kIsSingle<V> ? 4 : 10> terms{};
    for (std::size_t i = 0; i < terms.size(); ++i) terms[i] = 2.0 / static_cast<double>(2 * i + 1);
    return terms;
  }();
  constexpr int kShift = detail::kFractionBits<V>;
  constexpr auto kOne = detail::bits_of<V>(1);
  constexpr Element<V> kWhole = 1ULL << kShift;  // from here on, the fraction's bits count units
  constexpr Element<V> kBias = std::numeric_limits<Element<V>>::max_exponent - 1;
  const auto bits = std::bit_cast<BitsOf<V>>(x);
  const auto biased = (bits + (kOne - detail::bits_of<V>(std::numbers::sqrt2 / 2))) >> kShift;
  const auto f = std::bit_cast<V>(bits - (biased << kShift) + kOne);
  const V e = std::bit_cast<V>(biased | detail::bits_of<V>(kWhole)) - (kWhole + kBias);
  const V s = (f - 1) / (f + 1);
  return mul_add(e, splat<V>(std::numbers::ln2), s * polynomial(s * s, kAtanh));
}

TSEXTEND_INLINE double log_lanes(double x) { return std::log(x); }

// Returns exp x = 2^n exp(r), where r = x - n log 2 is at most (log 2) / 2 in size. The result must
// not overflow. One that would underflow is 0, and so is that of -inf.
template <class V>
TSEXTEND_INLINE V exp_lanes(V x) {
  using T = Element<V>;
  static constexpr auto kSeries = [] {
    std::array<double, kIsSingle<V> ? 7 : 14> terms{1};
    for (std::size_t i = 1; i < terms.size(); ++i) terms[i] = terms[i - 1] / static_cast<double>(i);
    return terms;
  }();
  constexpr int kShift = detail::kFractionBits<V>;
  // The constant log 2 is split in two, so that the product of the first part with n is exact.
  constexpr T kLn2High = kIsSingle<V> ? 0x1.62e4p-1 : 0x1.62e42feep-1;
  constexpr T kLn2Low = kIsSingle<V> ? 0x1.7f7d1cp-20 : 0x1.a39ef35793c76p-33;
  // Adding this rounds a number to an integer, which is left in the lowest bits.
  constexpr T kRounder = 3ULL << (kShift - 1);
  constexpr T kLowest = kIsSingle<V> ? -87 : -708;
  const V shifted = x * std::numbers::log2e_v<T> + kRounder;
  const V n = shifted - kRounder;
  const V r = (x - n * kLn2High) - n * kLn2Low;
  const auto scaled = std::bit_cast<BitsOf<V>>(polynomial(r, kSeries)) +
                      (std::bit_cast<BitsOf<V>>(shifted) << kShift);
  return x < kLowest ? V{} : std::bit_cast<V>(scaled);
}

// Returns atan2(y, x), where x and y are finite and not both zero. Symmetry brings the tangent t
// into (0, 1), and atan t = pi / 4 + atan((t - 1) / (t + 1)) brings it within tan(pi / 8) of zero.
TSEXTEND_INLINE Doubles angle_lanes(Doubles y, Doubles x) {
  static constexpr auto kSeries = [] {
    std::array<double, 20> terms{};
    for (std::size_t i = 0; i < terms.size(); ++i)
      terms[i] = (i % 2 == 0 ? 1 : -1) / static_cast<double>(2 * i + 1);
    return terms;
  }();
  constexpr double kPi = std::numbers::pi;
  const Doubles least = smaller(abs(x), abs(y));
  const Doubles greatest = larger(abs(x), abs(y));
  const auto is_steep = least > (std::numbers::sqrt2 - 1) * greatest;
  const Doubles t =
      (is_steep ? least - greatest : least) / (is_steep ? least + greatest : greatest);
  Doubles angle = t * polynomial(t * t, kSeries);
  angle = is_steep ? angle + kPi / 4 : angle;
  angle = abs(y) > abs(x) ? kPi / 2 - angle : angle;
  angle = x < 0 ? kPi - angle : angle;
  return y < 0 ? -angle : angle;
}

}  // namespace tsextend
