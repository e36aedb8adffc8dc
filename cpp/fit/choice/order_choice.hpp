// Chooses the orders of the ARMA part by an information criterion.
//
// Either all orders on offer are fitted, or a stepwise search visits some of them (Hyndman and
// Khandakar, "Automatic time series forecasting: the forecast package for R", 2008). That starts
// from four models. It then fits all neighbours of the best one so far, until that stays the best.
#pragma once

#include <optional>
#include <vector>

#include "fit/choice/search.hpp"
#include "fit/likelihood/regression.hpp"

namespace tsextend {

struct ChosenModel {
  Form form;
  Orders orders{};
  LocalOptimum optimum{{}, 0, true};
  double score = 0;            // the criterion in the unit of the data, apart from a constant
  bool has_set_aside = false;  // whether orders with a lower criterion had doubtful roots
};

// Each thread has its own object.
class OrderChoice {
 public:
  OrderChoice(const Regression& regression, Likelihood& likelihood, const FitOptions& options)
      : regression_(regression), options_(options), search_(likelihood, options) {}

  // Returns nothing if the regression's series is too short for all orders on offer. `share` is the
  // fraction of the job's progress that this stands for.
  std::optional<ChosenModel> choose(double share);

  // Completes the rough fit of a stepwise search, with the regression as it is now.
  void finish(ChosenModel& model) {
    model.optimum = search_.finished(model.orders, model.optimum.point);
  }

  // Returns the number of parameters that the criteria count, which includes the error variance.
  Index parameters(Orders orders) const {
    return orders.size() + std::ssize(regression_.terms()) + 1;
  }

 private:
  bool can_carry(Orders orders) const;
  void fit_all(double share);
  void fit_stepwise(double share);
  double score(Orders orders, Criterion criterion);
  void sort_fitted(Criterion criterion);
  Orders trusted_orders();
  Orders best_fitted();

  const Regression& regression_;
  const FitOptions& options_;
  Search search_;
  std::vector<Orders> fitted_;  // those of the fitted orders that are on offer
  std::vector<Orders> nested_;
};

}  // namespace tsextend
