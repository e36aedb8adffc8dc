// Tests whether residuals depend on each other, from one time to the next and within one time.
//
// A visit is all the values of one group at one time. The autocorrelation is that of the visits'
// means, less the negative bias that fitting any column gives it (Durbin and Watson, "Testing for
// serial correlation in least squares regression", 1950). Replicates get the F test for lack of
// fit, which compares the variance between visits with the variance within them.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/fit/wave_fit.hpp"

namespace tsextend {

struct Dependence {
  // By at most this factor, the autocorrelation raises the variance of a fitted coefficient.
  double inflation() const {
    return autocorrelation > 0 ? (1 + autocorrelation) / (1.001 - autocorrelation) : 1;
  }

  double autocorrelation = 0;
  double autocorrelation_score = 0;  // with its sign
  double replicate_correlation = 0;
  double replicate_score = 0;

  // The sum of squares between visits, and the degrees of freedom that it has.
  double between = 0;
  double between_degrees = 0;
};

// One thread's working state.
class DependenceCheck {
 public:
  // Finds the visits, and the bias of the baseline and the cycle.
  void begin(const WaveFit& cycle);

  bool has_replicates() const { return visits_ < size_; }

  // `further` columns, if there are any, have also been fitted to these residuals, and they have
  // `degrees` of freedom left.
  Dependence measure(const double* residuals, double degrees, const OrthonormalColumns* further);

 private:
  // Each visit's weighted mean, scaled so that independent noise gives all the same variance.
  const double* visit_means(const double* values);

  // The sum of the products of neighbouring visits in a group.
  double lagged_products(const double* means) const;

  Index size_ = 0;
  Index visits_ = 0;
  std::vector<Index> visit_of_;  // each value, if there are replicates
  std::vector<double> weights_;  // of each value in its visit
  std::vector<Stretch> groups_;  // as stretches of visits
  double bias_ = 0;
  std::vector<double> means_;
};

}  // namespace tsextend
