#include "engine/run/counter.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tsextend {

Counter::Counter(const BatchPlan& plan)
    : permutations_(plan.options.key), plan_(plan), evaluator_(plan.statistic.evaluator()) {}

std::uint64_t Counter::exceedances(const SeriesTest& test, Index size) {
  const std::uint64_t used = ~std::uint64_t{0} >> (kBlockSize - size);
  const double observed = test.observed.value;
  const double threshold = observed - test.observed.tolerance;

  std::uint64_t above = 0;
  std::uint64_t below = 0;
  if (evaluator_->screen(test.slot, permutations_, size, estimates_)) {
    const auto upper = static_cast<float>(observed);
    const auto lower = static_cast<float>(threshold);
    for (Index lane = 0; lane < size; lane += kFloatLanes) {
      const auto statistic = load<Floats>(&estimates_.statistic[lane]);
      const auto margin = load<Floats>(&estimates_.margin[lane]);
      above |= std::uint64_t{lane_bits(statistic - margin > upper)} << lane;
      below |= std::uint64_t{lane_bits(statistic + margin < lower)} << lane;
    }
    if (!plan_.null_distribution.empty())
      std::ranges::copy(estimates_.statistic, statistics_.begin());
  }

  for (std::uint64_t doubtful = used & ~(above | below); doubtful != 0; doubtful &= doubtful - 1) {
    const int lane = std::countr_zero(doubtful);
    double statistic = evaluator_->exact(test.slot, permutations_, lane);
    pacer_.spend(static_cast<Index>(plan_.costs.nanoseconds_per_draw));
    if (statistic >= threshold) {
      above |= std::uint64_t{1} << lane;
      // A tie is kept as one, so that counting the stored draws gives the same p-value.
      statistic = std::max(observed, statistic);
    }
    statistics_[lane] = statistic;
  }
  return above & used;
}

void Counter::keep(const SeriesTest& test, Index first, Index size) const {
  const KeptDraws kept = plan_.kept_draws(test);
  const Index origin = kept.before(plan_.options.begin);
  const Index end =
      std::min(kept.before(first + size), origin + std::ssize(plan_.null_distribution));
  for (Index place = kept.before(first); place < end; ++place) {
    plan_.null_distribution[place - origin] = statistics_[kept.draw(place) - first];
  }
}

void Counter::count(Team team, std::span<Tally> tallies, Index begin, Index end) {
  const SeriesTest& typical = *team.front();
  const double share_per_draw = plan_.share_per_series / static_cast<double>(typical.total);
  const auto draws_per_report = static_cast<Index>(5e5 / plan_.costs.nanoseconds_per_draw);
  Index open = std::ranges::count_if(tallies, &Tally::is_open);
  Index unreported = 0;
  for (Index first = begin; first < end && open > 0; first += kBlockSize) {
    if (typical.is_enumerated) {
      permutations_.enumerate(typical.observed.size, first / kBlockSize);
    } else {
      permutations_.draw(typical.observed.size, first / kBlockSize,
                         open * plan_.costs.screened_sets);
    }
    const Index size = std::min(kBlockSize, end - first);
    for (Index i = 0; i < std::ssize(team); ++i) {
      if (!tallies[i].is_open()) continue;
      unreported += tallies[i].add_block(exceedances(*team[i], size), size);
      if (!plan_.null_distribution.empty()) keep(*team[i], first, size);
      if (!tallies[i].is_open()) --open;
      if (unreported >= draws_per_report) {
        add_progress(static_cast<double>(std::exchange(unreported, 0)) * share_per_draw);
        checkpoint();
      }
    }
  }
  add_progress(static_cast<double>(unreported) * share_per_draw);
}

}  // namespace tsextend
