// A whitening transform W, which turns generalised least squares into ordinary least squares.
//
// If the noise has the covariance C, then W'W is proportional to the inverse of C, so z = W y has
// uncorrelated errors of equal variance. W is lower triangular, and is applied by the recursion in
// innovations.hpp. It is normalised so that the squares of its diagonal sum to 1.
#pragma once

#include <span>
#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/model/innovations.hpp"

namespace tsextend {

class Whitening {
 public:
  Whitening() = default;

  // The transform for equal, independent errors, which multiplies by 1 / sqrt(n).
  explicit Whitening(OrthonormalColumns baseline);

  // These set W, in any unit, and whiten the columns of a baseline. The first takes the diagonal of
  // a diagonal W. The second takes one lane of a filter, which must not carry anything across the
  // edge of a support of the baseline.
  void assign(std::span<const double> scale, const OrthonormalColumns& baseline);
  void assign(const InnovationsFilter<Doubles>& lanes, int lane,
              const OrthonormalColumns& baseline);

  bool is_uniform() const { return is_uniform_; }
  bool is_diagonal() const { return filter_.components == 0; }
  Index size() const { return filter_.size(); }
  const InnovationsFilter<double>& filter() const { return filter_; }
  const std::vector<double>& scale() const { return filter_.scale; }

  // The columns of the baseline, whitened and made orthonormal.
  const OrthonormalColumns& baseline() const { return baseline_; }

  // Returns log det C + log det(X' C^-1 X), where C^-1 = W'W and X is the orthonormal baseline.
  // With n values and k columns, -2 x the restricted log likelihood is this plus (n - k) log RSS,
  // apart from a constant.
  double log_determinant() const;

  // These multiply by W, by its transpose, and by its inverse.
  void whiten(const double* y, double* out) const { filter_.whiten(y, out); }
  void whiten_transposed(const double* z, double* out) const { filter_.whiten_transposed(z, out); }
  void colour(const double* z, double* out) const { filter_.colour(z, out); }

  // Replaces whitened values by their residuals on the baseline, and returns the RSS.
  double remove_baseline(double* z) const {
    baseline_.remove_from(z);
    return sum_of_squares(z, size());
  }

 private:
  void finish(const OrthonormalColumns& baseline);

  InnovationsFilter<double> filter_;
  OrthonormalColumns baseline_;
  bool is_uniform_ = false;
};

}  // namespace tsextend
