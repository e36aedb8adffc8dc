// The least-squares fit of a cycle at one frequency to the residuals of a baseline. This is the
// cosinor regression. With the QR factorisation of the cycle's columns, the coefficients are R^-1
// Q'z, and the residuals are z - Q Q'z.
#pragma once

#include <memory>
#include <vector>

#include "cycle/model/wave.hpp"
#include "cycle/periodogram/sinusoid_basis.hpp"
#include "cycle/series/shared_design.hpp"

namespace tsextend {

// The series of a batch often share their times and their frequency, and the columns are then made
// only once.
class WaveFit {
 public:
  // `basis` is scratch space.
  void fit(const std::shared_ptr<SharedDesign>& shared, const Residuals& of_baseline,
           double frequency, SinusoidBasis& basis);

  const std::shared_ptr<SharedDesign>& shared_design() const { return shared_; }
  const Design& design() const { return shared_->design; }
  const Whitening& whitening() const { return *whitening_; }
  double frequency() const { return frequency_; }
  bool has_new_columns() const { return has_new_columns_; }

  // Returns column j of Q. It is zero if the times make it depend on the others or on the baseline.
  const double* column(Index j) const { return &columns_[j * size_]; }
  Index rank() const { return rank_; }

  // These two are as in SinusoidBasis.
  const double* r_inverse(Index j) const { return &r_inverse_[j * design().columns()]; }
  double variance_inflation() const { return variance_inflation_; }

  // These return the first harmonic at each time, neither whitened nor scaled.
  const double* cosines() const { return sinusoid_.data(); }
  const double* sines() const { return sinusoid_.data() + size_; }

  // Both are in the unit in which the residuals of the baseline have a norm of 1.
  Wave wave;
  std::vector<double> residuals;  // whitened

 private:
  void make_columns(SinusoidBasis& basis);

  std::shared_ptr<SharedDesign> shared_;
  const Whitening* whitening_ = nullptr;
  double frequency_ = 0;
  bool has_new_columns_ = true;
  Index size_ = 0;
  Index rank_ = 0;
  double variance_inflation_ = 0;
  std::vector<double> columns_;
  std::vector<double> r_inverse_;
  std::vector<double> sinusoid_;
};

}  // namespace tsextend
