#include "spectrum/noise/known_noise.hpp"

#include <cmath>
#include <utility>

#include "arma/kalman/steps.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {

void Whitener::filter(const StateSpace& space, double* values) const {
  const Gains<double>& gains = gains_.value();
  with_order(space.order, [&](auto order) {
    std::array means{StateMean<double, order>(space)};
    filter_with_gains(
        gains, means, {0, gains.length()},
        [&](Index, Index, double prediction, const double* gain) {
          const double value = *values;
          *values++ = (value - prediction) * std::sqrt(gain[space.order]);
          return std::pair(value, value - prediction);
        },
        [](auto...) {});
  });
}

void Whitener::whiten(const StateSpace& space, Observations& series) {
  Pattern pattern(series.length());
  polling_for(series.count, [&](Index i) { pattern[series.positions[i]] = 1; });
  if (!gains_ || gains_->pattern() != pattern || phi_ != space.phi || theta_ != space.theta) {
    phi_ = space.phi;
    theta_ = space.theta;
    gains_.emplace(space, std::move(pattern));
    double* ones = level_.reserve(series.count);
    polling_for(series.count, [&](Index i) { ones[i] = 1; });
    filter(space, level_.data());
  }
  const double weight = sum_of_squares(level_.data(), series.count);
  for (int which = 0; which < series.parts; ++which) {
    double* x = series.part(which);
    filter(space, x);
    add_multiple(x, -dot(level_.data(), x, series.count) / weight, level_.data(), series.count);
  }
}

}  // namespace tsextend
