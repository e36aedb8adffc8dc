#include "cycle/fit/curve.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "base/regression/least_squares.hpp"
#include "cycle/model/polynomials.hpp"
#include "cycle/model/regressors.hpp"

namespace tsextend {
namespace {

// Writes the regressors' slopes and means, and returns their standardised effect on each value. The
// baseline is an exact combination of its columns, so ordinary least squares recovers the
// coefficients under any noise model.
std::vector<double> separate_regressors(const CycleRow& row, const Sampling& sampling, Index trend,
                                        const ValueScale& scale, const StandardFit& fit,
                                        FittedCurve& out) {
  const Index n = sampling.size();
  std::vector<double> effects(n);
  if (row.regressors.empty()) return effects;
  const OrthonormalColumns polynomials = polynomial_baseline(sampling, trend);
  const std::vector<StandardRegressor> regressors(row.regressors.begin(), row.regressors.end());
  LeastSquares regression;
  regression.reset(polynomials);
  for (const StandardRegressor& each : regressors) regression.add(each.values.data(), each.least);
  std::vector<double> left(fit.baseline.begin(), fit.baseline.end());
  polynomials.remove_from(left.data());
  const std::vector<double> slopes = regression.solve(left.data());
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    const auto& [values, unit, least] = regressors[j];
    const double mean = dot(fit.weights.data(), values.data(), n);
    for (Index i = 0; i < n; ++i) effects[i] += slopes[j] * (values[i] - mean);
    out.slopes.push_back(
        slopes[j] == 0 ? 0 : std::ldexp(scale.size_of(slopes[j] / unit.size), -unit.exponent));
    out.means.push_back(row.regressors[j][0] +
                        std::ldexp((mean - values[0]) * unit.size, unit.exponent));
  }
  return effects;
}

// Returns value(i) at the position in x of each value i, and NaN at the gaps.
template <class Value>
std::vector<double> at_positions(const CycleRow& row, Value value) {
  std::vector<double> all(row.values.length(), kMissing);
  for (Index i = 0; i < row.values.count; ++i) all[row.values.positions[i]] = value(i);
  for (const auto& [copy, original] : row.copies) all[copy] = all[original];
  return all;
}

}  // namespace

// The mean of the groups' polynomials is stored as its values at Chebyshev nodes, from which Python
// interpolates it.
FittedCurve describe_curve(const CycleRow& row, const Sampling& sampling, Index trend,
                           const ValueScale& scale, const StandardFit& fit) {
  FittedCurve curve;
  curve.centre = sampling.centre;
  for (const double each : fit.coefficients) curve.coefficients.push_back(scale.size_of(each));
  curve.baselines = at_positions(row, [&](Index i) { return scale.level_of(fit.baseline[i]); });
  std::vector<double> polynomials = separate_regressors(row, sampling, trend, scale, fit, curve);
  if (!row.regressors.empty())
    curve.effects = at_positions(row, [&](Index i) { return scale.size_of(polynomials[i]); });
  for (Index i = 0; i < sampling.size(); ++i) polynomials[i] = fit.baseline[i] - polynomials[i];

  for (Index i = 0; i <= trend; ++i) {
    const double angle =
        std::numbers::pi * static_cast<double>(2 * i + 1) / static_cast<double>(2 * trend + 2);
    curve.nodes.push_back(sampling.span / 2 * std::cos(angle));
  }
  curve.levels.resize(trend + 1);
  for (const auto& [begin, end] : sampling.groups) {
    const std::vector<double> own =
        extrapolate_polynomial(std::span(sampling.times).subspan(begin, end - begin),
                               &polynomials[begin], trend, curve.nodes);
    const double weight =
        std::accumulate(fit.weights.begin() + begin, fit.weights.begin() + end, 0.0);
    add_multiple(curve.levels.data(), weight, own.data(), trend + 1);
  }
  for (double& level : curve.levels) level = scale.level_of(level);
  return curve;
}

}  // namespace tsextend
