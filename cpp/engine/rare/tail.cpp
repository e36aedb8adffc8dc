#include "engine/rare/tail.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>
#include <utility>

#include "engine/rare/splitting.hpp"
#include "engine/rare/strata.hpp"
#include "engine/rare/weighted_runs.hpp"

namespace tsextend {
namespace {

// Work is counted in moves of the simplest chain. One series gets at most kMostWork. Runs are added
// freely up to kCheapWork, and beyond that up to kMostOverrun times the work of the first runs.
constexpr double kMostWork = 3e10;
constexpr double kCheapWork = 3e8;
constexpr double kMostOverrun = 16;
// A pilot gives up when its estimate falls under kNegligible times that of the other strata, or
// under kPastTheLeast times the least p-value. Pilots are rough, so both margins are wide.
constexpr double kNegligible = 1e-7;
constexpr double kPastTheLeast = 1e-5;
constexpr std::uint64_t kPilots = 16;  // the most pilot runs for one stratum

// Returns the relative standard error to aim at. It may grow below p = 1e-20, because the work for
// a fixed error grows as (log p)^2.
double wanted_error(double pvalue) {
  return 0.15 * std::sqrt(std::max(1.0, std::log10(std::max(pvalue, kLeastPValue)) / -20));
}

// The terms of one stratum, with its levels and its runs.
struct Stratum {
  bool is_reached() const { return plan.end == SplittingPlan::End::kReached; }

  // The pilot's estimate is used until there are runs.
  double pilot_estimate() const { return is_reached() ? plan.probability : 0; }
  double mean() const { return runs.count() > 0 ? runs.mean() : pilot_estimate(); }
  double variance() const {
    return runs.count() > 0 ? runs.variance(run_variance) : pilot_estimate() * pilot_estimate();
  }

  // Returns whether a few runs could carry most of the mean, so that many are needed to estimate
  // it. The limits are a coefficient of variation of 1.2, or among fewer than 8 runs a ratio of 20.
  bool is_heavy_tailed() const {
    if (runs.count() == 0 || runs.mean() == 0) return true;
    if (runs.count() >= 8)
      return variance() * static_cast<double>(runs.count()) > 1.5 * mean() * mean();
    return std::max(runs.highest(), pilot_estimate()) >
           20 * std::min(runs.lowest(), pilot_estimate());
  }

  // If many runs still disagree, the later ones are made longer, so that their chains mix. The
  // length doubles after every 160 runs.
  double effort() const { return std::exp2(std::min<Index>(runs.count() / 160, 6)); }

  std::vector<Index> terms;
  std::uint64_t number = 0;
  std::uint64_t streams = 0;  // the number of random streams that it has used
  SplittingPlan plan{};
  WeightedRuns runs{};
  double run_variance = 0;  // a lower bound on the relative variance of one run
};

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
    for (auto& own : form_strata(*first.terms, first.population, problem.key, target))
      strata_.push_back({.terms = std::move(own), .number = strata_.size()});
    work_ = first.population.take_work();
  }

  TailEstimate estimate() {
    run_pilots();
    if (total(&Stratum::pilot_estimate) == 0 || is_cut_short()) return upper_bound();
    best_plan_ = &std::ranges::max_element(strata_, {}, &Stratum::pilot_estimate)->plan;
    const double before = work_;
    run_first();
    const double most = std::min(kMostWork, std::max(kCheapWork, kMostOverrun * (work_ - before)));
    work_before_runs_ = before;
    most_work_ = most;
    while (run_neglected(most) || (!is_accurate() && run_more(most))) continue;
    if (total(&Stratum::mean) == 0)
      return {total(&Stratum::pilot_estimate), total(&Stratum::pilot_estimate)};
    return {total(&Stratum::mean), std::sqrt(total(&Stratum::variance))};
  }

  double progress() const { return progress_; }

 private:
  template <class Part>
  double total(Part part) const {
    double sum = 0;
    for (const Stratum& stratum : strata_) sum += std::invoke(part, stratum);
    return sum;
  }

  RandomWords stream(const Stratum& stratum, std::uint64_t number) const {
    return {problem_.key, Purpose::kSplitting, stratum.number << 32 | number};
  }

  // Predicts the work that is still to come, for the progress bar. The variance falls in inverse
  // proportion to the number of runs.
  double expected_work() const {
    // about three times the first runs, since they often show that more are needed
    constexpr double kRunsAtFirst = 60;
    if (best_plan_ == nullptr) return kRunsAtFirst / 4 * work_;
    if (most_work_ == 0)
      return kRunsAtFirst * (splitting_work(costs_, *best_plan_, 1) + kChains * cost_of_all_);
    const double mean = total(&Stratum::mean);
    const double room = most_work_ - work_;
    if (mean == 0 || is_heavy_tailed()) return room;
    const double excess = total(&Stratum::variance) / std::pow(wanted_error(mean) * mean, 2);
    return std::min(room, (work_ - work_before_runs_) * std::max(excess - 1, 0.25));
  }

  // Advances the progress bar by the work since the last report, as a fraction of the work that was
  // then left.
  void report() {
    const double done = work_ - std::exchange(reported_work_, work_);
    const double step =
        done > 0 ? (1 - progress_) * done / (done + std::max(expected_work(), 0.0)) : 0;
    add_progress(problem_.share * step);
    progress_ += step;
  }

  // Runs a pilot, and keeps its levels if they get higher than the earlier ones.
  void run_pilot(Stratum& stratum) {
    Population& population = idle_.back()->population;
    population.start_in(stream(stratum, stratum.streams++), stratum.terms);
    const PilotLimits limits{negligible(), kMostWork / 2 / static_cast<double>(strata_.size())};
    SplittingPlan plan =
        choose_levels(population, std::ssize(stratum.terms), target_, limits, work_);
    if (stratum.plan.stages.empty() || plan.end == SplittingPlan::End::kNegligible ||
        (!plan.stages.empty() && plan.stages.back().next > stratum.plan.stages.back().next)) {
      stratum.plan = std::move(plan);
    }
  }

  // A stuck pilot means either that the stratum cannot reach the target or that its chains were
  // trapped. So pilots are repeated until one stratum reaches it.
  void run_pilots() {
    for (Stratum& stratum : strata_) {
      run_pilot(stratum);
      report();
    }
    const double most = std::min(kMostWork / 2, std::max(kCheapWork, 4 * work_));
    for (std::uint64_t round = 1; round < kPilots && total(&Stratum::pilot_estimate) == 0;
         ++round) {
      for (Stratum& stratum : strata_) {
        if (stratum.plan.end == SplittingPlan::End::kStuck && matters(stratum) && work_ < most)
          run_pilot(stratum);
      }
    }
  }

  double negligible() const {
    return std::max(kPastTheLeast * least_, kNegligible * total(&Stratum::pilot_estimate));
  }
  bool matters(const Stratum& stratum) const { return stratum.plan.probability > negligible(); }

  // All terms have the same target, so a stratum whose pilot failed can use the levels of the best
  // one.
  const SplittingPlan& plan_of(const Stratum& stratum) const {
    return stratum.is_reached() ? stratum.plan : *best_plan_;
  }

  bool is_cut_short() const {
    return std::ranges::any_of(strata_, [&](const Stratum& stratum) {
      return stratum.plan.end == SplittingPlan::End::kOutOfWork && matters(stratum);
    });
  }

  // Returns the probability of the highest levels that were reached, which is an upper bound.
  TailEstimate upper_bound() const {
    const double bound = total([](const Stratum& stratum) { return stratum.plan.probability; });
    return {bound, bound};
  }

  bool is_heavy_tailed() const {
    return std::ranges::any_of(strata_, [](const Stratum& stratum) {
      return stratum.runs.count() >= 16 && stratum.mean() > 0 && stratum.is_heavy_tailed();
    });
  }

  // Heavy-tailed runs tend to understate their error, so it is then taken to be a quarter larger.
  bool is_accurate() const {
    const double mean = total(&Stratum::mean);
    const double error = std::sqrt(total(&Stratum::variance)) * (is_heavy_tailed() ? 1.25 : 1);
    return mean > 0 && (error <= wanted_error(mean) * mean || mean + 10 * error < kLeastPValue);
  }

  double work_of_run(const Stratum& stratum) const {
    return splitting_work(costs_, plan_of(stratum), stratum.effort()) + kChains * cost_of_all_;
  }

  // Makes up to `count` runs, as far as `most_work` allows. Returns whether it made any.
  bool run(Stratum& stratum, Index count, double most_work) {
    const double each = work_of_run(stratum);
    count = std::min(count, static_cast<Index>((most_work - work_) / each));
    if (count <= 0) return false;
    std::vector<double> estimates(count);
    std::vector<double> work(count);
    parallel(
        {count, each * static_cast<double>(count), 8 * kChains * costs_.load}, [&](Tasks& tasks) {
          std::unique_ptr<Worker> worker = take_worker();
          while (const auto task = tasks.next()) {
            worker->population.start_in(stream(stratum, stratum.streams + *task), stratum.terms);
            estimates[*task] =
                run_splitting(worker->population, plan_of(stratum), stratum.effort());
            work[*task] = worker->population.take_work();
          }
          const std::scoped_lock lock(mutex_);
          idle_.push_back(std::move(worker));
        });
    stratum.streams += count;
    stratum.run_variance = least_variance(plan_of(stratum));
    const double effort = stratum.effort();
    for (Index i = 0; i < count; ++i) {
      stratum.runs.add(estimates[i] * static_cast<double>(stratum.terms.size()), effort);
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

  // Shares about 18 runs among the strata, in proportion to the pilots' estimates.
  void run_first() {
    const double all = total(&Stratum::pilot_estimate);
    const double room = kMostWork - work_;
    for (Stratum& stratum : strata_) {
      if (!matters(stratum)) continue;
      const double share = stratum.pilot_estimate() / all;
      const double count = std::clamp(std::ceil(18 * share), 2.0, 16.0);
      run(stratum, static_cast<Index>(count), work_ + room * std::max(share, 0.02));
    }
  }

  // A heavy-tailed stratum gets at least half as many runs as any other, whatever its estimate so
  // far. Once any stratum is known to be heavy-tailed, that holds for all of them.
  bool run_neglected(double most_work) {
    Index most = 0;
    for (const Stratum& stratum : strata_) most = std::max(most, stratum.runs.count());
    const bool trusts = !is_heavy_tailed();
    const Index least = std::clamp<Index>(most / 2, 24, 96);
    for (Stratum& stratum : strata_) {
      const Index count = stratum.runs.count();
      if (count < least && (!trusts || (matters(stratum) && stratum.is_heavy_tailed())))
        return run(stratum, count < 8 ? 8 - count : 8, most_work);
    }
    return false;
  }

  // Adds runs to the stratum where they lower the variance most for their work.
  bool run_more(double most_work) {
    const bool has_none = total(&Stratum::mean) == 0;
    const auto gain = [&](const Stratum& stratum) {
      if (has_none) return stratum.pilot_estimate();
      return stratum.variance() / (stratum.runs.weight() + 1) * stratum.effort() /
             work_of_run(stratum);
    };
    Stratum& best = *std::ranges::max_element(strata_, {}, gain);
    return run(best, std::clamp<Index>(best.runs.count() / 8 * 2, 2, 16), most_work);
  }

  const TailProblem& problem_;
  const Swaps& swaps_;
  Target target_;
  double least_;
  ChainCosts costs_{};
  double cost_of_all_ = 0;
  std::vector<Stratum> strata_;
  const SplittingPlan* best_plan_ = nullptr;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Worker>> idle_;
  double work_ = 0;
  double work_before_runs_ = 0;
  double most_work_ = 0;  // 0 until the first runs have set it
  double reported_work_ = 0;
  double progress_ = 0;
};

// Returns the standard deviation of max(0, z + distance), for a standard normal z.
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
  // The p-value cannot be less than the fraction of permutations that tie. Raising an estimate to
  // that bound also reduces its error.
  if (of_ties > kLeastPValue && estimate.error > 0 && estimate.error < estimate.pvalue)
    estimate.error *= spread_after_clipping((estimate.pvalue - of_ties) / estimate.error);
  return {std::min(1.0, std::max(least, estimate.pvalue)), std::min(1.0, estimate.error)};
}

}  // namespace tsextend
