#include "spectrum/noise/known_noise.hpp"

#include <cmath>
#include <utility>

#include "arma/kalman/steps.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

void Whitener::filter(const StateSpace& space, double* values) const {
  const Gains<double>& gains = gains_.value();
  with_order(space.order, [&](auto order) {
    StateMean<double, order> state(space);
    Poller poller;
    for (Index t = 0; t < gains.length(); ++t, poller.tick(space.order)) {
      const double value = gains.observed(t) ? *values : state.prediction();
      const double error = value - state.prediction();
      state.step(value, error, gains[t]);
      if (gains.observed(t)) *values++ = error * std::sqrt(gains[t][space.order]);
    }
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
  const auto along_level = [&](const double* x) {
    double sum = 0;
    polling_for(series.count, [&](Index i) { sum += level_[i] * x[i]; });
    return sum;
  };
  const double weight = along_level(level_.data());
  for (int which = 0; which < series.parts; ++which) {
    double* x = series.part(which);
    filter(space, x);
    const double mean = along_level(x) / weight;
    polling_for(series.count, [&](Index i) { x[i] -= mean * level_[i]; });
  }
}

}  // namespace tsextend
