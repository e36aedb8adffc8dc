#include "mvn/box/exact.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "arma/conditional/covariance.hpp"
#include "arma/kalman/smoother.hpp"
#include "base/compensated_sum.hpp"
#include "base/runtime/parallel.hpp"
#include "mvn/normal/logs.hpp"

namespace tsextend {
namespace {

// Returns whether the limited and the given values are all further apart than the last lag with a
// nonzero autocovariance.
bool are_independent(const StateSpace& space, const Box& box) {
  const std::vector<DoubleDouble>& gamma = space.process.leading_autocovariance();
  Index memory = std::ssize(gamma) - 1;
  while (memory > 0 && gamma[memory] == 0) --memory;
  if (memory > 0 && !space.process.ar().empty()) return false;
  Pattern used = box.given;
  for (const Index t : box.times) used[t] = 1;
  Index previous = -memory - 1;
  for (Index t = 0; t < std::ssize(used); ++t) {
    if (used[t] == 0) continue;
    if (t - previous <= memory) return false;
    previous = t;
  }
  return true;
}

double conditional_deviation(const StateSpace& space, const Pattern& given, Index time) {
  return std::sqrt(conditional_variances(space, given)[time]);
}

// Integrates by the tanh-sinh rule (Takahasi and Mori, 1974), whose nodes crowd towards the ends of
// the range. The outermost nodes are within exp(-pi sinh(kNodes kSpacing)) = 3e-18 of the ends, as
// a fraction of the range, so further ones would add nothing.
template <class Function>
double integrate(Function function, double from, double to) {
  constexpr double kSpacing = 1.0 / 32;
  constexpr int kNodes = 104;
  double sum = 0;
  for (int i = -kNodes; i <= kNodes; ++i) {
    const double stretched = std::numbers::pi * std::sinh(i * kSpacing);
    const double fraction = 1 / (1 + std::exp(-stretched));
    const double weight = std::cosh(i * kSpacing) * fraction / (1 + std::exp(stretched));
    sum += weight * function(from + (to - from) * fraction);
  }
  return sum * (to - from) * std::numbers::pi * kSpacing;
}

// Returns log P(z is in `first`, and slope z + v is in `second`), for independent standard normals
// z and v. With phi the normal density, that probability is
//
//   the integral over z in `first` of phi(z) P(v is in `second` - slope z).
//
// The integrand is log-concave. The range is split at its peak and where the limits of `second`
// take effect, so that all its sharp features lie at the ends of pieces.
double log_bivariate(Interval first, Interval second, double slope) {
  // From here on, z is measured from the point of `first` that is nearest to zero, so that a narrow
  // interval keeps its width.
  const double origin = std::clamp(0.0, first.lower, first.upper);
  double low = first.lower > 0 ? 0 : (first.upper < 0 ? -first.width : first.lower);
  double high = first.upper < 0 ? 0 : (first.lower > 0 ? first.width : first.upper);
  if (high - low < first.width / 2) high = low + first.width;
  second = second.standardised(slope * origin, 1);
  const auto log_density = [&](double z) {
    return log_mass(second.standardised(slope * z, 1)) - z * (origin + z / 2);
  };

  // The integrand is at most exp(-z^2 / 2), so beyond this radius it is under exp(-50) times its
  // value at zero.
  const double radius = std::sqrt(100 - 2 * log_density(0));
  if (!std::isfinite(radius)) return -kInfinity;
  low = std::max(low, -radius);
  high = std::min(high, radius);
  // Returns the point at which `is_inside` turns false. The exponents of doubles span about 2,100
  // halvings, so the loop always converges.
  const auto bisect = [](double inside, double outside, auto is_inside) {
    for (int i = 0; i < 2200; ++i) {
      const double middle = inside + (outside - inside) / 2;
      if (std::abs(outside - inside) <= 1e-15 * std::abs(middle) + 1e-250) break;
      (is_inside(middle) ? inside : outside) = middle;
    }
    return outside;
  };
  const double peak = bisect(low, high, [&](double z) {
    return slope * truncated_moments(second.standardised(slope * z, 1)).mean > origin + z;
  });
  const double top = log_density(peak);
  // The integrand is dropped below exp(-45) = 3e-20 of its peak, with an allowance for the rounding
  // of `top`.
  const auto matters = [&](double z) { return log_density(z) > top - 45 + 1e-14 * top; };
  low = matters(low) ? low : bisect(peak, low, matters);
  high = matters(high) ? high : bisect(peak, high, matters);

  // A limit of `second` takes effect within 9 standard deviations, past which the tail is 1e-19.
  std::vector<double> cuts{low, peak, high};
  for (const double limit : {second.lower, second.upper}) {
    for (const double side : {-9.0, 0.0, 9.0}) {
      const double cut = (limit + side) / slope;
      if (cut > low && cut < high) cuts.push_back(cut);
    }
  }
  std::ranges::sort(cuts);
  double sum = 0;
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const auto density = [&](double z) { return std::exp(std::min(log_density(z) - top, 40.0)); };
    if (cuts[i] < cuts[i + 1]) sum += integrate(density, cuts[i], cuts[i + 1]);
  }
  return top + std::log(std::max(sum, 1e-300)) - origin * origin / 2 - kLogRootTwoPi;
}

// Returns the log probability that a standard normal lies outside the limits.
double log_outside(const Interval& limits) {
  return std::min(log_add(log_tail(-limits.lower), log_tail(limits.upper)), 0.0);
}

// Converts a box of two limited values to the arguments of log_bivariate().
struct Bivariate {
  Bivariate(const StateSpace& space, const Box& box) {
    const double deviation = conditional_deviation(space, box.given, box.times[0]);
    std::array<double, 4> covariance{};
    conditional_covariance(space, box.given, box.times, covariance.data());
    Pattern with_first = box.given;
    with_first[box.times[0]] = 1;
    const double residual_deviation = conditional_deviation(space, with_first, box.times[1]);
    first = box.limits[0].standardised(0, deviation);
    second = box.limits[1].standardised(0, residual_deviation);
    slope = covariance[1] / deviation / residual_deviation;
  }

  Interval first{};
  Interval second{};
  double slope;
};

Interval standardised_single_limit(const StateSpace& space, const Box& box) {
  return box.limits[0].standardised(0, conditional_deviation(space, box.given, box.times[0]));
}

// Returns the log probability, capped at zero, or nothing if the quadrature has broken down.
std::optional<double> unless_nan(double value) {
  if (std::isnan(value)) return std::nullopt;
  return std::min(value, 0.0);
}

// Accumulates the probability of a box of independent values, or that of its complement.
class IndependentValues {
 public:
  IndependentValues(const StateSpace& space, const Box& box, const BoxOptions& options)
      : box_(box),
        deviation_(std::sqrt(space.process.variance())),
        complement_(options.complement) {}

  void add(Index i) {
    const Interval limits = box_.limits[i].standardised(0, deviation_);
    log_inside_.add(log_mass(limits));
    if (complement_ && log_exits_ < kLogRare) log_exits_ = log_add(log_exits_, log_outside(limits));
  }

  double log_probability() const {
    if (!complement_) return log_inside_.value();
    return log_exits_ < kLogRare ? log_exits_ : log_one_minus_exp(log_inside_.value());
  }

 private:
  // If the exits' probabilities sum to under exp(-40) = 4e-18, that sum is the complement to double
  // precision. The probability of the box itself may then round to 1.
  static constexpr double kLogRare = -40;

  const Box& box_;
  double deviation_;
  bool complement_;
  CompensatedSum log_inside_;
  double log_exits_ = -kInfinity;
};

std::optional<double> exact_log_probability(const StateSpace& space, const Box& box) {
  if (box.size() == 1) return log_mass(standardised_single_limit(space, box));
  const Bivariate pair(space, box);
  return unless_nan(log_bivariate(pair.first, pair.second, pair.slope));
}

std::optional<double> exact_log_complement(const StateSpace& space, const Box& box) {
  if (box.size() == 1) return log_outside(standardised_single_limit(space, box));

  // Either the first value leaves, or it stays and the second leaves by one of its two sides.
  const Bivariate pair(space, box);
  double value = log_outside(pair.first);
  for (const Interval beyond : {Interval{-kInfinity, pair.second.lower, kInfinity},
                                Interval{pair.second.upper, kInfinity, kInfinity}}) {
    if (beyond.lower == beyond.upper) continue;
    const double part = log_bivariate(pair.first, beyond, pair.slope);
    if (std::isnan(part)) return std::nullopt;
    value = log_add(value, part);
  }
  return unless_nan(value);
}

}  // namespace

std::optional<Curve> exact_curve(const StateSpace& space, const Box& box,
                                 const BoxOptions& options) {
  if (box.is_empty() && !options.cumulative) return Curve{{options.complement ? 0 : -kInfinity, 0}};
  Curve curve;
  if (box.size() == 0 || are_independent(space, box)) {
    IndependentValues values(space, box, options);
    polling_for(box.size(), [&](Index i) {
      values.add(i);
      if (options.cumulative) curve.push_back({values.log_probability(), 0});
    });
    return options.cumulative ? curve : Curve{{values.log_probability(), 0}};
  }
  if (box.size() > 2) return std::nullopt;
  const auto exact = options.complement ? exact_log_complement : exact_log_probability;
  for (Index count = options.cumulative ? 1 : box.size(); count <= box.size(); ++count) {
    const std::optional<double> value = exact(space, box.first(count));
    if (!value) return std::nullopt;
    curve.push_back({*value, 0});
  }
  return curve;
}

}  // namespace tsextend
