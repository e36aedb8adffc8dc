#include "mvn/guide/chain.hpp"

#include <cmath>
#include <utility>

#include "arma/conditional/pivoted_cholesky.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

Chain in_time_order(const StateSpace& space, const Box& box) {
  const Index m = std::ssize(box.given);
  Chain chain;
  chain.order = std::min(space.order, m);
  chain.spread = std::sqrt(space.process.variance());
  chain.phi = space.phi;
  chain.steps.reserve(m);
  chain.gains.reserve(m * chain.order);
  Pattern observed = box.given;
  for (const Index t : box.times) observed[t] = 1;
  const Gains<double> gains(space, std::move(observed));
  auto limits = box.limits.begin();
  Poller poller;
  for (Index t = 0; t < m; ++t, poller.tick(chain.order)) {
    if (!gains.observed(t)) {
      chain.steps.push_back({Chain::Kind::kSkipped, 0, {}});
    } else if (box.given[t] != 0) {
      chain.steps.push_back({Chain::Kind::kGiven, gains[t][0], {}});
    } else {
      chain.steps.push_back({Chain::Kind::kLimited, gains[t][0], *limits++});
    }
    for (Index i = 0; i < chain.order; ++i) {
      const double gain = space.phi[i] + (i + 1 < space.order ? gains[t][i + 1] : 0);
      chain.gains.push_back(gains.observed(t) ? gain : 0);
    }
  }
  if (box.has_conditions()) {
    const Gains<double> alone(space, box.given);
    polling_for(m, [&](Index t) {
      if (alone.observed(t)) chain.log_given_deviations += 0.5 * std::log(alone[t][0]);
    });
  }
  return chain;
}

double error_of_time_order(const StateSpace& space, const Box& box) {
  const Index first = box.times.front();
  if (std::find(box.given.begin() + first, box.given.end(), 1) == box.given.end()) return 0;
  // Against the reordered chain, nearly cancelling roots reach this, and others stay far below.
  return 0x1p-42 * std::pow(rounding_gain(space, box.given, first), 2);
}

std::optional<Chain> in_weighted_order(const StateSpace& space, const Box& box,
                                       std::span<const double> weights, bool precise,
                                       std::vector<Index>& values) {
  std::optional<PivotedFactor> factor =
      pivoted_factor(space, box.given, box.times, weights, precise);
  if (!factor) return std::nullopt;
  values = std::move(factor->order);
  Chain chain;
  chain.order = box.size();
  chain.spread = std::sqrt(factor->largest_variance);
  chain.variance_error = factor->variance_error;
  chain.phi.resize(box.size());
  chain.gains = std::move(factor->gains);
  for (Index t = 0; t < box.size(); ++t) {
    chain.steps.push_back({Chain::Kind::kLimited, factor->variances[t], box.limits[values[t]]});
  }
  return chain;
}

}  // namespace tsextend
