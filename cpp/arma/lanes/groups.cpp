#include "arma/lanes/groups.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "arma/kalman/filter_driver.hpp"
#include "arma/model/partials.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// A model goes in lanes only if its AR part leaves this fraction of its variance unexplained. The
// stationary covariance then keeps about twelve digits.
constexpr double kLeastUnexplained = 1e-4;

// Lanes do not use the standard form (see standard_model.hpp), so extreme sizes could overflow
// there.
bool is_of_usual_size(const Model& model) {
  double size = 0;
  for (const double coefficient : model.ma) size += std::abs(coefficient);
  return size < 1e3 && model.errorvar > 1e-200 && model.errorvar < 1e200;
}

// Collects rows into groups, and runs each group when it is full.
class RowGrouper {
 public:
  RowGrouper(const Models& models, const RowWork& work)
      : models_(models), work_(work), spaces_(models) {
    if (work.in_lanes) groups_.resize(std::min(models.order(), kMaxLaneOrder));
  }

  void add_row(Index row) {
    if (!models_.read(row, model_)) {
      work_.without_model(row);
      return;
    }
    const Index order = std::max(std::ssize(model_.ar), std::ssize(model_.ma) + 1);
    if (order > std::ssize(groups_) || !is_of_usual_size(model_)) {
      work_.alone(row, model_, spaces_);
      return;
    }
    LaneGroup& group = groups_[order - 1];
    if (group.count == 0) group.space.reset(order);
    const int lane = group.count++;
    for (Index i = 0; i < std::ssize(model_.ar); ++i) group.space.phi[i][lane] = model_.ar[i];
    for (Index i = 0; i < std::ssize(model_.ma); ++i) group.space.theta[i + 1][lane] = model_.ma[i];
    group.mean[lane] = model_.mean;
    group.scale[lane] = std::sqrt(model_.errorvar);
    group.rows[lane] = row;
    if (group.count == kDoubleLanes) run(group);
  }

  void finish() {
    for (LaneGroup& group : groups_) {
      if (group.count > 0) run(group);
    }
  }

 private:
  void run(LaneGroup& group) {
    LaneSpace& space = group.space;
    for (int lane = group.count; lane < kDoubleLanes; ++lane) {
      const auto repeat = [lane](auto& lanes) { lanes[lane] = lanes[lane - 1]; };
      std::ranges::for_each(space.phi, repeat);
      std::ranges::for_each(space.theta, repeat);
      repeat(group.mean);
      repeat(group.scale);
      repeat(group.rows);
    }
    space.partials = space.phi;
    const auto is_well_conditioned =
        to_partials(space.partials.data(), space.order) > kLeastUnexplained;
    for (Index i = 0; i < space.order; ++i) {
      space.phi[i] = is_well_conditioned ? space.phi[i] : Doubles{};
      space.partials[i] = is_well_conditioned ? space.partials[i] : Doubles{};
    }
    std::uint32_t again = lane_bits(~is_well_conditioned);
    if (any(is_well_conditioned)) again |= work_.in_lanes(group);
    for (int lane = 0; lane < group.count; ++lane) {
      if ((again >> lane & 1U) == 0) continue;
      models_.read(group.rows[lane], model_);
      work_.alone(group.rows[lane], model_, spaces_);
    }
    group.count = 0;
  }

  const Models& models_;
  const RowWork& work_;
  RowSpaces spaces_;
  Model model_;
  std::vector<LaneGroup> groups_;  // the group that is being filled, for each order
};

}  // namespace

void for_each_row(const Models& models, const RowWork& work) {
  const Index count = models.count();
  const Index per_row = (work.length + 20 * models.order()) * (models.order() + 1);
  const Index lanes = work.in_lanes && models.order() <= kMaxLaneOrder ? kDoubleLanes : 1;
  const Index rows = round_up(std::max<Index>((Index{1} << 17) / per_row, 1), lanes);
  const double nanoseconds = static_cast<double>(per_row) * (lanes > 1 ? 0.5 : 4.0);
  const Workload load{ceil_div(count, rows), static_cast<double>(count) * nanoseconds,
                      lanes > 1 ? 0 : 16 * static_cast<double>(per_row)};
  parallel(load, [&](Tasks& tasks) {
    RowGrouper grouper(models, work);
    while (const auto task = tasks.next()) {
      for (Index row = *task * rows; row < std::min(count, (*task + 1) * rows); ++row) {
        grouper.add_row(row);
      }
      grouper.finish();
    }
  });
}

}  // namespace tsextend
