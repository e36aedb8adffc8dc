// The mass and the quantiles of a standard normal between two limits, however far out or close
// together they are.
#pragma once

#include <array>
#include <limits>

#include "base/constants.hpp"
#include "mvn/normal/tail_and_quantile.hpp"

namespace tsextend {

// Limits with their distance, which shifting them could round away.
struct Interval {
  // In standard deviations from a mean.
  Interval standardised(double mean, double deviation) const {
    return {(lower - mean) / deviation, (upper - mean) / deviation, width / deviation};
  }
  bool is_everything() const { return lower == -kInfinity && upper == kInfinity; }

  double lower;
  double upper;
  double width;
};

// One lane's limits. The mass is factor x exp(exponent), and the factor is above 1e-30. Only
// Doubles can take limits that are narrow or deep.
template <class V>
class TruncatedNormal {
 public:
  using T = Element<V>;

  // For (-inf, upper). Below zero, all masses are held relative to exp(-upper^2 / 2).
  TSEXTEND_INLINE void set(V upper) {
    upper_ = upper;
    const V scaled = scaled_tail(abs(upper));
    const V half_square = -kHalf * upper * upper;
    const V above = above_ = scaled * exp_lanes(half_square);
    factor_ = upper < 0 ? scaled : 1 - above;
    exponent_ = upper < 0 ? half_square : V{};
  }

  // Mirrors the limits where need be, so that the upper one is the nearer to zero.
  TSEXTEND_INLINE void set(V lower, V upper, T width) {
    mirrored_ = upper > -lower;
    width_ = width;
    set(smaller(-lower, upper));
    const V far = larger(-lower, upper);
    below_ =
        scaled_tail(far) * exp_lanes(-kHalf * (upper_ < 0 ? width * (far - upper_) : far * far));
    factor_ -= below_;
    if constexpr (!kIsSingle<V>) {
      if (width < kNarrow) [[unlikely]]
        set_narrow();
    }
  }

  V upper() const { return upper_; }
  V factor() const { return factor_; }
  V exponent() const { return exponent_; }

  // Chooses the value below which lies a share u of the mass, for quantile() to return.
  template <bool TwoSided>
  TSEXTEND_INLINE void choose(V u) {
    if constexpr (TwoSided) u_ = u = mirrored_ ? 1 - u : u;
    const V share = TwoSided ? below_ + u * factor_ : u * factor_;
    in_upper_half_ = share > kHalf;
    log_share_ = log_lanes(share > kHalf ? above_ + (1 - u) * factor_ : share);
  }

  template <bool TwoSided>
  TSEXTEND_INLINE V quantile() const {
    const V t = tail_quantile(log_share_ + exponent_);
    V z = in_upper_half_ < 0 ? t : -t;
    if constexpr (!kIsSingle<V>) {
      const auto is_deep = upper_ < -kDeep;
      if (any(is_deep)) [[unlikely]]
        z = is_deep ? deep_quantile(upper_, log_share_) : z;
      if (TwoSided && width_ < kNarrow) [[unlikely]] {
        z = is_narrow() ? upper_ - width_ * (1 - u_) * (1 + kHalf * width_ * middle() * u_) : z;
      }
    }
    if constexpr (!TwoSided) return z;
    return mirrored_ < 0 ? -z : z;
  }

 private:
  using Mask = decltype(V{} < 0);

  static constexpr T kHalf = 0.5;
  static constexpr T kNarrow = 1e-3;
  static constexpr T kDeep = 30;

  V middle() const { return upper_ - kHalf * width_; }
  Mask is_narrow() const { return width_ * (1 - middle()) < kNarrow; }

  // Subtracting two tails would cancel, so expand the density about the middle instead.
  TSEXTEND_INLINE void set_narrow() {
    const V slope = width_ * middle();
    const V curved = kDensityAtZero * (1 + (slope * slope - width_ * width_) / 24);
    factor_ = is_narrow() ? curved : factor_;
    exponent_ = is_narrow() ? std::log(width_) - kHalf * middle() * middle() : exponent_;
  }

  // Newton's method on the distance below the limit, which the quantile itself would round away.
  static V deep_quantile(V upper, V log_share) {
    const V t = larger(-upper, splat<V>(kDeep));
    V distance{};
    for (int i = 0; i < 4; ++i) {
      const V scaled = scaled_tail(t + distance);
      const V excess = log_lanes(scaled) - distance * (t + kHalf * distance) - log_share;
      distance += excess / (t + distance + 1 / (t + distance));
    }
    return upper - distance;
  }

  V upper_;
  V factor_;
  V exponent_;
  V above_;
  V log_share_;
  Mask in_upper_half_;
  V below_;
  V u_;
  Mask mirrored_;
  T width_;
};

double log_mass(const Interval& limits);

// Of all that lies beyond `depth`.
inline double log_tail(double depth) { return log_mass({depth, kInfinity, kInfinity}); }

struct Moments {
  double mean;
  double variance;
};

// Good to a fraction of a percent of the deviation at worst, which is all that guidance needs.
Moments truncated_moments(const Interval& limits);

}  // namespace tsextend
