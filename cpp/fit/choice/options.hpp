// The options and the outputs of a fit.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/random/key.hpp"
#include "fit/likelihood/orders.hpp"

namespace tsextend {

enum class Criterion : std::uint8_t { kAic, kAicc, kBic };

struct FitOptions {
  // The orders to choose among, in rising order: p, q, P and Q, and then d and D.
  std::array<std::vector<Index>, 4> orders;
  std::vector<Index> differences;
  std::vector<Index> seasonal_differences;
  Index season;
  bool is_stepwise;  // otherwise, all orders on offer are fitted
  // The mean of a series that is not differenced, if it is known and not to be estimated.
  std::optional<double> mean;
  // Whether a series that is differenced once has a drift. If this is absent, the criterion
  // decides.
  std::optional<bool> has_drift;
  bool falls_back;              // to white noise, for a series that cannot carry any model on offer
  std::optional<Index> starts;  // the number of starts at each set of orders
  Criterion criterion;
  Key key;

  Orders largest() const {
    return {orders[0].back(), orders[1].back(), orders[2].back(), orders[3].back()};
  }
  Orders smallest() const { return {orders[0][0], orders[1][0], orders[2][0], orders[3][0]}; }
  bool offers(Orders these) const {
    return std::ranges::equal(orders, these.parts(), [](const auto& offered, Index order) {
      return std::ranges::binary_search(offered, order);
    });
  }
};

// The outputs hold this many fields of RootMargins, in their order.
inline constexpr int kRootMargins = 4;

// Estimates and their standard errors, with `width` of each for every series.
struct EstimateOutputs {
  double* values;
  double* errors;
  Index width;
};

// The caller's arrays, with an element for each series unless a comment says otherwise.
struct FitOutputs {
  std::array<EstimateOutputs, 4> coefficients;  // of each part, up to its largest order
  EstimateOutputs mean;
  EstimateOutputs drift;
  EstimateOutputs regression;
  double* errorvar;
  double* loglik;
  double* criteria;  // AIC, AICc and BIC
  Index* orders;     // p, q, P, Q, d and D
  Index* observed;
  bool* has_constant;  // whether a mean or a drift was estimated
  bool* converged;
  double* margins;      // kRootMargins each
  bool* has_set_aside;  // whether orders with a lower criterion had doubtful roots
  Index* stride;        // see StandardSeries
  Index* adjacent_pairs;
  std::uint8_t* failure;   // see FailureReason
  std::uint8_t* fallback;  // the failure that a simpler model has averted
};

}  // namespace tsextend
