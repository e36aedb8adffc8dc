// A visit is a set of values that were taken at one time, or so close together that the design
// treats them as replicates.
#pragma once

#include <vector>

#include "cycle/model/design.hpp"

namespace tsextend {

class Visits {
 public:
  // Values that are at most `tolerance` after the first of a visit belong to it. The first function
  // keeps the groups apart, and the second does not.
  void find_within_groups(const Sampling& sampling, double tolerance);
  void find_across_groups(const Sampling& sampling, double tolerance);

  // Call this before means(), and whenever the whitening changes.
  void weigh(const Whitening& whitening);

  Index count() const { return count_; }
  bool has_replicates() const { return count_ < std::ssize(visit_of_); }

  // Whether a value has a replicate. Some value must have one.
  bool is_replicated(Index i) const { return weights_[i] < 1 - 1e-12; }

  // The visits of each group, if they were found within groups.
  const std::vector<IndexRange>& groups() const { return groups_; }

  // Returns each visit's weighted mean, scaled so that independent noise gives all of them the same
  // variance. The result is valid until the next call.
  const double* means(const double* values);

  // Returns the sum of the squares of those means, for a column that is zero outside one group.
  double squares_in_group(const double* values, IndexRange group) const;

 private:
  Index count_ = 0;
  std::vector<Index> visit_of_;  // the visit of each value
  std::vector<double> weights_;  // of each value in its visit
  std::vector<IndexRange> groups_;
  std::vector<double> means_;
};

// Returns how close two times must be for their values to count as replicates.
double replicate_tolerance(const Sampling& sampling);

}  // namespace tsextend
