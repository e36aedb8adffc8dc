// Finishes the fit of a chosen model, and writes it in the unit of the data.
#pragma once

#include "fit/choice/order_choice.hpp"
#include "fit/standard_errors.hpp"

namespace tsextend {

// Each thread has its own writer. The regression must be in the form of the model that is written.
class FitWriter {
 public:
  FitWriter(const SeriesView& x, const Regression& regression, Likelihood& likelihood,
            const FitOptions& options, const FitOutputs& out)
      : x_(x), regression_(regression), likelihood_(likelihood), options_(options), out_(out) {}

  // Writes NaN for all estimates. This comes first for every series.
  void write_nothing(Index row) const;

  void write_failure(Index row, FailureReason failure) const {
    out_.failure[row] = static_cast<std::uint8_t>(failure);
  }

  // `parameters` is the number that the criteria count.
  void write(Index row, const ChosenModel& model, Index parameters);

  // Writes the regression with errors that are white noise, in place of this failure.
  void write_fallback(Index row, FailureReason failure, Index parameters);

 private:
  // The estimates at one point.
  struct Estimates {
    Factors factors;
    std::vector<double> terms;  // as in Regression
    double errorvar;
    double loglik;
  };

  Estimates estimates_at(Orders orders, const Point& point);
  Estimates stationary_arma(Index row, Orders orders, Point point);
  void write_estimates(Index row, const Estimates& estimates, const StandardErrors& errors,
                       Index parameters) const;

  const SeriesView& x_;
  const Regression& regression_;
  Likelihood& likelihood_;
  const FitOptions& options_;
  const FitOutputs& out_;
};

}  // namespace tsextend
