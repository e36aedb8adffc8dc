// The trial frequencies of one series, which are either an even grid or a list from the user.
#pragma once

#include <span>

#include "base/index.hpp"

namespace tsextend {

struct TrialFrequencies {
  bool is_grid() const { return listed.empty(); }
  double step() const {
    return count > 1 ? (highest - lowest) / static_cast<double>(count - 1) : 0;
  }

  double operator[](Index i) const {
    if (!is_grid()) return listed[i];
    return i + 1 == count ? highest : lowest + static_cast<double>(i) * step();
  }

  double lowest = 0;
  double highest = 0;
  Index count = 0;                 // 0 if the times allow none
  std::span<const double> listed;  // in any order; empty for an even grid
  bool is_default = false;         // whether the times alone have chosen the range
  double lattice_step = 0;         // the step of a regular grid on which all times lie, or else 0
};

}  // namespace tsextend
