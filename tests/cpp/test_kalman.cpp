// The filter's kernels, with a model of its own in each lane.
#include <limits>

#include "arma/kalman/tile_filter.hpp"
#include "arma/lanes/lane_space.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

std::vector<Doubles> across(const std::vector<StateSpace>& spaces,
                            std::vector<double> StateSpace::* member) {
  std::vector<Doubles> lanes((spaces[0].*member).size());
  for (Index i = 0; i < std::ssize(lanes); ++i) {
    for (int which = 0; which < kDoubleLanes; ++which) lanes[i][which] = (spaces[which].*member)[i];
  }
  return lanes;
}

template <int Order>
void check_lanes(Index q) {
  Noise noise;
  std::vector<StateSpace> spaces;
  for (int which = 0; which < kDoubleLanes; ++which) {
    Model model{{noise.uniform() - 0.5, 0.4 * noise.uniform()}, std::vector<double>(q)};
    for (double& coefficient : model.ma) coefficient = noise.normal();
    spaces.emplace_back(model);
  }
  std::array<Doubles, kTileLength> values{};
  for (Doubles& value : values) {
    for (int which = 0; which < kDoubleLanes; ++which) {
      value[which] =
          noise.uniform() < 0.1 ? std::numeric_limits<double>::quiet_NaN() : noise.normal();
    }
  }
  LaneSpace lanes;
  lanes.order = spaces[0].order;
  lanes.phi = across(spaces, &StateSpace::phi);
  lanes.theta = across(spaces, &StateSpace::theta);
  lanes.stationary = across(spaces, &StateSpace::stationary);
  const Sums<Doubles> all =
      Filter<Doubles, Order, LaneSpace>(lanes, false).run(values.data(), kTileLength, true);
  for (int which = 0; which < kDoubleLanes; ++which) {
    std::array<double, kTileLength> own{};
    for (Index t = 0; t < kTileLength; ++t) own[t] = lane(values[t], which);
    const Sums<double> alone =
        Filter<double, kAnyOrder>(spaces[which], false).run(own.data(), kTileLength, true);
    CHECK(std::abs(lane(all.squares, which) / alone.squares - 1) < 1e-13);
    CHECK(std::abs(lane(all.log_det, which) - alone.log_det) < 1e-12);
  }
}

TEST_CASE("each lane filters by its own model") {
  check_lanes<3>(2);
  check_lanes<kAnyOrder>(6);
}

}  // namespace
}  // namespace tsextend::testing
