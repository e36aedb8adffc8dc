#include "engine/run/counter.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tsextend {

Counter::Counter(const BatchPlan& plan)
    : permutations_(plan.options.key),
      plan_(plan),
      evaluator_(plan.statistic.evaluator()),
      draws_per_report_(static_cast<Index>(5e5 / plan.costs.nanoseconds_per_draw)) {}

std::uint64_t Counter::exceedances(const SeriesTest& test, Index size, double* statistics) {
  const std::uint64_t used = ~std::uint64_t{0} >> (kBlockSize - size);
  const double observed = test.observed.value;
  const double threshold = observed - test.observed.tolerance;

  std::uint64_t above = 0;
  std::uint64_t below = 0;
  if (evaluator_->prefilter(test.slot, permutations_, size, estimates_)) {
    const auto upper = static_cast<float>(observed);
    const auto lower = static_cast<float>(threshold);
    for (Index lane = 0; lane < size; lane += kFloatLanes) {
      const auto statistic = load<Floats>(&estimates_.statistic[lane]);
      const auto margin = load<Floats>(&estimates_.margin[lane]);
      above |= std::uint64_t{lane_bits(statistic - margin > upper)} << lane;
      below |= std::uint64_t{lane_bits(statistic + margin < lower)} << lane;
    }
    if (statistics != nullptr) std::copy_n(estimates_.statistic.begin(), size, statistics);
  }

  for (std::uint64_t doubtful = used & ~(above | below); doubtful != 0; doubtful &= doubtful - 1) {
    const int lane = std::countr_zero(doubtful);
    double statistic = evaluator_->exact(test.slot, permutations_, lane);
    poller_.tick(static_cast<Index>(plan_.costs.nanoseconds_per_draw));
    if (statistic >= threshold) {
      above |= std::uint64_t{1} << lane;
      // A tie is stored as the observed value, so that counting the stored draws gives the same
      // p-value.
      statistic = std::max(observed, statistic);
    }
    if (statistics != nullptr) statistics[lane] = statistic;
  }
  return above & used;
}

std::uint64_t Counter::keep_exceedances(const SeriesTest& test, const KeptDraws& kept, Index first,
                                        Index size) {
  const Index origin = kept.before(plan_.options.begin);
  const Index begin = kept.before(first);
  const Index end =
      std::min(kept.before(first + size), origin + std::ssize(plan_.null_distribution));
  double* out = plan_.null_distribution.data();
  if (kept.is_in_order() && end - begin == size)
    return exceedances(test, size, out + (begin - origin));
  std::array<double, kBlockSize> statistics;
  const std::uint64_t found = exceedances(test, size, statistics.data());
  for (Index position = begin; position < end; ++position) {
    out[position - origin] = statistics[kept.draw(position) - first];
  }
  return found;
}

void Counter::count_one(const SeriesTest& test, Tally& tally, Index begin, Index end, Index uses) {
  if (std::exchange(slot_, test.slot) != test.slot) permutations_.forget_values();
  const KeptDraws kept = plan_.kept_draws(test);
  for (Index first = begin; first < end && tally.is_open(); first += kBlockSize) {
    if (test.is_enumerated) {
      permutations_.enumerate(test.observed.own_arrangements ? 1 : test.observed.size,
                              first / kBlockSize);
    } else {
      permutations_.draw(test.observed.size, first / kBlockSize, uses);
    }
    const Index size = std::min(kBlockSize, end - first);
    const bool is_kept = !plan_.null_distribution.empty() && kept.keeps_any_from(first);
    unreported_ += tally.add_block(
        is_kept ? keep_exceedances(test, kept, first, size) : exceedances(test, size, nullptr),
        size);
    if (unreported_ >= draws_per_report_) {
      report(test);
      check_interrupt();
    }
  }
}

void Counter::report(const SeriesTest& test) {
  const auto draws = static_cast<double>(std::exchange(unreported_, 0));
  add_progress(draws * plan_.share_per_series / static_cast<double>(test.total));
}

// Each series in turn runs all the draws that share a tile of shuffles, so that its tile is filled
// only once.
void Counter::count(TestGroup group, std::span<Tally> tallies, Index begin, Index end) {
  const SeriesTest& typical = *group.front();
  while (begin < end) {
    const Index open = std::ranges::count_if(tallies, &Tally::is_open);
    if (open == 0) break;
    const Index last = std::min(
        end, typical.is_enumerated ? begin + kBlockSize : Permutations::shared_until(begin));
    for (Index i = 0; i < std::ssize(group); ++i) {
      if (!tallies[i].is_open()) continue;
      count_one(*group[i], tallies[i], begin, last, open * plan_.costs.permuted_arrays);
    }
    begin = last;
  }
  report(typical);
}

}  // namespace tsextend
