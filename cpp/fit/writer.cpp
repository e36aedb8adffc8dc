#include "fit/writer.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "arma/arma.hpp"
#include "fit/choice/criteria.hpp"

namespace tsextend {
namespace {

Model arma_model(const Factors& factors, double mean, double errorvar) {
  Model model{factors[0], factors[1], mean, errorvar};
  for (double& coefficient : model.ar) coefficient = -coefficient;
  return model;
}

// If all observed values are an even number of steps apart, the series y_t and (-1)^t y_t are the
// same data. Their models differ in the signs of the odd coefficients, and have one likelihood.
// This picks the one whose neighbouring values correlate positively, as most real series do.
void prefer_positive_correlation(Factors& factors) {
  std::array<double, 2> correlations{};
  autocovariance(arma_model(factors, 0, 1), 2, /*correlation=*/true, correlations.data());
  if (correlations[1] >= 0) return;
  for (Polynomial& part : factors) {
    for (std::size_t i = 0; i < part.size(); i += 2) part[i] = -part[i];
  }
}

void fill_row(const EstimateOutputs& out, Index row, double value) {
  std::fill_n(out.values + row * out.width, out.width, value);
  std::fill_n(out.errors + row * out.width, out.width, kMissing);
}

void write_orders(Index* out, Orders orders, Index d, Index seasonal_d) {
  std::ranges::copy(std::array{d, seasonal_d}, std::ranges::copy(orders.parts(), out).out);
}

}  // namespace

void FitWriter::write_nothing(Index row) const {
  for (const EstimateOutputs& part : out_.coefficients) fill_row(part, row, kMissing);
  for (const EstimateOutputs& part : {out_.mean, out_.drift, out_.regression})
    fill_row(part, row, kMissing);
  std::fill_n(out_.criteria + row * 3, 3, kMissing);
  std::fill_n(out_.margins + row * kRootMargins, kRootMargins, kMissing);
  out_.errorvar[row] = out_.loglik[row] = kMissing;
  write_orders(out_.orders + 6 * row, options_.smallest(), options_.differences[0],
               options_.seasonal_differences[0]);
  const StandardSeries& levels = regression_.levels();
  out_.observed[row] = levels.observed;
  out_.converged[row] = out_.has_set_aside[row] = out_.has_constant[row] = false;
  out_.stride[row] = levels.stride;
  out_.adjacent_pairs[row] = levels.adjacent_pairs;
  out_.failure[row] = out_.fallback[row] = 0;
}

// The log likelihood is NaN if the model is out of the range of a double.
FitWriter::Estimates FitWriter::estimates_at(Orders orders, const Point& point) {
  const StandardSeries& series = regression_.series();
  Profile profile;
  const double cost = likelihood_.cost(SeasonalMap(orders, options_.season, series), point,
                                       Accuracy::kFast, &profile);
  const double of_each = std::log(series.scale) + (1 + std::log(2 * std::numbers::pi)) / 2;
  Estimates found{factors_at(orders, point),
                  {},
                  series.scale * profile.variance * series.scale,
                  -cost - static_cast<double>(series.counted()) * of_each};
  for (const auto [column, offset, unit] : regression_.terms())
    found.terms.push_back(offset + unit * profile.coefficients[column]);
  if (!std::isnormal(found.errorvar) ||
      !std::ranges::all_of(found.terms, [](double term) { return std::isfinite(term); }))
    found.loglik = kMissing;
  return found;
}

// Gives a plain ARMA model the log likelihood that the density finds. If several AR roots are at
// the circle, rounding the coefficients can push one over it, and the density then throws. The
// inverse roots are shrunk by ever more until it does not. The result is NaN if 10% is not enough.
FitWriter::Estimates FitWriter::stationary_arma(Index row, Orders orders, Point point) {
  for (double step = 1e-9;; step *= 4) {
    Estimates found = estimates_at(orders, point);
    if (std::isnan(found.loglik)) return found;
    const double mean = options_.mean ? *options_.mean : found.terms[0];
    try {
      log_density(arma_model(found.factors, mean, found.errorvar), x_.only(row), nullptr,
                  &found.loglik);
      if (regression_.series().stride % 2 == 0) prefer_positive_correlation(found.factors);
      return found;
    } catch (const std::invalid_argument&) {
      found.loglik = kMissing;
      if (step > 0.1) return found;
    }
    scale_roots(found.factors[0], 1 - step);
    point = point_of(found.factors[0], found.factors[1]);
  }
}

void FitWriter::write_estimates(Index row, const Estimates& estimates, const StandardErrors& errors,
                                Index parameters) const {
  const Factors& factors = estimates.factors;
  auto error = errors.parameters.begin();
  for (int part = 0; part < 4; ++part) {
    const EstimateOutputs& out = out_.coefficients[part];
    fill_row(out, row, 0);
    for (Index place = row * out.width; const double coefficient : factors[part]) {
      out.values[place] = part % 2 == 0 ? -coefficient : coefficient;
      out.errors[place++] = *error++;
    }
  }
  const Form& form = regression_.form();
  const bool is_differenced = form.differencing.count() > 0;
  out_.mean.values[row] = is_differenced ? 0 : options_.mean.value_or(0);
  out_.drift.values[row] = 0;
  for (Index j = 0; j < std::ssize(estimates.terms); ++j) {
    const Index regressor = j - (form.has_constant ? 1 : 0);
    const EstimateOutputs& out = regressor >= 0   ? out_.regression
                                 : is_differenced ? out_.drift
                                                  : out_.mean;
    const Index place = row * out.width + std::max<Index>(regressor, 0);
    const Regression::Term& term = regression_.terms()[j];
    out.values[place] = estimates.terms[j];
    out.errors[place] = errors.regression[term.column] * term.unit;
  }
  out_.has_constant[row] = form.has_constant;
  out_.errorvar[row] = estimates.errorvar;
  out_.loglik[row] = estimates.loglik;
  const auto added = penalties(parameters, regression_.series().counted());
  for (int i = 0; i < 3; ++i) out_.criteria[3 * row + i] = added[i] - 2 * estimates.loglik;
  write_orders(out_.orders + 6 * row,
               {std::ssize(factors[0]), std::ssize(factors[1]), std::ssize(factors[2]),
                std::ssize(factors[3])},
               form.differencing.d, form.differencing.seasonal_d);
  const auto [from_one, from_circle, ma_from_circle, from_ma] = root_margins(factors);
  std::ranges::copy(std::array{from_one, from_circle, ma_from_circle, from_ma},
                    out_.margins + row * kRootMargins);
}

void FitWriter::write(Index row, const ChosenModel& model, Index parameters) {
  const Orders orders = model.orders;
  Point point = model.optimum.point;
  SeasonalMap map(orders, options_.season, regression_.series());
  // With an MA root near the unit circle, the rounding of the fast likelihood would swamp second
  // differences. A seasonal root there matters far less, since there are fewer seasons than steps.
  const std::span ma = std::span(point).subspan(orders.p, orders.q);
  const StandardErrors errors =
      finish_fit(likelihood_, map, is_inside(ma, 0.99) ? Accuracy::kFast : Accuracy::kFull, point);
  make_invertible(ma);
  make_invertible(std::span(point).last(orders.seasonal_q));
  const Estimates estimates = regression_.is_plain() && orders == orders.regular()
                                  ? stationary_arma(row, orders, point)
                                  : estimates_at(orders, point);
  if (!std::isfinite(estimates.loglik)) return write_failure(row, FailureReason::kOutOfRange);
  write_estimates(row, estimates, errors, parameters);
  out_.converged[row] = model.optimum.is_converged;
  out_.has_set_aside[row] = model.has_set_aside;
}

// A series without noise has no likelihood. Its variance is 0, or unknown if no value is left over.
void FitWriter::write_fallback(Index row, FailureReason failure, Index parameters) {
  const StandardSeries& series = regression_.series();
  Estimates estimates = estimates_at({}, {});
  Point none;
  SeasonalMap map({}, 1, series);
  StandardErrors errors = finish_fit(likelihood_, map, Accuracy::kFast, none);
  if (std::ranges::none_of(series.values, [](double y) { return std::abs(y) > 0; })) {
    estimates.loglik = kMissing;
    estimates.errorvar = series.counted() >= parameters ? 0 : kMissing;
    std::ranges::fill(errors.regression, estimates.errorvar);
  } else if (!std::isfinite(estimates.loglik)) {
    return write_failure(row, FailureReason::kOutOfRange);
  }
  write_estimates(row, estimates, errors, parameters);
  out_.converged[row] = true;
  out_.fallback[row] = static_cast<std::uint8_t>(failure);
}

}  // namespace tsextend
