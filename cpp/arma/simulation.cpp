// Shares the rows of a sample between threads, draws them, and conditions them if that is wanted.
#include <algorithm>
#include <array>
#include <memory>
#include <numeric>
#include <optional>

#include "arma/arma.hpp"
#include "arma/conditional/conditioner.hpp"
#include "arma/simulator.hpp"

namespace tsextend {
namespace {

void simulate_in(const StateSpace& space, const Sample& sample, const SeriesView* conditions,
                 double* out) {
  const Index m = sample.length;
  if (m == 0) return;
  // Long rows go in fewer lanes where that lets more threads share them.
  const Index per_thread = ceil_div(sample.rows, m > 4096 ? available_workers() : 1);
  const Index lanes = std::clamp<Index>(per_thread, 1, kDoubleLanes);
  // A task fills about a huge page, so that threads do not wait on each other's page faults.
  const Index wanted = std::min((Index{1} << 18) / m, sample.rows / 16);
  const Index rows_per_task = round_up(std::max<Index>(wanted, 1), lanes);
  const Index group = Smoother::group_size(m);
  const auto per_row = static_cast<double>((m + space.order) * (space.order + 16));
  const Workload load{ceil_div(sample.rows, rows_per_task),
                      static_cast<double>(sample.rows) * per_row / 8,
                      conditions != nullptr ? 8 * per_row : 0};
  with_order(space.order, [&](auto order) {
    parallel(load, [&](Tasks& tasks) {
      const auto simulator = std::make_unique<Simulator<order>>(space, sample);
      std::optional<Conditioner> conditioner;
      if (conditions != nullptr) conditioner.emplace(space, *conditions, &sample);
      while (const auto task = tasks.next()) {
        const Index end = std::min(sample.rows, (*task + 1) * rows_per_task);
        Poller poller;
        for (Index first = *task * rows_per_task; first < end; first += lanes) {
          const Index last = std::min(first + lanes, end);
          std::array<Index, kDoubleLanes> rows;
          std::iota(rows.begin(), rows.end(), first);
          simulator->draw(std::span(rows).first(last - first), out);
          for (Index row = first; conditioner && row < last; row += group) {
            conditioner->apply(row, std::min(group, last - row), out + row * m);
          }
          poller.tick(static_cast<Index>(per_row));
        }
      }
    });
  });
}

// Draws the rows of a group, and returns the lanes whose stationary covariance is nearly singular.
// Their factors depend on rounding, so their draws would differ from those that the model gives
// alone.
std::uint32_t simulate_lanes(LaneGroup& group, const Sample& sample, double* out) {
  constexpr double kLeastPivot = 1e-7;
  LaneSpace& space = group.space;
  space.find_stationary();
  std::uint32_t again = 0;
  for (Index j = 1; j < space.order; ++j) {
    again |= lane_bits(~(space.stationary[j * space.order] > space.stationary[0] * kLeastPivot));
  }
  with_order(space.order, [&](auto order) {
    std::make_unique<Simulator<order>>(group, sample)
        ->draw(std::span(group.rows).first(group.count), out);
  });
  return again;
}

}  // namespace

void simulate(const Models& models, const Sample& sample, const SeriesView* conditions,
              double* out) {
  if (const Model* shared = models.shared()) {
    simulate_in(StateSpace(*shared), sample, conditions, out);
    return;
  }
  const Index m = sample.length;
  const auto alone = [&](Index row, const Model&, RowSpaces& spaces) {
    std::optional<SeriesView> own;
    if (conditions != nullptr) own = conditions->only(row);
    simulate_in(*spaces.at(row), {sample.key, sample.first_row + row, 1, m}, own ? &*own : nullptr,
                out + row * m);
  };
  RowWork work{m, nullptr, alone, [&](Index row) { std::fill_n(out + row * m, m, kMissing); }};
  if (conditions == nullptr) {
    work.in_lanes = [&](LaneGroup& group) { return simulate_lanes(group, sample, out); };
  }
  for_each_row(models, work);
}

}  // namespace tsextend
