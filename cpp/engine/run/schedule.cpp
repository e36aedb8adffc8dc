// Shares a batch of permutation tests between threads.
//
// The series are prepared one sub-batch at a time, which bounds the memory. Tests with equally many
// values form groups that share each block of permutations. The draws run in rounds, and after each
// round the tests that have not stopped form new groups. If there are too few groups to occupy the
// threads, a round is also cut into ranges of draws. Counts are integers, so none of this can
// change a result.
#include <algorithm>
#include <atomic>
#include <bit>
#include <memory>
#include <tuple>
#include <vector>

#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"
#include "engine/rare/tail.hpp"
#include "engine/run/counter.hpp"
#include "engine/run/engine.hpp"

namespace tsextend {
namespace {

// The prepared series of a sub-batch take at most about 16 MB. Short series stop at a smaller
// number for each thread, so that their slots are used again while they are still in the cache.
constexpr Index kSubbatchBytes = Index{1} << 24;
constexpr Index kSubbatchSeries = 1024;
// With this many tests in a group, generating the permutations is a negligible part of the work.
constexpr Index kGroupSize = 64;
// in nanoseconds; a shorter task would not repay its overhead
constexpr double kShortestTask = 100e3;

auto group_key(const SeriesTest* test) {
  return std::tuple(test->observed.size, test->total, test->is_enumerated);
}

auto sort_key(const SeriesTest* test) {
  return std::tuple(group_key(test), reinterpret_cast<std::uintptr_t>(test->observed.table_key));
}

// Returns whether the sorted tests begin with enough that can share a table.
bool begins_with_table(TestGroup sorted) {
  return sorted[0]->observed.table_key != nullptr && std::ssize(sorted) >= Table::kFewestSeries &&
         sort_key(sorted[0]) == sort_key(sorted[Table::kFewestSeries - 1]);
}

std::vector<TestGroup> form_groups(TestGroup sorted) {
  std::vector<TestGroup> groups;
  while (!sorted.empty()) {
    const bool is_table = begins_with_table(sorted);
    const auto belongs = [&](Index i) {
      if (is_table) return sort_key(sorted[i]) == sort_key(sorted[0]);
      return group_key(sorted[i]) == group_key(sorted[0]) && !begins_with_table(sorted.subspan(i));
    };
    Index size = 1;
    const Index most = std::min(is_table ? Table::kMostSeries : kGroupSize, std::ssize(sorted));
    while (size < most && belongs(size)) ++size;
    groups.push_back(sorted.first(size));
    sorted = sorted.subspan(size);
  }
  return groups;
}

// A round runs the draws from `begin` up to `end`, for the tests that are still open.
class Round {
 public:
  Round(const BatchPlan& plan, TestGroup open, Index begin, Index end)
      : plan_(plan),
        open_(open),
        groups_(form_groups(open)),
        begin_(begin),
        end_(end),
        found_(open.size()) {
    for (const SeriesTest* test : open) {
      nanoseconds_ +=
          static_cast<double>(std::min(end, test->total) - begin) * plan.costs.nanoseconds_per_draw;
    }
    constexpr double kTasksPerWorker = 64;
    constexpr Index kLeastTasksPerWorker = 8;
    const int workers = nanoseconds_ < 2 * kShortestTask ? 1 : available_workers();
    const double tasks =
        workers == 1 ? 1 : std::min(nanoseconds_ / kShortestTask, kTasksPerWorker * workers);
    const Index ranges = ceil_div(static_cast<Index>(tasks), std::ssize(groups_));
    // Each thread that uses a tile of shuffles must generate it. So ranges hold whole tiles, unless
    // that would leave too few tasks.
    const Index most = (end - begin) * std::ssize(groups_) / (kLeastTasksPerWorker * workers);
    const Index unit = std::clamp(static_cast<Index>(std::bit_floor<std::uint64_t>(most)),
                                  Index{kBlockSize}, Index{kTileDraws});
    origin_ = begin / unit * unit;
    range_size_ = round_up(ceil_div(end - origin_, ranges), unit);
    ranges_ = ceil_div(end - origin_, range_size_);
    tallies_.resize(ranges_ * open.size());
  }

  void run() {
    const Costs& costs = plan_.costs;
    parallel({ranges_ * std::ssize(groups_), nanoseconds_, costs.bytes_per_worker},
             [&](Tasks& tasks) {
               const auto counter = std::make_unique<Counter>(plan_);
               while (const auto task = tasks.next()) {
                 count(*counter, *task / std::ssize(groups_), groups_[*task % std::ssize(groups_)]);
               }
             });

    std::vector<SeriesTest*> unsettled;
    for (Index i = 0; i < std::ssize(open_); ++i) {
      if (!add_up(i)) unsettled.push_back(open_[i]);
    }
    const double nanoseconds =
        static_cast<double>(std::ssize(unsettled) * range_size_) * costs.nanoseconds_per_draw;
    parallel({std::ssize(unsettled), nanoseconds, costs.bytes_per_worker}, [&](Tasks& tasks) {
      const auto counter = std::make_unique<Counter>(plan_);
      while (const auto task = tasks.next()) {
        Count& count = unsettled[*task]->count;
        Tally tally{count.wanted()};
        counter->count({&unsettled[*task], 1}, {&tally, 1}, count.next(), end_);
        count.add(tally);
      }
    });
  }

 private:
  // A range stops early once it and the finished ranges together hold enough exceedances.
  void count(Counter& counter, Index range, TestGroup group) {
    const Index first = group.data() - open_.data();
    const std::span tallies(&tallies_[range * std::ssize(open_) + first], group.size());
    for (Index i = 0; i < std::ssize(group); ++i) {
      tallies[i] = {group[i]->count.wanted() - found_[first + i]};
    }
    const Index begin = origin_ + range * range_size_;
    counter.count(group, tallies, std::max(begin, begin_),
                  std::min({begin + range_size_, end_, group[0]->total}));
    for (Index i = 0; i < std::ssize(group); ++i) found_[first + i] += tallies[i].exceedances;
  }

  // Adds a series' ranges in order. Returns false on reaching one that must be run again.
  bool add_up(Index i) {
    Count& count = open_[i]->count;
    for (Index range = 0; range < ranges_ && !count.is_finished(); ++range) {
      if (!count.add(tallies_[range * std::ssize(open_) + i])) return false;
    }
    return true;
  }

  const BatchPlan& plan_;
  TestGroup open_;
  std::vector<TestGroup> groups_;
  Index begin_;
  Index end_;
  double nanoseconds_ = 0;
  Index origin_;  // ranges are cut at origin_ + k x range_size_, but the first starts at begin_
  Index range_size_;
  Index ranges_;
  std::vector<Tally> tallies_;  // by range and then by series
  std::vector<std::atomic<Index>> found_;
};

void run_rounds(const BatchPlan& plan, std::span<SeriesTest> subbatch) {
  std::vector<SeriesTest*> open;
  for (SeriesTest& test : subbatch) {
    if (test.total > 0) open.push_back(&test);
  }
  if (!std::ranges::is_sorted(open, {}, sort_key)) std::ranges::stable_sort(open, {}, sort_key);
  while (true) {
    std::erase_if(open, [&](const SeriesTest* test) {
      if (!test->count.is_finished()) return false;
      const double done =
          static_cast<double>(test->count.draws()) / static_cast<double>(test->total);
      if (done < 1) add_progress((1 - done) * plan.share_per_series);
      return true;
    });
    if (open.empty()) return;
    // All open tests have run equally many draws. The end of the round is set by a test that may
    // stop early, or else by the longest test.
    const auto pace = [](const SeriesTest* test) {
      return std::tuple(test->count.may_stop(), test->count.end());
    };
    const Count& leader = std::ranges::max(open, {}, pace)->count;
    Round(plan, open, leader.next(), leader.round_end()).run();
  }
}

// Returns the number of arrangements that an enumeration must try, or nothing if that is above
// `sims`.
std::optional<Index> arrangements(const Observed& observed, Index sims) {
  if (observed.symmetry == Symmetry::kNotEnumerable || sims == 0) return std::nullopt;
  if (const auto own = observed.own_arrangements) {
    return *own <= static_cast<double>(sims) ? std::optional(static_cast<Index>(*own))
                                             : std::nullopt;
  }
  Index count = 1;
  for (Index n = observed.size - (observed.symmetry == Symmetry::kRotations ? 1 : 0); n > 1; --n) {
    if (count > sims / n) return std::nullopt;
    count *= n;
  }
  return count;
}

// Returns the number of series in a sub-batch. Even long series get one for each thread, if memory
// allows.
Index subbatch_size(const Costs& costs) {
  const Index usual = ceil_div(kSubbatchBytes, costs.bytes_per_slot);
  if (usual >= kSubbatchSeries) return std::min(usual, kSubbatchSeries * available_workers());
  const auto most = static_cast<Index>(std::min(allowed_bytes() / 16, 1e9)) / costs.bytes_per_slot;
  return std::max(usual, std::min<Index>(available_workers(), most));
}

void prepare_subbatch(const BatchPlan& plan, Index first, std::span<SeriesTest> subbatch) {
  const double each = plan.costs.nanoseconds_to_prepare;
  const Index size = std::ssize(subbatch);
  const auto per_task = static_cast<Index>(kShortestTask / each) + 1;
  parallel({ceil_div(size, per_task), each * static_cast<double>(size)}, [&](Tasks& tasks) {
    const std::unique_ptr<Evaluator> evaluator = plan.statistic.evaluator();
    while (const auto task = tasks.next()) {
      double finished = 0;
      for (Index slot = *task * per_task; slot < std::min(size, (*task + 1) * per_task); ++slot) {
        subbatch[slot] = {};
        const std::optional<Observed> observed = evaluator->prepare(first + slot, slot);
        if (!observed || plan.options.sims == 0) ++finished;
        if (!observed) continue;
        const std::optional<Index> all = arrangements(*observed, plan.options.sims);
        const Index total = all.value_or(plan.options.sims);
        subbatch[slot] = {
            slot, *observed, total, all.has_value(), {plan.options, total, all.has_value()}};
      }
      add_progress(finished * plan.share_per_series);
    }
  });
}

// Returns the fraction of a series' progress that its ordinary draws stand for. Rare-event sampling
// takes about as long as kDrawsToRefine draws.
double share_of_draws(const DrawOptions& options) {
  constexpr double kDrawsToRefine = 5e5;
  const auto draws = static_cast<double>(options.end - options.begin) + 1;
  return options.refine ? draws / (draws + kDrawsToRefine) : 1;
}

void refine_subbatch(const BatchPlan& plan, std::span<const SeriesTest> subbatch, double* estimates,
                     double* errors) {
  std::vector<Index> rare;
  for (Index slot = 0; slot < std::ssize(subbatch); ++slot) {
    if (subbatch[slot].count.is_rare()) rare.push_back(slot);
  }
  const double of_subbatch = plan.options.progress_share * (1 - share_of_draws(plan.options)) *
                             static_cast<double>(subbatch.size()) /
                             static_cast<double>(plan.statistic.series_count());
  if (rare.empty()) {
    add_progress(of_subbatch);
    return;
  }
  const auto count = static_cast<double>(rare.size());
  const double share = of_subbatch / count;
  const double bytes =
      plan.costs.bytes_per_worker + 1e3 * static_cast<double>(subbatch[rare[0]].observed.size);
  parallel({std::ssize(rare), 1e6 * count, bytes}, [&](Tasks& tasks) {
    while (const auto task = tasks.next()) {
      const Index slot = rare[*task];
      const Observed& observed = subbatch[slot].observed;
      const TailEstimate tail =
          estimate_tail({[&] { return plan.statistic.terms(slot); }, observed.value,
                         observed.tolerance, plan.options.key, share});
      estimates[slot] = tail.pvalue;
      errors[slot] = tail.error;
    }
  });
}

}  // namespace

Index count_permutations(Statistic& statistic, const DrawOptions& options,
                         const CountOutputs& out) {
  const Index count = statistic.series_count();
  if (count == 0) return 0;
  const BatchPlan plan{
      statistic, statistic.costs(), options, out.null_distribution,
      options.progress_share * share_of_draws(options) / static_cast<double>(count)};
  std::vector<SeriesTest> slots(count == 1 ? 1 : std::min(count, subbatch_size(plan.costs)));
  statistic.make_slots(std::ssize(slots));
  for (Index first = 0; first < count; first += std::ssize(slots)) {
    const auto subbatch = std::span(slots).first(std::min(std::ssize(slots), count - first));
    prepare_subbatch(plan, first, subbatch);
    run_rounds(plan, subbatch);
    for (Index series = first; const SeriesTest& test : subbatch) {
      out.statistic[series] = test.observed.value;
      out.total[series] = test.total;
      out.exact[series] = test.is_enumerated;
      out.draws[series] = test.count.draws();
      out.estimate[series] = out.estimate_error[series] = kMissing;
      out.exceedances[series++] = test.count.exceedances();
    }
    if (options.refine)
      refine_subbatch(plan, subbatch, out.estimate + first, out.estimate_error + first);
    check_interrupt();
  }
  const KeptDraws kept = plan.kept_draws(slots[0]);
  return kept.before(options.begin + slots[0].count.draws()) - kept.before(options.begin);
}

}  // namespace tsextend
