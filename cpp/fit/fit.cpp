// Fits each series of a batch, chooses its orders by an information criterion, and writes its
// model.
//
// With k parameters and n values, the criteria add these penalties to -2 log likelihood:
//
//   AIC: 2 k,    AICc: 2 k n / (n - k - 1),    BIC: k log n.
#include "fit/fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "arma/arma.hpp"
#include "base/failure_reason.hpp"
#include "base/runtime/parallel.hpp"
#include "fit/roots.hpp"
#include "fit/search.hpp"
#include "fit/standard_errors.hpp"

namespace tsextend {
namespace {

// Returns the three penalties, in the order of Criterion.
std::array<double, 3> penalties(Index parameters, Index observed) {
  const auto k = static_cast<double>(parameters);
  const auto n = static_cast<double>(observed);
  return {2 * k, 2 * k * n / (n - k - 1), k * std::log(n)};
}

RootMargins margins_at(Orders orders, Point point) {
  const std::span ma = std::span(point).subspan(orders.p);
  make_invertible(ma);
  return root_margins(ar_polynomial(std::span(point).first(orders.p)), ma);
}

// If all observed values are an even number of steps apart, the series y_t and (-1)^t y_t are the
// same data. Their models differ in the signs of the odd coefficients, and have one likelihood.
// This picks the one whose neighbouring values correlate positively, as most real series do.
void prefer_positive_correlation(Model& model) {
  std::array<double, 2> correlations{};
  autocovariance(model, 2, /*correlation=*/true, correlations.data());
  if (correlations[1] >= 0) return;
  for (std::vector<double>* part : {&model.ar, &model.ma}) {
    for (std::size_t i = 0; i < part->size(); i += 2) (*part)[i] = -(*part)[i];
  }
}

// Each thread has its own fitter.
class Fitter {
 public:
  Fitter(const SeriesView& x, const FitOptions& options, const FitOutputs& out)
      : x_(x), options_(options), out_(out), likelihood_(series_), search_(likelihood_, options) {}

  void fit(Index row) {
    const double share = 1 / static_cast<double>(x_.count());
    series_.read(x_, row, options_.mean);
    write_nothing(row);
    list_orders();
    if (series_.is_constant || offered_.empty()) {
      write_failure(row,
                    offered_.empty() ? FailureReason::kTooFewValues : FailureReason::kConstant);
      add_progress(share);
      return;
    }
    // A search from several starts also needs the fits of all smaller orders.
    search_.run(options_.starts == 1 ? offered_ : nested_, share);
    const Orders chosen = choose_orders(out_.has_set_aside[row]);
    write(row, chosen, search_.best(chosen));
  }

 private:
  double score(Orders orders, Criterion criterion) {
    const auto all = penalties(options_.parameters(orders), series_.observed);
    return 2 * search_.best(orders).cost + all[static_cast<int>(criterion)];
  }
  RootMargins margins(Orders orders) { return margins_at(orders, search_.best(orders).point); }
  void sort_offered(Criterion criterion) {
    std::ranges::stable_sort(offered_, {}, [&](Orders orders) { return score(orders, criterion); });
  }

  // Returns the orders that AIC and AICc trust whatever their roots are. These are BIC's choice,
  // with one exception. An MA root on the circle never forgets an error, so forecasts from a false
  // one grow worse without bound. Such a model must therefore lead all smaller models without one
  // by what Kass and Raftery ("Bayes factors", 1995) call strong evidence. A user who asks for BIC
  // gets plain BIC.
  Orders trusted_orders() {
    constexpr double kStrongEvidence = 6;
    sort_offered(Criterion::kBic);
    const Orders best = offered_.front();
    if (!margins(best).has_ma_at_circle()) return best;
    for (const Orders other : offered_) {
      if (score(other, Criterion::kBic) > score(best, Criterion::kBic) + kStrongEvidence) break;
      if (other.size() < best.size() && !margins(other).has_ma_at_circle()) return other;
    }
    return best;
  }

  // A search from many starts finds maxima that are real but due to chance, and they gain more than
  // AIC or AICc charges for their parameters. So orders with doubtful roots (see roots.hpp) are set
  // aside, unless they are trusted. True roots near the circle gain enough to be trusted.
  Orders choose_orders(bool& has_set_aside) {
    const bool sets_aside = options_.criterion != Criterion::kBic && offered_.size() > 1;
    const std::optional trusted = sets_aside ? std::optional(trusted_orders()) : std::nullopt;
    sort_offered(options_.criterion);
    const auto chosen = std::ranges::find_if(offered_, [&](Orders orders) {
      return !trusted || orders == *trusted || !margins(orders).is_doubtful(series_.observed);
    });
    has_set_aside = chosen != offered_.begin();
    return *chosen;
  }

  void write_failure(Index row, FailureReason failure) const {
    out_.failure[row] = static_cast<std::uint8_t>(failure);
  }

  // Lists the orders that the series is long enough for, which are those that leave AICc a positive
  // denominator.
  void list_orders() {
    offered_.clear();
    nested_.clear();
    const Orders largest = options_.largest();
    for (Index p = 0; p <= largest.p; ++p) {
      for (Index q = 0; q <= largest.q && options_.parameters({p, q}) + 2 <= series_.observed;
           ++q) {
        nested_.push_back({p, q});
        if (std::ranges::binary_search(options_.ar_orders, p) &&
            std::ranges::binary_search(options_.ma_orders, q)) {
          offered_.push_back({p, q});
        }
      }
    }
  }

  void write_nothing(Index row) const {
    const auto [p, q] = options_.largest();
    for (double* part : {out_.ar, out_.ar_se}) std::fill_n(part + row * p, p, kMissing);
    for (double* part : {out_.ma, out_.ma_se}) std::fill_n(part + row * q, q, kMissing);
    std::fill_n(out_.criteria + row * 3, 3, kMissing);
    std::fill_n(out_.margins + row * kRootMargins, kRootMargins, kMissing);
    for (double* part : {out_.mean, out_.errorvar, out_.mean_se, out_.loglik}) part[row] = kMissing;
    out_.p[row] = options_.ar_orders.front();
    out_.q[row] = options_.ma_orders.front();
    out_.observed[row] = series_.observed;
    out_.converged[row] = out_.has_set_aside[row] = false;
    out_.stride[row] = series_.stride;
    out_.adjacent_pairs[row] = series_.adjacent_pairs;
  }

  // Converts a point (see arma_map.hpp) to a model in the unit of the data, and returns its log
  // likelihood. If several AR roots are at the circle, rounding the coefficients can push one over
  // it, and the density then throws. The inverse roots are shrunk by ever more until it does not.
  // The result is NaN if 10% is not enough.
  double make_model(Index row, Orders orders, Point& point, Model& model) {
    for (double step = 1e-9;; step *= 4) {
      Profile profile;
      likelihood_.cost(ArmaMap(orders, series_), point, Accuracy::kFast, &profile);
      Polynomial ar = ar_polynomial(std::span(point).first(orders.p));
      model.ar = ar;
      for (double& coefficient : model.ar) coefficient = -coefficient;
      model.ma.assign(point.begin() + orders.p, point.end());
      model.mean = series_.centre + series_.scale * profile.coefficients[0];
      model.errorvar = series_.scale * profile.variance * series_.scale;
      if (!std::isnormal(model.errorvar) || !std::isfinite(model.mean)) return kMissing;
      try {
        double loglik = 0;
        log_density(model, x_.only(row), nullptr, &loglik);
        return loglik;
      } catch (const std::invalid_argument&) {
        if (step > 0.1) return kMissing;
      }
      scale_roots(ar, 1 - step);
      point = point_of(ar, model.ma);
    }
  }

  void write(Index row, Orders orders, const LocalOptimum& optimum) {
    Point point = optimum.point;
    ArmaMap map(orders, series_);
    // With an MA root near the unit circle, the rounding of the fast likelihood would swamp second
    // differences.
    const bool is_far = is_inside(std::span(point).subspan(orders.p), 0.99);
    const StandardErrors errors =
        finish_fit(likelihood_, map, is_far ? Accuracy::kFast : Accuracy::kFull, point);
    make_invertible(std::span(point).subspan(orders.p));
    Model model;
    const double loglik = make_model(row, orders, point, model);
    write_failure(row, std::isfinite(loglik) ? FailureReason::kNone : FailureReason::kOutOfRange);
    if (!std::isfinite(loglik)) return;
    if (series_.stride % 2 == 0) prefer_positive_correlation(model);

    const auto [p, q] = options_.largest();
    std::fill(std::ranges::copy(model.ar, out_.ar + row * p).out, out_.ar + (row + 1) * p, 0);
    std::fill(std::ranges::copy(model.ma, out_.ma + row * q).out, out_.ma + (row + 1) * q, 0);
    std::copy_n(errors.parameters.begin(), orders.p, out_.ar_se + row * p);
    std::copy_n(errors.parameters.begin() + orders.p, orders.q, out_.ma_se + row * q);
    out_.mean[row] = model.mean;
    out_.errorvar[row] = model.errorvar;
    if (!options_.mean) out_.mean_se[row] = errors.regression[0] * series_.scale;
    out_.loglik[row] = loglik;
    const auto added = penalties(options_.parameters(orders), series_.observed);
    for (int i = 0; i < 3; ++i) out_.criteria[3 * row + i] = added[i] - 2 * loglik;
    out_.p[row] = orders.p;
    out_.q[row] = orders.q;
    out_.converged[row] = optimum.is_converged;
    for (double& coefficient : model.ar) coefficient = -coefficient;
    const auto [from_one, from_circle, ma_from_circle, from_ma] = root_margins(model.ar, model.ma);
    std::ranges::copy(std::array{from_one, from_circle, ma_from_circle, from_ma},
                      out_.margins + row * kRootMargins);
  }

  const SeriesView& x_;
  const FitOptions& options_;
  const FitOutputs& out_;
  StandardSeries series_;
  Likelihood likelihood_;
  Search search_;
  // The orders to choose among.
  std::vector<Orders> offered_;
  std::vector<Orders> nested_;  // all orders up to the largest that were asked for
};

}  // namespace

double fit_nanoseconds(Index length, Orders largest, std::optional<Index> starts) {
  const auto size = static_cast<double>(largest.size() + 1);
  return static_cast<double>(length + 100) * size * size *
         (starts == 1 ? 5 : 5 * static_cast<double>(starts.value_or(10)));
}

void fit_arma(const SeriesView& x, const FitOptions& options, const FitOutputs& out) {
  const double each = fit_nanoseconds(x.length(), options.largest(), options.starts);
  // A thread needs about 250 bytes for each value.
  const auto bytes = static_cast<double>(250 * x.length());
  parallel({x.count(), each * static_cast<double>(x.count()), bytes}, [&](Tasks& tasks) {
    Fitter fitter(x, options, out);
    while (const auto row = tasks.next()) fitter.fit(*row);
  });
}

}  // namespace tsextend
