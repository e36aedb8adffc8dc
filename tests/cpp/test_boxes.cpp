// Tests the truncated normal against quadrature, and the two orders of integration against an exact
// probability and against each other.
#include <algorithm>

#include "mvn/guide/guided_form.hpp"
#include "mvn/sampler/replicates.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

// Returns the integral from a to b of the normal density, divided by the density at `peak`. It uses
// the three-point Gauss-Legendre rule on each panel.
double scaled_mass(double a, double b, double peak) {
  constexpr int kPanels = 4000;
  const double reach = 180 / (std::abs(peak) + std::sqrt(peak * peak + 180));  // to exp(-90)
  const double from = std::max(a - peak, -reach);
  const double width = (std::min(b - peak, reach) - from) / kPanels;
  double sum = 0;
  for (int panel = 0; panel < kPanels; ++panel) {
    for (const double node : {-1, 0, 1}) {
      const double s = from + width * (panel + 0.5 + node * std::sqrt(0.15));
      sum += (node == 0 ? 8 : 5) * std::exp(-s * (peak + s / 2));
    }
  }
  return sum * width / 18;
}

template <class V, Sides S>
void check_interval(double lower, double upper, double tolerance) {
  CAPTURE(lower);
  CAPTURE(upper);
  TruncatedNormal<V> normal{};
  if (S == Sides::kTwo) {
    normal.set(splat<V>(lower), splat<V>(upper), static_cast<Element<V>>(upper - lower));
  } else {
    normal.set(splat<V>(upper));
  }
  const double peak = std::clamp(0.0, lower, upper);
  const double mass = scaled_mass(lower, upper, peak);
  const double exact = std::log(mass) - (peak * peak + std::log(2 * std::numbers::pi)) / 2;
  const double found = std::log(double{normal.factor()[0]}) + normal.exponent()[0];
  CHECK(std::abs(found - exact) < tolerance * std::max(1.0, std::abs(exact)));
  for (const double fraction : {0x1p-20, 0.25, 0.875}) {
    normal.template choose<S>(splat<V>(fraction));
    const double z = normal.template quantile<S>()[0];
    const double density = std::exp(-(z - peak) * (z + peak) / 2);
    const double miss = (scaled_mass(lower, z, peak) - fraction * mass) / density;
    CHECK(std::abs(miss) < tolerance * std::max(1.0, std::abs(z)));
  }
}

template <class V>
void check_intervals(const std::vector<double>& uppers, const std::vector<double>& widths,
                     double tolerance) {
  for (const double upper : uppers) {
    check_interval<V, Sides::kOne>(-kInfinity, upper, tolerance);
    for (const double width : widths) {
      if (upper - width < upper) check_interval<V, Sides::kTwo>(upper - width, upper, tolerance);
    }
  }
}

TEST_CASE("the truncated normal matches quadrature") {
  check_intervals<Floats>({-8, -1, 0, 0.4, 3, 12}, {4, 0.3}, 3e-6);
  check_intervals<Doubles>({-8, -1, 0, 0.4, 3, 12, -1e4, -200, -31, -29, 40},
                           {4, 0.3, 0x1p-8, 0x1p-40}, 1e-12);
}

Estimate estimate_by(const GuidedForm& guided, double tempering, const Key& key) {
  const Proposal proposal(guided.form, guided.guide, tempering);
  Replicates replicates(proposal, key, 5e-3);
  do {
    replicates.refine(0);
  } while (replicates.estimate().error > 5e-3 && replicates.work() < 1e7);
  return replicates.estimate();
}

// If x_t = e_t - e_(t-1), then m values are all negative when m + 1 innovations are in decreasing
// order, which has a probability of 1 / (m + 1)!.
TEST_CASE("each order of integration gives a probability that is known exactly") {
  const StateSpace space(Model{{}, {-1}});
  const double zero = 0;
  for (const Index m : {3, 10, 30}) {
    CAPTURE(m);
    const SeriesView upper("x", &zero, {}, {m, 0});
    const Box box(space, {&upper}, 0);
    double exact = 0;
    for (Index k = 2; k <= m + 1; ++k) exact -= std::log(static_cast<double>(k));
    for (const SharedForm& guided :
         {guided_in_pivoted_order(space, box), guided_in_time_order(space, box)}) {
      const Estimate estimate = estimate_by(*guided, 0.4, kKey);
      CHECK(estimate.error < 0.02);
      CHECK(std::abs(estimate.value - exact) <= 5.0 / 3 * estimate.error);  // five standard errors
    }
  }
}

TEST_CASE("the two orders of integration agree") {
  constexpr Index kLength = 20;
  Noise noise;
  const std::vector<std::pair<double, double>> limits{
      {-kInfinity, 0}, {-kInfinity, 2.5}, {1, kInfinity}, {-1.5, 1.5}, {0.1, 0.2}};
  for (Index trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const double partial = 1.6 * noise.uniform() - 0.8;
    const StateSpace space({{(1.8 * noise.uniform() - 0.9) * (1 - partial), partial},
                            {0.6 * noise.normal(), 0.6 * noise.normal()}});
    const double deviation = space.process.scale() * std::sqrt(space.process.variance());
    const std::vector<double> lower(kLength, limits[trial % 5].first * deviation);
    std::vector<double> upper(kLength, limits[trial % 5].second * deviation);
    std::vector<double> given(kLength);
    if (trial % 2 == 1) {
      upper[2] = upper[10] = given[2] = given[10] = 0.5;
      upper[5] = upper[13] = std::numeric_limits<double>::quiet_NaN();
    }
    const auto view = [](const std::vector<double>& x) {
      return SeriesView("x", x.data(), {}, {kLength, sizeof(double)});
    };
    const std::array views{view(upper), view(lower), view(given)};
    const Box box(space, {&views[0], &views[1], &views[2]}, 0);
    const Estimate first = estimate_by(*guided_in_pivoted_order(space, box), 0.3, kKey);
    const Estimate second = estimate_by(*guided_in_time_order(space, box), 0.5, {5, 6, 7, 8});
    const double error = std::hypot(first.error, second.error);
    CHECK(error < 0.02);
    CHECK(std::abs(first.value - second.value) <= 5.0 / 3 * error);  // five standard errors
  }
}

}  // namespace
}  // namespace tsextend::testing
