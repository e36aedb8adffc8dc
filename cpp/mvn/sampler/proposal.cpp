#include "mvn/sampler/proposal.hpp"

#include <algorithm>
#include <cmath>

#include "base/compensated_sum.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Returns the sites with tempered precisions. Their linear terms are dropped, since the tilt takes
// their role.
std::vector<Site> tempered_sites(const Guide& guide, double tempering) {
  std::vector<Site> sites = guide.sites;
  for (Site& site : sites) site = {site.precision * tempering, 0};
  return sites;
}

// Overwrites y with Sigma^-1 y, and returns y' Sigma^-1 y. A forward pass finds the innovations
// over their variances, and a backward pass applies the transpose of that filter.
double solve_covariance(const InnovationsForm& form, std::vector<double>& y) {
  std::vector<double> state(form.order + 1);
  CompensatedSum quadratic;
  Poller poller;
  for (Index t = 0; t < form.size(); ++t, poller.tick(form.order)) {
    const double prediction = state[0];
    const double error = y[t] - prediction;
    y[t] = form.steps[t].kind == StepKind::kSkipped ? 0 : error / form.steps[t].variance;
    quadratic.add(error * y[t]);
    for (Index i = 0; i < form.order; ++i) {
      state[i] = state[i + 1] + form.phi[i] * prediction + form.gain(t)[i] * error;
    }
  }
  std::ranges::fill(state, 0);
  for (Index t = form.size() - 1; t >= 0; --t, poller.tick(form.order)) {
    double carried = 0;
    for (Index i = form.order - 1; i >= 0; --i) {
      y[t] += form.gain(t)[i] * state[i];
      carried += form.phi[i] * state[i];
      state[i + 1] = state[i];
    }
    state[0] = carried - y[t];
  }
  return quadratic.value();
}

// Returns Proposal::regressions. Column s is the response to a unit draw at step s.
std::vector<double> regressions_on_draws(const InnovationsForm& form, const Lookahead& lookahead) {
  const Index n = form.size();
  std::vector<double> matrix(n * n);
  for (Index s = 0; s < n; ++s) {
    std::vector<double> state(form.order + 1);
    for (Index t = s; t + 1 < n; ++t) {
      const double prediction = state[0];
      const double error = (t == s ? 1 : 0) - prediction;
      for (Index i = 0; i < form.width(t + 1); ++i) {
        state[i] = state[i + 1] + form.phi[i] * prediction + form.gain(t)[i] * error;
        matrix[(t + 1) * n + s] += lookahead.slopes(t + 1)[i] * state[i];
      }
    }
  }
  return matrix;
}

}  // namespace

Proposal::Proposal(const InnovationsForm& form, const Guide& guide, double tempering)
    : form(form), lookahead(form, tempered_sites(guide, tempering)), violations(guide.violations) {
  std::vector<double> nu = guide.means;
  const double quadratic = solve_covariance(form, nu);
  CompensatedSum total;
  total.add(form.log_given_deviations - 0.5 * quadratic);
  double magnitude = quadratic;
  steps.reserve(form.size());
  polling_for(form.size(), [&](Index t) {
    const InnovationsForm::Step& step = form.steps[t];
    const double variance = lookahead.variances[t];
    const double deviation = std::sqrt(variance);
    steps.push_back({deviation, 0, 0, 0, {}});
    if (step.kind == StepKind::kGiven) total.add(-0.5 * std::log(step.variance));
    if (step.kind != StepKind::kLimited) return;
    const double tilt = nu[t] * deviation;
    // The tail is stretched in proportion to the fraction of the variance that the lookahead
    // removes, unless that is small. The stretch changes the variance of the estimate, but not its
    // mean.
    const double narrowing = 1 - variance / step.variance;
    const Site site{guide.sites[t].precision * tempering, 0};
    steps.back() = {deviation, tilt, 0.5 * site.convolved(variance).precision * variance,
                    narrowing > 0.2 ? 0.8 * narrowing : 0,
                    step.limits.standardised(guide.means[t], deviation).standardised(-tilt, 1)};
    total.add(0.5 * (tilt * tilt + std::log(variance / step.variance)));
    magnitude += 1 + tilt * tilt;
    // The step's log weight has terms of sizes 1 and tilt^2, each with one rounding. The state is
    // rounded relative to the largest standard deviation, and the log weight has a slope of about 1
    // + |tilt| in u. The mass between close limits is a difference of two tails, which magnifies a
    // rounding by 1 / width. Very close limits rule single precision out.
    const double width = steps.back().limits.width;
    const double state_rounding = (1 + std::abs(tilt)) * form.largest_deviation / deviation;
    single_rounding += kSingleRounding *
                       (1 + tilt * tilt + state_rounding + (width > 0.01 ? 1 / width : kInfinity));
  });
  log_constant = total.value();
  // `magnitude` sums the sizes of the terms of a log weight. Each is allowed a relative error of
  // 1e-14, which is about 90 roundings of double precision.
  rounding = 1e-14 * magnitude;
  if (form.order == form.size() && form.size() <= kMostPivoted) {
    regressions = regressions_on_draws(form, lookahead);
  }
  // A relative error in the variances carries over to the quadratic form.
  rounding += form.variance_error * quadratic;
}

}  // namespace tsextend
