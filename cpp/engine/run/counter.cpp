#include "engine/run/counter.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tsextend {
namespace {

std::uint64_t first_bits(Index count) { return ~std::uint64_t{0} >> (kBlockSize - count); }

}  // namespace

Counter::Counter(const BatchPlan& plan)
    : permutations_(plan.options.key),
      plan_(plan),
      evaluator_(plan.statistic.evaluator()),
      draws_per_report_(static_cast<Index>(5e5 / plan.costs.nanoseconds_per_draw)) {}

std::uint64_t Counter::exceedances(const SeriesTest& test, Index size, double* statistics) {
  const std::uint64_t used = first_bits(size);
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

  return (above & used) | settle(test, used & ~(above | below), statistics);
}

std::uint64_t Counter::settle(const SeriesTest& test, std::uint64_t doubtful, double* statistics) {
  const double observed = test.observed.value;
  const double threshold = observed - test.observed.tolerance;
  std::uint64_t above = 0;
  for (; doubtful != 0; doubtful &= doubtful - 1) {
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
  return above;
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
    draw_block(test, first, uses);
    const Index size = std::min(kBlockSize, end - first);
    const bool is_kept = !plan_.null_distribution.empty() && kept.keeps_any_from(first);
    unreported_ += tally.add_block(
        is_kept ? keep_exceedances(test, kept, first, size) : exceedances(test, size, nullptr),
        size);
    report_if_due(test);
  }
}

void Counter::draw_block(const SeriesTest& test, Index first, Index uses) {
  if (test.is_enumerated) {
    permutations_.enumerate(test.observed.own_arrangements ? 1 : test.observed.size,
                            first / kBlockSize);
  } else {
    permutations_.draw(test.observed.size, first / kBlockSize, uses);
  }
}

bool Counter::fill_table(TestGroup group, std::span<const Tally> tallies, Index open) {
  const void* key = group.front()->observed.table_key;
  if (open < Table::kFewestSeries || key == nullptr || key != group.back()->observed.table_key)
    return false;
  // The table is filled again only when so many of its tests have stopped that it can shrink.
  if (!in_table_.empty() && std::ssize(in_table_) - open < Table::kVectorsAtOnce * kFloatLanes)
    return true;
  TablePrefilter* prefilter = evaluator_->table_prefilter(group.front()->slot);
  if (prefilter == nullptr) return false;
  in_table_.clear();
  rows_.clear();
  for (Index i = 0; i < std::ssize(group); ++i) {
    if (!tallies[i].is_open()) continue;
    in_table_.push_back(i);
    rows_.push_back(prefilter->row(group[i]->slot, group[i]->observed));
  }
  table_.load(*prefilter, rows_, group.front()->observed.size);
  return true;
}

void Counter::count_table(TestGroup group, std::span<Tally> tallies, Index begin, Index end) {
  slot_ = -1;
  permutations_.forget_values();
  for (Index first = begin; first < end; first += kBlockSize) {
    const Index size = std::min(kBlockSize, end - first);
    draw_block(*group.front(), first, 1);
    table_.run(permutations_, size);
    for (Index row = 0; row < std::ssize(in_table_); ++row) {
      Tally& tally = tallies[in_table_[row]];
      if (!tally.is_open()) continue;
      std::uint64_t found = table_.sure(row) & first_bits(size);
      const std::uint64_t doubtful = table_.possible(row) & first_bits(size) & ~found;
      if (doubtful != 0) found |= settle(*group[in_table_[row]], doubtful, nullptr);
      unreported_ += tally.add_block(found, size);
    }
    report_if_due(*group.front());
  }
}

void Counter::report_if_due(const SeriesTest& test) {
  if (unreported_ < draws_per_report_) return;
  report(test);
  check_interrupt();
}

void Counter::report(const SeriesTest& test) {
  const auto draws = static_cast<double>(std::exchange(unreported_, 0));
  add_progress(draws * plan_.share_per_series / static_cast<double>(test.total));
}

// Outside a table, each series in turn runs all the draws that share a tile of shuffles, so that
// its tile is filled only once.
void Counter::count(TestGroup group, std::span<Tally> tallies, Index begin, Index end) {
  const SeriesTest& typical = *group.front();
  in_table_.clear();
  for (Index last = begin; begin < end; begin = last) {
    const Index open = std::ranges::count_if(tallies, &Tally::is_open);
    if (open == 0) break;
    if (fill_table(group, tallies, open)) {
      // After this many draws, it is worth looking for tests that have stopped.
      constexpr Index kDrawsBetweenFills = 4 * kBlockSize;
      last = std::min(end, begin + kDrawsBetweenFills);
      count_table(group, tallies, begin, last);
      continue;
    }
    last = std::min(end,
                    typical.is_enumerated ? begin + kBlockSize : Permutations::shared_until(begin));
    for (Index i = 0; i < std::ssize(group); ++i) {
      if (!tallies[i].is_open()) continue;
      count_one(*group[i], tallies[i], begin, last, open * plan_.costs.permuted_arrays);
    }
  }
  report(typical);
}

}  // namespace tsextend
