// Chooses a model for each series of a batch: first the differences, and then the orders and any
// drift.
#include "fit/fit.hpp"

#include <algorithm>
#include <optional>

#include "base/runtime/parallel.hpp"
#include "fit/choice/differences.hpp"
#include "fit/choice/order_choice.hpp"
#include "fit/writer.hpp"

namespace tsextend {
namespace {

// With gaps, a step of the filter costs the square of the season. Beyond this season, a stepwise
// search fills the gaps, and only the model that it chooses is fitted exactly.
constexpr Index kLongestExactSeason = 24;

// Each thread has its own fitter.
class Fitter {
 public:
  Fitter(const SeriesView& x, std::span<const SeriesView> regressors, const FitOptions& options,
         const FitOutputs& out)
      : x_(x),
        regressors_(regressors),
        options_(options),
        likelihood_(regression_.series()),
        choice_(regression_, likelihood_, options),
        writer_(x, regression_, likelihood_, options, out) {}

  void fit(Index row) {
    regression_.read(x_, regressors_, row, options_.mean);
    writer_.write_nothing(row);
    progress_left_ = 1 / static_cast<double>(x_.count());
    ChosenModel model{};
    Differencing differencing = first_differencing();
    FailureReason failure = choose(differencing, model);
    // Differences use up values, and can remove a regressor such as a trend.
    while ((failure == FailureReason::kTooFewValues || failure == FailureReason::kCollinear) &&
           lower(differencing))
      failure = choose(differencing, model);
    if (failure == FailureReason::kNone) {
      writer_.write(row, model, choice_.parameters(model.orders));
    } else if (options_.falls_back && has_white_noise_fit(failure)) {
      writer_.write_fallback(row, failure, choice_.parameters({}));
    } else {
      writer_.write_failure(row, failure);
    }
    add_progress(progress_left_);
  }

 private:
  // The tests see the residuals of a least-squares fit to the regressors.
  Differencing first_differencing() {
    const Differencing least{options_.differences[0], options_.seasonal_differences[0],
                             options_.season};
    if (options_.differences.size() + options_.seasonal_differences.size() == 2 ||
        regression_.prepare({{}, /*has_constant=*/true}) != FailureReason::kNone)
      return least;
    const StandardSeries& series = regression_.series();
    const double rounding = regression_.rounding() * regression_.levels().scale / series.scale;
    return choose_differencing(series.values, rounding, options_.has_drift == true ? 1 : 2,
                               options_);
  }

  // Takes the next lower d on offer, or else the next lower D. Returns whether there is one.
  bool lower(Differencing& differencing) const {
    const auto lower_among = [](const std::vector<Index>& offered, Index& order) {
      if (order == offered[0]) return false;
      order = *(std::ranges::lower_bound(offered, order) - 1);
      return true;
    };
    return lower_among(options_.differences, differencing.d) ||
           lower_among(options_.seasonal_differences, differencing.seasonal_d);
  }

  // Chooses the orders with and without a constant, as far as each is allowed. On success, and if a
  // series has no noise, the regression is left in the chosen form.
  FailureReason choose(const Differencing& differencing, ChosenModel& best) {
    std::optional<bool> has_constant = differencing.count() == 1 ? options_.has_drift : false;
    if (differencing.count() == 0) has_constant = !options_.mean;
    const StandardSeries& levels = regression_.levels();
    const bool fills_gaps = options_.is_stepwise && options_.season > kLongestExactSeason &&
                            levels.has_gaps() && 2 * levels.observed > levels.length();
    bool has_model = false;
    for (const bool with_constant : {false, true}) {
      if (has_constant == !with_constant) continue;
      const FailureReason failure = regression_.prepare({differencing, with_constant, fills_gaps});
      const double share = has_constant || with_constant ? progress_left_ : progress_left_ / 2;
      const std::optional model =
          failure == FailureReason::kNone ? choice_.choose(share) : std::nullopt;
      if (model) progress_left_ -= share;
      if (model && (!has_model || model->score < best.score)) best = *model;
      has_model = has_model || model;
      if (!has_model || failure == FailureReason::kNoNoise) return reason_for(failure);
    }
    best.form.fills_gaps = false;
    const bool is_prepared =
        !fills_gaps && regression_.form().has_constant == best.form.has_constant;
    const FailureReason failure =
        is_prepared ? FailureReason::kNone : regression_.prepare(best.form);
    if (options_.is_stepwise && failure == FailureReason::kNone) choice_.finish(best);
    return failure;
  }

  // Without a fallback, a series that is both short and constant is called short.
  FailureReason reason_for(FailureReason of_regression) const {
    const bool is_short =
        choice_.parameters(options_.smallest()) + 2 > regression_.series().counted();
    const bool is_long_constant =
        of_regression == FailureReason::kConstant && regression_.levels().observed > 1;
    return of_regression == FailureReason::kNone ||
                   (is_short && !(options_.falls_back && is_long_constant))
               ? FailureReason::kTooFewValues
               : of_regression;
  }

  bool has_white_noise_fit(FailureReason failure) {
    if (failure == FailureReason::kCollinear) return false;
    Form form = regression_.form();
    form.fills_gaps = false;
    const FailureReason again = regression_.prepare(form);
    return again != FailureReason::kTooFewValues && again != FailureReason::kCollinear;
  }

  const SeriesView& x_;
  std::span<const SeriesView> regressors_;
  const FitOptions& options_;
  Regression regression_;
  Likelihood likelihood_;
  OrderChoice choice_;
  FitWriter writer_;
  double progress_left_ = 0;  // of the current series
};

}  // namespace

double fit_nanoseconds(Index length, const FitOptions& options) {
  const Orders largest = options.largest();
  const auto size = static_cast<double>(largest.size() + 1);
  const double of_season =
      largest.seasonal().size() > 0 ? 1 + static_cast<double>(options.season) / 8 : 1;
  return static_cast<double>(length + 100) * size * size * of_season *
         (options.starts == 1 ? 5 : 5 * static_cast<double>(options.starts.value_or(10)));
}

void fit_arima(const SeriesView& x, std::span<const SeriesView> regressors,
               const FitOptions& options, const FitOutputs& out) {
  const double each = fit_nanoseconds(x.length(), options);
  // A thread needs about 250 bytes for each value, and 40 more for each column of the regression.
  const Index columns =
      std::ssize(regressors) + options.season * options.seasonal_differences.back();
  const auto bytes = static_cast<double>((250 + 40 * columns) * x.length());
  parallel({x.count(), each * static_cast<double>(x.count()), bytes}, [&](Tasks& tasks) {
    Fitter fitter(x, regressors, options, out);
    while (const auto row = tasks.next()) fitter.fit(*row);
  });
}

}  // namespace tsextend
