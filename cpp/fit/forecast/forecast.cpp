#include "fit/forecast/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/random/ziggurat.hpp"
#include "base/runtime/machine.hpp"
#include "base/simd/dot.hpp"
#include "fit/forecast/filter.hpp"
#include "fit/likelihood/regression.hpp"

namespace tsextend {
namespace {

// Runs body(worker, row) for every model, where each thread makes its own Worker.
template <class Worker, class Body>
void for_each_model(const ArimaModels& models, double steps, Body body) {
  const auto order = static_cast<double>(models.coefficients[0].width + models.season + 1);
  const double each = 500 + steps * (10 + order * order / 4);
  parallel({models.count, each * static_cast<double>(models.count), 40 * steps}, [&](Tasks& tasks) {
    Worker worker;
    while (const auto row = tasks.next()) body(worker, *row);
  });
}

// Sets the regression at the times first, first + 1, and so on. If `values` is not empty, it holds
// the series, beside whose observed values the regressors must be finite.
void find_regression(const ArimaModels& models, Index row, std::span<const SeriesView> regressors,
                     Index first, std::span<const double> values, std::vector<double>& out) {
  const Index size = std::ssize(out);
  for (Index t = 0; t < size; ++t)
    out[t] = models.mean[row] + models.drift[row] * static_cast<double>(first + t);
  std::vector<double> own(regressors.empty() ? 0 : size);
  for (Index j = 0; j < std::ssize(regressors); ++j, check_interrupt()) {
    regressors[j].copy(row, 0, size, own.data());
    if (!values.empty()) require_regressor(regressors[j], row, j, 0, own, values);
    add_multiple(out.data(), models.slopes[row][j], own.data(), size);
  }
}

class SeriesFilter {
 public:
  void run(const ArimaModels& models, const ArimaInput& input, Index row, const ArimaOutputs& out) {
    const Index width = input.x.length();
    const auto own = [&](double* all) {
      if (all != nullptr) std::fill_n(all + row * width, width, kMissing);
      return all == nullptr ? nullptr : all + row * width;
    };
    fitted_ = own(out.fitted);
    mean_ = own(out.mean);
    variance_ = own(out.variance);
    double* residuals = own(out.residuals);
    errors_.resize(input.lengths == nullptr ? width : input.lengths[row]);
    const Index length = std::ssize(errors_);
    input.x.copy(row, 0, length, errors_.data());
    input.x.require_no_infinity(row, 0, length, errors_.data());
    if (mean_ != nullptr && models.has_model(row)) std::ranges::copy(errors_, mean_);
    first_ =
        std::ranges::find_if(errors_, [](double y) { return !std::isnan(y); }) - errors_.begin();
    residuals_.assign(out.checks != nullptr || residuals != nullptr ? length : 0, kMissing);
    counted_ = 0;
    double loglik = kMissing;
    if (models.has_model(row)) {
      regression_.resize(length);
      find_regression(models, row, input.regressors, -length, errors_, regression_);
      add_multiple(errors_.data(), -1, regression_.data(), length);
      filter_.start(models.errors(row));
      if (out.loglik == nullptr && fitted_ == nullptr && mean_ == nullptr && residuals_.empty()) {
        filter_.take(std::span(errors_).subspan(first_));
      } else {
        loglik = filter(models.errorvar[row], out.loglik != nullptr);
      }
      if (out.endings != nullptr) write_ending(out.endings[row]);
    }
    if (residuals != nullptr) std::ranges::copy(residuals_, residuals);
    if (out.loglik != nullptr) out.loglik[row] = loglik;
    if (out.counts != nullptr) {
      out.counts[2 * row] = std::ranges::count_if(errors_, [](double y) { return !std::isnan(y); });
      out.counts[2 * row + 1] = counted_;
    }
    if (out.checks == nullptr) return;
    Index coefficients = 0;
    for (int part = 0; part < 4; ++part) coefficients += std::ssize(models.part(part, row));
    out.checks[row] = ljung_box(residuals_, coefficients, models.season);
  }

 private:
  // Returns the log likelihood, if it is wanted. Gaps before the first value change nothing that
  // follows, so the filter passes over them unless it must fill them.
  double filter(double errorvar, bool wants_loglik) {
    const Index length = std::ssize(errors_);
    Index end = length;  // of the values that can inform earlier gaps
    while (end > 0 && std::isnan(errors_[end - 1])) --end;
    double loglik = 0;
    for (Index t = 0; t < length; ++t) {
      const bool is_gap = std::isnan(errors_[t]);
      const bool is_diffuse = filter_.is_diffuse();
      if (fitted_ != nullptr && !is_diffuse) fitted_[t] = regression_[t] + filter_.mean();
      if (mean_ != nullptr && is_gap) {
        filter_.smooth(&mean_[t], &variance_[t]);
        if (t >= end) filter_.finish_smoothing();
      }
      if (!is_gap && is_diffuse) loglik -= filter_.log_pivot();
      if (!is_gap && !is_diffuse) ++counted_;
      if (!is_gap && !is_diffuse && (wants_loglik || !residuals_.empty())) {
        const double variance = errorvar * filter_.variance();
        const double residual = (errors_[t] - filter_.mean()) / std::sqrt(variance);
        if (wants_loglik)
          loglik -= (std::log(2 * std::numbers::pi * variance) + residual * residual) / 2;
        if (!residuals_.empty() && variance > 0) residuals_[t] = residual;
      }
      if (t >= first_ || mean_ != nullptr) filter_.step(errors_[t]);
    }
    filter_.finish_smoothing();
    for (Index t = 0; t < length && mean_ != nullptr; ++t) {
      if (std::isnan(errors_[t])) mean_[t] += regression_[t];
      variance_[t] = std::isnan(errors_[t]) ? errorvar * std::max(variance_[t], 0.0) : 0;
    }
    return loglik;
  }

  void write_ending(Ending& out) const {
    const bool is_state =
        filter_.has_whole_state() && filter_.state_size() < std::ssize(errors_) - first_;
    out.reserve(1 + (is_state ? filter_.state_size() : std::ssize(errors_) - first_));
    out.push_back(is_state ? 1 : 0);
    if (is_state) return filter_.save_state(out);
    out.insert(out.end(), errors_.begin() + first_, errors_.end());
  }

  ArimaFilter filter_;
  std::vector<double> errors_;
  std::vector<double> regression_;
  std::vector<double> residuals_;
  Index first_ = 0;  // the position of the first observed value
  Index counted_ = 0;
  double* fitted_ = nullptr;
  double* mean_ = nullptr;
  double* variance_ = nullptr;
};

struct Forecaster {
  // Puts the filter at the first future step, and sets the regression. Returns false without a
  // model.
  bool resume(const ArimaModels& models, const Future& future, Index row) {
    const std::span<const double> ending = future.endings[row];
    if (!models.has_model(row) || ending.empty()) return false;
    filter.start(models.errors(row));
    if (ending[0] == 1) {
      filter.load_state(ending.subspan(1));
    } else {
      filter.take(ending.subspan(1));
    }
    regression.resize(future.steps);
    find_regression(models, row, future.regressors, 0, {}, regression);
    return true;
  }

  ArimaFilter filter;
  std::vector<double> regression;
};

}  // namespace

void filter_arima(const ArimaModels& models, const ArimaInput& input, const ArimaOutputs& out) {
  for_each_model<SeriesFilter>(
      models, static_cast<double>(input.x.length()),
      [&](SeriesFilter& filter, Index row) { filter.run(models, input, row, out); });
}

void forecast_arima(const ArimaModels& models, const Future& future, double* mean, double* error) {
  for_each_model<Forecaster>(
      models, static_cast<double>(future.steps), [&](Forecaster& own, Index row) {
        const bool has_model = own.resume(models, future, row);
        for (Index step = 0, place = row * future.steps; step < future.steps; ++step, ++place) {
          const bool is_known = has_model && !own.filter.is_diffuse();
          mean[place] = is_known ? own.regression[step] + own.filter.mean() : kMissing;
          error[place] =
              is_known ? std::sqrt(models.errorvar[row] * own.filter.variance()) : kMissing;
          if (has_model) own.filter.step(kMissing);
        }
      });
}

// Each value is drawn given the earlier ones of its path, as if those had been observed. The gains
// do not depend on the values, so all paths share them. An undetermined value is a gap.
void simulate_arima(const ArimaModels& models, const Future& future, Index paths, const Key& key,
                    double* out) {
  const Index steps = future.steps;
  const double work = static_cast<double>(steps) * static_cast<double>(paths);
  for_each_model<Forecaster>(models, work, [&](Forecaster& own, Index row) {
    double* path = out + row * paths * steps;
    if (!own.resume(models, future, row)) return void(std::fill_n(path, paths * steps, kMissing));
    const std::vector<double> start(own.filter.state().begin(), own.filter.state().end());
    const Index size = std::ssize(start);
    require_memory(8 * static_cast<double>(size) * static_cast<double>(steps),
                   "a simulation of this many steps");
    std::vector<double> deviations;
    std::vector<double> gains;
    for (Index step = 0; step < steps; ++step) {
      const bool is_known = !own.filter.is_diffuse();
      deviations.push_back(is_known ? std::sqrt(models.errorvar[row] * own.filter.variance())
                                    : kMissing);
      own.filter.step(is_known ? 0 : kMissing);
      gains.insert(gains.end(), own.filter.gain().begin(), own.filter.gain().end());
    }
    RandomStream stream(key, Purpose::kFutures, row);
    std::vector<double> normals(round_up(steps, kNormalsPerStep));
    std::vector<double> state;
    Poller poller;
    for (Index i = 0; i < paths; ++i, path += steps) {
      fill_normal(stream, normals.data(), steps);
      state = start;
      for (Index step = 0; step < steps; ++step, poller.tick(size)) {
        const double value = state[0] + deviations[step] * normals[step];
        path[step] = own.regression[step] + value;
        own.filter.move(state.data(), &gains[step * size], std::isnan(value) ? state[0] : value);
      }
    }
  });
}

}  // namespace tsextend
