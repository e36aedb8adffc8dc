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
// minimizing the dispersion of the residuals", 1972), with smoothed ranks. Regressors are
// treated as the trend is.
#pragma once

#include <vector>

#include "cycle/series/residuals.hpp"

namespace tsextend {

class Ranker {
 public:
  // Saves the values as they were given, because centring them could create or break ties.
  void begin(const std::vector<double>& values) { given_ = values; }

  // Ranks the residuals in `of_values`, and fits the baseline to the ranks. Returns false if that
  // leaves nothing. `rounding` is the error of the values, in standard deviations.
  bool fit(const SharedDesign& shared, const BaselineFit& of_values, double rounding,
           BaselineFit& out);

 private:
  using Sorted = std::vector<std::pair<double, Index>>;

  void sort(const std::vector<double>& values, IndexRange block);
  void rank(const Design& design, const std::vector<double>& values, double tolerance);
  bool has_many_ties(const Design& design);
  bool holds_a_trend(const Design& design, const BaselineFit& of_ranks) const;
  double smooth_ranks(IndexRange block);
  double refit_trend(const Design& design, const Whitening& whitening, IndexRange block);
  void refit_baseline(const Design& design, const Whitening& whitening);

  std::vector<double> given_;
  std::vector<double> residuals_;
  std::vector<double> ranks_;
  std::vector<double> work_;
  Sorted sorted_;
};

}  // namespace tsextend
