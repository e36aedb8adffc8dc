#include "cycle/fit/peak_refiner.hpp"

#include <algorithm>
#include <cmath>

namespace tsextend {

Trial PeakRefiner::at(double frequency) {
  basis_.build(design_, *residuals_.whitening, splat<Doubles>(frequency));
  return {frequency, basis_.power(residuals_.z)[0], basis_.variance_inflation()[0]};
}

double PeakRefiner::fundamental_power(double frequency) {
  basis_.build(design_, *residuals_.whitening, splat<Doubles>(frequency));
  return std::pow(basis_.along(0, residuals_.z)[0], 2) +
         std::pow(basis_.along(1, residuals_.z)[0], 2);
}

void PeakRefiner::around(const Trial& centre, double step, std::array<Trial, kPoints + 1>& out) {
  out[kSide] = centre;
  for (Index first = 0; first < kPoints; first += kDoubleLanes) {
    const auto place = [&](Index i) { return first + i + (first + i >= kSide ? 1 : 0); };
    const Doubles frequencies =
        centre.frequency + step * lanes_of([&](Index i) { return place(i) - kSide; });
    basis_.build(design_, *residuals_.whitening, frequencies);
    const Doubles power = basis_.power(residuals_.z);
    for (Index i = 0; i < kDoubleLanes; ++i)
      out[place(i)] = {frequencies[i], power[i], basis_.variance_inflation()[i]};
  }
}

// Four rounds each evaluate eight points around the best so far, at an ever finer step. The result
// is the vertex of the parabola through the last three. Frequencies at which the times inflate the
// variance far more are avoided, because a huge amplitude can fit noise there.
Trial PeakRefiner::refined(double frequency) {
  Trial best = at(frequency);
  const TrialFrequencies& trials = design_.trials;
  double step = trials.step();
  if (!trials.is_grid() || step == 0) return best;
  const double limit = std::max(4 * design_.least_inflation(), 2 * best.variance_inflation);
  const auto is_allowed = [&](const Trial& trial) {
    return trial.variance_inflation <= limit && trial.frequency >= trials.lowest &&
           trial.frequency <= trials.highest;
  };
  std::array<Trial, kPoints + 1> near{};
  Index middle = 0;
  for (int round = 0; round < 4; ++round) {
    step /= round == 0 ? 4 : 5;
    around(best, step, near);
    middle = kSide;
    for (Index i = 0; i <= kPoints; ++i) {
      if (is_allowed(near[i]) && near[i].power > near[middle].power) middle = i;
    }
    best = near[middle];
  }
  if (middle == 0 || middle == kPoints || !is_allowed(near[middle - 1]) ||
      !is_allowed(near[middle + 1]))
    return best;
  const double left = best.power - near[middle - 1].power;
  const double right = best.power - near[middle + 1].power;
  if (left + right > 0) best.frequency += step * (left - right) / (2 * (left + right));
  return best;
}

}  // namespace tsextend
