// The standard normal distribution, truncated to an interval (a, b). With Phi the normal CDF, its
// mass and its quantile at u are
//
//   mass = Phi(b) - Phi(a),    quantile = Phi^-1(Phi(a) + u mass).
//
// Both keep their relative accuracy however far out or close together the limits are.
#pragma once

#include "base/constants.hpp"
#include "mvn/normal/tail_and_quantile.hpp"

namespace tsextend {

// An interval stores its width as well as its limits, since shifting two close limits could round
// their difference away.
struct Interval {
  // Returns the interval in standard deviations from a mean.
  Interval standardised(double mean, double deviation) const {
    return {(lower - mean) / deviation, (upper - mean) / deviation, width / deviation};
  }
  bool operator==(const Interval&) const = default;
  bool is_everything() const { return lower == -kInfinity && upper == kInfinity; }

  double lower;
  double upper;
  double width;
};

// The number of finite limits.
enum class Sides : std::uint8_t { kOne, kTwo };

// Holds a truncated normal in each lane of V. Call set(), then choose(), then quantile(). The steps
// are separate so that a caller can run each over many vectors in turn.
//
// The mass is factor() x exp(exponent()), and the factor is above 1e-30. Only Doubles can take
// limits that are closer than kNarrow, or further out than kDeep.
template <class V>
class TruncatedNormal {
 public:
  using T = Element<V>;

  // Sets the interval to (-inf, upper). If `upper` is negative, all masses are held relative to
  // exp(-upper^2 / 2).
  TSEXTEND_INLINE void set(V upper) {
    upper_ = upper;
    const V scaled = scaled_tail(abs(upper));
    const V half_square = -kHalf * upper * upper;
    const V above = above_ = scaled * exp_lanes(half_square);
    factor_ = upper < 0 ? scaled : 1 - above;
    exponent_ = upper < 0 ? half_square : V{};
  }

  // Sets two limits. They are mirrored if need be, so that the upper one is the nearer to zero.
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

  // Chooses the quantile that has a fraction u of the mass below it, for quantile() to return.
  template <Sides S>
  TSEXTEND_INLINE void choose(V u) {
    if constexpr (S == Sides::kTwo) u_ = u = mirrored_ ? 1 - u : u;
    const V probability = S == Sides::kTwo ? below_ + u * factor_ : u * factor_;
    in_upper_half_ = probability > kHalf;
    log_probability_ = log_lanes(probability > kHalf ? above_ + (1 - u) * factor_ : probability);
  }

  template <Sides S>
  TSEXTEND_INLINE V quantile() const {
    const V t = tail_quantile(log_probability_ + exponent_);
    V z = in_upper_half_ < 0 ? t : -t;
    if constexpr (!kIsSingle<V>) {
      const auto is_deep = upper_ < -kDeep;
      if (any(is_deep)) [[unlikely]]
        z = is_deep ? deep_quantile(upper_, log_probability_) : z;
      if (S == Sides::kTwo && width_ < kNarrow) [[unlikely]] {
        z = is_narrow() ? upper_ - width_ * (1 - u_) * (1 + kHalf * width_ * middle() * u_) : z;
      }
    }
    if constexpr (S == Sides::kOne) return z;
    return mirrored_ < 0 ? -z : z;
  }

 private:
  using Mask = decltype(V{} < 0);

  static constexpr T kHalf = 0.5;
  // An interval is narrow if its width times (1 + its distance from zero) is under this. The terms
  // that set_narrow() omits are of the fourth order in that product.
  static constexpr T kNarrow = 1e-3;
  // Beyond this many standard deviations, a quantile could leave the range of tail_quantile().
  static constexpr T kDeep = 30;

  V middle() const { return upper_ - kHalf * width_; }
  Mask is_narrow() const { return width_ * (1 - middle()) < kNarrow; }

  // Sets the mass of a narrow interval. Subtracting two tails would cancel, so the density is
  // expanded about the middle m instead: mass = width phi(m) (1 + width^2 (m^2 - 1) / 24).
  TSEXTEND_INLINE void set_narrow() {
    const V slope = width_ * middle();
    const V curved = kDensityAtZero * (1 + (slope * slope - width_ * width_) / 24);
    factor_ = is_narrow() ? curved : factor_;
    exponent_ = is_narrow() ? std::log(width_) - kHalf * middle() * middle() : exponent_;
  }

  // Returns a quantile far in the tail. Newton's method solves for its distance below the limit,
  // which the quantile itself would round away.
  static V deep_quantile(V upper, V log_probability) {
    const V t = larger(-upper, splat<V>(kDeep));
    V distance{};
    for (int i = 0; i < 4; ++i) {
      const V scaled = scaled_tail(t + distance);
      const V excess = log_lanes(scaled) - distance * (t + kHalf * distance) - log_probability;
      distance += excess / (t + distance + 1 / (t + distance));
    }
    return upper - distance;
  }

  V upper_;
  V factor_;
  V exponent_;
  // The mass above the upper limit.
  V above_;
  // The log mass beyond the chosen quantile, on its nearer side, less exponent_.
  V log_probability_;
  Mask in_upper_half_;
  // The mass below the lower limit, in the units of factor_.
  V below_;
  V u_;
  Mask mirrored_;
  T width_;
};

// Returns the probability that a normal with this mean and a variance of 1 lies outside the limits.
TSEXTEND_INLINE Doubles mass_outside(const Interval& limits, Doubles mean) {
  const auto tail = [](Doubles depth) TSEXTEND_LAMBDA {
    const Doubles beyond = scaled_tail(abs(depth)) * exp_lanes(-0.5 * depth * depth);
    return depth < 0 ? 1 - beyond : beyond;
  };
  return (limits.lower == -kInfinity ? Doubles{} : tail(mean - limits.lower)) +
         (limits.upper == kInfinity ? Doubles{} : tail(limits.upper - mean));
}

// Returns the log probability that a standard normal lies within the limits.
double log_mass(const Interval& limits);

// Returns the log probability that a standard normal exceeds `depth`.
inline double log_tail(double depth) { return log_mass({depth, kInfinity, kInfinity}); }

struct Moments {
  double mean;
  double variance;
};

// Returns the moments of a standard normal that is truncated to the limits. At worst they are off
// by a fraction of a percent of the standard deviation, which is enough for expectation
// propagation.
Moments truncated_moments(const Interval& limits);

}  // namespace tsextend
