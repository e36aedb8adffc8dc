// Turns a series and its regressors into the regression with stationary errors that the likelihood
// sees. Without gaps, all columns are differenced. With gaps, diffuse columns stand for the
// differencing; see likelihood.hpp.
//
// The least-squares fit is subtracted first. That changes no likelihood, and it keeps the
// cross-products from cancelling when the regression explains nearly all of the series.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/failure_reason.hpp"
#include "base/regression/least_squares.hpp"
#include "fit/likelihood/orders.hpp"
#include "fit/likelihood/series.hpp"

namespace tsextend {

// What a model has besides its ARMA part.
struct Form {
  Differencing differencing;
  bool has_constant;  // an estimated mean or, after one difference, a drift

  // Whether differences that need a gap count as 0. That is approximate, but far faster.
  bool fills_gaps = false;
};

// Throws if a regressor is not finite beside an observed value. Both start at position `start`.
void require_regressor(const SeriesView& regressor, Index row, Index number, Index start,
                       std::span<const double> own, std::span<const double> values);

class Regression {
 public:
  // In the unit of the data, a coefficient is offset + unit x (that of its column in the profile).
  struct Term {
    Index column;
    double offset;
    double unit;
  };

  // `mean` is that of the series before any differencing, if it is known.
  void read(const SeriesView& x, std::span<const SeriesView> regressors, Index row,
            std::optional<double> mean);

  // Sets the series and its terms. These are valid if the result is kNone, kConstant or kNoNoise.
  FailureReason prepare(const Form& form);

  const StandardSeries& levels() const { return levels_; }  // as it was read
  const StandardSeries& series() const { return series_; }
  const Form& form() const { return form_; }
  const std::vector<Term>& terms() const { return terms_; }  // any constant, then the regressors
  bool is_plain() const { return form_.differencing.count() == 0 && levels_.regressors.empty(); }

  // Returns the size of the rounding errors in the levels.
  double rounding() const;

 private:
  void difference();
  void add_diffuse_columns();
  FailureReason subtract_least_squares();

  StandardSeries levels_;
  std::vector<double> regressor_scales_;
  Form form_{};
  StandardSeries series_;
  std::vector<Term> terms_;
  OrthonormalColumns diffuse_;
  LeastSquares least_squares_;
};

}  // namespace tsextend
