// A whitening transform W, which turns generalised least squares into ordinary least squares.
//
// If the noise has the covariance C, then W'W is proportional to the inverse of C, so z = W y has
// uncorrelated errors of equal variance. Here W is lower bidiagonal:
//
//   z_i = scale_i y_i - lag_i y_(i-1).
//
// That covers equal errors, unequal errors and an Ornstein-Uhlenbeck process. W is normalised so
// that the (scale_i + lag_i)^2 sum to 1. A whitened sinusoid then has a norm of at most 1.
#pragma once

#include <span>
#include <vector>

#include "base/regression/orthonormal_columns.hpp"

namespace tsextend {

class Whitening {
 public:
  Whitening() = default;

  // The transform for equal, independent errors, which multiplies by 1 / sqrt(n).
  explicit Whitening(OrthonormalColumns baseline);

  // Sets W, in any unit, and whitens the columns of a baseline. `lag` is empty if W is diagonal.
  // Otherwise it must be 0 wherever a support of the baseline begins.
  void assign(std::span<const double> scale, std::span<const double> lag,
              const OrthonormalColumns& baseline);

  bool is_uniform() const { return is_uniform_; }
  bool is_diagonal() const { return lag_.empty(); }
  Index size() const { return std::ssize(scale_); }
  const std::vector<double>& scale() const { return scale_; }
  double lag(Index i) const { return is_diagonal() ? 0 : lag_[i]; }

  // The columns of the baseline, whitened and made orthonormal.
  const OrthonormalColumns& baseline() const { return baseline_; }

  // Returns log det C + log det(X' C^-1 X), where C^-1 = W'W and X is the orthonormal baseline.
  // With n values and k columns, -2 x the restricted log likelihood is this plus (n - k) log RSS,
  // apart from a constant.
  double log_determinant() const;

  // These multiply by W, by its transpose, by its inverse, and by the transpose of its inverse. The
  // output must not overlap the input.
  void whiten(const double* y, double* out) const;
  void whiten_transposed(const double* z, double* out) const;
  void colour(const double* z, double* out) const;
  void colour_transposed(const double* y, double* out) const;

  // Replaces whitened values by their residuals on the baseline, and returns the RSS.
  double remove_baseline(double* z) const {
    baseline_.remove_from(z);
    return sum_of_squares(z, size());
  }

 private:
  std::vector<double> scale_;
  std::vector<double> lag_;
  OrthonormalColumns baseline_;
  bool is_uniform_ = false;
};

}  // namespace tsextend
