#include "mvn/box/exits.hpp"

#include <algorithm>
#include <cmath>

#include "arma/kalman/smoother.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

std::vector<double> limited_deviations(const StateSpace& space, const Box& box) {
  std::vector<double> deviations(box.size(), std::sqrt(space.process.variance()));
  if (box.has_conditions()) {
    const std::vector<double> variances = conditional_variances(space, box.given);
    polling_for(box.size(), [&](Index i) { deviations[i] = std::sqrt(variances[box.times[i]]); });
  }
  return deviations;
}

Exits::Exits(const StateSpace& space, const Box& box)
    : box(box), deviations(limited_deviations(space, box)), cdf_(2 * box.size()) {
  polling_for(std::ssize(cdf_), [&](Index i) { cdf_[i] = log_tail(numbered(i).depth); });
  log_sum = log_largest = std::ranges::max(cdf_);
  if (log_largest == -kInfinity) return;
  double sum = 0;
  polling_for(std::ssize(cdf_), [&](Index i) { cdf_[i] = sum += std::exp(cdf_[i] - log_largest); });
  log_sum += std::log(sum);
}

Exits::Exit Exits::numbered(Index number) const {
  const Index i = number / 2;
  if (number % 2 == 0) return {i, -1, -box.limits[i].lower / deviations[i]};
  return {i, 1, box.limits[i].upper / deviations[i]};
}

Exits::Exit Exits::at(double fraction) const {
  const double inside = std::min(fraction * cdf_.back(), std::nextafter(cdf_.back(), 0.0));
  return numbered(std::ranges::upper_bound(cdf_, inside) - cdf_.begin());
}

}  // namespace tsextend
