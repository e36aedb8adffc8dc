// Tests whether further terms would fit the residuals of a cycle: one more degree of trend, two
// more harmonics, or the harmonics that a cycle of twice or three times the period would add.
//
// Each gets an F test. Red noise and dependent replicates would make any term look real, so the
// test allows for the dependence that remains once all the terms are fitted.
#pragma once

#include <vector>

#include "cycle/checks/dependence.hpp"

namespace tsextend {

struct OmittedTerms {
  // Normal deviates, or 0 for terms that would add little.
  double trend_score = 0;
  double harmonics_score = 0;
  double multiple_score = 0;
  double multiple = 2;  // or 3

  double trend_power = 0;  // the power of one more degree, in the residuals of the baseline alone
};

class OmittedTermsCheck {
 public:
  // `trend` is the degree of the polynomials that begin the baseline.
  explicit OmittedTermsCheck(Index trend) : trend_(trend) {}

  // `null` holds the residuals of the baseline, and `residuals` those of the cycle. If further
  // terms clearly fit those, their `dependence` is replaced by the one that the terms leave.
  OmittedTerms test(const WaveFit& cycle, const Residuals& null, const double* residuals,
                    double degrees, DependenceCheck& check, Dependence& dependence);

 private:
  bool is_any_promising(const WaveFit& cycle, const double* residuals, double degrees);

  // Whitens a column, and takes the baseline off it. Returns the sum of squares that it had before.
  static double project(const WaveFit& cycle, const double* column, double* out);
  void add_column(const WaveFit& cycle, const double* column);

  Index trend_;
  OrthonormalColumns columns_;
  std::vector<double> next_degree_;
  std::vector<double> work_;
  std::vector<double> left_;
};

}  // namespace tsextend
