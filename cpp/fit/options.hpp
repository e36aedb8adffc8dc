// The options and the outputs of a fit.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/random/key.hpp"
#include "fit/likelihood/orders.hpp"

namespace tsextend {

enum class Criterion : std::uint8_t { kAic, kAicc, kBic };

struct FitOptions {
  std::vector<Index> ar_orders;  // the orders to choose among, in rising order
  std::vector<Index> ma_orders;
  // The mean of the process, if it is known and not to be estimated.
  std::optional<double> mean;
  std::optional<Index> starts;  // the number of starts at each pair of orders
  Criterion criterion;
  Key key;

  Orders largest() const { return {ar_orders.back(), ma_orders.back()}; }

  // Returns the number of parameters that the criteria count, which includes the error variance.
  Index parameters(Orders orders) const { return orders.size() + (mean ? 1 : 2); }
};

// The outputs hold this many fields of RootMargins, in their order.
inline constexpr int kRootMargins = 4;

// The caller's arrays, with an element for each series, or one for each lag up to the largest
// order.
struct FitOutputs {
  double* ar;
  double* ma;
  double* mean;
  double* errorvar;
  double* ar_se;
  double* ma_se;
  double* mean_se;
  double* loglik;
  double* criteria;  // AIC, AICc and BIC
  Index* p;
  Index* q;
  Index* observed;
  bool* converged;
  double* margins;      // kRootMargins each
  bool* has_set_aside;  // whether orders with a lower criterion had doubtful roots
  Index* stride;        // see StandardSeries
  Index* adjacent_pairs;
  std::uint8_t* failure;  // see FailureReason
};

}  // namespace tsextend
