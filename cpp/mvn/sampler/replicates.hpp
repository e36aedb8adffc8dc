// Independent runs of the sampler, whose scatter gives the error of their mean.
#pragma once

#include <span>
#include <vector>

#include "mvn/sampler/lattice.hpp"
#include "mvn/sampler/proposal.hpp"
#include "mvn/sampler/work.hpp"

namespace tsextend {

Moments sample_moments(std::span<const double> values);

class Replicates {
 public:
  Replicates(const Proposal& proposal, const Key& key, double tolerance);

  // In draws of one value: so far, and in the next refinement.
  double work() const {
    return static_cast<double>(std::ssize(log_sums_) * points_) * work_per_point_;
  }
  double next_work() const;

  // `share` is the part of the job that this is.
  void refine(double share);

  Estimate estimate() const;

 private:
  // Points to run, in the replicates from `first` up to `end`.
  struct Extension {
    Index first;
    Index end;
    PointRange points;
  };
  Extension next_extension() const;

  template <class V>
  void run(const Extension& extension, double share);

  // The error that the scatter alone gives.
  double sampling_error() const;

  const Proposal& proposal_;
  Key key_;
  double tolerance_;
  double work_per_point_ = 0;
  Index points_ = 0;  // in each replicate
  std::vector<double> log_sums_;
  double least_error_ = 0;  // that the error before the last refinement makes believable
};

}  // namespace tsextend
