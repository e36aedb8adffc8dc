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

std::optional<Trial> PeakRefiner::top_of_cubic(double centre, double step) {
  std::array<double, 4> power{};
  double inflation = 0;
  for (Index first = 0; first < 4; first += kDoubleLanes) {
    const Doubles places =
        smaller(lane_numbers<Doubles>() + (static_cast<double>(first) - 1.5), splat<Doubles>(1.5));
    basis_.build(design_, *residuals_.whitening, centre + step * places);
    const Doubles found = basis_.power(residuals_.z);
    for (Index i = 0; i < std::min<Index>(kDoubleLanes, 4); ++i) {
      power[first + i] = found[i];
      inflation = std::max(inflation, basis_.variance_inflation()[i]);
    }
  }
  // The cubic is level + slope x + bend x^2 + twist x^3, through x = -1.5, -0.5, 0.5 and 1.5.
  const double bend = (power[0] + power[3] - power[1] - power[2]) / 4;
  const double level = (power[1] + power[2]) / 2 - bend / 4;
  const double twist = (power[3] - power[0] - 3 * (power[2] - power[1])) / 6;
  const double slope = power[2] - power[1] - twist / 4;
  const double x = slope / (std::sqrt(bend * bend - 3 * twist * slope) - bend);
  const double frequency = centre + step * x;
  const bool is_plain = bend < 0 && std::abs(x) <= 1.5 &&
                        inflation <= kHarmlessInflation * design_.least_inflation() &&
                        frequency >= design_.trials.lowest && frequency <= design_.trials.highest;
  if (!is_plain) return std::nullopt;
  return Trial{frequency, std::min(1.0, level + x * (slope + x * (bend + x * twist))), inflation};
}

// On a grid that resolves its peaks, a first cubic places the maximum to about a hundredth of a
// step. A second one, about that place, finds it to a millionth.
Trial PeakRefiner::refined(double frequency) {
  const double step = design_.trials.step();
  if (!design_.trials.is_grid() || step == 0) return at(frequency);
  if (step * design_.sampling.span * static_cast<double>(design_.harmonics) < 1.0 / 3) {
    std::optional<Trial> top = top_of_cubic(frequency, step / 2);
    if (top) top = top_of_cubic(top->frequency, step / 100);
    if (top) return *top;
  }
  return searched(frequency);
}

// Four rounds each evaluate eight points around the best so far, at an ever finer step. The result
// is the vertex of the parabola through the last three. Frequencies at which the times inflate the
// variance far more are avoided, because a huge amplitude can fit noise there.
Trial PeakRefiner::searched(double frequency) {
  Trial best = at(frequency);
  const TrialFrequencies& trials = design_.trials;
  double step = trials.step();
  const double limit =
      std::max(kHarmlessInflation * design_.least_inflation(), 2 * best.variance_inflation);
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
