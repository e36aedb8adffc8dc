// Tests whether the spread of residuals changes with the cycle's phase, with time or with their
// errors, by regressing their sizes on those (Glejser, "A new test for heteroskedasticity", 1969).
// The sizes are corrected for skewness, which would otherwise make the test reject too often (Im,
// "Robustifying Glejser test of heteroskedasticity", 2000). False cycles come above all from noisy
// values at the phases or times that few others cover. So two more regressions, which count only if
// their slope is positive, are on each value's leverage and on its distance from its neighbours.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/fit/wave_fit.hpp"

namespace tsextend {

// A smaller coefficient of variation of the spread does no harm, and gets no note.
inline constexpr double kLeastSpreadVariation = 0.2;

class SpreadCheck {
 public:
  void begin(const WaveFit& cycle);

  // Returns a normal deviate, or 0 if the spread varies little.
  double score(const Design& design, const double* residuals);

  // Returns the sizes of the last residuals, relative to their group's mean size and centred.
  std::vector<double>& sizes() { return sizes_; }

  // Whether those had heavier tails than normal noise, as a mixture of spreads has.
  bool has_heavy_tails() const { return has_heavy_tails_; }

 private:
  void find_isolation(const Sampling& sampling);

  OrthonormalColumns regressors_;
  OrthonormalColumns leverage_;  // each is empty if all values have about the same
  OrthonormalColumns isolation_;
  std::shared_ptr<const SharedDesign> design_;  // the design that isolation_ belongs to
  std::vector<double> sizes_;
  std::vector<double> clipped_;
  bool has_heavy_tails_ = false;
};

}  // namespace tsextend
