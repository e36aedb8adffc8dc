#include "arma/lanes/lane_space.hpp"

#include <algorithm>

#include "arma/kalman/root_columns.hpp"
#include "arma/kalman/steps.hpp"
#include "arma/model/partials.hpp"

namespace tsextend {

void LaneSpace::reset(Index states) {
  order = states;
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

void LaneSpace::find_stationary() {
  with_order(order, [&](auto fixed) {
    StateCovariance<Doubles, fixed, LaneSpace> covariance(*this, Factor<double>{});
    RootColumns<Doubles, fixed, LaneSpace>(*this, partials.data())
        .for_each([&](const auto& column, Doubles weight) { covariance.include(column, weight); });
    stationary.assign(covariance.column(0), covariance.column(0) + order * order);
  });
}

}  // namespace tsextend
