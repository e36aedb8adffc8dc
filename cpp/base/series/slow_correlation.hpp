// Tests for a weak correlation that lasts many steps, as a slow drift gives. The lag-1
// autocorrelation hardly shows that, but at long periods it multiplies the spectrum of the noise by
// 1 + 2 (r_1 + r_2 + ...), where r_k is the autocorrelation at lag k.
//
// Each value x_t is regressed on its discounted past, p_t = x_(t-1) + d x_(t-2) + d^2 x_(t-3) + ...
// The sum of the x_t p_t, divided by that of the x_t^2, is r_1 + d r_2 + d^2 r_3 + ... The slope's
// t statistic is the score test of white noise against white noise plus an AR(1) process with
// coefficient d. Fitted terms bias it downwards, which can only lose a note.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "base/series/harmful_correlation.hpp"

namespace tsextend {

class SlowCorrelation {
 public:
  // A shorter series spans too few multiples of the ten steps that the discounted past remembers.
  static constexpr int kFewestValues = 200;

  // Adds the residuals of one group, in the order of their times.
  void add(std::span<const double> residuals) {
    constexpr double kDiscount = 0.9;
    double past = 0;
    double previous = 0;
    for (const double value : residuals) {
      products_ += value * past;
      at_lag_one_ += value * previous;
      squared_products_ += value * past * value * past;
      squared_past_ += past * past;
      squares_ += value * value;
      past = kDiscount * past + value;
      previous = value;
    }
  }

  // Returns a normal deviate, or 0 unless the correlation clearly harms a search of this many
  // independent `trials`. `variance` is that of one residual. The deviate is lowered by 1, because
  // this is a second try beside the test at lag 1.
  double score(double variance, double trials) const {
    if (!(products_ > 0)) return 0;
    // The products' own squares show if large values cluster, as they do among sparse counts.
    const double error = std::sqrt(std::max(variance * squared_past_, squared_products_ / 1.5));
    // The first lag is judged by its own test. The discount makes this understate the later ones.
    const double later = std::max(products_ - at_lag_one_ - 2 * error, 0.0) / squares_;
    const bool matters = products_ > 3 * error && is_harmful(later, kHarmfulAtSeveralLags, trials);
    return matters ? products_ / error - 1 : 0;
  }

 private:
  double products_ = 0;
  double at_lag_one_ = 0;
  double squared_products_ = 0;
  double squared_past_ = 0;
  double squares_ = 0;
};

}  // namespace tsextend
