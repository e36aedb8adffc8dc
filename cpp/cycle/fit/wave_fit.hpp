// The least-squares fit of a cycle at one frequency to the residuals of a baseline.
#pragma once

#include <memory>
#include <vector>

#include "cycle/fit/wave.hpp"
#include "cycle/power/local_basis.hpp"
#include "cycle/series/shared_design.hpp"

namespace tsextend {

// One thread's working state. The series of a batch often share their times and their frequency,
// and the columns are then made only once.
class WaveFit {
 public:
  // `basis` is scratch space.
  void fit(const std::shared_ptr<SharedDesign>& shared, const Residuals& of_baseline,
           double frequency, LocalBasis& basis);

  const std::shared_ptr<SharedDesign>& shared_design() const { return shared_; }
  const Design& design() const { return shared_->design; }
  const Metric& metric() const { return *metric_; }
  double frequency() const { return frequency_; }
  bool has_new_columns() const { return has_new_columns_; }

  // Whitened and orthonormal, or zero if the times make it depend on the others or the baseline.
  const double* column(Index j) const { return &columns_[j * size_]; }
  Index rank() const { return rank_; }

  // As in LocalBasis.
  const double* recipe(Index j) const { return &recipes_[j * design().columns()]; }
  double amplification() const { return amplification_; }

  // The first harmonic at each time, neither whitened nor scaled.
  const double* cosines() const { return sinusoid_.data(); }
  const double* sines() const { return sinusoid_.data() + size_; }

  // Both are in the unit in which the residuals of the baseline have a norm of 1.
  Wave wave;
  std::vector<double> residuals;  // whitened

 private:
  void make_columns(LocalBasis& basis);

  std::shared_ptr<SharedDesign> shared_;
  const Metric* metric_ = nullptr;
  double frequency_ = 0;
  bool has_new_columns_ = true;
  Index size_ = 0;
  Index rank_ = 0;
  double amplification_ = 0;
  std::vector<double> columns_;
  std::vector<double> recipes_;
  std::vector<double> sinusoid_;
};

}  // namespace tsextend
