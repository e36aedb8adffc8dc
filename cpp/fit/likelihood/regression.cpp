#include "fit/likelihood/regression.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "base/runtime/machine.hpp"

namespace tsextend {
namespace {

double largest_observed(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

// Copies a column, with 0 at the gaps of the series.
void copy_observed(std::span<const double> column, const StandardSeries& series, double* out) {
  for (Index t = 0; t < series.length(); ++t) out[t] = std::isnan(series.values[t]) ? 0 : column[t];
}

}  // namespace

void require_regressor(const SeriesView& regressor, Index row, Index number, Index start,
                       std::span<const double> own, std::span<const double> values) {
  for (Index t = 0; t < std::ssize(own); ++t) {
    if (std::isfinite(own[t]) || (std::isnan(own[t]) && std::isnan(values[t]))) continue;
    throw std::invalid_argument("column " + std::to_string(number) + " of exog is " +
                                briefly(own[t]) + " at " + regressor.describe(row, start + t) +
                                "; give it a finite value, or NaN in both exog and x");
  }
}

void Regression::read(const SeriesView& x, std::span<const SeriesView> regressors, Index row,
                      std::optional<double> mean) {
  levels_.read(x, row, mean);
  if (levels_.is_constant && levels_.observed > 0) {
    levels_.centre = mean.value_or(levels_.values[0]);
    levels_.scale =
        levels_.values[0] == levels_.centre ? 1 : std::abs(levels_.values[0] - levels_.centre);
    for (double& value : levels_.values) value = (value - levels_.centre) / levels_.scale;
  }
  levels_.regressors.resize(regressors.size());
  regressor_scales_.resize(regressors.size());
  for (Index j = 0; j < std::ssize(regressors); ++j, check_interrupt()) {
    std::vector<double>& own = levels_.regressors[j];
    own.resize(levels_.length());
    regressors[j].copy(row, levels_.start, levels_.length(), own.data());
    require_regressor(regressors[j], row, j, levels_.start, own, levels_.values);
    copy_observed(own, levels_, own.data());
    regressor_scales_[j] = std::max(largest_observed(own), 1e-300);
    for (double& value : own) value /= regressor_scales_[j];
  }
}

double Regression::rounding() const {
  return 0x1p-46 * (1 + std::abs(levels_.centre) / levels_.scale);
}

void Regression::difference() {
  const Polynomial polynomial = form_.differencing.polynomial();
  apply_polynomial(polynomial, series_.values);
  for (std::vector<double>& column : series_.regressors) apply_polynomial(polynomial, column);
  series_.observed = std::ranges::count_if(series_.values, [](double y) { return !std::isnan(y); });
  series_.adjacent_pairs = series_.length() - 1;
}

// Column j is the response of 1 / (the differencing) to an impulse at time j. A column is left out
// if the observed values cannot tell it from the others, as when a month is missing in every year.
void Regression::add_diffuse_columns() {
  const Index length = series_.length();
  series_.differencing = form_.differencing.polynomial();
  const Index lags = std::ssize(series_.differencing);
  std::vector<double> response(lags + length);
  response[lags] = 1;
  polling_for(length - 1, [&](Index t) {
    for (Index j = 0; j < lags; ++j)
      response[lags + t + 1] -= series_.differencing[j] * response[lags + t - j];
  });
  std::vector<std::vector<double>> columns;
  for (Index j = 0; j < lags; ++j, check_interrupt()) {
    const auto column = std::span(response).subspan(lags - j, length);
    copy_observed(column, series_, diffuse_.next());
    diffuse_.add(1e-6);
    if (diffuse_.count() > std::ssize(columns)) columns.emplace_back(column.begin(), column.end());
  }
  series_.diffuse = std::ssize(columns);
  if (form_.has_constant) {
    std::vector<double>& time = columns.emplace_back(length);
    for (Index t = 0; t < length; ++t)
      time[t] = static_cast<double>(t) / static_cast<double>(length);
    terms_[0] = {series_.diffuse + 1, 0, levels_.scale / static_cast<double>(length)};
  }
  for (Index j = form_.has_constant ? 1 : 0; j < std::ssize(terms_); ++j)
    terms_[j].column += std::ssize(columns);
  series_.regressors.insert(series_.regressors.begin(), columns.begin(), columns.end());
  series_.has_known_mean = true;
}

// A column is collinear if the earlier ones leave under a millionth of its norm, or only rounding.
FailureReason Regression::subtract_least_squares() {
  const Index length = series_.length();
  std::vector<double> column(length);
  least_squares_.reset(diffuse_);
  for (const Term& term : terms_) {
    if (term.column == 0) std::ranges::fill(column, 1);
    copy_observed(term.column == 0 ? column : series_.regressors[term.column - 1], series_,
                  column.data());
    least_squares_.add(column.data(), 1e-12 * sum_of_squares(column.data(), length) +
                                          1e-26 * static_cast<double>(length));
    check_interrupt();
  }
  if (least_squares_.rank() < least_squares_.count()) return FailureReason::kCollinear;
  copy_observed(series_.values, series_, column.data());
  diffuse_.remove_from(column.data());
  const std::vector<double> coefficients = least_squares_.solve(column.data());
  const double largest = largest_observed(column);
  const bool is_exact = largest <= rounding();
  const double scale = is_exact ? 1 : largest;
  for (Index t = 0; t < length; ++t) {
    if (form_.fills_gaps || !std::isnan(series_.values[t]))
      series_.values[t] = is_exact ? 0 : column[t] / scale;
  }
  if (form_.fills_gaps) series_.observed = length;
  series_.scale *= scale;
  for (std::size_t j = 0; j < terms_.size(); ++j) {
    terms_[j].offset += terms_[j].unit * coefficients[j];
    terms_[j].unit *= scale;
  }
  if (!is_exact) return FailureReason::kNone;
  return levels_.is_constant ? FailureReason::kConstant : FailureReason::kNoNoise;
}

FailureReason Regression::prepare(const Form& form) {
  const Differencing& differencing = form.differencing;
  form_ = form;
  series_ = levels_;
  series_.has_known_mean = !form.has_constant;
  terms_.clear();
  if (form.has_constant && differencing.count() == 0)
    terms_.push_back({0, levels_.centre, levels_.scale});
  // A drift of 1 in each step adds the lag of the difference to every difference.
  if (form.has_constant && differencing.count() > 0)
    terms_.push_back({0, 0, levels_.scale / static_cast<double>(differencing.lags())});
  for (Index j = 0; j < std::ssize(regressor_scales_); ++j)
    terms_.push_back({j + 1, 0, levels_.scale / regressor_scales_[j]});
  if (levels_.observed < std::max<Index>(std::ssize(terms_), 1) + differencing.lags())
    return FailureReason::kTooFewValues;
  if (is_plain() && !form.fills_gaps)
    return levels_.is_constant ? FailureReason::kConstant : FailureReason::kNone;

  const bool is_diffuse = levels_.has_gaps() && differencing.count() > 0 && !form.fills_gaps;
  const Index columns = std::ssize(terms_) + (is_diffuse ? differencing.lags() : 0);
  require_memory(40 * static_cast<double>(columns) * static_cast<double>(levels_.length()),
                 "the regression of a series of this length");
  if (!is_diffuse) difference();
  diffuse_.reset(series_.length());
  if (is_diffuse) add_diffuse_columns();
  return subtract_least_squares();
}

}  // namespace tsextend
