#include "arma/kalman/state_space.hpp"

#include <algorithm>

#include "arma/kalman/root_columns.hpp"
#include "arma/kalman/steps.hpp"
#include "arma/model/levinson.hpp"
#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Returns Cov(x_t, s_t[j]) for j = 0, ..., r. The state is
//
//   s_t[j] = sum over k >= j of (phi[k] x_(t+j-k-1) + theta[k] e_(t+j-k)).
std::vector<DoubleDouble> first_row(const StateSpace& space) {
  const Index r = space.order;
  const std::vector<DoubleDouble>& gamma = space.process.leading_autocovariance();
  std::vector<DoubleDouble> psi(space.theta.begin(), space.theta.end());  // Cov(x_{t+h}, e_t)
  std::vector<DoubleDouble> row(r + 1);
  Poller poller;
  for (Index h = 1; h < r; ++h) {
    for (Index i = 0; i < h; ++i) {
      if (space.phi[i] != 0) psi[h] += space.phi[i] * psi[h - 1 - i];
    }
    poller.tick(h);
  }
  row[0] = gamma[0];
  for (Index k = 1; k < r; ++k) {
    for (Index j = 1; j <= k && space.phi[k] != 0; ++j) row[j] += space.phi[k] * gamma[k - j + 1];
    for (Index j = 1; j <= k && space.theta[k] != 0; ++j) row[j] += space.theta[k] * psi[k - j];
    poller.tick(k);
  }
  return row;
}

// Returns the lower triangle of the stationary covariance, in the layout of a Factor. By
// stationarity, each element is the one below and to the right of it, plus terms from the first
// row.
template <class T>
std::vector<T> stationary_covariance(const StateSpace& space) {
  const Index r = space.order;
  const std::vector<DoubleDouble> row = first_row(space);
  const std::vector<double>& phi = space.phi;
  const std::vector<double>& theta = space.theta;
  std::vector<T> covariance;
  covariance.reserve(r * r);
  Poller poller;
  for (Index j = 0; j < r; ++j, poller.tick(r)) covariance.resize((j + 1) * r);
  std::vector<DoubleDouble> column(r);
  for (Index j = r - 1; j >= 0; --j) {
    const DoubleDouble with_phi = row[j + 1] + phi[j] * row[0];
    for (Index i = j; i < r; ++i) {
      DoubleDouble& element = column[i - j];
      if (phi[i] != 0) element += phi[i] * with_phi;
      if (phi[j] != 0) element += phi[j] * row[i + 1];
      if (theta[j] != 0) element += DoubleDouble{theta[i]} * theta[j];
      covariance[j * r + i - j] = static_cast<T>(element);
    }
    poller.tick(r);
  }
  return covariance;
}

}  // namespace

// The matrix can be singular, as it is with a common root. Raising its diagonal by the rounding
// error of the factorisation, which is under 4 j roundings in column j, keeps that stable without
// pivoting. Pivoting would destroy the triangular form.
template <class T>
Factor<T> stationary_factor(const StateSpace& space) {
  const Index r = space.order;
  require_memory(static_cast<double>(r * r) * sizeof(T), "the state of a model of this order");
  Factor<T> factor = stationary_covariance<T>(space);
  std::vector<T> jitter(r);
  for (Index j = 1; j < r; ++j) {
    jitter[j] = factor[j * r] * (4 * static_cast<double>(j) * kRounding<T>);
    factor[j * r] += jitter[j];
  }
  Poller poller;
  for (Index j = 0; j < r; ++j) {
    T* column = &factor[j * r];
    if (!(column[0] > jitter[j] * 0.125 && column[0] > 1e-290)) {
      std::fill_n(column, r, T{0});
      continue;
    }
    const T inverse = T{1} / column[0];
    for (Index i = 1; i < r - j; ++i) {
      if (column[i] == T{0}) continue;
      const T multiplier = column[i] * inverse;
      T* later = &factor[(j + i) * r];
      for (Index k = i; k < r - j; ++k) later[k - i] -= multiplier * column[k];
      column[i] = multiplier;
      poller.tick(r - j - i);
    }
    poller.tick(r - j);
  }
  return factor;
}

template Factor<double> stationary_factor(const StateSpace&);
template Factor<DoubleDouble> stationary_factor(const StateSpace&);

Factor<DoubleDouble> stationary_factor_from_root(const StateSpace& space) {
  const Index r = space.order;
  require_memory(static_cast<double>(2 * r * r) * sizeof(DoubleDouble),
                 "the state of a model of this order");
  std::vector<DoubleDouble> partials = partial_autocorrelations(space.process.ar());
  partials.resize(r);
  StateCovariance<DoubleDouble, kAnyOrder> covariance(space, Factor<double>{});
  RootColumns<DoubleDouble, kAnyOrder, StateSpace>(space, partials.data())
      .for_each([&](const auto& column, auto variance) { covariance.include(column, variance); });
  return {covariance.column(0), covariance.column(0) + r * r};
}

StateSpace::StateSpace(const Model& model)
    : process(model),
      order(std::max(std::ssize(process.ar()), std::ssize(process.ma()))),
      phi(process.ar()),
      theta(process.ma()) {
  phi.resize(order);
  theta.resize(order);
  // Rounding the exact factor loses nothing, while factoring the rounded matrix loses as many
  // digits as the variance has. The second way is ten times quicker, which matters only at high
  // orders.
  constexpr Index kHighOrder = 64;
  if (order >= kHighOrder && !is_persistent()) {
    stationary = stationary_factor<double>(*this);
    return;
  }
  // beyond this, factoring would lose too much even in DoubleDouble
  constexpr double kHugeVariance = 1e14;
  const Factor<DoubleDouble> exact = process.variance() > kHugeVariance
                                         ? stationary_factor_from_root(*this)
                                         : stationary_factor<DoubleDouble>(*this);
  stationary.reserve(exact.size());
  for (const DoubleDouble element : exact) stationary.push_back(static_cast<double>(element));
}

}  // namespace tsextend
