// The ranks that ranks=True tests in place of the values.
//
// These are the ranks of the least-squares residuals, within each group. That fails in two cases.
// Where many values tie, the fitted trend alone orders them, and its shape then looks like a cycle.
// And an outlier can bend the fitted trend until the ranks show little else. In both cases the
// ranks are smoothed, as
//
//   s_i = sum over j of clamp((r_i - r_j) / h, -1, 1) / 2,
//
// so that residuals much closer than h stay nearly tied. The trend is then fitted again, to make it
// uncorrelated with s. That is Jaeckel's rank regression ("Estimating regression coefficients by
// minimizing the dispersion of the residuals", 1972), with smoothed ranks.
#pragma once

#include <vector>

#include "cycle/series/exchangeable.hpp"

namespace tsextend {

// One thread's working state.
class Ranker {
 public:
  // Keeps the values as they were given, whose ties no centring has rounded away.
  void begin(const std::vector<double>& values) { given_ = values; }

  // Fits the baseline to the ranks, given its fit to the values, and returns false if nothing is
  // left. The values have this much `rounding`, in standard deviations.
  bool fit(const SharedDesign& shared, const NullFit& of_values, double rounding, NullFit& out);

 private:
  using Sorted = std::vector<std::pair<double, Index>>;

  void sort(const std::vector<double>& values, Stretch group);
  void rank(const Sampling& sampling, const std::vector<double>& values, double tolerance);
  bool has_many_ties(const Sampling& sampling);
  bool holds_a_trend(const Sampling& sampling, const NullFit& of_ranks) const;
  double smooth_ranks(Stretch group);
  void refit_trend(const Metric& metric, Index trend, Stretch group);

  std::vector<double> given_;
  std::vector<double> residuals_;
  std::vector<double> ranks_;
  std::vector<double> work_;
  Sorted sorted_;
};

}  // namespace tsextend
