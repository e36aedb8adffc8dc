#include "cycle/model/polynomials.hpp"

#include <algorithm>

namespace tsextend {
namespace {

// Times are scaled to [-1, 1], so a column has a norm of about 1 unless the distinct times have run
// out. In that case only rounding is left, which is far below this sum of squares.
constexpr double kLeastSquares = 1e-18;

// Maps the interval from `first` to `last` onto [-1, 1].
double scaled_time(double time, double first, double last) {
  const double half_span = (last - first) / 2;
  return half_span > 0 ? (time - (first + half_span)) / half_span : 0;
}

// Adds the degrees from 0 on. The caller has written degree 0 as the next layer.
void add_degrees(OrthonormalColumns& columns, std::span<const IndexRange> supports,
                 const std::vector<double>& scaled_times, Index trend) {
  columns.add_layer(supports, 0);
  for (Index degree = 1; degree <= trend; ++degree, check_interrupt()) {
    double* next = columns.next();
    for (Index i = 0; i < columns.size(); ++i) next[i] = columns[degree - 1][i] * scaled_times[i];
    columns.add_layer(supports, kLeastSquares);
  }
}

}  // namespace

OrthonormalColumns polynomial_baseline(const Sampling& sampling, Index trend) {
  const std::vector<double>& times = sampling.times;
  std::vector<double> scaled(trend > 0 ? sampling.size() : 0);
  for (const auto [begin, end] : sampling.groups) {
    for (Index i = begin; i < end && trend > 0; ++i)
      scaled[i] = scaled_time(times[i], times[begin], times[end - 1]);
  }
  OrthonormalColumns columns;
  columns.reset(sampling.size());
  std::fill_n(columns.next(), sampling.size(), 1);
  add_degrees(columns, sampling.groups, scaled, trend);
  return columns;
}

// The new times join the regression with a weight so small that they do not affect it. Their
// residuals, from a value of 0, are then minus the weighted polynomial.
std::vector<double> extrapolate_polynomial(std::span<const double> times, const double* values,
                                           Index trend, std::span<const double> new_times) {
  constexpr double kWeight = 0x1p-800;
  std::vector<double> scaled(times.begin(), times.end());
  scaled.insert(scaled.end(), new_times.begin(), new_times.end());
  for (double& time : scaled) time = scaled_time(time, times.front(), times.back());
  const IndexRange all{0, std::ssize(scaled)};
  OrthonormalColumns columns;
  columns.reset(all.size());
  std::fill_n(std::fill_n(columns.next(), times.size(), 1), new_times.size(), kWeight);
  add_degrees(columns, {&all, 1}, scaled, trend);
  std::vector<double> residuals(values, values + times.size());
  residuals.resize(all.size());
  columns.remove_from(residuals.data());
  residuals.erase(residuals.begin(), residuals.begin() + std::ssize(times));
  for (double& each : residuals) each /= -kWeight;
  return residuals;
}

}  // namespace tsextend
