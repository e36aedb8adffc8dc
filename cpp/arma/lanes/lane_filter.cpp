#include "arma/lanes/lane_filter.hpp"

#include "arma/kalman/schur.hpp"
#include "arma/kalman/tile_filter.hpp"

namespace tsextend {

// The faster Schur recursion is tried first. Its result stands if the rows have no gaps, and if
// their covariance matrices are well enough conditioned to leave ten digits.
Sums<Doubles> filter_lanes(LaneGroup& group, const FilterInput& input) {
  constexpr double kWorstCondition = 1e6;
  Tile<Doubles> tile(group.mean, group.scale, input);
  for (int lane = 0; lane < kDoubleLanes; ++lane) tile.origin(lane) = {group.rows[lane], 0};
  LaneSpace& space = group.space;
  return with_order(space.order, [&](auto order) {
    space.find_covariances();
    TileFilter<Doubles, order, LaneSpace, SchurRecursion<order>> fast(
        space, {space.phi, space.covariances}, tile);
    const Sums<Doubles> sums = fast.run(0, input.x->length());
    const Doubles condition = fast.recursion().condition(space.covariances[0]);
    if (!any(is_missing(sums.log_det) | ~(condition < kWorstCondition))) return sums;
    space.find_stationary();
    return TileFilter<Doubles, order, LaneSpace>(space, tile).run(0, input.x->length());
  });
}

}  // namespace tsextend
