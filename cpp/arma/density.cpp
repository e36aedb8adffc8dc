// Log densities and residuals under one model, from the one-step prediction errors (see
// kalman/forward.hpp).
#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "arma/arma.hpp"
#include "arma/kalman/filter_driver.hpp"
#include "arma/kalman/smoother.hpp"
#include "arma/toeplitz/toeplitz_driver.hpp"

namespace tsextend {
namespace {

std::vector<double> finite_series(const SeriesView& x, Index series) {
  std::vector<double> values(x.length());
  x.copy(series, 0, x.length(), values.data());
  x.require_no_infinity(series, 0, x.length(), values.data());
  return values;
}

// Finds the prediction errors of a model, by the Kalman filter or by the Toeplitz recursion.
class Predictor {
 public:
  explicit Predictor(const Model& model) : model_(model) {}

  double scale() const { return space_ ? space_->process.scale() : StandardModel(model_).scale(); }

  // The state space takes O(r^3) operations to make, so it is made on first use. A sink of run()
  // may call this.
  const StateSpace& space() { return space_ ? *space_ : space_.emplace(model_); }

  void run(const FilterInput& input, const SumsSink& sink) {
    if (const auto sums = toeplitz_sums(model_, input)) {
      is_suspicious_ = true;
      sink(0, std::ssize(*sums), sums->data());
      return;
    }
    const double least_peak = peak_of_a_fill(space().process);
    filter_all(space(), input, [&](Index first, Index count, const Sums<double>* sums) {
      bool is_plain = true;
      for (Index i = 0; i < count; ++i)
        is_plain &= sums[i].peak < least_peak && std::isfinite(sums[i].squares);
      if (!is_plain) is_suspicious_.store(true, std::memory_order_relaxed);
      sink(first, count, sums);
    });
  }

  // A search for fill values would take half as long as the filter of a low order. But a fill value
  // causes a large prediction error, unless the model itself reaches that far. So the search runs
  // only after such an error.
  std::vector<FillValue> fill_values(const SeriesView& x) const {
    return is_suspicious_ ? find_fill_values(x, /*limits=*/false) : std::vector<FillValue>();
  }

 private:
  // Returns the squared error that a fill value must at least cause, with a margin of 4.
  static double peak_of_a_fill(const Process& process) {
    const double distance = std::min(process.mean() - kHighestNegativeFill,
                                     kLowestPositiveFill - std::abs(process.mean()));
    const double deviations =
        std::max(0.0, distance) / process.scale() / std::sqrt(process.variance());
    return deviations * deviations / 4;
  }

  const Model& model_;
  std::optional<StateSpace> space_;
  std::atomic<bool> is_suspicious_ = false;
};

[[noreturn]] void refuse_overflow(const SeriesView& x, Index series) {
  throw std::invalid_argument("series " + std::to_string(x.number(series)) +
                              " of x is so many standard deviations from the mean that the result "
                              "overflows; check mean and errorvar");
}

// Returns the quadratic form of the free values given the others, without subtracting two huge
// forms. Subtracting the conditional mean leaves zeros at the given positions, and their own form
// is zero.
double conditional_squares(const StateSpace& space, const SeriesView& x, const SeriesView& given,
                           Index series) {
  const Index m = x.length();
  std::vector<double> values = finite_series(x, series);
  std::vector<double> expected(m);
  given.copy(series, 0, m, expected.data());
  Pattern pattern(m);
  for (Index t = 0; t < m; ++t) {
    pattern[t] = expected[t] != 0 ? 1 : 0;
    expected[t] = values[t] - space.process.mean();
  }
  Smoother smoother(space);
  smoother.set_pattern(pattern);
  smoother.fill(std::array{expected.data()});
  for (Index t = 0; t < m; ++t) {
    if (pattern[t] == 0 && !std::isfinite(expected[t])) refuse_overflow(x, series);
    values[t] = pattern[t] != 0 ? space.process.mean() : values[t] - expected[t];
  }
  const SeriesView shifted("x", values.data(), {}, {m, sizeof(double)});
  double squares = 0;
  filter_all(space, {&shifted},
             [&](Index, Index, const Sums<double>* sums) { squares = sums->squares; });
  return squares;
}

}  // namespace

DensityDiagnostics log_density(const Model& model, const SeriesView& x, const SeriesView* given,
                               double* out) {
  Predictor predictor(model);

  // The conditional density is the density of all observed values divided by that of the given
  // ones.
  std::vector<Sums<double>> of_given;
  if (given != nullptr) {
    require_memory(static_cast<double>(x.count()) * sizeof(Sums<double>), "this many series");
    of_given.resize(x.count());
    predictor.run({&x, given}, [&](Index first, Index count, const Sums<double>* sums) {
      std::copy_n(sums, count, &of_given[first]);
    });
  }

  std::atomic<Index> without_free_values = 0;
  predictor.run({&x}, [&](Index first, Index count, const Sums<double>* all) {
    const double log_scale = std::log(predictor.scale());
    for (Index series = first; series < first + count; ++series) {
      Sums<double> sums = all[series - first];
      if (!std::isfinite(sums.squares)) finite_series(x, series);
      if (given != nullptr) {
        if (!subtract_given(of_given[series], sums) && sums.observed > 0) {
          sums.squares = conditional_squares(predictor.space(), x, *given, series);
        }
      }
      if (sums.observed == 0) {
        ++without_free_values;
        out[series] = 0;
      } else if (std::isfinite(sums.squares)) {
        out[series] = log_density_from(sums, log_scale);
      } else {
        out[series] = -kInfinity;
      }
    }
  });
  return {predictor.fill_values(x), without_free_values};
}

DensityDiagnostics residuals(const Model& model, const SeriesView& x, double* out) {
  const Index m = x.length();
  Predictor predictor(model);
  const auto check = [&](Index first, Index count, const Sums<double>* sums) {
    for (Index series = first; series < first + count; ++series) {
      if (std::isfinite(sums[series - first].squares)) continue;
      const std::vector<double> values = finite_series(x, series);
      for (Index t = 0; t < m; ++t) {
        if (!std::isnan(values[t]) && !std::isfinite(out[series * m + t]))
          refuse_overflow(x, series);
      }
    }
  };
  predictor.run({.x = &x, .residuals = out}, check);
  return {predictor.fill_values(x)};
}

}  // namespace tsextend
