// Reads the observed values of one series with their times, errors, groups and regressors. They are
// sorted by group, and by time within a group.
#pragma once

#include <utility>
#include <vector>

#include "base/series/observations.hpp"
#include "cycle/model/options.hpp"

namespace tsextend {

struct CycleRow {
  // Throws if an observed value lacks its time, error, group or regressor, or has a bad one.
  void read(const CycleInput& input, Index series);

  // Drops values that repeat another of the same group, time and regressors, if more do than chance
  // explains. Such copies tell nothing new, and would pass for proof that there is no measurement
  // noise.
  void drop_copies();

  // Reads a view at the positions of the values, in their order.
  void gather(const SeriesView& view, Index series, std::vector<double>& out);

  // Appends the numbers that determine the design of this row.
  void add_to_key(std::vector<double>& key) const;

  Observations values;
  std::vector<double> times;
  // the least error divided by each error; empty without errors
  std::vector<double> inverse_errors;
  std::vector<IndexRange> groups;  // in the order of their first values in x
  std::vector<std::vector<double>> regressors;

  // For each value that drop_copies() has dropped, its position and that of the value it repeats.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> copies;

 private:
  void read_groups(const CycleInput& input, Index series);
  void sort();
  // Keeps these values, in this order, which must be sorted by group.
  void select(const std::vector<Index>& order);
  void find_groups();

  std::vector<double> whole_;
  std::vector<double> labels_;
};

}  // namespace tsextend
