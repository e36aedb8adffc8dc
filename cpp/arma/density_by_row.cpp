// Log densities and residuals, with a different model for each row. Rows run in lanes where they
// can. Any that overflow or lose digits there are done again alone, as under a shared model.
#include <algorithm>
#include <atomic>
#include <cmath>

#include "arma/arma.hpp"
#include "arma/kalman/schur.hpp"
#include "arma/kalman/tile_filter.hpp"
#include "arma/lanes/groups.hpp"

namespace tsextend {
namespace {

// Filters a group of rows, each under its own model. The faster Schur recursion is tried first. Its
// result stands if the rows have no gaps, and if their covariance matrices are well enough
// conditioned to leave ten digits.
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

// If the work fails because of the model, this adds the model's number to the message. An error in
// the data already names its position.
template <class Work>
void naming_the_model(const Models& models, Index row, const Model& model, Work work) {
  try {
    work();
  } catch (const std::invalid_argument&) {
    models.naming(row, [&] { return Process(model); });
    throw;
  }
}

}  // namespace

DensityDiagnostics log_density(const Models& models, const SeriesView& x, const SeriesView* given,
                               double* out) {
  if (const Model* shared = models.shared()) return log_density(*shared, x, given, out);
  std::atomic<Index> without_free_values = 0;
  const auto in_lanes = [&](LaneGroup& group) {
    const auto of_given = given != nullptr ? filter_lanes(group, {&x, given}) : Sums<Doubles>{};
    const Sums<Doubles> of_all = filter_lanes(group, {&x});
    const Doubles log_scale = log_lanes(group.scale);
    std::uint32_t again = 0;
    for (int lane = 0; lane < group.count; ++lane) {
      Sums<double> sums = lane_of(of_all, lane);
      const bool is_precise = subtract_given(lane_of(of_given, lane), sums);
      if (!is_precise || sums.observed == 0 || !std::isfinite(sums.squares)) again |= 1U << lane;
      out[group.rows[lane]] = log_density_from(sums, log_scale[lane]);
    }
    return again;
  };
  const auto alone = [&](Index row, const Model& model, RowSpaces&) {
    const SeriesView mask = (given != nullptr ? *given : x).only(row);
    naming_the_model(models, row, model, [&] {
      without_free_values +=
          log_density(model, x.only(row), given != nullptr ? &mask : nullptr, out + row)
              .without_free_values;
    });
  };
  for_each_row(models, {x.length(), in_lanes, alone, [&](Index row) { out[row] = kMissing; }});
  return {{}, without_free_values};
}

DensityDiagnostics residuals(const Models& models, const SeriesView& x, double* out) {
  if (const Model* shared = models.shared()) return residuals(*shared, x, out);
  const Index m = x.length();
  const auto in_lanes = [&](LaneGroup& group) {
    const Sums<Doubles> sums = filter_lanes(group, {.x = &x, .residuals = out});
    return lane_bits(is_missing(sums.squares * 0.0));
  };
  const auto alone = [&](Index row, const Model& model, RowSpaces&) {
    naming_the_model(models, row, model, [&] { residuals(model, x.only(row), out + row * m); });
  };
  for_each_row(models,
               {m, in_lanes, alone, [&](Index row) { std::fill_n(out + row * m, m, kMissing); }});
  return {};
}

}  // namespace tsextend
