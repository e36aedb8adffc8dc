#include "mvn/guide/innovations_form.hpp"

#include <cmath>
#include <utility>

#include "base/runtime/parallel.hpp"

namespace tsextend {

InnovationsForm in_time_order(const StateSpace& space, const Box& box) {
  const Index m = std::ssize(box.given);
  InnovationsForm form;
  form.order = std::min(space.order, m);
  form.largest_deviation = std::sqrt(space.process.variance());
  form.phi = space.phi;
  form.steps.reserve(m);
  form.gains.reserve(m * form.order);
  Pattern observed = box.given;
  for (const Index t : box.times) observed[t] = 1;
  const Gains<double> gains(space, std::move(observed));
  auto limits = box.limits.begin();
  Poller poller;
  for (Index t = 0; t < m; ++t, poller.tick(form.order)) {
    if (!gains.observed(t)) {
      form.steps.push_back({StepKind::kSkipped, 0, {}});
    } else if (box.given[t] != 0) {
      form.steps.push_back({StepKind::kGiven, gains[t][0], {}});
    } else {
      form.steps.push_back({StepKind::kLimited, gains[t][0], *limits++});
    }
    for (Index i = 0; i < form.order; ++i) {
      const double gain = space.phi[i] + (i + 1 < space.order ? gains[t][i + 1] : 0);
      form.gains.push_back(gains.observed(t) ? gain : 0);
    }
  }
  if (box.has_conditions()) {
    const Gains<double> alone(space, box.given);
    polling_for(m, [&](Index t) {
      if (alone.observed(t)) form.log_given_deviations += 0.5 * std::log(alone[t][0]);
    });
  }
  return form;
}

double error_of_time_order(const StateSpace& space, const Box& box) {
  const Index first = box.times.front();
  if (std::find(box.given.begin() + first, box.given.end(), 1) == box.given.end()) return 0;
  // The factor is empirical. Compared with the pivoted order, models with nearly cancelling roots
  // reach this error, and others stay far below it.
  return 0x1p-42 * std::pow(rounding_gain(space, box.given, first), 2);
}

std::optional<InnovationsForm> in_pivoted_order(const StateSpace& space, const Box& box,
                                                std::span<const double> weights,
                                                PivotPrecision precision,
                                                std::vector<Index>& values) {
  std::optional<PivotedFactor> factor =
      pivoted_factor(space, box.given, box.times, weights, precision);
  if (!factor) return std::nullopt;
  values = std::move(factor->order);
  InnovationsForm form;
  form.order = box.size();
  form.largest_deviation = std::sqrt(factor->largest_variance);
  form.variance_error = factor->variance_error;
  form.phi.resize(box.size());
  form.gains = std::move(factor->gains);
  for (Index t = 0; t < box.size(); ++t) {
    form.steps.push_back({StepKind::kLimited, factor->variances[t], box.limits[values[t]]});
  }
  return form;
}

}  // namespace tsextend
