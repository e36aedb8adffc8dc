#include "engine/rare/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace tsextend {
namespace {

constexpr double kNoLevel = -kInfinity;
// The pilot aims at this conditional probability for each stage. It is the usual choice in
// splitting, and the variance changes little around it.
constexpr double kStageProbability = 0.1;
// Each chain gives this many samples to one step of the tuning.
constexpr Index kTuningSamples = 16;
// At a tenth for each stage, 55 stages reach the least p-value. This limit only ends a pilot that
// creeps upwards.
constexpr Index kMostStages = 400;

// Returns the number of samples that each chain gives at one stage. A run's variance grows with its
// number of stages, so the samples do too. A stage that is harder than usual gets more.
Index samples_at(const SplittingPlan& plan, const SplittingStage& stage, double effort) {
  const double odds = (1 / stage.probability - 1) / (1 / kStageProbability - 1);
  const double usual = 6 + 2 * static_cast<double>(plan.stages.size());
  return std::lround(effort * usual * std::max({0.4, std::sqrt(odds), odds / 4}));
}

class Pilot {
 public:
  Pilot(Population& population, const Target& target, double most_work)
      : population_(population), target_(target), most_work_(most_work) {
    const Index n = population.size();
    const bool is_recomputed = population.costs().is_recomputed;
    proposal_ = {n, is_recomputed ? ceil_div(n, 4) : 1, is_recomputed ? 2 : ceil_div(n, 2), {}};
    population.set_distance(proposal_, n);
  }

  double work() { return work_ += population_.take_work(); }
  bool has_work_left() { return work() < most_work_; }

  // Finds the level after this one, and leaves the population with saved permutations that reach
  // it.
  std::optional<SplittingStage> next_stage(double level) {
    // Near the maximum, a single one of the n^2 swaps may lead higher, so the search goes on for
    // twice that many moves.
    const Index n = std::min<Index>(population_.size(), 256);
    tune(level);
    for (Index samples = kTuningSamples; has_work_left(); sample(level, samples *= 4)) {
      if (const std::optional<double> next = next_level()) {
        const double seen = share_reaching(*next);
        for (Index more = 2 * samples; more <= 8 * samples; more *= 4) {
          const double share = population_.sample_above(thinned(), level, *next, more);
          if (share == 0) continue;
          share_ = share;
          return SplittingStage{thinned(), *next, (seen + share) / 2};
        }
      }
      if (samples * proposal_.thinning > 2 * n * n && samples >= 16 * kTuningSamples) break;
    }
    return std::nullopt;
  }

  // Returns the fraction of the samples that reached the level that was last found.
  double share() const { return share_; }

 private:
  // A restart costs one or two sweeps anyway, so the samples between restarts may as well be
  // thinned to take as long.
  SwapProposal thinned() const {
    const Index least = population_.costs().is_recomputed ? 1 : population_.size() / 32;
    return {proposal_.distance, proposal_.per_move, std::max(proposal_.thinning, least),
            proposal_.pool};
  }

  // Records `samples` samples of each chain, and returns the acceptance rate.
  double sample(double level, Index samples) {
    PerChain<double> levels;
    levels.fill(level);
    samples_.clear();
    Index accepted = 0;
    for (Index step = 0; step < samples; ++step) {
      accepted += population_.advance(proposal_, levels);
      samples_.insert(samples_.end(), population_.values().begin(), population_.values().end());
    }
    return static_cast<double>(accepted) /
           static_cast<double>(kChains * samples * proposal_.thinning);
  }

  // Returns the lag-1 autocorrelation of the samples within chains, or nothing if no chain has
  // moved.
  std::optional<double> autocorrelation() const {
    double steps = 0;
    double squares = 0;
    for (Index chain = 0; chain < kChains; ++chain) {
      const auto at = [&](Index step) {
        return samples_[step * kChains + chain] - samples_[chain];
      };
      double sum = 0;
      for (Index step = 1; step < kTuningSamples; ++step) {
        sum += at(step);
        squares += at(step) * at(step);
        steps += (at(step) - at(step - 1)) * (at(step) - at(step - 1));
      }
      squares -= sum * sum / kTuningSamples;
    }
    if (!(squares > kChains * kTuningSamples * target_.rounding * target_.rounding))
      return std::nullopt;
    return 1 - steps / (2 * squares);
  }

  // Adjusts the proposals towards an acceptance rate of 0.2 to 0.45, and the thinning towards a
  // small autocorrelation. Recomputed chains are allowed more autocorrelation, because their moves
  // are costly.
  void tune(double level) {
    const Index n = population_.size();
    for (Index round = 0; round < 8 && has_work_left(); ++round) {
      const double accepted = sample(level, kTuningSamples);
      const double correlation = autocorrelation().value_or(0.1);
      if (accepted < 0.2 && proposal_.per_move > 1) {
        proposal_.per_move /= 2;
      } else if (accepted < 0.2 && proposal_.distance > 2) {
        population_.set_distance(proposal_, proposal_.distance * 2 / 3);
      } else if (accepted > 0.45 && proposal_.distance < n) {
        population_.set_distance(proposal_, std::min(n, ceil_div(proposal_.distance * 3, 2)));
      } else if (accepted > 0.45 && population_.costs().is_recomputed) {
        proposal_.per_move = std::min(2 * proposal_.per_move, ceil_div(n, 2));
      }
      const double wanted = population_.costs().is_recomputed ? 0.45 : 0.25;
      if (correlation < wanted - 0.2)
        proposal_.thinning = std::max<Index>(1, proposal_.thinning * 2 / 3);
      if (correlation < wanted || proposal_.thinning >= 4 * n) return;
      proposal_.thinning = ceil_div(proposal_.thinning * 3, 2);
    }
  }

  // Returns the upper 10% point of the samples, lowered by the rounding so that its ties stay
  // together. If that point ties with the lowest sample, the next higher sample serves.
  std::optional<double> next_level() {
    const auto quantile =
        samples_.begin() +
        static_cast<Index>(kStageProbability * static_cast<double>(samples_.size()));
    std::ranges::nth_element(samples_, quantile, std::greater{});
    const double least = std::ranges::min(samples_) + 2 * target_.rounding;
    if (*quantile >= target_.level) return target_.level;
    if (*quantile > least) return *quantile - target_.rounding;
    std::optional<double> next;
    for (const double value : samples_) {
      if (value > least || value >= target_.level)
        next = std::min(value - target_.rounding, next.value_or(target_.level));
    }
    return next;
  }

  double share_reaching(double level) const {
    const Index count =
        std::ranges::count_if(samples_, [&](double value) { return value >= level; });
    return static_cast<double>(count) / static_cast<double>(samples_.size());
  }

  Population& population_;
  Target target_;
  double most_work_;
  double work_ = 0;
  SwapProposal proposal_{};
  std::vector<double> samples_;  // the samples, by time and chain, until a level is chosen
  double share_ = 1;
};

}  // namespace

SplittingPlan choose_levels(Population& population, Index terms, const Target& target,
                            const PilotLimits& limits, double& work) {
  Pilot pilot(population, target, limits.work);
  SplittingPlan plan{{}, SplittingPlan::End::kStuck, static_cast<double>(terms)};
  for (double level = kNoLevel; std::ssize(plan.stages) < kMostStages;) {
    const std::optional<SplittingStage> stage = pilot.next_stage(level);
    if (!stage) {
      if (!pilot.has_work_left()) plan.end = SplittingPlan::End::kOutOfWork;
      break;
    }
    plan.stages.push_back(*stage);
    plan.probability *= pilot.share();
    level = stage->next;
    if (level >= target.level) {
      plan.probability *= population.mean_inverse_count(level);
      plan.end = SplittingPlan::End::kReached;
      break;
    }
    if (plan.probability < limits.probability) {
      plan.end = SplittingPlan::End::kNegligible;
      break;
    }
    population.restart(stage->proposal, level);
  }
  work += pilot.work();
  return plan;
}

double run_splitting(Population& population, const SplittingPlan& plan, double effort) {
  double probability = 1;
  double level = kNoLevel;
  for (const SplittingStage& stage : plan.stages) {
    if (level != kNoLevel) population.restart(stage.proposal, level);
    probability *=
        population.sample_above(stage.proposal, level, stage.next, samples_at(plan, stage, effort));
    if (probability == 0) return 0;
    level = stage.next;
  }
  return probability * population.mean_inverse_count(level);
}

double least_variance(const SplittingPlan& plan) {
  double sum = 0;
  for (const SplittingStage& stage : plan.stages)
    sum += (1 / stage.probability - 1) / static_cast<double>(kChains * samples_at(plan, stage, 1));
  return sum;
}

double splitting_work(const ChainCosts& costs, const SplittingPlan& plan, double effort) {
  double work = 4 * costs.load;
  for (const SplittingStage& stage : plan.stages) {
    work += costs.load + static_cast<double>(samples_at(plan, stage, effort)) *
                             (static_cast<double>(stage.proposal.thinning) * costs.move + 2);
  }
  return kChains * work;
}

}  // namespace tsextend
