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

  Observations values;
  std::vector<double> times;
  // the least error divided by each error; empty without errors
  std::vector<double> inverse_errors;
  std::vector<IndexRange> groups;  // in the order of their first values in x

 private:
  // Reads a view at the positions where x is observed.
  void gather(const SeriesView& view, Index series, std::vector<double>& out);
  void sort();

  std::vector<double> whole_;
  std::vector<double> labels_;
};

}  // namespace tsextend
