#include "engine/rare/tail.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>
#include <utility>

#include "engine/rare/families.hpp"
#include "engine/rare/ladder.hpp"
#include "engine/rare/replicates.hpp"

namespace tsextend {
namespace {

constexpr double kMostWork = 3e10;    // moves for one series
constexpr double kCheapWork = 3e8;    // up to here, runs are added for as long as they are needed
constexpr double kMostOverrun = 16;   // and beyond, up to so many times the work of the first ones
constexpr double kNegligible = 1e-7;  // a pilot's estimate, as a share of the rest
constexpr double kPastTheLeast = 1e-5;  // or of the least p-value
constexpr std::uint64_t kPilots = 16;   // the most for one family

// The relative error to aim at. It is let grow past 1e-20, since the work grows as log^2 p.
double wanted_error(double pvalue) {
  return 0.15 * std::sqrt(std::max(1.0, std::log10(std::max(pvalue, kLeastPValue)) / -20));
}

struct Family {
  bool is_reached() const { return ladder.end == Ladder::End::kReached; }

  // The pilot stands in until there are runs.
  double guess() const { return is_reached() ? ladder.chance : 0; }
  double mean() const { return runs.count() > 0 ? runs.mean() : guess(); }
  double variance() const {
    return runs.count() > 0 ? runs.variance(run_variance) : guess() * guess();
  }

  // Whether a few runs could carry most of the mean, so that only many can show it.
  bool is_rugged() const {
    if (runs.count() == 0 || runs.mean() == 0) return true;
    if (runs.count() >= 8)
      return variance() * static_cast<double>(runs.count()) > 1.5 * mean() * mean();
    return std::max(runs.highest(), guess()) > 20 * std::min(runs.lowest(), guess());
  }

  // Runs that disagree for long are made longer, so that their chains mix.
  double effort() const { return std::exp2(std::min<Index>(runs.count() / 160, 6)); }

  std::vector<Index> terms;
  std::uint64_t number = 0;
  std::uint64_t streams = 0;  // that it has used
  Ladder ladder{};
  WeightedRuns runs{};
  double run_variance = 0;  // the least, over the square of the mean
};

// One thread's working state.
struct Worker {
  Worker(std::unique_ptr<Terms> given, const Swaps& swaps)
      : terms(std::move(given)), population(*terms, swaps) {}

  std::unique_ptr<Terms> terms;
  Population population;
};

class TailSampler {
 public:
  TailSampler(const TailProblem& problem, std::unique_ptr<Terms> terms, const Swaps& swaps,
              const Target& target, double least)
      : problem_(problem), swaps_(swaps), target_(target), least_(least) {
    Worker& first = *idle_.emplace_back(std::make_unique<Worker>(std::move(terms), swaps));
    costs_ = first.population.costs();
    cost_of_all_ = first.terms->cost_of_all();
    for (auto& own : form_families(*first.terms, first.population, problem.key, target))
      families_.push_back({.terms = std::move(own), .number = families_.size()});
    work_ = first.population.take_work();
  }

  TailEstimate estimate() {
    send_pilots();
    if (total(&Family::guess) == 0 || is_cut_short()) return upper_bound();
    best_ladder_ = &std::ranges::max_element(families_, {}, &Family::guess)->ladder;
    const double before = work_;
    run_first();
    const double most = std::min(kMostWork, std::max(kCheapWork, kMostOverrun * (work_ - before)));
    work_before_runs_ = before;
    most_work_ = most;
    while (run_neglected(most) || (!is_settled() && run_more(most))) continue;
    if (total(&Family::mean) == 0) return {total(&Family::guess), total(&Family::guess)};
    return {total(&Family::mean), std::sqrt(total(&Family::variance))};
  }

  double progress() const { return progress_; }

 private:
  template <class Part>
  double total(Part part) const {
    double sum = 0;
    for (const Family& family : families_) sum += std::invoke(part, family);
    return sum;
  }

  RandomWords stream(const Family& family, std::uint64_t number) const {
    return {problem_.key, Purpose::kSplitting, family.number << 32 | number};
  }

  // The work that is still to come, for the progress bar. The error falls as the root of the runs.
  double expected_work() const {
    constexpr double kRunsAtFirst = 60;  // with a margin for what they may show
    if (best_ladder_ == nullptr) return kRunsAtFirst / 4 * work_;
    if (most_work_ == 0)
      return kRunsAtFirst * (ladder_work(costs_, *best_ladder_, 1) + kChains * cost_of_all_);
    const double mean = total(&Family::mean);
    const double room = most_work_ - work_;
    if (mean == 0 || is_rugged()) return room;
    const double excess = total(&Family::variance) / std::pow(wanted_error(mean) * mean, 2);
    return std::min(room, (work_ - work_before_runs_) * std::max(excess - 1, 0.25));
  }

  // Gives the work since the last report its part of the progress that is left.
  void report() {
    const double done = work_ - std::exchange(reported_work_, work_);
    const double step =
        done > 0 ? (1 - progress_) * done / (done + std::max(expected_work(), 0.0)) : 0;
    add_progress(problem_.share * step);
    progress_ += step;
  }

  // Keeps the ladder that gets highest.
  void send_pilot(Family& family) {
    Population& population = idle_.back()->population;
    population.start_in(stream(family, family.streams++), family.terms);
    const PilotLimits limits{negligible(), kMostWork / 2 / static_cast<double>(families_.size())};
    Ladder ladder = build_ladder(population, std::ssize(family.terms), target_, limits, work_);
    if (family.ladder.rungs.empty() || ladder.end == Ladder::End::kNegligible ||
        (!ladder.rungs.empty() && ladder.rungs.back().next > family.ladder.rungs.back().next)) {
      family.ladder = std::move(ladder);
    }
  }

  // A family whose pilot is stuck may be unable to get there, or its chains were trapped.
  void send_pilots() {
    for (Family& family : families_) {
      send_pilot(family);
      report();
    }
    const double most = std::min(kMostWork / 2, std::max(kCheapWork, 4 * work_));
    for (std::uint64_t round = 1; round < kPilots && total(&Family::guess) == 0; ++round) {
      for (Family& family : families_) {
        if (family.ladder.end == Ladder::End::kStuck && matters(family) && work_ < most)
          send_pilot(family);
      }
    }
  }

  // Pilots are rough, and so must go well past what could matter.
  double negligible() const {
    return std::max(kPastTheLeast * least_, kNegligible * total(&Family::guess));
  }
  bool matters(const Family& family) const { return family.ladder.chance > negligible(); }

  // The levels are the same for all terms, so one ladder may serve another family.
  const Ladder& ladder_of(const Family& family) const {
    return family.is_reached() ? family.ladder : *best_ladder_;
  }

  bool is_cut_short() const {
    return std::ranges::any_of(families_, [&](const Family& family) {
      return family.ladder.end == Ladder::End::kOutOfWork && matters(family);
    });
  }

  // The chance of the highest levels that were reached.
  TailEstimate upper_bound() const {
    const double bound = total([](const Family& family) { return family.ladder.chance; });
    return {bound, bound};
  }

  bool is_rugged() const {
    return std::ranges::any_of(families_, [](const Family& family) {
      return family.runs.count() >= 16 && family.mean() > 0 && family.is_rugged();
    });
  }

  // Rugged runs tend to understate their error.
  bool is_settled() const {
    const double mean = total(&Family::mean);
    const double error = std::sqrt(total(&Family::variance)) * (is_rugged() ? 1.25 : 1);
    return mean > 0 && (error <= wanted_error(mean) * mean || mean + 10 * error < kLeastPValue);
  }

  double work_of_run(const Family& family) const {
    return ladder_work(costs_, ladder_of(family), family.effort()) + kChains * cost_of_all_;
  }

  // As many of them as the work allows. Returns whether there were any.
  bool run(Family& family, Index count, double most_work) {
    const double each = work_of_run(family);
    count = std::min(count, static_cast<Index>((most_work - work_) / each));
    if (count <= 0) return false;
    std::vector<double> estimates(count);
    std::vector<double> work(count);
    parallel(
        {count, each * static_cast<double>(count), 8 * kChains * costs_.load}, [&](Tasks& tasks) {
          std::unique_ptr<Worker> worker = take_worker();
          while (const auto task = tasks.next()) {
            worker->population.start_in(stream(family, family.streams + *task), family.terms);
            estimates[*task] = climb_ladder(worker->population, ladder_of(family), family.effort());
            work[*task] = worker->population.take_work();
          }
          const std::scoped_lock lock(mutex_);
          idle_.push_back(std::move(worker));
        });
    family.streams += count;
    family.run_variance = least_variance(ladder_of(family));
    const double effort = family.effort();
    for (Index i = 0; i < count; ++i) {
      family.runs.add(estimates[i] * static_cast<double>(family.terms.size()), effort);
      work_ += work[i];
    }
    report();
    return true;
  }

  std::unique_ptr<Worker> take_worker() {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) {
      lock.unlock();
      return std::make_unique<Worker>(problem_.make_terms(), swaps_);
    }
    std::unique_ptr<Worker> worker = std::move(idle_.back());
    idle_.pop_back();
    return worker;
  }

  void run_first() {
    const double all = total(&Family::guess);
    const double room = kMostWork - work_;
    for (Family& family : families_) {
      if (!matters(family)) continue;
      const double share = family.guess() / all;
      const double count = std::clamp(std::ceil(18 * share), 2.0, 16.0);
      run(family, static_cast<Index>(count), work_ + room * std::max(share, 0.02));
    }
  }

  // A rugged family keeps pace with the others, whatever it has shown so far. Once one is known to
  // be, no pilot and no few runs are trusted.
  bool run_neglected(double most_work) {
    Index most = 0;
    for (const Family& family : families_) most = std::max(most, family.runs.count());
    const bool trusts = !is_rugged();
    const Index least = std::clamp<Index>(most / 2, 24, 96);
    for (Family& family : families_) {
      const Index count = family.runs.count();
      if (count < least && (!trusts || (matters(family) && family.is_rugged())))
        return run(family, count < 8 ? 8 - count : 8, most_work);
    }
    return false;
  }

  // Where they lower the variance most for their work.
  bool run_more(double most_work) {
    const bool has_none = total(&Family::mean) == 0;
    const auto gain = [&](const Family& family) {
      if (has_none) return family.guess();
      return family.variance() / (family.runs.weight() + 1) * family.effort() / work_of_run(family);
    };
    Family& best = *std::ranges::max_element(families_, {}, gain);
    return run(best, std::clamp<Index>(best.runs.count() / 8 * 2, 2, 16), most_work);
  }

  const TailProblem& problem_;
  const Swaps& swaps_;
  Target target_;
  double least_;
  ChainCosts costs_{};
  double cost_of_all_ = 0;
  std::vector<Family> families_;
  const Ladder* best_ladder_ = nullptr;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Worker>> idle_;
  double work_ = 0;
  double work_before_runs_ = 0;
  double most_work_ = 0;  // 0 until the first runs have set it
  double reported_work_ = 0;
  double progress_ = 0;
};

// The standard deviation of max(0, z + distance), for a standard normal z.
double spread_after_clipping(double distance) {
  const double d = std::clamp(distance, 0.0, 8.0);
  const double below = std::erfc(-d / std::numbers::sqrt2) / 2;
  const double density = std::exp(-d * d / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  return std::sqrt((d * d + 1) * below + d * density - std::pow(d * below + density, 2));
}

}  // namespace

TailEstimate estimate_tail(const TailProblem& problem) {
  std::unique_ptr<Terms> terms = problem.make_terms();
  const Swaps swaps(terms->items());
  const double of_ties =
      std::exp(swaps.log_share_of_equals() + terms->log_symmetries(swaps.kinds()));
  const double least = std::max(kLeastPValue, of_ties);
  const double observed = terms->term_at(problem.statistic);
  const double level = terms->term_at(problem.statistic - problem.tolerance);
  const Target target{level, std::min(1e-12 * std::abs(observed), (observed - level) / 4)};

  TailEstimate estimate{1, 0};
  double progress = 0;
  if (terms->log_bound(level) < std::log(kPastTheLeast * kLeastPValue)) {
    estimate = {0, kPastTheLeast * kLeastPValue};
  } else if (swaps.exist()) {
    TailSampler sampler(problem, std::move(terms), swaps, target, least);
    estimate = sampler.estimate();
    progress = sampler.progress();
  }
  add_progress(problem.share * (1 - progress));
  // The p-value cannot lie under the share of the ties, so raising it to that takes error away.
  if (of_ties > kLeastPValue && estimate.error > 0 && estimate.error < estimate.pvalue)
    estimate.error *= spread_after_clipping((estimate.pvalue - of_ties) / estimate.error);
  return {std::min(1.0, std::max(least, estimate.pvalue)), std::min(1.0, estimate.error)};
}

}  // namespace tsextend
