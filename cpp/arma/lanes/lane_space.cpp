#include "arma/lanes/lane_space.hpp"

#include <algorithm>

#include "arma/kalman/root_columns.hpp"
#include "arma/kalman/steps.hpp"
#include "arma/model/partials.hpp"

namespace tsextend {
namespace {

// Returns the places of the coefficients that are not zero in some lane.
std::vector<Index> places_in_use(const std::vector<Doubles>& coefficients) {
  std::vector<Index> places;
  for (Index i = 0; i < std::ssize(coefficients); ++i) {
    if (any(coefficients[i] != 0.0)) places.push_back(i);
  }
  return places;
}

}  // namespace

void LaneSpace::reset(Index states) {
  order = states;
  is_sparse = false;
  phi.assign(order, Doubles{});
  partials.assign(order, Doubles{});
  theta.assign(order, Doubles{});
  theta[0] = splat<Doubles>(1.0);
}

void LaneSpace::phi_from_partials() {
  for (Index i = 0; i < order; ++i) phi[i] = partials[i];
  from_partials(phi.data(), order);
}

void LaneSpace::find_covariances() {
  if (is_sparse) return find_sparse_covariances();
  covariances.resize(order);
  with_order(order, [&](auto fixed) {
    auto sums = zeros<Doubles, fixed>(order);
    RootColumns<Doubles, fixed, LaneSpace>(*this, partials.data())
        .for_each([&](const auto& column, Doubles variance) TSEXTEND_LAMBDA {
          const Doubles weight = column[0] * variance;
          for (Index i = 0; i < std::ssize(sums); ++i)
            sums[i] = mul_add(column[i], weight, sums[i]);
        });
    std::ranges::copy(sums, covariances.begin());
  });
}

// The series is x = theta(B) u, where u is the pure AR process. The Levinson-Durbin recursion gives
// the autocovariances of u, and two sums over theta turn them into those of x, which are gamma.
// With the responses psi of x to one error, state i has this covariance with x:
//
//   the sum over j >= i of phi[j] gamma[j - i + 1] + theta[j] psi[j - i].
void LaneSpace::find_sparse_covariances() {
  const std::vector<Index> ar = places_in_use(phi);
  const std::vector<Index> ma = places_in_use(theta);
  const Index p = ar.empty() ? 0 : ar.back() + 1;
  const Index lags = p + ma.back() + 1;
  std::vector<Doubles> work(2 * lags + 2 * p + 1 + order);
  Doubles* of_u = work.data();
  Doubles* cross = of_u + lags;  // the covariances of x with the lags of u
  Doubles* gamma = cross + lags;
  Doubles* predictor = gamma + p + 1;
  Doubles* psi = predictor + p;
  auto variance = splat<Doubles>(1.0);
  for (Index i = 0; i < p; ++i) variance /= (1.0 - partials[i]) * (1.0 + partials[i]);
  of_u[0] = variance;
  for (Index n = 0; n < p; ++n) {
    of_u[n + 1] = partials[n] * variance;
    for (Index i = 0; i < n; ++i) of_u[n + 1] += predictor[i] * of_u[n - i];
    add_mirrored(std::span(predictor, n), -partials[n]);
    predictor[n] = partials[n];
    variance *= (1.0 - partials[n]) * (1.0 + partials[n]);
  }
  for (Index lag = p + 1; lag < lags; ++lag) {
    for (const Index j : ar) of_u[lag] += phi[j] * of_u[lag - j - 1];
  }
  for (const Index j : ma) {
    for (Index lag = 0; lag < lags && p > 0; ++lag)
      cross[lag] += theta[j] * of_u[std::abs(lag - j)];
  }
  for (const Index j : ma) {
    for (Index lag = 1; lag <= p; ++lag) gamma[lag] += theta[j] * cross[lag + j];
  }
  for (Index lag = 0; lag <= ma.back(); ++lag) {
    psi[lag] = theta[lag];
    for (const Index j : ar) psi[lag] += j < lag ? phi[j] * psi[lag - j - 1] : Doubles{};
  }
  covariances.assign(order, Doubles{});
  for (const Index j : ar) {
    for (Index i = 0; i <= j; ++i) covariances[i] += phi[j] * gamma[j - i + 1];
  }
  for (const Index j : ma) {
    for (Index i = 0; i <= j; ++i) covariances[i] += theta[j] * psi[j - i];
  }
}

void LaneSpace::integrate(std::span<const double> differencing) {
  const std::vector<Index> ar = places_in_use(phi);
  order = std::max(order, (ar.empty() ? 0 : ar.back() + 1) + std::ssize(differencing));
  for (std::vector<Doubles>* each : {&phi, &theta, &partials}) each->resize(order);
  find_stationary();
  const std::vector<Doubles> of_differences = phi;
  for (Index i = 0; i < std::ssize(differencing); ++i) {
    phi[i] -= differencing[i];
    for (const Index j : ar) phi[i + j + 1] += differencing[i] * of_differences[j];
  }
}

void LaneSpace::find_stationary() {
  with_order(order, [&](auto fixed) {
    StateCovariance<Doubles, fixed, LaneSpace> covariance(*this, Factor<double>{});
    RootColumns<Doubles, fixed, LaneSpace>(*this, partials.data())
        .for_each([&](const auto& column, Doubles weight) { covariance.include(column, weight); });
    stationary.assign(covariance.column(0), covariance.column(0) + order * order);
  });
}

}  // namespace tsextend
