// Shares a batch of tests between threads.
//
// Series are loaded a slab at a time, which bounds memory. Those with equally many values form
// teams that share each block of permutations. Permutations run in rounds, after each of which the
// series that have not stopped form new teams. When teams are too few to occupy the threads, a
// round is also cut into ranges of permutations. Counts are integers, so none of this can change a
// result.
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

constexpr Index kSlabBytes = Index{1} << 24;
constexpr Index kTeamSize = 64;
constexpr double kShortestTask = 100e3;  // nanoseconds

auto team_key(const SeriesTest* test) {
  return std::tuple(test->observed.size, test->total, test->is_enumerated);
}

std::vector<Team> form_teams(Team sorted) {
  std::vector<Team> teams;
  while (!sorted.empty()) {
    Index size = 1;
    const Index most = std::min(kTeamSize, std::ssize(sorted));
    while (size < most && team_key(sorted[size]) == team_key(sorted[0])) ++size;
    teams.push_back(sorted.first(size));
    sorted = sorted.subspan(size);
  }
  return teams;
}

// Runs the permutations from `begin` up to `end` for the series that are still open.
class Round {
 public:
  Round(const BatchPlan& plan, Team open, Index begin, Index end)
      : plan_(plan),
        open_(open),
        teams_(form_teams(open)),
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
    const Index ranges = ceil_div(static_cast<Index>(tasks), std::ssize(teams_));
    // Each thread that enters a tile must make it, so ranges hold whole ones while enough are left.
    const Index most = (end - begin) * std::ssize(teams_) / (kLeastTasksPerWorker * workers);
    const Index unit = std::clamp(static_cast<Index>(std::bit_floor<std::uint64_t>(most)),
                                  Index{kBlockSize}, Index{kTileDraws});
    origin_ = begin / unit * unit;
    range_size_ = round_up(ceil_div(end - origin_, ranges), unit);
    ranges_ = ceil_div(end - origin_, range_size_);
    tallies_.resize(ranges_ * open.size());
  }

  void run() {
    const Costs& costs = plan_.costs;
    parallel({ranges_ * std::ssize(teams_), nanoseconds_, costs.bytes_per_worker},
             [&](Tasks& tasks) {
               const auto counter = std::make_unique<Counter>(plan_);
               while (const auto task = tasks.next()) {
                 count(*counter, *task / std::ssize(teams_), teams_[*task % std::ssize(teams_)]);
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
  // A range leaves off once it and the ranges that have finished hold enough exceedances.
  void count(Counter& counter, Index range, Team team) {
    const Index first = team.data() - open_.data();
    const std::span tallies(&tallies_[range * std::ssize(open_) + first], team.size());
    for (Index i = 0; i < std::ssize(team); ++i) {
      tallies[i] = {team[i]->count.wanted() - found_[first + i]};
    }
    const Index begin = origin_ + range * range_size_;
    counter.count(team, tallies, std::max(begin, begin_),
                  std::min({begin + range_size_, end_, team[0]->total}));
    for (Index i = 0; i < std::ssize(team); ++i) found_[first + i] += tallies[i].exceedances;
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
  Team open_;
  std::vector<Team> teams_;
  Index begin_;
  Index end_;
  double nanoseconds_ = 0;
  Index origin_;  // of the ranges, the first of which starts at begin_
  Index range_size_;
  Index ranges_;
  std::vector<Tally> tallies_;  // by range and then by series
  std::vector<std::atomic<Index>> found_;
};

void run_rounds(const BatchPlan& plan, std::span<SeriesTest> slab) {
  std::vector<SeriesTest*> open;
  for (SeriesTest& test : slab) {
    if (test.total > 0) open.push_back(&test);
  }
  std::ranges::stable_sort(open, {}, team_key);
  while (true) {
    std::erase_if(open, [&](const SeriesTest* test) {
      if (!test->count.is_finished()) return false;
      const double done =
          static_cast<double>(test->count.draws()) / static_cast<double>(test->total);
      add_progress((1 - done) * plan.share_per_series);
      return true;
    });
    if (open.empty()) return;
    // All are equally far. Those that may stop set the pace, and else the longest.
    const auto pace = [](const SeriesTest* test) {
      return std::tuple(test->count.may_stop(), test->count.end());
    };
    const Count& leader = std::ranges::max(open, {}, pace)->count;
    Round(plan, open, leader.next(), leader.round_end()).run();
  }
}

// How many arrangements need testing, unless that is above `sims`.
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

// Large series are still prepared one to a thread, if memory allows.
Index slab_size(const Costs& costs) {
  const Index usual = ceil_div(kSlabBytes, costs.bytes_per_slot);
  if (usual >= 1024) return usual;
  const auto most = static_cast<Index>(std::min(allowed_bytes() / 16, 1e9)) / costs.bytes_per_slot;
  return std::max(usual, std::min<Index>(available_workers(), most));
}

void prepare_slab(const BatchPlan& plan, Index first, std::span<SeriesTest> slab) {
  const double each = plan.costs.nanoseconds_to_prepare;
  const Index size = std::ssize(slab);
  const auto per_task = static_cast<Index>(kShortestTask / each) + 1;
  parallel({ceil_div(size, per_task), each * static_cast<double>(size)}, [&](Tasks& tasks) {
    const std::unique_ptr<Evaluator> evaluator = plan.statistic.evaluator();
    while (const auto task = tasks.next()) {
      for (Index slot = *task * per_task; slot < std::min(size, (*task + 1) * per_task); ++slot) {
        slab[slot] = {};
        const std::optional<Observed> observed = evaluator->prepare(first + slot, slot);
        if (!observed || plan.options.sims == 0) add_progress(plan.share_per_series);
        if (!observed) continue;
        const std::optional<Index> all = arrangements(*observed, plan.options.sims);
        const Index total = all.value_or(plan.options.sims);
        slab[slot] = {
            slot, *observed, total, all.has_value(), {plan.options, total, all.has_value()}};
      }
    }
  });
}

// The share of a series' progress that its draws get. Refining takes about as long as so many more.
double share_of_draws(const DrawOptions& options) {
  constexpr double kDrawsToRefine = 5e5;
  const auto draws = static_cast<double>(options.end - options.begin) + 1;
  return options.refine ? draws / (draws + kDrawsToRefine) : 1;
}

void refine_slab(const BatchPlan& plan, std::span<const SeriesTest> slab, double* estimates,
                 double* errors) {
  std::vector<Index> rare;
  for (Index slot = 0; slot < std::ssize(slab); ++slot) {
    if (slab[slot].count.is_rare()) rare.push_back(slot);
  }
  const double of_slab = (1 - share_of_draws(plan.options)) * static_cast<double>(slab.size()) /
                         static_cast<double>(plan.statistic.series_count());
  if (rare.empty()) {
    add_progress(of_slab);
    return;
  }
  const auto count = static_cast<double>(rare.size());
  const double share = of_slab / count;
  const double bytes =
      plan.costs.bytes_per_worker + 1e3 * static_cast<double>(slab[rare[0]].observed.size);
  parallel({std::ssize(rare), 1e6 * count, bytes}, [&](Tasks& tasks) {
    while (const auto task = tasks.next()) {
      const Index slot = rare[*task];
      const Observed& observed = slab[slot].observed;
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
  const BatchPlan plan{statistic, statistic.costs(), options, out.null_distribution,
                       share_of_draws(options) / static_cast<double>(count)};
  std::vector<SeriesTest> slots(std::min(count, slab_size(plan.costs)));
  statistic.make_slots(std::ssize(slots));
  for (Index first = 0; first < count; first += std::ssize(slots)) {
    const auto slab = std::span(slots).first(std::min(std::ssize(slots), count - first));
    prepare_slab(plan, first, slab);
    run_rounds(plan, slab);
    for (Index series = first; const SeriesTest& test : slab) {
      out.statistic[series] = test.observed.value;
      out.total[series] = test.total;
      out.exact[series] = test.is_enumerated;
      out.draws[series] = test.count.draws();
      out.estimate[series] = out.estimate_error[series] = std::numeric_limits<double>::quiet_NaN();
      out.exceedances[series++] = test.count.exceedances();
    }
    if (options.refine) refine_slab(plan, slab, out.estimate + first, out.estimate_error + first);
    checkpoint();
  }
  const KeptDraws kept = plan.kept_draws(slots[0]);
  return kept.before(options.begin + slots[0].count.draws()) - kept.before(options.begin);
}

}  // namespace tsextend
