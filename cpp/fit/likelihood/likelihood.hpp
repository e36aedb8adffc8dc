// The exact Gaussian profile likelihood of a regression with ARMA errors, at many points at once.
//
// At each point, the mean and the regression coefficients take their generalised least-squares
// values, and the error variance is RSS / n. Apart from a constant, minus the log likelihood is
// then
//
//   cost = (n log(RSS / n) + sum of log F_t) / 2,
//
// where the F_t are the variances of the Kalman filter's prediction errors. Points run side by side
// in lanes. A complete series takes the Schur recursion, unless full accuracy is asked for.
//
// Differences would spread each gap over several values. So a series with gaps is filtered as it
// is, and the k values before its start are unknowns with a flat prior. They act through k columns
// H. Integrating them out replaces n by n - k, and adds log det(H' V^-1 H) / 2 to the cost, where V
// is the covariance that the filter assumes (de Jong, "The diffuse Kalman filter", 1991). Without
// gaps, that is the likelihood of the differences.
#pragma once

#include <array>
#include <span>

#include "base/runtime/parallel.hpp"
#include "fit/likelihood/parameter_map.hpp"
#include "fit/likelihood/series.hpp"

namespace tsextend {

// The parameters that are profiled out at one point.
struct Profile {
  double variance = 0;  // of the errors

  // The mean, which is 0 if it is known, and then the coefficient of each regressor.
  std::vector<double> coefficients;
  std::vector<double> variances;  // of those estimates, if the point were known
};

// Each thread has its own object.
class Likelihood {
 public:
  explicit Likelihood(const StandardSeries& series) : series_(series) {}

  const StandardSeries& series() const { return series_; }

  // This is a CostFunction. Unless `profiles` is null, it also receives an element for each point.
  void evaluate(const ParameterMap& map, const double* points, std::span<double> costs,
                Accuracy accuracy = Accuracy::kFast, Profile* profiles = nullptr);
  double cost(const ParameterMap& map, const Point& point, Accuracy accuracy = Accuracy::kFast,
              Profile* profile = nullptr);

  // Writes the standardised prediction errors about the best regression, with 0 at gaps.
  void residuals(const ParameterMap& map, const Point& point, std::vector<double>& out);

 private:
  // The models of one vector of points, and what the filter finds for them.
  struct Lanes {
    LaneSpace space;
    std::vector<Doubles> products;
    Doubles log_det{};
  };

  void load(const ParameterMap& map, const double* points, Index count, Lanes& lanes);
  void filter_by_factors(Lanes& lanes, double* errors);
  void filter_by_schur(int vectors);
  void write_costs(Lanes& lanes, std::span<double> costs, Profile* profiles) const;

  const StandardSeries& series_;
  std::array<Lanes, 2> lanes_;
  std::vector<Doubles> coordinates_;
  Poller poller_;
};

}  // namespace tsextend
