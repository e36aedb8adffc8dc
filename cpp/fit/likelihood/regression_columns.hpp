// The Columns (see arma/kalman/forward.hpp) for a regression with ARMA errors, with a different
// model in each lane.
//
// The filter is linear, so the prediction errors of y - X b are those of y less those of X times b.
// Filtering each column with the same gains therefore gives the generalised least-squares problem,
// whose cross-products are the sums of u_t v_t / F_t over the errors u and v of two columns.
#pragma once

#include <functional>
#include <vector>

#include "arma/kalman/forward.hpp"
#include "arma/lanes/lane_space.hpp"
#include "fit/likelihood/series.hpp"

namespace tsextend {

// The columns are a constant, then any regressors, and then the series. The constant is almost
// always there and has a shortcut, so it is kept apart from the regressors.
template <int Order, bool IsSchur, bool HasRegressors>
class RegressionColumns {
 public:
  // `products` is the square matrix of the cross-products, which must start as zero. If `errors` is
  // not null, it receives lane 0's standardised errors, by time and then by column. That needs the
  // gains of a StateCovariance.
  RegressionColumns(const LaneSpace& space, const StandardSeries& series, Doubles* products,
                    double* errors)
      : series_(&series),
        values_(series.values.data()),
        products_(products),
        errors_(errors),
        of_series_(space),
        of_constant_(space) {
    if constexpr (HasRegressors) {
      of_regressors_.assign(series.regressors.size(), of_series_);
      current_.resize(series.columns());
    }
  }

  template <class Step>
  TSEXTEND_INLINE void step(Index t, const Step& step) {
    const Doubles v = step.take(of_series_, splat<Doubles>(values_[t]));
    Doubles u = constant_error_;
    if constexpr (!IsSchur) {
      u = step.take(of_constant_, splat<Doubles>(1.0));
      if (errors_ != nullptr) [[unlikely]] {
        keep(t, 0, u, step.inverse);
        keep(t, series_->columns() - 1, v, step.inverse);
      }
    }
    if constexpr (HasRegressors) add_regressors(t, step, u, v);
    if constexpr (Step::kIsSteady) {
      steady_squares_ = mul_add(v, v, steady_squares_);
      steady_sum_ += v;
    } else {
      const Doubles weighted = v * step.inverse;
      squares_ = mul_add(weighted, v, squares_);
      cross_ = mul_add(weighted, u, cross_);
      constant_squares_ = mul_add(u * step.inverse, u, constant_squares_);
      // Without gaps, the error of a constant is the product of the 1 - (partial autocorrelation).
      if constexpr (IsSchur) constant_error_ = mul_add(-step.partial, u, u);
    }
  }

  // Only a SchurRecursion is let reach the steady state, in which the constant's error is fixed.
  TSEXTEND_INLINE void end_steady_run(Doubles inverse, double count) {
    squares_ += std::exchange(steady_squares_, Doubles{}) * inverse;
    cross_ += std::exchange(steady_sum_, Doubles{}) * constant_error_ * inverse;
    constant_squares_ += count * constant_error_ * constant_error_ * inverse;
  }

  // Completes the matrix of the cross-products.
  TSEXTEND_INLINE void finish() const {
    const Index last = series_->columns() - 1;
    products_[0] = constant_squares_;
    products_[last] = products_[last * (last + 1)] = cross_;
    products_[last * (last + 2)] = squares_;
  }

 private:
  using Mean = StateMean<Doubles, Order, LaneSpace>;

  // Without regressors the object owns no memory, which lets it live in registers.
  template <class T>
  using IfRegressors = std::conditional_t<HasRegressors, std::vector<T>, bool>;

  TSEXTEND_INLINE void keep(Index t, Index column, Doubles error, Doubles inverse) const {
    errors_[t * series_->columns() + column] = error[0] * std::sqrt(inverse[0]);
  }

  template <class Step>
  void add_regressors(Index t, const Step& step, Doubles of_constant, Doubles of_series) {
    const Index size = std::ssize(current_);
    current_.front() = of_constant;
    current_.back() = of_series;
    for (Index j = 1; j + 1 < size; ++j) {
      current_[j] = step.take(of_regressors_[j - 1], splat<Doubles>(series_->regressors[j - 1][t]));
      if (errors_ != nullptr) keep(t, j, current_[j], step.inverse);
      const Doubles weighted = current_[j] * step.inverse;
      const auto add = [&](Index i) {
        products_[i * size + j] = products_[j * size + i] += weighted * current_[i];
      };
      for (Index i = 0; i <= j; ++i) add(i);
      add(size - 1);
    }
  }

  const StandardSeries* series_;
  const double* values_;
  Doubles* products_;
  double* errors_;
  Mean of_series_;
  std::conditional_t<IsSchur, std::reference_wrapper<const LaneSpace>, Mean>
      of_constant_;  // unused if Schur
  IfRegressors<Mean> of_regressors_{};
  IfRegressors<Doubles> current_{};  // the errors of all columns at one time
  Doubles constant_error_ = splat<Doubles>(1.0);
  Doubles squares_{};
  Doubles cross_{};
  Doubles constant_squares_{};
  Doubles steady_squares_{};
  Doubles steady_sum_{};
};

}  // namespace tsextend
