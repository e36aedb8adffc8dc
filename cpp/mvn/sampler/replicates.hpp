// Runs independent replicates of the particle sampler, each with its own random shifts of the
// lattice. With n replicates whose estimates have mean m and standard deviation s, the result is
//
//   log m,    with an error of 3 s / (m sqrt(n)).
//
// Widely spread estimates are treated as log-normal instead.
#pragma once

#include <span>
#include <vector>

#include "mvn/sampler/lattice.hpp"
#include "mvn/sampler/proposal.hpp"
#include "mvn/sampler/work.hpp"

namespace tsextend {

// Returns the mean and the unbiased variance. Equal values give a variance of exactly zero.
Moments sample_moments(std::span<const double> values);

// Returns the logarithm of the mean of independent estimates, given their logarithms.
Estimate log_of_mean(std::vector<double> logs);

class Replicates {
 public:
  Replicates(const Proposal& proposal, const Key& key, double tolerance);

  // These return the work so far and that of the next refinement, in the units of work.hpp.
  double work() const {
    return static_cast<double>(std::ssize(log_sums_) * points_) * work_per_point_;
  }
  double next_work() const;

  // Adds points or replicates. It must be called once before estimate(). `share` is the fraction of
  // the job's progress that this call stands for.
  void refine(double share);

  Estimate estimate() const;

 private:
  // A refinement runs these points in the replicates from `first` up to `end`.
  struct Extension {
    Index first;
    Index end;
    PointRange points;
  };
  Extension next_extension() const;

  template <class V>
  void run(const Extension& extension, double share);

  // Returns the error that the variance of the replicates alone gives.
  double sampling_error() const;

  const Proposal& proposal_;
  Key key_;
  double tolerance_;
  double work_per_point_ = 0;
  Index points_ = 0;  // in each replicate
  // For each replicate, the logarithm of its estimate times its number of points.
  std::vector<double> log_sums_;
  double least_error_ = 0;  // a floor, from the error before the last refinement
};

}  // namespace tsextend
