#include "cycle/fit/polisher.hpp"

#include <algorithm>
#include <cmath>

namespace tsextend {

Trial Polisher::at(double frequency) {
  basis_.build(design_, *residuals_.metric, splat<Doubles>(frequency));
  return {frequency, basis_.power(residuals_.z)[0], basis_.amplification()[0]};
}

double Polisher::fundamental_power(double frequency) {
  basis_.build(design_, *residuals_.metric, splat<Doubles>(frequency));
  return std::pow(basis_.along(0, residuals_.z)[0], 2) +
         std::pow(basis_.along(1, residuals_.z)[0], 2);
}

void Polisher::around(const Trial& centre, double step, std::array<Trial, kPoints + 1>& out) {
  out[kSide] = centre;
  for (Index first = 0; first < kPoints; first += kDoubleLanes) {
    const auto place = [&](Index i) { return first + i + (first + i >= kSide ? 1 : 0); };
    Doubles frequencies{};
    for (Index i = 0; i < kDoubleLanes; ++i) {
      frequencies[i] = centre.frequency + step * static_cast<double>(place(i) - kSide);
    }
    basis_.build(design_, *residuals_.metric, frequencies);
    const Doubles power = basis_.power(residuals_.z);
    for (Index i = 0; i < kDoubleLanes; ++i)
      out[place(i)] = {frequencies[i], power[i], basis_.amplification()[i]};
  }
}

// Narrows in on the best of eight points at a time, and ends on the vertex of a parabola.
Trial Polisher::polished(double frequency) {
  Trial best = at(frequency);
  const TrialFrequencies& trials = design_.trials;
  double reach = trials.step();
  if (!trials.is_grid() || reach == 0) return best;
  const double limit = std::max(4 * design_.least_amplification(), 2 * best.amplification);
  const auto is_fair = [&](const Trial& trial) {
    return trial.amplification <= limit && trial.frequency >= trials.lowest &&
           trial.frequency <= trials.highest;
  };
  std::array<Trial, kPoints + 1> near{};
  Index middle = 0;
  for (int round = 0; round < 4; ++round) {
    reach /= round == 0 ? 4 : 5;
    around(best, reach, near);
    middle = kSide;
    for (Index i = 0; i <= kPoints; ++i) {
      if (is_fair(near[i]) && near[i].power > near[middle].power) middle = i;
    }
    best = near[middle];
  }
  if (middle == 0 || middle == kPoints || !is_fair(near[middle - 1]) || !is_fair(near[middle + 1]))
    return best;
  const double left = best.power - near[middle - 1].power;
  const double right = best.power - near[middle + 1].power;
  if (left + right > 0) best.frequency += reach * (left - right) / (2 * (left + right));
  return best;
}

}  // namespace tsextend
