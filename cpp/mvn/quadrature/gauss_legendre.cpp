#include "mvn/quadrature/gauss_legendre.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace tsextend {
namespace {

// The most nodes in one panel. The table of all rules up to this length takes a millisecond to
// build, and longer panels would save under a tenth of the nodes.
constexpr Index kLongestPanel = 48;

// The nodes and weights on (0, 1).
struct LegendreRule {
  std::array<double, kLongestPanel> nodes;
  std::array<double, kLongestPanel> weights;
};

// Returns P_n(x) and its derivative, by the three-term recurrence.
std::pair<double, double> legendre_polynomial(int n, double x) {
  double value = 1;
  double previous = 0;
  for (int k = 1; k <= n; ++k) {
    previous = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * previous) * (1.0 / k));
  }
  return {value, n * (previous - x * value) / (1 - x * x)};
}

// Newton's method finds each root from its asymptotic position, in at most four steps.
LegendreRule solve_legendre_rule(int n) {
  LegendreRule rule{};
  for (int i = 0; i < (n + 1) / 2; ++i) {
    double x = std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    for (int step = 0; step < 4; ++step) {
      const auto [value, slope] = legendre_polynomial(n, x);
      x -= value / slope;
    }
    const double slope = legendre_polynomial(n, x).second;
    rule.nodes[i] = (1 - x) / 2;
    rule.nodes[n - 1 - i] = (1 + x) / 2;
    rule.weights[i] = rule.weights[n - 1 - i] = 1 / ((1 - x * x) * slope * slope);
  }
  return rule;
}

struct LegendreRules {
  LegendreRules() {
    for (int n = 1; n <= kLongestPanel; ++n) of_length[n] = solve_legendre_rule(n);
  }
  std::array<LegendreRule, kLongestPanel + 1> of_length{};
};

}  // namespace

Index legendre_count(Index wanted) {
  if (wanted <= kLongestPanel) return wanted;
  // Each further panel has ends of its own, where a rule needs a few more nodes.
  constexpr Index kForEnds = 3;
  const Index count = wanted + kForEnds * (wanted / (kLongestPanel - kForEnds));
  return round_up(count, ceil_div(count, kLongestPanel));
}

void legendre_nodes(double lower, double width, Index count, double* nodes, double* weights) {
  static const LegendreRules rules;
  const Index panels = ceil_div(count, kLongestPanel);
  const Index length = count / panels;
  const LegendreRule& rule = rules.of_length[length];
  const double part = width / static_cast<double>(panels);
  for (Index panel = 0; panel < panels; ++panel) {
    const double start = lower + part * static_cast<double>(panel);
    for (Index i = 0; i < length; ++i) {
      nodes[panel * length + i] = start + part * rule.nodes[i];
      weights[panel * length + i] = part * rule.weights[i];
    }
  }
}

}  // namespace tsextend
