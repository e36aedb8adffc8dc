// Reads the observed values of one series with their times, errors and groups. They are sorted by
// group, and by time within a group.
#pragma once

#include <vector>

#include "base/series/observations.hpp"
#include "cycle/model/options.hpp"

namespace tsextend {

struct CycleRow {
  // Throws if an observed value lacks its time, error or group, or has a bad one.
  void read(const CycleInput& input, Index series);

  // Drops values that repeat another of the same group and time, if more do than chance explains.
  // Such copies tell nothing new, and would pass for proof that there is no measurement noise.
  void drop_copies();

  Observations values;
  std::vector<double> times;
  // the least error divided by each error; empty without errors
  std::vector<double> inverse_errors;
  std::vector<IndexRange> groups;  // in the order of their first values in x

 private:
  // Reads a view at the positions where x is observed.
  void gather(const SeriesView& view, Index series, std::vector<double>& out);
  void sort();
  // Keeps these values, in this order, which must be sorted by group.
  void select(const std::vector<Index>& order);
  void find_groups();

  std::vector<double> whole_;
  std::vector<double> labels_;
};

}  // namespace tsextend
