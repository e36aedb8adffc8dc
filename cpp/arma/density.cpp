// Log densities and residuals, from the one-step prediction errors.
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

// The prediction errors of a model, by the quicker way that keeps their digits.
class Predictor {
 public:
  explicit Predictor(const Model& model) : model_(model) {}

  double scale() const { return space_ ? space_->process.scale() : StandardModel(model_).scale(); }

  // It takes O(r^3) to make, which is put off until it is needed. A sink of run() may call this.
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

  // A search would take half as long as the filter of a low order. But the jump to a fill value
  // makes a large prediction error, unless the model itself reaches that far, so most calls need
  // none.
  std::vector<FillValue> fill_values(const SeriesView& x) const {
    return is_suspicious_ ? find_fill_values(x, false) : std::vector<FillValue>();
  }

 private:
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

// The quadratic form of the free values given the others, without subtracting two huge ones: taking
// the conditional mean off the series leaves zeros at the given positions, whose own form is zero.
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

Findings log_density(const Model& model, const SeriesView& x, const SeriesView* given,
                     double* out) {
  Predictor predictor(model);

  // The conditional density is that of all observed values over that of the given ones.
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
        if (!take_off(of_given[series], sums) && sums.observed > 0) {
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

Findings residuals(const Model& model, const SeriesView& x, double* out) {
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
