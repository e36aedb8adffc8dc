// The tail probability and the quantile of a standard normal Z, in each lane of a vector. Both are
// rational approximations that are accurate to a few roundings. tools/fit_normal.py fits the
// coefficients.
#pragma once

#include <array>
#include <numbers>

#include "base/simd/vector_math.hpp"

namespace tsextend {

inline constexpr double kLogRootTwoPi = 0.91893853320467274178;
inline constexpr double kDensityAtZero = std::numbers::inv_sqrtpi / std::numbers::sqrt2;

// Returns P(Z > t) exp(t^2 / 2), for t >= 0. A huge t is clamped, so that the polynomials do not
// overflow. The change in the logarithm is then far below the rounding of t^2 / 2.
TSEXTEND_INLINE Doubles scaled_tail(Doubles t) {
  static constexpr std::array kNumerator{
      0.49999999999999983,    0.8014374647952944,    0.6331780671920059,   0.317699053063092,
      0.11062109142556714,    0.027632202455825296,  0.004955546035046707, 0.0006180929998785432,
      4.9110279719077974e-05, 1.9286263479086144e-06};
  static constexpr std::array kDenominator{
      1.0000000000000000,    2.400759490393394,    2.681885065971676,   1.840814569162227,
      0.8625668178953858,    0.289461463570195,    0.07080332068458169, 0.01254481302306709,
      0.0015541637391840546, 0.000123101215718873, 4.83434933486606e-06};
  t = smaller(t, splat<Doubles>(1e15));
  return polynomial(t, kNumerator) / polynomial(t, kDenominator);
}

TSEXTEND_INLINE Floats scaled_tail(Floats t) {
  static constexpr std::array kNumerator{0.5000000187896992, 0.47393102358051237,
                                         0.2107823356864603, 0.05023518437614921,
                                         0.005623588803805068};
  static constexpr std::array kDenominator{1.0000000000000000,  1.7457490027212705,
                                           1.3144467479046562,  0.542428702313307,
                                           0.12592121738508558, 0.014096246094321798};
  t = smaller(t, splat<Floats>(1e6));
  return polynomial(t, kNumerator) / polynomial(t, kDenominator);
}

namespace detail {

// Returns t / x, with t and x as in tail_quantile().
TSEXTEND_INLINE Doubles quantile_ratio(Doubles x) {
  static constexpr std::array kNumerator{
      1.4756646266356055,    4.083587602728573,      4.624195669181689,    2.8078755238584954,
      1.009676086267262,     0.2233026257148187,     0.030096101188416286, 0.002324804477770507,
      9.186374643254664e-05, 1.5506797221048484e-06, 7.770729657594949e-09};
  static constexpr std::array kDenominator{
      1.0000000000000000,    2.931331155215821,      3.5205234512403725,  2.2632541320414594,
      0.8573495081784904,    0.1985146711746456,     0.0278730308194199,  0.0022271504028662068,
      9.010372448154588e-05, 1.5415509783373728e-06, 7.77070815312539e-09};
  return polynomial(x, kNumerator) / polynomial(x, kDenominator);
}

TSEXTEND_INLINE Floats quantile_ratio(Floats x) {
  static constexpr std::array kNumerator{1.4756645626286378, 1.7573235479645948, 0.6277894400168235,
                                         0.07669004044013783, 0.0024464528184029197};
  static constexpr std::array kDenominator{1.0000000000000000, 1.3549110466110752,
                                           0.5537315920442967, 0.07384525570437923,
                                           0.0024462905706299737};
  return polynomial(x, kNumerator) / polynomial(x, kDenominator);
}

}  // namespace detail

// Returns the t for which log P(Z > t) = log_p. It is valid for t from 0 to 33.
template <class V>
TSEXTEND_INLINE V tail_quantile(V log_p) {
  constexpr Element<V> kAtMedian = 1.17741002251547469101;  // sqrt(2 log 2)
  const V x = sqrt(-2 * log_p) - kAtMedian;
  return x * detail::quantile_ratio(x);
}

}  // namespace tsextend
