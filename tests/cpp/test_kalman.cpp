// The Kalman filter with a different model and different gaps in each lane, against dense algebra.
#include "arma/kalman/tile_filter.hpp"
#include "arma/lanes/lane_space.hpp"
#include "dense.hpp"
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
  constexpr Index kLength = 200;
  std::vector<double> values(kDoubleLanes * kLength);
  for (double& value : values) value = noise.uniform() < 0.1 ? kMissing : noise.normal();
  const SeriesView x("x", values.data(), {}, {kLength, 8}, {{kDoubleLanes, 8 * kLength}});
  LaneSpace lanes;
  lanes.order = spaces[0].order;
  lanes.phi = across(spaces, &StateSpace::phi);
  lanes.theta = across(spaces, &StateSpace::theta);
  lanes.stationary = across(spaces, &StateSpace::stationary);
  Tile<Doubles> tile(Doubles{}, splat<Doubles>(1.0), {&x});
  for (int which = 0; which < kDoubleLanes; ++which) tile.origin(which) = {which, 0};
  const Sums<Doubles> all = TileFilter<Doubles, Order, LaneSpace>(lanes, tile).run(0, kLength);
  for (int which = 0; which < kDoubleLanes; ++which) {
    std::vector<double> gamma(kLength);
    spaces[which].process.autocovariance(kLength, gamma.data());
    std::vector<Index> times;
    Column y;
    for (Index t = 0; t < kLength; ++t) {
      if (std::isnan(values[which * kLength + t])) continue;
      times.push_back(t);
      y.push_back(values[which * kLength + t]);
    }
    const DenseFit dense =
        dense_fit(y, {}, [&](Index i, Index j) { return gamma[times[i] - times[j]]; });
    CHECK(std::abs(lane(all.squares, which) / dense.squares - 1) < 1e-11);
    CHECK(std::abs(lane(all.log_det, which) - dense.log_det_covariance) < 1e-10);
  }
}

TEST_CASE("each lane filters by its own model") {
  check_lanes<3>(2);
  check_lanes<kAnyOrder>(6);
}

}  // namespace
}  // namespace tsextend::testing
