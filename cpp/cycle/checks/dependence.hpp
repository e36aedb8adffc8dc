// Tests whether residuals depend on each other, from one time to the next and within one time.
//
// The autocorrelation is that of the visits' means within each group, less the negative bias that
// fitting any column gives it (Durbin and Watson, "Testing for serial correlation in least squares
// regression", 1950). Replicates, in one group or in several, get the F test for lack of fit, which
// compares the variance between visits with the variance within them.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/checks/visits.hpp"
#include "cycle/fit/wave_fit.hpp"

namespace tsextend {

struct Dependence {
  // Returns the most by which the autocorrelation can multiply the variance of a fitted
  // coefficient.
  double inflation() const {
    return autocorrelation > 0 ? (1 + autocorrelation) / (1.001 - autocorrelation) : 1;
  }

  double autocorrelation = 0;
  double autocorrelation_score = 0;  // with the sign of the autocorrelation
  double slow_score = 0;             // see SlowCorrelation
  double replicate_correlation = 0;
  double replicate_score = 0;
  double values_per_visit = 1;

  // The sum of squares between visits, and the degrees of freedom that it has.
  double between = 0;
  double between_degrees = 0;

  double visit_degrees = 0;  // the degrees of freedom if each group has its own visits
};

class DependenceCheck {
 public:
  // Finds the visits, and how the baseline and the cycle bias what is measured on them.
  void begin(const WaveFit& cycle);

  // Sets how many cycles were fitted to the residuals. That is 1, or more if each group has its
  // own.
  void count_cycles(double count) { cycles_ = count; }

  bool has_replicates() const { return has_replicates_; }

  // Tests residuals with this many `degrees` of freedom. `further` is null, or holds more columns
  // that were fitted to them.
  Dependence measure(const double* residuals, double degrees, const OrthonormalColumns* further);

 private:
  // What the fitted columns take from the residuals, in units of the noise's variance.
  struct Bias {
    double lagged_products = 0;
    double between_visits = 0;  // the degrees of freedom taken from the visits within groups
    double between_shared = 0;  // and from the visits across groups
  };

  void find_visits(const Sampling& sampling);
  void add_bias(const double* column, Bias& bias);
  void measure_replicates(const double* residuals, double degrees, const Bias& bias,
                          Dependence& out);
  void measure_autocorrelation(const double* residuals, const Bias& bias, Dependence& out);

  Visits& shared_visits() { return own_visits_.groups().size() > 1 ? across_groups_ : own_visits_; }

  // Returns the sum of the products of neighbouring visits within each group.
  double lagged_products(const double* means) const;

  std::shared_ptr<const SharedDesign> design_;  // the design that these visits belong to
  Visits own_visits_;
  Visits across_groups_;
  bool has_replicates_ = false;
  Bias of_baseline_;
  Bias of_cycle_;
  double cycles_ = 1;
  std::vector<double> clipped_;
};

}  // namespace tsextend
