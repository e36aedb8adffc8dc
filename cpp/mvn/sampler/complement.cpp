// Forced exits serve while leaving is unlikely, and one minus the box once it is likely.
#include "mvn/sampler/complement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "mvn/normal/logs.hpp"
#include "mvn/sampler/choice.hpp"
#include "mvn/sampler/forced_exits.hpp"

namespace tsextend {
namespace {

// The error that the default must reach, whatever the length, for the value to be within 1%.
constexpr double kFairError = 6e-3;

// Independent runs of forced exits, whose scatter gives the error of their mean.
class ExitRuns {
 public:
  // A neglected correlation moves the result by no more than some hundred times itself.
  ExitRuns(const StateSpace& space, const Exits& exits, const BoxOptions& options)
      : plan_(space, exits, 1e-4 * std::min(options.tolerance, 1e-3)), options_(options) {
    extend(1, 0);
  }

  Estimate estimate() const {
    const Exits& exits = plan_.exits;
    const double value = std::clamp(exits.log_sum + std::log(mean_), exits.log_largest, 0.0);
    return {value, std::max({scatter_, unseen(), rounding()})};
  }

  // Runs until the error is small enough or the work is spent.
  Estimate finish(double share) {
    while (true) {
      const double error = estimate().error;
      const double aim = std::max(options_.tolerance, 2 * rounding());
      const auto done = static_cast<double>(blocks_);
      const auto blocks_for = [&](double wanted) {
        return done * 1.1 * std::max(std::pow(scatter_ / wanted, 2), unseen() / wanted);
      };
      const double per_block = kRuns * plan_.work_per_block();
      double wanted = std::min(blocks_for(aim), work_limit() / per_block);
      if (scatter_ > kFairError) {
        wanted = std::max(wanted, std::min(blocks_for(kFairError), work_while_rough() / per_block));
      }
      const bool is_at_limit = wanted < 1.05 * done;
      if (!(error > aim) || is_at_limit) break;
      const double more = std::ceil(std::clamp(wanted - done, done / 4, 15 * done));
      const double part = share * std::min(1.0, more / (wanted - done));
      extend(static_cast<Index>(more), part);
      share -= part;
    }
    add_progress(share);
    return estimate();
  }

 private:
  static constexpr Index kRuns = 32;

  double work_limit() const { return options_.insist ? kInsistentWork : kUsualWork; }
  double work_while_rough() const {
    return std::max(kWorkWhileRough, 1e5 * static_cast<double>(plan_.process.length()));
  }

  double rounding() const { return 1e-14 * (1 + std::abs(plan_.exits.log_sum)); }

  // What may have been too rare to show: an exit that is taken alone, or a free path that leaves.
  double unseen() const {
    const auto blocks = static_cast<double>(kRuns * blocks_);
    const double among_exits = 3 / (blocks * static_cast<double>(plan_.exits_per_block) * mean_);
    const double among_paths = 3 / (blocks * ForcedExits::kPathsPerBlock);
    return std::max(among_exits, std::min(among_paths, std::exp(plan_.exits.log_sum)));
  }

  // Adds `count` blocks to each run. Together, those of a run take evenly spaced exits.
  void extend(Index count, double share) {
    const double work = static_cast<double>(kRuns * count) * plan_.work_per_block();
    const Workload load{kRuns, work * kNanosecondsPerDraw, plan_.bytes_per_worker()};
    parallel(load, [&](Tasks& tasks) {
      const auto forced = std::make_unique<ForcedExits>(plan_);
      Poller poller;
      while (const auto run = tasks.next()) {
        RandomStream stream(options_.key, Purpose::kBoxExits, kRuns * blocks_ + *run);
        const double shift = next_uniforms(stream)[0];
        double sum = 0;
        for (Index block = 0; block < count; ++block) {
          const double offset = (static_cast<double>(block) + shift) / static_cast<double>(count);
          sum += forced->run_block(stream, offset);
          poller.tick(static_cast<Index>(plan_.work_per_block()));
        }
        sums_[*run] += sum;
        add_progress(share / kRuns);
      }
    });
    const double kept = static_cast<double>(blocks_) / static_cast<double>(blocks_ + count);
    blocks_ += count;
    const Moments moments = sample_moments(sums_);
    mean_ = moments.mean / static_cast<double>(blocks_);
    // Stopping when the scatter happens to be small would understate it.
    scatter_ = std::max(3 * std::sqrt(moments.variance / kRuns) / moments.mean, scatter_ * kept);
  }

  ForcingPlan plan_;
  const BoxOptions& options_;
  std::array<double, kRuns> sums_{};
  Index blocks_ = 0;  // in each run
  double mean_ = 0;   // of 1 / S
  double scatter_ = 0;
};

// An error in the box shrinks by the odds of staying in it, so a rough box is tried first.
Estimate from_box(const StateSpace& space, const Box& box, const BoxOptions& options,
                  double share) {
  const auto run = [&](double tolerance, double part) {
    const Estimate inside = sample(space, box, {options.key, tolerance, options.insist}, part);
    const double log_inside = inside.value + box.log_factor;
    const double value = log_one_minus_exp(log_inside);
    const double lowest = log_one_minus_exp(std::min(log_inside + inside.error, 0.0));
    return std::pair(Estimate{value, std::max(value - lowest, 0x1p-52)}, inside.error);
  };
  constexpr double kRough = 0.1;
  const auto [rough, box_error] = run(kRough, 0);
  if (rough.error > options.tolerance) {
    return run(0.9 * std::min(kRough, box_error * options.tolerance / rough.error), share).first;
  }
  add_progress(share);
  return rough;
}

}  // namespace

Estimate sample_complement(const StateSpace& space, const Box& box, const BoxOptions& options,
                           double share) {
  const double log_likely = std::log(0.5);
  const Exits exits(space, box);
  if (exits.log_sum == -kInfinity) {
    add_progress(share);
    return {-kInfinity, 0};
  }
  if (exits.log_largest > std::log(0.99)) return from_box(space, box, options, share);
  ExitRuns runs(space, exits, options);
  if (runs.estimate().value < log_likely) return runs.finish(share);
  const Estimate first = from_box(space, box, options, share / 2);
  if (first.error <= (options.insist ? options.tolerance : kFairError)) {
    add_progress(share / 2);
    return first;
  }
  const Estimate second = runs.finish(share / 2);
  return second.error < first.error ? second : first;
}

}  // namespace tsextend
