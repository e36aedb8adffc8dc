// Shares a batch of tests between threads.
//
// Series are loaded a slab at a time, which bounds memory. Those with equally many values form
// teams that share each block of permutations. Permutations run in rounds, after each of which the
// series that have not stopped form new teams. When teams are too few to occupy the threads, a
// round is also cut into ranges of permutations. Counts are integers, so none of this can change a
// result.
#include <algorithm>
#include <atomic>
#include <limits>
#include <memory>
#include <tuple>
#include <vector>

#include "base/parallel.hpp"
#include "spectrum/counter.hpp"
#include "spectrum/spectrum.hpp"

namespace tsextend {
namespace {

constexpr Index kSlabBytes = Index{1} << 24;
constexpr Index kTeamSize = 64;
constexpr Index kNever = std::numeric_limits<Index>::max();

using Team = std::span<Subject* const>;

auto team_key(const Subject* subject) { return std::tuple(subject->series.count, subject->total); }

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

// The exceedances that a series may still have.
Index wanted(const TestOptions& options, const Subject& subject) {
  return options.stop_after == 0 || subject.exact ? kNever
                                                  : options.stop_after - subject.exceedances;
}

// Runs the permutations from `begin` up to `end` for the series that are still open.
class Round {
 public:
  Round(const TestPlan& plan, Team open, Index begin, Index end)
      : plan_(plan),
        open_(open),
        teams_(form_teams(open)),
        begin_(begin),
        end_(end),
        found_(open.size()) {
    for (const Subject* subject : open) {
      nanoseconds_ +=
          static_cast<double>(std::min(end, subject->total) - begin) * plan.nanoseconds();
    }
    constexpr double kShortestTask = 100e3;
    constexpr double kTasksPerWorker = 64;
    const int workers = nanoseconds_ < 2 * kShortestTask ? 1 : available_workers();
    const double tasks =
        workers == 1 ? 1 : std::min(nanoseconds_ / kShortestTask, kTasksPerWorker * workers);
    const Index ranges = ceil_div(static_cast<Index>(tasks), std::ssize(teams_));
    range_size_ = round_up(ceil_div(end - begin, ranges), kBlockSize);
    ranges_ = ceil_div(end - begin, range_size_);
    tallies_.resize(ranges_ * open.size());
  }

  void run() {
    parallel({ranges_ * std::ssize(teams_), nanoseconds_, plan_.bytes_per_worker()},
             [&](Tasks& tasks) {
               const auto counter = std::make_unique<Counter>(plan_);
               while (const auto task = tasks.next()) {
                 count(*counter, *task / std::ssize(teams_), teams_[*task % std::ssize(teams_)]);
               }
             });

    std::vector<Subject*> unsettled;
    for (Index i = 0; i < std::ssize(open_); ++i) {
      if (!add_up(i)) unsettled.push_back(open_[i]);
    }
    const double nanoseconds =
        static_cast<double>(std::ssize(unsettled) * range_size_) * plan_.nanoseconds();
    parallel({std::ssize(unsettled), nanoseconds, plan_.bytes_per_worker()}, [&](Tasks& tasks) {
      const auto counter = std::make_unique<Counter>(plan_);
      while (const auto task = tasks.next()) {
        Subject& subject = *unsettled[*task];
        Tally tally{&subject, wanted(plan_.options, subject)};
        counter->count({&tally, 1}, plan_.options.begin + subject.draws, end_);
        add(tally, subject);
      }
    });
  }

 private:
  static void add(const Tally& tally, Subject& subject) {
    subject.draws += tally.draws;
    subject.exceedances += tally.exceedances;
  }

  // A range leaves off once it and the ranges that have finished hold enough exceedances.
  void count(Counter& counter, Index range, Team team) {
    const Index first = team.data() - open_.data();
    const std::span tallies(&tallies_[range * std::ssize(open_) + first], team.size());
    for (Index i = 0; i < std::ssize(team); ++i) {
      tallies[i] = {team[i], wanted(plan_.options, *team[i]) - found_[first + i]};
    }
    const Index begin = begin_ + range * range_size_;
    counter.count(tallies, begin, std::min({begin + range_size_, end_, team[0]->total}));
    for (Index i = 0; i < std::ssize(team); ++i) found_[first + i] += tallies[i].exceedances;
  }

  // Adds a series' ranges in order. Returns false on reaching one that did not leave off just where
  // the series stops, which must then be run again.
  bool add_up(Index i) {
    Subject& subject = *open_[i];
    for (Index range = 0; range < ranges_ && wanted(plan_.options, subject) > 0; ++range) {
      const Tally& tally = tallies_[range * std::ssize(open_) + i];
      const Index truly_wanted = wanted(plan_.options, subject);
      const bool ran_through = tally.exceedances < std::min(tally.wanted, truly_wanted);
      if (!ran_through && tally.wanted != truly_wanted) return false;
      add(tally, subject);
    }
    return true;
  }

  const TestPlan& plan_;
  Team open_;
  std::vector<Team> teams_;
  Index begin_;
  Index end_;
  double nanoseconds_ = 0;
  Index range_size_;
  Index ranges_;
  std::vector<Tally> tallies_;  // by range and then by series
  std::vector<std::atomic<Index>> found_;
};

void run_permutations(const TestPlan& plan, std::span<Subject> slab) {
  const TestOptions& options = plan.options;
  std::vector<Subject*> open;
  for (Subject& subject : slab) open.push_back(&subject);
  std::ranges::stable_sort(open, {}, team_key);
  Index begin = options.begin;
  while (true) {
    Index last = 0;
    std::erase_if(open, [&](const Subject* subject) {
      if (begin < std::min(subject->total, options.end) && wanted(options, *subject) > 0) {
        last = std::max(last, std::min(subject->total, options.end));
        return false;
      }
      const double done = static_cast<double>(subject->draws) /
                          static_cast<double>(std::max<Index>(subject->total, 1));
      add_progress((1 - done) * plan.share_per_series);
      return true;
    });
    if (open.empty()) return;
    // No series stops before its h-th draw, and most of those left stop within four times as many.
    const Index step = 3 * std::max(begin - options.begin, std::min(options.stop_after, last));
    const Index end =
        options.stop_after == 0 ? last : std::min(last, begin + round_up(step, kBlockSize));
    Round(plan, open, begin, end).run();
    begin = round_up(end, kBlockSize);
  }
}

}  // namespace

Index spectrum_test(const SeriesView& x, const TestOptions& options, const TestOutputs& out) {
  std::optional<StateSpace> noise;
  if (!options.noise.ar.empty() || !options.noise.ma.empty()) noise.emplace(options.noise);
  if (x.count() == 0) return 0;
  const TestPlan plan(x, options, out.null_distribution);

  const Index m = x.length();
  const Index bytes_per_series = (x.is_complex() ? 28 : 16) * m + 400;
  std::vector<Subject> slab(std::min(x.count(), ceil_div(kSlabBytes, bytes_per_series)));
  const Index rows_per_task = ceil_div(4096, m);
  for (Index first = 0; first < x.count(); first += std::ssize(slab)) {
    const Index size = std::min(std::ssize(slab), x.count() - first);
    parallel({ceil_div(size, rows_per_task), 30 * static_cast<double>(size * m)},
             [&](Tasks& tasks) {
               Preparer preparer(options, plan.dft, noise ? &*noise : nullptr);
               while (const auto task = tasks.next()) {
                 for (Index i = *task * rows_per_task;
                      i < std::min(size, (*task + 1) * rows_per_task); ++i) {
                   preparer.prepare(x, first + i, slab[i], out);
                 }
               }
             });
    run_permutations(plan, std::span(slab).first(size));
    for (Index i = 0; i < size; ++i) {
      out.draws[first + i] = slab[i].draws;
      out.exceedances[first + i] = slab[i].exceedances;
    }
    checkpoint();
  }
  const KeptDraws kept = plan.kept_draws(slab[0]);
  return kept.before(options.begin + slab[0].draws) - kept.before(options.begin);
}

}  // namespace tsextend
