#include "mvn/sampler/proposal.hpp"

#include <algorithm>
#include <cmath>

#include "base/compensated_sum.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

std::vector<Site> tempered(const Guide& guide, double tempering) {
  std::vector<Site> sites;
  sites.reserve(guide.sites.size());
  for (const Site& site : guide.sites) sites.push_back({site.precision * tempering, 0});
  return sites;
}

// Overwrites y with Sigma^-1 y, and returns y' Sigma^-1 y.
double solve(const Chain& chain, std::vector<double>& y) {
  std::vector<double> state(chain.order + 1);
  CompensatedSum form;
  Poller poller;
  for (Index t = 0; t < chain.size(); ++t, poller.tick(chain.order)) {
    const double prediction = state[0];
    const double error = y[t] - prediction;
    y[t] = chain.steps[t].kind == Chain::Kind::kSkipped ? 0 : error / chain.steps[t].variance;
    form.add(error * y[t]);
    for (Index i = 0; i < chain.order; ++i) {
      state[i] = state[i + 1] + chain.phi[i] * prediction + chain.gain(t)[i] * error;
    }
  }
  std::ranges::fill(state, 0);
  for (Index t = chain.size() - 1; t >= 0; --t, poller.tick(chain.order)) {
    double carried = 0;
    for (Index i = chain.order - 1; i >= 0; --i) {
      y[t] += chain.gain(t)[i] * state[i];
      carried += chain.phi[i] * state[i];
      state[i + 1] = state[i];
    }
    state[0] = carried - y[t];
  }
  return form.value();
}

// Column s is the response to a unit draw at step s.
std::vector<double> regressions_on_draws(const Chain& chain, const Lookahead& ahead) {
  const Index n = chain.size();
  std::vector<double> matrix(n * n);
  for (Index s = 0; s < n; ++s) {
    std::vector<double> state(chain.order + 1);
    for (Index t = s; t + 1 < n; ++t) {
      const double prediction = state[0];
      const double error = (t == s ? 1 : 0) - prediction;
      for (Index i = 0; i < chain.width(t + 1); ++i) {
        state[i] = state[i + 1] + chain.phi[i] * prediction + chain.gain(t)[i] * error;
        matrix[(t + 1) * n + s] += ahead.slopes(t + 1)[i] * state[i];
      }
    }
  }
  return matrix;
}

}  // namespace

Proposal::Proposal(const Chain& chain, const Guide& guide, double tempering)
    : chain(chain), ahead(chain, tempered(guide, tempering)), violations(guide.violations) {
  std::vector<double> nu = guide.means;
  const double form = solve(chain, nu);
  CompensatedSum total;
  total.add(chain.log_given_deviations - 0.5 * form);
  double magnitude = form;
  steps.reserve(chain.size());
  polling_for(chain.size(), [&](Index t) {
    const Chain::Step& step = chain.steps[t];
    const double variance = ahead.variances[t];
    const double deviation = std::sqrt(variance);
    steps.push_back({deviation, 0, 0, 0, {}});
    if (step.kind == Chain::Kind::kGiven) total.add(-0.5 * std::log(step.variance));
    if (step.kind != Chain::Kind::kLimited) return;
    const double tilt = nu[t] * deviation;
    const double narrowing = 1 - variance / step.variance;
    const Site site{guide.sites[t].precision * tempering, 0};
    steps.back() = {deviation, tilt, 0.5 * site.seen_through(variance).precision * variance,
                    narrowing > 0.2 ? 0.8 * narrowing : 0,
                    step.limits.standardised(guide.means[t], deviation).standardised(-tilt, 1)};
    total.add(0.5 * (tilt * tilt + std::log(variance / step.variance)));
    magnitude += 1 + tilt * tilt;
    // The state is rounded too, and the mass between close limits is a difference of two tails.
    const double width = steps.back().limits.width;
    const double of_state = (1 + std::abs(tilt)) * chain.spread / deviation;
    single_rounding +=
        0x1p-24 * (1 + tilt * tilt + of_state + (width > 0.01 ? 1 / width : kInfinity));
  });
  log_constant = total.value();
  rounding = 1e-14 * magnitude;
  if (chain.order == chain.size() && chain.size() <= kLongestDense) {
    regressions = regressions_on_draws(chain, ahead);
  }
  rounding += chain.variance_error * form;
}

}  // namespace tsextend
