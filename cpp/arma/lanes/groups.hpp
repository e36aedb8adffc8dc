// Schedules a batch in which each row has its own model. Rows whose states have the same size go
// side by side in lanes, if double precision is enough for their models. The rest go alone.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "arma/kalman/row_spaces.hpp"
#include "arma/lanes/lane_space.hpp"

namespace tsextend {

struct LaneGroup {
  LaneSpace space;  // its partial autocorrelations are set
  Doubles mean{};
  Doubles scale{};
  std::array<Index, kDoubleLanes> rows{};  // the lanes past `count` repeat the last
  int count = 0;
};

// What to do with the rows. Each function is called from several threads.
struct RowWork {
  Index length;  // of a row

  // This returns a bit for each lane whose row must be done again alone. If it is null, all rows go
  // alone.
  std::function<std::uint32_t(LaneGroup&)> in_lanes;
  std::function<void(Index row, const Model& model, RowSpaces& spaces)> alone;
  std::function<void(Index row)> without_model;
};

// The groups do not depend on the number of threads.
void for_each_row(const Models& models, const RowWork& work);

}  // namespace tsextend
