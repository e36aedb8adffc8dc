#include "mvn/quadrature/sinc_weights.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "mvn/quadrature/gauss_legendre.hpp"

namespace tsextend {
namespace {

// A wider window passes more of the band up to the Nyquist frequency. A narrower one copes better
// with an integrand that grows steeply beyond its limit.
constexpr double kWindowDeviation = 4;

double windowed_sinc(double x) {
  const double angle = std::numbers::pi * x;
  const double z = x / kWindowDeviation;
  return x == 0 ? 1 : std::sin(angle) / angle * std::exp(-0.5 * z * z);
}

}  // namespace

SincTable::SincTable(SincWeights kind) {
  // K is even, so it is enough to tabulate K(-x) and S(-x) for x >= 0. S is summed from the far
  // end, which keeps the relative accuracy of its small values.
  constexpr Index kLast = (kReach - 1) * kPhases;
  std::vector<double> left(kLast + 1);
  for (Index i = kLast - 1; i >= 0; --i) {
    const double x = static_cast<double>(i) / kPhases;
    if (kind == SincWeights::kValueAt) {
      left[i] = windowed_sinc(x);
      continue;
    }
    std::array<double, 3> nodes{};
    std::array<double, 3> weights{};
    legendre_nodes(x, 1.0 / kPhases, 3, nodes.data(), weights.data());
    left[i] = left[i + 1];
    for (int k = 0; k < 3; ++k) left[i] += weights[k] * windowed_sinc(nodes[k]);
  }
  for (Index entry = 0; entry < std::ssize(entries_); ++entry) {
    const Index x = entry / kRowLength - 1 - kPhases * (entry % kRowLength - kReach - kMostRead);
    const bool is_inside = kind == SincWeights::kIntegralBelow ? x > 0 : x < 0;
    const double value = left[std::min(std::abs(x), kLast)];
    entries_[entry] = kind != SincWeights::kValueAt && is_inside ? 1 - value : value;
  }
}

const SincTable& SincTable::of(SincWeights kind) {
  static const std::array<SincTable, 3> tables{SincTable(SincWeights::kValueAt),
                                               SincTable(SincWeights::kIntegralBelow),
                                               SincTable(SincWeights::kIntegralAbove)};
  return tables[static_cast<std::size_t>(kind)];
}

}  // namespace tsextend
