// A least-squares regression whose coefficients are wanted, beside nuisance columns whose
// coefficients are not.
//
// Let X = Q R be the QR factorisation of what the nuisance columns leave of the regressors. The
// coefficients are then b = R^-1 Q'y. A linear function g'b equals <u, y>, where u = Q R^-T g is
// called its influence vector. Under errors of variance 1, its standard error is |u|.
#pragma once

#include <algorithm>
#include <vector>

#include "base/regression/orthonormal_columns.hpp"

namespace tsextend {

class LeastSquares {
 public:
  // Drops all regressors. The nuisance columns must outlive their use here.
  void reset(const OrthonormalColumns& nuisance) {
    nuisance_ = &nuisance;
    columns_.reset(nuisance.size());
    is_kept_.clear();
  }

  // Drops all but the first few regressors.
  void keep_first(Index count) {
    is_kept_.resize(count);
    columns_.keep_first(std::ranges::count(is_kept_, true));
  }

  // Adds a regressor. If the earlier columns leave no more than `least` of its sum of squares, it
  // is dropped, and its coefficient is always 0.
  void add(const double* regressor, double least) {
    const Index before = rank();
    const Index size = columns_.size();
    std::copy_n(regressor, size, columns_.next());
    columns_.add(least, nuisance_);
    is_kept_.push_back(rank() > before);
    if (!is_kept_.back()) return;
    r_inverse_.resize(std::max(rank(), std::ssize(r_inverse_)));
    std::vector<double>& own = r_inverse_[before];
    own.assign(count(), 0);
    own.back() = 1;
    for (Index j = 0; j < before; ++j)
      add_column(j, -dot(columns_[j], regressor, size), own.data());
    const double diagonal = columns_.norm(before);
    for (double& each : own) each /= diagonal;
  }

  // These return the number of regressors, and the number of those that were kept.
  Index count() const { return std::ssize(is_kept_); }
  Index rank() const { return columns_.count(); }
  bool is_kept(Index regressor) const { return is_kept_[regressor]; }

  // Takes the residuals of the nuisance columns, and replaces them by those of the whole
  // regression. Returns the coefficients.
  std::vector<double> solve(double* y) const {
    std::vector<double> coefficients(count());
    for (Index j = 0; j < rank(); ++j) {
      const double part = dot(columns_[j], y, columns_.size());
      add_multiple(y, -part, columns_[j], columns_.size());
      add_column(j, part, coefficients.data());
    }
    return coefficients;
  }

  // Writes the influence vector of a function whose gradient has an element for each regressor.
  void write_influence(const double* gradient, double* out) const {
    std::fill_n(out, columns_.size(), 0);
    for (Index j = 0; j < rank(); ++j) {
      const double part = dot(r_inverse_[j].data(), gradient, std::ssize(r_inverse_[j]));
      add_multiple(out, part, columns_[j], columns_.size());
    }
  }

  // Returns the variance of one coefficient, under errors of variance 1.
  double variance(Index regressor) const {
    double sum = 0;
    for (Index j = 0; j < rank(); ++j) {
      if (regressor < std::ssize(r_inverse_[j])) sum += std::pow(r_inverse_[j][regressor], 2);
    }
    return sum;
  }

 private:
  // Adds a multiple of column j of R^-1.
  void add_column(Index j, double factor, double* to) const {
    add_multiple(to, factor, r_inverse_[j].data(), std::ssize(r_inverse_[j]));
  }

  const OrthonormalColumns* nuisance_ = nullptr;
  OrthonormalColumns columns_;  // of Q
  std::vector<bool> is_kept_;
  // For each column of Q, how much it holds of each regressor up to its own.
  std::vector<std::vector<double>> r_inverse_;
};

}  // namespace tsextend
