#include "fit/starts/hannan_rissanen.hpp"

#include <algorithm>
#include <cmath>

#include "arma/model/partials.hpp"
#include "base/regression/sweep.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"
#include "fit/likelihood/polynomial.hpp"

namespace tsextend {
namespace {

constexpr Index kPadding = 2 * kMaxFitOrder;

}  // namespace

void HannanRissanen::begin(const StandardSeries& series) {
  std::vector<double> differences;
  if (!series.differencing.empty())
    apply_polynomial(series.differencing, differences = series.values);
  const std::vector<double>& values = differences.empty() ? series.values : differences;
  length_ = std::ssize(values);
  has_gaps_ = series.has_gaps();
  long_order_ = 0;
  values_.assign(length_ + 2 * kPadding, 0);
  polling_for(length_,
              [&](Index t) { values_[kPadding + t] = std::isnan(values[t]) ? 0 : values[t]; });
}

// Finds the residuals of the Yule-Walker autoregression, by the Levinson-Durbin recursion. A tiny
// ridge keeps it defined for a noiseless series.
void HannanRissanen::whiten(Index order) {
  const double* x = &values_[kPadding];
  std::vector<double> gamma(order + 1);
  Poller poller;
  for (Index h = 0; h <= order; ++h, poller.tick(length_)) gamma[h] = dot(x, x - h, length_);
  std::vector<double> phi(order);
  double variance = gamma[0] * (1 + 1e-9);
  for (Index last = 0; last < order; ++last) {
    double left = gamma[last + 1];
    for (Index i = 0; i < last; ++i) left -= phi[i] * gamma[last - i];
    phi[last] = left / variance;
    add_mirrored(std::span(phi).first(last), -phi[last]);
    variance *= 1 - phi[last] * phi[last];
  }
  residuals_ = values_;
  for (Index i = 0; i < order; ++i, poller.tick(length_)) {
    add_multiple(&residuals_[kPadding], -phi[i], x - i - 1, length_);
  }
  long_order_ = order;
}

Point HannanRissanen::estimate(Orders orders) {
  const Index p = orders.p;
  const Index q = orders.q;
  const Index k = orders.size();
  const auto usual = static_cast<Index>(2.5 * std::log(static_cast<double>(length_)));
  const Index long_order = std::min(std::max(usual, k + 3), kPadding);
  if (q > 0 && long_order != long_order_) whiten(long_order);

  // Sums that run on past the end keep a pure AR estimate stationary.
  const Index size = length_ + (q > 0 ? 0 : p);
  const double* x = &values_[kPadding];
  const auto regressor = [&](Index i) {
    return i < p ? x - i - 1 : &residuals_[kPadding - (i - p) - 1];
  };
  std::vector<double> normal(k * k);
  std::vector<double> right(k);
  Poller poller;
  for (Index i = 0; i < k; ++i, poller.tick(k * size)) {
    for (Index j = 0; j <= i; ++j)
      normal[i * k + j] = normal[j * k + i] = dot(regressor(i), regressor(j), size);
    normal[i * k + i] *= 1 + 1e-6;
    right[i] = dot(regressor(i), x, size);
  }
  std::vector<double> estimates(k);
  if (invert_definite(normal.data(), k)) multiply(normal.data(), right.data(), k, estimates.data());

  Polynomial ar(p);
  for (Index i = 0; i < p; ++i) ar[i] = -estimates[i];
  const std::span ma = std::span(estimates).subspan(p);
  make_invertible(ar);
  make_invertible(ma);
  Point point = point_of(std::move(ar), ma);
  // Regular gaps can make the likelihood symmetric and put this estimate on a saddle, so it is
  // moved a little.
  for (double& coordinate : point) coordinate = has_gaps_ ? 0.99 * coordinate + 0.009 : coordinate;
  return point;
}

}  // namespace tsextend
