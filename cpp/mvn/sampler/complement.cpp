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

// The usual limit of work is raised to reach this error. It is three standard errors, so an
// estimate is then within 1% at five.
constexpr double kRequiredError = 6e-3;

// Runs independent replicates of ForcedExits, whose variance gives the error of their mean.
class ExitReplicates {
 public:
  ExitReplicates(const StateSpace& space, const Exits& exits, const BoxOptions& options)
      : plan_(space, exits, options.tolerance), options_(options) {
    extend(1, 0);
  }

  Estimate estimate() const {
    const Exits& exits = plan_.exits;
    // A union is at least as probable as its most probable member.
    const double value = std::clamp(exits.log_sum + std::log(mean_), exits.log_largest, 0.0);
    return {value, std::max({sampling_error_, unseen_error(), rounding()})};
  }

  // Adds blocks until the error is small enough or the work is spent.
  Estimate finish(double share) {
    while (true) {
      const double error = estimate().error;
      const double aim = std::max(options_.tolerance, 2 * rounding());
      const auto done = static_cast<double>(blocks_);
      // The sampling error falls as 1 / sqrt(blocks), and the unseen error as 1 / blocks. A tenth
      // is added, so that one more round usually suffices.
      const auto blocks_for = [&](double wanted) {
        return done * 1.1 *
               std::max(std::pow(sampling_error_ / wanted, 2), unseen_error() / wanted);
      };
      const double per_block = kReplicates * plan_.work_per_block(plan_.exits_per_block);
      double wanted = std::min(blocks_for(aim), work_limit(options_, 0) / per_block);
      if (sampling_error_ > kRequiredError) {
        wanted =
            std::max(wanted, std::min(blocks_for(kRequiredError), extended_limit() / per_block));
      }
      const bool is_at_limit = wanted < 1.05 * done;
      if (!(error > aim) || is_at_limit) break;
      // A round is large enough to be worth starting, and does not extrapolate too far.
      const double more = std::ceil(std::clamp(wanted - done, done / 4, 15 * done));
      const double part = share * std::min(1.0, more / (wanted - done));
      extend(static_cast<Index>(more), part);
      share -= part;
    }
    add_progress(share);
    return estimate();
  }

 private:
  static constexpr Index kReplicates = 32;

  double extended_limit() const {
    return std::max(kExtendedWork, 1e5 * static_cast<double>(plan_.process.length()));
  }

  // Allows about 90 roundings of double precision, relative to the size of the logarithm.
  double rounding() const { return 1e-14 * (1 + std::abs(plan_.exits.log_sum)); }

  // Returns the relative error from events too rare to have been seen. By the rule of three, an
  // event that n trials missed may have a probability of 3 / n. The events are an exit that is
  // taken with no other, and a free path that leaves by itself, which is no likelier than the sum
  // of the exits.
  double unseen_error() const {
    const auto blocks = static_cast<double>(kReplicates * blocks_);
    const double among_exits = 3 / (blocks * static_cast<double>(plan_.exits_per_block) * mean_);
    const double among_paths = 3 / (blocks * ForcedExits::kPathsPerBlock);
    return std::max(among_exits, std::min(among_paths, std::exp(plan_.exits.log_sum)));
  }

  // Adds `count` blocks to each replicate. Together they take a systematic sample of the exits.
  void extend(Index count, double share) {
    const double work =
        static_cast<double>(kReplicates * count) * plan_.work_per_block(plan_.exits_per_block);
    const Workload load{kReplicates, work * kNanosecondsPerDraw, plan_.bytes_per_worker()};
    parallel(load, [&](Tasks& tasks) {
      const auto forced = std::make_unique<ForcedExits>(plan_);
      Poller poller;
      while (const auto replicate = tasks.next()) {
        RandomStream stream(options_.key, Purpose::kBoxExits, kReplicates * blocks_ + *replicate);
        const double shift = next_uniforms(stream)[0];
        double sum = 0;
        for (Index block = 0; block < count; ++block) {
          const double offset = (static_cast<double>(block) + shift) / static_cast<double>(count);
          sum += forced->run_block(stream, offset);
          poller.tick(static_cast<Index>(plan_.work_per_block(plan_.exits_per_block)));
        }
        sums_[*replicate] += sum;
        add_progress(share / kReplicates);
      }
    });
    const double kept = static_cast<double>(blocks_) / static_cast<double>(blocks_ + count);
    blocks_ += count;
    const Moments moments = sample_moments(sums_);
    mean_ = moments.mean / static_cast<double>(blocks_);
    // Stopping when the sample variance happens to be small would understate the error, so the
    // error may not fall faster than 1 / work.
    sampling_error_ = std::max(3 * std::sqrt(moments.variance / kReplicates) / moments.mean,
                               sampling_error_ * kept);
  }

  ForcingPlan plan_;
  const BoxOptions& options_;
  std::array<double, kReplicates> sums_{};
  Index blocks_ = 0;  // in each replicate
  double mean_ = 0;   // the mean of 1 / S, where S values are outside their limits
  double sampling_error_ = 0;
};

// Estimates the complement as 1 - P, where P is the probability of the box. A relative error in P
// becomes P / (1 - P) times as large in the complement, so a pilot run first finds the tolerance
// that P needs.
Estimate one_minus_box(const StateSpace& space, const Box& box, const BoxOptions& options,
                       double share) {
  const auto run = [&](double tolerance, double part) {
    const Estimate inside = sample_box(space, box, {options.key, tolerance, options.insist}, part);
    return std::pair(one_minus({inside.value - box.log_widening(), inside.error}), inside.error);
  };
  constexpr double kPilotTolerance = 0.1;
  const auto [pilot, box_error] = run(kPilotTolerance, 0);
  if (pilot.error > options.tolerance) {
    const double needed = box_error * options.tolerance / pilot.error;
    return run(0.9 * std::min(kPilotTolerance, needed), share).first;
  }
  add_progress(share);
  return pilot;
}

}  // namespace

Estimate one_minus(Estimate inside) {
  const double value = log_one_minus_exp(inside.value);
  const double lowest = log_one_minus_exp(std::min(inside.value + inside.error, 0.0));
  return {value, std::max(value - lowest, 0x1p-52)};
}

Estimate sample_complement(const StateSpace& space, const Box& box, const BoxOptions& options,
                           double share) {
  const double log_likely = std::log(0.5);
  const Exits exits(space, box);
  if (exits.log_sum == -kInfinity) {
    add_progress(share);
    return {-kInfinity, 0};
  }
  // If one exit is nearly certain, the forced exits need not even be tried.
  if (exits.log_largest > std::log(0.99)) return one_minus_box(space, box, options, share);
  ExitReplicates replicates(space, exits, options);
  if (replicates.estimate().value < log_likely) return replicates.finish(share);
  const Estimate first = one_minus_box(space, box, options, share / 2);
  if (first.error <= (options.insist ? options.tolerance : kRequiredError)) {
    add_progress(share / 2);
    return first;
  }
  const Estimate second = replicates.finish(share / 2);
  return second.error < first.error ? second : first;
}

}  // namespace tsextend
