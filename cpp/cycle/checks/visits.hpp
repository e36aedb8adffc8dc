// A visit is a set of values that were taken at one time, or so close together that the design
// treats them as replicates.
#pragma once

#include <vector>

#include "cycle/model/metric.hpp"

namespace tsextend {

class Visits {
 public:
  // Values at most `reach` apart share a visit: in the first case only those of one group.
  void find_within_groups(const Sampling& sampling, double reach);
  void find_across_groups(const Sampling& sampling, double reach);

  // Call this before means(), and whenever the metric changes.
  void weigh(const Metric& metric);

  Index count() const { return count_; }
  bool has_replicates() const { return count_ < std::ssize(visit_of_); }

  // Whether a value has a replicate. Some value must have one.
  bool is_replicated(Index i) const { return weights_[i] < 1 - 1e-12; }

  // The visits of each group, if they were found within groups.
  const std::vector<Stretch>& groups() const { return groups_; }

  // Each visit's weighted mean, scaled so that independent noise gives all the same variance. It is
  // valid until the next call.
  const double* means(const double* values);

  // The sum of the squares of those means, for a column that is zero outside one group.
  double squares_in_group(const double* values, Stretch group) const;

 private:
  Index count_ = 0;
  std::vector<Index> visit_of_;  // each value
  std::vector<double> weights_;  // of each value in its visit
  std::vector<Stretch> groups_;
  std::vector<double> means_;
};

// How close two values must be to count as replicates.
double reach_of_a_visit(const Sampling& sampling);

}  // namespace tsextend
