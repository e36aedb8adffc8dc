// The exact likelihood of one series at many points, which run side by side in lanes. The variance
// and an unknown mean are set to their best values at each.
#pragma once

#include <array>
#include <span>

#include "arma/lanes/lane_space.hpp"
#include "base/runtime/parallel.hpp"
#include "fit/likelihood/point.hpp"
#include "fit/likelihood/series.hpp"

namespace tsextend {

struct Profile {
  double cost;  // minus the log likelihood, but for a constant; infinite if it cannot be had
  double mean;
  double variance;       // of the errors
  double mean_variance;  // of the mean's estimate, were the point known
};

// One thread's working state.
class Likelihood {
 public:
  explicit Likelihood(const StandardSeries& series) : series_(series) {}

  const StandardSeries& series() const { return series_; }

  // The points lie one after another. `carefully` never takes the quick filter, whose rounding can
  // swamp a difference quotient where several MA roots are near the circle.
  void evaluate(Orders orders, const double* points, std::span<Profile> out,
                bool carefully = false);
  Profile at(Orders orders, const Point& point, bool carefully = false);

  // The standardised prediction errors about the best mean, with 0 at gaps.
  void residuals(Orders orders, const Point& point, std::vector<double>& out);

 private:
  static void load(LaneSpace& space, Orders orders, const double* points, Index count);

  const StandardSeries& series_;
  std::array<LaneSpace, 2> spaces_;
  Poller poller_;
};

}  // namespace tsextend
