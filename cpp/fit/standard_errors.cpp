#include "fit/standard_errors.hpp"

#include <algorithm>
#include <cmath>

#include "base/regression/sweep.hpp"

namespace tsextend {
namespace {

// The costs and profiles at a point, and at steps of +h and -h along each coordinate and each pair.
struct CentralDifferences {
  CentralDifferences(Likelihood& likelihood, ParameterMap& map, Accuracy accuracy,
                     const Point& point)
      : k(map.size()), steps(k), costs(1 + k * (k + 1)), profiles(costs.size()) {
    // A step is this fraction of the coordinate's standard error with the others held. It changes
    // the cost by 2e-6, which is far above its rounding and well within the quadratic region.
    constexpr double kStep = 2e-3;
    std::vector<double> expected(k * k);
    map.expected_hessian(point, expected.data());
    const auto count = static_cast<double>(likelihood.series().observed);
    std::vector<double> points = point;
    points.reserve(k * costs.size());
    for (Index i = 0; i < k; ++i) {
      steps[i] = kStep / std::sqrt(std::max(expected[i * k + i], count));
      for (Index j = 0; j <= i; ++j) {
        for (const double sign : {1.0, -1.0}) {
          double* moved = &*points.insert(points.end(), point.begin(), point.end());
          moved[i] += sign * steps[i];
          if (j < i) moved[j] += sign * steps[j];
        }
      }
    }
    likelihood.evaluate(map, points.data(), costs, accuracy, profiles.data());
  }

  // Returns the number of the point at +h along i and j <= i. The one at -h follows it.
  static Index number(Index i, Index j) { return 1 + i * (i + 1) + 2 * j; }

  // Returns the gradient of value(the number of a point).
  template <class Value>
  std::vector<double> gradient(Value value) const {
    std::vector<double> out(k);
    for (Index i = 0; i < k; ++i)
      out[i] = (value(number(i, i)) - value(number(i, i) + 1)) / (2 * steps[i]);
    return out;
  }

  std::vector<double> hessian() const {
    const auto second = [&](Index i, Index j) {
      return (costs[number(i, j)] - costs[0]) + (costs[number(i, j) + 1] - costs[0]);
    };
    std::vector<double> out(k * k);
    for (Index i = 0; i < k; ++i) {
      for (Index j = 0; j <= i; ++j) {
        const double mixed =
            i == j ? second(i, i) : (second(i, j) - second(i, i) - second(j, j)) / 2;
        out[i * k + j] = out[j * k + i] = mixed / (steps[i] * steps[j]);
      }
    }
    return out;
  }

  Index k;
  std::vector<double> steps;
  std::vector<double> costs;
  std::vector<Profile> profiles;
};

}  // namespace

StandardErrors finish_fit(Likelihood& likelihood, ParameterMap& map, Accuracy accuracy,
                          Point& point) {
  const Index k = map.size();
  const CentralDifferences around(likelihood, map, accuracy, point);
  std::vector<double> covariance = around.hessian();
  const bool is_definite = invert_definite(covariance.data(), k);
  std::vector<double> product(k);
  const auto variance_along = [&](const double* gradient) {
    multiply(covariance.data(), gradient, k, product.data());
    return dot(gradient, product.data(), k);
  };
  StandardErrors errors{std::vector<double>(k, kMissing), around.profiles[0].variances};
  for (std::size_t j = 0; j < errors.regression.size(); ++j) {
    const auto gradient =
        around.gradient([&](Index i) { return around.profiles[i].coefficients[j]; });
    errors.regression[j] =
        std::sqrt(errors.regression[j] + (is_definite ? variance_along(gradient.data()) : 0));
  }
  if (!is_definite) return errors;
  std::vector<double> jacobian(k * k);
  map.jacobian(point, jacobian.data());
  for (Index i = 0; i < k; ++i) errors.parameters[i] = std::sqrt(variance_along(&jacobian[i * k]));

  const auto gradient = around.gradient([&](Index i) { return around.costs[i]; });
  multiply(covariance.data(), gradient.data(), k, product.data());
  Point closer = point;
  add_multiple(closer.data(), -1, product.data(), k);
  const double rounding = 1e-14 * static_cast<double>(likelihood.series().observed);
  if (likelihood.cost(map, closer, accuracy) < around.costs[0] + rounding) point = closer;
  return errors;
}

}  // namespace tsextend
